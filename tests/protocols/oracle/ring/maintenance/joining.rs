//! Leaving the ring, and joining it.

use super::mac::MacKind;
use super::{Member, State};
use crate::oracle::faults::Kind;
use crate::oracle::network::Timer;
use crate::oracle::ring::Oracle;

/// How far a newcomer has come.
#[derive(Clone, Copy, Default)]
pub struct Joining {
    pub knows_monitor: bool,
    pub tests_passed: u8,
    pub has_notified: bool,
}

impl Member {
    pub(super) fn listens(&self) -> bool {
        self.joining.is_some_and(|joining| !joining.knows_monitor)
    }

    pub(super) fn find_monitor(&mut self) {
        self.joining.iter_mut().for_each(|joining| joining.knows_monitor = true);
    }
}

impl Oracle<'_> {
    pub(super) fn is_fit(&self, station: usize) -> bool {
        !self.stage.faults.has(station, &[Kind::Off, Kind::Unplug, Kind::Deaf, Kind::Mute, Kind::Jabber])
    }

    pub fn leave_ring(&mut self, station: usize) {
        self.enter(station, State::Out);
    }

    pub fn try_to_join(&mut self, station: usize) {
        let member = &self.stations[station].member;
        if member.state == State::Out && member.timers.is_empty() && self.is_fit(station) {
            self.start_timer(station, Timer::LobeTest);
        }
    }

    pub(super) fn give_up_joining(&mut self, station: usize) {
        self.stage.corner("a newcomer gives up");
        self.leave_ring(station);
        self.start_timer(station, Timer::Rejoin);
    }

    pub(super) fn go_on_joining(&mut self, station: usize) {
        let member = self.member(station);
        match member.joining.filter(|joining| joining.knows_monitor && member.is_normal()) {
            Some(Joining { tests_passed: 0 | 1, .. }) => member.queue(MacKind::AddressTest),
            Some(Joining { has_notified: true, .. }) => member.queue(MacKind::RequestInitialization),
            _ => {}
        }
    }

    /// A newcomer's request is back, so that it may send data.
    pub(super) fn open(&mut self, station: usize) {
        self.member(station).queued.retain(|&kind| kind != MacKind::RequestInitialization);
        self.alter(station, |member| member.joining = None);
    }

    /// It has done its part in a round of neighbour notification.
    pub(super) fn take_part(&mut self, station: usize) {
        let Some(joining) = &mut self.member(station).joining else { return };
        joining.has_notified = true;
        if joining.tests_passed >= 2 {
            self.go_on_joining(station);
        }
    }
}
