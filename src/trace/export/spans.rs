//! What each station was doing and for how long, worked out from the records.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::activity::{Activity, Ending, Span, Transmission};
use crate::kernel::Time;
use crate::model::bridge::PortRole;
use crate::model::contents::TextId;
use crate::model::{NetworkId, StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::lineage::Lineage;
use crate::records::words::printable;
use crate::records::{Event, Record, TokenBits};
use crate::trace::log::{Coverage, Slice};
use crate::trace::wire::Harm;
use crate::trace::wire::free_tokens::FreeTokens;

/// Where a span under way is kept: there is one at most in each such place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Transmitter(StationId),
    /// A queue serves several frames at once.
    Server {
        frame: Option<u64>,
    },
    Contention(StationId),
    Header(StationId),
    Token(StationId),
    State(StationId),
    PortState(StationId),
    Bypass(StationId),
    Fault(u64),
    Bridge {
        frame: Option<u64>,
    },
}

/// The servers of a queue that have worked so far.
#[derive(Default)]
struct Servers {
    count: u32,
    idle: BTreeSet<u32>,
}

/// Pairs the records that begin spans with those that end them.
pub(crate) struct Spans<'a> {
    topology: &'a Topology,
    coverage: Coverage,
    open: BTreeMap<Place, Span>,
    servers: BTreeMap<NetworkId, Servers>,
    /// When each control frame ends, as no record tells.
    control_ends: BTreeSet<(Time, StationId)>,
    /// By fallible ring, to tell whether a lost token is the one that its station holds.
    tokens: BTreeMap<NetworkId, FreeTokens>,
    last_started: Option<Place>,
    /// The crossings of frames that have been flooded.
    flooded: Lineage<Span>,
    ended: Vec<Span>,
    now: Time,
    chosen: bool,
}

impl<'a> Spans<'a> {
    /// Of a `slice`, only those spans are given of which it is sure to hold both ends.
    pub fn new(topology: &'a Topology, slice: Option<&Slice>) -> Self {
        let (open, servers, control_ends, last_started, ended, now, chosen) = Default::default();
        let (coverage, networks) = (Coverage::new(topology, slice), &topology.model().networks);
        let fallible = (0..).map(NetworkId).zip(networks).filter(|(_, network)| network.profile.fallible);
        let tokens =
            fallible.filter_map(|(id, network)| Some((id, FreeTokens::of(topology, network, slice)?))).collect();
        let mut spans = Self {
            topology,
            coverage,
            open,
            servers,
            control_ends,
            tokens,
            last_started,
            flooded: Lineage::new(topology.model()),
            ended,
            now,
            chosen,
        };
        let cold = networks.iter().filter(|network| network.profile.maintenance().is_some_and(|it| it.cold));
        for station in cold.flat_map(|network| network.members()) {
            spans.begin(Place::Bypass(station), &Record::new(0, now, station, Event::SwitchOut), Activity::Bypassed);
        }
        spans
    }

