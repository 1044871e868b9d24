//! Every key of a model file. Checking, defaults, suggestions and the schema all read this table.

use super::suggest::{self, quote};
use crate::{Error, Result};

/// A set of network kinds, one bit for each of [`KINDS`].
pub type Kinds = u8;
pub const KINDS: &[&str] = &["queue", "token-ring", "ieee802.5", "ring-bus", "csma-cd"];
pub const QUEUE: Kinds = 1;
pub const TOKEN_RING: Kinds = 2;
pub const IEEE_802_5: Kinds = 4;
pub const RING_BUS: Kinds = 8;
pub const CSMA_CD: Kinds = 16;
const LAN: Kinds = TOKEN_RING | IEEE_802_5 | RING_BUS | CSMA_CD;
pub const ANY: Kinds = QUEUE | LAN;

pub const METHODS: &[&str] =
    &["batch-means", "overlapping-batch-means", "spaced-samples", "regenerative", "spectral", "replications"];
pub const DISCIPLINES: &[&str] = &["priority", "fifo", "lifo"];
pub const OVERSIZES: &[&str] = &["fragment", "drop"];
pub const RELEASES: &[&str] = &["early", "header", "frame"];
pub const SERVICES: &[&str] = &["exhaustive", "gated", "limited(K)", "timed(TIME)"];
pub const ARRIVALS: &[&str] = &["poisson", "constant", "pareto(SHAPE)", "bernoulli(SLOT)"];
pub const BATCHES: &[&str] = &["geometric(MEAN)", "uniform(LOW, HIGH)"];

pub const TOP_LEVEL: &[&str] = &["name", "run", "network", "bridge", "route", "traffic", "sweep"];
pub const STOPS: &[&str] = &["frames", "frames_per_station", "duration", "events"];
pub const TIMINGS: &[&str] = &["load", "per_second", "gap", "saturated", "file"];
pub const COLUMNS: &[&str] = &["time", "gap", "size", "service_time", "from", "to", "priority", "date"];
pub const UNITS: &[&str] = &["time", "size"];

/// The shape of a key's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Whole,
    /// A plain number, or text such as a percentage.
    Number,
    Flag,
    Text,
    Choice(&'static [&'static str]),
    /// A list, or one item alone.
    List,
    /// A list, or a table of weights.
    Weights,
    /// A table with some of these keys.
    Table(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub form: Form,
    /// As TOML.
    pub example: &'static str,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the schema shows it"))]
    pub about: &'static str,
    pub kinds: Kinds,
    /// The first that covers a network's kind applies.
    pub defaults: &'static [(Kinds, &'static str)],
    /// The word that switches it off, where it can be.
    pub off: Option<&'static str>,
}

const fn key(name: &'static str, form: Form, example: &'static str, about: &'static str) -> Key {
    Key { name, form, example, about, kinds: ANY, defaults: &[], off: None }
}

impl Key {
    const fn on(self, kinds: Kinds) -> Self {
        Self { kinds, ..self }
    }

    const fn or(self, defaults: &'static [(Kinds, &'static str)]) -> Self {
        Self { defaults, ..self }
    }

    const fn optional(self) -> Self {
        Self { off: Some("none"), ..self }
    }

    const fn unlimited(self) -> Self {
        Self { off: Some("unlimited"), ..self }
    }

    pub fn default_for(&self, kind: Kinds) -> Option<&'static str> {
        self.defaults.iter().find(|(kinds, _)| kinds & kind != 0).map(|(_, value)| *value).or(self.off)
    }

    /// Whether `text` switches the key off. `none` does not lift a buffer's limit, where it might
    /// as well mean no buffer.
    pub fn is_off(&self, text: &str) -> bool {
        let is = |word: &str| text.trim().eq_ignore_ascii_case(word);
        match self.off {
            Some(off) => is(off) || is("unlimited") || is("infinite") || is("inf"),
            None => self.form == Form::Flag && is("false"),
        }
    }
}

use Form::{Choice, Flag, List, Number, Table, Text, Weights, Whole};

