//! What a station's code can reach while it is called.
//!
//! A body owns its handle, and cannot borrow from the run that polls it. So the run lends this state to the
//! thread for the length of each call, and afterwards carries out the actions that the call has left in it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};

use rustc_hash::FxHashMap;

use super::input::{Input, Timer};
use super::port::{Port, PortAction};
use crate::kernel::{self, Time};
use crate::model::StationId;
use crate::model::contents::Content;
use crate::model::limits::FRAME_BITS;
use crate::net::fault::clock::Clock;

/// The most that one call may ask of its handle. Time stands still meanwhile, so more is a busy wait.
const MOST_REQUESTS: u32 = 1_000_000;
/// The most inputs that keep for a body.
const MOST_KEPT: usize = 1 << 16;
/// Bytes. A log's line must stay within what readers take.
const LONGEST_TEXT: usize = 64 << 10;
const LONGEST_FRAME: usize = 256 << 10;

thread_local! {
    static LENT: RefCell<Option<Box<Local>>> = const { RefCell::new(None) };
}

#[derive(Clone, Default)]
pub(crate) struct Local {
    pub now: Time,
    pub clock: Clock,
    pub actions: Vec<Action>,
    /// Those yet to fire, each with its message once that has been sent, and what the clock will then read.
    pub timers: FxHashMap<Timer, (kernel::Timer, Time)>,
    timers_set: u64,
    pub state: Option<String>,
    /// The input of this call, until it is taken.
    pub input: Option<Input>,
    /// For a body: whether it has awaited anything of lansim's in this call.
    pub is_awaited: bool,
    /// Earlier ones that keep. Once it has overflowed, the body may ask for none again.
    inbox: VecDeque<Input>,
    has_overflowed: bool,
    /// Whether its code has said that it emits no `tracing` events.
    pub is_untraced: bool,
    /// An application has none.
    pub port: Option<Port>,
    requests: u32,
}

#[derive(Clone)]
pub(crate) enum Action {
    SetTimer(Timer),
    Cancel(kernel::Timer),
    Note { text: String, fields: Option<String> },
    State(String),
    Port(PortAction),
    Offer(Offer),
}

/// An application's new frame.
#[derive(Clone)]
pub(crate) struct Offer {
    /// `None` for a broadcast.
    pub to: Option<StationId>,
    pub bits: u64,
    pub bytes: Option<Content>,
}

/// What a call unwinds with when its code has broken the interface's rules.
pub(crate) struct Misuse(pub String);

/// Ends the call, and with it the run. `what` follows "it".
#[track_caller]
pub(crate) fn misuse(what: impl std::fmt::Display) -> ! {
    stop(format!("it {what} ({})", Location::caller()))
}

pub(crate) fn stop(why: String) -> ! {
    // Unwinding passes the panic hook by, so that the failure is told once.
    if cfg!(panic = "unwind") { resume_unwind(Box::new(Misuse(why))) } else { panic!("{why}") }
}

/// Lends the state for a call that does not unwind, and takes it back.
pub(crate) fn lend<T>(mut local: Box<Local>, call: impl FnOnce() -> T) -> (Box<Local>, T) {
    local.requests = 0;
    let outer = LENT.replace(Some(local));
    let outcome = call();
    (LENT.replace(outer).expect("only this function takes it"), outcome)
}

/// Works on the state of the station that is being called.
#[track_caller]
pub(crate) fn with<T>(work: impl FnOnce(&mut Local) -> T) -> T {
    let outcome = LENT.with_borrow_mut(|lent| {
        let local = lent.as_deref_mut().expect("a station's handle works only while lansim calls that station");
        local.requests += 1;
        // Counted anew, so that destructors may still use the handle.
        let is_spinning = local.requests.is_multiple_of(MOST_REQUESTS);
        (!is_spinning).then(|| work(local))
    });
    match outcome {
        Some(outcome) => outcome,
        None => stop(format!(
            "it spins: it has used its handle {MOST_REQUESTS} times without waiting for anything, so time cannot advance"
        )),
    }
}

/// Whether a station is being called on this thread, and is not within its handle.
pub(crate) fn is_lent() -> bool {
    LENT.try_with(|lent| lent.try_borrow_mut().is_ok_and(|lent| lent.is_some())).unwrap_or(false)
}

