//! What becomes of a frame that has been sent to its end.

use super::{Event, Oracle};
use crate::line::Ps;
use crate::oracle::agenda::Phase;
use crate::oracle::faults::Kind;
use crate::oracle::script::Frame;
use crate::oracle::stage::Loss;

/// What a station has had of a signal.
#[derive(Clone, Copy, Default)]
pub struct Heard {
    /// When its latest piece began, and the length of those that have ended.
    pub since: Ps,
    pub length: Ps,
    pub is_overlapped: bool,
}

impl Oracle<'_> {
    /// Those whom a frame is for. A broadcast is for the other stations that are on the cable.
    fn receivers(&self, frame: &Frame, only_those_there: bool) -> Vec<usize> {
        let counts = |&station: &usize| !(only_those_there && self.stage.faults.is_off_the_cable(station));
        match frame.is_broadcast {
            true => (0..self.stage.layout.network.stations).filter(|&it| it != frame.sender).filter(counts).collect(),
            false => vec![frame.receiver],
        }
    }

    pub(super) fn send_last_bit(&mut self, signal: usize, frame: &Frame) {
        let way = |station: usize| self.stage.layout.way(frame.sender, station);
        let there = Some(self.receivers(frame, true)).filter(|there| !there.is_empty());
        let mut farthest = there.unwrap_or_else(|| self.receivers(frame, false));
        let longest = farthest.iter().map(|&station| way(station)).max().unwrap();
        farthest.retain(|&station| way(station) == longest);
        let is_nearer = self.receivers(frame, false).into_iter().any(|station| way(station) > longest);
        let chosen = self.stage.script.ended_at.get(&frame.number).copied().filter(|at| farthest.contains(at));
        self.stage.corner_if(farthest.len() > 1, "a tie for the last receiver");
        self.stage.corner_if(is_nearer, "a broadcast's usual last receiver is gone");
        self.stage.after(longest, Phase::FrameLands, Event::Lands { at: chosen.unwrap_or(farthest[0]), signal });
    }

    pub(super) fn frame_lands(&mut self, last: usize, signal: usize) {
        let frame = Frame { receiver: last, ..self.signals[signal].frame.unwrap() };
        let (now, length) = (self.stage.now, self.stage.time_to_send(&frame));
        if self.stage.faults.had(last, &[Kind::Off, Kind::Unplug], now - length, now + 1) {
            return self.stage.land(&frame, Some(Loss::Off));
        }
        let at_last = self.loss_at(last, signal);
        let way = |station: usize| self.stage.layout.way(frame.sender, station);
        let reached: Vec<_> = self.receivers(&frame, true).into_iter().filter(|&at| way(at) <= way(last)).collect();
        let loss = reached.into_iter().map(|at| self.loss_at(at, signal)).fold(at_last, Ord::max);
        if loss == Some(Loss::Garbled) {
            self.stage.corner_if(at_last.is_none(), "garbling before the last receiver");
            self.stage.corner(if self.stage.is_last_fragment(&frame) {
                "garbling"
            } else {
                "a garbled early fragment"
            });
        }
        self.stage.land(&frame, loss);
    }

    fn loss_at(&mut self, station: usize, signal: usize) -> Option<Loss> {
        let heard = self.heard.get(&(signal, station)).copied().unwrap_or_default();
        let signal = &self.signals[signal];
        let length = self.stage.time_to_send(&signal.frame.unwrap());
        let arrival = signal.start + length + self.stage.layout.way(signal.sender, station);
        let is_noisy = self.stage.faults.had(station, &[Kind::Noise], signal.start, arrival);
        self.stage.corner_if(is_noisy, "noise");
        if signal.is_struck || is_noisy || heard.length < length {
            return Some(Loss::Damaged);
        }
        heard.is_overlapped.then_some(Loss::Garbled)
    }
}
