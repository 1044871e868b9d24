//! A story in words.

use std::fmt;

use super::chain::Link;
use super::part::{Deference, Extent, Frames, Kind, Part, Reaction, Rival, Stay, Try, What};
use super::story::{Gaps, Garbling, Outcome, Place, Story};
use super::trouble_words::{errand, joined, roughly};
use crate::kernel::Duration;
use crate::model::StationId;
use crate::model::spec::QueueLimit;
use crate::records::DropReason;
use crate::records::words::clause;
use crate::trace::text::counted;
use crate::trace::wire::blame;

/// The most frames that a sentence names.
const NAMED: usize = 6;

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.introduction(), self.verdict())?;
        if let Some(caveat) = self.caveat() {
            write!(f, "\nThis account is incomplete: {caveat}.")?;
        }
        if !self.parts.is_empty() {
            self.write_timeline(f)?;
        }
        self.write_totals(f)?;
        self.write_chain(f)
    }
}

impl Story {
    pub(super) fn name(&self, station: StationId) -> String {
        self.topology.station_name(station)
    }

    fn introduction(&self) -> String {
        let birth = &self.birth;
        let size = if birth.bits == 0 { String::new() } else { format!(", {}", size(birth.bits)) };
        let priority = if birth.priority == 0 { String::new() } else { format!(", priority {}", birth.priority) };
        let way = match (self.name(birth.from), self.name(birth.to)) {
            (from, _) if birth.broadcast => format!("at {from}, for all,"),
            (from, to) if from == to => format!("at {from}"),
            (from, to) => format!("at {from}, for {to},"),
        };
        let traffic = self.topology.traffic_name(birth.traffic);
        format!(
            "Frame {} ({traffic}{size}{priority}) arrives {way} at {}.{}",
            birth.frame,
            birth.time,
            errand(birth.errand)
        )
    }

    fn verdict(&self) -> String {
        let (latency, station) = (self.latency(), self.name(self.station));
        let when = if latency.is_zero() { "at once".into() } else { format!("{latency} later") };
        match self.outcome {
            Outcome::Delivered if self.birth.broadcast => {
                format!("It is delivered to all {when}, lastly to {station}.")
            }
            Outcome::Delivered => format!("It is delivered {when}."),
            Outcome::Dropped(reason) => format!("It is dropped at {station} {when}: {}.", self.drop_reason(reason)),
            Outcome::InFlight if self.gaps == Gaps::End => format!("It is last seen at {station}, at {}.", self.ended),
            Outcome::InFlight if self.is_stalled && latency.is_zero() => {
                "It is never sent: the ring has stalled for good.".into()
            }
            Outcome::InFlight if self.is_stalled => {
                format!("It is never sent: the ring has stalled for good. The records end {when}.")
            }
            Outcome::InFlight if latency.is_zero() => "The records end in that instant.".into(),
            Outcome::InFlight => format!("It is still under way when the records end, {when}."),
        }
    }

    pub(super) fn drop_reason(&self, reason: DropReason) -> String {
        self.plain_reason(reason) + &blame(&self.topology, self.fault())
    }

    fn ends_in_late_collision(&self) -> bool {
        let lateness = |part: &Part| if let What::Collision { late, .. } = part.what { Some(late) } else { None };
        self.parts.iter().rev().find_map(lateness) == Some(true)
    }

