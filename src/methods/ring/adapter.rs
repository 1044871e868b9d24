//! Our station on a general ring: its access to the token, its maintenance if it has any, and what faults do to it.

use std::sync::Arc;

use super::access::{Access, Allowed, Rules, State};
use super::constants::Scheme;
use super::keys::Parameters;
use super::logic::RingLogic;
use super::maintenance::keys::Timer;
use super::maintenance::machine::{Machine, Maintainer};
use crate::kernel::{Duration, ProcessId};
use crate::model::Topology;
use crate::net::actor::{Inspect, View};
use crate::net::fault::strike::{Change, Condition, Strike};
use crate::net::medium::bus::notice::Notice;
use crate::net::medium::ring::general::{GeneralRing, RingAdapter};
use crate::net::medium::wire::ToStation;
use crate::net::message::{Context, Message, Sink};
use crate::net::site::Site;
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Adapter {
    access: Access,
    maintainer: Option<Box<Maintainer>>,
}

pub(super) fn build(parameters: &Parameters, site: &mut Site) -> Result<()> {
    let (network, scheme) = (site.network, Scheme::of(parameters));
    if matches!(scheme, Scheme::Preemption { .. }) && network.profile.own_stations {
        let message = format!("{} pre-empts, which a station of your own cannot take part in", network.name);
        return Err(Error::new(message).with_help("set `priorities = 1`, or use the kind `bare-ring`"));
    }
    let (ring, maintenance) = (site.lay_general(), parameters.maintenance.clone().map(Arc::new));
    let (topology, return_limit) = (Arc::clone(site.topology), maintenance.as_ref().map(|it| it[Timer::Trr]));
    let rules = Arc::new(Rules {
        topology,
        ring,
        scheme,
        service: parameters.service,
        release: parameters.release,
        token: parameters.token,
        return_limit,
    });
    let is_standard =
        !network.profile.own_stations && network.members().all(|id| !site.processes.logic.contains_key(&id));
    if let Some(timers) = &maintenance {
        site.ring(ring).keep_watch(timers[Timer::Tvx] + timers[Timer::Trr], timers.patience());
        if timers.is_cold {
            site.start(ring);
        }
    }
    for id in network.members() {
        if site.host(id, ring, None) {
            continue;
        }
        let at = site.ring(ring).path().position(id);
        site.ring(ring).seat(at);
        let access = Access::new(&rules, (id, at), site.admission(id), site.take_logic::<Box<dyn RingLogic>>(id));
        let maintainer = maintenance.as_ref().map(|keys| {
            let longest = u64::try_from(keys[Timer::Spread].as_ps()).unwrap_or(u64::MAX);
            let spread = Duration::from_ps(site.stream(id, "timers").below(longest.saturating_add(1)).into());
            let is_contender = keys.contenders.binary_search(&site.topology.index_in_network(id)).is_ok();
            Box::new(Maintainer::new(keys, spread, is_contender, is_standard))
        });
        if maintainer.is_some() {
            site.start(site.process(id));
        }
        site.install(site.process(id), Adapter { access, maintainer });
    }
    Ok(())
}

impl RingAdapter for Adapter {
    fn ring(&self) -> ProcessId {
        self.access.rules.ring
    }

    fn handle(&mut self, message: Message, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        let at = self.access.at;
        match (ToStation::read(&message), message) {
            (_, Message::Offer(frame)) => self.access.arrive(frame, ring, cx),
            (Some(ToStation::Passes { traveller }), _) => {
                if let Some(passing) = ring.head_arrives(at, traveller, cx) {
                    let is_checked = (passing.sender.is_some() || passing.bits.priority > 0)
                        && passing.own_start.is_none()
                        && self.maintainer.as_ref().is_some_and(|it| it.is_active_monitor());
                    if is_checked && passing.is_marked && !self.access.holds {
                        ring.let_pass(false);
                        ring.pass_on(at, cx);
                        self.maintain(ring, cx, |machine| machine.purge_for_error());
                    } else if self.access.meet(passing, ring, cx) && is_checked {
                        ring.mark();
                    }
                }
                self.access.announce(ring, cx);
                return ring.pass_on(at, cx);
            }
            (Some(ToStation::Heard { signal }), _) => {
                let Some(tail) = ring.tail_arrives(at, signal, cx) else { return };
                if tail.is_own && tail.is_heard {
                    self.access.tail_is_back(signal, cx);
                }
                // A whole frame of another's traffic is no concern of maintenance.
                if tail.is_whole && !tail.is_own && tail.label.is_some() {
                    return;
                }
                self.maintain(ring, cx, |machine| machine.hear(&tail));
            }
            (_, Message::Shed(shed)) => self.access.queue.shed(&shed, !shed.takes_head(), cx),
            (_, Message::Notice(Notice::End)) => self.access.end(ring, cx),
            (_, Message::Timer(0)) => self.access.heed_timer(ring, cx),
            (_, Message::Timer(_)) => self.maintain(ring, cx, |machine| machine.heed_alarm()),
            (_, Message::Start) => self.maintain(ring, cx, |machine| machine.start()),
            (Some(ToStation::Signal { .. }), _) => self.maintain(ring, cx, |machine| machine.heed_signal()),
            (Some(ToStation::Disturbed), _) => self.maintain(ring, cx, |machine| machine.watch_again()),
            (_, Message::Strike(strike)) if let Strike::Station(change) = *strike => {
                ring.meeting_fault(|ring| self.meet(&change, ring, cx))
            }
            (_, message) => cx.unexpected(message, "a station on a general ring"),
        }
        self.access.announce(ring, cx);
    }
}

