//! Which stations of a serial bus doze, and what has last gone by them.

use super::alarm::Alarm;
use crate::kernel::{Duration, Time};
use crate::model::Rate;
use crate::model::profile::Serial;
use crate::station::{Addressee, Doze, Overheard, Packet};

/// The tag of the bus's timer that watches for silence.
pub(super) const SILENCE: u64 = u64::MAX;

#[derive(Clone, Default)]
pub(crate) struct Dozers {
    /// `None` on a bus where nobody can doze.
    pub(super) octets: Option<OctetTimes>,
    /// By tap.
    pub(super) taps: Vec<Rest>,
    /// In order, each address and tap that have dozed together; and the taps that are told of all frames.
    /// Some of them may since have woken or changed their terms.
    by_address: Vec<(u32, u32)>,
    hearing_all: Vec<u32>,
    /// Those of the first to doze, with the shortest silence that any has asked for. `None` while all are awake.
    pub(super) terms: Option<Doze>,
    pub(super) latest: Option<PlainFrame>,
    /// The sender and the end of the one before.
    pub(super) previous: Option<(u32, Time)>,
    /// When the last signal ends at its sender.
    pub(super) busy_until: Time,
    pub(super) silence: Alarm,
}

#[derive(Clone, Default)]
pub(super) enum Rest {
    #[default]
    Awake,
    /// With its address, unless it is told of all frames.
    Dozing(Option<u32>),
    /// It is about to be told this.
    Woken(Box<Overheard>),
}

#[derive(Clone)]
pub(super) struct PlainFrame {
    pub(super) sender: u32,
    pub(super) start: Time,
    pub(super) end: Time,
    /// Whether those that it is for have been sent word of its end.
    pub(super) has_left: bool,
    pub(super) record: u64,
    pub(super) addressee: Addressee,
    pub(super) packet: Packet,
}

impl Dozers {
    pub(super) fn new(serial: Option<Serial>, rate: Rate, taps: usize) -> Self {
        let octets =
            serial.filter(|serial| !serial.echo).map(|serial| OctetTimes { bits: serial.octet_bits.into(), rate });
        Self { octets, taps: vec![Rest::Awake; if octets.is_some() { taps } else { 0 }], ..Self::default() }
    }

    pub(super) fn enter(&mut self, tap: u32, address: Option<u32>) {
        self.taps[tap as usize] = Rest::Dozing(address);
        self.hearing_all.retain(|other| *other != tap);
        match address.map(|address| (address, self.by_address.binary_search(&(address, tap)))) {
            Some((address, Err(place))) => self.by_address.insert(place, (address, tap)),
            Some((_, Ok(_))) => {}
            None => self.hearing_all.push(tap),
        }
    }

    /// The dozers that are told of a frame.
    pub(super) fn addressees(&self, addressee: Addressee) -> impl Iterator<Item = u32> {
        let named = match addressee {
            Addressee::One(address) => {
                let from = &self.by_address[self.by_address.partition_point(|(other, _)| *other < address)..];
                &from[..from.iter().take_while(|(other, _)| *other == address).count()]
            }
            Addressee::All | Addressee::Unreadable => &self.by_address,
        };
        let listed = named.iter().map(|(address, tap)| (Some(*address), *tap));
        let listed = listed.chain(self.hearing_all.iter().map(|tap| (None, *tap)));
        listed
            .filter(|(address, tap)| matches!(self.taps[*tap as usize], Rest::Dozing(own) if own == *address))
            .map(|(_, tap)| tap)
    }
}

#[derive(Clone, Copy)]
pub(super) struct OctetTimes {
    bits: u64,
    rate: Rate,
}

impl OctetTimes {
    /// From a frame's start to the end of so many of its octets.
    pub fn offset(self, count: u64) -> Duration {
        self.rate.time_of(count * self.bits)
    }

    /// How many of a frame's octets end within so long of its start.
    pub fn ended_within(self, time: Duration) -> u64 {
        let most = self.rate.bits_in(time + Duration::from_ps(1)) / self.bits;
        (0..=most).rfind(|count| self.offset(*count) <= time).unwrap_or(0)
    }
}
