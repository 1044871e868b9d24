//! A general ring as a process, and the seam for our own stations on it.

use super::faults::ToRing;
use super::ring::GeneralRing;
use super::travellers::{Cargo, Head, Signal};
use crate::kernel::ProcessId;
use crate::model::Topology;
use crate::net::actor::{Actor, Inspect, View};
use crate::net::emit::emit;
use crate::net::message::{Context, Message, Sink};
use crate::records::Event;

/// One of our own stations, which handles each message with its ring in hand.
pub(crate) trait RingAdapter: Inspect {
    fn ring(&self) -> ProcessId;

    /// A message that cannot happen goes to [`Context::unexpected`], and ends the run.
    fn handle(&mut self, message: Message, ring: &mut GeneralRing, cx: &mut Context<impl Sink>);
}

impl Actor for GeneralRing {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match (ToRing::read(&message), message) {
            (Some(ToRing::Switched { at }), _) => {
                self.alter(at, |post| post.switching -= 1, cx);
                self.disturb(cx);
            }
            (Some(ToRing::Review), _) => self.review(cx),
            // Records say who is in a ring that starts cold.
            (_, Message::Start) => {
                let guests = (0..self.path.len()).filter(|at| !self.post(*at).is_ours && !self.post(*at).is_bypassed);
                guests.for_each(|at| emit(self.path.station(at), Event::SwitchIn, cx));
            }
            (_, Message::Strike(strike)) => self.meet(*strike, cx),
            (_, Message::Overhear(frame)) => self.overhear(frame, cx),
            (_, Message::Forget { frame }) => self.receivers.reassembly.forget(frame),
            (_, message) => cx.unexpected(message, "a ring"),
        }
    }
}

impl Inspect for GeneralRing {
    fn state(&self, view: &View) -> Vec<String> {
        let name = |at| view.topology.station_name(self.path.station(at));
        let describe = |head: &Head| {
            let (at, time) = self.path.first_pass((head.progress.next, head.progress.time), view.now);
            let what = head.frame.map_or("a token".to_owned(), |sender| format!("a frame of {}", name(sender.at)));
            format!("{what} reaches {} at {time}", name(at))
        };
        let tokens =
            (self.free == 0 && !self.has_guests).then(|| if self.held == 0 { "no token" } else { "held" }.to_owned());
        let breaks =
            (0..self.path.len()).filter(|at| self.post(*at).is_broken()).map(|at| format!("broken at {}", name(at)));
        let monitors = self.monitors.iter().map(|(at, _)| format!("{} is an active monitor", name(*at)));
        let facts = tokens.into_iter().chain(self.heads.iter().map(describe)).chain(breaks).chain(monitors);
        facts.chain([format!("ring latency {}", self.path.latency())]).collect()
    }

    fn meaning(&self, message: &Message, topology: &Topology) -> String {
        match ToRing::read(message) {
            Some(ToRing::Switched { at }) => {
                format!("is whole again at {}", topology.station_name(self.path.station(at)))
            }
            _ => "looks whether it has settled".to_owned(),
        }
    }

    fn frames_held(&self) -> usize {
        // Until its last fragment has left, a frame is its sender's.
        let has_frame = |signal: &&Signal| matches!(&signal.cargo, Cargo::Aboard(frame) if !frame.fragment.more);
        self.receivers.frames_held() + self.signals.iter().filter(has_frame).count()
    }

    fn stall(&self, topology: &Topology) -> Option<String> {
        if self.maintenance.is_some() || self.has_guests || self.held > 0 {
            return None;
        }
        let is_stuck = |head: &Head| {
            head.bits.priority > 0 && self.stops.stacked.iter().all(|(_, raised)| *raised != head.bits.priority)
        };
        let mut tokens = self.heads.iter().filter(|head| head.frame.is_none());
        let what = match tokens.clone().next() {
            None => format!("lost its token at {}", self.last_loss?),
            Some(token) if tokens.all(is_stuck) => {
                format!("lost the station that would lower its token from priority {}", token.bits.priority)
            }
            Some(_) => return None,
        };
        let name = &topology.network(self.path.station(0)).name;
        Some(format!("{name} has stalled: it {what}, and has no `maintenance` to recover"))
    }
}
