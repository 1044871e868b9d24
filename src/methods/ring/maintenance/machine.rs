//! A station's part in maintenance: its states, and what it does on entering each.

use std::sync::Arc;

use super::frames::{MacFrame, SoftErrors};
use super::keys::{Maintenance, Timer};
use super::timers::Timers;
use crate::kernel::{self, Duration, Time};
use crate::methods::ring::access::{Access, Allowed, State};
use crate::model::Topology;
use crate::model::contents::TextId;
use crate::net::emit::emit;
use crate::net::fault::strike::{Change, Condition};
use crate::net::medium::ring::general::GeneralRing;
use crate::net::message::{Context, Sink};
use crate::records::{DropReason, Event};

pub(super) const ACTIVE_MONITOR: &str = "active monitor";
/// All that a `state` record can give.
pub const STATES: [&str; 10] = [
    "out",
    "joining",
    "standby",
    ACTIVE_MONITOR,
    "purging",
    "claiming",
    "repeating claims",
    "beaconing",
    "repeating beacons",
    "self-test",
];

#[derive(Clone)]
pub(in crate::methods::ring) struct Maintainer {
    pub(super) role: Role,
    pub(super) stage: Stage,
    pub(super) timers: Timers,
    /// One message stands for all its timers. It may be early.
    pub(super) alarm: kernel::Timer,
    /// On a calm ring TVX cannot end, so no alarm is set for it. That holds if no user's code can keep the token.
    pub(super) trusts_calm: bool,
    pub(super) is_dozing: bool,
    pub(super) is_contender: bool,
    /// In the present election.
    pub(super) has_heard_claim: bool,
    /// Since the ring last worked.
    pub(super) has_tested: bool,
    /// Whether it has won an election, and is yet to say so.
    pub(super) is_newly_elected: bool,
    pub(super) errors: SoftErrors,
    pub(super) condition: Condition,
    /// What its records and the ring last heard of it.
    state: &'static str,
    is_unsettled: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Off the ring, and not for a self-test.
    Out,
    Standby,
    Active,
    Purging,
    /// With how many of its own claims have come back.
    Claiming(u8),
    RepeatingClaims,
    /// With its beacons' type.
    Beaconing(u8),
    /// With how many in a row have named it.
    RepeatingBeacons(u64),
    SelfTest,
}

/// How far a station has got with joining.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// It has yet to hear of a monitor.
    Listening,
    /// So many address tests are still to pass; and whether it has taken part in a round of notification.
    Checking {
        tests_left: u8,
        has_notified: bool,
    },
    Open,
}

/// A maintainer, with all that it acts on.
pub(in crate::methods::ring) struct Machine<'a, S: Sink> {
    pub me: &'a mut Maintainer,
    pub access: &'a mut Access,
    pub ring: &'a mut GeneralRing,
    pub cx: &'a mut Context<S>,
}

impl Role {
    pub fn is_monitor(self) -> bool {
        matches!(self, Self::Active | Self::Purging)
    }

    /// Whether the ring works, as far as the station knows.
    pub fn is_normal(self) -> bool {
        matches!(self, Self::Standby | Self::Active)
    }

    fn is_in_ring(self) -> bool {
        !matches!(self, Self::Out | Self::SelfTest)
    }
}

impl Maintainer {
    pub fn new(keys: &Arc<Maintenance>, spread: Duration, is_contender: bool, trusts_calm: bool) -> Self {
        let (role, stage, state) =
            if keys.is_cold { (Role::Out, Stage::Listening, "out") } else { (Role::Standby, Stage::Open, "standby") };
        let (alarm, is_dozing, has_heard_claim, has_tested, is_newly_elected, errors, condition, is_unsettled) =
            Default::default();
        let timers = Timers::new(keys, spread);
        Self {
            role,
            stage,
            timers,
            alarm,
            trusts_calm,
            is_dozing,
            is_contender,
            has_heard_claim,
            has_tested,
            is_newly_elected,
            errors,
            condition,
            state,
            is_unsettled,
        }
    }

    pub fn is_active_monitor(&self) -> bool {
        self.role == Role::Active
    }

    /// Whether its own cable would fail a test.
    pub(super) fn is_faulty(&self) -> bool {
        self.condition.is_deaf || self.condition.is_mute || self.condition.jabbers
    }

