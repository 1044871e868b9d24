//! The `[traffic.NAME]` sections.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::reach::{FrameClass, Reach};
use super::section::{Field, Named, Section};
use super::stations::{self, network_of};
use super::{columns, replies, sends};
use crate::kernel::{Duration, Time};
use crate::methods::method;
use crate::model::ids::{NetworkId, StationId};
use crate::model::spec::{Arrivals, Batch, Destination, Network, Oversize, Spells, Timing, Traffic, Work};
use crate::model::suggest::{self, quote};
use crate::model::units::frequency::{check_frequency, per_second};
use crate::model::units::{self, Call, Dimension};
use crate::model::{Distribution, keys, limits};
use crate::{Error, Result};

const PS_PER_SECOND: f64 = 1e12;

pub fn all(sections: &Named, reach: &mut Reach, folder: &Path) -> Result<Vec<Traffic>> {
    let mut sources = 0;
    let each = |(name, section): &(&str, Section)| {
        let traffic = resolve(name, section, reach, folder)?;
        sources += traffic.senders.len();
        if sources > limits::SOURCES {
            let error = Error::new(format!("the traffic is over the limit of {} senders in all", limits::SOURCES));
            return Err(section.error_at("from", error));
        }
        Ok(traffic)
    };
    sections.iter().map(each).collect()
}

fn resolve(name: &str, section: &Section, reach: &mut Reach, folder: &Path) -> Result<Traffic> {
    let networks = reach.networks;
    if !keys::TIMINGS.iter().any(|key| section.get(key).is_some()) {
        let help = format!("add one of {}, such as load = 0.5", suggest::alternatives(keys::TIMINGS));
        return Err(section.error(Error::new("nothing says when frames arrive").with_help(help)));
    }
    let priority = section.whole("priority", 0..=255)? as u8;
    let list = |field| sends::all(field, section.path(), priority, section.get("reply").is_some(), reach);
    let listed = section.get("sends").map(list).transpose()?;
    let from = match (section.get("from"), networks) {
        _ if let Some(frames) = &listed => {
            stations::disjoint(frames.iter().map(|it| it.from.0..it.from.0 + 1).collect())
        }
        (None, [only]) => vec![stations::ordinary(only)],
        _ => group(section.need("from")?, networks)?,
    };
    let key = if listed.is_some() { "sends" } else { "from" };
    let from = stations::able_to_send(networks, from).map_err(|error| section.error_at(key, error))?;
    let start = Time::ZERO + section.read("start", units::duration)?;
    let mut traffic = Traffic {
        name: name.to_owned(),
        senders: from.iter().cloned().flatten().map(StationId).collect(),
        destinations: section.get("to").map_or(Ok(Vec::new()), |field| destinations(field, networks))?,
        broadcast: section.flag("broadcast")?,
        timing: Timing::Saturated,
        batch: section.optional("batch", batch)?.flatten(),
        work: work(section, networks)?,
        priority,
        start,
        stop: section.optional("stop", |text| stop(text, start))?,
        count: section.optional_whole("count", 1..=u64::MAX)?,
        table: columns::table_keys(section)?,
        replies: replies::replies(section)?,
    };
    if let Some(frames) = listed {
        let has_cable = |station| !networks[network_of(networks, station).index()].profile.has_servers();
        traffic.broadcast = frames.iter().any(|frame| frame.to == frame.from && has_cable(frame.from));
        return Ok(Traffic { timing: Timing::Listed(frames.into()), ..traffic });
    }
    let homes = networks_among(networks, &from);
    if traffic.broadcast {
        check_broadcast(section, &traffic, &homes, networks)?;
    }
    check_ways(section, &traffic, &homes, reach)?;
    traffic.timing = timing(section, &traffic, networks, folder)?;
    if !traffic.is_counted() {
        homes.iter().try_for_each(|home| check_time_advances(section, &traffic, &networks[home.index()]))?;
    }
    Ok(traffic)
}

fn check_broadcast(section: &Section, traffic: &Traffic, homes: &[NetworkId], networks: &[Network]) -> Result<()> {
    if traffic.work.is_some() && !traffic.destinations.is_empty() {
        let error = Error::new("a broadcast is for every other station of its sender's network");
        return Err(section.error_at("to", error.with_help("remove `to` or `broadcast`")));
    }
    let Some(lone) = homes.iter().map(|home| &networks[home.index()]).find(|network| !network.carries_broadcasts())
    else {
        return Ok(());
    };
    let error = Error::new(format!(
        "`{}` has no other station to hear a broadcast, and no learning bridge passes one on",
        lone.name
    ));
    Err(section.error_at(
        "broadcast",
        error.with_help("broadcast on a cable with two stations or more, or give a bridge forwarding = \"learning\""),
    ))
}

