//! What a bus tells a station.

/// A whole word, as every message's content is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub enum Notice {
    /// To one that defers: the interframe gap ends, unless more carrier has come.
    GapEnd,
    /// To one that sends: another's signal reaches it.
    Collision,
    /// To one that sends: its last bit leaves.
    End,
}

impl Notice {
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::GapEnd => "the interframe gap ends, unless more carrier comes",
            Self::Collision => "another's signal reaches it",
            Self::End => "its frame ends",
        }
    }
}
