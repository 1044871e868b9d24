//! What a ring's stations and its token tell each other. `top` is the highest priority that waits
//! at a station, and always 0 on a ring without priorities.

use crate::model::{StationId, Topology};
use crate::net::emit::Label;
use crate::net::medium::ring::Position;
use crate::net::own_messages::own_messages;
use crate::records::TokenBits;

own_messages! {
    pub(super) enum ToToken {
        /// What waits at a station has changed.
        Waiting { at: Position, top: Option<u8> },
        /// The header of a MAC frame sets out.
        Notice { at: Position, top: Option<u8> },
        /// The holder lets go.
        Release { at: Position, top: Option<u8> },
        /// Its own timer: it reaches a station that cannot use it.
        TokenPasses { at: Position },
        /// Its own timer: a header, known by the low bits of its number, reaches a station.
        HeaderPasses { header: u32, at: Position },
    }
}

own_messages! {
    pub(super) enum ToStation {
        /// The token is its.
        Capture { token: TokenBits },
        /// The header of `with` passes, and it pre-empts.
        Preempt { with: StationId },
        /// Another's header has come in place of its own.
        Preempted,
        /// Its header is back unchanged. So many stations on the way to its receiver are `delayed`;
        /// it may itself have been until now.
        HeaderBack { delayed: u32, was_delayed: bool },
        /// The last bit of its upstream neighbour's MAC frame reaches it.
        Notified,
        /// Its own timer: its frame ends.
        FrameEnd,
        /// Its own timer: it decides whether to send another frame.
        Decide,
        /// Its own timer: it releases the token.
        LetGo,
    }
}

/// The header of a frame that has started.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub from: Position,
    pub to: Position,
    /// `None` for a MAC frame.
    pub label: Label,
    pub priority: u8,
}

impl Header {
    /// Such as "frame 7".
    pub fn name(&self) -> String {
        self.label.map_or("a MAC frame".to_owned(), |(frame, _)| format!("frame {frame}"))
    }
}

impl ToToken {
    pub fn meaning(self) -> String {
        match self {
            Self::Waiting { top: Some(top), .. } => format!("learns that a frame of priority {top} waits"),
            Self::Waiting { top: None, .. } => "learns that a station has nothing to send".to_owned(),
            Self::Notice { .. } => "the header of a MAC frame sets out".to_owned(),
            Self::Release { .. } => "the holder releases it".to_owned(),
            Self::TokenPasses { .. } => "reaches a station that reserves or has stacked".to_owned(),
            Self::HeaderPasses { .. } => "a header reaches a station that it concerns".to_owned(),
        }
    }
}

impl ToStation {
    pub fn meaning(self, topology: &Topology) -> String {
        match self {
            Self::Capture { .. } => "the token arrives".to_owned(),
            Self::Preempt { with } => format!("pre-empts {}", topology.station_name(with)),
            Self::Preempted => "is pre-empted".to_owned(),
            Self::HeaderBack { .. } => "its header is back".to_owned(),
            Self::Notified => "hears its upstream neighbour".to_owned(),
            Self::FrameEnd => "its frame ends".to_owned(),
            Self::Decide => "decides whether to send another frame".to_owned(),
            Self::LetGo => "releases the token".to_owned(),
        }
    }
}
