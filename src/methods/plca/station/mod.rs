//! A node: a CSMA/CD MAC above a PLCA layer. It uses nothing but the public interface.

mod alarm;
mod layer;
mod mac;

use alarm::Alarm;
use layer::Layer;
use mac::{Mac, State};

use super::cycle::{Cycle, Run};
use super::keys::{
    BEACON, BEACON_LENGTH, COMMIT, COMMIT_TIMER, Node, PENDING_TIMER, PLAIN, STATUS_TIMER, Segment, Source,
};
use crate::station::{Input, Line, Listen, Nic, Repeats, Setting, Station};
use crate::{Duration, Time};

impl Source for Nic {
    fn items<T: Setting>(&self, key: &str) -> Vec<T> {
        self.settings(key)
    }
}

#[derive(Clone)]
pub struct Plca {
    keys: Node,
    /// `None` at a plain CSMA/CD node.
    cycle: Option<Cycle>,
    layer: Layer,
    mac: Mac,
    line: Line,
    now: Time,
    /// For the next step of its frame.
    alarm: Alarm,
    /// For the fall-back, or sooner: every beacon puts that off, and none moves the timer.
    watchdog: Alarm,
    /// Whether a follower is yet to learn if the run opens with a beacon.
    is_starting: bool,
    /// Whether the medium repeats its beacon, and whether it is to be told anew when.
    is_beaconing: bool,
    has_new_count: bool,
    /// The last instant at which it has decided on its opportunity.
    decided: Option<Time>,
}

impl Station for Plca {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        self.now = nic.now();
        if let Some(repeats) = nic.missed() {
            self.catch_up(repeats);
        }
        if input != Input::Start && std::mem::take(&mut self.is_starting) && nic.repeats_within().is_none() {
            self.enter(Layer::Transparent, nic);
        }
        match input {
            Input::Start => self.start(nic),
            Input::Line(line) => self.hear(line, nic),
            Input::FrameWaiting => {
                self.mac.take_frame(nic, self.now);
                self.let_mac_start(nic);
            }
            Input::Timer(timer) => {
                self.alarm.note(timer);
                self.watchdog.note(timer);
                self.keep_time(nic);
            }
            Input::Collision => _ = nic.jam(self.mac.rest_of_attempt(self.now)),
            Input::Sent(sent) => self.end_signal(sent.overlapped(), nic),
            Input::Plugged(is_plugged) => self.plug(is_plugged, nic),
            _ => {}
        }
        self.plan(nic);
    }
}

impl Plca {
    pub fn new(nic: &mut Nic) -> Self {
        let (segment, index, now) = (Segment::new(nic, nic.stations() as usize), nic.index() as usize, nic.now());
        let keys = segment.nodes[index];
        let cycle = (keys.id != PLAIN).then(|| Cycle::new(&segment, index, now));
        let layer = if cycle.is_some() { Layer::Idle } else { Layer::Transparent };
        let (mac, line, alarm, watchdog, is_starting, is_beaconing, decided) = Default::default();
        Self {
            keys,
            cycle,
            layer,
            mac,
            line,
            now,
            alarm,
            watchdog,
            is_starting,
            is_beaconing,
            has_new_count: true,
            decided,
        }
    }

    /// A follower is plain CSMA/CD until its first beacon, unless that sets out as the run begins.
    fn start(&mut self, nic: &Nic) {
        nic.listen(Listen::LINE);
        self.mac.state = if nic.is_plugged() { State::Idle } else { State::Unplugged };
        match self.cycle.as_ref().map(Cycle::is_coordinator) {
            Some(false) if self.now == Time::ZERO => {
                self.is_starting = true;
                nic.timer(Duration::ZERO);
            }
            Some(false) => self.enter(Layer::Transparent, nic),
            Some(true) if self.now > Time::ZERO => self.enter(Layer::Idle, nic),
            _ => {}
        }
    }

    fn enter(&mut self, layer: Layer, nic: &Nic) {
        self.layer = layer;
        nic.set_state(layer.name());
        self.show_carrier();
    }

    fn show_carrier(&mut self) {
        let is_sending = matches!(self.mac.state, State::Sending { .. } | State::Jamming { .. });
        self.mac.sense(is_sending || self.layer.shows_carrier(self.line), self.now);
    }

