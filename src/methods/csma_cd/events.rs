//! CSMA/CD's own events, for `records/event.rs` to take in.

macro_rules! events {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)* CSMA_CD {
        /// A station that wants to send finds carrier, or an interframe gap that has not ended.
        Defer = 10, "defer" {
            frame: true,
            effect: Effect::None,
            tone: Waiting,
            digest: (0, 0),
            says: |f, words| write!(f, "{} defers", words.frame()),
        }

        /// A sender senses another's signal. The cause is that signal's start. A control frame's names no frame.
        #[non_exhaustive]
        Collision {
            /// The other station.
            with: StationId = Peer(Key::With),
            /// Whether more than a slot has passed since the start.
            late: bool = Flag(Key::Late),
        } = 11, "collision" {
            frame: false,
            effect: Effect::None,
            tone: Failure,
            digest: (with.0.into(), late.into()),
            says: |f, words| write!(f, "{} collides {}with {}", words.frame(), clause(late, "late "), words.name(with)),
        }

        /// A sender that collided falls silent.
        JamEnd = 12, "jam_end" {
            frame: true,
            effect: Effect::CutsShort,
            tone: Waiting,
            digest: (0, 0),
            says: |f, words| write!(f, "{} ends its jam", words.frame()),
        }

        /// A station waits so many slots before it tries again.
        #[non_exhaustive]
        Backoff {
            /// The number drawn.
            slots: u64 = Drawn(Key::Slots),
            /// Whether a non-persistent station found the wire busy, rather than collided.
            busy: bool = Flag(Key::Busy),
        } = 13, "backoff" {
            frame: true,
            effect: Effect::None,
            tone: Waiting,
            digest: (busy.into(), slots),
            says: |f, words| {
                let why = clause(busy, "finds the wire busy and ");
                write!(f, "{} {why}backs off {}", words.frame(), counted(slots, "slot"))
            },
        }

        /// A p-persistent station that is free to send waits one slot instead.
        HoldOff = 14, "hold_off" {
            frame: true,
            effect: Effect::None,
            tone: Waiting,
            digest: (0, 0),
            says: |f, words| write!(f, "{} holds off for a slot", words.frame()),
        }
    }}};
}
pub(crate) use events;
