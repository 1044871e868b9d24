//! One node, as the rules read: every timer runs, and every opportunity is counted.

use std::collections::VecDeque;

use super::case::Keys;
use super::wire::{Kind, Signal};

#[derive(Clone, Copy, PartialEq)]
enum Control {
    AwaitsBeacon,
    /// An opportunity is about to open, or is open until then.
    Opens,
    Open(usize),
    /// With what began it, and when.
    Carrier(Kind, usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Mac {
    Idle,
    Waits,
    Sends(usize),
    JamsUntil(usize),
    BacksOffUntil(usize),
}

pub struct Node {
    keys: Keys,
    node_count: u32,
    /// What its records must say.
    pub said: Vec<(usize, String)>,
    draws: VecDeque<u64>,
    now: usize,
    queue: VecDeque<usize>,
    /// Its own signal with its end, and whether that has collided.
    pub signal: Option<(Signal, usize, bool)>,
    pub hears: Option<Kind>,
    is_plugged: bool,

    control: Control,
    /// `None` until a beacon.
    counter: Option<u32>,
    inactive_since: Option<usize>,
    invalid_beacon_at: Option<usize>,
    layer: &'static str,
    layer_since: usize,
    burst: u32,

    mac: Mac,
    collisions: u32,
    had_carrier: bool,
    gap_ends: Option<usize>,
}

impl Node {
    /// `is_settled` if it starts with PLCA on.
    pub fn new(keys: Keys, node_count: u32, draws: VecDeque<u64>, now: usize, is_settled: bool) -> Self {
        let (said, queue, signal, hears, invalid_beacon_at, burst, collisions, had_carrier, gap_ends) =
            Default::default();
        let (control, counter) = match keys.id {
            0 => (Control::Opens, Some(if now == 0 { node_count } else { 0 })),
            _ => (Control::AwaitsBeacon, None),
        };
        #[rustfmt::skip]
        let mut node = Self {
            keys, node_count, said, draws, now, queue, signal, hears, is_plugged: true, control, counter,
            inactive_since: Some(now), invalid_beacon_at, layer: "idle", layer_since: now, burst,
            mac: Mac::Idle, collisions, had_carrier, gap_ends,
        };
        match keys.id {
            255 => node.layer = "fallback",
            0 if now > 0 => node.say("idle"),
            1.. if !is_settled => node.enter("fallback"),
            _ => {}
        }
        node
    }

    /// Gives what it has said, and the draws that are left.
    pub fn go_off(mut self, now: usize) -> (Vec<(usize, String)>, VecDeque<u64>) {
        self.now = now;
        self.break_off();
        (self.said, self.draws)
    }

    fn say(&mut self, what: &str) {
        self.said.push((self.now, what.to_owned()));
    }

    fn enter(&mut self, layer: &'static str) {
        (self.layer, self.layer_since) = (layer, self.now);
        self.say(layer);
        self.sense();
    }

    fn is_beaconing(&self) -> bool {
        self.signal.is_some_and(|(signal, ..)| signal.kind == Kind::Beacon)
    }

    /// Whether it hears COMMIT, a frame, or what may be one.
    fn receives(&self) -> bool {
        !self.is_beaconing() && self.hears.is_some_and(|kind| kind != Kind::Beacon)
    }

    fn shows_carrier(&self) -> bool {
        matches!(self.mac, Mac::Sends(_) | Mac::JamsUntil(_))
            || match self.layer {
                "fallback" => self.hears.is_some() || self.is_beaconing(),
                "idle" => self.receives() && self.hears != Some(Kind::Commit),
                "committed" | "bursting" => false,
                _ => true,
            }
    }

    fn sense(&mut self) {
        if self.had_carrier && !self.shows_carrier() && self.gap_ends.is_none() {
            self.gap_ends = Some(self.now + 96);
        }
        self.had_carrier = self.shows_carrier();
    }

    fn emit(&mut self, kind: Kind, length: usize, continues: bool) {
        self.signal = Some((Signal { kind, start: self.now, continues }, self.now + length, false));
    }

    fn send_frame(&mut self, continues: bool) {
        self.mac = Mac::Sends(self.now);
        if self.layer != "fallback" {
            self.burst += 1;
            self.enter("sending");
        }
        self.say("tx_start");
        self.emit(Kind::Frame, 8 * (self.queue[0].max(64) + 9), continues);
        self.sense();
    }

    fn break_off(&mut self) {
        if self.signal.take().is_some_and(|(signal, ..)| signal.kind == Kind::Frame) {
            self.say("abort");
        }
    }

    fn jam_end(&self) -> usize {
        let Mac::Sends(start) = self.mac else { unreachable!("only a sender collides") };
        self.now.max(start + 64) + 32
    }

    fn collide_logically(&mut self) {
        self.mac = Mac::JamsUntil(self.jam_end());
        self.enter("collided");
    }

    fn end_attempt(&mut self, has_collided: bool) {
        self.collisions += u32::from(has_collided);
        if has_collided && self.collisions < 16 {
            let slots = self.draws.pop_front().unwrap_or(0) % (1 << self.collisions.min(10));
            self.say(&format!("backoff {slots}"));
            self.mac = Mac::BacksOffUntil(self.now + 512 * slots as usize);
        } else {
            self.queue.pop_front();
            (self.collisions, self.mac) = (0, if self.queue.is_empty() { Mac::Idle } else { Mac::Waits });
        }
    }

    fn deactivate(&mut self) {
        self.inactive_since.get_or_insert(self.now);
        if self.keys.id != 0 {
            self.counter = None;
            self.control = if let Control::Carrier(..) = self.control { self.control } else { Control::AwaitsBeacon };
        }
    }

    fn activate(&mut self) {
        self.inactive_since = None;
        if self.layer == "fallback" && (self.signal.is_none() || self.is_beaconing()) {
            self.enter("idle");
        }
    }

    /// Faults, and its own signal's end.
    pub fn open_instant(&mut self, now: usize, is_plugged: bool) {
        self.now = now;
        if std::mem::replace(&mut self.is_plugged, is_plugged) && !is_plugged {
            if !self.is_beaconing() {
                self.break_off();
            }
            self.mac = if self.queue.is_empty() { Mac::Idle } else { Mac::Waits };
            if !matches!(self.layer, "idle" | "fallback") {
                self.enter("idle");
            }
        }
        let Some((signal, _, has_collided)) = self.signal.take_if(|(_, end, _)| *end == now) else { return };
        if signal.kind == Kind::Frame {
            self.say(if has_collided { "jam_end" } else { "tx_end" });
            self.end_attempt(has_collided);
        }
        if self.layer == "sending" && self.burst <= self.keys.burst_count && self.keys.burst_timer > 0 {
            self.enter("bursting");
            self.emit(Kind::Commit, self.keys.burst_timer, true);
        } else if signal.kind != Kind::Beacon && self.layer != "fallback" {
            self.enter("idle");
        }
    }

    /// Others' signals have ended.
    pub fn hear_ends(&mut self, hears: Option<Kind>) {
        self.hears = hears;
        if let (Control::Carrier(kind, since), None, None) = (self.control, hears, self.signal) {
            self.control = if self.counter.is_some() { Control::Opens } else { Control::AwaitsBeacon };
            let is_short = kind == Kind::Mess && self.now - since < 22 && self.keys.id != 0;
            if kind == Kind::Beacon || is_short {
                (self.control, self.counter) = (Control::Opens, Some(0));
                self.invalid_beacon_at = if is_short { Some(self.now + 40) } else { self.invalid_beacon_at };
                self.activate();
            } else if kind == Kind::Mess {
                self.deactivate();
            } else {
                self.counter = self.counter.map(|counter| counter + 1);
            }
        }
        self.hear(hears);
    }

    fn hear(&mut self, hears: Option<Kind>) {
        self.hears = hears;
        if let Some(kind) = hears.filter(|_| self.keys.id != 255 && !matches!(self.control, Control::Carrier(..))) {
            let kind = if kind == Kind::Beacon && self.keys.id == 0 { Kind::Mess } else { kind };
            // A node that is plugged in again hears at once, but still counts an opportunity that is over.
            self.counter = self.counter.map(|counter| counter + u32::from(self.control == Control::Open(self.now)));
            self.control = Control::Carrier(kind, self.now);
            if kind == Kind::Beacon {
                self.activate();
            }
        }
        if self.layer == "held" && self.receives() {
            self.collide_logically();
        }
        self.sense();
    }

    pub fn arrive(&mut self, octets: usize) {
        self.queue.push_back(octets);
        if self.mac == Mac::Idle {
            self.mac = Mac::Waits;
            self.try_to_start();
        }
    }

    fn try_to_start(&mut self) {
        let may = self.gap_ends.map_or(!self.shows_carrier(), |end| end == self.now);
        if !(may && self.is_plugged && self.mac == Mac::Waits) {
            return;
        }
        self.mac = Mac::Sends(self.now);
        match self.layer {
            "fallback" => {
                if self.keys.id != 255 && !matches!(self.control, Control::Carrier(..)) {
                    self.control = Control::Carrier(Kind::Frame, self.now);
                }
                self.send_frame(false);
            }
            "committed" | "bursting" => self.send_frame(true),
            "idle" if !self.receives() => self.enter("held"),
            _ => self.collide_logically(),
        }
    }

    pub fn run_timers(&mut self) {
        let now = self.now;
        if self.layer != "fallback" && self.inactive_since.is_some_and(|since| now >= since + 130_090) {
            if self.layer == "held" {
                self.collide_logically();
            }
            self.enter("fallback");
        }
        if self.mac == Mac::JamsUntil(now) {
            if self.layer == "collided" {
                self.enter("blind");
            }
            self.end_attempt(true);
            self.sense();
        }
        if self.mac == Mac::BacksOffUntil(now) {
            self.mac = Mac::Waits;
        }
        self.try_to_start();
        self.gap_ends.take_if(|end| *end == now);
        match (self.layer, now - self.layer_since) {
            ("held", 400) => self.collide_logically(),
            ("blind", 512) => self.enter("pending"),
            _ => {}
        }
        self.count();
        if self.invalid_beacon_at.take_if(|time| *time == now).is_some() {
            self.deactivate();
        }
    }

    fn count(&mut self) {
        while let Some(counter) = self.counter {
            let is_ready = matches!(self.layer, "held" | "pending") && self.inactive_since.is_none();
            match self.control {
                Control::Open(end) if end == self.now => {
                    (self.control, self.counter) = (Control::Opens, Some(counter + 1))
                }
                Control::Opens if self.keys.id == 0 && counter >= self.node_count => {
                    self.control = Control::Carrier(Kind::Beacon, self.now);
                    self.emit(Kind::Beacon, 20, false);
                    self.activate();
                }
                Control::Opens if counter >= 255 => self.deactivate(),
                Control::Opens if counter == self.keys.id && counter < self.node_count && is_ready => {
                    (self.control, self.burst) = (Control::Carrier(Kind::Commit, self.now), 0);
                    if self.layer == "held" {
                        self.send_frame(false);
                    } else {
                        self.enter("committed");
                        self.emit(Kind::Commit, 288, false);
                    }
                }
                Control::Opens => self.control = Control::Open(self.now + self.keys.to_timer),
                _ => return,
            }
        }
    }

    /// Others' signals have begun.
    pub fn hear_begins(&mut self, hears: Option<Kind>) {
        self.hear(hears);
        if let (Some((signal @ Signal { kind: Kind::Frame, .. }, _, false)), Some(_)) = (self.signal, hears) {
            self.say("collision");
            self.signal = Some((signal, self.jam_end(), true));
        }
    }
}