impl Adapter {
    /// Does nothing on a ring without maintenance.
    #[inline(never)]
    fn maintain<S: Sink>(&mut self, ring: &mut GeneralRing, cx: &mut Context<S>, work: impl FnOnce(&mut Machine<S>)) {
        if let Some(me) = &mut self.maintainer {
            let mut machine = Machine { me, access: &mut self.access, ring, cx };
            work(&mut machine);
            machine.set_alarm();
        }
    }

    /// A fault starts or ends.
    #[cold]
    fn meet(&mut self, change: &Change, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        let access = &mut self.access;
        if let Some(drift) = change.of(|it| it.drift) {
            access.drift(drift, cx);
        }
        access.admission.switch(change, cx);
        let is_on_cable = change.of(Condition::is_on_cable);
        if is_on_cable == Some(false) {
            access.reset(ring, cx).into_iter().for_each(|frame| access.queue.put_back(frame));
        }
        if change.of(|it| it.is_off) == Some(true) {
            access.admission.drop_all(
                access.queue.extract(|_| true).into_iter(),
                (access.rules.ring, ring.reach()),
                cx,
            );
        }
        if let Some(is_in) = is_on_cable.filter(|_| self.maintainer.is_none()) {
            access.allowed = if is_in { Allowed::Everything } else { Allowed::Nothing };
            ring.switch(access.at, is_in, cx);
        }
        self.maintain(ring, cx, |machine| machine.meet(change));
    }
}

impl Inspect for Adapter {
    fn state(&self, view: &View) -> Vec<String> {
        let Access { state, hold, holds, queue, stack, allowed, .. } = &self.access;
        let doing = match state {
            State::Sending(Some(frame)) => format!("sends frame {} since {}", frame.number, hold.last_start),
            State::Sending(None) => format!("sends a MAC frame since {}", hold.last_start),
            State::AwaitingHeader(frame) => format!("awaits the header of frame {}", frame.number),
            State::Draining { .. } => "waits for its frame to come back".to_owned(),
            State::Deciding | State::Releasing => "is between its last frame and the token".to_owned(),
            State::Repeating if *allowed == Allowed::Nothing && self.maintainer.is_none() => "bypassed".to_owned(),
            State::Repeating if queue.len() == 0 => "idle".to_owned(),
            State::Repeating => "waits for the token".to_owned(),
        };
        let holds =
            holds.then(|| format!("holds the token since {}; frames sent in this visit: {}", hold.captured, hold.sent));
        let stack = stack.iter().map(|(old, raised)| format!("has raised the token from {old} to {raised}"));
        let maintenance = self.maintainer.iter().flat_map(|it| it.describe(&self.access, view.topology));
        maintenance.chain([doing]).chain(holds).chain(stack).chain([queue.describe()]).collect()
    }

    fn meaning(&self, message: &Message, _: &Topology) -> String {
        match (ToStation::read(message), message, &self.access.state) {
            (Some(message), ..) => message.meaning(),
            (_, Message::Timer(1..), _) => "a timer of its maintenance may end",
            (.., State::Deciding) => "decides whether to send another frame",
            (.., State::Releasing) => "releases the token",
            _ => "gives up waiting for its frame",
        }
        .to_owned()
    }

    fn is_routine(&self, message: &Message) -> bool {
        matches!(message, Message::Timer(1..))
    }

    fn frames_held(&self) -> usize {
        self.access.queue.len() + usize::from(self.access.in_hand().is_some())
    }
}
