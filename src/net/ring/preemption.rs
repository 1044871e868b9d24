//! Ring/Bus priorities: a higher priority replaces a passing header with its own.

use std::collections::VecDeque;

use super::course::{Course, Traveller};
use super::{Header, Position, Signal};
use crate::net::message::phase;
use crate::net::{Context, Message, Sink};

#[derive(Clone, Default)]
pub(super) struct Preemption {
    /// The one header under way.
    header: Option<(Header, Traveller)>,
    /// The stations that await a header, in the order in which it will reach them. Its own sender
    /// is the last; the others have been pre-empted and do not know it yet.
    senders: VecDeque<Position>,
}

impl Preemption {
    pub fn header_leaves(&mut self, header: Header, course: &Course, cx: &mut Context<impl Sink>) {
        self.senders.push_back(header.from);
        self.go_on(header, header.from, course, cx);
    }

    pub fn waiting(&mut self, at: Position, top: u8, course: &Course, cx: &mut Context<impl Sink>) {
        if let Some((header, traveller)) = &mut self.header
            && top > header.priority
        {
            aim(traveller, at, course, cx);
        }
    }

    pub fn header_passes(&mut self, at: Position, course: &mut Course, cx: &mut Context<impl Sink>) {
        let Some((header, _)) = self.header.take() else { return };
        let station = course.ring.process(at);
        let mut tell = |signal| cx.send_now(station, phase::HEADER, Message::Ring(signal));
        if self.senders.pop_front_if(|sender| *sender == at).is_some() {
            let unchanged = self.senders.is_empty();
            let was_delayed = course.delayed.set(at, !unchanged);
            if unchanged {
                tell(Signal::HeaderBack { delayed: course.delayed.between(at, header.to), was_delayed });
                return;
            }
            tell(Signal::Preempted);
        }
        if course.demand.top(at) > Some(header.priority) {
            tell(Signal::Preempt { with: course.ring.station(header.from) });
        } else {
            self.go_on(header, at, course, cx);
        }
    }

    fn go_on(&mut self, header: Header, from: Position, course: &Course, cx: &mut Context<impl Sink>) {
        let mut traveller = course.leave(from, cx.now());
        let rival = course.demand.first_from(traveller.next, usize::from(header.priority) + 1);
        if let Some(at) = course.nearer(&traveller, rival, self.senders.front().copied()) {
            aim(&mut traveller, at, course, cx);
        }
        self.header = Some((header, traveller));
    }

    pub fn describe(&self, course: &Course, name: impl Fn(Position) -> String) -> Vec<String> {
        let header = self.header.iter().map(|(Header { frame, priority, from, .. }, _)| {
            format!("header under way: frame {frame}, priority {priority}, from {}", name(*from))
        });
        header.chain([format!("stations in delayed mode: {}", course.delayed.count)]).collect()
    }
}

fn aim(traveller: &mut Traveller, at: Position, course: &Course, cx: &mut Context<impl Sink>) {
    let stop = course.stop(traveller, at, cx.now());
    let passes = Message::HeaderPasses { header: 0, at };
    traveller.plan(&stop, cx, |cx| cx.set_timer(stop.time, phase::HEADER, passes));
}
