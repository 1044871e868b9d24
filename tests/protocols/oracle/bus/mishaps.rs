//! What a fault does to a CSMA/CD station itself.

use super::cable::Gate;
use super::{Deference, Event, Oracle, Signal, Wait};
use crate::oracle::agenda::Phase;
use crate::oracle::faults::Kind;

impl Oracle<'_> {
    pub(super) fn heed_faults(&mut self, at: usize) {
        self.stage.after(0, Phase::LastBitPasses, Event::GatesShut);
        self.stage.after(0, Phase::FrontTravels, Event::GatesOpen);
        if self.stage.faults.has(at, &[Kind::Jabber]) {
            self.stage.after(0, Phase::FrontTravels, Event::JabberBegins { at });
        } else if let Some(jabber) = self.stations[at].jabber.take() {
            self.back_reaches(Gate::Leaving(at), jabber);
            self.signal_ends(at, jabber);
        }
        let hears_nothing = self.stage.faults.has(at, &[Kind::Off, Kind::Unplug, Kind::Deaf]);
        if std::mem::replace(&mut self.stations[at].hears_nothing, hears_nothing) && !hears_nothing {
            self.stations[at].hears_since = Some(self.stage.now);
        }
        if self.stage.faults.is_off_the_cable(at) {
            self.leave(at);
        } else if self.stations[at].waits_for == Wait::Cable {
            self.stage.after(0, Phase::FrameArrives, Event::Returns { at });
        }
    }

    pub(super) fn jabber_begins(&mut self, station: usize) {
        let jabbers = self.cable.jabbers(station, &self.signals);
        if !jabbers && self.stage.faults.has(station, &[Kind::Jabber]) {
            let signal = self.signals.len();
            self.signals.push(Signal { sender: station, start: self.stage.now, ..Signal::default() });
            self.front_reaches(Gate::Leaving(station), signal);
            self.sense_start(station, signal);
        }
    }

    fn leave(&mut self, station: usize) {
        let was_sending = self.stations[station].own_signal.is_some();
        if was_sending {
            self.stage.cancel(self.stations[station].due.take());
            self.stage.abort(&self.frame_at(station));
            self.fall_silent(station);
        }
        let state = &mut self.stations[station];
        if self.stage.is_off(station) {
            state.waits_for = Wait::Nothing;
            self.stage.cancel(state.due.take());
            state.frame.take().into_iter().for_each(|frame| self.stage.put_back(frame));
            self.stage.drop_all(station);
        } else if was_sending {
            state.due = Some(self.stage.after(0, Phase::FrameArrives, Event::PauseEnds { at: station }));
        } else if state.waits_for == Wait::Gap {
            state.waits_for = Wait::Cable;
        }
    }

    pub(super) fn returns(&mut self, station: usize) {
        let state = &mut self.stations[station];
        if state.waits_for == Wait::Cable && !self.stage.faults.is_off_the_cable(station) {
            state.waits_for = Wait::Nothing;
            let is_free = state.deference == Deference::Free;
            self.stage.corner(if is_free { "plugged into a free wire" } else { "plugged into a busy wire" });
            if is_free { self.send_or_hold_off(station) } else { state.waits_for = Wait::Gap }
        }
    }
}
