//! Losses by their cause.

use serde::{Deserialize, Serialize};

use super::{NetworkResults, Results};

/// Frames lost, by reason.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Drops {
    /// The buffer was full.
    pub buffer: u64,
    /// At `attempt_limit`.
    pub attempts: u64,
    /// At `busy_limit`.
    pub busy: u64,
    /// Over `max_frame`.
    pub oversize: u64,
    /// Overlapped at the receiver.
    pub garbled: u64,
    /// Given up by a station on the public interface, before any attempt had failed.
    #[serde(default)]
    pub abandoned: u64,
    /// Thrown away by such a station: the receiver, or on a ring one before it.
    #[serde(default)]
    pub discarded: u64,
    /// Not received whole, for a fault or a bit error.
    #[serde(default)]
    pub damaged: u64,
    /// Held by, offered to or sent to a station that was off; or sent to one that was off the cable.
    #[serde(default)]
    pub off: u64,
    /// Kept back by learning bridges, which took the destination to lie where it does not.
    #[serde(default)]
    pub filtered: u64,
    /// At a learning bridge's port that did not forward.
    #[serde(default)]
    pub blocked: u64,
    /// At such a port's `transit_delay`.
    #[serde(default)]
    pub expired: u64,
}

/// One of the counts of [`Drops`].
pub(crate) struct DropCount {
    /// As a figure is named.
    pub metric: &'static str,
    /// As a table's column is.
    pub heading: &'static str,
    pub frames: u64,
}

/// Which of the reasons that only some networks have are listed.
#[derive(Clone, Copy)]
pub(crate) struct Reasons {
    own_stations: bool,
    fallible: bool,
    learning_bridges: bool,
}

impl Drops {
    /// For all reasons.
    pub fn total(&self) -> u64 {
        self.by_reason(Reasons { own_stations: true, fallible: true, learning_bridges: true })
            .map(|count| count.frames)
            .sum()
    }

    pub(crate) fn by_reason(&self, reasons: Reasons) -> impl Iterator<Item = DropCount> + use<> {
        let Self { buffer, attempts, busy, oversize, garbled, abandoned, discarded, damaged, off, .. } = *self;
        let counts = [
            ("dropped_buffer", "buffer full", buffer, true),
            ("dropped_attempts", "attempt limit", attempts, true),
            ("dropped_busy", "busy limit", busy, true),
            ("dropped_oversize", "oversize", oversize, true),
            ("dropped_garbled", "garbled", garbled, true),
            ("dropped_abandoned", "abandoned", abandoned, reasons.own_stations),
            ("dropped_discarded", "discarded", discarded, reasons.own_stations),
            ("dropped_damaged", "damaged", damaged, reasons.fallible),
            ("dropped_off", "off", off, reasons.fallible),
            ("dropped_filtered", "filtered", self.filtered, reasons.learning_bridges),
            ("dropped_blocked", "blocked", self.blocked, reasons.learning_bridges),
            ("dropped_expired", "expired", self.expired, reasons.learning_bridges),
        ];
        let listed = counts.into_iter().filter(|(.., is_listed)| *is_listed);
        listed.map(|(metric, heading, frames, _)| DropCount { metric, heading, frames })
    }
}

impl NetworkResults {
    pub(crate) fn drop_reasons(&self) -> Reasons {
        Reasons { own_stations: self.own_stations, fallible: self.fallible, learning_bridges: self.learning_bridges }
    }
}

impl Results {
    /// Those of any of its networks.
    pub(crate) fn drop_reasons(&self) -> Reasons {
        let any = |has: fn(&NetworkResults) -> bool| self.networks.values().any(has);
        Reasons {
            own_stations: any(|network| network.own_stations),
            fallible: any(|network| network.fallible),
            learning_bridges: any(|network| network.learning_bridges),
        }
    }

    /// The columns of a table of every network's drops.
    pub(crate) fn drop_headings(&self) -> Vec<&'static str> {
        Drops::default().by_reason(self.drop_reasons()).map(|count| count.heading).collect()
    }
}
