//! The rings' own invariants by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        OneToken = 14, "one-token" "A ring has one token: it is captured only when free, and released only by its holder.",
        TokenTravel = 15, "token-travel" "The token walks the ring at its speed, to the first station that may use it.",
        HolderSends = 16, "holder-sends" "Only the token's holder sends, one frame at a time.",
        TokenHolding = 17, "token-holding" "The holder sends back to back, for exactly as long as the service rule allows.",
        TokenRelease = 18, "token-release" "The token leaves exactly when the release rule says.",
        TokenPriority = 19, "token-priority" "A token serves only frames of its priority or higher.",
        Reservation = 20, "reservation" "A station raises a passing reservation to its highest waiting priority.",
        PriorityStack = 21, "priority-stack" "The token's priority rises to the reservation, and the station that raised it lowers it.",
        Preemption = 22, "preemption" "A higher priority pre-empts a passing header, and the sender stops when the new one reaches it.",
    }};
}
pub(crate) use rules;
