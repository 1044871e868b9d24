//! Records as `tracing` events.
//!
//! The events do not go through `tracing`'s macros. Those cache, for the whole process, whether
//! anyone listens, and a thread with no subscriber can so silence another thread's scoped one.
//! Here the subscriber itself is asked each time.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use tracing::callsite::{Callsite, Identifier};
use tracing::field::{Field, FieldSet, Visit};
use tracing::level_filters::LevelFilter;
use tracing::metadata::Kind;
use tracing::subscriber::Interest;
use tracing::{Dispatch, Level, Metadata, dispatcher};
use tracing_subscriber::layer::{Layer, SubscriberExt};
use tracing_subscriber::registry::Registry;

use super::log::fields::{Key, MOST_FIELDS, Speller, Value};
use super::text::sentence;
use crate::net::{Record, Topology};
use crate::{Error, Result};

/// The fields that follow a record's own. `run` tells apart the simulations of one process.
const CONTEXT: [&str; 5] = ["run", "model", "seed", "replication", "message"];
const OWN: usize = Key::ALL.len();
const FIELDS: usize = OWN + CONTEXT.len();

static NAMES: [&str; FIELDS] = {
    let mut names = [""; FIELDS];
    let mut index = 0;
    while index < FIELDS {
        names[index] = if index < OWN { Key::ALL[index].name() } else { CONTEXT[index - OWN] };
        index += 1;
    }
    // Files hold seconds as text, but an event can hold the whole number.
    names[Key::T as usize] = "t_ps";
    names[Key::Service as usize] = "service_ps";
    names
};

static METADATA: Metadata<'static> = Metadata::new(
    "record",
    "lansim::record",
    Level::TRACE,
    Some(file!()),
    Some(line!()),
    Some(module_path!()),
    FieldSet::new(&NAMES, Identifier(&SITE)),
    Kind::EVENT,
);

static SITE: Site = Site { _address: 0 };

/// A call site is known by its address, so it must not be empty.
struct Site {
    _address: u8,
}

impl Callsite for Site {
    fn set_interest(&self, _: Interest) {}

    fn metadata(&self) -> &Metadata<'_> {
        &METADATA
    }
}

/// Where a layer, which cannot return an error, leaves one that ends the run.
pub type Failure = Arc<OnceLock<Error>>;

/// A layer that hears one simulation alone, beside the thread's own subscriber.
pub struct Tap {
    dispatch: Dispatch,
    failure: Failure,
}

impl Tap {
    pub fn new(layer: impl Layer<Registry> + Send + Sync, failure: Failure) -> Self {
        // Events reach a tap unasked. The filter keeps it from waking the program's other call sites.
        Self { dispatch: Dispatch::new(Registry::default().with(layer).with(LevelFilter::OFF)), failure }
    }
}

/// Sends one simulation's records to whoever listens.
pub struct Publisher {
    run: u64,
    replication: u64,
    to_subscriber: bool,
    taps: Vec<Tap>,
    speller: Speller,
}

impl Publisher {
    /// With `to_subscriber` off, only taps hear of the records.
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
        let listens = |subscriber: &Dispatch| !subscriber.register_callsite(&METADATA).is_never();
        !self.taps.is_empty() || self.to_subscriber && dispatcher::get_default(listens)
    }

    /// Hands one record to the taps and to this thread's subscriber.
    ///
    /// # Errors
    /// When a tap has failed to write.
    pub fn publish(&mut self, topology: &Topology, record: &Record) -> Result<()> {
        let mut values: [Option<&dyn tracing::Value>; FIELDS] = [None; FIELDS];
        // The event only borrows its values, so each needs a place to stay.
        let mut places = [const { Value::Null }; MOST_FIELDS];
        let mut places = places.iter_mut();
        self.speller.spell(
            topology,
            record,
            #[inline(always)]
            |key, value| {
                let place = places.next().expect("no record has more fields");
                *place = value;
                values[key as usize] = typed(place);
            },
        );
        let model = topology.model();
        let message = tracing::field::display(sentence(topology, record));
        let context: [&dyn tracing::Value; CONTEXT.len()] =
            [&self.run, &model.name, &model.run.seed, &self.replication, &message];
        values[OWN..].copy_from_slice(&context.map(Some));
        let values = METADATA.fields().value_set_all(&values);
        let event = tracing::Event::new(&METADATA, &values);

        if self.to_subscriber {
            dispatcher::get_default(|subscriber| {
                if subscriber.enabled(&METADATA) {
                    subscriber.event(&event);
                }
            });
        }
        self.taps.iter().for_each(|tap| tap.dispatch.event(&event));
        self.taps.iter().find_map(|tap| tap.failure.get()).map_or(Ok(()), |error| Err(error.clone()))
    }
}

/// A snapshot that runs on is another run, and is no part of the original's log.
impl Clone for Publisher {
    fn clone(&self) -> Self {
        Self::new(self.replication, self.to_subscriber)
    }
}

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

/// Hands out the record's own fields of a published event, as [`Speller::spell`] gave them.
#[inline]
pub fn visit_record(event: &tracing::Event<'_>, field: impl FnMut(Key, Value<'_>)) {
    let mut visitor = OwnFields { field, next: 0 };
    event.record(&mut visitor);
    visitor.restore_nulls(OWN);
}

struct OwnFields<F> {
    field: F,
    next: usize,
}

impl<F: FnMut(Key, Value<'_>)> OwnFields<F> {
    #[inline(always)]
    fn take(&mut self, field: &Field, value: Value<'_>) {
        if let Some(key) = Key::ALL.get(field.index()) {
            self.restore_nulls(field.index());
            (self.field)(*key, value);
        }
    }

    /// An event has no null: it leaves such a field out.
    #[inline(always)]
    fn restore_nulls(&mut self, before: usize) {
        let skipped = std::mem::replace(&mut self.next, before + 1)..before;
        if skipped.contains(&(Key::Frame as usize)) {
            (self.field)(Key::Frame, Value::Null);
        }
        if skipped.contains(&(Key::Cause as usize)) {
            (self.field)(Key::Cause, Value::Null);
        }
    }
}

impl<F: FnMut(Key, Value<'_>)> Visit for OwnFields<F> {
    fn record_u64(&mut self, field: &Field, number: u64) {
        self.take(field, Value::Number(number));
    }

    fn record_u128(&mut self, field: &Field, ps: u128) {
        self.take(field, Value::Picoseconds(ps));
    }

    fn record_bool(&mut self, field: &Field, flag: bool) {
        self.take(field, Value::Flag(flag));
    }

    fn record_str(&mut self, field: &Field, text: &str) {
        self.take(field, text.into());
    }

    fn record_debug(&mut self, _: &Field, _: &dyn fmt::Debug) {}
}
