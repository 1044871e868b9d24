//! The keys of each section, a network's being those of every kind, and what to say of any other key.

use super::keys::{self, Key};
use super::resolve::section::Section;
use super::suggest::{self, quote};
use super::tree::Node;
use crate::methods::kinds::{self, Listed};
use crate::{Error, Result};

/// The sections in which a stray key is looked for, in that order.
pub const KEYED_SECTIONS: [&str; 5] = ["run", "network", "traffic", "bridge", "fault"];

/// The keys of a top-level section.
pub fn of_section(section: &str) -> Option<&'static [Key]> {
    Some(match section {
        "run" => keys::RUN,
        "network" => kinds::keys(),
        "bridge" => keys::BRIDGE,
        "route" => keys::ROUTE,
        "traffic" => keys::TRAFFIC,
        "fault" => keys::FAULT,
        "require" => keys::REQUIRE,
        "explore" => keys::EXPLORE,
        _ => return None,
    })
}

/// A section that has these keys.
pub fn section<'a>(path: String, node: &'a Node, keys: &'static [Key]) -> Result<Section<'a>> {
    Section::new(path, node, keys, |name| unknown_key(name, keys))
}

/// The section of a network of this kind.
pub fn network_section<'a>(path: String, node: &'a Node, listed: &'static Listed) -> Result<Section<'a>> {
    Section::new(path, node, &listed.keys, |name| {
        let others = kinds::all().iter().filter(|other| other.key(name).is_some());
        match &others.map(|other| other.kind.name).collect::<Vec<_>>()[..] {
            [] => unknown_key(name, &listed.keys),
            others => Error::new(format!("`{name}` does not apply to a network of kind `{}`", listed.kind.name))
                .with_help(format!("remove it; it is for {}", suggest::alternatives(others))),
        }
    })
}

/// The key of this name, or an error that suggests one.
pub fn find(name: &str, keys: &'static [Key]) -> Result<&'static Key> {
    keys.iter().find(|key| key.name == name).ok_or_else(|| unknown_key(name, keys))
}

fn unknown_key(name: &str, keys: &[Key]) -> Error {
    let known = || keys.iter().map(|key| key.name);
    let meant = OTHER_WORDS.iter().find(|(words, key)| words.contains(&name) && known().any(|known| known == *key));
    let help = match (meant, home_of(name)) {
        (Some((_, key)), _) => format!("did you mean `{key}`?"),
        (None, Some(home)) => format!("it belongs under {home}"),
        (None, None) => suggest::hint(name, known()),
    };
    Error::new(format!("unknown key {}", quote(name))).with_help(help)
}

/// The error for a top-level key that is none of [`keys::TOP_LEVEL`].
pub fn unknown_section(name: &str) -> Error {
    let help = match home_of(name) {
        Some(home) => format!("it belongs under {home}"),
        None => suggest::hint(name, keys::TOP_LEVEL.iter().copied()),
    };
    Error::new(format!("unknown key {}", quote(name))).with_help(help)
}

fn home_of(name: &str) -> Option<String> {
    let has_it = |section: &&str| of_section(section).is_some_and(|keys| keys.iter().any(|key| key.name == name));
    let section = KEYED_SECTIONS.into_iter().find(has_it)?;
    Some(if section == "run" { "[run]".to_owned() } else { format!("[{section}.NAME]") })
}

/// Words that people reach for, and the keys that they mean.
const OTHER_WORDS: &[(&[&str], &str)] = &[
    (&["type", "protocol", "mac"], "kind"),
    (&["bandwidth", "speed", "bitrate", "bit_rate", "datarate", "data_rate"], "rate"),
    (&["nodes", "hosts", "n"], "stations"),
    (&["distance"], "length"),
    (&["propagation_delay", "tau"], "end_to_end"),
    (&["queue", "queue_size", "queue_length"], "buffer"),
    (&["mtu"], "max_frame"),
    (&["time", "until", "stop", "length"], "duration"),
    (&["packets"], "frames"),
    (&["runs"], "replications"),
    (&["source", "src", "sender", "senders", "network"], "from"),
    (&["destination", "dest", "dst", "receiver"], "to"),
    (&["rate", "lambda", "arrival_rate"], "per_second"),
    (&["utilization", "utilisation", "rho"], "load"),
    (&["interval", "interarrival", "period"], "gap"),
    (&["length", "bytes", "frame_size", "packet_size"], "size"),
    (&["trace", "path", "pcap"], "file"),
    (&["frames", "packets"], "count"),
    (&["networks", "connects", "from", "to"], "between"),
    (&["latency"], "delay"),
    (&["aging", "aging_time", "ageing_time"], "ageing"),
    (&["stp", "tree"], "spanning_tree"),
    (&["mac"], "address"),
    (&["cost"], "costs"),
    (&["ber", "error_rate"], "bit_error_rate"),
    (&["station", "stations", "network", "bridge", "on"], "target"),
    (&["start", "from", "time", "when"], "at"),
    (&["stop", "end", "to"], "until"),
    (&["for", "duration", "length"], "lasting"),
];

/// The key, as `--set` spells it, that a word such as `frames` or `max-frame` names, and a value for it.
#[cfg(feature = "cli")]
pub fn key_meant(word: &str) -> Option<(String, &'static str)> {
    let (path, name) = word.rsplit_once('.').map_or((None, word), |(path, name)| (Some(path), name));
    let name = name.to_lowercase().replace('-', "_");
    let sections = KEYED_SECTIONS.into_iter();
    let mut sections = sections.filter(|section| path.is_none_or(|path| path.split('.').next() == Some(section)));
    sections.find_map(|section| {
        let key = of_section(section)?.iter().find(|key| key.name == name)?;
        let whole_section = if section == "run" { section.to_owned() } else { format!("{section}.*") };
        let path = path.filter(|path| *path != section).unwrap_or(&whole_section);
        Some((format!("{path}.{name}"), key.example.trim_matches('"')))
    })
}
