//! From named fields back to a record, refusing whatever a consumer could trip over.

use super::fields::{EMPTY_ROW, Key, Row, Value};
use super::json::parse_seconds;
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::spec::Kind;
use crate::net::{DropReason, Event, Record, TokenBits, Topology};

/// The largest count in a log: what every JSON reader holds exactly.
const LARGEST: u64 = (1 << 53) - 1;

/// What is wrong with a record, in words.
type Checked<T> = Result<T, String>;

/// The fields of one record, as they were found.
pub struct Parts<'a> {
    values: Row<'a>,
    pub has_unknown_field: bool,
}

impl<'a> Parts<'a> {
    #[inline]
    pub fn new() -> Self {
        Self { values: EMPTY_ROW, has_unknown_field: false }
    }

    #[inline]
    pub fn set(&mut self, key: Key, value: Value<'a>) {
        self.values[key as usize] = value;
    }

    #[inline]
    pub fn get(&self, key: Key) -> &Value<'a> {
        &self.values[key as usize]
    }

    /// The record, or `None` if its event is one that this version does not know.
    #[inline]
    pub fn record(&self, topology: &Topology) -> Checked<Option<Record>> {
        let Some(event) = self.event(topology)? else { return Ok(None) };
        let seq = self.number(Key::Seq, LARGEST)?;
        let time = Time::from_ps(self.picoseconds(Key::T)?);
        let fragment = self.optional(Key::Fragment, u64::from(u32::MAX - 1))?.map(|fragment| fragment as u32);
        let record = Record::new(seq, time, self.station(Key::Entity, topology)?, event)
            .with_frame(self.optional(Key::Frame, LARGEST)?, fragment)
            .with_cause(self.optional(Key::Cause, LARGEST)?);
        match misfit(&record, topology) {
            None => Ok(Some(record)),
            Some(fault) => Err(fault.to_owned()),
        }
    }

    #[inline]
    fn event(&self, topology: &Topology) -> Checked<Option<Event>> {
        let station = |key| self.station(key, topology);
        Ok(Some(match self.text(Key::Event)? {
            "arrive" => self.arrival(topology)?,
            "tx_start" => Event::TxStart {
                attempt: self.number(Key::Attempt, u32::MAX.into())? as u32,
                wire_bits: self.number(Key::WireBits, LARGEST)?,
                to: station(Key::To)?,
            },
            "tx_end" => Event::TxEnd { bits: self.number(Key::Bits, LARGEST)?, more: self.flag(Key::More)? },
            "await_header" => Event::AwaitHeader,
            "tx_abort" => Event::TxAbort,
            "deliver" => Event::Deliver,
            "receive" => Event::Receive,
            "forward" => Event::Forward {
                onto: self.named(Key::Onto, "network", |name| topology.network_named(name))?,
                priority: self.priority()?,
            },
            "drop" => return Ok(drop_reason(self.text(Key::Reason)?).map(|reason| Event::Drop { reason })),
            "defer" => Event::Defer,
            "collision" => Event::Collision { with: station(Key::With)?, late: self.flag(Key::Late)? },
            "jam_end" => Event::JamEnd,
            "backoff" => Event::Backoff { slots: self.number(Key::Slots, u64::MAX)?, busy: self.flag(Key::Busy)? },
            "hold_off" => Event::HoldOff,
            "preempt" => Event::Preempt { with: station(Key::With)? },
            "token_capture" => Event::TokenCapture(self.token()?),
            "token_release" => Event::TokenRelease(self.token()?),
            "reserve" => Event::Reserve(self.token()?),
            "priority_raise" => Event::PriorityRaise(self.token()?),
            "priority_lower" => Event::PriorityLower(self.token()?),
            "observe" => Event::Observe { in_system: self.number(Key::InSystem, LARGEST)? },
            _ => return Ok(None),
        }))
    }

    fn arrival(&self, topology: &Topology) -> Checked<Event> {
        let find = |name: &str| topology.model().traffic.binary_search_by(|it| it.name.as_str().cmp(name)).ok();
        let service = if *self.get(Key::Service) == Value::Null { 0 } else { self.picoseconds(Key::Service)? };
        Ok(Event::Arrive {
            traffic: self.named(Key::Traffic, "traffic", find)? as u32,
            bits: self.number(Key::Bits, LARGEST)?,
            service: Duration::from_ps(service),
            priority: self.priority()?,
            to: self.station(Key::To, topology)?,
        })
    }

    fn token(&self) -> Checked<TokenBits> {
        let (priority, reservation) = (self.number(Key::Priority, 7)?, self.number(Key::Reservation, 7)?);
        Ok(TokenBits { priority: priority as u8, reservation: reservation as u8 })
    }

    fn priority(&self) -> Checked<u8> {
        Ok(self.number(Key::Priority, u8::MAX.into())? as u8)
    }

    #[inline]
    fn number(&self, key: Key, most: u64) -> Checked<u64> {
        match *self.get(key) {
            Value::Number(number) if number <= most => Ok(number),
            _ => Err(self.wanted(key, format_args!("a whole number from 0 to {most}"))),
        }
    }

    #[inline]
    fn optional(&self, key: Key, most: u64) -> Checked<Option<u64>> {
        if matches!(self.get(key), Value::Null) { Ok(None) } else { self.number(key, most).map(Some) }
    }

    #[inline]
    fn flag(&self, key: Key) -> Checked<bool> {
        match *self.get(key) {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.wanted(key, format_args!("true or false"))),
        }
    }

    #[inline]
    fn text(&self, key: Key) -> Checked<&str> {
        match self.get(key) {
            Value::Text(text) => Ok(text),
            _ => Err(self.wanted(key, format_args!("text"))),
        }
    }

    #[inline]
    fn picoseconds(&self, key: Key) -> Checked<u128> {
        let ps = match self.get(key) {
            Value::Picoseconds(ps) => Some(*ps),
            Value::Text(text) => parse_seconds(text),
            _ => None,
        };
        ps.ok_or_else(|| self.wanted(key, format_args!("seconds as text, such as \"0.000012000000\"")))
    }

    #[inline]
    fn station(&self, key: Key, topology: &Topology) -> Checked<StationId> {
        self.named(key, "station", |name| topology.station(name))
    }

    #[inline]
    fn named<T>(&self, key: Key, kind: &str, find: impl FnOnce(&str) -> Option<T>) -> Checked<T> {
        let name = self.text(key)?;
        find(name).ok_or_else(|| format!("`{}` is {name:.80?}, and the log's model has no such {kind}", key.name()))
    }

    #[cold]
    fn wanted(&self, key: Key, what: std::fmt::Arguments) -> String {
        match self.get(key) {
            Value::Null => format!("`{}` is missing", key.name()),
            _ => format!("`{}` must be {what}", key.name()),
        }
    }
}

