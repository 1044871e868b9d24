//! Seeded meshes of every kind of network: no false alarm, and every frame has one story that adds up.

use lansim::testkit::Script;
use lansim::trace::log::Reader;
use lansim::trace::why::{Explainer, Outcome, Part};
use lansim::{Duration, Event, Model, Time};

use super::Run;
use crate::forgery::Forgery;
use crate::legal_faults::pass;
use crate::random_faults::Dice;
use crate::random_models::seeds;

const KINDS: &str = "csma-cd|csma-cd|switch|switch|link|token-ring|ieee802.5|ring-bus|queue|aloha|plca";

fn network(dice: &mut Dice, kind: &str, ports: usize) -> String {
    let stations = match kind {
        "queue" => String::new(),
        "link" => format!("stations = {}\n", 2_usize.saturating_sub(ports)),
        _ => dice.lines(&["stations = 2|stations = 3"]),
    };
    let own: &[_] = match kind {
        "switch" => &[
            "|delay = '10 us'",
            "|port_buffer = 0|port_buffer = 2",
            "|queues = 2|queues = 8",
            "|length = '0 m'|length = '20 km'",
        ],
        "csma-cd" | "link" => &["|length = '0 m'|length = '2400 m'|length = '24 km'"],
        "token-ring" | "ieee802.5" => &["|release = 'early'", "|length = '24 km'"],
        _ => &[],
    };
    let usual = ["rate = '10 Mb/s'|rate = '10 Mb/s'|rate = '1 Mb/s'", "|||buffer = 1", "||||max_frame = '620 bit'"];
    format!("kind = '{kind}'\n{stations}{}{}", dice.lines(&usual), dice.lines(own))
}

/// With `trees` it lasts long enough for them to settle, and otherwise is brief and busy.
fn draft(seed: u64, dice: &mut Dice, trees: bool) -> String {
    let networks = 1 + dice.below(4);
    let mut bridges: Vec<_> = (1..networks).map(|to| vec![dice.below(to), to]).collect();
    for _ in 0..dice.below(3) {
        match dice.below(2 * bridges.len() + 1) {
            index if index < bridges.len() => bridges[index].push(dice.below(networks)),
            _ => bridges.push(vec![dice.below(networks), dice.below(networks)]),
        }
    }
    let duration = if trees { "90 s" } else { "20 ms" };
    let mut text =
        format!("[run]\nseed = {seed}\nevents = {}\nduration = '{duration}'\n", if trees { 9000 } else { 2500 });
    for index in 0..networks {
        let (kind, ports) = (dice.pick(KINDS), bridges.iter().flatten().filter(|it| **it == index).count());
        // PLCA's beacons would take most of a long run's time.
        let kind = if trees && kind == "plca" { "link" } else { kind };
        text += &format!("[network.n{index}]\n{}", network(dice, kind, ports));
    }
    let start = dice.pick("true|'settled'|'settled'");
    for (index, between) in bridges.iter().enumerate() {
        let between: Vec<_> = between.iter().map(|network| format!("n{network}")).collect();
        text += &format!("[bridge.b{index}]\nbetween = {between:?}\n");
        text += &match trees && dice.below(10) > 0 {
            true => format!("spanning_tree = {start}\nhello = '2 s'\nmax_age = '6 s'\nforward_delay = '4 s'\n"),
            false if dice.below(8) == 0 => "forwarding = 'routes'\n".to_owned(),
            false => "forwarding = 'learning'\n".to_owned(),
        };
        text += &dice.lines(&[
            "|ageing = '2 ms'|ageing = '10 s'",
            "|||table_size = 1",
            "||transit_delay = '300 us'",
            "||buffer = 0|buffer = 2",
        ]);
        text += &dice.lines(&[
            "||delay = '10 us'",
            "|priority = 'keep'",
            "||||processing = '50 us'|processing = 'exponential(100 us)'\nprocessing_buffer = 1",
        ]);
    }
    for index in 0..1 + dice.below(3) {
        let to = if dice.below(4) == 0 {
            "broadcast = true".to_owned()
        } else {
            format!("to = 'n{}'", dice.below(networks))
        };
        let gap = dice.pick(if trees {
            "4 s|exponential(5 s)"
        } else {
            "500 us|exponential(1 ms)|pmf(0 us: 0.5, 3 ms: 0.5)"
        });
        text += &format!("[traffic.t{index}]\nfrom = 'n{}'\n{to}\ngap = '{gap}'\n", dice.below(networks));
        text += &dice.lines(&["size = '100 bit'|size = '1000 bit'|size = 'exponential(500 bit)'", "||priority = 1"]);
    }
    text
}

fn model(seed: u64, dice: &mut Dice, trees: bool) -> String {
    std::iter::repeat_with(|| draft(seed, dice, trees)).find(|text| text.parse::<Model>().is_ok()).unwrap()
}

#[test]
fn floods_with_faults_keep_the_rules() {
    let expected = "flood duplicate reach learn process enqueue egress filtered expired buffer damaged";
    pass(60, expected, |seed, dice| model(seed, dice, false), |_, text| Script::new(text));
}

#[test]
fn trees_with_faults_keep_the_rules() {
    pass(
        30,
        "bpdu_heard root topology_change blocked",
        |seed, dice| model(seed, dice, true),
        |_, text| Script::new(text),
    );
}

#[test]
fn figures_stories_and_logs_agree_on_every_frame() {
    for seed in seeds(40) {
        let mut dice = Dice::new(seed);
        let mut text = model(seed, &mut dice, seed % 4 == 0);
        let times: Vec<_> =
            (1..40).map(|step| Duration::from_micros(step * if seed % 4 == 0 { 1_000_000 } else { 300 })).collect();
        (0..dice.below(3)).for_each(|_| dice.add_fault(&mut text, &times));
        println!("{text}");
        let script = Script::new(&text);
        let (run, log) = (Run::of(&script), Forgery::of(script.simulation()));
        assert!(log.violations().unwrap().is_empty());

        let file = log.file();
        let reader = Reader::open(&file).unwrap();
        let mut explainer = Explainer::of_window(reader.topology(), Time::ZERO, Time::MAX);
        let (mut generated, mut stories) = (Vec::new(), Vec::new());
        for record in reader.map(Result::unwrap) {
            generated.extend(matches!(record.event(), Event::Arrive { .. }).then(|| record.time()));
            stories.extend(explainer.observe(&record));
        }
        stories.extend(explainer.finish());
        for story in &stories {
            assert_eq!(story.parts().iter().map(Part::duration).sum::<Duration>(), story.latency(), "{story}");
        }
        let told = |is: fn(Outcome) -> bool| stories.iter().filter(|story| is(story.outcome())).count() as u64;
        let counted = ["generated", "delivered", "in_flight"].map(|what| run.count(&format!("/frames/{what}")));
        assert_eq!([told(|_| true), told(|it| it == Outcome::Delivered), told(|it| it == Outcome::InFlight)], counted);
        assert_eq!([generated.len(), run.all("deliver").count()].map(|it| it as u64), counted[..2]);
    }
}
