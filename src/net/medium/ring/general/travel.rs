//! Moving tokens and frames on, and planning where they next stop.

use super::passes::Leg;
use super::ring::GeneralRing;
use super::travellers::{Audience, Head, Progress, TailState};
use crate::kernel::{Duration, Phase, Time};
use crate::net::medium::ring::Position;
use crate::net::medium::wire::ToStation;
use crate::net::message::{Context, Sink, phase};

impl GeneralRing {
    /// Something that leaves a station now.
    #[inline]
    pub(super) fn leaving(&self, from: Position, now: Time) -> Progress {
        Progress { next: self.path.after(from), time: now + self.path.step(from), planned: None }
    }

    /// Brings a head up to the first station that it reaches at or after `now`.
    #[inline]
    pub(super) fn catch_up(&mut self, index: usize, now: Time) {
        let Progress { next, time, .. } = self.heads[index].progress;
        if time < now {
            let (to, then) = self.path.first_pass((next, time), now);
            self.move_head(index, (to, then), false);
        }
    }

    /// A head reaches a position then, having passed those before it. `is_seen` if that counts as passed too.
    #[inline]
    pub(super) fn move_head(&mut self, index: usize, (to, time): (Position, Time), is_seen: bool) {
        let (head, path) = (&mut self.heads[index], &self.path);
        let before = std::mem::replace(&mut head.progress, Progress { next: to, time, planned: None });
        head.progress.planned = before.planned;
        let Some(passes) = &mut self.passes else { return };
        let has_lapped = time - before.time > path.walk(before.next, to);
        let passed = if has_lapped { path.len() } else { path.hops(before.next, to) };
        for (at, last_start) in &mut self.monitors {
            if is_seen && *at == to {
                *last_start = time;
            } else if path.hops(before.next, *at) < passed {
                let since = if *at == to { path.latency() } else { path.walk(*at, to) };
                *last_start = time.saturating_sub(since).max(*last_start);
                // One that is marked already, or a token that should be, would have stopped there.
                head.is_marked |= head.frame.is_some();
            }
        }
        let count = (passed + u32::from(is_seen)).min(path.len());
        if head.frame.is_none() && count > 0 {
            let last = if is_seen { to } else { path.before(to) };
            let time = if is_seen { time } else { time.saturating_sub(path.step(last)) };
            passes.add(Leg { count, last, time }, self.free + self.held == 1, path);
        }
    }

    /// Plans the next stop of a head that has caught up.
    #[inline]
    pub(super) fn aim_head(&mut self, index: usize, cx: &mut Context<impl Sink>) {
        let (Head { frame, bits, is_marked, progress: Progress { next, .. }, .. }, stops) =
            (self.heads[index], &self.stops);
        let mut nearest = None::<(u32, Position)>;
        let mut consider = |at: Option<Position>| {
            if let Some(stop) = at.map(|at| (self.path.hops(next, at), at)) {
                nearest = Some(nearest.map_or(stop, |nearest| nearest.min(stop)));
            }
        };
        consider(stops.barriers.next_from(next));
        consider(stops.demand.first_from(next, self.heads[index].least_concerned()));
        let concerns_monitors = if let Some(sender) = frame {
            consider(stops.headers.next_from(next));
            // An orphan that nobody looks at goes round for nothing.
            consider((!sender.has_missed_it).then_some(sender.at));
            sender.has_missed_it || is_marked || self.monitors.len() > 1
        } else {
            consider(stops.tokens.next_from(next));
            stops.stacked.iter().filter(|(_, raised)| *raised == bits.priority).for_each(|(at, _)| consider(Some(*at)));
            bits.priority > 0
        };
        if concerns_monitors {
            self.monitors.iter().for_each(|(at, _)| consider(Some(*at)));
        }
        if let Some((_, at)) = nearest {
            self.stop_head(index, at, cx);
        }
    }

    /// Has a head stop at a position, unless it stops sooner.
    #[inline]
    pub(super) fn stop_head(&mut self, index: usize, at: Position, cx: &mut Context<impl Sink>) {
        let Head { number, frame, mut progress, .. } = self.heads[index];
        let phase = if frame.is_some() { phase::HEADER } else { phase::TOKEN };
        self.plan(&mut progress, at, (phase, ToStation::Passes { traveller: number }), cx);
        self.heads[index].progress.planned = progress.planned;
    }

    #[inline]
    fn plan(
        &self,
        progress: &mut Progress,
        at: Position,
        (phase, message): (Phase, ToStation),
        cx: &mut Context<impl Sink>,
    ) {
        let hops = |at| self.path.hops(progress.next, at);
        if let Some((planned, timer)) = progress.planned {
            if hops(planned) <= hops(at) {
                return;
            }
            cx.cancel(timer);
        }
        let time = progress.time + self.path.walk(progress.next, at);
        progress.planned = Some((at, cx.send(self.path.attached(at), time, phase, message.into())));
    }

    /// A station has come to care for the heads that meet the condition.
    #[inline]
    pub(super) fn call_heads(&mut self, at: Position, condition: impl Fn(&Head) -> bool, cx: &mut Context<impl Sink>) {
        for index in 0..self.heads.len() {
            if condition(&self.heads[index]) && self.stopped.is_none_or(|(stopped, _)| stopped != index) {
                self.catch_up(index, cx.now());
                self.stop_head(index, at, cx);
            }
        }
    }

