//! Following a wait on: what held up the frame that this one waited for, and so on.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::part::{Kind, Part};
use super::story::Story;
use crate::kernel::{Duration, Time};
use crate::model::StationId;

/// The most frames in one chain.
const MOST_LINKS: usize = 8;
/// How many ended stories are kept, and how far from a chosen frame's number a chain may lead.
pub(super) const REACH: u64 = 1 << 14;

/// The frames that held one another up, the nearest first.
#[derive(Clone, Debug, Default)]
pub(super) struct Chain {
    pub links: Vec<Link>,
    /// The next frame, where the chain is cut off.
    pub continues: Option<u64>,
}

/// What one frame lost most time to, before it got out of the way.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub frame: u64,
    /// Being sent, if nothing held it up.
    pub kind: Kind,
    /// Of all its parts of that kind at one station.
    pub duration: Duration,
    /// The one of those that leads on, or else the longest.
    pub part: Part,
    pub collisions: u64,
}

/// What an earlier reading of the log found out, so that most frames need not be followed.
#[derive(Clone)]
pub(crate) struct Vicinity {
    /// When the chosen frames were generated.
    pub(super) births: BTreeSet<Time>,
    /// No frame is under way for longer.
    pub(super) longest_life: Duration,
}

impl Vicinity {
    /// Whether a chain can lead to a frame generated then. Each link's life overlaps the one before.
    pub(super) fn holds(&self, time: Time) -> bool {
        let reach = self.longest_life * MOST_LINKS as u64;
        self.births.range(time.saturating_sub(reach)..=time + reach).next().is_some()
    }
}

/// The stories that ended last.
#[derive(Clone, Default)]
pub(super) struct Ended {
    stories: FxHashMap<u64, Story>,
    order: VecDeque<u64>,
}

impl Ended {
    pub fn push(&mut self, story: Story) {
        if self.order.len() as u64 == REACH
            && let Some(oldest) = self.order.pop_front()
        {
            self.stories.remove(&oldest);
        }
        self.order.push_back(story.frame());
        self.stories.insert(story.frame(), story);
    }

    pub fn get(&self, frame: u64) -> Option<&Story> {
        self.stories.get(&frame)
    }
}

impl Chain {
    /// `story_of` gives another frame's story so far, if it is known.
    pub fn behind(story: &Story, story_of: impl Fn(u64) -> Option<Story>) -> Self {
        let mut chain = Self::default();
        let mut next = longest_wait(story, &story.parts, |_| true).map(|(_, ahead)| ahead);
        while let Some((frame, until)) = next.take() {
            // Frames that take turns, as fragments do, each wait for the other.
            if frame == story.frame() || chain.links.iter().any(|link| link.frame == frame) {
                break;
            }
            let is_told = |ahead: &Story| chain.links.len() < MOST_LINKS && ahead.caveat().is_none();
            let Some(ahead) = story_of(frame).filter(is_told) else {
                chain.continues = Some(frame);
                break;
            };
            let count = ahead.parts.iter().take_while(|part| part.start.is_none_or(|start| start < until)).count();
            let parts = &ahead.parts[..count];
            let Some((longest, duration)) = chief_delay(parts) else { break };
            let (kind, wait) = (longest.kind(), longest_wait(&ahead, parts, |part| cause(part) == cause(longest)));
            let collisions =
                parts.iter().filter(|part| cause(part) == (Kind::Collision, longest.station)).count() as u64;
            let part = wait.map_or(longest, |(part, _)| part).clone();
            chain.links.push(Link { frame, kind, duration, part, collisions });
            next = wait.map(|(_, ahead)| ahead);
        }
        chain
    }
}

fn cause(part: &Part) -> (Kind, StationId) {
    (part.kind(), part.station)
}

/// The longest part of the cause that delayed a frame most, and that cause's total.
fn chief_delay(parts: &[Part]) -> Option<(&Part, Duration)> {
    let mut totals = FxHashMap::<_, Duration>::default();
    parts.iter().for_each(|part| *totals.entry(cause(part)).or_default() += part.duration);
    let rank = |part: &&Part| {
        let is_delay =
            !matches!(part.kind(), Kind::Sending | Kind::Header | Kind::Propagation | Kind::Bridge | Kind::Receiver);
        (is_delay, part.kind() == Kind::Sending, totals[&cause(part)], part.duration)
    };
    let longest = parts.iter().filter(|part| !part.duration.is_zero()).max_by_key(rank)?;
    Some((longest, totals[&cause(longest)]))
}

/// Of a story's first `parts`, the longest wait for other frames, with the chief of those and the wait's end.
fn longest_wait<'a>(
    story: &Story,
    parts: &'a [Part],
    counts: impl Fn(&Part) -> bool,
) -> Option<(&'a Part, (u64, Time))> {
    let waits = parts.iter().enumerate().filter(|(_, part)| counts(part) && part.frames.chief.is_some());
    let (index, part) = waits.max_by_key(|(_, part)| part.duration)?;
    let end = story.parts[index + 1..].iter().find_map(|later| later.start).unwrap_or(story.ended);
    Some((part, (part.frames.chief?, end)))
}