    fn name(&self) -> &'static str {
        match self.role {
            Role::Out => "out",
            Role::Standby if self.stage != Stage::Open => "joining",
            Role::Standby => "standby",
            Role::Active => ACTIVE_MONITOR,
            Role::Purging => "purging",
            Role::Claiming(_) => "claiming",
            Role::RepeatingClaims => "repeating claims",
            Role::Beaconing(_) => "beaconing",
            Role::RepeatingBeacons(_) => "repeating beacons",
            Role::SelfTest => "self-test",
        }
    }

    pub fn describe(&self, access: &Access, topology: &Topology) -> Vec<String> {
        let naun = access.naun.map_or("unknown".to_owned(), |naun| topology.station_name(naun));
        let end = |(timer, end): (Timer, Time)| match timer {
            Timer::Tvx | Timer::Tnt => format!("{} runs", timer.name()),
            _ => format!("{} ends at {end}", timer.name()),
        };
        let timers: Vec<_> = self.timers.ends(&access.clock).map(end).collect();
        let waiting: Vec<_> = access.mac_queue.iter().map(|mac| mac.name()).collect();
        let lists = [("timers", timers.join("; ")), ("MAC frames waiting", waiting.join(", "))];
        let lists =
            lists.into_iter().filter(|(_, list)| !list.is_empty()).map(|(title, list)| format!("{title}: {list}"));
        [format!("{}; upstream neighbour {naun}", self.state)].into_iter().chain(lists).collect()
    }
}

