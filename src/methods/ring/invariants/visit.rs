//! A station's hold on the token: what it may send, and when it must let go.

use std::fmt::Display;

use super::{Priorities, Ring, Step, Token, Transmission, Visit};
use crate::kernel::{Duration, Time};
use crate::methods::ring::keys::{Release, Service};
use crate::records::Record;
use crate::trace::check::state::{RunState, report, require};

impl Ring {
    pub(super) fn visit_of(&self, position: usize) -> Option<Visit> {
        match self.token {
            Token::Held(visit) if visit.holder == position => Some(visit),
            _ => None,
        }
    }

    pub(super) fn begin_visit(&mut self, run: &mut RunState, holder: usize, priority: u8) {
        self.end_visit(run);
        if self.service == Service::Gated {
            run.queue(self.geometry.station(holder)).shut_gate();
        }
        let now = run.now;
        self.token = Token::Held(Visit {
            holder,
            priority,
            raised_to: None,
            returned: 0,
            is_blind: false,
            captured: now,
            sent: 0,
            last_start: now,
            step: Step::Deciding(now),
        });
    }

    pub(super) fn end_visit(&self, run: &mut RunState) {
        if let Token::Held(visit) = self.token {
            run.queue(self.geometry.station(visit.holder)).open_gate();
        }
    }

    /// Why the service rule forbids a frame that would end then, if it does.
    fn objection(&self, visit: &Visit, behind_gate: bool, ends: Time) -> Option<String> {
        match self.service {
            _ if visit.sent == 0 => None,
            Service::Gated if behind_gate => Some("which came after the capture, under gated service".into()),
            Service::Limited(most) if visit.sent >= most => {
                Some(format!("number {} of its visit, under limited({most})", visit.sent + 1))
            }
            Service::Timed(most) if ends > visit.captured + most => {
                Some(format!("which will end {} after the capture, under timed({most})", ends - visit.captured))
            }
            _ => None,
        }
    }

    /// The holder's next frame, if there is one inside the gate that the token's priority allows.
    fn next_frame(&self, run: &mut RunState, visit: &Visit) -> Option<u64> {
        let next = run.queue(self.geometry.station(visit.holder)).next();
        next.filter(|next| run.frames.get(next).is_some_and(|frame| frame.priority >= visit.priority))
    }

    /// The holder stops sending at this time: it must have nothing left that it may send.
    fn check_stop(&self, run: &mut RunState, visit: &Visit, at: Time) {
        let station = self.geometry.station(visit.holder);
        if let Some(mac_frame) = self.mac_frame() {
            require!(run, visit.sent > 0, TokenHolding, station, "takes the token, but sends nothing");
            // One that does not fit may be first in line.
            if self.objection(visit, false, at + mac_frame).is_some() {
                return;
            }
        }
        let Some(next) = self.next_frame(run, visit).filter(|_| self.may_send_data(visit.holder)) else { return };
        let allowed = run
            .next_fragment(next)
            .is_some_and(|next_fragment| self.objection(visit, false, at + next_fragment.lasts).is_none());
        require!(run, !allowed, TokenHolding, station, "stops sending at {at}, though it may still send frame {next}");
    }

    fn release_time(&self, visit: &Visit, stopped: Time) -> Time {
        let first_bit = match self.release {
            Release::Early => stopped,
            Release::Header => stopped.max(visit.last_start + self.geometry.lap()),
            Release::Frame => stopped + self.geometry.lap(),
        };
        first_bit + self.token_time
    }

    pub(super) fn check_visit_is_over(&self, run: &mut RunState, visit: Visit) {
        let (station, now) = (self.geometry.station(visit.holder), run.now);
        let due = match visit.step {
            Step::Deciding(stopped) => {
                self.check_stop(run, &visit, stopped);
                self.release_time(&visit, stopped)
            }
            Step::Closing(due) => due,
            Step::Sending => return report!(run, TokenRelease, station, "releases the token while it is sending"),
            Step::Overstaying => return,
        };
        require!(run, now == due, TokenRelease, station, "releases the token at {now}, not at {due}");
    }

    pub(super) fn visit_overdue(&mut self, run: &mut RunState) {
        let Token::Held(mut visit) = self.token else { return };
        if let Step::Deciding(stopped) = visit.step
            && stopped < run.now
        {
            self.check_stop(run, &visit, stopped);
            visit.step = Step::Closing(self.release_time(&visit, stopped));
        }
        if let Step::Closing(due) = visit.step
            && due < run.now
        {
            report!(
                run,
                TokenRelease,
                self.geometry.station(visit.holder),
                "keeps the token past {due}, when it should leave"
            );
            visit.step = Step::Overstaying;
        }
        self.token = Token::Held(visit);
    }

