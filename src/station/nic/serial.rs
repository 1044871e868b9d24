//! What a station that hears octets can do besides.

use super::listening::retune;
use super::{Nic, act, port};
use crate::net::medium::receivers::Delivery;
use crate::station::doze::{Doze, Overheard};
use crate::station::input::Listen;
use crate::station::local::{self, Action, misuse};
use crate::station::packet::Frame;
use crate::station::port::PortAction;

/// # On a serial bus
impl Nic {
    /// Lets its receiver pass over frames, as a UART with address recognition does. Call it between frames, when it
    /// has just heard an octet, and again to change the terms. Returns whether it dozes, which it cannot while
    /// another's signal or a fault is at it.
    ///
    /// While it dozes it gets no [`Input::Octet`](crate::station::Input::Octet). A frame that comes whole, alone and
    /// readable is [`Input::Received`](crate::station::Input::Received) if it is for the station, and otherwise only
    /// [`overheard`](Self::overheard). Anything else, and a long silence, ends the doze with
    /// [`Input::Woken`](crate::station::Input::Woken). So it misses nothing that it would have heard.
    #[track_caller]
    pub fn doze(&self, terms: Doze) -> bool {
        if !port(|port| port.listen.has_any(Listen::OCTETS)) {
            misuse("dozes, but does not listen for octets");
        }
        let tap = self.index();
        local::with(|local| {
            let now = local.now;
            let terms = Doze { longest_silence: local.clock.after(now, terms.longest_silence) - now, ..terms };
            let Some(is_news) = local.port().signals.as_mut().and_then(|signals| signals.doze(tap, terms, now)) else {
                return false;
            };
            local.actions.extend(is_news.then_some(Action::Port(PortAction::Doze(terms))));
            true
        })
    }

    /// What has gone by while it [dozes](Self::doze). A timer that measures silence should look here when it fires.
    pub fn overheard(&self) -> Overheard {
        let tap = self.index();
        local::with(|local| {
            let now = local.now;
            let overheard = local.port().signals.as_ref().map(|signals| signals.overheard(tap, now));
            overheard.unwrap_or_default().by_clock(|time| local.clock.reading(time))
        })
    }

    /// From now on a frame of the traffic that reaches the station whole is dropped as `discarded`, unless the
    /// station calls [`accept`](Self::accept) as it hears the last octet. A broadcast is delivered all the same.
    #[track_caller]
    pub fn deliver_if_accepted(&self) {
        self.require(self.network().profile.serial.is_some(), "accepts octets", "a serial bus");
        retune(|port| port.delivery = Delivery::IfAccepted);
    }

    /// Its receiver has made a frame of the octets that end now.
    pub fn accept(&self) {
        act(PortAction::Accept);
    }

    /// On [`Input::FrameWaiting`](crate::station::Input::FrameWaiting): the frame that has just arrived, if it is the
    /// reply to the last request that the station has [accepted](Self::accept).
    pub fn new_reply(&self) -> Option<Frame> {
        port(|port| port.find(port.new_reply?).map(|frame| port::describe(frame, self.topology())))
    }

    /// Call it when about to pass a token. If a `lose-token` fault is waiting, that strikes now, and the
    /// station is to lose the token.
    pub fn loses_token(&self) -> bool {
        let strikes = port(|port| std::mem::take(&mut port.is_token_doomed));
        if strikes {
            act(PortAction::LoseToken);
        }
        strikes
    }
}
