//! What breaks a general ring, and what that does to all that is on it.

use super::ring::{GeneralRing, Post};
use super::travellers::{Head, Signal};
use crate::kernel::{Duration, Time};
use crate::model::fault::FaultKind;
use crate::net::emit::emit;
use crate::net::fault::strike::Strike;
use crate::net::medium::ring::Position;
use crate::net::medium::wire::ToStation;
use crate::net::message::{Context, Sink, phase};
use crate::net::own_messages::own_messages;
use crate::records::{DropReason, Event, TokenBits};

// The ring's own timers.
own_messages! {
    pub(super) enum ToRing {
        /// The break that a station's switching made closes.
        Switched { at: Position },
        /// It looks whether it has settled.
        Review,
    }
}

impl GeneralRing {
    #[cold]
    pub(super) fn meet(&mut self, strike: Strike, cx: &mut Context<impl Sink>) {
        self.renew_patience(cx);
        match strike {
            Strike::Station(change) => {
                let at = self.path.position(change.station);
                self.alter(at, |post| post.condition = change.after, cx);
                self.review_signal(at, cx);
            }
            Strike::Noise(true) => self.start_noise(cx),
            Strike::Noise(false) => self.noises -= 1,
            Strike::Arm(fault) => {
                self.harm.arm(fault);
                self.strike_tokens(cx);
            }
            Strike::Disarm(fault) => self.harm.disarm(&fault, cx),
        }
    }

    /// Has a station do what a fault's start or end asks of it.
    pub fn meeting_fault(&mut self, work: impl FnOnce(&mut Self)) {
        self.is_meeting_fault = true;
        work(self);
        self.is_meeting_fault = false;
    }

    /// Changes a post. What is passing there is damaged if it now stops things.
    #[inline]
    pub(super) fn alter(&mut self, at: Position, change: impl FnOnce(&mut Post), cx: &mut Context<impl Sink>) {
        let before = self.post(at);
        change(&mut self.posts[at as usize]);
        let post = self.post(at);
        if post.is_broken() || before.is_broken() {
            self.stops.breaks.set(at, post.is_broken());
            if post.is_broken_before() && !before.is_broken_before() {
                self.sever(at, false, DropReason::Damaged, |_| true, cx);
            }
            if post.is_broken_after() && !before.is_broken_after() {
                self.sever(at, true, DropReason::Damaged, |_| true, cx);
                self.harm_own(at, cx);
            }
        }
        if before.repeats() && !post.repeats() {
            let loss = if self.is_a_guests_doing(post) { DropReason::Garbled } else { DropReason::Damaged };
            self.sever(at, true, loss, |signal| !signal.has_won, cx);
        }
        if self.stops.barriers.set(at, post.is_broken() || !post.repeats()) {
            self.call_heads(at, |_| true, cx);
        }
    }

    /// Damages the frames whose first bit has passed a position, and whose last has not. `is_spared` if the station there still gets them.
    #[inline]
    fn sever(
        &mut self,
        at: Position,
        is_spared: bool,
        loss: DropReason,
        is_exposed: fn(&Signal) -> bool,
        cx: &mut Context<impl Sink>,
    ) {
        for index in 0..self.signals.len() {
            if self.tail_reaches(index, at) > Some(cx.now())
                && is_exposed(&self.signals[index])
                && !self.head_is_to_come(index, at, cx.now())
            {
                let hops = self.hops(self.signals[index].from, at);
                self.cut_off(index, hops - u32::from(!is_spared), loss, cx);
            }
        }
    }

    /// The rest of whatever a station is sending does not leave it.
    fn harm_own(&mut self, at: Position, cx: &mut Context<impl Sink>) {
        let own = self.signals.iter().rposition(|signal| signal.from == at && signal.end > cx.now());
        own.into_iter().for_each(|own| self.cut_off(own, 0, DropReason::Damaged, cx));
    }

    fn cut_off(&mut self, signal: usize, hops: u32, loss: DropReason, cx: &mut Context<impl Sink>) {
        self.signals[signal].is_severed |= hops < self.path.len();
        self.harm_beyond(signal, hops, loss, cx);
    }

    fn head_is_to_come(&self, signal: usize, at: Position, now: Time) -> bool {
        let (number, from) = (self.signals[signal].number, self.signals[signal].from);
        let is_it = |head: &&Head| head.number == number && head.frame.is_some_and(|sender| !sender.has_missed_it);
        self.heads.iter().find(is_it).is_some_and(|Head { progress, .. }| {
            self.hops(from, progress.next) <= self.hops(from, at)
                && progress.time + self.path.walk(progress.next, at) >= now
        })
    }

    /// Its last bit may then have more stations to tell.
    pub(super) fn harm_beyond(&mut self, signal: usize, hops: u32, loss: DropReason, cx: &mut Context<impl Sink>) {
        self.signals[signal].harm(hops, loss);
        self.catch_tail_up(signal, cx.now());
        self.aim_tail(signal, cx);
    }

