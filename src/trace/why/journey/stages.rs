//! Dividing a wait by its station's states, where the protocol has words for them.

use super::Journey;
use crate::methods::method;
use crate::methods::method::protocol::Stage;
use crate::trace::why::part::{Frames, What};
use crate::trace::why::surroundings::Surroundings;

impl Journey {
    /// Accounts for the wait up to the end of the last such state. Time in any other before that is a deferral if
    /// the frame `defers`.
    pub(super) fn close_stages(&mut self, around: &Surroundings, defers: bool) {
        let network = around.topology.network(self.station);
        let Some(protocol) = method::protocol(network).filter(|_| network.profile.keeps_rules) else { return };
        let mut stages = around.stages(self.station, self.since).into_iter().peekable();
        while let Some((state, during)) = stages.next() {
            let next = stages.peek().map(|(next, _)| &**next);
            let Some(Stage { words, is_stall }) = protocol.waits_in(&state, next).filter(|_| !during.is_empty()) else {
                continue;
            };
            if defers {
                self.defer_until(during.start, around);
            } else if self.since < during.start {
                self.add(What::Turn(None), during.start, Frames::default());
            }
            let troubles = around.troubles(self.station).filter(|_| is_stall);
            let faults = troubles.into_iter().flat_map(|it| it.hazards.faults.at(during.end)).map(|it| it.id).collect();
            self.add_blaming(
                What::Stage { state, words },
                during.end,
                around.sent_by_others(self.station, during),
                faults,
            );
        }
    }
}
