//! Ending a run that has no `duration`, though its stations' timers would keep it going for ever.

use crate::net::Message;
use crate::net::entity::Entity;
use crate::{Error, Result, Simulation, Time};

/// Messages. After its last frame a run goes on for so many at most, so that acknowledgements and tokens are seen.
const EPILOGUE: u64 = 1000;
/// With frames left, and no more to come, so many messages without progress are an error.
const STUCK: u64 = 1_000_000;

impl Simulation {
    /// How many messages may be handled before this is asked again; none if the run is over.
    pub(in crate::run) fn messages_until_next_look(&mut self) -> Result<u64> {
        let Some(own) = &mut self.own_code else { return Ok(self.messages_until_look_at_rings()) };
        let (idle, kernel) = (self.messages - own.progressed, &self.kernel);
        let awaits =
            |is_it: fn(&Entity) -> bool| kernel.unsorted_pending().any(|(to, _)| kernel.process(to).is_some_and(is_it));
        let has_offer = || kernel.unsorted_pending().any(|(_, message)| matches!(message, Message::Offer(_)));
        if idle == 0 || !idle.is_multiple_of(EPILOGUE) || has_offer() || awaits(Entity::is_source) {
            return Ok(EPILOGUE - idle % EPILOGUE);
        }
        // An application may yet send, whenever it is called.
        let left = kernel.recorder().generated - kernel.recorder().ended;
        if left == 0 && !awaits(|process| matches!(process, Entity::Application(_))) {
            own.cut_at = (!kernel.is_drained()).then(|| kernel.now());
            return Ok(0);
        }
        if idle < STUCK {
            return Ok(EPILOGUE);
        }
        // What a fault has left for ever is told in a warning.
        if left > 0 && !self.setup.topology.model().faults.is_empty() {
            own.cut_at = Some(kernel.now());
            return Ok(0);
        }
        let rest = match left {
            0 => "an application's timers go on".to_owned(),
            left => format!("{left} are left{}", self.fullest()),
        };
        let stuck = format!("the run would never end: {STUCK} messages have been handled since a frame last moved");
        Err(Error::new(format!("{stuck}, and {rest}{}", self.last_records()))
            .with_help("if that is meant, give the run a `duration`"))
    }

    /// When the run was ended for want of frames, though its stations would have gone on.
    pub(crate) fn cut_at(&self) -> Option<Time> {
        self.own_code.as_ref()?.cut_at
    }
}
