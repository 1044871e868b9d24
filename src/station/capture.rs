//! A station's own `tracing` events, as its notes.

use std::fmt;
use std::sync::LazyLock;

use serde_json::{Map, Value};
use tracing::field::{Field, Visit};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber, dispatcher, span};

use super::local;
use crate::trace::tap::TARGET;

/// With one subscriber alone, `tracing` asks the thread's about a call site, and remembers a refusal from outside
/// any station for ever. With two it asks them all.
static NOTES: LazyLock<[Dispatch; 2]> = LazyLock::new(|| [Dispatch::new(Notes), Dispatch::new(Notes)]);

/// Makes a call whose events become notes.
pub(crate) fn as_notes<T>(call: impl FnOnce() -> T) -> T {
    if local::with(|local| local.is_untraced) { call() } else { dispatcher::with_default(&NOTES[0], call) }
}

struct Notes;

impl Subscriber for Notes {
    fn register_callsite(&self, metadata: &Metadata) -> Interest {
        if metadata.is_span() || metadata.target() == TARGET { Interest::never() } else { Interest::sometimes() }
    }

    fn enabled(&self, metadata: &Metadata) -> bool {
        !metadata.is_span() && metadata.target() != TARGET && local::is_lent()
    }

    fn event(&self, event: &Event) {
        let mut fields = Fields(Map::new());
        event.record(&mut fields);
        let text = match fields.0.shift_remove("message") {
            Some(Value::String(message)) => message,
            Some(other) => other.to_string(),
            None => event.metadata().target().to_owned(),
        };
        fields.0.entry("level").or_insert(event.metadata().level().as_str().into());
        local::with(|local| local.note(text, Some(Value::Object(fields.0).to_string())));
    }

    fn new_span(&self, _: &span::Attributes) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}

struct Fields(Map<String, Value>);

impl Fields {
    fn add(&mut self, field: &Field, value: impl Into<Value>) {
        // `tracing-log` adds where the source lies, which would tie a log to one machine.
        if !field.name().starts_with("log.") {
            self.0.insert(field.name().to_owned(), value.into());
        }
    }
}

impl Visit for Fields {
    fn record_f64(&mut self, field: &Field, value: f64) {
        self.add(field, value);
    }

    fn record_i64(&mut self, field: &Field, value: i64) {
        self.add(field, value);
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.add(field, value);
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.add(field, value);
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.add(field, value);
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.add(field, format!("{value:?}"));
    }
}
