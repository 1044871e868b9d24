//! What a ring with maintenance keeps for its stations, so that they need not look at each token and frame.
//!
//! Their timers are routine, and keep no run going. While the ring is unsettled, its own review does.

use super::faults::ToRing;
use super::ring::{GeneralRing, Watch};
use crate::kernel::{Duration, Time};
use crate::net::emit::emit;
use crate::net::medium::ring::Position;
use crate::net::medium::wire::ToStation;
use crate::net::message::{Context, Sink, phase};
use crate::records::Event;

impl GeneralRing {
    /// Whatever goes wrong shows within `interval`, and is mended within `patience` if it can be.
    pub fn keep_watch(&mut self, interval: Duration, patience: Duration) {
        let (deadline, disturbed) = (Time::ZERO + patience, Time::ZERO);
        self.watch =
            Some(Watch { interval, patience, deadline, disturbed, is_running: false, is_calm: true, unsettled: 0 });
    }

    /// Whether its one token is sure to go on reaching its one monitor. That is woken when it no longer is.
    pub fn is_calm(&self) -> bool {
        self.watch.is_some_and(|watch| watch.is_calm)
    }

    /// Whether it has no token, long after anything last changed.
    pub fn is_hopeless(&self) -> bool {
        self.free + self.held == 0 && self.watch.is_some_and(|watch| !watch.is_calm && !watch.is_running)
    }

    /// A station begins or ceases to be recovering or joining.
    pub fn count_unsettled(&mut self, is_unsettled: bool, cx: &mut Context<impl Sink>) {
        self.watch
            .iter_mut()
            .for_each(|watch| watch.unsettled = if is_unsettled { watch.unsettled + 1 } else { watch.unsettled - 1 });
        self.disturb(cx);
    }

    pub(super) fn renew_patience(&mut self, cx: &mut Context<impl Sink>) {
        self.watch.iter_mut().for_each(|watch| watch.deadline = cx.now() + watch.patience);
        self.disturb(cx);
    }

    pub(super) fn disturb(&mut self, cx: &mut Context<impl Sink>) {
        let Some(watch) = &mut self.watch else { return };
        watch.disturbed = cx.now();
        if std::mem::take(&mut watch.is_calm) {
            watch.deadline = cx.now() + watch.patience;
            for (at, _) in &self.monitors {
                cx.send_now(self.path.attached(*at), phase::END, ToStation::Disturbed.into());
            }
        }
        if !std::mem::replace(&mut watch.is_running, true) {
            cx.send(self.me, cx.now() + watch.interval, phase::OBSERVE, ToRing::Review.into());
        }
    }

    pub(super) fn review(&mut self, cx: &mut Context<impl Sink>) {
        let is_whole = self.noises == 0 && self.stops.breaks.len() == 0;
        // Whether a guest holds the token is its own affair.
        let has_one_token = self.free + self.held == 1 || self.has_guests && self.free + self.held == 0;
        let has_one_of_each = has_one_token
            && self.monitors.len() == 1
            && self.heads.iter().all(|head| head.frame.is_none_or(|it| !it.has_missed_it));
        let Some(watch) = &mut self.watch else { return };
        let settles = watch.disturbed + watch.interval;
        watch.is_calm = is_whole && has_one_of_each && watch.unsettled == 0 && cx.now() >= settles;
        watch.is_running = !watch.is_calm && cx.now() < watch.deadline;
        if watch.is_running {
            let next = if settles > cx.now() { settles } else { cx.now() + watch.interval };
            cx.set_timer(next, phase::OBSERVE, ToRing::Review.into());
        }
    }

    /// A station takes up or lays down the active monitor's role.
    pub fn set_monitor(&mut self, at: Position, active: bool, cx: &mut Context<impl Sink>) {
        emit(self.path.station(at), Event::Monitor { active }, cx);
        self.catch_all_up(cx.now());
        self.monitors.retain(|(monitor, _)| *monitor != at);
        self.monitors.extend(active.then_some((at, cx.now())));
        let delay = self.maintenance.map_or(Duration::ZERO, |it| it.monitor_delay);
        let (from, to) = if active { (Duration::ZERO, delay) } else { (delay, Duration::ZERO) };
        self.change_delay(at, from, to, cx);
    }

    /// When a token or a frame last started at an active monitor, before this instant.
    pub fn last_start(&mut self, at: Position, now: Time) -> Time {
        self.catch_all_up(now);
        self.monitors.iter().find(|(monitor, _)| *monitor == at).map_or(Time::ZERO, |(_, last_start)| *last_start)
    }

    /// When a token last reached a station, likewise.
    pub fn last_token(&mut self, at: Position, now: Time) -> Time {
        self.catch_all_up(now);
        self.passes.as_mut().map_or(Time::ZERO, |passes| passes.latest(at, &self.path))
    }
}