fn group(field: Field, networks: &[Network]) -> Result<Vec<Range<u32>>> {
    let ranges: Vec<_> =
        field.items().iter().map(|item| item.read(|text| stations::named(networks, text))).collect::<Result<_>>()?;
    if ranges.is_empty() {
        return Err(field.error(Error::new("the list names no station")));
    }
    Ok(stations::disjoint(ranges))
}

fn destinations(field: Field, networks: &[Network]) -> Result<Vec<Destination>> {
    if field.node.as_table().is_none() {
        return Ok(vec![Destination { weight: 1.0, stations: group(field, networks)? }]);
    }
    let mut groups = Vec::new();
    weights(field, "", networks, &mut groups)?;
    groups.retain(|group| group.weight > 0.0);
    let total: f64 = groups.iter().map(|group| group.weight).sum();
    if !total.is_normal() {
        return Err(field.error(Error::new("the weights must add up to a number above zero")));
    }
    // A table has no order, so the same weights give the same run however they were written.
    groups.sort_by_key(|group| (group.stations[0].start, group.stations[0].end));
    Ok(groups)
}

/// TOML reads `{ lan.3 = 1 }` as a table within a table, so the names are put together again.
fn weights(field: Field, prefix: &str, networks: &[Network], groups: &mut Vec<Destination>) -> Result<()> {
    for (name, node) in field.node.as_table().into_iter().flatten() {
        let (name, entry) = (format!("{prefix}{name}"), field.within(node));
        if node.as_table().is_some() {
            weights(entry, &format!("{name}."), networks, groups)?;
        } else {
            let named = stations::named(networks, &name).map_err(|error| node.origin.blame_key(entry.error(error)))?;
            groups.push(Destination { weight: entry.read(units::fraction)?, stations: vec![named] });
        }
    }
    Ok(())
}

fn work(section: &Section, networks: &[Network]) -> Result<Option<Work>> {
    if ["file", "application", "sends"].iter().any(|key| section.get(key).is_some()) {
        return Ok(None);
    }
    match section.optional("service_time", |text| units::distribution(text, Dimension::Time))? {
        Some(times) => Ok(Some(Work::ServiceTime(times))),
        None if section.get("size").is_none() && networks.iter().any(|it| method::service_time(it).is_some()) => {
            no_work(section, networks).map(Some)
        }
        None => section.read("size", |text| units::distribution(text, Dimension::Size)).map(Work::Size).map(Some),
    }
}

/// Frames need bring no work of their own where every queue has its own `service_time`.
fn no_work(section: &Section, networks: &[Network]) -> Result<Work> {
    let Some(queue) = networks.iter().find(|it| it.profile.has_servers() && method::service_time(it).is_none()) else {
        return Ok(Work::ServiceTime(Distribution::Constant(0)));
    };
    let error = Error::new(format!("`size` is missing, and the queue `{}` has no `service_time`", queue.name));
    Err(section
        .error(error.with_help("give that queue a `service_time`, or this traffic a `size` or a `service_time`")))
}

fn stop(text: &str, start: Time) -> Result<Time> {
    let stop = Time::ZERO + units::duration(text)?;
    if stop <= start {
        return Err(Error::new(format!("{stop} is not after the `start` of {start}, so no frame would arrive")));
    }
    Ok(stop)
}

/// `None` for frames that always come singly.
fn batch(text: &str) -> Result<Option<Batch>> {
    let constant = |text| {
        let frames = units::whole(text, 1..=limits::BATCH)?;
        Ok((frames > 1).then_some(Batch::Uniform { low: frames, high: frames }))
    };
    if !text.trim_start().starts_with(char::is_alphabetic) {
        return constant(text);
    }
    let call = Call::parse(text, keys::BATCHES)?;
    match call.name() {
        "constant" => constant(call.arguments[0]),
        "uniform" => {
            let low = units::whole(call.arguments[0], 1..=limits::BATCH)?;
            Ok(Some(Batch::Uniform { low, high: units::whole(call.arguments[1], low..=limits::BATCH)? }))
        }
        _ => match units::number(call.arguments[0])? {
            mean if (1.0..=limits::BATCH as f64).contains(&mean) => Ok(Some(Batch::Geometric { mean })),
            _ => Err(Error::new(format!("a batch's mean must be from 1 to {} frames", limits::BATCH))),
        },
    }
}

fn application(name: &str) -> Result<String> {
    match name.trim() {
        "" => Err(Error::new("the application has no name").with_help("give the name that your program registers")),
        name => Ok(name.to_owned()),
    }
}

