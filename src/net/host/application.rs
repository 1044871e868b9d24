//! The process of an application, above any station.

use std::collections::VecDeque;

use crate::kernel::Time;
use crate::model::Topology;
use crate::net::actor::{Actor, Inspect, View};
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::own_messages::own_messages;
use crate::net::traffic::outlet::{NewFrame, Outlet};
use crate::station::Input;
use crate::station::local::{Action, Offer};
use crate::station::runner::Runner;

own_messages! {
    pub(crate) enum ToApplication {
        /// Its own timer: its traffic's `start` has come.
        Begin,
        /// The first of its `news` is due.
        News,
    }
}

#[derive(Clone)]
pub(crate) struct HostedApplication {
    pub runner: Runner,
    outlet: Outlet,
    start: Time,
    has_begun: bool,
    pub news: VecDeque<Input>,
}

impl HostedApplication {
    pub fn new(runner: Runner, outlet: Outlet, start: Time) -> Self {
        Self { runner, outlet, start, has_begun: false, news: VecDeque::new() }
    }
}

impl Actor for HostedApplication {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        let input = match (ToApplication::read(&message), message) {
            (Some(ToApplication::Begin), _) => Some(Input::Start),
            (Some(ToApplication::News), _) => self.news.pop_front().filter(|_| self.has_begun),
            (_, Message::Start) => {
                cx.set_timer(self.start, phase::END, ToApplication::Begin.into());
                None
            }
            (_, Message::Timer(tag)) => Some(self.runner.fire(tag)),
            (_, message) => return cx.unexpected(message, "an application"),
        };
        let Some(input) = input else { return };
        self.has_begun = true;
        let outcome = self.runner.call(input, cx.now());
        self.runner.carry_out(cx, |runner, action, cx| {
            if let Action::Offer(Offer { to, bits, bytes }) = action {
                let (to, bytes) = (to.or(Some(runner.station)), bytes.map(|bytes| runner.bytes(&bytes)));
                self.outlet.send(NewFrame { bits, to, bytes, ..NewFrame::default() }, cx);
            }
        });
        outcome.unwrap_or_else(|why| cx.fail(why));
    }
}

impl Inspect for HostedApplication {
    fn state(&self, _: &View) -> Vec<String> {
        vec![self.runner.describe()]
    }

    fn meaning(&self, message: &Message, _: &Topology) -> String {
        match ToApplication::read(message) {
            Some(ToApplication::Begin) => "begins",
            Some(ToApplication::News) => "hears of a frame",
            None => "its timer is due",
        }
        .to_owned()
    }
}
