//! Ending a run that has no `duration`, though its stations' timers would keep it going for ever.

use crate::net::Message;
use crate::{Error, Result, Simulation};

/// Messages. After its last frame a run goes on for so many at most, so that acknowledgements and tokens are seen.
const EPILOGUE: u64 = 1000;
/// With frames left, and no more to come, so many messages without progress are an error.
const STUCK: u64 = 1_000_000;

impl Simulation {
    /// How many messages may be handled before this is asked again; none if the run is over.
    pub(in crate::run) fn messages_until_next_look(&self) -> Result<u64> {
        let Some(own) = &self.own_code else { return Ok(u64::MAX) };
        let (idle, recorder) = (self.messages - own.progressed, self.kernel.recorder());
        let brings_frames = |(to, message): (_, &Message)| {
            matches!(message, Message::Offer(_)) || self.kernel.process(to).is_some_and(|process| process.is_source())
        };
        if idle == 0 || !idle.is_multiple_of(EPILOGUE) || self.kernel.unsorted_pending().any(brings_frames) {
            return Ok(EPILOGUE - idle % EPILOGUE);
        }
        match recorder.generated - recorder.ended {
            0 => Ok(0),
            _ if idle < STUCK => Ok(EPILOGUE),
            left => {
                let stuck = format!(
                    "the run would never end: {STUCK} messages have been handled since a frame last moved, and {left} are left{}{}",
                    self.fullest(),
                    self.last_records()
                );
                Err(Error::new(stuck)
                    .with_help("if a station is meant to keep them so long, give the run a `duration`"))
            }
        }
    }
}
