//! Records and details of the wire as rows, with a cell for every field.

use std::borrow::Cow;
use std::fmt;

use super::json::{end_line, push_field};
use crate::kernel::seconds::seconds;
use crate::model::Topology;
use crate::records::Record;
use crate::records::field::{EMPTY_ROW, Key, Row, Value};
use crate::records::speller::{Speller, name};
use crate::trace::wire::{Carried, Detail, Passing};

impl Speller {
    /// The record's value for each of [`Key::ALL`].
    #[inline]
    pub fn row<'a>(&'a mut self, topology: &'a Topology, record: &Record) -> Row<'a> {
        let mut row = EMPTY_ROW;
        self.spell(topology, record, |key, value| row[key as usize] = value);
        row
    }

    /// A detail of the wire in the same terms. It has no number, and `with` is a carrier's sender.
    pub fn detail_row<'a>(&'a mut self, topology: &'a Topology, detail: &Detail) -> Row<'a> {
        let mut row = EMPTY_ROW;
        row[Key::T as usize] = Value::Picoseconds(detail.time.as_ps());
        row[Key::Entity as usize] = name(&mut self.entity, topology, detail.station);
        row[Key::Event as usize] = detail.passing.name().into();
        match detail.passing {
            Passing::Token(bits) => {
                row[Key::Priority as usize] = Value::Number(bits.priority.into());
                row[Key::Reservation as usize] = Value::Number(bits.reservation.into());
            }
            Passing::CarrierOn { carried, sender } | Passing::CarrierOff { carried, sender } => {
                match carried {
                    Carried::Frame(frame) => row[Key::Frame as usize] = Value::Number(frame),
                    Carried::Control(kind) => {
                        row[Key::Type as usize] =
                            topology.text(kind).map_or(Value::Null, |kind| Value::Text(kind.into()))
                    }
                    Carried::Line(kind) => row[Key::Type as usize] = kind.into(),
                    Carried::Jabber(fault) => {
                        row[Key::Type as usize] = "jabber".into();
                        row[Key::Fault as usize] = topology.fault_name(fault).map_or(Value::Null, Value::from);
                    }
                }
                row[Key::With as usize] = name(&mut self.others[0], topology, sender);
            }
        }
        row
    }
}

/// Appends a row as a line of JSON, as a log has it.
pub fn push_json(line: &mut Vec<u8>, row: &Row) {
    for (key, value) in Key::ALL.into_iter().zip(row) {
        if *value != Value::Null || matches!(key, Key::Seq | Key::Frame | Key::Cause) {
            push_field(line, key, value);
        }
    }
    end_line(line);
}

impl Value<'_> {
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Null => Value::Null,
            Self::Number(number) => Value::Number(number),
            Self::Flag(flag) => Value::Flag(flag),
            Self::Text(text) => Value::Text(Cow::Owned(text.into_owned())),
            Self::Picoseconds(ps) => Value::Picoseconds(ps),
            Self::Other => Value::Other,
        }
    }
}

/// As a table shows it: with no quotes, and nothing for null.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null | Self::Other => Ok(()),
            Self::Number(number) => number.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Picoseconds(ps) => seconds(*ps).fmt(f),
        }
    }
}
