//! Gathering all that happened in one stretch of a log.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fates::{Fate, Fates};
use super::line_signals::LineSpans;
use super::tokens::{Tokens, Walk};
use crate::kernel::{Duration, Time};
use crate::model::contents::Content;
use crate::model::fault::Fault;
use crate::model::{StationId, Topology};
use crate::net::medium::ring::RingPath;
use crate::records::{Event, Record};
use crate::trace::export::activity::{Activity, Span};
use crate::trace::export::queues::{Queue, Queues};
use crate::trace::export::spans::Spans;
use crate::trace::log::{Coverage, Reader};
use crate::trace::why::{Explainer, Story};
use crate::trace::wire::Circuit;
use crate::{Error, Result};

/// Which records to take: the first `limit` from `from` to `until`.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub from: Time,
    pub until: Time,
    pub limit: usize,
}

/// A stretch of a log, with what reaches into it from before and after.
pub(crate) struct Window {
    pub(super) topology: Arc<Topology>,
    pub(super) from: Time,
    pub(super) until: Time,
    /// Each record, with its station's queue just after it.
    pub(super) moments: Vec<(Record, Queue)>,
    /// Their texts and bytes, which would be forgotten as the rest of the log is read.
    contents: Vec<Content>,
    pub(super) queues_before: Queues,
    pub(super) spans: Vec<Span>,
    /// Whether the spans lack the signals that make no records, for there being too many.
    pub(super) lacks_line_signals: bool,
    pub(super) walks: Vec<Walk>,
    /// By the record that starts a transmission: the pre-empted stations that then delay its header.
    pub(super) delayed: BTreeMap<u64, Vec<StationId>>,
    /// By the same record.
    pub(super) fates: BTreeMap<u64, Fate>,
    /// By station, each time that the walk which leaves it changes, and to what. Of those before the window, the last.
    pub(super) walk_changes: BTreeMap<StationId, Vec<(Time, Duration)>>,
    pub(super) stories: Vec<Story>,
    pub(super) rings: Vec<Option<RingPath>>,
    pub(super) log: Log,
    coverage: Coverage,
}

/// What lies around the window.
#[derive(Default)]
pub(super) struct Log {
    pub is_slice: bool,
    pub records: u64,
    pub end: Time,
    /// When the first record after the window comes.
    pub next: Option<Time>,
}

struct Gatherer<'a> {
    window: Window,
    limit: usize,
    spans: Spans<'a>,
    line_spans: LineSpans,
    tokens: Tokens,
    fates: Fates,
    queues: Queues,
    explainer: Explainer,
    /// Stations that were pre-empted and have not sent a frame since.
    preempted: BTreeSet<StationId>,
    /// Those that can be clicked. An overloaded network holds millions more.
    frames: FxHashSet<u64>,
}

impl Window {
    /// Reads the records to their end, to finish the frames' stories and to say what is left out.
    pub fn gather(log: &mut Reader, choice: Choice) -> Result<Self> {
        let (topology, slice) = (&log.topology().clone(), log.slice());
        let choice = Choice { from: choice.from.max(log.start()), ..choice };
        let mut gatherer = Gatherer {
            window: Self::empty(log, choice),
            limit: choice.limit,
            spans: Spans::new(topology, slice),
            line_spans: LineSpans::new(topology, slice),
            tokens: Tokens::new(topology, slice),
            fates: Fates::new(topology, slice),
            queues: Queues::new(topology),
            explainer: Explainer::of_window(topology, choice.from, choice.until).within(slice),
            preempted: BTreeSet::new(),
            frames: FxHashSet::default(),
        };
        let cold =
            topology.model().networks.iter().filter(|network| network.profile.maintenance().is_some_and(|it| it.cold));
        cold.flat_map(|network| network.members()).for_each(|station| gatherer.note_walk(station, Time::ZERO));
        for record in log.with_lead_in() {
            gatherer.observe(&record?);
        }
        let window = gatherer.finish();
        if window.moments.is_empty() { Err(window.nothing_to_draw()) } else { Ok(window) }
    }

    fn empty(log: &Reader, Choice { from, until, .. }: Choice) -> Self {
        let topology = log.topology();
        let networks = topology.model().networks.iter();
        Self {
            topology: topology.clone(),
            from,
            until,
            moments: Vec::new(),
            contents: Vec::new(),
            queues_before: Queues::new(topology),
            spans: Vec::new(),
            lacks_line_signals: false,
            walks: Vec::new(),
            delayed: BTreeMap::new(),
            fates: BTreeMap::new(),
            walk_changes: BTreeMap::new(),
            stories: Vec::new(),
            rings: networks.map(|network| RingPath::of(topology, network)).collect(),
            log: Log { is_slice: log.slice().is_some(), ..Log::default() },
            coverage: Coverage::new(topology, log.slice()),
        }
    }

