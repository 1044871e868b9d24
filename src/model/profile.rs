//! What observers need to know of a network's access method.
//!
//! Statistics, logs, `why`, the viewer, the exports and the general invariants ask this and never
//! the kind. A log's header carries it, so they also work on a method that this build has never heard of.

use serde::{Deserialize, Serialize};

use crate::kernel::{Duration, seconds};

/// Its fields' names are part of the log format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    #[serde(flatten)]
    pub medium: Medium,
    /// Whether a station's first frame is in service from the moment that it is first, sent or not.
    pub head_in_service: bool,
    /// Whether stations contend for the medium, so that attempts fail in the ordinary course.
    pub contention: bool,
    /// Whether higher priorities go first whatever the discipline.
    pub by_priority: bool,
    pub top_priority: u8,
    /// Bits before each frame.
    pub preamble: u64,
    /// Bits that a shorter frame is padded to.
    pub min_frame: u64,
    /// The unit of a backoff.
    #[serde(with = "seconds")]
    pub slot: Duration,
    #[serde(with = "seconds")]
    pub interframe_gap: Duration,
    #[serde(with = "seconds")]
    pub jam: Duration,
    /// Whether carrier in the first two thirds of an interframe gap restarts it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub two_part_deference: bool,
    /// Whether a late collision is a frame's last attempt.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub drops_late: bool,
    pub turn: Option<Turn>,
    pub framing: Framing,
    /// Whether any of its stations are on the public interface. When they send is then their own affair.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub own_stations: bool,
    /// Whether those are all its kind's, and the kind has rules and formulas for them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_rules: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub serial: Option<Serial>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token_bus: Option<TokenPassing>,
    /// Whether its bus carries signals that make no records.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub line_signals: bool,
    /// On a bus, what stations' transceivers add to their stubs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transceivers: Vec<ExtraDelay>,
    /// Whether anything can go wrong on it: it has a fault, bit errors or maintenance.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fallible: bool,
    /// A log gives them by name.
    #[serde(skip)]
    pub events: EventSet,
    /// Whether this build lacks the method, and has the profile from a log.
    #[serde(skip)]
    pub is_foreign: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "medium", rename_all = "snake_case")]
pub enum Medium {
    /// No cable: the one station and the ports share a queue and its servers.
    Servers {
        servers: u32,
        /// Whether an observer looks at the queue.
        observed: bool,
    },
    /// A signal spreads both ways, and overlaps others.
    Bus,
    /// A signal goes one way round, through every station.
    Ring(RingDelays),
    /// Two ends, which each send whatever the other does.
    Link,
    /// Each member has such a link to one store-and-forward switch.
    Switch(Switch),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Switch {
    /// From a frame's last bit until it joins an output's queue.
    #[serde(with = "seconds")]
    pub delay: Duration,
    /// At each output, from 1 to 8.
    pub queues: u8,
    /// Waiting places in each of those.
    pub port_buffer: Option<u64>,
}

/// A bus that carries octets one by one, on which a sender detects no collision.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Serial {
    /// With its start, parity and stop bits.
    pub octet_bits: u8,
    /// Whether a station hears while it sends.
    pub echo: bool,
}

/// A bus on which stations take turns, by control frames of type `token`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TokenPassing {
    /// So long a silence means that nobody has the token.
    #[serde(with = "seconds")]
    pub lost_after: Duration,
}

impl TokenPassing {
    pub const TOKEN: &str = "token";
}

/// What a ring's stations add to its cable's delay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RingDelays {
    #[serde(with = "seconds")]
    pub station_delay: Duration,
    pub extra_delays: Vec<ExtraDelay>,
    /// What a station adds from when it is pre-empted until it has sent a frame.
    #[serde(with = "seconds")]
    pub preempted_delay: Duration,
    pub token_has_priority: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub maintenance: Option<RingMaintenance>,
}

/// What differs on a ring that maintains itself. Its `extra_delays` are then only those of a settled start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RingMaintenance {
    /// What a station adds while it is an active monitor.
    #[serde(with = "seconds")]
    pub monitor_delay: Duration,
    /// For how long a station that switches in or out breaks the ring.
    #[serde(with = "seconds")]
    pub switching: Duration,
    /// Whether it starts with no token, and with every station that maintains it switched out.
    pub cold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExtraDelay {
    /// By its index in the network.
    pub station: u32,
    #[serde(with = "seconds")]
    pub delay: Duration,
}

