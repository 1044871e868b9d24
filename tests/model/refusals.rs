//! A model that cannot be simulated is refused, with its cause and its line.

use lansim::Model;

use crate::support::{LAN, assert_refused, changed};

/// Three networks in a line, with one key to a line.
const CHAIN: &str = r#"[run]
frames = 10
[network.a]
kind = "csma-cd"
stations = 4
[network.b]
kind = "ieee802.5"
stations = 4
[network.c]
kind = "queue"
rate = "1 Mb/s"
[bridge.ab]
between = ["a", "b"]
[bridge.bc]
between = ["b", "c"]
[traffic.t]
from = "a"
to = "c"
load = 0.1
size = "100 B"
"#;

/// Each case puts lines into a section, in place of any with the same keys. The error must name
/// the cause and point at the first of them.
fn check(cases: &[(&str, &str, &str)]) {
    for case @ (section, lines, cause) in cases {
        let key = |line: &str| line.split(" =").next().unwrap().to_owned();
        let (mut text, mut within, mut number) = (Vec::new(), false, 0);
        for line in CHAIN.lines() {
            within = if line.starts_with('[') { line == format!("[{section}]") } else { within };
            if !(within && lines.lines().any(|new| key(new) == key(line))) {
                text.push(line);
            }
            if within && line.starts_with('[') {
                number = text.len() + 1;
                text.extend(lines.lines());
            }
        }
        assert_refused(text.join("\n").parse::<Model>(), &[cause, &format!("model:{number}:")], case);
    }
}

#[test]
fn an_error_shows_the_line_and_what_was_meant() {
    let error = LAN.replace("stations", "statoins").parse::<Model>().unwrap_err();
    let expected = "network.lan: unknown key `statoins`
  --> model:3:1
 3 | statoins = 10
   | ^^^^^^^^
  help: did you mean `stations`?";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn mistakes_of_form() {
    check(&[
        ("network.a", "rate = 10", "\"10 Mb/s\""),
        ("network.a", "rate = 10 Mb/s", "rate = \"10 Mb/s\""),
        ("network.a", "rate = “10 Mb/s”", "straight quotes"),
        ("network.a", "rate = '10 Mb'", "measures a size"),
        ("network.a", "bandwidth = '1 Mb/s'", "did you mean `rate`?"),
        ("network.a", "kind = 'ethrenet'", "did you mean `ethernet`?"),
        ("network.a", "service = 'gated'", "does not apply to a network of kind `csma-cd`"),
        ("network.a", "seed = 1", "belongs under [run]"),
        ("network.a", "stations = 2.5", "not a whole number"),
        ("network.a", "stations = [2]", "not a single value"),
        ("network.a", "buffer = 'none'", "not a whole number"),
        ("network.b", "service = 'limited'", "`limited(K)`"),
        ("traffic.t", "size = 'exponental(1 kB)'", "did you mean `exponential`?"),
        ("traffic.t", "size = 'uniform(9 B, 1 B)'", "low end is above"),
        ("traffic.t", "size = 'pmf(1 B: 0.5, 2 B: 0.4)'", "add up to 0.9"),
        ("traffic.t", "size = '1.5 bit'", "whole number of bits"),
    ]);
    assert_refused(format!("{LAN}gap = '1 s'").parse::<Model>(), &["`gap` cannot go with `load`", "model:8:1"], "gap");
    assert_refused(LAN.replace("network.lan", "network").parse::<Model>(), &["[network.NAME]"], "no name");
    assert_refused(changed(LAN, &["network.lan.stations="]), &["`stations` is missing", "model:1:"], "missing");
}

