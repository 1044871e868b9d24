//! A general ring's state.

use std::collections::VecDeque;

use super::passes::Passes;
use super::travellers::{Head, Progress, Signal};
use crate::kernel::{Duration, ProcessId, Time};
use crate::model::StationId;
use crate::model::profile::RingMaintenance;
use crate::model::spec::Network;
use crate::net::fault::strike::Condition;
use crate::net::medium::harm::Harm;
use crate::net::medium::receivers::Receivers;
use crate::net::medium::ring::demand::Demand;
use crate::net::medium::ring::positions::Positions;
use crate::net::medium::ring::{Position, RingPath};
use crate::net::segment::Segment;
use crate::records::TokenBits;

#[derive(Clone)]
pub(crate) struct GeneralRing {
    pub(super) me: ProcessId,
    pub(super) path: RingPath<ProcessId>,
    pub(super) station_delay: Duration,
    /// With every station in, and none pre-empted.
    pub(super) longest_lap: Duration,
    pub(super) maintenance: Option<RingMaintenance>,
    pub(super) receivers: Receivers,
    pub(super) harm: Harm,
    pub(super) noises: u32,
    /// By position.
    pub(super) posts: Vec<Post>,
    pub(super) stops: Stops,
    /// Free tokens and frames' first bits, oldest first.
    pub(super) heads: Vec<Head>,
    /// The one that is at the station being called, and whether it is to go on.
    pub(super) stopped: Option<(usize, bool)>,
    /// In order of start.
    pub(super) signals: VecDeque<Signal>,
    pub(super) launched: u32,
    /// How many tokens are free, and how many our own stations hold.
    pub(super) free: u32,
    pub(super) held: u32,
    /// When one was last lost.
    pub(super) last_loss: Option<Time>,
    /// The active monitors, each with when a token or a frame last started there.
    pub(super) monitors: Vec<(Position, Time)>,
    /// With maintenance.
    pub(super) passes: Option<Passes>,
    pub(super) watch: Option<Watch>,
    /// Whether any station is a program's own.
    pub(super) has_guests: bool,
    /// Whether a header of a higher priority replaces one that passes.
    pub(super) preempts: bool,
    /// Whether a fault is being dealt with, which comes before the last bits of its instant.
    pub(super) is_meeting_fault: bool,
}

/// A station's place on the ring.
#[derive(Clone, Copy, Default)]
pub(super) struct Post {
    pub condition: Condition,
    pub is_bypassed: bool,
    /// The breaks that its switching has made, and that have yet to close.
    pub switching: u32,
    pub sends: bool,
    /// Whether it holds a token, or strips for a reason of its own.
    pub strips: bool,
    pub lacks_signal: bool,
    pub is_ours: bool,
    /// For a guest: whether it listens for the signal, and for its frames' return; and the priority of the token that it last took.
    pub hears_signal: bool,
    pub hears_returns: bool,
    pub taken: u8,
}

/// Where things stop.
#[derive(Clone)]
pub(super) struct Stops {
    /// Where nothing goes on: the ring is broken, or the station strips.
    pub barriers: Positions,
    /// Of those, the breaks.
    pub breaks: Positions,
    /// Those that listen for every token, every first bit, every last bit, and the last bits of frames for them.
    pub tokens: Positions,
    pub headers: Positions,
    pub all_frames: Positions,
    pub own_frames: Positions,
    /// What waits at our own stations.
    pub demand: Demand,
    /// Each stacking station, with the priority that it will lower.
    pub stacked: Vec<(Position, u8)>,
}

/// How a ring with maintenance finds out that it has settled.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Whatever has gone wrong shows within so long.
    pub interval: Duration,
    pub patience: Duration,
    /// When it will be given up.
    pub deadline: Time,
    pub disturbed: Time,
    pub is_running: bool,
    pub is_calm: bool,
    /// How many stations are recovering or joining.
    pub unsettled: u32,
}

impl Post {
    /// Whether nothing reaches it.
    pub fn is_broken_before(self) -> bool {
        self.switching > 0 || self.condition.is_deaf && !self.is_bypassed
    }

    /// Whether nothing leaves it, not even its own.
    pub fn is_broken_after(self) -> bool {
        self.condition.is_cut || (self.condition.is_mute || self.condition.jabbers) && !self.is_bypassed
    }

