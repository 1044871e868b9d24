//! Each access method, stated as plainly as its rules and with no thought for speed.
//!
//! An oracle plays one network, with its faults. It shares no logic with the simulator, and takes from it only what
//! the rules leave to chance or leave open: the frames offered, random places and draws, and a few ties within an
//! instant. [`Script`] lists them.

mod agenda;
mod bus;
pub mod faults;
pub mod network;
mod queue;
mod ring;
pub mod script;
mod stage;

use std::collections::BTreeSet;

use crate::line::Line;
use network::{Layout, Method};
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
        Method::Ring(ring) => ring::play(layout, ring, script),
        Method::Bus(bus) => bus::play(layout, bus, script),
    }
}
