//! Seeded faults, bit errors and replies for any model, and rings with maintenance to put them on.
//!
//! Each key and each fault is one line, so that a model that fails can be shrunk line by line.

use lansim::kernel::{Seeds, Stream};
use lansim::net::Topology;
use lansim::{Duration, Model};

pub struct Dice(Stream);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Seeds::new(seed, 0).stream("faults"))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.below(bound as u64) as usize
    }

    /// One of the choices, which `|` separates.
    pub fn pick<'a>(&mut self, choices: &'a str) -> &'a str {
        choices.split('|').nth(self.below(choices.split('|').count())).unwrap()
    }

    /// A line for each of these sets of choices, unless its choice is empty.
    pub fn lines(&mut self, choices: &[&str]) -> String {
        choices.iter().map(|it| self.pick(it)).filter(|it| !it.is_empty()).map(|it| format!("{it}\n")).collect()
    }

    /// Adds keys to each section of a kind, where the model allows them.
    fn enrich(&mut self, text: &mut String, section: &str, choices: &[&str]) {
        let headings: Vec<_> = text.lines().filter(|it| it.starts_with(section)).map(|it| format!("{it}\n")).collect();
        for heading in headings {
            let richer = text.replace(&heading, &format!("{heading}{}", self.lines(choices)));
            if richer.parse::<Model>().is_ok() {
                *text = richer;
            }
        }
    }

    pub fn add_errors_replies_and_broadcasts(&mut self, text: &mut String) {
        let bursts = "error_bursts = { good = '3 ms', bad = '300 us', bit_error_rate = 0.02 }";
        self.enrich(text, "[network.", &[&format!("||||bit_error_rate = 3e-4|{bursts}")]);
        let timeouts =
            "|timeout = '300 us'|timeout = '2 ms'|timeout = '1 ms'\nretries = 0|timeout = '1 ms'\nretries = 2";
        // With no limit on a run, nor on retries, one lost request would keep it going.
        let timeouts = if text.contains("duration") { timeouts } else { "|timeout = '1 ms'\nretries = 2" };
        let reply = "||reply = '20 bit'|reply = 'exponential(200 bit)'";
        self.enrich(text, "[traffic.", &[reply, "|reply_delay = '100 us'", "|window = 1|window = 3", timeouts]);
        if !text.contains("broadcast") && text.contains("duration") && self.below(3) == 0 {
            let news = "[traffic.news]\nfrom = 'n0'\nbroadcast = true\nload = 0.1\nsize = 'exponential(300 bit)'\n";
            text.push_str(if format!("{text}{news}").parse::<Model>().is_ok() { news } else { "" });
        }
    }

    /// Adds a fault that the model allows. Its edges are mostly at one of these times, or a picosecond beside it.
    pub fn add_fault(&mut self, text: &mut String, times: &[Duration]) {
        let topology = Topology::new(&text.parse().unwrap());
        let stations: Vec<_> = topology.stations().map(|station| topology.station_name(station)).collect();
        let bridges = text.lines().filter_map(|line| line.strip_prefix("[bridge.")?.strip_suffix(']'));
        let bridges: Vec<_> = bridges.map(str::to_owned).collect();
        let heading = if text.contains("[fault]") { "" } else { "\n[fault]\n" };
        let name = format!("{}{}", self.pick("a|b|c"), text.lines().count());
        for _ in 0..50 {
            let station = &stations[self.below(stations.len())];
            let network = station.split('.').next().unwrap();
            let target = match self.below(8) {
                0 | 1 => network.to_owned(),
                2 if !bridges.is_empty() => bridges[self.below(bridges.len())].clone(),
                3 => format!("{network}.0-1"),
                _ => station.clone(),
            };
            let kind = self.pick("off|off|unplug|deaf|mute|jabber|drift|cut|noise|damage|lose-token|extra-token");
            let target = if matches!(kind, "noise" | "lose-token" | "extra-token") { network } else { &target };
            let ppm = if kind == "drift" { self.pick(", ppm = 100|, ppm = -300000|, ppm = 333333.333") } else { "" };
            let first = self.below(times.len());
            let within = [3, 20, times.len()][self.below(3)];
            let last = (first + self.below(within)).min(times.len() - 1);
            let (at, until) = (if self.below(12) == 0 { 0 } else { self.near(times[first]) }, self.near(times[last]));
            // Faults of one instant go by name, and each sees what those before it have done.
            let earlier = text.rsplit_once(" at = '").and_then(|(_, rest)| rest.split_once(" ps")?.0.parse().ok());
            let at = earlier.filter(|_| self.below(4) == 0).unwrap_or(at);
            let until =
                if self.below(8) == 0 { String::new() } else { format!(", until = '{} ps'", until.max(at + 1)) };
            let line = format!("{name} = {{ kind = '{kind}', target = '{target}', at = '{at} ps'{until}{ppm} }}");
            let richer = format!("{text}{heading}{line}\n");
            if richer.parse::<Model>().is_ok() {
                return *text = richer;
            }
        }
    }

    fn near(&mut self, time: Duration) -> u128 {
        let by = [0, 0, 0, 1, -1, self.below(3_000_000) as i128, self.below(200_000_000) as i128][self.below(7)];
        time.as_ps().saturating_add_signed(by)
    }

    /// As below, with a few timers several times too long or too short.
    pub fn ring_with_odd_timers(&mut self, seed: u64) -> String {
        loop {
            let mut text = self.maintained_ring(seed).replace("'700 ms'", "'2 s'");
            for _ in 0..4 {
                let timer = format!(
                    "{} = '",
                    self.pick("trr|pace|tct|tnt|tam|tsm|tqp|trp|tbt|tbr|tsl|tjr|switching|self_test|rejoin|spread")
                );
                let Some(at) = text.find(&timer).map(|at| at + timer.len()) else { continue };
                let end = at + text[at..].find('\'').unwrap();
                text.replace_range(at..end, self.pick("100 us|600 us|3 ms|11 ms|40 ms|300 ms"));
            }
            if text.contains("timers") && text.parse::<Model>().is_ok() {
                return text;
            }
        }
    }

    /// A ring with maintenance whose traffic thins out, and that runs for long enough to be judged on its recovery.
    pub fn maintained_ring(&mut self, seed: u64) -> String {
        const SHORT: [&str; 17] = [
            "tvx = '1 ms'|tvx = '2 ms'",
            "trr = '400 us'",
            "pace = '1 ms'|pace = '500 us'",
            "tct = '20 ms'",
            "tnt = '15 ms'",
            "tam = '20 ms'|tam = '5 ms'",
            "tsm = '50 ms'",
            "tqp = '500 us'|tqp = '0 s'",
            "trp = '10 ms'",
            "tbt = '40 ms'",
            "tbr = '5 ms'",
            "tsl = '3 ms'|tsl = '0 s'",
            "tjr = '60 ms'",
            "ter = '10 ms', rejoin = '15 ms'",
            "switching = '200 us'|switching = '0 s'",
            "self_test = '10 ms'|self_test = '10 ms', lobe_test = '1 ms'|self_test = '0 s'",
            "spread = '3 ms'|spread = '0 s'",
        ];
        let short = format!("timers = {{ {} }}\n", SHORT.map(|choices| self.pick(choices)).join(", "));
        let (timers, duration, rare) =
            if self.below(4) == 0 { ("", "200 s", "20 s") } else { (&*short, "700 ms", "100 ms") };
        let keys = self.lines(&[
            "stations = 2|stations = 3|stations = 4|stations = 6",
            "maintenance = true|maintenance = true|maintenance = 'cold'",
            "length = '0 m'|length = '1200 m'|length = '24 km'",
            "||placement = 'random'",
            "||station_delay = '10 bit'",
            "||release = 'early'|release = 'frame'",
            "||service = 'limited(1)'|service = 'gated'|service = 'exhaustive'|service = 'timed(200 us)'",
            "|||contenders = [1]|contenders = 'all'",
            "|||max_frame = '620 bit'",
            "||buffer = 2",
        ]);
        let bridge =
            self.pick("|||[network.n1]\nkind = 'queue'\nrate = '1 Mb/s'\n[bridge.b]\nbetween = ['n0', 'n1']\n");
        let mut text = format!(
            "[run]\nseed = {seed}\nduration = '{duration}'\nevents = 20000\n\
             [network.n0]\nkind = 'ieee802.5'\nrate = '10 Mb/s'\n{timers}{keys}{bridge}"
        );
        for index in 0..3 {
            let timing = format!("gap = 'exponential({rare})'|gap = '1 ms'\ncount = 8|load = 0.3\ncount = 12");
            let start = format!("||start = '{rare}'");
            let keys =
                self.lines(&[&timing, &start, "size = '100 bit'|size = '1000 bit'", "|priority = 2|priority = 7"]);
            text += &format!("[traffic.t{index}]\nfrom = 'n0'\n{keys}");
        }
        text
    }
}