    fn plain_reason(&self, reason: DropReason) -> String {
        let network = self.topology.network(self.station);
        let on_ring = network.profile.ring().is_some();
        match reason {
            DropReason::Damaged | DropReason::Off => self.loss_words(reason),
            DropReason::Buffer if let Some(why) = self.overflow_within() => why,
            DropReason::Filtered => "its destination is not there, and no bridge takes it to lie further on".into(),
            DropReason::Blocked => match self.topology.bridge(self.station) {
                Some(bridge) => format!("a port of bridge {} that it needs does not forward", bridge.name),
                None => "no port forwards it to the other stations".into(),
            },
            DropReason::Expired => {
                format!("it has waited as long as bridge {} allows (transit_delay)", self.bridge_name(self.station))
            }
            DropReason::Buffer => {
                let bridge = self.topology.bridge_of(self.station).map(|bridge| &self.topology.model().bridges[bridge]);
                match (bridge.and_then(|bridge| Some((&bridge.name, bridge.buffer?))), network.queue_limit) {
                    (Some((name, places)), _) => format!("bridge {name} has no room for it (buffer = {places})"),
                    (_, QueueLimit::Buffer(places)) => format!("there is no room for it (buffer = {places})"),
                    (_, QueueLimit::Capacity(places)) => format!("there is no room for it (capacity = {places})"),
                    (_, QueueLimit::Unlimited) => "there is no room for it".into(),
                }
            }
            DropReason::Attempts if network.profile.own_stations => {
                "it has failed so often that its station gives up".into()
            }
            DropReason::Attempts if network.profile.drops_late && self.ends_in_late_collision() => {
                "its station gives up after a late collision (late_collision)".into()
            }
            DropReason::Attempts => "it has collided so often that its station gives up (attempt_limit)".into(),
            DropReason::Busy => "it has found the wire busy so often that its station gives up (busy_limit)".into(),
            DropReason::Abandoned => "its station abandons it before any attempt has failed".into(),
            DropReason::Discarded if on_ring => {
                "a receiver discards it, or a station on the way has stripped or rewritten it".into()
            }
            DropReason::Discarded => "it arrives whole, but its receiver discards it".into(),
            DropReason::Foreign => "its station gives it up, for a reason of its access method's own".into(),
            DropReason::Oversize => {
                let most = network.max_frame.map_or(String::new(), |bits| format!(" (max_frame = {})", size(bits)));
                format!("it is too long for {}{most}, which does not fragment", network.name)
            }
            DropReason::Garbled => {
                let how = match &self.garbling {
                    Some(Garbling { by, at }) => {
                        let place = if *at == self.station { "there".into() } else { format!("at {}", self.name(*at)) };
                        format!("{place} by {}{}", clause(by.jabber.is_none(), "the signal of "), self.rival(by))
                    }
                    None if self.birth.broadcast || on_ring => "on its way by another signal".into(),
                    None => "there by another signal".into(),
                };
                format!("it is garbled {how}, and its sender never notices")
            }
        }
    }

    /// Why there is no room, if the frame is in a switch or at a gateway's processor.
    fn overflow_within(&self) -> Option<String> {
        match self.place {
            Place::Station => None,
            Place::Switch => {
                let places = self.topology.network(self.station).profile.switch()?.port_buffer?;
                Some(format!("the switch's output for it has no room (port_buffer = {places})"))
            }
            Place::Bridge => {
                let bridge = self.topology.bridge(self.station)?;
                let places = bridge.gateway.as_ref()?.buffer?;
                Some(format!("the processor of {} has no room for it (processing_buffer = {places})", bridge.name))
            }
        }
    }

