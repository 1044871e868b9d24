//! Fetching the state of the stations whose frames come next.
//!
//! In a large model each frame would find its station gone from the processor's cache, and stall
//! the run. The frames that were sent ahead tell which will be needed. Nothing is changed here.

use super::recorder::RunRecorder;
use crate::kernel::Kernel;
use crate::net::entity::{self, Entity};

/// A few frames' worth. Asking for more memory at once would itself stall.
pub(super) const MESSAGES_BETWEEN_LOOKS: u64 = 20;
/// How many frames ahead a station is fetched, and then what it points to.
const STATION_LEAD: usize = 10;
const DETAIL_LEAD: usize = 5;

/// For either step, the number in the kernel's series of the first message yet to be seen to.
#[derive(Clone, Default)]
pub(super) struct Lookahead {
    stations: usize,
    details: usize,
}

impl Lookahead {
    pub fn look(&mut self, kernel: &Kernel<Entity, RunRecorder>) {
        for (to, _) in kernel.upcoming(&mut self.stations, STATION_LEAD) {
            kernel.prefetch(to);
        }
        for (to, message) in kernel.upcoming(&mut self.details, DETAIL_LEAD) {
            if let (Some(sender), Some(collector)) =
                (entity::prefetch(kernel, to, message), &kernel.recorder().collector)
            {
                collector.prefetch(sender);
            }
        }
    }
}
