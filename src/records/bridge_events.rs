//! The events of flooding, gateways and the spanning tree, for `event.rs` to take in.

/// Adds them to the groups so far.
macro_rules! with_bridge_events {
($($so_far:tt)*) => { with_fault_events! { $($so_far)* COPIES {
    /// A bridge or a switch sends a frame on by several ports. Each gets a new copy, whose first record has
    /// this one as its cause.
    #[non_exhaustive]
    Flood {
        /// How many.
        copies: u64 = Count(Key::Copies),
        /// If so, the entity is its sender. In a bridge it is the port by which it came in.
        in_switch: bool = OptionalFlag(Key::InSwitch),
    } = 48, "flood" {
        frame: true,
        effect: Effect::None,
        tone: Crossing,
        digest: (in_switch.into(), copies),
        says: |f, words| match in_switch {
            true => write!(f, "{} is flooded by the switch to {}", words.frame(), counted(copies, "output")),
            false => write!(f, "{} is flooded by bridge {} to {}", words.frame(), words.bridge(), counted(copies, "port")),
        },
    }
    /// One copy of a frame that has several goes no further, or a BPDU is lost. It is a `Drop` in all but
    /// that the frame may yet arrive.
    #[non_exhaustive]
    Discard {
        /// Why.
        reason: DropReason = Reason(Key::Reason),
        /// As for a `Drop`.
        unsent: bool = OptionalFlag(Key::Unsent),
    } = 49, "discard" {
        frame: true,
        effect: Effect::None,
        tone: Waiting,
        digest: (reason as u64, unsent.into()),
        says: |f, words| write!(f, "{} goes no further: {}", words.frame(), reason.because_it_was(unsent)),
    }
    /// A copy has reached stations that another copy had reached before, or that have lost the frame.
    Duplicate = 50, "duplicate" {
        frame: true,
        effect: Effect::None,
        tone: Failure,
        digest: (0, 0),
        says: |f, words| write!(f, "{} comes again, as a duplicate", words.frame()),
    }
    /// A copy of a broadcast has reached the last of those that it is for on one network, or its station on a link.
    /// The broadcast is delivered once all have it.
    Reach = 51, "reach" {
        frame: true,
        effect: Effect::None,
        tone: Success,
        digest: (0, 0),
        says: |f, words| write!(f, "{}, a broadcast, has come this far", words.frame()),
    }
} BRIDGING {
    /// A gateway's processor takes a frame. The entity is the port by which that came in.
    #[non_exhaustive]
    Process {
        /// How long it will take.
        service: Duration = OptionalTime(Key::Service),
    } = 52, "process" {
        frame: true,
        effect: Effect::None,
        tone: Crossing,
        digest: ((service.as_ps() >> 64) as u64, service.as_ps() as u64),
        says: |f, words| write!(f, "{} has the processor of {} for {service}", words.frame(), words.bridge()),
    }
    /// A bridge finds a station behind this port that it did not know to be there.
    #[non_exhaustive]
    Learn {
        /// The sender of the frame that it has just received.
        source: StationId = Station(Key::Source),
    } = 53, "learn" {
        frame: false,
        effect: Effect::None,
        tone: Remark,
        digest: (0, source.0.into()),
        says: |f, words| write!(f, "bridge {} learns that {} is behind {}", words.bridge(), words.name(source), words.port()),
    }
    /// A BPDU joins a port's queue. It starts with a `Control`, and goes for the wire as any frame does.
    #[non_exhaustive]
    BpduReady {
        /// Its frame's size.
        bits: u64 = Count(Key::Bits),
        /// Its frame's priority.
        priority: u8 = Level(Key::Priority),
        /// The BPDU alone.
        bytes: BytesId = Hex(Key::Bytes),
    } = 54, "bpdu_ready" {
        frame: true,
        effect: Effect::None,
        tone: Token,
        digest: (bits << 8 | u64::from(priority), bytes.0.get()),
        says: |f, words| write!(f, "{} is ready at {} of {}: {}", words.frame(), words.port(), words.bridge(), words.bpdu(bytes)),
    }
    /// A port has heard a whole BPDU.
    #[non_exhaustive]
    BpduHeard {
        /// The BPDU alone.
        bytes: BytesId = Hex(Key::Bytes),
    } = 55, "bpdu_heard" {
        frame: true,
        effect: Effect::None,
        tone: Token,
        digest: (0, bytes.0.get()),
        says: |f, words| write!(f, "{} reaches {} of {}: {}", words.frame(), words.port(), words.bridge(), words.bpdu(bytes)),
    }
    /// A bridge has another root, or another cost to it. The entity is its first port.
    #[non_exhaustive]
    Root {
        /// That bridge's name.
        root: TextId = Text(Key::Root),
        /// The sum of the receiving ports' costs.
        cost: u64 = Count(Key::Cost),
    } = 56, "root" {
        frame: false,
        effect: Effect::None,
        tone: Priority,
        digest: (cost, root.0.get()),
        says: |f, words| match words.text(root) {
            root if root == words.bridge() => write!(f, "bridge {root} takes itself for the root"),
            root => write!(f, "bridge {} takes {root} for the root, at cost {cost}", words.bridge()),
        },
    }
    /// A bridge raises or lowers its topology-change flag. The entity is its first port.
    #[non_exhaustive]
    TopologyChange {
        /// Whether it is up.
        active: bool = Flag(Key::Active),
        /// The age at which an address is forgotten from now on: while the flag is up, one forward delay.
        ageing: Duration = OptionalTime(Key::Ageing),
    } = 57, "topology_change" {
        frame: false,
        effect: Effect::None,
        tone: Priority,
        digest: (active.into(), ageing.as_ps() as u64),
        says: |f, words| {
            let flag = if active { "up" } else { "down" };
            write!(f, "bridge {} has its topology-change flag {flag}, and forgets an address after {ageing}", words.bridge())
        },
    }
}}};
}
pub(super) use with_bridge_events;
