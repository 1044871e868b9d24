//! What a station hears.

use super::{Nic, act, port};
use crate::kernel::Time;
use crate::net::medium::receivers::Delivery;
use crate::station::input::{Input, Listen};
use crate::station::local::{self, Action, Local, misuse};
use crate::station::packet::{Carrier, Packet};
use crate::station::port::{Port, PortAction};
use crate::station::wait::{self};

/// # Listening
impl Nic {
    /// Says all that it is to be told of from now on.
    #[track_caller]
    pub fn listen(&self, listen: Listen) {
        if listen.has_any(Listen::CARRIER) {
            self.require(!self.is_on_ring(), "listens for carrier", "a bus");
        }
        if listen.has_any(Listen::LINE) {
            self.require_line_signals("listens to the line");
        }
        if listen.has_any(Listen::OCTETS) {
            self.require(self.network().profile.serial.is_some(), "listens for octets", "a serial bus");
        }
        if listen.has_any(Listen::TOKEN | Listen::PASSING | Listen::SIGNAL | Listen::RETURNS) {
            self.require(self.is_on_ring(), "listens for what passes", "a ring");
        }
        retune(|port| port.listen = listen);
    }

    /// Waits for a whole frame, and passes over other inputs. The station [listens](Self::listen) for [its own](Listen::FRAMES) from this call on.
    pub fn receive(&self) -> impl Future<Output = Packet> + use<> {
        retune(|port| port.listen = port.listen | Listen::FRAMES);
        wait::for_frame()
    }

    /// From now on a frame for this station is not delivered as its last bit comes. The station gets
    /// [`Input::Received`], and must [`deliver`](Self::deliver) or [`discard`](Self::discard) it, then or later.
    pub fn deliver_by_hand(&self) {
        retune(|port| port.delivery = Delivery::ByHand);
    }

    /// Hands a frame up. It does nothing to a control frame, a broadcast, another station's frame, or a fragment but the last.
    #[track_caller]
    pub fn deliver(&self, packet: &Packet) {
        self.decide(packet, true);
    }

    /// As [`deliver`](Self::deliver), but the frame is dropped as `discarded`.
    #[track_caller]
    pub fn discard(&self, packet: &Packet) {
        self.decide(packet, false);
    }

    #[track_caller]
    fn decide(&self, packet: &Packet, deliver: bool) {
        if port(|port| port.delivery != Delivery::ByHand) {
            misuse("decides on a frame that was delivered as it came; call `deliver_by_hand` first");
        }
        if let Some(frame) = packet.frame().filter(|_| packet.to == Some(self.id())) {
            act(PortAction::Decide { frame, deliver });
        }
    }

    /// Whether it is on the cable. Only a fault unplugs it.
    pub fn is_plugged(&self) -> bool {
        port(|port| !port.is_unplugged)
    }

    /// Waits until it [is plugged in](Self::is_plugged), or is not.
    pub fn plugged_is(&self, plugged: bool) -> impl Future<Output = ()> + use<> {
        wait::until(move |local| {
            (local.port().is_unplugged != plugged)
                .then(|| drop(local.input.take_if(|input| matches!(input, Input::Plugged(_)))))
        })
    }

    /// On a bus: whether any signal is at the station, its own included.
    #[track_caller]
    pub fn carrier(&self) -> bool {
        self.require(!self.is_on_ring(), "senses carrier", "a bus");
        local::with(|local| has_carrier(local, self.index()))
    }

    /// On a bus: the latest runs of carrier, oldest first, whether or not it was listening. There is the last,
    /// if there has been any, and all that can bear on an interframe [`gap`](Self::gap).
    #[track_caller]
    pub fn recent_carrier(&self) -> Vec<Carrier> {
        self.require(!self.is_on_ring(), "senses carrier", "a bus");
        local::with(|local| {
            let now = local.now;
            let runs = local.port().signals.as_ref().map(|signals| signals.runs(self.index(), now));
            let carrier = |(on, end): (Time, Time)| Carrier {
                on: local.clock.reading(on),
                off: (end <= now).then(|| local.clock.reading(end)),
            };
            runs.unwrap_or_default().into_iter().map(carrier).collect()
        })
    }

    /// On a bus: waits until the [`carrier`](Self::carrier) is on, or off. It listens for that long only.
    #[track_caller]
    pub fn carrier_is(&self, on: bool) -> impl Future<Output = ()> + use<> {
        self.require(!self.is_on_ring(), "senses carrier", "a bus");
        let tap = self.index();
        while_listening(
            Listen::CARRIER,
            wait::until(move |local| {
                (has_carrier(local, tap) == on)
                    .then(|| drop(local.input.take_if(|input| matches!(input, Input::Carrier(_)))))
            }),
        )
    }
}

fn has_carrier(local: &mut Local, tap: u32) -> bool {
    let (now, port) = (local.now, local.port());
    port.sending.is_some() || port.signals.as_ref().is_some_and(|signals| signals.has_carrier(tap, now))
}

pub(super) fn retune(change: impl FnOnce(&mut Port)) {
    local::with(|local| {
        let port = local.port();
        let before = (port.listen, port.delivery);
        change(port);
        let (listen, delivery) = (port.listen, port.delivery);
        if (listen, delivery) != before {
            local.actions.push(Action::Port(PortAction::Listen(listen, delivery)));
        }
    });
}

/// Listens for something more until a wait is over, or is given up.
pub(super) async fn while_listening<T>(more: Listen, wait: impl Future<Output = T>) -> T {
    struct Added(Listen);

    impl Drop for Added {
        fn drop(&mut self) {
            // A body that is dropped with its run has nobody to tell.
            if local::is_lent() {
                retune(|port| port.listen = port.listen.without(self.0));
            }
        }
    }

    let _added = Added(more.without(port(|port| port.listen)));
    retune(|port| port.listen = port.listen | more);
    wait.await
}
