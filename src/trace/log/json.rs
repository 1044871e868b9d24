//! Fields as one line of JSON, and back.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess};

use crate::kernel::seconds::push_seconds;
use crate::model::Topology;
use crate::records::Record;
use crate::records::field::{Key, Value};
use crate::records::parts::Parts;
use crate::records::speller::Speller;

/// What goes before each field's value, such as `,"frame":`, and its length. They are padded,
/// since copying a fixed size takes one instruction and any other a call.
const OPENINGS: [([u8; 16], usize); Key::ALL.len()] = {
    let mut openings = [([b'"'; 16], 0); Key::ALL.len()];
    let mut index = 0;
    while index < openings.len() {
        let (name, (bytes, length)) = (Key::ALL[index].name().as_bytes(), &mut openings[index]);
        bytes[0] = if index == 0 { b'{' } else { b',' };
        bytes.split_at_mut(2).1.split_at_mut(name.len()).0.copy_from_slice(name);
        bytes[name.len() + 3] = b':';
        *length = name.len() + 4;
        index += 1;
    }
    openings
};

/// Appends one field to a line that starts with `seq`, as every line does.
#[inline(always)]
pub fn push_field(line: &mut Vec<u8>, key: Key, value: &Value) {
    let (opening, length) = &OPENINGS[key as usize];
    let end = line.len() + length;
    line.extend_from_slice(opening);
    line.truncate(end);
    match value {
        // An event's name needs no escapes.
        Value::Text(text) if key == Key::Event => {
            line.push(b'"');
            line.extend_from_slice(text.as_bytes());
            line.push(b'"');
        }
        Value::Text(object) if key == Key::Fields => line.extend_from_slice(object.as_bytes()),
        Value::Text(text) => serde_json::to_writer(line, &**text).expect("memory takes any text"),
        Value::Picoseconds(ps) => {
            line.push(b'"');
            push_seconds(line, *ps);
            line.push(b'"');
        }
        Value::Number(digit @ 0..10) => line.push(b'0' + *digit as u8),
        Value::Number(number) => line.extend_from_slice(itoa::Buffer::new().format(*number).as_bytes()),
        Value::Flag(true) => line.extend_from_slice(b"true"),
        Value::Flag(false) => line.extend_from_slice(b"false"),
        Value::Null | Value::Other => line.extend_from_slice(b"null"),
    }
}

/// Appends a record's whole line.
#[inline]
pub fn push_record(line: &mut Vec<u8>, speller: &mut Speller, topology: &Topology, record: &Record) {
    speller.spell(
        topology,
        record,
        #[inline(always)]
        |key, value| push_field(line, key, &value),
    );
    end_line(line);
}

#[inline]
pub fn end_line(line: &mut Vec<u8>) {
    line.extend_from_slice(b"}\n");
}

/// Reads a line that holds one JSON object into `parts`.
#[inline]
pub fn parse_line<'a>(line: &'a str, parts: &mut Parts<'a>) -> serde_json::Result<()> {
    if parse_as_written(line, parts).is_some() {
        return Ok(());
    }
    *parts = Parts::new();
    let mut json = serde_json::Deserializer::from_str(line);
    json.deserialize_map(Object(parts))?;
    json.end()
}

/// The record of a line, or `None` if its event is one that this version does not know.
pub fn parse_record(line: &str, topology: &Topology) -> Result<Option<Record>, String> {
    let mut parts = Parts::new();
    parse_line(line, &mut parts).map_err(|cause| cause.to_string())?;
    super::fit::read(&parts, topology)
}

/// Reads a line just as [`push_field`] writes it: known fields in their order, with no blanks and no
/// escapes. `None` for any other line. With `serde_json` alone, reading a log takes 1.6 times as long.
#[inline]
fn parse_as_written<'a>(line: &'a str, parts: &mut Parts<'a>) -> Option<()> {
    let mut rest = line;
    for (key, (opening, length)) in Key::ALL.into_iter().zip(&OPENINGS) {
        let bytes = rest.as_bytes();
        // A name's first letter spares most comparisons.
        if bytes.get(2) == Some(&opening[2]) && starts_with(bytes, opening, *length) {
            let value;
            (value, rest) = plain_value(rest.get(*length..)?)?;
            parts.set(key, value);
            if rest == "}" {
                return line.starts_with('{').then_some(());
            }
        }
    }
    None
}

/// One masked comparison, where a slice's would be a call.
fn starts_with(bytes: &[u8], opening: &[u8; 16], length: usize) -> bool {
    match bytes.first_chunk() {
        Some(start) => {
            (u128::from_le_bytes(*start) ^ u128::from_le_bytes(*opening)).trailing_zeros() as usize >= 8 * length
        }
        None => bytes.starts_with(&opening[..length]),
    }
}

