use std::fs;

use crate::{Scratch, assert_holds};

const MM1: &str = r#"
    run.frames = 2000
    network.link = { kind = "queue", rate = "1 Mb/s" }
    traffic.data = { load = 0.5, size = "exponential(1000 bit)" }
"#;

fn plots(scratch: &Scratch, prefix: &str) -> Vec<String> {
    let names = fs::read_dir(scratch.path("out/plots")).unwrap().map(|file| file.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).filter(|at| at.starts_with(prefix)).collect();
    names.sort();
    names
}

#[test]
fn a_run_page_shows_theory_and_reproduces_itself() {
    let scratch = Scratch::with_model(MM1);
    scratch.lansim("run model.toml --set traffic.data.load=0.8 --seed 9 --html first.html").success();
    let page = scratch.read("first.html");
    // M/M/1 waits ρ / (1 − ρ) service times.
    assert_holds(&page, "theory 4 ms");
    let (_, source) = page.split_once("<pre>").unwrap();
    fs::write(scratch.path("model.toml"), source.split_once("</pre>").unwrap().0.replace("&quot;", "\"")).unwrap();
    scratch.lansim("run model.toml --seed 9 --html again.html").success();
    assert!(scratch.read("again.html") == page);
}

#[test]
fn a_run_page_shows_the_warnings() {
    let scratch = Scratch::with_model(MM1);
    scratch.lansim("run model.toml --set traffic.data.load=1.5 --html run.html").success();
    assert_holds(scratch.read("run.html").split_once(r#"<section id="warnings">"#).unwrap().1, "steady state");
}

#[test]
fn a_large_model_gives_a_small_page() {
    let network = |index| {
        format!(
            "network.n{index} = {{ kind = 'token-ring', rate = '4 Mb/s', stations = 600 }}
            bridge.b{index}.between = ['n{index}', 'hub']
            traffic.t{index} = {{ from = 'n{index}', load = 0.2, size = '100 B' }}\n"
        )
    };
    let hub = "run.frames = 5000\nnetwork.hub = { kind = 'csma-cd', stations = 2 }\n".to_owned();
    let scratch = Scratch::with_model(&(hub + &(0..20).map(network).collect::<String>()));
    scratch.lansim("run model.toml --html run.html").success();
    let page = scratch.read("run.html");
    assert_holds(&page, "the 8 networks that hold the most frames");
    assert_holds(&page, "means of 2 stations");
    assert!(page.len() < 2_000_000, "{} bytes", page.len());
}

#[test]
fn many_series_are_shared_among_plots() {
    let scratch = Scratch::with_model(MM1);
    let sweep = "sweep model.toml --set run.frames=50 --out out --vary traffic.data.load=0.05..0.9:0.05";
    scratch.lansim(&format!("{sweep} --vary network.link.servers=1..10:1")).success();
    assert_eq!(plots(&scratch, "wait"), ["wait-1.svg", "wait-2.svg"]);
    assert_holds(&scratch.read("out/plots/wait-1.svg"), "servers = 5\n");
    assert_holds(&scratch.read("out/plots/wait-2.svg"), "servers = 10\n");
}

#[test]
fn too_many_series_are_thinned_and_the_page_says_so() {
    let scratch = Scratch::with_model(MM1);
    let sweep = "sweep model.toml --set run.frames=5 --out out --vary traffic.data.load=0.03..0.9:0.03";
    scratch.lansim(&format!("{sweep} --vary network.link.servers=1..25:1")).success();
    assert_eq!(scratch.read("out/plots/latency.svg").matches("servers = ").count(), 8);
    assert_holds(&scratch.read("out/report.html"), "too many curves");
    assert_holds(&scratch.read("out/report.html"), "The first 200 of 750 rows");
}

#[test]
fn words_become_categories_and_quantities_keep_their_unit() {
    for (vary, lettering) in
        [("network.link.discipline=fifo,lifo", "lifo"), ("network.link.rate=1Mb/s,2Mb/s", "(Mb/s)")]
    {
        let scratch = Scratch::with_model(MM1);
        scratch.lansim(&format!("sweep model.toml --out out --vary {vary}")).success();
        assert_holds(&scratch.read("out/plots/wait.svg"), lettering);
    }
}

#[test]
fn the_command_that_reproduces_a_sweep_keeps_its_stability_check() {
    for flag in ["", " --stability"] {
        let scratch = Scratch::with_model(MM1);
        scratch.lansim(&format!("sweep model.toml --out out --vary traffic.data.load=0.1,0.2{flag}")).success();
        assert_holds(&scratch.read("out/report.html"), &format!("--out DIR{flag}</code>"));
    }
}

#[test]
fn a_model_with_no_traffic_has_a_report_a_page_a_sweep_and_a_theory() {
    let scratch =
        Scratch::with_model("run.duration = '1 s'\nnetwork.lan = { kind = 'aloha', rate = '1 Mb/s', stations = 3 }");
    for command in [
        "run model.toml --html run.html",
        "run model.toml --json",
        "theory model.toml",
        "sweep model.toml --vary network.lan.stations=2,3 --out study",
    ] {
        let outcome = scratch.lansim(command).success();
        let printed = String::from_utf8_lossy(&outcome.get_output().stdout).into_owned() + &crate::stderr(&outcome);
        assert!(!printed.contains("NaN") && !printed.contains("warning:"), "{command}: {printed}");
    }
    assert_holds(&scratch.read("study/report.html"), "plots/utilization.svg");
    assert!(!scratch.read("run.html").contains("NaN") && !scratch.read("study/results.csv").contains("NaN"));
}

#[test]
fn a_run_page_marks_its_faults_on_the_deliveries() {
    let scratch = Scratch::with_model(
        "run.duration = '1 s'
         network.q = { kind = 'queue', rate = '8 Mb/s' }
         traffic.t = { gap = '1 ms', size = '100 B', reply = '50 B' }
         fault.'<b>' = { kind = 'off', target = 'q', at = '500.5 ms', lasting = '10 ms' }
         fault.late = { kind = 'off', target = 'q', at = '2 s' }",
    );
    scratch.lansim("run model.toml --html run.html").success();
    let page = scratch.read("run.html");
    // The next request comes 500 µs after the fault's end and takes 100 µs, and its reply 50 µs.
    for text in ["600 µs", "round trip", "150 µs", "The whole run", "Around &lt;b&gt;"] {
        assert_holds(&page, text);
    }
    let section = page.split_once(r#"<section id="faults">"#).unwrap().1.split_once("</section>").unwrap().0;
    let plots: Vec<_> = section.split("<svg").skip(1).map(|rest| rest.split_once("</svg>").unwrap().0).collect();
    assert!(plots.len() == 2 && plots.iter().all(|plot| plot.contains("&lt;b&gt;") && !plot.contains("late\n")));
}
