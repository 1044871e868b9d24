//! A bridge's keys for learning, and for the spanning tree.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::section::{Named, Section};
use crate::kernel::Duration;
use crate::methods::method;
use crate::model::bridge::{Bridge, Learning, SpanningTree, TreeTimers};
use crate::model::spec::Network;
use crate::model::suggest::quote;
use crate::model::{keys, units};
use crate::records::bpdu;
use crate::{Error, Result};

const LEARNING_KEYS: &[&str] = &["ageing", "table_size", "transit_delay"];
const TREE_KEYS: &[&str] = &["id_priority", "address", "costs", "port_priorities", "hello", "max_age", "forward_delay"];
const ADDRESS_BITS: u32 = 48;
/// No station's address starts so.
const FIRST_ADDRESS: u64 = 0x02_FF_FF_00_00_01;

/// `index` is the bridge's among all, in order of name.
pub fn resolve(index: usize, section: &Section, sides: &[&Network]) -> Result<Option<Learning>> {
    let start = section.optional("spanning_tree", |text| keys::choose(text, &["true", "settled", "false"]))?;
    let forwarding = section.optional("forwarding", |text| keys::choose(text, keys::FORWARDINGS))?;
    if start.is_some() && forwarding == Some("routes") {
        let error = Error::new("a bridge with a spanning tree learns, and follows no routes");
        return Err(section.error_at("forwarding", error.with_help("remove `forwarding` or `spanning_tree`")));
    }
    // These keys are let be when the tree or the learning is switched off outright, so that a sweep can do that.
    if !section.gives("spanning_tree") {
        refuse_idle_keys(section, TREE_KEYS, "has no spanning tree", "spanning_tree = true")?;
    }
    if start.is_none() && forwarding != Some("learning") {
        if forwarding.is_none() && !section.gives("spanning_tree") {
            refuse_idle_keys(section, LEARNING_KEYS, "does not learn", "forwarding = \"learning\"")?;
        }
        return Ok(None);
    }
    let transit_delay = |text: &str| match keys::choose(text, &["none", "unlimited"]) {
        Ok(_) => Ok(None),
        Err(_) => units::some_time(text).map(Some),
    };
    Ok(Some(Learning {
        ageing: section.optional("ageing", units::some_time)?.unwrap_or(Duration::from_secs(300)),
        table_size: section.optional_whole("table_size", 0..=u64::MAX)?,
        transit_delay: section.optional("transit_delay", transit_delay)?.unwrap_or(Some(Duration::from_secs(1))),
        tree: start.map(|start| tree(index, section, sides, start == "settled")).transpose()?,
    }))
}

fn refuse_idle_keys(section: &Section, keys: &[&str], lack: &str, remedy: &str) -> Result<()> {
    let Some(key) = keys.iter().find(|key| section.get(key).is_some()) else { return Ok(()) };
    let error = Error::new(format!("`{key}` does not apply to a bridge that {lack}"));
    Err(section.error_at(key, error.with_help(format!("add {remedy}, or remove `{key}`"))))
}

fn tree(index: usize, section: &Section, sides: &[&Network], starts_settled: bool) -> Result<SpanningTree> {
    let usual_costs = sides.iter().map(|network| usual_cost(network)).collect::<Result<Vec<_>>>();
    let usual_costs = usual_costs.map_err(|error| section.error_at("spanning_tree", error))?;
    let costs = per_port(section, "costs", sides.len(), 1..=200_000_000)?;
    let priorities = per_port(section, "port_priorities", sides.len(), 0..=255)?.unwrap_or(vec![128; sides.len()]);
    if sides.len() > 255 && priorities.iter().any(|priority| priority % 16 != 0) {
        let error = Error::new("beyond 255 ports, a port's number takes the low four bits of its priority");
        return Err(section.error_at("port_priorities", error.with_help("give multiples of 16")));
    }
    let address = section.optional("address", address)?.unwrap_or(FIRST_ADDRESS + index as u64);
    Ok(SpanningTree {
        starts_settled,
        id: section.optional_whole("id_priority", 0..=65535)?.unwrap_or(32768) << ADDRESS_BITS | address,
        port_ids: (1..).zip(priorities).map(|(number, priority)| (priority as u16) << 8 | number).collect(),
        costs: costs.unwrap_or(usual_costs),
        timers: timers(section)?,
    })
}

