//! The requests and replies of one traffic. This process lies between its sources and their stations.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::outlet::NewFrame;
use crate::kernel::{ProcessId, Seeds, Stream, Time, Timer};
use crate::model::limits::FRAMES_IN_FLIGHT;
use crate::model::spec::Replies;
use crate::model::{StationId, Topology};
use crate::net::actor::{Actor, Inspect, View};
use crate::net::emit::emit;
use crate::net::frame::{Exchange, Fragment, Frame};
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::sampler::Sampler;
use crate::records::Event;
use crate::records::words::counted;

#[derive(Clone)]
pub(crate) struct Exchanges {
    topology: Arc<Topology>,
    traffic: u32,
    replies: Replies,
    /// By station: its process.
    stations: Arc<[ProcessId]>,
    seeds: Seeds,
    sizes: Sampler,
    /// Of each station that has replied: the stream of its sizes.
    servers: FxHashMap<StationId, Stream>,
    clients: FxHashMap<StationId, Client>,
    /// By number: the requests that have been sent, and neither answered nor given up.
    open: FxHashMap<u64, Open>,
    made: u64,
    /// In all backlogs.
    waiting: u64,
}

#[derive(Clone, Default)]
struct Client {
    open: u64,
    /// The requests that wait for room in the window.
    backlog: VecDeque<Frame>,
}

#[derive(Clone)]
struct Open {
    frame: Frame,
    first_sent: Time,
    attempts: u32,
    timeout: Timer,
}

impl Exchanges {
    pub fn new(
        topology: &Arc<Topology>,
        traffic: u32,
        replies: &Replies,
        stations: &Arc<[ProcessId]>,
        seeds: Seeds,
    ) -> Self {
        let (servers, clients, open, made, waiting) = Default::default();
        let (topology, stations, sizes) = (Arc::clone(topology), Arc::clone(stations), Sampler::new(&replies.size));
        Self {
            topology,
            traffic,
            replies: replies.clone(),
            stations,
            seeds,
            sizes,
            servers,
            clients,
            open,
            made,
            waiting,
        }
    }

    fn request(&mut self, mut frame: Frame, cx: &mut Context<impl Sink>) {
        let (Frame { traffic, bits, priority, from, to, .. }, request) = (frame, self.made);
        if bits == 0 {
            return cx.fail("a reply answers a frame that has a size, but the file gives service times");
        }
        if self.waiting >= FRAMES_IN_FLIGHT {
            let advice = if self.replies.timeout.is_some() {
                "lower the load, or widen the `window`"
            } else {
                "lower the load, or set a `timeout` for lost frames"
            };
            return cx.fail(format!(
                "over {FRAMES_IN_FLIGHT} requests wait for room in the window, which is the limit; {advice}"
            ));
        }
        emit(from, Event::Request { traffic, bits, priority, to, request }, cx);
        frame.exchange = Some(Exchange::new(request, priority));
        (self.made, self.waiting) = (request + 1, self.waiting + 1);
        self.clients.entry(from).or_default().backlog.push_back(frame);
        self.fill_window(from, cx);
    }

    fn fill_window(&mut self, station: StationId, cx: &mut Context<impl Sink>) {
        let client = self.clients.entry(station).or_default();
        let has_room = self.replies.window.is_none_or(|window| client.open < window);
        if let Some(frame) = client.backlog.pop_front_if(|_| has_room) {
            (client.open, self.waiting) = (client.open + 1, self.waiting - 1);
            self.send(Open { frame, first_sent: cx.now(), attempts: 0, timeout: Timer::default() }, cx);
        }
    }

    fn send(&mut self, mut open: Open, cx: &mut Context<impl Sink>) {
        let request = open.frame.exchange.map_or(0, Exchange::request);
        self.offer(open.frame, cx.now(), cx);
        // Its source waits for the first copy alone.
        (open.frame.followed, open.attempts) = (false, open.attempts.saturating_add(1));
        if let Some(timeout) = self.replies.timeout {
            open.timeout = cx.set_timer(self.on_tick(cx.now() + timeout), phase::ARRIVE, Message::Timer(request));
        }
        self.open.insert(request, open);
    }

