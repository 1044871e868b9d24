//! Servers that share one queue.

use super::keys::Parameters;
use crate::kernel::{Duration, Stream, seldom};
use crate::methods::method;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::net::actor::{Actor, Inspect, View};
use crate::net::admission::{Admission, Fill};
use crate::net::emit::emit;
use crate::net::fault::strike::{Change, Strike};
use crate::net::frame::Frame;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::sampler::Sampler;
use crate::net::segment::Segment;
use crate::net::transmit_queue::TransmitQueue;
use crate::records::{DropReason, Event};

/// A queue network. The frames in service travel in its timers.
#[derive(Clone)]
pub(crate) struct Servers {
    segment: Segment,
    queue: TransmitQueue,
    station: StationId,
    /// Its one station and its ports each have their own limit on the shared queue.
    admission: Admission,
    ports: Vec<(Admission, Fill)>,
    /// The frames of all ports. The rest are the station's.
    forwarded: Fill,
    ports_off: Vec<StationId>,
    servers: usize,
    busy: usize,
    tick: Option<Duration>,
    observer: Option<(Sampler, Stream)>,
    own_service: Option<Box<OwnService>>,
}

/// The times that a queue draws in place of the frames' own.
#[derive(Clone)]
struct OwnService {
    times: Sampler,
    random: Stream,
    network: String,
}

impl OwnService {
    /// The frame keeps its own time, for a later queue that draws none.
    #[inline(never)]
    fn serve(&mut self, frame: Box<Frame>, tick: Option<Duration>, cx: &mut Context<impl Sink>) {
        let Some(time) = self.times.draw(&mut self.random, Duration::from_ps) else {
            let (queue, number) = (&self.network, frame.number);
            return cx.fail(format!(
                "the `service_time` of `{queue}` has none left for frame {number}; lengthen its sequence"
            ));
        };
        frame.emit_start_as(None, time, cx);
        cx.set_timer((cx.now() + time).on_tick(tick), phase::END, Message::Served(frame));
    }
}

impl Actor for Servers {
    #[inline]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Offer(frame) => self.arrive(frame, cx),
            Message::Served(frame) => self.depart(frame, cx),
            Message::Timer(_) if self.observer.is_some() => self.observe(cx),
            Message::Start => self.plan_observation(cx),
            Message::Strike(strike) if let Strike::Station(change) = *strike => self.switch(&change, cx),
            message => cx.unexpected(message, "a queue"),
        }
    }
}

impl Servers {
    /// `admission` gives that of its one station, or of a port; and `stream` a random stream for a purpose.
    pub(super) fn new(
        network: &Network,
        parameters: &Parameters,
        segment: Segment,
        admission: impl Fn(StationId) -> Admission,
        tick: Option<Duration>,
        stream: impl Fn(&str) -> Stream,
    ) -> Self {
        let own_service =
            |law| OwnService { times: Sampler::new(law), random: stream("service"), network: network.name.clone() };
        Self {
            segment,
            queue: TransmitQueue::new(network.discipline, false),
            station: network.first_station,
            admission: admission(network.first_station),
            ports: network.members().skip(1).map(|port| (admission(port), Fill::default())).collect(),
            forwarded: Fill::default(),
            ports_off: Vec::new(),
            servers: parameters.servers as usize,
            busy: 0,
            tick,
            observer: parameters
                .observer_rate
                .map(|rate| (Sampler::Exponential { mean: 1e12 / rate }, stream("observer"))),
            own_service: method::service_time(network).map(own_service).map(Box::new),
        }
    }

    fn arrive(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let must_wait = self.busy == self.servers;
        let admitted = if frame.is_forwarded() {
            self.admit_at_port(frame, must_wait, cx)
        } else {
            let fill = || Fill {
                held: self.busy + self.queue.len() - self.forwarded.held + 1,
                waiting: self.queue.len() - self.forwarded.waiting + usize::from(must_wait),
            };
            self.admission.admit(frame, fill, &self.segment, cx)
        };
        let Some(frame) = admitted else { return };
        if must_wait {
            self.queue.push(frame);
        } else {
            self.busy += 1;
            self.serve(frame, cx);
        }
    }

    fn admit_at_port(&mut self, frame: Box<Frame>, must_wait: bool, cx: &mut Context<impl Sink>) -> Option<Box<Frame>> {
        let count_in = |fill: &mut Fill| {
            fill.held += 1;
            fill.waiting += usize::from(must_wait);
        };
        let (admission, before) = &mut self.ports[self.segment.index(frame.at) - 1];
        let mut fill = *before;
        count_in(&mut fill);
        admission.admit(frame, || fill, &self.segment, cx).inspect(|frame| self.recount(frame, count_in))
    }

