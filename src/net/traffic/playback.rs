//! Recorded or listed traffic, played to its senders.

use std::sync::Arc;

use super::outlet::{NewFrame, Outlet};
use crate::kernel::{Duration, Time};
use crate::model::recorded::{Row, Rows};
use crate::model::spec::{ListedFrame, Traffic};
use crate::net::actor::{Actor, Inspect, View};
use crate::net::message::{Context, Message, Sink};

/// A traffic's `sends`, and how many of them have been read.
#[derive(Clone)]
pub(crate) struct ListedRows(pub Arc<[ListedFrame]>, pub usize);

impl Rows for ListedRows {
    fn next_row(&mut self) -> crate::Result<Option<Row>> {
        let Some(&ListedFrame { at, from, to, bits, service, priority }) = self.0.get(self.1) else { return Ok(None) };
        self.1 += 1;
        Ok(Some(Row { offset: at, bits, service, from: Some(from), to: Some(to), priority }))
    }
}

#[derive(Clone)]
pub(crate) struct Playback {
    rows: Box<dyn Rows>,
    /// In order of station, each with the frames that it may still send.
    senders: Vec<(Outlet, u64)>,
    active: usize,
    /// Who gets the next row that names no sender.
    turn: usize,
    /// The row whose timer is set, and its sender.
    next: Option<(Row, usize)>,
    start: Time,
    stop: Option<Time>,
    tick: Option<Duration>,
    played: u64,
}

impl Playback {
    pub(crate) fn new(traffic: &Traffic, rows: Box<dyn Rows>, outlets: Vec<Outlet>, tick: Option<Duration>) -> Self {
        let count = traffic.count.unwrap_or(u64::MAX);
        let active = if count == 0 { 0 } else { outlets.len() };
        let senders = outlets.into_iter().map(|outlet| (outlet, count)).collect();
        Self { rows, senders, active, turn: 0, next: None, start: traffic.start, stop: traffic.stop, tick, played: 0 }
    }

    fn plan_next(&mut self, cx: &mut Context<impl Sink>) -> Result<(), String> {
        while self.active > 0 {
            let Some(row) = self.rows.next_row().map_err(|error| error.to_string())? else { break };
            let due = self.start + row.offset;
            if self.stop.is_some_and(|stop| due >= stop) {
                break;
            }
            let sender = self.sender_of(&row)?;
            let (outlet, left) = &self.senders[sender];
            if *left > 0 {
                outlet.wake_at(due.on_tick(self.tick), 0, cx);
                self.next = Some((row, sender));
                break;
            }
        }
        Ok(())
    }

    fn sender_of(&mut self, row: &Row) -> Result<usize, String> {
        let Some(from) = row.from else {
            let next = (self.turn + 1) % self.senders.len();
            return Ok(std::mem::replace(&mut self.turn, next));
        };
        let found = self.senders.binary_search_by_key(&from, |(outlet, _)| outlet.station());
        found.map_err(|_| "a recorded frame comes from a station that is not one of its senders".to_owned())
    }
}

impl Actor for Playback {
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        if !matches!((&message, &self.next), (Message::Start, None) | (Message::Timer(_), Some(_))) {
            return cx.unexpected(message, "a source");
        }
        if let Some((Row { bits, service, to, priority, .. }, sender)) = self.next.take() {
            let (outlet, left) = &mut self.senders[sender];
            outlet.send(NewFrame { bits, service, to, priority, ..NewFrame::default() }, cx);
            *left -= 1;
            self.active -= usize::from(*left == 0);
            self.played += 1;
        }
        if let Err(why) = self.plan_next(cx) {
            cx.fail(why);
        }
    }
}

impl Inspect for Playback {
    fn state(&self, _: &View) -> Vec<String> {
        vec![format!("recorded frames played: {}", self.played)]
    }

    fn meaning(&self, _: &Message, _: &crate::model::Topology) -> String {
        "its next frame is due".to_owned()
    }
}
