//! PLCA's own invariants by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        PlcaLayer = 50, "plca-layer" "A PLCA layer keeps the order and the timers of its states, and its burst count.",
        Opportunity = 51, "opportunity" "A node sends only in its own opportunity, and takes the first that opens while it is held or pending.",
        WaitBound = 52, "wait-bound" "No frame is first at a PLCA node for longer than the safe bound.",
        FallBack = 53, "fall-back" "A node falls back to CSMA/CD when beacons have stopped, and no sooner.",
        SharedId = 54, "shared-id" "No two nodes own one opportunity.",
        TwoCoordinators = 55, "two-coordinators" "A segment has one coordinator at a time.",
        NodeCount = 56, "node-count" "The cycle has an opportunity for every node that waits for one.",
    }};
}
pub(crate) use rules;
