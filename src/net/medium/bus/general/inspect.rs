//! A general bus, as the debugger shows it.

use super::bus::GeneralBus;
use crate::kernel::Time;
use crate::model::Topology;
use crate::net::actor::{Inspect, View};
use crate::net::message::Message;

impl Inspect for GeneralBus {
    fn state(&self, view: &View) -> Vec<String> {
        let name = |tap| view.topology.station_name(self.receivers.segment.station(tap));
        let on_cable = self.cable().all().filter(|signal| signal.end + self.cable().span() > view.now);
        let mut lines: Vec<_> = on_cable
            .map(|it| match it.end {
                Time::OPEN_END => format!("jabber of {} from {}", name(it.tap), it.start),
                end => format!(
                    "{} of {} from {} to {end}",
                    it.mark.map_or("signal", |mark| mark.kind),
                    name(it.tap),
                    it.start
                ),
            })
            .collect();
        if lines.is_empty() {
            lines.push("no signal on the cable".to_owned());
        }
        lines.extend(
            self.cable()
                .trains
                .iter()
                .map(|it| format!("{} of {} every {} from {}", it.kind, name(it.tap), it.period, it.first)),
        );
        let waiting: Vec<_> = self.deferring.union(&self.sensing).map(|tap| name(*tap)).collect();
        lines.push(format!("sensing carrier: {}", if waiting.is_empty() { "none".into() } else { waiting.join(", ") }));
        lines
    }

    fn meaning(&self, _: &Message, _: &Topology) -> String {
        "a line signal is due again".to_owned()
    }

    fn frames_held(&self) -> usize {
        self.receivers.frames_held()
    }
}
