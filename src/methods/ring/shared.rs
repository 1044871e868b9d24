//! Our ring station on the public interface, for a ring that it shares with a user's own.
//!
//! The token process cannot serve there, since it presumes every station's behaviour.

use std::collections::VecDeque;

use super::keys::{Parameters, Release, RingAccess, Service};
use crate::kernel::{Duration, Time};
use crate::net::site::Site;
use crate::records::TokenBits;
use crate::station::{Frame, Input, Listen, Logic, Nic, Station};
use crate::{Error, Result};

pub(super) fn build(ring: &Parameters, site: &mut Site) -> Result<()> {
    if let RingAccess::RingBus { priorities: 2.., .. } = ring.access {
        let message = format!("{} pre-empts, which a station of your own cannot take part in", site.network.name);
        return Err(Error::new(message).with_help("set `priorities = 1`, or use the kind `bare-ring`"));
    }
    let (service, release, reserves) = (ring.service, ring.release, matches!(ring.access, RingAccess::Ieee8025 { .. }));
    let ours = Logic::cloneable(move |_| Peer { service, release, reserves, stack: Vec::new(), visit: None });
    let medium = site.lay_general();
    site.network.members().for_each(|station| _ = site.host(station, medium, Some(&ours.factory)));
    Ok(())
}

#[derive(Clone)]
struct Peer {
    service: Service,
    release: Release,
    /// Whether the token has priorities.
    reserves: bool,
    /// The token's priorities before and after each time that this station raised it.
    stack: Vec<(u8, u8)>,
    visit: Option<Visit>,
}

#[derive(Clone)]
struct Visit {
    captured: Time,
    priority: u8,
    /// Under gated service, what waited at the capture.
    gate: VecDeque<Frame>,
    sent: u64,
    last_start: Time,
    /// The reservation of this visit's latest header to have come back.
    returned: u8,
}

impl Station for Peer {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        match (input, &mut self.visit) {
            (Input::Token(bits), None) => self.meet_token(bits, nic),
            (Input::Passing(packet), Some(visit))
                if packet.from() == nic.id() && nic.now() >= visit.captured + nic.latency() =>
            {
                visit.returned = packet.access().reservation;
            }
            (Input::Passing(packet), _) if packet.from() != nic.id() => _ = self.reserve(packet.access(), nic),
            (Input::Sent(_), Some(_)) => self.go_on(nic),
            (Input::Timer(_), Some(_)) => self.let_go(nic),
            _ => {}
        }
        let (waits, holds) = (nic.head().is_some(), self.visit.is_some());
        let token = if !holds && (waits || !self.stack.is_empty()) { Listen::TOKEN } else { Listen::NOTHING };
        nic.listen(if self.reserves && (holds || self.top(nic) > Some(0)) { token | Listen::PASSING } else { token });
    }
}

impl Peer {
    /// The highest priority that waits, as the token knows priorities.
    fn top(&self, nic: &Nic) -> Option<u8> {
        nic.head().map(|frame| if self.reserves { frame.priority() } else { 0 })
    }

    fn reserve(&self, bits: TokenBits, nic: &Nic) -> TokenBits {
        let bits = TokenBits::new(bits.priority, bits.reservation.max(self.top(nic).unwrap_or(0)));
        nic.change(bits);
        bits
    }

    fn meet_token(&mut self, bits: TokenBits, nic: &Nic) {
        if self.top(nic) >= Some(bits.priority) {
            nic.strip();
            let gate = if self.service == Service::Gated { nic.frames().into() } else { VecDeque::new() };
            let (captured, priority) = (nic.now(), bits.priority);
            self.visit = Some(Visit { captured, priority, gate, sent: 1, last_start: captured, returned: 0 });
            nic.send_head();
            return;
        }
        let bits = self.reserve(bits, nic);
        match self.stack.pop_if(|(_, new)| *new == bits.priority) {
            Some((old, _)) if bits.reservation > old => {
                self.stack.push((old, bits.reservation));
                nic.change(TokenBits::new(bits.reservation, 0));
            }
            Some((old, _)) => nic.change(TokenBits::new(old, bits.reservation)),
            None => {}
        }
    }

    /// A frame has left: it sends another, or releases the token in due course.
    fn go_on(&mut self, nic: &Nic) {
        let (Some(visit), now) = (&mut self.visit, nic.now()) else { return };
        while visit.gate.pop_front_if(|frame| nic.rest_of(frame).is_none()).is_some() {}
        let next = if self.service == Service::Gated {
            visit.gate.front().and_then(|frame| nic.rest_of(frame))
        } else {
            nic.head()
        };
        let is_allowed = |frame: &Frame| match self.service {
            _ if self.reserves && frame.priority() < visit.priority => false,
            Service::Exhaustive | Service::Gated => true,
            Service::Limited(most) => visit.sent < most,
            Service::Timed(most) => now + frame.duration() <= visit.captured + most,
        };
        if let Some(frame) = next.filter(is_allowed) {
            (visit.sent, visit.last_start) = (visit.sent + 1, now);
            nic.send(&frame);
            return;
        }
        let delay = match self.release {
            Release::Early => Duration::ZERO,
            Release::Header => visit.last_start + nic.latency() - now,
            Release::Frame => nic.latency(),
        };
        if delay.is_zero() { self.let_go(nic) } else { _ = nic.timer(delay) }
    }

    fn let_go(&mut self, nic: &Nic) {
        let Some(Visit { priority, returned, .. }) = self.visit.take() else { return };
        let wanted = returned.max(self.top(nic).unwrap_or(0));
        if wanted <= priority {
            return nic.release_token(TokenBits::new(priority, wanted));
        }
        let old = self.stack.pop_if(|(_, new)| *new == priority).map_or(priority, |(old, _)| old);
        self.stack.push((old, wanted));
        nic.release_token(TokenBits::new(wanted, 0));
    }
}
