//! A traffic's `sends`: its frames, written out one by one.

use super::reach::{FrameClass, Reach};
use super::section::{Field, Section};
use super::stations::{self, network_of};
use crate::kernel::Duration;
use crate::model::ids::StationId;
use crate::model::spec::{ListedFrame, Network};
use crate::model::suggest::quote;
use crate::model::{catalog, keys, units};
use crate::{Error, Result};

/// In order of time, and within an instant as they are written. `priority` is the traffic's.
pub fn all(field: Field, path: &str, priority: u8, has_replies: bool, reach: &mut Reach) -> Result<Vec<ListedFrame>> {
    let mut frames = Vec::new();
    for (index, item) in field.items().iter().enumerate() {
        item.table()?;
        let section = catalog::section(format!("{path}.sends.{index}"), item.node, keys::SEND)?;
        let frame = frame(&section, reach.networks)?;
        if has_replies && (frame.bits == 0 || section.flag("broadcast")?) {
            return Err(section.error(Error::new("a `reply` answers a frame that has a `size` and one destination")));
        }
        let [from, to] = [frame.from, frame.to].map(|station| network_of(reach.networks, station));
        let class = FrameClass { priority: frame.priority.unwrap_or(priority), sized: frame.bits > 0 };
        let back = if has_replies { reach.check_way(to, from, class) } else { Ok(()) };
        reach.check_way(from, to, class).and(back).map_err(|error| section.error(error))?;
        frames.push(frame);
    }
    if frames.is_empty() {
        return Err(field.error(Error::new("the list has no frame").with_help("add one, or remove this traffic")));
    }
    frames.sort_by_key(|frame| frame.at);
    Ok(frames)
}

fn frame(section: &Section, networks: &[Network]) -> Result<ListedFrame> {
    let from = section.read("from", |name| station(networks, name))?;
    let service = section.optional("service_time", units::duration)?;
    Ok(ListedFrame {
        at: section.read("at", units::duration)?,
        from,
        to: destination(section, from, networks)?,
        bits: if service.is_some() { 0 } else { section.read("size", size)? },
        service: service.unwrap_or(Duration::ZERO),
        priority: section.optional_whole("priority", 0..=255)?.map(|priority| priority as u8),
    })
}

fn size(text: &str) -> Result<u64> {
    Some(units::bits(text)?).filter(|bits| *bits > 0).ok_or_else(|| Error::new("a size of zero is no frame"))
}

fn station(networks: &[Network], name: &str) -> Result<StationId> {
    match stations::named(networks, name)? {
        one if one.len() == 1 => Ok(StationId(one.start)),
        several => Err(Error::new(format!("{} is {} stations", quote(name), several.len()))
            .with_help(format!("name one, such as \"{}\"", stations::name_of(networks, StationId(several.start))))),
    }
}

fn destination(section: &Section, from: StationId, networks: &[Network]) -> Result<StationId> {
    let home = &networks[network_of(networks, from).index()];
    let refuse = |key, fault: &str| Err(section.error_at(key, Error::new(fault)));
    match (section.flag("broadcast")?, section.get("to")) {
        (true, Some(_)) => refuse("to", "a broadcast is for every other station, so it has no `to`"),
        (true, None) if !home.carries_broadcasts() => refuse("broadcast", "there is no other station to hear it"),
        (true, None) => Ok(from),
        (false, None) if home.profile.has_servers() => Ok(from),
        (false, _) => match section.read("to", |name| station(networks, name))? {
            to if to == from && !home.profile.has_servers() => refuse("to", "this is the frame's own sender"),
            to => Ok(to),
        },
    }
}
