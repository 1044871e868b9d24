//! A frame's life, as far as it is the same on every network.

use super::broadcast::ties_for_last;
use super::faults::harm::{Harm, Known};
use super::state::{RunState, Watch, report, require};
use super::tracked::{Audience, Fragment, Frame, Stage, on_the_wire};
use crate::kernel::{Duration, Time};
use crate::model::contents::BytesId;
use crate::model::spec::Oversize;
use crate::model::{NetworkId, StationId};
use crate::records::{DropReason, Event, Record, frame_key};

impl RunState {
    /// Takes an `arrive`, and gives the new frame's number.
    pub fn generate(&mut self, record: &Record) -> Option<u64> {
        let Event::Arrive { bits, service, priority, to, broadcast, .. } = *record.event() else { return None };
        let (station, expected) = (record.entity(), self.generated);
        let ordinary = |station| self.topology.bridge_of(station).is_none();
        if !(ordinary(station) && ordinary(to)) {
            report!(
                self,
                Route,
                station,
                "generates a frame for {}, but frames run between ordinary stations",
                self.name(to)
            );
            return None;
        }
        require!(self, record.key() == Some(expected), Conservation, station, "should generate frame {expected} next");
        let number = record.key().filter(|number| !self.frames.contains_key(number))?;
        self.generated = number + 1;
        let audience = if broadcast { Audience::Everyone } else { Audience::Destination };
        let frame = Frame { priority, ..Frame::new((bits, service), station, to, audience) };
        self.frames.insert(number, Box::new(frame));
        self.hand_to(number, station);
        Some(number)
    }

    /// Starts a frame's stay on a network.
    fn hand_to(&mut self, number: u64, holder: StationId) {
        self.set_stage(number, Stage::Unplaced);
        let Some(mut frame) = self.frames.get(&number).map(|frame| Frame { holder, ..**frame }) else { return };
        let receiver = self.address(&mut frame);
        let (fragments, attempts, garbled_by, harm) = Default::default();
        frame = Frame {
            receiver: receiver.unwrap_or(holder),
            joined: self.now,
            fragments,
            attempts,
            garbled_by,
            harm,
            ..frame
        };
        self.frames.entry(number).and_modify(|place| **place = frame);
        require!(self, receiver.is_some(), Route, holder, "has frame {number}, whose destination it cannot reach");
    }

    pub fn is_oversize(&self, number: u64) -> bool {
        self.frames.get(&number).is_some_and(|frame| {
            let network = self.topology.network(frame.holder);
            frame.exceeds(network) && (network.oversize == Oversize::Drop || self.topology.is_listener(frame.holder))
        })
    }

    pub fn next_fragment(&self, number: u64) -> Option<Fragment> {
        self.frames.get(&number).map(|frame| frame.next_fragment(self.topology.network(frame.holder)))
    }

    /// The record's frame, which must be under way.
    fn frame_of(&mut self, record: &Record) -> Option<(u64, Frame)> {
        let station = record.entity();
        let Some(number) = record.key() else {
            report!(self, State, station, "names no frame in its `{}`", record.event().name());
            return None;
        };
        let frame = self.frames.get(&number).map(Box::as_ref).cloned();
        let why = match number < self.generated {
            _ if !frame_key::is_plain(number) => "has not been made, or has ended",
            true => "is already delivered or dropped",
            false => "has not been generated",
        };
        require!(self, frame.is_some(), Conservation, station, "handles frame {number}, which {why}");
        Some((number, frame?))
    }

    /// The record's frame, which must be waiting or in service at the record's station.
    pub fn held(&mut self, record: &Record) -> Option<(u64, Frame)> {
        let (number, frame) = self.frame_of(record)?;
        let held = frame.holder == record.entity() && matches!(frame.stage, Stage::Waiting(_) | Stage::Served);
        require!(self, held, Conservation, record.entity(), "handles frame {number}, which it does not hold");
        held.then_some((number, frame))
    }

    /// Takes a `tx_start`, and gives the frame's number and how long it should last.
    pub fn start(&mut self, record: &Record) -> Option<(u64, Duration)> {
        let Event::TxStart { attempt, wire_bits, to, broadcast, bytes, .. } = *record.event() else { return None };
        let (station, (number, frame)) = (record.entity(), self.held(record)?);
        if frame.stage != Stage::Served {
            let next = self.queue(station).next().unwrap_or(number);
            require!(self, next == number, QueueOrder, station, "serves frame {number} ahead of frame {next}");
            self.set_stage(number, Stage::Served);
        }
        let next_fragment = frame.next_fragment(self.topology.network(station));
        self.check_fragment(record, number, &next_fragment);
        self.check_wire_bits(station, wire_bits, bytes, Some(next_fragment.wire_bits));
        let receiver = if frame.broadcast { station } else { frame.receiver };
        if (to, broadcast) != (receiver, frame.broadcast) {
            let words = |to, broadcast| if broadcast { "all".into() } else { self.name(to) };
            report!(
                self,
                Route,
                station,
                "sends to {}, not {}",
                words(to, broadcast),
                words(receiver, frame.broadcast)
            );
        }
        let due = frame.attempts.saturating_add(1);
        require!(self, attempt == due, AttemptLimit, station, "counts attempt {due} as attempt {attempt}");
        let started = self.frames.get_mut(&number)?;
        (started.attempts, started.is_hit) = (due, false);
        let rate = self.topology.network(station).rate.filter(|_| bytes.is_some());
        Some((number, rate.map_or(next_fragment.lasts, |rate| rate.time_of(wire_bits))))
    }

