//! One source for all of a model's senders whose gaps are exponential, Pareto or uniform.
//!
//! Each draws from the streams that it would have as a [`Source`](super::source::Source) of its own, so its
//! frames are the same. But they are drawn ahead and sent in order, dozens at a time: a frame needs
//! no timer, and the scheduler has nothing to sort.

use super::arrivals::Arrivals;
use super::laws::{Draws, Laws};
use super::outlet::{NewFrame, Outlet};
use crate::kernel::{CACHED_PROCESSES, SERIES_SLOTS, prefetch};
use crate::model::StationId;
use crate::net::actor::{Actor, Inspect, View};
use crate::net::message::{Context, Message, Sink, phase};

/// Picoseconds. With gaps that vary by less, ties would be common.
const LEAST_SPREAD: f64 = 1000.0;

#[derive(Clone, Default)]
pub(crate) struct Merged {
    arrivals: Arrivals,
    senders: Vec<Sender>,
}

#[derive(Clone)]
struct Sender {
    outlet: Outlet,
    work: Draws,
    work_is_time: bool,
}

impl Merged {
    /// Takes the traffic's `nth` sender on, or gives its outlet back if it needs a source of its
    /// own. So it does where arrivals often tie, since their order then comes from their timers.
    pub(crate) fn adopt(&mut self, laws: &Laws, nth: usize, outlet: Outlet) -> Option<Outlet> {
        if laws.tick.is_some() || laws.traffic.batch.is_some() || laws.work_ends() {
            return Some(outlet);
        }
        let Some(gaps) = laws.gaps(nth, &outlet) else { return Some(outlet) };
        let Some(usual_gap) = gaps.law().usual_if_spread(LEAST_SPREAD) else {
            return Some(outlet);
        };
        self.arrivals.add_sender(laws.traffic, gaps, usual_gap);
        self.senders.push(Sender { work: laws.work(&outlet), work_is_time: laws.work_is_time(), outlet });
        None
    }

    pub(crate) fn has_senders(&self) -> bool {
        !self.senders.is_empty()
    }

    /// The traffic and the sender whose frame has overflowed the clock.
    pub(crate) fn overflowed(&self) -> Option<(u32, StationId)> {
        let outlet = &self.senders[self.arrivals.beyond_the_clock()?.1].outlet;
        Some((outlet.traffic(), outlet.station()))
    }
}

impl Actor for Merged {
    /// Sends the next frames, and after them a timer to go on.
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        if !matches!(message, Message::Start | Message::Timer(_)) {
            return cx.unexpected(message, "a source");
        }
        let (due, following) = self.arrivals.take(SERIES_SLOTS - 1);
        let mut to_fetch = if self.senders.len() > CACHED_PROCESSES { following } else { &[] }.iter();
        for arrival in due {
            if let Some(later) = to_fetch.next() {
                prefetch(&self.senders[later.sender()]);
            }
            let Sender { outlet, work, work_is_time } = &mut self.senders[arrival.sender()];
            if let Some(new) = work.next(|work| NewFrame::of_work(work, *work_is_time)) {
                outlet.send_ahead(arrival.time(), new, cx);
            }
        }
        // The scheduler refuses a time beyond the clock, and so reports the overflow.
        if let Some(time) = due.last().map(|last| last.time()).or_else(|| Some(self.arrivals.beyond_the_clock()?.0)) {
            cx.send_in_series(cx.me(), time, phase::ARRIVE, Message::Timer(0));
        }
    }
}

impl Inspect for Merged {
    fn state(&self, _: &View) -> Vec<String> {
        vec![
            format!("senders, of all its traffics: {}", self.senders.len()),
            "their next frames are pending at the stations".to_owned(),
        ]
    }

    fn meaning(&self, _: &Message, _: &crate::model::Topology) -> String {
        "draws its next frames".to_owned()
    }
}
