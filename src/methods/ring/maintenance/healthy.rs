//! Maintenance on a ring where nothing can go wrong.
//!
//! No timer but TAM and TQP can end there, so all that is left is neighbour notification. The plain token process
//! carries such a ring, at a third of the general ring's cost.

use std::sync::Arc;

use super::frames::MacFrame;
use super::keys::{Maintenance, Timer};
use super::machine::ACTIVE_MONITOR;
use crate::kernel::{self, Duration};
use crate::methods::ring::keys::{Parameters, Release, Service};
use crate::model::contents::{Content, TextId};
use crate::model::{StationId, Topology};
use crate::net::emit::emit;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::site::Site;
use crate::records::Event;

/// Whether a ring with these timers is sure to stay settled.
pub(in crate::methods::ring) fn stays_settled(ring: &Parameters, timers: &Maintenance, site: &Site) -> bool {
    let (network, topology) = (site.network, site.topology);
    let is_struck = |station: &StationId| topology.network_of(*station) == topology.network_of(network.first_station);
    let has_faults = topology.model().faults.iter().any(|fault| fault.stations.iter().any(is_struck));
    let has_logic = network.members().any(|station| site.processes.logic.contains_key(&station));
    // No frame lasts as long as TVX.
    let (frame, latency) = (timers[Timer::Tvx], site.lay_ring().latency());
    let sending = match ring.service {
        Service::Exhaustive | Service::Gated => return false,
        Service::Limited(most) => frame * most,
        Service::Timed(most) => most.max(frame),
    };
    let visit = sending + ring.token + if ring.release == Release::Early { Duration::ZERO } else { latency };
    let rotation = visit * network.station_count().into() + latency;
    let is_timely = rotation < timers[Timer::Tnt] && timers[Timer::Tam] + rotation + frame < timers[Timer::Tsm];
    is_timely && !has_faults && !has_logic && network.bit_errors.is_none() && !timers.is_cold
}

/// One station's part in neighbour notification.
#[derive(Clone)]
pub(in crate::methods::ring) struct Notifier {
    topology: Arc<Topology>,
    id: StationId,
    naun: StationId,
    mac: MacFrame,
    /// TAM for the monitor, and TQP for a standby.
    interval: Duration,
    timer: kernel::Timer,
    /// Its last frame's record, for a token of this priority, and the contents that this refers to.
    last: Option<(u8, Event, [Content; 2])>,
}

impl Notifier {
    pub fn new(topology: &Arc<Topology>, timers: &Maintenance, id: StationId, naun: StationId) -> Self {
        let (mac, timer) = match topology.index_in_network(id) {
            0 => (MacFrame::ActiveMonitorPresent, Timer::Tam),
            _ => (MacFrame::StandbyMonitorPresent, Timer::Tqp),
        };
        Self {
            topology: Arc::clone(topology),
            id,
            naun,
            mac,
            interval: timers[timer],
            timer: Default::default(),
            last: None,
        }
    }

    pub fn is_monitor(&self) -> bool {
        self.mac == MacFrame::ActiveMonitorPresent
    }

    /// The run begins, and this is the monitor.
    pub fn start(&mut self, cx: &mut Context<impl Sink>) {
        emit(
            self.id,
            Event::State { state: TextId(self.topology.contents().add(ACTIVE_MONITOR.as_bytes()).0), role: None },
            cx,
        );
        emit(self.id, Event::Monitor { active: true }, cx);
        self.set_timer(cx);
    }

    /// Its upstream neighbour's frame has reached it.
    pub fn hear(&mut self, cx: &mut Context<impl Sink>) {
        if !self.is_monitor() {
            self.set_timer(cx);
        }
    }

    fn set_timer(&mut self, cx: &mut Context<impl Sink>) {
        cx.set_cause(None);
        self.timer = cx.set_routine(self.timer, cx.now() + self.interval, phase::ARRIVE, Message::Timer(0));
    }

    /// Its timer is due. Gives the priority of the frame that now waits, unless the run has drained.
    pub fn time_out(&mut self, cx: &mut Context<impl Sink>) -> Option<u8> {
        let priority = cx.heeds_routine().then(|| self.mac.priority())?;
        if self.is_monitor() {
            self.set_timer(cx);
        }
        Some(priority)
    }

    pub fn duration(&self) -> Duration {
        self.topology.network(self.id).time_of(self.mac.wire_bits())
    }

    /// Its frame starts, with a token of this priority.
    pub fn record(&mut self, priority: u8, cx: &mut Context<impl Sink>) {
        self.last.take_if(|(last, ..)| *last != priority);
        let (_, event, _) = self.last.get_or_insert_with(|| {
            let (event, contents) = MacFrame::start_of(
                &self.mac.packet(self.id, Some(self.naun), priority, &self.topology),
                &self.topology,
            );
            (priority, event, contents)
        });
        emit(self.id, *event, cx);
    }
}
