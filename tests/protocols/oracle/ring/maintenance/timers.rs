//! The timers, and what follows when each ends.

use super::State;
use super::mac::MacKind;
use crate::line::Ps;
use crate::oracle::agenda::Phase;
use crate::oracle::network::Timer;
use crate::oracle::ring::{Event, Oracle};

impl Oracle<'_> {
    pub fn length_of(&self, timer: Timer, station: usize) -> Ps {
        let is_spread = matches!(timer, Timer::Tnt | Timer::Tsm | Timer::Tct | Timer::Tbr | Timer::Tjr);
        let spread = if is_spread { self.stage.script.spreads[station] } else { 0 };
        self.stage.layout.network.time_of(self.maintenance().timers[&timer]) + spread
    }

    pub fn start_timer(&mut self, at: usize, timer: Timer) {
        self.stop_timer(at, timer);
        let order = (Phase::TimerEnds, 0);
        let ticket = self.stage.set_timer(at, self.length_of(timer, at), order, Event::Timer { at, timer });
        self.member(at).timers.insert(timer, Some(ticket));
    }

    pub fn stop_timer(&mut self, station: usize, timer: Timer) {
        self.stage.cancel(self.stations[station].member.timers.remove(&timer).flatten());
    }

    pub(super) fn restart_if_running(&mut self, station: usize, timer: Timer) {
        if self.member(station).timers.contains_key(&timer) {
            self.start_timer(station, timer);
        }
    }

    pub(super) fn stop_timers(&mut self, station: usize, but: &[Timer]) {
        let running: Vec<_> = self.member(station).timers.keys().copied().filter(|it| !but.contains(it)).collect();
        running.into_iter().for_each(|timer| self.stop_timer(station, timer));
    }

    /// A frame that ended when the station's clock read so much has not come back. TER runs from the end of TRR.
    pub(super) fn count_lost_frame(&mut self, at: usize, ended: Ps) {
        let errors = &mut self.member(at).errors;
        errors.lost_frame = errors.lost_frame.saturating_add(1);
        if !self.member(at).timers.contains_key(&Timer::Ter) {
            let left = (ended + self.length_of(Timer::Trr, at)).saturating_sub(self.stage.clock(at, self.stage.now));
            let ticket = self.stage.set_timer(at, left, (Phase::FrameLands, 0), Event::StartTer { at });
            self.member(at).timers.insert(Timer::Ter, Some(ticket));
        }
    }

    pub fn timer_ends(&mut self, at: usize, timer: Timer) {
        self.member(at).timers.insert(timer, None);
        let (now, name) = (self.stage.now, &self.stage.layout.names[at]);
        let instant = self.stage.verdict.lines.iter().rev().take_while(|line| line.time == now);
        let told = instant.filter(|line| line.station == *name && ["state", "control"].contains(&line.event)).count();
        let ranks = self.stage.script.timer_ranks.get(&(at, now));
        let rank = ranks.and_then(|ranks| ranks.get(told)).copied().unwrap_or(u64::MAX);
        self.stage.ranked(0, (Phase::FrameArrives, rank), Event::HeedTimer { at });
    }

    pub fn heed_timer(&mut self, station: usize) {
        let Some((&timer, _)) = self.member(station).timers.iter().find(|(_, ticket)| ticket.is_none()) else { return };
        self.stage.corner(timer.name());
        let member = self.member(station);
        member.timers.remove(&timer);
        match timer {
            Timer::Tsl | Timer::Tct if member.joining.is_some() => self.give_up_joining(station),
            Timer::Tsl if matches!(member.state, State::Claiming | State::Beaconing) => {}
            Timer::Tsl | Timer::Tnt | Timer::Tsm | Timer::Trp | Timer::Tbr | Timer::Tjr => self.claim(station),
            Timer::Tvx => self.purge_for_token_error(station),
            Timer::Tct => {
                member.beacon_type = if member.has_heard_claim { 4 } else { 3 };
                self.enter(station, State::Beaconing);
            }
            Timer::Tbt => self.test_self(station),
            Timer::Trr | Timer::Pace => self.send_without_token(station),
            Timer::Tam => {
                member.queue(MacKind::Amp);
                self.start_timer(station, Timer::Tam);
            }
            Timer::Tqp => {
                member.queue(MacKind::Smp);
                self.take_part(station);
            }
            Timer::Ter if member.is_normal() => {
                let errors = std::mem::take(&mut member.errors);
                member.queue(MacKind::ErrorReport(errors));
            }
            Timer::Ter => self.start_timer(station, Timer::Ter),
            Timer::SelfTest | Timer::LobeTest => self.end_test(station, timer),
            Timer::Rejoin => self.try_to_join(station),
            Timer::Switching | Timer::Spread => unreachable!("no station runs {timer:?}"),
        }
    }

    fn end_test(&mut self, station: usize, test: Timer) {
        self.stage.corner_if(!self.is_fit(station), "a station fails its test");
        match test {
            _ if !self.is_fit(station) => self.leave_ring(station),
            Timer::SelfTest => self.enter(station, State::RepeatingBeacons),
            _ => self.enter(station, State::Standby),
        }
    }
}