/// Drops a program, whose destructors may use its handle. What they ask for comes to nothing.
pub(crate) fn dispose<T>(program: T, local: Box<Local>) {
    if LENT.try_with(|_| ()).is_ok() {
        _ = lend(local, || catch_unwind(AssertUnwindSafe(|| drop(program))));
    }
}

impl Local {
    pub fn of_station(port: Port) -> Self {
        Self { port: Some(port), ..Self::default() }
    }

    pub fn set_timer(&mut self, time: Time) -> Timer {
        self.timers_set += 1;
        let timer = Timer(self.timers_set);
        self.timers.insert(timer, (kernel::Timer::default(), time));
        self.actions.push(Action::SetTimer(timer));
        timer
    }

    pub fn cancel(&mut self, timer: Timer) -> bool {
        self.timers.remove(&timer).map(|(message, _)| self.actions.push(Action::Cancel(message))).is_some()
    }

    pub fn cancel_all(&mut self) {
        self.actions.extend(self.timers.drain().map(|(_, (message, _))| Action::Cancel(message)));
    }

    /// Its clock changes its rate, and so its timers move.
    pub fn drift(&mut self, now: Time, parts: i64) {
        self.clock.drift(now, parts);
        let mut timers: Vec<_> = self.timers.iter().map(|(timer, (message, _))| (*timer, *message)).collect();
        timers.sort_unstable_by_key(|(timer, _)| timer.0);
        self.actions
            .extend(timers.into_iter().flat_map(|(timer, message)| [Action::Cancel(message), Action::SetTimer(timer)]));
    }

    /// What cannot keep comes first, or a token would go by behind a frame that was received earlier.
    pub fn next_input(&mut self) -> Option<Input> {
        self.input.take_if(|input| !input.keeps()).or_else(|| self.next_kept())
    }

    /// The oldest input of those that keep.
    pub fn next_kept(&mut self) -> Option<Input> {
        if self.has_overflowed {
            stop(format!(
                "it asks for what it has received, but has left over {MOST_KEPT} inputs unread, which are lost"
            ));
        }
        self.inbox.pop_front().or_else(|| self.input.take_if(|input| input.keeps()))
    }

    /// A body has not taken the input of this call.
    pub fn keep_input(&mut self) {
        if self.input.is_none() {
            return;
        }
        self.inbox.extend(self.input.take().filter(|input| input.keeps() && !self.has_overflowed));
        if self.inbox.len() > MOST_KEPT {
            (self.inbox, self.has_overflowed) = (VecDeque::new(), true);
        }
    }

    pub fn note(&mut self, text: String, fields: Option<String>) {
        let too_long = || r#"{"omitted":"the fields are too long for a log"}"#.to_owned();
        let fields = fields.map(|fields| if fields.len() > LONGEST_TEXT { too_long() } else { fields });
        self.actions.push(Action::Note { text: shortened(text), fields });
    }

    pub fn set_state(&mut self, state: String) {
        let state = shortened(state);
        if self.state.as_ref() != Some(&state) {
            self.actions.push(Action::State(state.clone()));
            self.state = Some(state);
        }
    }

    pub fn port(&mut self) -> &mut Port {
        self.port.as_mut().expect("a station's handle works only while lansim calls that station")
    }
}

fn shortened(mut text: String) -> String {
    if text.len() > LONGEST_TEXT {
        text.truncate(text.floor_char_boundary(LONGEST_TEXT));
        text.push('…');
    }
    text
}

/// The bytes of a frame.
#[track_caller]
pub(crate) fn checked(bytes: &[u8]) -> Content {
    check_length(bytes);
    bytes.into()
}

#[track_caller]
pub(crate) fn check_length(bytes: &[u8]) {
    if !(1..=LONGEST_FRAME).contains(&bytes.len()) {
        misuse(format_args!("sends a frame of {} bytes, but one has from 1 to {LONGEST_FRAME}", bytes.len()));
    }
}

#[track_caller]
pub(crate) fn check_bits(bits: u64) {
    if bits > FRAME_BITS {
        misuse(format_args!("sends {bits} bits at once, but the limit is {FRAME_BITS}"));
    }
}
