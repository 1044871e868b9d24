//! Line signals that the bus repeats for a station. Only those that can matter to anyone are put on the cable.

use super::bus::GeneralBus;
use super::outages::Way;
use super::signals::{Mark, Signal, Signals};
use super::train::Train;
use crate::kernel::{Duration, Time};
use crate::net::medium::wire::Repeat;
use crate::net::message::{Context, Message, Sink, phase};

impl Train {
    pub fn has(&self, signal: &Signal) -> bool {
        signal.tap == self.tap && signal.mark.is_some_and(|mark| mark.train == Some(self.first))
    }

    fn signal(&self, index: u64) -> Signal {
        let (start, mark) = (self.start(index), Some(Mark { kind: self.kind, train: Some(self.first) }));
        Signal { mark, ..Signal::noise(self.tap, start, start + self.length) }
    }
}

/// What the repeats of all stations come to at one tap, from now on.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    None,
    Clear(Train),
    /// Several reach it, or there is noise, or a fault's edge is still on its way.
    Unclear,
}

impl Signals {
    pub(super) fn reach_of_repeats(&self, tap: u32, now: Time) -> Reach {
        self.trains.iter().fold(Reach::None, |so_far, train| {
            let way = Way { from: train.tap, to: tap, distance: self.distance(train.tap, tap), is_jabber: false };
            match (so_far, self.first_piece(way, (now, Time::MAX))) {
                (_, None) => so_far,
                (Reach::None, Some(piece)) if piece == (now, Time::MAX) && !self.is_noisy(now) => Reach::Clear(*train),
                _ => Reach::Unclear,
            }
        })
    }

    /// The longest that a tap will go without a repeat, if they reach it clearly.
    pub fn longest_silence(&self, tap: u32, now: Time) -> Option<Duration> {
        let Reach::Clear(train) = self.reach_of_repeats(tap, now) else { return None };
        Some((train.first + self.distance(train.tap, tap) - now).max(train.period))
    }
}

impl GeneralBus {
    pub(super) fn repeat(&mut self, tap: u32, repeat: Repeat, cx: &mut Context<impl Sink>) {
        let Repeat { kind, length, first, period } = repeat;
        // The first may have set out within this very instant.
        let goes_on = |old: &Train| {
            (old.tap, old.kind, old.length, old.period) == (tap, kind, length, period)
                && [old.sent, old.sent.saturating_sub(1)].map(|index| old.start(index)).contains(&first)
        };
        if !self.cable().trains.iter().any(goes_on) {
            self.stop_repeating(tap, cx);
            self.cable_mut().trains.push(Train { tap, kind, first, length, period, sent: 0 });
            self.tell_of_new_train(cx);
            self.watch_if_heeded(cx);
        }
    }

    pub(super) fn stop_repeating(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let trains = &mut self.cable_mut().trains;
        if let Some(train) = trains.iter().position(|train| train.tap == tap).map(|index| trains.remove(index)) {
            self.tell_of_stop(train, cx);
        }
    }

    /// A station that goes off falls silent at once.
    pub(super) fn break_off_repeats(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        self.stop_repeating(tap, cx);
        self.cable_mut().cut_repeats(tap, cx.now());
    }

    /// Puts on the cable the repeats that have started before now, and are still of any consequence.
    #[inline]
    pub(super) fn catch_up(&mut self, now: Time) {
        if self.cable().trains.iter().any(|train| train.start(train.sent) < now) {
            self.add_past_repeats(now);
        }
    }

    fn add_past_repeats(&mut self, now: Time) {
        let (signals, mut past) = (self.cable_mut(), Vec::new());
        let lingers = signals.span() + signals.gap();
        for train in &mut signals.trains {
            let gone = train.starts_before(now.saturating_sub(train.length + lingers));
            let due = train.starts_before(now).max(train.sent);
            past.extend((train.sent.max(gone.saturating_sub(1))..due).map(|index| train.signal(index)));
            train.sent = due;
        }
        past.sort_by_key(|signal| signal.start);
        past.into_iter().for_each(|signal| _ = signals.add(signal, None));
    }

    /// Starts the repeats of this instant. That comes with the stations' timers, or later.
    pub(super) fn send_repeats(&mut self, cx: &mut Context<impl Sink>) {
        self.catch_up(cx.now());
        while let Some(train) = self.cable_mut().trains.iter_mut().find(|train| train.start(train.sent) == cx.now()) {
            let signal = train.signal(train.sent);
            train.sent += 1;
            self.cable_mut().add(signal.clone(), None);
            self.announce(signal.tap, cx);
            self.tell_followers(&signal, cx);
        }
    }

    /// Has the next repeat start on time, and not only when someone looks.
    pub(super) fn watch_repeats(&mut self, cx: &mut Context<impl Sink>) {
        if let Some(next) = self.cable().trains.iter().map(|train| train.start(train.sent)).min() {
            let due = next.max(cx.now());
            self.next_repeat.bring_forward(due, (self.me, phase::GAP_END, Message::Timer(0)), cx);
        }
    }

    fn watch_if_heeded(&mut self, cx: &mut Context<impl Sink>) {
        if self.has_carrier_listeners() || (0..self.followers.len() as u32).any(|tap| self.heeds_repeats(tap, cx.now()))
        {
            self.watch_repeats(cx);
        }
    }

    /// Answers its own timer.
    pub(super) fn repeat_on_time(&mut self, cx: &mut Context<impl Sink>) {
        self.next_repeat.has_rung();
        self.send_repeats(cx);
        self.watch_if_heeded(cx);
    }
}
