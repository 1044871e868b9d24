//! Faults, bit errors, replies and maintenance that cannot be, and setting those that can.

use lansim::Model;

use crate::support::{assert_refused, changed};

/// Ten lines.
const NETWORKS: &str = r#"run.frames = 10
network.bus = { kind = "csma-cd", stations = 4 }
network.desk = { kind = "queue", rate = "1 Mb/s" }
bridge.link.between = ["bus", "ring"]
traffic.data = { from = "bus", load = 0.1, size = "100 B" }

[network.ring]
kind = "ieee802.5"
stations = 4

"#;

/// `lines` follow the networks, and the last of them is at fault.
#[track_caller]
fn refused(lines: &str, cause: &str) {
    let line = format!("model:{}:", 10 + lines.lines().count());
    assert_refused(format!("{NETWORKS}{lines}").parse::<Model>(), &[cause, &line], lines);
}

#[test]
fn a_fault_that_cannot_be_is_refused_with_its_line() {
    for (keys, cause) in [
        ("kind = 'off'\ntarget = 'bus.9'", "there is no station `bus.9`"),
        ("kind = 'off'\ntarget = 'rung'", "did you mean `ring`?"),
        ("kind = 'off'\ntarget = []", "names nothing"),
        ("kind = 'off'\ntarget = 'bus.4'", "write target = \"link\""),
        ("kind = 'deaf'\ntarget = 'link.3'", "those of `link` are link.1 to link.2"),
        ("kind = 'noise'\ntarget = 'bus.1'", "strikes a whole network"),
        ("kind = 'cut'\ntarget = 'bus'", "takes one station"),
        ("target = 'bus'\nkind = 'lose-token'", "it has no token"),
        ("target = 'desk'\nkind = 'deaf'", "a queue can only be `off`"),
        ("target = 'bus'\nkind = 'of'", "did you mean `off`?"),
        ("kind = 'off'\ntarget = 'bus'\nat = '2 s'\nuntil = '1 s'", "not after its start"),
        ("kind = 'off'\ntarget = 'bus'\nat = '2 s'\nuntil = '2 s'", "not after its start"),
        ("kind = 'off'\ntarget = 'bus'\nuntil = '2 s'\nlasting = '1 s'", "cannot go with `until`"),
        ("kind = 'off'\ntarget = 'bus'\nduration = '1 s'", "did you mean `lasting`?"),
        ("kind = 'off'\ntarget = 'bus'\nppm = 5", "it is for `drift`"),
        ("kind = 'drift'\ntarget = 'bus'\nppm = -1000000", "not within a million"),
        ("kind = 'damage'\ntarget = 'bus'\nflip = [-1]", "flip"),
    ] {
        refused(&format!("[fault.f]\n{keys}"), cause);
    }
}

#[test]
fn errors_and_timers_that_cannot_be_are_refused_with_their_line() {
    for (keys, cause) in [
        ("bit_error_rate = 2", "not a chance"),
        ("error_bursts = { good = '1 s', bad = '1 ms' }", "`bit_error_rate` is missing"),
        ("error_bursts = { good = '1 s', bad = '1 ns', bit_error_rate = 1 }", "shorter than a bit"),
        ("timers = { tvz = '1 ms' }", "did you mean `tvx`?"),
        ("timers = { pace = '1 ps' }", "an octet at least"),
        ("service = 'gated'\ntimers = { tht = '5 ms' }", "timed `service`"),
        ("contenders = [5]", "contenders"),
        ("maintenance = 'warm'", "not one of the choices"),
        ("length = '900 km'\nmaintenance = true", "`timers.trr`"),
        ("rate = '40 kb/s'\nmaintenance = true", "`timers.tvx`"),
        ("maintenance = true\nmax_frame = '5000 B'", "give 4993 B or less"),
        ("maintenance = true\n[traffic.long]\nfrom = 'ring'\nload = 0.1\nsize = '5000 B'", "`max_frame` of 4993 B"),
    ] {
        refused(keys, cause);
    }
}

#[test]
fn keys_of_replies_that_mean_nothing_are_refused_with_their_line() {
    for (keys, cause) in [
        ("window = 1", "without `reply`"),
        ("reply = '64 B'\nretries = 1", "without `timeout`"),
        ("reply = '64 B'\nwindow = 0", "window"),
        ("reply = '64 B'\ntimeout = '0 s'", "above zero"),
        ("broadcast = true\nreply = '64 B'", "no one destination"),
    ] {
        refused(&format!("[traffic.ask]\nfrom = 'bus'\nload = 0.1\nsize = '64 B'\n{keys}"), cause);
    }
}

#[test]
fn a_ring_that_is_slower_than_its_timers_draws_a_warning() {
    let warns = |settings: &[&str], part: &str| {
        let model =
            changed(NETWORKS, &[&["network.ring.maintenance=true", "traffic.data.from=ring"], settings].concat());
        model.unwrap().warnings().iter().any(|warning| warning.contains(part))
    };
    assert!(!warns(&["network.ring.stations=250"], "timers"));
    assert!(warns(&["network.ring.service=exhaustive"], "`timers.tnt`"));
    assert!(warns(&["network.ring.stations=300"], "`timers.tnt`"));
    assert!(warns(&["network.ring.stations=400"], "`timers.tqp`"));
    assert!(warns(&["network.ring.maintenance=cold"], "for its first 18 s"));
    assert!(warns(&["network.ring.maintenance=false", "network.ring.timers.tvx=5ms"], "do nothing without"));
    assert!(!warns(&["network.ring.maintenance=false", "network.ring.timers.tht=5ms"], "do nothing without"));
}

#[test]
fn settings_add_a_fault_and_a_resolved_model_keeps_it() {
    let settings = [
        "fault.a.kind=drift",
        "fault.a.target=ring.1-2",
        "fault.a.ppm=-12.5",
        "fault.b={ kind = 'unplug', target = 'bus.4' }",
    ];
    let resolved = changed(NETWORKS, &settings).unwrap().resolved();
    assert_eq!(resolved["fault"]["a"]["ppm"], -12.5);
    assert_eq!(Model::from_resolved(&resolved).unwrap().resolved(), resolved);
    assert_eq!(changed(NETWORKS, &[]).unwrap().resolved().get("fault"), None);
}