fn drop_reason(name: &str) -> Option<DropReason> {
    use DropReason::{Attempts, Buffer, Busy, Garbled, Oversize};
    [Buffer, Attempts, Busy, Oversize, Garbled].into_iter().find(|reason| reason.name() == name)
}

/// Why no run of this model could have emitted the record.
#[inline]
fn misfit(record: &Record, topology: &Topology) -> Option<&'static str> {
    use Event as E;
    let entity = record.entity();
    let elsewhere = |other| topology.network_of(other) != topology.network_of(entity);
    let fits_network = match (record.event(), &topology.network(entity).kind) {
        (E::Defer | E::Collision { .. } | E::JamEnd | E::Backoff { .. } | E::HoldOff, kind) => {
            matches!(kind, Kind::Bus(_))
        }
        (E::Observe { .. }, kind) => matches!(kind, Kind::Queue(_)),
        (E::AwaitHeader | E::TxAbort | E::Preempt { .. }, kind) => matches!(kind, Kind::Ring(_)),
        (event, kind) => !concerns_token(event) || matches!(kind, Kind::Ring(_)),
    };
    let needs_frame =
        !concerns_token(record.event()) && !matches!(record.event(), E::Observe { .. } | E::Preempt { .. });
    Some(match *record.event() {
        _ if !fits_network => "its event cannot happen on this kind of network",
        _ if needs_frame && record.frame().is_none() => "`frame` is missing",
        _ if record.cause().is_some_and(|cause| cause >= record.seq()) => "its cause does not come before it",
        E::TxStart { attempt: 0, .. } => "`attempt` counts from 1",
        E::TxStart { to, .. } if elsewhere(to) => "`to` is on another network",
        E::Collision { with, .. } | E::Preempt { with } if elsewhere(with) => "`with` is on another network",
        E::Receive | E::Forward { .. } if topology.bridge_of(entity).is_none() => "its entity is no bridge's port",
        E::Forward { onto, .. } if onto != topology.network_of(entity) => "`onto` is not its entity's network",
        _ => return None,
    })
}

pub(super) fn concerns_token(event: &Event) -> bool {
    use Event::{PriorityLower, PriorityRaise, Reserve, TokenCapture, TokenRelease};
    matches!(event, TokenCapture(_) | TokenRelease(_) | Reserve(_) | PriorityRaise(_) | PriorityLower(_))
}
