//! A ring of our stations on which things can go wrong.
//!
//! The strict rules hold while it is healthy. From a fault's edge, or a step of maintenance, the token is
//! astray: only the rules of the `Course` hold, until a token is released on a ring that is calm again.

use super::{Priorities, Ring, Stacked, Step, Token, Transmission, Visit};
use crate::kernel::{Duration, Time};
use crate::methods::ring::keys::Service;

use crate::model::fault::{Fault, FaultKind};

use crate::records::{Event, Record, TokenBits};
use crate::trace::check::course::{Standing, is_mac_frame};
use crate::trace::check::faults::Turn;
use crate::trace::check::state::{RunState, report, require};
use crate::trace::check::tracked::Stage;

/// Of an `amp`. Other MAC frames have priority 0.
const TOP_PRIORITY: u8 = 7;

impl Ring {
    pub(super) fn is_astray(&self) -> bool {
        matches!(self.token, Token::Astray)
    }

    /// How long a MAC frame can take, if stations have any. They wait with no record.
    pub(super) fn mac_frame(&self) -> Option<Duration> {
        self.fallible.as_ref()?.mac_frame
    }

    /// Whether a position may have an `amp` waiting, to account for this priority.
    pub(super) fn may_want_for_amp(&self, position: usize, priority: u8) -> bool {
        priority == TOP_PRIORITY && self.fallible.as_ref().is_some_and(|it| it.course.is_monitor(position))
    }

    pub(super) fn may_send_data(&self, position: usize) -> bool {
        self.fallible.as_ref().is_none_or(|fallible| fallible.course.standing(position) == Standing::Member)
    }

    pub(super) fn may_have_unknown_headers(&self, now: Time) -> bool {
        self.fallible.as_ref().is_some_and(|fallible| Some(now) <= fallible.unknown_headers)
    }

    fn go_astray(&mut self, run: &mut RunState) {
        self.end_visit(run);
        self.token = Token::Astray;
        self.headers.clear();
        let longest_lap = self.fallible.as_ref().map_or(Duration::ZERO, |fallible| fallible.longest_lap);
        for sending in self.sending.values_mut() {
            (sending.needs_header, sending.due) = (false, sending.due.or(Some(sending.ends + longest_lap)));
        }
    }

    pub(super) fn take_fault(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        let Some(fallible) = &mut self.fallible else { return };
        fallible.course.fault(run, fault, turn);
        fallible.recovery.iter_mut().for_each(|recovery| recovery.fault(run, fault, turn));
        match (&fault.kind, self.service) {
            (FaultKind::Drift(_), Service::Timed(_)) if turn == Turn::Starts => fallible.drifts += 1,
            (FaultKind::Drift(_), Service::Timed(_)) => fallible.drifts = fallible.drifts.saturating_sub(1),
            (FaultKind::Drift(_) | FaultKind::Damage(_), _) => return,
            _ => {}
        }
        self.go_astray(run);
        self.rearm(run);
    }

    pub(super) fn take_notice(&mut self, run: &mut RunState, record: &Record) {
        let (position, Some(fallible)) = (self.geometry.position(record.entity()), &mut self.fallible) else { return };
        fallible.course.notice(run, record);
        if let Event::BitError { .. } = record.event() {
            return fallible.recovery.iter_mut().for_each(|recovery| recovery.record(run, record, &fallible.course));
        }

        if fallible.course.standing(position).is_recovering() {
            fallible.knows_stacks = false;
            fallible.recovery.iter_mut().for_each(|recovery| recovery.upset(run, record, "starts a recovery"));
            self.go_astray(run);
        }
        self.joined_late[position] = Some(run.now);
        self.settle(run, position);
    }

    /// Takes a record first, and says whether that leaves nothing for the strict rules.
    pub(super) fn take_under_faults(&mut self, run: &mut RunState, position: usize, record: &Record) -> bool {
        let (station, event, was_astray) = (record.entity(), *record.event(), self.is_astray());
        let Some(fallible) = &mut self.fallible else { return false };
        let (is_maintained, has_purged) = (fallible.mac_frame.is_some(), fallible.course.has_purged(position));
        fallible.course.record(run, record);
        fallible.recovery.iter_mut().for_each(|recovery| recovery.record(run, record, &fallible.course));
        match event {
            Event::Monitor { .. } if run.now == Time::ZERO && run.topology.index_in_network(station) == 0 => {}
            Event::Uncopied { .. } => {}
            Event::TokenLost if !was_astray && !is_maintained => {
                report!(run, OneToken, station, "loses the token of a ring with no fault")
            }
            Event::SwitchOut => {
                self.stacks.remove(&position);
                self.go_astray(run);
            }
            Event::TokenLost | Event::StrayToken | Event::SwitchIn | Event::Monitor { .. } => self.go_astray(run),
            Event::Abort if was_astray || is_maintained => self.break_off(run, position, record),
            Event::Drop { unsent: true, .. } => self.lose_frame(run, position, record),
            Event::Control { .. } if is_maintained => self.start_mac_frame(run, position, record),
            _ if was_astray => return self.take_astray(run, position, record, has_purged),
            Event::TokenCapture(bits) => {
                fallible.taken[position] = bits.priority;
                return false;
            }
            _ => return false,
        }
        true
    }

    fn break_off(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let may = run.is_absent(record.entity()) || self.mac_frame().is_some();
        require!(run, may, FrameDuration, record.entity(), "breaks off a frame, but must send it whole");
        self.fallible
            .iter_mut()
            .flat_map(|it| &mut it.recovery)
            .for_each(|it| it.upset(run, record, "breaks off a frame"));
        self.go_astray(run);
        if record.key().is_some() {
            self.stop_sending(run, position, record);
        }
    }

