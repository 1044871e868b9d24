//! Stations on a serial bus that are not told of each octet, for as long as nothing unusual happens.
//!
//! Every signal that starts while any station dozes is either *plain*, which is whole, alone and readable, or
//! wakes them all. So only the last two plain frames need be known, and one alarm watches for silence.

use super::bus::GeneralBus;
use super::dozers::{Dozers, PlainFrame, Rest, SILENCE};
use super::signals::Signals;
use crate::kernel::{Duration, Time};
use crate::model::contents::Content;
use crate::net::medium::wire::ToStation;
use crate::net::message::{Context, Message, Sink, phase};
use crate::station::{Addressee, Doze, Input, Overheard, Packet};

impl Signals {
    /// `None` if the tap cannot doze now, or else whether the bus has yet to learn of these terms.
    pub fn doze(&mut self, tap: u32, terms: Doze, now: Time) -> Option<bool> {
        let known = self.dozing.terms;
        if known.is_some_and(|known| !std::ptr::fn_addr_eq(known.read, terms.read)) {
            return None;
        }
        let was_awake = match self.dozing.taps.get(tap as usize)? {
            Rest::Dozing(_) => false,
            Rest::Awake if self.is_calm_at(tap, now) => true,
            Rest::Awake | Rest::Woken(_) => return None,
        };
        let is_shorter = known.is_none_or(|known| terms.longest_silence < known.longest_silence);
        self.dozing.terms = if is_shorter { Some(terms) } else { known };
        self.dozing.enter(tap, terms.address);
        Some(was_awake || is_shorter)
    }

    /// Whether no other's signal is at a tap or on its way, and the next would reach it unharmed.
    fn is_calm_at(&self, tap: u32, now: Time) -> bool {
        let lately = now.saturating_sub(self.span());
        !self.outages.may_shield(tap, lately)
            && self.noise_between(lately, Time::OPEN_END).is_none()
            && self.lasting_at(tap, now).all(|(signal, ..)| signal.tap == tap)
    }

    pub fn overheard(&self, tap: u32, now: Time) -> Overheard {
        match self.dozing.taps.get(tap as usize) {
            Some(Rest::Dozing(_)) => self.overheard_by(tap, now, false),
            _ => Overheard::default(),
        }
    }

    /// `is_owed` if a frame that ends at the tap in this instant is yet to be handed over.
    fn overheard_by(&self, tap: u32, now: Time, is_owed: bool) -> Overheard {
        let Dozers { octets: Some(octets), latest: Some(latest), previous, .. } = &self.dozing else {
            return Overheard::default();
        };
        let at_tap = |(sender, time): (u32, Time)| (sender != tap).then(|| time + self.distance(sender, tap));
        let end = at_tap((latest.sender, latest.end));
        if end.is_some_and(|end| end < now || end == now && latest.has_left && !is_owed) {
            return Overheard { last_octet: end, last_frame: end, under_way: None };
        }
        let last_frame = previous.and_then(at_tap);
        let begun = at_tap((latest.sender, latest.start)).map(|start| (start, octets.ended_within(now - start)));
        match begun.filter(|(_, count)| *count > 0).zip(latest.packet.bytes.as_ref()) {
            Some(((start, count), bytes)) => Overheard {
                last_octet: Some(start + octets.offset(count)),
                last_frame,
                under_way: Some((Content::clone(bytes), count as u32)),
            },
            None => Overheard { last_octet: last_frame, last_frame, under_way: None },
        }
    }
}

impl GeneralBus {
    /// A station has begun to doze, or has asked for a shorter silence.
    pub(super) fn let_doze(&mut self, tap: u32, terms: Doze, cx: &mut Context<impl Sink>) {
        // What it did earlier in the same call has been carried out since, and may have ended the doze.
        if self.cable_mut().doze(tap, terms, cx.now()).is_some() {
            if self.hearing_octets.remove(&tap) {
                self.taps[tap as usize].octet.clear(cx);
            }
            self.watch_silence(cx.now() + terms.longest_silence, cx);
        } else if !self.is_resting(tap) {
            self.wake_dozer(tap, Overheard::default(), cx);
        }
    }

    /// A station stops listening for octets.
    pub(super) fn forget_doze(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        if let Some(rest @ (Rest::Dozing(_) | Rest::Woken(_))) = self.cable_mut().dozing.taps.get_mut(tap as usize) {
            *rest = Rest::Awake;
            self.taps[tap as usize].octet.clear(cx);
        }
    }

    pub(super) fn is_resting(&self, tap: u32) -> bool {
        self.cable().dozing.taps.get(tap as usize).is_some_and(|rest| !matches!(rest, Rest::Awake))
    }

