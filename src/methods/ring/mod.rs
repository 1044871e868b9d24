//! The three token rings: simple, IEEE 802.5 and Ring/Bus.
//!
//! They share one [`Station`] and one [`Token`]. A station sends its frames and decides when its
//! visit ends. The token process moves the free token and the frames' headers, and stops them only
//! at stations that they concern; `reservations` and `preemption` hold what differs.
//!
//! That process presumes that nothing goes wrong, and how each station behaves. With faults or a
//! user's own stations, each of ours is instead an `adapter` on the general ring.

mod access;
pub(crate) mod adapter;
mod advice;
mod constants;
pub(crate) mod events;
mod invariants;
pub(crate) mod keys;
pub(crate) mod logic;
pub(crate) mod maintenance;
mod messages;
mod preemption;
mod reservations;
pub(crate) mod rules;
pub(crate) mod station;
mod theory;
pub(crate) mod token;
mod travel;
mod visit;

use std::sync::Arc;

use constants::Ring;
use keys::{Parameters, RingAccess, Service};
use logic::RingLogic;
use maintenance::healthy::{self, Notifier};
use maintenance::keys::Timer;
use station::Station;
use token::Token;

use super::method::{Carried, Kind, Method, Repertoire};
use crate::Result;
use crate::kernel::Duration;
use crate::model::profile::{
    EventSet, ExtraDelay, Framing, HeaderField, Medium, Profile, RingDelays, RingMaintenance, Shape, Turn,
};
use crate::model::spec::Network;
use crate::model::wiring::Wiring;
use crate::model::{StationId, Topology};
use crate::net::site::Site;
use crate::theory::offered::Class;
use crate::theory::solution::Solution;
use crate::trace::check::invariants::Invariants;

const TOKEN_RING: Kind = Kind {
    name: "token-ring",
    aliases: &[],
    shape: Shape::Ring,
    keys: keys::TOKEN_RING,
    defaults: &[],
    first_key: "service",
    read: &|section, wiring| Ok(with_profile(Parameters::token_ring(section, wiring)?, wiring)),
};

pub const KINDS: &[Kind] = &[
    TOKEN_RING,
    Kind {
        name: "ieee802.5",
        aliases: &["802.5"],
        keys: keys::IEEE_802_5,
        defaults: &[("rate", "4 Mb/s")],
        read: &|section, wiring| Ok(with_profile(Parameters::ieee_802_5(section, wiring)?, wiring)),
        ..TOKEN_RING
    },
    Kind {
        name: "ring-bus",
        keys: keys::RING_BUS,
        read: &|section, wiring| Ok(with_profile(Parameters::ring_bus(section, wiring)?, wiring)),
        ..TOKEN_RING
    },
];

fn with_profile(ring: Parameters, wiring: &Wiring) -> (Box<dyn Method>, Profile) {
    let (rate, cable) = wiring.cabled();
    let (station_delay, preempted_delay) = (ring.station_delay, Duration::ZERO);
    let mut delays = RingDelays {
        station_delay,
        extra_delays: Vec::new(),
        preempted_delay,
        token_has_priority: false,
        maintenance: None,
    };
    // A Ring/Bus's few repeaters are left out of it.
    let mut overhead = cable.delay_over(1, 1) + station_delay * wiring.stations.into() + ring.token;
    let (top_priority, by_priority) = match &ring.access {
        RingAccess::Simple => (u8::MAX, false),
        RingAccess::Ieee8025 { monitor_delay } => {
            delays.extra_delays.push(ExtraDelay { station: 0, delay: *monitor_delay });
            delays.token_has_priority = true;
            delays.maintenance = ring.maintenance.as_ref().map(|it| RingMaintenance {
                monitor_delay: *monitor_delay,
                switching: it[Timer::Switching],
                cold: it.is_cold,
            });
            overhead += *monitor_delay;
            (7, true)
        }
        RingAccess::RingBus { repeaters, priorities } => {
            delays.extra_delays.extend(repeaters.iter().map(|&station| ExtraDelay { station, delay: rate.time_of(1) }));
            // The token's length: eight bits, and one for each priority above the lowest.
            delays.preempted_delay = rate.time_of(8 + u64::from(*priorities) - 1);
            ((priorities - 1) as u8, *priorities > 1)
        }
    };
    let mut profile = Profile {
        top_priority,
        by_priority,
        turn: if let Service::Limited(frames) = ring.service { Some(Turn { frames, overhead }) } else { None },
        framing: framing(),
        ..Profile::plain(Medium::Ring(delays), EventSet::COMMON.and(EventSet::RING))
    };
    if ring.maintenance.is_some() {
        profile.admit_faults();
    }
    (Box::new(ring), profile)
}

