//! Each access method, stated as plainly as its rules and with no thought for speed.
//!
//! An oracle plays one network. It shares no logic with the simulator, and takes from it only what
//! the rules leave to chance: the frames offered, random places, backoff draws, lost tosses, and
//! the order of one instant's arrivals.

mod bus;
pub mod network;
mod queue;
mod ring;
mod ring_bus;
pub mod script;
mod stage;
mod visit;

use std::collections::BTreeSet;

use crate::line::Line;
use network::{Access, Layout, Method};
use script::Script;

/// What an oracle says must happen.
#[derive(Default)]
pub struct Verdict {
    pub lines: Vec<Line>,
    /// The corners of the rules that came up, so that tests can prove that they reach them.
    pub corners: BTreeSet<&'static str>,
}

pub fn play(layout: &Layout, script: Script) -> Verdict {
    match &layout.network.method {
        Method::Queue { .. } => queue::play(layout, script),
        Method::Ring(ring) => match ring.access {
            Access::RingBus { priorities, .. } if priorities > 1 => ring_bus::play(layout, ring, priorities, script),
            _ => ring::play(layout, ring, script),
        },
        Method::Bus(bus) => bus::play(layout, bus, script),
    }
}
