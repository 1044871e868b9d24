//! Backoff draws that a model or a test has chosen.

use std::collections::VecDeque;

use super::logic::{Access, Attempt, BusLogic, Retry};
use crate::kernel::Stream;

/// Stands between a station and its logic, and swaps the standard draws for the chosen ones.
#[derive(Clone)]
pub struct Forced {
    pub draws: VecDeque<u64>,
    pub logic: Box<dyn BusLogic>,
}

#[derive(Clone)]
struct Standard;

impl BusLogic for Standard {}

impl Forced {
    pub fn new(draws: &[u64], logic: Option<Box<dyn BusLogic>>) -> Self {
        Self { draws: draws.iter().copied().collect(), logic: logic.unwrap_or_else(|| Box::new(Standard)) }
    }

    fn force(&mut self, drawn: Retry) -> Retry {
        match drawn {
            Retry::AfterSlots(slots) => Retry::AfterSlots(self.draws.pop_front().unwrap_or(slots)),
            Retry::GiveUp => drawn,
        }
    }
}

impl BusLogic for Forced {
    fn access(&mut self, attempt: &Attempt, standard: Access, random: &mut Stream) -> Access {
        self.logic.access(attempt, standard, random)
    }

    fn after_collision(&mut self, attempt: &Attempt, standard: Retry, random: &mut Stream) -> Retry {
        let forced = self.force(standard);
        self.logic.after_collision(attempt, forced, random)
    }

    fn after_busy(&mut self, attempt: &Attempt, standard: Retry, random: &mut Stream) -> Retry {
        let forced = self.force(standard);
        self.logic.after_busy(attempt, forced, random)
    }
}
