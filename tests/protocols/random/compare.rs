//! Runs a case through the simulator and, network by network, through the oracles.

use std::collections::BTreeSet;

use lansim::net::Topology;
use lansim::trace::check::Checker;
use lansim::{Event, Record, Simulation};

use super::case::{Case, station_name};
use crate::line::{Line, Ps, listing};
use crate::oracle::network::{Layout, PS_PER_METRE, PS_PER_MICROSECOND, Placement, Room};
use crate::oracle::script::{Frame, Offer, Script};
use crate::{model, oracle, records_of};

/// A network and a station on it.
type Address = (usize, usize);

/// Gives the corners that the case reached, or the first difference, or the first invariant that it breaks.
pub fn compare(case: &Case) -> Result<BTreeSet<&'static str>, String> {
    let mut simulation = Simulation::builder(&model(&format!("{case:?}"))).statistics(false).build().unwrap();
    let records = records_of(&mut simulation);
    let run = Run::new(case, simulation.topology(), &records);

    let (mut expected, mut corners) = (run.timed_arrivals(), BTreeSet::new());
    for network in 0..case.networks.len() {
        let verdict = oracle::play(&run.layout(network), run.script(network));
        expected.extend(verdict.lines);
        corners.extend(verdict.corners);
    }
    let forwards: Vec<_> =
        expected.iter().filter(|line| line.event == "receive").map(|line| run.forward(line)).collect();
    corners.extend((!forwards.is_empty()).then_some("a bridge crossing"));
    expected.extend(forwards);

    let offered: usize = case.sources.iter().map(|source| source.frames.len()).sum();
    if run.arrivals.len() != offered {
        return Err(format!("{} frames arrived, of {offered}", run.arrivals.len()));
    }
    first_difference(records.iter().map(|record| Line::of(record, run.topology)).collect(), expected)
        .map_or(Ok(()), Err)?;

    let mut checker = Checker::new(run.topology);
    let verdict = records.iter().try_for_each(|record| checker.check(record));
    verdict.and_then(|()| checker.finish(simulation.now(), 0)).map_err(|violation| violation.to_string())?;
    Ok(corners)
}

fn first_difference(mut simulated: Vec<Line>, mut expected: Vec<Line>) -> Option<String> {
    simulated.sort();
    expected.sort();
    let index = (0..simulated.len().max(expected.len())).find(|&index| simulated.get(index) != expected.get(index))?;
    let next = |lines: &[Line]| listing(&lines[index..lines.len().min(index + 4)]);
    let agreed = listing(&expected[index.saturating_sub(25)..index]);
    Some(format!(
        "both have\n{agreed}then the simulator has\n{}but the oracle has\n{}",
        next(&simulated),
        next(&expected)
    ))
}

struct Run<'a> {
    case: &'a Case,
    topology: &'a Topology,
    records: &'a [Record],
    /// By frame number.
    arrivals: Vec<Arrival>,
}

struct Arrival {
    source: usize,
    bits: u64,
    destination: Address,
}

fn address(name: &str) -> Address {
    let (network, station) = name[1..].split_once('.').unwrap();
    (network.parse().unwrap(), station.parse().unwrap())
}

impl<'a> Run<'a> {
    fn new(case: &'a Case, topology: &'a Topology, records: &'a [Record]) -> Self {
        let mut frames: Vec<_> = case.sources.iter().map(|source| source.frames.iter()).collect();
        let arrivals = records.iter().filter_map(|record| {
            let Event::Arrive { traffic, to, .. } = *record.event() else { return None };
            let source = traffic as usize;
            let &(_, bits) = frames[source].next().expect("a source ends with its sequence");
            Some(Arrival { source, bits, destination: address(&topology.station_name(to)) })
        });
        Self { case, topology, records, arrivals: arrivals.collect() }
    }

    /// The bridge and its end behind each of a network's ports.
    fn ports(&self, network: usize) -> Vec<(usize, usize)> {
        let bridges = self.case.bridges.iter().enumerate();
        bridges
            .filter_map(|(index, bridge)| Some((index, bridge.between.iter().position(|&end| end == network)?)))
            .collect()
    }

    fn port(&self, network: usize, bridge: usize) -> usize {
        self.case.networks[network].stations + self.ports(network).iter().position(|port| port.0 == bridge).unwrap()
    }

    fn bridge_behind(&self, (network, station): Address) -> Option<(usize, usize)> {
        Some(self.ports(network)[station.checked_sub(self.case.networks[network].stations)?])
    }

