//! Drawing a case at random.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::case::Case;
use super::frames::Windows;
use super::subject::Subject;
use super::trial::{self, Signature};
use super::variant::{Variant, Variants};
use crate::kernel::{Seeds, Stream};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultId, FaultKind};
use crate::model::resolve::stations::network_of;
use crate::model::search::Target;
use crate::{Duration, Event, Record, Result, Time};

/// Seeds stay short, since people read them in the saved cases.
const SEEDS: u64 = 999_999;
/// Records, in the search for one to aim at.
const MOST_LOOKED_AT: usize = 1000;
const PICOSECOND: Duration = Duration::from_ps(1);

/// The choices of one case.
pub struct Dice(pub Stream);

impl Dice {
    pub fn new(subject: &Subject, number: u64, purpose: &str) -> Self {
        Self(Seeds::new(subject.model.run.seed, number).stream(purpose))
    }

    pub fn one_in(&mut self, chances: u64) -> bool {
        self.0.below(chances) == 0
    }

    pub fn index(&mut self, length: usize) -> usize {
        self.0.below(length as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.index(items.len()))
    }

    pub fn seed(&mut self) -> u64 {
        1 + self.0.below(SEEDS)
    }

    pub fn up_to(&mut self, most: Duration) -> Duration {
        Duration::from_ps((most.as_ps_f64() * self.0.unit()) as u128)
    }

    /// Each decade is as likely as any other.
    pub fn logarithmic(&mut self, low: f64, high: f64) -> f64 {
        low.min(high) * libm::pow((high / low).max(1.0), self.0.unit())
    }

    pub fn length(&mut self, low: Duration, high: Duration) -> Duration {
        Duration::from_ps(self.logarithmic(low.as_ps_f64(), high.as_ps_f64()) as u128).max(PICOSECOND)
    }

    /// The very instant, in which a fault comes first, or a picosecond either side.
    pub fn beside(&mut self, time: Time) -> Time {
        beside(time, self.0.below(3))
    }
}

fn beside(time: Time, side: u64) -> Time {
    (time + PICOSECOND * side).saturating_sub(PICOSECOND)
}

/// The case of this number, counted from 1. The first has only the model's own faults.
pub fn case(subject: &Subject, variants: &Variants, number: u64) -> Result<(Arc<Variant>, Case)> {
    let mut dice = Dice::new(subject, number, "case");
    let choice: Vec<_> = subject.model.search.vary.iter().map(|axis| dice.index(axis.values.len())).collect();
    let variant = variants.get(subject, &choice)?;
    let (traffic, case) = (dice.0.fork(), variant.bare_case(dice.seed()));
    let windows = variant.windows(&traffic);
    let mut drawing = Drawing { subject, variant: &variant, dice, traffic, windows, frozen: Time::ZERO, case };
    if number > 1 && !variant.search.faults.is_empty() {
        drawing.add_faults();
    }
    let Drawing { mut case, windows, traffic, .. } = drawing;
    variant.complete(&mut case, &windows, &traffic);
    Ok((variant, case))
}

struct Drawing<'a> {
    subject: &'a Subject,
    variant: &'a Variant,
    dice: Dice,
    /// The stream of its frames.
    traffic: Stream,
    windows: Windows,
    /// A fault has been aimed at a record of this time, so nothing before it may change.
    frozen: Time,
    case: Case,
}

/// What one fault is to be, whenever it comes.
#[derive(Clone, Copy)]
struct Choice<'a> {
    kind: &'a FaultKind,
    target: &'a Target,
    lasting: Duration,
    /// The record that it is aimed at, and at which side of that.
    mark: Option<Record>,
    side: u64,
}

