//! One bridge's part in the classic spanning tree protocol of IEEE 802.1D. It knows nothing of the scheduler:
//! it takes BPDUs, links and the time, and leaves what it would send in an outbox.

use crate::kernel::{Duration, Time};
use crate::model::bridge::{PortRole, PortState, SpanningTree, TreeTimers, Vector};
use crate::model::settled::Settled;
use crate::records::bpdu::{Bpdu, Configuration};

/// The least time between two configuration messages of one port.
const HOLD: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(super) struct Tree {
    id: u64,
    own_timers: TreeTimers,
    /// The root's.
    pub timers: TreeTimers,
    pub root: u64,
    pub cost: u32,
    root_port: Option<usize>,
    ports: Vec<Port>,
    pub is_changing: bool,
    has_detected_change: bool,
    hello: Option<Time>,
    notification: Option<Time>,
    change_ends: Option<Time>,
    now: Time,
    pub outbox: Vec<(usize, Bpdu)>,
}

#[derive(Clone)]
struct Port {
    id: u16,
    cost: u32,
    state: PortState,
    /// The best that it knows of its network.
    stored: Vector,
    /// When that came, and how old it was then.
    heard: (Time, Duration),
    expires: Option<Time>,
    delay_ends: Option<Time>,
    hold_ends: Time,
    is_pending: bool,
    acknowledges: bool,
}

impl Tree {
    /// At power-on. `works` says which ports have their links.
    pub fn start(spec: &SpanningTree, works: impl Fn(usize) -> bool, now: Time) -> Self {
        let mut tree = Self::new(spec, now);
        for (index, port) in tree.ports.iter_mut().enumerate() {
            port.state = if works(index) { PortState::Blocking } else { PortState::Disabled };
        }
        tree.update();
        tree.say_hello();
        tree
    }

    /// As if the root, which has this id and these timers, had just been heard.
    pub fn settled(spec: &SpanningTree, place: &Settled, root: &SpanningTree, now: Time) -> Self {
        let mut tree = Self { root: root.id, cost: place.cost, timers: root.timers, ..Self::new(spec, now) };
        tree.root_port = place.ports.iter().position(|(role, _)| *role == PortRole::Root);
        tree.hello = tree.is_root().then_some(now + root.timers.hello);
        for (port, (role, best)) in tree.ports.iter_mut().zip(&place.ports) {
            port.stored = best.unwrap_or(port.stored);
            port.expires = matches!(role, PortRole::Root | PortRole::Blocked).then_some(now + root.timers.max_age);
            port.state = match role {
                PortRole::Root | PortRole::Designated => PortState::Forwarding,
                PortRole::Blocked => PortState::Blocking,
                PortRole::Disabled => PortState::Disabled,
            };
        }
        tree
    }

    fn new(spec: &SpanningTree, now: Time) -> Self {
        let port = |(id, cost): (&u16, &u32)| Port {
            id: *id,
            cost: *cost,
            state: PortState::Disabled,
            stored: Vector { root: spec.id, cost: 0, bridge: spec.id, port: *id },
            heard: (now, Duration::ZERO),
            expires: None,
            delay_ends: None,
            hold_ends: now,
            is_pending: false,
            acknowledges: false,
        };
        Self {
            id: spec.id,
            own_timers: spec.timers,
            timers: spec.timers,
            root: spec.id,
            cost: 0,
            root_port: None,
            ports: spec.port_ids.iter().zip(&spec.costs).map(port).collect(),
            is_changing: false,
            has_detected_change: false,
            hello: None,
            notification: None,
            change_ends: None,
            now,
            outbox: Vec::new(),
        }
    }

    pub fn standing(&self, port: usize) -> (PortRole, PortState) {
        let role = match self.ports[port].state {
            PortState::Disabled => PortRole::Disabled,
            _ if self.root_port == Some(port) => PortRole::Root,
            _ if self.is_designated(port) => PortRole::Designated,
            _ => PortRole::Blocked,
        };
        (role, self.ports[port].state)
    }

