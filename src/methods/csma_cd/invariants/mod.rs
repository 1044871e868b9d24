//! The rules of CSMA/CD.

mod access;
mod deference;
mod faults;
mod sending;

use std::collections::BTreeSet;

use super::keys::Parameters;
use crate::kernel::{Duration, Time};
use crate::model::fault::Fault;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{DropReason, Event, Record};
use crate::trace::check::bus::Cable;
use crate::trace::check::bus::stretch::Signal;
use crate::trace::check::faults::{Turn, plan};
use crate::trace::check::invariants::Invariants;
use crate::trace::check::state::{RunState, Watch, report};
use crate::trace::check::tracked::Stage;
use deference::Deference;
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct Bus {
    rules: Parameters,
    preamble: Duration,
    cable: Cable,
    deference: Deference,
    /// The stations that have a frame in service.
    macs: FxHashMap<StationId, Mac>,
    /// Those of them that are waiting, by when they are ready.
    waiting: BTreeSet<(Time, StationId)>,
    /// When each station last stopped in the very instant of a collision, as only one with no jam can.
    stopped_dead: FxHashMap<StationId, Time>,
}

/// A station's work on one frame.
#[derive(Clone, Copy)]
struct Mac {
    station: StationId,
    frame: u64,
    /// How often it has found the wire busy since it last sent.
    busy_senses: u32,
    /// Whether it has had to wait to be plugged in. It then waits for the wire too, whatever its persistence.
    was_unplugged: bool,
    /// Whether its latest collision came over a slot after the start.
    was_late: bool,
    step: Step,
    alarm: Time,
}

#[derive(Clone, Copy)]
enum Step {
    /// It wants the wire from `ready` on, and is known to have had no chance before `checked`.
    Waiting {
        ready: Time,
        checked: Time,
    },
    Sending(Signal),
    Jamming {
        until: Time,
    },
    /// Its jam has just ended: it must back off or give up.
    Collided {
        at: Time,
    },
    /// It has just been taken off the cable, and must break off its frame or its jam.
    Interrupted {
        at: Time,
    },
}

impl Step {
    fn ready_at(ready: Time) -> Self {
        Self::Waiting { ready, checked: ready }
    }

    /// It waits so long by its own clock.
    fn after(run: &RunState, station: StationId, wait: Duration) -> Self {
        Self::ready_at(plan::timer_end(&run.topology.model().faults, station, run.now, wait))
    }
}

impl Bus {
    pub fn new(topology: &Topology, network: &Network, rules: &Parameters) -> Self {
        Self {
            rules: rules.clone(),
            preamble: network.rate.map_or(Duration::ZERO, |rate| rate.time_of(rules.preamble)),
            cable: Cable::new(topology, network),
            deference: Deference::new(rules),
            macs: FxHashMap::default(),
            waiting: BTreeSet::new(),
            stopped_dead: FxHashMap::default(),
        }
    }

    fn is_idle(&self, station: StationId) -> bool {
        !self.macs.contains_key(&station)
    }

    /// Puts a station's next frame into service, if it has one and is idle.
    fn take_next(&mut self, run: &mut RunState, station: StationId) {
        if let Some(frame) = run.queue(station).next().filter(|_| self.is_idle(station)) {
            run.set_stage(frame, Stage::Served);
            let mac = Mac {
                station,
                frame,
                busy_senses: 0,
                was_unplugged: false,
                was_late: false,
                step: Step::ready_at(run.now),
                alarm: run.now,
            };
            self.resume(run, mac, mac.step);
        }
    }

    /// Sets a station to a step, and an alarm for the record that should end it.
    fn resume(&mut self, run: &mut RunState, mac: Mac, step: Step) {
        let (step, was_unplugged) = match step {
            Step::Waiting { ready, .. } if self.cable.has_obstacles() => {
                let plugged_in = plan::on_the_cable_from(&run.topology.model().faults, mac.station, ready);
                (Step::ready_at(plugged_in), plugged_in > ready)
            }
            _ => (step, false),
        };
        let alarm = match step {
            Step::Waiting { ready: due, .. }
            | Step::Sending(Signal { end: due, .. })
            | Step::Jamming { until: due }
            | Step::Collided { at: due }
            | Step::Interrupted { at: due } => due,
        };
        run.set_alarm(alarm, Watch::Station(mac.station));
        self.stand_down(mac.station);
        if let Step::Waiting { ready, .. } = step {
            self.waiting.insert((ready, mac.station));
        }
        self.macs.insert(mac.station, Mac { step, alarm, was_unplugged, ..mac });
    }

