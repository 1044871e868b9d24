//! Naming a station whose code does not return: it loops without its handle, or blocks.
//!
//! Nothing can stop such a call, so another thread says on standard error whose it is.

use std::cell::Cell;
use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak};

use crate::kernel::{Duration, Time};
use crate::model::{StationId, Topology};

/// Seconds. They are counted as the watchdog wakes, so a process that a debugger holds raises no alarm.
const PATIENCE: u32 = 5;

/// The latest call on one thread.
#[derive(Default)]
struct Call {
    /// Odd while it lasts.
    count: AtomicU64,
    station: AtomicU32,
    /// The high and low halves of its virtual time.
    picoseconds: [AtomicU64; 2],
    topology: Mutex<Weak<Topology>>,
    /// Whether a search has reported it, and left its thread behind.
    is_disowned: AtomicBool,
}

/// One thread's signs of life, for another to look at.
pub(crate) struct Pulse(Arc<Call>);

impl Pulse {
    pub fn of_this_thread() -> Self {
        beat();
        Self(CALL.with(Arc::clone))
    }

    /// It changes with each [`beat`], and as each call of a station begins or ends.
    pub fn beats(&self) -> u64 {
        self.0.count.load(Relaxed)
    }

    /// The station that the thread is in, if any, and the time of that call.
    pub fn station_called(&self) -> Option<(String, Time)> {
        self.0.in_words().filter(|_| self.beats() % 2 == 1)
    }

    pub fn disown(&self) {
        self.0.is_disowned.store(true, Relaxed);
    }
}

/// Gives a sign of life.
pub(crate) fn beat() {
    CALL.with(|call| call.count.store(call.count.load(Relaxed) + 2, Relaxed));
}

impl Call {
    fn in_words(&self) -> Option<(String, Time)> {
        let station = lock(&self.topology).upgrade()?.station_name(StationId(self.station.load(Relaxed)));
        let [high, low] = self.picoseconds.each_ref().map(|half| u128::from(half.load(Relaxed)));
        Some((station, Time::ZERO + Duration::from_ps(high << 64 | low)))
    }
}

struct Watched {
    call: Weak<Call>,
    count: u64,
    seconds: u32,
}

static THREADS: LazyLock<Mutex<Vec<Watched>>> = LazyLock::new(|| {
    // Where there are no threads to be had, runs go unwatched.
    _ = std::thread::Builder::new().name("lansim-watchdog".into()).spawn(watch);
    Mutex::default()
});

thread_local! {
    static CALL: Arc<Call> = {
        let call = Arc::default();
        lock(&THREADS).push(Watched { call: Arc::downgrade(&call), count: 0, seconds: 0 });
        call
    };
    /// Spares a call the lock. The weak reference keeps the address from being used again.
    static TOPOLOGY: Cell<*const Topology> = const { Cell::new(std::ptr::null()) };
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a call that does not unwind.
pub(super) fn watching<T>(station: StationId, topology: &Arc<Topology>, now: Time, work: impl FnOnce() -> T) -> T {
    CALL.with(|call| {
        if TOPOLOGY.replace(Arc::as_ptr(topology)) != Arc::as_ptr(topology) {
            *lock(&call.topology) = Arc::downgrade(topology);
        }
        call.station.store(station.0, Relaxed);
        call.picoseconds[0].store((now.as_ps() >> 64) as u64, Relaxed);
        call.picoseconds[1].store(now.as_ps() as u64, Relaxed);
        let begun = (call.count.load(Relaxed) + 1) | 1;
        call.count.store(begun, Relaxed);
        let outcome = work();
        call.count.store((call.count.load(Relaxed) | 1) + 1, Relaxed);
        outcome
    })
}

fn watch() {
    loop {
        std::thread::sleep(std::time::Duration::from_secs(1));
        lock(&THREADS).retain_mut(|watched| {
            let Some(call) = watched.call.upgrade() else { return false };
            let count = call.count.load(Relaxed);
            let lasts = std::mem::replace(&mut watched.count, count) == count && count % 2 == 1;
            watched.seconds = if lasts { watched.seconds.saturating_add(1) } else { 0 };
            if watched.seconds == PATIENCE {
                tell(&call);
            }
            true
        });
    }
}

fn tell(call: &Call) {
    let Some((station, now)) = call.in_words().filter(|_| !call.is_disowned.load(Relaxed)) else { return };
    // Not `eprintln`, which a test's harness holds back until the test ends.
    _ = writeln!(
        std::io::stderr(),
        "error: {station} holds the run up at {now}: its code has run for {PATIENCE} s of real time without waiting or returning\n  \
         help: look for an endless loop, or a call that blocks. Only you can stop it, by ending this program"
    );
}
