//! Warnings about what is legal in a model, but seldom meant.

use std::collections::BTreeSet;

use super::bridge_advice;
use super::stations::network_of;
use crate::methods::method::{self, Carried};
use crate::model::continuous::Tails;
use crate::model::distribution::Distribution;
use crate::model::fault::{Fault, FaultKind};
use crate::model::ids::StationId;
use crate::model::spec::{Arrivals, Batch, Model, Network, Oversize, Timing, Traffic, Work};

/// Of sizes with no bounds, the most extreme one in so many stands for the bound.
const RARE: f64 = 1000.0;

pub fn all(model: &Model) -> Vec<String> {
    let advise = |(network, offer): (&Network, Offer)| method::of(network).advice(network, offer.frames(network));
    let of_networks = model.networks.iter().zip(offers(model)).flat_map(advise);
    let of_faults = model.faults.iter().filter_map(|fault| idle_key(model, fault));
    of_networks
        .chain(bridge_advice::all(model))
        .chain(of_faults)
        .chain(model.traffic.iter().filter_map(|traffic| closing_window(model, traffic)))
        .chain(model.traffic.iter().filter_map(empty_spells))
        .collect()
}

fn idle_key(model: &Model, fault: &Fault) -> Option<String> {
    let network = &model.networks[network_of(&model.networks, fault.entity()).index()];
    let is_idle =
        matches!(&fault.kind, FaultKind::Damage(bits) if !bits.is_empty()) && network.profile.serial.is_none();
    is_idle.then(|| {
        format!("fault {}: `flip` changes nothing, as no station of `{}` hears octets", fault.name, network.name)
    })
}

fn closing_window(model: &Model, traffic: &Traffic) -> Option<String> {
    let waits_for_ever = traffic.replies.as_ref().is_some_and(|it| it.window.is_some() && it.timeout.is_none());
    let loses_frames = !model.faults.is_empty() || model.networks.iter().any(|network| network.bit_errors.is_some());
    (waits_for_ever && loses_frames).then(|| {
        format!(
            "traffic {}: a frame that is lost keeps its place in the `window` for ever; set a `timeout`",
            traffic.name
        )
    })
}

fn empty_spells(traffic: &Traffic) -> Option<String> {
    let Timing::Rate { per_second, arrivals: Arrivals::OnOff(spells) } = &traffic.timing else { return None };
    let busiest = per_second.iter().copied().fold(0.0, f64::max) / traffic.batch.map_or(1.0, Batch::mean);
    let arrivals = spells.arrivals_in_one(busiest);
    (arrivals < 1.0).then(|| {
        format!(
            "traffic {}: a spell on holds {arrivals:.2} arrivals on average, so there are hardly any bursts; lengthen \
             the spells",
            traffic.name
        )
    })
}

/// What the traffic may bring to a network.
#[derive(Clone, Copy, Default)]
struct Offer {
    /// The least and the greatest `size`.
    sizes: Option<(u64, u64)>,
    sender: Option<StationId>,
    has_more_senders: bool,
}

impl Offer {
    fn add(&mut self, (least, greatest): (u64, u64), senders: impl IntoIterator<Item = StationId>) {
        self.sizes = Some(self.sizes.map_or((least, greatest), |(low, high)| (low.min(least), high.max(greatest))));
        self.has_more_senders |= senders.into_iter().any(|sender| *self.sender.get_or_insert(sender) != sender);
    }

    fn frames(self, network: &Network) -> Option<Carried> {
        let (least, greatest) = self.sizes?;
        let payload = network.max_frame.map_or(u64::MAX, |most| most - network.overhead);
        let shortest = match network.oversize {
            _ if greatest <= payload => least,
            Oversize::Drop => Some(least).filter(|least| *least <= payload)?,
            // A last fragment holds what is left over.
            Oversize::Fragment if least == greatest => (least - 1) % payload + 1,
            Oversize::Fragment => 1,
        };
        let [shortest, longest] = [shortest, greatest.min(payload)].map(|bits| bits.saturating_add(network.overhead));
        Some(Carried { rate: network.rate?, shortest, longest, contend: self.has_more_senders })
    }
}

/// For each network. Frames that leave their own are taken to come by any port, whatever their routes.
fn offers(model: &Model) -> Vec<Offer> {
    let home = |station: StationId| network_of(&model.networks, station).index();
    let mut offers = vec![Offer::default(); model.networks.len()];
    let mut forwarded = Offer::default();
    for traffic in &model.traffic {
        let Some(sizes) = sizes(traffic) else { continue };
        let ranges = traffic.destinations.iter().flat_map(|group| &group.stations);
        let targets: BTreeSet<_> = ranges.map(|range| home(StationId(range.start))).collect();
        let mut rest = &traffic.senders[..];
        while let Some(source) = rest.first().copied().map(home) {
            let senders;
            (senders, rest) = rest.split_at(rest.partition_point(|sender| home(*sender) == source));
            offers[source].add(sizes, senders.iter().copied());
            if targets.iter().any(|target| *target != source) || !model.networks[source].listeners.is_empty() {
                forwarded.add(sizes, []);
            }
        }
    }
    if let Some(sizes) = forwarded.sizes {
        for (network, offer) in model.networks.iter().zip(&mut offers).filter(|(network, _)| !network.ports.is_empty())
        {
            offer.add(sizes, (network.stations..network.station_count()).map(|port| network.station(port)));
        }
    }
    offers
}

/// The least and the greatest size. A file is not read yet, so it may have any short frame, and no long one is known.
fn sizes(traffic: &Traffic) -> Option<(u64, u64)> {
    let law = match &traffic.work {
        Some(Work::Size(law)) => law,
        Some(Work::ServiceTime(_)) => return None,
        None => return Some((1, 1)),
    };
    let greatest = law.greatest().unwrap_or_else(|| match *law {
        Distribution::Pareto { shape, .. } => (law.least() as f64 * libm::pow(RARE, shape.recip())) as u128,
        Distribution::Continuous(ref law) => law.quantile(Tails::above(RARE.recip())) as u128,
        _ => (law.mean() * libm::log(RARE)) as u128,
    });
    let least = match law {
        Distribution::Continuous(law) if law.bounds().is_none() => law.quantile(Tails::below(RARE.recip())) as u128,
        _ => law.least(),
    };
    Some([least, greatest].map(|bits| bits.clamp(1, u64::MAX.into()) as u64).into())
}
