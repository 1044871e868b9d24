//! The count of each flooded frame's copies, so that it is delivered or dropped once, however many there are.
//!
//! Copies end in any process, so all share this. A frame is entered when it first has a second copy.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::emit::emit_seldom;
use super::frame::{Frame, Scope};
use super::message::{Context, Sink};
use crate::kernel::{Common, Duration, Time};
use crate::methods::method;
use crate::model::limits::{FRAMES_IN_FLIGHT, STORM};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::words::counted;
use crate::records::{DropReason, Event, frame_key};

/// So long with no frame in a loop ends a storm.
const CALM: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub(crate) struct Ledger {
    topology: Arc<Topology>,
    /// By frame number.
    families: FxHashMap<u64, Family>,
    /// The copies and BPDUs that exist, beyond one for each frame that is under way.
    surplus: u64,
    bpdus: u64,
    /// By the first network of each domain: the [audiences](Self::audience) in it.
    audiences: Vec<u32>,
    /// The stations that are off or unplugged.
    absent: FxHashSet<StationId>,
    storm: Option<Storm>,
}

impl Common for Ledger {}

#[derive(Clone, Default)]
struct Family {
    alive: u64,
    made: u64,
    is_over: bool,
    /// The loss that best explains it, if the frame should be dropped.
    loss: Option<Outcome>,
    /// For a broadcast: the audiences that have it, how many have not, and the last to get it.
    reached: FxHashSet<StationId>,
    missing: u32,
    last: Option<Outcome>,
}

/// How a frame may end, as a record of one of its copies tells.
#[derive(Clone, Copy)]
struct Outcome {
    station: StationId,
    event: Event,
    record: u64,
    weight: u8,
}

#[derive(Clone, Copy)]
struct Storm {
    began: Time,
    last: Time,
    crossings: u64,
}

impl Ledger {
    pub fn new(topology: &Arc<Topology>) -> Self {
        let networks = &topology.model().networks;
        let mut audiences = vec![0; networks.len()];
        for network in networks.iter().filter(|network| method::carries(network, true)) {
            audiences[network.domain.first.index()] += network.stations / Self::audience_size(network).max(1);
        }
        let (families, surplus, bpdus, absent, storm) = Default::default();
        Self { topology: Arc::clone(topology), families, surplus, bpdus, audiences, absent, storm }
    }

    fn of(cx: &mut Context<impl Sink>) -> &mut Self {
        cx.common().expect("a model that floods has one")
    }

    /// The first of the stations that one transmission of a broadcast reaches together with this one.
    fn audience(&self, station: StationId) -> StationId {
        let network = self.topology.network(station);
        if network.profile.is_full_duplex() { station } else { network.first_station }
    }

    fn audience_size(network: &Network) -> u32 {
        if network.profile.is_full_duplex() { 1 } else { network.stations }
    }

    /// So many more copies of a frame are about to exist.
    pub fn multiply(frame: &Frame, copies: u64, cx: &mut Context<impl Sink>) {
        let ledger = Self::of(cx);
        ledger.surplus += copies;
        if let Some(number) = frame_key::number(frame.number) {
            if !ledger.families.contains_key(&number) {
                let family = ledger.found(frame);
                ledger.families.insert(number, family);
            }
            ledger.families.entry(number).and_modify(|family| family.alive += copies);
        }
        if ledger.surplus > if ledger.storm.is_some() { STORM } else { FRAMES_IN_FLIGHT } {
            let overload = format!("over {FRAMES_IN_FLIGHT} copies of flooded frames are queued; set a `buffer`");
            let why = ledger.storm_warning().unwrap_or(overload);
            cx.fail(why);
        }
    }

    fn found(&self, frame: &Frame) -> Family {
        let mut family = Family { alive: 1, ..Family::default() };
        if frame.bridged.scope == Scope::Everyone {
            let home = self.topology.network(frame.from);
            family.reached.extend((Self::audience_size(home) == 1).then(|| self.audience(frame.from)));
            family.missing = self.audiences[home.domain.first.index()] - family.reached.len() as u32;
        }
        family
    }

