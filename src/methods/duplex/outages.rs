//! When faults have kept frames from getting over a link.

use crate::kernel::Time;
use crate::net::fault::strike::{Change, Condition};

/// Each from its start until its end, which is never while it lasts.
#[derive(Clone, Default)]
pub(super) struct Spells(Vec<(Time, Time)>);

impl Spells {
    /// Which of several ends makes no difference to when there is one.
    pub fn set(&mut self, starts: bool, now: Time) {
        if starts {
            self.0.push((now, Time::NEVER));
        } else if let Some((_, end)) = self.0.iter_mut().find(|(_, end)| *end == Time::NEVER) {
            *end = now;
        }
    }

    pub fn touch(&self, from: Time, until: Time) -> bool {
        self.0.iter().any(|(start, end)| *start < until && *end > from)
    }
}

/// Those of one member.
#[derive(Clone, Default)]
pub(super) struct Outages {
    pub now: Condition,
    pub absent: Spells,
    pub deaf: Spells,
    pub mute: Spells,
    pub cut: Spells,
}

impl Outages {
    pub fn follow(&mut self, change: &Change, now: Time) {
        self.now = change.after;
        for (spells, starts) in [
            (&mut self.absent, change.of(|it| !it.is_on_cable())),
            (&mut self.deaf, change.of(|it| it.is_deaf)),
            (&mut self.mute, change.of(|it| it.is_mute)),
            (&mut self.cut, change.of(|it| it.is_cut)),
        ] {
            starts.into_iter().for_each(|starts| spells.set(starts, now));
        }
    }

    /// Both ends know it.
    pub fn has_no_link(&self) -> bool {
        self.now.is_unplugged || self.now.is_cut
    }
}
