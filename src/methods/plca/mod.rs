//! 10BASE-T1S with PLCA (IEEE 802.3 clause 148): CSMA/CD MACs that a layer below them makes take turns.

mod advice;
mod cycle;
mod invariants;
mod keys;
#[cfg(feature = "cli")]
mod line_signals;
pub(crate) mod rules;
mod station;
mod theory;

use keys::{FRAMING, GAP, JAM, LONGEST_FRAME, PLAIN, SHORTEST_FRAME, SLOT, STATUS_TIMER, Segment, Source, bits, state};
use theory::Times;

use super::method::protocol::Stage;
use super::method::{Carried, Protocol, Repertoire};
use crate::model::Topology;
use crate::model::profile::{ExtraDelay, Profile};
use crate::model::resolve::section::{Field, Section};
use crate::model::spec::Network;
use crate::model::wiring::Wiring;
use crate::station::setting::BitRate;
use crate::station::{Kind, Logic, Setting};
use crate::theory::offered::Class;
use crate::theory::solution::{Extra, Solution};
use crate::trace::check::invariants::OwnRules;
use crate::{Duration, Error, Result};

pub fn kinds() -> Vec<Kind> {
    let fits_register = |timer: &Duration| *timer <= bits(255);
    let kind = Kind::bus("10base-t1s", Logic::cloneable(station::Plca::new))
        .alias("plca")
        .with_line_signals()
        .default("rate", "10 Mb/s")
        .default("length", "25 m")
        .key::<u8>("burst_count", "0", "The frames that a node may send after the first in one opportunity.")
        .key::<Duration>("burst_timer", "128 bit", "How long a node keeps its opportunity for each further frame.")
        .require("burst_timer", "255 bit or less", fits_register)
        .key::<Duration>("to_timer", "32 bit", "The length of an unused opportunity.")
        .require("to_timer", "255 bit or less", fits_register)
        .key::<Duration>("phy_delay", "0 s", "A transceiver's delay, in sending and again in receiving.")
        .require("phy_delay", "1 ms or less", |delay: &Duration| *delay <= Duration::from_millis(1))
        .list::<u8>(
            "ids",
            "[0, 1, 255]",
            "Each node's opportunity: 0 is the coordinator, and 255 plain CSMA/CD. 0, 1, … by default.",
        )
        .list::<u8>("node_count", "8", "The opportunities in a cycle. One for each station by default.")
        .require("node_count", "from 1 to 255", |count: &u8| *count > 0)
        .starter("stations", "8")
        .starter("length", "25 m")
        .states(&state::ALL)
        .protocol(read);
    vec![kind]
}

/// A network's keys, each of which has passed its own checks.
struct Checked<'a>(&'a Section<'a>, BitRate);

impl Source for Checked<'_> {
    fn items<T: Setting>(&self, key: &str) -> Vec<T> {
        let items = self.0.get(key).iter().flat_map(Field::items).collect::<Vec<_>>();
        items.iter().filter_map(|item| item.read(|text| T::read(text, self.1)).ok()).collect()
    }
}

fn read(section: &Section, wiring: &Wiring, profile: &mut Profile) -> Result<Box<dyn Protocol>> {
    let ((rate, _), members) = (wiring.cabled(), wiring.stations as usize);
    if rate.time_of(1_000_000) != bits(1_000_000) {
        return Err(
            section.error_at("rate", Error::new("10BASE-T1S runs at 10 Mb/s alone").with_help("leave `rate` out"))
        );
    }
    section.optional("node_count", |_| Ok(()))?;
    check_ids(section, wiring)?;
    let source = Checked(section, BitRate(rate));
    let delays: Vec<Duration> = source.items("phy_delay");
    let delay_of = |station: u32| delays.get(if delays.len() == 1 { 0 } else { station as usize }).copied();
    let delayed = (0..wiring.stations).filter_map(|station| Some(ExtraDelay { station, delay: delay_of(station)? }));
    profile.transceivers = delayed.filter(|transceiver| !transceiver.delay.is_zero()).collect();
    (profile.preamble, profile.min_frame) = (FRAMING, SHORTEST_FRAME);
    (profile.slot, profile.interframe_gap, profile.jam) = (SLOT, GAP, JAM);
    Ok(Box::new(Segment::new(&source, members)))
}

