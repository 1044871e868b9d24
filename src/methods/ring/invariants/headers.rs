//! Frames' headers on their way round: IEEE 802.5 reserves in them, and a Ring/Bus pre-empts them.

use super::{Header, Priorities, Ring, Token};
use crate::model::StationId;
use crate::records::{Record, TokenBits};
use crate::trace::check::ring::Traveller;
use crate::trace::check::state::{RunState, report, require};

impl Ring {
    pub(super) fn launch_header(&mut self, sender: usize, start: &Record, token_priority: u8, frame_priority: u8) {
        let priority = match self.priorities {
            Priorities::NotAtAll => return,
            Priorities::ByReservation => token_priority,
            Priorities::ByPreemption => frame_priority,
        };
        self.headers.push_back(Header {
            traveller: self.geometry.leaving(sender, start.time()),
            sender,
            bits: TokenBits { priority, reservation: 0 },
            fragment: (start.key(), start.fragment()),
        });
    }

    /// Where a header next meets a station that must act on it, or else its sender.
    pub(super) fn header_stop(&self, header: &Header) -> Traveller {
        let preempts = self.priorities == Priorities::ByPreemption;
        let to_beat = if preempts { header.bits.priority } else { header.bits.reservation };
        let higher = self.wanting.firsts(header.traveller.position, u16::from(to_beat) + 1);
        let preempted = self.sending.keys().copied().filter(|_| preempts);
        self.geometry
            .nearest(header.traveller, higher.chain(preempted).chain([header.sender]))
            .unwrap_or(header.traveller)
    }

    /// Moves a header past every station that should have acted on it, for as long as `is_past`
    /// holds of where it stops. Says whether it came home.
    fn run_header(&mut self, run: &mut RunState, index: usize, is_past: impl Fn(Traveller) -> bool) -> bool {
        loop {
            let header = self.headers[index];
            let stop = self.header_stop(&header);
            if !is_past(stop) {
                return false;
            }
            if stop.position == header.sender {
                self.headers.remove(index);
                self.header_is_home(header, stop);
                return true;
            }
            self.report_ignored(run, stop);
            self.headers[index].traveller = self.geometry.leaving(stop.position, stop.at);
        }
    }

    fn report_ignored(&self, run: &mut RunState, Traveller { position, at }: Traveller) {
        let (station, level) = (self.geometry.station(position), self.wanting.level(position).unwrap_or(0));
        match self.priorities {
            Priorities::ByPreemption if self.sending.contains_key(&position) => {
                report!(run, Preemption, station, "does not stop when the header that pre-empted it comes, at {at}");
            }
            _ if self.joined_late[position] == Some(at) => {}
            Priorities::ByPreemption => {
                report!(run, Preemption, station, "has priority {level}, yet lets a lower header pass at {at}");
            }
            _ => report!(
                run,
                Reservation,
                station,
                "does not reserve priority {level} in the header that passes at {at}"
            ),
        }
    }

    fn header_is_home(&mut self, header: Header, Traveller { position, at }: Traveller) {
        if let Token::Held(visit) = &mut self.token
            && visit.holder == position
        {
            visit.returned = header.bits.reservation;
        }
        let was_delayed = self.geometry.delayed.remove(&position);
        if let Some(sending) = self.sending.get_mut(&position).filter(|sending| sending.needs_header) {
            sending.needs_header = false;
            sending.due = sending.due.or(Some(at));
            if was_delayed && sending.ends < at {
                sending.held_up = self.geometry.delay;
            }
        }
    }

    pub(super) fn headers_overdue(&mut self, run: &mut RunState) {
        let (now, mut index) = (run.now, 0);
        while index < self.headers.len() {
            index += usize::from(!self.run_header(run, index, |stop| stop.at < now));
        }
    }

    /// A sender's header may come home in the very instant in which its frame counts as sent.
    pub(super) fn bring_header_home(&mut self, run: &mut RunState, position: usize) {
        let now = run.now;
        if let Some(index) = self.headers.iter().position(|header| header.sender == position) {
            self.run_header(run, index, |stop| stop.at <= now);
        }
    }

    /// Moves a header to a position, if it is there now and not yet home.
    fn meet_header(&mut self, run: &mut RunState, index: usize, position: usize) -> Option<Header> {
        let Header { traveller, sender, .. } = *self.headers.get(index)?;
        let meeting = self.geometry.reaching(traveller, position);
        let hops_left = self.geometry.hops(traveller.position, position);
        if meeting.at != run.now || hops_left >= self.geometry.hops(traveller.position, sender) {
            return None;
        }
        let behind =
            |position: usize| if traveller.position <= position { (false, position) } else { (true, position) };
        self.run_header(run, index, |stop| behind(stop.position) < behind(position));
        self.headers[index].traveller = meeting;
        Some(self.headers[index])
    }

    pub(super) fn reserve_in_header(
        &mut self,
        run: &mut RunState,
        position: usize,
        record: &Record,
        claimed: TokenBits,
    ) {
        let fragment = (record.key(), record.fragment());
        let index = self.headers.iter().position(|header| header.fragment == fragment).unwrap_or(usize::MAX);
        let Some(header) = self.meet_header(run, index, position) else {
            let may = index == usize::MAX && self.may_have_unknown_headers(run.now);
            return require!(run, may, Reservation, record.entity(), "reserves in a header that is not passing it");
        };
        self.check_reservation(run, position, header.bits, claimed);
        self.headers[index].bits = claimed;
    }

    pub(super) fn preempt(&mut self, run: &mut RunState, position: usize, with: StationId) {
        let station = self.geometry.station(position);
        match self.meet_header(run, 0, position) {
            None => report!(run, Preemption, station, "pre-empts when no header is passing it"),
            Some(Header { sender, bits: TokenBits { priority, .. }, .. }) => {
                let (sender, higher) = (self.geometry.station(sender), self.wanting.level(position) > Some(priority));
                require!(
                    run,
                    higher,
                    Preemption,
                    station,
                    "pre-empts a header of priority {priority} with nothing higher"
                );
                require!(
                    run,
                    with == sender,
                    Preemption,
                    station,
                    "pre-empts {}, not {}",
                    run.name(sender),
                    run.name(with)
                );
            }
        }
        self.headers.clear();
        self.begin_visit(run, position, 0);
    }

    pub(super) fn await_header(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let (station, now) = (record.entity(), run.now);
        let Some(mut sending) = self.transmission(run, position, record) else { return };
        let (frame, ends) = (sending.frame, sending.ends);
        require!(run, now == ends, FrameDuration, station, "ends frame {frame} at {now}, not at {ends}");
        require!(run, sending.needs_header, Preemption, station, "waits for a header that is already back");
        require!(run, sending.due.take().is_some(), State, station, "is already waiting for its header");
        self.sending.insert(position, sending);
    }

    pub(super) fn abort(&mut self, run: &mut RunState, position: usize, record: &Record) {
        let Some(sending) = self.transmission(run, position, record) else { return };
        let reached = self.meet_header(run, 0, position).is_some();
        require!(run, reached, Preemption, record.entity(), "stops, but no pre-empting header is passing it");
        self.sending.remove(&position);
        self.geometry.delayed.insert(position);
        run.put_back(sending.frame);
    }
}
