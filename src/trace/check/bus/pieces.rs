//! What faults make of the signals on a bus: where they get to, and in what pieces.

use std::sync::Arc;

use super::Cable;
use super::obstacles::Obstacles;
use super::stretch::{Signal, Stretch};
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};

use crate::trace::check::faults::harm::{Harm, Known};
use crate::trace::check::faults::plan::{self, Span};
use crate::trace::check::state::RunState;

impl Cable {
    fn faults(&self) -> &[Arc<Fault>] {
        self.obstacles.as_ref().map_or(&[], |obstacles| &obstacles.faults)
    }

    /// Takes a `fault_start`.
    pub fn start_fault(&mut self, fault: &Fault, seq: u64) {
        if fault.kind == FaultKind::Jabber {
            let ((start, end), sender) = (plan::span(fault), self.index(fault.entity()));
            let Some(Obstacles { jabbers, .. }) = &mut self.obstacles else { return };
            match jabbers.iter_mut().find(|jabber| jabber.sender == sender && jabber.end > start) {
                Some(jabber) => jabber.end = jabber.end.max(end),
                None => jabbers.push(Signal { sender, seq, start, end }),
            }
        }
    }

    /// Gives what reaches a station of these signals and of any jabber, with its times there, and when it was sent.
    pub fn pieces_at(&self, signals: &Stretch, station: usize, found: &mut impl FnMut(Signal, Time)) {
        signals.for_each(&mut |signal| self.pieces(signal, false, station, &mut |piece| found(piece, signal.start)));
        let jabbers = self.obstacles.iter().flat_map(|obstacles| &obstacles.jabbers);
        jabbers.for_each(|jabber| self.pieces(*jabber, true, station, &mut |piece| found(piece, jabber.start)));
    }

    fn pieces(&self, signal: Signal, is_jabber: bool, station: usize, found: &mut impl FnMut(Signal)) {
        let mut rest = self.places.sensed_at(signal, station);
        let blocked = self.faults().iter().filter(|_| station != signal.sender).flat_map(|fault| {
            let ((from, until), delays) = (plan::span(fault), self.blocks(fault, signal.sender, is_jabber, station));
            delays.into_iter().flatten().map(move |delay| (from + delay, until + delay))
        });
        let mut gaps: Vec<_> = blocked.filter(|gap| plan::overlap(*gap, (rest.start, rest.end))).collect();
        gaps.sort_unstable();
        for (from, until) in gaps {
            if rest.start < from.min(rest.end) {
                found(Signal { end: from, ..rest });
            }
            rest.start = rest.start.max(until);
        }
        if rest.start < rest.end {
            found(rest);
        }
    }

    /// How long before they would reach a station a fault stops a sender's bits: at the sender or on the line,
    /// and at the station itself.
    fn blocks(&self, fault: &Fault, sender: usize, is_jabber: bool, station: usize) -> [Option<Duration>; 2] {
        use FaultKind::{Cut, Deaf, Jabber, Mute, Off, Unplug};
        let on_the_way = match fault.kind {
            Cut => self.places.beyond_cut(self.index(fault.entity()), sender, station),
            Jabber if is_jabber => None,
            Off | Unplug | Mute | Jabber if fault.concerns(self.station(sender)) => {
                Some(self.places.distance(sender, station))
            }
            _ => None,
        };
        let is_deaf = matches!(fault.kind, Off | Unplug | Deaf) && fault.concerns(self.station(station));
        [on_the_way, is_deaf.then_some(Duration::ZERO)]
    }

    fn is_on(&self, station: usize, time: Time) -> bool {
        plan::on_the_cable_from(self.faults(), self.station(station), time) == time
    }

    /// The ordinary stations that are on the cable at a time, but for a sender.
    pub(super) fn audience(&self, sender: usize, time: Time) -> impl Iterator<Item = usize> {
        (0..self.ordinary).filter(move |station| *station != sender && self.is_on(*station, time))
    }

    /// Whether a station may begin to hear again in this instant.
    pub fn returns_at(&self, station: usize, time: Time) -> bool {
        let deafens = |kind: &FaultKind| plan::takes_off_the_cable(kind) || *kind == FaultKind::Deaf;
        plan::spans(self.faults(), self.station(station), deafens).any(|(_, until)| until == time)
    }

    /// Whether any station leaves the cable or comes back to it within this span, or at its end.
    fn has_comings_or_goings(&self, (from, until): Span) -> bool {
        let absences = self.faults().iter().filter(|fault| plan::takes_off_the_cable(&fault.kind));
        absences.flat_map(|fault| <[Time; 2]>::from(plan::span(fault))).any(|edge| (from..=until).contains(&edge))
    }

    fn is_whole_at(&self, signal: Signal, station: usize) -> bool {
        let (Signal { start, end, .. }, mut is_unbroken) = (self.places.sensed_at(signal, station), false);
        self.pieces(signal, false, station, &mut |piece| is_unbroken |= (piece.start, piece.end) == (start, end));
        let mut noise = plan::spans(self.faults(), self.station(station), |kind| *kind == FaultKind::Noise);
        is_unbroken && !noise.any(|noise| plan::overlap(noise, (signal.start, end)))
    }

    /// Writes down what the faults do to a complete transmission, and gives its receiver, which they may change.
    pub(super) fn harm(&self, run: &mut RunState, signal: Signal, number: u64) -> Option<StationId> {
        let frame = run.frames.get_mut(&number)?;
        if frame.broadcast {
            let others = self.audience(signal.sender, signal.end);
            let last = others.max_by_key(|station| self.places.distance(signal.sender, *station));
            frame.receiver = last.map_or(frame.destination, |last| self.station(last));
        }
        let receiver = self.index(frame.receiver);
        let Signal { start, end, .. } = self.places.sensed_at(signal, receiver);
        let mut absences = plan::spans(self.faults(), frame.receiver, plan::takes_off_the_cable);
        let is_away = absences.any(|absence| plan::overlap(absence, (start, end)));
        let mut harm = Harm { off: Known::of(is_away || !self.is_on(receiver, end), is_away), ..Harm::default() };
        // A station that has come back since the frame ended may lie beyond its last receiver.
        let is_within = |station: &usize| self.places.sensed_at(signal, *station).end <= end;
        let is_whole = match frame.broadcast {
            true => {
                self.audience(signal.sender, end).filter(is_within).all(|station| self.is_whole_at(signal, station))
            }
            false => self.is_whole_at(signal, receiver),
        };
        harm.damaged = Known::surely(!is_whole);
        if frame.broadcast && self.has_comings_or_goings((signal.start, end)) {
            // Which of the stations that tie is the last then matters, and so does which of them met another signal.
            (harm.off, harm.garbled) = (Known::Perhaps, Known::Perhaps);
        }
        frame.harm.add(harm);
        Some(frame.receiver)
    }
}
