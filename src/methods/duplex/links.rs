//! The one process of a link or a switch: each member's transmitter, and what becomes of frames on the cables.
//!
//! Members go by their index in the network.

use super::fabric::{Fabric, ToFabric};
use super::outages::{Outages, Spells};
use crate::kernel::{Duration, Time, Timer};
use crate::model::Topology;
use crate::net::actor::{Actor, Inspect, View};
use crate::net::admission::{Admission, Fill};
use crate::net::fault::strike::{Change, Strike};
use crate::net::frame::Frame;
use crate::net::medium::harm::Harm;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::segment::Segment;
use crate::net::site::Site;
use crate::net::transmit_queue::TransmitQueue;
use crate::records::{DropReason, Event};

#[derive(Clone)]
pub(crate) struct Links {
    segment: Segment,
    members: Vec<Member>,
    /// `None` on a link.
    fabric: Option<Fabric>,
    gap: Duration,
    harm: Harm,
    noise: Spells,
    /// By member, once a fault has struck the network.
    outages: Vec<Outages>,
}

#[derive(Clone)]
struct Member {
    admission: Admission,
    queue: TransmitQueue,
    sending: Option<Box<Frame>>,
    /// For the end of its frame, or of the gap that a frame waits for. Its tag is the member's index.
    timer: Option<Timer>,
    free_at: Time,
    /// The delay to the other end of its link.
    reach: Duration,
}

impl Actor for Links {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match (message, self.fabric.as_mut()) {
            (Message::Offer(frame), _) => self.arrive(frame, cx),
            (Message::Timer(index), _) if self.members.get(index as usize).is_some_and(|it| it.timer.is_some()) => {
                self.heed_timer(index as usize, cx)
            }
            (Message::Cross(frame), Some(&mut Fabric { switch, .. })) => self.enter_switch(frame, switch.delay, cx),
            (Message::Land(frame), _) => self.land(frame, cx),
            (Message::Shed(shed), _) => self.members[self.segment.index(shed.port)].queue.shed(&shed, false, cx),
            (Message::Strike(strike), _) => self.meet(*strike, cx),
            (message, Some(fabric)) if let Some(message) = ToFabric::read(&message) => fabric.heed(message, cx),
            (message, _) => cx.unexpected(message, "a full-duplex network"),
        }
    }
}

impl Links {
    pub(super) fn new(site: &Site) -> Self {
        let (topology, network) = (site.topology, site.network);
        let member = |station| Member {
            admission: site.admission(station),
            queue: TransmitQueue::new(network.discipline, false),
            sending: None,
            timer: None,
            free_at: Time::ZERO,
            reach: topology.far_end(station).map_or(topology.stub(station), |far| topology.distance(station, far)),
        };
        Self {
            segment: site.segment.clone(),
            members: network.members().map(member).collect(),
            fabric: network
                .profile
                .switch()
                .map(|switch| Fabric::new(topology, network, *switch, site.segment.clone())),
            gap: network.profile.interframe_gap,
            harm: Harm::new(network, site.seeds),
            noise: Spells::default(),
            outages: Vec::new(),
        }
    }

    fn arrive(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let index = self.segment.index(frame.at);
        let member = &mut self.members[index];
        let held = member.queue.len() + usize::from(member.sending.is_some());
        let fill = || Fill { held: held + 1, waiting: held };
        if let Some(frame) = member.admission.admit(frame, fill, &self.segment, cx) {
            member.queue.push(frame);
            self.go_on(index, cx);
        }
    }

    /// Sends the member's next frame, or sees to it that it will.
    fn go_on(&mut self, index: usize, cx: &mut Context<impl Sink>) {
        if self.members[index].timer.is_some() || self.members[index].queue.len() == 0 || self.has_no_link(index) {
            return;
        }
        let (member, tag) = (&mut self.members[index], Message::Timer(index as u64));
        if cx.now() < member.free_at {
            member.timer = Some(cx.set_timer(member.free_at, phase::GAP_END, tag));
        } else if let Some(mut frame) = member.queue.pop() {
            frame.emit_start(cx);
            frame.bridged.is_damaged =
                self.harm.strike(frame.at, frame.label(), frame.fragment.wire_bits, cx).is_some();
            member.timer = Some(cx.set_timer(cx.now() + frame.fragment.duration, phase::END, tag));
            member.sending = Some(frame);
        }
    }

