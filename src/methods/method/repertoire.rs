//! What a method's stations can do, for a search to measure itself against.

use crate::kernel::Duration;

/// What a method's stations can do on one network. `explore` says which of it no case has reached.
#[derive(Clone, Default)]
pub struct Repertoire {
    /// The names in its `state` records, and the types of its `control` frames.
    pub states: Vec<&'static str>,
    pub control_types: Vec<&'static str>,
    /// Events of its profile that cannot occur with these keys.
    pub idle_events: Vec<&'static str>,
    /// The longest that it may take to notice a fault and recover. Faults last up to so long, and a case runs on for
    /// so long after the last.
    pub patience: Duration,
}