    fn is_root(&self) -> bool {
        self.root == self.id
    }

    fn works(&self, port: usize) -> bool {
        self.ports[port].state != PortState::Disabled
    }

    fn is_designated(&self, port: usize) -> bool {
        let Port { stored, id, .. } = self.ports[port];
        (stored.bridge, stored.port) == (self.id, id)
    }

    fn own_vector(&self, port: usize) -> Vector {
        Vector { root: self.root, cost: self.cost, bridge: self.id, port: self.ports[port].id }
    }

    pub fn receive(&mut self, port: usize, bpdu: Bpdu, now: Time) {
        self.now = now;
        match bpdu {
            _ if !self.works(port) => {}
            Bpdu::Configuration(message) if message.age > message.timers.max_age => {}
            Bpdu::Configuration(message) if self.supersedes(message.vector, port) => self.believe(port, message),
            _ if !self.is_designated(port) => {}
            Bpdu::Configuration(_) => self.send(port),
            Bpdu::Notification => {
                self.detect_change();
                self.ports[port].acknowledges = true;
                self.send(port);
            }
        }
    }

    /// A repeat does, but worse news from the same sender does not.
    fn supersedes(&self, heard: Vector, port: usize) -> bool {
        let stored = self.ports[port].stored;
        heard <= Vector { port: if heard.bridge == self.id { stored.port } else { u16::MAX }, ..stored }
    }

    fn believe(&mut self, index: usize, message: Configuration) {
        let port = &mut self.ports[index];
        (port.stored, port.heard) = (message.vector, (self.now, message.age));
        port.expires = Some(self.now + (message.timers.max_age - message.age));
        self.update();
        if self.root_port == Some(index) {
            (self.timers, self.is_changing) = (message.timers, message.is_changing);
            self.send_on_designated_ports();
            if message.acknowledges {
                (self.notification, self.has_detected_change) = (None, false);
            }
        }
    }

    /// A port loses its link, or has it again.
    pub fn set_link(&mut self, index: usize, is_up: bool, now: Time) {
        self.now = now;
        let (stored, state) = (self.own_vector(index), if is_up { PortState::Blocking } else { PortState::Disabled });
        let (expires, delay_ends, is_pending, acknowledges) = Default::default();
        self.ports[index] =
            Port { stored, state, expires, delay_ends, hold_ends: now, is_pending, acknowledges, ..self.ports[index] };
        self.update();
    }

    /// When its next timer ends.
    pub fn due(&self) -> Option<Time> {
        let of_port = |port: &Port| [port.expires, port.delay_ends, port.is_pending.then_some(port.hold_ends)];
        self.ports.iter().flat_map(of_port).chain([self.hello, self.notification, self.change_ends]).flatten().min()
    }

    pub fn heed_timers(&mut self, now: Time) {
        self.now = now;
        let has_ended = |timer: &mut Option<Time>| timer.take_if(|due| *due <= now).is_some();
        if has_ended(&mut self.change_ends) {
            (self.is_changing, self.has_detected_change) = (false, false);
        }
        for port in 0..self.ports.len() {
            if has_ended(&mut self.ports[port].expires) {
                self.ports[port].stored = self.own_vector(port);
                self.update();
            }
            if has_ended(&mut self.ports[port].delay_ends) {
                self.move_on(port);
            }
        }
        if has_ended(&mut self.hello) {
            self.say_hello();
        }
        if has_ended(&mut self.notification) {
            self.notify();
        }
        (0..self.ports.len()).for_each(|port| {
            if self.ports[port].is_pending {
                self.send(port);
            }
        });
    }

