//! The protocol invariants, applied to a stream of records.
//!
//! They are written from the protocols' rules and share no logic with the simulated protocols. They
//! hold to the picosecond, and they cut both ways: a record that comes when it should not is a
//! violation, and so is one that does not come when it should.
//!
//! ```
//! use lansim::trace::check::Checker;
//! use lansim::{Model, Simulation};
//!
//! let model: Model = r#"
//!     run.frames = 1000
//!     network.lan = { kind = "csma-cd", stations = 10 }
//!     traffic.data = { load = 0.6, size = "500 B" }
//! "#
//! .parse()?;
//! let mut simulation = Simulation::new(&model)?;
//! let mut checker = Checker::new(simulation.topology());
//! while let Some(record) = simulation.step()? {
//!     checker.check(&record)?;
//! }
//! checker.finish(simulation.now(), simulation.frames_held())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod addressing;
mod bridging;
mod broadcast;
pub(crate) mod bus;
pub(crate) mod course;
pub(crate) mod faults;
mod frames;
pub(crate) mod general;
pub(crate) mod invariants;
mod queueing;
mod replies;
pub(crate) mod ring;
mod routes;
mod rule;
pub(crate) mod state;
pub(crate) mod tracked;
mod violation;

use bridging::Bridging;
use faults::Schedule;
use general::General;
use invariants::{Invariants, OwnRules};
use replies::Replies;
pub use rule::Rule;
use state::{RunState, Watch, report};
use tracked::Stage;
use violation::History;
pub use violation::Violation;

use crate::kernel::Time;
use crate::methods::method;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::{DropReason, Event, Record};

/// Follows a run record by record, and says when one breaks a rule.
///
/// Its memory grows with the frames under way, not with the length of the run.
#[derive(Clone)]
pub struct Checker {
    run: RunState,
    networks: Vec<Box<dyn Invariants>>,
    /// By network.
    own_rules: Vec<Option<Box<dyn OwnRules>>>,
    history: History,
    next_seq: u64,
    /// The frame that the last record brought to a station which must refuse it.
    refusal: Option<Refusal>,
    /// If any network is fallible.
    schedule: Option<Box<Schedule>>,
    /// If any traffic has them.
    replies: Option<Box<Replies>>,
    /// If any network floods, or any bridge is a gateway.
    bridging: Option<Box<Bridging>>,
}

#[derive(Clone, Copy)]
struct Refusal {
    station: StationId,
    frame: u64,
    reason: DropReason,
}

/// Whether it is a station's or an application's own word, which no rule concerns.
fn is_remark(record: &Record) -> bool {
    matches!(record.event(), Event::Note { .. } | Event::State { .. })
}

impl Checker {
    /// A checker for one run, from its first record.
    ///
    /// A network with stations of a program's own is held to the rules of its medium alone, whatever its kind.
    pub fn new(topology: &Topology) -> Self {
        Self::with(RunState::new(topology, false))
    }

    /// A checker that holds a program's own stations to the rules of their network's kind, as it does ours.
    pub(crate) fn strict(topology: &Topology) -> Self {
        Self::with(RunState::new(topology, true))
    }

    fn with(run: RunState) -> Self {
        let rules = |network: &Network| -> Box<dyn Invariants> {
            match network.profile.own_stations && !run.is_strict {
                true => Box::new(General::new(&run.topology, network)),
                false => method::of(network).invariants(&run.topology, network),
            }
        };
        let networks = run.topology.model().networks.iter().map(rules).collect();
        let model = run.topology.model();
        let own_rules = |network: &Network| {
            let protocol = method::protocol(network).filter(|_| network.profile.keeps_rules || run.is_strict)?;
            protocol.rules(&run.topology, network)
        };
        let own_rules = model.networks.iter().map(own_rules).collect();
        let schedule = model.networks.iter().any(|it| it.profile.fallible).then(|| Box::new(Schedule::new(model)));
        let replies = model.traffic.iter().any(|traffic| traffic.replies.is_some()).then(Box::default);
        let (bridging, history) = (Bridging::of(&run.topology).map(Box::new), History::default());
        Self { run, networks, own_rules, history, next_seq: 0, refusal: None, schedule, replies, bridging }
    }

    /// Lets a rule be broken from now on, for logic that departs from the standard on purpose.
    pub fn waive(&mut self, rule: Rule) {
        self.run.waived.push(rule);
    }

    /// Takes the next record.
    ///
    /// After a violation it goes on from what the records say happened, so later violations may be
    /// mere consequences of the first.
    pub fn check(&mut self, record: &Record) -> Result<(), Violation> {
        self.history.push(*record);
        self.check_refusal_follows(record);
        self.check_stamp(record);
        self.take(record, record.seq());
        self.verdict()
    }

