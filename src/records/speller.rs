//! A record as named, typed fields: the one spelling that `tracing` events, logs and tables share.

use super::codec::Datum;
use super::field::{Key, Value};
use super::frame_key;
use super::record::Record;
use crate::model::{StationId, Topology};

/// Space for the names and texts that a record can hold, so that spelling it allocates nothing.
#[derive(Clone, Default)]
pub struct Speller {
    pub entity: String,
    pub others: [String; 3],
}

impl Speller {
    /// Hands out the record's fields in the order of [`Key::ALL`].
    #[inline]
    pub fn spell<'a>(&'a mut self, topology: &'a Topology, record: &Record, mut field: impl FnMut(Key, Value<'a>)) {
        field(Key::Seq, Value::Number(record.seq()));
        field(Key::T, Value::Picoseconds(record.time().as_ps()));
        field(Key::Entity, name(&mut self.entity, topology, record.entity()));
        field(Key::Event, record.event().name().into());
        field(Key::Frame, record.frame().map_or(Value::Null, Value::Number));
        if let Some(fragment) = record.fragment() {
            field(Key::Fragment, Value::Number(fragment.into()));
        }
        field(Key::Cause, record.cause().map_or(Value::Null, Value::Number));
        let mut others = self.others.iter_mut();
        let mut space = move || others.next().expect("an event has three names or texts at most");
        record.event().spell(
            topology,
            #[inline(always)]
            |key, datum| match datum {
                Datum::Value(value) => field(key, value),
                Datum::Station(station) => field(key, name(space(), topology, station)),
                Datum::Text(text) => field(key, stored(space(), topology.text(text))),
                Datum::Bytes(bytes) => field(key, stored(space(), topology.bytes(bytes).map(hex::encode))),
            },
        );
        if let Some(key) = record.key().filter(|key| !frame_key::is_plain(*key)) {
            match (frame_key::copy(key), frame_key::bpdu(key)) {
                (Some(copy), _) => field(Key::Copy, Value::Number(copy)),
                (_, Some(serial)) => field(Key::Bpdu, Value::Number(serial)),
                _ => field(Key::AllCopies, Value::Flag(true)),
            }
        }
    }
}

/// A content that has been forgotten is left out.
fn stored(space: &mut String, content: Option<String>) -> Value<'_> {
    let Some(content) = content else { return Value::Null };
    *space = content;
    space.as_str().into()
}

#[inline]
pub fn name<'a>(text: &'a mut String, topology: &Topology, station: StationId) -> Value<'a> {
    text.clear();
    text.push_str(&topology.network(station).name);
    text.push('.');
    text.push_str(itoa::Buffer::new().format(topology.index_in_network(station)));
    text.as_str().into()
}
