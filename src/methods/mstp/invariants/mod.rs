//! MS/TP's invariants. They judge by the frames on the wire, and share nothing with the stations but their keys.
//!
//! A frame's form is always judged. Turns and visits are judged while the trunk is *settled*: it has one token at most,
//! and every station that is on hears every frame. Stations may come and go meanwhile. After any other fault the trunk
//! counts as settled again once it has been calm for long enough that no station can still be within a false frame.

mod turn;
mod visit;
mod wire;

use turn::{LastFrame, Member, Right, Turn, turns};
use visit::{Memory, Visit};
use wire::{EVERYONE, Fields, POLL, POLL_REPLY, POSTPONED, TEST_RESPONSE, TOKEN};

use super::keys::{NO_TOKEN, OCTET_BITS, SLOT, Settings, Trunk};
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::records::drop_reason::Lost;
use crate::records::{Event, Record};
use crate::trace::check::faults::Turn as FaultTurn;
use crate::trace::check::invariants::OwnRules;
use crate::trace::check::state::{RunState, Watch, report, require};

/// More than the longest frame that a false header can announce.
const CALM_OCTETS: u64 = 2000;

#[derive(Clone)]
pub struct Rules {
    members: Vec<Member>,
    /// By station.
    memories: Vec<Memory>,
    /// By station: the frames that wait, and since when there have been any.
    waiting: Vec<(u64, Time)>,
    visit: Visit,
    last: Option<LastFrame>,
    /// Whether the settings let it settle at all.
    can_settle: bool,
    /// `None` while it is settled.
    calm: Option<Calm>,
    /// Those in force, but for `off` and `unplug`.
    faults: u32,
    /// Those that a fault has struck, and that are yet to go as noise.
    lost_tokens: u32,
    span: Duration,
}

#[derive(Clone, Copy)]
struct Calm {
    since: Time,
    octets: u64,
}

/// Whether each answer comes before any timeout, each timeout before a new token, and no two stations answer at once.
fn can_settle(stations: &[Settings], network: &Network) -> bool {
    let way = network.time_of(OCTET_BITS) + network.span() * 2;
    let suits = |master: &Settings, other: &Settings| {
        master.address != other.address
            && (!other.is_master || other.response_time() + way <= master.usage_timeout)
            && other.response_time().max(other.postpone_after) + way <= master.reply_timeout
    };
    let fits = |(index, one): (usize, &Settings)| {
        let mut others = stations.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, other)| other);
        match one.is_master {
            true => {
                one.max_master > 0
                    && one.longest_usage_wait().max(one.reply_timeout) + way < NO_TOKEN
                    && others.all(|other| suits(one, other))
            }
            false => others.all(|other| other.address != one.address),
        }
    };
    way < SLOT && stations.iter().enumerate().all(fits)
}

impl Rules {
    pub fn new(trunk: &Trunk, network: &Network) -> Self {
        let member =
            |(id, settings): (StationId, &Settings)| Member { id, settings: *settings, on_since: Some(Time::ZERO) };
        let can_settle = can_settle(&trunk.0, network);
        Self {
            members: network.members().zip(&trunk.0).map(member).collect(),
            memories: vec![Memory::Newcomer; trunk.0.len()],
            waiting: vec![Default::default(); trunk.0.len()],
            visit: Visit::default(),
            last: None,
            can_settle,
            calm: (!can_settle).then_some(Calm { since: Time::ZERO, octets: 0 }),
            faults: 0,
            lost_tokens: 0,
            span: network.span(),
        }
    }

    fn index(&self, station: StationId) -> usize {
        (station.0 - self.members[0].id.0) as usize
    }

    fn disturb(&mut self, now: Time) {
        self.calm = Some(Calm { since: now, octets: 0 });
    }

    fn start(&mut self, run: &mut RunState, record: &Record, octets: &[u8], wire_bits: u64) {
        let (station, sender, now) = (record.entity(), self.index(record.entity()), run.now);
        let fields = match wire::read(octets) {
            Ok(fields) => fields,
            Err(fault) => {
                self.disturb(now);
                return report!(run, MstpFrame, station, "sends a frame with {fault}");
            }
        };
        self.check_form(run, record, fields);
        let asked = self
            .last
            .filter(|last| last.fields.to == fields.from && (last.fields.is_request() || last.fields.code == POLL));
        let end = now + run.topology.network(station).time_of(wire_bits);
        let frame = LastFrame { sender, start: now, end, fields, answers: asked.map(|last| last.start) };
        match self.calm {
            None => self.check_turn(run, frame),
            Some(calm) => self.await_calm(calm, frame, octets.len() as u64),
        }
        self.last = Some(frame);
        self.watch(run);
    }