    fn heed_timer(&mut self, index: usize, cx: &mut Context<impl Sink>) {
        let member = &mut self.members[index];
        member.timer = None;
        if let Some(mut frame) = member.sending.take() {
            frame.emit_end(cx);
            member.free_at = cx.now() + self.gap;
            member.admission.finished(frame.follower(), cx);
            let arrival = cx.now() + member.reach;
            if let Some(fabric) = &self.fabric {
                cx.set_timer(arrival + fabric.switch.delay, phase::LAND, Message::Cross(frame));
            } else {
                if frame.broadcast {
                    frame.end_at(self.segment.station(1 - index as u32));
                }
                cx.set_timer(arrival, phase::LAND, Message::Land(frame));
            }
        }
        self.go_on(index, cx);
    }

    /// The switch's delay is over, since the frame's last bit came.
    fn enter_switch(&mut self, frame: Box<Frame>, delay: Duration, cx: &mut Context<impl Sink>) {
        if self.is_spoilt(&frame, (Some(self.segment.index(frame.at)), None), cx.now().saturating_sub(delay)) {
            self.lose(frame, DropReason::Damaged, cx);
        } else if let Some(fabric) = &mut self.fabric {
            fabric.take(frame, cx);
        }
    }

    fn land(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (receiver, now) = (self.segment.index(frame.hop), cx.now());
        let sender = self.fabric.is_none().then(|| self.segment.index(frame.at));
        let is_away =
            |it: &Outages| !it.now.is_on_cable() || it.absent.touch(now.saturating_sub(frame.fragment.duration), now);
        if self.outages.get(receiver).is_some_and(is_away) {
            self.lose(frame, DropReason::Off, cx);
        } else if self.is_spoilt(&frame, (sender, Some(receiver)), now) {
            self.lose(frame, DropReason::Damaged, cx);
        } else if frame.is_bpdu() && self.segment.is_listener(frame.hop) {
            self.segment.overhear(frame, None, cx);
        } else {
            self.segment.hand_over(frame, cx);
        }
    }

    #[cold]
    fn lose(&self, frame: Box<Frame>, reason: DropReason, cx: &mut Context<impl Sink>) {
        let receiver = frame.hop;
        match frame.is_bpdu() && self.segment.is_listener(receiver) {
            true => self.segment.overhear(frame, Some(reason), cx),
            false => frame.end(receiver, Event::dropped(reason), cx),
        }
    }

    /// Whether a frame is damaged whose last bit has got over one link by then. The end that is `None` is the switch.
    #[inline]
    fn is_spoilt(&self, frame: &Frame, (sender, receiver): (Option<usize>, Option<usize>), landed: Time) -> bool {
        if frame.bridged.is_damaged || self.outages.is_empty() {
            return frame.bridged.is_damaged;
        }
        let (length, ends) = (frame.fragment.duration, || sender.into_iter().chain(receiver));
        let left = landed.saturating_sub(ends().next().map_or(Duration::ZERO, |end| self.members[end].reach));
        let started = left.saturating_sub(length);
        self.noise.touch(started, landed)
            || ends().any(|end| self.outages[end].cut.touch(started, landed))
            || sender.is_some_and(|end| self.outages[end].mute.touch(started, left))
            || receiver.is_some_and(|end| self.outages[end].deaf.touch(landed.saturating_sub(length), landed))
    }

    /// The members whose link this one's is.
    fn ends_of(&self, index: usize) -> std::ops::Range<usize> {
        if self.fabric.is_some() { index..index + 1 } else { 0..2 }
    }

