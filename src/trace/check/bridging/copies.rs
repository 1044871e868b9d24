//! Where a frame's copies come from, and that the frame ends once.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::crossing::Crossings;
use crate::kernel::Time;
use crate::model::StationId;
use crate::model::profile::Shape;
use crate::records::{DropReason, Event, Record, frame_key};
use crate::trace::check::faults::harm::Known;
use crate::trace::check::state::{RunState, report, require};
use crate::trace::check::tracked::{Audience, Frame, Stage};

#[derive(Clone, Default)]
pub struct Copies {
    /// By number, from a frame's second copy until its last has ended.
    families: FxHashMap<u64, Family>,
    /// By the record that they will follow from.
    broods: BTreeMap<u64, Brood>,
    /// A frame whose last copy has just gone, and whose own end must come next.
    closing: Option<(u64, StationId)>,
}

#[derive(Clone, Default)]
struct Family {
    alive: u64,
    /// The highest copy so far, and the lower ones that have had no record yet: those of one instant come in any order.
    highest: u64,
    unseen: Vec<u64>,
    is_over: bool,
    /// For a broadcast: the first station of each network that it has reached, or on links each station.
    reached: FxHashSet<StationId>,
}

impl Family {
    fn admit(&mut self, copy: u64) -> bool {
        if copy <= self.highest {
            return self.unseen.iter().position(|it| *it == copy).map(|place| self.unseen.swap_remove(place)).is_some();
        }
        let is_near = copy - self.highest <= self.alive;
        if is_near {
            self.unseen.extend(self.highest + 1..copy);
            self.highest = copy;
        }
        is_near
    }
}

/// Copies that are due.
#[derive(Clone)]
struct Brood {
    key: u64,
    parent: Frame,
    time: Time,
    /// The ports that are yet to get theirs. A switch's own rules know its outputs.
    ports: Vec<StationId>,
    left: u64,
    /// When the last must have come, if that is known.
    due: Option<Time>,
}

impl Copies {
    /// A frame has left its sender.
    pub fn spread(&mut self, run: &mut RunState, record: &Record, key: u64) {
        let (network, Some(frame)) = (run.topology.network(record.entity()), run.frames.get(&key)) else { return };
        let overhears = |port: &StationId| *port != frame.holder && *port != frame.receiver;
        let ports: Vec<_> = network.listeners.iter().copied().filter(overhears).collect();
        if !ports.is_empty() && !network.profile.is_full_duplex() {
            let due = network.profile.ring().is_none().then(|| run.now + network.span());
            let brood = Brood { key, parent: Frame::clone(frame), time: run.now, left: ports.len() as u64, ports, due };
            self.expect(record, brood);
        }
    }

    /// A bridge ends a frame in favour of a copy for each of these ports.
    pub fn flood(&mut self, run: &mut RunState, record: &Record, key: u64, ports: Vec<StationId>) {
        self.replace(run, record, (key, ports.len() as u64), ports);
    }

    pub fn flood_in_switch(&mut self, run: &mut RunState, record: &Record, copies: (u64, u64)) {
        self.replace(run, record, copies, Vec::new());
    }

    fn replace(&mut self, run: &mut RunState, record: &Record, (key, left): (u64, u64), ports: Vec<StationId>) {
        if let Some(parent) = run.frames.get(&key).map(|frame| Frame::clone(frame)) {
            self.expect(record, Brood { key, parent, time: run.now, ports, left, due: Some(run.now) });
            self.retire(record, key);
        }
        run.discard(key);
    }

    fn expect(&mut self, record: &Record, brood: Brood) {
        let new = || Family { alive: 1, ..Family::default() };
        self.families.entry(number_of(brood.key)).or_insert_with(new).alive += brood.left;
        self.broods.insert(record.seq(), brood);
    }

    /// Takes any record of a frame or a copy, and gives what is left of it for one hop.
    pub fn record(
        &mut self,
        run: &mut RunState,
        record: &Record,
        key: u64,
        crossings: &mut Crossings,
    ) -> Option<Record> {
        let (station, number) = (record.entity(), number_of(key));
        let Some(hop) = record.as_hop() else {
            self.close(run, record, number);
            return None;
        };
        self.check_closed(run);
        let is_overheard = !run.frames.contains_key(&key) && self.bear(run, &hop, key);
        let (for_all, family) =
            (run.frames.get(&key).map(|it| it.audience == Audience::Everyone), self.families.get_mut(&number));
        match (*record.event(), family) {
            (Event::Deliver, Some(family)) => {
                let is_first = !std::mem::replace(&mut family.is_over, true) && for_all != Some(true);
                require!(
                    run,
                    is_first,
                    Copies,
                    station,
                    "delivers frame {key}, though that is not for this copy to do"
                );
            }
            (event @ (Event::Reach | Event::Duplicate), Some(family)) => {
                let network = run.topology.network(station);
                let audience = if network.profile.is_full_duplex() { station } else { network.first_station };
                let source = run.frames.get(&key).map(|frame| frame.source);
                let is_alone = source == Some(station) && (network.stations == 1 || network.profile.is_full_duplex());
                let is_again =
                    if for_all == Some(true) { !family.reached.insert(audience) || is_alone } else { family.is_over };
                let is_right = if event == Event::Reach { for_all == Some(true) && !is_again } else { is_again };
                let truth = if is_again { "has been here before" } else { "comes for the first time" };
                require!(run, is_right, Copies, station, "has a `{}` for frame {key}, which {truth}", event.name());
            }
            (Event::Drop { .. }, Some(_)) => report!(run, Copies, station, "drops frame {key}, which has other copies"),
            (event @ (Event::Discard { .. } | Event::Reach | Event::Duplicate), None) => {
                report!(run, Copies, station, "has a `{}` for frame {key}, which has no other copy", event.name())
            }
            _ => {}
        }
        if let Event::Deliver | Event::Drop { .. } = hop.event() {
            self.retire(record, key);
        }
        match hop.event() {
            _ if !is_overheard => return Some(hop),
            Event::Receive => {
                run.cross_by(key, None);
                crossings.enter(run, &hop, key);
            }
            _ => run.discard(key),
        }
        None
    }