fn timing(section: &Section, traffic: &Traffic, networks: &[Network], folder: &Path) -> Result<Timing> {
    if let Some(path) = section.optional("file", |text| file(text, folder))? {
        return Ok(Timing::File(path));
    }
    if let Some(name) = section.optional("application", application)? {
        return Ok(Timing::Application(name));
    }
    if let Some(gaps) = section.optional("gap", |text| units::distribution(text, Dimension::Time))? {
        return Ok(Timing::Gap(gaps));
    }
    if section.flag("saturated")? {
        return Ok(Timing::Saturated);
    }
    let per_second = match section.optional("per_second", per_second)? {
        Some(each) => vec![each; traffic.senders.len()],
        None => section.read("load", |text| rates_for_load(units::fraction(text)?, traffic, networks))?,
    };
    let each = per_second.iter().map(|frames| frames / traffic.batch.map_or(1.0, Batch::mean));
    let rates = [each.clone().fold(f64::INFINITY, f64::min), each.fold(0.0, f64::max)];
    Ok(Timing::Rate { arrivals: section.read("arrivals", |text| arrivals(text, rates))?, per_second })
}

fn file(text: &str, folder: &Path) -> Result<PathBuf> {
    if text.trim().is_empty() {
        return Err(Error::new("the path is empty"));
    }
    // A model written on Windows runs anywhere.
    Ok(if cfg!(windows) { folder.join(text) } else { folder.join(text.replace('\\', "/")) })
}

/// Each sender's frames a second, such that those on one network together offer it `load`.
fn rates_for_load(load: f64, traffic: &Traffic, networks: &[Network]) -> Result<Vec<f64>> {
    if load == 0.0 {
        return Err(Error::new("the load is zero, so nothing would ever arrive").with_help("give a load above zero"));
    }
    let mut rates = Vec::with_capacity(traffic.senders.len());
    while let rest @ [first, ..] = &traffic.senders[rates.len()..] {
        let network = &networks[network_of(networks, *first).index()];
        let senders = rest.partition_point(|sender| sender.0 < stations::ordinary(network).end);
        let servers = network.profile.servers();
        let (supply, demand) = match (method::work_of(traffic, network), network.rate) {
            (Some(Work::Size(sizes)), Some(rate)) => (rate.bits_per_second(), sizes.mean()),
            (Some(Work::ServiceTime(times)), _) => (PS_PER_SECOND, times.mean()),
            _ => unreachable!("frames with a size were refused on a network with no rate"),
        };
        let each = check_frequency(load * f64::from(servers) * supply / demand / senders as f64)?;
        rates.resize(rates.len() + senders, each);
    }
    Ok(rates)
}

/// It is given the fewest and the most arrivals a second at any sender.
fn arrivals(text: &str, [quietest, busiest]: [f64; 2]) -> Result<Arrivals> {
    let call = Call::parse(text, keys::ARRIVALS)?;
    Ok(match call.name() {
        "poisson" => Arrivals::Poisson,
        "constant" => Arrivals::Constant,
        "pareto" => Arrivals::Pareto { shape: units::pareto_shape(call.arguments[0])? },
        "on-off" => Arrivals::OnOff(spells(&call.arguments, quietest, busiest)?),
        _ => match units::duration(call.arguments[0])? {
            Duration::ZERO => return Err(Error::new("the slot must be above zero")),
            // The margin is for a load that means exactly one arrival a slot.
            slot if busiest * slot.as_secs_f64() <= 1.0 + 1e-12 => Arrivals::Bernoulli { slot },
            slot => {
                let needed = (busiest * slot.as_secs_f64()) as f32;
                return Err(Error::new(format!(
                    "{} allows one arrival a slot, but this traffic needs {needed}",
                    quote(text)
                ))
                .with_help("shorten the slot, or offer less"));
            }
        },
    })
}

fn spells(arguments: &[&str], quietest: f64, busiest: f64) -> Result<Spells> {
    let mean = |text| units::mean(text, Dimension::Time);
    let spells =
        Spells { on: mean(arguments[0])?, off: mean(arguments[1])?, shape: units::pareto_shape(arguments[2])? };
    check_frequency(busiest / spells.share_on()).map_err(|error| error.with_help("lengthen ON, or offer less"))?;
    // With a shape near 1, most spells are far shorter than their mean.
    if spells.arrivals_in_one(quietest) * (1.0 - spells.shape.recip()) * limits::SPELLS_PER_ARRIVAL < 1.0 {
        let most = limits::SPELLS_PER_ARRIVAL;
        return Err(Error::new(format!("a sender could be on and off over {most} times from one arrival to the next"))
            .with_help("lengthen the spells, raise the shape, or offer more"));
    }
    Ok(spells)
}

