//! CSMA/CD's own invariants by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        Deference = 23, "deference" "A station goes for the wire as soon as carrier and gap allow, and no sooner.",
        Persistence = 24, "persistence" "A station waits, backs off or holds off as its persistence says.",
        CollisionDetection = 25, "collision-detection" "A sender detects a collision at the first instant that another's signal is present.",
        Jam = 26, "jam" "A sender that collides finishes its preamble, jams, and stops.",
        BackoffRange = 27, "backoff-range" "The n-th backoff is below 2^min(n, backoff_limit) slots, or at most that minimum if it is linear.",
        BackoffTiming = 28, "backoff-timing" "A backoff starts at the jam's end, and is waited out in full.",
        AttemptLimit = 29, "attempt-limit" "Attempts count up from 1, and a frame is given up exactly at attempt_limit or busy_limit, or after a late collision if those drop.",
    }};
}
pub(crate) use rules;
