//! The kinds of field that events have: how each is written to a log, read back and checked.

use super::drop_reason::DropReason;
use super::field::{Key, Value};
use super::parts::{LARGEST, Parts};
use super::token_bits::TokenBits;
use crate::kernel::Duration;
use crate::model::contents::{BytesId, TextId};
use crate::model::fault::FaultId;
use crate::model::{NetworkId, StationId, Topology};

/// A field's value, in which a station has yet to be given its name, and an id its content.
pub(crate) enum Datum<'a> {
    Value(Value<'a>),
    Station(StationId),
    Text(TextId),
    Bytes(BytesId),
}

/// Why fields make no event.
pub(crate) enum Unread {
    /// A later version may know it.
    Unknown,
    Invalid(String),
}

impl From<String> for Unread {
    fn from(fault: String) -> Self {
        Self::Invalid(fault)
    }
}

/// Each implementation holds the key that it stands under.
pub(crate) trait Codec: Copy {
    type Field: Copy;

    fn has(self, key: Key) -> bool;

    fn spell<'a>(self, field: Self::Field, topology: &'a Topology, out: &mut impl FnMut(Key, Datum<'a>));

    fn read(self, parts: &Parts, topology: &Topology) -> Result<Self::Field, Unread>;

    /// Whether the topology has what the field numbers.
    fn is_of(self, _: Self::Field, _: &Topology) -> bool {
        true
    }

    /// Why no event at this station could have this value.
    fn misfit(self, _: Self::Field, _entity: StationId, _: &Topology) -> Option<String> {
        None
    }
}

/// Declares a codec for one key. `spell` gives a [`Datum`].
macro_rules! codec {
    ($(#[$doc:meta])* $name:ident: $type:ty,
     spell: |$field:ident, $names:pat_param| $spell:expr,
     read: |$key:ident, $parts:ident, $topology:pat_param| $read:expr,
     $($more:item)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name(pub Key);

        impl Codec for $name {
            type Field = $type;

            fn has(self, key: Key) -> bool {
                self.0 == key
            }

            #[inline(always)]
            fn spell<'a>(self, $field: $type, $names: &'a Topology, out: &mut impl FnMut(Key, Datum<'a>)) {
                out(self.0, $spell);
            }

            #[inline]
            fn read(self, $parts: &Parts, $topology: &Topology) -> Result<$type, Unread> {
                let $key = self.0;
                Ok($read)
            }

            $($more)*
        }
    };
}

fn number<'a>(number: impl Into<u64>) -> Datum<'a> {
    Datum::Value(Value::Number(number.into()))
}

fn text(text: &str) -> Datum<'_> {
    Datum::Value(text.into())
}

codec! {
    /// A count that every JSON reader holds exactly.
    Count: u64,
    spell: |count, _| number(count),
    read: |key, parts, _| parts.number(key, LARGEST)?,
}

codec! {
    /// A number that a user's logic may have chosen, and so of any size.
    Drawn: u64,
    spell: |drawn, _| number(drawn),
    read: |key, parts, _| parts.number(key, u64::MAX)?,
}

codec! {
    /// A count from 1.
    Ordinal: u32,
    spell: |ordinal, _| number(ordinal),
    read: |key, parts, _| parts.number(key, u32::MAX.into())? as u32,

    fn misfit(self, ordinal: u32, _: StationId, _: &Topology) -> Option<String> {
        (ordinal == 0).then(|| format!("`{}` counts from 1", self.0.name()))
    }
}

codec! {
    /// A frame's priority.
    Level: u8,
    spell: |level, _| number(level),
    read: |key, parts, _| parts.number(key, u8::MAX.into())? as u8,
}

codec! {
    Flag: bool,
    spell: |flag, _| Datum::Value(Value::Flag(flag)),
    read: |key, parts, _| parts.flag(key)?,
}

codec! {
    Reason: DropReason,
    spell: |reason, _| text(reason.name()),
    read: |key, parts, topology| {
        let name = parts.text(key)?;
        match DropReason::ALL.iter().find(|reason| reason.name() == name && **reason != DropReason::Foreign) {
            Some(reason) => *reason,
            None if topology.network(parts.station(Key::Entity, topology)?).profile.is_foreign => DropReason::Foreign,
            None => return Err(Unread::Unknown),
        }
    },
}

codec! {
    /// A traffic, by its place among the model's.
    Traffic: u32,
    spell: |traffic, topology| text(topology.traffic_name(traffic)),
    read: |key, parts, topology| {
        let find = |name: &str| topology.model().traffic.binary_search_by(|it| it.name.as_str().cmp(name)).ok();
        parts.named(key, "traffic", find)? as u32
    },

    fn is_of(self, traffic: u32, topology: &Topology) -> bool {
        (traffic as usize) < topology.model().traffic.len()
    }
}

codec! {
    /// Any station of the model.
    Station: StationId,
    spell: |station, _| Datum::Station(station),
    read: |key, parts, topology| parts.station(key, topology)?,

    fn is_of(self, station: StationId, topology: &Topology) -> bool {
        topology.has(station)
    }
}

codec! {
    /// A station of the entity's own network.
    Peer: StationId,
    spell: |station, _| Datum::Station(station),
    read: |key, parts, topology| parts.station(key, topology)?,

    fn is_of(self, station: StationId, topology: &Topology) -> bool {
        topology.has(station)
    }

    fn misfit(self, station: StationId, entity: StationId, topology: &Topology) -> Option<String> {
        (topology.network_of(station) != topology.network_of(entity))
            .then(|| format!("`{}` is on another network", self.0.name()))
    }
}

codec! {
    /// The entity's own network.
    OwnNetwork: NetworkId,
    spell: |network, topology| text(topology.network_name(network)),
    read: |key, parts, topology| parts.named(key, "network", |name| topology.network_named(name))?,

    fn is_of(self, network: NetworkId, topology: &Topology) -> bool {
        network.index() < topology.model().networks.len()
    }

    fn misfit(self, network: NetworkId, entity: StationId, topology: &Topology) -> Option<String> {
        (network != topology.network_of(entity)).then(|| format!("`{}` is not its entity's network", self.0.name()))
    }
}

codec! {
    /// A station's own words.
    Text: TextId,
    spell: |text, _| Datum::Text(text),
    read: |key, parts, topology| TextId(topology.contents().add(parts.text(key)?.as_bytes()).0),
}

codec! {
    /// A JSON object, held as its text.
    Object: TextId,
    spell: |object, _| Datum::Text(object),
    read: |key, parts, topology| {
        let is_object = |text: &&str| serde_json::from_str::<serde_json::Map<_, _>>(text).is_ok();
        let text = parts.text(key).ok().filter(is_object).ok_or_else(|| format!("`{}` must be an object", key.name()))?;
        TextId(topology.contents().add(text.as_bytes()).0)
    },
}

codec! {
    /// Bytes, as two hexadecimal digits each.
    Hex: BytesId,
    spell: |bytes, _| Datum::Bytes(bytes),
    read: |key, parts, topology| {
        let bytes = hex::decode(parts.text(key)?).map_err(|_| format!("`{}` must be pairs of hexadecimal digits", key.name()))?;
        BytesId(topology.contents().add(&bytes).0)
    },
}

/// A fault's name, with its kind as `type` and its `target`.
#[derive(Clone, Copy)]
pub(crate) struct NamedFault;

impl Codec for NamedFault {
    type Field = FaultId;