    /// Those in force at some time in it.
    pub(super) fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.spans.iter().filter_map(|span| match span.activity {
            Activity::Fault(fault) => Some(&**self.topology.model().faults.get(fault)?),
            _ => None,
        })
    }

    fn nothing_to_draw(&self) -> Error {
        let error = Error::new("the window holds no record");
        match self.log.next {
            _ if self.log.records == 0 => Error::new("the log holds no record"),
            Some(next) => error.with_help(format!("the next record is at {next}; give a later --until")),
            None => error.with_help(format!("the log ends at {}; give an earlier --from", self.log.end)),
        }
    }

    /// How long a signal, and the gap behind it, stay on a station's network after it stops.
    fn lingering(&self, station: StationId) -> Duration {
        let network = self.topology.network(station);
        match (network.cable(), &self.rings[self.topology.network_of(station).index()]) {
            (_, Some(ring)) => ring.latency(),
            (Some(cable), None) => {
                Duration::from_ps(cable.delay.ceil().to_integer())
                    + cable.stubs.longest_two()
                    + network.profile.interframe_gap
            }
            (None, None) => Duration::ZERO,
        }
    }

    fn keep_walk(&mut self, walk: Walk) {
        let is_known = self.coverage.holds_all_of(self.topology.network_of(walk.station));
        if walk.start > walk.end {
            let before = self.walks.iter_mut().rfind(|before| before.end == walk.start);
            before.into_iter().for_each(|before| before.end = walk.end);
        } else if is_known && walk.start <= self.until && walk.end >= self.from {
            self.walks.push(walk.since(self.from));
        }
    }

    /// Gives the span's frame, if it reaches into the window.
    fn keep_span(&mut self, span: Span, fates: &mut Fates) -> Option<u64> {
        let lingering = self.lingering(span.station);
        let reaches = span.start <= self.until && span.end + lingering >= self.from;
        let frame = span.frame.filter(|_| reaches);
        if reaches {
            fates.follow(&self.topology, &span, lingering);
            self.spans.push(span);
        } else {
            self.delayed.remove(&span.first_record);
        }
        frame
    }
}

impl Gatherer<'_> {
    fn observe(&mut self, record: &Record) {
        self.place(record);
        if self.window.log.next.is_none() {
            self.line_spans.advance(&self.window.topology, record.time(), self.window.from);
            self.line_spans.observe(&self.window.topology, record);
        }
        self.note_preemption(record);
        for span in self.spans.observe(record, true) {
            self.frames.extend(self.window.keep_span(span, &mut self.fates));
        }
        self.fates.observe(&self.window.topology, record);
        self.tokens.observe(&self.window.topology, record).for_each(|walk| self.window.keep_walk(walk));
        if Circuit::heeds(record.event()) && self.window.log.next.is_none() {
            self.note_walk(record.entity(), record.time());
        }
        if !self.explainer.is_done() {
            let story = self.explainer.observe(record);
            self.window.stories.extend(story.filter(|story| self.frames.contains(&story.frame())));
        }
    }

    /// Puts a record before, in or after the window.
    fn place(&mut self, record: &Record) {
        let (window, now) = (&mut self.window, record.time());
        window.log.records += u64::from(now >= window.coverage.from);
        window.log.end = window.log.end.max(now);
        if window.log.next.is_some() {
            return;
        }
        if now > window.until || window.moments.len() >= self.limit {
            if let Some((last, _)) = window.moments.last().filter(|_| now <= window.until) {
                window.until = last.time();
            }
            window.log.next = Some(now);
            self.explainer.close_window();
        } else if now < window.from && window.moments.is_empty() {
            window.queues_before.observe(record);
            self.queues.observe(record);
        } else {
            window.moments.push((*record, self.queues.observe(record)));
            window.contents.extend(record.contents(&window.topology));
            self.frames.extend(record.frame());
        }
    }

    fn note_walk(&mut self, station: StationId, now: Time) {
        let Some(circuit) = self.tokens.circuit(self.window.topology.network_of(station).index()) else { return };
        let is_early = now + self.window.lingering(station) < self.window.from;
        let changes = self.window.walk_changes.entry(station).or_default();
        changes.pop_if(|_| is_early);
        changes.push((now, circuit.hop_from(station).1));
    }

    fn note_preemption(&mut self, record: &Record) {
        match *record.event() {
            Event::Preempt { with } => drop(self.preempted.insert(with)),
            Event::TxEnd { .. } => drop(self.preempted.remove(&record.entity())),
            Event::TxStart { .. } if !self.preempted.is_empty() && self.window.log.next.is_none() => {
                let network = self.window.topology.network(record.entity());
                let on_ring = self.preempted.range(network.first_station..network.station(network.station_count()));
                self.window.delayed.insert(record.seq(), on_ring.copied().collect());
            }
            _ => {}
        }
    }

    fn finish(self) -> Window {
        let Self { mut window, spans, mut line_spans, tokens, mut fates, explainer, mut frames, .. } = self;
        window.until = window.until.min(window.log.end);
        for span in spans.finish() {
            frames.extend(window.keep_span(span, &mut fates));
        }
        line_spans.advance(&window.topology, window.until + Duration::from_ps(1), window.from);
        let line_spans = line_spans.finish(&window.topology, window.until);
        window.lacks_line_signals = line_spans.is_none();
        window.spans.extend(line_spans.into_iter().flatten());
        window.fates = fates.finish(&window.topology);
        tokens.finish(window.log.end).for_each(|walk| window.keep_walk(walk));
        window.stories.extend(explainer.finish().into_iter().filter(|story| frames.contains(&story.frame())));
        window
    }
}
