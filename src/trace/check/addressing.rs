//! Who should receive a frame from the station that holds it.

use super::state::RunState;
use super::tracked::{Audience, Frame};
use crate::model::StationId;

impl RunState {
    /// Also settles whether it goes to all there. For a broadcast it is the last receiver, and where a switch will
    /// choose, the holder itself.
    pub(super) fn address(&mut self, frame: &mut Frame) -> Option<StationId> {
        let (topology, holder) = (&self.topology, frame.holder);
        let (network, here) = (topology.network(holder), topology.network_of(holder));
        let (is_switch, listener) =
            (network.profile.switch().is_some(), network.listeners.iter().find(|it| **it != holder));
        frame.broadcast = false;
        if frame.audience == Audience::Destination {
            let [origin, goal] = [frame.source, frame.destination].map(|station| topology.network_of(station));
            if here == goal {
                return Some(frame.destination);
            }
            let has_routes = network.ports.len() > network.listeners.len();
            let exit = has_routes.then(|| self.routes.exit(topology.model(), origin, here, goal)).flatten();
            let exit = exit.map(|(port, _)| port).filter(|port| *port != holder && !topology.is_listener(*port));
            let exit = exit.or(is_switch.then_some(holder)).or(listener.copied());
            if exit.is_some() || network.listeners.is_empty() {
                return exit;
            }
            frame.audience = Audience::Nobody;
        }
        let mut others = network.members().filter(|station| *station != holder);
        match others.next()? {
            _ if network.profile.has_servers() => Some(network.first_station),
            other if topology.bridge_of(other).is_some() && !is_switch => Some(*listener.unwrap_or(&other)),
            _ => {
                frame.broadcast = true;
                let last = if is_switch { holder } else { self.last_receivers.of(topology, holder) };
                // The rules of a medium fall back on it when all receivers are away.
                frame.destination = last;
                Some(last)
            }
        }
    }
}