impl Drawing<'_> {
    fn add_faults(&mut self) {
        let (Variant { search, shortest, longest, .. }, dice) = (self.variant, &mut self.dice);
        // With every kind in every case, some would always hide what the others do.
        let sure = dice.index(search.faults.len());
        let kinds: Vec<_> = (0..search.faults.len()).filter(|kind| *kind == sure || dice.one_in(3)).collect();
        let pace = dice.length(*shortest * 10, *longest);
        let length = |dice: &mut Dice| match dice.one_in(3) {
            true => dice.length(*shortest, *longest),
            false => dice.length(Duration::from_ps(pace.as_ps() / 30).max(*shortest), (pace * 3).min(*longest)),
        };
        let (mut time, mut last) = (self.first_time(), None);
        for _ in 0..=self.dice.0.below(search.most_faults) {
            // What is mended wrongly, or counted, shows when the same thing happens again.
            let echo: Option<Choice> = last.filter(|_| self.dice.one_in(4));
            let is_aimed = echo.map_or_else(|| self.dice.one_in(2), |echo| echo.mark.is_some());
            let aim = if is_aimed { self.aim(time, echo.and_then(|echo| echo.mark)) } else { None };
            let mark = aim.map(|(record, _)| record);
            let choice = echo.unwrap_or_else(|| {
                let (kind, targets) = &search.faults[kinds[self.dice.index(kinds.len())]];
                let (target, lasting) = (self.target(targets, mark), length(&mut self.dice));
                Choice { kind, target, lasting, mark, side: self.dice.0.below(3) }
            });
            let at = mark.map_or(time, |mark| beside(mark.time(), choice.side).max(self.frozen));
            self.frozen = if mark.is_some() { at } else { self.frozen };
            let Choice { kind, target, lasting, .. } = choice;
            let fault = fault(self.variant, kind, target, (at, lasting), aim.and_then(|it| it.1), &mut self.dice);
            [Some(at), fault.until].into_iter().flatten().for_each(|edge| self.open_beside(edge));
            time = fault.until.filter(|_| self.dice.one_in(2)).unwrap_or(at) + length(&mut self.dice);
            self.case.add_fault(fault);
            last = Some(choice);
        }
    }

    fn first_time(&mut self) -> Time {
        let (Variant { span, shortest, longest, .. }, dice) = (self.variant, &mut self.dice);
        let own: Vec<_> = self.case.edges().collect();
        match dice.0.below(16) {
            0 => Time::ZERO,
            1..4 => Time::ZERO + dice.length(*shortest, *span.max(longest)),
            4..10 if let Some(edge) = dice.pick(&own) => *edge + dice.length(*shortest, *longest),
            _ => Time::ZERO + dice.up_to(*span),
        }
    }

    fn open_beside(&mut self, time: Time) {
        let margin = self.variant.margin();
        self.windows.open(time.saturating_sub(margin).max(self.frozen)..time + margin);
    }

    /// A record of the run so far, from this time on, with the bits of the next transmission from there.
    /// It is `like` another, at the same station, if that is given. If not, a rare kind is as likely as a common one.
    fn aim(&mut self, from: Time, like: Option<Record>) -> Option<(Record, Option<u64>)> {
        self.open_beside(from);
        self.case.frames = self.variant.draw_frames(&self.windows, &self.traffic);
        self.case.end = self.variant.end_of(&self.case).max(from + self.variant.tail);
        // Where the user's stations are among ours, it is theirs that are on trial.
        let own = if self.dice.one_in(2) { &self.variant.own[..] } else { &[] };
        let is_candidate = |record: &Record| match like {
            Some(like) => (Signature::of(record), record.entity()) == (Signature::of(&like), like.entity()),
            None => own.is_empty() || own.contains(&record.entity()),
        };
        let wanted = if like.is_some() { 2 } else { self.dice.logarithmic(4.0, 256.0) as usize };
        let (mut records, mut places) = (Vec::new(), Vec::new());
        trial::peek(self.subject, &self.case, from, |record| {
            places.extend(is_candidate(record).then_some(records.len()));
            records.push(*record);
            places.len() < wanted && records.len() < MOST_LOOKED_AT
        });
        let kind_at = |place: &usize| Signature::of(&records[*place]);
        let kinds: Vec<_> = places.iter().map(kind_at).collect::<BTreeSet<_>>().into_iter().collect();
        let kind = *self.dice.pick(&kinds)?;
        places.retain(|place| kind_at(place) == kind);
        let place = if self.dice.one_in(2) { places[0] } else { *self.dice.pick(&places)? };
        let bits = records[place..].iter().find_map(|record| match *record.event() {
            Event::TxStart { wire_bits, .. } | Event::Control { wire_bits, .. } => Some(wire_bits),
            _ => None,
        });
        Some((records[place], bits))
    }

    /// Mostly one that the record concerns, or that an earlier fault has struck.
    fn target<'t>(&mut self, targets: &'t [Target], aim: Option<Record>) -> &'t Target {
        let peer = aim.and_then(|record| match *record.event() {
            Event::TxStart { to, .. } | Event::Control { to, .. } => Some(to),
            Event::Collision { with, .. } | Event::Preempt { with } => Some(with),
            _ => None,
        });
        let favoured: Option<StationId> = match self.dice.0.below(6) {
            0..3 => aim.map(|record| record.entity()),
            3 => peer,
            4 => self.dice.pick(&self.case.faults).map(Fault::entity),
            _ => None,
        };
        let near: Vec<_> = targets.iter().filter(|it| favoured.is_some_and(|own| it.stations.contains(&own))).collect();
        self.dice.pick(&near).copied().unwrap_or_else(|| &targets[self.dice.index(targets.len())])
    }
}

/// A fault that is mended after so long, unless it strikes once or leaves its target off.
/// `wire_bits` are those of the frame that it is likely to meet.
pub fn fault(
    variant: &Variant,
    kind: &FaultKind,
    target: &Target,
    (at, lasting): (Time, Duration),
    wire_bits: Option<u64>,
    dice: &mut Dice,
) -> Fault {
    let networks = &variant.stage.model.networks;
    let serial = networks[network_of(networks, target.stations[0]).index()].profile.serial;
    let kind = match kind {
        // From a good crystal's 10 ppm to an RC oscillator's 1%.
        FaultKind::Drift(_) => {
            FaultKind::Drift(dice.logarithmic(10.0, 10_000.0) as i64 * if dice.one_in(2) { 1000 } else { -1000 })
        }
        FaultKind::Damage(_) if let Some((serial, bits)) = serial.zip(wire_bits) => {
            let data_bits = bits / u64::from(serial.octet_bits) * 8;
            let mut flips: Vec<_> = (0..1 + u8::from(dice.one_in(4))).map(|_| dice.0.below(data_bits)).collect();
            flips.sort_unstable();
            flips.dedup();
            FaultKind::Damage(flips)
        }
        kind => kind.clone(),
    };
    let stays = kind.strikes_once() || kind == FaultKind::Off && dice.one_in(4);
    unnamed(kind, target, at, (!stays).then_some(lasting))
}

/// For [`Case::add_fault`] to name.
pub fn unnamed(kind: FaultKind, target: &Target, at: Time, lasting: Option<Duration>) -> Fault {
    let (name, stations, until) = (String::new(), target.stations.to_vec(), lasting.map(|lasting| at + lasting));
    Fault { id: FaultId::of(&name), name, kind, target: target.name.to_string(), stations, at, until }
}
