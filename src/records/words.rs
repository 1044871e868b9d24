//! What an event's sentence is made of.

use std::fmt::{self, Display};

use super::bpdu::Bpdu;
use super::frame_key;
use super::token_bits::TokenBits;
use crate::methods::method;
use crate::model::contents::{BytesId, TextId};
use crate::model::fault::{Fault, FaultId};
use crate::model::profile::Profile;
use crate::model::suggest::steers_terminal;
use crate::model::{StationId, Topology};

/// How an event reads in a listing, which gives it its colour.
#[derive(Clone, Copy)]
pub(crate) enum Tone {
    Plain,
    Success,
    Failure,
    Waiting,
    Crossing,
    Token,
    Priority,
    Remark,
}

/// Where an event happened, and to which frame.
pub(crate) struct Words<'a> {
    pub topology: &'a Topology,
    pub entity: StationId,
    /// As a [key](frame_key).
    pub frame: Option<u64>,
    pub fragment: Option<u32>,
}

impl Words<'_> {
    /// Such as "frame 7 fragment 2".
    pub fn frame(&self) -> impl Display {
        fmt::from_fn(|f| match (self.frame, self.fragment) {
            (Some(frame), Some(fragment)) => write!(f, "{} fragment {fragment}", frame_key::name(frame)),
            (Some(frame), None) => frame_key::name(frame).fmt(f),
            (None, _) => f.write_str("a control frame"),
        })
    }

    pub fn name(&self, station: StationId) -> String {
        self.topology.station_name(station)
    }

    /// Such as "lan.3", or "all" for a broadcast.
    pub fn receiver(&self, to: StationId, broadcast: bool) -> String {
        if broadcast { "all".to_owned() } else { self.name(to) }
    }

    pub fn text(&self, text: TextId) -> String {
        printable(self.topology, text)
    }

    /// The first of a frame's bytes, if it has any, to end a sentence.
    pub fn bytes(&self, bytes: Option<BytesId>) -> impl Display {
        const SHOWN: usize = 16;
        let bytes = bytes.and_then(|bytes| self.topology.bytes(bytes)).unwrap_or_default();
        let meaning = method::protocol(self.topology.network(self.entity)).and_then(|it| it.describe(&bytes));
        fmt::from_fn(move |f| {
            meaning.iter().try_for_each(|meaning| write!(f, " ({meaning})"))?;
            write!(f, "{}", clause(!bytes.is_empty(), ":"))?;
            bytes.iter().take(SHOWN).try_for_each(|byte| write!(f, " {byte:02x}"))?;
            write!(f, "{}", clause(bytes.len() > SHOWN, " …"))
        })
    }

    pub fn fault(&self, id: FaultId) -> Option<&Fault> {
        self.topology.model().faults.get(id).map(|fault| &**fault)
    }

    pub fn profile(&self) -> &Profile {
        &self.topology.network(self.entity).profile
    }

    /// The bridge whose port the entity is.
    pub fn bridge(&self) -> &str {
        self.topology.bridge_of(self.entity).map_or("?", |bridge| &self.topology.model().bridges[bridge].name)
    }

    /// Such as "port 2".
    pub fn port(&self) -> String {
        self.topology.port_of(self.entity).map_or("?".to_owned(), |(_, side)| format!("port {}", side + 1))
    }

    pub fn is_bpdu(&self) -> bool {
        self.frame.is_some_and(frame_key::is_bpdu)
    }

    /// What a BPDU says.
    pub fn bpdu(&self, bytes: BytesId) -> String {
        let bpdu = self.topology.bytes(bytes).and_then(|bytes| Bpdu::parse(&bytes));
        bpdu.map_or("…".to_owned(), |bpdu| bpdu.meaning(self.topology.model()).to_string())
    }

    /// What a token carries, to follow a mention of it, if it has anything to tell.
    pub fn token(&self, TokenBits { priority, reservation }: TokenBits) -> impl Display {
        clause(
            self.profile().token_has_priority(),
            fmt::from_fn(move |f| write!(f, ", priority {priority}, reservation {reservation}")),
        )
    }
}

/// A station's own words, on one line and harmless to a terminal.
pub(crate) fn printable(topology: &Topology, text: TextId) -> String {
    let escaped =
        |letter: char| if steers_terminal(letter) { letter.escape_debug().collect() } else { letter.to_string() };
    topology.text(text).map_or_else(|| "…".to_owned(), |text| text.chars().map(escaped).collect())
}

/// The text, or nothing.
pub(crate) fn clause(is_said: bool, text: impl Display) -> impl Display {
    fmt::from_fn(move |f| if is_said { text.fmt(f) } else { Ok(()) })
}

/// "1 slot" or "2 slots".
pub fn counted(count: u64, noun: &str) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{count} {noun}{}", if count == 1 { "" } else { "s" }))
}
