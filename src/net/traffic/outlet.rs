//! Where a source's frames go.

use std::sync::Arc;

use super::destinations::{Destinations, Picker};
use crate::kernel::{Duration, Phase, ProcessId, Recorder, Seeds, Stream, Time, Timer};
use crate::model::contents::BytesId;
use crate::model::spec::Traffic;
use crate::model::{StationId, Topology};
use crate::net::frame::{Fragment, Frame};
use crate::net::message::{Context, Message, Sink, phase};
use crate::records::Record;

/// Drawn sizes are capped here, so that sums of bits cannot wrap.
const MOST_BITS: u64 = 1 << 53;

/// One sender's end of one traffic: it makes new frames, draws their destinations as the model
/// says, and hands them to the station.
#[derive(Clone)]
pub struct Outlet {
    station: StationId,
    process: ProcessId,
    traffic: u32,
    priority: u8,
    picker: Picker,
    /// Whether a frame for its own sender is a broadcast. In a queue it is not.
    has_broadcasts: bool,
    naming: Arc<(Seeds, String)>,
}

impl Outlet {
    /// The phase in which frames arrive.
    const PHASE: Phase = phase::ARRIVE;

    pub(crate) fn new(
        topology: &Topology,
        seeds: Seeds,
        traffic: u32,
        (station, process): (StationId, ProcessId),
        destinations: &Arc<Destinations>,
    ) -> Self {
        let name = format!("{}/{}", topology.traffic_name(traffic), topology.station_name(station));
        let shunned = (!topology.network(station).profile.has_servers()).then_some(station);
        let Traffic { priority, broadcast, ref work, .. } = topology.model().traffic[traffic as usize];
        let picker = match broadcast && work.is_some() {
            true => Picker::Fixed(station),
            false => Picker::new(destinations, shunned, seeds.stream(&format!("{name}/to"))),
        };
        let has_broadcasts = shunned.is_some();
        Self { station, process, traffic, priority, picker, has_broadcasts, naming: Arc::new((seeds, name)) }
    }

    /// The sender.
    pub fn station(&self) -> StationId {
        self.station
    }

    pub(super) fn traffic(&self) -> u32 {
        self.traffic
    }

    /// A random stream of this traffic and sender alone, for the purpose named.
    pub fn stream(&self, purpose: &str) -> Stream {
        let (seeds, name) = &*self.naming;
        seeds.stream(&format!("{name}/{purpose}"))
    }

    /// Sets a [`Message::Timer`] that fires when frames of that instant arrive.
    pub fn wake_at(&self, time: Time, tag: u64, cx: &mut Context<impl Recorder<Record> + ?Sized>) -> Timer {
        cx.set_timer(time, Self::PHASE, Message::Timer(tag))
    }

    /// Hands the station a new frame of so many bits, one at least.
    pub fn offer(&mut self, bits: u64, cx: &mut Context) {
        self.send(NewFrame { bits: bits.max(1), ..NewFrame::default() }, cx);
    }

    /// Like [`offer`](Self::offer), and [`Message::Finished`] comes back once the station has sent
    /// or dropped the frame. If the buffer was full, it comes when the station next finishes one.
    pub fn offer_and_follow(&mut self, bits: u64, cx: &mut Context) {
        self.send(NewFrame { bits: bits.max(1), followed: true, ..NewFrame::default() }, cx);
    }

    #[inline(always)]
    pub(crate) fn send(&mut self, new: NewFrame, cx: &mut Context<impl Sink + ?Sized>) {
        if let Some(frame) = self.frame(new, cx) {
            cx.send_now(self.process, Self::PHASE, Message::Offer(frame));
        }
    }

    /// For frames that are sent in the order of their arrivals.
    pub(super) fn send_ahead(&mut self, arrival: Time, new: NewFrame, cx: &mut Context<impl Sink>) {
        if let Some(frame) = self.frame(new, cx) {
            cx.send_in_series(self.process, arrival, Self::PHASE, Message::Offer(frame));
        }
    }

    #[inline(always)]
    fn frame(&mut self, new: NewFrame, cx: &mut Context<impl Sink + ?Sized>) -> Option<Box<Frame>> {
        let Some(to) = (if new.to.is_some() { new.to } else { self.picker.pick() }) else {
            cx.fail(format!("{} has nobody to send to; give the traffic a `to`", self.naming.1));
            return None;
        };
        let frame = Frame {
            number: 0,
            bits: new.bits,
            traffic: self.traffic,
            from: self.station,
            to,
            bytes: new.bytes,
            broadcast: to == self.station && self.has_broadcasts,
            at: self.station,
            hop: to,
            priority: new.priority.unwrap_or(self.priority),
            followed: new.followed,
            waiting: None,
            exchange: None,
            bridged: Default::default(),
            fragment: Fragment { duration: new.service, ..Fragment::default() },
        };
        Some(frame.boxed(cx))
    }
}

/// What a source says of a new frame. The outlet fills in the rest.
#[derive(Clone, Copy, Default)]
pub(crate) struct NewFrame {
    pub bits: u64,
    pub service: Duration,
    pub to: Option<StationId>,
    pub priority: Option<u8>,
    pub followed: bool,
    pub bytes: Option<BytesId>,
}

impl NewFrame {
    /// A frame of a drawn size or service time.
    pub fn of_work(work: u128, is_time: bool) -> Self {
        if is_time {
            return Self { service: Duration::from_ps(work), ..Self::default() };
        }
        let is_extreme = work > u64::MAX.into() || (work as u64).wrapping_sub(1) >= MOST_BITS;
        let bits = if is_extreme { work.clamp(1, MOST_BITS.into()) } else { work } as u64;
        Self { bits, ..Self::default() }
    }
}