/// The value that the text starts with, and what follows it.
#[inline(always)]
fn plain_value(text: &str) -> Option<(Value<'_>, &str)> {
    let bytes = text.as_bytes();
    match bytes.first()? {
        b'"' => {
            let end = 1 + bytes[1..].iter().position(|byte| matches!(byte, b'"' | b'\\' | ..b' '))?;
            (bytes[end] == b'"').then(|| (text[1..end].into(), &text[end + 1..]))
        }
        b'0' => Some((Value::Number(0), &text[1..])),
        b'1'..=b'9' => {
            // Any 19 digits fit.
            let digits = bytes.iter().take(19).take_while(|byte| byte.is_ascii_digit());
            let (number, length) =
                digits.fold((0, 0), |(number, length), digit| (number * 10 + u64::from(digit - b'0'), length + 1));
            Some((Value::Number(number), &text[length..]))
        }
        b'n' => Some((Value::Null, text.strip_prefix("null")?)),
        b't' => Some((Value::Flag(true), text.strip_prefix("true")?)),
        _ => Some((Value::Flag(false), text.strip_prefix("false")?)),
    }
}

struct Object<'p, 'a>(&'p mut Parts<'a>);

impl<'a> de::Visitor<'a> for Object<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a record")
    }

    #[inline]
    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some(key) = map.next_key_seed(KeyName)? {
            let value = match key {
                Some(Key::Fields) => match map.next_value()? {
                    serde_json::Value::Null => Value::Null,
                    object => Value::Text(object.to_string().into()),
                },
                _ => map.next_value()?,
            };
            match key {
                Some(key) => self.0.set(key, value),
                None => self.0.has_unknown_field = true,
            }
        }
        Ok(())
    }
}

struct KeyName;

impl<'a> DeserializeSeed<'a> for KeyName {
    type Value = Option<Key>;

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, json: D) -> Result<Option<Key>, D::Error> {
        json.deserialize_str(self)
    }
}

impl de::Visitor<'_> for KeyName {
    type Value = Option<Key>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a field's name")
    }

    #[inline]
    fn visit_str<E>(self, name: &str) -> Result<Option<Key>, E> {
        Ok(Key::named(name))
    }
}

impl<'a> Deserialize<'a> for Value<'a> {
    #[inline]
    fn deserialize<D: Deserializer<'a>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(AnyValue)
    }
}

/// Takes any JSON, since an unknown event may use a known name for something else.
struct AnyValue;

impl<'a> de::Visitor<'a> for AnyValue {
    type Value = Value<'a>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value<'a>, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value<'a>, E> {
        Ok(Value::Flag(flag))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value<'a>, E> {
        Ok(Value::Number(number))
    }

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<Value<'a>, E> {
        Ok(text.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value<'a>, E> {
        Ok(Value::Text(Cow::Owned(text.to_owned())))
    }

    fn visit_i64<E>(self, _: i64) -> Result<Value<'a>, E> {
        Ok(Value::Other)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Value<'a>, E> {
        Ok(Value::Other)
    }

    fn visit_seq<S: SeqAccess<'a>>(self, list: S) -> Result<Value<'a>, S::Error> {
        IgnoredAny.visit_seq(list).map(|_| Value::Other)
    }

    fn visit_map<M: MapAccess<'a>>(self, map: M) -> Result<Value<'a>, M::Error> {
        IgnoredAny.visit_map(map).map(|_| Value::Other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_cut_takes_our_own_lines_and_nothing_that_json_reads_otherwise() {
        let line = r#"{"seq":41,"t":"0.5","entity":"büro.0","frame":null,"cause":0,"more":false,"late":true}"#;
        let agrees = |line: &str| {
            let (mut quick, mut general) = (Parts::new(), Parts::new());
            parse_as_written(line, &mut quick)?;
            parse_line(&format!(" {line}"), &mut Parts::new()).expect(line);
            serde_json::Deserializer::from_str(line).deserialize_map(Object(&mut general)).expect(line);
            assert!(Key::ALL.iter().all(|key| quick.get(*key) == general.get(*key)), "{line}");
            Some(())
        };
        assert!(agrees(line).is_some());
        for (place, old) in line.char_indices() {
            for new in ["", "0", "\"", "\\", ",", "{", "}", ".", "\t", "é", "99999999999999999999"] {
                agrees(&format!("{}{new}{}", &line[..place], &line[place + old.len_utf8()..]));
                agrees(&format!("{}{new}{}", &line[..place], &line[place..]));
            }
        }
    }
}
