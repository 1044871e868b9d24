//! Ring/Bus priorities: a higher priority replaces a passing header with its own.

use std::collections::VecDeque;

use super::messages::{Header, ToStation, ToToken};
use super::travel::{RingState, Traveller};
use crate::net::medium::ring::Position;
use crate::net::message::{Context, Sink, phase};

#[derive(Clone, Default)]
pub(super) struct Preemption {
    /// The one header under way.
    header: Option<(Header, Traveller)>,
    /// The stations that await a header, in the order in which it will reach them. Its own sender
    /// is the last; the others have been pre-empted and do not know it yet.
    senders: VecDeque<Position>,
}

impl Preemption {
    pub fn header_leaves(&mut self, header: Header, state: &RingState, cx: &mut Context<impl Sink>) {
        self.senders.push_back(header.from);
        self.go_on(header, header.from, state, cx);
    }

    pub fn waiting(&mut self, at: Position, top: u8, state: &RingState, cx: &mut Context<impl Sink>) {
        if let Some((header, traveller)) = &mut self.header
            && top > header.priority
        {
            aim(traveller, at, state, cx);
        }
    }

    pub fn header_passes(&mut self, at: Position, state: &mut RingState, cx: &mut Context<impl Sink>) {
        let Some((header, _)) = self.header.take() else {
            return cx.unexpected(ToToken::HeaderPasses { header: 0, at }, "without a header");
        };
        let station = state.ring.address(at);
        let mut tell = |message| station.send_now(phase::HEADER, message, cx);
        if self.senders.pop_front_if(|sender| *sender == at).is_some() {
            let unchanged = self.senders.is_empty();
            let was_delayed = state.delayed.set(at, !unchanged);
            if unchanged {
                tell(ToStation::HeaderBack { delayed: state.delayed.between(at, header.to), was_delayed });
                return;
            }
            tell(ToStation::Preempted);
        }
        if state.demand.top(at) > Some(header.priority) {
            tell(ToStation::Preempt { with: state.ring.path.station(header.from) });
        } else {
            self.go_on(header, at, state, cx);
        }
    }

    fn go_on(&mut self, header: Header, from: Position, state: &RingState, cx: &mut Context<impl Sink>) {
        let mut traveller = state.leave(from, cx.now());
        let rival = state.demand.first_from(traveller.next, usize::from(header.priority) + 1);
        if let Some(at) = state.nearer(&traveller, rival, self.senders.front().copied()) {
            aim(&mut traveller, at, state, cx);
        }
        self.header = Some((header, traveller));
    }

    pub fn describe(&self, state: &RingState, name: impl Fn(Position) -> String) -> Vec<String> {
        let header = self.header.iter().map(|(header @ Header { priority, from, .. }, _)| {
            format!("header under way: {}, priority {priority}, from {}", header.name(), name(*from))
        });
        header.chain([format!("stations in delayed mode: {}", state.delayed.count)]).collect()
    }
}

fn aim(traveller: &mut Traveller, at: Position, state: &RingState, cx: &mut Context<impl Sink>) {
    let stop = state.stop(traveller, at, cx.now());
    let passes = ToToken::HeaderPasses { header: 0, at }.into();
    traveller.plan(&stop, cx.me(), phase::HEADER, passes, cx);
}
