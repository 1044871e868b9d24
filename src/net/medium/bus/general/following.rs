//! Telling stations what is on the line. One that rests learns of a train's repeats afterwards, all at once.

use super::bus::GeneralBus;
use super::follower::{Follower, Rest};
use super::repeats::Reach;
use super::signals::{Signal, Signals};
use super::train::Train;
use crate::kernel::Time;
use crate::net::medium::wire::ToStation;
use crate::net::message::{Context, Sink, phase};
use crate::station::{Carrier, Input, Line, Repeats};

impl Follower {
    fn rests_through(&self, signal: &Signal) -> bool {
        self.rest.and_then(|rest| rest.train).is_some_and(|train| train.has(signal))
    }
}

/// A station knows of its own signals, but for those that the bus repeats for it.
fn concerns(signal: &Signal, tap: u32) -> bool {
    signal.tap != tap || signal.mark.is_some_and(|mark| mark.train.is_some())
}

impl Signals {
    /// What is at a tap, and the record that started it. Until `has_begun`, signals that begin in this instant do not
    /// count; and there is no answer while a frame is about to take over from its sender's line signal.
    fn line_at(&self, tap: u32, now: Time, has_begun: bool) -> Option<(Line, Option<u64>)> {
        let (mut line, mut cause, mut is_taken_over) = (Line::Silent, None, false);
        for (signal, begin, _) in self.lasting_at(tap, now).filter(|(it, begin, _)| *begin <= now && concerns(it, tap))
        {
            let is_whole = begin == signal.start + self.distance(signal.tap, tap);
            if begin == now && !has_begun {
                let goes_on = if is_whole { signal.continues } else { self.outages.has_reopened(tap, now) };
                let takes_over = goes_on && is_whole && signal.mark.is_none();
                is_taken_over |= takes_over;
                if takes_over || !goes_on {
                    continue;
                }
            }
            line = match (signal.mark, &signal.packet) {
                _ if signal.tap == tap => return Some((Line::Own, None)),
                _ if line != Line::Silent || !is_whole || self.is_noisy(now) => Line::Garbled,
                (Some(mark), _) => Line::Signal(mark.kind),
                (None, Some(_)) => Line::Frame,
                (None, None) => Line::Garbled,
            };
            cause = signal.cause();
        }
        let ended = || self.at(tap).find(|(.., end)| *end == now).and_then(|(signal, ..)| signal.cause());
        (!is_taken_over).then(|| (line, cause.or_else(ended)))
    }
}

impl GeneralBus {
    pub(super) fn follow(&mut self, tap: u32, listens: bool, cx: &mut Context<impl Sink>) {
        let Some(follower) = self.followers.get_mut(tap as usize).filter(|it| it.listens != listens) else { return };
        follower.ends.clear(cx);
        follower.begins.clear(cx);
        *follower = Follower { listens, ..Follower::default() };
        self.look_at_ends(tap, cx.now(), cx);
    }

    pub(super) fn let_rest(&mut self, tap: u32) {
        self.followers.get_mut(tap as usize).into_iter().for_each(|follower| follower.wants_rest = true);
    }

    /// Whether a tap must be told of each repeat as it comes.
    pub(super) fn heeds_repeats(&self, tap: u32, now: Time) -> bool {
        let follower = &self.followers[tap as usize];
        follower.listens && follower.rest.is_none() && !matches!(self.cable().reach_of_repeats(tap, now), Reach::None)
    }

    fn look_at_ends(&mut self, tap: u32, time: Time, cx: &mut Context<impl Sink>) {
        let notice = (self.taps[tap as usize].process, phase::LAND, ToStation::Line { begins: false }.into());
        if let Follower { listens: true, ends, .. } = &mut self.followers[tap as usize] {
            ends.bring_forward(time, notice, cx);
        }
    }

    fn look_at_begins(&mut self, tap: u32, time: Time, cx: &mut Context<impl Sink>) {
        let notice = (self.taps[tap as usize].process, phase::CARRIER, ToStation::Line { begins: true }.into());
        if let Follower { listens: true, begins, .. } = &mut self.followers[tap as usize] {
            begins.bring_forward(time, notice, cx);
        }
    }

    /// A signal has just started.
    pub(super) fn tell_followers(&mut self, signal: &Signal, cx: &mut Context<impl Sink>) {
        for tap in 0..self.followers.len() as u32 {
            if concerns(signal, tap) && !self.followers[tap as usize].rests_through(signal) {
                self.look_at_begins(tap, signal.start + self.cable().distance(signal.tap, tap), cx);
            }
        }
    }

    /// A sender's signal now ends then.
    pub(super) fn tell_of_end(&mut self, sender: u32, end: Time, cx: &mut Context<impl Sink>) {
        for tap in (0..self.followers.len() as u32).filter(|tap| *tap != sender) {
            self.look_at_ends(tap, end + self.cable().distance(sender, tap), cx);
        }
    }