    fn catch_up(&mut self, repeats: Repeats) {
        self.line = if repeats.last.off.is_some() { Line::Silent } else { repeats.line };
        let Some(cycle) = &mut self.cycle else { return self.mac.sense_repeats(repeats) };
        cycle.begin(run_of(repeats.line), repeats.last.on);
        repeats.last.off.into_iter().for_each(|off| cycle.end(off));
    }

    fn hear(&mut self, line: Line, nic: &Nic) {
        self.line = line;
        if let Some(cycle) = self.cycle.as_mut().filter(|_| line != Line::Silent) {
            cycle.begin(run_of(line), self.now);
        }
        if matches!(self.layer, Layer::Held { .. }) && layer::is_taken(line) {
            self.collide_logically(nic);
        }
        self.follow_silence(nic);
    }

    /// Opens the next opportunity if neither the node nor any other is heard, and rejoins the cycle after a beacon.
    fn follow_silence(&mut self, nic: &Nic) {
        if let Some(cycle) = self.cycle.as_mut().filter(|_| !nic.is_sending()) {
            if self.line == Line::Silent {
                cycle.end(self.now);
                self.has_new_count = true;
            }
            if self.layer == Layer::Transparent
                && cycle.is_active()
                && cycle.falls_back().is_none_or(|at| at > self.now)
            {
                self.enter(Layer::Idle, nic);
            }
        }
        self.show_carrier();
    }

    /// Takes all that is due, in the order of the ties.
    fn keep_time(&mut self, nic: &mut Nic) {
        let now = self.now;
        if self.falls_back().is_some_and(|time| time <= now) && !nic.is_sending() {
            if let Layer::Held { .. } = self.layer {
                self.collide_logically(nic);
            }
            self.enter(Layer::Transparent, nic);
        }
        if matches!(self.mac.state, State::Jamming { until } if until <= now) {
            if self.layer == Layer::Collided {
                self.enter(Layer::Blind { until: now + PENDING_TIMER }, nic);
            }
            self.mac.end_attempt(true, nic, now);
            self.show_carrier();
        }
        self.mac.end_backoff(now);
        self.let_mac_start(nic);
        match self.layer {
            layer if layer.timeout().is_none_or(|time| time > now) => {}
            Layer::Held { .. } => self.collide_logically(nic),
            _ => self.enter(Layer::Pending { since: now }, nic),
        }
        if self.opening().is_some_and(|time| time <= now) {
            self.take_opportunity(nic);
        }
        self.decided = Some(now);
    }

    fn falls_back(&self) -> Option<Time> {
        self.cycle.as_ref().filter(|_| self.layer != Layer::Transparent)?.falls_back()
    }

    /// When the opportunity opens that it will take.
    fn opening(&self) -> Option<Time> {
        let ready = self.layer.ready_since()?;
        self.cycle.as_ref()?.opening().filter(|opening| *opening >= ready)
    }

    fn let_mac_start(&mut self, nic: &Nic) {
        if !self.mac.starts(self.now) {
            if let Layer::Transparent | Layer::Idle | Layer::Bursting { .. } = self.layer {
                self.mac.defer(nic);
            }
            return;
        }
        match self.layer {
            Layer::Transparent => {
                self.cycle.iter_mut().for_each(|cycle| cycle.begin(Run::Opportunity, self.now));
                nic.send_head();
                self.show_carrier();
            }
            Layer::Idle if !layer::is_taken(self.line) => self.enter(Layer::Held { since: self.now }, nic),
            Layer::Committed => self.send(1, nic),
            Layer::Bursting { frames } => self.send(frames + 1, nic),
            _ => self.collide_logically(nic),
        }
    }

    fn collide_logically(&mut self, nic: &Nic) {
        self.mac.state = State::Jamming { until: self.now + self.mac.rest_of_attempt(self.now) };
        self.enter(Layer::Collided, nic);
    }

    fn take_opportunity(&mut self, nic: &Nic) {
        self.cycle.iter_mut().for_each(|cycle| cycle.take(self.keys.id, self.now));
        if let Layer::Held { .. } = self.layer {
            return self.send(1, nic);
        }
        self.enter(Layer::Committed, nic);
        nic.signal(COMMIT, COMMIT_TIMER);
    }

