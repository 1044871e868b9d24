//! What a `[bridge.NAME]` resolves to.

use super::distribution::Distribution;
use super::ids::{NetworkId, StationId};
use crate::kernel::Duration;

/// Its lists have an entry for each port, in the model's order.
#[derive(Clone, Debug)]
pub struct Bridge {
    pub name: String,
    /// Two or more, among which one may come again.
    pub between: Vec<NetworkId>,
    /// Its station on each of them.
    pub ports: Vec<StationId>,
    /// Each port's delay from its cable's start, where the model sets it.
    pub at: Vec<Option<Duration>>,
    /// Waiting places at each port.
    pub buffer: Option<u64>,
    pub delay: Duration,
    /// `None` keeps each frame's own.
    pub priority: Option<u8>,
    /// `None` if it knows the routes.
    pub learning: Option<Learning>,
    pub gateway: Option<Gateway>,
}

#[derive(Clone, Debug)]
pub struct Learning {
    pub ageing: Duration,
    pub table_size: Option<u64>,
    /// The longest that a frame waits at a port.
    pub transit_delay: Option<Duration>,
    pub tree: Option<SpanningTree>,
}

#[derive(Clone, Debug)]
pub struct SpanningTree {
    pub starts_settled: bool,
    /// Its priority, and then its address.
    pub id: u64,
    pub port_ids: Vec<u16>,
    pub costs: Vec<u32>,
    pub timers: TreeTimers,
}

/// Each is a whole number of [`TreeTimers::UNIT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TreeTimers {
    pub hello: Duration,
    pub max_age: Duration,
    pub forward_delay: Duration,
}

impl TreeTimers {
    /// What BPDUs count time in: 1/256 s.
    pub const UNIT: Duration = Duration::from_ps(3_906_250_000);
}

/// What a port offers its network. The least is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Vector {
    pub root: u64,
    pub cost: u32,
    pub bridge: u64,
    pub port: u16,
}

macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($variant:ident = $name:literal),* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type { $($variant),* }

        impl $type {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|it| it.name() == name)
            }
        }
    };
}

named! {
    /// What a port is to the spanning tree.
    PortRole { Root = "root", Designated = "designated", Blocked = "blocked", Disabled = "disabled" }
}

named! {
    /// What a port does with frames.
    PortState {
        Disabled = "disabled",
        Blocking = "blocking",
        Listening = "listening",
        Learning = "learning",
        Forwarding = "forwarding"
    }
}

/// One processor, which spends time on every frame that is passed on.
#[derive(Clone, Debug)]
pub struct Gateway {
    /// Picoseconds.
    pub processing: Distribution,
    /// Waiting places.
    pub buffer: Option<u64>,
}

impl Bridge {
    pub fn tree(&self) -> Option<&SpanningTree> {
        self.learning.as_ref()?.tree.as_ref()
    }

    /// Its first port on one of its networks.
    pub fn port_on(&self, network: NetworkId) -> StationId {
        self.ports[self.between.iter().position(|it| *it == network).expect("it is on that network")]
    }

    /// The networks beyond it, as seen from one, in the order of its ports.
    pub fn beyond(&self, here: NetworkId) -> impl Iterator<Item = NetworkId> {
        self.between.iter().copied().filter(move |there| *there != here)
    }
}
