//! Small changes to a case that stay within what its model allows.

use std::ops::RangeInclusive;

use crate::explore::case::Case;
use crate::explore::draw::{self, Dice};
use crate::explore::search::Tried;
use crate::explore::trial::Longest;
use crate::explore::variant::Variant;
use crate::model::fault::Fault;
use crate::model::spec::{ListedFrame, Work};
use crate::net::sampler::Sampler;
use crate::{Duration, Time};

/// A law with no ceiling is given the greatest of so many draws.
const DRAWS_FOR_A_CEILING: usize = 1000;

/// The times in which a change may lengthen this one.
pub fn neighbourhood(variant: &Variant, longest: &Longest) -> RangeInclusive<Time> {
    let (since, reach) = (longest.lap.since, longest.length.max(variant.frame_gap()));
    since.saturating_sub(reach)..=since + reach
}

struct Mover<'a> {
    variant: &'a Variant,
    case: Case,
    dice: &'a mut Dice,
    instants: &'a [Time],
    near: RangeInclusive<Time>,
    /// The frame whose time is longest, by its place in the case, and when it arrives.
    victim: Option<usize>,
    arrival: Time,
}

/// The parent's case with one change or a few. `instants` are those of its records that matter.
pub fn vary(Tried { variant, case, outcome }: &Tried, instants: &[Time], dice: &mut Dice) -> Case {
    let arrival = outcome.worst().map(|longest| longest.lap.arrival);
    let is_victim = |(traffic, frame): &(usize, ListedFrame)| {
        let is_its_traffic =
            |event| matches!(event, crate::Event::Arrive { traffic: own, .. } if own as usize == *traffic);
        arrival.is_some_and(|it| {
            (it.time().since_start(), it.entity()) == (frame.at, frame.from) && is_its_traffic(*it.event())
        })
    };
    let mut mover = Mover {
        near: outcome.worst().map_or(Time::ZERO..=Time::ZERO + variant.span, |it| neighbourhood(variant, &it)),
        victim: case.frames.iter().rposition(is_victim),
        arrival: arrival.map_or(Time::ZERO, |arrival| arrival.time()),
        case: case.clone(),
        variant,
        dice,
        instants,
    };
    let fault_moves = if variant.search.faults.is_empty() { 0 } else { 8 };
    loop {
        _ = match mover.dice.0.below(16 + fault_moves) {
            0..3 => mover.move_one(),
            3..6 => mover.move_victim(),
            6..9 => mover.gather(),
            9..11 => mover.resize_one(),
            11..13 => mover.enlarge_all(),
            13 => mover.readdress(),
            14 => mover.clear_ahead(),
            15 => mover.reseed(),
            _ => mover.change_faults(),
        };
        if mover.dice.one_in(2) {
            break;
        }
    }
    let mut case = mover.case;
    let is_in_time = |(traffic, frame): &(usize, ListedFrame)| {
        variant.stage.model.traffic[*traffic].stop.is_none_or(|stop| Time::ZERO + frame.at < stop)
    };
    case.frames.retain(is_in_time);
    case.sort();
    case.end = variant.end_of(&case);
    case
}

