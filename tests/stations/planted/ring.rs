use lansim::Duration;
use lansim::station::{Input, Listen, Logic, Nic, TokenBits};
use lansim::testkit::conformance;

use super::assert_caught;
use crate::token_ring::RingStation;
use crate::us;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    SendsWithoutToken,
    LeavesTheTokenOnTheRing,
    MissesEveryOtherToken,
    TakesTokenWhenIdle,
    OneFrameAVisit,
    HoldsTooLong,
    PausesBetweenFrames,
    NewestFirst,
    ReleasesBeforeHeader,
    NeverReleases,
    ReleasesTwice,
    ReleasesWithPriority,
    LetsItsFrameGoRound,
    StripsOthers,
}

/// Written apart from the example, as a body.
async fn station(nic: Nic, bug: Bug) {
    if bug == Bug::StripsOthers && nic.index() == 3 {
        nic.listen(Listen::PASSING);
        while let Input::Passing(_) = nic.input().await {
            nic.strip();
        }
    }
    let limit = Duration::from_millis(if bug == Bug::HoldsTooLong { 11 } else { 10 });
    loop {
        if bug != Bug::TakesTokenWhenIdle {
            nic.next_frame().await;
        }
        if bug == Bug::MissesEveryOtherToken {
            nic.token().await;
        }
        if bug != Bug::SendsWithoutToken {
            nic.token().await;
        }
        if !matches!(bug, Bug::SendsWithoutToken | Bug::LeavesTheTokenOnTheRing) {
            nic.strip();
        }
        let (captured, mut last_start) = (nic.now(), None);
        let next = || if bug == Bug::NewestFirst { nic.frames().pop() } else { nic.head() };
        while let Some(frame) =
            next().filter(|it| last_start.is_none() || nic.now() + it.duration() <= captured + limit)
        {
            last_start = Some(nic.now());
            nic.send(&frame).await;
            match bug {
                Bug::OneFrameAVisit => break,
                Bug::PausesBetweenFrames if nic.head().is_some() => nic.sleep(us(1)).await,
                _ => {}
            }
        }
        let header_back = last_start.map(|start| start + nic.latency()).filter(|back| *back > nic.now());
        if let Some(back) = header_back.filter(|_| bug != Bug::ReleasesBeforeHeader) {
            if bug == Bug::LetsItsFrameGoRound {
                nic.listen(Listen::PASSING);
                while !matches!(nic.input().await, Input::Passing(_)) {}
                nic.repeat();
            }
            nic.sleep_until(back).await;
        }
        let tokens = match bug {
            Bug::NeverReleases => 0,
            Bug::ReleasesTwice => 2,
            _ => 1,
        };
        (0..tokens).for_each(|_| nic.release_token(TokenBits::new((bug == Bug::ReleasesWithPriority).into(), 0)));
    }
}

fn suite(bug: Bug) -> Result<(), conformance::Nonconformity> {
    conformance::token_ring(Logic::body(move |nic| station(nic, bug)))
}

#[test]
fn sound_stations_conform() {
    conformance::token_ring(Logic::handler(RingStation::new)).unwrap();
    conformance::token_ring_with(Logic::handler(RingStation::new), &[("service", "gated"), ("release", "early")])
        .unwrap();
    suite(Bug::None).unwrap();
}

#[test]
fn a_plain_station_lacks_the_priorities_of_802_5() {
    let found = conformance::token_ring_with(Logic::handler(RingStation::new), &[("kind", "ieee802.5")]).unwrap_err();
    assert_eq!(found.rule(), "reservation", "{found}");
}

#[test]
fn planted_bugs_are_caught() {
    let bugs = [
        (Bug::SendsWithoutToken, "holder-sends"),
        (Bug::LeavesTheTokenOnTheRing, "holder-sends"),
        (Bug::MissesEveryOtherToken, "token-travel"),
        (Bug::TakesTokenWhenIdle, "token-holding"),
        (Bug::OneFrameAVisit, "token-holding"),
        (Bug::HoldsTooLong, "token-holding"),
        (Bug::PausesBetweenFrames, "token-holding"),
        (Bug::NewestFirst, "queue-order"),
        (Bug::ReleasesBeforeHeader, "token-release"),
        (Bug::NeverReleases, "token-release"),
        (Bug::ReleasesTwice, "one-token"),
        (Bug::ReleasesWithPriority, "state"),
        (Bug::LetsItsFrameGoRound, "stripping"),
        (Bug::StripsOthers, "stripping"),
    ];
    assert_caught(&bugs, suite);
}
