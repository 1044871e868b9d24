//! A switch's own events, for `records/event.rs` to take in. Their entity is the station that the output leads to.

macro_rules! events {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)* SWITCH {
        /// A frame comes to an output of a switch. A `Drop` follows at once if its queue there is full.
        #[non_exhaustive]
        Enqueue {
            /// Which of the output's queues, from 0. The highest goes first.
            queue: u8 = Level(Key::Queue),
        } = 58, "enqueue" {
            frame: true,
            effect: Effect::None,
            tone: Crossing,
            digest: (0, queue.into()),
            says: |f, words| {
                let has_several = words.profile().switch().is_some_and(|switch| switch.queues > 1);
                write!(f, "{} comes to the switch's output for it{}", words.frame(), clause(has_several, format_args!(", queue {queue}")))
            },
        }

        /// An output of a switch starts a frame, which ends with no record when its bits have left.
        #[non_exhaustive]
        Egress {
            /// With overhead, padding and preamble.
            wire_bits: u64 = Count(Key::WireBits),
        } = 59, "egress" {
            frame: true,
            effect: Effect::None,
            tone: Plain,
            digest: (0, wire_bits),
            says: |f, words| write!(f, "{} starts from the switch for it, {} on the wire", words.frame(), counted(wire_bits, "bit")),
        }
    }}};
}
pub(crate) use events;