impl Mover<'_> {
    fn time(&mut self) -> Time {
        let (start, end) = (*self.near.start(), *self.near.end());
        match (self.dice.0.below(4), self.dice.pick(self.instants)) {
            (0, _) => self.dice.beside(self.arrival),
            (1 | 2, Some(instant)) => self.dice.beside(*instant),
            _ => start + self.dice.up_to(end - start),
        }
    }

    fn places(&self, is_it: impl Fn(usize, &ListedFrame) -> bool) -> Vec<usize> {
        (0..self.case.frames.len())
            .filter(|place| is_it(self.case.frames[*place].0, &self.case.frames[*place].1))
            .collect()
    }

    fn near_frames(&self) -> Vec<usize> {
        self.places(|_, frame| self.near.contains(&(Time::ZERO + frame.at)))
    }

    fn move_one(&mut self) -> Option<()> {
        let place = match self.dice.one_in(2) {
            true => *self.dice.pick(&self.near_frames())?,
            false => self.dice.index(self.case.frames.len()),
        };
        let time = self.time();
        self.move_frame(place, time)
    }

    fn move_victim(&mut self) -> Option<()> {
        let time = self.time();
        self.move_frame(self.victim?, time)
    }

    /// Has each sender, or about half of them, bring one frame or many to one instant.
    fn gather(&mut self) -> Option<()> {
        let (time, takes_all) = (self.time(), self.dice.one_in(2));
        let most = if self.dice.one_in(2) { 1 } else { self.dice.logarithmic(1.0, 64.0) as usize };
        for sender in &self.variant.senders {
            if takes_all || self.dice.one_in(2) {
                let mut own = self.places(|traffic, frame| (traffic, frame.from) == (sender.traffic, sender.station));
                own.retain(|place| Some(*place) != self.victim);
                for _ in 0..most.min(if sender.is_free() { own.len() } else { own.len().min(1) }) {
                    let place = own.swap_remove(self.dice.index(own.len()));
                    self.move_frame(place, time);
                }
            }
        }
        Some(())
    }

    /// Sends a frame that comes before the victim far away, since what is ahead can also be in the way of a worse case.
    fn clear_ahead(&mut self) -> Option<()> {
        let place = *self.dice.pick(&self.near_frames())?;
        let time = Time::ZERO + self.dice.up_to(self.variant.span);
        self.move_frame(place, time)
    }

    /// Brings a frame as near to a time as its sender's law allows. The frames of its batch go with it.
    fn move_frame(&mut self, place: usize, time: Time) -> Option<()> {
        let (traffic, frame) = *self.case.frames.get(place)?;
        let (sender, laws) = (self.variant.sender(traffic, frame.from)?, &self.variant.stage.model.traffic[traffic]);
        let (at, start) = (frame.at.as_ps() as i128, laws.start.as_ps() as i128);
        let own = self.places(|other, it| (other, it.from) == (traffic, frame.from));
        let times = || own.iter().map(|place| self.case.frames[*place].1.at.as_ps() as i128);
        let (wanted, first) = ((time.as_ps() as i128).max(start), times().min()?);
        let before = times().filter(|other| *other < at).max().unwrap_or(start);
        let (moved, by): (RangeInclusive<i128>, i128) = match sender.gaps {
            _ if sender.is_free() && laws.stop.is_some_and(|stop| time >= stop) => return None,
            _ if sender.is_free() && laws.batch.is_none() => {
                self.case.frames[place].1.at = Duration::from_ps(wanted as u128);
                return Some(());
            }
            _ if sender.is_free() => (at..=at, wanted - at),
            Sampler::Constant(period) if period > 0 => {
                // Of the shifts that give this phase, the one that leaves its first frame in its first period.
                let (period, offset) = (period as i128, first - start);
                (start..=i128::MAX, (offset + wanted - at).rem_euclid(period) - offset.rem_euclid(period))
            }
            Sampler::Uniform { low, width } => {
                (at..=i128::MAX, (wanted - before).clamp(low as i128, low as i128 + width as i128) - (at - before))
            }
            Sampler::Pareto { least, .. } => (at..=i128::MAX, (wanted - before).max(least as i128 + 1) - (at - before)),
            Sampler::Continuous(ref law) => {
                let (low, high) = law.bounds()?;
                (at..=i128::MAX, (wanted - before).clamp(low as i128, high as i128) - (at - before))
            }
            // A spell off may be of any length above the least. Within a burst, the sender's whole past moves too.
            Sampler::OnOff(ref source) => match source.least_pause() as i128 {
                least if at - before >= least => (at..=i128::MAX, (wanted - before).max(least) - (at - before)),
                _ => (start..=i128::MAX, (wanted - at).max(start - first)),
            },
            Sampler::Geometric { step, .. } => {
                (at..=i128::MAX, ((wanted - before) / step as i128).max(1) * step as i128 - (at - before))
            }
            Sampler::Table(_) => {
                (at..=i128::MAX, sender.gaps.clone().draw(&mut self.dice.0, |gap| gap as i128)? - (at - before))
            }
            _ => return None,
        };
        for place in own {
            let at = &mut self.case.frames[place].1.at;
            if moved.contains(&(at.as_ps() as i128)) {
                *at = Duration::from_ps(at.as_ps().saturating_add_signed(by));
            }
        }
        Some(())
    }

    fn resize_one(&mut self) -> Option<()> {
        let place = *self.dice.pick(&self.near_frames())?;
        let (traffic, frame) = self.case.frames[place];
        let (Work::Size(law) | Work::ServiceTime(law)) = self.variant.stage.model.traffic[traffic].work.as_ref()?;
        let drawn = self.variant.sender(traffic, frame.from)?.draw_work(&mut self.dice.0)?;
        let work = [drawn, law.least(), self.ceiling(place)?][self.dice.index(3)];
        self.resize(place, work)
    }

    fn enlarge_all(&mut self) -> Option<()> {
        let mut ceilings = vec![None; self.variant.stage.model.traffic.len()];
        let all = if self.dice.one_in(2) { self.near_frames() } else { self.places(|_, _| true) };
        for place in all {
            let ceiling = ceilings[self.case.frames[place].0].get_or_insert_with(|| self.ceiling(place));
            ceiling.and_then(|work| self.resize(place, work));
        }
        Some(())
    }

    /// The greatest size or service time that a frame may have, unless it has no choice.
    fn ceiling(&self, place: usize) -> Option<u128> {
        let (traffic, frame) = self.case.frames[place];
        let (Work::Size(law) | Work::ServiceTime(law)) = self.variant.stage.model.traffic[traffic].work.as_ref()?;
        // The same draws each time, or the ceiling would creep up.
        let (sender, mut random) =
            (self.variant.sender(traffic, frame.from)?, crate::kernel::Seeds::new(0, 0).stream("ceiling"));
        let first = sender.draw_work(&mut random)?;
        law.greatest()
            .or_else(|| (1..DRAWS_FOR_A_CEILING).filter_map(|_| sender.draw_work(&mut random)).chain([first]).max())
    }

    fn resize(&mut self, place: usize, work: u128) -> Option<()> {
        let (traffic, frame) = &mut self.case.frames[place];
        *frame = self.variant.sender(*traffic, frame.from)?.frame(Time::ZERO + frame.at, work, frame.to);
        Some(())
    }

    fn readdress(&mut self) -> Option<()> {
        let place = if self.dice.one_in(2) { self.victim? } else { *self.dice.pick(&self.near_frames())? };
        let (traffic, frame) = &mut self.case.frames[place];
        frame.to = self.variant.sender(*traffic, frame.from)?.picker(&mut self.dice.0).pick()?;
        Some(())
    }

    fn reseed(&mut self) -> Option<()> {
        self.case.seed = self.dice.seed();
        Some(())
    }

    /// Adds, removes, moves or stretches a fault. The model's own stay as they are.
    fn change_faults(&mut self) -> Option<()> {
        let (Variant { search, shortest, longest, faults: own, .. }, time) = (self.variant, self.time());
        let is_drawn = |fault: &Fault| own.iter().all(|it| it.id != fault.id);
        let drawn: Vec<_> = (0..self.case.faults.len()).filter(|place| is_drawn(&self.case.faults[*place])).collect();
        let lasting = if self.dice.one_in(4) { *longest } else { self.dice.length(*shortest, *longest) };
        let (way, place) = (self.dice.0.below(5), self.dice.pick(&drawn).copied());
        match place.map(|place| &mut self.case.faults[place]) {
            Some(fault) if way == 0 => {
                (fault.at, fault.until) = (time, fault.until.map(|until| time + (until - fault.at)))
            }
            Some(fault) if way == 1 => fault.until = fault.until.map(|_| fault.at + lasting),
            Some(_) if way == 2 => _ = self.case.faults.remove(place?),
            _ => {
                if drawn.len() as u64 >= search.most_faults {
                    self.case.faults.remove(place?);
                }
                let (kind, targets) = self.dice.pick(&search.faults)?;
                let target = self.dice.pick(targets)?;
                self.case.add_fault(draw::fault(self.variant, kind, target, (time, lasting), None, self.dice));
            }
        }
        Some(())
    }
}
