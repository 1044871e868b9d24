//! A waiting room: which frame goes next.

use std::collections::VecDeque;

use super::frame::Frame;
use crate::model::spec::Discipline;

#[derive(Clone)]
pub(super) struct Room {
    /// Highest priority first. A level stays when it empties, to keep its allocation.
    levels: Vec<Level>,
    len: usize,
    /// Frames admitted so far; each one's ticket is the count before it.
    admitted: u64,
    by_priority: bool,
    newest_first: bool,
}

#[derive(Clone)]
struct Level {
    priority: u8,
    /// Tickets and frames, oldest first.
    frames: VecDeque<(u64, Box<Frame>)>,
    /// Whether the front frame was put back, and so goes next whatever the discipline.
    resumes: bool,
}

/// Admits only the frames that were in a room when it was taken.
#[derive(Clone, Copy)]
pub(super) struct Gate(u64);

impl Gate {
    pub const OPEN: Self = Self(u64::MAX);
}

/// Where a frame sits, until the room next changes.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    level: usize,
    index: usize,
}

impl Room {
    /// Where the access method itself has priorities, the discipline orders each level alone.
    pub fn new(discipline: Discipline, access_has_priorities: bool) -> Self {
        Self {
            levels: Vec::new(),
            len: 0,
            admitted: 0,
            by_priority: access_has_priorities || discipline == Discipline::Priority,
            newest_first: discipline == Discipline::Lifo,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The highest level that holds a frame.
    #[inline]
    pub fn top(&self) -> Option<u8> {
        self.levels.iter().find(|level| !level.frames.is_empty()).map(|level| level.priority)
    }

    pub fn gate(&self) -> Gate {
        Gate(self.admitted)
    }

    #[inline(always)]
    pub fn push(&mut self, frame: Box<Frame>) {
        let ticket = self.admitted;
        self.level(frame.priority).frames.push_back((ticket, frame));
        self.admitted += 1;
        self.len += 1;
    }

    /// Returns an unfinished frame to the head of its level. Any gate admits it.
    pub fn put_back(&mut self, frame: Box<Frame>) {
        let level = self.level(frame.priority);
        level.frames.push_front((0, frame));
        level.resumes = true;
        self.len += 1;
    }

    /// The frame that goes next among those that the gate admits.
    #[inline(always)]
    pub fn next(&self, gate: Gate) -> Option<(Seat, &Frame)> {
        let (level, found) = self
            .levels
            .iter()
            .enumerate()
            .find(|(_, level)| level.frames.front().is_some_and(|(ticket, _)| *ticket < gate.0))?;
        let index = if self.newest_first && !found.resumes {
            found.frames.partition_point(|(ticket, _)| *ticket < gate.0) - 1
        } else {
            0
        };
        Some((Seat { level, index }, &*found.frames[index].1))
    }

    #[inline(always)]
    pub fn take(&mut self, seat: Seat) -> Option<Box<Frame>> {
        let level = &mut self.levels[seat.level];
        let (_, frame) = if seat.index == 0 { level.frames.pop_front() } else { level.frames.remove(seat.index) }?;
        level.resumes = false;
        self.len -= 1;
        Some(frame)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Box<Frame>> {
        let (seat, _) = self.next(Gate::OPEN)?;
        self.take(seat)
    }

    #[inline(always)]
    fn level(&mut self, priority: u8) -> &mut Level {
        let priority = if self.by_priority { priority } else { 0 };
        let index = self.levels.iter().position(|level| level.priority <= priority).unwrap_or(self.levels.len());
        if self.levels.get(index).is_none_or(|level| level.priority != priority) {
            self.add_level(index, priority);
        }
        &mut self.levels[index]
    }

    #[cold]
    fn add_level(&mut self, index: usize, priority: u8) {
        // Most stations only ever hold one level and one frame, and there may be a million of them.
        self.levels.reserve_exact(1);
        self.levels.insert(index, Level { priority, frames: VecDeque::with_capacity(1), resumes: false });
    }

    /// The first few frames, in the order in which they would go.
    pub fn describe(&self) -> String {
        const SHOWN: usize = 12;
        let mut rest = self.clone();
        let label = |frame: Box<Frame>| match frame.priority {
            0 => frame.number.to_string(),
            priority => format!("{} (priority {priority})", frame.number),
        };
        let first: Vec<_> = std::iter::from_fn(|| rest.pop()).take(SHOWN).map(label).collect();
        match self.len {
            0 => "waiting: none".to_owned(),
            1 => format!("waiting: frame {}", first[0]),
            2..=SHOWN => format!("waiting: frames {}", first.join(", ")),
            _ => format!("waiting: frames {} and {} more", first.join(", "), rest.len),
        }
    }
}
