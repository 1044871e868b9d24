//! The rings' own invariants by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        OneToken "one-token" "A ring has one token: it is captured only when free, and released only by its holder.",
        TokenTravel "token-travel" "The token walks the ring at its speed, to the first station that may use it.",
        HolderSends "holder-sends" "Only the token's holder sends, one frame at a time.",
        TokenHolding "token-holding" "The holder sends back to back, for exactly as long as the service rule allows.",
        TokenRelease "token-release" "The token leaves exactly when the release rule says.",
        TokenPriority "token-priority" "A token serves only frames of its priority or higher.",
        Reservation "reservation" "A station raises a passing reservation to its highest waiting priority.",
        PriorityStack "priority-stack" "The token's priority rises to the reservation, and the station that raised it lowers it.",
        Preemption "preemption" "A higher priority pre-empts a passing header, and the sender stops when the new one reaches it.",
    }};
}
pub(crate) use rules;
