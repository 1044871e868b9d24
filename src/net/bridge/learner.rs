//! What makes a bridge transparent: its table, its ports' states, and any spanning tree that sets those.

use super::table::Table;
use super::tree::Tree;
use crate::kernel::{Duration, Time};
use crate::model::bridge::{Bridge, Learning, PortRole, PortState};
use crate::model::contents::TextId;
use crate::model::{StationId, Topology};
use crate::net::emit::emit_about;
use crate::net::frame::{Frame, Scope};
use crate::net::message::{Context, Sink};
use crate::records::{DropReason, Event};

#[derive(Clone)]
pub(super) struct Learner {
    pub table: Table,
    /// `None` too while the bridge is off.
    pub tree: Option<Tree>,
    ageing: Duration,
    /// By port, as last recorded. With no tree, a port forwards whenever it works.
    pub standings: Vec<(PortRole, PortState)>,
    /// Likewise the root with the cost to it, and the ageing time while the topology-change flag is up.
    root: Option<(u64, u32)>,
    shortened: Option<Duration>,
}

/// Where a frame goes.
pub(super) enum Verdict {
    Forward(usize),
    Flood,
    Discard(DropReason),
}

const DISABLED: (PortRole, PortState) = (PortRole::Disabled, PortState::Disabled);

impl Learner {
    pub fn new(learning: &Learning, ports: usize) -> Self {
        let (table, ageing) = (Table::new(learning.ageing, learning.table_size), learning.ageing);
        Self { table, tree: None, ageing, standings: vec![DISABLED; ports], root: None, shortened: None }
    }

    pub fn forwards(&self, port: usize) -> bool {
        self.standings[port].1 == PortState::Forwarding
    }

    /// A frame has come in by a port.
    pub fn judge(&mut self, frame: &Frame, port: usize, cx: &mut Context<impl Sink>) -> Verdict {
        if !matches!(self.standings[port].1, PortState::Learning | PortState::Forwarding) {
            return Verdict::Discard(DropReason::Blocked);
        }
        if self.table.learn(frame.from, port, cx.now()) {
            let received = cx.cause();
            emit_about(None, frame.hop, Event::Learn { source: frame.from }, cx);
            cx.set_cause(received);
        }
        match self.table.port_of(frame.to, cx.now()).filter(|_| frame.bridged.scope != Scope::Everyone) {
            _ if !self.forwards(port) => Verdict::Discard(DropReason::Blocked),
            None => Verdict::Flood,
            Some(known) if known == port => Verdict::Discard(DropReason::Filtered),
            Some(known) if self.forwards(known) => Verdict::Forward(known),
            Some(_) => Verdict::Discard(DropReason::Blocked),
        }
    }

    /// Catches up with the tree, or else with the ports that work, and records what has changed. Gives the
    /// ports that can send no more.
    pub fn review(
        &mut self,
        (topology, bridge): (&Topology, &Bridge),
        works: impl Fn(usize) -> bool,
        cx: &mut Context<impl Sink>,
    ) -> Vec<usize> {
        let (text, cause) = (|text: &str| TextId(topology.contents().add(text.as_bytes()).0), cx.cause());
        let tell = |port: StationId, event: Event, cx: &mut Context<_>| {
            emit_about(None, port, event, cx);
            cx.set_cause(cause);
        };
        let root = self.tree.as_ref().map(|tree| (tree.root, tree.cost));
        if let Some((id, cost)) = root.filter(|_| root != self.root) {
            let owner = topology.model().bridges.iter().find(|it| it.tree().is_some_and(|tree| tree.id == id));
            tell(bridge.ports[0], Event::Root { root: text(owner.map_or("?", |it| &it.name)), cost: cost.into() }, cx);
        }
        self.root = root;
        let mut stopped = Vec::new();
        for port in 0..self.standings.len() {
            let (role, state) = match &self.tree {
                Some(tree) => tree.standing(port),
                None if bridge.tree().is_none() && works(port) => (PortRole::Designated, PortState::Forwarding),
                None => DISABLED,
            };
            let (before, was) = std::mem::replace(&mut self.standings[port], (role, state));
            if (before, was) != (role, state) && bridge.tree().is_some() {
                tell(bridge.ports[port], Event::State { state: text(state.name()), role: Some(text(role.name())) }, cx);
            }
            if was != state && state == PortState::Disabled {
                self.table.forget_port(port);
            }
            stopped.extend(
                (was != state && (was == PortState::Forwarding || state == PortState::Disabled)).then_some(port),
            );
        }
        let shortened = self.tree.as_ref().filter(|tree| tree.is_changing).map(|tree| tree.timers.forward_delay);
        if std::mem::replace(&mut self.shortened, shortened) != shortened {
            let ageing = shortened.unwrap_or(self.ageing);
            self.table.set_ageing(ageing, cx.now());
            tell(bridge.ports[0], Event::TopologyChange { active: shortened.is_some(), ageing }, cx);
        }
        stopped
    }

    pub fn describe(&self, (topology, bridge): (&Topology, &Bridge), now: Time) -> Vec<String> {
        const SHOWN: usize = 12;
        let known = self.table.known(now);
        let port = |(port, (role, state)): (usize, &(PortRole, PortState))| {
            let behind: Vec<_> =
                known.iter().filter(|(_, known)| *known == port).map(|(station, _)| *station).collect();
            let mut names: Vec<_> = behind.iter().take(SHOWN).map(|station| topology.station_name(*station)).collect();
            names.extend((behind.len() > SHOWN).then(|| format!("{} more", behind.len() - SHOWN)));
            let role = if bridge.tree().is_some() { format!("{}, ", role.name()) } else { String::new() };
            let names = if names.is_empty() { "nobody".to_owned() } else { names.join(", ") };
            format!("port {}: {role}{}; knows {names}", port + 1, state.name())
        };
        self.standings.iter().enumerate().map(port).collect()
    }
}