/// An IEEE 802.5 frame that carries LLC, with a SNAP header.
fn framing() -> Framing {
    use HeaderField::{From, Octets, Priority, To};
    /// In the access-control octet `PPPTMRRR`, T tells a frame from a token.
    const FRAME_BIT: u8 = 0x10;
    const LLC_FRAME_CONTROL: u8 = 0x40;
    const SNAP: [u8; 6] = [0xAA, 0xAA, 0x03, 0, 0, 0];
    let snap = Octets([&SNAP[..], &Framing::EXPERIMENTAL].concat());
    Framing { link_type: 6, header: vec![Priority(FRAME_BIT), Octets(vec![LLC_FRAME_CONTROL]), To, From, snap] }
}

impl Method for Parameters {
    fn build(&self, site: &mut Site) -> Result<()> {
        let is_safe = self
            .maintenance
            .as_ref()
            .map_or(!site.network.profile.fallible, |timers| healthy::stays_settled(self, timers, site));
        if site.network.profile.own_stations || site.network.floods() || !is_safe {
            return adapter::build(self, site);
        }
        let (network, token) = (site.network, site.reserve_medium());
        let ring = Arc::new(Ring::new(self, site.lay_ring(), site.segment.clone(), token));
        site.install(token, Box::new(Token::new(&ring)));
        for id in network.members() {
            let logic = site.take_logic::<Box<dyn RingLogic>>(id);
            let naun = || ring.path.station(ring.path.before(ring.path.position(id)));
            let notifier = self.maintenance.as_ref().map(|timers| Notifier::new(site.topology, timers, id, naun()));
            if notifier.as_ref().is_some_and(Notifier::is_monitor) {
                site.start(site.process(id));
            }
            site.install(
                site.process(id),
                Station::new(&ring, id, site.admission(id), network.discipline, logic, notifier),
            );
        }
        Ok(())
    }

    fn invariants(&self, topology: &Topology, network: &Network) -> Box<dyn Invariants> {
        Box::new(invariants::Ring::new(topology, network, self))
    }

    fn theory(&self, network: &Network, classes: &[Class], along_cable: &dyn Fn() -> Vec<StationId>) -> Solution {
        theory::solve(network, self, classes, along_cable)
    }

    fn advice(&self, network: &Network, carried: Option<Carried>) -> Vec<String> {
        let overlong = carried.and_then(|carried| advice::overlong_hold(network, self, carried));
        overlong
            .into_iter()
            .chain(advice::short_ring(network, self))
            .chain(advice::absent_maintenance(network, self, carried))
            .chain(advice::outrun_timers(network, self, carried))
            .collect()
    }

    fn repertoire(&self, _: &Network) -> Repertoire {
        let mut idle_events = Vec::new();
        if !matches!(self.access, RingAccess::Ieee8025 { .. }) {
            idle_events.extend(["reserve", "priority_raise", "priority_lower"]);
        }
        if !matches!(self.access, RingAccess::RingBus { priorities: 2.., .. }) {
            idle_events.extend(["preempt", "await_header", "tx_abort"]);
        }
        let Some(timers) = &self.maintenance else {
            idle_events.extend(["monitor", "uncopied"]);
            return Repertoire { idle_events, ..Repertoire::default() };
        };
        let (states, control_types) = (maintenance::machine::STATES.into(), maintenance::frames::types());
        Repertoire { states, control_types, idle_events, patience: timers.patience() }
    }

    fn longest_frame(&self) -> Option<(u64, &'static str)> {
        let why = "it would not be round the ring within `timers.tvx`, and the monitor would take the token for lost";
        self.maintenance.as_ref().map(|maintenance| (maintenance.longest_frame, why))
    }

    fn priorities_key(&self) -> Option<&'static str> {
        matches!(self.access, RingAccess::RingBus { .. }).then_some("priorities")
    }
}