    /// Takes a record that is not in the run, for what a station did without saying so. Its number and
    /// its cause count for nothing. If it breaks a rule, the next verdict says so, and blames the record before.
    pub(crate) fn assume(&mut self, record: &Record) {
        self.take(record, self.next_seq.saturating_sub(1));
    }

    fn take(&mut self, record: &Record, blame: u64) {
        self.advance_to(record.time());
        self.run.blame = blame;
        if !record.is_of(&self.run.topology) {
            return self.run.report(Rule::State, format!("record {} is not of this model", record.seq()));
        }
        let Some(bridging) = &mut self.bridging else { return self.take_hop(record, record) };
        let Some(hop) = bridging.before(&mut self.run, record) else {
            self.take_for_replies(record);
            return;
        };
        self.take_hop(&hop, record);
        self.bridging.iter_mut().for_each(|bridging| bridging.after(&mut self.run, &hop));
    }

    /// To the rules of one network, a copy or a BPDU is a frame like any other. `hop` is the `record` in those terms.
    #[inline]
    fn take_hop(&mut self, hop: &Record, record: &Record) {
        if let Some(rules) = &mut self.own_rules[self.run.topology.network_of(hop.entity()).index()] {
            rules.record(&mut self.run, hop);
        }
        if !(self.take_under_faults(hop) || is_remark(hop) || self.take_for_replies(record)) {
            self.apply(hop);
        }
    }

    /// Says whether the record concerns replies alone.
    fn take_for_replies(&mut self, record: &Record) -> bool {
        self.replies.as_mut().is_some_and(|replies| replies.record(&mut self.run, record))
    }

    /// Says whether the record concerns faults alone.
    fn take_under_faults(&mut self, record: &Record) -> bool {
        let (Some(schedule), run) = (&mut self.schedule, &mut self.run) else { return false };
        let edge = if is_remark(record) { None } else { schedule.record(run, record) };
        if let Some((fault, turn)) = edge {
            let mut networks: Vec<_> = fault.stations.iter().map(|station| run.topology.network_of(*station)).collect();
            networks.dedup();
            for network in networks {
                self.networks[network.index()].advance(run);
                self.networks[network.index()].fault(run, &fault, turn);
                if let Some(rules) = &mut self.own_rules[network.index()] {
                    rules.fault(run, &fault, turn);
                }
            }
        }
        run.check_is_on(record);
        if let Event::State { .. } | Event::BitError { .. } = record.event() {
            let rules = &mut self.networks[run.topology.network_of(record.entity()).index()];
            rules.advance(run);
            rules.notice(run, record);
        }
        matches!(record.event(), Event::FaultStart { .. } | Event::FaultEnd { .. } | Event::BitError { .. })
    }

    /// Ends a run that stopped at `now`, with `frames_held` frames still in its processes.
    pub fn finish(&mut self, now: Time, frames_held: u64) -> Result<(), Violation> {
        self.advance_to(now);
        self.run.blame = self.next_seq.saturating_sub(1);
        self.bridging.iter_mut().for_each(|bridging| bridging.finish(&mut self.run));
        let under_way = self.under_way();
        if frames_held != under_way {
            let message =
                format!("the run ends holding {frames_held} frames, but its records leave {under_way} under way");
            self.run.report(Rule::Conservation, message);
        }
        self.verdict()
    }

    /// How many frames the records so far have generated, and how many of them are still under way.
    #[cfg(feature = "cli")]
    pub(crate) fn frame_counts(&self) -> (u64, u64) {
        (self.run.generated, self.under_way())
    }

    fn under_way(&self) -> u64 {
        self.bridging.as_ref().map_or(self.run.frames.len() as u64, |bridging| bridging.under_way(&self.run))
    }

    fn verdict(&mut self) -> Result<(), Violation> {
        let Some(finding) = self.run.finding.take() else { return Ok(()) };
        Err(Violation::new(finding, &self.history, &self.run.topology))
    }

    fn check_stamp(&mut self, record: &Record) {
        let (run, seq, expected) = (&mut self.run, record.seq(), self.next_seq);
        run.blame = seq;
        self.next_seq = seq.saturating_add(1);
        if seq != expected {
            let fault = match seq.checked_sub(expected) {
                None => format!("record {seq} is repeated or out of place: record {expected} should come next"),
                Some(1) => format!("record {expected} is missing"),
                Some(_) => format!("records {expected} to {} are missing", seq - 1),
            };
            // Whatever else seems wrong follows from this.
            run.finding.take_if(|_| !run.waived.contains(&Rule::Numbering));
            run.report(Rule::Numbering, fault);
        }
        if record.time() < run.now {
            run.report(Rule::TimeOrder, format!("time steps back from {} to {}", run.now, record.time()));
        }
        if let Some(cause) = record.cause().filter(|cause| *cause >= seq) {
            run.report(Rule::Cause, format!("record {seq} gives record {cause} as its cause, which is not before it"));
        }
    }

