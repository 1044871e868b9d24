//! A transmit queue: which frame goes next.

use std::collections::VecDeque;

use super::frame::Frame;
use super::message::{Context, Message, Sink, phase};
use super::shed::{Shed, Which};
use crate::kernel::{Duration, prefetch, seldom};
use crate::model::spec::Discipline;
use crate::records::{DropReason, frame_key};

#[derive(Clone)]
pub(crate) struct TransmitQueue {
    /// Priority 0, which is all that most queues ever hold.
    base: Level,
    /// The others, highest first. A level stays when it empties, to keep its allocation.
    higher: Vec<Level>,
    in_higher: usize,
    /// Frames admitted so far; each one's ticket is the count before it.
    admitted: u64,
    by_priority: bool,
    newest_first: bool,
}

#[derive(Clone, Default)]
struct Level {
    priority: u8,
    /// Tickets and frames, oldest first.
    frames: VecDeque<(u64, Box<Frame>)>,
    /// Whether the front frame was put back, and so goes next whatever the discipline.
    resumes: bool,
}

/// Admits only the frames that were in a queue when it was taken.
#[derive(Clone, Copy)]
pub(crate) struct Gate(u64);

impl Gate {
    pub const OPEN: Self = Self(u64::MAX);
}

/// Where a frame sits, until the queue next changes. The base level follows the higher ones.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    level: usize,
    index: usize,
}

