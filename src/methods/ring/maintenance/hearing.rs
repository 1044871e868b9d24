//! What a station does when a frame's last bit reaches it.

use super::frames::MacFrame;
use super::keys::Timer;
use super::machine::{Machine, Role, Stage};
use crate::model::StationId;
use crate::net::emit::emit_about;
use crate::net::medium::ring::general::Tail;
use crate::net::message::Sink;
use crate::records::Event;
use crate::station::Packet;

/// A claimer that gets so many of its own claims back has won.
const CLAIMS_TO_WIN: u8 = 3;

impl<S: Sink> Machine<'_, S> {
    pub fn hear(&mut self, tail: &Tail) {
        let mac = tail.packet.as_ref().and_then(|packet| Some((MacFrame::read(packet)?, packet)));
        if tail.is_heard && !tail.is_whole && !tail.status.damaged {
            self.count(|errors| &mut errors.line, self.cx.now());
        }
        match mac {
            _ if tail.is_own => self.hear_own(mac.map(|(mac, _)| mac), tail),
            Some((mac, packet)) if tail.is_whole => self.hear_other(mac, packet, tail),
            _ => {}
        }
    }

    fn hear_own(&mut self, mac: Option<MacFrame>, tail: &Tail) {
        if !tail.is_heard && mac.is_none_or(MacFrame::needs_token) {
            let given_up = self.access.clock.after(tail.end, self.me.timers.keys[Timer::Trr]);
            self.count(|errors| &mut errors.lost_frame, given_up.max(self.cx.now()));
        }
        if tail.is_heard && tail.label.is_some() && !tail.is_broadcast && !tail.status.copied {
            emit_about(tail.label, self.access.id, Event::Uncopied { recognised: tail.status.recognised }, self.cx);
        }
        match (mac, &mut self.me.role) {
            (Some(MacFrame::AddressTest), _) => {
                if let Stage::Checking { tests_left, .. } = &mut self.me.stage {
                    *tests_left = tests_left.saturating_sub(tail.is_whole.into());
                }
                self.go_on_joining();
            }
            (Some(MacFrame::RequestInitialization), _) if tail.is_whole => self.open(),
            (Some(MacFrame::RequestInitialization), _) => self.go_on_joining(),
            _ if !tail.is_whole => {}
            (Some(MacFrame::Purge), Role::Purging) => self.restore_token(tail.bits.reservation),
            (Some(MacFrame::Claim), Role::Claiming(returned)) => {
                (*returned, self.me.has_heard_claim) = (*returned + 1, true);
                if *returned == CLAIMS_TO_WIN {
                    self.find_monitor();
                    self.me.is_newly_elected = true;
                    self.enter(Role::Purging);
                }
            }
            (Some(MacFrame::Beacon(_)), Role::Beaconing(_)) => self.claim(),
            (Some(MacFrame::ActiveMonitorPresent), Role::Active) => {
                self.start_timer(Timer::Tsm);
                self.notify(self.access.id, tail);
            }
            _ => {}
        }
    }

    /// Its purge is back, with this reservation.
    fn restore_token(&mut self, reservation: u8) {
        self.enter(Role::Active);
        self.access.issue(0, reservation, self.ring, self.cx);
        self.access.queue_mac(MacFrame::ActiveMonitorPresent);
        if std::mem::take(&mut self.me.is_newly_elected) {
            self.access.queue_mac(MacFrame::NewMonitor);
        }
    }

    fn hear_other(&mut self, mac: MacFrame, packet: &Packet, tail: &Tail) {
        let (sender, role) = (packet.from(), self.me.role);
        match (mac, role) {
            (MacFrame::Beacon(_), _) if self.me.stage != Stage::Open => self.give_up(),
            (MacFrame::Beacon(kind), Role::Beaconing(own)) if kind > own => {}
            (MacFrame::Beacon(_), _) => self.repeat_beacon(packet),
            (_, Role::Beaconing(_)) => {}
            (MacFrame::Claim, _) => self.hear_claim(sender),
            (_, Role::RepeatingBeacons(_)) => {}
            (MacFrame::Purge, _) => self.stand_by(),
            (
                MacFrame::ActiveMonitorPresent | MacFrame::StandbyMonitorPresent,
                Role::Standby | Role::Active | Role::Purging,
            ) => {
                let is_amp = mac == MacFrame::ActiveMonitorPresent;
                if is_amp && role.is_monitor() || self.me.stage == Stage::Listening {
                    self.stand_by();
                }
                if is_amp {
                    self.start_timer(Timer::Tsm);
                }
                self.notify(sender, tail);
            }
            _ => {}
        }
    }

    /// Another station is the monitor.
    fn stand_by(&mut self) {
        self.find_monitor();
        self.enter(Role::Standby);
    }

    /// The first station to hear an AMP or an SMP is its sender's neighbour.
    fn notify(&mut self, sender: StationId, tail: &Tail) {
        if tail.status.recognised || !self.me.role.is_normal() {
            return;
        }
        self.ring.copy(tail.number);
        if self.access.naun.replace(sender) != Some(sender) {
            self.access.queue_mac(MacFrame::NaunChange);
        }
        if self.me.role == Role::Standby { self.start_timer(Timer::Tqp) } else { self.take_part() }
    }

    fn hear_claim(&mut self, claimer: StationId) {
        let (role, is_higher) = (self.me.role, self.access.id > claimer);
        self.me.has_heard_claim = true;
        match role {
            Role::RepeatingClaims => {}
            Role::Claiming(_) if is_higher => {}
            _ if is_higher && self.me.is_contender && !role.is_monitor() => self.enter(Role::Claiming(0)),
            _ => self.enter(Role::RepeatingClaims),
        }
    }

    fn repeat_beacon(&mut self, beacon: &Packet) {
        let earlier = if let Role::RepeatingBeacons(named) = self.me.role { named } else { 0 };
        let named =
            if MacFrame::names(beacon, self.access.rules.topology.address(self.access.id)) { earlier + 1 } else { 0 };
        if named >= self.me.timers.keys.beacons && !self.me.has_tested {
            self.test_itself();
        } else {
            self.enter(Role::RepeatingBeacons(named));
        }
    }
}
