//! A ring on which things can go wrong: its changing walks, what stands in the way, and what becomes of
//! the frames and tokens that travel on it. These rules hold whatever its stations do.
//!
//! Stations go by their position.

mod barriers;
mod flights;
mod tokens;
mod travellers;
mod walks;

use barriers::{Barriers, Kind};
use travellers::{Flight, Tokens};
use walks::Walks;

use super::faults::Turn;
use super::faults::harm::Known;
use super::faults::plan::Span;
use super::ring::Geometry;
use super::state::{RunState, Watch, require};
use crate::kernel::{Duration, Time};
use crate::model::fault::{Fault, FaultKind};
use crate::model::profile::{RingDelays, RingMaintenance};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record};

#[derive(Clone)]
pub struct Course {
    walks: Walks,
    station_delay: Duration,
    maintenance: Option<RingMaintenance>,
    /// Whether a program's own stations are on it, which hold and issue tokens as they like.
    own_stations: bool,
    posts: Vec<Post>,
    /// How many stations are monitors, and how many take part in a recovery.
    monitors: usize,
    recovering: usize,
    noises: u32,
    barriers: Barriers,
    /// Complete transmissions whose last bit is still on its way.
    flights: Vec<Flight>,
    /// The positions that send a frame of the traffic, and since when.
    starts: Vec<(usize, Time)>,
    tokens: Tokens,
    advanced_to: Time,
    /// When something last went wrong or was mended.
    upset: Option<Time>,
    /// A monitor whose request to finish joining is under way: its position, and when that left and will be back.
    asking: Option<(usize, Span)>,
    /// The faults that have switched stations out in the latest instant must have them out by its end.
    leaving: Vec<(usize, Time)>,
}

#[derive(Clone, Copy, Default)]
struct Post {
    is_out: bool,
    is_monitor: bool,
    /// Whether it has purged since it last issued a token.
    has_purged: bool,
    /// From when it starts to join until it is known to have finished.
    is_newcomer: bool,
    standing: Standing,
    /// When its signal ends, as far as is known.
    sends_until: Time,
    /// How many faults make it deaf, keep it from being heard, and cut the cable past it.
    deaf: u32,
    silenced: u32,
    cut: u32,
}

/// What a station's `state` says of it, on a ring with maintenance.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Standing {
    #[default]
    Member,
    Joining,
    Out,
    /// It repeats claims or beacons.
    Following,
    /// It purges, claims or beacons.
    Stripping,
}

impl Standing {
    fn named(state: &str) -> Option<Self> {
        Some(match state {
            "active monitor" | "standby" => Self::Member,
            "joining" => Self::Joining,
            "out" | "self-test" => Self::Out,
            "repeating claims" | "repeating beacons" => Self::Following,
            "purging" | "claiming" | "beaconing" => Self::Stripping,
            _ => return None,
        })
    }

    pub fn is_recovering(self) -> bool {
        matches!(self, Self::Following | Self::Stripping)
    }
}

/// Whether a `control` has the size of a MAC frame of maintenance, whose `bytes` lack its delimiters, checksum and status.
pub fn is_mac_frame(run: &RunState, record: &Record) -> bool {
    let Event::Control { wire_bits, bytes: Some(bytes), .. } = *record.event() else { return false };
    run.topology.network(record.entity()).profile.maintenance().is_some()
        && run.topology.bytes(bytes).is_none_or(|bytes| wire_bits == 8 * (bytes.len() as u64 + 7))
}

impl Course {
    pub fn new(topology: &Topology, network: &Network, ring: &RingDelays) -> Self {
        let (maintenance, own_stations) = (ring.maintenance, network.profile.own_stations);
        let extra = ring.extra_delays.iter().filter(|_| maintenance.is_none()).map(|it| (it.station, it.delay));
        let geometry = Geometry::new(topology, network, ring.station_delay, extra, Duration::ZERO);
        let (count, is_cold) = (network.station_count(), maintenance.is_some_and(|it| it.cold));
        let slack = if own_stations { Duration::ZERO } else { ring.preempted_delay * count.into() };
        let mut course = Self {
            tokens: Tokens::new((!is_cold).then(|| geometry.position(network.first_station)), slack.is_zero()),
            walks: Walks::new(geometry, slack),
            station_delay: ring.station_delay,
            maintenance,
            own_stations,
            posts: vec![Post::default(); count as usize],
            monitors: 0,
            recovering: 0,
            noises: 0,
            barriers: Barriers::default(),
            flights: Vec::new(),
            starts: Vec::new(),
            upset: None,
            advanced_to: Time::ZERO,
            asking: None,
            leaving: Vec::new(),
        };
        for position in (0..count as usize).filter(|_| is_cold) {
            course.set_out(position, true, Time::ZERO);
        }
        course
    }

    pub fn geometry(&self) -> &Geometry {
        &self.walks.geometry
    }

    fn station(&self, position: usize) -> StationId {
        self.geometry().station(position)
    }

    pub fn monitors(&self) -> usize {
        self.monitors
    }

