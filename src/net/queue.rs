//! Servers that share one waiting room.

use super::frame::{self, Frame};
use super::intake::{Fill, Intake};
use super::message::phase;
use super::room::Room;
use super::segment::Segment;
use super::{Context, Event, Message, Sampler, Sink};
use crate::kernel::{Duration, Stream};
use crate::model::StationId;
use crate::model::spec::{self, Network};

/// A queue network. The frames in service travel in its timers.
#[derive(Clone)]
pub(crate) struct Queue {
    segment: Segment,
    room: Room,
    /// Its one station, then its ports. Each has its own limit on the shared room.
    doors: Vec<Door>,
    servers: usize,
    busy: usize,
    tick: Option<Duration>,
    observer: Option<(Sampler, Stream)>,
    station: StationId,
}

#[derive(Clone)]
struct Door {
    intake: Intake,
    held: usize,
    waiting: usize,
}

impl Queue {
    pub(super) fn new(
        (network, queue): (&Network, &spec::Queue),
        segment: Segment,
        intakes: impl Iterator<Item = Intake>,
        tick: Option<Duration>,
        observations: Stream,
    ) -> Self {
        Self {
            segment,
            room: Room::new(network.discipline, false),
            doors: intakes.map(|intake| Door { intake, held: 0, waiting: 0 }).collect(),
            servers: queue.servers as usize,
            busy: 0,
            tick,
            observer: queue.observer_rate.map(|rate| (Sampler::Exponential { mean: 1e12 / rate }, observations)),
            station: network.first_station,
        }
    }

    #[inline]
    pub(super) fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Offer(frame) => self.arrive(frame, cx),
            Message::Served(frame) => self.depart(frame, cx),
            Message::Timer(_) => self.observe(cx),
            _ => self.plan_observation(cx),
        }
    }

    #[inline(always)]
    fn arrive(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let must_wait = self.busy == self.servers;
        let door = &mut self.doors[self.segment.index(frame.at)];
        let fill = Fill { held: door.held + 1, waiting: door.waiting + usize::from(must_wait) };
        let Some(frame) = door.intake.admit(frame, fill, &self.segment, cx) else { return };
        (door.held, door.waiting) = (fill.held, fill.waiting);
        if must_wait {
            self.room.push(frame);
        } else {
            self.busy += 1;
            self.serve(frame, cx);
        }
    }

    #[inline(always)]
    fn serve(&self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit_start(cx);
        cx.set_timer((cx.now() + frame.piece.duration).on_tick(self.tick), phase::END, Message::Served(frame));
    }

    #[inline(always)]
    fn depart(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit_end(cx);
        if frame.piece.more {
            self.segment.next_piece(&mut frame);
            return self.serve(frame, cx);
        }
        let (door, follower, ended) = (self.segment.index(frame.at), frame.follower(), cx.cause());
        self.segment.hand_over(frame, cx);
        cx.set_cause(ended);
        self.doors[door].held -= 1;
        // Ports have no sources, but their frames free a server for those of the queue's own station.
        self.doors[0].intake.finished(follower, cx);
        match self.room.pop() {
            Some(next) => {
                self.doors[self.segment.index(next.at)].waiting -= 1;
                self.serve(next, cx);
            }
            None => self.busy -= 1,
        }
    }

    fn observe(&mut self, cx: &mut Context<impl Sink>) {
        frame::emit(self.station, Event::Observe { in_system: (self.busy + self.room.len()) as u64 }, cx);
        cx.set_cause(None);
        self.plan_observation(cx);
    }

    fn plan_observation(&mut self, cx: &mut Context<impl Sink>) {
        if let Some(gap) = self.observer.as_mut().and_then(|(gaps, random)| gaps.draw(random)) {
            cx.set_timer(cx.now() + Duration::from_ps(gap), phase::OBSERVE, Message::Timer(0));
        }
    }

    pub(super) fn frames_held(&self) -> usize {
        self.room.len()
    }

    pub(super) fn describe(&self) -> Vec<String> {
        vec![format!("servers busy: {} of {}", self.busy, self.servers), self.room.describe()]
    }
}
