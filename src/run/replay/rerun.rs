//! Setting a log's run up again, from the log alone.

use std::collections::BTreeMap;

use crate::kernel::{Duration, Time};
use crate::methods::foreign;
use crate::methods::hosted::Hosted;
use crate::model::limits::FRAME_BITS;
use crate::model::recorded::spool::{Cursor, Entry, Spool};
use crate::model::recorded::{Row, Rows};
use crate::model::spec::{Network, Timing, Traffic};
use crate::model::{FrameClass, Reach, Topology};
use crate::records::{Event, Record};
use crate::trace::log::Reader;
use crate::{Error, Model, Result, Simulation};

/// The run that a log holds, at time zero, with neither statistics nor tracing. `model` is the
/// log's own, perhaps with another stop rule.
pub fn rerun(log: &Reader, mut model: Model) -> Result<Simulation> {
    has_its_code(&model).map_err(|error| error.about(log.path().display()))?;
    let spools = take_recorded_traffic(log, &mut model)?;
    let header = log.header();
    let builder = Simulation::builder(&model).replication(header.replication).mirrored(header.mirrored);
    let mut builder = builder.statistics(false).tracing(false);
    for (traffic, mut spool) in spools {
        builder = builder.rows(traffic, Box::new(Arrivals(spool.end_run()?)));
    }
    builder.build()
}

fn has_its_code(model: &Model) -> Result<()> {
    let is_lacking = |it: &&Network| it.profile.is_foreign || it.profile.own_stations && !Hosted::has_stations(it);
    let Some(network) = model.networks.iter().find(is_lacking) else { return Ok(()) };
    if network.profile.is_foreign {
        return Err(foreign::cannot_run(network));
    }
    let message = format!("network {} had stations of a program's own, whose code a log does not hold", network.name);
    Err(Error::new(message).with_help(
        "run that test or program again, or give its stations a `kind` and a `main`; `show`, `why`, `view` and `check` need no run",
    ))
}

/// A log's arrivals of one traffic, each stamped with its offset from the traffic's start.
#[derive(Clone)]
struct Arrivals(Cursor);

impl Rows for Arrivals {
    fn next_row(&mut self) -> Result<Option<Row>> {
        Ok(self.0.next_entry()?.map(|entry| entry.row(0)))
    }
}

/// Spools the arrivals of each traffic that came from a file, by traffic number. A compressed log
/// cannot be read from the middle, yet each snapshot of a run must read on from its own place.
fn take_recorded_traffic(log: &Reader, model: &mut Model) -> Result<BTreeMap<usize, Spool>> {
    let recorded = model.traffic.iter().enumerate().filter(|(_, traffic)| matches!(traffic.timing, Timing::File(_)));
    let mut spools: BTreeMap<_, _> = recorded.map(|(number, _)| (number, Spool::new())).collect();
    if spools.is_empty() {
        return Ok(spools);
    }
    if let Some(slice) = log.as_a_slice() {
        return Err(Error::new(format!("{slice}, and lacks recorded traffic that its run needs"))
            .with_help("use the whole log; `show`, `view` and `why` open the slice"));
    }
    if !log.path().is_file() {
        return Err(Error::new("a log with recorded traffic is read twice, so it cannot come through a pipe")
            .with_help("save it to a file first"));
    }
    let (topology, mut again) = (log.topology(), Reader::open(log.path())?);
    let mut reach = Reach::new(&model.networks, &model.bridges, &model.routes);
    let mut latest = Time::ZERO;
    // What is damaged is left out here, so that comparing the runs will come upon it and name it.
    for record in again.by_ref().map_while(Result::ok) {
        let in_order = record.time() >= latest;
        latest = latest.max(record.time());
        if let Some(Event::Arrive { traffic, bits, service, priority, to, .. }) = row_of(&record, topology)
            && let Some(spool) = spools.get_mut(&(traffic as usize))
            && in_order
            && could_arrive(&record, topology, &mut reach)
        {
            let stamp = offset(&model.traffic[traffic as usize], record.time()).as_ps() as i128;
            let (from, to, priority) = (Some(record.entity()), Some(to), Some(priority));
            spool.push(&Entry { stamp, bits, service, from, to, priority })?;
        }
    }
    // A run that was stopped short had rows to come, which the log lacks. It must not count as
    // drained before the log's last record, nor be trusted after it.
    if again.footer().is_none_or(|footer| !footer.finished || Some(footer.records) == model.run.events) {
        model.run.duration = Some(latest.since_start().min(model.run.duration.unwrap_or(latest.since_start())));
    }
    Ok(spools)
}

fn offset(traffic: &Traffic, arrival: Time) -> Duration {
    // A tick may have moved the last arrivals to the traffic's stop or past it.
    let last = traffic.stop.map(|stop| stop - traffic.start - Duration::from_ps(1));
    (arrival - traffic.start).min(last.unwrap_or(arrival - traffic.start))
}

/// What a traffic's source made, as an arrival. With `reply` that is a request, since copies and replies arrive too.
fn row_of(record: &Record, topology: &Topology) -> Option<Event> {
    match *record.event() {
        arrival @ Event::Arrive { traffic, .. } if topology.model().traffic[traffic as usize].replies.is_none() => {
            Some(arrival)
        }
        Event::Request { traffic, bits, priority, to, .. } => {
            Some(Event::Arrive { traffic, bits, service: Duration::ZERO, priority, to, broadcast: false, bytes: None })
        }
        _ => None,
    }
}

/// Whether a traffic file could have held this arrival.
fn could_arrive(record: &Record, topology: &Topology, reach: &mut Reach) -> bool {
    let Some(Event::Arrive { traffic, bits, priority, to, broadcast, .. }) = row_of(record, topology) else {
        return false;
    };
    let from = record.entity();
    let class = FrameClass { priority, sized: bits > 0 };
    topology.model().traffic[traffic as usize].senders.binary_search(&from).is_ok()
        && bits <= FRAME_BITS
        && topology.bridge_of(to).is_none()
        && (to != from || broadcast || topology.network(from).profile.has_servers())
        && reach.check_way(topology.network_of(from), topology.network_of(to), class).is_ok()
}
