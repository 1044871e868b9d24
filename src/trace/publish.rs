//! Records as `tracing` events, for the thread's subscriber and for each simulation's own taps.

use std::sync::atomic::{AtomicU64, Ordering};

use tracing::level_filters::STATIC_MAX_LEVEL;
use tracing::{Dispatch, Level, Metadata, dispatcher};
use tracing_core::metadata::Kind;
use tracing_core::{Callsite, Interest};

use super::tap::{TARGET, Tap};
use crate::Result;
use crate::model::Topology;
use crate::records::Record;
use crate::records::field::{EMPTY_ROW, Row, Value};
use crate::records::speller::Speller;

const NAME: &str = "record";

/// Sends one simulation's records to whoever listens.
pub struct Publisher {
    /// Tells apart the simulations of one process.
    run: u64,
    replication: u64,
    to_subscriber: bool,
    taps: Vec<Tap>,
    speller: Speller,
}

impl Publisher {
    /// With `to_subscriber` off, only taps get the records.
    pub fn new(replication: u64, to_subscriber: bool) -> Self {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        let run = RUNS.fetch_add(1, Ordering::Relaxed);
        Self { run, replication, to_subscriber, taps: Vec::new(), speller: Speller::default() }
    }

    pub fn attach(&mut self, tap: Tap) {
        self.taps.push(tap);
    }

    /// Whether anyone listens. Asked once for each call that advances a run.
    #[inline]
    pub fn wanted(&self) -> bool {
        !self.taps.is_empty() || self.is_heard()
    }

    /// `tracing` caches a call site's interest for the whole process, and may take it from the first
    /// thread to get there. So the subscriber itself is asked, and only a thread that listens gets there.
    #[inline]
    fn is_heard(&self) -> bool {
        let listens = |subscriber: &Dispatch| !subscriber.register_callsite(&LIKENESS).is_never();
        self.to_subscriber && dispatcher::get_default(listens)
    }

    /// Hands one record to the taps and to this thread's subscriber.
    ///
    /// # Errors
    /// When a tap has failed to write.
    pub fn publish(&mut self, topology: &Topology, record: &Record) -> Result<()> {
        // Without a tap, `wanted` has asked already.
        let is_heard = self.taps.is_empty() || self.is_heard();
        let (mut row, run) = (EMPTY_ROW, (self.run, self.replication));
        self.speller.spell(topology, record, |key, value| row[key as usize] = value);
        if is_heard {
            emit(&row, run, topology, record);
        }
        for tap in &mut self.taps {
            if STATIC_MAX_LEVEL < Level::TRACE {
                (tap.bypass)(topology, record);
            } else {
                dispatcher::with_default(&tap.dispatch, || emit(&row, run, topology, record));
            }
        }
        self.taps.iter().find_map(|tap| tap.failure.get()).map_or(Ok(()), |error| Err(error.clone()))
    }
}

/// A snapshot that runs on is another run, and is no part of the original's log.
impl Clone for Publisher {
    fn clone(&self) -> Self {
        Self::new(self.replication, self.to_subscriber)
    }
}

/// Takes the event's name for each key of a log's row, in order. `tracing` wants them as literals.
macro_rules! record_event {
    ($($field:ident),*) => {
        /// What a subscriber is asked about: all that a filter can see of the event.
        static LIKENESS: Metadata<'static> = tracing_core::metadata! {
            name: NAME,
            target: TARGET,
            level: Level::TRACE,
            fields: &[$(stringify!($field),)* "run", "model", "seed", "replication", "message"],
            callsite: &SITE,
            kind: Kind::EVENT,
        };

        fn emit([$($field),*]: &Row, (run, replication): (u64, u64), topology: &Topology, record: &Record) {
            tracing::event!(
                name: NAME,
                target: TARGET,
                Level::TRACE,
                $($field = typed($field),)*
                run,
                model = topology.model().name,
                seed = topology.model().run.seed,
                replication,
                message = %record.sentence(topology),
            );
        }
    };
}

// Files hold seconds as text, but an event can hold whole picoseconds: hence `t_ps` and `service_ps`.
#[rustfmt::skip]
record_event!(
    seq, t_ps, entity, event, frame, fragment, cause, traffic, bits, service_ps, onto, priority, reservation,
    attempt, wire_bits, to, more, reason, with, late, slots, busy, in_system
);

static SITE: Site = Site { _address: 0 };

/// A call site is known by its address, so it must not be empty.
struct Site {
    _address: u8,
}

impl Callsite for Site {
    fn set_interest(&self, _: Interest) {}

    fn metadata(&self) -> &Metadata<'_> {
        &LIKENESS
    }
}

/// An event has no null: it leaves such a field out.
#[inline(always)]
fn typed<'a>(value: &'a Value<'a>) -> Option<&'a dyn tracing::Value> {
    match value {
        Value::Number(number) => Some(number),
        Value::Flag(flag) => Some(flag),
        Value::Text(std::borrow::Cow::Borrowed(text)) => Some(text),
        Value::Text(std::borrow::Cow::Owned(text)) => Some(text),
        Value::Picoseconds(ps) => Some(ps),
        Value::Null | Value::Other => None,
    }
}
