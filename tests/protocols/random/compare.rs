//! Runs a case through the simulator and, network by network, through the oracles.

use std::collections::BTreeSet;

use lansim::kernel::Seeds;
use lansim::net::Topology;
use lansim::trace::check::Checker;
use lansim::{Event, Record, Simulation};

use super::case::{Case, Target, station_name};
use super::lines::{first_difference, line_of};
use crate::line::{Line, Ps};
use crate::oracle::faults::{Fault, Kind};
use crate::oracle::network::{Layout, Method, PS_PER_METRE, PS_PER_MICROSECOND, Placement, Ring, Room, Timer};
use crate::oracle::script::{Frame, Offer, Script};
use crate::{model, oracle};

/// No run here comes near so many.
const MOST_RECORDS: usize = 200_000;
/// For so long after a run with faults has ended by itself, the oracles must have nothing to add.
const AFTERMATH: Ps = 500 * PS_PER_MICROSECOND;

/// A network and a station on it.
type Address = (usize, usize);

pub fn records_to_the_end(simulation: &mut Simulation) -> Result<Vec<Record>, String> {
    let steps = std::iter::from_fn(|| simulation.step().transpose()).take(MOST_RECORDS);
    let records: Vec<_> = steps.collect::<Result<_, _>>().map_err(|error| error.to_string())?;
    if records.len() < MOST_RECORDS { Ok(records) } else { Err("the run does not end".into()) }
}

pub fn simulation_of(case: &Case) -> Simulation {
    Simulation::builder(&model(&format!("{case:?}"))).statistics(false).build().unwrap()
}

/// Gives the corners that the case reached, or the first difference, or the first invariant that it breaks.
pub fn compare(case: &Case) -> Result<BTreeSet<&'static str>, String> {
    let mut simulation = simulation_of(case);
    let records = records_to_the_end(&mut simulation)?;
    let horizon = match case.duration {
        Some(duration) => duration,
        None if case.faults.is_empty() => Ps::MAX,
        None => simulation.now().as_ps() + AFTERMATH,
    };
    let run = Run::new(case, &simulation, &records, horizon);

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
    let mut simulated: Vec<_> = records.iter().map(|record| line_of(record, run.topology)).collect();
    // A run does not wait for a station that backs off from an endless jabber.
    let has_endless_jabber = case.faults.iter().any(|fault| fault.kind == Kind::Jabber && fault.until.is_none());
    let futile_from = if has_endless_jabber && case.duration.is_none() { simulation.now().as_ps() } else { Ps::MAX };
    for lines in [&mut simulated, &mut expected] {
        lines.retain(|it| it.time <= horizon && (it.time < futile_from || !["defer", "backoff"].contains(&it.event)));
    }
    first_difference(simulated, expected, "the oracle").map_or(Ok(()), Err)?;

    let mut checker = Checker::new(run.topology);
    let verdict = records.iter().try_for_each(|record| checker.check(record));
    let held = if horizon == Ps::MAX { 0 } else { simulation.frames_held() };
    verdict.and_then(|()| checker.finish(simulation.now(), held)).map_err(|violation| violation.to_string())?;
    Ok(corners)
}