    fn write_chain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.chain.links.is_empty() && self.chain.continues.is_none() {
            return Ok(());
        }
        write!(f, "\n\nWhat holds up the frame that it waits for longest, and so on:")?;
        self.chain.links.iter().try_for_each(|link| write!(f, "\n  {}", self.link(link)))?;
        self.chain.continues.map_or(Ok(()), |frame| write!(f, "\n  The chain goes on with frame {frame}."))
    }

    pub(super) fn link(&self, Link { frame, kind, duration, part, collisions }: &Link) -> String {
        let station = self.name(part.station);
        let loss = format!("Frame {frame} loses {duration} at {station}");
        match kind {
            Kind::Sending => format!("Frame {frame} is not held up, and takes {duration} to send at {station}."),
            Kind::Backoff | Kind::Collision if *collisions > 0 => {
                format!("{loss} to {}, and collides {}.", label(*kind), counted(*collisions, "time"))
            }
            Kind::Queueing
            | Kind::Token
            | Kind::Deferring
            | Kind::Turn
            | Kind::Recovery
            | Kind::Absent
            | Kind::Control => {
                format!("{loss}, where it {}.", self.phrase(part))
            }
            _ => format!("{loss} to {}.", label(*kind)),
        }
    }

    /// What the frame does in a part, to follow "it".
    pub(super) fn phrase(&self, part: &Part) -> String {
        self.plain_phrase(part) + &blame(&self.topology, part.faults.iter().copied())
    }

    fn plain_phrase(&self, part: &Part) -> String {
        let frames = listed(&part.frames);
        let profile = &self.topology.network(part.station).profile;
        match (&part.what, frames) {
            (What::Queueing, Some(frames)) => format!("waits behind {frames}"),
            (What::Queueing, None) if profile.own_stations => "waits behind another frame of its station".into(),
            (What::Queueing, None) if profile.is_full_duplex() && part.duration <= profile.interframe_gap => {
                "waits out the gap after its station's last frame".into()
            }
            (What::Queueing, None) if profile.is_full_duplex() => "waits for its link".into(),
            (What::Queueing, None) => "waits its turn".into(),
            (What::OthersSend, Some(frames)) => format!("waits for the token while others send {frames}"),
            (What::OthersSend, None) => "waits for the token while others send".into(),
            (What::TokenWalks, _) => "waits for the token to come round".into(),
            (What::NoToken, _) => format!("waits {} in silence, as nobody has the token", roughly(part.duration)),
            (What::ControlFrames(last, count), _) => {
                let (time, last) = (roughly(part.duration), self.rival(last));
                match count {
                    0 | 1 => format!("waits {time} while {last} holds the token"),
                    _ => format!("waits {time} while {count} control frames hold the token (lastly {last})"),
                }
            }
            (What::Hindered(obstacle), _) => self.hindered(obstacle, part.duration),
            (What::Turn(stay), frames) => {
                let others = frames.map_or(String::new(), |frames| format!(", while others send {frames}"));
                format!("waits for its station's turn{}{others}", in_state(stay.as_ref()))
            }
            (What::Stage { words, .. }, Some(frames)) => format!("{words}, while others send {frames}"),
            (&What::Stage { words, .. }, None) => words.into(),
            (What::Deferring(deference), frames) => self.deferral(part.station, deference, frames),
            (What::Collision { attempt, with, after, late, reaction }, _) => {
                self.collision(*attempt, with, *after, *late) + reaction_words(*reaction)
            }
            (What::Aborted(attempt), _) => format!("sets out{}, but its station breaks it off", asides(*attempt)),
            (&What::Backoff { slots: 0, busy }, _) => format!("{}draws a backoff of 0 slots", if_busy(busy)),
            (&What::Backoff { slots, busy }, _) => {
                let unit = clause(profile.slot.is_zero(), " of its station's own length");
                format!("{}backs off for {}{unit}", if_busy(busy), counted(slots, "slot"))
            }
            (&What::HoldOff { slots }, _) => {
                format!("could go, but loses the toss and lets {} pass", counted(slots, "slot"))
            }
            (What::Preempted { attempt, by }, _) => {
                let by = by.as_ref().map_or(String::new(), |rival| format!(" by {}", self.rival(rival)));
                format!("sets out{}, but is pre-empted{by}", asides(*attempt))
            }
            (What::Sending(attempt), _) => self.sending(part.station, *attempt),
            (What::Header, _) => "waits for its header to come back round the ring".into(),
            (What::Propagation { to }, _) => {
                let last = clause(self.birth.broadcast, ", its last receiver");
                format!("has left, and its last bit travels to {}{last}", self.name(*to))
            }
            (What::AtReceiver(stay), _) => {
                format!("has arrived, and waits for its receiver{}", in_state(stay.as_ref()))
            }
            (What::Bridge(onto), _) => {
                let onto = onto.map_or(String::new(), |onto| format!(" to {}", self.topology.network_name(onto)));
                format!("crosses bridge {}{onto}", self.bridge_name(part.station))
            }
            (What::AwaitingProcessor, _) => format!("waits for the processor of {}", self.bridge_name(part.station)),
            (What::Processing, _) => format!("is processed by {}", self.bridge_name(part.station)),
            (What::ToSwitch, _) => "has left, and its last bit travels to the switch".into(),
            (What::InSwitch, _) => "crosses the switch".into(),
            (What::AtOutput, frames) => {
                let behind = frames.map_or(String::new(), |frames| format!(", behind {frames}"));
                format!("waits at the switch's output for {}{behind}", self.name(part.station))
            }
            (&What::FromSwitch { wire_bits }, _) => {
                format!("is sent by the switch to {}: {} on the wire", self.name(part.station), size(wire_bits))
            }
            (What::Wait, _) if profile.own_stations => {
                "waits for its station's turn, or behind its other frames".into()
            }
            (What::Wait, _) => "waits for the token, or behind its own station's frames".into(),
            (What::Unrecorded, _) => "does what the slice leaves out".into(),
            (&What::More(kind, count), _) => format!("spends {count} more stretches on {}", label(kind)),
        }
    }

    fn bridge_name(&self, port: StationId) -> &str {
        self.topology.bridge(port).map_or("?", |bridge| &bridge.name)
    }

    fn deferral(
        &self,
        station: StationId,
        Deference { own_gap, control, jabbers }: &Deference,
        frames: Option<String>,
    ) -> String {
        let control = control.as_ref().map(|(last, count)| match count {
            1 => self.rival(last),
            _ => format!("{count} control frames (lastly {})", self.rival(last)),
        });
        let signals: Vec<_> = jabbers.iter().map(|it| self.rival(it)).chain(frames).chain(control).collect();
        let has_gap = !self.topology.network(station).profile.interframe_gap.is_zero();
        match (signals.join(", to "), own_gap) {
            (signals, _) if !signals.is_empty() => {
                format!("defers to {signals}{}", clause(has_gap, " and the gap that follows"))
            }
            (_, true) => "waits out the gap after its own station's signal".into(),
            (_, false) if self.topology.network(station).profile.line_signals => {
                "waits out the gap after carrier that is no frame".into()
            }
            (_, false) => "defers to the carrier".into(),
        }
    }

    fn collision(&self, attempt: Try, with: &Rival, after: Duration, late: bool) -> String {
        let when = if after.is_zero() { "at once".into() } else { format!("after {after}") };
        let late = if late { ", a late collision" } else { "" };
        format!("sets out{}, collides with {} {when}{late}", asides(attempt), self.rival(with))
    }

    fn sending(&self, station: StationId, attempt: Try) -> String {
        let asides = asides(attempt);
        match self.topology.network(station).profile.has_servers() {
            true => format!("is served{asides}"),
            false if self.topology.network(station).profile.switch().is_some() => {
                format!("is sent to the switch{asides}: {} on the wire", size(attempt.wire_bits))
            }
            false if self.birth.broadcast => format!("is sent to all{asides}: {} on the wire", size(attempt.wire_bits)),
            false => format!("is sent to {}{asides}: {} on the wire", self.name(attempt.to), size(attempt.wire_bits)),
        }
    }

    fn rival(&self, Rival { station, frame, control, jabber }: &Rival) -> String {
        match (frame, control) {
            _ if jabber.is_some() => format!("the jabber of {}", self.name(*station)),
            (Some(frame), _) => format!("frame {frame} of {}", self.name(*station)),
            (None, Some(control)) => format!("the `{control}` of {}", self.name(*station)),
            (None, None) => self.name(*station),
        }
    }
}

