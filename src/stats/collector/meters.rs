//! The running sums of networks and stations.

use std::num::NonZeroU32;
use std::ops::Range;

use super::control_frames::ControlFrames;
use super::frames::Frame;
use super::gauge::{Gauge, Reading};
use super::occupancy::Occupancy;
use super::rotation::Rotation;
use crate::kernel::Time;
use crate::methods::method;
use crate::model::spec::Network;
use crate::stats::track::{Histogram, NetworkRow, StationRow, Track};

/// The cells that a network remembers.
pub const RECENT_CELLS: usize = 8;

/// Bits, and picoseconds of service time. A frame has one or the other.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub bits: i128,
    pub service: f64,
}

impl Work {
    pub fn add(&mut self, bits: u64, service: impl FnOnce() -> f64) {
        if bits == 0 { self.service += service() } else { self.bits += i128::from(bits) }
    }

    /// A frame is offered. A queue that draws its service times counts their `mean`, until it has drawn this one.
    #[inline(always)]
    pub fn offer(&mut self, frame: &Frame, mean: Option<f64>) {
        match mean {
            Some(mean) => self.service += mean,
            None => self.add(frame.bits, || frame.service),
        }
    }

    pub fn take_back(&mut self, bits: u64, service: f64) {
        self.bits -= i128::from(bits);
        self.service -= service;
    }
}

#[derive(Clone, Debug)]
pub struct NetworkMeter {
    /// As the network's profile says.
    pub has_servers: bool,
    pub head_in_service: bool,
    /// Whether learning bridges hear it, and whether they or a switch flood its frames.
    pub has_listeners: bool,
    pub floods: bool,
    /// In a switch: how far beyond each member's meter that of its output lies.
    pub outputs: usize,
    pub stations: Range<u32>,
    /// Picoseconds, in a queue that draws its own service times.
    pub mean_service: Option<f64>,
    pub held: Occupancy,
    /// The time at each number held, between the candidate warm-up cuts.
    pub in_system: Track<Histogram>,
    pub rotation: Option<Box<Rotation>>,
    pub senders: Gauge,
    /// When a frame last went back to wait, after a fragment or a pre-emption.
    pub last_return: Time,
    /// The cells of frames that lately arrived to stay here, each after its traffic and priority.
    pub recent_cells: [(u64, u32); RECENT_CELLS],
    pub attempts: u64,
    pub sent: u64,
    pub own: Work,
    pub forwarded: Work,
    pub carried: Work,
    /// The open slice. Its times, its work and the two counts above are filled in when it closes.
    pub row: NetworkRow,
    pub track: Track<NetworkRow>,
    pub control_frames: ControlFrames,
    ps_per_bit: f64,
    /// How many can send side by side, unless they share a cable.
    servers: Option<f64>,
    readings: [Reading; 2],
}

impl NetworkMeter {
    pub fn new(network: &Network) -> Self {
        Self {
            has_servers: network.profile.has_servers(),
            head_in_service: network.profile.head_in_service,
            has_listeners: !network.listeners.is_empty(),
            floods: network.floods(),
            outputs: 0,
            stations: network.first_station.0..network.station(network.station_count()).0,
            mean_service: method::service_time(network).map(|law| law.mean()),
            held: Occupancy::default(),
            in_system: Track::default(),
            rotation: Rotation::of(network),
            senders: Gauge::default(),
            last_return: Time::ZERO,
            recent_cells: [(u64::MAX, 0); RECENT_CELLS],
            attempts: 0,
            sent: 0,
            own: Work::default(),
            forwarded: Work::default(),
            carried: Work::default(),
            row: NetworkRow::default(),
            track: Track::default(),
            control_frames: ControlFrames::default(),
            ps_per_bit: network.rate.map_or(0.0, |rate| 1e12 / rate.bits_per_second()),
            servers: match network.profile.is_full_duplex() {
                true => Some(network.station_count().into()),
                false => network.profile.has_servers().then(|| network.profile.servers().into()),
            },
            readings: Default::default(),
        }
    }

    /// A station stops sending, unless it has already, as one that awaits its header.
    pub fn fall_silent(&mut self, now: Time, station: &mut StationMeter) {
        if station.sending != 0 {
            station.sending -= 1;
            self.senders.fall(now);
        }
    }

    pub fn close(&mut self, slice: u32, now: Time, duration: f64, generated: f64) {
        let [own_work, forwarded_work, carried_work] = [&mut self.own, &mut self.forwarded, &mut self.carried]
            .map(std::mem::take)
            .map(|work| work.bits as f64 * self.ps_per_bit + work.service);
        let (held, occupied) = self.readings[0].advance(self.held.read(now));
        let (sending, anyone_sending) = self.senders.advance(&mut self.readings[1], now);
        let controlling = self.control_frames.take_busy(now, &self.senders);
        let (laps, longest_lap) = self.rotation.as_mut().map_or((0.0, 0.0), |rotation| rotation.take(now));
        let row = NetworkRow {
            duration,
            generated,
            attempts: std::mem::take(&mut self.attempts) as f64,
            sent: std::mem::take(&mut self.sent) as f64,
            offered_work: own_work + forwarded_work,
            own_work,
            carried_work,
            busy: self.servers.map_or(anyone_sending + controlling, |servers| sending / servers),
            held,
            idle: duration - occupied,
            laps,
            longest_lap,
            ..std::mem::take(&mut self.row)
        };
        self.track.add(slice, row);
    }
}

/// The open stretch of one station. Its past is kept apart, so that this is one line of the cache.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct StationMeter {
    pub network: u32,
    /// For a bridge's port, the number of its cell and gauge.
    pub port: Option<u32>,
    /// Frames not being sent. Where the head frame is in service it includes that one, whatever that is doing.
    pub queued: u32,
    pub sending: u32,
    /// A queue is longest just before it shrinks, so only then is this brought up to date. That
    /// keeps out a frame that is refused as soon as it has arrived.
    pub max_queue: u32,
    /// Its place among the [`Details`](super::details::Details), from 1.
    pub detail: Option<NonZeroU32>,
    pub sent: u64,
    pub received: u64,
    pub wait: f64,
    pub wait_squares: f64,
}

impl StationMeter {
    /// Notes the queue's length, less one frame if that is not really waiting.
    pub fn note_queue(&mut self, not_waiting: bool) {
        self.max_queue = self.max_queue.max(self.queued.saturating_sub(not_waiting.into()));
    }

    /// A frame that is counted as queued leaves, perhaps from service.
    pub fn leave_queue(&mut self, not_waiting: bool) {
        self.note_queue(not_waiting);
        self.queued = self.queued.saturating_sub(1);
    }

    pub fn close(&mut self, head_in_service: bool) -> StationRow {
        self.note_queue(head_in_service);
        let Self { max_queue, sent, received, wait, wait_squares, .. } = *self;
        *self = Self { max_queue: 0, sent: 0, received: 0, wait: 0.0, wait_squares: 0.0, ..*self };
        let (sent, received, max_queue) = (sent as f64, received as f64, max_queue.into());
        StationRow { sent, received, wait, wait_squares, max_queue, ..StationRow::default() }
    }
}