    pub(super) fn start(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let (station, now, visit) = (record.entity(), run.now, self.visit_of(position));
        run.past_arrivals = Some(now);
        require!(run, visit.is_some(), HolderSends, station, "sends without the token");
        require!(run, !self.sending.contains_key(&position), HolderSends, station, "sends two frames at once");
        let behind_gate = visit.is_some_and(|visit| self.next_frame(run, &visit).is_none());
        if behind_gate {
            run.queue(station).open_gate();
        }
        let Some((frame, lasts)) = run.start(record) else { return };
        let (ends, needs_header) = (now + lasts, self.priorities == Priorities::ByPreemption);
        self.sending
            .insert(position, Transmission { frame, ends, due: Some(ends), needs_header, held_up: Duration::ZERO });
        let (Some(visit), Some(level)) = (visit, run.frames.get(&frame).map(|frame| frame.priority)) else { return };
        self.check_may_start(run, &visit, &format_args!("frame {frame}"), level, (behind_gate, ends));
        self.token = Token::Held(Visit { sent: visit.sent + 1, last_start: now, step: Step::Sending, ..visit });
        self.launch_header(position, record, visit.priority, level);
    }

    /// The holder starts a frame of this priority, which comes from behind the gate or not, and ends then.
    pub(super) fn check_may_start(
        &self,
        run: &mut RunState,
        visit: &Visit,
        frame: &dyn Display,
        level: u8,
        (behind_gate, ends): (bool, Time),
    ) {
        let (station, least) = (self.geometry.station(visit.holder), visit.priority);
        require!(
            run,
            level >= least,
            TokenPriority,
            station,
            "sends a frame of priority {level} on a token of priority {least}"
        );
        let overlaps = matches!(visit.step, Step::Deciding(from) if run.now < from);
        require!(run, !overlaps, HolderSends, station, "sends two frames at once");
        require!(run, matches!(visit.step, Step::Deciding(_)), TokenHolding, station, "sends {frame} after a pause");
        if let Some(objection) = self.objection(visit, behind_gate, ends) {
            report!(run, TokenHolding, station, "holds the token too long: it sends {frame}, {objection}");
        }
    }

    /// What a position is sending, which must be the record's frame.
    pub(super) fn transmission(&self, run: &mut RunState, position: usize, record: &Record) -> Option<Transmission> {
        let (frame, _) = run.held(record)?;
        let transmission = self.sending.get(&position).copied().filter(|sending| sending.frame == frame);
        require!(run, transmission.is_some(), State, record.entity(), "is not sending frame {frame}");
        transmission
    }

    pub(super) fn end(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let (station, now) = (record.entity(), run.now);
        if self.priorities == Priorities::ByPreemption {
            run.past_arrivals = Some(now);
            self.bring_header_home(run, position);
        }
        let Some(Transmission { frame, ends, due, needs_header, held_up }) = self.transmission(run, position, record)
        else {
            return;
        };
        self.sending.remove(&position);
        require!(run, now >= ends, FrameDuration, station, "ends frame {frame} at {now}, not at {ends}");
        require!(
            run,
            !needs_header,
            Preemption,
            station,
            "counts frame {frame} as sent, but its header is not back unchanged"
        );
        let receiver = run.frames.get(&frame).map_or(position, |frame| self.geometry.position(frame.receiver));
        let left = if due.is_some() { ends } else { now };
        let mut received = Some(now.max(left + held_up + self.geometry.between(position, receiver)));
        // A last bit that its sender has held up may be overtaken, and then finds other walks.
        let exactly =
            received.filter(|_| !self.is_astray() && held_up.is_zero() && self.geometry.has_preempted_delay());
        if let Some(fallible) = &mut self.fallible {
            received = fallible.course.complete(run, station, frame, ends, exactly);
        }
        if run.end(record, frame, received) {
            run.put_back(frame);
        }
        if let Some(visit) = self.visit_of(position) {
            self.token = Token::Held(Visit { step: Step::Deciding(now), ..visit });
        }
    }

    pub(super) fn transmissions_overdue(&mut self, run: &mut RunState) {
        for (position, sending) in &mut self.sending {
            if let Some(due) = sending.due.take_if(|due| *due < run.now) {
                report!(
                    run,
                    FrameDuration,
                    self.geometry.station(*position),
                    "does not end frame {} at {due}",
                    sending.frame
                );
            }
        }
    }
}
