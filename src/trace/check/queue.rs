//! The rules of a queue's servers.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::books::{Books, Watch, report, require};
use crate::kernel::Time;
use crate::model::StationId;
use crate::net::{Event, Record};

#[derive(Clone)]
pub struct Queue {
    station: StationId,
    servers: usize,
    /// The frames that have a server.
    served: FxHashMap<u64, Service>,
    /// The same frames, by when their next record is due.
    agenda: BTreeSet<(Time, u64)>,
    /// Since when a server has idled while a frame waits.
    idle_since: Option<Time>,
}

#[derive(Clone, Copy)]
struct Service {
    /// `None` between two fragments.
    started: Option<Time>,
    due: Time,
    /// The record that made it due.
    blame: u64,
}

impl Queue {
    pub fn new(station: StationId, servers: u32) -> Self {
        let (served, agenda) = Default::default();
        Self { station, servers: servers as usize, served, agenda, idle_since: None }
    }

    fn free_servers(&self) -> usize {
        self.servers.saturating_sub(self.served.len())
    }

    /// How many of a station's frames, a newcomer included, the free servers are about to take.
    pub fn starting(&self, books: &Books, station: StationId) -> u64 {
        let (line, free) = (books.rooms[self.station.index()].in_line(), self.free_servers());
        let newcomer = line.len() < free;
        let own = |number: &u64| books.frames.get(number).is_some_and(|frame| frame.holder == station);
        line.take(free).filter(own).count() as u64 + u64::from(newcomer)
    }

    /// A frame is at the door.
    pub fn check_departures_came_first(&self, books: &mut Books) {
        let Some(&(due, number)) = self.agenda.first() else { return };
        let began_earlier = self.served[&number].started.is_some_and(|started| started < due);
        let overtaken = due == books.now && began_earlier;
        require!(
            books,
            !overtaken,
            Servers,
            self.station,
            "takes an arrival before frame {number} departs in the same instant"
        );
    }

    pub fn record(&mut self, books: &mut Books, record: &Record) {
        match *record.event() {
            Event::TxStart { .. } => self.start(books, record),
            Event::TxEnd { .. } => self.end(books, record),
            Event::Observe { in_system } => {
                let present = (books.room(self.station).in_line().len() + self.served.len()) as u64;
                require!(
                    books,
                    in_system == present,
                    Observer,
                    self.station,
                    "holds {present} frames, not {in_system}"
                );
            }
            event => report!(books, State, record.entity(), "is in a queue, which has no `{}`", event.name()),
        }
        self.watch_for_idling(books);
    }

    fn start(&mut self, books: &mut Books, record: &Record) {
        let station = record.entity();
        let Some((number, lasts)) = books.start(record) else { return };
        match self.release(number) {
            Some(Service { started: Some(_), .. }) => {
                report!(books, State, station, "is already serving frame {number}")
            }
            Some(_) => {}
            None => {
                require!(books, self.free_servers() > 0, Servers, station, "serves frame {number} with no server free")
            }
        }
        let (now, due) = (books.now, books.on_tick(books.now + lasts));
        self.occupy(books, number, Some(now), due);
    }

    fn end(&mut self, books: &mut Books, record: &Record) {
        let (station, now) = (record.entity(), books.now);
        let Some((number, _)) = books.held(record) else { return };
        let Some(Service { started: Some(_), due, .. }) = self.release(number) else {
            return report!(books, State, station, "is not serving frame {number}");
        };
        require!(books, now == due, FrameDuration, station, "ends frame {number} at {now}, not at {due}");
        if books.end(record, number, now) {
            self.occupy(books, number, None, now);
        }
    }

    fn occupy(&mut self, books: &mut Books, number: u64, started: Option<Time>, due: Time) {
        self.served.insert(number, Service { started, due, blame: books.blame });
        self.agenda.insert((due, number));
        books.set_alarm(due, Watch::Station(self.station));
    }

    fn release(&mut self, number: u64) -> Option<Service> {
        let service = self.served.remove(&number)?;
        self.agenda.remove(&(service.due, number));
        Some(service)
    }

    pub fn watch_for_idling(&mut self, books: &mut Books) {
        let idles = self.free_servers() > 0 && books.room(self.station).next().is_some();
        self.idle_since = idles.then_some(books.now);
        if idles {
            books.set_alarm(books.now, Watch::Station(self.station));
        }
    }

    pub fn overdue(&mut self, books: &mut Books) {
        if let (Some(since), Some(number)) = (self.idle_since.take(), books.room(self.station).next()) {
            report!(books, Servers, self.station, "leaves frame {number} waiting at {since}, with a server free");
        }
        while let Some(&(due, number)) = self.agenda.first().filter(|first| first.0 < books.now) {
            self.agenda.pop_first();
            let service = self.served[&number];
            books.blame = service.blame;
            match service.started {
                Some(_) => report!(books, FrameDuration, self.station, "does not end frame {number} at {due}"),
                None => report!(books, Servers, self.station, "does not go on with frame {number} at {due}"),
            }
        }
    }
}
