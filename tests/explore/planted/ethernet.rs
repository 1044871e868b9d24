//! On an Ethernet: in the decisions of our stations, and in a MAC of one's own.

use lansim::kernel::Stream;
use lansim::net::{Attempt, BusLogic, Retry};
use lansim::station::{Input, Listen, Logic, Nic, Station, Timer};
use lansim::testkit::{Requirement, Script};

use super::{assert_found, assert_sound};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    /// From the third collision on, it draws from 1 to 2^n rather than from 0.
    RangeOffByOne,
    /// It takes the limit of 16 attempts for one of 4.
    GivesUpEarly,
    /// It has no rule for being unplugged while it jams.
    UnpluggedInJam,
    /// Its backoff timer runs on while it is unplugged.
    StaleTimer,
    /// It leaves a flag set when it is plugged in, and so takes the next unplugging for the same one.
    PlugFlagSticks,
}

impl BusLogic for Bug {
    fn after_collision(&mut self, attempt: &Attempt, standard: Retry, _: &mut Stream) -> Retry {
        match (*self, standard) {
            (Bug::RangeOffByOne, Retry::AfterSlots(slots)) if attempt.collisions >= 3 => Retry::AfterSlots(slots + 1),
            (Bug::GivesUpEarly, _) if attempt.collisions == 4 => Retry::GiveUp,
            _ => standard,
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum State {
    Idle,
    Deferring,
    Gap(Timer),
    Sending,
    Jamming,
    BackingOff(Timer),
    Unplugged,
}

struct Mac {
    bug: Bug,
    state: State,
    has_reset: bool,
}

impl Station for Mac {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        self.state = match (self.state, input) {
            (State::Jamming, Input::Plugged(false)) if self.bug == Bug::UnpluggedInJam => {
                unreachable!("a jam is too short for that")
            }
            (state, Input::Plugged(false)) => {
                match state {
                    State::BackingOff(_) if self.bug == Bug::StaleTimer => {}
                    State::BackingOff(timer) | State::Gap(timer) => _ = nic.cancel(timer),
                    _ => nic.abort(),
                }
                State::Unplugged
            }
            (_, Input::Plugged(true)) if self.has_reset => State::Unplugged,
            (_, Input::Plugged(true)) => {
                self.has_reset = self.bug == Bug::PlugFlagSticks;
                next(nic)
            }
            (State::Idle, Input::FrameWaiting) | (State::Deferring, Input::Carrier(false)) => next(nic),
            (State::BackingOff(_), Input::Timer(_)) => next(nic),
            // The gap's end; with the bug, also that of a backoff which is long forgotten.
            (_, Input::Timer(_)) => {
                nic.send_head();
                State::Sending
            }
            (State::Sending, Input::Collision) => {
                nic.jam(nic.time_of(32));
                State::Jamming
            }
            (State::Jamming, Input::Sent(_)) => back_off(nic),
            (State::Sending, Input::Sent(_)) => next(nic),
            (state, _) => state,
        };
        nic.listen(if matches!(self.state, State::Deferring) { Listen::CARRIER } else { Listen::NOTHING });
    }
}

fn next(nic: &Nic) -> State {
    match nic.head() {
        None => State::Idle,
        Some(_) if nic.carrier() => State::Deferring,
        Some(_) => State::Gap(nic.timer(nic.gap())),
    }
}

fn back_off(nic: &mut Nic) -> State {
    let Some(frame) = nic.head() else { return State::Idle };
    let slots = nic.random().below(1 << frame.attempt().min(10));
    State::BackingOff(nic.back_off(slots, nic.slot()))
}

fn ethernet() -> Script {
    Script::lan("csma-cd", 8)
        .set("traffic.data", "{ load = 0.3, size = 'uniform(64 B, 1500 B)' }")
        .set("explore.frames", 100)
}

fn with_logic(bug: Bug) -> Script {
    ethernet().bus_logic("lan", bug).set("explore.faults", "all")
}

fn with_mac(bug: Bug) -> Script {
    let make = move |nic: &mut Nic| Mac {
        bug,
        state: if nic.is_plugged() { State::Idle } else { State::Unplugged },
        has_reset: false,
    };
    let script = ethernet().stations("lan", Logic::handler(make)).set("explore.faults", "[unplug, off, noise, damage]");
    script.set("explore.longest", "10 ms").require("heals", Requirement::recovers_within("2 s"))
}

#[test]
fn without_bugs_nothing_is_found() {
    assert_sound(&with_logic(Bug::None));
    assert_sound(&with_mac(Bug::None));
}

#[test]
fn bugs_in_our_stations_decisions() {
    assert_found(with_logic, &[(Bug::RangeOffByOne, "backoff-range", 0), (Bug::GivesUpEarly, "attempt-limit", 0)]);
}

#[test]
fn bugs_in_a_mac_of_ones_own() {
    assert_found(
        with_mac,
        &[(Bug::UnpluggedInJam, "panic", 1), (Bug::StaleTimer, "error", 1), (Bug::PlugFlagSticks, "heals", 2)],
    );
}
