//! The keys of a model file, but for each access method's own. Checking, defaults, suggestions and
//! the schema all read these tables.

use super::suggest::{self, quote};
use crate::methods::USUAL_KIND;
use crate::{Error, Result};

pub const METHODS: &[&str] =
    &["batch-means", "overlapping-batch-means", "spaced-samples", "regenerative", "spectral", "replications"];
pub const DISCIPLINES: &[&str] = &["priority", "fifo", "lifo"];
pub const OVERSIZES: &[&str] = &["fragment", "drop"];
pub const FORWARDINGS: &[&str] = &["routes", "learning"];
pub const ARRIVALS: &[&str] = &["poisson", "constant", "pareto(SHAPE)", "bernoulli(SLOT)", "on-off(ON, OFF, SHAPE)"];
pub const BATCHES: &[&str] = &["constant(FRAMES)", "geometric(MEAN)", "uniform(LOW, HIGH)"];

pub const TOP_LEVEL: &[&str] =
    &["name", "run", "network", "bridge", "route", "traffic", "fault", "require", "explore", "sweep"];
/// The sections that come once, and so have no name.
pub const UNNAMED: &[&str] = &["run", "explore", "sweep"];
pub const STOPS: &[&str] = &["frames", "frames_per_station", "duration", "events"];
pub const TIMINGS: &[&str] = &["load", "per_second", "gap", "saturated", "file", "application", "sends"];
pub const DEMANDS: &[&str] = &["never", "sometimes", "wait_below", "latency_below", "recovers_within"];
pub const COLUMNS: &[&str] = &["time", "gap", "size", "service_time", "from", "to", "priority", "date"];
pub const UNITS: &[&str] = &["time", "size"];
pub const BURSTS: &[&str] = &["good", "bad", "bit_error_rate"];
pub const FAULTS: &[&str] =
    &["off", "unplug", "deaf", "mute", "jabber", "drift", "cut", "noise", "damage", "lose-token", "extra-token"];

/// The shape of a key's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Whole,
    /// A plain number, or text such as a percentage.
    Number,
    Flag,
    /// A flag, or one of these words.
    FlagOr(&'static [&'static str]),
    Text,
    Choice(&'static [&'static str]),
    /// A whole number, or one of these.
    WholeOr(&'static [&'static str]),
    /// A list, or one item alone.
    List,
    /// Any one value for all stations, or a list with one for each.
    Each,
    /// A list or a table, whose entries are the key's own affair.
    Nested,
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
    pub default: Option<&'static str>,
    /// The word that switches it off, where it can be.
    pub off: Option<&'static str>,
}

pub const fn key(name: &'static str, form: Form, example: &'static str, about: &'static str) -> Key {
    Key { name, form, example, about, default: None, off: None }
}

impl Key {
    pub const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub const fn optional(self) -> Self {
        Self { off: Some("none"), default: Some("none"), ..self }
    }

    pub const fn unlimited(self) -> Self {
        Self { off: Some("unlimited"), default: Some("unlimited"), ..self }
    }

    /// Leaves the key out of a resolved model that does not give it, so that stored sweeps still know their models.
    pub const fn unlisted(self) -> Self {
        Self { default: None, ..self }
    }

    /// Whether `text` switches the key off. `none` does not lift a buffer's limit, where it might
    /// as well mean no buffer.
    pub fn is_off(&self, text: &str) -> bool {
        let is = |word: &str| text.trim().eq_ignore_ascii_case(word);
        match self.off {
            Some(off) => is(off) || is("unlimited") || is("infinite") || is("inf"),
            None => matches!(self.form, Form::Flag | Form::FlagOr(_)) && is("false"),
        }
    }
}

use Form::{Choice, Flag, List, Nested, Number, Table, Text, Whole};

