//! Every record of runs with random faults, against the oracles.

use super::against_oracles::TEXTBOOK_BUSES;
use super::agree;
use super::schedules::*;
use super::strategies::*;

const BRIEF: Span = Span { faults: 200, run: 700 };
/// Long enough for a ring to beacon, and then to recover.
const LONG: Span = Span { faults: 20_000, run: 50_000 };

const GOING_OFF: &[&str] = &[
    "faults overlap",
    "faults of one kind add up",
    "off",
    "a frame is broken off",
    "a frame is offered to what is off",
    "a saturated sender waits for its station",
];
const CABLES: &[&str] = &[
    "deaf",
    "mute",
    "jabber",
    "cut",
    "noise",
    "damage",
    "a fault gives up",
    "a fault costs an early fragment",
    "the receiver is not there",
];
const BUSES: &[&str] = &[
    "unplug",
    "a fault strikes a signal under way",
    "a signal arrives in pieces",
    "a collision with a jabber",
    "a running timer changes its rate",
    "plugged into a free wire",
    "plugged into a busy wire",
];
const RINGS: &[&str] = &[
    "lose-token",
    "extra-token",
    "a fault waits for a token",
    "a token is absorbed",
    "a holder loses its token",
    "a frame is hit in mid-passage",
    "an orphan goes round",
];
const HOLDERS: &[&str] = &["another's frame is stripped", "a holder releases without its frame"];
const BROADCASTS: &[&str] = &["a broadcast", "a broadcast's usual last receiver is gone"];

const STATES: &[&str] = &[
    "active monitor",
    "standby",
    "purging",
    "claiming",
    "repeating claims",
    "beaconing",
    "repeating beacons",
    "self-test",
    "joining",
    "out",
];
const MAC_FRAMES: &[&str] = &[
    "purge",
    "claim",
    "beacon",
    "amp",
    "smp",
    "address_test",
    "request_initialization",
    "new_monitor",
    "naun_change",
    "error_report",
];
const TIMERS: &[&str] = &[
    "tsl",
    "tvx",
    "tnt",
    "tsm",
    "trp",
    "tct",
    "tbt",
    "tbr",
    "tjr",
    "trr",
    "pace",
    "tam",
    "tqp",
    "ter",
    "self_test",
    "lobe_test",
    "rejoin",
];
const RECOVERY: &[&str] = &[
    "a switching break",
    "a frame passes the monitor twice",
    "a token passes the monitor twice",
    "a reservation in a purge",
    "a contender joins in",
    "a station is named in beacons",
    "a station fails its test",
    "a newcomer gives up",
    "a change of state costs a frame",
    "a MAC frame is broken off",
    "a running timer changes its rate",
    "uncopied",
    "a holder gives up",
];

#[test]
fn queue() {
    agree(100, with_faults(lone_networks(queues(), MIXED), BRIEF), &[GOING_OFF]);
}

#[test]
fn csma_cd() {
    agree(
        300,
        with_faults(lone_networks(buses(any_persistence(), USUAL_GAPS), MIXED), BRIEF),
        &[GOING_OFF, CABLES, BUSES],
    );
}

#[test]
fn csma_cd_with_stubs_and_broadcasts() {
    let cases = with_stubs(with_broadcasts(lone_networks(buses(any_persistence(), USUAL_GAPS), MIXED)));
    agree(200, with_faults(cases, BRIEF), &[CABLES, BUSES, BROADCASTS]);
}

#[test]
fn csma_cd_with_a_gap_longer_than_its_frames() {
    let cases = lone_networks(buses(any_persistence(), &[7, 15, 40]), BUSY_WITH_SHORT_FRAMES);
    agree(30, with_faults(cases, BRIEF), &[&["a whole signal within a gap", "plugged into a busy wire"]]);
}

#[test]
fn csma_cd_with_textbook_rules() {
    let cases = with_faults(lone_networks(buses(any_persistence(), USUAL_GAPS), MIXED), BRIEF);
    agree(300, with_textbook_rules(cases), &[CABLES, TEXTBOOK_BUSES]);
}

#[test]
fn rings_whose_token_has_a_length() {
    for rings in [simple_rings(), ieee_rings(), ring_buses(1..=1)] {
        let cases = with_textbook_rules(lone_networks(rings, MIXED));
        agree(70, with_faults(cases, BRIEF), &[&["lose-token", "a token longer than the ring"]]);
    }
    let cases = with_maintenance(with_textbook_rules(lone_networks(ieee_rings(), MIXED)), 0.0);
    agree(20, with_faults(cases, LONG), &[&["purging", "smp"]]);
}

#[test]
fn simple_ring() {
    agree(
        200,
        with_faults(with_broadcasts(lone_networks(simple_rings(), MIXED)), BRIEF),
        &[GOING_OFF, CABLES, RINGS, HOLDERS, BROADCASTS],
    );
}

#[test]
fn ieee_802_5() {
    agree(
        250,
        with_faults(lone_networks(ieee_rings(), MIXED), BRIEF),
        &[GOING_OFF, CABLES, RINGS, HOLDERS, &["unstacking"]],
    );
}

#[test]
fn ring_bus() {
    let cases = with_broadcasts(lone_networks(ring_buses(1..=8), MIXED));
    agree(
        250,
        with_faults(cases, BRIEF),
        &[GOING_OFF, CABLES, RINGS, &["pre-empted after the frame's end", "a header does not come back"]],
    );
}

#[test]
fn bridged_networks_of_every_kind() {
    let corners =
        ["a bridge crossing", "a frame outlasts its bridge's fault", "a port's frames leave a queue that runs on"];
    agree(400, with_faults(with_broadcasts(bridged_networks(any_method())), BRIEF), &[GOING_OFF, &corners]);
}

/// The oracles play on for a while, and must find that nothing more could happen.
#[test]
fn runs_that_end_by_themselves() {
    agree(80, draining(with_faults(lone_networks(any_method(), MIXED), BRIEF)), &[GOING_OFF, &["lose-token"]]);
}

#[test]
fn maintenance_of_a_settled_ring() {
    let cases = with_maintenance(with_broadcasts(lone_networks(ieee_rings(), MIXED)), 0.0);
    agree(250, with_faults(cases, LONG), &[CABLES, RINGS, STATES, MAC_FRAMES, TIMERS, RECOVERY]);
}

#[test]
fn maintenance_from_power_on() {
    let cases = with_maintenance(lone_networks(ieee_rings(), MIXED), 1.0);
    agree(30, with_faults(cases, LONG), &[MAC_FRAMES, &["tjr", "a newcomer gives up"]]);
}

#[test]
fn maintenance_among_bridges() {
    let cases = with_maintenance(bridged_networks(ieee_rings()), 0.2);
    agree(12, with_faults(cases, LONG), &[&["a bridge crossing", "purging", "claiming"]]);
}