#[rustfmt::skip]
pub const RUN: &[Key] = &[
    key("seed", Whole, "1", "The seed of every random stream.").or(&[(ANY, "1")]),
    key("frames", Whole, "300000", "Stop when this many frames have been generated.").optional(),
    key("frames_per_station", Whole, "1000", "Stop at this many frames for each sender, on average.").optional(),
    key("duration", Text, r#""10 s""#, "Stop at this virtual time.").optional(),
    key("events", Whole, "1000", "Stop at this many records.").optional(),
    key("precision", Number, r#""1%""#, "Run until each network's mean wait has this relative half-width.").optional(),
    key("warmup", Text, r#""auto""#, "What to cut from the start: auto, none, a time, or a percentage of the stop value."),
    key("replications", Whole, "10", "Independent runs.").or(&[(ANY, "1")]),
    key("confidence", Number, r#""95%""#, "The level of the intervals.").or(&[(ANY, "95%")]),
    key("method", Choice(METHODS), r#""batch-means""#, "How intervals are estimated."),
    key("antithetic", Flag, "true", "Run the replications as antithetic pairs.").or(&[(ANY, "false")]),
    key("control_variates", Flag, "true", "Correct mean waits by the offered work.").or(&[(ANY, "false")]),
    key("importance_sampling", Flag, "true", "Estimate a single-server queue's rare loss.").or(&[(ANY, "false")]),
    key("common_random_numbers", Flag, "false", "Give all points of a sweep the same seed.").or(&[(ANY, "true")]),
    key("tick", Text, r#""1 s""#, "For queues: events take effect at the end of their tick.").optional(),
];

#[rustfmt::skip]
pub const NETWORK: &[Key] = &[
    key("kind", Choice(KINDS), r#""csma-cd""#, "The access method."),
    key("rate", Text, r#""10 Mb/s""#, "The bit rate.").or(&[(IEEE_802_5, "4 Mb/s"), (CSMA_CD, "10 Mb/s")]),
    key("stations", Whole, "20", "Ordinary stations, bridge ports apart.").on(LAN),
    key("servers", Whole, "2", "Servers that share the waiting room.").on(QUEUE).or(&[(ANY, "1")]),
    key("observer_rate", Number, "5", "Poisson observations a second.").on(QUEUE).optional(),
    key("length", Text, r#""1 km""#, "The cable, end to end or once round.").on(LAN).or(&[(ANY, "1 km")]),
    key("spacing", Text, r#""10 m""#, "Instead of length: the distance between neighbours.").on(LAN),
    key("propagation", Text, r#""5 us/km""#, "A signal's delay per length, or its speed.").on(LAN).or(&[(ANY, "5 us/km")]),
    key("placement", List, r#"["0 m", "500 m"]"#, "Where stations lie: even, random, or a list of distances.").on(LAN).or(&[(ANY, "even")]),
    key("buffer", Whole, "50", "Waiting places at each station.").unlimited(),
    key("capacity", Whole, "50", "Places at each station, those in service included.").unlimited(),
    key("discipline", Choice(DISCIPLINES), r#""fifo""#, "The order of waiting frames.").or(&[(ANY, "priority")]),
    key("overhead", Text, r#""18 B""#, "Added to each frame or fragment.").or(&[(ANY, "0 bit")]),
    key("max_frame", Text, r#""1518 B""#, "The longest frame, overhead included.").optional().or(&[(CSMA_CD, "1518 B")]),
    key("oversize", Choice(OVERSIZES), r#""drop""#, "What becomes of a frame over max_frame.").or(&[(ANY, "fragment")]),
    key("station_delay", Text, r#""1 bit""#, "The delay in each station.").on(TOKEN_RING | IEEE_802_5).or(&[(ANY, "1 bit")]),
    key("service", Choice(SERVICES), r#""limited(1)""#, "How much a station sends in one visit of the token.")
        .on(TOKEN_RING | IEEE_802_5 | RING_BUS).or(&[(IEEE_802_5, "timed(10 ms)"), (ANY, "exhaustive")]),
    key("release", Choice(RELEASES), r#""header""#, "When the token leaves after the last frame.")
        .on(TOKEN_RING | IEEE_802_5).or(&[(IEEE_802_5, "header"), (ANY, "early")]),
    key("monitor_delay", Text, r#""24 bit""#, "The active monitor's delay, after station 0.").on(IEEE_802_5).or(&[(ANY, "24 bit")]),
    key("repeaters", List, "[0, 50]", "The stations that a repeater follows.").on(RING_BUS).or(&[(ANY, "[0]")]),
    key("priorities", Whole, "2", "Priority levels. More than one brings pre-emption.").on(RING_BUS).or(&[(ANY, "1")]),
    key("persistence", Number, r#""non""#, "1, non, or the probability of sending when free.").on(CSMA_CD).or(&[(ANY, "1")]),
    key("slot", Text, r#""512 bit""#, "The unit of backoff.").on(CSMA_CD).or(&[(ANY, "512 bit")]),
    key("gap", Text, r#""96 bit""#, "The gap between frames.").on(CSMA_CD).or(&[(ANY, "96 bit")]),
    key("preamble", Text, r#""64 bit""#, "Sent before each frame.").on(CSMA_CD).or(&[(ANY, "64 bit")]),
    key("jam", Text, r#""32 bit""#, "Sent after a collision.").on(CSMA_CD).or(&[(ANY, "32 bit")]),
    key("min_frame", Text, r#""64 B""#, "Shorter frames are padded to this.").on(CSMA_CD).or(&[(ANY, "64 B")]),
    key("attempt_limit", Whole, "16", "The collision at which a frame is dropped.").on(CSMA_CD).or(&[(ANY, "16")]),
    key("backoff_limit", Whole, "10", "The most times that the backoff range doubles.").on(CSMA_CD).or(&[(ANY, "10")]),
    key("busy_limit", Whole, "10", "When non-persistent: the busy sense at which a frame is dropped.").on(CSMA_CD).optional(),
];

#[rustfmt::skip]
pub const BRIDGE: &[Key] = &[
    key("between", List, r#"["office", "backbone"]"#, "The two networks that it joins."),
    key("at", List, r#"["0 m", "500 m"]"#, "Each port's distance along its cable, or auto.").optional(),
    key("buffer", Whole, "50", "Waiting places in each direction.").unlimited(),
    key("delay", Text, r#""50 us""#, "From a frame's last bit until it joins the far queue.").or(&[(ANY, "0 s")]),
    key("priority", Number, r#""keep""#, "The priority of forwarded frames, or keep.").or(&[(ANY, "0")]),
];

pub const ROUTE: &[Key] = &[
    key("path", List, r#"["a", "c", "b"]"#, "The networks on the way from the first to the last."),
    key("via", List, r#"["east", "west"]"#, "The bridge of each hop, where several would do.").optional(),
];

#[rustfmt::skip]
pub const TRAFFIC: &[Key] = &[
    key("from", List, r#""lan.0-9""#, "The senders: a network, a station, a range, or a list of these."),
    key("to", Weights, r#""lan.3""#, "The destinations, like from, or a table of weights over them."),
    key("load", Number, "0.5", "Offered bits of all these senders, over their network's rate."),
    key("per_second", Number, "100", "Frames a second at each sender."),
    key("gap", Text, r#""exponential(5 ms)""#, "The distribution of times between frames at each sender."),
    key("saturated", Flag, "true", "The next frame appears as the last is sent or dropped."),
    key("file", Text, r#""office.pcap""#, "Recorded traffic: a capture or a table, relative to the model."),
    key("columns", Table(COLUMNS), r#"{ time = 2, size = "data_len" }"#, "Which column of the file is which, by heading or by number from 1."),
    key("units", Table(UNITS), r#"{ time = "us", size = "B" }"#, "The units of the file's cells that have none."),
    key("arrivals", Choice(ARRIVALS), r#""pareto(1.5)""#, "The arrival process, with load or per_second.").or(&[(ANY, "poisson")]),
    key("batch", Choice(BATCHES), r#""geometric(4)""#, "Frames in each arrival.").optional(),
    key("size", Text, r#""exponential(1000 bit)""#, "The distribution of frame sizes."),
    key("service_time", Text, r#""exponential(1 s)""#, "For queues: the distribution of service times."),
    key("priority", Whole, "1", "Higher goes first.").or(&[(ANY, "0")]),
    key("start", Text, r#""1 s""#, "When each sender begins.").or(&[(ANY, "0 s")]),
    key("stop", Text, r#""5 s""#, "No frame arrives at or after this time.").optional(),
    key("count", Whole, "100", "The most frames at each sender.").optional(),
];

/// The keys of a top-level section.
pub fn of_section(section: &str) -> Option<&'static [Key]> {
    let sections = [("run", RUN), ("network", NETWORK), ("bridge", BRIDGE), ("route", ROUTE), ("traffic", TRAFFIC)];
    sections.into_iter().find(|(name, _)| *name == section).map(|(_, keys)| keys)
}

/// Whether two keys of one section cannot both be given.
pub fn exclude_each_other(one: &str, other: &str) -> bool {
    const GROUPS: &[&[&str]] = &[
        TIMINGS,
        &["buffer", "capacity"],
        &["length", "spacing"],
        &["size", "service_time", "file"],
        &["arrivals", "gap", "saturated", "file"],
        &["batch", "saturated", "file"],
        &["columns", "load", "per_second", "gap", "saturated"],
        &["units", "load", "per_second", "gap", "saturated"],
    ];
    one != other && GROUPS.iter().any(|group| group.contains(&one) && group.contains(&other))
}

/// What to do about two keys that exclude each other.
pub fn way_out_of_clash(one: &str, other: &str) -> String {
    let (timing, detail) = match [one, other].map(|key| TIMINGS.contains(&key)) {
        [true, false] => (one, other),
        [false, true] => (other, one),
        _ => return "keep one of them".to_owned(),
    };
    let fitting: Vec<_> = TIMINGS.iter().copied().filter(|key| !exclude_each_other(key, detail)).collect();
    let instead = match (timing, detail) {
        ("gap", "arrivals") => "; gaps such as \"exponential(5 ms)\" are Poisson arrivals",
        _ => "",
    };
    format!("leave `{detail}` out, or give {} in place of `{timing}`{instead}", suggest::alternatives(&fitting))
}

/// Words that people reach for, and the keys that they mean.
const OTHER_WORDS: &[(&[&str], &str)] = &[
    (&["type", "protocol", "mac"], "kind"),
    (&["bandwidth", "speed", "bitrate", "bit_rate", "datarate", "data_rate"], "rate"),
    (&["nodes", "hosts", "n"], "stations"),
    (&["distance"], "length"),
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
];

/// The key of this name, or an error that suggests one that suits the kind.
pub fn find(name: &str, keys: &'static [Key], kind: Kinds) -> Result<&'static Key> {
    keys.iter().find(|key| key.name == name).ok_or_else(|| {
        let fitting = || keys.iter().filter(|key| key.kinds & kind != 0).map(|key| key.name);
        let meant = OTHER_WORDS.iter().find(|(words, key)| words.contains(&name) && fitting().any(|fit| fit == *key));
        let help = match (meant, home_of(name)) {
            (Some((_, key)), _) => format!("did you mean `{key}`?"),
            (None, Some(home)) => format!("it belongs under {home}"),
            (None, None) => suggest::hint(name, fitting()),
        };
        Error::new(format!("unknown key {}", quote(name))).with_help(help)
    })
}

/// The error for a top-level key that is none of [`TOP_LEVEL`].
pub fn unknown_section(name: &str) -> Error {
    let help = match home_of(name) {
        Some(home) => format!("it belongs under {home}"),
        None => suggest::hint(name, TOP_LEVEL.iter().copied()),
    };
    Error::new(format!("unknown key {}", quote(name))).with_help(help)
}

fn home_of(name: &str) -> Option<&'static str> {
    let homes = [("[run]", RUN), ("[network.NAME]", NETWORK), ("[traffic.NAME]", TRAFFIC), ("[bridge.NAME]", BRIDGE)];
    homes.into_iter().find(|(_, keys)| keys.iter().any(|key| key.name == name)).map(|(home, _)| home)
}

/// Other names for choices, in the form that [`squeezed`] gives.
const ALIASES: &[(&[&str], &str)] = &[
    (&["ethernet", "802.3", "ieee802.3"], "csma-cd"),
    (&["802.5"], "ieee802.5"),
    (&["fcfs"], "fifo"),
    (&["lcfs"], "lifo"),
    (&["exp"], "exponential"),
    (&["const", "deterministic", "fixed"], "constant"),
    (&["nonpersistent"], "non"),
];

/// A word without its case and its separators.
fn squeezed(word: &str) -> String {
    word.chars().filter(|letter| !matches!(letter, ' ' | '-' | '_' | '/')).flat_map(char::to_lowercase).collect()
}

/// A choice without its arguments.
pub fn stem(choice: &str) -> &str {
    choice.split('(').next().unwrap_or(choice)
}

/// The squeezed words that name a choice.
pub fn spellings(choice: &str) -> impl Iterator<Item = String> {
    let aliases = ALIASES.iter().filter(move |(_, name)| *name == stem(choice)).flat_map(|(aliases, _)| *aliases);
    aliases.copied().chain([stem(choice)]).map(squeezed)
}

/// The one of `choices` that `word` names, in any case. Arguments in a choice are passed over.
pub fn choose(word: &str, choices: &[&'static str]) -> Result<&'static str> {
    let given = squeezed(word);
    let found = choices.iter().find(|choice| spellings(choice).any(|spelling| spelling == given));
    found.copied().ok_or_else(|| {
        let other_names = ALIASES.iter().filter(|(_, choice)| choices.contains(choice)).map(|(aliases, _)| aliases[0]);
        let help = match suggest::closest(word.trim(), choices.iter().copied().map(stem).chain(other_names)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("use {}", suggest::alternatives(choices)),
        };
        Error::new(format!("{} is not one of the choices", quote(word.trim()))).with_help(help)
    })
}

/// The kind that a word names, as a set of one.
pub fn kind(word: &str) -> Result<Kinds> {
    let name = choose(word, KINDS)?;
    Ok(1 << KINDS.iter().take_while(|kind| **kind != name).count())
}

/// The names in a set of kinds.
pub fn kind_names(kinds: Kinds) -> Vec<&'static str> {
    KINDS.iter().enumerate().filter(|(bit, _)| kinds & (1 << bit) != 0).map(|(_, name)| *name).collect()
}
