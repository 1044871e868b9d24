//! One sender's generated traffic.

use super::laws::{Draws, Laws};
use super::outlet::{NewFrame, Outlet};
use crate::kernel::{Duration, Time};
use crate::model::limits::FRAMES_IN_FLIGHT;
use crate::net::actor::{Actor, Inspect, View};
use crate::net::message::{Context, Message, Sink};

#[derive(Clone)]
pub(crate) struct Source {
    outlet: Outlet,
    /// `None` for a saturated sender.
    gaps: Option<Draws>,
    work: Draws,
    work_is_time: bool,
    batch: Option<Box<Draws>>,
    /// The true time of the latest arrival that was planned, which ticks do not round.
    due: Time,
    stop: Option<Time>,
    tick: Option<Duration>,
    generated: u64,
    count: u64,
}

impl Source {
    /// The source at the traffic's `nth` sender.
    pub(crate) fn new(laws: &Laws, nth: usize, outlet: Outlet) -> Self {
        Self {
            gaps: laws.gaps(nth, &outlet),
            work: laws.work(&outlet),
            work_is_time: laws.work_is_time(),
            batch: laws.batches(&outlet).map(Box::new),
            due: laws.traffic.start,
            stop: laws.traffic.stop,
            tick: laws.tick,
            generated: 0,
            count: laws.traffic.count.unwrap_or(u64::MAX),
            outlet,
        }
    }

    fn send_batch(&mut self, cx: &mut Context<impl Sink>) {
        let batch = self.batch.as_mut().and_then(|batch| batch.next(|frames| frames)).unwrap_or(1);
        let frames = batch.min((self.count - self.generated).into()) as u64;
        if frames > FRAMES_IN_FLIGHT {
            return cx.fail(format!("a batch of {frames} frames is over the limit of {FRAMES_IN_FLIGHT} in flight"));
        }
        for _ in 0..frames {
            let Some(new) = self.next_frame() else { return };
            self.outlet.send(new, cx);
        }
    }

    fn next_frame(&mut self) -> Option<NewFrame> {
        let Some(new) = self.work.next(|work| NewFrame::of_work(work, self.work_is_time)) else {
            self.count = self.generated;
            return None;
        };
        self.generated += 1;
        Some(NewFrame { followed: self.gaps.is_none(), ..new })
    }

    fn plan_next(&mut self, cx: &mut Context<impl Sink>) {
        if let Some(gap) = self.gaps.as_mut().and_then(|gaps| gaps.next(Duration::from_ps)) {
            self.due += gap;
            self.wake(cx);
        }
    }

    fn wake(&self, cx: &mut Context<impl Sink>) {
        if self.generated < self.count && self.stop.is_none_or(|stop| self.due < stop) {
            self.outlet.wake_at(self.due.on_tick(self.tick), 0, cx);
        }
    }
}

impl Actor for Source {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Start if self.gaps.is_none() => return self.wake(cx),
            Message::Start => {}
            Message::Finished if self.gaps.is_some() => {
                return cx.unexpected(message, "a source that follows no frame");
            }
            Message::Finished if self.stop.is_some_and(|stop| cx.now() >= stop) => return,
            Message::Timer(_) if self.batch.is_none() => {
                let Some(new) = self.next_frame() else { return };
                // The timer goes in first, so that the scheduler need not move the frame's message.
                self.plan_next(cx);
                return self.outlet.send(new, cx);
            }
            Message::Timer(_) | Message::Finished => self.send_batch(cx),
            message => return cx.unexpected(message, "a source"),
        }
        self.plan_next(cx);
    }
}

impl Inspect for Source {
    fn state(&self, _: &View) -> Vec<String> {
        let pace = if self.gaps.is_none() { ", saturated" } else { "" };
        vec![format!("frames generated: {}{pace}", self.generated)]
    }

    fn meaning(&self, _: &Message, _: &crate::model::Topology) -> String {
        "its next frame is due".to_owned()
    }
}