    pub fn is_broken(self) -> bool {
        self.is_broken_before() || self.is_broken_after()
    }

    pub fn repeats(self) -> bool {
        self.is_bypassed || !self.sends && !self.strips
    }
}

impl GeneralRing {
    pub fn new(me: ProcessId, mut path: RingPath<ProcessId>, network: &Network, segment: Segment, harm: Harm) -> Self {
        let (delays, stations) = (network.profile.ring().expect("it has a path"), path.len());
        let (first, maintenance) = (path.position(network.first_station), delays.maintenance);
        let longest_lap = path.latency();
        // It comes with the role.
        maintenance.iter().for_each(|it| path.change_delay(first, it.monitor_delay, Duration::ZERO));
        let progress = Progress { next: first, time: Time::ZERO, planned: None };
        let token =
            Head { number: 0, frame: None, bits: TokenBits::default(), is_marked: false, progress, cause: None };
        let heads = Vec::from_iter(maintenance.is_none_or(|it| !it.cold).then_some(token));
        let [barriers, breaks, tokens, headers, all_frames, own_frames] =
            std::array::from_fn(|_| Positions::new(stations));
        let levels = if network.profile.by_priority { u16::from(network.profile.top_priority) + 1 } else { 1 };
        let (demand, stacked) = (Demand::new(stations, levels), Vec::new());
        let (noises, stopped, signals, launched, held, last_loss, monitors, watch) = Default::default();
        Self {
            me,
            station_delay: delays.station_delay,
            longest_lap,
            receivers: Receivers::new(segment, stations as usize),
            posts: vec![Post::default(); stations as usize],
            stops: Stops { barriers, breaks, tokens, headers, all_frames, own_frames, demand, stacked },
            free: heads.len() as u32,
            passes: maintenance.map(|_| Passes::new(stations)),
            has_guests: network.profile.own_stations,
            preempts: network.profile.by_priority && !delays.token_has_priority && !network.profile.own_stations,

            is_meeting_fault: false,
            path,
            maintenance,
            harm,
            noises,
            heads,
            stopped,
            signals,
            launched,
            held,
            last_loss,
            monitors,
            watch,
        }
    }

    pub fn segment(&self) -> &Segment {
        &self.receivers.segment
    }

    pub fn path(&self) -> &RingPath<ProcessId> {
        &self.path
    }

    pub fn longest_lap(&self) -> Duration {
        self.longest_lap
    }

    /// Nothing takes longer to go round, even if every station is pre-empted.
    pub fn reach(&self) -> Duration {
        self.longest_lap + self.path.preempted_delay() * self.path.len().into()
    }

    pub fn has_guests(&self) -> bool {
        self.has_guests
    }

    /// Whether what a station strips is lost to the protocol of a program's own, and not to a fault.
    pub(super) fn is_a_guests_doing(&self, post: Post) -> bool {
        !post.is_ours || self.has_guests && self.maintenance.is_none()
    }

    pub(super) fn index(&self, at: Position) -> u32 {
        self.segment().index(self.path.station(at)) as u32
    }

    pub(super) fn post(&self, at: Position) -> Post {
        self.posts[at as usize]
    }

    /// How many hops a station is along a sender's way, on which that is itself the last.
    #[inline]
    pub(super) fn hops(&self, sender: Position, at: Position) -> u32 {
        if at == sender { self.path.len() } else { self.path.hops(sender, at) }
    }

    #[inline]
    pub(super) fn signal(&self, number: u32) -> Option<usize> {
        self.signals.iter().rposition(|signal| signal.number == number)
    }

    /// Our own stations that are in the ring, from a position upstream. It is itself the last.
    pub fn ours_upstream(&self, at: Position) -> impl Iterator<Item = StationId> {
        let is_in = |at: &Position| self.post(*at).is_ours && !self.post(*at).is_bypassed;
        self.path.upstream(at).filter(is_in).map(|at| self.path.station(at))
    }

    /// The lowest-numbered of them.
    pub fn first_of_ours(&self) -> Option<Position> {
        let mut all = (0..self.path.len()).map(|index| self.path.position(self.segment().station(index)));
        all.find(|at| self.post(*at).is_ours && !self.post(*at).is_bypassed)
    }
}