    fn offer(&self, frame: Frame, time: Time, cx: &mut Context<impl Sink>) {
        let (station, frame) = (self.stations[frame.from.index()], frame.boxed(cx));
        cx.send(station, self.on_tick(time), phase::ARRIVE, Message::Offer(frame));
    }

    fn on_tick(&self, time: Time) -> Time {
        time.on_tick(self.topology.model().run.tick)
    }

    fn reply(&mut self, request: &Frame, exchange: Exchange, cx: &mut Context<impl Sink>) {
        let (from, to, topology) = (request.to, request.from, &self.topology);
        let name = || format!("{}/{}/reply", topology.traffic_name(self.traffic), topology.station_name(from));
        let random = self.servers.entry(from).or_insert_with(|| self.seeds.stream(&name()));
        let bits =
            self.sizes.draw(random, |bits| NewFrame::of_work(bits, false).bits).expect("only a sequence runs out");
        let (priority, exchange, fragment) = (exchange.priority(), Some(exchange.reply()), Fragment::default());
        let frame = Frame {
            bits,
            from,
            to,
            at: from,
            hop: to,
            priority,
            exchange,
            fragment,
            followed: false,
            bytes: None,
            ..*request
        };
        self.offer(frame, cx.now() + self.replies.delay, cx);
    }

    fn answer(&mut self, request: u64, cx: &mut Context<impl Sink>) {
        let Some(Open { frame, first_sent, timeout, .. }) = self.open.remove(&request) else { return };
        cx.cancel(timeout);
        emit(frame.from, Event::Answer { traffic: self.traffic, request, round_trip: cx.now() - first_sent }, cx);
        self.close(frame.from, cx);
    }

    fn time_out(&mut self, request: u64, cx: &mut Context<impl Sink>) {
        let Some(open) = self.open.remove(&request) else { return cx.unexpected(request, "without that request") };
        let more = self.replies.retries.is_none_or(|retries| u64::from(open.attempts) <= retries);
        emit(open.frame.from, Event::Timeout { traffic: self.traffic, attempt: open.attempts, more, request }, cx);
        if more { self.send(open, cx) } else { self.close(open.frame.from, cx) }
    }

    fn close(&mut self, station: StationId, cx: &mut Context<impl Sink>) {
        self.clients.entry(station).or_default().open -= 1;
        self.fill_window(station, cx);
    }
}

impl Exchanges {
    /// For a run that has drained: the requests that it has left, as a sentence, if there are any.
    pub fn unanswered(&self) -> Option<String> {
        let (name, left) = (self.topology.traffic_name(self.traffic), self.open.len() as u64 + self.waiting);
        (left > 0).then(|| {
            format!(
                "traffic {name} ends with {} that will never be answered; set a `timeout`",
                counted(left, "request")
            )
        })
    }
}

impl Actor for Exchanges {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Offer(frame) => {
                self.request(*frame, cx);
                frame.recycle(cx);
            }
            Message::Delivered(frame) if let Some(exchange) = frame.exchange => {
                if exchange.is_reply() {
                    self.answer(exchange.request(), cx)
                } else {
                    self.reply(&frame, exchange, cx)
                }
                frame.recycle(cx);
            }
            Message::Timer(request) => self.time_out(request, cx),
            message => cx.unexpected(message, "a traffic's requests"),
        }
    }
}

impl Inspect for Exchanges {
    fn state(&self, _: &View) -> Vec<String> {
        vec![format!(
            "requests made: {}; unanswered: {}; waiting for the window: {}",
            self.made,
            self.open.len(),
            self.waiting
        )]
    }

    fn meaning(&self, message: &Message, _: &Topology) -> String {
        if let Message::Timer(request) = message {
            format!("request {request} times out")
        } else {
            format!("{message:?}")
        }
    }
}
