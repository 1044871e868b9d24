//! Our masters against `bacnet-mstp-core`.

use lansim::testkit::{Requirement, Script};

use super::{POLL, POSTPONED, REQUEST, Run, TOKEN, off, peer, trunk};

/// The crate rests for 50 visits, rounds its turnaround up to 1042 µs, and postpones 25 ms before it must.
fn in_its_dialect(addresses: &[u8]) -> Script {
    let script = trunk(addresses, "6.5 s").set("max_master", 15);
    script.set("poll_rest", 50).set("reaction", "333333 ps").set("postpone_after", "225 ms")
}

fn ring() -> Script {
    in_its_dialect(&[0, 3, 7])
}

/// Gives our run, once the crate's has had the same octets at the same picoseconds.
#[track_caller]
fn agree(script: Script) -> Run {
    let (ours, theirs) = (Run::of(&script), Run::of(&script.stations("lan", peer::master)));
    for (place, (our, their)) in ours.frames.iter().zip(&theirs.frames).enumerate() {
        assert_eq!(our, their, "frame {place}, after {:?}", &ours.frames[place.saturating_sub(3)..place]);
    }
    assert_eq!((ours.frames.len(), &ours.fates), (theirs.frames.len(), &theirs.fates));
    assert!(ours.frames.len() > 200);
    ours
}

fn count(run: &Run, code: u8) -> usize {
    run.frames.iter().filter(|frame| frame.is().0 == code).count()
}

#[test]
fn a_cold_start() {
    assert!(agree(ring().set("max_master", 127)).bus().stations.iter().all(|station| station.visits > 50));
}

#[test]
fn adjacent_addresses() {
    assert_eq!(count(&agree(in_its_dialect(&[0, 1, 2, 3]).set("max_master", 3)), POLL), 4);
}

#[test]
fn a_sole_master() {
    assert_eq!(count(&agree(in_its_dialect(&[5])), TOKEN), 0);
}

#[test]
fn traffic_with_replies_and_timeouts() {
    let traffic = |keys: &str| format!("{{ {keys}, start = '1 s' }}");
    let script = off(in_its_dialect(&[0, 3, 7, 9]), "lan.3", "0 s", None)
        .set("max_info_frames", "[2, 1, 3, 1]")
        .set("traffic.plain", traffic("from = 'lan.0-2', to = 'lan.0-2', per_second = 2, size = 'uniform(5 B, 100 B)'"))
        .set("traffic.plain.size", "40 B")
        .set("traffic.long", traffic("from = 'lan.1', to = 'lan.0', gap = '3 s', size = '700 B'"))
        .set(
            "traffic.prompt",
            traffic(
                "from = 'lan.0', to = 'lan.1', per_second = 3, size = '17 B', reply = '30 B', reply_delay = '7 ms'",
            ),
        )
        .set(
            "traffic.late",
            traffic("from = 'lan.2', to = 'lan.0', gap = '2 s', size = '18 B', reply = '31 B', reply_delay = '400 ms'"),
        )
        .set(
            "traffic.unheard",
            traffic("from = 'lan.2', to = 'lan.3', gap = '1700 ms', size = '19 B', reply = '32 B'"),
        );
    let run = agree(script);
    let unheard = run.frames.iter().filter(|frame| frame.is() == (REQUEST, 7, 9)).count();
    assert!(
        count(&run, POSTPONED) >= 2
            && count(&run, 33) >= 1
            && unheard >= 2
            && run.results.traffic["prompt"].answered > 5
    );
}

#[test]
fn a_joiner() {
    assert!(agree(off(ring(), "lan.1", "0 s", Some("2 s"))).bus().stations[1].join_s.is_some());
}

#[test]
fn a_master_departs_between_its_visits() {
    let run = agree(off(ring(), "lan.1", "1500 ms", None));
    assert_eq!((run.bus().repeated_tokens, run.bus().lost_tokens), (1, 0));
}

#[test]
fn a_master_departs_with_the_token() {
    // 3 is then in the midst of its first search.
    assert_eq!(agree(off(ring(), "lan.1", "580 ms", None)).bus().lost_tokens, 1);
}

#[test]
fn the_master_just_below_its_predecessor_departs() {
    let run =
        agree(off(in_its_dialect(&[3, 4]), "lan.0", "1 s", None).set("max_master", 4).set("run.duration", "6.5 s"));
    assert!(run.after(2000).iter().all(|frame| matches!(frame.is(), (POLL, 4, 0..4))));
}

#[test]
fn spoilt_frames() {
    // Bits of the preamble, the type, the addresses, the length and the checksum, at times that meet tokens and polls.
    let spoil = |script: Script, (number, bit): (u64, u64)| {
        script.set(
            &format!("fault.hit{number}"),
            format!("{{ kind = 'damage', target = 'lan', at = '{} ms', flip = [{bit}] }}", 530 + 410 * number),
        )
    };
    let run = agree((0..).zip([3, 12, 16, 25, 33, 41, 50, 60, 0, 9, 18, 27, 36, 63]).fold(ring(), spoil));
    assert!(run.bus().repeated_tokens > 0);
}

#[test]
fn too_low_a_max_master() {
    assert_eq!(agree(ring().set("max_master", "[5, 5, 15]")).bus().stations[2].join_s, None);
}

/// Every other master is the crate's.
fn mixed_ring() -> Script {
    let traffic = "{ per_second = 1, size = '20 B', reply = '30 B', reply_delay = '2 ms' }";
    let script = trunk(&[0, 3, 4, 7], "10 s").set("length", "500 m").set("max_master", 7).set("traffic.reads", traffic);
    script.stations("lan.1", peer::master).stations("lan.3", peer::master)
}

#[test]
fn a_ring_of_both_kinds_recovers_from_every_fault_that_explore_draws() {
    let script = mixed_ring().set("run.duration", "3 s").require("heals", Requirement::recovers_within("5 s"));
    let findings = script.explore().faults(["off", "noise", "damage", "jabber", "lose-token"]).cases(20).run().unwrap();
    assert!(findings.failures.is_empty(), "{findings}");
    assert_eq!(findings.cases, 20);
}

#[test]
fn a_ring_of_both_kinds_carries_every_request() {
    let run = Run::of(&mixed_ring().set("traffic.reads.stop", "9 s"));
    let (bus, reads) = (run.bus(), &run.results.traffic["reads"]);
    assert!(reads.requests > 20 && reads.answered == reads.requests);
    assert_eq!((bus.lost_tokens, bus.repeated_tokens, bus.overlaps), (0, 0, 0));
}
