//! On an 802.5 ring with maintenance: in the decisions of our stations, and in a station of one's own beside them.

use lansim::Duration;
use lansim::net::{RingLogic, Visit};
use lansim::station::{Input, Listen, Logic, Nic, Station, Timer, TokenBits};
use lansim::testkit::{Requirement, Script};

use super::{assert_found, assert_sound};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    /// With two frames or more still waiting, it forgets the token-holding timer.
    HoldsOnWhenBusy,
    /// After a visit of several frames it keeps the token for a bit too long.
    LateAfterABurst,
    /// It waits for ever for a frame that is lost.
    NoReturnTimer,
    /// It stops listening for the token when the signal goes, and never starts again.
    SleepsThroughSignal,
    /// Its count of lost frames has one bit.
    CounterOverflows,
}

impl RingLogic for Bug {
    fn send_another(&mut self, visit: &Visit, standard: bool) -> bool {
        standard || *self == Bug::HoldsOnWhenBusy && visit.waiting >= 2
    }

    fn release_delay(&mut self, visit: &Visit, standard: Duration) -> Duration {
        standard + Duration::from_nanos(250) * u64::from(*self == Bug::LateAfterABurst && visit.sent >= 3)
    }
}

/// Sends one frame a visit, and releases the token when that is back.
struct Adapter {
    bug: Bug,
    /// While its frame is out.
    trr: Option<Option<Timer>>,
    has_signal: bool,
    lost_frames: u8,
}

impl Station for Adapter {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        match input {
            Input::Token(bits) if bits.priority == 0 => {
                nic.strip();
                nic.send_head();
                self.trr = Some(None);
            }
            Input::Sent(_) if self.bug != Bug::NoReturnTimer => {
                self.trr = Some(Some(nic.timer(Duration::from_micros(4100))))
            }
            Input::Returned(..) if !nic.is_sending() => {
                if let Some(timer) = self.trr.take() {
                    timer.map(|timer| nic.cancel(timer));
                    nic.release_token(TokenBits::default());
                }
            }
            Input::Timer(_) => {
                (self.trr, self.lost_frames) = (None, self.lost_frames.saturating_add(1));
                assert!(self.bug != Bug::CounterOverflows || self.lost_frames < 2, "the counter overflows");
            }
            Input::Signal(has_signal) => {
                self.has_signal = has_signal && (self.has_signal || self.bug != Bug::SleepsThroughSignal)
            }
            _ => {}
        }
        let wants_token = self.has_signal && self.trr.is_none() && nic.head().is_some();
        nic.listen(Listen::RETURNS | Listen::SIGNAL | if wants_token { Listen::TOKEN } else { Listen::NOTHING });
    }
}

fn ring() -> Script {
    Script::lan("ieee802.5", 6)
        .set("maintenance", true)
        .set("traffic.data", "{ load = 0.4, size = 'uniform(64 B, 4000 B)' }")
        .set("explore.frames", 100)
        .set("explore.faults", "all")
}

fn with_logic(bug: Bug) -> Script {
    ring().ring_logic("lan", bug)
}

fn with_adapter(bug: Bug) -> Script {
    let adapter = Logic::handler(move |_| Adapter { bug, trr: None, has_signal: true, lost_frames: 0 });
    // Noise that outlasted the timers would take any number of frames, and show the second fault's bug by itself.
    let script = ring()
        .stations("lan.1", adapter)
        .set("explore.faults", "[damage, lose-token, cut, noise]")
        .set("explore.longest", "2 ms");
    script.require("heals", Requirement::recovers_within("30 s"))
}

#[test]
fn without_bugs_nothing_is_found() {
    assert_sound(&with_logic(Bug::None));
    assert_sound(&with_adapter(Bug::None));
}

#[test]
fn bugs_in_our_stations_decisions() {
    assert_found(with_logic, &[(Bug::HoldsOnWhenBusy, "token-holding", 0), (Bug::LateAfterABurst, "token-release", 0)]);
}

#[test]
fn bugs_in_a_station_beside_ours() {
    let bugs =
        [(Bug::NoReturnTimer, "heals", 1), (Bug::SleepsThroughSignal, "heals", 1), (Bug::CounterOverflows, "panic", 2)];
    assert_found(with_adapter, &bugs);
}