impl<S: Sink> Machine<'_, S> {
    /// The run begins. Faults from 0 s have come first.
    pub fn start(&mut self) {
        if self.me.timers.keys.is_cold {
            self.ring.bypass(self.access.at, true, self.cx);
            self.try_to_join();
        } else if self.me.role != Role::Out {
            self.access.naun = self.ring.ours_upstream(self.access.at).next();
            self.enter(if self.ring.first_of_ours() == Some(self.access.at) { Role::Active } else { Role::Standby });
        }
    }

    /// A fault starts or ends. The station has given up what it was doing, if it is off the cable.
    pub fn meet(&mut self, change: &Change) {
        self.me.condition = change.after;
        self.watch_again();
        if change.of(Condition::is_on_cable) == Some(false) {
            if self.cx.now() == Time::ZERO && self.me.timers.keys.is_cold {
                self.ring.bypass(self.access.at, true, self.cx);
            }
            self.enter(Role::Out);
        } else if self.me.role == Role::Out && self.cx.now() > Time::ZERO && !self.me.timers.is_running(Timer::Rejoin) {
            self.try_to_join();
        }
    }

    /// It is out. One that would fail its test waits until a fault ends.
    pub(super) fn try_to_join(&mut self) {
        if self.me.condition.is_on_cable() && !self.me.is_faulty() && !self.me.timers.is_running(Timer::LobeTest) {
            self.start_timer(Timer::LobeTest);
        }
        self.publish();
    }

    pub(super) fn start_timer(&mut self, timer: Timer) {
        self.me.timers.start(timer, self.cx.now());
    }

    pub(super) fn enter(&mut self, role: Role) {
        let (at, before) = (self.access.at, std::mem::replace(&mut self.me.role, role));
        if role == Role::Out {
            (self.me.stage, self.access.naun) = (Stage::Listening, None);
        }
        self.publish();
        if matches!(self.access.state, State::Sending(_)) && self.access.holds {
            self.count(|errors| &mut errors.abort, self.cx.now());
        }
        if let Some(frame) = self.access.reset(self.ring, self.cx) {
            let follower = frame.follower();
            frame.forget_fragments((self.access.rules.ring, self.ring.reach()), self.cx);
            frame.lose_unsent(DropReason::Damaged, self.cx);
            self.access.admission.finished(follower, self.cx);
        }
        self.me.timers.stop_all_but(if role.is_in_ring() { &[Timer::Tsl, Timer::Ter] } else { &[] });
        (self.me.is_dozing, self.me.has_tested) = (false, self.me.has_tested && !role.is_normal() && role != Role::Out);
        self.me.is_newly_elected &= role.is_monitor();

        if !role.is_in_ring() {
            self.me.errors = SoftErrors::default();
        }
        if role.is_monitor() != before.is_monitor() {
            self.ring.set_monitor(at, role.is_monitor(), self.cx);
        }
        self.ring.switch(at, role.is_in_ring(), self.cx);
        self.access.announce(self.ring, self.cx);
        self.begin(role);
    }

    fn begin(&mut self, role: Role) {
        let timers: &[Timer] = match role {
            Role::Out => &[],
            Role::Standby if self.me.stage == Stage::Listening => &[Timer::Tjr],
            Role::Standby => &[Timer::Tnt, Timer::Tsm],
            Role::Active => &[Timer::Tvx, Timer::Tam, Timer::Tsm],
            Role::Purging => &[Timer::Trp],
            Role::Claiming(_) | Role::RepeatingClaims => &[Timer::Tct],
            Role::Beaconing(_) if self.me.has_tested => &[],
            Role::Beaconing(_) => &[Timer::Tbt],
            Role::RepeatingBeacons(_) => &[Timer::Tbr],
            Role::SelfTest => &[Timer::SelfTest],
        };
        timers.iter().for_each(|timer| self.start_timer(*timer));
        self.send_without_token();
        self.go_on_joining();
    }

    /// Sends the frame of its state, if that has one, and starts the timer for the next.
    pub(super) fn send_without_token(&mut self) {
        let (mac, timer) = match &mut self.me.role {
            Role::Purging => (MacFrame::Purge, Timer::Trr),
            Role::Claiming(_) => (MacFrame::Claim, Timer::Pace),
            Role::Beaconing(kind) => {
                *kind = if self.ring.has_signal(self.access.at) { (*kind).max(3) } else { 2 };
                (MacFrame::Beacon(*kind), Timer::Pace)
            }
            _ => return,
        };
        self.start_timer(timer);
        // With timers shorter than a frame, it misses a turn.
        if matches!(self.access.state, State::Repeating) {
            self.access.send_mac(mac, self.ring, self.cx);
        }
    }

    /// Queues what a newcomer sends next, if the ring works.
    pub(super) fn go_on_joining(&mut self) {
        match self.me.stage {
            _ if !self.me.role.is_normal() => {}
            Stage::Checking { tests_left: 1.., .. } => self.access.queue_mac(MacFrame::AddressTest),
            Stage::Checking { has_notified: true, .. } => self.access.queue_mac(MacFrame::RequestInitialization),
            _ => {}
        }
    }

    /// A newcomer's request has found no parameter server, so it goes on without.
    pub(super) fn open(&mut self) {
        self.me.stage = Stage::Open;
        self.access.mac_queue.retain(|mac| *mac != MacFrame::RequestInitialization);
        self.publish();
    }

    /// A newcomer has heard of a monitor, or has become one.
    pub(super) fn find_monitor(&mut self) {
        if self.me.stage == Stage::Listening {
            self.me.stage = Stage::Checking { tests_left: 2, has_notified: false };
        }
    }

    /// Lets its records, its access and the ring follow its role and its stage.
    fn publish(&mut self) {
        let (role, stage, name) = (self.me.role, self.me.stage, self.me.name());
        if std::mem::replace(&mut self.me.state, name) != name {
            let state = TextId(self.access.rules.topology.contents().add(name.as_bytes()).0);
            emit(self.access.id, Event::State { state, role: None }, self.cx);
        }
        self.access.allowed = match (role, stage) {
            (Role::Purging | Role::Claiming(_) | Role::Beaconing(_), _) => Allowed::Stripping,
            (Role::Standby | Role::Active, Stage::Open) => Allowed::Everything,
            (Role::Standby | Role::Active, _) => Allowed::MacFrames,
            _ => Allowed::Nothing,
        };
        self.ring.hear_all(self.access.at, role == Role::Standby && stage == Stage::Listening, self.cx);
        let stays_out = role == Role::Out && (self.me.is_faulty() || !self.me.condition.is_on_cable());
        let is_unsettled = self.access.allowed != Allowed::Everything && !stays_out;
        if std::mem::replace(&mut self.me.is_unsettled, is_unsettled) != is_unsettled {
            self.ring.count_unsettled(is_unsettled, self.cx);
        }
    }

    /// Counts a soft error of that time.
    pub(super) fn count(&mut self, counter: impl FnOnce(&mut SoftErrors) -> &mut u8, time: Time) {
        let count = counter(&mut self.me.errors);
        *count = count.saturating_add(1);
        if !self.me.timers.is_running(Timer::Ter) {
            self.me.timers.start(Timer::Ter, time);
        }
    }

    /// The token is lost, or something has passed the monitor twice.
    pub fn purge_for_error(&mut self) {
        self.count(|errors| &mut errors.token, self.cx.now());
        self.enter(Role::Purging);
    }

    /// It starts an election of its own accord.
    pub(super) fn claim(&mut self) {
        self.me.has_heard_claim = false;
        self.enter(Role::Claiming(0));
    }

    /// A newcomer finds the ring broken.
    pub(super) fn give_up(&mut self) {
        self.enter(Role::Out);
        self.start_timer(Timer::Rejoin);
    }

    pub(super) fn test_itself(&mut self) {
        self.me.has_tested = true;
        self.enter(Role::SelfTest);
    }
}