    /// A signal's bits follow from its bytes, or else are those expected. Of bytes long forgotten nothing is known.
    pub fn check_wire_bits(&mut self, station: StationId, sent: u64, bytes: Option<BytesId>, expected: Option<u64>) {
        let of_bytes =
            |id| Some(on_the_wire(self.topology.network(station), 8 * self.topology.bytes(id)?.len() as u64));
        if let Some(due) = bytes.map_or(expected, of_bytes).filter(|due| *due != sent) {
            report!(self, FrameSize, station, "sends {sent} bits, not {due}");
        }
    }

    fn check_fragment(&mut self, record: &Record, number: u64, next_fragment: &Fragment) {
        let words = |fragment: Option<u32>| fragment.map_or("all".into(), |fragment| format!("fragment {fragment}"));
        let (sent, due) = (record.fragment(), next_fragment.number);
        require!(
            self,
            sent == due,
            FrameSize,
            record.entity(),
            "sends {} of frame {number}, not {}",
            words(sent),
            words(due)
        );
    }

    /// Takes the `tx_end` of a frame in service, whose last bit reaches the receiver at `received`
    /// if that is known.
    /// Says whether fragments remain.
    pub fn end(&mut self, record: &Record, number: u64, received: Option<Time>) -> bool {
        let (Event::TxEnd { bits, more }, Some(next_fragment)) = (*record.event(), self.next_fragment(number)) else {
            return false;
        };
        let station = record.entity();
        self.check_fragment(record, number, &next_fragment);
        require!(
            self,
            bits == next_fragment.bits,
            FrameSize,
            station,
            "has sent {bits} bits of frame {number}, not {}",
            next_fragment.bits
        );
        let truth = if next_fragment.more { "has more fragments" } else { "is complete" };
        require!(self, more == next_fragment.more, FrameSize, station, "does not see that frame {number} {truth}");
        if let Some(frame) = self.frames.get_mut(&number) {
            (frame.fragments, frame.attempts) = (frame.fragments.saturating_add(1), 0);
            frame.harm.damaged = frame.harm.damaged.max(Known::surely(frame.is_hit));
        }
        if !next_fragment.more {
            self.set_stage(number, Stage::Travelling(received));
            received.into_iter().for_each(|due| self.set_alarm(due, Watch::Frame(number)));
        }
        next_fragment.more
    }

    /// Takes a `deliver`, a `receive`, or the `drop` of a frame that has been sent.
    pub fn receive(&mut self, record: &Record) {
        let (station, Some((number, frame))) = (record.entity(), self.frame_of(record)) else { return };
        let Stage::Travelling(due) = frame.stage else {
            return report!(self, Conservation, station, "receives frame {number}, which is not on its way");
        };
        let (due, by_hand) = (due.unwrap_or(self.now), self.delivers_by_hand(station));
        let is_garbled = *record.event() == Event::dropped(DropReason::Garbled);
        let is_damaged = *record.event() == Event::dropped(DropReason::Damaged);
        let is_off = *record.event() == Event::dropped(DropReason::Off);
        let may_be_late = by_hand && !is_garbled && !is_damaged && (!is_off || self.is_off(station));
        require!(
            self,
            station == frame.receiver
                || frame.broadcast && ties_for_last(&self.topology, frame.holder, frame.receiver, station),
            Route,
            station,
            "takes frame {number} from {}",
            self.name(frame.receiver)
        );
        require!(
            self,
            self.now == due || self.now > due && may_be_late,
            Propagation,
            station,
            "has frame {number} at {}, but its last bit comes at {due}",
            self.now
        );
        let may_be_harmed = is_damaged || is_off || frame.harm != Harm::default();
        let is_judged = may_be_harmed && self.check_harm(station, *record.event(), number, &frame);
        match (record.event(), frame.garbled_by.filter(|_| frame.harm.garbled == Known::No)) {
            _ if is_judged => {}
            (Event::Drop { .. }, None) if is_garbled => {
                let may_be = self.topology.network(station).profile.line_signals;
                require!(self, may_be, Overlap, station, "finds frame {number} garbled, but it met no other signal")
            }
            (Event::Drop { .. }, None) if !by_hand => {
                report!(self, Conservation, station, "discards frame {number}, which has come whole and must be taken")
            }
            (Event::Drop { .. }, Some(other)) if !is_garbled && !self.may_be_stripped(station) => {
                report!(
                    self,
                    Overlap,
                    station,
                    "discards frame {number}, which the signal of {} garbled",
                    self.name(other)
                )
            }
            (Event::Deliver | Event::Receive, Some(other)) => {
                report!(
                    self,
                    Overlap,
                    station,
                    "accepts frame {number}, which overlapped the signal of {}",
                    self.name(other)
                );
            }
            _ => {}
        }
        match (record.event(), self.topology.bridge_of(station)) {
            (Event::Receive, Some(bridge)) => return self.enter_bridge(number, station, bridge),
            (Event::Receive, None) => {
                report!(self, Route, station, "is no bridge's port, yet takes frame {number} to pass on")
            }
            (Event::Deliver, Some(_)) if frame.audience == Audience::Destination => {
                report!(self, Route, station, "is a bridge's port, yet keeps frame {number}")
            }
            _ => {}
        }
        self.discard(number);
    }

