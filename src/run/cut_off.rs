//! Cutting off a run that may handle only so many messages, as a case of a search may.

use super::Simulation;
use crate::station::watchdog::beat;
use crate::{Error, Result};

/// How a run stood when it had handled all the messages that it may.
#[derive(Clone, Copy)]
pub(crate) enum CutOff {
    /// Most of them came within one instant.
    Standing,
    Moving,
}

impl Simulation {
    pub(super) fn check_messages(&mut self, most: u64) -> Result<()> {
        beat();
        let Some(cut_off) = self.cut_off() else { return Ok(()) };
        let (now, who) = (self.kernel.now(), self.process_name(self.kernel.current()));
        let (what, help) = match cut_off {
            CutOff::Standing => {
                ("hangs, as time stands still", "look for timers, gaps or backoffs that are always zero")
            }
            CutOff::Moving => ("floods", "if it is meant to be so busy, raise `explore.most_steps`"),
        };
        let (held, last) = (self.fullest(), self.last_records());
        let error = Error::new(format!(
            "the case {what}: it is cut off at {now} after {most} steps, the last by {who}{held}{last}"
        ));
        Err(self.failure.insert(error.with_help(help)).clone())
    }

    /// Whether it has used up the messages that it was allowed.
    pub(crate) fn cut_off(&self) -> Option<CutOff> {
        let most = self.setup.most_messages.filter(|most| self.messages > *most)?;
        let has_stood = self.kernel.now() == self.moved.0 && self.messages - self.moved.1 > most / 2;
        Some(if has_stood { CutOff::Standing } else { CutOff::Moving })
    }

    pub(crate) fn messages(&self) -> u64 {
        self.messages
    }
}
