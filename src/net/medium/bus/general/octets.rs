//! A serial bus's signals, octet by octet.

use super::signals::{Signal, Signals};
use crate::kernel::{Duration, Time};
use crate::model::Rate;
use crate::model::profile::Serial;
use crate::station::Input;

#[derive(Clone, Copy)]
pub(super) struct Octets {
    pub serial: Serial,
    pub rate: Rate,
}

/// One octet of a signal, as it reaches a tap.
struct Octet<'a> {
    signal: &'a Signal,
    index: u64,
    begin: Time,
    end: Time,
}

impl Octets {
    /// From a signal's start to that of one of its octets, rounded once.
    fn offset(self, index: u64) -> Duration {
        self.rate.time_of(index * u64::from(self.serial.octet_bits))
    }

    /// Of each signal that a tap can hear, the first octet to end there after this time.
    fn after(self, signals: &Signals, tap: u32, time: Time) -> impl Iterator<Item = Octet<'_>> {
        let heard =
            signals.at(tap).filter(move |(signal, _, end)| *end > time && (signal.tap != tap || self.serial.echo));
        heard.map(move |(signal, begin, end)| {
            let near = ((time - begin).as_ps_f64() / self.offset(1).as_ps_f64().max(1.0)) as u64;
            let first = near.saturating_sub(1 + near / 1000);
            let index = (first..).find(|index| begin + self.offset(index + 1) > time).expect("time goes on");
            Octet { signal, index, begin: begin + self.offset(index), end: end.min(begin + self.offset(index + 1)) }
        })
    }

    /// When the next octet after this time ends at a tap.
    pub fn next_end(self, signals: &Signals, tap: u32, time: Time) -> Option<Time> {
        self.after(signals, tap, time).map(|octet| octet.end).min()
    }

    /// What a tap hears end now, and the record that started it.
    pub fn heard(self, signals: &Signals, tap: u32, now: Time) -> Option<(Input, u64)> {
        let Octet { signal, index, begin, .. } =
            self.after(signals, tap, now.saturating_sub(Duration::from_ps(1))).find(|octet| octet.end == now)?;
        let others = || signals.overlapping(tap, signal.tap, (begin, now));
        if !self.serial.echo && others().any(|sender| sender == tap) {
            return None;
        }
        let is_whole = signal.start + self.offset(index + 1) <= signal.spoilt.unwrap_or(signal.end);
        let input = match signal.packet.as_ref().filter(|_| is_whole && others().next().is_none()) {
            // A frame that carries no bytes of its own is all zeros.
            Some(packet) => Input::Octet(packet.bytes().get(index as usize).copied().unwrap_or(0)),
            None => Input::ReceiveError,
        };
        Some((input, signal.record))
    }
}
