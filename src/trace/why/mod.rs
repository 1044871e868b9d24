//! Why a frame was late or lost.

use std::fmt;

use crate::kernel::Time;
use crate::net::{Record, Topology};

/// Follows a run record by record, and tells frames' stories.
pub struct Explainer {}

/// What became of one frame, in parts that add up to its latency.
#[derive(Clone, serde::Serialize)]
pub struct Story {
    frame: u64,
}

impl Story {
    /// The frame's number.
    pub fn frame(&self) -> u64 {
        self.frame
    }
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Frame {}", self.frame)
    }
}

impl Explainer {
    /// Explains every frame that is under way at some time from `from` to `until`.
    pub fn of_window(_topology: &Topology, _from: Time, _until: Time) -> Self {
        Self {}
    }

    /// Takes the next record, and gives the story that it ends, if any.
    pub fn observe(&mut self, _record: &Record) -> Option<Story> {
        None
    }

    /// Whether further records can add nothing.
    pub fn is_done(&self) -> bool {
        true
    }

    /// The stories of the frames still under way, by number.
    pub fn finish(self) -> Vec<Story> {
        Vec::new()
    }
}