    /// When a signal's last bit reaches a position, unless it has stopped there or gone beyond.
    #[inline]
    pub(super) fn tail_reaches(&self, index: usize, at: Position) -> Option<Time> {
        let signal = &self.signals[index];
        let Progress { next, time, .. } = match signal.tail {
            TailState::AtSender => self.leaving(signal.from, signal.end),
            TailState::UnderWay(progress) => progress,
            TailState::Back => return None,
        };
        (self.hops(signal.from, next) <= self.hops(signal.from, at)).then(|| time + self.path.walk(next, at))
    }

    /// Brings a last bit up to the first station that it reaches at or after `now`.
    #[inline]
    pub(super) fn catch_tail_up(&mut self, index: usize, now: Time) {
        let back = self.tail_reaches(index, self.signals[index].from);
        match &mut self.signals[index].tail {
            tail @ TailState::UnderWay(_) if back < Some(now) => *tail = TailState::Back,
            TailState::UnderWay(progress) => {
                (progress.next, progress.time) = self.path.first_pass((progress.next, progress.time), now)
            }
            TailState::AtSender | TailState::Back => {}
        }
    }

    /// Plans the next stop of a last bit that has caught up.
    #[inline]
    pub(super) fn aim_tail(&mut self, index: usize, cx: &mut Context<impl Sink>) {
        let signal = &self.signals[index];
        let TailState::UnderWay(mut progress) = signal.tail else { return };
        let (next, hops) = (progress.next, |at: Position| self.hops(signal.from, at));
        let is_harmed = signal.whole_to < self.path.len();
        let (is_for_next, is_for_sender) = match signal.audience {
            Audience::Nobody => (false, false),
            Audience::SenderOnFailure => {
                (false, is_harmed || signal.receiver.is_some_and(|at| hops(at) < hops(next)) && !signal.status.copied)
            }
            Audience::Sender => (false, true),
            Audience::FirstTaker => (!signal.status.copied, true),
            Audience::Everyone => (true, true),
        };
        // The first station to find the damage counts it.
        let seeks_finder = is_harmed && self.maintenance.is_some() && !signal.status.damaged;
        let stops = [
            signal.receiver,
            is_for_sender.then_some(signal.from),
            ((is_for_next || seeks_finder) && hops(next) <= signal.heard_to).then_some(next),
            self.stops.all_frames.next_from(next),
            signal.is_broadcast.then(|| self.stops.own_frames.next_from(next)).flatten(),
        ];
        if let Some(at) = stops.into_iter().flatten().filter(|at| hops(*at) >= hops(next)).min_by_key(|at| hops(*at)) {
            self.plan(&mut progress, at, (phase::LAND, ToStation::Heard { signal: signal.number }), cx);
            self.signals[index].tail = TailState::UnderWay(progress);
        }
    }

    /// Looks again at where everything next stops.
    pub(super) fn aim_all(&mut self, cx: &mut Context<impl Sink>) {
        let stopped = self.stopped.map(|(index, _)| index);
        for index in (0..self.heads.len()).filter(|index| Some(*index) != stopped) {
            self.catch_up(index, cx.now());
            self.aim_head(index, cx);
        }
        for index in 0..self.signals.len() {
            self.catch_tail_up(index, cx.now());
            self.aim_tail(index, cx);
        }
    }

    pub(super) fn catch_all_up(&mut self, now: Time) {
        (0..self.heads.len()).for_each(|index| self.catch_up(index, now));
        (0..self.signals.len()).for_each(|index| self.catch_tail_up(index, now));
    }

    /// Moves a last bit past the stations that it reaches now without stopping. It has come before all else but faults.
    fn let_tail_by(&mut self, index: usize, now: Time) {
        while let TailState::UnderWay(Progress { next, time, planned }) = self.signals[index].tail
            && time == now
            && planned.is_none_or(|(stop, _)| stop != next)
        {
            let onward = TailState::UnderWay(Progress { planned, ..self.leaving(next, now) });
            self.signals[index].tail = if next == self.signals[index].from { TailState::Back } else { onward };
        }
    }

    /// The delay inside a station changes. What has left it takes the walk as it was.
    pub fn change_delay(&mut self, at: Position, from: Duration, to: Duration, cx: &mut Context<impl Sink>) {
        self.catch_all_up(cx.now());
        if !self.is_meeting_fault {
            (0..self.signals.len()).for_each(|index| self.let_tail_by(index, cx.now()));
        }
        self.passes.iter_mut().for_each(|passes| passes.settle(&self.path));
        self.path.change_delay(at, from, to);
        let tails = self
            .signals
            .iter_mut()
            .filter_map(|signal| if let TailState::UnderWay(tail) = &mut signal.tail { Some(tail) } else { None });
        let all = self.heads.iter_mut().map(|head| &mut head.progress).chain(tails);
        all.filter_map(|progress| progress.planned.take()).for_each(|(_, timer)| _ = cx.cancel(timer));
        self.aim_all(cx);
    }
}

impl Head {
    /// The least priority that would capture it, or raise its reservation.
    #[inline]
    pub(super) fn least_concerned(&self) -> usize {
        let reserves = usize::from(self.bits.reservation) + 1;
        if self.frame.is_some() { reserves } else { reserves.min(self.bits.priority.into()) }
    }
}
