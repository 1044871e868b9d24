//! A `tracing` layer that hears one simulation alone, as a log and `lansim trace` do.

use std::fmt;
use std::sync::{Arc, OnceLock};

use tracing::field::{Field, Visit};
use tracing::{Dispatch, Level};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Layer, SubscriberExt};
use tracing_subscriber::registry::Registry;

use crate::Error;
use crate::model::Topology;
use crate::records::Record;
use crate::records::field::{Key, Value};

pub const TARGET: &str = "lansim::record";

/// Where a layer, which cannot return an error, leaves one that ends the run.
pub type Failure = Arc<OnceLock<Error>>;

/// Takes a record that no event can bring.
pub type Bypass = Box<dyn FnMut(&Topology, &Record) + Send + Sync>;

pub struct Tap {
    pub dispatch: Dispatch,
    /// For a program that compiles `tracing`'s TRACE level out, whose logs must still be whole.
    pub bypass: Bypass,
    pub failure: Failure,
}

impl Tap {
    pub fn new(layer: impl Layer<Registry> + Send + Sync, bypass: Bypass, failure: Failure) -> Self {
        // The filter keeps it from waking the program's other call sites.
        let subscriber = Registry::default().with(layer).with(Targets::new().with_target(TARGET, Level::TRACE));
        Self { dispatch: Dispatch::new(subscriber), bypass, failure }
    }
}

/// Hands out the record's own fields of a published event, as the speller gave them.
#[inline]
pub fn visit_record(event: &tracing::Event<'_>, field: impl FnMut(Key, Value<'_>)) {
    let mut visitor = OwnFields { field, next: 0 };
    event.record(&mut visitor);
    visitor.restore_nulls(Key::ALL.len());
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
