//! BACnet MS/TP: token passing on RS-485, with masters and slaves. Its stations use nothing but the public interface.

#[cfg(feature = "cli")]
pub(crate) mod capture;
mod findings;
pub(crate) mod frame;
mod invariants;
mod keys;
mod meter;
mod mistakes;
mod monitor;
mod payload;
mod receiver;
pub(crate) mod rules;
mod station;
mod theory;
mod token;

use frame::{FrameType, Header};
use keys::Trunk;

use super::method::{Carried, Protocol, Repertoire};
use crate::Result;
use crate::model::Topology;
use crate::model::profile::{Profile, Serial, TokenPassing};
use crate::model::resolve::section::Section;
use crate::model::spec::Network;
use crate::model::wiring::Wiring;
use crate::station::{Kind, Logic};
use crate::stats::TokenBusResults;
use crate::stats::token_bus::{Meter, TokenBusSums};
use crate::theory::offered::Class;
use crate::theory::solution::{Extra, Solution};
use crate::trace::check::invariants::OwnRules;

pub fn kinds() -> Vec<Kind> {
    let control_types = [FrameType::Token, FrameType::Poll, FrameType::PollReply, FrameType::Postponed];
    let kind = Kind::bus("mstp", Logic::cloneable(station::Mstp::new).without_tracing().link_type(frame::LINK_TYPE))
        .alias("bacnet")
        .alias("ms/tp")
        .in_any_order()
        .default("rate", "38400 b/s")
        .states(&[station::LISTENING, station::SEARCHING, station::IN_RING, station::SOLE_MASTER])
        .control_types(&control_types.map(FrameType::name))
        .starter("stations", "8")
        .starter("rate", "38400 b/s")
        .starter("length", "300 m")
        .starter("load", "0.1")
        .starter("size", "uniform(20 B, 200 B)")
        .protocol(read);
    vec![keys::declare(kind)]
}

fn read(section: &Section, wiring: &Wiring, profile: &mut Profile) -> Result<Box<dyn Protocol>> {
    // The standard fixes these, so they are no keys.
    profile.serial = Some(Serial { octet_bits: keys::OCTET_BITS as u8, echo: false });
    (profile.contention, profile.token_bus) = (false, Some(TokenPassing { lost_after: monitor::LOST_AFTER }));
    Ok(Box::new(Trunk::read(section, wiring)?))
}

impl Protocol for Trunk {
    fn rules(&self, _: &Topology, network: &Network) -> Option<Box<dyn OwnRules>> {
        Some(Box::new(invariants::Rules::new(self, network)))
    }

    fn theory(&self, network: &Network, classes: &[Class]) -> Solution {
        theory::under_load(self, network, classes)
    }

    fn figures(&self, topology: &Topology, network: &Network) -> Vec<Extra> {
        theory::figures(self, topology, network)
    }

    fn advice(&self, network: &Network, _: Option<Carried>) -> Vec<String> {
        let mistakes = mistakes::in_settings(self, network);
        mistakes.iter().map(|mistake| format!("network {}: {}", network.name, mistake.text)).collect()
    }

    fn longest_frame(&self) -> Option<(u64, &'static str)> {
        Some((8 * frame::MOST_ENCODED as u64, "an MS/TP frame carries 1497 B of data at most"))
    }

    fn adapt(&self, repertoire: &mut Repertoire) {
        repertoire.patience = theory::longest_recovery(self);
        repertoire.idle_events.extend(["tx_fail", "defer", "collision", "jam_end", "backoff", "hold_off"]);
    }

    fn only_answers(&self, index: u32) -> bool {
        !self.0[index as usize].is_master
    }

    fn address(&self, index: u32) -> Option<u8> {
        Some(self.0[index as usize].address)
    }

    fn describe(&self, octets: &[u8]) -> Option<String> {
        Header::read(octets).map(|header| header.to_string())
    }

    fn meter(&self, network: &Network) -> Option<Box<dyn Meter>> {
        Some(Box::new(meter::TrunkMeter::new(self, network)))
    }

    fn token_bus(&self, topology: &Topology, network: &Network, sums: &TokenBusSums) -> Option<TokenBusResults> {
        let mistakes = findings::in_run(self, topology, network, sums);
        Some(TokenBusResults { mistakes, ..meter::results(self, topology, network, sums) })
    }
}
