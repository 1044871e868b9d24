//! Drawing a case's frames from its model's traffic.
//!
//! Faults may be seconds apart on a network that carries thousands of frames a second. So the traffic is on only
//! within some windows of time. What that leaves is a part of what the model's own traffic could have been.

use std::ops::Range;
use std::sync::Arc;

use super::case::is_listed;
use crate::kernel::Stream;
use crate::model::resolve::stations::network_of;
use crate::model::spec::{ListedFrame, Timing, Traffic, Work};
use crate::model::{Model, StationId};
use crate::net::sampler::Sampler;
use crate::net::traffic::destinations::{Destinations, Picker};
use crate::net::traffic::laws::Laws;
use crate::net::traffic::outlet::NewFrame;
use crate::{Duration, Time};

/// Gaps that are drawn towards the next window, before a sender just starts afresh there.
const MOST_SKIPPED: usize = 32;
/// Room for so many spares most cases the growing of their list.
const USUAL_FRAMES: usize = 1024;

/// When the traffic is on: ascending, and apart.
#[derive(Clone, Default)]
pub struct Windows(Vec<Range<Time>>);

impl Windows {
    pub fn open(&mut self, window: Range<Time>) {
        self.0.insert(self.0.partition_point(|other| other.start <= window.start), window);
        self.0.dedup_by(|next, kept| {
            let overlaps = next.start <= kept.end;
            if overlaps {
                kept.end = kept.end.max(next.end);
            }
            overlaps
        });
    }

    /// The window that holds this time, or else the next.
    fn from(&self, time: Time) -> Option<&Range<Time>> {
        self.0.get(self.0.partition_point(|window| window.end <= time))
    }
}

/// The laws of one sender of one traffic.
pub struct Sender {
    pub traffic: usize,
    pub station: StationId,
    pub gaps: Sampler,
    work: Sampler,
    is_timed: bool,
    batch: Option<Sampler>,
    /// `None` for broadcasts.
    destinations: Option<Arc<Destinations>>,
    shunned: Option<StationId>,
}

/// The senders of each traffic that has a law.
pub fn senders(model: &Model) -> Vec<Sender> {
    let mut senders = Vec::new();
    for (index, traffic) in model.traffic.iter().enumerate().filter(|(_, traffic)| is_listed(traffic)) {
        let Some(work) = &traffic.work else { continue };
        let (laws, mut shared) = (Laws::new(traffic, work, None), None);
        for (nth, &station) in traffic.senders.iter().enumerate() {
            let home = network_of(&model.networks, station);
            let network = &model.networks[home.index()];
            shared.take_if(|(network, _)| *network != home);
            let (_, destinations) = shared.get_or_insert_with(|| (home, Destinations::of(traffic, network)));
            senders.extend(laws.gap_law(nth).map(|gaps| Sender {
                traffic: index,
                station,
                gaps,
                work: laws.work_law(),
                is_timed: matches!(work, Work::ServiceTime(_)),
                batch: laws.batch_law(),
                destinations: (!traffic.broadcast).then(|| Arc::clone(destinations)),
                shunned: (!network.profile.has_servers()).then_some(station),
            }));
        }
    }
    senders
}

/// The frames that arrive within the windows, in order of time, and at most so many from each sender.
/// The same stream gives the same frames up to the first window that differs.
pub fn draw(
    (model, senders): (&Model, &[Sender]),
    windows: &Windows,
    most: usize,
    mut random: Stream,
) -> Vec<(usize, ListedFrame)> {
    let mut frames = Vec::with_capacity(most.min(USUAL_FRAMES));
    for sender in senders {
        sender.draw(&model.traffic[sender.traffic], windows, most, random.fork(), &mut frames);
    }
    for (index, traffic) in model.traffic.iter().enumerate() {
        let is_on = |at: Time| windows.from(at).is_some_and(|window| window.start <= at);
        frames.extend(written(traffic).filter(|frame| is_on(Time::ZERO + frame.at)).map(|frame| (index, frame)));
    }
    frames.sort_by_key(|(_, frame)| frame.at);
    frames
}