    /// Those that rest with no train rest on through the new one, if they can.
    pub(super) fn tell_of_new_train(&mut self, cx: &mut Context<impl Sink>) {
        for tap in 0..self.followers.len() as u32 {
            let reach = self.cable().reach_of_repeats(tap, cx.now());
            match (&mut self.followers[tap as usize].rest, reach) {
                (Some(Rest { train: none @ None, .. }), Reach::Clear(train)) => *none = Some(train),
                (Some(_), Reach::Unclear) => self.stir(tap, cx),
                _ => {}
            }
        }
    }

    /// A train mostly stops for a signal that its sender has heard, and that is at every other tap by the time that
    /// the news could be. So this seldom costs a call.
    pub(super) fn tell_of_stop(&mut self, stopped: Train, cx: &mut Context<impl Sink>) {
        for tap in 0..self.followers.len() as u32 {
            let follower = &mut self.followers[tap as usize];
            if let Some(Rest { train: Some(train), total: total @ None, .. }) = &mut follower.rest
                && train.tap == stopped.tap
            {
                (*total, follower.is_stirred) = (Some(stopped.sent), true);
                self.look_at_begins(tap, cx.now() + self.cable().distance(stopped.tap, tap), cx);
            }
        }
    }

    /// A fault is about to change what reaches whom.
    pub(super) fn stir_followers(&mut self, cx: &mut Context<impl Sink>) {
        (0..self.followers.len() as u32).for_each(|tap| self.stir(tap, cx));
    }

    fn stir(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        self.wake(tap, cx.now());
        self.followers[tap as usize].is_stirred = true;
        self.look_at_ends(tap, cx.now(), cx);
    }

    /// Ends a tap's rest, and works out what it has missed.
    fn wake(&mut self, tap: u32, now: Time) {
        let Some(Rest { since, train: Some(train), total }) = self.followers[tap as usize].rest.take() else { return };
        let here = Train { first: train.first + self.cable().distance(train.tap, tap), ..train };
        let begun = here.starts_before(now).min(total.unwrap_or(u64::MAX));
        let Some(count) = begun.checked_sub(here.starts_before(since)).filter(|count| *count > 0) else { return };
        let (on, line) = (here.start(begun - 1), if train.tap == tap { Line::Own } else { Line::Signal(train.kind) });
        let last = Carrier { on, off: Some(on + train.length).filter(|off| *off <= now) };
        let follower = &mut self.followers[tap as usize];
        follower.missed = Some(Repeats { line, count, last, pause: train.period - train.length, period: train.period });
        follower.line = if last.off.is_none() { line } else { Line::Silent };
    }

    /// Answers one of a tap's two alarms.
    pub(super) fn look_at_line(&mut self, tap: u32, begins: bool, cx: &mut Context<impl Sink>) -> Option<Input> {
        let now = cx.now();
        if begins {
            self.send_repeats(cx)
        } else {
            self.catch_up(now)
        }
        self.wake(tap, now);
        let follower = &mut self.followers[tap as usize];
        if begins {
            follower.begins.has_rung();
            follower.sensed = Some(now);
        } else {
            follower.ends.has_rung();
        }
        let (known, has_begun) = (follower.line, follower.sensed == Some(now));
        let (line, cause) = self.cable().line_at(tap, now, has_begun).unwrap_or((known, None));
        cx.set_cause(cause.or(cx.cause()));
        let follower = &mut self.followers[tap as usize];
        follower.line = line;
        (line != known || follower.is_stirred || follower.missed.is_some()).then_some(Input::Line(line))
    }

    /// A station is about to be called.
    pub(super) fn rouse(&mut self, tap: u32, now: Time) {
        self.catch_up(now);
        self.wake(tap, now);
        let follower = &mut self.followers[tap as usize];
        (follower.is_stirred, follower.wants_rest) = (false, false);
        self.cable_mut().missed = self.followers[tap as usize].missed.take();
    }

    /// A station has had its say. Lets it rest if it can, and plans what it is told next.
    pub(super) fn plan_line(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let (now, reach) = (cx.now(), self.cable().reach_of_repeats(tap, cx.now()));
        let follower = &mut self.followers[tap as usize];
        if follower.wants_rest && follower.rest.is_none() && follower.line == Line::Silent {
            let rest = |train| Some(Rest { since: now, train, total: None });
            follower.rest = match reach {
                Reach::None => rest(None),
                Reach::Clear(train) => rest(Some(train)),
                Reach::Unclear => None,
            };
            // A repeat that is on its way already would wake it, and so have the next one sent on time too.
            follower.begins.clear(cx);
        }
        let follower = &self.followers[tap as usize];
        let is_watched = follower.listens && follower.rest.is_none() && !matches!(reach, Reach::None);
        let to_come =
            self.cable().lasting_at(tap, now).filter(|(it, ..)| concerns(it, tap) && !follower.rests_through(it));
        let (mut next_begin, mut next_end) = (Time::OPEN_END, Time::OPEN_END);
        for (_, begin, end) in to_come {
            if begin > now || begin == now && follower.sensed != Some(now) {
                next_begin = next_begin.min(begin);
            }
            next_end = next_end.min(end);
        }
        self.look_at_begins(tap, next_begin, cx);
        self.look_at_ends(tap, next_end, cx);
        if is_watched || self.has_carrier_listeners() {
            self.watch_repeats(cx);
        }
    }
}
