//! In a token bus of one's own, on a bare medium.

use lansim::Duration;
use lansim::station::{Control, Input, Listen, Logic, Nic, Station, Timer};
use lansim::testkit::{Requirement, Script};

use super::{assert_found, assert_sound};

/// For a successor to show that it has the token.
const RESPONSE: Duration = Duration::from_micros(30);
/// Of silence, before station 0 makes a new token. Each other station waits one response longer than the last.
const LOST: Duration = Duration::from_micros(200);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    /// Only station 0 ever makes a new token.
    OneMaker,
    /// A successor that has once failed to answer is never tried again.
    NeverForgives,
    /// Having made a token, a station no longer watches for silence.
    MakesOneToken,
    /// The count of retries is not cleared by a pass that succeeds.
    RetriesAddUp,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Listening,
    SendingData,
    Passing,
    AwaitingUse,
}

struct Master {
    bug: Bug,
    state: State,
    timer: Option<Timer>,
    /// How many places on its successor is.
    step: u32,
    retries: u8,
    has_made_one: bool,
}

impl Station for Master {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        match (self.state, input) {
            (_, Input::Start) => {
                nic.listen(Listen::CARRIER | Listen::FRAMES);
                self.watch(nic);
            }
            (State::Listening, Input::Received(packet)) if packet.control() == Some("token") => self.use_token(nic),
            (State::Listening, Input::Carrier(_)) => self.watch(nic),
            (State::Listening, Input::Timer(_)) => {
                self.has_made_one = nic.now().since_start() > LOST * 2;
                self.use_token(nic);
            }
            // Somebody else has a token too.
            (_, Input::Sent(sent)) if sent.overlapped() => self.watch(nic),
            (State::SendingData, Input::Sent(_)) => self.pass(nic),
            (State::Passing, Input::Sent(_)) => self.enter(State::AwaitingUse, Some(RESPONSE), nic),
            (State::AwaitingUse, Input::Carrier(true)) => {
                self.retries *= u8::from(self.bug == Bug::RetriesAddUp);
                self.watch(nic);
            }
            (State::AwaitingUse, Input::Timer(_)) => self.retry(nic),
            _ => {}
        }
    }
}

impl Master {
    fn enter(&mut self, state: State, timeout: Option<Duration>, nic: &Nic) {
        let old = std::mem::replace(&mut self.timer, timeout.map(|timeout| nic.timer(timeout)));
        old.map(|timer| nic.cancel(timer));
        self.state = state;
    }

    fn watch(&mut self, nic: &Nic) {
        let may_make = match self.bug {
            Bug::OneMaker => nic.index() == 0,
            Bug::MakesOneToken => !self.has_made_one,
            _ => true,
        };
        self.enter(State::Listening, (may_make && !nic.carrier()).then(|| LOST + RESPONSE * nic.index().into()), nic);
    }

    fn use_token(&mut self, nic: &Nic) {
        self.step = if self.bug == Bug::NeverForgives { self.step } else { 1 };
        if nic.head().is_none() {
            return self.pass(nic);
        }
        nic.send_head();
        self.enter(State::SendingData, None, nic);
    }

    fn pass(&mut self, nic: &Nic) {
        if self.step >= nic.stations() {
            self.step = 1;
            return self.watch(nic);
        }
        nic.send_control(Control::new("token").to(nic.peer((nic.index() + self.step) % nic.stations())).bits(1000));
        self.enter(State::Passing, None, nic);
    }

    /// Each successor gets a second chance.
    fn retry(&mut self, nic: &Nic) {
        self.retries += 1;
        if self.retries == 2 {
            assert!(self.bug != Bug::RetriesAddUp, "the retry table has one row");
            (self.retries, self.step) = (0, self.step + 1);
        }
        self.pass(nic);
    }
}

fn token_bus(bug: Bug) -> Script {
    let make = move |_: &mut Nic| Master {
        bug,
        state: State::Listening,
        timer: None,
        step: 1,
        retries: 0,
        has_made_one: false,
    };
    let faults = if bug == Bug::RetriesAddUp { "damage" } else { "[off, damage, noise]" };
    Script::bus(5)
        .stations("lan", Logic::handler(make))
        .set("traffic.data", "{ load = 0.3, size = '200 B' }")
        .set("explore.faults", faults)
        .set("explore.frames", 40)
        .require("heals", Requirement::recovers_within("10 ms"))
}

#[test]
fn without_bugs_nothing_is_found() {
    assert_sound(&token_bus(Bug::None));
}

#[test]
fn bugs_in_passing_the_token_and_in_making_a_new_one() {
    let one_fault = [Bug::OneMaker, Bug::NeverForgives, Bug::MakesOneToken].map(|bug| (bug, "heals", 1));
    assert_found(token_bus, &[&one_fault[..], &[(Bug::RetriesAddUp, "panic", 2)]].concat());
}
