//! Why a frame was late or lost: its latency, split into parts that add up to the picosecond.
//!
//! ```
//! use lansim::trace::why::{Explainer, Kind};
//! use lansim::{Duration, Model, Simulation};
//!
//! let model: Model = r#"
//!     network.desk.kind = "queue"
//!     traffic.calls = { gap = "sequence(0 s, 2 s)", service_time = "5 s" }
//! "#
//! .parse()?;
//! let mut simulation = Simulation::new(&model)?;
//! let mut explainer = Explainer::of_frames(simulation.topology(), [1]);
//! let story = loop {
//!     let record = simulation.step()?.expect("frame 1 is delivered");
//!     if let Some(story) = explainer.observe(&record) {
//!         break story;
//!     }
//! };
//! assert_eq!(story.latency(), Duration::from_secs(8));
//! assert_eq!(story.total(Kind::Queueing), Duration::from_secs(3));
//! assert_eq!(story.parts()[0].frames(), [0]);
//! println!("{story}");
//! # Ok::<(), lansim::Error>(())
//! ```

mod journey;
mod json;
mod prose;
#[cfg(feature = "cli")]
pub(crate) mod slowest;
mod story;
mod surroundings;

use std::collections::BTreeSet;
use std::sync::Arc;

use journey::Journey;
use rustc_hash::FxHashMap;
pub use story::{Kind, Outcome, Part, Story};
use surroundings::Surroundings;

use super::check::fits;
use crate::kernel::Time;
use crate::net::{Event, Record, Topology};

/// Follows a run from its first record, and tells the stories of chosen frames.
///
/// Its memory grows with the chosen frames under way, not with the length of the run.
#[derive(Clone)]
pub struct Explainer {
    surroundings: Surroundings,
    choice: Choice,
    journeys: FxHashMap<u64, Journey>,
}

#[derive(Clone)]
enum Choice {
    /// Those yet to arrive.
    Frames(BTreeSet<u64>),
    Window {
        from: Time,
        until: Time,
    },
}

impl Explainer {
    /// Explains these frames.
    pub fn of_frames(topology: &Topology, frames: impl IntoIterator<Item = u64>) -> Self {
        Self::new(topology, Choice::Frames(frames.into_iter().collect()))
    }

    /// Explains every frame that is under way at some time from `from` to `until`.
    pub fn of_window(topology: &Topology, from: Time, until: Time) -> Self {
        Self::new(topology, Choice::Window { from, until })
    }

    fn new(topology: &Topology, choice: Choice) -> Self {
        Self { surroundings: Surroundings::new(Arc::new(topology.clone())), choice, journeys: FxHashMap::default() }
    }

    /// Takes on no more frames.
    #[cfg(feature = "cli")]
    pub(crate) fn close_window(&mut self) {
        self.choice = Choice::Frames(BTreeSet::new());
    }

    /// Takes the next record, and gives the story that it ends, if any.
    pub fn observe(&mut self, record: &Record) -> Option<Story> {
        if !fits(&self.surroundings.topology, record) {
            return None;
        }
        self.surroundings.now = self.surroundings.now.max(record.time());
        let story = record.frame().and_then(|frame| self.follow(frame, record));
        self.surroundings.note(record);
        story
    }

    fn follow(&mut self, frame: u64, record: &Record) -> Option<Story> {
        if matches!(record.event(), Event::Arrive { .. }) {
            let chosen = match &mut self.choice {
                Choice::Frames(frames) => frames.remove(&frame),
                Choice::Window { until, .. } => record.time() <= *until,
            };
            if chosen {
                self.journeys.insert(frame, Journey::begin(record, &self.surroundings)?);
            }
            return None;
        }
        let outcome = self.journeys.get_mut(&frame)?.follow(record, &self.surroundings)?;
        let journey = self.journeys.remove(&frame)?;
        let too_early = matches!(self.choice, Choice::Window { from, .. } if record.time() < from);
        (!too_early).then(|| journey.end(outcome, &self.surroundings))
    }

    /// Whether further records can add nothing.
    pub fn is_done(&self) -> bool {
        self.journeys.is_empty()
            && match &self.choice {
                Choice::Frames(to_come) => to_come.is_empty(),
                Choice::Window { until, .. } => self.surroundings.now > *until,
            }
    }

    /// The stories of the frames still under way, by number, up to the time of the last record.
    pub fn finish(self) -> Vec<Story> {
        let mut stories: Vec<_> =
            self.journeys.into_values().map(|journey| journey.end(Outcome::InFlight, &self.surroundings)).collect();
        stories.sort_by_key(Story::frame);
        stories
    }
}