    fn check_form(&self, run: &mut RunState, record: &Record, Fields { code, to, from, data_octets }: Fields) {
        let (station, own) = (record.entity(), &self.members[self.index(record.entity())].settings);
        require!(run, from == own.address, MstpFrame, station, "sends as address {from}, but has {}", own.address);
        let may_send = own.is_master || matches!(code, TEST_RESPONSE | 6 | 33);
        require!(run, may_send, MstpFrame, station, "is a slave, but sends a frame of type {code}");
        if code == POLL {
            let is_another = to != from && to <= own.max_master;
            require!(run, is_another, MstpFrame, station, "polls address {to}, which is its own or above `max_master`");
        }
        let Event::TxStart { to: receiver, broadcast, .. } = *record.event() else {
            let is_control = matches!(code, TOKEN | POLL | POLL_REPLY | TEST_RESPONSE | POSTPONED);
            return require!(run, is_control, MstpFrame, station, "sends a control frame of type {code}");
        };
        let address =
            self.members.get(receiver.0.wrapping_sub(self.members[0].id.0) as usize).map(|it| it.settings.address);
        let address = if broadcast { Some(EVERYONE) } else { address };
        require!(
            run,
            Some(to) == address,
            MstpFrame,
            station,
            "sends its frame to address {to}, which is not its receiver's"
        );
        let overhead = run.topology.network(station).overhead;
        let whole = record.key().filter(|_| record.fragment().is_none()).and_then(|number| run.frames.get(&number));
        let size = whole.map_or(data_octets as u64, |frame| (frame.bits + overhead).div_ceil(8));
        let is_it = data_octets as u64 == size && data_octets > 0;
        require!(run, is_it, MstpFrame, station, "sends {data_octets} octets of data for a frame of {size}");
    }

    fn check_turn(&mut self, run: &mut RunState, frame: LastFrame) {
        let (LastFrame { sender, start: now, fields, .. }, station) = (frame, self.members[frame.sender].id);
        let turns = turns(&self.members, &run.topology, self.last);
        let Some(&Turn { right, earliest, latest, .. }) = turns.iter().find(|turn| turn.station == sender) else {
            // Two that were switched on at different times may make a token before either hears the other.
            let octet = run.topology.network(station).time_of(OCTET_BITS);
            let is_tie =
                self.last.is_some_and(|last| last.fields.code == POLL && now <= last.start + octet + self.span);
            let has_waited = self.members[sender].on_since.is_some_and(|since| now >= since + NO_TOKEN);
            if !(is_tie && has_waited && fields.code == POLL && !run.topology.model().faults.is_empty()) {
                let whose = turns
                    .first()
                    .map(|turn| format!("that of {} {}", run.name(self.members[turn.station].id), turn.right.words()));
                report!(run, MstpTurn, station, "sends out of turn: it is {}", whose.as_deref().unwrap_or("nobody's"));
            }
            return self.disturb(now);
        };
        let is_on_time = (if fields.code == POSTPONED { latest } else { earliest }..=latest).contains(&now);
        let due = if now < earliest && fields.code != POSTPONED { earliest } else { latest };
        require!(run, is_on_time, MstpTurn, station, "sends at {now}, but its turn {} is at {due}", right.words());
        let asker = self.last.map_or(EVERYONE, |last| last.fields.from);
        let verdict = match right {
            Right::Poll if (fields.code, fields.to) == (POLL_REPLY, asker) => Ok(()),
            Right::Request if matches!(fields.code, 6 | 33 | POSTPONED) && fields.to == asker => Ok(()),
            Right::Poll | Right::Request => Err(format!("an answer for address {asker}")),
            _ => {
                let decided =
                    if let Right::Token(heard) = right { heard } else { self.last.map_or(now, |last| last.end) };
                let has_frame = matches!(self.waiting[sender], (1.., since) if since < decided);
                self.visit.take(
                    (right, asker),
                    fields,
                    (&self.members[sender].settings, &mut self.memories[sender]),
                    has_frame,
                )
            }
        };
        if let Err(due) = verdict {
            let Fields { code, to, .. } = fields;
            report!(run, MstpVisit, station, "sends a frame of type {code} to address {to}, but should send {due}");
            self.disturb(now);
        }
    }