fn in_state(stay: Option<&Stay>) -> String {
    stay.map_or(String::new(), |Stay { state, extent }| match extent {
        Extent::Throughout => format!(", in state `{state}`"),
        Extent::Mostly => format!(", mostly in state `{state}`"),
        Extent::Lastly => format!(", lastly in state `{state}`"),
    })
}

fn reaction_words(reaction: Reaction) -> &'static str {
    match reaction {
        Reaction::Jams => ", and jams",
        Reaction::SendsOn => ", and goes on to its end with no jam",
        Reaction::Aborts => ", and is broken off",
        Reaction::Unknown => "",
    }
}

pub(super) fn label(kind: Kind) -> &'static str {
    match kind {
        Kind::Queueing => "waiting behind other frames",
        Kind::Token => "waiting for the token",
        Kind::Deferring => "deferring",
        Kind::Collision => "collisions",
        Kind::Backoff => "backoff",
        Kind::HoldOff => "holding off",
        Kind::Preempted => "pre-empted attempts",
        Kind::Sending => "sending",
        Kind::Header => "waiting for the header",
        Kind::Propagation => "propagation",
        Kind::Bridge => "bridges",
        Kind::Unknown => "what the slice does not tell",
        Kind::Turn => "waiting for its station's turn",
        Kind::Aborted => "attempts broken off",
        Kind::Receiver => "waiting for its receiver",
        Kind::Recovery => "waiting for the ring to recover",
        Kind::Absent => "its station's absence",
        Kind::Control => "control frames",
    }
}

fn if_busy(busy: bool) -> &'static str {
    if busy { "finds the wire busy and " } else { "" }
}

/// Which fragment and attempt, where that is not plain.
fn asides(attempt: Try) -> String {
    let fragment = attempt.fragment.map(|fragment| format!("fragment {fragment}"));
    let again = (attempt.attempt > 1).then(|| format!("attempt {}", attempt.attempt));
    let asides: Vec<_> = fragment.into_iter().chain(again).collect();
    if asides.is_empty() { String::new() } else { format!(" ({})", asides.join(", ")) }
}

fn size(bits: u64) -> String {
    if bits.is_multiple_of(8) { format!("{} B", bits / 8) } else { format!("{bits} bit") }
}

fn listed(Frames { named, count, .. }: &Frames) -> Option<String> {
    let shown: Vec<_> = named[named.len().saturating_sub(NAMED)..].iter().map(u64::to_string).collect();
    if shown.is_empty() {
        return (*count > 0).then(|| counted(*count, "frame").to_string());
    }
    let list = joined(&shown);
    Some(match count {
        1 => format!("frame {list}"),
        _ if *count == shown.len() as u64 => format!("frames {list}"),
        _ => format!("{count} frames (lastly {list})"),
    })
}
