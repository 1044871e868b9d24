//! What a kind on the public interface knows beyond its stations.

use std::any::Any;

use super::repertoire::Repertoire;
use crate::Result;
use crate::model::Rate;
use crate::model::Topology;
use crate::model::profile::Profile;
use crate::model::resolve::section::Section;
use crate::model::spec::Network;
use crate::model::wiring::Wiring;
use crate::stats::TokenBusResults;
use crate::stats::token_bus::{Meter, TokenBusSums};
use crate::theory::offered::Class;
use crate::theory::solution::{Extra, Solution};
use crate::trace::check::invariants::OwnRules;

/// Reads a network's keys as a whole, once each has passed its own checks. It may refuse them, and change the profile.
pub type Read = fn(&Section, &Wiring, &mut Profile) -> Result<Box<dyn Protocol>>;

/// The frames or fragments that the traffic may bring to a network.
#[derive(Clone, Copy)]
pub struct Carried {
    pub rate: Rate,
    /// Bits, overhead included.
    pub shortest: u64,
    pub longest: u64,
    /// Whether more than one station may send.
    pub contend: bool,
}

/// A part of a frame's wait.
pub struct Stage {
    /// To follow "it".
    pub words: &'static str,
    /// Whether it is the doing of the faults in force at its end.
    pub is_stall: bool,
}

/// A protocol, with the parameters that one network gives it.
pub trait Protocol: Any + Send + Sync {
    /// Its rules, which hold beside the general ones unless a program has put stations of its own on the network.
    fn rules(&self, _: &Topology, _: &Network) -> Option<Box<dyn OwnRules>> {
        None
    }

    /// What formulas say of this traffic.
    fn theory(&self, _: &Network, _: &[Class]) -> Solution {
        Solution::none("lansim has no formula for when its stations send".into())
    }

    /// What formulas say of the network without faults, even where its traffic is beyond them.
    fn figures(&self, _: &Topology, _: &Network) -> Vec<Extra> {
        Vec::new()
    }

    /// Whether a station, by its index, can send nothing but replies.
    fn only_answers(&self, _: u32) -> bool {
        false
    }

    /// A station's address in the protocol's frames, and so in its captures.
    fn address(&self, _: u32) -> Option<u8> {
        None
    }

    /// What a frame's bytes say that its record does not, in a few words.
    fn describe(&self, _: &[u8]) -> Option<String> {
        None
    }

    /// If it passes a token: what follows a run's frames.
    fn meter(&self, _: &Network) -> Option<Box<dyn Meter>> {
        None
    }

    /// What its meter's sums come to.
    fn token_bus(&self, _: &Topology, _: &Network, _: &TokenBusSums) -> Option<TokenBusResults> {
        None
    }

    /// Fits what its kind says that its stations can do to these keys.
    fn adapt(&self, _: &mut Repertoire) {}

    /// What a station's first frame does in a state that the `next` follows, if it waits for that.
    fn waits_in(&self, _state: &str, _next: Option<&str>) -> Option<Stage> {
        None
    }

    /// Works out its line signals from records, which are all there from the time `from`.
    #[cfg(feature = "cli")]
    fn line_signals(
        &self,
        _: &Topology,
        _: &Network,
        _from: crate::Time,
    ) -> Option<Box<dyn crate::trace::wire::LineSignals>> {
        None
    }

    /// Warnings about what is legal, but seldom meant.
    fn advice(&self, _: &Network, _: Option<Carried>) -> Vec<String> {
        Vec::new()
    }

    /// The most bits in one frame, `overhead` included, and why, as a clause. A longer `size` is refused.
    fn longest_frame(&self) -> Option<(u64, &'static str)> {
        None
    }
}