fn check_ids(section: &Section, Wiring { stations: members, ports, .. }: &Wiring) -> Result<()> {
    let stations = members - ports;
    match section.get("ids") {
        None if *members > PLAIN.into() => {
            let error = Error::new(format!("PLCA has ids for {PLAIN} nodes, and this network has {members}"));
            Err(section.error_at("stations", error.with_help("use fewer, or give `ids` with 255 for plain CSMA/CD")))
        }
        Some(ids) if ids.node.as_scalar().is_none() && ![stations, *members].contains(&(ids.items().len() as u32)) => {
            let error = Error::new(format!("the list has {} ids, but `stations` is {stations}", ids.items().len()));
            Err(ids
                .error(error.with_help("give one for each station, and then, if you like, one for each bridge's port")))
        }
        _ => Ok(()),
    }
}

impl Protocol for Segment {
    fn rules(&self, _: &Topology, network: &Network) -> Option<Box<dyn OwnRules>> {
        let wait_bound = Times::at_worst(self, network).wait_bound();
        Some(Box::new(invariants::Rules::new(self, network, wait_bound)))
    }

    fn theory(&self, network: &Network, _: &[Class]) -> Solution {
        Solution::none(match self.orderly(network.span()) {
            Some(_) => "PLCA has bounds on a wait, but no formula for its mean".into(),
            None => "its nodes do not all keep one cycle, so no bound holds either".into(),
        })
    }

    fn figures(&self, topology: &Topology, network: &Network) -> Vec<Extra> {
        let figures =
            |index| Times::of_traffic(self, topology, network).figures(topology, network.station(index as u32));
        self.orderly(network.span()).map(figures).unwrap_or_default()
    }

    fn advice(&self, network: &Network, _: Option<Carried>) -> Vec<String> {
        advice::advice(self, network)
    }

    fn longest_frame(&self) -> Option<(u64, &'static str)> {
        Some((LONGEST_FRAME, "10BASE-T1S carries Ethernet frames of 1518 B at most"))
    }

    fn adapt(&self, repertoire: &mut Repertoire) {
        let in_cycle = || self.nodes.iter().filter(|node| node.id != PLAIN);
        let bursts = in_cycle().any(|node| node.burst_count > 0 && !node.burst_timer.is_zero());
        repertoire.states.retain(|name| in_cycle().next().is_some() && (bursts || *name != state::BURSTING));
        repertoire.idle_events.extend(["control", "note", "hold_off", "tx_fail"]);
        let slowest = in_cycle().map(|node| node.to_timer).max().unwrap_or_default();
        // A fault must be able to outlast the fall-back, and leave time for plain CSMA/CD.
        repertoire.patience = (slowest * keys::MOST_OPPORTUNITIES + STATUS_TIMER) * 3;
    }

    fn waits_in(&self, name: &str, next: Option<&str>) -> Option<Stage> {
        let is_stall = (name, next) == (state::PENDING, Some(state::FALLBACK));
        let words = match name {
            _ if is_stall => "is pending for an opportunity that does not come, until its node falls back to CSMA/CD",
            state::HELD => "is held in the delay line for its node's opportunity",
            state::COLLIDED => "collides logically, and jams with nothing on the wire",
            state::BLIND => "waits out the pending timer, for which its node takes no opportunity",
            state::PENDING => "is pending for its node's opportunity",
            state::COMMITTED => "waits out the gap, while COMMIT keeps its node's opportunity",
            _ => return None,
        };
        Some(Stage { words, is_stall })
    }

    #[cfg(feature = "cli")]
    fn line_signals(
        &self,
        topology: &Topology,
        network: &Network,
        from: crate::Time,
    ) -> Option<Box<dyn crate::trace::wire::LineSignals>> {
        Some(Box::new(line_signals::Derived::new(self, topology, network, from)))
    }
}
