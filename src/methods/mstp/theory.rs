//! The token's rotation time and a newcomer's wait, by formula.

use super::frame::{HEADER_OCTETS, MOST_PLAIN};
use super::keys::{NO_TOKEN, OCTET_BITS, SLOT, Settings, Trunk};
use super::mistakes;
use crate::kernel::Duration;
use crate::model::spec::{Network, Work};
use crate::model::{Distribution, Topology};
use crate::theory::offered::{Class, Input};
use crate::theory::solution::{Extra, Solution};

const HEADER_BITS: u64 = HEADER_OCTETS as u64 * OCTET_BITS;

/// A settled ring with no traffic. Times are seconds.
pub struct IdleRing {
    /// A rotation in which nobody polls.
    least: f64,
    /// For each master that has empty addresses to poll.
    gaps: Vec<Gap>,
}

struct Gap {
    addresses: f64,
    rest: f64,
    /// What an unanswered poll adds to a rotation.
    poll: f64,
    /// The same at the most.
    longest_poll: f64,
}

impl IdleRing {
    /// `ceiling` takes the place of any higher `max_master`. `flight` is a signal's time between two stations.
    pub fn new(
        trunk: &Trunk,
        network: &Network,
        ceiling: u8,
        flight: impl Fn(usize, usize) -> Duration,
    ) -> Option<Self> {
        let ring = trunk.ring();
        if ring.len() < 2 || !mistakes::lets_every_master_join(trunk, network) {
            return None;
        }
        let (frame, mut least, mut gaps) = (network.time_of(HEADER_BITS), Duration::ZERO, Vec::new());
        for (&(index, master), &(next_index, next)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            least += frame + flight(index, next_index) + next.response_time();
            let count = u32::from(master.max_master.min(ceiling)) + 1;
            let addresses = (u32::from(next.address) + count - u32::from(master.address) - 1) % count;
            let shortest_poll = (frame + master.usage_timeout.max(master.response_time())).as_secs_f64();
            let longest_poll = (frame + master.longest_usage_wait()).as_secs_f64();
            let poll = shortest_poll.midpoint(longest_poll);
            gaps.extend((addresses > 0).then_some(Gap {
                addresses: addresses.into(),
                rest: master.poll_rest.into(),
                poll,
                longest_poll,
            }));
        }
        Some(Self { least: least.as_secs_f64(), gaps })
    }

    pub fn placed(trunk: &Trunk, topology: &Topology, network: &Network, ceiling: u8) -> Option<Self> {
        let station = |index: usize| network.station(index as u32);
        Self::new(trunk, network, ceiling, |one, other| topology.distance(station(one), station(other)))
    }

    /// A master with g empty addresses polls in g visits of every g + `poll_rest`.
    pub fn mean(&self) -> f64 {
        self.least + self.gaps.iter().map(|gap| gap.poll * gap.addresses / (gap.addresses + gap.rest)).sum::<f64>()
    }

    /// An address is polled once in g + `poll_rest` rotations, in each of which every other master may poll too.
    fn longest_join(&self) -> Option<f64> {
        let all_polls: f64 = self.gaps.iter().map(|gap| gap.longest_poll).sum();
        let cycle = |gap: &Gap| {
            (gap.addresses + gap.rest) * (self.least + all_polls - gap.longest_poll) + gap.addresses * gap.longest_poll
        };
        self.gaps.iter().map(cycle).reduce(f64::max)
    }
}

pub fn figures(trunk: &Trunk, topology: &Topology, network: &Network) -> Vec<Extra> {
    let Some(ring) = IdleRing::placed(trunk, topology, network, u8::MAX) else { return Vec::new() };
    let extra = |metric, value, formula| Extra { metric, value, exact: true, formula };
    let mut extras = vec![
        extra("least_rotation_s", ring.least, "the least rotation is a token and a turnaround for each master"),
        extra("idle_rotation_s", ring.mean(), "g empty addresses add a poll to g of every g + poll_rest visits"),
    ];
    let is_idle = topology.model().traffic.is_empty();
    extras.extend(is_idle.then(|| extra("rotation_s", ring.mean(), "tokens and polls, with no traffic")));
    extras.extend(
        ring.longest_join()
            .map(|time| extra("poll_interval_bound_s", time, "each is polled once in g + poll_rest idle rotations")),
    );
    extras
}

/// Tokens and polls take a fixed time in each rotation, and data its share of all time.
pub fn under_load(trunk: &Trunk, network: &Network, classes: &[Class]) -> Solution {
    let mut solution =
        Solution::none("lansim has a formula for the token's rotation, but none for a frame's wait".into());
    let rotation = || {
        let idle = IdleRing::new(trunk, network, u8::MAX, |_, _| Duration::ZERO)?.mean();
        let (mut busy, mut rates) = (0.0, vec![0.0; trunk.0.len()]);
        for class in classes {
            let (Some(Work::Size(sizes)), false) = (&class.traffic.work, matches!(class.input, Input::Saturated))
            else {
                return None;
            };
            for (sender, rate) in &class.senders {
                let index = (sender.0 - network.first_station.0) as usize;
                busy += rate * frame_time(&trunk.0[index], network, sizes);
                rates[index] += rate;
            }
        }
        let rotation = idle / (1.0 - busy);
        let keeps_up = |(rate, master): (&f64, &Settings)| rate * rotation < master.max_info_frames.into();
        (busy < 1.0 && rates.iter().zip(&trunk.0).all(keeps_up)).then_some(rotation)
    };
    // It leaves out the cable, and takes sizes for whole octets.
    let formula = "an idle rotation, over the share of time that data leaves";
    solution.extras.extend(rotation().map(|value| Extra { metric: "rotation_s", value, exact: false, formula }));
    solution
}

/// With the turnaround that follows it.
fn frame_time(sender: &Settings, network: &Network, sizes: &Distribution) -> f64 {
    let octets = (sizes.mean() + network.overhead as f64) / 8.0;
    let framing = if octets > MOST_PLAIN as f64 { 14.0 } else { 10.0 };
    (octets + framing) * network.time_of(OCTET_BITS).as_secs_f64() + sender.response_time().as_secs_f64()
}

/// With no traffic: the highest master's slot, a search of every address, and then a rest and a sweep in which a master
/// that has been left out is found.
pub fn longest_recovery(trunk: &Trunk) -> Duration {
    let masters = || trunk.masters().map(|(_, master)| master);
    let most = |figure: fn(&Settings) -> u8| u64::from(masters().map(figure).max().unwrap_or(0));
    // A frame with no data takes two turnarounds.
    let poll = masters().map(|it| it.turnaround * 2 + it.longest_usage_wait()).max().unwrap_or_default();
    let rotation: Duration = masters().map(|it| it.turnaround * 2 + it.response_time()).sum();
    let addresses = most(|it| it.max_master) + 1;
    NO_TOKEN + SLOT * most(|it| it.address) + poll * (2 * addresses) + rotation * (most(|it| it.poll_rest) + addresses)
}
