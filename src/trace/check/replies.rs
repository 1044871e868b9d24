//! Requests and their replies: windows, timeouts and retries.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::state::{RunState, report, require};
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::records::{Event, Record};

/// A traffic, and a request's number within it.
type Key = (u32, u64);

#[derive(Clone, Default)]
pub struct Replies {
    /// How many requests each traffic has made.
    made: FxHashMap<u32, u64>,
    windows: FxHashMap<(u32, StationId), Window>,
    /// Those that have been sent, and may yet be answered.
    open: FxHashMap<Key, Open>,
    /// The frames under way, each with whether it is a reply.
    frames: FxHashMap<u64, (Request, bool)>,
    /// The frames that must arrive, by the record that calls for each: when, and whether it is a reply.
    called_for: FxHashMap<u64, (Time, Request, bool)>,
    /// Each with its station, and the record that set it.
    deadlines: BTreeMap<(Time, Due), (StationId, u64)>,
}

#[derive(Clone, Copy)]
struct Request {
    key: Key,
    from: StationId,
    to: StationId,
    bits: u64,
    priority: u8,
}

#[derive(Clone, Default)]
struct Window {
    unanswered: u64,
    waiting: VecDeque<Request>,
}

#[derive(Clone, Copy)]
struct Open {
    request: Request,
    /// When its first copy arrived, and its latest.
    first: Time,
    latest: Time,
    copies: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Due {
    FirstCopy(Key),
    /// By the record that calls for it.
    Frame(u64),
    Answer(Key),
    Timeout(Key),
}

/// A traffic's window, timeout and retries, and the delay of its replies.
#[derive(Clone, Copy)]
struct Terms {
    window: u64,
    timeout: Option<Duration>,
    retries: u64,
    delay: Duration,
}

fn terms(run: &RunState, traffic: u32) -> Option<Terms> {
    let replies = run.topology.model().traffic[traffic as usize].replies.as_ref()?;
    let [window, retries] = [replies.window, replies.retries].map(|most| most.unwrap_or(u64::MAX));
    Some(Terms { window, timeout: replies.timeout, retries, delay: replies.delay })
}

impl Replies {
    pub fn overdue(&mut self, run: &mut RunState) {
        while let Some(first) = self.deadlines.first_entry().filter(|first| first.key().0 < run.now) {
            let ((at, due), (station, blame)) = first.remove_entry();
            run.blame = blame;
            let what = match due {
                Due::FirstCopy((_, number)) => format!("send request {number}, for which its window has room"),
                Due::Frame(cause) => match self.called_for.remove(&cause) {
                    Some((_, request, false)) => format!("send request {} again", request.key.1),
                    _ => "reply to the request that it was delivered".into(),
                },
                Due::Answer((_, number)) => format!("take the reply to request {number} for its answer"),
                Due::Timeout((_, number)) => format!("time request {number} out"),
            };
            report!(run, Replies, station, "does not {what}, at {at}");
        }
    }

    /// Takes any record, and says whether it concerns replies alone.
    pub fn record(&mut self, run: &mut RunState, record: &Record) -> bool {
        let station = record.entity();
        match *record.event() {
            Event::Request { traffic, bits, priority, to, request } => {
                self.ask(run, Request { key: (traffic, request), from: station, to, bits, priority })
            }
            Event::Answer { traffic, request, round_trip } => self.answer(run, station, (traffic, request), round_trip),
            Event::Timeout { traffic, attempt, more, request } => {
                self.time_out(run, record, (traffic, request), attempt, more)
            }
            _ => {
                self.follow_frame(run, record);
                return false;
            }
        }
        true
    }

    fn expect(&mut self, run: &RunState, at: Time, due: Due, station: StationId) {
        self.deadlines.entry((at, due)).or_insert((station, run.blame));
    }

    fn ask(&mut self, run: &mut RunState, request: Request) {
        let Request { key: (traffic, number), from, .. } = request;
        let expected = self.made.insert(traffic, number.saturating_add(1)).unwrap_or(0);
        require!(run, number == expected, Replies, from, "should make request {expected} next");
        require!(run, terms(run, traffic).is_some(), Replies, from, "makes a request, but its traffic has no `reply`");
        self.windows.entry((traffic, from)).or_default().waiting.push_back(request);
        self.watch_window(run, traffic, from);
    }

    /// The first request that waits must go in this instant, if there is room.
    fn watch_window(&mut self, run: &RunState, traffic: u32, station: StationId) {
        let (Some(window), Some(terms)) = (self.windows.get(&(traffic, station)), terms(run, traffic)) else { return };
        if let Some(first) = window.waiting.front().filter(|_| window.unanswered < terms.window) {
            self.expect(run, run.now, Due::FirstCopy(first.key), station);
        }
    }

    fn follow_frame(&mut self, run: &mut RunState, record: &Record) {
        let Some(number) = record.frame() else { return };
        match *record.event() {
            Event::Arrive { traffic, .. } => {
                let role = terms(run, traffic).and_then(|terms| self.arrive(run, record, terms));
                self.frames.extend(role.map(|role| (number, role)));
            }
            Event::Deliver => match self.frames.remove(&number) {
                Some((request, false)) => {
                    let delay = terms(run, request.key.0).map_or(Duration::ZERO, |terms| terms.delay);
                    self.call_for(run, record, run.on_tick(run.now + delay), request, true);
                }
                Some((request, true)) => self.take_reply(run, request),
                None => {}
            },
            Event::Drop { .. } => {
                // With no timeout it can never be answered, and only its place in the window is left.
                let lost = self.frames.remove(&number).map(|(request, _)| request.key);
                if let Some(key) = lost.filter(|key| terms(run, key.0).is_some_and(|terms| terms.timeout.is_none())) {
                    self.open.remove(&key);
                }
            }
            _ => {}
        }
    }