    /// The key of one of those copies.
    pub fn next_key(frame: &Frame, cx: &mut Context<impl Sink>) -> u64 {
        let ledger = Self::of(cx);
        let Some(number) = frame_key::number(frame.number) else {
            ledger.bpdus += 1;
            return frame_key::of_bpdu(ledger.bpdus - 1);
        };
        let family = ledger.families.get_mut(&number).expect("it has been multiplied");
        family.made += 1;
        let copy = family.made;
        if copy > frame_key::LAST_COPY || number > frame_key::LAST_NUMBER {
            let why =
                ledger.storm_warning().unwrap_or_else(|| "a frame has more copies than can be numbered".to_owned());
            cx.fail(why);
        }
        frame_key::of_copy(number & frame_key::LAST_NUMBER, copy.min(frame_key::LAST_COPY))
    }

    /// Ends a frame in favour of so many copies, which `pass_on` takes in turn.
    pub fn flood<S: Sink>(
        frame: Box<Frame>,
        (entity, in_switch): (StationId, bool),
        outputs: &[usize],
        cx: &mut Context<S>,
        mut pass_on: impl FnMut(usize, Box<Frame>, &mut Context<S>),
    ) {
        let copies = outputs.len() as u64;
        Self::multiply(&frame, copies, cx);
        if !frame.is_bpdu() {
            emit_seldom(frame.number, entity, Event::Flood { copies, in_switch }, cx);
        }
        let cause = cx.cause();
        for output in outputs {
            let copy = Frame { number: Self::next_key(&frame, cx), ..*frame }.boxed(cx);
            cx.set_cause(cause);
            pass_on(*output, copy, cx);
        }
        Self::retire(frame, cx);
    }

    /// A bridge makes a BPDU. Gives its key.
    pub fn new_bpdu(cx: &mut Context<impl Sink>) -> u64 {
        let ledger = Self::of(cx);
        (ledger.surplus, ledger.bpdus) = (ledger.surplus + 1, ledger.bpdus + 1);
        frame_key::of_bpdu(ledger.bpdus - 1)
    }

    pub fn forget_bpdu(frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        Self::of(cx).surplus -= 1;
        frame.recycle(cx);
    }

    /// A copy has reached its destination, and is gone.
    pub fn is_first_to_arrive(frame: &Frame, cx: &mut Context<impl Sink>) -> bool {
        let ledger = Self::of(cx);
        let Entry::Occupied(mut entry) = ledger.families.entry(number_of(frame)) else { return true };
        let family = entry.get_mut();
        let is_first = !std::mem::replace(&mut family.is_over, true);
        (family.alive, ledger.surplus) = (family.alive - 1, ledger.surplus - u64::from(!is_first));
        if family.alive == 0 {
            entry.remove();
        }
        is_first
    }

    /// A copy of a broadcast has reached an audience.
    pub fn reach(frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (ledger, number, station) = (Self::of(cx), number_of(&frame), frame.hop);
        let audience = ledger.audience(station);
        let Some(family) = ledger.families.get_mut(&number) else {
            emit_seldom(frame.number, station, Event::Deliver, cx);
            return frame.recycle(cx);
        };
        let is_first = family.reached.insert(audience);
        let record = emit_seldom(frame.number, station, if is_first { Event::Reach } else { Event::Duplicate }, cx);
        let ledger = Self::of(cx);
        if let Some(family) = ledger.families.get_mut(&number).filter(|_| is_first) {
            let last = Outcome { station, event: Event::Deliver, record, weight: 0 };
            (family.missing, family.last) = (family.missing.saturating_sub(1), Some(last));
            if family.missing == 0 && !std::mem::replace(&mut family.is_over, true) {
                ledger.surplus += 1;
                last.tell(number, cx);
            }
        }
        Self::retire(frame, cx);
    }

    /// A copy is gone. If it was the last, the frame ends too.
    fn retire(frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let Some(number) = frame_key::number(frame.number) else { return Self::forget_bpdu(frame, cx) };
        frame.recycle(cx);
        let ledger = Self::of(cx);
        let Entry::Occupied(mut entry) = ledger.families.entry(number) else { return };
        entry.get_mut().alive -= 1;
        let family = (entry.get().alive == 0).then(|| entry.remove());
        let Some(family) = family.filter(|family| !family.is_over) else {
            ledger.surplus -= 1;
            return;
        };
        let last = family.last.filter(|_| ledger.absent_audiences(&family) >= family.missing);
        // Every copy came to where another had been, so the rest lie beyond ports that do not forward.
        let cut_off = family.last.map(|last| Outcome { event: Event::dropped(DropReason::Blocked), ..last });
        match last.or(family.loss).or(cut_off) {
            Some(outcome) => outcome.tell(number, cx),
            None => cx.fail("a frame's last copy is gone, and none was lost"),
        }
    }

