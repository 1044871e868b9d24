//! Until something goes wrong, a network on which it can is the plain network.

use std::collections::BTreeMap;

use lansim::kernel::Stream;
use lansim::net::{Access as BusAccess, Attempt, BusLogic, Retry, RingLogic, Visit};
use lansim::{Duration, Event, Simulation};

use super::case::{Case, Fault, Target};
use super::compare::{compare, records_to_the_end};
use super::for_all;
use super::lines::{first_difference, line_of};
use super::strategies::*;
use crate::line::Line;
use crate::model;
use crate::oracle::faults::Kind;
use crate::oracle::network::{Access, Maintenance, Method, Ring};

/// Overrules the standard in a way that depends on all that it is told.
#[derive(Clone)]
struct Wayward;

impl RingLogic for Wayward {
    fn send_another(&mut self, visit: &Visit, standard: bool) -> bool {
        standard != (visit.sent + visit.waiting as u64).is_multiple_of(3)
    }

    fn release_delay(&mut self, visit: &Visit, standard: Duration) -> Duration {
        match visit.sent % 3 {
            0 => standard,
            1 => standard + (visit.now - visit.captured) + visit.next.unwrap_or_default(),
            _ => Duration::ZERO,
        }
    }
}

impl BusLogic for Wayward {
    fn access(&mut self, attempt: &Attempt, standard: BusAccess, _: &mut Stream) -> BusAccess {
        if attempt.collisions == 1 && attempt.busy_senses < 2 { BusAccess::SendIfFree } else { standard }
    }

    fn after_collision(&mut self, attempt: &Attempt, standard: Retry, _: &mut Stream) -> Retry {
        if attempt.collisions == 2 { Retry::AfterSlots(attempt.priority.into()) } else { standard }
    }
}

/// Frames are renumbered by their traffic, since those of one instant may arrive in any order. A collision may name
/// any signal that is present, which is left to the oracles.
fn timeline(case: &Case, is_wayward: bool) -> Result<Vec<Line>, String> {
    let mut builder = Simulation::builder(&model(&format!("{case:?}"))).statistics(false);
    for (index, network) in case.networks.iter().enumerate().filter(|_| is_wayward) {
        builder = match network.method {
            Method::Ring(_) => builder.ring_logic(&format!("n{index}"), Wayward),
            Method::Bus(_) => builder.bus_logic(&format!("n{index}"), Wayward),
            Method::Queue { .. } => builder,
        };
    }
    let mut simulation = builder.build().map_err(|error| error.to_string())?;
    let (mut numbers, mut counts) = (Vec::new(), BTreeMap::new());
    let lines = records_to_the_end(&mut simulation)?.into_iter().map(|record| {
        if let Event::Arrive { traffic, .. } = *record.event() {
            numbers.push(*counts.entry(traffic).and_modify(|last| *last += 1).or_insert(100 * u64::from(traffic)));
        }
        let mut line = line_of(&record, simulation.topology());
        if let Event::Collision { late, .. } = *record.event() {
            line.detail = format!("late: {late}");
        }
        Line { frame: line.frame.map(|frame| numbers[frame as usize]), ..line }
    });
    Ok(lines.collect())
}

fn is_unchanged_by(change: fn(&mut Case), case: &Case, is_wayward: bool) -> Result<(), String> {
    let plain = timeline(case, is_wayward)?;
    let mut changed = Case { duration: plain.last().map(|line| line.time + 1), ..case.clone() };
    change(&mut changed);
    let mut lines = timeline(&changed, is_wayward)?;
    lines.retain(|line| line.time > 0 || !["monitor", "state"].contains(&line.event));
    let Some(difference) = first_difference(lines, plain, "the plain network") else { return Ok(()) };
    // The one exception: where faults can strike, a Ring/Bus's last bit takes each walk as it finds it.
    if compare(case)?.contains("a walk changes ahead of a last bit that counts as sent") {
        return compare(&changed).map(drop);
    }
    Err(format!("as{changed:?}\n{difference}"))
}

fn add_late_faults(case: &mut Case) {
    let at = case.duration.unwrap() + 1;
    let fault = |network| Fault { kind: Kind::Off, target: Target::Stations(network, vec![0]), at, until: None };
    case.faults = (0..case.networks.len()).map(fault).collect();
}

/// With the usual timers, so that the first `amp` is seconds away.
fn add_maintenance(case: &mut Case) {
    for network in &mut case.networks {
        if let Method::Ring(ring @ Ring { access: Access::Ieee8025 { .. }, .. }) = &mut network.method {
            ring.maintenance =
                Some(Maintenance { is_cold: false, timers: BTreeMap::new(), beacons: 8, contenders: vec![] });
        }
    }
}

#[test]
fn a_late_fault_leaves_queues_and_rings_as_they_were() {
    for (cases, methods) in [(30, queues()), (60, simple_rings()), (150, ieee_rings()), (250, ring_buses(1..=8))] {
        for_all(cases, with_broadcasts(lone_networks(methods, MIXED)), |it| {
            is_unchanged_by(add_late_faults, it, false)
        });
    }
}

#[test]
fn a_late_fault_leaves_buses_as_they_were() {
    for (cases, gaps, load) in
        [(80, USUAL_GAPS, MIXED), (8, &[7, 15, 40], BUSY_WITH_SHORT_FRAMES), (20, USUAL_GAPS, ALL_AT_ONCE)]
    {
        let buses = || lone_networks(buses(any_persistence(), gaps), load);
        for buses in [buses(), with_stubs(with_broadcasts(buses()))] {
            for_all(cases, buses, |case| is_unchanged_by(add_late_faults, case, false));
        }
    }
}

#[test]
fn a_late_fault_leaves_bridged_and_crowded_networks_as_they_were() {
    for (cases, models) in [(60, bridged_networks(any_method())), (6, lone_networks(any_method(), CROWDED))] {
        for_all(cases, with_broadcasts(models), |case| is_unchanged_by(add_late_faults, case, false));
    }
}

#[test]
fn a_late_fault_leaves_a_programs_logic_as_it_was() {
    for_all(150, lone_networks(any_method(), MIXED), |case| is_unchanged_by(add_late_faults, case, true));
}

#[test]
fn maintenance_changes_nothing_before_its_first_amp() {
    for (cases, models) in [(120, lone_networks(ieee_rings(), MIXED)), (20, bridged_networks(ieee_rings()))] {
        for_all(cases, with_broadcasts(models), |case| is_unchanged_by(add_maintenance, case, false));
    }
    for_all(50, lone_networks(ieee_rings(), MIXED), |case| is_unchanged_by(add_maintenance, case, true));
}