    fn stand_down(&mut self, station: StationId) {
        if let Some(Mac { step: Step::Waiting { ready, .. }, .. }) = self.macs.remove(&station) {
            self.waiting.remove(&(ready, station));
        }
    }

    /// A station has sent or dropped its frame.
    fn move_on(&mut self, run: &mut RunState, station: StationId) {
        self.stand_down(station);
        self.take_next(run, station);
    }

    /// The record's station, which must have the record's frame in service.
    fn mac_of(&self, run: &mut RunState, record: &Record) -> Option<Mac> {
        let (station, (frame, _)) = (record.entity(), run.held(record)?);
        let mac = *self.macs.get(&station)?;
        if mac.frame != frame {
            report!(run, QueueOrder, station, "turns to frame {frame} ahead of frame {}", mac.frame);
        }
        (mac.frame == frame).then_some(mac)
    }
}

impl Invariants for Bus {
    fn starting(&self, _: &mut RunState, station: StationId) -> u64 {
        self.is_idle(station).into()
    }

    fn joined(&mut self, run: &mut RunState, station: StationId) {
        self.take_next(run, station);
    }

    fn advance(&mut self, run: &mut RunState) {
        self.cable.complete_receptions(run);
        if self.cable.is_crowded(run.now) {
            let ready: Vec<_> =
                self.waiting.iter().take_while(|entry| entry.0 < run.now).map(|entry| entry.1).collect();
            for station in ready {
                let mut mac = self.macs[&station];
                self.check_had_no_chance(run, &mut mac);
                self.macs.insert(station, mac);
            }
            self.deference.forget(&mut self.cable, run.now);
        }
    }

    fn record(&mut self, run: &mut RunState, record: &Record) {
        let (station, event) = (record.entity(), *record.event());
        if self.gives_way_to_a_fault(run, record) || self.departs_from_the_standard(run, record) {
            return;
        }
        let Some(mac) = self.mac_of(run, record) else { return };
        match (event, mac.step) {
            (Event::TxStart { .. }, Step::Waiting { .. }) => self.start(run, mac, record),
            (Event::Defer, Step::Waiting { .. }) => self.defer(run, mac),
            (Event::HoldOff, Step::Waiting { .. }) => self.hold_off(run, mac),
            (Event::Backoff { slots, busy: true }, Step::Waiting { .. }) => self.after_busy(run, mac, Some(slots)),
            (Event::Drop { reason: DropReason::Busy, .. }, Step::Waiting { .. }) => self.after_busy(run, mac, None),
            (Event::TxEnd { .. }, Step::Sending(signal)) => self.end(run, mac, signal, record),
            (Event::Collision { .. }, Step::Sending(signal)) => self.collide(run, mac, signal, record),
            (Event::JamEnd, Step::Jamming { until }) => self.end_jam(run, mac, until),
            (Event::Backoff { slots, busy: false }, Step::Collided { .. }) => {
                self.after_collision(run, mac, Some(slots))
            }
            (Event::Drop { reason: DropReason::Attempts, .. }, Step::Collided { .. }) => {
                self.after_collision(run, mac, None)
            }
            (_, step) => {
                let doing = match step {
                    Step::Waiting { .. } => "waiting for the wire",
                    Step::Sending(_) => "sending",
                    Step::Jamming { .. } => "jamming",
                    Step::Collided { .. } => "due to back off",
                    Step::Interrupted { .. } => "due to break off",
                };
                report!(run, State, station, "is {doing}, which this `{}` cannot follow", event.name());
            }
        }
    }

    fn fault(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        if turn == Turn::Starts {
            self.start_fault(run, fault);
        }
    }

    fn overdue(&mut self, run: &mut RunState, station: StationId, alarm: Time) {
        let Some(mut mac) = self.macs.get(&station).copied().filter(|mac| mac.alarm == alarm) else { return };
        let frame = mac.frame;
        match mac.step {
            Step::Waiting { .. } => {
                if let Some(opening) = self.check_had_no_chance(run, &mut mac) {
                    mac.alarm = opening;
                    run.set_alarm(opening, Watch::Station(station));
                }
                self.macs.insert(station, mac);
            }
            Step::Sending(signal) => {
                self.cable.check_undisturbed(run, signal);
                report!(run, FrameDuration, station, "does not end frame {frame} at {alarm}");
            }
            Step::Jamming { .. } => {
                report!(run, Jam, station, "does not end its jam at {alarm}, but sends on after its collision")
            }
            Step::Collided { .. } => {
                report!(run, BackoffTiming, station, "does not back off at the end of its jam, at {alarm}")
            }
            Step::Interrupted { .. } => report!(run, Off, station, "sends on, though it is off the cable from {alarm}"),
        }
    }
}
