//! IEEE 802.5's maintenance. Every station runs real timers, which each pass of a token or frame restarts.

mod hearing;
mod joining;
mod mac;
mod timers;

use std::collections::BTreeMap;

use super::Oracle;
use super::frames::Cargo;
use crate::line::Ps;
use crate::oracle::agenda::Ticket;
use crate::oracle::network::{Maintenance, Timer};
use joining::Joining;
pub use mac::Mac;
use mac::{Errors, MacKind};

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Standby,
    Monitor,
    Purging,
    Claiming,
    RepeatingClaims,
    Beaconing,
    RepeatingBeacons,
    SelfTest,
    Out,
}

#[derive(Default)]
pub struct Member {
    state: State,
    joining: Option<Joining>,
    /// It stays while a change of state breaks off a frame.
    has_role: bool,
    /// Those that have ended, but are yet to be heeded, have no ticket.
    timers: BTreeMap<Timer, Option<Ticket>>,
    queued: Vec<MacKind>,
    naun: Option<usize>,
    claims_back: u8,
    has_heard_claim: bool,
    has_won: bool,
    beacon_type: u8,
    times_named: u64,
    has_tested: bool,
    lacks_signal: bool,
    errors: Errors,
}

impl Member {
    pub fn strips(&self) -> bool {
        matches!(self.state, State::Purging | State::Claiming | State::Beaconing)
    }

    fn is_normal(&self) -> bool {
        matches!(self.state, State::Standby | State::Monitor)
    }

    pub fn may_send_data(&self) -> bool {
        self.is_normal() && self.joining.is_none()
    }

    /// The oldest of the highest priority.
    pub fn next_mac(&self) -> Option<Mac> {
        self.queued.iter().rev().map(|&kind| Mac::new(kind)).max_by_key(|mac| mac.priority())
    }

    pub fn take(&mut self, mac: Mac) -> Mac {
        self.queued.retain(|&kind| kind != mac.kind);
        mac
    }

    fn queue(&mut self, kind: MacKind) {
        if !self.queued.contains(&kind) {
            self.queued.push(kind);
        }
    }

    fn state_name(&self) -> &'static str {
        match self.state {
            State::Standby if self.joining.is_some() => "joining",
            State::Standby => "standby",
            State::Monitor => "active monitor",
            State::Purging => "purging",
            State::Claiming => "claiming",
            State::RepeatingClaims => "repeating claims",
            State::Beaconing => "beaconing",
            State::RepeatingBeacons => "repeating beacons",
            State::SelfTest => "self-test",
            State::Out => "out",
        }
    }
}