    /// Takes the next record, and gives the spans that it ends.
    pub fn observe(&mut self, record: &Record, chosen: bool) -> Vec<Span> {
        self.end_control_frames(record.time());
        (self.now, self.chosen) = (record.time(), chosen);
        let Some(record) = &record.as_hop() else { return std::mem::take(&mut self.ended) };
        let (station, frame) = (record.entity(), record.frame());
        let contention = Place::Contention(station);
        let holds_token = self.tokens.get_mut(&self.topology.network_of(station)).is_some_and(|tokens| {
            tokens.observe(record);
            tokens.holders.contains_key(&station)
        });
        if let Some(harm) = Harm::told_by(self.topology, record.event(), self.now)
            && let Some(Span { activity: Activity::Send(sending), .. }) =
                self.last_started.and_then(|it| self.open.get_mut(&it))
        {
            sending.harm.get_or_insert(harm);
        }
        match *record.event() {
            Event::TxStart { attempt, wire_bits, to, broadcast, .. } => {
                self.end(contention);
                let (fragment, server, ending) = (record.fragment(), self.take_server(station), Ending::Unfinished);
                let sending = Transmission { fragment, attempt, wire_bits, to, broadcast, server, ending, harm: None };
                self.last_started = Some(self.transmitter(record));
                self.begin(self.transmitter(record), record, Activity::Send(sending));
            }
            Event::Collision { .. } => self.doom(station, Ending::Collided),
            Event::Control { wire_bits, to, broadcast, kind, .. } => {
                // A BPDU contends as a frame does. Other control frames leave a waiting frame waiting.
                if record.bpdu().is_some() {
                    self.end(contention);
                }
                let ending = Ending::Unfinished;
                let sending = Transmission {
                    fragment: None,
                    attempt: 1,
                    wire_bits,
                    to,
                    broadcast,
                    server: 0,
                    ending,
                    harm: None,
                };
                self.last_started = Some(Place::Transmitter(station));
                let end = self.now + self.topology.network(station).time_of(wire_bits);
                self.begin_named(Place::Transmitter(station), record, Activity::Send(sending), kind).end = end;
                self.control_ends.insert((end, station));
            }
            Event::State { state, role: None } => {
                self.assume_standby(record);
                self.begin_named(Place::State(station), record, Activity::State, state);
            }
            Event::State { state, role: Some(role) } => {
                let role = self.topology.text(role).and_then(|role| PortRole::named(&role));
                self.begin_named(Place::PortState(station), record, Activity::PortState { role }, state);
            }
            Event::FaultStart { fault } => self.begin(Place::Fault(fault.0), record, Activity::Fault(fault)),
            Event::FaultEnd { fault } => self.end(Place::Fault(fault.0)),
            Event::TokenLost if !holds_token => self.end(Place::Token(station)),
            Event::SwitchOut => self.begin(Place::Bypass(station), record, Activity::Bypassed),
            Event::SwitchIn => self.end(Place::Bypass(station)),
            Event::Note { .. } | Event::BitError { .. } | Event::TokenLost | Event::StrayToken => {}
            Event::Monitor { .. } | Event::Uncopied { .. } => {}
            Event::Request { .. } | Event::Answer { .. } | Event::Timeout { .. } => {}
            Event::TxEnd { .. } if frame.is_some() && self.topology.network(station).profile.switch().is_some() => {
                self.stop_sending(record);
                self.begin_crossing(record);
            }
            Event::TxEnd { .. } | Event::JamEnd | Event::Abort | Event::TxFail => self.stop_sending(record),
            Event::TxAbort => {
                self.stop_sending(record);
                self.end(Place::Token(station));
            }
            Event::AwaitHeader => self.begin(Place::Header(station), record, Activity::AwaitHeader),
            Event::Defer => self.begin(contention, record, Activity::Defer),
            Event::Backoff { slots, .. } => self.begin(contention, record, Activity::Backoff { slots }),
            Event::HoldOff => self.begin(contention, record, Activity::HoldOff),
            // An own station may give up a frame other than its first.
            Event::Drop { reason, unsent } if reason.lost(unsent) == Lost::AtSender => {
                if self.open.get(&contention).is_some_and(|span| span.frame == frame) {
                    self.end(contention);
                }
            }
            Event::TokenCapture(bits) => self.begin(Place::Token(station), record, Activity::HoldToken(bits)),
            Event::Preempt { with } => {
                self.doom(with, Ending::Preempted { by: station });
                self.begin(Place::Token(station), record, Activity::HoldToken(TokenBits::default()));
            }
            Event::TokenRelease(_) => self.end(Place::Token(station)),
            Event::Receive => self.begin_crossing(record),
            Event::Forward { .. } | Event::Enqueue { .. } => self.end_crossing(record),
            Event::Flood { .. } => {
                let crossing = self.open.remove(&Place::Bridge { frame: record.key() });
                crossing.into_iter().for_each(|crossing| self.flooded.note(record.seq(), self.now, crossing));
            }
            Event::Egress { wire_bits } => {
                let end = self.now + self.topology.network(station).time_of(wire_bits);
                let name = record.bpdu().map(|_| "bpdu".into());
                self.ended.push(Span { end, name, ..self.starting(record, Activity::Egress { wire_bits }) });
            }
            Event::Drop { .. } => _ = self.open.remove(&Place::Bridge { frame: record.key() }),
            Event::Arrive { .. } | Event::Deliver | Event::Observe { .. } | Event::Process { .. } => {}
            Event::Discard { .. } | Event::Duplicate | Event::Reach | Event::Learn { .. } => {}
            Event::BpduReady { .. } | Event::BpduHeard { .. } | Event::Root { .. } | Event::TopologyChange { .. } => {}
            Event::Reserve(_) | Event::PriorityRaise(_) | Event::PriorityLower(_) => {}
        }
        let mut ended = std::mem::take(&mut self.ended);
        ended.retain(|span| self.is_sure(span));
        ended
    }

