//! MS/TP's own invariants by name, for `trace/check/rule.rs` to take in.

macro_rules! rules {
    ($($so_far:tt)*) => { $crate::methods::gather! { $($so_far)*
        MstpFrame = 40, "mstp-frame" "An MS/TP frame has the right checksums, addresses and length, and a type that its sender may send.",
        MstpTurn = 41, "mstp-turn" "Only the station whose turn it is sends, exactly when its turnaround, timeout or slot is over.",
        MstpVisit = 42, "mstp-visit" "A master sends what waits, up to max_info_frames, polls in order after its rest, and repeats a token once.",
    }};
}
pub(crate) use rules;
