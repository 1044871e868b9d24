use lansim::kernel::Seeds;
use lansim::station::{Logic, Nic};
use lansim::testkit::conformance;

use super::assert_caught;
use crate::csma_cd::csma_cd;
use crate::us;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    NoCarrierSense,
    ShortGap,
    NoGapWhenIdle,
    DeafAfterBackoff,
    IgnoresCollision,
    NoJam,
    LongJam,
    CutsPreamble,
    BackoffAlwaysZero,
    RangeOneTooSmall,
    RangeOneTooSmallWhenTruncated,
    RangeOneTooLarge,
    NeverTruncates,
    BiasedDraws,
    SameSeedEverywhere,
    CountsInsteadOfDrawing,
    WrongSlot,
    GivesUpEarly,
    NeverGivesUp,
    SendsTwice,
}

/// Written apart from the example, and records neither its deferring nor its backoffs.
async fn station(mut nic: Nic, bug: Bug) {
    let (mut fixed, mut counter) = (Seeds::new(7, 0).stream("fixed"), 0);
    let gap = if bug == Bug::ShortGap { us(8) } else { nic.gap() };
    loop {
        let frame = nic.next_frame().await;
        let senses = bug != Bug::NoCarrierSense && !(bug == Bug::DeafAfterBackoff && frame.attempt() > 1);
        let mut has_waited = false;
        loop {
            if !senses {
                break;
            }
            let mut gap_end = None;
            for end in nic.recent_carrier().iter().filter_map(|carrier| carrier.off) {
                gap_end = gap_end.filter(|gap_end| end <= *gap_end).or(Some(end + gap));
            }
            let is_own_gap = frame.number() > 0;
            match gap_end.filter(|end| *end >= nic.now() && (bug != Bug::NoGapWhenIdle || has_waited || is_own_gap)) {
                Some(gap_end) => nic.sleep_until(gap_end).await,
                None if nic.carrier() => {
                    nic.carrier_is(false).await;
                    has_waited = true;
                    continue;
                }
                None => {}
            }
            break;
        }

        let (preamble_ends, sending) = (nic.now() + nic.preamble(), nic.send(&frame));
        let sent = if bug == Bug::IgnoresCollision { sending.await } else { sending.or_collision().await };
        if !sent.overlapped() {
            if bug == Bug::SendsTwice && frame.bits() > 2000 {
                nic.sleep(gap).await;
                nic.send(&frame).await;
            }
            continue;
        }
        let jam = nic.time_of(if bug == Bug::LongJam { 48 } else { 32 });
        match bug {
            Bug::IgnoresCollision | Bug::NoJam => nic.abort(),
            Bug::CutsPreamble => _ = nic.jam(jam).await,
            _ => _ = nic.jam(preamble_ends - nic.now() + jam).await,
        }

        let collisions = frame.attempt();
        if bug != Bug::NeverGivesUp && collisions == if bug == Bug::GivesUpEarly { 15 } else { 16 } {
            nic.give_up(&frame);
            continue;
        }
        let range = 1 << if bug == Bug::NeverTruncates { collisions } else { collisions.min(10) };
        counter += 1;
        let slots = match bug {
            Bug::BackoffAlwaysZero => 0,
            Bug::RangeOneTooSmall => nic.random().below(range - 1),
            Bug::RangeOneTooSmallWhenTruncated => nic.random().below(range.min(1023)),
            Bug::RangeOneTooLarge => nic.random().below(range + 1),
            Bug::BiasedDraws => nic.random().below(700) % range,
            Bug::SameSeedEverywhere => fixed.below(range),
            Bug::CountsInsteadOfDrawing => counter % range,
            _ => nic.random().below(range),
        };
        nic.sleep(if bug == Bug::WrongSlot { us(50) } else { nic.slot() } * slots).await;
    }
}

fn suite(bug: Bug) -> Result<(), conformance::Nonconformity> {
    conformance::csma_cd(Logic::body(move |nic| station(nic, bug)))
}

#[test]
fn the_example_conforms() {
    conformance::csma_cd(csma_cd).unwrap();
}

#[test]
fn a_station_that_records_nothing_conforms() {
    suite(Bug::None).unwrap();
}

#[test]
fn bugs_of_timing_are_caught() {
    let bugs = [
        (Bug::NoCarrierSense, "deference"),
        (Bug::ShortGap, "deference"),
        (Bug::NoGapWhenIdle, "deference"),
        (Bug::DeafAfterBackoff, "deference"),
        (Bug::IgnoresCollision, "collision-detection"),
        (Bug::NoJam, "jam"),
        (Bug::LongJam, "jam"),
        (Bug::CutsPreamble, "jam"),
        (Bug::RangeOneTooLarge, "backoff-range"),
        (Bug::NeverTruncates, "backoff-range"),
        (Bug::WrongSlot, "backoff-timing"),
        (Bug::GivesUpEarly, "attempt-limit"),
        (Bug::NeverGivesUp, "attempt-limit"),
        (Bug::SendsTwice, "state"),
    ];
    assert_caught(&bugs, suite);
}

#[test]
fn bugs_that_no_single_draw_shows_are_caught() {
    let bugs = [
        Bug::BackoffAlwaysZero,
        Bug::RangeOneTooSmall,
        Bug::RangeOneTooSmallWhenTruncated,
        Bug::BiasedDraws,
        Bug::SameSeedEverywhere,
        Bug::CountsInsteadOfDrawing,
    ];
    assert_caught(&bugs.map(|bug| (bug, "backoff-draws")), suite);
}

#[test]
fn a_station_that_panics_does_not_conform() {
    let found =
        conformance::csma_cd(|nic: Nic| async move { panic!("{}", nic.next_frame().await.bits()) }).unwrap_err();
    assert_eq!(found.rule(), "runs");
    crate::assert_has(&found.to_string(), &["a silent wire", "lan.0 stopped the run at 5 µs", "512"]);
}
