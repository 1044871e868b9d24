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

mod blame;
pub(crate) mod chain;
mod hindrance;
mod journey;
mod json;
mod part;
mod prose;
mod requests;
mod signals;
#[cfg(feature = "cli")]
pub(crate) mod slowest;
mod states;
mod story;
mod surroundings;
mod tables;
mod token_bus;
mod trouble_words;
pub(crate) mod troubles;

use std::collections::BTreeSet;
use std::sync::Arc;

use chain::{Chain, Ended, REACH, Vicinity};
use journey::Copies;
pub use part::{Kind, Part};
use rustc_hash::FxHashMap;
pub use story::{Outcome, Story};
use surroundings::Surroundings;

use super::log::Slice;
use crate::kernel::Time;
use crate::model::Topology;
use crate::records::{Event, Record};

/// Follows a run from its first record, and tells the stories of chosen frames.
///
/// Its memory grows with the chosen frames under way, not with the length of the run.
#[derive(Clone)]
pub struct Explainer {
    surroundings: Surroundings,
    choice: Choice,
    journeys: FxHashMap<u64, Copies>,
    neighbours: Option<Neighbours>,
}

/// The frames near the chosen ones, which are followed only for chains to lead through.
#[derive(Clone, Default)]
struct Neighbours {
    chosen: BTreeSet<u64>,
    vicinity: Option<Vicinity>,
    journeys: FxHashMap<u64, Copies>,
    ended: Ended,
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
        let surroundings = Surroundings::new(Arc::new(topology.clone()), None);
        Self { surroundings, choice, journeys: FxHashMap::default(), neighbours: None }
    }

    /// Takes the records to be those of this slice, if any, after its [lead-in](Slice::lead_in).
    /// A story then tells only what they show, and has a [caveat](Story::caveat) if that is not all.
    #[must_use]
    pub fn within(mut self, slice: Option<&Slice>) -> Self {
        self.surroundings = Surroundings::new(self.surroundings.topology, slice);
        self
    }

    /// Has each story go on to what held up the frame that it waited for longest, and so on.
    #[must_use]
    pub fn with_chains(mut self) -> Self {
        let chosen = if let Choice::Frames(frames) = &self.choice { frames.clone() } else { BTreeSet::new() };
        self.neighbours = Some(Neighbours { chosen, ..Neighbours::default() });
        self
    }

    /// Spares it the frames that no chain can reach.
    #[cfg(feature = "cli")]
    pub(crate) fn narrowed_to(mut self, vicinity: Option<Vicinity>) -> Self {
        if let Some(near) = &mut self.neighbours {
            near.vicinity = vicinity;
        }
        self
    }

    /// Takes on no more frames.
    #[cfg(feature = "cli")]
    pub(crate) fn close_window(&mut self) {
        self.choice = Choice::Frames(BTreeSet::new());
    }

    /// Takes the next record, and gives the story that it ends, if any.
    pub fn observe(&mut self, record: &Record) -> Option<Story> {
        if !record.is_of(&self.surroundings.topology) {
            return None;
        }
        self.surroundings.now = self.surroundings.now.max(record.time());
        self.surroundings.requests.iter_mut().for_each(|requests| requests.note(record));
        let story = record.frame().and_then(|frame| self.follow(frame, record));
        self.surroundings.note(record);
        if self.surroundings.note_troubles(record) {
            let near = self.neighbours.iter_mut().flat_map(|near| near.journeys.values_mut());
            self.journeys.values_mut().chain(near).for_each(|journey| journey.review(&self.surroundings));
        }
        story
    }

    fn follow(&mut self, frame: u64, record: &Record) -> Option<Story> {
        if matches!(record.event(), Event::Arrive { .. }) {
            let chosen = match &mut self.choice {
                Choice::Frames(frames) => frames.remove(&frame),
                Choice::Window { until, .. } => record.time() <= *until,
            };
            if chosen {
                self.journeys.insert(frame, Copies::begin(record, &self.surroundings)?);
            } else if let Some(near) = &mut self.neighbours
                && near.chosen.range(frame.saturating_sub(REACH)..=frame + REACH).next().is_some()
                && near.vicinity.as_ref().is_none_or(|vicinity| vicinity.holds(record.time()))
            {
                near.journeys.insert(frame, Copies::begin(record, &self.surroundings)?);
            }
            return None;
        }
        if let Some(near) = &mut self.neighbours
            && let Some(journey) = near.journeys.get_mut(&frame)
        {
            let outcome = journey.follow(record, &self.surroundings)?;
            near.ended.push(near.journeys.remove(&frame)?.end(outcome, &self.surroundings));
            return None;
        }
        let outcome = self.journeys.get_mut(&frame)?.follow(record, &self.surroundings)?;
        let journey = self.journeys.remove(&frame)?;
        let too_early = matches!(self.choice, Choice::Window { from, .. } if record.time() < from);
        let story = (!too_early).then(|| self.tell(journey, outcome))?;
        self.neighbours.iter_mut().for_each(|near| near.ended.push(story.clone()));
        Some(story)
    }

    fn tell(&self, journey: Copies, outcome: Outcome) -> Story {
        let story = journey.end(outcome, &self.surroundings);
        let Some(near) = &self.neighbours else { return story };
        let so_far = |frame| match self.journeys.get(&frame).or(near.journeys.get(&frame)) {
            Some(journey) => Some(journey.clone().end(Outcome::InFlight, &self.surroundings)),
            None => near.ended.get(frame).cloned(),
        };
        Story { chain: Chain::behind(&story, so_far), ..story }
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
            self.journeys.values().map(|journey| self.tell(journey.clone(), Outcome::InFlight)).collect();
        stories.sort_by_key(Story::frame);
        stories
    }
}
