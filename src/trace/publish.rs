//! Records as `tracing` events, for the thread's subscriber and for each simulation's own taps.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};

use tracing::level_filters::STATIC_MAX_LEVEL;
use tracing::{Dispatch, Level, Metadata, dispatcher};
use tracing_core::metadata::Kind;
use tracing_core::{Callsite, Interest};

use super::tap::{TARGET, Tap};
use crate::Result;
use crate::model::Topology;
use crate::records::Record;
use crate::records::field::{Key, Value, fields};
use crate::records::speller::Speller;

const NAME: &str = "record";

/// Sends one simulation's records to whoever listens.
pub struct Publisher {
    /// Tells apart the simulations of one process.
    run: u64,
    replication: u64,
    to_subscriber: bool,
    /// By this thread's subscriber, when it was last asked.
    is_heard: bool,
    taps: Vec<Tap>,
    speller: Speller,
}

impl Publisher {
    /// With `to_subscriber` off, only taps get the records.
    pub fn new(replication: u64, to_subscriber: bool) -> Self {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        let run = RUNS.fetch_add(1, Ordering::Relaxed);
        Self { run, replication, to_subscriber, is_heard: false, taps: Vec::new(), speller: Speller::default() }
    }

    pub fn is_tapped(&self) -> bool {
        !self.taps.is_empty()
    }

    pub fn attach(&mut self, tap: Tap) {
        self.taps.push(tap);
    }

    /// Whether anyone listens. Asked once for each call that advances a run.
    ///
    /// `tracing` caches a call site's interest for the whole process, and may take it from the first
    /// thread to get there. So the subscriber itself is asked, and only a thread that listens gets there.
    #[inline]
    pub fn wanted(&mut self) -> bool {
        let listens = |subscriber: &Dispatch| !subscriber.register_callsite(&LIKENESS).is_never();
        self.is_heard = self.to_subscriber && dispatcher::get_default(listens);
        self.is_heard || !self.taps.is_empty()
    }

    /// Hands one record to the taps and to this thread's subscriber.
    ///
    /// # Errors
    /// When a tap has failed to write.
    pub fn publish(&mut self, topology: &Topology, record: &Record) -> Result<()> {
        let (mut row, run) = (Row::default(), (self.run, self.replication));
        self.speller.spell(
            topology,
            record,
            #[inline(always)]
            |key, value| row.set(key, value),
        );
        if self.is_heard {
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

/// `tracing` wants the names of an event's fields as literals.
macro_rules! record_event {
    ($($key:ident = $name:literal, $field:ident: $type:ty;)*) => {
        /// An event has no null: it leaves such a field out.
        #[derive(Default)]
        struct Row<'a> {
            $($field: Option<$type>,)*
        }

        impl<'a> Row<'a> {
            #[inline(always)]
            fn set(&mut self, key: Key, value: Value<'a>) {
                match key {
                    $(Key::$key => self.$field = Typed::of(value),)*
                }
            }
        }

        /// What a subscriber is asked about: all that a filter can see of the event.
        static LIKENESS: Metadata<'static> = tracing_core::metadata! {
            name: NAME,
            target: TARGET,
            level: Level::TRACE,
            fields: &[$(stringify!($field),)* "run", "model", "seed", "replication", "message"],
            callsite: &SITE,
            kind: Kind::EVENT,
        };

        fn emit(row: &Row, (run, replication): (u64, u64), topology: &Topology, record: &Record) {
            tracing::event!(
                name: NAME,
                target: TARGET,
                Level::TRACE,
                $($field = row.$field,)*
                run,
                model = topology.model().name,
                seed = topology.model().run.seed,
                replication,
                message = %record.sentence(topology),
            );
        }
    };
}

fields!(record_event);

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

trait Typed<'a>: Sized {
    fn of(value: Value<'a>) -> Option<Self>;
}

macro_rules! typed {
    ($($type:ty: $pattern:pat => $inner:ident;)*) => {$(
        impl<'a> Typed<'a> for $type {
            #[inline]
            fn of(value: Value<'a>) -> Option<Self> {
                match value {
                    $pattern => Some($inner),
                    Value::Null => None,
                    _ => unreachable!("an event spells each field with the type that its key has"),
                }
            }
        }
    )*};
}

typed! {
    u64: Value::Number(number) => number;
    u128: Value::Picoseconds(ps) => ps;
    bool: Value::Flag(flag) => flag;
    &'a str: Value::Text(Cow::Borrowed(text)) => text;
}
