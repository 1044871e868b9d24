//! A model built in code is the model of the same file.

use lansim::model::builder::{Bridge, Network, Route, Run, Traffic};
use lansim::{Duration, Model};

use crate::support::{assert_refused, run};

#[test]
fn code_and_file_give_the_same_run() {
    let built = Model::builder("pair")
        .run(Run::new().seed(5).frames(200))
        .network("ring", Network::ring_bus(3).rate("4 Mb/s").priorities(2).repeaters([0, 2]).random_placement())
        .network("bus", Network::csma_cd(2).placement(["0 m", "90 m"]).persistence(0.5).buffer(4))
        .bridge(
            "b",
            Bridge::between("ring", "bus").at(["auto", "10 m"]).delay(Duration::from_micros(7)).priority("keep"),
        )
        .route(Route::path(["ring", "bus"]).via(["b"]))
        .traffic(
            "t",
            Traffic::load(0.3).size("exponential(99 B)").from(["ring"]).to_weighted([("ring", 0.25), ("bus.1", 0.75)]),
        )
        .traffic("u", Traffic::saturated().size("64 B").from(["bus.0"]).to(["ring.0-1"]).priority(1).count(9));
    let written: Model = r#"
        run = { seed = 5, frames = 200 }
        network.ring = { kind = "ring-bus", stations = 3, rate = "4 Mb/s", priorities = 2, repeaters = [0, 2], placement = "random" }
        network.bus = { kind = "csma-cd", stations = 2, placement = ["0 m", "90 m"], persistence = 0.5, buffer = 4 }
        bridge.b = { between = ["ring", "bus"], at = ["auto", "10 m"], delay = "7 us", priority = "keep" }
        route = [{ path = ["ring", "bus"], via = ["b"] }]
        traffic.t = { load = 0.3, size = "exponential(99 B)", from = "ring", to = { ring = 0.25, "bus.1" = 0.75 } }
        traffic.u = { saturated = true, size = "64 B", from = "bus.0", to = "ring.0-1", priority = 1, count = 9 }
    "#
    .parse()
    .unwrap();
    let printed = built.draft().unwrap().to_string().parse().unwrap();
    let [built, written, printed] = [built.build().unwrap(), written, printed].map(|model| run(&model).unwrap());
    assert_eq!(built.arrivals.len(), 200);
    assert_eq!(built.simulation.fingerprint(), written.simulation.fingerprint());
    assert_eq!(built.simulation.fingerprint(), printed.simulation.fingerprint());
}

#[test]
fn stubs_broadcasts_and_applications_are_the_files_keys() {
    let built = Model::builder("hubs")
        .run(Run::new().frames(50))
        .network("a", Network::csma_cd(3).length("0 m").stubs("25 m"))
        .network("b", Network::csma_cd(2).listed_stubs(["5 m", "90 m"]))
        .traffic("t", Traffic::load(0.3).size("99 B").from(["a", "b"]).broadcast(true));
    let written = r#"
        run.frames = 50
        network.a = { kind = "csma-cd", stations = 3, length = "0 m", stubs = "25 m" }
        network.b = { kind = "csma-cd", stations = 2, stubs = ["5 m", "90 m"] }
        traffic.t = { load = 0.3, size = "99 B", from = ["a", "b"], broadcast = true }
    "#;
    let fingerprint = |model: Model| run(&model).unwrap().simulation.fingerprint();
    assert_eq!(fingerprint(built.build().unwrap()), fingerprint(written.parse().unwrap()));

    let with_echo = built.traffic("u", Traffic::application("echo").from(["a"]));
    assert!(with_echo.draft().unwrap().to_string().contains(r#"application = "echo""#));
    assert_refused(run(&with_echo.build().unwrap()), &["echo"], "no such application");
}

#[test]
fn code_is_checked_like_a_file() {
    let with = |network| Model::builder("m").network("lan", network).traffic("t", Traffic::load(0.5).size("1 kB"));
    assert_refused(with(Network::token_ring(5)).build(), &["network.lan: `rate` is missing"], "rate");
    assert_refused(with(Network::csma_cd(5).service("gated")).build(), &["does not apply"], "service");
    assert_refused(with(Network::csma_cd(5)).network("lan", Network::queue()).build(), &["added twice"], "twice");
}

#[test]
fn a_thousand_bridged_networks_with_their_own_traffic_build() {
    let mut builder = Model::builder("large");
    for n in 0..1000 {
        let far = format!("n{}", 999 - n);
        builder = builder
            .network(format!("n{n}"), Network::ieee802_5(100))
            .traffic(n, Traffic::load(0.1).size("1 kB").priority(3).from([format!("n{n}")]).to([far]));
        if n > 0 {
            builder = builder.bridge(n, Bridge::between(format!("n{}", n - 1), format!("n{n}")).priority("keep"));
        }
    }
    let topology = lansim::net::Topology::new(&builder.build().unwrap());
    assert_eq!(topology.stations().len(), 100_000 + 2 * 999);
}
