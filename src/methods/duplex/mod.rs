//! Full-duplex Ethernet: a link between two ends, and a store-and-forward switch with such a link to each member.

pub(crate) mod events;
mod fabric;
mod invariants;
mod keys;
pub(crate) mod links;
mod outages;
pub(crate) mod rules;
mod theory;

use links::Links;

use super::method::{Kind, Method};
use crate::Result;
use crate::model::profile::{EventSet, Medium, Profile, Shape};
use crate::model::resolve::section::Section;
use crate::model::spec::Network;
use crate::model::wiring::Wiring;
use crate::model::{StationId, Topology};
use crate::net::site::Site;
use crate::theory::offered::Class;
use crate::theory::solution::Solution;
use crate::trace::check::invariants::Invariants;

const PREAMBLE: u64 = 64;
const MIN_FRAME: u64 = 512;
const INTERFRAME_GAP: u64 = 96;

const LINK: Kind = Kind {
    name: "link",
    aliases: &["full-duplex"],
    shape: Shape::Link,
    keys: &[],
    defaults: &[("rate", "100 Mb/s"), ("oversize", "drop")],
    first_key: "overhead",
    read: &read,
};

pub const KINDS: &[Kind] = &[
    LINK,
    Kind { name: "switch", aliases: &[], shape: Shape::Switch, keys: keys::SWITCH, first_key: "queues", ..LINK },
];

struct Duplex;

fn read(section: &Section, wiring: &Wiring) -> Result<(Box<dyn Method>, Profile)> {
    let (medium, events, top_priority) = match keys::switch(section)? {
        Some(switch) => (Medium::Switch(switch), EventSet::COMMON.and(EventSet::SWITCH), 7),
        None => (Medium::Link, EventSet::COMMON, u8::MAX),
    };
    let profile = Profile {
        head_in_service: true,
        top_priority,
        preamble: PREAMBLE,
        min_frame: MIN_FRAME,
        interframe_gap: wiring.cabled().0.time_of(INTERFRAME_GAP),
        ..Profile::plain(medium, events)
    };
    Ok((Box::new(Duplex), profile))
}

impl Method for Duplex {
    fn build(&self, site: &mut Site) -> Result<()> {
        let links = Box::new(Links::new(site));
        site.install(site.process(site.network.first_station), links);
        Ok(())
    }

    fn invariants(&self, _: &Topology, network: &Network) -> Box<dyn Invariants> {
        Box::new(invariants::Duplex::new(network))
    }

    fn theory(&self, network: &Network, classes: &[Class], _: &dyn Fn() -> Vec<StationId>) -> Solution {
        theory::solve(network, classes)
    }
}
