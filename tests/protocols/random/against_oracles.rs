//! Every record of every access method, against the oracles.

use super::agree;
use super::strategies::*;

const EVERYWHERE: &[&str] =
    &["a full room", "oversize", "fragments", "saturation", "a saturated sender waits for a place"];
const SERVICES: &[&str] =
    &["the gate shuts", "the limit ends a visit", "the timer ends a visit", "a frame just fits the timer"];
const TOKEN: &[&str] = &["an arrival ties with the token", "a walk of no time", "a frame shorter than the ring"];
const COLLISIONS: &[&str] = &[
    "a collision at the first instant",
    "a late collision",
    "the attempt limit",
    "garbling",
    "a garbled early fragment",
    "deferring anew",
    "a whole signal within a gap",
];

pub const TEXTBOOK_BUSES: &[&str] = &[
    "a gap restarts",
    "early carrier after sending",
    "a drop after a late collision",
    "a sender stops dead",
    "a signal of no length",
    "signals meet end to end",
];

const BROADCASTS: &[&str] = &["a broadcast", "a broadcast in fragments"];
const BUS_BROADCASTS: &[&str] = &["a tie for the last receiver", "garbling before the last receiver"];

#[test]
fn queue() {
    agree(500, lone_networks(queues(), MIXED), &[EVERYWHERE, &["an arrival ties with a departure"]]);
}

#[test]
fn simple_ring() {
    agree(1000, lone_networks(simple_rings(), MIXED), &[EVERYWHERE, SERVICES, TOKEN]);
}

/// The oracle stops only once its token is at priority 0, and then asserts that all stacks are
/// empty. The simulator must make each of the same raises and lowerings.
#[test]
fn ieee_802_5() {
    let priorities = [
        "a reservation in a header",
        "a reservation in an earlier holder's header",
        "a reservation in the token",
        "a stack entry replaced",
        "a stack two deep",
        "two stacking stations",
        "lowering to a reservation",
        "unstacking",
    ];
    agree(2000, lone_networks(ieee_rings(), MIXED), &[EVERYWHERE, SERVICES, TOKEN, &priorities]);
}

#[test]
fn ring_bus_without_priorities() {
    agree(500, lone_networks(ring_buses(1..=1), MIXED), &[SERVICES, TOKEN]);
}

#[test]
fn ring_bus_with_priorities() {
    let preemptions = [
        "a pre-emption of a pre-emption",
        "the pre-empted pre-empts in turn",
        "pre-empted after the frame's end",
        "a last bit takes its sender's delayed walk",
        "delivery waits for the header",
    ];
    agree(1500, lone_networks(ring_buses(2..=8), MIXED), &[EVERYWHERE, SERVICES, &preemptions]);
}

#[test]
fn one_persistent_csma_cd() {
    let cases = lone_networks(buses(one_persistent(), USUAL_GAPS), MIXED);
    agree(1500, cases, &[EVERYWHERE, COLLISIONS, &["sending into carrier at the gap's end"]]);
}

#[test]
fn non_persistent_csma_cd() {
    agree(
        1000,
        lone_networks(buses(non_persistent(), USUAL_GAPS), MIXED),
        &[EVERYWHERE, COLLISIONS, &["the busy limit"]],
    );
}

#[test]
fn p_persistent_csma_cd() {
    agree(1000, lone_networks(buses(p_persistent(), USUAL_GAPS), MIXED), &[EVERYWHERE, COLLISIONS, &["a hold-off"]]);
}

/// Here an idle station's gaps depend on signals long past, which the simulator must not forget.
#[test]
fn csma_cd_with_a_gap_longer_than_its_frames() {
    agree(
        300,
        lone_networks(buses(any_persistence(), &[7, 15, 40]), BUSY_WITH_SHORT_FRAMES),
        &[&["deferring anew", "a whole signal within a gap"]],
    );
}