    fn enter_bridge(&mut self, number: u64, port: StationId, bridge: usize) {
        self.frames.entry(number).and_modify(|frame| frame.receiver = port);
        let bridge = &self.topology.model().bridges[bridge];
        // The rules of learning and of gateways say when those are done with it.
        let is_plain = bridge.learning.is_none() && bridge.gateway.is_none();
        self.cross_by(number, is_plain.then(|| self.on_tick(self.now + bridge.delay)));
    }

    /// A frame in a bridge must have its next record then, if that is known.
    pub fn cross_by(&mut self, number: u64, due: Option<Time>) {
        self.set_stage(number, Stage::Crossing(due.unwrap_or(Time::NEVER)));
        due.into_iter().for_each(|due| self.set_alarm(due, Watch::Frame(number)));
    }

    /// When something due at `time` takes effect.
    pub fn on_tick(&self, time: Time) -> Time {
        self.topology
            .model()
            .run
            .tick
            .filter(|tick| !tick.is_zero())
            .map_or(time, |tick| Time::from_ps(time.as_ps().next_multiple_of(tick.as_ps())))
    }

    /// Takes a `forward`, and gives the frame's number.
    pub fn forward(&mut self, record: &Record) -> Option<u64> {
        let Event::Forward { onto, priority } = *record.event() else { return None };
        let (station, (number, frame)) = (record.entity(), self.frame_of(record)?);
        if frame.stage != Stage::Cleared {
            self.check_crossing(record, number, &frame, (onto, priority))?;
        }
        self.frames.get_mut(&number)?.priority = priority;
        self.hand_to(number, station);
        Some(number)
    }

    fn check_crossing(
        &mut self,
        record: &Record,
        number: u64,
        frame: &Frame,
        (onto, priority): (NetworkId, u8),
    ) -> Option<()> {
        let station = record.entity();
        let (Stage::Crossing(due), Some(bridge)) = (frame.stage, self.topology.bridge_of(frame.receiver)) else {
            report!(self, Conservation, station, "forwards frame {number}, which is in no bridge");
            return None;
        };
        let [origin, here, goal] =
            [frame.source, frame.receiver, frame.destination].map(|it| self.topology.network_of(it));
        let network = self.routes.exit(self.topology.model(), origin, here, goal).map_or(onto, |(_, onto)| onto);
        let bridge = &self.topology.model().bridges[bridge];
        let port =
            bridge.between.iter().position(|it| *it == network).map_or(frame.receiver, |side| bridge.ports[side]);
        let level = bridge.priority.unwrap_or(frame.priority);
        require!(
            self,
            (station, onto) == (port, network),
            Bridge,
            port,
            "is the far port that frame {number} should come to"
        );
        require!(self, self.now == due, Bridge, station, "gets frame {number} at {}, not at {due}", self.now);
        require!(self, priority == level, Bridge, station, "gives frame {number} priority {priority}, not {level}");
        Some(())
    }

    pub fn discard(&mut self, number: u64) {
        self.set_stage(number, Stage::Unplaced);
        self.frames.remove(&number);
    }

    /// Answers a frame's alarm.
    pub fn frame_overdue(&mut self, number: u64, due: Time) {
        let Some(&Frame { stage, receiver, garbled_by, harm, .. }) = self.frames.get(&number).map(Box::as_ref) else {
            return;
        };
        let is_lost = garbled_by.is_some() && harm.garbled == Known::No || harm.is_fatal();
        if stage == Stage::Travelling(Some(due)) && (is_lost || !self.delivers_by_hand(receiver)) {
            report!(self, Propagation, receiver, "does not receive frame {number}, whose last bit comes at {due}");
        } else if stage == Stage::Crossing(due) {
            report!(self, Bridge, receiver, "does not pass on frame {number}, which is due at the far port at {due}");
        }
    }
}