/// When the first frame of each traffic arrives, with the stream that [`draw`] is given.
pub fn first_arrivals((model, senders): (&Model, &[Sender]), mut random: Stream) -> Vec<Time> {
    let mut firsts: Vec<_> = model.traffic.iter().map(|it| written(it).next().map(|it| Time::ZERO + it.at)).collect();
    for sender in senders {
        let gap = sender.gaps.clone().draw(&mut random.fork(), Duration::from_ps);
        let first = gap.map(|gap| model.traffic[sender.traffic].start + gap);
        firsts[sender.traffic] = firsts[sender.traffic].into_iter().chain(first).min();
    }
    firsts.into_iter().flatten().collect()
}

/// What a traffic's own `sends` come to, given its `start`, `stop` and `count`.
fn written(traffic: &Traffic) -> impl Iterator<Item = ListedFrame> {
    let frames = if let Timing::Listed(frames) = &traffic.timing { &frames[..] } else { &[] };
    let mut sent = rustc_hash::FxHashMap::<StationId, u64>::default();
    let frames = frames.iter().map(|frame| ListedFrame { at: traffic.start.since_start() + frame.at, ..*frame });
    frames.filter(move |frame| {
        let sent = sent.entry(frame.from).or_default();
        *sent += 1;
        traffic.count.is_none_or(|count| *sent <= count) && traffic.stop.is_none_or(|stop| Time::ZERO + frame.at < stop)
    })
}

impl Sender {
    fn draw(
        &self,
        traffic: &Traffic,
        windows: &Windows,
        most: usize,
        mut random: Stream,
        frames: &mut Vec<(usize, ListedFrame)>,
    ) -> Option<()> {
        let (mut gaps, mut work) = (self.gaps.clone(), self.work.clone());
        let mut due = traffic.start + gaps.draw(&mut random, Duration::from_ps)?;
        let (mut picker, mut skipped) = (self.picker(&mut random), 0);
        let mut left = traffic.count.map_or(most, |count| most.min(count as usize));
        while left > 0 && due < traffic.stop.unwrap_or(Time::MAX) {
            let start = windows.from(due)?.start;
            if due >= start {
                let batch = self.batch.clone().and_then(|mut law| law.draw(&mut random, |it| it as usize)).unwrap_or(1);
                for _ in 0..batch.min(left) {
                    let frame = self.frame(due, work.draw(&mut random, |it| it)?, picker.pick()?);
                    frames.push((self.traffic, frame));
                }
                (left, skipped) = (left.saturating_sub(batch), 0);
            } else if skipped < MOST_SKIPPED || matches!(gaps, Sampler::Sequence { .. }) {
                work.draw(&mut random, drop)?;
                skipped += 1;
            } else {
                // Arrivals that keep to a period or to slots keep their phase.
                let step = if let Sampler::Constant(step) | Sampler::Geometric { step, .. } = gaps { step } else { 1 };
                due += Duration::from_ps(((start - due).as_ps() - 1).checked_div(step)? * step);
            }
            due += gaps.draw(&mut random, Duration::from_ps)?;
        }
        Some(())
    }

    pub fn picker(&self, random: &mut Stream) -> Picker {
        let among = |destinations| Picker::new(destinations, self.shunned, random.fork());
        self.destinations.as_ref().map_or(Picker::Fixed(self.station), among)
    }

    /// `work` is bits, or picoseconds of service.
    pub fn frame(&self, at: Time, work: u128, to: StationId) -> ListedFrame {
        let NewFrame { bits, service, .. } = NewFrame::of_work(work, self.is_timed);
        ListedFrame { at: at.since_start(), from: self.station, to, bits, service, priority: None }
    }

    /// A size or a service time, unless they are a sequence and so leave no choice.
    pub fn draw_work(&self, random: &mut Stream) -> Option<u128> {
        if matches!(self.work, Sampler::Sequence { .. }) { None } else { self.work.clone().draw(random, |it| it) }
    }

    /// Whether its frames may come at any time, however close together.
    pub fn is_free(&self) -> bool {
        match &self.gaps {
            Sampler::Continuous(law) => law.bounds().is_none(),
            gaps => matches!(gaps, Sampler::Exponential { .. }),
        }
    }
}