struct Run<'a> {
    case: &'a Case,
    topology: &'a Topology,
    seeds: Seeds,
    records: &'a [Record],
    horizon: Ps,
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
    fn new(case: &'a Case, simulation: &'a Simulation, records: &'a [Record], horizon: Ps) -> Self {
        let topology = simulation.topology();
        let mut frames: Vec<_> = case.sources.iter().map(|source| source.frames.iter()).collect();
        let arrivals = records.iter().filter_map(|record| {
            let Event::Arrive { traffic, to, .. } = *record.event() else { return None };
            let source = traffic as usize;
            let &(_, bits) = frames[source].next().expect("a source ends with its sequence");
            Some(Arrival { source, bits, destination: address(&topology.station_name(to)) })
        });
        Self { case, topology, seeds: simulation.seeds(), records, horizon, arrivals: arrivals.collect() }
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
        let count = self.case.stations_on(index);
        let mut layout = Layout {
            network,
            names: Vec::new(),
            places: Vec::new(),
            rooms: Vec::new(),
            bridge_delays: Vec::new(),
            faults: self.faults(index),
            horizon: self.horizon,
        };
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
            layout.bridge_delays.push(port.map_or(0, |(bridge, _)| Ps::from(bridge.delay) * PS_PER_MICROSECOND));
            layout.names.push(name);
        }
        layout
    }

    fn faults(&self, network: usize) -> Vec<Fault> {
        let faults = self.case.faults.iter().enumerate().filter_map(|(index, fault)| {
            let (stations, is_recorded_here) = match fault.target {
                Target::Stations(on, ref stations) if on == network => (stations.clone(), true),
                Target::Network(on) if on == network => ((0..self.case.stations_on(on)).collect(), true),
                Target::Bridge(bridge) if self.case.bridges[bridge].between.contains(&network) => (
                    vec![self.port(network, bridge)],
                    self.case.bridges[bridge].between.iter().all(|&it| network <= it),
                ),
                _ => return None,
            };
            let name = format!("f{index}");
            Some(Fault { name, kind: fault.kind, stations, is_recorded_here, at: fault.at, until: fault.until })
        });
        faults.collect()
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
            let mut numbers = (0..).zip(&self.arrivals).filter(|(_, arrival)| arrival.source == index);
            let mut time = 0;
            for (gap, _) in &source.frames {
                time += Ps::from(*gap) * PS_PER_MICROSECOND;
                let station = station_name(source.network, source.station);
                lines.push(Line {
                    time,
                    station,
                    event: "arrive",
                    frame: numbers.next().map(|(number, _)| number),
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
        let mut script = Script { spreads: self.spreads(network), ..Script::default() };
        let mut last_sender = 0;
        for record in self.records {
            let (here, station) = address(&self.topology.station_name(record.entity()));
            if here != network {
                continue;
            }
            if matches!(record.event(), Event::TxStart { .. } | Event::Control { .. }) {
                last_sender = station;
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
                Event::TokenLost => script.tokens_lost.push((station, record.time().as_ps())),
                Event::State { .. } | Event::Control { .. } => {
                    script.timer_ranks.entry((station, record.time().as_ps())).or_default().push(record.seq());
                }
                Event::FaultEnd { fault, .. } => {
                    let name = self.topology.fault_name(fault).unwrap().to_owned();
                    script.struck.insert(name, (record.time().as_ps(), last_sender));
                }
                Event::TokenCapture(bits) => {
                    script.captures.insert((station, record.time().as_ps()), (bits.priority, bits.reservation));
                }
                Event::Reserve(_) if record.frame().is_some() => {}
                Event::Reserve(_) | Event::PriorityLower(_) => {
                    script.tokens_changed.push((station, record.time().as_ps()))
                }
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
        // A saturated source's frames that never came, so that it shows if they should have.
        for source in self.case.sources.iter().filter(|source| source.is_saturated && source.network == network) {
            let frame =
                Frame { number: u64::MAX, bits: 1, sender: source.station, is_saturated: true, ..Frame::default() };
            let time = Ps::from(source.frames[0].0) * PS_PER_MICROSECOND;
            script
                .saturated
                .entry(source.station)
                .or_default()
                .resize(source.frames.len(), Offer { time, rank: 0, frame });
        }
        script
    }

    fn spreads(&self, index: usize) -> Vec<Ps> {
        let network = &self.case.networks[index];
        let Method::Ring(Ring { maintenance: Some(maintenance), .. }) = &network.method else { return Vec::new() };
        let most = network.time_of(maintenance.timers[&Timer::Spread]) as u64;
        let draw = |station| self.seeds.stream(&format!("{}/timers", station_name(index, station))).below(most + 1);
        (0..self.case.stations_on(index)).map(|station| draw(station).into()).collect()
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
