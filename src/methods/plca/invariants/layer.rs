//! The order and the timers of one node's states, which hold whatever else is on the wire.

use crate::kernel::{Duration, Time};
use crate::methods::plca::keys::state::*;
use crate::methods::plca::keys::{COMMIT_TIMER, DELAY_LINE, JAM, Node, PENDING_TIMER, PREAMBLE, STATUS_TIMER};
use crate::model::StationId;
use crate::trace::check::state::{RunState, Watch, require};

#[derive(Clone)]
pub struct Layer {
    pub station: StationId,
    pub keys: Node,
    pub state: &'static str,
    pub since: Time,
    /// In its present opportunity.
    frames: u32,
    /// The last time at which it is known to have had a part in the cycle.
    active_at: Option<Time>,
    /// The faults in force that keep it off the cable.
    pub absences: u32,
    pub has_drifted: bool,
}

impl Layer {
    pub fn new(station: StationId, keys: Node) -> Self {
        Self {
            station,
            keys,
            state: IDLE,
            since: Time::ZERO,
            frames: 0,
            active_at: None,
            absences: 0,
            has_drifted: false,
        }
    }

    pub fn go_off(&mut self) {
        (self.state, self.active_at) = (IDLE, None);
    }

    pub fn is_ready(&self) -> bool {
        matches!(self.state, HELD | PENDING)
    }

    /// When its state must be over.
    fn deadline(&self) -> Option<Time> {
        let longest = match self.state {
            HELD => DELAY_LINE,
            COLLIDED => PREAMBLE + JAM,
            BLIND => PENDING_TIMER,
            COMMITTED => COMMIT_TIMER,
            BURSTING => self.keys.burst_timer,
            _ => return None,
        };
        (!self.has_drifted).then_some(self.since + longest)
    }

    pub fn enter(&mut self, run: &mut RunState, next: &'static str) {
        let (station, state, now) = (self.station, self.state, run.now);
        let may_burst = self.frames <= self.keys.burst_count.into() && self.keys.burst_timer > Duration::ZERO;
        let (timed_out, in_time) =
            (self.deadline().is_none_or(|end| now == end), self.deadline().is_none_or(|end| now < end));
        let is_due = match (state, next) {
            (_, IDLE) if self.absences > 0 => Some(true),
            (IDLE, IDLE | HELD | COLLIDED) | (FALLBACK, IDLE) | (PENDING, COMMITTED) => Some(true),
            (IDLE | COLLIDED | BLIND | PENDING, FALLBACK) | (HELD | BLIND | PENDING, COLLIDED) => Some(true),
            (COLLIDED, BLIND) => Some(self.has_drifted || now >= self.since + JAM),
            (BLIND, PENDING) | (COMMITTED | BURSTING, IDLE) => Some(timed_out),
            (HELD | COMMITTED | BURSTING, SENDING) => Some(in_time),
            (SENDING, BURSTING | IDLE) => {
                let (frames, count) = (self.frames, self.keys.burst_count);
                let (fits, verb) = if next == IDLE { (!may_burst, "ends") } else { (may_burst, "keeps") };
                require!(
                    run,
                    fits,
                    PlcaLayer,
                    station,
                    "{verb} its opportunity after frame {frames} of it, with a `burst_count` of {count}"
                );
                Some(true)
            }
            _ => None,
        };
        require!(run, is_due.is_some(), PlcaLayer, station, "goes from {state} to {next}");
        require!(
            run,
            is_due != Some(false),
            PlcaLayer,
            station,
            "is {next} after being {state} for {}",
            now - self.since
        );
        if let Some(active) = self.active_at.filter(|_| next == FALLBACK && !self.has_drifted) {
            let quiet = now - active;
            require!(
                run,
                quiet >= STATUS_TIMER,
                FallBack,
                station,
                "falls back only {quiet} after its last part in the cycle"
            );
        }
        if next == COMMITTED || matches!((state, next), (HELD, SENDING) | (FALLBACK, IDLE)) {
            (self.frames, self.active_at) = (0, Some(now));
        }
        self.frames += u32::from(next == SENDING);
        (self.state, self.since) = (next, now);
        self.deadline().into_iter().for_each(|end| run.set_alarm(end, Watch::Station(station)));
    }

    pub fn check_start(&self, run: &mut RunState) {
        let may_start = self.state == FALLBACK || (self.state, self.since) == (SENDING, run.now);
        require!(run, may_start, PlcaLayer, self.station, "starts a frame while it is {}", self.state);
    }

    pub fn overdue(&self, run: &mut RunState, due: Time) {
        let (state, lasted) = (self.state, due - self.since);
        require!(run, self.deadline() != Some(due), PlcaLayer, self.station, "is still {state} after {lasted}");
    }
}
