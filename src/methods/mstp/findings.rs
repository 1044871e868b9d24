//! What a run adds to the mistakes in the settings: stations that prove slow, and polls that find nobody.

use super::keys::{HIGHEST_MASTER, Trunk};
use super::mistakes::{SLOW_STATION, highest_master, in_settings, mistake, name, rounded, those};
use super::theory::IdleRing;
use crate::model::Topology;
use crate::model::spec::Network;
use crate::stats::Mistake;
use crate::stats::token_bus::TokenBusSums;

const MAX_MASTER_HIGH: &str = "max_master_too_high";
/// Below this share of the wire, needless polls are not worth a word.
const SLIGHT: f64 = 0.001;

pub fn in_run(trunk: &Trunk, topology: &Topology, network: &Network, sums: &TokenBusSums) -> Vec<Mistake> {
    let mut mistakes = in_settings(trunk, network);
    let is_known =
        |index| mistakes.iter().any(|it| it.kind == SLOW_STATION && it.stations.contains(&name(network, index)));
    // Such as a program's own station, or one whose clock drifts.
    let slow = those(trunk, |index, _| sums.stations[index].is_slow() && !is_known(index));
    mistakes.extend((!slow.is_empty()).then(|| {
        mistake(SLOW_STATION, network, &slow, |names| format!("most tokens must be sent twice before {names} uses one"))
    }));
    mistakes.extend(high_ceiling(trunk, topology, network, sums));
    mistakes
}

fn high_ceiling(trunk: &Trunk, topology: &Topology, network: &Network, sums: &TokenBusSums) -> Option<Mistake> {
    let highest = highest_master(trunk);
    let share = sums.share_of_polls_above(highest).filter(|share| *share >= SLIGHT)?;
    let rotation = |ceiling| IdleRing::placed(trunk, topology, network, ceiling).map(|ring| rounded(ring.mean()));
    let gain = rotation(HIGHEST_MASTER).zip(rotation(highest));
    let gain = gain.map_or(String::new(), |(now, then)| format!(", and cut an idle rotation from {now} to {then}"));
    let high = those(trunk, |_, station| station.is_master && station.max_master > highest);
    Some(mistake(MAX_MASTER_HIGH, network, &high, |_| lowering(highest, share) + &gain))
}

/// What it would gain to poll no higher than the highest master.
pub fn lowering(highest: u8, share: f64) -> String {
    format!(
        "lowering `max_master` to {highest} would free the {:.1}% of the wire that polls above it take",
        100.0 * share
    )
}
