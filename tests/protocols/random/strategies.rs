//! Random small models. Most lie on a grid of 1 µs = 1 bit = 200 m, so that ties are common.

use std::collections::BTreeSet;

use proptest::collection::{btree_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::case::{Bridge, Case, Source};
use crate::oracle::network::{
    Access, Bus, BusRules, Discipline, Method, Network, Persistence, Placement, Release, Ring, Room, Service, Stubs,
};

/// Station numbers are drawn below this, and then wrapped to fit their network.
const STATION_NUMBERS: usize = 600;
const GRID_METRES: u64 = 200;

pub type Methods = BoxedStrategy<Method>;

pub fn queues() -> Methods {
    (1..4_usize).prop_map(|servers| Method::Queue { servers }).boxed()
}

fn rings(access: BoxedStrategy<Access>) -> Methods {
    let service = prop_oneof![
        Just(Service::Exhaustive),
        Just(Service::Gated),
        (1..4_u64).prop_map(Service::Limited),
        (1..50_u64).prop_map(Service::Timed),
    ];
    let release = select(&[Release::Early, Release::Header, Release::Frame]);
    let ring = |(access, station_delay, service, release)| match access {
        Access::RingBus { .. } => {
            Ring { access, station_delay: 0, service, release: Release::Early, token: 0, maintenance: None }
        }
        _ => Ring { access, station_delay, service, release, token: 0, maintenance: None },
    };
    (access, 0..3_u64, service, release).prop_map(ring).prop_map(Method::Ring).boxed()
}

pub fn simple_rings() -> Methods {
    rings(Just(Access::Simple).boxed())
}

pub fn ieee_rings() -> Methods {
    rings(select(&[0, 1, 3, 24]).prop_map(|monitor_delay| Access::Ieee8025 { monitor_delay }).boxed())
}

pub fn ring_buses(priorities: std::ops::RangeInclusive<u8>) -> Methods {
    let access = |(repeaters, priorities)| Access::RingBus { repeaters: Vec::from_iter(repeaters), priorities };
    rings((btree_set(0..STATION_NUMBERS, 1..4), priorities).prop_map(access).boxed())
}

pub fn one_persistent() -> BoxedStrategy<Persistence> {
    Just(Persistence::One).boxed()
}

pub fn non_persistent() -> BoxedStrategy<Persistence> {
    option::of(1..6_u32).prop_map(|busy_limit| Persistence::Non { busy_limit }).boxed()
}

pub fn p_persistent() -> BoxedStrategy<Persistence> {
    select(&[0.8, 0.5, 0.2]).prop_map(Persistence::Probability).boxed()
}

pub fn any_persistence() -> BoxedStrategy<Persistence> {
    prop_oneof![2 => one_persistent(), 1 => non_persistent(), 1 => p_persistent()].boxed()
}

pub fn buses(persistence: BoxedStrategy<Persistence>, gaps: &'static [u64]) -> Methods {
    let bits = (1..20_u64, select(gaps), select(&[0, 1, 4]), 1..5_u64, select(&[0, 0, 4, 16]));
    (persistence, bits, select(&[16, 1, 2, 4]), 1..5_u32)
        .prop_map(|(persistence, (slot, gap, preamble, jam, min_frame), attempt_limit, backoff_limit)| {
            let (attempt_limit, rules) = (Some(attempt_limit), BusRules::default());
            Method::Bus(Bus { persistence, slot, gap, preamble, jam, min_frame, attempt_limit, backoff_limit, rules })
        })
        .boxed()
}

pub const USUAL_GAPS: &[u64] = &[0, 1, 2, 3, 6, 12];

pub fn any_method() -> Methods {
    let bus = buses(any_persistence(), USUAL_GAPS);
    prop_oneof![1 => queues(), 1 => simple_rings(), 1 => ieee_rings(), 1 => ring_buses(1..=4), 2 => bus].boxed()
}

fn networks(methods: Methods, most_stations: usize) -> BoxedStrategy<Network> {
    // 12 km divides evenly among any number of stations, and is longer than any frame.
    let metres = prop_oneof![
        1 => Just(0),
        4 => (1..25_u64).prop_map(|steps| steps * GRID_METRES),
        2 => select(&[2_400, 12_000]),
        1 => 100..5_000_u64,
    ];
    let placement = prop_oneof![
        3 => Just(Placement::Even),
        3 => vec(0..61_u64, most_stations).prop_map(Placement::Listed),
        1 => Just(Placement::Random),
    ];
    let room = prop_oneof![
        3 => Just(Room::Unlimited),
        1 => (0..4_usize).prop_map(Room::Buffer),
        1 => (1..5_usize).prop_map(Room::Capacity),
    ];
    let discipline = select(&[Discipline::Priority, Discipline::Fifo, Discipline::Lifo]);
    let cable = (select(&[1, 1, 1, 1, 2, 3, 7]), 2..=most_stations, metres, placement);
    let framing = (select(&[0, 0, 2]), option::weighted(0.3, 3..20_u64), prop::bool::weighted(0.2));
    (methods, cable, room, discipline, framing)
        .prop_map(|(method, (megabits, stations, metres, placement), room, discipline, framing)| {
            let (overhead, max_payload, drops_oversize) = framing;
            made_valid(Network {
                method,
                megabits,
                stations,
                metres,
                is_timed: false,
                placement,
                stubs: Stubs::None,
                room,
                discipline,
                overhead,
                max_payload,
                drops_oversize,
            })
        })
        .boxed()
}

/// A place on the grid, from the cable's start to its end.
fn on_cable(steps: u64, network_metres: u64) -> u64 {
    steps % (network_metres / GRID_METRES + 1) * GRID_METRES
}

/// Reconciles settings that were drawn apart, which shrinks better than drawing them together.
fn made_valid(mut network: Network) -> Network {
    if let Placement::Listed(places) = &mut network.placement {
        places.truncate(network.stations);
        places.iter_mut().for_each(|place| *place = on_cable(*place, network.metres));
    }
    match &mut network.method {
        Method::Queue { servers } => {
            (network.stations, network.metres, network.placement) = (1, 0, Placement::Even);
            if let Room::Capacity(places) = &mut network.room {
                *places += *servers - 1;
            }
        }
        Method::Ring(ring) => {
            if let Room::Buffer(places) = &mut network.room {
                *places += 1;
            }
            if let Access::RingBus { repeaters, .. } = &mut ring.access {
                let distinct: BTreeSet<_> = repeaters.iter().map(|station| station % network.stations).collect();
                *repeaters = Vec::from_iter(distinct);
            } else if network.metres == 0 {
                ring.station_delay = ring.station_delay.max(1);
            }
        }
        Method::Bus(bus) => bus.min_frame = bus.min_frame.min(network.max_payload.unwrap_or(u64::MAX)),
    }
    network
}

/// The most that a case has of each.
#[derive(Clone, Copy)]
pub struct Load {
    pub stations: usize,
    pub sources: usize,
    pub frames: usize,
    pub longest_gap: u64,
    pub most_bits: u64,
}

pub const MIXED: Load = Load { stations: 6, sources: 9, frames: 7, longest_gap: 120, most_bits: 30 };
pub const CROWDED: Load = Load { stations: 200, sources: 60, frames: 2, longest_gap: 600, most_bits: 80 };
pub const ALL_AT_ONCE: Load = Load { stations: 16, sources: 20, frames: 2, longest_gap: 12, most_bits: 30 };
pub const BUSY_WITH_SHORT_FRAMES: Load = Load { stations: 6, sources: 7, frames: 40, longest_gap: 40, most_bits: 5 };

fn sources(load: Load) -> BoxedStrategy<Vec<Source>> {
    let gap = prop_oneof![0..4_u64, 0..load.longest_gap / 4, 0..load.longest_gap];
    let frames = vec((gap, 1..=load.most_bits), 1..=load.frames);
    let source = (0..4_usize, 0..STATION_NUMBERS, 0..8_u8, frames, prop::bool::weighted(0.12)).prop_map(
        |(network, station, priority, frames, is_saturated)| Source {
            network,
            station,
            priority,
            frames,
            is_saturated,
            is_broadcast: false,
        },
    );
    vec(source, 1..=load.sources).boxed()
}

fn bridges() -> BoxedStrategy<Bridge> {
    let ends = ([0..12_usize, 0..12], option::weighted(0.3, [0..61_u64, 0..61]));
    (ends, option::weighted(0.3, 1..3_usize), select(&[0, 0, 1, 7]), option::of(0..8_u8))
        .prop_map(|((between, at), buffer, delay, priority)| Bridge { between, at, buffer, delay, priority })
        .boxed()
}

pub fn lone_networks(methods: Methods, load: Load) -> BoxedStrategy<Case> {
    (any::<u32>().no_shrink(), networks(methods, load.stations), sources(load))
        .prop_map(|(seed, network, sources)| {
            assembled(Case { seed, networks: vec![network], sources, ..Case::default() })
        })
        .boxed()
}

pub fn bridged_networks(methods: Methods) -> BoxedStrategy<Case> {
    (any::<u32>().no_shrink(), vec(networks(methods, MIXED.stations), 2..5), vec(bridges(), 3..6), sources(MIXED))
        .prop_map(|(seed, networks, mut bridges, sources)| {
            bridges.truncate(bridges.len() + networks.len() - 4);
            assembled(Case { seed, networks, bridges, sources, ..Case::default() })
        })
        .boxed()
}

/// Gives the buses of these cases stubs. Some become hubs.
pub fn with_stubs(cases: BoxedStrategy<Case>) -> BoxedStrategy<Case> {
    let metres = || prop_oneof![5 => (0..6_u64).prop_map(|steps| steps * GRID_METRES), 1 => 1..3_000_u64];
    let stubs = prop_oneof![1 => metres().prop_map(Stubs::Alike), 2 => vec(metres(), 7).prop_map(Stubs::Listed)];
    (cases, vec((stubs, prop::bool::weighted(0.25)), 4))
        .prop_map(|(mut case, stubs)| {
            let is_lone = case.bridges.is_empty();
            let buses = case.networks.iter_mut().filter(|network| matches!(network.method, Method::Bus(_)));
            for (network, (stubs, is_hub)) in buses.zip(stubs) {
                network.stubs = match stubs {
                    Stubs::Listed(metres) => Stubs::Listed(metres.into_iter().cycle().take(network.stations).collect()),
                    alike => alike,
                };
                if is_hub && is_lone {
                    (network.metres, network.placement) = (0, Placement::Even);
                }
            }
            case
        })
        .boxed()
}

/// Gives the networks of these cases any of the rules that textbooks and the standard vary.
pub fn with_textbook_rules(cases: BoxedStrategy<Case>) -> BoxedStrategy<Case> {
    (cases, vec((any::<[bool; 6]>(), select(&[1, 3, 8, 24])), 4))
        .prop_map(|(mut case, choices)| {
            let (has_ports, has_faults) = (!case.bridges.is_empty(), !case.faults.is_empty());
            for (network, (flags, token)) in case.networks.iter_mut().zip(choices) {
                let [is_timed, is_linear, is_two_part, drops_late, has_no_jam, has_no_limit] = flags;
                let is_spread = !has_ports && is_spread(network);
                network.is_timed = is_timed;
                match &mut network.method {
                    Method::Queue { .. } => {}
                    Method::Ring(ring) => ring.token = token,
                    Method::Bus(bus) => {
                        bus.rules = BusRules { is_linear, is_two_part, drops_late };
                        // With no jam, stations at one place need a preamble. If they can get out of step, one may start
                        // just as it stops the other dead, and the rules leave open whether it then collides too.
                        let may_share_places = bus.preamble > 0 && !has_faults && !is_two_part;
                        bus.jam = if has_no_jam && (is_spread || may_share_places) { 0 } else { bus.jam };
                        if has_no_limit {
                            (bus.attempt_limit, bus.backoff_limit) = (None, 10);
                        }
                    }
                }
            }
            case
        })
        .boxed()
}

fn is_spread(network: &Network) -> bool {
    match &network.placement {
        Placement::Listed(places) => BTreeSet::from_iter(places).len() == places.len(),
        _ => network.metres > 0,
    }
}

/// Has about half of the sources on a cable broadcast.
pub fn with_broadcasts(cases: BoxedStrategy<Case>) -> BoxedStrategy<Case> {
    (cases, vec(any::<bool>(), 9))
        .prop_map(|(mut case, choices)| {
            for (source, chosen) in case.sources.iter_mut().zip(choices.into_iter().cycle()) {
                source.is_broadcast = chosen && case.networks[source.network].stations > 1;
            }
            case
        })
        .boxed()
}

fn assembled(mut case: Case) -> Case {
    let networks = &case.networks;
    let priorities = networks.iter().map(Network::priorities).min().unwrap();
    for (index, bridge) in case.bridges.iter_mut().enumerate() {
        // The first bridges make a tree, so that every network can be reached.
        let [one, other] = bridge.between;
        let (near, count) = (one % networks.len(), networks.len());
        bridge.between = if index + 1 < count {
            [one % (index + 1), index + 1]
        } else {
            [near, (near + 1 + other % (count - 1)) % count]
        };
        bridge.priority = bridge.priority.map(|priority| priority % priorities);
        let ends = bridge.between.map(|network| &networks[network]);
        let needs_at = ends.iter().any(|network| matches!(network.placement, Placement::Listed(_)));
        let steps = bridge.at.or(needs_at.then_some([one as u64, other as u64]));
        bridge.at = steps.map(|steps| [0, 1].map(|end| on_cable(steps[end], ends[end].metres)));
    }
    let mut saturated = BTreeSet::new();
    for source in &mut case.sources {
        source.network %= networks.len();
        let network = &networks[source.network];
        source.station %= network.stations;
        source.priority %= priorities;
        // Which of a station's saturated sources gets a freed place is left open.
        source.is_saturated =
            source.is_saturated && !network.drops_oversize && saturated.insert((source.network, source.station));
    }
    case
}
