//! The rules that hold whatever the access method, for one that is known by its profile alone.
//!
//! When a station sends, and which frame, is the method's affair. But a transmission lasts as long
//! as its bits, takes the medium's time to arrive, and on a bus is garbled exactly if it meets another.

use rustc_hash::FxHashMap;

use super::bus::Cable;
use super::invariants::Invariants;
use super::ring::Geometry;
use super::state::{RunState, report, require};
use super::tracked::Stage;
use crate::kernel::Time;
use crate::model::profile::Medium;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::{Effect, Event, Record};

#[derive(Clone)]
pub struct General {
    way: Way,
    /// Whether a frame keeps its place in service between its transmissions.
    stays_in_service: bool,
    /// By frame.
    sending: FxHashMap<u64, Sending>,
}

#[derive(Clone)]
enum Way {
    Servers(u32),
    Bus(Box<Cable>),
    Ring(Geometry),
}

#[derive(Clone, Copy)]
struct Sending {
    ends: Time,
    /// Whether its last bit has left, though it does not count as sent yet.
    has_left: bool,
}

impl General {
    pub fn new(topology: &Topology, network: &Network) -> Self {
        let way = match &network.profile.medium {
            Medium::Servers { servers, .. } => Way::Servers(*servers),
            Medium::Bus => Way::Bus(Box::new(Cable::new(topology, network))),
            Medium::Ring(ring) => {
                let extra = ring.extra_delays.iter().map(|extra| (extra.station, extra.delay));
                Way::Ring(Geometry::new(topology, network, ring.station_delay, extra, ring.preempted_delay))
            }
        };
        let stays_in_service = network.profile.head_in_service || network.profile.has_servers();
        Self { way, stays_in_service, sending: FxHashMap::default() }
    }

    fn start(&mut self, run: &mut RunState, record: &Record) {
        let Some((number, _)) = run.held(record) else { return };
        run.set_stage(number, Stage::Served);
        let Some((_, lasts)) = run.start(record) else { return };
        let sending = Sending { ends: run.on_tick(run.now + lasts), has_left: false };
        let again = self.sending.insert(number, sending).is_some();
        require!(run, !again, State, record.entity(), "is already sending frame {number}");
        if let Way::Bus(cable) = &mut self.way {
            cable.start(record, lasts);
        }
    }

    /// The record's frame, which must be on its way out.
    fn stop(&mut self, run: &mut RunState, record: &Record) -> Option<(u64, Sending)> {
        let (number, _) = run.held(record)?;
        let sending = self.sending.remove(&number);
        require!(run, sending.is_some(), State, record.entity(), "is not sending frame {number}");
        Some((number, sending?))
    }

    fn last_bit_leaves(run: &mut RunState, station: StationId, number: u64, Sending { ends, has_left }: Sending) {
        let now = run.now;
        require!(run, has_left || now == ends, FrameDuration, station, "ends frame {number} at {now}, not at {ends}");
    }

    fn end(&mut self, run: &mut RunState, record: &Record) {
        let (station, Some((number, sending))) = (record.entity(), self.stop(run, record)) else { return };
        Self::last_bit_leaves(run, station, number, sending);
        let receiver = run.frames.get(&number).map_or(station, |frame| frame.receiver);
        let received = match &mut self.way {
            Way::Servers(_) => Some(run.now),
            Way::Bus(cable) => Some(cable.complete(station, receiver, number, run.now)),
            // How long a pre-empted station holds frames up is the method's affair.
            Way::Ring(ring) if ring.has_preempted_delay() => None,
            Way::Ring(ring) => Some(run.now + ring.between(ring.position(station), ring.position(receiver))),
        };
        if run.end(record, number, received) && !self.stays_in_service {
            run.put_back(number);
        }
    }

    fn stop_short(&mut self, run: &mut RunState, record: &Record) {
        let Some((number, _)) = self.stop(run, record) else { return };
        if let Way::Bus(cable) = &mut self.way {
            cable.set_end(record.entity(), run.now);
        }
        if !self.stays_in_service {
            run.put_back(number);
        }
    }
}

impl Invariants for General {
    fn advance(&mut self, run: &mut RunState) {
        if let Way::Bus(cable) = &mut self.way {
            cable.complete_receptions(run);
            if cable.is_crowded(run.now) {
                cable.forget_those_past(run.now);
            }
        }
    }

    fn starting(&self, run: &mut RunState, station: StationId) -> u64 {
        match self.way {
            Way::Servers(servers) => u64::from(self.sending.len() < servers as usize),
            _ => u64::from(self.stays_in_service && run.queues[station.index()].served == 0),
        }
    }

    fn joined(&mut self, _: &mut RunState, _: StationId) {}

    fn record(&mut self, run: &mut RunState, record: &Record) {
        let (station, event) = (record.entity(), *record.event());
        if !run.topology.network(station).profile.events.has(event.code()) {
            return report!(run, State, station, "is on a network that has no `{}`", event.name());
        }
        match event {
            Event::TxStart { .. } => self.start(run, record),
            Event::TxEnd { .. } => self.end(run, record),
            event if event.effect() == Effect::CutsShort => self.stop_short(run, record),
            Event::AwaitHeader => {
                if let Some((number, sending)) = self.stop(run, record) {
                    Self::last_bit_leaves(run, station, number, sending);
                    self.sending.insert(number, Sending { has_left: true, ..sending });
                }
            }
            Event::Collision { .. } => {
                if let Way::Bus(cable) = &mut self.way {
                    // Its jam may outlast the frame.
                    cable.set_end(station, Time::MAX);
                }
            }
            Event::Drop { reason } if reason.lost() == Lost::AtSender => {
                if let Some((number, _)) = run.held(record) {
                    require!(
                        run,
                        self.sending.remove(&number).is_none(),
                        State,
                        station,
                        "gives up frame {number} while it sends it"
                    );
                    run.discard(number);
                }
            }
            // The rest tell of the method's own decisions.
            _ => {}
        }
    }

    fn overdue(&mut self, _: &mut RunState, _: StationId, _: Time) {}
}
