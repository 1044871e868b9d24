//! A plain program of the rules, which steps through every bit time and shares nothing with lansim's.
//!
//! It takes only the backoffs' draws from the run that it judges. `LANSIM_CASES` tries more models, and `LANSIM_SEED` others.

mod case;
mod node;
mod wire;

use std::collections::VecDeque;

use case::{Case, Trouble};
use lansim::trace::check::{Checker, Rule};
use lansim::{Event, Model, Simulation};
use node::Node;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use wire::Wire;

use super::Folder;

const PS_PER_BIT: u128 = 100_000;

/// By node: what happens there, and when.
type Said = Vec<Vec<(usize, String)>>;

fn simulate(case: &Case, draws: Vec<VecDeque<u64>>) -> (Said, Wire<'_>) {
    let (mut wire, mut draws, count) = (Wire::new(case), draws, case.nodes.len());
    let (mut said, mut offers) = (vec![Vec::new(); count], case.frames.iter().peekable());
    let mut nodes: Vec<Option<Node>> = (0..count).map(|_| None).collect();
    let first_beacons = (0..count).filter(|node| case.nodes[*node].id == 0 && !wire.conditions[*node][0].off).count();
    for now in 0..=case.duration {
        for (index, slot) in nodes.iter_mut().enumerate() {
            let condition = wire.conditions[index][now];
            if let Some((past, rest)) = slot.take_if(|_| condition.off).map(|node| node.go_off(now)) {
                said[index].extend(past);
                draws[index] = rest;
            } else if !condition.off {
                let is_settled = now == 0 && first_beacons == 1;
                let start = || {
                    Node::new(case.nodes[index], case.node_count, std::mem::take(&mut draws[index]), now, is_settled)
                };
                slot.get_or_insert_with(start).open_instant(now, !condition.unplugged);
            }
        }
        let drive = |nodes: &[Option<Node>], wire: &mut Wire| {
            for (sent, node) in wire.sent.iter_mut().zip(nodes) {
                sent[now] = node.as_ref().and_then(|node| node.signal).map(|(signal, ..)| signal);
            }
        };
        drive(&nodes, &mut wire);
        for (index, node) in nodes.iter_mut().enumerate() {
            node.iter_mut().for_each(|node| node.hear_ends(wire.after_ends(index, now, node.hears)));
        }
        while let Some(offer) = offers.next_if(|offer| offer.at == now) {
            nodes[offer.node].iter_mut().for_each(|node| node.arrive(offer.octets));
        }
        nodes.iter_mut().flatten().for_each(Node::run_timers);
        drive(&nodes, &mut wire);
        for (index, node) in nodes.iter_mut().enumerate() {
            let hears = wire.after_begins(index, now);
            node.iter_mut().for_each(|node| node.hear_begins(hears));
        }
    }
    said.iter_mut().zip(nodes).for_each(|(said, node)| said.extend(node.into_iter().flat_map(|node| node.said)));
    (said, wire)
}

/// Runs the case under the invariants, and gives what its records say, with each node's draws.
fn run(case: &Case) -> Result<(Said, Vec<VecDeque<u64>>), String> {
    let mut simulation = Simulation::new(&case.model().parse::<Model>().map_err(|error| error.to_string())?).unwrap();
    let mut checker = Checker::new(simulation.topology());
    [Rule::SharedId, Rule::TwoCoordinators, Rule::NodeCount].into_iter().for_each(|mistake| checker.waive(mistake));
    let (mut said, mut draws) = (vec![Vec::new(); case.nodes.len()], vec![VecDeque::new(); case.nodes.len()]);
    while let Some(record) = simulation.step().map_err(|error| error.to_string())? {
        checker.check(&record).map_err(|violation| violation.to_string())?;
        let node = record.entity().index();
        let what = match *record.event() {
            Event::State { state, .. } => simulation.topology().text(state).unwrap(),
            Event::Backoff { slots, .. } => {
                draws[node].push_back(slots);
                format!("backoff {slots}")
            }
            event if ["tx_start", "tx_end", "collision", "jam_end", "abort"].contains(&event.name()) => {
                event.name().to_owned()
            }
            _ => continue,
        };
        assert_eq!(record.time().as_ps() % PS_PER_BIT, 0);
        said[node].push(((record.time().as_ps() / PS_PER_BIT) as usize, what));
    }
    checker.finish(simulation.now(), simulation.frames_held()).map_err(|violation| violation.to_string())?;
    Ok((said, draws))
}