    /// The frame goes on the wire from its first bit, in place of any COMMIT.
    fn send(&mut self, frames: u32, nic: &Nic) {
        self.mac.state = State::Sending { since: self.now };
        nic.abort();
        self.enter(Layer::Sending { frames }, nic);
        nic.send_head();
    }

    fn end_signal(&mut self, has_collided: bool, nic: &mut Nic) {
        if let Layer::Transparent | Layer::Sending { .. } = self.layer {
            self.mac.end_attempt(has_collided, nic, self.now);
        }
        match self.layer {
            Layer::Transparent => {}
            Layer::Sending { frames } if frames <= self.keys.burst_count.into() && !self.keys.burst_timer.is_zero() => {
                self.enter(Layer::Bursting { frames }, nic);
                nic.signal(COMMIT, self.keys.burst_timer);
            }
            _ => self.enter(Layer::Idle, nic),
        }
        self.follow_silence(nic);
        // A frame that follows must wait for the gap, which this only records.
        self.mac.defer(nic);
    }

    /// Off the cable, it breaks off what it sends, and keeps its frames.
    fn plug(&mut self, is_plugged: bool, nic: &Nic) {
        if is_plugged {
            self.mac.state = State::Idle;
            self.mac.take_frame(nic, self.now);
            // By then it has heard what is on the line.
            nic.timer(Duration::ZERO);
            return;
        }
        nic.abort();
        self.mac.state = State::Unplugged;
        if !matches!(self.layer, Layer::Transparent | Layer::Idle) {
            self.enter(Layer::Idle, nic);
        }
        self.follow_silence(nic);
    }

    fn plan(&mut self, nic: &Nic) {
        let jam_end = if let State::Jamming { until } = self.mac.state { Some(until) } else { None };
        let undecided = self.undecided().then_some(self.now);
        let steps = [jam_end, self.mac.awaited_gap_end(), self.layer.timeout(), self.opening(), undecided];
        self.alarm.set(steps.into_iter().flatten().min(), nic);
        self.plan_beacons(nic);

        let rests = self.line == Line::Silent && !self.heeds_beacons() && !nic.is_sending();
        if rests {
            nic.rest();
        }
        // While beacons are sure to come in time, an idle follower needs no timer at all.
        let is_put_off = |time: Time| nic.repeats_within().is_some_and(|wait| wait < STATUS_TIMER.min(time - self.now));
        let falls_back = self.falls_back().filter(|time| !self.watchdog.rings_by(*time));
        if let Some(time) = falls_back.filter(|time| !(nic.is_sending() || rests && is_put_off(*time))) {
            self.watchdog.set(Some(time), nic);
        }
    }

    /// With a `to_timer` of zero, the coordinator's opportunity opens in the instant of its next beacon, and goes first.
    fn undecided(&self) -> bool {
        let opens_now = |cycle: &Cycle| cycle.beacon_due() == Some(self.now) && cycle.opening() == Some(self.now);
        self.mac.state != State::Idle && self.decided != Some(self.now) && self.cycle.as_ref().is_some_and(opens_now)
    }

    /// The medium sends the coordinator's beacons for as long as the line stays idle.
    fn plan_beacons(&mut self, nic: &Nic) {
        let Some(cycle) = self.cycle.as_ref().filter(|cycle| cycle.is_coordinator()) else { return };
        match cycle.beacon_due().filter(|_| !self.undecided()) {
            Some(due) if self.has_new_count || !self.is_beaconing => {
                nic.repeat_signal(BEACON, BEACON_LENGTH, due - self.now, cycle.idle_silence());
                (self.is_beaconing, self.has_new_count) = (true, false);
            }
            None if self.is_beaconing && self.line != Line::Own => {
                nic.stop_repeating();
                self.is_beaconing = false;
            }
            _ => {}
        }
    }

    /// Whether the next beacon can change what it does.
    fn heeds_beacons(&self) -> bool {
        match (&self.cycle, self.layer) {
            (None, _) => matches!(self.mac.state, State::Ready { .. }),
            (Some(_), Layer::Transparent) => true,
            (Some(cycle), layer) => layer.ready_since().is_some() && cycle.has_opportunity(),
        }
    }
}

fn run_of(line: Line) -> Run {
    match line {
        Line::Own => Run::OwnBeacon,
        Line::Signal(BEACON) => Run::Beacon,
        Line::Signal(COMMIT) | Line::Frame => Run::Opportunity,
        _ => Run::Unrecognised,
    }
}
