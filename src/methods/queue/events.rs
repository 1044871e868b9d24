//! A queue's own events, for `records/event.rs` to take in.

macro_rules! events {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)* QUEUE {
        /// A queue's Poisson observer looks.
        #[non_exhaustive]
        Observe {
            /// The frames waiting or in service.
            in_system: u64 = Count(Key::InSystem),
        } = 21, "observe" {
            frame: false,
            effect: Effect::None,
            tone: Plain,
            digest: (0, in_system),
            says: |f, words| write!(f, "an observer sees {}", counted(in_system, "frame")),
        }
    }}};
}
pub(crate) use events;
