//! Taking turns, for runs whose stations keep state in statics.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

/// A run that another thread has left unfinished for so long gives way. That thread may be waiting for this one.
const PATIENCE: Duration = Duration::from_secs(2);

static TURN: Mutex<Option<Turn>> = Mutex::new(None);
static CHANGED: Condvar = Condvar::new();

/// Whose the statics are.
struct Turn {
    ticket: u64,
    thread: ThreadId,
    /// `None` while it advances.
    paused: Option<Instant>,
}

/// One run's.
pub(super) struct Ticket(u64);

/// While it lasts, the turn cannot be lost.
pub(crate) struct Advancing(());

fn turn() -> MutexGuard<'static, Option<Turn>> {
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Ticket {
    pub fn new() -> Self {
        static ISSUED: AtomicU64 = AtomicU64::new(0);
        Self(ISSUED.fetch_add(1, Ordering::Relaxed))
    }

    /// Also says whether the turn was not its own already.
    pub fn take_turn(&self) -> (Advancing, bool) {
        let (mut turn, thread) = (turn(), thread::current().id());
        let must_wait = |other: &Turn| {
            other.ticket != self.0
                && other.thread != thread
                && other.paused.is_none_or(|since| since.elapsed() < PATIENCE)
        };
        while turn.as_ref().is_some_and(must_wait) {
            crate::station::watchdog::beat();
            turn = CHANGED.wait_timeout(turn, PATIENCE / 4).unwrap_or_else(PoisonError::into_inner).0;
        }
        let before = turn.replace(Turn { ticket: self.0, thread, paused: None });
        (Advancing(()), before.is_none_or(|before| before.ticket != self.0))
    }

    pub fn hand_over(&self, other: &Self) {
        turn().iter_mut().filter(|turn| turn.ticket == self.0).for_each(|turn| turn.ticket = other.0);
    }

    pub fn leave(&self) {
        if turn().take_if(|turn| turn.ticket == self.0).is_some() {
            CHANGED.notify_all();
        }
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.leave();
    }
}

impl Drop for Advancing {
    fn drop(&mut self) {
        let thread = thread::current().id();
        turn().iter_mut().filter(|turn| turn.thread == thread).for_each(|turn| turn.paused = Some(Instant::now()));
    }
}