#[test]
fn impossible_networks() {
    check(&[
        ("network.a", "rate = '0 Mb/s'", "rate is zero"),
        ("network.a", "placement = ['0 m', '1 m', '2 m', '1001 m']", "off the cable"),
        ("network.a", "placement = ['0 m']", "`stations` is 4"),
        ("network.a", "max_frame = '1518 B'\noverhead = '1518 B'", "no room for data"),
        ("network.a", "persistence = 0", "no persistence"),
        ("network.a", "slot = '0 s'", "time could not advance"),
        ("network.b", "length = '0 m'\nstation_delay = '0 bit'\nmonitor_delay = '0 s'", "no latency"),
        ("network.b", "repeaters = [6]\nkind = 'ring-bus'\nrate = '1 Mb/s'", "from 0 to 5"),
        ("network.b", "buffer = 0", "all would be dropped"),
        ("network.c", "capacity = 1\nservers = 2", "fewer than the 2 servers"),
        ("bridge.ab", "between = ['a', 'a']", "two different networks"),
        ("bridge.ab", "between = ['a', 'bb']", "did you mean `b`?"),
        ("bridge.ab", "at = ['0 m', '2 km']", "off the cable"),
        ("bridge.ab", "priority = 8", "`b` has no priority 8"),
    ]);
    let listed = changed(CHAIN, &["network.a.placement=[0 m, 1 m, 2 m, 3 m]"]);
    assert_refused(listed, &["port needs one too", "model:12:"], "port");
}

#[test]
fn impossible_traffic() {
    check(&[
        ("traffic.t", "load = 0", "load is zero"),
        ("traffic.t", "load = 1e-30", "overflow the clock"),
        ("traffic.t", "load = 1e30", "time could not advance"),
        ("traffic.t", "from = 'a.9'", "there is no station `a.9`"),
        ("traffic.t", "from = 'a.4'", "bridge's port"),
        ("traffic.t", "to = { c = 1, d = 1 }", "there is no network `d`"),
        ("traffic.t", "to = { c = 0 }", "above zero"),
        ("traffic.t", "to = 'a.0'", "`a.0` has no destination but itself"),
        ("traffic.t", "priority = 8\nfrom = 'b'", "`b` has no priority 8"),
        ("traffic.t", "size = 'pareto(1 kB, 1)'", "has no mean"),
        ("traffic.t", "arrivals = 'pareto(0.9)'", "has no mean"),
        ("traffic.t", "arrivals = 'bernoulli(1 s)'", "one arrival a slot"),
        ("traffic.t", "stop = '1 s'\nstart = '1 s'", "no frame would arrive"),
    ]);
    let cases: [(&[&str], &str); 7] = [
        (&["bridge.bc="], "`c` is unreachable from `a`"),
        (&["traffic.t.priority=8", "bridge.ab.priority=keep"], "past the bridge `ab`: `b` has no priority 8"),
        (&["network.c.rate="], "`c`, which has no `rate`"),
        (&["traffic.t.service_time=1 s", "traffic.t.from=c", "traffic.t.to=b"], "`b`, which is not a queue"),
        (&["traffic.t.gap=0 s"], "time could not advance"),
        (&["traffic.t.saturated=true", "traffic.t.size=2 kB", "network.a.oversize=drop"], "time could not advance"),
        (
            &["traffic.t.saturated=true", "network.a.persistence=non", "network.a.busy_limit=1"],
            "time could not advance",
        ),
    ];
    for (settings, cause) in cases {
        assert_refused(changed(CHAIN, settings), &[cause], settings);
    }
    // The bridge gives these frames a priority of its own, and a count ends that burst.
    changed(CHAIN, &["traffic.t.priority=8"]).unwrap();
    changed(CHAIN, &["traffic.t.gap=0 s", "traffic.t.count=5"]).unwrap();
}

