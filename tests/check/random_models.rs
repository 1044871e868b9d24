//! Small seeded models of every kind, built to be awkward.
//!
//! Most quantities come from short lists of round values, so that ties are common.

use std::fmt::Write;

use lansim::Model;
use lansim::kernel::{Seeds, Stream};

pub const KINDS: [&str; 5] = ["queue", "token-ring", "ieee802.5", "ring-bus", "csma-cd"];

/// So many seeds, unless `LANSIM_SEEDS` asks for a harder search: a count, or a range such as `500..900`.
pub fn seeds(usually: u64) -> std::ops::Range<u64> {
    let Ok(asked) = std::env::var("LANSIM_SEEDS") else { return 0..usually };
    let (first, end) = asked.split_once("..").unwrap_or(("0", &asked));
    first.parse().unwrap()..end.parse().unwrap()
}

struct Writer {
    random: Stream,
    text: String,
}

/// A model whose networks are of these kinds, bridged in a line and sometimes across, with its text.
pub fn model(seed: u64, kinds: &[&str]) -> (Model, String) {
    let mut writer = Writer { random: Seeds::new(seed, 0).stream("model"), text: String::new() };
    // Some draws contradict each other, such as a ring of no latency.
    for _ in 0..100 {
        writer.text.clear();
        writer.model(seed, kinds);
        if let Ok(model) = writer.text.parse() {
            return (model, writer.text);
        }
    }
    panic!("{}\n{}", writer.text.parse::<Model>().unwrap_err(), writer.text)
}

/// Two to four networks of any kinds.
pub fn bridged(seed: u64) -> (Model, String) {
    let mut random = Seeds::new(seed, 0).stream("kinds");
    let kinds: Vec<_> = (0..2 + random.below(3)).map(|_| KINDS[random.below(5) as usize]).collect();
    model(seed, &kinds)
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.below(choices.len() as u64) as usize]
    }

    fn line(&mut self, line: impl std::fmt::Display) {
        writeln!(self.text, "{line}").unwrap();
    }

    /// Writes the key with one of the values, which `|` separates. An empty one leaves it out.
    fn key(&mut self, key: &str, values: &str) {
        match self.pick(&values.split('|').collect::<Vec<_>>()) {
            "" => {}
            bare if bare.parse::<f64>().is_ok() || bare.starts_with('[') => self.line(format!("{key} = {bare}")),
            text => self.line(format!("{key} = \"{text}\"")),
        }
    }

    fn model(&mut self, seed: u64, kinds: &[&str]) {
        self.line(format!("[run]\nseed = {seed}\nframes = 150"));
        self.key("events", "3000|3000|3000|3000|137|400|901");
        self.key("duration", "100 s|100 s|3 ms|20 ms");
        if kinds.iter().all(|kind| *kind == "queue") {
            self.key("tick", "||10 us|100 us");
        }
        for (index, kind) in kinds.iter().enumerate() {
            self.network(index, kind);
        }
        for index in 1..kinds.len() {
            self.bridge(index - 1, index);
        }
        if kinds.len() > 2 && self.pick(&[true, false]) {
            self.bridge(0, kinds.len() - 1);
            self.line("[[route]]\npath = [\"n0\", \"n1\", \"n2\"]");
        }
        for index in 0..1 + self.random.below(4) {
            self.traffic(index, kinds);
        }
    }

    fn network(&mut self, index: usize, kind: &str) {
        self.line(format!("[network.n{index}]\nkind = \"{kind}\""));
        self.key("rate", "1 Mb/s|10 Mb/s|10 Mb/s|3 Mb/s");
        let room = self.pick(&["buffer", "capacity"]);
        self.key(room, "|||0|1|2|5");
        self.key("discipline", "||fifo|lifo");
        self.key("overhead", "||20 bit");
        self.key("max_frame", "|||300 bit|620 bit");
        self.key("oversize", "||||drop");
        if kind == "queue" {
            self.key("servers", "|2|3");
            return self.key("observer_rate", "|2000");
        }
        let stations = self.pick(&[2, 3, 4, 5, 8]);
        self.line(format!("stations = {stations}"));
        self.key("length", "0 m|80 m|1200 m|2400 m|24 km|120 km");
        let listed: Vec<_> = (0..stations).map(|_| self.pick(&["\"0 m\"", "\"20 m\"", "\"80 m\""])).collect();
        self.key("placement", &format!("||random|[{}]", listed.join(", ")));
        if kind == "csma-cd" { self.bus() } else { self.ring(kind) }
    }

    fn ring(&mut self, kind: &str) {
        self.key("service", "|exhaustive|gated|limited(1)|limited(2)|timed(100 us)|timed(1 ms)");
        if kind == "ring-bus" {
            self.key("repeaters", "|[1]|[0, 1]");
            return self.key("priorities", "|4|4|8");
        }
        self.key("station_delay", "|0 bit|10 bit");
        self.key("release", "early|header|frame");
        if kind == "ieee802.5" {
            self.key("monitor_delay", "|0 bit|20 bit");
        }
    }

    fn bus(&mut self) {
        self.key("persistence", "||non|0.3");
        self.key("slot", "||100 bit");
        self.key("gap", "||0 bit|100 bit|2000 bit");
        self.key("preamble", "|0 bit");
        self.key("jam", "|20 bit");
        self.key("min_frame", "|0 bit|100 bit");
        self.key("attempt_limit", "|1|3");
        self.key("backoff_limit", "|1|2");
        if self.text.rsplit("[network").next().is_some_and(|table| table.contains("\"non\"")) {
            self.key("busy_limit", "|2|4");
        }
    }

    fn bridge(&mut self, from: usize, to: usize) {
        self.line(format!("[bridge.b{to}{from}]\nbetween = [\"n{from}\", \"n{to}\"]"));
        self.key("at", "|[\"0 m\", \"0 m\"]");
        self.key("buffer", "||1|3");
        self.key("delay", "||10 us");
        self.key("priority", "|2|keep");
    }

    fn traffic(&mut self, index: u64, kinds: &[&str]) {
        let [from, to] = [(); 2].map(|()| self.random.below(kinds.len() as u64));
        let sender = self.pick(&["", "", ".0"]);
        self.line(format!("[traffic.t{index}]\nfrom = \"n{from}{sender}\"\nto = \"n{to}\""));
        match self.random.below(6) {
            0 => self.line("saturated = true"),
            1 | 2 => self.key("gap", "100 us|500 us|pmf(0 us: 0.3, 10 us: 0.3, 400 us: 0.4)"),
            _ => {
                self.key("load", "0.05|0.2|0.5");
                self.key("batch", "||geometric(3)");
            }
        }
        if kinds == ["queue"] && self.pick(&[true, false]) {
            self.key("service_time", "100 us|exponential(150 us)");
        } else {
            self.key("size", "10 bit|100 bit|1000 bit|exponential(500 bit)|pmf(20 bit: 0.5, 600 bit: 0.5)");
        }
        self.key("priority", "|1|2|3");
        self.key("count", "||10");
    }
}
