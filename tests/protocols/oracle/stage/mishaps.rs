//! What faults do on every kind of network.

use super::Stage;
use crate::oracle::faults::Kind;
use crate::oracle::network::Method;
use crate::oracle::script::Frame;

/// Why a frame that was sent is not received. Of a broadcast's receivers, the later overrules the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    Garbled,
    Damaged,
    Off,
}

impl<E> Stage<'_, E> {
    /// Starts or ends a fault, unless it has struck and so ended already.
    pub(super) fn turn(&mut self, index: usize, starts: bool) -> bool {
        let fault = &self.faults.all[index];
        if self.faults.acts[index] == starts {
            return false;
        }
        self.corner_if(starts && self.faults.acts.contains(&true), "faults overlap");
        self.corner_if(starts && self.faults.has(fault.stations[0], &[fault.kind]), "faults of one kind add up");
        self.corner_if(!starts && fault.kind.strikes_once(), "a fault gives up");
        self.faults.acts[index] = starts;
        if fault.is_recorded_here {
            self.say(fault.stations[0], if starts { "fault_start" } else { "fault_end" }, &fault.name);
        }
        for &station in &fault.stations {
            if let Kind::Drift(parts) = fault.kind {
                let parts = if starts { parts } else { -parts };
                let was_running = self.agenda.speed_up((station, self.now), parts.into());
                self.corner_if(was_running, "a running timer changes its rate");
            }
            if fault.kind == Kind::Off && !self.is_off(station) && self.refused.remove(&station) {
                self.corner("a saturated sender waits for its station");
                self.offer_next(station);
            }
        }
        true
    }

    /// Ends a fault that strikes once.
    pub fn strike(&mut self, index: usize, frame: Option<&Frame>) {
        let fault = &self.faults.all[index];
        self.faults.acts[index] = false;
        self.corner(fault.kind.name());
        match frame {
            Some(frame) => self.say_of(fault.stations[0], "fault_end", frame, &fault.name),
            None => _ = self.say(fault.stations[0], "fault_end", &fault.name),
        }
    }

    /// Whether what a station has just started to send is damaged. A control frame is `None`.
    pub fn is_struck(&mut self, station: usize, frame: Option<&Frame>) -> bool {
        let hits_another = |fault: usize| {
            let struck = self.script.struck.get(&self.faults.all[fault].name);
            struck.is_some_and(|&(time, sender)| time == self.now && sender != station)
        };
        let armed: Vec<_> = self.faults.acting(Kind::Damage, station).filter(|&fault| !hits_another(fault)).collect();
        armed.iter().for_each(|&fault| self.strike(fault, frame));
        !armed.is_empty()
    }

    pub fn is_off(&self, station: usize) -> bool {
        self.faults.has(station, &[Kind::Off])
    }

    /// A port also refuses what was within its bridge at any time that this was off.
    pub(super) fn refuses(&mut self, station: usize) -> bool {
        let entered = self.now.saturating_sub(self.layout.bridge_delays[station]);
        let was_off = self.faults.had(station, &[Kind::Off], entered, self.now + 1);
        self.corner_if(was_off && !self.is_off(station), "a frame outlasts its bridge's fault");
        was_off || matches!(self.layout.network.method, Method::Queue { .. }) && self.is_off(0)
    }

    pub(super) fn drop_as_off(&mut self, frame: &Frame) {
        self.say_of_whole(frame.sender, "drop", frame, "off unsent");
        if frame.is_saturated {
            self.refused.insert(frame.sender);
        }
    }

    /// Drops all that waits at a station which has gone off.
    pub fn drop_all(&mut self, station: usize) {
        let held: Vec<_> = self.waiting_mut(station).extract_if(.., |frame| frame.sender == station).collect();
        self.corner_if(!held.is_empty(), "off");
        held.iter().for_each(|frame| self.drop_as_off(frame));
    }

    pub fn abort(&mut self, frame: &Frame) {
        self.corner("a frame is broken off");
        self.say_of(frame.sender, "abort", frame, "");
    }

    /// A fragment's last bit has reached its receiver, or would have.
    pub fn land(&mut self, frame: &Frame, loss: Option<Loss>) {
        let earlier = self.losses.remove(&frame.number);
        let told = if loss == Some(Loss::Garbled) { loss } else { earlier.or(loss) };
        if !self.is_last_fragment(frame) {
            return self.losses.extend(told.map(|loss| (frame.number, loss)));
        }
        self.corner_if(loss.is_none() && earlier > Some(Loss::Garbled), "a fault costs an early fragment");
        self.corner_if(told.is_none() && frame.is_broadcast, "a broadcast");
        self.corner_if(told == Some(Loss::Off), "the receiver is not there");
        let (event, reason) = match told {
            None if self.layout.is_port(frame.receiver) => ("receive", ""),
            None => ("deliver", ""),
            Some(Loss::Garbled) => ("drop", "garbled"),
            Some(Loss::Damaged) => ("drop", "damaged"),
            Some(Loss::Off) => ("drop", "off"),
        };
        self.say_of_whole(frame.receiver, event, frame, reason);
    }
}