    fn has(self, key: Key) -> bool {
        matches!(key, Key::Type | Key::Fault | Key::Target)
    }

    fn spell<'a>(self, id: FaultId, topology: &'a Topology, out: &mut impl FnMut(Key, Datum<'a>)) {
        if let Some(fault) = topology.model().faults.get(id) {
            out(Key::Type, text(fault.kind.name()));
            out(Key::Fault, text(&fault.name));
            out(Key::Target, text(&fault.target));
        }
    }

    fn read(self, parts: &Parts, topology: &Topology) -> Result<FaultId, Unread> {
        Ok(parts.named(Key::Fault, "fault", |name| Some(FaultId::of(name)).filter(|id| self.is_of(*id, topology)))?)
    }

    fn is_of(self, id: FaultId, topology: &Topology) -> bool {
        topology.model().faults.get(id).is_some()
    }

    fn misfit(self, id: FaultId, entity: StationId, topology: &Topology) -> Option<String> {
        let first = topology.model().faults.get(id)?.entity();
        (first != entity).then(|| "its entity is not the first station of its fault's target".to_owned())
    }
}

/// A field that is left out when there is none.
#[derive(Clone, Copy)]
pub(crate) struct Optional<C>(pub Key, pub fn(Key) -> C);

impl<C: Codec> Codec for Optional<C> {
    type Field = Option<C::Field>;

