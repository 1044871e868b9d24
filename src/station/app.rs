//! What an application can do.

use std::ops::{Deref, DerefMut};

use super::local::{self, Action, Offer, check_bits, checked, misuse};
use super::node::Node;
use super::packet::Packet;
use super::wait;
use crate::model::StationId;

/// An application's handle on its station, which may be one of lansim's or one of yours. It is also a [`Node`].
///
/// Its frames are those of a traffic with the key `application`, and have that traffic's priority. It hears of
/// every frame that is delivered to its station, and of the fate of every frame from its station.
pub struct App(pub(super) Node);

impl Deref for App {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl DerefMut for App {
    fn deref_mut(&mut self) -> &mut Node {
        &mut self.0
    }
}

impl App {
    /// The station of a name such as `"lan.3"`.
    #[track_caller]
    pub fn station(&self, name: &str) -> StationId {
        match self.topology().station(name) {
            Some(station) => station,
            None => misuse(format_args!("asks for station `{name}`, which the model does not have")),
        }
    }

    /// Hands its station a frame of so many bits, for a station of any network, or with `None` for all of its own.
    #[track_caller]
    pub fn send(&self, to: impl Into<Option<StationId>>, bits: u64) {
        if bits == 0 {
            misuse("sends a frame of no bits");
        }
        self.offer(Offer { to: to.into(), bits, bytes: None });
    }

    /// As [`send`](Self::send), for a frame that carries these bytes.
    #[track_caller]
    pub fn send_bytes(&self, to: impl Into<Option<StationId>>, bytes: impl AsRef<[u8]>) {
        let bytes = checked(bytes.as_ref());
        self.offer(Offer { to: to.into(), bits: 8 * bytes.len() as u64, bytes: Some(bytes) });
    }

    /// Waits for a frame to be delivered to its station, and passes over other inputs. A broadcast is, once it has reached its last receiver.
    pub fn receive(&self) -> impl Future<Output = Packet> + use<> {
        wait::for_frame()
    }

    #[track_caller]
    fn offer(&self, offer: Offer) {
        let (topology, network) = (self.topology(), self.network());
        check_bits(offer.bits);
        match offer.to {
            None if !network.carries_broadcasts() => misuse("broadcasts, but its network has no other station"),
            Some(to) if !topology.has(to) || topology.bridge_of(to).is_some() => {
                misuse("sends to a bridge's port, but frames run between ordinary stations")
            }
            Some(to) if to == self.id() && !network.profile.has_servers() => misuse("sends to its own station"),
            _ => local::with(|local| local.actions.push(Action::Offer(offer))),
        }
    }
}
