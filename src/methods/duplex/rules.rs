//! The invariants of links and switches by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        FullDuplex = 70, "full-duplex" "On a link, a waiting frame starts exactly when the gap after the last one is over.",
        Switch = 71, "switch" "A switch queues each frame at its outputs after its delay, and the highest queue sends first.",
    }};
}
pub(crate) use rules;
