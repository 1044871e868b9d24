//! A plain token-ring station of your own, as a handler. It gives the timelines of lansim's `token-ring`.
//!
//! This program is the whole command line, with one more kind:
//! `cargo run --example token_ring -- trace models/token-ring.toml --set 'network.*.kind=my-ring' --limit 20`

use std::collections::VecDeque;
use std::process::ExitCode;

use lansim::station::{Frame, Input, Kind, Listen, Logic, Nic, Station, TokenBits, register};
use lansim::{Duration, Time};

/// How much a station sends in one visit of the token.
#[derive(Clone, Copy, PartialEq)]
enum Service {
    Exhaustive,
    Gated,
    Limited(u64),
    Timed(Duration),
}

/// The station.
pub struct RingStation {
    service: Service,
    release: String,
    visit: Option<Visit>,
}

/// Its hold on the token.
struct Visit {
    captured: Time,
    sent: u64,
    last_start: Time,
    /// Under gated service, the frames that waited at the capture.
    gate: VecDeque<Frame>,
}

impl Station for RingStation {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        match input {
            Input::Token(_) => self.capture(nic),
            Input::Sent(_) => self.send_or_release(nic),
            Input::Timer(_) => self.release(nic),
            _ => {}
        }
        // The token passes a station that does not listen for it, at no cost.
        let wants_token = self.visit.is_none() && nic.head().is_some();
        nic.listen(if wants_token { Listen::TOKEN } else { Listen::NOTHING });
        nic.set_state(if self.visit.is_some() {
            "holding"
        } else if wants_token {
            "waiting"
        } else {
            "idle"
        });
    }
}

impl RingStation {
    /// Reads the keys `service` and `release`.
    pub fn new(nic: &mut Nic) -> Self {
        let service: String = nic.setting("service");
        let service = match service.trim_end_matches(')').split_once('(') {
            Some(("limited", most)) => Service::Limited(nic.parse(most)),
            Some((_, most)) => Service::Timed(nic.parse(most)),
            None if service == "gated" => Service::Gated,
            None => Service::Exhaustive,
        };
        Self { service, release: nic.setting("release"), visit: None }
    }

    /// The first frame of a visit always goes.
    fn capture(&mut self, nic: &Nic) {
        nic.strip();
        let gate = if self.service == Service::Gated { nic.frames().into() } else { VecDeque::new() };
        self.visit = Some(Visit { captured: nic.now(), sent: 1, last_start: nic.now(), gate });
        nic.send_head();
    }

    fn send_or_release(&mut self, nic: &Nic) {
        let (Some(visit), now) = (&mut self.visit, nic.now()) else { return };
        while visit.gate.pop_front_if(|frame| nic.rest_of(frame).is_none()).is_some() {}
        let next = match self.service {
            Service::Exhaustive => nic.head(),
            Service::Gated => visit.gate.front().and_then(|frame| nic.rest_of(frame)),
            Service::Limited(most) => nic.head().filter(|_| visit.sent < most),
            Service::Timed(most) => nic.head().filter(|frame| now + frame.duration() <= visit.captured + most),
        };
        if let Some(frame) = next {
            (visit.sent, visit.last_start) = (visit.sent + 1, now);
            nic.send(&frame);
            return;
        }
        // Its last frame's first bit is back one latency after it left, and so is the last.
        let release_at = match self.release.as_str() {
            "header" => visit.last_start + nic.latency(),
            "frame" => now + nic.latency(),
            _ => now,
        };
        if release_at > now {
            nic.timer_at(release_at);
        } else {
            self.release(nic);
        }
    }

    fn release(&mut self, nic: &Nic) {
        self.visit = None;
        nic.release_token(TokenBits::default());
    }
}

/// The station as a `kind`, with the keys that it reads.
pub fn kind() -> Kind {
    let is_service =
        |text: &String| ["exhaustive", "gated", "limited(", "timed("].iter().any(|it| text.starts_with(it));
    Kind::ring("my-ring", Logic::handler(RingStation::new))
        .key::<String>("service", "exhaustive", "How much a station sends in one visit of the token.")
        .require("service", "exhaustive, gated, limited(K) or timed(TIME)", is_service)
        .key::<String>("release", "early", "When the token leaves after the last frame.")
        .require("release", "early, header or frame", |text: &String| ["early", "header", "frame"].contains(&&**text))
}

fn main() -> ExitCode {
    register(kind());
    lansim::main()
}
