//! Random faults and maintenance for the random models.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::case::{Case, Fault, Target};
use super::compare::{records_to_the_end, simulation_of};
use crate::line::Ps;
use crate::oracle::faults::Kind;
use crate::oracle::network::{Access, Maintenance, Method, PS_PER_MICROSECOND, Ring, Timer};

/// When a fault starts or ends.
#[derive(Clone, Copy, Debug)]
enum Moment {
    /// Whole microseconds, so that it ties with much that leaves no record.
    Grid(u64),
    Picoseconds(u64),
    /// At one of the instants that have a record, or a picosecond before or after it.
    Record {
        nth: usize,
        nudge: i8,
    },
}

/// A fault that is not yet fitted to a model.
#[derive(Clone, Debug)]
struct Plan {
    kind: Kind,
    network: usize,
    stations: Vec<usize>,
    /// Whether it strikes a whole network or bridge, if it can.
    is_wide: bool,
    /// Whether it aims at the run with the faults before it, rather than with none.
    follows_up: bool,
    start: Moment,
    end: Option<Moment>,
}

/// How a run's faults lie in time, in microseconds.
#[derive(Clone, Copy)]
pub struct Span {
    /// Of the starts that aim at no record, and of the lengths.
    pub faults: u64,
    pub run: u64,
}

fn kinds() -> BoxedStrategy<Kind> {
    use Kind::*;
    // Six of the slowest together must not stop a clock.
    let parts = prop_oneof![select(&[125_000_000, -125_000_000, 500_000_000]), 1..100_000_i64, -160_000_000..-1_i64];
    let plain = select(&[Off, Unplug, Deaf, Mute, Jabber, Cut, Noise, Damage, LoseToken, ExtraToken, Off, Unplug]);
    prop_oneof![12 => plain, 2 => parts.prop_map(Drift)].boxed()
}

fn plans(span: Span) -> BoxedStrategy<Plan> {
    let record = |nth: std::ops::Range<usize>| {
        (nth, select(&[0, 0, -1, 1])).prop_map(|(nth, nudge)| Moment::Record { nth, nudge })
    };
    let longest = span.faults * PS_PER_MICROSECOND as u64;
    let start = prop_oneof![
        6 => (0..span.faults).prop_map(Moment::Grid),
        1 => Just(Moment::Grid(0)),
        2 => (0..longest).prop_map(Moment::Picoseconds),
        10 => record(0..1000),
    ];
    let end = prop_oneof![
        4 => (1..span.faults, 0..8_u32).prop_map(|(micros, halvings)| Moment::Grid((micros >> halvings).max(1))),
        2 => (1..longest, 0..24_u32).prop_map(|(ps, halvings)| Moment::Picoseconds((ps >> halvings).max(1))),
        3 => record(0..12),
    ];
    let stations = prop_oneof![4 => vec(0..600_usize, 1), 1 => vec(0..600_usize, 1..5)];
    (kinds(), 0..12_usize, stations, prop::bool::weighted(0.4), any::<bool>(), start, option::weighted(0.9, end))
        .prop_map(|(kind, network, stations, is_wide, follows_up, start, end)| Plan {
            kind,
            network,
            stations,
            is_wide,
            follows_up,
            start,
            end,
        })
        .boxed()
}

/// Gives these cases up to six faults.
pub fn with_faults(cases: BoxedStrategy<Case>, span: Span) -> BoxedStrategy<Case> {
    (cases, vec(plans(span), 1..=6))
        .prop_map(move |(mut case, plans)| {
            case.duration = Some(Ps::from(span.run) * PS_PER_MICROSECOND);
            // With every station bypassed, the token would go round a ring of no length in no time.
            let rings = case.networks.iter_mut().filter(|network| matches!(network.method, Method::Ring(_)));
            rings.for_each(|ring| ring.metres = ring.metres.max(200));
            case.bridges.iter_mut().for_each(|bridge| bridge.delay *= 6);
            let (last, first): (Vec<_>, Vec<_>) = plans.into_iter().partition(|plan| plan.follows_up);
            for plans in [first, last] {
                let aims = |plan: &Plan| {
                    [Some(plan.start), plan.end].iter().any(|it| matches!(it, Some(Moment::Record { .. })))
                };
                let instants = if plans.iter().any(aims) { instants_of(&case) } else { Vec::new() };
                let faults: Vec<_> = plans.iter().map(|plan| plan.fitted(&case, &instants)).collect();
                case.faults.extend(faults);
            }
            case
        })
        .boxed()
}

/// A run that fails has none, and the comparison will come upon its failure.
fn instants_of(case: &Case) -> Vec<Ps> {
    let records = records_to_the_end(&mut simulation_of(case)).unwrap_or_default();
    Vec::from_iter(records.iter().map(|record| record.time().as_ps()).collect::<BTreeSet<_>>())
}

impl Moment {
    fn after(self, origin: Ps, instants: &[Ps]) -> Ps {
        let later = &instants[instants.partition_point(|&time| time < origin)..];
        match self {
            Self::Grid(micros) => origin + Ps::from(micros) * PS_PER_MICROSECOND,
            Self::Picoseconds(ps) => origin + Ps::from(ps),
            Self::Record { .. } if later.is_empty() => origin,
            Self::Record { nth, nudge } => later[nth % later.len()].saturating_add_signed(nudge.into()),
        }
    }
}

