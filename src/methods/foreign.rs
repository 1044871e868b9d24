//! A method that a log has and this build lacks. Its profile is all that is known of it.

use super::method::{Kind, Method};
use crate::model::profile::{EventSet, Medium, Profile, Shape};
use crate::model::resolve::section::Section;
use crate::model::spec::Network;
use crate::model::suggest::quote;
use crate::model::wiring::Wiring;
use crate::model::{StationId, Topology};
use crate::net::site::Site;
use crate::theory::offered::Class;
use crate::theory::solution::Solution;
use crate::trace::check::general::General;
use crate::trace::check::invariants::Invariants;
use crate::{Error, Result};

pub const KINDS: &[Kind] = &[kind(Shape::Servers), kind(Shape::Bus), kind(Shape::Ring)];

const fn kind(shape: Shape) -> Kind {
    Kind { name: "", aliases: &[], shape, keys: &[], defaults: &[], first_key: "", read: &read }
}

/// The log's own profile then takes this one's place.
fn read(_: &Section, _: &Wiring) -> Result<(Box<dyn Method>, Profile)> {
    Ok((Box::new(Foreign), Profile::plain(Medium::Bus, EventSet::default())))
}

pub struct Foreign;

pub fn cannot_run(Network { name, kind, .. }: &Network) -> Error {
    let message = format!("network {name} is of kind {}, which this lansim cannot run", quote(kind));
    Error::new(message)
        .with_help("its stations are that program's own code, which a log does not hold; use the program that wrote it. `show`, `why`, `view` and `check` need no run")
}

impl Method for Foreign {
    fn build(&self, site: &mut Site) -> Result<()> {
        Err(cannot_run(site.network))
    }

    fn invariants(&self, topology: &Topology, network: &Network) -> Box<dyn Invariants> {
        Box::new(General::new(topology, network))
    }

    fn theory(&self, _: &Network, _: &[Class], _: &dyn Fn() -> Vec<StationId>) -> Solution {
        Solution::none("this lansim does not know its kind".into())
    }
}
