//! What happens where a token, or a frame's first or last bit, stops.

use std::cmp::Ordering;

use super::ring::GeneralRing;
use super::travellers::{Cargo, Head, Sender, Signal, TailState};
use crate::kernel::Time;
use crate::model::StationId;
use crate::model::contents::Content;
use crate::net::emit::{Label, emit, emit_about};
use crate::net::medium::ring::Position;
use crate::net::message::{Context, Sink};
use crate::records::{DropReason, Event, TokenBits};
use crate::station::{Packet, Status};

/// A token or a frame's first bit, as a station sees it.
#[derive(Clone, Copy)]
pub(crate) struct Passing {
    pub number: u32,
    /// `None` for a token.
    pub sender: Option<StationId>,
    /// When it started, if it is the station's own frame.
    pub own_start: Option<Time>,
    pub bits: TokenBits,
    pub is_marked: bool,
}

/// A frame's last bit, as a station sees it.
pub(crate) struct Tail {
    pub number: u32,
    pub label: Label,
    pub is_own: bool,
    pub is_for_it: bool,
    pub is_broadcast: bool,
    /// Whether the frame's start came at all, and for its sender its end too; and whether all of it did.
    pub is_heard: bool,
    pub is_whole: bool,
    /// As it comes.
    pub status: Status,
    pub bits: TokenBits,
    /// When it left its sender.
    pub end: Time,
    pub packet: Option<Packet>,
}

impl GeneralRing {
    /// A head stops. Unless the station sees nothing, it has its say, and [`Self::pass_on`] follows in any case.
    #[inline]
    pub fn head_arrives(&mut self, at: Position, number: u32, cx: &mut Context<impl Sink>) -> Option<Passing> {
        let (index, post) = (self.heads.iter().position(|head| head.number == number)?, self.post(at));
        self.move_head(index, (at, cx.now()), !post.is_broken_before());
        let head = &mut self.heads[index];
        head.progress.planned = None;
        let Head { frame, bits, is_marked, cause, .. } = *head;
        cx.set_cause(cause);
        if post.is_broken_before() {
            self.destroy(index, at, frame.map_or(0, |sender| self.hops(sender.at, at) - 1), cx);
            return None;
        }
        let is_own = |sender: &Sender| sender.at == at && self.receivers.is_present_since(self.index(at), sender.start);
        let own_start = frame.filter(is_own).map(|sender| sender.start);
        self.stopped = Some((index, own_start.is_none()));
        if self.preempts
            && own_start.is_some()
            && let Some(signal) = self.signal(number)
        {
            self.signals[signal].has_won = true;
        }
        let sender = frame.map(|sender| self.path.station(sender.at));
        (!post.is_bypassed).then_some(Passing { number, sender, own_start, bits, is_marked })
    }

    /// The station takes the token that is at it.
    #[inline]
    pub fn capture(&mut self, at: Position, cx: &mut Context<impl Sink>) {
        let Some((index, _)) = self.stopped.take() else { return };
        let bits = self.heads.remove(index).bits;
        (self.free, self.posts[at as usize].taken) = (self.free - 1, bits.priority);
        emit(self.path.station(at), Event::TokenCapture(bits), cx);
    }

    /// Whether what is at the station is to go on.
    pub fn let_pass(&mut self, goes_on: bool) {
        self.stopped.iter_mut().for_each(|stopped| stopped.1 = goes_on);
    }

    /// Sets the monitor bit of what is at the station.
    pub fn mark(&mut self) {
        self.stopped.iter().for_each(|(index, _)| self.heads[*index].is_marked = true);
    }

    /// Changes the bits of what is at the station.
    pub fn change(&mut self, at: Position, bits: TokenBits, cx: &mut Context<impl Sink>) {
        let Some((index, _)) = self.stopped else { return };
        let Head { frame, bits: before, .. } = self.heads[index];
        let is_reservation = bits.priority == before.priority && bits.reservation > before.reservation;
        let event = match bits.priority.cmp(&before.priority) {
            _ if is_reservation => Event::Reserve(bits),
            Ordering::Greater => Event::PriorityRaise(bits),
            _ => Event::PriorityLower(bits),
        };
        let label = self.revise(at, |packet| packet.access = bits).and_then(|signal| {
            self.signals[signal].bits = bits;
            self.signals[signal].label
        });
        // With no frame's number, a record about any other frame would read as one about the token.
        if frame.is_none() || label.is_some() {
            emit_about(label, self.path.station(at), event, cx);
        }
        let head = &mut self.heads[index];
        // A token that is raised or lowered is a new one.
        (head.bits, head.cause, head.is_marked) =
            (bits, cx.cause(), head.is_marked && (is_reservation || frame.is_some()));
    }

    /// Changes the bytes of the frame that is at the station.
    pub(super) fn rewrite(&mut self, at: Position, bytes: Content) {
        self.revise(at, |packet| packet.bytes = Some(bytes));
    }

    /// The stations beyond this one get something else of the frame that is at it. Gives its signal, on its first lap.
    fn revise(&mut self, at: Position, change: impl FnOnce(&mut Packet)) -> Option<usize> {
        let Head { number, frame, .. } = self.heads[self.stopped?.0];
        let sender = frame.filter(|sender| !sender.has_missed_it)?;
        let (index, hops) = (self.signal(number)?, self.hops(sender.at, at));
        if let Some(mut packet) = self.signals[index].packet(hops + 1).cloned() {
            change(&mut packet);
            self.signals[index].versions.push((hops, packet));
        }
        Some(index)
    }

