//! A mended ring with maintenance returns to one token and one monitor, and stays so until something strikes it.

use crate::kernel::{Duration, Time};
use crate::methods::ring::keys::{Parameters, Release};
use crate::methods::ring::maintenance::keys::{Maintenance, Timer};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::records::{Event, Record};
use crate::trace::check::course::{Course, Standing};
use crate::trace::check::faults::Turn;
use crate::trace::check::state::{RunState, Watch, report, require};

#[derive(Clone)]
pub struct Recovery {
    first_station: StationId,
    positions: usize,
    patience: Duration,
    /// Whether two tokens can go on side by side, since a holder need not keep its own for a lap.
    releases_early: bool,
    /// How many faults are keeping it from working. A station that is off does not.
    unmended: u32,
    /// When it must have recovered, and the record that last struck it. `None` once it has.
    due: Option<(Time, u64)>,
    /// At most one is set.
    alarm: Option<Time>,
    rounds: Rounds,
    /// Whether the token may have a priority that no station will lower, which shows only once it is idle.
    may_be_stuck: bool,
}

/// How long stations have kept the token lately. Timers take a very slow round for a fault.
#[derive(Clone)]
struct Rounds {
    /// In the last round and in this one.
    held: [Duration; 2],
    too_long: Duration,
    released: (usize, Time),
}

/// Whether timers leave the procedures time to work. Others are allowed, but nothing is promised of them.
fn are_workable(timers: &Maintenance, stations: u64, frame_lap: Duration) -> bool {
    use Timer::{Pace, Spread, Switching, Tam, Tbr, Tbt, Tct, Tnt, Trp, Trr, Tsm, Tvx};
    // Each rival swallows one of the winner's claims. Those whose timers end within a lap of the first's are rivals.
    let by_chance = (frame_lap * stations * 4).as_ps() / timers[Spread].as_ps().max(1);
    let rivals = (by_chance + 8 + timers.contenders.len() as u128).min(stations.into()) as u64;
    let purge = timers[Switching] + timers[Trr] * 2 + frame_lap;
    frame_lap < timers[Trr].min(timers[Pace])
        && timers[Trp] > purge
        && timers[Tnt] > timers[Tvx] * 2 + purge
        && timers[Tsm] > timers[Tam] + timers[Tvx] * 2 + purge
        && timers[Tct] > timers[Pace] * (4 + rivals) + purge
        && timers[Tbr].min(timers[Tbt]) > timers[Pace] * 2 + timers[Switching]
}

impl Recovery {
    /// `None` if recovery cannot be counted on. `mac_frame` is the time of the longest.
    pub fn of(network: &Network, ring: &Parameters, lap: Duration, mac_frame: Duration) -> Option<Self> {
        let stations = network.station_count();
        let timers =
            ring.maintenance.as_ref().filter(|timers| are_workable(timers, stations.into(), lap + mac_frame))?;
        // An `amp` may have to wait for a few rounds.
        let for_amp = Duration::from_ps((timers[Timer::Tsm] - timers[Timer::Tam]).as_ps() / 2);
        let too_long = timers[Timer::Tnt].min(for_amp);
        Some(Self {
            first_station: network.first_station,
            positions: stations as usize,
            patience: timers.patience(),
            releases_early: ring.release == Release::Early,
            unmended: 0,
            due: timers.is_cold.then_some((Time::ZERO + timers.patience(), 0)),
            alarm: None,
            may_be_stuck: false,
            rounds: Rounds { held: [Duration::ZERO; 2], too_long, released: (0, Time::ZERO) },
        })
    }

    /// Something has given the ring cause for a recovery.
    fn excuse(&mut self, run: &RunState) {
        self.due = Some((run.now + self.patience, run.blame));
    }

    pub fn fault(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        if !fault.kind.strikes_once() && !matches!(fault.kind, FaultKind::Off | FaultKind::Unplug) {
            self.unmended = if turn == Turn::Starts { self.unmended + 1 } else { self.unmended.saturating_sub(1) };
        }
        self.excuse(run);
        self.set_alarm(run);
    }

    /// A station has shown that the ring is not settled.
    pub fn upset(&mut self, run: &mut RunState, record: &Record, deed: &str) {
        if self.due.is_none() {
            report!(run, Recovery, record.entity(), "{deed}, though the ring was settled and nothing has struck it");
            self.excuse(run);
        }
    }

    pub fn record(&mut self, run: &mut RunState, record: &Record, course: &Course) {
        let (geometry, rounds) = (course.geometry(), &mut self.rounds);
        match *record.event() {
            Event::TokenCapture(_) => {
                let (position, lap) = (geometry.position(record.entity()), geometry.lap());
                if run.now > rounds.released.1 + lap {
                    rounds.held = [Duration::ZERO; 2];
                } else if position <= rounds.released.0 {
                    rounds.held = [rounds.held[1], Duration::ZERO];
                }
                rounds.held[1] += lap * 2;
            }
            Event::TokenRelease(_) => rounds.released = (geometry.position(record.entity()), run.now),
            Event::Control { .. } if course.has_purged(geometry.position(record.entity())) => self.may_be_stuck = false,
            Event::TxStart { wire_bits, .. } => {
                let rate = run.topology.network(record.entity()).rate;
                rounds.held[1] += rate.map_or(Duration::ZERO, |rate| rate.time_of(wire_bits));
                if rounds.held[0] + rounds.held[1] >= rounds.too_long {
                    self.excuse(run);
                }
            }
            Event::BitError { .. } if record.key().is_none() => self.excuse(run),
            Event::TokenLost if self.releases_early && course.token_count() > Some(0) => self.excuse(run),
            Event::TokenLost if self.may_be_stuck && course.is_monitor(geometry.position(record.entity())) => {
                self.excuse(run)
            }
            Event::TokenLost => self.upset(run, record, "loses the token"),
            Event::Monitor { active: true } if run.now == Time::ZERO && course.monitors() == 1 => {}
            Event::Monitor { .. } => self.upset(run, record, "changes its role"),
            Event::SwitchIn | Event::SwitchOut => self.upset(run, record, "switches"),
            _ => {}
        }
        self.may_be_stuck |= matches!(record.event(), Event::SwitchOut | Event::StrayToken);
        self.set_alarm(run);
    }

    fn set_alarm(&mut self, run: &mut RunState) {
        if let Some((due, _)) = self.due.filter(|_| self.alarm.is_none()) {
            self.alarm = Some(due);
            run.set_alarm(due, Watch::Station(self.first_station));
        }
    }

    /// Answers any of the ring's alarms.
    pub fn overdue(&mut self, run: &mut RunState, alarm: Time, course: &Course) {
        self.alarm.take_if(|own| *own == alarm);
        let Some((due, blame)) = self.due.filter(|(due, _)| *due < run.now) else { return self.set_alarm(run) };
        let tokens = course.token_count().unwrap_or(1);
        if self.unmended > 0 || self.releases_early && tokens > 1 {
            return self.excuse(run);
        }
        (self.due, run.blame) = (None, blame);
        let mut any = None;
        for position in 0..self.positions {
            let station = course.geometry().station(position);
            if !run.is_absent(station) {
                let is_settled = matches!(course.standing(position), Standing::Member | Standing::Joining);
                require!(run, is_settled, Recovery, station, "is not back in a working ring by {due}");
                any = any.or(Some(station));
            }
        }
        let (Some(station), monitors) = (any, course.monitors()) else { return };
        let is_whole = (tokens, monitors) == (1, 1);
        require!(
            run,
            is_whole,
            Recovery,
            station,
            "is on a ring with {tokens} tokens and {monitors} monitors at {due}"
        );
    }
}