    fn stop_sending(&mut self, run: &mut RunState, position: usize, record: &Record) {
        if let Some(sending) = self.transmission(run, position, record) {
            self.sending.remove(&position);
            run.put_back(sending.frame);
        }
    }

    fn lose_frame(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let Some(number) = run.lose(record) else { return };
        if self.sending.get(&position).is_some_and(|sending| sending.frame == number) {
            report!(run, State, record.entity(), "gives up frame {number} while it sends it");
            self.sending.remove(&position);
        }
        run.discard(number);
    }

    fn start_mac_frame(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let (station, now, Event::Control { kind, wire_bits, .. }) = (record.entity(), run.now, *record.event()) else {
            return;
        };
        let (kind, Some(course)) =
            (run.topology.text(kind).unwrap_or_default(), self.fallible.as_ref().map(|it| &it.course))
        else {
            return;
        };
        require!(run, !self.sending.contains_key(&position), HolderSends, station, "sends two frames at once");
        require!(
            run,
            is_mac_frame(run, record),
            FrameSize,
            station,
            "sends {wire_bits} bits, which its bytes do not make"
        );
        let is_its_role = !matches!(&*kind, "amp" | "purge") || course.is_monitor(position);
        require!(run, is_its_role, Recovery, station, "sends `{kind}`, but is no active monitor");
        if matches!(&*kind, "purge" | "claim" | "beacon") {
            let is_due = course.standing(position) == Standing::Stripping;
            return require!(run, is_due, Recovery, station, "sends `{kind}`, but its state is not for that");
        }
        require!(run, course.may_hold(position), HolderSends, station, "sends without the token");
        let Some(visit) = self.visit_of(position) else { return };
        let ends = now + run.topology.network(station).rate.map_or(Duration::ZERO, |rate| rate.time_of(wire_bits));
        let level = if kind == "amp" { TOP_PRIORITY } else { 0 };
        self.check_may_start(run, &visit, &format_args!("`{kind}`"), level, (false, ends));
        let step = Step::Deciding(ends);
        self.token = Token::Held(Visit { sent: visit.sent + 1, last_start: now, step, is_blind: true, ..visit });
    }

    /// Says whether it has taken the record.
    fn take_astray(&mut self, run: &mut RunState, position: usize, record: &Record, has_purged: bool) -> bool {
        let (station, preempts) = (record.entity(), self.priorities == Priorities::ByPreemption);
        let Some(fallible) = &mut self.fallible else { return false };
        if has_purged
            && matches!(record.event(), Event::PriorityRaise(_) | Event::TokenRelease(_))
            && !fallible.knows_stacks
        {
            (fallible.knows_stacks, fallible.taken[position]) = (true, 0);
            self.stacks.clear();
        }
        match *record.event() {
            Event::TokenCapture(bits) => fallible.taken[position] = bits.priority,
            Event::TxStart { .. } => self.start_astray(run, position, record),
            Event::TokenRelease(bits) => self.release_astray(run, position, bits),
            Event::PriorityRaise(bits) => {
                let old = fallible.taken[position];
                self.stack_up(position, old, bits.priority);
            }
            Event::PriorityLower(bits) => {
                let top = self.stacks.get(&position).and_then(|stack| stack.last().copied());
                self.pop(position);
                if let Some(Stacked { old, .. }) = top.filter(|top| bits.priority > top.old) {
                    self.stacks.entry(position).or_default().push(Stacked { old, new: bits.priority });
                }
            }
            Event::Reserve(_) => {}
            Event::Preempt { .. } if preempts => {}
            Event::TxAbort if preempts => self.stop_sending(run, position, record),
            Event::AwaitHeader if preempts => {
                let longest_lap = fallible.longest_lap;
                let Some(sending) = self.transmission(run, position, record) else { return true };
                let (frame, ends, now) = (sending.frame, sending.ends, run.now);
                require!(run, now == ends, FrameDuration, station, "ends frame {frame} at {now}, not at {ends}");
                self.sending.insert(position, Transmission { due: Some(ends + longest_lap), ..sending });
            }
            _ => return false,
        }
        true
    }

    fn start_astray(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let station = record.entity();
        let may_hold = self.fallible.as_ref().is_some_and(|fallible| fallible.course.may_hold(position));
        require!(run, may_hold, HolderSends, station, "sends without the token");
        require!(run, !self.sending.contains_key(&position), HolderSends, station, "sends two frames at once");
        require!(run, self.may_send_data(position), HolderSends, station, "sends data, but is no member of the ring");
        if let (Service::Gated, Some((number, _))) = (self.service, run.held(record)) {
            // Which frames are inside the gate is not known.
            run.set_stage(number, Stage::Served);
        }
        let Some((frame, lasts)) = run.start(record) else { return };
        let (ends, held_up) = (run.now + lasts, Duration::ZERO);
        self.sending.insert(position, Transmission { frame, ends, due: Some(ends), needs_header: false, held_up });
    }

    fn release_astray(&mut self, run: &mut RunState, position: usize, bits: TokenBits) {
        let is_sending = self.sending.contains_key(&position);
        require!(
            run,
            !is_sending,
            TokenRelease,
            self.geometry.station(position),
            "releases the token while it is sending"
        );
        let Some(fallible) = &mut self.fallible else { return };
        if fallible.knows_stacks && fallible.drifts == 0 && fallible.course.is_calm(run.now) {
            self.geometry = fallible.course.geometry().clone();
            self.token = Token::Free(self.geometry.leaving(position, run.now), bits);
            fallible.unknown_headers = Some(run.now + self.geometry.lap());
        }
    }
}
