//! ALOHA, pure and slotted. It uses nothing but the public interface.

use crate::Duration;
use crate::station::{Input, Kind, Logic, Nic, Station, Timer};

pub fn kind() -> Kind {
    Kind::bus("aloha", Logic::cloneable(Aloha::new))
        .default("length", "0 m")
        .key::<Option<Duration>>("slot", "none", "Frames start at its multiples. With none, they start at any time.")
        .require("slot", "above zero", |slot: &Option<Duration>| *slot != Some(Duration::ZERO))
        .key::<u32>("attempt_limit", "16", "The collision at which a frame is dropped.")
        .require("attempt_limit", "1 or more", |limit: &u32| *limit >= 1)
        .key::<u32>("backoff_limit", "10", "The most times that the backoff range doubles.")
        .require("backoff_limit", "32 or less", |limit: &u32| *limit <= 32)
}

#[derive(Clone)]
struct Aloha {
    slot: Option<Duration>,
    attempt_limit: u32,
    backoff_limit: u32,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Idle,
    AwaitingSlot(Timer),
    Sending,
    BackingOff(Timer),
    Unplugged,
}

impl Station for Aloha {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        self.state = match (self.state, input) {
            (state, Input::Plugged(false)) => {
                if let State::AwaitingSlot(timer) | State::BackingOff(timer) = state {
                    nic.cancel(timer);
                }
                nic.abort();
                State::Unplugged
            }
            (State::Unplugged, Input::Plugged(true)) if nic.head().is_none() => State::Idle,
            (State::Idle, Input::FrameWaiting)
            | (State::BackingOff(_), Input::Timer(_))
            | (State::Unplugged, Input::Plugged(true)) => self.send_in_next_slot(nic),
            (State::AwaitingSlot(_), Input::Timer(_)) => send(nic),
            (State::Sending, Input::Sent(sent)) if sent.overlapped() => self.retry(nic),
            (State::Sending, Input::Sent(_)) => State::Idle,
            // It learns of a collision only at its frame's end.
            (state, _) => state,
        }
    }
}

impl Aloha {
    fn new(nic: &mut Nic) -> Self {
        let (attempt_limit, backoff_limit) = (nic.setting("attempt_limit"), nic.setting("backoff_limit"));
        Self {
            slot: nic.setting("slot"),
            attempt_limit,
            backoff_limit,
            state: if nic.is_plugged() { State::Idle } else { State::Unplugged },
        }
    }

    fn send_in_next_slot(&self, nic: &Nic) -> State {
        let now = nic.now().as_ps();
        match self.slot.map_or(now, |slot| now.next_multiple_of(slot.as_ps())) - now {
            0 => send(nic),
            wait => State::AwaitingSlot(nic.timer(Duration::from_ps(wait))),
        }
    }

    fn retry(&self, nic: &mut Nic) -> State {
        let Some(frame) = nic.head() else { return State::Idle };
        let failures = frame.attempt() - 1;
        if failures >= self.attempt_limit {
            nic.give_up(&frame);
            return State::Idle;
        }
        let slots = nic.random().below(1 << failures.min(self.backoff_limit));
        State::BackingOff(nic.back_off(slots, self.slot.unwrap_or(frame.duration())))
    }
}

fn send(nic: &Nic) -> State {
    nic.send_head();
    State::Sending
}
