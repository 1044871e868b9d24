//! A queue's own invariants by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        Servers = 12, "servers" "A server takes one frame at a time, and never idles while one waits.",
        Observer = 13, "observer" "An observer sees the frames that are in the queue.",
    }};
}
pub(crate) use rules;
