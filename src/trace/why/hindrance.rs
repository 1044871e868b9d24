//! What keeps a station from sending at all, whatever others are sending.

use crate::kernel::Time;
use crate::model::StationId;
use crate::model::fault::FaultId;

/// The most stages, and the most faults, that a part names.
const NAMED: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    Absence(Absence),
    /// The ring has no token, or its stations are recovering. The stages are in order of start.
    Outage(Vec<Stage>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Absence {
    Unplugged,
    Joining,
    Testing,
    /// For any other reason.
    Out,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    TokenLost,
    Purge(StationId),
    Election,
    Beacon(StationId),
    SelfTest(StationId),
}

#[derive(Clone, Debug)]
pub(super) struct Hindrance {
    pub obstacle: Obstacle,
    pub faults: Vec<FaultId>,
}

/// A hindrance that lasts, and changes as it does.
#[derive(Clone)]
pub(super) struct Hindered {
    /// Of all that has taken any time before `since`.
    past: Option<Hindrance>,
    present: Hindrance,
    since: Time,
}

impl Hindrance {
    /// Whether the two belong in one part.
    fn is_like(&self, other: &Self) -> bool {
        matches!((&self.obstacle, &other.obstacle), (Obstacle::Outage(_), Obstacle::Outage(_)))
            || self.obstacle == other.obstacle
    }

    fn absorb(&mut self, later: &Self) {
        if let (Obstacle::Outage(stages), Obstacle::Outage(more)) = (&mut self.obstacle, &later.obstacle) {
            // Several may beacon for a moment, and then give way to one.
            let is_beacon = |stage: &Stage| matches!(stage, Stage::Beacon(_));
            if let Some((earlier, later)) =
                stages.iter_mut().find(|it| is_beacon(it)).zip(more.iter().find(|it| is_beacon(it)))
            {
                *earlier = *later;
            }
            add_new(stages, more);
        }
        add_new(&mut self.faults, &later.faults);
    }
}

impl Hindered {
    pub fn new(present: Hindrance, since: Time) -> Self {
        Self { past: None, present, since }
    }

    /// Goes on as `next`, if that belongs in the same part.
    pub fn goes_on_as(&mut self, next: &Hindrance, now: Time) -> bool {
        let is_like = self.present.is_like(next);
        if is_like {
            self.settle(now);
            self.present = next.clone();
        }
        is_like
    }

    /// All that it has been since it was last taken.
    pub fn take(&mut self, now: Time) -> Hindrance {
        self.settle(now);
        self.past.take().unwrap_or_else(|| self.present.clone())
    }

    fn settle(&mut self, now: Time) {
        match &mut self.past {
            _ if now == self.since => {}
            Some(past) => past.absorb(&self.present),
            None => self.past = Some(self.present.clone()),
        }
        self.since = now;
    }
}

pub(super) fn add_new<T: Copy + PartialEq>(list: &mut Vec<T>, more: &[T]) {
    for item in more {
        if list.len() < NAMED && !list.contains(item) {
            list.push(*item);
        }
    }
}