    fn has_no_link(&self, index: usize) -> bool {
        self.outages.get(self.ends_of(index)).is_some_and(|ends| ends.iter().any(Outages::has_no_link))
    }

    #[cold]
    fn meet(&mut self, strike: Strike, cx: &mut Context<impl Sink>) {
        self.outages.resize(self.members.len(), Outages::default());
        match strike {
            Strike::Station(change) => self.change(&change, cx),
            Strike::Noise(starts) => self.noise.set(starts, cx.now()),
            Strike::Arm(fault) => self.harm.arm(fault),
            Strike::Disarm(fault) => self.harm.disarm(&fault, cx),
        }
    }

    fn change(&mut self, change: &Change, cx: &mut Context<impl Sink>) {
        let (index, cause) = (self.segment.index(change.station), cx.cause());
        self.outages[index].follow(change, cx.now());
        self.members[index].admission.switch(change, cx);
        self.fabric.iter_mut().filter(|_| self.segment.is_listener(change.station)).for_each(Fabric::forget);
        for end in self.ends_of(index) {
            let (is_off, has_no_link, member) =
                (self.outages[end].now.is_off, self.has_no_link(end), &mut self.members[end]);
            cx.set_cause(cause);
            if is_off || has_no_link {
                member.break_off(self.gap, cx);
            } else if member.timer.is_none() {
                // It starts once this instant's other faults have struck.
                member.timer =
                    Some(cx.set_timer(member.free_at.max(cx.now()), phase::GAP_END, Message::Timer(end as u64)));
            }
            if is_off {
                member.admission.drop_all(member.queue.extract(|_| true).into_iter(), (cx.me(), Duration::ZERO), cx);
            }
        }
    }
}

impl Member {
    /// It keeps any frame that it was sending.
    fn break_off(&mut self, gap: Duration, cx: &mut Context<impl Sink>) {
        self.timer.take().into_iter().for_each(|timer| _ = cx.cancel(timer));
        if let Some(mut frame) = self.sending.take() {
            frame.emit(Event::Abort, cx);
            frame.fragment.count_failure();
            self.queue.put_back(frame);
            self.free_at = cx.now() + gap;
        }
    }
}

impl Inspect for Links {
    fn state(&self, view: &View) -> Vec<String> {
        let describe = |(index, member): (usize, &Member)| {
            let mut facts: Vec<_> = member.sending.iter().map(|frame| format!("sends {frame:?}")).collect();
            facts.extend((member.queue.len() > 0).then(|| member.queue.describe()));
            facts.extend(self.has_no_link(index).then(|| "has no link".to_owned()));
            let in_switch = self.fabric.as_ref().map(|fabric| fabric.waiting(index)).filter(|frames| *frames > 0);
            facts.extend(in_switch.map(|frames| format!("{frames} waiting for it in the switch")));
            let name = || view.topology.station_name(self.segment.station(index as u32));
            (!facts.is_empty()).then(|| format!("{}: {}", name(), facts.join("; ")))
        };
        let busy: Vec<_> = self.members.iter().enumerate().filter_map(describe).collect();
        if busy.is_empty() { vec!["no station sends, and no frame waits".to_owned()] } else { busy }
    }

    fn meaning(&self, message: &Message, topology: &Topology) -> String {
        let name = |index| topology.station_name(self.segment.station(index));
        match (message, ToFabric::read(message)) {
            (&Message::Timer(index), _) if self.members[index as usize].sending.is_some() => {
                format!("the frame of {} ends", name(index as u32))
            }
            (&Message::Timer(index), _) => format!("the gap ends at {}", name(index as u32)),
            (_, Some(ToFabric::GapEnd { output })) => format!("the gap ends at the output for {}", name(output)),
            _ => "queues the frames that have just come".to_owned(),
        }
    }

    fn frames_held(&self) -> usize {
        let held = self.members.iter().map(|member| member.queue.len() + usize::from(member.sending.is_some()));
        held.sum::<usize>() + self.fabric.as_ref().map_or(0, Fabric::frames_held)
    }
}
