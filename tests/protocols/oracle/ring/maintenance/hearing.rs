//! What a station makes of each token and frame that reaches it.

use super::State;
use super::mac::{Mac, MacKind};
use crate::oracle::network::Timer;
use crate::oracle::ring::frames::Cargo;
use crate::oracle::ring::{Bits, Oracle};

impl Oracle<'_> {
    pub fn member_sees_token(&mut self, station: usize) {
        self.restart_if_running(station, Timer::Tnt);
        self.member_sees_start(station);
    }

    /// Of a token or a frame, its own included.
    pub fn member_sees_start(&mut self, station: usize) {
        self.restart_if_running(station, Timer::Tvx);
    }

    /// A last bit passes a station that has been in for all of the frame. `is_heard` if the first bit came too.
    pub fn member_sees_tail(&mut self, station: usize, trip: usize, is_heard: bool, is_whole: bool) {
        let state = &mut self.trips[trip];
        if is_heard && !is_whole && !std::mem::replace(&mut state.is_flagged, true) {
            self.count_error(station, |errors| &mut errors.line);
        }
        let state = &mut self.trips[trip];
        match state.cargo {
            _ if state.sender == station => self.hear_own(station, trip, is_heard, is_whole),
            Cargo::Data(frame) if frame.receiver == station => {
                (state.is_recognised, state.is_copied) = (is_heard, is_whole);
            }
            Cargo::Mac(mac) if is_whole => self.hear(station, trip, mac),
            _ => {}
        }
    }

    fn hear_own(&mut self, station: usize, trip: usize, is_heard: bool, is_whole: bool) {
        let state = &self.trips[trip];
        let cargo = state.cargo;
        if let Cargo::Data(frame) = cargo
            && is_heard
            && !(state.is_copied || state.is_truncated || frame.is_broadcast)
        {
            self.stage.corner("uncopied");
            self.stage.say_of(station, "uncopied", &frame, if state.is_recognised { "recognised" } else { "" });
        }
        if !is_heard
            && !matches!(cargo, Cargo::Mac(Mac { kind: MacKind::Purge | MacKind::Claim | MacKind::Beacon(_), .. }))
        {
            self.count_lost_frame(station, self.trips[trip].clock_at_end);
        }
        let (Cargo::Mac(mac), member) = (cargo, self.member(station)) else { return };
        match (mac.kind, member.state) {
            (MacKind::AddressTest, _) => {
                let testing = member.joining.iter_mut().filter(|joining| joining.knows_monitor);
                testing.for_each(|joining| joining.tests_passed += u8::from(is_whole));
                self.go_on_joining(station);
            }
            (MacKind::RequestInitialization, _) if is_whole => self.open(station),
            (MacKind::RequestInitialization, _) => self.go_on_joining(station),
            _ if !is_whole => {}
            (MacKind::Purge, State::Purging) => self.end_purge(station, self.trips[trip].bits.reservation),
            (MacKind::Claim, State::Claiming) => {
                (member.claims_back, member.has_heard_claim) = (member.claims_back + 1, true);
                if member.claims_back == 3 {
                    member.find_monitor();
                    member.has_won = true;
                    self.enter(station, State::Purging);
                }
            }
            (MacKind::Beacon(_), State::Beaconing) => self.claim(station),
            (MacKind::Amp, State::Monitor) => self.hear_notice(station, trip, mac),
            _ => {}
        }
    }

    fn hear(&mut self, station: usize, trip: usize, mac: Mac) {
        match (mac.kind, self.member(station).state) {
            (MacKind::Beacon(kind), _) => self.hear_beacon(station, kind, mac.naun),
            (_, State::Beaconing) => {}
            (MacKind::Claim, _) => self.hear_claim(station, self.trips[trip].sender),
            (_, State::RepeatingBeacons) => {}
            (MacKind::Purge, _) => self.stand_by(station),
            (MacKind::Amp, State::Monitor | State::Purging) => {
                self.stage.corner("two monitors");
                self.stand_by(station);
                self.hear_notice(station, trip, mac);
            }
            (MacKind::Amp | MacKind::Smp, State::Standby | State::Monitor) => self.hear_notice(station, trip, mac),
            _ => {}
        }
    }

    fn end_purge(&mut self, station: usize, reservation: u8) {
        self.enter(station, State::Monitor);
        self.stage.corner_if(reservation > 0, "a reservation in a purge");
        match reservation {
            0 => self.issue_token(station, Bits::default()),
            _ => self.raise(station, 0, reservation),
        }
        self.member(station).queue(MacKind::Amp);
        if std::mem::take(&mut self.member(station).has_won) {
            self.member(station).queue(MacKind::NewMonitor);
        }
    }

    fn stand_by(&mut self, station: usize) {
        self.member(station).find_monitor();
        self.enter(station, State::Standby);
    }

    fn hear_notice(&mut self, station: usize, trip: usize, mac: Mac) {
        if self.member(station).listens() {
            self.stand_by(station);
        }
        if mac.kind == MacKind::Amp {
            self.start_timer(station, Timer::Tsm);
        }
        if std::mem::replace(&mut self.trips[trip].is_recognised, true) {
            return;
        }
        let sender = self.trips[trip].sender;
        if self.member(station).naun.replace(sender) != Some(sender) {
            self.member(station).queue(MacKind::NaunChange);
        }
        if self.is_monitor(station) { self.take_part(station) } else { self.start_timer(station, Timer::Tqp) }
    }

    fn hear_claim(&mut self, station: usize, claimer: usize) {
        let contends = self.maintenance().contenders.contains(&station) && !self.is_monitor(station);
        match self.member(station).state {
            State::Claiming if claimer < station => {}
            State::RepeatingClaims => {}
            _ if contends && claimer < station => {
                self.stage.corner("a contender joins in");
                self.claim(station);
            }
            _ => self.enter(station, State::RepeatingClaims),
        }
        self.member(station).has_heard_claim = true;
    }

    fn hear_beacon(&mut self, station: usize, kind: u8, named: Option<usize>) {
        let (limit, member) = (self.maintenance().beacons, self.member(station));
        let times_named = if named == Some(station) { member.times_named + 1 } else { 0 };
        if member.joining.is_some() {
            self.give_up_joining(station);
        } else if member.state == State::Beaconing && kind > member.beacon_type {
            self.stage.corner("a beaconer does not give way");
        } else if times_named >= limit && !member.has_tested {
            self.stage.corner("a station is named in beacons");
            self.test_self(station);
        } else {
            self.enter(station, State::RepeatingBeacons);
            self.member(station).times_named = times_named;
        }
    }
}
