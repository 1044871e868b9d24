//! What a station does when a timer ends.

use super::frames::MacFrame;
use super::keys::Timer;
use super::machine::{Machine, Role, Stage};
use crate::kernel::Time;
use crate::net::message::{Message, Sink, phase};

impl<S: Sink> Machine<'_, S> {
    /// Has its alarm ring by the end of its first timer.
    pub fn set_alarm(&mut self) {
        let ends = self.me.timers.ends(&self.access.clock);
        let first = ends
            .filter(|(timer, _)| *timer != Timer::Tvx || !self.me.is_dozing)
            .map(|(_, end)| end.max(self.cx.now()))
            .min();
        let alarm = self.me.alarm;
        if let Some(end) = first.filter(|end| *end <= Time::MAX && (*end < alarm.due() || alarm == Default::default()))
        {
            self.me.alarm = self.cx.set_routine(alarm, end, phase::ARRIVE, Message::Timer(1));
        }
    }

    pub fn heed_alarm(&mut self) {
        if !self.cx.heeds_routine() {
            return;
        }
        self.me.alarm = Default::default();
        self.cx.set_cause(None);
        let now = self.cx.now();
        self.catch_up();
        loop {
            let Some((timer, _)) = self.me.timers.ends(&self.access.clock).find(|(_, end)| *end <= now) else { break };
            self.me.timers.stop(timer);
            self.time_out(timer);
        }
        self.me.is_dozing = self.me.trusts_calm && self.ring.is_calm() && self.access.clock.keeps_time();
    }

    /// Restarts the timers that tokens and frames have restarted unseen.
    fn catch_up(&mut self) {
        let (at, now) = (self.access.at, self.cx.now());
        match self.me.role {
            Role::Active => self.me.timers.restart(Timer::Tvx, self.ring.last_start(at, now)),
            Role::Standby => self.me.timers.restart(Timer::Tnt, self.ring.last_token(at, now)),
            _ => {}
        }
    }

    /// The ring is no longer calm, or its own clock has changed.
    pub fn watch_again(&mut self) {
        self.me.is_dozing = false;
        self.catch_up();
    }

    pub fn heed_signal(&mut self) {
        match (self.ring.has_signal(self.access.at), self.me.role) {
            (true, _) | (_, Role::Out | Role::SelfTest) => self.me.timers.stop(Timer::Tsl),
            (false, _) if !self.me.timers.is_running(Timer::Tsl) => self.start_timer(Timer::Tsl),
            (false, _) => {}
        }
    }

    fn time_out(&mut self, timer: Timer) {
        let (role, is_newcomer) = (self.me.role, self.me.stage != Stage::Open);
        match timer {
            Timer::Tsl | Timer::Tct if is_newcomer => self.give_up(),
            Timer::Tsl if matches!(role, Role::Claiming(_) | Role::Beaconing(_)) => {}
            Timer::Tsl | Timer::Tnt | Timer::Tsm | Timer::Trp | Timer::Tbr | Timer::Tjr => self.claim(),
            Timer::Tvx => self.purge_for_error(),
            Timer::Tct => self.enter(Role::Beaconing(if self.me.has_heard_claim { 4 } else { 3 })),
            Timer::Tbt => self.test_itself(),
            Timer::Trr | Timer::Pace => self.send_without_token(),
            Timer::Tam => {
                self.start_timer(Timer::Tam);
                self.access.queue_mac(MacFrame::ActiveMonitorPresent);
            }
            Timer::Tqp => {
                self.access.queue_mac(MacFrame::StandbyMonitorPresent);
                self.take_part();
            }
            Timer::Ter if role.is_normal() => {
                self.access.queue_mac(MacFrame::ErrorReport(std::mem::take(&mut self.me.errors)))
            }
            Timer::Ter => self.start_timer(Timer::Ter),
            Timer::SelfTest | Timer::LobeTest if self.me.is_faulty() => self.enter(Role::Out),
            Timer::SelfTest => self.enter(Role::RepeatingBeacons(0)),
            Timer::LobeTest => self.enter(Role::Standby),
            Timer::Rejoin => self.try_to_join(),
            Timer::Switching | Timer::Spread => self.cx.unexpected(timer, "a station, which does not run it"),
        }
    }

    /// It has done its part in a round of neighbour notification.
    pub(super) fn take_part(&mut self) {
        if let Stage::Checking { tests_left, has_notified } = &mut self.me.stage {
            *has_notified = true;
            if *tests_left == 0 {
                self.go_on_joining();
            }
        }
    }
}