    /// The station has had its say on whatever is at it.
    #[inline]
    pub fn pass_on(&mut self, at: Position, cx: &mut Context<impl Sink>) {
        let Some((index, may_go_on)) = self.stopped else { return };
        let (post, frame) = (self.post(at), self.heads[index].frame);
        let is_stripped = !may_go_on || !post.repeats();
        if is_stripped && frame.is_none() && self.is_a_guests_doing(post) {
            return self.capture(at, cx);
        }
        self.stopped = None;
        let hops = frame.map_or(0, |sender| self.hops(sender.at, at));
        if is_stripped
            && self.is_a_guests_doing(post)
            && frame.is_some_and(|sender| !sender.has_missed_it)
            && let Some(signal) = self.signal(self.heads[index].number)
        {
            self.signals[signal].harm(hops, if post.sends { DropReason::Garbled } else { DropReason::Discarded });
        }
        if is_stripped || post.is_broken_after() {
            return self.destroy(index, at, hops, cx);
        }
        self.heads[index].progress = self.leaving(at, cx.now());
        self.heads[index].frame.iter_mut().for_each(|sender| sender.has_missed_it |= sender.at == at);
        self.aim_head(index, cx);
    }

    /// A head goes no further than this position. A frame's has reached the stations up to so many hops away.
    #[inline]
    pub(super) fn destroy(&mut self, index: usize, at: Position, hops: u32, cx: &mut Context<impl Sink>) {
        let Head { number, frame, progress, .. } = self.heads.remove(index);
        progress.planned.into_iter().for_each(|(_, timer)| _ = cx.cancel(timer));
        self.stopped = self.stopped.map(|(stopped, goes_on)| (stopped - usize::from(stopped > index), goes_on));
        match frame {
            None => {
                self.free -= 1;
                self.lose_token(at, cx);
            }
            Some(sender)
                if hops < self.path.len()
                    && !sender.has_missed_it
                    && let Some(signal) = self.signal(number) =>
            {
                self.signals[signal].heard_to = hops;
                self.harm_beyond(signal, hops, DropReason::Damaged, cx);
            }
            Some(_) => {}
        }
    }

    /// A last bit stops, and its frame lands if this is its receiver. Gives what the station sees, if it is in the ring.
    #[inline]
    pub fn tail_arrives(&mut self, at: Position, number: u32, cx: &mut Context<impl Sink>) -> Option<Tail> {
        let (index, now, post) = (self.signal(number)?, cx.now(), self.post(at));
        let (hops, onward, station) = (self.hops(self.signals[index].from, at), self.leaving(at, now), self.index(at));
        let signal = &mut self.signals[index];
        let (is_own, is_for_it) = (at == signal.from, signal.receiver == Some(at));
        let first_bit = if is_own { signal.start } else { now.saturating_sub(signal.end - signal.start) };
        let is_there = self.receivers.is_present_since(station, first_bit);
        let (is_heard, is_whole) = (hops <= signal.heard_to && !(is_own && signal.is_severed), hops <= signal.whole_to);
        let Signal { label, is_broadcast, status, bits, end, record, .. } = *signal;
        let packet = signal.packet(hops).cloned();
        signal.tail = if is_own { TailState::Back } else { TailState::UnderWay(onward) };
        if is_there {
            signal.status.damaged |= is_heard && !is_whole && post.is_ours;
            signal.status.recognised |= is_for_it && is_heard;
            signal.status.copied |= is_for_it && is_whole;
        }
        if is_for_it {
            let loss = if is_there { (!is_whole).then_some(signal.loss) } else { Some(DropReason::Off) };
            let loss = loss.or_else(|| (is_broadcast && self.has_missed_anyone(index)).then_some(DropReason::Damaged));
            match std::mem::replace(&mut self.signals[index].cargo, Cargo::None) {
                Cargo::Aboard(frame) => self.receivers.settle(frame, loss, cx),
                Cargo::Promised => self.signals[index].cargo = Cargo::Awaited(loss),
                Cargo::None | Cargo::Awaited(_) => {}
            }
        }
        self.aim_tail(index, cx);
        cx.set_cause(Some(record));
        is_there.then_some(Tail {
            number,
            label,
            is_own,
            is_for_it,
            is_broadcast,
            is_heard,
            is_whole,
            status,
            bits,
            end,
            packet,
        })
    }

    /// Whether an ordinary station is in the ring that was not when a broadcast got there.
    fn has_missed_anyone(&self, signal: usize) -> bool {
        let Signal { from, latecomers, .. } = &self.signals[signal];
        let is_in = |at: Position| self.segment().is_ordinary(self.path.station(at)) && !self.post(at).is_bypassed;
        latecomers.iter().any(|at| at != from && is_in(*at))
    }

    /// A station sets the A and C bits of the frame whose last bit is at it.
    pub fn copy(&mut self, number: u32) {
        if let Some(index) = self.signal(number) {
            let status = &mut self.signals[index].status;
            (status.recognised, status.copied) = (true, true);
        }
    }
}