    /// Moves the clock, and looks into every deadline that it passes.
    fn advance_to(&mut self, time: Time) {
        if let Some(bridging) = self.bridging.as_mut().filter(|_| time > self.run.now) {
            bridging.end_instant(&mut self.run, time);
        }
        self.run.now = self.run.now.max(time);
        if let Some(schedule) = &mut self.schedule {
            schedule.overdue(&mut self.run);
        }
        if let Some(replies) = &mut self.replies {
            replies.overdue(&mut self.run);
        }
        while let Some(alarm) = self.run.next_alarm() {
            self.run.blame = alarm.blame;
            match alarm.watch {
                Watch::Frame(number) => {
                    // Only a garbled or damaged frame is overdue there, and its network knows whether it is.
                    let receiver = self.run.frames.get(&number).map(|frame| frame.receiver);
                    if let Some(receiver) = receiver.filter(|receiver| self.run.delivers_by_hand(*receiver)) {
                        self.networks[self.run.topology.network_of(receiver).index()].advance(&mut self.run);
                    }
                    self.run.frame_overdue(number, alarm.due);
                }
                Watch::Station(station) => {
                    let network = self.run.topology.network_of(station);
                    self.networks[network.index()].overdue(&mut self.run, station, alarm.due);
                    if let Some(rules) = &mut self.own_rules[network.index()] {
                        rules.overdue(&mut self.run, station, alarm.due);
                    }
                }
            }
        }
    }

    fn apply(&mut self, record: &Record) {
        let run = &mut self.run;
        let rules = &mut self.networks[run.topology.network_of(record.entity()).index()];
        rules.advance(run);
        let newcomer = match *record.event() {
            Event::Arrive { .. } => run.generate(record),
            Event::Forward { .. } => run.forward(record),
            Event::Drop { .. } if rules.claims(record) => return rules.record(run, record),
            Event::Drop { reason: DropReason::Blocked | DropReason::Expired, unsent: true }
                if let Some(key) = record.key()
                    && run.frames.get(&key).is_some_and(|frame| matches!(frame.stage, Stage::Waiting(_))) =>
            {
                run.discard(key);
                return rules.joined(run, record.entity());
            }
            Event::Deliver | Event::Receive => return self.receive(record),
            Event::Drop { reason, unsent } if reason.lost(unsent) == Lost::AtReceiver => return self.receive(record),
            Event::Drop { reason, unsent } if reason.lost(unsent) == Lost::OnArrival || self.refusal.is_some() => {
                return self.refuse(record, reason);
            }
            _ => return rules.record(run, record),
        };
        let (station, Some(frame)) = (record.entity(), newcomer) else { return };
        let starting = rules.starting(run, station);
        if run.is_oversize(frame) {
            self.refusal = Some(Refusal { station, frame, reason: DropReason::Oversize });
        } else if run.refuses_as_off(station) {
            self.refusal = Some(Refusal { station, frame, reason: DropReason::Off });
        } else if run.is_full(station, starting) {
            self.refusal = Some(Refusal { station, frame, reason: DropReason::Buffer });
        } else {
            run.enqueue(frame);
            rules.joined(run, station);
        }
    }

    fn receive(&mut self, record: &Record) {
        if let Some(frame) = record.key().filter(|_| self.schedule.is_some()) {
            self.networks[self.run.topology.network_of(record.entity()).index()].lands(&mut self.run, frame);
        }
        self.run.receive(record);
    }

    fn check_refusal_follows(&mut self, record: &Record) {
        let Some(Refusal { station, frame, reason }) = self.refusal.filter(|_| !is_remark(record)) else { return };
        let follows = (record.entity(), record.key(), record.time()) == (station, Some(frame), self.run.now);
        let refuses = Event::Drop { reason, unsent: reason == DropReason::Off };
        if follows && record.as_hop().is_some_and(|hop| *hop.event() == refuses) {
            return;
        }
        self.refusal = None;
        match reason {
            DropReason::Oversize => {
                report!(self.run, FrameSize, station, "does not refuse frame {frame}, which exceeds max_frame")
            }
            DropReason::Off => report!(self.run, Off, station, "does not refuse frame {frame}, though it is off"),
            _ => report!(self.run, Room, station, "does not refuse frame {frame}, though its buffer is full"),
        }
        self.run.enqueue(frame);
        self.networks[self.run.topology.network_of(station).index()].joined(&mut self.run, station);
    }

    fn refuse(&mut self, record: &Record, reason: DropReason) {
        if let Some(refusal) = self.refusal.take() {
            return self.run.discard(refusal.frame);
        }
        let (station, Some((frame, _))) = (record.entity(), self.run.held(record)) else { return };
        match reason {
            DropReason::Oversize => {
                report!(self.run, FrameSize, station, "refuses frame {frame}, which is not too long for it")
            }
            _ => report!(self.run, Room, station, "drops frame {frame}, for which it has room"),
        }
        self.run.discard(frame);
    }
}

#[cfg(test)]
mod tests;
