//! The CSMA/CD example, step for step, as a handler.

use lansim::station::{Input, Listen, Nic, Station};
use lansim::{Duration, Time};

#[derive(Clone)]
pub struct CsmaCd {
    jam: Duration,
    attempt_limit: u32,
    backoff_limit: u32,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Idle,
    UnderCarrier,
    InGap,
    Sending { preamble_ends: Time },
    Jamming,
    BackingOff,
}

impl Station for CsmaCd {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        self.state = match (self.state, input) {
            (State::Idle, Input::FrameWaiting) | (State::BackingOff, Input::Timer(_)) => defer(nic, true),
            (State::UnderCarrier, Input::Carrier(false)) => {
                nic.listen(Listen::NOTHING);
                defer(nic, false)
            }
            (State::InGap, Input::Timer(_)) => send(nic),
            (State::Sending { .. }, Input::Sent(_)) => State::Idle,
            (State::Sending { preamble_ends }, Input::Collision) => {
                nic.jam(preamble_ends - nic.now() + self.jam);
                State::Jamming
            }
            (State::Jamming, Input::Sent(_)) => self.back_off(nic),
            (state, _) => state,
        }
    }
}

impl CsmaCd {
    pub fn new(nic: &mut Nic) -> Self {
        let (attempt_limit, backoff_limit) = (nic.setting("attempt_limit"), nic.setting("backoff_limit"));
        Self { jam: nic.setting("jam"), attempt_limit, backoff_limit, state: State::Idle }
    }

    fn back_off(&self, nic: &mut Nic) -> State {
        let frame = nic.head().expect("a frame that collides stays");
        let collisions = frame.attempt() - 1;
        if collisions >= self.attempt_limit {
            nic.give_up(&frame);
            return State::Idle;
        }
        let slots = nic.random().below(1 << collisions.min(self.backoff_limit));
        nic.back_off(slots, nic.slot());
        State::BackingOff
    }
}

fn defer(nic: &Nic, is_news: bool) -> State {
    let gap_end = crate::example::gap_end(nic);
    if gap_end.is_none() && !nic.carrier() {
        return send(nic);
    }
    if is_news {
        nic.defer();
    }
    if let Some(gap_end) = gap_end {
        nic.timer_at(gap_end);
        return State::InGap;
    }
    nic.listen(Listen::CARRIER);
    State::UnderCarrier
}

fn send(nic: &Nic) -> State {
    nic.send_head();
    State::Sending { preamble_ends: nic.now() + nic.preamble() }
}