#[test]
fn impossible_distributions() {
    check(&[
        ("traffic.t", "size = 'erlang(1 kB, 2.5)'", "`gamma(MEAN, SHAPE)` takes fractions"),
        ("traffic.t", "size = 'erlang(1 kB, 0)'", "phases from 1"),
        ("traffic.t", "size = 'gamma(1 kB, 0)'", "from 0.01 to 10000"),
        ("traffic.t", "size = 'weibull(1 kB, 2 kB)'", "plain number from 0.1"),
        ("traffic.t", "size = 'normal(1 kB, -1 B)'", "negative"),
        ("traffic.t", "size = 'normal(0 B, 1 kB)'", "at least 1 bit"),
        ("traffic.t", "size = 'lognormal(1 kB, 0.5)'", "needs a unit"),
        ("traffic.t", "size = 'lognormal(1 B, 1 kB)'", "give the mean first"),
        ("traffic.t", "size = 'triangular(1 B, 9 B, 5 B)'", "`triangular(LOW, MODE, HIGH)`"),
        ("traffic.t", "size = 'hyperexponential(1 B, 9 B)'", "`hyperexponential(MEAN: 0.2, MEAN: 0.8)`"),
        ("traffic.t", "size = 'hyperexponential(1 B: 0.5, 9 B: 0.6)'", "add up to 1.1"),
        ("traffic.t", "batch = 0", "from 1 to"),
        ("traffic.t", "batch = 2.5", "not a whole number"),
        ("traffic.t", "arrivals = 'on-off(1 s, 1 s)'", "`on-off(ON, OFF, SHAPE)`"),
        ("traffic.t", "arrivals = 'on-off(1 s, 1 s, 1)'", "has no mean"),
        ("traffic.t", "arrivals = 'on-off(1 s, 0 s, 1.5)'", "at least 1 ps"),
        ("traffic.t", "arrivals = 'on-off(1 ns, 1 ns, 1.5)'", "lengthen the spells"),
        ("traffic.t", "arrivals = 'on-off(1 ps, 1 h, 1.5)'", "lengthen ON"),
    ]);
}

#[test]
fn impossible_textbook_rules() {
    check(&[
        ("network.a", "end_to_end = '1 km'", "time"),
        ("network.a", "end_to_end = '1 us'\npropagation = '0 us/km'", "leave `propagation` out"),
        ("network.a", "jam = '0 bit'\npreamble = '0 bit'\nlength = '0 m'", "time could not advance"),
        (
            "network.a",
            "jam = '0 s'\npreamble = '0 s'\nplacement = ['0 m', '9 m', '5 m', '9 m']",
            "set the stations apart",
        ),
        ("network.a", "attempt_limit = 'none'\nbackoff_limit = 0", "could collide for ever"),
        ("network.a", "backoff = 'liner'", "did you mean `linear`?"),
        ("network.a", "backoffs = { 'a.0' = [1, 3] }\nbackoff = 'linear'", "0 to 2 slots"),
        ("network.a", "deference = 'three-part'", "two-part"),
        ("network.a", "late_collision = 'ignore'", "`retry` or `drop`"),
        ("network.b", "token = '-3 bit'", "negative"),
    ]);
    let both = LAN.replace("stations", "length = '1 km'\nend_to_end = '5 us'\nstations");
    assert_refused(both.parse::<Model>(), &["`end_to_end` cannot go with `length`", "model:4:"], "both");
}

#[test]
fn doubtful_textbook_rules_draw_warnings() {
    let warnings = |keys: &str| changed(LAN, &[&format!("network.lan={{ {keys} }}")]).unwrap().warnings().join("\n");
    // Four walks of a bit each, and the cable.
    let ring = "kind = 'token-ring', rate = '4 Mb/s', stations = 4, token = '24 bit', end_to_end";
    assert_eq!(warnings(&format!("{ring} = '20 bit'")), "");
    assert!(warnings(&format!("{ring} = '17 bit'")).contains("too short to hold the token, of 6 µs; add 3 bit"));
    let bus = "kind = 'csma-cd', backoff_limit = 2, stations";
    assert_eq!(warnings(&format!("{bus} = 8, attempt_limit = 'none'")), "");
    assert!(warnings(&format!("{bus} = 9, attempt_limit = 'none'")).contains("never give up"));
    assert!(warnings(&format!("{bus} = 9, backoff = 'linear'")).contains("does nothing to a linear backoff"));
}

#[test]
fn a_priority_is_checked_along_the_route_that_frames_take() {
    let triangle = ["bridge.ac={ between = ['a', 'c'] }", "bridge.*.priority=keep", "traffic.t.priority=8"];
    changed(CHAIN, &triangle).unwrap();
    let detour = format!("{CHAIN}[[route]]\npath = ['a', 'b', 'c']");
    assert_refused(changed(&detour, &triangle), &["`b` has no priority 8"], "detour");
}

#[test]
fn impossible_stubs() {
    check(&[
        ("network.a", "stubs = ['1 m', '2 m']", "the list has 2 values, but `stations` is 4"),
        ("network.a", "stubs = []", "the list has 0 values"),
        ("network.a", "stubs = '-1 m'", "negative"),
        ("network.a", "stubs = 25", "unit"),
        ("network.a", "stubs = ['1 m', '2 m', '3 us', '4 m']", "3 us"),
        ("network.b", "stubs = '1 m'", "does not apply"),
        ("network.c", "stubs = '1 m'", "does not apply"),
    ]);
}

