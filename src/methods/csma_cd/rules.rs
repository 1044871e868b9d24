//! CSMA/CD's own invariants by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        Deference "deference" "A station goes for the wire as soon as carrier and gap allow, and no sooner.",
        Persistence "persistence" "A station waits, backs off or holds off as its persistence says.",
        CollisionDetection "collision-detection" "A sender detects a collision at the first instant that another's signal is present.",
        Jam "jam" "A sender that collides finishes its preamble, jams, and stops.",
        BackoffRange "backoff-range" "The n-th backoff is below 2^min(n, backoff_limit) slots.",
        BackoffTiming "backoff-timing" "A backoff starts at the jam's end, and is waited out in full.",
        AttemptLimit "attempt-limit" "Attempts count up from 1, and a frame is given up exactly at attempt_limit or busy_limit.",
    }};
}
pub(crate) use rules;