    fn await_calm(&mut self, calm: Calm, frame: LastFrame, octets: u64) {
        if self.faults > 0 || self.last.is_some_and(|last| frame.start <= last.end + self.span) {
            return self.disturb(frame.end);
        }
        self.calm = Some(Calm { octets: calm.octets + octets, ..calm });
        // Only a token that follows its sender's own token tells nothing of whether it is a repeat.
        let is_first_pass = frame.fields.code == TOKEN
            && self.last.is_some_and(|last| last.fields.code == TOKEN && last.fields.to == frame.fields.from);
        if self.can_settle && is_first_pass && calm.octets >= CALM_OCTETS && frame.start >= calm.since + NO_TOKEN * 2 {
            (self.calm, self.visit) = (None, Visit::after_token(frame.fields.to));
            self.memories.fill(Memory::Unknown);
        }
    }

    /// The turn that must be taken, unless an earlier one is.
    fn binding_turn(&self, run: &RunState) -> Option<Turn> {
        turns(&self.members, &run.topology, self.last).pop().filter(|turn| self.calm.is_none() && !turn.is_optional)
    }

    fn watch(&self, run: &mut RunState) {
        if let Some(turn) = self.binding_turn(run) {
            run.set_alarm(turn.latest, Watch::Station(self.members[turn.station].id));
        }
    }

    fn count(&mut self, station: StationId, change: i64, now: Time) {
        let index = self.index(station);
        let (frames, since) = &mut self.waiting[index];
        *since = if *frames == 0 { now } else { *since };
        *frames = frames.saturating_add_signed(change);
    }
}

impl OwnRules for Rules {
    fn record(&mut self, run: &mut RunState, record: &Record) {
        let (station, now) = (record.entity(), run.now);
        match *record.event() {
            Event::Control { .. } if run.is_jam(record) && self.lost_tokens > 0 => {
                self.lost_tokens -= 1;
                self.disturb(now);
            }
            Event::Control { wire_bits, bytes, .. } | Event::TxStart { wire_bits, bytes, .. } => {
                let octets = bytes.and_then(|bytes| run.topology.bytes(bytes)).unwrap_or_default();
                self.start(run, record, &octets, wire_bits);
            }
            Event::Arrive { .. } | Event::Forward { .. } => self.count(station, 1, now),
            Event::TxEnd { more: false, .. } => self.count(station, -1, now),
            Event::Drop { reason, unsent } if reason.lost(unsent) != Lost::AtReceiver => self.count(station, -1, now),
            Event::Abort | Event::BitError { .. } => self.disturb(now),
            Event::State { .. } if self.last.is_none() => self.watch(run),
            _ => {}
        }
    }

    fn fault(&mut self, run: &mut RunState, fault: &Fault, turn: FaultTurn) {
        let now = run.now;
        if !matches!(fault.kind, FaultKind::Off | FaultKind::Unplug) {
            if !fault.kind.strikes_once() {
                self.faults = if turn == FaultTurn::Starts { self.faults + 1 } else { self.faults.saturating_sub(1) };
            }
            self.lost_tokens += u32::from(fault.kind == FaultKind::LoseToken && turn == FaultTurn::Strikes);
            if !fault.kind.strikes_once() || turn == FaultTurn::Strikes {
                self.disturb(now);
            }
            return;
        }
        let mut has_newcomer = false;
        for (member, memory) in self.members.iter_mut().zip(&mut self.memories).filter(|(it, _)| fault.concerns(it.id))
        {
            if run.is_absent(member.id) {
                (member.on_since, *memory) = (None, Memory::Newcomer);
            } else {
                (member.on_since, has_newcomer) = (member.on_since.or(Some(now)), true);
            }
        }
        // One that comes on within a frame's data may find a preamble there.
        if has_newcomer && self.last.is_some_and(|last| last.fields.data_octets > 0 && now < last.end + self.span) {
            self.disturb(now);
        }
        self.watch(run);
    }

    fn overdue(&mut self, run: &mut RunState, station: StationId, due: Time) {
        if let Some(turn) =
            self.binding_turn(run).filter(|it| it.latest == due && self.members[it.station].id == station)
        {
            report!(run, MstpTurn, station, "lets its turn {} go by, at {due}", turn.right.words());
            self.disturb(due);
        }
    }
}
