//! What an event's sentence is made of.

use std::fmt::{self, Display};

use super::token_bits::TokenBits;
use crate::model::profile::Profile;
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
}

/// Where an event happened, and to which frame.
pub(crate) struct Words<'a> {
    pub topology: &'a Topology,
    pub entity: StationId,
    pub frame: Option<u64>,
    pub fragment: Option<u32>,
}

impl Words<'_> {
    /// Such as "frame 7 fragment 2".
    pub fn frame(&self) -> impl Display {
        fmt::from_fn(|f| match (self.frame, self.fragment) {
            (Some(frame), Some(fragment)) => write!(f, "frame {frame} fragment {fragment}"),
            (Some(frame), None) => write!(f, "frame {frame}"),
            (None, _) => f.write_str("a frame"),
        })
    }

    pub fn name(&self, station: StationId) -> String {
        self.topology.station_name(station)
    }

    pub fn profile(&self) -> &Profile {
        &self.topology.network(self.entity).profile
    }

    /// The bridge whose port the entity is.
    pub fn bridge(&self) -> &str {
        self.topology.bridge_of(self.entity).map_or("?", |bridge| &self.topology.model().bridges[bridge].name)
    }

    /// What a token carries, to follow a mention of it, if it has anything to tell.
    pub fn token(&self, TokenBits { priority, reservation }: TokenBits) -> impl Display {
        clause(
            self.profile().token_has_priority(),
            fmt::from_fn(move |f| write!(f, ", priority {priority}, reservation {reservation}")),
        )
    }
}

/// The text, or nothing.
pub(crate) fn clause(is_said: bool, text: impl Display) -> impl Display {
    fmt::from_fn(move |f| if is_said { text.fmt(f) } else { Ok(()) })
}

/// "1 slot" or "2 slots".
pub fn counted(count: u64, noun: &str) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{count} {noun}{}", if count == 1 { "" } else { "s" }))
}
