//! A gateway's one processor, which takes frames from all ports in the order in which they came.

use std::collections::VecDeque;

use crate::kernel::{Duration, Stream};
use crate::model::bridge::Gateway;
use crate::net::emit::emit_seldom;
use crate::net::frame::Frame;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::sampler::Sampler;
use crate::records::{DropReason, Event};

/// The frame that it works on travels in its timer.
#[derive(Clone)]
pub(super) struct Processor {
    times: Sampler,
    random: Stream,
    places: u64,
    tick: Option<Duration>,
    pub is_busy: bool,
    pub waiting: VecDeque<Box<Frame>>,
}

impl Processor {
    pub fn new(gateway: &Gateway, random: Stream, tick: Option<Duration>) -> Self {
        let (times, places) = (Sampler::new(&gateway.processing), gateway.buffer.unwrap_or(u64::MAX));
        Self { times, random, places, tick, is_busy: false, waiting: VecDeque::new() }
    }

    pub fn admit(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        if !self.is_busy {
            self.start(frame, cx);
        } else if (self.waiting.len() as u64) < self.places {
            self.waiting.push_back(frame);
        } else {
            let port = frame.hop;
            frame.end(port, Event::dropped(DropReason::Buffer), cx);
        }
    }

    /// It is done with a frame.
    pub fn go_on(&mut self, cx: &mut Context<impl Sink>) {
        self.is_busy = false;
        self.waiting.pop_front().into_iter().for_each(|frame| self.start(frame, cx));
    }

    fn start(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let drawn = self.times.draw(&mut self.random, Duration::from_ps).expect("a sequence is refused");
        let end = (cx.now() + drawn).on_tick(self.tick);
        emit_seldom(frame.number, frame.hop, Event::Process { service: end - cx.now() }, cx);
        cx.set_timer(end, phase::END, Message::Served(frame));
        self.is_busy = true;
    }
}