    pub fn is_monitor(&self, position: usize) -> bool {
        self.posts[position].is_monitor
    }

    pub fn standing(&self, position: usize) -> Standing {
        if self.posts[position].is_out { Standing::Out } else { self.posts[position].standing }
    }

    /// Whether it has been whole for a lap, with no station recovering and one token.
    pub fn is_calm(&self, now: Time) -> bool {
        let since = now.saturating_sub(self.geometry().lap());
        self.upset.is_none_or(|upset| upset < since)
            && (self.recovering, self.token_count()) == (0, Some(1))
            && !self.barriers.is_broken_after(since)
// No state tells whether a monitor has finished joining, and so may send data.
&& !self.posts.iter().any(|post| post.is_monitor && post.is_newcomer)
    }

    /// Brings the tokens and the frames up to the present.
    pub fn advance(&mut self, run: &mut RunState) {
        let (now, since) = (run.now, std::mem::replace(&mut self.advanced_to, run.now));
        if since == now {
            return;
        }
        while let Some((position, at)) = self.leaving.pop_if(|(_, at)| *at < now) {
            require!(run, self.posts[position].is_out, Off, self.station(position), "is not bypassed from {at}");
        }
        if let Some((position, (left, _))) = self.asking.take_if(|(_, (_, back))| *back < now) {
            self.posts[position].is_newcomer &= self.upset >= Some(left) || self.barriers.is_broken_after(left);
        }
        self.follow_tokens(run, since);
        self.land(run, |flight| flight.due.1 < now);
        let oldest = self.flights.iter().map(|flight| flight.start).chain(self.starts.iter().map(|start| start.1));
        let horizon = oldest.chain(self.asking.map(|(_, (left, _))| left)).min().unwrap_or(now);
        self.barriers.forget_before(horizon);
        self.walks.forget_before(horizon);
    }

    /// Has the ring looked at once this instant is over.
    fn watch(&self, run: &mut RunState) {
        run.set_alarm(run.now, Watch::Station(self.station(0)));
    }

    pub fn fault(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        self.asking = None;
        if matches!(fault.kind, FaultKind::Drift(_) | FaultKind::Damage(_)) {
            return;
        }
        self.upset = Some(run.now);
        self.watch(run);
        let count = |count: &mut u32| *count = if turn == Turn::Starts { *count + 1 } else { count.saturating_sub(1) };
        match fault.kind {
            FaultKind::LoseToken | FaultKind::ExtraToken => self.strike_token(run, fault, turn),
            FaultKind::Noise => {
                count(&mut self.noises);
                self.barriers.set(Kind::Noise, 0, Known::surely(self.noises > 0), run.now);
            }
            _ => {
                let network = run.topology.network_of(self.station(0));
                for station in fault.stations.iter().filter(|station| run.topology.network_of(**station) == network) {
                    let position = self.geometry().position(*station);
                    let post = &mut self.posts[position];
                    match fault.kind {
                        FaultKind::Deaf => count(&mut post.deaf),
                        FaultKind::Mute | FaultKind::Jabber => count(&mut post.silenced),
                        FaultKind::Cut => count(&mut post.cut),
                        _ => self.leaving.extend((turn == Turn::Starts).then_some((position, run.now))),
                    }
                    self.set_barriers(position, run.now);
                }
            }
        }
        self.reckon_flights(run);
    }

    fn set_barriers(&mut self, position: usize, now: Time) {
        let Post { is_out, standing, deaf, silenced, cut, .. } = self.posts[position];
        let strips = Known::of(!is_out && standing == Standing::Stripping, !self.own_stations);
        self.barriers.set(Kind::Bypassed, position, Known::surely(is_out), now);
        self.barriers.set(Kind::Deaf, position, Known::surely(!is_out && deaf > 0), now);
        self.barriers.set(Kind::Recovering, position, strips, now);
        self.barriers.set(Kind::Silent, position, Known::surely(cut > 0 || !is_out && silenced > 0), now);
    }

    /// Takes a `state` or a `bit_error`.
    pub fn notice(&mut self, run: &RunState, record: &Record) {
        self.asking.take_if(|_| matches!(record.event(), Event::BitError { .. }) && record.key().is_none());
        let (Event::State { state, role: None }, Some(_)) = (*record.event(), self.maintenance) else { return };
        let name = run.topology.text(state).unwrap_or_default();
        let Some(standing) = Standing::named(&name) else { return };
        let position = self.geometry().position(record.entity());
        let post = &mut self.posts[position];
        post.is_newcomer = standing == Standing::Joining || post.is_newcomer && name != "standby";
        let before = std::mem::replace(&mut post.standing, standing);
        self.recovering = self.recovering + usize::from(standing.is_recovering()) - usize::from(before.is_recovering());
        self.set_barriers(position, run.now);
    }