/// As IEEE 802.1D recommended in 1998. Refuses a network that cannot carry a BPDU.
fn usual_cost(network: &Network) -> Result<u32> {
    const BY_MEGABITS: [(f64, u32); 6] = [(4.0, 250), (10.0, 100), (16.0, 62), (100.0, 19), (1e3, 4), (1e4, 2)];
    let name = &network.name;
    let Some(rate) = network.rate else {
        return Err(
            Error::new(format!("BPDUs have a size, and the queue `{name}` has no `rate`")).with_help("give it one")
        );
    };
    if method::service_time(network).is_some() {
        let error = Error::new(format!(
            "the queue `{name}` draws a `service_time` for all that it serves, and a BPDU has none"
        ));
        return Err(error.with_help("give it a `rate` instead"));
    }
    let longest = bpdu::frame_bits(&network.profile, bpdu::LONGEST);
    if network.max_frame.is_some_and(|most| most < longest) {
        let error = Error::new(format!("a BPDU of {} B is over the `max_frame` of `{name}`", longest / 8));
        return Err(error.with_help("raise that"));
    }
    let megabits = rate.bits_per_second() / 1e6;
    let listed = BY_MEGABITS.iter().find(|(rate, _)| *rate == megabits);
    Ok(listed.map_or((1000.0 / megabits).clamp(1.0, 65535.0) as u32, |(_, cost)| *cost))
}

/// A key with one value for all ports, or one for each.
fn per_port(section: &Section, key: &str, ports: usize, range: RangeInclusive<u64>) -> Result<Option<Vec<u32>>> {
    let Some(field) = section.get(key) else { return Ok(None) };
    let items = if field.node.as_scalar().is_some() { vec![field; ports] } else { field.items() };
    if items.len() != ports {
        let error = Error::new(format!("the list has {} values, but the bridge has {ports} ports", items.len()));
        return Err(field.error(error.with_help("give one value for all, or one for each network in `between`")));
    }
    items.iter().map(|item| item.read(|text| Ok(Some(units::whole(text, range.clone())? as u32)))).collect()
}

fn address(text: &str) -> Result<u64> {
    let digits: String = text.trim().chars().filter(|letter| !matches!(letter, ':' | '-' | '.')).collect();
    let is_whole = digits.len() == 12 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    u64::from_str_radix(&digits, 16).ok().filter(|_| is_whole).ok_or_else(|| {
        Error::new(format!("{} is no hardware address", quote(text)))
            .with_help("write six pairs of hexadecimal digits, such as \"02:00:00:00:00:01\"")
    })
}

fn timers(section: &Section) -> Result<TreeTimers> {
    let timer = |key: &str, usual: u64, (least, most): (u64, u64)| {
        let read = |text: &str| match units::duration(text)? {
            time if time < Duration::from_secs(least) || time > Duration::from_secs(most) => {
                Err(Error::new(format!("{time} is out of the standard's range"))
                    .with_help(format!("give {least} s to {most} s")))
            }
            time if !time.as_ps().is_multiple_of(TreeTimers::UNIT.as_ps()) => {
                Err(Error::new(format!("a BPDU cannot carry {time}, as it counts in 1/256 s"))
                    .with_help("give whole seconds"))
            }
            time => Ok(time),
        };
        section.optional(key, read).map(|time| time.unwrap_or(Duration::from_secs(usual)))
    };
    let (hello, max_age, forward_delay) =
        (timer("hello", 2, (1, 10))?, timer("max_age", 20, (6, 40))?, timer("forward_delay", 15, (4, 30))?);
    let second = Duration::from_secs(1);
    let (least, most) = ((hello + second) * 2, (forward_delay - second) * 2);
    if !(least..=most).contains(&max_age) {
        let key = if section.gives("max_age") {
            "max_age"
        } else if max_age < least {
            "hello"
        } else {
            "forward_delay"
        };
        let error = Error::new(format!(
            "`max_age` is {max_age}, and must lie from 2 × (`hello` + 1 s) = {least} to 2 × (`forward_delay` − 1 s) = {most}"
        ));
        return Err(section.error_at(key, error.with_help("change the three together, such as to 1 s, 6 s and 4 s")));
    }
    Ok(TreeTimers { hello, max_age, forward_delay })
}

/// Two bridges with one address would take each other's BPDUs for their own.
pub fn check_addresses(sections: &Named, bridges: &[Bridge]) -> Result<()> {
    let mut owners = FxHashMap::default();
    for ((name, section), bridge) in sections.iter().zip(bridges) {
        let address = bridge.tree().map(|tree| tree.id % (1 << ADDRESS_BITS));
        if let Some(other) = address.and_then(|address| owners.insert(address, name)) {
            let error = Error::new(format!("the bridge `{other}` has the same address")).with_help("give each its own");
            return Err(section.error_at("address", error));
        }
    }
    Ok(())
}