    /// A port's forward delay has ended.
    fn move_on(&mut self, index: usize) {
        let port = &mut self.ports[index];
        if port.state == PortState::Listening {
            (port.state, port.delay_ends) = (PortState::Learning, Some(self.now + self.timers.forward_delay));
            return;
        }
        port.state = PortState::Forwarding;
        if (0..self.ports.len()).any(|port| self.works(port) && self.is_designated(port)) {
            self.detect_change();
        }
    }

    fn update(&mut self) {
        let was_root = self.is_root();
        self.choose_root_port();
        for port in 0..self.ports.len() {
            let (own, stored) = (self.own_vector(port), self.ports[port].stored);
            if self.works(port) && (self.is_designated(port) || stored.root != self.root || own < stored) {
                self.ports[port].stored = own;
            }
        }
        (0..self.ports.len()).for_each(|port| self.choose_state(port));
        if was_root && !self.is_root() {
            (self.hello, self.change_ends) = (None, None);
            if self.has_detected_change && self.notification.is_none() {
                self.notify();
            }
        } else if !was_root && self.is_root() {
            (self.timers, self.notification) = (self.own_timers, None);
            self.detect_change();
            self.say_hello();
        }
    }

    fn choose_root_port(&mut self) {
        let way_to_root = |(index, port): (usize, &Port)| {
            let leads_there = self.works(index) && !self.is_designated(index) && port.stored.root < self.id;
            leads_there
                .then(|| (Vector { cost: port.stored.cost.saturating_add(port.cost), ..port.stored }, port.id, index))
        };
        (self.root, self.cost, self.root_port) = match self.ports.iter().enumerate().filter_map(way_to_root).min() {
            Some((Vector { root, cost, .. }, _, port)) => (root, cost, Some(port)),
            None => (self.id, 0, None),
        };
    }

    fn choose_state(&mut self, index: usize) {
        let ((role, state), port) = (self.standing(index), &mut self.ports[index]);
        match role {
            PortRole::Designated => port.expires = None,
            _ => (port.is_pending, port.acknowledges) = (false, false),
        }
        match (role, state) {
            (PortRole::Root | PortRole::Designated, PortState::Blocking) => {
                (port.state, port.delay_ends) = (PortState::Listening, Some(self.now + self.timers.forward_delay));
            }
            (PortRole::Blocked, _) => {
                (port.state, port.delay_ends) = (PortState::Blocking, None);
                if matches!(state, PortState::Learning | PortState::Forwarding) {
                    self.detect_change();
                }
            }
            _ => {}
        }
    }

    fn detect_change(&mut self) {
        if self.is_root() {
            self.is_changing = true;
            self.change_ends = Some(self.now + self.timers.max_age + self.timers.forward_delay);
        } else if !self.has_detected_change {
            self.notify();
        }
        self.has_detected_change = true;
    }

    fn notify(&mut self) {
        self.outbox.extend(self.root_port.map(|port| (port, Bpdu::Notification)));
        self.notification = Some(self.now + self.own_timers.hello);
    }

    fn say_hello(&mut self) {
        self.send_on_designated_ports();
        self.hello = Some(self.now + self.timers.hello);
    }

    fn send_on_designated_ports(&mut self) {
        for port in 0..self.ports.len() {
            if self.works(port) && self.is_designated(port) {
                self.send(port);
            }
        }
    }

    fn send(&mut self, index: usize) {
        let age = self.root_port.map_or(Duration::ZERO, |port| {
            let (heard, age) = self.ports[port].heard;
            age + (self.now - heard) + TreeTimers::UNIT
        });
        let (vector, port) = (self.own_vector(index), &mut self.ports[index]);
        port.is_pending = self.now < port.hold_ends;
        if !port.is_pending && age < self.timers.max_age {
            let (timers, is_changing, acknowledges) =
                (self.timers, self.is_changing, std::mem::take(&mut port.acknowledges));
            self.outbox
                .push((index, Bpdu::Configuration(Configuration { vector, age, timers, is_changing, acknowledges })));
            port.hold_ends = self.now + HOLD;
        }
    }
}
