//! What a station on a serial bus can leave to its receiver, so that others' frames cost it nothing.

use crate::kernel::{Duration, Time};
use crate::model::contents::Content;

/// Whom a frame is for, as its octets say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Addressee {
    /// The stations that have this address.
    One(u32),
    /// Every station.
    All,
    /// The octets are not exactly one good frame, so every station must hear them one by one.
    Unreadable,
}

/// The terms on which a station [dozes](super::Nic::doze).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Doze {
    pub(crate) read: fn(&[u8]) -> Addressee,
    pub(crate) longest_silence: Duration,
    /// `None` if it is told of every frame.
    pub(crate) address: Option<u32>,
}

impl Doze {
    /// `read` judges each frame once for all stations, so all must give the same function.
    /// The station is woken by the time that the line has been silent for `longest_silence`.
    pub fn new(read: fn(&[u8]) -> Addressee, longest_silence: Duration) -> Self {
        Self { read, longest_silence, address: None }
    }

    /// It is told only of the frames for this address, or for all.
    pub fn address(self, address: u32) -> Self {
        Self { address: Some(address), ..self }
    }
}

/// What has last reached a dozing station of others' frames, by its own clock.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overheard {
    pub(crate) last_octet: Option<Time>,
    pub(crate) last_frame: Option<Time>,
    /// A frame that is under way, and how many of its octets have come.
    pub(crate) under_way: Option<(Content, u32)>,
}

impl Overheard {
    /// When the latest octet ended.
    pub fn last_octet(&self) -> Option<Time> {
        self.last_octet
    }

    /// When the latest whole frame ended.
    pub fn last_frame(&self) -> Option<Time> {
        self.last_frame
    }

    /// The octets that have come since then. They begin a frame, and may complete it in this instant.
    pub fn octets(&self) -> &[u8] {
        self.under_way.as_ref().map_or(&[], |(frame, count)| &frame[..*count as usize])
    }

    pub(crate) fn by_clock(mut self, reading: impl Fn(Time) -> Time) -> Self {
        (self.last_octet, self.last_frame) = (self.last_octet.map(&reading), self.last_frame.map(&reading));
        self
    }
}
