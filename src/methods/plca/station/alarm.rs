//! A timer that follows a deadline.

use crate::Time;
use crate::station::{Nic, Timer};

#[derive(Clone, Copy, Default)]
pub struct Alarm(Option<(Time, Timer)>);

impl Alarm {
    pub fn set(&mut self, due: Option<Time>, nic: &Nic) {
        if self.0.map(|(set, _)| set) != due {
            self.0.into_iter().for_each(|(_, timer)| _ = nic.cancel(timer));
            self.0 = due.map(|due| (due, nic.timer_at(due)));
        }
    }

    pub fn rings_by(&self, time: Time) -> bool {
        self.0.is_some_and(|(set, _)| set <= time)
    }

    /// Forgets its timer, if that is the one that has fired.
    pub fn note(&mut self, fired: Timer) {
        self.0.take_if(|(_, timer)| *timer == fired);
    }
}