    fn has(self, key: Key) -> bool {
        self.0 == key
    }

    #[inline(always)]
    fn spell<'a>(self, field: Self::Field, topology: &'a Topology, out: &mut impl FnMut(Key, Datum<'a>)) {
        if let Some(field) = field {
            self.1(self.0).spell(field, topology, out);
        }
    }

    #[inline]
    fn read(self, parts: &Parts, topology: &Topology) -> Result<Self::Field, Unread> {
        (*parts.get(self.0) != Value::Null).then(|| self.1(self.0).read(parts, topology)).transpose()
    }
}

/// A flag that is left out when it is false.
#[derive(Clone, Copy)]
pub(crate) struct OptionalFlag(pub Key);

impl Codec for OptionalFlag {
    type Field = bool;

    fn has(self, key: Key) -> bool {
        self.0 == key
    }

    #[inline(always)]
    fn spell<'a>(self, flag: bool, _: &'a Topology, out: &mut impl FnMut(Key, Datum<'a>)) {
        if flag {
            out(self.0, Datum::Value(Value::Flag(true)));
        }
    }

    #[inline]
    fn read(self, parts: &Parts, _: &Topology) -> Result<bool, Unread> {
        Ok(*parts.get(self.0) != Value::Null && parts.flag(self.0)?)
    }
}

/// A duration that is left out when it is zero.
#[derive(Clone, Copy)]
pub(crate) struct OptionalTime(pub Key);

impl Codec for OptionalTime {
    type Field = Duration;

    fn has(self, key: Key) -> bool {
        self.0 == key
    }

    #[inline(always)]
    fn spell<'a>(self, time: Duration, _: &'a Topology, out: &mut impl FnMut(Key, Datum<'a>)) {
        if !time.is_zero() {
            out(self.0, Datum::Value(Value::Picoseconds(time.as_ps())));
        }
    }

    fn read(self, parts: &Parts, _: &Topology) -> Result<Duration, Unread> {
        Ok(Duration::from_ps(if *parts.get(self.0) == Value::Null { 0 } else { parts.picoseconds(self.0)? }))
    }
}

/// A token's three bits of `priority` and three of `reservation`.
#[derive(Clone, Copy)]
pub(crate) struct Token;

impl Codec for Token {
    type Field = TokenBits;

    fn has(self, key: Key) -> bool {
        matches!(key, Key::Priority | Key::Reservation)
    }

    #[inline(always)]
    fn spell<'a>(self, bits: TokenBits, _: &'a Topology, out: &mut impl FnMut(Key, Datum<'a>)) {
        out(Key::Priority, number(bits.priority));
        out(Key::Reservation, number(bits.reservation));
    }

    fn read(self, parts: &Parts, _: &Topology) -> Result<TokenBits, Unread> {
        let (priority, reservation) = (parts.number(Key::Priority, 7)?, parts.number(Key::Reservation, 7)?);
        Ok(TokenBits { priority: priority as u8, reservation: reservation as u8 })
    }
}