    /// A tap's signal has just been put on the cable.
    pub(super) fn start_past_dozers(&mut self, sender: u32, cx: &mut Context<impl Sink>) {
        let Some(octets) = self.cable().dozing.octets else { return };
        let (start, end) = (cx.now(), self.latest(sender).end);
        let signals = self.cable_mut();
        let was_busy_until = signals.dozing.busy_until;
        signals.dozing.busy_until = was_busy_until.max(end);
        let Some(terms) = signals.dozing.terms else { return };
        let is_alone = was_busy_until + signals.span() < start && !signals.outages.may_silence(sender, start);
        let signal = self.latest(sender);
        let fills_it = |packet: &&Packet| start + octets.offset(packet.bytes().len() as u64) == end;
        let packet = signal.packet.as_ref().filter(|_| is_alone && signal.damage.is_none()).filter(fills_it);
        let plain = packet.map(|packet| (packet, (terms.read)(packet.bytes())));
        let Some((packet, addressee)) = plain.filter(|(_, addressee)| *addressee != Addressee::Unreadable) else {
            return self.wake_dozers(cx);
        };
        let (record, packet) = (signal.record, packet.clone());
        let dozing = &mut self.cable_mut().dozing;
        let before =
            dozing.latest.replace(PlainFrame { sender, start, end, has_left: false, record, addressee, packet });
        dozing.previous = before.map(|frame| (frame.sender, frame.end));
    }

    /// A signal is to end then, and not as planned.
    pub(super) fn spoil_for_dozers(&mut self, end: Time, cx: &mut Context<impl Sink>) {
        let dozing = &mut self.cable_mut().dozing;
        dozing.busy_until = dozing.busy_until.max(end);
        self.wake_dozers(cx);
    }

    /// A tap's signal ends. If it is plain, the dozers that it is for are told when it has reached them.
    pub(super) fn finish_for_dozers(&mut self, sender: u32, cx: &mut Context<impl Sink>) {
        let Self { signals: Some(signals), taps, .. } = self else { return };
        let Some(frame) = signals.dozing.latest.as_mut().filter(|it| it.sender == sender && !it.has_left) else {
            return;
        };
        frame.has_left = true;
        let addressee = frame.addressee;
        for tap in signals.dozing.addressees(addressee).filter(|tap| *tap != sender) {
            let (due, listener) = (cx.now() + signals.distance(sender, tap), &mut taps[tap as usize]);
            listener.octet.bring_forward(due, (listener.process, phase::LAND, ToStation::Octet.into()), cx);
        }
    }

    /// What a resting tap's octet alarm means.
    pub(super) fn tell_dozer(&mut self, tap: u32, cx: &mut Context<impl Sink>) -> Option<Input> {
        self.taps[tap as usize].octet.has_rung();
        let dozing = &mut self.cable_mut().dozing;
        match std::mem::take(&mut dozing.taps[tap as usize]) {
            Rest::Woken(overheard) => {
                self.hearing_octets.insert(tap);
                // What has woken it may have cut an octet off in this very instant.
                let just_before = cx.now().saturating_sub(Duration::from_ps(1));
                let heard_until = &mut self.taps[tap as usize].heard_until;
                *heard_until = overheard.last_octet.unwrap_or_default().max(just_before).max(*heard_until);
                self.plan_octet(tap, self.taps[tap as usize].heard_until, cx);
                Some(Input::Woken(overheard))
            }
            rest => {
                dozing.taps[tap as usize] = rest;
                let frame = dozing.latest.as_ref()?;
                cx.set_cause(Some(frame.record));
                Some(Input::Received(frame.packet.clone()))
            }
        }
    }

    pub(super) fn wake_dozers(&mut self, cx: &mut Context<impl Sink>) {
        if self.cable_mut().dozing.terms.take().is_none() {
            return;
        }
        for tap in 0..self.taps.len() as u32 {
            if let Rest::Dozing(_) = self.cable().dozing.taps[tap as usize] {
                self.wake_dozer(
                    tap,
                    self.cable().overheard_by(tap, cx.now(), self.taps[tap as usize].octet.is_set()),
                    cx,
                );
            }
        }
        let dozing = &mut self.cable_mut().dozing;
        (dozing.latest, dozing.previous) = (None, None);
        dozing.silence.clear(cx);
    }

    fn wake_dozer(&mut self, tap: u32, missed: Overheard, cx: &mut Context<impl Sink>) {
        self.cable_mut().dozing.taps[tap as usize] = Rest::Woken(Box::new(missed));
        self.hearing_octets.remove(&tap);
        let listener = &mut self.taps[tap as usize];
        listener.octet.clear(cx);
        listener.octet.bring_forward(cx.now(), (listener.process, phase::LAND, ToStation::Octet.into()), cx);
    }

    fn watch_silence(&mut self, due: Time, cx: &mut Context<impl Sink>) {
        let me = self.me;
        self.cable_mut().dozing.silence.bring_forward(due, (me, phase::LAND, Message::Timer(SILENCE)), cx);
    }

    /// The line may have been silent for too long. A frame breaks a silence once its first octet has reached all.
    pub(super) fn review_silence(&mut self, cx: &mut Context<impl Sink>) {
        let (now, span) = (cx.now(), self.cable().span());
        let dozing = &mut self.cable_mut().dozing;
        dozing.silence.has_rung();
        let first_octet = dozing.octets.map_or(Duration::ZERO, |octets| octets.offset(1));
        let heard = dozing.latest.as_ref().filter(|frame| frame.start + first_octet + span <= now);
        let silent_from = heard.map(|frame| frame.end).or(dozing.previous.map(|(_, end)| end));
        match silent_from.zip(dozing.terms).map(|(from, terms)| from + terms.longest_silence) {
            Some(due) if due > now => self.watch_silence(due, cx),
            _ => self.wake_dozers(cx),
        }
    }
}