#[test]
fn impossible_broadcasts_and_applications() {
    check(&[
        ("traffic.t", "to = 'a'\nbroadcast = true", "remove `to` or `broadcast`"),
        ("traffic.t", "broadcast = 'often'", "true"),
    ]);
    // Each is the traffic's second key, on line 24.
    for (keys, cause) in [
        ("from = 'c'\nbroadcast = true\nload = 0.1\nsize = '1 B'", "`c` has no other station"),
        ("from = 'a'\napplication = ''", "name"),
        ("from = 'a'\napplication = ['echo', 'ping']", "not a single value"),
        ("application = 'echo'\nload = 0.1\nfrom = 'a'", "`application`"),
        ("application = 'echo'\nsize = '1 B'\nfrom = 'a'", "`application`"),
        ("application = 'echo'\nto = 'a'\nfrom = 'a'", "`application`"),
        ("application = 'echo'\nbroadcast = true\nfrom = 'a'", "`application`"),
        ("application = 'echo'\ncount = 5\nfrom = 'a'", "`application`"),
    ] {
        assert_refused(format!("{CHAIN}\n[traffic.u]\n{keys}").parse::<Model>(), &[cause, "model:24:"], keys);
    }
}

#[test]
fn a_model_needs_traffic_or_a_duration() {
    let silent = LAN.split("[traffic").next().unwrap();
    for run in ["", "[run]\nframes = 10"] {
        assert_refused(format!("{silent}{run}").parse::<Model>(), &["[traffic.data]", "`duration`"], run);
    }
    format!("{silent}[run]\nduration = '1 s'").parse::<Model>().unwrap();
}

#[test]
fn impossible_routes() {
    let cases = [
        ("path = ['a', 'c']", "no bridge joins `a` and `c`"),
        ("path = ['a', 'b', 'a']", "passes `a` twice"),
        ("path = ['a']", "two networks or more"),
        ("via = ['bc']\npath = ['a', 'b']", "does not join"),
    ];
    for (route, cause) in cases {
        assert_refused(format!("{CHAIN}[[route]]\n{route}").parse::<Model>(), &[cause, "model:22:"], route);
    }
}

#[test]
fn impossible_runs() {
    check(&[
        ("run", "duration = '3000 years'", "overflow the clock"),
        ("run", "tick = '1 s'", "for queues alone"),
        ("run", "confidence = 95", "\"95%\""),
        ("run", "warmup = '2 s'\nduration = '1 s'", "leaves nothing"),
        ("run", "warmup = '10%'\nframes = 'none'", "needs a stop value"),
        ("run", "method = 'replications'", "one replication"),
        ("run", "antithetic = true\nreplications = 3", "even number"),
    ]);
}

#[test]
fn limits_are_stated_in_the_refusal() {
    check(&[
        ("run", "seed = 9007199254740992", "limit of 9007199254740991"),
        ("network.a", "stations = 1_000_001", "limit of 1000000"),
        ("network.a", "rate = '2 Tb/s'", "limit of 1 Tb/s"),
        ("traffic.t", "size = '1 TB'", "limit of 1000000000000 bits"),
    ]);
    let networks = |count: usize, stations: u32| {
        (0..count)
            .map(|n| format!("network.n{n} = {{ kind = 'csma-cd', stations = {stations} }}\n"))
            .collect::<String>()
    };
    assert_refused(networks(10_001, 2).parse::<Model>(), &["limit of 10000"], "networks");
    assert_refused(networks(3, 1_000_000).parse::<Model>(), &["2000000 stations in all"], "stations");
}

#[test]
fn a_cable_draws_a_warning_once_its_round_trip_exceeds_the_slot() {
    // 5,120 m there and back at 5 µs/km is the slot of 51.2 µs exactly.
    assert!(changed(LAN, &["network.lan.length=5120 m"]).unwrap().warnings().is_empty());
    assert!(changed(LAN, &["network.lan.length=5121 m"]).unwrap().warnings()[0].contains("51.21 µs exceeds the slot"));
}
