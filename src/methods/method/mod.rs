//! The seam between an access method and the rest of the crate.

pub mod protocol;
mod repertoire;

use std::any::Any;

pub use protocol::{Carried, Protocol};
pub use repertoire::Repertoire;

use crate::Result;
use crate::model::keys::Key;
use crate::model::profile::{Profile, Shape};
use crate::model::resolve::section::Section;
use crate::model::spec::{Network, Opaque, Traffic, Work};
use crate::model::wiring::Wiring;
use crate::model::{Distribution, StationId, Topology};
use crate::net::site::Site;
use crate::theory::offered::Class;
use crate::theory::solution::Solution;
use crate::trace::check::invariants::Invariants;

/// A value of a network's `kind`.
pub struct Kind {
    pub name: &'static str,
    /// Other names that users may give it.
    pub aliases: &'static [&'static str],
    pub shape: Shape,
    /// Beyond those that every network of its shape has.
    pub keys: &'static [Key],
    /// Its own defaults for those common keys.
    pub defaults: &'static [(&'static str, &'static str)],
    /// The key that `lansim new` invites a newcomer to try. Empty for a kind that it does not offer.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only that command reads it"))]
    pub first_key: &'static str,
    pub read: Read,
}

/// Reads a kind's own keys.
pub type Read = &'static (dyn Fn(&Section, &Wiring) -> Result<(Box<dyn Method>, Profile)> + Sync);

/// An access method, with the parameters that one network gives it.
pub trait Method: Any + Send + Sync {
    /// Installs the network's processes.
    fn build(&self, site: &mut Site) -> Result<()>;

    /// Its rules, to hold the network's records to. They share no logic with its processes.
    fn invariants(&self, topology: &Topology, network: &Network) -> Box<dyn Invariants>;

    /// What formulas say of this traffic. `along_cable` gives the stations in order.
    fn theory(&self, network: &Network, classes: &[Class], along_cable: &dyn Fn() -> Vec<StationId>) -> Solution;

    /// Warnings about what is legal, but seldom meant.
    fn advice(&self, _: &Network, _: Option<Carried>) -> Vec<String> {
        Vec::new()
    }

    /// Why a saturated sender's frames could all be dropped within one instant, as a clause.
    fn drops_at_once(&self, _: &Network) -> Option<String> {
        None
    }

    /// The most bits that it can carry in one frame, and what a longer one would do, as a clause.
    fn longest_frame(&self) -> Option<(u64, &'static str)> {
        None
    }

    /// The service time that it draws for each frame, in place of the frame's own size or time.
    fn own_work(&self) -> Option<&Work> {
        None
    }

    /// The key that would give it more priorities.
    fn priorities_key(&self) -> Option<&'static str> {
        None
    }

    fn repertoire(&self, _: &Network) -> Repertoire {
        Repertoire::default()
    }

    /// What a kind on the public interface knows beyond its stations.
    fn protocol(&self) -> Option<&dyn Protocol> {
        None
    }
}

/// As a model holds it. The model lies below every part that a method has, so it cannot name the trait.
pub fn opaque(method: Box<dyn Method>) -> Opaque {
    Opaque::new(method)
}

/// A network's access method.
pub fn of(network: &Network) -> &dyn Method {
    &**network.method.get::<Box<dyn Method>>().expect("`opaque` made it")
}

/// A network's protocol, if its kind is on the public interface and has one.
pub fn protocol(network: &Network) -> Option<&dyn Protocol> {
    of(network).protocol()
}

/// What sets the time of a traffic's frames on a network: the network's own service time, or else their size or theirs.
pub fn work_of<'a>(traffic: &'a Traffic, network: &'a Network) -> Option<&'a Work> {
    of(network).own_work().or(traffic.work.as_ref())
}

/// The distribution of a network's own service times, in picoseconds.
pub fn service_time(network: &Network) -> Option<&Distribution> {
    of(network).own_work().map(|(Work::ServiceTime(law) | Work::Size(law))| law)
}

/// Whether a network's method is of this type.
pub fn is<M: Method>(network: &Network) -> bool {
    (of(network) as &dyn Any).is::<M>()
}

/// Whether a network knows how long to take over a frame that has a size, or else a service time.
pub fn carries(network: &Network, is_sized: bool) -> bool {
    if is_sized { network.rate.is_some() || service_time(network).is_some() } else { network.profile.has_servers() }
}