impl TransmitQueue {
    /// Where the access method itself has priorities, the discipline orders each level alone.
    pub fn new(discipline: Discipline, access_has_priorities: bool) -> Self {
        Self {
            base: Level::default(),
            higher: Vec::new(),
            in_higher: 0,
            admitted: 0,
            by_priority: access_has_priorities || discipline == Discipline::Priority,
            newest_first: discipline == Discipline::Lifo,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.base.frames.len() + self.in_higher
    }

    /// The highest level that holds a frame.
    #[inline]
    pub fn top(&self) -> Option<u8> {
        if self.in_higher == 0 {
            return (!self.base.frames.is_empty()).then_some(0);
        }
        self.higher.iter().find(|level| !level.frames.is_empty()).map(|level| level.priority)
    }

    #[inline]
    pub fn prefetch(&self) {
        prefetch(self.base.frames.as_slices().0.as_ptr());
    }

    pub fn gate(&self) -> Gate {
        Gate(self.admitted)
    }

    pub fn push(&mut self, frame: Box<Frame>) {
        let ticket = self.admitted;
        self.enter(frame.priority).frames.push_back((ticket, frame));
        self.admitted += 1;
    }

    /// Returns an unfinished frame to the head of its level. Any gate admits it.
    pub fn put_back(&mut self, frame: Box<Frame>) {
        let level = self.enter(frame.priority);
        level.frames.push_front((0, frame));
        level.resumes = true;
    }

    /// The frame that goes next among those that the gate admits.
    pub fn next(&self, gate: Gate) -> Option<(Place, &Frame)> {
        let is_admitted = |(ticket, _): &(u64, Box<Frame>)| *ticket < gate.0;
        let mut levels = self.higher.iter().chain([&self.base]).enumerate();
        let (level, found) = levels.find(|(_, level)| level.frames.front().is_some_and(is_admitted))?;
        let index = if self.newest_first && !found.resumes { found.frames.partition_point(is_admitted) - 1 } else { 0 };
        Some((Place { level, index }, &*found.frames[index].1))
    }

    /// Where the frame of this number is.
    pub fn find(&self, number: u64) -> Option<Place> {
        let in_level = |(level, found): (usize, &Level)| {
            Some(Place { level, index: found.frames.iter().position(|(_, frame)| frame.number == number)? })
        };
        let next = self.next(Gate::OPEN).filter(|(_, frame)| frame.number == number).map(|(place, _)| place);
        next.or_else(|| self.higher.iter().chain([&self.base]).enumerate().find_map(in_level))
    }

    pub fn get(&self, place: Place) -> Option<&Frame> {
        Some(&self.higher.get(place.level).unwrap_or(&self.base).frames.get(place.index)?.1)
    }

    pub fn take(&mut self, place: Place) -> Option<Box<Frame>> {
        let level = self.higher.get_mut(place.level).unwrap_or(&mut self.base);
        let (_, frame) = if place.index == 0 { level.frames.pop_front() } else { level.frames.remove(place.index) }?;
        level.resumes = false;
        self.in_higher -= usize::from(level.priority > 0);
        Some(frame)
    }

    pub fn pop(&mut self) -> Option<Box<Frame>> {
        if seldom(self.newest_first) || seldom(self.in_higher > 0) {
            return self.take(self.next(Gate::OPEN)?.0);
        }
        self.base.frames.pop_front().map(|(_, frame)| frame)
    }

    /// Takes out the frames that meet the condition, in the order in which they would go.
    pub fn extract(&mut self, condition: impl Fn(&Frame) -> bool) -> VecDeque<Box<Frame>> {
        let mut all = self.clone();
        for level in self.higher.iter_mut().chain([&mut self.base]) {
            level.resumes &= level.frames.front().is_some_and(|(_, frame)| !condition(frame));
            level.frames.retain(|(_, frame)| !condition(frame));
        }
        self.in_higher = self.higher.iter().map(|level| level.frames.len()).sum();
        std::iter::from_fn(|| all.pop()).filter(|frame| condition(frame)).collect()
    }

    /// Drops what a bridge asks for, but for the frame that goes next if it `keeps_next`.
    #[cold]
    pub fn shed(&mut self, shed: &Shed, keeps_next: bool, cx: &mut Context<impl Sink>) {
        let kept = self.next(Gate::OPEN).filter(|_| keeps_next).map(|(_, frame)| frame.number);
        let (reason, limit) = match shed.which {
            Which::All { .. } => (DropReason::Blocked, Duration::ZERO),
            Which::Waited(limit) => (DropReason::Expired, limit),
        };
        let (now, cause, mut longest) = (cx.now(), cx.cause(), None);
        for level in self.higher.iter_mut().chain([&mut self.base]) {
            let mut index = 0;
            while let Some((_, frame)) = level.frames.get(index) {
                if Some(frame.number) == kept {
                    index += 1;
                } else if frame.waited(now) < limit {
                    longest = longest.max(Some(frame.waited(now)));
                    break;
                } else if let Some((_, frame)) = level.frames.remove(index) {
                    level.resumes &= index > 0;
                    cx.set_cause(cause);
                    frame.lose_unsent(reason, cx);
                }
            }
        }
        self.in_higher = self.higher.iter().map(|level| level.frames.len()).sum();
        if let Some(waited) = longest {
            cx.send_now(
                shed.bridge,
                phase::ARRIVE,
                Message::Shed(Box::new(Shed { which: Which::Waited(waited), ..*shed })),
            );
        }
    }

    /// Counts a frame in, and gives the level to put it on.
    #[inline(always)]
    fn enter(&mut self, priority: u8) -> &mut Level {
        if seldom(priority > 0) && self.by_priority { self.enter_higher(priority) } else { &mut self.base }
    }

    fn enter_higher(&mut self, priority: u8) -> &mut Level {
        self.in_higher += 1;
        let index = self.higher.partition_point(|level| level.priority > priority);
        if self.higher.get(index).is_none_or(|level| level.priority != priority) {
            self.higher.insert(index, Level { priority, ..Level::default() });
        }
        &mut self.higher[index]
    }

    /// The first few frames, in the order in which they would go.
    pub fn describe(&self) -> String {
        const SHOWN: usize = 12;
        let mut rest = self.clone();
        let label = |frame: Box<Frame>| match frame.priority {
            0 => short_name(&frame),
            priority => format!("{} (priority {priority})", short_name(&frame)),
        };
        let first: Vec<_> = std::iter::from_fn(|| rest.pop()).take(SHOWN).map(label).collect();
        match self.len() {
            0 => "waiting: none".to_owned(),
            1 => format!("waiting: frame {}", first[0]),
            2..=SHOWN => format!("waiting: frames {}", first.join(", ")),
            _ => format!("waiting: frames {} and {} more", first.join(", "), rest.len()),
        }
    }
}

fn short_name(frame: &Frame) -> String {
    frame_key::name(frame.number).to_string().trim_start_matches("frame ").to_owned()
}
