//! What has become of a frame by the time that its last bit reaches a station.

use super::bus::{GeneralBus, LENT};
use crate::kernel::Time;
use crate::net::frame::Frame;
use crate::net::message::{Context, Sink};
use crate::records::DropReason;
use crate::station::Input;

impl GeneralBus {
    pub(super) fn hear(&mut self, tap: u32, number: u32, cx: &mut Context<impl Sink>) -> Option<Input> {
        let signals = self.signals.as_mut().expect(LENT);
        let signal = signals.get(number.into()).filter(|_| self.receivers.still_hears(tap))?.clone();
        let during = (signal.start + signals.distance(signal.tap, tap), cx.now());
        let others = || signals.overlapping(tap, signal.tap, during);
        if self.octets.is_some_and(|octets| !octets.serial.echo) && others().any(|sender| sender == tap) {
            return None;
        }
        let is_whole = signals.reaches(&signal, tap)?
            && signal.spoilt.is_none()
            && !signal.has_collided
            && others().next().is_none();
        cx.set_cause(Some(signal.record));
        Some(signal.packet.filter(|_| is_whole).map_or(Input::ReceiveError, Input::Received))
    }

    pub(super) fn last_receiver(&mut self, sender: u32) -> u32 {
        let signals = self.signals.as_ref().expect(LENT);
        let rank = |tap: &u32| (self.receivers.is_present_since(*tap, Time::MAX), signals.distance(sender, *tap));
        let farthest = || (0..self.ordinary).filter(|tap| *tap != sender).max_by_key(rank);
        *self.last_receivers.entry(sender).or_insert_with(|| farthest().expect("a broadcast has a receiver"))
    }

    /// Why a frame is lost whose last bit reaches its receiver now. If it is `for_all`, that is the last of them.
    pub(super) fn loss(&self, frame: &Frame, for_all: bool, now: Time) -> Option<DropReason> {
        let [sender, last] = [frame.at, frame.hop].map(|station| self.receivers.segment.index(station) as u32);
        let (signals, length) = (self.cable(), frame.fragment.duration);
        let start = now.saturating_sub(signals.distance(sender, last) + length);
        let is_garbled_at = |tap: u32| {
            let begin = start + signals.distance(sender, tap);
            signals.overlapping(tap, sender, (begin, begin + length)).next().is_some()
        };
        let receivers = if for_all { 0..self.ordinary } else { last..last + 1 };
        // One beyond the last has come back since the frame ended.
        let is_within = |tap: u32| signals.distance(sender, tap) <= signals.distance(sender, last);
        let mut receivers =
            receivers.filter(|tap| *tap != sender && self.receivers.is_present_since(*tap, now) && is_within(*tap));
        let signal = signals.ended(sender, start + length);
        let is_damaged = signal.is_some_and(|signal| {
            let may_be = signal.damage.is_some() || !signals.is_sound() || !signals.noises.is_empty();
            may_be && receivers.clone().any(|tap| signals.reaches(signal, tap) != Some(true))
        });
        let mut is_garbled = || signals.has_rivals(sender, (start, now)) && receivers.any(is_garbled_at);
        if is_damaged { Some(DropReason::Damaged) } else { is_garbled().then_some(DropReason::Garbled) }
    }
}
