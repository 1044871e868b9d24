//! One station's timers.

use std::sync::Arc;

use super::keys::{Maintenance, Timer};
use crate::kernel::{Duration, Time};
use crate::net::fault::clock::Clock;

#[derive(Clone)]
pub(super) struct Timers {
    pub keys: Arc<Maintenance>,
    /// By how much its own are longer.
    spread: Duration,
    started: [Option<Time>; Timer::ALL.len()],
}

impl Timers {
    pub fn new(keys: &Arc<Maintenance>, spread: Duration) -> Self {
        Self { keys: Arc::clone(keys), spread, started: [None; Timer::ALL.len()] }
    }

    pub fn start(&mut self, timer: Timer, time: Time) {
        self.started[timer as usize] = Some(time);
    }

    /// If it runs, it was restarted then, unless it has been since.
    pub fn restart(&mut self, timer: Timer, time: Time) {
        self.started[timer as usize].iter_mut().for_each(|started| *started = time.max(*started));
    }

    pub fn stop(&mut self, timer: Timer) {
        self.started[timer as usize] = None;
    }

    pub fn stop_all_but(&mut self, kept: &[Timer]) {
        Timer::ALL.into_iter().filter(|timer| !kept.contains(timer)).for_each(|timer| self.stop(timer));
    }

    pub fn is_running(&self, timer: Timer) -> bool {
        self.started[timer as usize].is_some()
    }

    /// Those that run, each with its end.
    pub fn ends(&self, clock: &Clock) -> impl Iterator<Item = (Timer, Time)> {
        let length = |timer: Timer| self.keys[timer] + if timer.is_spread() { self.spread } else { Duration::ZERO };
        let started = self.started.iter().enumerate().filter_map(|(index, start)| Some((Timer::ALL[index], (*start)?)));
        started.map(move |(timer, start)| (timer, clock.after(start, length(timer))))
    }
}