    /// Takes any record that reaches its network's rules. A `tx_end` also needs [`complete`](Self::complete).
    pub fn record(&mut self, run: &mut RunState, record: &Record) {
        let (position, now) = (self.geometry().position(record.entity()), run.now);
        self.follow_silent_holder(position, record);
        match *record.event() {
            Event::TxStart { .. } => {
                self.starts.retain(|start| start.0 != position);
                self.starts.push((position, now));
                self.posts[position].is_newcomer = false;
                self.set_sending(position, now, Time::MAX);
            }
            Event::Control { wire_bits, kind, .. } => {
                let rate = run.topology.network(record.entity()).rate;
                let end = now + rate.map_or(Duration::ZERO, |rate| rate.time_of(wire_bits));
                self.set_sending(position, now, end);
                let (post, kind) = (&mut self.posts[position], run.topology.text(kind).unwrap_or_default());
                post.has_purged |= kind == "purge";
                if post.is_monitor && kind == "request_initialization" && self.token_count() == Some(1) {
                    self.asking = Some((position, (now, end + self.geometry().lap())));
                }
            }
            Event::TxEnd { .. } => self.set_sending(position, now, now),
            Event::AwaitHeader => {
                self.set_sending(position, now, now);
                record.key().into_iter().for_each(|number| self.choose_last_receiver(run, position, number));
            }
            Event::Abort | Event::TxAbort => {
                self.starts.retain(|start| start.0 != position);
                self.set_sending(position, now, now);
                // One that is pre-empted holds up a last bit that has yet to pass it.
                self.reckon_flights(run);
            }
            Event::TokenCapture(_) => self.capture(run, position),
            Event::TokenRelease(_) => self.release(run, position),
            Event::TokenLost => self.lose_token(run, position),
            Event::StrayToken => self.stray_token(run, position),
            Event::SwitchOut => self.switch(run, position, true),
            Event::SwitchIn => self.switch(run, position, false),
            Event::Monitor { active } => self.set_monitor(run, position, active),
            Event::Uncopied { .. } => {
                require!(run, self.maintenance.is_some(), State, record.entity(), "reads a C bit, with no maintenance")
            }
            _ => {}
        }
    }

    /// Where tokens are not counted, a station may hold one from a frame's end, for as long as the token takes to send.
    fn follow_silent_holder(&mut self, position: usize, record: &Record) {
        let holds = match record.event() {
            _ if self.tokens.count.is_some() || self.upset.is_none() => return,
            Event::TxEnd { .. } => Known::Perhaps,
            Event::TxStart { .. } | Event::SwitchOut => Known::No,
            _ => return,
        };
        self.barriers.set(Kind::Holding, position, holds, record.time());
    }

    /// Where only a token's holder sends, or a station that strips anyway, sending adds nothing.
    fn set_sending(&mut self, position: usize, from: Time, until: Time) {
        if self.own_stations || !self.walks.slack.is_zero() {
            self.posts[position].sends_until = until;
            self.barriers.set(Kind::Sending, position, Known::No, from);
            if from < until && !self.posts[position].is_out {
                self.barriers.add(Kind::Sending, position, Known::of(true, self.own_stations), (from, until));
            }
        }
    }

    fn switch(&mut self, run: &mut RunState, position: usize, out: bool) {
        let (station, now, word) = (self.station(position), run.now, if out { "out" } else { "in" });
        let may = if run.is_absent(station) { out } else { !out || self.maintenance.is_some() };
        require!(run, may, Off, station, "switches {word}, which its faults do not call for");
        if self.posts[position].is_out == out {
            return require!(run, out && now == Time::ZERO, State, station, "is already switched {word}");
        }
        if let Some(maintenance) = self.maintenance.filter(|_| !out || now > Time::ZERO) {
            // A program's own station is in from the start, with no break.
            let breaks = Known::of(true, !self.own_stations || now > Time::ZERO);
            self.barriers.add(Kind::Switching, position, breaks, (now, now + maintenance.switching));
        }
        self.bring_tokens_to(now);
        self.set_out(position, out, now);
        if self.geometry().lap().is_zero() {
            // A token is everywhere at once.
            self.lose_track(now);
        }
        self.upset = Some(now);
        self.reckon_flights(run);
    }

    fn set_out(&mut self, position: usize, out: bool, now: Time) {
        self.posts[position].is_out = out;
        self.walks.change(position, self.station_delay, !out, now);
        self.set_sending(position, now, self.posts[position].sends_until);
        self.set_barriers(position, now);
    }

    fn set_monitor(&mut self, run: &mut RunState, position: usize, active: bool) {
        let changes = self.posts[position].is_monitor != active;
        let Some(maintenance) = self.maintenance.filter(|_| changes) else {
            let role =
                if active { "takes up a monitor's role that it cannot" } else { "lays down a role that it lacks" };
            return require!(run, false, State, self.station(position), "{role}");
        };
        (self.posts[position].is_monitor, self.posts[position].has_purged) = (active, false);
        self.monitors = if active { self.monitors + 1 } else { self.monitors - 1 };
        self.bring_tokens_to(run.now);
        self.walks.change(position, maintenance.monitor_delay, active, run.now);
        self.upset = Some(run.now).filter(|now| *now > Time::ZERO).or(self.upset);
        self.reckon_flights(run);
    }
}