    fn layout(&self, index: usize) -> Layout<'a> {
        let network = &self.case.networks[index];
        let count = network.stations + self.ports(index).len();
        let mut layout = Layout { network, names: Vec::new(), places: Vec::new(), rooms: Vec::new() };
        for station in 0..count {
            let name = station_name(index, station);
            let port = self.bridge_behind((index, station)).map(|(bridge, end)| (&self.case.bridges[bridge], end));
            layout.places.push(match (port.and_then(|(bridge, end)| Some(bridge.at?[end])), &network.placement) {
                (Some(metres), _) => Ps::from(metres) * PS_PER_METRE,
                (None, Placement::Listed(metres)) => Ps::from(metres[station]) * PS_PER_METRE,
                (None, Placement::Even) => network.even_place(station, count),
                (None, Placement::Random) => self.topology.place(self.topology.station(&name).unwrap()).as_ps(),
            });
            layout
                .rooms
                .push(port.map_or(network.room, |(bridge, _)| bridge.buffer.map_or(Room::Unlimited, Room::Buffer)));
            layout.names.push(name);
        }
        layout
    }

    /// The next receiver: the destination, or the port of the first bridge that leads closer to it.
    fn receiver(&self, network: usize, (goal, station): Address) -> usize {
        let mut hops = vec![usize::MAX - 1; self.case.networks.len()];
        hops[goal] = 0;
        for _ in &self.case.networks {
            for [one, other] in self.case.bridges.iter().map(|bridge| bridge.between) {
                (hops[one], hops[other]) = (hops[one].min(hops[other] + 1), hops[other].min(hops[one] + 1));
            }
        }
        let leads_closer =
            |&(bridge, end): &(usize, usize)| hops[self.case.bridges[bridge].between[1 - end]] < hops[network];
        self.ports(network).into_iter().find(leads_closer).map_or(station, |(bridge, _)| self.port(network, bridge))
    }

    /// The arrivals that no protocol can move.
    fn timed_arrivals(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for (index, source) in self.case.sources.iter().enumerate().filter(|(_, source)| !source.is_saturated) {
            let numbers = (0..).zip(&self.arrivals).filter(|(_, arrival)| arrival.source == index);
            let mut time = 0;
            for ((number, _), (gap, _)) in numbers.zip(&source.frames) {
                time += Ps::from(*gap) * PS_PER_MICROSECOND;
                let station = station_name(source.network, source.station);
                lines.push(Line {
                    time,
                    station,
                    event: "arrive",
                    frame: Some(number),
                    fragment: None,
                    detail: String::new(),
                });
            }
        }
        lines
    }

    /// What must follow from a frame's reaching a bridge's near port.
    fn forward(&self, receive: &Line) -> Line {
        let (index, end) = self.bridge_behind(address(&receive.station)).unwrap();
        let bridge = &self.case.bridges[index];
        let far = bridge.between[1 - end];
        let so_far = self.records.iter().filter(|record| record.frame() == receive.frame);
        let kept = so_far
            .take_while(|record| self.topology.station_name(record.entity()) != receive.station)
            .filter_map(priority_in)
            .last();
        Line {
            time: receive.time + Ps::from(bridge.delay) * PS_PER_MICROSECOND,
            station: station_name(far, self.port(far, index)),
            event: "forward",
            detail: format!("priority {}", bridge.priority.or(kept).unwrap()),
            ..receive.clone()
        }
    }

    fn script(&self, network: usize) -> Script {
        let mut script = Script::default();
        for record in self.records {
            let (here, station) = address(&self.topology.station_name(record.entity()));
            if here != network {
                continue;
            }
            match *record.event() {
                Event::Arrive { .. } | Event::Forward { .. } => match self.offer(record, (network, station)) {
                    offer if offer.frame.is_saturated => script.saturated.entry(station).or_default().push_back(offer),
                    offer => script.offers.push(offer),
                },
                Event::Backoff { slots, .. } => script.backoffs.entry(station).or_default().push_back(slots),
                Event::Drop { .. } => {
                    script.drop_ranks.insert(record.frame().unwrap(), record.seq());
                    script.ended_at.insert(record.frame().unwrap(), station);
                }
                Event::Deliver => _ = script.ended_at.insert(record.frame().unwrap(), station),
                Event::HoldOff => {
                    script.tosses.entry(station).or_default().push_back(false);
                }
                Event::TxStart { .. } => script.tosses.entry(station).or_default().push_back(true),
                Event::Collision { with, .. } => {
                    script
                        .blamed
                        .insert((station, record.time().as_ps()), address(&self.topology.station_name(with)).1);
                }
                _ => {}
            }
        }
        script
    }

    fn offer(&self, record: &Record, (network, sender): Address) -> Offer {
        let number = record.frame().unwrap();
        let Arrival { source, bits, destination } = self.arrivals[number as usize];
        let source = &self.case.sources[source];
        let is_new = matches!(record.event(), Event::Arrive { .. });
        let is_saturated = is_new && source.is_saturated;
        let priority = if is_new { source.priority } else { priority_in(record).unwrap() };
        let receiver = self.receiver(network, destination);
        Offer {
            time: if is_saturated { Ps::from(source.frames[0].0) * PS_PER_MICROSECOND } else { record.time().as_ps() },
            rank: record.seq(),
            frame: Frame {
                number,
                bits,
                priority,
                sender,
                receiver,
                is_saturated,
                is_broadcast: source.is_broadcast,
                ..Frame::default()
            },
        }
    }
}

fn priority_in(record: &Record) -> Option<u8> {
    match *record.event() {
        Event::Arrive { priority, .. } | Event::Forward { priority, .. } => Some(priority),
        _ => None,
    }
}
