//! The Ring/Bus with priorities, on which a header stands for the token.

use super::Oracle;
use super::frames::Cargo;
use super::holder::Act;
use crate::line::Ps;
use crate::oracle::network::Release;
use crate::oracle::script::Frame;

impl Oracle<'_> {
    fn frame_of(&self, trip: usize) -> Frame {
        let Cargo::Data(frame) = self.trips[trip].cargo else { unreachable!("a Ring/Bus has no MAC frames") };
        frame
    }

    /// The trip that has left a station, but does not yet count as sent.
    pub(super) fn unconfirmed_trip(&self, station: usize) -> Option<usize> {
        let holder = self.stations[station].holder.as_ref().filter(|_| self.preempts())?;
        holder.awaits.map(|_| holder.last_trip)
    }

    /// Another's header reaches a station, which may put its own in its place. Gives whether it goes no further.
    pub(super) fn is_preempted(&mut self, station: usize, trip: usize) -> bool {
        let holder = self.stations[station].holder.as_ref();
        let is_header_back = holder.is_some_and(|it| it.header_back.is_some_and(|(back, _)| back == it.last_trip));
        let stopped = self.stations[station].sending.or(self.unconfirmed_trip(station)).filter(|_| !is_header_back);
        if holder.is_some() && stopped.is_none() {
            return true;
        }
        if let Some(own) = stopped {
            self.stage.corner_if(self.stations[station].sending.is_none(), "pre-empted after the frame's end");
            self.stage.say_of(station, "tx_abort", &self.frame_of(own), "");
            self.stage.put_back(self.frame_of(own));
            self.stations[station].is_delayed = true;
            self.truncate(station);
            let holder = self.stations[station].holder.take().unwrap();
            self.stage.cancel(holder.due);
        }
        if self.stage.highest_waiting(station) <= Some(self.trips[trip].bits.priority) {
            return false;
        }
        let senders = self.stations.iter().filter(|station| station.holder.is_some()).count();
        self.stage.corner_if(senders > 1, "a pre-emption of a pre-emption");
        self.stage.corner_if(stopped.is_some(), "the pre-empted pre-empts in turn");
        self.stage.say(station, "preempt", &format!("with {}", self.stage.layout.names[self.trips[trip].sender]));
        self.begin_visit(station, 0);
        true
    }

    pub(super) fn own_header_is_back(&mut self, station: usize, trip: usize) {
        if self.trips[trip + 1..].iter().any(|later| later.sender == station) {
            return;
        }
        if self.stations[station].holder.is_none() {
            return self.token_dies(station, "two headers stop each other's senders");
        }
        if self.unconfirmed_trip(station) == Some(trip) {
            self.stage.corner_if(self.stations[station].is_delayed, "a last bit takes its sender's delayed walk");
            self.confirm(station);
        }
        self.stations[station].is_delayed = false;
    }

    pub(super) fn attempt_ends(&mut self, station: usize, trip: usize) {
        if self.holder(station).header_back.is_some_and(|(back, _)| back == trip) {
            return self.confirm(station);
        }
        self.holder(station).awaits = Some(Release::Header);
        self.stage.say_of(station, "await_header", &self.frame_of(trip), "");
        let latest = self.trips[trip].start + self.full_latency() + self.token_length() * self.stations.len() as Ps;
        self.act_in(station, latest.saturating_sub(self.stage.now), Act::Confirm);
    }

    pub(super) fn confirm(&mut self, station: usize) {
        self.holder(station).awaits = None;
        let trip = self.holder(station).last_trip;
        self.stage.corner_if(self.trips[trip].landed.is_some(), "delivery waits for the header");
        self.count_as_sent(trip);
        // Where faults can strike, the last bit goes on taking the walks as it finds them.
        if !self.can_go_wrong() {
            self.trips[trip].walks = Some((0..self.stations.len()).map(|from| self.walk(from)).collect());
        }
        self.holder_has_sent(station);
    }
}
