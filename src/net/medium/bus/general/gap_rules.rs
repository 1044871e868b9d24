//! What a bus keeps so that our own stations can time their interframe gaps.

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::profile::Profile;

#[derive(Clone, Default)]
pub(super) struct GapRules {
    /// How much of a gap carrier restarts.
    pub part_one: Duration,
    pub has_jam: bool,
    /// By tap: an instant of the carrier in which its last forgotten signal lay.
    pub sent_within: FxHashMap<u32, Time>,
}

impl GapRules {
    pub fn new(profile: &Profile) -> Self {
        let part_one = if profile.two_part_deference { profile.interframe_gap.as_ps() * 2 / 3 } else { 0 };
        Self { part_one: Duration::from_ps(part_one), has_jam: !profile.jam.is_zero(), ..Self::default() }
    }

    pub fn is_two_part(&self) -> bool {
        !self.part_one.is_zero()
    }
}
