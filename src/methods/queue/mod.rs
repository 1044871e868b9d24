//! Servers that share one queue.

pub(crate) mod events;
mod invariants;
mod keys;
pub(crate) mod rules;
pub(crate) mod servers;
mod theory;

use keys::Parameters;
use servers::Servers;

use super::method::{self, Carried, Kind, Method};
use crate::Result;
use crate::model::profile::{EventSet, Medium, Profile, Shape};
use crate::model::resolve::section::Section;
use crate::model::spec::{Network, Work};
use crate::model::wiring::Wiring;
use crate::model::{StationId, Topology};
use crate::net::site::Site;
use crate::theory::offered::Class;
use crate::theory::solution::Solution;
use crate::trace::check::invariants::Invariants;

pub const KINDS: &[Kind] = &[Kind {
    name: "queue",
    aliases: &[],
    shape: Shape::Servers,
    keys: keys::KEYS,
    defaults: &[],
    first_key: "servers",
    read: &read,
}];

fn read(section: &Section, _: &Wiring) -> Result<(Box<dyn Method>, Profile)> {
    let parameters = Parameters::read(section)?;
    let medium = Medium::Servers { servers: parameters.servers, observed: parameters.observer_rate.is_some() };
    Ok((Box::new(parameters), Profile::plain(medium, EventSet::COMMON.and(EventSet::QUEUE))))
}

impl Method for Parameters {
    fn build(&self, site: &mut Site) -> Result<()> {
        let (network, tick) = (site.network, site.topology.model().run.tick);
        let (station, admission) = (network.first_station, |id| site.admission(id));
        let stream = |purpose: &str| site.stream(station, purpose);
        let servers = Servers::new(network, self, site.segment.clone(), admission, tick, stream);
        site.install(site.process(station), Box::new(servers));
        site.start(site.process(station));
        Ok(())
    }

    fn invariants(&self, _: &Topology, network: &Network) -> Box<dyn Invariants> {
        Box::new(invariants::Queue::new(network.first_station, self.servers, method::service_time(network).cloned()))
    }

    fn theory(&self, network: &Network, classes: &[Class], _: &dyn Fn() -> Vec<StationId>) -> Solution {
        theory::solve(network, self, classes)
    }

    fn advice(&self, network: &Network, _: Option<Carried>) -> Vec<String> {
        let keys = [("rate", network.rate.is_some()), ("overhead", network.overhead > 0)];
        let idle = keys.into_iter().filter(|(_, is_given)| *is_given && self.work.is_some());
        let name = &network.name;
        idle.map(|(key, _)| format!("network {name}: `{key}` changes nothing beside its `service_time`")).collect()
    }

    fn own_work(&self) -> Option<&Work> {
        self.work.as_ref()
    }
}
