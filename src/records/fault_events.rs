//! The events of faults and of replies, for `event.rs` to take in.

/// Declares [`Event`](super::Event) from the groups so far, these, and each access method's.
macro_rules! with_fault_events {
($($so_far:tt)*) => { $crate::methods::gather! { events into declare_events after $($so_far)* FAULTS {
    /// A fault starts. The entity is the first station or port of its target.
    #[non_exhaustive]
    FaultStart {
        /// Which.
        fault: FaultId = NamedFault,
    } = 27, "fault_start" {
        frame: false,
        effect: Effect::None,
        tone: Failure,
        digest: (0, fault.0),
        says: |f, words| words.fault(fault).map_or(Ok(()), |it| write!(f, "fault {} starts: {}", it.name, it.effect())),
    }
    /// A fault ends. One that strikes once, such as `damage`, ends as it strikes; the record then names any frame that it has hit.
    #[non_exhaustive]
    FaultEnd {
        /// Which.
        fault: FaultId = NamedFault,
    } = 28, "fault_end" {
        frame: false,
        effect: Effect::None,
        tone: Remark,
        digest: (0, fault.0),
        says: |f, words| {
            let Some(fault) = words.fault(fault) else { return Ok(()) };
            match (words.frame, fault.kind.strikes_once() && fault.until.is_none()) {
                (Some(_), _) => write!(f, "fault {} strikes {}", fault.name, words.frame()),
                (None, true) => write!(f, "fault {} strikes", fault.name),
                (None, false) => write!(f, "fault {} ends", fault.name),
            }
        },
    }
    /// The transmission that has just started will have a wrong bit, for every receiver.
    #[non_exhaustive]
    BitError {
        /// The first, counted from 0 after the preamble.
        bit: u64 = Count(Key::Bit),
    } = 29, "bit_error" {
        frame: false,
        effect: Effect::None,
        tone: Failure,
        digest: (0, bit),
        says: |f, words| write!(f, "{} is hit by an error at bit {bit}", words.frame()),
    }
} RING_FAULTS {
    /// A token ceases to exist: the one that the station holds, or else a free one that has reached it or would next.
    TokenLost = 30, "token_lost" {
        frame: false,
        effect: Effect::None,
        tone: Failure,
        digest: (0, 0),
        says: |f, words| f.write_str("a token is lost here"),
    }
    /// A token of priority 0 leaves a station that has not issued it.
    StrayToken = 31, "stray_token" {
        frame: false,
        effect: Effect::IssuesToken(TokenBits::default()),
        tone: Failure,
        digest: (0, 0),
        says: |f, words| f.write_str("a stray token sets out from here"),
    }
    /// The ring bypasses a station, which adds no delay from now on.
    SwitchOut = 32, "switch_out" {
        frame: false,
        effect: Effect::None,
        tone: Crossing,
        digest: (0, 0),
        says: |f, words| f.write_str("switches out of the ring"),
    }
    /// The ring runs through a station again.
    SwitchIn = 33, "switch_in" {
        frame: false,
        effect: Effect::None,
        tone: Crossing,
        digest: (0, 0),
        says: |f, words| f.write_str("switches into the ring"),
    }
    /// A station takes up or lays down the active monitor's role, and its delay.
    #[non_exhaustive]
    Monitor {
        /// Whether it has the role from now on.
        active: bool = Flag(Key::Active),
    } = 34, "monitor" {
        frame: false,
        effect: Effect::None,
        tone: Priority,
        digest: (0, active.into()),
        says: |f, words| write!(f, "{} the monitor's role", if active { "takes up" } else { "lays down" }),
    }
    /// On a ring with maintenance, a frame comes back to its sender uncopied. It has been dropped by then.
    #[non_exhaustive]
    Uncopied {
        /// Its A bit: whether its receiver is there.
        recognised: bool = Flag(Key::Recognised),
    } = 35, "uncopied" {
        frame: true,
        effect: Effect::None,
        tone: Remark,
        digest: (0, recognised.into()),
        says: |f, words| {
            let meaning = if recognised { "A = 1, C = 0: its receiver has not copied it" } else { "A = 0, C = 0: nobody is there" };
            write!(f, "{} comes back with {meaning}", words.frame())
        },
    }
} REPLIES {
    /// A sender of a traffic with `reply` has something to ask. A frame arrives for it once the window has room.
    #[non_exhaustive]
    Request {
        /// Its traffic's place among the model's.
        traffic: u32 = Traffic(Key::Traffic),
        /// Its size.
        bits: u64 = Count(Key::Bits),
        /// Its frames', and their replies'.
        priority: u8 = Level(Key::Priority),
        /// Who is to answer.
        to: StationId = Station(Key::To),
        /// Its number within its traffic, from 0.
        request: u64 = Count(Key::Request),
    } = 36, "request" {
        frame: false,
        effect: Effect::None,
        tone: Plain,
        digest: (pair(traffic << 8 | u32::from(priority), to.0), bits ^ request.rotate_left(32)),
        says: |f, words| {
            write!(f, "makes request {request} to {}, {} ({})", words.name(to), counted(bits, "bit"), words.topology.traffic_name(traffic))
        },
    }
    /// The first reply to a request has been delivered.
    #[non_exhaustive]
    Answer {
        /// Its traffic's place among the model's.
        traffic: u32 = Traffic(Key::Traffic),
        /// The request's number.
        request: u64 = Count(Key::Request),
        /// Since the request's first frame arrived at its station.
        round_trip: Duration = OptionalTime(Key::RoundTrip),
    } = 37, "answer" {
        frame: false,
        effect: Effect::None,
        tone: Success,
        digest: (request.rotate_left(32) ^ u64::from(traffic), round_trip.as_ps() as u64),
        says: |f, words| write!(f, "has the answer to request {request}, after {round_trip} ({})", words.topology.traffic_name(traffic)),
    }
    /// A request has had no answer in time.
    #[non_exhaustive]
    Timeout {
        /// Its traffic's place among the model's.
        traffic: u32 = Traffic(Key::Traffic),
        /// How many frames have been sent for it.
        attempt: u32 = Ordinal(Key::Attempt),
        /// Whether another follows. If not, the request is given up.
        more: bool = Flag(Key::More),
        /// The request's number.
        request: u64 = Count(Key::Request),
    } = 38, "timeout" {
        frame: false,
        effect: Effect::None,
        tone: Failure,
        digest: (pair(traffic << 1 | u32::from(more), attempt), request),
        says: |f, words| {
            let (next, traffic) = (if more { "sends it again" } else { "gives it up" }, words.topology.traffic_name(traffic));
            write!(f, "has no answer to request {request} at attempt {attempt}, and {next} ({traffic})")
        },
    }
}}};
}
pub(super) use with_fault_events;
