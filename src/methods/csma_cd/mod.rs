//! Carrier-sense multiple access with collision detection, on a bus: IEEE 802.3 in half duplex, and
//! its non-persistent and p-persistent relatives.

mod advice;
pub(crate) mod events;
pub(crate) mod forced;
mod invariants;
pub(crate) mod keys;
pub(crate) mod logic;
pub(crate) mod mac;
pub(crate) mod rules;
mod theory;
mod trouble;

use std::sync::Arc;

use forced::Forced;
use keys::{Parameters, Persistence};
use logic::BusLogic;
use mac::{Constants, Mac};

use super::method::{Carried, Kind, Method, Repertoire};
use crate::model::profile::{EventSet, Framing, Medium, Profile, Shape};
use crate::model::resolve::section::Section;
use crate::model::spec::Network;
use crate::model::wiring::Wiring;
use crate::model::{StationId, Topology};
use crate::net::site::Site;
use crate::theory::offered::Class;
use crate::theory::solution::Solution;
use crate::trace::check::invariants::Invariants;
use crate::{Error, Result};

pub const KINDS: &[Kind] = &[Kind {
    name: "csma-cd",
    aliases: &["ethernet", "802.3", "ieee802.3"],
    shape: Shape::Bus,
    keys: keys::KEYS,
    defaults: &[("rate", "10 Mb/s"), ("max_frame", "1518 B")],
    first_key: "persistence",
    read: &read,
}];

fn read(section: &Section, wiring: &Wiring) -> Result<(Box<dyn Method>, Profile)> {
    let parameters = Parameters::read(section, wiring)?;
    let Parameters { slot, interframe_gap, preamble, jam, min_frame, two_part_deference, drops_late, .. } = parameters;
    let profile = Profile {
        head_in_service: true,
        contention: true,
        preamble,
        min_frame,
        slot,
        interframe_gap,
        jam,
        two_part_deference,
        drops_late,
        // Ethernet II.
        framing: Framing::addresses_and_type(),
        ..Profile::plain(Medium::Bus, EventSet::COMMON.and(EventSet::CSMA_CD))
    };
    Ok((Box::new(parameters), profile))
}

impl Method for Parameters {
    fn build(&self, site: &mut Site) -> Result<()> {
        // The plain line merges signals without a note of who sent them, which these rules need.
        let is_plain = !self.two_part_deference && !self.jam.is_zero();
        let (network, channel) = (site.network, if is_plain { site.lay_bus() } else { site.lay_general() });
        let constants = Arc::new(Constants::new(self, site.segment.clone()));
        for station in network.members() {
            let draws = self.backoffs.get(&site.topology.index_in_network(station));
            if site.host(station, channel, None) {
                if draws.is_some() {
                    let name = site.topology.station_name(station);
                    return Err(Error::new(format!("{name} is a station of your own, which draws its own backoffs"))
                        .with_help("take it out of `backoffs`"));
                }
                continue;
            }
            let mut logic = site.take_logic::<Box<dyn BusLogic>>(station);
            if let Some(draws) = draws {
                logic = Some(Box::new(Forced::new(draws, logic)));
            }
            let logic = logic.map(|logic| (logic, site.stream(station, "logic")));
            let (admission, random) = (site.admission(station), site.stream(station, "mac"));
            let mac = Mac::new(&constants, site.tap(channel, station), admission, network.discipline, random, logic);
            site.install(site.process(station), mac);
        }
        Ok(())
    }

    fn invariants(&self, topology: &Topology, network: &Network) -> Box<dyn Invariants> {
        Box::new(invariants::Bus::new(topology, network, self))
    }

    fn theory(&self, network: &Network, classes: &[Class], _: &dyn Fn() -> Vec<StationId>) -> Solution {
        theory::solve(network, self, classes)
    }

    fn advice(&self, network: &Network, carried: Option<Carried>) -> Vec<String> {
        advice::advice(network, self, carried)
    }

    fn repertoire(&self, _: &Network) -> Repertoire {
        let holds_off = matches!(self.persistence, Persistence::Probability(_));
        Repertoire { idle_events: if holds_off { Vec::new() } else { vec!["hold_off"] }, ..Repertoire::default() }
    }

    fn drops_at_once(&self, network: &Network) -> Option<String> {
        (self.persistence == Persistence::Non && self.busy_limit == Some(1)).then(|| {
            format!("with `busy_limit = 1`, `{}` drops each next frame at once while the wire is busy", network.name)
        })
    }
}