    fn call_for(&mut self, run: &RunState, record: &Record, at: Time, request: Request, is_reply: bool) {
        self.called_for.insert(record.seq(), (at, request, is_reply));
        self.expect(run, at, Due::Frame(record.seq()), if is_reply { request.to } else { request.from });
    }

    /// Gives the request that a new frame belongs to, and whether it is the reply.
    fn arrive(&mut self, run: &mut RunState, record: &Record, terms: Terms) -> Option<(Request, bool)> {
        let Event::Arrive { traffic, bits, priority, to, .. } = *record.event() else { return None };
        let (station, now) = (record.entity(), run.now);
        let (request, is_reply) = match record.cause().and_then(|cause| self.called_for.remove_entry(&cause)) {
            Some((cause, (at, request, is_reply))) => {
                self.deadlines.remove(&(at, Due::Frame(cause)));
                require!(
                    run,
                    now == at,
                    Replies,
                    station,
                    "has its frame for request {} at {now}, not at {at}",
                    request.key.1
                );
                (request, is_reply)
            }
            None => (self.first_copy(run, traffic, station, terms)?, false),
        };
        let due = if is_reply { (request.to, request.from, bits) } else { (request.from, request.to, request.bits) };
        let fits = ((station, to, bits), traffic, priority) == (due, request.key.0, request.priority);
        require!(run, fits, Replies, station, "has a frame that does not fit request {}", request.key.1);
        if let Some(open) = self.open.get_mut(&request.key).filter(|_| !is_reply) {
            (open.latest, open.copies) = (now, open.copies + 1);
            if let Some(timeout) = terms.timeout {
                self.expect(run, run.on_tick(now + timeout), Due::Timeout(request.key), station);
            }
        }
        Some((request, is_reply))
    }

    fn first_copy(&mut self, run: &mut RunState, traffic: u32, station: StationId, terms: Terms) -> Option<Request> {
        let window = self.windows.entry((traffic, station)).or_default();
        let Some(request) = window.waiting.pop_front() else {
            report!(run, Replies, station, "has a frame that no request, timeout or delivery calls for");
            return None;
        };
        window.unanswered += 1;
        let (number, most) = (request.key.1, terms.window);
        require!(
            run,
            window.unanswered <= most,
            Replies,
            station,
            "sends request {number} beyond its window of {most}"
        );
        self.deadlines.remove(&(run.now, Due::FirstCopy(request.key)));
        self.open.insert(request.key, Open { request, first: run.now, latest: run.now, copies: 0 });
        self.watch_window(run, traffic, station);
        Some(request)
    }

    fn take_reply(&mut self, run: &mut RunState, Request { key, from, .. }: Request) {
        let Some(&Open { first, latest, .. }) = self.open.get(&key) else { return };
        // A program's own station may take a reply in answer to the next copy's arrival.
        let was_in_time = latest == run.now && first < latest && !run.delivers_by_hand(from);
        require!(run, !was_in_time, Replies, from, "has timed request {} out in the instant of its reply", key.1);
        self.expect(run, run.now, Due::Answer(key), from);
    }

    /// A request is answered or given up.
    fn close(&mut self, run: &RunState, key: Key) -> Option<Open> {
        let open = self.open.remove(&key)?;
        if let Some(timeout) = terms(run, key.0)?.timeout {
            self.deadlines.remove(&(run.on_tick(open.latest + timeout), Due::Timeout(key)));
        }
        self.windows.get_mut(&(key.0, open.request.from))?.unanswered -= 1;
        self.watch_window(run, key.0, open.request.from);
        Some(open)
    }

    fn answer(&mut self, run: &mut RunState, station: StationId, key: Key, round_trip: Duration) {
        let is_due = self.deadlines.remove(&(run.now, Due::Answer(key))).is_some_and(|(sender, _)| sender == station);
        require!(run, is_due, Replies, station, "has an answer to request {}, but no first reply has just come", key.1);
        if let Some(took) = self.close(run, key).map(|open| run.now - open.first) {
            require!(run, round_trip == took, Replies, station, "counts a round trip of {took} as {round_trip}");
        }
    }

    fn time_out(&mut self, run: &mut RunState, record: &Record, key: Key, attempt: u32, more: bool) {
        let (station, number) = (record.entity(), key.1);
        let is_due = self.deadlines.remove(&(run.now, Due::Timeout(key))).is_some_and(|(sender, _)| sender == station);
        require!(
            run,
            is_due,
            Replies,
            station,
            "times request {number} out at {}, when no timeout of it ends",
            run.now
        );
        let (Some(&Open { request, copies, .. }), Some(terms)) = (self.open.get(&key), terms(run, key.0)) else {
            return;
        };
        require!(run, u64::from(attempt) == copies, Replies, station, "counts attempt {copies} as attempt {attempt}");
        let should = if more { "give up" } else { "send again" };
        require!(
            run,
            more == (copies <= terms.retries),
            Replies,
            station,
            "should {should} request {number} after attempt {copies}"
        );
        if more {
            self.call_for(run, record, run.now, request, false);
        } else {
            self.close(run, key);
        }
    }
}