impl<'a> Oracle<'a> {
    fn maintenance(&self) -> &'a Maintenance {
        self.ring.maintenance.as_ref().expect("the ring has maintenance")
    }

    fn member(&mut self, station: usize) -> &mut Member {
        &mut self.stations[station].member
    }

    pub(super) fn is_monitor(&self, station: usize) -> bool {
        self.stations[station].member.has_role
    }

    /// Before anything happens.
    pub(super) fn leave_all_out(&mut self) {
        for station in &mut self.stations {
            (station.place.is_out, station.place.switched) = (true, vec![0]);
            (station.member.state, station.member.joining) = (State::Out, Some(Joining::default()));
        }
    }

    /// After the faults of the first instant.
    pub(super) fn start_maintenance(&mut self) {
        let stations = 0..self.stations.len();
        let on: Vec<_> = stations.clone().filter(|&station| self.is_in(station)).collect();
        for &station in &on {
            self.member(station).naun =
                self.lap(station).filter(|&it| it != station && on.contains(&it)).last().or(Some(station));
            self.enter(station, if station == on[0] { State::Monitor } else { State::Standby });
        }
        stations.for_each(|station| self.try_to_join(station));
    }

    /// Changes a member, and records its state if that now has another name.
    fn alter(&mut self, station: usize, change: impl FnOnce(&mut Member)) {
        let before = self.member(station).state_name();
        change(self.member(station));
        let name = self.member(station).state_name();
        if name != before {
            self.stage.corner(name);
            self.stage.say(station, "state", name);
        }
    }

    /// Leaves a state, even for the same one.
    fn enter(&mut self, station: usize, state: State) {
        if self.stations[station].sending.is_some() && self.stations[station].holder.is_some() {
            self.count_error(station, |errors| &mut errors.abort);
        }
        if let Some(frame) = self.break_off(station) {
            self.stage.corner("a change of state costs a frame");
            self.stage.say_of_whole(station, "drop", &frame, "damaged unsent");
            self.stage.finish(&frame);
        }
        self.lose_hold(station);
        self.stations[station].stack.clear();
        let stays_in = !matches!(state, State::SelfTest | State::Out);
        self.stop_timers(station, if stays_in { &[Timer::Tsl, Timer::Ter] } else { &[] });
        let has_role = matches!(state, State::Monitor | State::Purging);
        if self.is_monitor(station) != has_role {
            self.stage.say(station, "monitor", if has_role { "active" } else { "inactive" });
        }
        self.alter(station, |member| {
            (member.state, member.has_role, member.has_won) = (state, has_role, member.has_won && has_role);
            (member.queued, member.claims_back, member.times_named) = (Vec::new(), 0, 0);
            member.has_tested &= !member.is_normal();
            match state {
                State::Out => *member = Member { state, joining: Some(Joining::default()), ..Member::default() },
                State::SelfTest => member.errors = Errors::default(),
                _ => {}
            }
        });
        self.switch(station, stays_in);
        self.spoil_what_passes(station);
        self.begin_state(station);
    }

    fn begin_state(&mut self, station: usize) {
        let member = self.member(station);
        let timers: &[Timer] = match member.state {
            State::Standby if member.listens() => &[Timer::Tjr],
            State::Standby => &[Timer::Tnt, Timer::Tsm],
            State::Monitor => &[Timer::Tvx, Timer::Tam, Timer::Tsm],
            State::Purging => &[Timer::Trp],
            State::Claiming | State::RepeatingClaims => &[Timer::Tct],
            State::Beaconing if !member.has_tested => &[Timer::Tbt],
            State::RepeatingBeacons => &[Timer::Tbr],
            State::SelfTest => &[Timer::SelfTest],
            State::Beaconing | State::Out => &[],
        };
        timers.iter().for_each(|&timer| self.start_timer(station, timer));
        if self.member(station).strips() {
            self.send_without_token(station);
        }
        self.go_on_joining(station);
    }

    /// A station that is still sending the last one misses its turn.
    fn send_without_token(&mut self, station: usize) {
        let has_signal = self.has_signal(station);
        let member = self.member(station);
        member.beacon_type = if has_signal { member.beacon_type.max(3) } else { 2 };
        let (kind, pace) = match member.state {
            State::Purging => (MacKind::Purge, Timer::Trr),
            State::Claiming => (MacKind::Claim, Timer::Pace),
            _ => (MacKind::Beacon(member.beacon_type), Timer::Pace),
        };
        if self.stations[station].sending.is_none() {
            self.send(station, Cargo::Mac(Mac::new(kind)), 0);
        }
        self.start_timer(station, pace);
    }

    /// Fills in a frame that starts, and gives its length.
    pub(super) fn start_mac(&mut self, station: usize, mac: &mut Mac) -> Ps {
        let names = &self.stage.layout.names;
        mac.naun = self.stations[station].member.naun;
        let naun = format!("to all naun {}", mac.naun.map_or("unknown", |naun| &names[naun]));
        let contents = match mac.kind {
            MacKind::AddressTest => format!("to {}", names[station]),
            MacKind::Beacon(kind) => format!("{naun} type {kind}"),
            MacKind::ErrorReport(Errors { line, abort, lost_frame, token }) => {
                format!("{naun} line {line} abort {abort} lost {lost_frame} token {token}")
            }
            _ => naun,
        };
        self.stage.corner(mac.name());
        self.stage.say(station, "control", &format!("{} wire {} {contents}", mac.name(), mac.wire_bits()));
        self.stage.layout.network.time_of(mac.wire_bits())
    }

    fn count_error(&mut self, station: usize, count: fn(&mut Errors) -> &mut u8) {
        let count = count(&mut self.member(station).errors);
        *count = count.saturating_add(1);
        if !self.member(station).timers.contains_key(&Timer::Ter) {
            self.start_timer(station, Timer::Ter);
        }
    }

    pub(super) fn purge_for_token_error(&mut self, station: usize) {
        self.count_error(station, |errors| &mut errors.token);
        self.enter(station, State::Purging);
    }

    fn claim(&mut self, station: usize) {
        self.member(station).has_heard_claim = false;
        self.enter(station, State::Claiming);
    }

    fn test_self(&mut self, station: usize) {
        self.member(station).has_tested = true;
        self.enter(station, State::SelfTest);
    }

    /// To be called whenever a signal may have come or gone.
    pub(super) fn heed_signals(&mut self) {
        for station in (0..self.stations.len()).filter(|_| self.ring.maintenance.is_some()) {
            let lacks_signal = self.is_in(station) && !self.has_signal(station);
            match (std::mem::replace(&mut self.member(station).lacks_signal, lacks_signal), lacks_signal) {
                (false, true) => self.start_timer(station, Timer::Tsl),
                (true, false) => self.stop_timer(station, Timer::Tsl),
                _ => {}
            }
        }
    }
}