/// The simulator looks only at a sender's neighbours, and merges signals that start together.
#[test]
fn csma_cd_with_many_that_start_at_one_instant() {
    let corners = ["a collision at the first instant", "sending into carrier at the gap's end", "garbling"];
    agree(400, lone_networks(buses(any_persistence(), USUAL_GAPS), ALL_AT_ONCE), &[&corners]);
}

#[test]
fn bridged_networks_of_every_kind() {
    agree(800, bridged_networks(any_method()), &[EVERYWHERE, &["a bridge crossing", "garbling", "unstacking"]]);
}

#[test]
fn crowded_networks_of_every_kind() {
    agree(60, lone_networks(any_method(), CROWDED), &[&["a late collision", "two stacking stations"]]);
}

#[test]
fn csma_cd_with_stubs() {
    agree(1000, with_stubs(lone_networks(buses(any_persistence(), USUAL_GAPS), MIXED)), &[EVERYWHERE, COLLISIONS]);
}

#[test]
fn csma_cd_with_stubs_and_a_gap_longer_than_its_frames() {
    let cases = lone_networks(buses(any_persistence(), &[7, 15, 40]), BUSY_WITH_SHORT_FRAMES);
    agree(200, with_stubs(cases), &[&["deferring anew", "a whole signal within a gap"]]);
}

#[test]
fn csma_cd_with_textbook_rules() {
    let cases = || lone_networks(buses(any_persistence(), USUAL_GAPS), MIXED);
    let rarer = ["carrier as part one ends", "a linear draw beyond the doubled range"];
    agree(700, with_textbook_rules(cases()), &[COLLISIONS, TEXTBOOK_BUSES, &rarer]);
    agree(
        200,
        with_textbook_rules(with_stubs(with_broadcasts(cases()))),
        &[&["a gap restarts", "a sender stops dead"]],
    );
}

/// Whether a gap restarts depends on who sent, however many signals ago.
#[test]
fn csma_cd_with_textbook_rules_and_a_gap_longer_than_its_frames() {
    let cases = lone_networks(buses(any_persistence(), &[7, 15, 40]), BUSY_WITH_SHORT_FRAMES);
    agree(60, with_textbook_rules(cases), &[&["a gap restarts", "early carrier after sending"]]);
}

#[test]
fn rings_whose_token_has_a_length() {
    for rings in [simple_rings(), ieee_rings(), ring_buses(1..=4)] {
        agree(150, with_textbook_rules(lone_networks(rings, MIXED)), &[&["a token longer than the ring"]]);
    }
}

#[test]
fn broadcasts_on_a_bus() {
    let cases = || with_broadcasts(lone_networks(buses(any_persistence(), USUAL_GAPS), MIXED));
    agree(600, cases(), &[EVERYWHERE, COLLISIONS, BROADCASTS, BUS_BROADCASTS]);
    agree(600, with_stubs(cases()), &[EVERYWHERE, COLLISIONS, BROADCASTS, BUS_BROADCASTS]);
}

#[test]
fn broadcasts_on_rings() {
    for rings in [simple_rings(), ieee_rings(), ring_buses(1..=4)] {
        agree(300, with_broadcasts(lone_networks(rings, MIXED)), &[EVERYWHERE, BROADCASTS]);
    }
}

#[test]
fn stubs_and_broadcasts_among_bridges() {
    let corners = ["a bridge crossing", "a port after a broadcast's last receiver"];
    agree(600, with_stubs(with_broadcasts(bridged_networks(any_method()))), &[BROADCASTS, BUS_BROADCASTS, &corners]);
}

#[test]
fn stubs_and_broadcasts_on_crowded_buses() {
    for (cases, load) in [(30, CROWDED), (200, ALL_AT_ONCE)] {
        let buses = lone_networks(buses(any_persistence(), USUAL_GAPS), load);
        agree(cases, with_stubs(with_broadcasts(buses)), &[&["a broadcast", "garbling"]]);
    }
}
