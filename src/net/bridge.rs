//! A store-and-forward bridge. Its queues are its two ports, which are ordinary station processes.

use super::actor::{Actor, Inspect, View};
use super::message::{Context, Message, Sink, phase};
use crate::kernel::{Duration, ProcessId};
use crate::model::{StationId, spec};

#[derive(Clone)]
pub(crate) struct Bridge {
    ports: [(StationId, ProcessId); 2],
    delay: Duration,
    priority: Option<u8>,
    tick: Option<Duration>,
    passed: u64,
}

impl Bridge {
    pub(crate) fn new(bridge: &spec::Bridge, stations: &[ProcessId], tick: Option<Duration>) -> Self {
        let ports = bridge.ports.map(|port| (port, stations[port.index()]));
        Self { ports, delay: bridge.delay, priority: bridge.priority, tick, passed: 0 }
    }
}

impl Actor for Bridge {
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        let Message::Cross(mut frame) = message else { return cx.unexpected(message, "a bridge") };
        let (at, far_port) = self.ports[usize::from(frame.hop == self.ports[0].0)];
        let priority = self.priority.unwrap_or(frame.priority);
        (frame.at, frame.priority, frame.followed) = (at, priority, false);
        self.passed += 1;
        cx.send(far_port, (cx.now() + self.delay).on_tick(self.tick), phase::ARRIVE, Message::Offer(frame));
    }
}

impl Inspect for Bridge {
    fn state(&self, view: &View) -> Vec<String> {
        let [one, other] = self.ports.map(|(port, _)| view.topology.station_name(port));
        vec![format!("ports {one} and {other}, delay {}", self.delay), format!("frames passed on: {}", self.passed)]
    }
}