    /// Those that a broadcast has not reached, and need not, as none of their stations is there.
    fn absent_audiences(&self, family: &Family) -> u32 {
        let domain = family.last.map(|last| self.topology.network(last.station).domain.first);
        let mut counts = FxHashMap::<StationId, u32>::default();
        for station in self.absent.iter().filter(|it| Some(self.topology.network(**it).domain.first) == domain) {
            *counts.entry(self.audience(*station)).or_default() += 1;
        }
        let is_empty = |(audience, absent): &(StationId, u32)| {
            !family.reached.contains(audience) && *absent == Self::audience_size(self.topology.network(*audience))
        };
        counts.into_iter().filter(is_empty).count() as u32
    }

    pub fn set_present(&mut self, station: StationId, is_present: bool) {
        if is_present || self.topology.bridge_of(station).is_some() {
            self.absent.remove(&station);
        } else {
            self.absent.insert(station);
        }
    }

    /// A learning bridge takes a frame on. One that has crossed more bridges than there are has gone round a loop.
    pub fn count_crossing(frame: &mut Frame, bridges: usize, cx: &mut Context<impl Sink>) {
        frame.bridged.crossings = frame.bridged.crossings.saturating_add(1);
        if frame.bridged.crossings as usize <= bridges + 1 {
            return;
        }
        let (now, ledger) = (cx.now(), Self::of(cx));
        let new = Storm { began: now, last: now, crossings: 0 };
        let storm = ledger.storm.filter(|storm| now < storm.last + CALM).unwrap_or(new);
        ledger.storm = Some(Storm { last: now, crossings: storm.crossings + 1, ..storm });
        if let Some(why) = ledger.storm_warning().filter(|_| storm.crossings + 1 >= STORM) {
            cx.fail(why);
        }
    }

    pub fn storm_warning(&self) -> Option<String> {
        let Storm { began, last, crossings } = self.storm?;
        Some(format!(
            "a broadcast storm: from {began} to {last}, frames that had gone round a loop crossed a bridge {}; \
             give the loop's bridges `spanning_tree = true`, or mend what keeps their BPDUs from each other",
            counted(crossings, "time")
        ))
    }

    pub fn surplus(&self) -> u64 {
        self.surplus
    }
}

impl Outcome {
    fn tell(self, number: u64, cx: &mut Context<impl Sink>) {
        cx.set_cause(Some(self.record));
        emit_seldom(frame_key::of_all_copies(number), self.station, self.event, cx);
    }
}

fn number_of(frame: &Frame) -> u64 {
    frame_key::number(frame.number).expect("it is no BPDU")
}

impl Frame {
    /// As [`Frame::end`], with a `drop`.
    #[inline(never)]
    pub(super) fn end_copy(self: Box<Self>, station: StationId, event: Event, cx: &mut Context<impl Sink>) {
        let Event::Drop { reason, unsent } = event else { return cx.unexpected(event, "a copy") };
        let discard = Event::Discard { reason, unsent };
        if self.is_bpdu() {
            // The ports that it is for say for themselves what they get.
            if reason.lost(unsent) != Lost::AtReceiver {
                emit_seldom(self.number, station, discard, cx);
            }
            return Ledger::forget_bpdu(self, cx);
        }
        if !Ledger::of(cx).families.contains_key(&number_of(&self)) {
            emit_seldom(self.number, station, event, cx);
            return self.recycle(cx);
        }
        let (record, ledger) = (emit_seldom(self.number, station, discard, cx), Ledger::of(cx));
        let is_nearly_there = self.bridged.scope == Scope::Destination
            && ledger.topology.network_of(station) == ledger.topology.network_of(self.to);
        let weight = match (reason, self.bridged.scope) {
            (_, Scope::Nobody) => 0,
            (DropReason::Filtered, _) => 1,
            (DropReason::Blocked, _) => 2,
            _ => 3 + u8::from(is_nearly_there) + u8::from(is_nearly_there && station == self.to),
        };
        let family = ledger.families.get_mut(&number_of(&self)).expect("it was there just now");
        if family.loss.is_none_or(|loss| loss.weight < weight) {
            family.loss = Some(Outcome { station, event, record, weight });
        }
        Ledger::retire(self, cx);
    }
}