    /// Takes a copy's first record, if it is one. Says whether a port has overheard it.
    fn bear(&mut self, run: &mut RunState, record: &Record, key: u64) -> bool {
        let (station, cause) = (record.entity(), record.cause().unwrap_or(u64::MAX));
        let is_its = |brood: &&mut Brood| number_of(brood.key) == number_of(key) && frame_key::copy(key).is_some();
        let (Some(brood), Some(family)) =
            (self.broods.get_mut(&cause).filter(is_its), self.families.get_mut(&number_of(key)))
        else {
            return false;
        };
        let is_new = family.admit(frame_key::copy(key).unwrap_or_default());
        require!(run, is_new, Copies, station, "has frame {key}, though the next copy is {}", family.highest + 1);
        let is_due =
            brood.ports.iter().position(|port| *port == station).map(|place| brood.ports.swap_remove(place)).is_some();
        let (stage, is_overheard) = match *record.event() {
            Event::Enqueue { .. } => (Stage::Travelling(None), false),
            Event::Forward { priority, .. } => {
                super::crossing::check_priority(run, station, (key, &brood.parent), priority);
                (Stage::Cleared, false)
            }
            event => {
                check_overheard(run, (station, event), key, brood);
                (Stage::Unplaced, true)
            }
        };
        require!(
            run,
            is_due || stage == Stage::Travelling(None),
            Copies,
            station,
            "gets frame {key}, though no copy is due there"
        );
        run.frames.insert(key, Box::new(Frame { stage, receiver: station, ..brood.parent }));
        brood.left = brood.left.saturating_sub(1);
        if brood.left == 0 {
            self.broods.remove(&cause);
        }
        is_overheard
    }

    fn retire(&mut self, record: &Record, key: u64) {
        let Some(family) = self.families.get_mut(&number_of(key)) else { return };
        family.alive = family.alive.saturating_sub(1);
        if family.alive == 0 && family.is_over {
            self.families.remove(&number_of(key));
        } else if family.alive == 0 {
            self.closing = Some((number_of(key), record.entity()));
        }
    }

    /// Takes a record of all of a frame's copies.
    fn close(&mut self, run: &mut RunState, record: &Record, number: u64) {
        let (station, is_last) = (record.entity(), self.closing.take_if(|(closing, _)| *closing == number).is_some());
        let Some(family) = self.families.get_mut(&number).filter(|family| !family.is_over) else {
            return report!(run, Copies, station, "ends frame {number}, which has ended already or has no copies");
        };
        family.is_over = true;
        match record.event() {
            Event::Deliver if family.reached.is_empty() => {
                report!(run, Copies, station, "delivers frame {number}, which has reached nobody")
            }
            Event::Deliver => {}
            _ => require!(run, is_last, Copies, station, "drops frame {number}, though a copy may yet arrive"),
        }
        if is_last {
            self.families.remove(&number);
        }
    }

    fn check_closed(&mut self, run: &mut RunState) {
        if let Some((number, station)) = self.closing.take() {
            self.families.remove(&number);
            report!(
                run,
                Copies,
                station,
                "has lost the last copy of frame {number}, which is then neither delivered nor dropped"
            );
        }
    }

    /// The clock is about to move on to that time.
    pub fn overdue(&mut self, run: &mut RunState, next: Time) {
        self.check_closed(run);
        for (seq, brood) in self.broods.extract_if(.., |_, brood| brood.due.is_some_and(|due| due < next)) {
            let (port, key) = (brood.ports.first().copied().unwrap_or(brood.parent.holder), brood.key);
            run.blame = seq;
            report!(run, Copies, port, "has no copy of frame {key}, though one is due from {}", brood.time);
        }
    }

    pub fn under_way(&self, run: &RunState) -> u64 {
        let is_alone = |key: &&u64| frame_key::is_plain(**key) && !self.families.contains_key(key);
        (run.frames.keys().filter(is_alone).count() + self.families.values().filter(|it| !it.is_over).count()) as u64
    }
}

/// Which faults harm a frame at a port that it is not addressed to is not followed, but for bit errors.
fn check_overheard(run: &mut RunState, (port, event): (StationId, Event), key: u64, brood: &Brood) {
    let (network, sender) = (run.topology.network(port), brood.parent.holder);
    let (shape, can_fail) = (network.profile.shape(), network.profile.fallible);
    let can_garble = shape == Shape::Bus || network.profile.own_stations;
    let due = brood.time + run.topology.distance(sender, port);
    require!(
        run,
        shape == Shape::Ring || run.now == due,
        Propagation,
        port,
        "has frame {key} at {}, but its last bit comes at {due}",
        run.now
    );
    let is_possible = match event {
        Event::Receive => !(run.is_absent(port) || brood.parent.is_hit && brood.parent.harm.damaged == Known::Yes),
        Event::Drop { reason: DropReason::Damaged | DropReason::Off, .. } => can_fail,
        Event::Drop { reason: DropReason::Garbled | DropReason::Discarded, .. } => can_garble || can_fail,
        _ => false,
    };
    require!(
        run,
        is_possible,
        Damage,
        port,
        "has a `{}` for frame {key}, which cannot have come to it so",
        event.name()
    );
}

fn number_of(key: u64) -> u64 {
    frame_key::number(key).expect("BPDUs have no copies")
}