/// Stations take turns of so many frames at most, and each round of turns takes `overhead` more.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Turn {
    pub frames: u64,
    #[serde(with = "seconds")]
    pub overhead: Duration,
}

/// How a capture shows a frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Framing {
    /// As pcapng numbers it.
    pub link_type: u16,
    pub header: Vec<HeaderField>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HeaderField {
    /// The six octets of the destination's address.
    To,
    From,
    Octets(Vec<u8>),
    /// An octet with the frame's priority in its top three bits, and these in the rest.
    Priority(u8),
}

impl Framing {
    /// The EtherType that IEEE 802 sets aside for local experiments.
    pub const EXPERIMENTAL: [u8; 2] = [0x88, 0xB5];

    /// Two addresses and a type, which is how capture tools show a link that has no framing of its own.
    pub fn addresses_and_type() -> Self {
        let header = vec![HeaderField::To, HeaderField::From, HeaderField::Octets(Self::EXPERIMENTAL.into())];
        Self { link_type: 1, header }
    }
}

/// Events, by their codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EventSet(u64);

impl EventSet {
    pub const fn of_codes(codes: &[u8]) -> Self {
        match codes {
            [] => Self(0),
            [code, rest @ ..] => Self(1 << *code).and(Self::of_codes(rest)),
        }
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn has(self, code: u8) -> bool {
        self.0 >> code & 1 == 1
    }
}

impl Profile {
    /// A method that adds nothing to its medium.
    pub fn plain(medium: Medium, events: EventSet) -> Self {
        Self {
            medium,
            head_in_service: false,
            contention: false,
            by_priority: false,
            top_priority: u8::MAX,
            preamble: 0,
            min_frame: 0,
            slot: Duration::ZERO,
            interframe_gap: Duration::ZERO,
            jam: Duration::ZERO,
            two_part_deference: false,
            drops_late: false,
            turn: None,
            framing: Framing::addresses_and_type(),
            own_stations: false,
            keeps_rules: false,
            serial: None,
            token_bus: None,
            line_signals: false,
            transceivers: Vec::new(),
            fallible: false,
            events,
            is_foreign: false,
        }
    }

    pub fn has_servers(&self) -> bool {
        matches!(self.medium, Medium::Servers { .. })
    }

    /// How many frames the medium carries at once.
    pub fn servers(&self) -> u32 {
        if let Medium::Servers { servers, .. } = self.medium { servers } else { 1 }
    }

    /// Whether each member has a transmitter that nothing but its own frames keeps busy.
    pub fn is_full_duplex(&self) -> bool {
        self.shape().is_full_duplex()
    }

    pub fn switch(&self) -> Option<&Switch> {
        if let Medium::Switch(switch) = &self.medium { Some(switch) } else { None }
    }

    pub fn is_observed(&self) -> bool {
        matches!(self.medium, Medium::Servers { observed: true, .. })
    }

    pub fn ring(&self) -> Option<&RingDelays> {
        if let Medium::Ring(delays) = &self.medium { Some(delays) } else { None }
    }

    pub fn maintenance(&self) -> Option<RingMaintenance> {
        self.ring()?.maintenance
    }

    pub fn token_has_priority(&self) -> bool {
        self.ring().is_some_and(|ring| ring.token_has_priority)
    }

    pub fn shape(&self) -> Shape {
        match self.medium {
            Medium::Servers { .. } => Shape::Servers,
            Medium::Bus => Shape::Bus,
            Medium::Ring(_) => Shape::Ring,
            Medium::Link => Shape::Link,
            Medium::Switch(_) => Shape::Switch,
        }
    }
}

/// Which [`Medium`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Servers,
    Bus,
    Ring,
    Link,
    Switch,
}

impl Shape {
    /// As logs and results spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Servers => "servers",
            Self::Bus => "bus",
            Self::Ring => "ring",
            Self::Link => "link",
            Self::Switch => "switch",
        }
    }

    pub fn is_full_duplex(self) -> bool {
        matches!(self, Self::Link | Self::Switch)
    }

    /// The stretches of cable between so many stations. A ring's last leads back to its first.
    pub fn stretches(self, stations: u32) -> u32 {
        if self == Self::Ring { stations } else { stations.saturating_sub(1) }
    }
}