/// Tells of the earliest difference.
fn compare(ours: &Said, plain: &Said) -> Result<(), String> {
    let differences = ours.iter().zip(plain).enumerate().filter_map(|(node, (ours, plain))| {
        let index = (0..ours.len().max(plain.len())).find(|index| ours.get(*index) != plain.get(*index))?;
        let (ours, plain) = (ours.get(index), plain.get(index));
        let time = ours.into_iter().chain(plain).map(|(time, _)| *time).min();
        Some((time, format!("lan.{node} has {ours:?}, but the rules give {plain:?}")))
    });
    differences.min().map_or(Ok(()), |(_, difference)| Err(difference))
}

fn for_all(cases: u32, trouble: Trouble, test: fn(&Case) -> Result<(), String>) {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u32>().expect("a whole number"));
    let (cases, seed) = (cases.max(number("LANSIM_CASES").unwrap_or(0)), number("LANSIM_SEED").unwrap_or(1));
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed.into()),
        failure_persistence: None,
        max_shrink_iters: 400,
        ..Config::default()
    };
    if let Err(error) =
        TestRunner::new(config).run(&case::cases(trouble), |case| test(&case).map_err(TestCaseError::fail))
    {
        let TestError::Fail(reason, case) = error else { panic!("{error}") };
        panic!("{case:?}\n{reason}");
    }
}

fn same_records(case: &Case) -> Result<(), String> {
    let (ours, draws) = run(case)?;
    compare(&ours, &simulate(case, draws).0)
}

/// Carrier at every node, as `--detail wire` works it out from the records. A break of no length is none.
fn same_carrier(case: &Case) -> Result<(), String> {
    let (_, wire) = simulate(case, run(case)?.1);
    let edge = |is_on: bool| if is_on { "carrier_on" } else { "carrier_off" }.to_owned();
    let edges_at = |node| {
        let has_carrier = |now: usize| wire.has_carrier(node, now);
        let changes = (0..case.duration).filter(|now| has_carrier(*now) != now.checked_sub(1).is_some_and(has_carrier));
        changes.map(|now| (now, edge(has_carrier(now)))).collect()
    };
    let mut ours: Said = vec![Vec::new(); case.nodes.len()];
    for row in Folder::with(&case.model()).rows("trace m.toml --detail wire --event carrier_on,carrier_off") {
        let node: usize = row["entity"].as_str().unwrap()["lan.".len()..].parse().unwrap();
        let now = (row["t"].as_str().unwrap().replace('.', "").parse::<u128>().unwrap() / PS_PER_BIT) as usize;
        if now < case.duration && ours[node].pop_if(|(last, _)| *last == now).is_none() {
            ours[node].push((now, row["event"].as_str().unwrap().to_owned()));
        }
    }
    compare(&ours, &(0..case.nodes.len()).map(edges_at).collect())
}

#[test]
fn sound_segments_follow_the_rules() {
    for_all(50, Trouble::None, same_records);
}

#[test]
fn so_do_segments_with_mistakes_and_plain_nodes() {
    for_all(60, Trouble::Mistakes, same_records);
}

#[test]
fn so_do_segments_with_faults() {
    for_all(80, Trouble::Faults, same_records);
}

#[test]
fn so_do_segments_that_fall_back() {
    for_all(6, Trouble::LongFaults, same_records);
}

#[test]
fn the_derived_beacons_and_commits_are_those_on_the_wire() {
    for trouble in [Trouble::None, Trouble::Mistakes, Trouble::Faults] {
        for_all(8, trouble, same_carrier);
    }
}