    pub fn token_held_since(&self, station: StationId) -> Option<Time> {
        self.open.get(&Place::Token(station)).map(|span| span.start)
    }

    /// The spans still under way, cut off at the last record. A control frame has its whole length.
    pub fn finish(mut self) -> impl Iterator<Item = Span> {
        self.end_control_frames(Time::MAX);
        self.chosen = false;
        let places: Vec<_> = self.open.keys().copied().collect();
        places.into_iter().for_each(|place| self.end(place));
        std::mem::take(&mut self.ended).into_iter().filter(move |span| self.is_sure(span))
    }

    fn is_sure(&self, span: &Span) -> bool {
        match span.activity {
            Activity::Send(Transmission { ending: Ending::Sent, .. }) if span.frame.is_some() => true,
            Activity::HoldToken(_) | Activity::State => {
                self.coverage.holds_all_of(self.topology.network_of(span.station))
            }
            Activity::Cross { to, .. } => self.coverage.follows_frames_at(to),
            _ => self.coverage.follows_frames_at(span.station),
        }
    }

    fn begin(&mut self, place: Place, record: &Record, activity: Activity) {
        self.end(place);
        self.open.insert(place, self.starting(record, activity));
    }

    fn starting(&self, record: &Record, activity: Activity) -> Span {
        let (station, first_record) = (record.entity(), record.seq());
        let (frame, copy, bpdu) = (record.frame(), record.copy(), record.bpdu());
        let (start, end, chosen) = (self.now, self.now, self.chosen);
        Span { station, start, end, frame, copy, bpdu, activity, name: None, first_record, chosen }
    }

    fn begin_named(&mut self, place: Place, record: &Record, activity: Activity, name: TextId) -> &mut Span {
        self.begin(place, record, activity);
        let span = self.open.get_mut(&place).expect("it has just begun");
        span.name = Some(printable(self.topology, name).into());
        span
    }

    /// The standbys of a settled ring have no record of their first state.
    fn assume_standby(&mut self, record: &Record) {
        let (place, profile) = (Place::State(record.entity()), &self.topology.network(record.entity()).profile);
        let is_settled = !profile.own_stations && profile.maintenance().is_some_and(|it| !it.cold);
        if is_settled && self.now > self.coverage.from && !self.open.contains_key(&place) {
            self.begin(place, record, Activity::State);
            self.open.entry(place).and_modify(|span| (span.start, span.name) = (Time::ZERO, Some("standby".into())));
        }
    }

