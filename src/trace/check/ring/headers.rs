//! Frames' headers on their way round: IEEE 802.5 reserves in them, and a Ring/Bus pre-empts them.

use super::course::Runner;
use super::{Priorities, Ring, Token};
use crate::model::StationId;
use crate::net::{Record, TokenBits};
use crate::trace::check::books::{Books, report, require};

#[derive(Clone, Copy)]
pub struct Header {
    pub runner: Runner,
    pub sender: usize,
    /// On a Ring/Bus, the priority is the frame's.
    pub bits: TokenBits,
    piece: (Option<u64>, Option<u32>),
}

impl Ring {
    pub(super) fn launch_header(&mut self, sender: usize, start: &Record, token_priority: u8, frame_priority: u8) {
        let priority = match self.priorities {
            Priorities::NotAtAll => return,
            Priorities::ByReservation => token_priority,
            Priorities::ByPreemption => frame_priority,
        };
        self.headers.push_back(Header {
            runner: self.course.leaving(sender, start.time()),
            sender,
            bits: TokenBits { priority, reservation: 0 },
            piece: (start.frame(), start.fragment()),
        });
    }

    /// Where a header next meets a station that must act on it, or else its sender.
    pub(super) fn header_stop(&self, header: &Header) -> Runner {
        let preempts = self.priorities == Priorities::ByPreemption;
        let to_beat = if preempts { header.bits.priority } else { header.bits.reservation };
        let higher = self.wanting.firsts(header.runner.seat, u16::from(to_beat) + 1);
        let preempted = self.sending.keys().copied().filter(|_| preempts);
        self.course.nearest(header.runner, higher.chain(preempted).chain([header.sender])).unwrap_or(header.runner)
    }

    /// Moves a header past every station that should have acted on it, for as long as `is_past`
    /// holds of where it stops. Says whether it came home.
    fn run_header(&mut self, books: &mut Books, index: usize, is_past: impl Fn(Runner) -> bool) -> bool {
        loop {
            let header = self.headers[index];
            let stop = self.header_stop(&header);
            if !is_past(stop) {
                return false;
            }
            if stop.seat == header.sender {
                self.headers.remove(index);
                self.header_is_home(header, stop);
                return true;
            }
            self.report_ignored(books, stop);
            self.headers[index].runner = self.course.leaving(stop.seat, stop.at);
        }
    }

    fn report_ignored(&self, books: &mut Books, Runner { seat, at }: Runner) {
        let (station, level) = (self.course.station(seat), self.wanting.level(seat).unwrap_or(0));
        match self.priorities {
            Priorities::ByPreemption if self.sending.contains_key(&seat) => {
                report!(books, Preemption, station, "does not stop when the header that pre-empted it comes, at {at}");
            }
            _ if self.joined_late[seat] == Some(at) => {}
            Priorities::ByPreemption => {
                report!(books, Preemption, station, "has priority {level}, yet lets a lower header pass at {at}");
            }
            _ => report!(
                books,
                Reservation,
                station,
                "does not reserve priority {level} in the header that passes at {at}"
            ),
        }
    }

    fn header_is_home(&mut self, header: Header, Runner { seat, at }: Runner) {
        if let Token::Held(visit) = &mut self.token
            && visit.holder == seat
        {
            visit.returned = header.bits.reservation;
        }
        let was_delayed = self.course.delayed.remove(&seat);
        if let Some(sending) = self.sending.get_mut(&seat).filter(|sending| sending.needs_header) {
            sending.needs_header = false;
            sending.due = sending.due.or(Some(at));
            if was_delayed && sending.ends < at {
                sending.held_up = self.course.delay;
            }
        }
    }

    pub(super) fn headers_overdue(&mut self, books: &mut Books) {
        let (now, mut index) = (books.now, 0);
        while index < self.headers.len() {
            index += usize::from(!self.run_header(books, index, |stop| stop.at < now));
        }
    }

    /// A sender's header may come home in the very instant in which its frame counts as sent.
    pub(super) fn bring_header_home(&mut self, books: &mut Books, seat: usize) {
        let now = books.now;
        if let Some(index) = self.headers.iter().position(|header| header.sender == seat) {
            self.run_header(books, index, |stop| stop.at <= now);
        }
    }

    /// Moves a header to a seat, if it is there now and not yet home.
    fn meet_header(&mut self, books: &mut Books, index: usize, seat: usize) -> Option<Header> {
        let Header { runner, sender, .. } = *self.headers.get(index)?;
        let meeting = self.course.reaching(runner, seat);
        let hops_left = self.course.hops(runner.seat, seat);
        if meeting.at != books.now || hops_left >= self.course.hops(runner.seat, sender) {
            return None;
        }
        let behind = |seat: usize| if runner.seat <= seat { (false, seat) } else { (true, seat) };
        self.run_header(books, index, |stop| behind(stop.seat) < behind(seat));
        self.headers[index].runner = meeting;
        Some(self.headers[index])
    }

    pub(super) fn reserve_in_header(&mut self, books: &mut Books, seat: usize, record: &Record, claimed: TokenBits) {
        let piece = (record.frame(), record.fragment());
        let index = self.headers.iter().position(|header| header.piece == piece).unwrap_or(usize::MAX);
        let Some(header) = self.meet_header(books, index, seat) else {
            return report!(books, Reservation, record.entity(), "reserves in a header that is not passing it");
        };
        self.check_reservation(books, seat, header.bits, claimed);
        self.headers[index].bits = claimed;
    }

    pub(super) fn preempt(&mut self, books: &mut Books, seat: usize, with: StationId) {
        let station = self.course.station(seat);
        match self.meet_header(books, 0, seat) {
            None => report!(books, Preemption, station, "pre-empts when no header is passing it"),
            Some(Header { sender, bits: TokenBits { priority, .. }, .. }) => {
                let (sender, higher) = (self.course.station(sender), self.wanting.level(seat) > Some(priority));
                require!(
                    books,
                    higher,
                    Preemption,
                    station,
                    "pre-empts a header of priority {priority} with nothing higher"
                );
                require!(
                    books,
                    with == sender,
                    Preemption,
                    station,
                    "pre-empts {}, not {}",
                    books.name(sender),
                    books.name(with)
                );
            }
        }
        self.headers.clear();
        self.begin_visit(books, seat, 0);
    }

    pub(super) fn await_header(&mut self, books: &mut Books, seat: usize, record: &Record) {
        let (station, now) = (record.entity(), books.now);
        let Some(mut sending) = self.transmission(books, seat, record) else { return };
        let (frame, ends) = (sending.frame, sending.ends);
        require!(books, now == ends, FrameDuration, station, "ends frame {frame} at {now}, not at {ends}");
        require!(books, sending.needs_header, Preemption, station, "waits for a header that is already back");
        require!(books, sending.due.take().is_some(), State, station, "is already waiting for its header");
        self.sending.insert(seat, sending);
    }

    pub(super) fn abort(&mut self, books: &mut Books, seat: usize, record: &Record) {
        let Some(sending) = self.transmission(books, seat, record) else { return };
        let reached = self.meet_header(books, 0, seat).is_some();
        require!(books, reached, Preemption, record.entity(), "stops, but no pre-empting header is passing it");
        self.sending.remove(&seat);
        self.course.delayed.insert(seat);
        books.put_back(sending.frame);
    }
}
