//! Calling a station's or an application's code, and carrying out what it asks.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::input::{Input, Timer};
use super::local::{self, Action, Local, Misuse};
use super::logic::{Factory, Program};
use super::node::Node;
use super::{capture, watchdog};
use crate::kernel::{Stream, Time};
use crate::model::contents::{BytesId, Content, ContentId, TextId};
use crate::model::{StationId, Topology};
use crate::net::emit::emit;
use crate::net::message::{Context, Message, Sink, phase};
use crate::records::Event;

/// The most inputs that one station may have within one instant, frames' arrivals apart.
const MOST_INPUTS_AT_ONCE: u32 = 100_000;
/// A busy wait may have asked for a million, which would only put its error off.
const MOST_ACTIONS_OF_A_FAILURE: usize = 1000;

pub(crate) struct Runner {
    pub station: StationId,
    pub topology: Arc<Topology>,
    factory: Factory,
    /// Until the program is made, which is when the run begins.
    random: Option<Stream>,
    /// Each new life of a station that has been off draws its stream from this.
    lives: Option<Box<Stream>>,
    /// A run can hand it to its clone, through a shared reference.
    program: RefCell<Option<Box<dyn Program>>>,
    /// `None` only while it is lent.
    local: Option<Box<Local>>,
    has_returned: bool,
    inputs_now: u32,
    /// The texts and bytes of this instant's records, which must last until those have been observed.
    contents: Vec<Content>,
}

/// A clone has a program only if that can be copied. The run sees to the others.
impl Clone for Runner {
    fn clone(&self) -> Self {
        Self {
            topology: Arc::clone(&self.topology),
            factory: self.factory.clone(),
            random: self.random.clone(),
            lives: self.lives.clone(),
            program: RefCell::new(self.program.borrow().as_ref().and_then(|program| program.snapshot())),
            local: self.local.clone(),
            contents: self.contents.clone(),
            ..*self
        }
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.forget_program();
    }
}

impl Runner {
    pub fn new(station: StationId, topology: &Arc<Topology>, factory: Factory, random: Stream, local: Local) -> Self {
        Self {
            station,
            topology: Arc::clone(topology),
            factory,
            random: Some(random),
            lives: None,
            program: RefCell::new(None),
            local: Some(Box::new(local)),
            has_returned: false,
            inputs_now: 0,
            contents: Vec::new(),
        }
    }

    pub fn restarting_with(mut self, lives: Stream) -> Self {
        self.lives = Some(Box::new(lives));
        self
    }

    /// Drops its program and all that it knew. The next call makes another, which is lent this state.
    pub fn reset(&mut self, fresh: Local) {
        self.forget_program();
        self.random = self.random.take().or_else(|| self.lives.as_mut().map(|lives| lives.fork()));
        let clock = std::mem::take(&mut self.local_mut().clock);
        (*self.local_mut(), self.has_returned) = (fresh, false);
        self.local_mut().clock = clock;
    }

    /// Whether its program has been made.
    pub fn has_begun(&self) -> bool {
        self.random.is_none()
    }

    pub fn factory(&self) -> &Factory {
        &self.factory
    }

    pub fn has_returned(&self) -> bool {
        self.has_returned
    }

    pub fn local(&self) -> &Local {
        self.local.as_ref().expect("it is lent for a call alone")
    }

    pub fn local_mut(&mut self) -> &mut Local {
        self.local.as_mut().expect("it is lent for a call alone")
    }

    /// Moves its program to a clone of it.
    pub fn hand_over(&self, clone: &Self) {
        clone.program.swap(&self.program);
    }

    pub fn forget_program(&self) {
        if let Some(program) = self.program.take() {
            local::dispose(program, self.local.clone().unwrap_or_default());
        }
    }

    /// Counts a frame's arrival as an input after all, if the station itself has brought it about.
    pub fn count_input(&mut self) {
        self.inputs_now += 1;
    }

    /// What a [`Message::Timer`] means.
    pub fn fire(&mut self, tag: u64) -> Input {
        self.local_mut().timers.remove(&Timer(tag));
        Input::Timer(Timer(tag))
    }

