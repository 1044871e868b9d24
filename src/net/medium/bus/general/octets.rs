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
    /// Whether a fault has kept a part of it away.
    is_broken: bool,
}

impl Octets {
    /// From a signal's start to that of one of its octets, rounded once.
    fn offset(self, index: u64) -> Duration {
        self.rate.time_of(index * u64::from(self.serial.octet_bits))
    }

    /// Of each signal that a tap can hear, the first octet to end there after this time.
    fn after(self, signals: &Signals, tap: u32, time: Time) -> impl Iterator<Item = Octet<'_>> {
        let heard = signals.lasting_at(tap, time).filter(move |(signal, ..)| signal.tap != tap || self.serial.echo);
        heard.map(move |(signal, from, until)| {
            let (origin, time) = (signal.start + signals.distance(signal.tap, tap), time.max(from));
            let near = ((time - origin).as_ps_f64() / self.offset(1).as_ps_f64().max(1.0)) as u64;
            let first = near.saturating_sub(1 + near / 1000);
            let index = (first..).find(|index| origin + self.offset(index + 1) > time).expect("time goes on");
            let (begin, end) = (origin + self.offset(index), origin + self.offset(index + 1));
            Octet { signal, index, begin: begin.max(from), end: end.min(until), is_broken: begin < from || end > until }
        })
    }

    /// When the next octet after this time ends at a tap.
    pub fn next_end(self, signals: &Signals, tap: u32, time: Time) -> Option<Time> {
        self.after(signals, tap, time).map(|octet| octet.end).min()
    }

    /// What a tap hears end now, and the record that started it.
    pub fn heard(self, signals: &Signals, tap: u32, now: Time) -> Option<(Input, u64)> {
        let Octet { signal, index, begin, is_broken, .. } =
            self.after(signals, tap, now.saturating_sub(Duration::from_ps(1))).find(|octet| octet.end == now)?;
        let others = || signals.overlapping(tap, signal.tap, (begin, now));
        if !self.serial.echo && others().any(|sender| sender == tap) {
            return None;
        }
        let is_whole = !is_broken && signal.start + self.offset(index + 1) <= signal.spoilt.unwrap_or(signal.end);
        let packet = signal.packet.as_ref().filter(|_| is_whole && others().next().is_none());
        // A frame that carries no bytes of its own is all zeros.
        let sent = packet.map(|packet| packet.bytes().get(index as usize).copied().unwrap_or(0));
        let octet = sent.and_then(|sent| signal.damage.as_ref().map_or(Some(sent), |damage| damage.octet(index, sent)));
        let noise = signals.noise_between(signal.start + self.offset(index), now);
        let input = octet.map_or(Input::ReceiveError, |octet| {
            Input::Octet(octet ^ noise.map_or(0, |key| scramble(key, signal, index)))
        });
        Some((input, signal.record))
    }
}

/// The bits that a noise changes in an octet: some, and the same for every listener.
fn scramble(key: u64, signal: &Signal, index: u64) -> u8 {
    let octet = (signal.start.as_ps() as u64).to_le_bytes().into_iter().chain(index.to_le_bytes()).collect::<Vec<_>>();
    (xxhash_rust::xxh3::xxh3_64_with_seed(&octet, key) % 255 + 1) as u8
}
