//! One sender's generated traffic.

use super::outlet::{Draft, Outlet};
use crate::kernel::{Duration, Stream, Time};
use crate::model::Distribution;
use crate::model::limits::FRAMES_IN_FLIGHT;
use crate::model::spec::{Arrivals, Batch, Timing, Traffic, Work};
use crate::net::{Context, Message, Sampler, Sink};

/// Sizes are capped here, so that sums of bits cannot wrap.
const MOST_BITS: u128 = 1 << 53;

/// A law with its own random stream.
#[derive(Clone)]
struct Draws(Sampler, Stream);

impl Draws {
    #[inline(always)]
    fn next(&mut self) -> Option<u128> {
        self.0.draw(&mut self.1)
    }
}

#[derive(Clone)]
pub(crate) struct Source {
    outlet: Outlet,
    /// `None` for a saturated sender.
    gaps: Option<Draws>,
    work: Draws,
    work_is_time: bool,
    batch: Option<Box<Draws>>,
    /// The true time of the latest arrival that was planned, which ticks do not round.
    due: Time,
    stop: Option<Time>,
    tick: Option<Duration>,
    generated: u64,
    count: u64,
}

/// What the sources of one traffic share, so that long sequences and tables are held once.
pub(in crate::net) struct Recipe<'a> {
    traffic: &'a Traffic,
    gaps: Option<Sampler>,
    work: Sampler,
    tick: Option<Duration>,
}

impl<'a> Recipe<'a> {
    pub fn new(traffic: &'a Traffic, work: &Work, tick: Option<Duration>) -> Self {
        let gaps = if let Timing::Gap(gaps) = &traffic.timing { Some(Sampler::new(gaps)) } else { None };
        let (Work::Size(work) | Work::ServiceTime(work)) = work;
        Self { traffic, gaps, work: Sampler::new(work), tick }
    }

    /// The source at the traffic's `sender`-th sender.
    pub fn source(&self, sender: usize, outlet: Outlet) -> Source {
        let traffic = self.traffic;
        let gaps = match &traffic.timing {
            Timing::Rate { per_second, arrivals } => {
                Some(gaps_at(per_second[sender] / traffic.batch.map_or(1.0, Batch::mean), *arrivals))
            }
            _ => self.gaps.clone(),
        };
        let batch = traffic.batch.map(|batch| match batch {
            Batch::Geometric { mean } => Sampler::geometric(1, 1.0 / mean),
            Batch::Uniform { low, high } => Sampler::Whole { low, count: high - low + 1 },
        });
        Source {
            gaps: gaps.map(|gaps| Draws(gaps, outlet.stream("gap"))),
            work: Draws(self.work.clone(), outlet.stream("size")),
            work_is_time: matches!(traffic.work, Some(Work::ServiceTime(_))),
            batch: batch.map(|batch| Box::new(Draws(batch, outlet.stream("batch")))),
            due: traffic.start,
            stop: traffic.stop,
            tick: self.tick,
            generated: 0,
            count: traffic.count.unwrap_or(u64::MAX),
            outlet,
        }
    }
}

/// The picoseconds between arrivals, at so many a second.
fn gaps_at(per_second: f64, arrivals: Arrivals) -> Sampler {
    let mean = 1e12 / per_second;
    match arrivals {
        Arrivals::Poisson => Sampler::Exponential { mean },
        Arrivals::Constant => Sampler::Constant(libm::round(mean) as u128),
        Arrivals::Pareto { shape } => Sampler::new(&Distribution::Pareto { mean, shape }),
        Arrivals::Bernoulli { slot } => Sampler::geometric(slot.as_ps(), slot.as_ps_f64() / mean),
    }
}

impl Source {
    #[inline]
    pub(in crate::net) fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Timer(_) if self.batch.is_none() => {
                let Some(draft) = self.next_frame() else { return };
                // The timer goes in first, so that the scheduler need not move the frame's message.
                self.plan_next(cx);
                self.outlet.send(draft, cx);
            }
            _ => self.handle_rarer(&message, cx),
        }
    }

    #[inline(never)]
    fn handle_rarer(&mut self, message: &Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Start if self.gaps.is_none() => return self.wake(cx),
            Message::Start => {}
            Message::Finished if self.stop.is_some_and(|stop| cx.now() >= stop) => return,
            _ => self.send_batch(cx),
        }
        self.plan_next(cx);
    }

    fn send_batch(&mut self, cx: &mut Context<impl Sink>) {
        let batch = self.batch.as_mut().and_then(|batch| batch.next()).unwrap_or(1);
        let frames = batch.min((self.count - self.generated).into()) as u64;
        if frames > FRAMES_IN_FLIGHT {
            return cx.fail(format!("a batch of {frames} frames is over the limit of {FRAMES_IN_FLIGHT} in flight"));
        }
        for _ in 0..frames {
            let Some(draft) = self.next_frame() else { return };
            self.outlet.send(draft, cx);
        }
    }

    #[inline(always)]
    fn next_frame(&mut self) -> Option<Draft> {
        let Some(work) = self.work.next() else {
            self.count = self.generated;
            return None;
        };
        self.generated += 1;
        let (bits, service) = if self.work_is_time { (0, work) } else { (work.clamp(1, MOST_BITS) as u64, 0) };
        Some(Draft { bits, service: Duration::from_ps(service), followed: self.gaps.is_none(), ..Draft::default() })
    }

    #[inline(always)]
    fn plan_next(&mut self, cx: &mut Context<impl Sink>) {
        if let Some(gap) = self.gaps.as_mut().and_then(Draws::next) {
            self.due += Duration::from_ps(gap);
            self.wake(cx);
        }
    }

    #[inline(always)]
    fn wake(&self, cx: &mut Context<impl Sink>) {
        if self.generated < self.count && self.stop.is_none_or(|stop| self.due < stop) {
            self.outlet.wake_at(self.due.on_tick(self.tick), 0, cx);
        }
    }

    pub(in crate::net) fn describe(&self) -> Vec<String> {
        let pace = if self.gaps.is_none() { ", saturated" } else { "" };
        vec![format!("frames generated: {}{pace}", self.generated)]
    }
}