    /// Gives the program an input. Its actions are then to be [carried out](Self::carry_out), and only
    /// after them does a failure end the run.
    #[inline]
    pub fn call(&mut self, input: Input, now: Time) -> Result<(), String> {
        if std::mem::replace(&mut self.local_mut().now, now) != now {
            self.inputs_now = 0;
            self.contents.clear();
        }
        self.inputs_now += u32::from(!matches!(input, Input::FrameWaiting));
        if self.inputs_now > MOST_INPUTS_AT_ONCE {
            return Err(format!(
                "it spins: it has been called {MOST_INPUTS_AT_ONCE} times without letting time advance"
            ));
        }
        if self.has_returned {
            return Ok(());
        }
        let Self { station, topology, factory, random, program, local, .. } = self;
        let mut lent = local.take().expect("it is lent for a call alone");
        (lent.input, lent.is_awaited) = (Some(input), false);
        let call = AssertUnwindSafe(|| {
            let make = || {
                let random = random.take().expect("a run gets its programs back before it goes on");
                (factory.make)(Node::new(*station, Arc::clone(topology), random))
            };
            program.get_mut().get_or_insert_with(make).call()
        });
        let (mut lent, outcome) = watchdog::watching(*station, topology, now, || {
            local::lend(lent, || capture::as_notes(|| catch_unwind(call)))
        });
        lent.keep_input();
        self.local = Some(lent);
        if outcome.is_err() {
            self.local_mut().actions.truncate(MOST_ACTIONS_OF_A_FAILURE);
        }
        self.has_returned = !outcome.map_err(in_words)?;
        Ok(())
    }

    /// Carries out the last call's actions in order. `other` takes those that not every program has.
    pub fn carry_out<S: Sink>(
        &mut self,
        cx: &mut Context<S>,
        mut other: impl FnMut(&mut Self, Action, &mut Context<S>),
    ) {
        let mut actions = std::mem::take(&mut self.local_mut().actions);
        for action in actions.drain(..) {
            match action {
                Action::SetTimer(timer) => {
                    let Local { timers, clock, .. } = self.local_mut();
                    // One beyond the clock's range stands for "never".
                    if let Some((message, reading)) = timers.get_mut(&timer)
                        && let time = clock.when(*reading)
                        && time < Time::MAX
                    {
                        *message = cx.set_timer(time.max(cx.now()), phase::GAP_END, Message::Timer(timer.0));
                    }
                }
                Action::Cancel(message) => _ = cx.cancel(message),
                Action::Note { text, fields } => {
                    let (text, fields) = (self.text(&text), fields.map(|fields| self.text(&fields)));
                    emit(self.station, Event::Note { text, fields }, cx);
                }
                Action::State(state) => emit(self.station, Event::State { state: self.text(&state), role: None }, cx),
                action => other(self, action, cx),
            }
        }
        self.local_mut().actions = actions;
    }

    pub fn text(&mut self, text: &str) -> TextId {
        TextId(self.keep(text.as_bytes()))
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> BytesId {
        BytesId(self.keep(bytes))
    }

    fn keep(&mut self, content: &[u8]) -> ContentId {
        let (id, content) = self.topology.contents().add(content);
        self.contents.push(content);
        id
    }

    /// For the debugger.
    pub fn describe(&self) -> String {
        match &self.local().state {
            _ if self.has_returned => "its code has returned".to_owned(),
            Some(state) => format!("its own code, in state {}", state.escape_debug()),
            None => "its own code".to_owned(),
        }
    }
}

pub(crate) fn panic_message(panic: &(dyn Any + Send)) -> Option<&str> {
    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied())
}

fn in_words(panic: Box<dyn Any + Send>) -> String {
    match (panic.downcast_ref::<Misuse>(), panic_message(&*panic)) {
        (Some(Misuse(why)), _) => why.clone(),
        (None, Some(message)) => format!("it panicked: {message}"),
        (None, None) => "it panicked".to_owned(),
    }
}