fn networks_among<'a>(networks: &[Network], ranges: impl IntoIterator<Item = &'a Range<u32>>) -> Vec<NetworkId> {
    let mut ids: Vec<_> = ranges.into_iter().map(|range| network_of(networks, StationId(range.start))).collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// Every sender must have a destination, and every network on the way must be able to carry its frames.
fn check_ways(section: &Section, traffic: &Traffic, homes: &[NetworkId], reach: &mut Reach) -> Result<()> {
    let blame_to = |error| section.error_at("to", error);
    // A file's rows may name their own senders and destinations, so they are checked one by one.
    if traffic.work.is_some() {
        traffic
            .senders
            .iter()
            .try_for_each(|sender| reach.check_choice(*sender, &traffic.destinations))
            .map_err(blame_to)?;
    }
    let targets = networks_among(reach.networks, traffic.destinations.iter().flat_map(|group| &group.stations));
    if let Some(first) = targets.first() {
        homes.iter().try_for_each(|home| reach.check_joined(*home, *first)).map_err(blame_to)?;
        targets.iter().try_for_each(|target| reach.check_joined(homes[0], *target)).map_err(blame_to)?;
    }
    homes.iter().chain(&targets).try_for_each(|id| check_sizes(section, traffic, &reach.networks[id.index()]))?;
    if traffic.replies.is_some() && !targets.is_empty() {
        check_class(section, traffic, true, &targets, homes, reach)?;
    }
    let mut check = |sized| check_class(section, traffic, sized, homes, &targets, reach);
    match traffic.work {
        Some(Work::Size(_)) => check(true),
        Some(Work::ServiceTime(_)) => check(false),
        // A file may give either.
        None => check(true).or_else(|error| check(false).map_err(|_| error)),
    }
}

/// A method's own limit cuts up the rare long frame of a law with no ceiling. A size that is plainly too long is a mistake.
fn check_sizes(section: &Section, traffic: &Traffic, network: &Network) -> Result<()> {
    let Some((most, why)) = network.max_frame.zip(network.implied_max_frame) else { return Ok(()) };
    let size = if let Some(Work::Size(size)) = &traffic.work { Some(size) } else { None };
    for (key, law) in [("size", size), ("reply", traffic.replies.as_ref().map(|replies| &replies.size))] {
        if let Some(bits) = law.and_then(|law| law.greatest()).filter(|bits| *bits > (most - network.overhead).into()) {
            let help =
                format!("give `{}` a `max_frame` of {} B or less, to cut such frames up", network.name, most / 8);
            let error = Error::new(format!("a frame of {bits} bits is too long for `{}`: {why}", network.name));
            return Err(section.error_at(key, error.with_help(help)));
        }
    }
    Ok(())
}

fn check_class(
    section: &Section,
    traffic: &Traffic,
    sized: bool,
    homes: &[NetworkId],
    targets: &[NetworkId],
    reach: &mut Reach,
) -> Result<()> {
    for (key, priority) in [(if sized { "size" } else { "service_time" }, 0), ("priority", traffic.priority)] {
        let class = FrameClass { priority, sized };
        if reach.goes_anywhere(class) {
            continue;
        }
        for home in homes {
            let targets = if targets.is_empty() { std::slice::from_ref(home) } else { targets };
            let checked = targets.iter().try_for_each(|target| reach.check_way(*home, *target, class));
            checked.map_err(|error| section.error_at(key, error))?;
        }
    }
    Ok(())
}

/// Refuses an endless source whose frames would all come at one instant.
fn check_time_advances(section: &Section, traffic: &Traffic, home: &Network) -> Result<()> {
    let always_oversize = |least: u128| {
        home.oversize == Oversize::Drop && home.max_frame.is_some_and(|most| least > u128::from(most - home.overhead))
    };
    let name = &home.name;
    let (key, cause) = match (&traffic.timing, method::work_of(traffic, home)) {
        (Timing::Gap(gaps), _) if gaps.mean() == 0.0 => ("gap", "every gap is zero".to_owned()),
        (Timing::Saturated, Some(Work::ServiceTime(times))) if times.mean() == 0.0 => {
            ("service_time", "every frame of this saturated traffic takes no time".to_owned())
        }
        (Timing::Saturated, Some(Work::Size(sizes))) if always_oversize(sizes.least()) => {
            ("size", format!("`{name}` drops every frame of this saturated traffic as oversize"))
        }
        (Timing::Saturated, _) if let Some(cause) = method::of(home).drops_at_once(home) => ("saturated", cause),
        _ => return Ok(()),
    };
    let error = Error::new(format!("{cause}, so time could not advance"));
    Err(section.error_at(key, error.with_help("change that, or end the traffic with a `count`")))
}