    /// Ends those that are over by this time.
    fn end_control_frames(&mut self, time: Time) {
        while let Some((end, station)) = self.control_ends.first().copied().filter(|(end, _)| *end <= time) {
            self.control_ends.pop_first();
            // One that was aborted has made way for another signal.
            if let Entry::Occupied(open) = self.open.entry(Place::Transmitter(station))
                && open.get().name.is_some()
                && open.get().end == end
            {
                let mut span = open.remove();
                if let Activity::Send(Transmission { ending, .. }) = &mut span.activity {
                    *ending = if *ending == Ending::Collided { Ending::Spoilt } else { Ending::Sent };
                }
                self.ended.push(span);
            }
        }
    }

    fn end(&mut self, place: Place) {
        if let Some(span) = self.open.remove(&place) {
            let profile = &self.topology.network(span.station).profile;
            let end = match span.activity {
                // An own station may go on waiting with no record. With no slot, a backoff's length is unknown.
                Activity::Backoff { slots } if profile.own_stations && (slots == 0 || !profile.slot.is_zero()) => {
                    self.now.min(span.start + profile.slot * slots)
                }
                _ => self.now,
            };
            self.ended.push(Span { end, chosen: span.chosen || self.chosen, ..span });
        }
    }

    /// Notes how a transmission that is still under way will end.
    fn doom(&mut self, station: StationId, ending: Ending) {
        if let Some(Span { activity: Activity::Send(sending), .. }) = self.open.get_mut(&Place::Transmitter(station)) {
            sending.ending = ending;
        }
    }

    fn stop_sending(&mut self, record: &Record) {
        let station = record.entity();
        let Some(mut span) = self.open.remove(&self.transmitter(record)) else { return };
        if let Activity::Send(sending) = &mut span.activity {
            match record.event() {
                Event::TxEnd { .. } => sending.ending = Ending::Sent,
                Event::TxFail => sending.ending = Ending::Spoilt,
                Event::Abort => sending.ending = Ending::Aborted,
                _ => {}
            }
            if let Some(servers) = self.servers.get_mut(&self.topology.network_of(station)) {
                servers.idle.insert(sending.server);
            }
        }
        // A sender that awaited its header has been silent since.
        let end = self.open.get(&Place::Header(station)).map_or(self.now, |waiting| waiting.start);
        self.ended.push(Span { end, chosen: span.chosen || self.chosen, ..span });
        self.end(Place::Header(station));
    }

    /// Where it leads is taken to be the far port of a bridge with two, until it has got anywhere.
    fn begin_crossing(&mut self, record: &Record) {
        let near = record.entity();
        let to = match self.topology.bridge(near).filter(|_| *record.event() == Event::Receive).map(|it| &it.ports[..])
        {
            Some(&[one, other]) => {
                if one == near {
                    other
                } else {
                    one
                }
            }
            _ => near,
        };
        let in_switch = *record.event() != Event::Receive;
        self.begin(Place::Bridge { frame: record.key() }, record, Activity::Cross { to, in_switch });
    }

    fn end_crossing(&mut self, record: &Record) {
        let own = self.open.remove(&Place::Bridge { frame: record.key() });
        if let Some(span) = own.or_else(|| self.flooded.parent(record.cause()).cloned()) {
            let in_switch = matches!(record.event(), Event::Enqueue { .. });
            let (activity, chosen) = (Activity::Cross { to: record.entity(), in_switch }, span.chosen || self.chosen);
            self.ended.push(Span { end: self.now, activity, chosen, ..span });
        }
    }

    fn transmitter(&self, record: &Record) -> Place {
        match self.topology.network(record.entity()).profile.has_servers() && record.bpdu().is_none() {
            true => Place::Server { frame: record.key() },
            false => Place::Transmitter(record.entity()),
        }
    }

    fn take_server(&mut self, station: StationId) -> u32 {
        if !self.topology.network(station).profile.has_servers() {
            return 0;
        }
        let servers = self.servers.entry(self.topology.network_of(station)).or_default();
        servers.idle.pop_first().unwrap_or_else(|| {
            servers.count += 1;
            servers.count - 1
        })
    }
}