impl Plan {
    fn fitted(&self, case: &Case, instants: &[Ps]) -> Fault {
        let network = self.network % case.networks.len();
        let kind = match (&case.networks[network].method, self.kind) {
            (Method::Queue { .. }, _) => Kind::Off,
            (Method::Bus(_), Kind::LoseToken) => Kind::Cut,
            (Method::Bus(_), Kind::ExtraToken) => Kind::Jabber,
            (_, kind) => kind,
        };
        let at = self.start.after(0, instants);
        let until = self.end.map(|end| end.after(at, instants).max(at + 1));
        Fault { kind, target: self.target(kind, network, case), at, until }
    }

    fn target(&self, kind: Kind, network: usize, case: &Case) -> Target {
        let is_cabled = |network: &usize| !matches!(case.networks[*network].method, Method::Queue { .. });
        let bridge = self.stations[0].checked_rem(case.bridges.len()).filter(|_| self.is_wide);
        let among = |count: usize, most: usize| {
            let stations: BTreeSet<_> = self.stations.iter().take(most).map(|station| station % count).collect();
            Target::Stations(network, Vec::from_iter(stations))
        };
        match (kind, bridge) {
            (Kind::Noise | Kind::LoseToken | Kind::ExtraToken, _) => Target::Network(network),
            (Kind::Damage, _) if self.is_wide => Target::Network(network),
            (Kind::Damage | Kind::Jabber | Kind::Cut, _) => among(case.stations_on(network), 1),
            (Kind::Off, Some(bridge)) => Target::Bridge(bridge),
            (Kind::Off, None) => among(case.networks[network].stations, usize::MAX),
            (_, Some(bridge)) if case.bridges[bridge].between.iter().all(is_cabled) => Target::Bridge(bridge),
            _ => among(case.stations_on(network), usize::MAX),
        }
    }
}

/// Lets these cases end by themselves.
pub fn draining(cases: BoxedStrategy<Case>) -> BoxedStrategy<Case> {
    cases.prop_map(|case| Case { duration: None, ..case }).boxed()
}

/// The lengths to draw each timer from, in bit times. A MAC frame takes from 200 to 520 of those.
const TIMERS: &[(Timer, &[u64])] = &[
    (Timer::Tsl, &[1500, 0, 300]),
    (Timer::Tvx, &[1200, 1000, 2000]),
    (Timer::Tnt, &[4000, 2500, 6000]),
    (Timer::Tsm, &[20_000, 9000]),
    (Timer::Trp, &[2500, 1200]),
    (Timer::Tct, &[4000, 2400, 6000]),
    (Timer::Tbt, &[6000, 3000]),
    (Timer::Tbr, &[2000, 1200]),
    (Timer::Tjr, &[9000, 3000]),
    (Timer::Trr, &[800, 500, 1200]),
    (Timer::Pace, &[600, 800, 344, 200]),
    (Timer::Tam, &[8000, 5000, 1500]),
    (Timer::Tqp, &[200, 0, 600]),
    (Timer::Ter, &[3000, 600]),
    (Timer::SelfTest, &[1200, 0, 3000]),
    (Timer::LobeTest, &[0, 400]),
    (Timer::Rejoin, &[3000, 800]),
    (Timer::Switching, &[200, 0, 10, 900]),
    (Timer::Spread, &[0, 600]),
];

/// Gives the 802.5 rings of these cases maintenance with short timers, and their traffic time to meet it.
pub fn with_maintenance(cases: BoxedStrategy<Case>, cold: f64) -> BoxedStrategy<Case> {
    let timers: Vec<_> = TIMERS.iter().map(|&(timer, lengths)| (Just(timer), select(lengths))).collect();
    let contenders = prop_oneof![Just(Vec::new()), vec(0..600_usize, 0..6)];
    (cases, prop::bool::weighted(cold), timers, 1..5_u64, contenders, select(&[1, 10, 60]), select(&[1, 12]))
        .prop_map(|(mut case, is_cold, timers, beacons, contenders, slower, longer)| {
            for network in &mut case.networks {
                let Method::Ring(ring @ Ring { access: Access::Ieee8025 { .. }, .. }) = &mut network.method else {
                    continue;
                };
                let contenders: BTreeSet<_> = contenders.iter().map(|station| station % network.stations).collect();
                let (timers, contenders) = (timers.iter().copied().collect(), Vec::from_iter(contenders));
                ring.maintenance = Some(Maintenance { is_cold, timers, beacons, contenders });
                // Long laps are few, and so cheap to walk.
                (network.megabits, network.metres) = (network.megabits.min(2), network.metres + 24_000);
                network.max_payload = network.max_payload.map(|bits| bits * longer);
            }
            let frames = case.sources.iter_mut().flat_map(|source| &mut source.frames);
            frames.for_each(|(gap, bits)| (*gap, *bits) = (*gap * slower, *bits * longer));
            case
        })
        .boxed()
}
