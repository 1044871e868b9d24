//! What a station can do with its queue and its medium.

mod line;
mod listening;
mod ring;
mod sending;
mod serial;

use std::ops::{Deref, DerefMut};

use crate::kernel::Duration;
use crate::station::input::Input;
use crate::station::local::{self, Action, Local, misuse};
use crate::station::node::Node;
use crate::station::packet::Frame;
use crate::station::port::{self, Port, PortAction};
use crate::station::wait::{self};

pub(crate) use sending::JAM;

/// A station's network interface: its queue, its transmitter and its receiver. It is also a [`Node`].
///
/// A method acts at once. Those that give a future can be awaited in a body. One that is misused, such
/// as `send` while sending, ends the run with an error that names the station and your line.
pub struct Nic(pub(super) Node);

impl Deref for Nic {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl DerefMut for Nic {
    fn deref_mut(&mut self) -> &mut Node {
        &mut self.0
    }
}

fn port<T>(work: impl FnOnce(&mut Port) -> T) -> T {
    local::with(|local| work(local.port()))
}

fn act(action: PortAction) {
    local::with(|local| local.actions.push(Action::Port(action)));
}

/// # The network
impl Nic {
    /// The network's `slot`; zero if it has none.
    pub fn slot(&self) -> Duration {
        self.network().profile.slot
    }

    /// The network's interframe `gap`; zero if it has none.
    pub fn gap(&self) -> Duration {
        self.network().profile.interframe_gap
    }

    /// The time of the network's `preamble`, which goes before every frame.
    pub fn preamble(&self) -> Duration {
        self.time_of(self.network().profile.preamble)
    }

    /// How long a bit takes to go round a ring. On a bus, no two stations are further apart.
    pub fn latency(&self) -> Duration {
        let network = self.network();
        let inside = network.profile.ring().map_or(Duration::ZERO, |ring| {
            ring.station_delay * self.stations().into() + ring.extra_delays.iter().map(|extra| extra.delay).sum()
        });
        network.span() + inside
    }

    #[track_caller]
    fn require(&self, has_it: bool, what: &str, medium: &str) {
        if !has_it {
            misuse(format_args!(
                "{what}, which takes {medium}, but `{}` is {}",
                self.network().name,
                self.network().kind
            ));
        }
    }

    fn is_on_ring(&self) -> bool {
        self.network().profile.ring().is_some()
    }
}

/// # The queue
impl Nic {
    /// The frame that goes next by the network's `discipline`. On a bus nothing overtakes it once it is first.
    ///
    /// It stays the head until it has been sent whole, with no collision, or given up.
    pub fn head(&self) -> Option<Frame> {
        port(|port| port.head().map(|frame| port::describe(frame, self.topology())))
    }

    /// Waits until there is a [`head`](Self::head).
    pub async fn next_frame(&self) -> Frame {
        let head = |local: &mut Local| {
            local.input.take_if(|input| matches!(input, Input::FrameWaiting));
            local.port().head().map(|frame| port::describe(frame, self.topology()))
        };
        wait::until(head).await
    }

    /// All its frames, in the order in which they would go.
    pub fn frames(&self) -> Vec<Frame> {
        port(|port| {
            let mut rest = port.queue.clone();
            let frames = port.in_service.clone().into_iter().chain(std::iter::from_fn(|| rest.pop()));
            frames.map(|frame| port::describe(&frame, self.topology())).collect()
        })
    }

    /// This frame as it stands now, which may be its next fragment; `None` once it has gone whole.
    pub fn rest_of(&self, frame: &Frame) -> Option<Frame> {
        port(|port| port.find(frame.number).map(|frame| port::describe(frame, self.topology())))
    }

    /// Drops a frame: for `attempts` if one has failed, and otherwise as `abandoned`.
    #[track_caller]
    pub fn give_up(&self, frame: &Frame) {
        let number = frame.number;
        if port(|port| port.is_in_service(number) && port.sending.is_some_and(|it| it.carries_frame && !it.has_left)) {
            misuse(format_args!("gives up frame {number} while it sends it; `abort` first"));
        }
        match port(|port| port.remove(number)) {
            Some(frame) => act(PortAction::GiveUp(frame)),
            None => misuse(format_args!("gives up frame {number}, which has gone already")),
        }
    }
}