    fn start_noise(&mut self, cx: &mut Context<impl Sink>) {
        self.noises += 1;
        self.catch_all_up(cx.now());
        while let Some(&Head { frame, progress, .. }) = self.heads.first() {
            self.destroy(0, progress.next, frame.map_or(0, |sender| self.hops(sender.at, progress.next) - 1), cx);
        }
        for index in 0..self.signals.len() {
            let from = self.signals[index].from;
            if let Some(passed) =
                self.path.downstream(from).position(|at| self.tail_reaches(index, at) > Some(cx.now()))
            {
                self.harm_beyond(index, passed as u32, DropReason::Damaged, cx);
            }
        }
    }

    /// Lets the faults that wait for a free token have the oldest.
    pub(super) fn strike_tokens(&mut self, cx: &mut Context<impl Sink>) {
        let is_for_tokens = |kind: &FaultKind| matches!(kind, FaultKind::LoseToken | FaultKind::ExtraToken);
        while let Some(index) = self
            .heads
            .iter()
            .enumerate()
            .position(|(index, head)| head.frame.is_none() && self.stopped.is_none_or(|it| it.0 != index))
            && let Some(fault) = self.harm.spend(|fault| is_for_tokens(&fault.kind), None, cx)
        {
            self.renew_patience(cx);
            self.catch_up(index, cx.now());
            let next = self.heads[index].progress.next;
            if fault.kind == FaultKind::LoseToken {
                self.destroy(index, next, 0, cx);
            } else {
                let from = (next + self.path.len() / 2) % self.path.len();
                emit(self.path.station(from), Event::StrayToken, cx);
                self.launch_token(from, TokenBits::default(), true, cx);
            }
        }
    }

    /// A token that is no longer counted as free or held has ceased to exist.
    pub fn lose_token(&mut self, at: Position, cx: &mut Context<impl Sink>) {
        emit(self.path.station(at), Event::TokenLost, cx);
        self.last_loss = Some(cx.now());
        self.disturb(cx);
    }

    /// A station switches in or out.
    pub fn switch(&mut self, at: Position, is_in: bool, cx: &mut Context<impl Sink>) {
        if is_in != self.post(at).is_bypassed {
            return;
        }
        emit(self.path.station(at), if is_in { Event::SwitchIn } else { Event::SwitchOut }, cx);
        self.bypass(at, !is_in, cx);
        // One that is out from the start has never been in.
        let switching = self.maintenance.map_or(Duration::ZERO, |it| it.switching);
        if !switching.is_zero() && (is_in || cx.now() > Time::ZERO) {
            self.alter(at, |post| post.switching += 1, cx);
            cx.send(self.me, cx.now() + switching, phase::END, ToRing::Switched { at }.into());
        }
        self.disturb(cx);
    }

    /// As [`Self::switch`], with no record and no break.
    pub fn bypass(&mut self, at: Position, is_bypassed: bool, cx: &mut Context<impl Sink>) {
        if is_bypassed == self.post(at).is_bypassed {
            return;
        }
        let (from, to) =
            if is_bypassed { (self.station_delay, Duration::ZERO) } else { (Duration::ZERO, self.station_delay) };
        self.change_delay(at, from, to, cx);
        self.harm_own(at, cx);
        self.receivers.set_present(self.index(at), !is_bypassed, cx.now());
        for index in 0..self.signals.len() {
            if !is_bypassed && self.signals[index].is_broadcast && !self.head_is_to_come(index, at, cx.now()) {
                self.signals[index].latecomers.push(at);
            }
        }
        self.alter(at, |post| (post.is_bypassed, post.lacks_signal) = (is_bypassed, false), cx);
        self.review_signal(at, cx);
    }

    pub fn has_signal(&self, at: Position) -> bool {
        !self.post(at).lacks_signal
    }

    /// Tells this station and the next one in the ring if their signal has come or gone.
    fn review_signal(&mut self, at: Position, cx: &mut Context<impl Sink>) {
        let next = self.path.downstream(at).find(|at| !self.post(*at).is_bypassed);
        for at in [at].into_iter().chain(next) {
            let post = self.post(at);
            if post.is_bypassed || post.lacks_signal != self.receives_signal(at) {
                continue;
            }
            self.posts[at as usize].lacks_signal ^= true;
            if post.hears_signal || post.is_ours && self.maintenance.is_some() {
                cx.send_now(
                    self.path.attached(at),
                    phase::END,
                    ToStation::Signal { is_there: post.lacks_signal }.into(),
                );
            }
        }
    }

    /// Every station that is in sends a signal on, whether or not it receives one.
    fn receives_signal(&self, at: Position) -> bool {
        let mut upstream = self.path.upstream(at).map(|at| self.post(at));
        let source =
            upstream.find(|post| post.condition.is_cut || !post.is_bypassed).expect("it is in the ring itself");
        !self.post(at).condition.is_deaf && !source.condition.is_cut && !source.condition.is_mute
    }
}