#[rustfmt::skip]
pub const RUN: &[Key] = &[
    key("seed", Whole, "1", "The seed of every random stream.").or("1"),
    key("frames", Whole, "300000", "Stop when this many frames have been generated.").optional(),
    key("frames_per_station", Whole, "1000", "Stop at this many frames for each sender, on average.").optional(),
    key("duration", Text, r#""10 s""#, "Stop at this virtual time.").optional(),
    key("events", Whole, "1000", "Stop at this many records.").optional(),
    key("precision", Number, r#""1%""#, "Run until each network's mean wait has this relative half-width.").optional(),
    key("warmup", Text, r#""auto""#, "What to cut from the start: auto, none, a time, or a percentage of the stop value."),
    key("replications", Whole, "10", "Independent runs.").or("1"),
    key("confidence", Number, r#""95%""#, "The level of the intervals.").or("95%"),
    key("method", Choice(METHODS), r#""batch-means""#, "How intervals are estimated."),
    key("antithetic", Flag, "true", "Run the replications as antithetic pairs.").or("false"),
    key("control_variates", Flag, "true", "Correct mean waits by the offered work.").or("false"),
    key("importance_sampling", Flag, "true", "Estimate a single-server queue's rare loss.").or("false"),
    key("common_random_numbers", Flag, "false", "Give all points of a sweep the same seed.").or("true"),
    key("tick", Text, r#""1 s""#, "For queues: events take effect at the end of their tick.").optional(),
];

/// Of any network, and first in it.
#[rustfmt::skip]
pub const NETWORK: &[Key] = &[
    key("kind", Text, USUAL_KIND, "The access method."),
    key("rate", Text, r#""10 Mb/s""#, "The bit rate."),
];

/// Of a bus or a ring.
#[rustfmt::skip]
pub const CABLE: &[Key] = &[
    key("stations", Whole, "20", "Ordinary stations, bridge ports apart."),
    key("length", Text, r#""1 km""#, "The cable, end to end or once round.").or("1 km"),
    key("spacing", Text, r#""10 m""#, "Instead of length: the distance between neighbours."),
    key("end_to_end", Text, r#""245 bit""#, "Instead of length: the cable's delay, as a time or in bit times."),
    key("propagation", Text, r#""5 us/km""#, "A signal's delay per length, or its speed.").or("5 us/km"),
    key("placement", List, r#"["0 m", "500 m"]"#, "Where stations lie: even, random, or a list of distances.").or("even"),
];

/// Of a link or a switch.
#[rustfmt::skip]
pub const LINKS: &[Key] = &[
    key("stations", Whole, "20", "Ordinary stations, bridge ports apart."),
    key("length", Form::Each, r#""100 m""#, "The cable of a link. For a switch, that of every station, or a list.").or("100 m"),
    key("propagation", Text, r#""5 us/km""#, "A signal's delay per length, or its speed.").or("5 us/km"),
];

/// Of a bus, after its kind's own.
pub const BUS: &[Key] =
    &[key("stubs", List, r#""25 m""#, "Each station's own cable to the line: one length, or a list. None by default.")];

/// Of a bus or a ring, and last in it.
#[rustfmt::skip]
pub const ERRORS: &[Key] = &[
    key("bit_error_rate", Number, "1e-6", "The chance that a bit of a frame is wrong. None by default."),
    key("error_bursts", Table(BURSTS), r#"{ good = "1 s", bad = "1 ms", bit_error_rate = 0.01 }"#, "The mean lengths of good and bad spells, and the rate in a bad one.").optional().unlisted(),
];

/// Of any network.
#[rustfmt::skip]
pub const QUEUEING: &[Key] = &[
    key("buffer", Whole, "50", "Waiting places at each station.").unlimited(),
    key("capacity", Whole, "50", "Places at each station, those in service included.").unlimited(),
    key("discipline", Choice(DISCIPLINES), r#""fifo""#, "The order of waiting frames.").or("priority"),
    key("overhead", Text, r#""18 B""#, "Added to each frame or fragment.").or("0 bit"),
    key("max_frame", Text, r#""1518 B""#, "The longest frame, overhead included.").optional(),
    key("oversize", Choice(OVERSIZES), r#""drop""#, "What becomes of a frame over max_frame.").or("fragment"),
];

#[rustfmt::skip]
pub const BRIDGE: &[Key] = &[
    key("between", List, r#"["office", "backbone"]"#, "The networks of its ports: two or more."),
    key("at", List, r#"["0 m", "500 m"]"#, "Each port's distance along its cable, or auto.").optional(),
    key("buffer", Whole, "50", "Waiting places at each port.").unlimited(),
    key("delay", Text, r#""50 us""#, "From a frame's last bit until it joins the far queue.").or("0 s"),
    key("priority", Number, r#""keep""#, "The priority of forwarded frames, or keep.").or("0"),
    key("forwarding", Choice(FORWARDINGS), r#""learning""#, "Whether it knows the routes, as by default, or learns and floods."),
    key("ageing", Text, r#""300 s""#, "How long it remembers where a station is. 300 s by default."),
    key("table_size", Whole, "1024", "The most stations that it remembers.").unlimited().unlisted(),
    key("transit_delay", Text, r#""1 s""#, "The longest that a frame waits at a learning bridge's port, or none. 1 s by default."),
    key("spanning_tree", Form::FlagOr(&["settled"]), "true", "It runs IEEE 802.1D: from power-on, or from the settled tree."),
    key("id_priority", Whole, "4096", "The first part of its id. The lowest id is the root. 32768 by default."),
    key("address", Text, r#""02:00:00:00:00:01""#, "The rest of its id. By default they rise with the bridges' names."),
    key("costs", List, "[19, 100]", "Each port's cost, or one for all. By default the rates decide."),
    key("port_priorities", List, "[128, 64]", "The first part of each port's id, or one for all. 128 by default."),
    key("hello", Text, r#""2 s""#, "How often the root sends. 2 s by default."),
    key("max_age", Text, r#""20 s""#, "How long a port believes what it last heard. 20 s by default."),
    key("forward_delay", Text, r#""15 s""#, "How long a port listens, and then learns. 15 s by default."),
    key("processing", Text, r#""exponential(100 us)""#, "Makes it a gateway: the distribution of its one processor's time for a frame.").optional().unlisted(),
    key("processing_buffer", Whole, "50", "Waiting places at that processor.").unlimited().unlisted(),
];

pub const ROUTE: &[Key] = &[
    key("path", List, r#"["a", "c", "b"]"#, "The networks on the way from the first to the last."),
    key("via", List, r#"["east", "west"]"#, "The bridge of each hop, where several would do.").optional(),
];

#[rustfmt::skip]
pub const TRAFFIC: &[Key] = &[
    key("from", List, r#""lan.0-9""#, "The senders: a network, a station, a range, or a list of these."),
    key("to", Nested, r#""lan.3""#, "The destinations, like from, or a table of weights over them."),
    key("load", Number, "0.5", "Offered bits of all these senders, over their network's rate."),
    key("per_second", Number, "100", "Frames a second at each sender."),
    key("gap", Text, r#""exponential(5 ms)""#, "The distribution of times between frames at each sender."),
    key("saturated", Flag, "true", "The next frame appears as the last is sent or dropped."),
    key("file", Text, r#""office.pcap""#, "Recorded traffic: a capture or a table, relative to the model."),
    key("columns", Table(COLUMNS), r#"{ time = 2, size = "data_len" }"#, "Which column of the file is which, by heading or by number from 1."),
    key("units", Table(UNITS), r#"{ time = "us", size = "B" }"#, "The units of the file's cells that have none."),
    key("arrivals", Choice(ARRIVALS), r#""pareto(1.5)""#, "The arrival process, with load or per_second.").or("poisson"),
    key("batch", Form::WholeOr(BATCHES), r#""geometric(4)""#, "Frames in each arrival.").optional(),
    key("size", Text, r#""exponential(1000 bit)""#, "The distribution of frame sizes."),
    key("service_time", Text, r#""exponential(1 s)""#, "For queues: the distribution of service times."),
    key("priority", Whole, "1", "Higher goes first.").or("0"),
    key("start", Text, r#""1 s""#, "When each sender begins.").or("0 s"),
    key("stop", Text, r#""5 s""#, "No frame arrives at or after this time.").optional(),
    key("count", Whole, "100", "The most frames at each sender.").optional(),
    key("broadcast", Flag, "true", "The frames are for every other station; with file, those for group addresses are."),
    key("application", Text, r#""echo""#, "The frames come from a program's own application of this name."),
    key("sends", Nested, r#"[{ at = "1 ms", from = "lan.0", to = "lan.1", size = "64 B" }]"#, "The frames, written out one by one."),
    key("reply", Text, r#""64 B""#, "The size of the frame with which the destination answers each one.").optional().unlisted(),
    key("reply_delay", Text, r#""1 ms""#, "From a frame's delivery until its reply arrives. None by default."),
    key("window", Whole, "1", "The most unanswered frames at each sender.").unlimited().unlisted(),
    key("timeout", Text, r#""10 ms""#, "How long after its arrival an unanswered frame is sent again.").optional().unlisted(),
    key("retries", Whole, "3", "How often a frame is sent again.").unlimited().unlisted(),
];

#[rustfmt::skip]
pub const FAULT: &[Key] = &[
    key("kind", Choice(FAULTS), r#""off""#, "What goes wrong."),
    key("target", List, r#""lan.3""#, "The stations, ports, bridge or network that it strikes."),
    key("at", Text, r#""1 s""#, "When it starts.").or("0 s"),
    key("until", Text, r#""2 s""#, "When it ends. Never by default.").optional().unlisted(),
    key("lasting", Text, r#""10 ms""#, "Instead of until: how long it lasts.").optional().unlisted(),
    key("ppm", Number, "100", "For drift: the parts in a million by which timers run fast, or below zero slow."),
    key("flip", List, "[8, 9]", "For damage: the data bits that change, from 0 and lowest first. One is drawn by default."),
];

/// Of one item of a traffic's `sends`.
#[rustfmt::skip]
pub const SEND: &[Key] = &[
    key("at", Text, r#""1 ms""#, "When it arrives, from the traffic's start."),
    key("from", Text, r#""lan.0""#, "Its sender."),
    key("to", Text, r#""lan.1""#, "Its destination."),
    key("broadcast", Flag, "true", "Instead of to: it is for every other station."),
    key("size", Text, r#""64 B""#, "Its size."),
    key("service_time", Text, r#""1 s""#, "Instead of size, for queues."),
    key("priority", Whole, "1", "The traffic's by default."),
];

#[rustfmt::skip]
pub const REQUIRE: &[Key] = &[
    key("traffic", Text, r#""data""#, "The traffic that it concerns. All by default."),
    key("never", Text, r#""drop reason=attempts""#, "No record matches this pattern."),
    key("sometimes", Text, r#""collision""#, "Some record matches this pattern."),
    key("wait_below", Text, r#""5 ms""#, "Every frame waits less, and none is dropped."),
    key("latency_below", Text, r#""5 ms""#, "Every frame is delivered in less."),
    key("recovers_within", Text, r#""3 s""#, "So soon after the last fault, each sender that can gets a frame delivered."),
];

#[rustfmt::skip]
pub const EXPLORE: &[Key] = &[
    key("faults", List, r#"["off", "noise"]"#, "The kinds of fault to draw, or all. None by default."),
    key("most_faults", Whole, "4", "The most that are drawn for one case.").or("4"),
    key("targets", List, r#"["lan.1-3"]"#, "The stations, networks and bridges that they may strike. All by default."),
    key("longest", Text, r#""10 ms""#, "The longest that one lasts. By default the protocols' timers decide."),
    key("then", Text, r#""8 s""#, "How long a case runs on after its last fault and frame, if no requirement needs longer. By default the protocols' timers decide."),
    key("frames", Whole, "500", "About how many frames a case has before and between its faults."),
    key("vary", Nested, r#"{ "network.lan.stations" = "2..12:1" }"#, "Dotted keys, each with the values that cases draw from."),
    key("states", List, r#"["idle", "holding"]"#, "The states of your own stations, so that those which no case reaches are listed."),
    key("most_steps", Whole, "2000000", "The timers and messages after which a case is cut off as a hang or a flood.").or("2000000"),
    key("found", Text, r#""one-token""#, "In a saved case: what it was saved for."),
    key("changed", List, r#"["network.lan.stations=2"]"#, "In a saved case: how its networks differ from the model's."),
];

/// Whether two keys of one section cannot both be given.
pub fn exclude_each_other(one: &str, other: &str) -> bool {
    const GROUPS: &[&[&str]] = &[
        TIMINGS,
        &["buffer", "capacity"],
        &["length", "spacing", "end_to_end"],
        DEMANDS,
        &["size", "service_time", "file", "application", "sends"],
        &["arrivals", "gap", "saturated", "file", "application", "sends"],
        &["batch", "saturated", "file", "application", "sends"],
        &["columns", "load", "per_second", "gap", "saturated", "application", "sends"],
        &["units", "load", "per_second", "gap", "saturated", "application", "sends"],
        &["from", "sends"],
        &["to", "application", "sends"],
        &["broadcast", "application", "sends"],
        &["stop", "application"],
        &["count", "application"],
        &["reply", "application"],
        &["until", "lasting"],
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

/// Other names for choices, in the form that [`squeezed`] gives.
const ALIASES: &[(&[&str], &str)] = &[
    (&["fcfs"], "fifo"),
    (&["lcfs"], "lifo"),
    (&["exp"], "exponential"),
    (&["hyperexp"], "hyperexponential"),
    (&["gaussian"], "normal"),
    (&["const", "deterministic", "fixed"], "constant"),
];

/// A word without its case and its separators.
fn squeezed(word: &str) -> String {
    word.chars().filter(|letter| !matches!(letter, ' ' | '-' | '_' | '/')).flat_map(char::to_lowercase).collect()
}

/// A choice without its arguments.
pub fn stem(choice: &str) -> &str {
    choice.split('(').next().unwrap_or(choice)
}

/// A choice, and its other names.
pub type Named<'a> = (&'a str, &'a [&'a str]);

pub fn with_aliases(choice: &str) -> Named<'_> {
    (choice, ALIASES.iter().find(|(_, name)| *name == stem(choice)).map_or(&[], |(aliases, _)| aliases))
}

/// The squeezed words that name a choice.
pub fn spellings((choice, aliases): Named) -> impl Iterator<Item = String> {
    aliases.iter().copied().chain([stem(choice)]).map(squeezed)
}

/// The one of `choices` that `word` names, in any case. Arguments in a choice are passed over.
pub fn choose(word: &str, choices: &[&'static str]) -> Result<&'static str> {
    position_among(word, &choices.iter().copied().map(with_aliases).collect::<Vec<_>>()).map(|index| choices[index])
}

/// As [`choose`], for choices that bring their own other names.
pub fn position_among(word: &str, choices: &[Named]) -> Result<usize> {
    let given = squeezed(word);
    choices.iter().position(|choice| spellings(*choice).any(|spelling| spelling == given)).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        let other_names = choices.iter().filter_map(|(_, aliases)| aliases.first().copied());
        let help = match suggest::closest(word.trim(), names.iter().copied().map(stem).chain(other_names)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("use {}", suggest::alternatives(&names)),
        };
        Error::new(format!("{} is not one of the choices", quote(word.trim()))).with_help(help)
    })
}