    /// Changes the counts of the port that a frame came by, if it came by one.
    fn recount(&mut self, frame: &Frame, change: impl Fn(&mut Fill)) {
        if frame.is_forwarded() {
            change(&mut self.ports[self.segment.index(frame.at) - 1].1);
            change(&mut self.forwarded);
        }
    }

    #[inline(always)]
    fn serve(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        if let Some(own) = &mut self.own_service {
            return own.serve(frame, self.tick, cx);
        }
        frame.emit_start(cx);
        cx.set_timer((cx.now() + frame.fragment.duration).on_tick(self.tick), phase::END, Message::Served(frame));
    }

    fn depart(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit_end(cx);
        if frame.fragment.more {
            self.segment.next_fragment(&mut frame);
            return self.serve(frame, cx);
        }
        let (follower, ended) = (frame.follower(), cx.cause());
        self.recount(&frame, |fill| fill.held -= 1);
        if seldom(frame.may_have_copies()) {
            self.spread(&frame, cx);
        }
        if frame.hop != frame.to && self.ports_off.contains(&frame.hop) {
            let port = frame.hop;
            frame.end(port, Event::dropped(DropReason::Off), cx);
        } else {
            self.segment.hand_over(frame, cx);
        }
        cx.set_cause(ended);
        // Ports have no sources, but their frames free a server for those of the queue's own station.
        self.admission.finished(follower, cx);
        self.serve_next(cx);
    }

    /// The learning ports get their copies at once.
    #[inline(never)]
    fn spread(&self, frame: &Frame, cx: &mut Context<impl Sink>) {
        let ended = cx.cause();
        self.segment.spread(frame, cx, |copy, cx| {
            let loss = self.ports_off.contains(&copy.hop).then_some(DropReason::Off);
            self.segment.overhear(copy, loss, cx);
            cx.set_cause(ended);
        });
    }

    /// A server has come free.
    #[inline(always)]
    fn serve_next(&mut self, cx: &mut Context<impl Sink>) {
        match self.queue.pop() {
            Some(next) => {
                self.recount(&next, |fill| fill.waiting -= 1);
                self.serve(next, cx);
            }
            None => self.busy -= 1,
        }
    }

    /// Its own station's going off stops the servers. A port's takes only the frames that came by it.
    #[cold]
    fn switch(&mut self, change: &Change, cx: &mut Context<impl Sink>) {
        let (station, is_own) = (change.station, change.station == self.station);
        let ports = (1..).zip(&mut self.ports).filter(|(index, _)| is_own || self.segment.station(*index) == station);
        ports.for_each(|(_, (admission, _))| admission.switch(change, cx));
        if is_own {
            self.admission.switch(change, cx);
        }
        self.ports_off.retain(|port| *port != station);
        if !change.after.is_off {
            return;
        }
        self.ports_off.push(station);
        let is_lost = |frame: &Frame| is_own || frame.at == station;
        let served = cx.withdraw(|message| matches!(message, Message::Served(frame) if is_lost(frame)));
        let freed = served.len();
        for message in served {
            let Message::Served(frame) = message else { continue };
            frame.emit(Event::Abort, cx);
            self.recount(&frame, |fill| fill.held -= 1);
            self.admission.drop_as_off(frame, cx);
        }
        for frame in self.queue.extract(is_lost) {
            self.recount(&frame, |fill| (fill.held, fill.waiting) = (fill.held - 1, fill.waiting - 1));
            self.admission.drop_as_off(frame, cx);
        }
        (0..freed).for_each(|_| self.serve_next(cx));
    }

    #[cold]
    fn observe(&mut self, cx: &mut Context<impl Sink>) {
        emit(self.station, Event::Observe { in_system: (self.busy + self.queue.len()) as u64 }, cx);
        cx.set_cause(None);
        self.plan_observation(cx);
    }

    #[cold]
    fn plan_observation(&mut self, cx: &mut Context<impl Sink>) {
        if let Some(gap) = self.observer.as_mut().and_then(|(gaps, random)| gaps.draw(random, Duration::from_ps)) {
            cx.set_timer(cx.now() + gap, phase::OBSERVE, Message::Timer(0));
        }
    }
}

impl Inspect for Servers {
    fn meaning(&self, _: &Message, _: &Topology) -> String {
        "the observer looks".to_owned()
    }

    fn is_routine(&self, message: &Message) -> bool {
        matches!(message, Message::Timer(_))
    }

    fn frames_held(&self) -> usize {
        self.queue.len()
    }

    fn state(&self, _: &View) -> Vec<String> {
        vec![format!("servers busy: {} of {}", self.busy, self.servers), self.queue.describe()]
    }
}
