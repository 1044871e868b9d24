//! Stations that doze must do just what they would if they heard every octet, and keep every rule, whatever happens.

use lansim::testkit::Script;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Run, trunk};

const STATIONS: usize = 5;
const FAULTS: [&str; 10] = ["off", "off", "unplug", "deaf", "mute", "jabber", "drift", "noise", "damage", "lose-token"];

fn each<T: std::fmt::Debug + Clone + 'static>(values: Vec<T>) -> impl Strategy<Value = String> {
    proptest::collection::vec(proptest::sample::select(values), STATIONS).prop_map(|values| format!("{values:?}"))
}

fn fault() -> impl Strategy<Value = String> {
    let lasting = prop_oneof![1..3000_u32, 3000..900_000_u32];
    (proptest::sample::select(&FAULTS[..]), 0..STATIONS, 0..3_000_000, lasting).prop_map(
        |(kind, station, at, lasting)| {
            let target =
                if matches!(kind, "noise" | "lose-token") { "lan".to_owned() } else { format!("lan.{station}") };
            let more = if kind == "drift" { ", ppm = 50000" } else { "" };
            format!("{{ kind = '{kind}', target = '{target}', at = '{at} us', lasting = '{lasting} us'{more} }}")
        },
    )
}

fn script() -> impl Strategy<Value = Vec<(String, String)>> {
    let addresses = proptest::sample::subsequence((0..8).collect::<Vec<u8>>(), STATIONS).prop_shuffle();
    let settings = (
        prop_oneof![9 => addresses.prop_map(|it| format!("{it:?}")), 1 => each((0..6).collect())],
        prop_oneof![3 => Just("7".to_owned()), 1 => each(vec![0, 3, 7, 9, 9])],
        prop_oneof![3 => each(vec!["0 ms", "0 ms", "3 ms"]), 1 => each(vec!["0 ms", "0 ms", "0 ms", "19 ms", "25 ms"])],
        each(vec![1, 2, 5]),
        each(vec![1, 3, 49]),
        each(vec!["20 ms", "35 ms"]),
        each(vec!["0 s", "0 s", "5 ms"]),
        each(vec!["60 bit", "100 ms"]),
        proptest::sample::select(vec!["0 m", "1200 m"]),
        proptest::sample::select(vec!["0", "0", "0", "1e-4"]),
    );
    let traffic = (proptest::sample::select(vec!["0 s", "5 ms", "250 ms", "300 ms"]), any::<bool>(), any::<u32>());
    (settings, traffic, proptest::collection::vec(fault(), 0..4)).prop_map(
        |(settings, (delay, has_slave, seed), faults)| {
            let (addresses, max_master, reaction, frames, rest, usage, jitter, abort, length, errors) = settings;
            let keys = [
                ("addresses", addresses),
                ("max_master", max_master),
                ("reaction", reaction),
                ("max_info_frames", frames),
                ("poll_rest", rest),
                ("usage_timeout", usage),
                ("jitter", jitter),
                ("frame_abort", abort),
                ("length", length.to_owned()),
                ("bit_error_rate", errors.to_owned()),
                ("slaves", if has_slave { "[4]" } else { "[]" }.to_owned()),
                ("run.seed", seed.to_string()),
                ("traffic.plain", "{ per_second = 1, size = 'uniform(1 B, 60 B)' }".to_owned()),
                ("traffic.all", "{ from = 'lan.0', per_second = 0.5, size = '9 B', broadcast = true }".to_owned()),
                (
                    "traffic.ask",
                    format!("{{ per_second = 0.4, size = '8 B', reply = '12 B', reply_delay = '{delay}' }}"),
                ),
            ];
            let faults = faults.into_iter().enumerate().map(|(number, fault)| (format!("fault.f{number}"), fault));
            keys.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(faults).collect()
        },
    )
}

fn config() -> Config {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (cases, seed) = (number("LANSIM_CASES", 40) as u32, RngSeed::Fixed(number("LANSIM_SEED", 1)));
    Config { cases, rng_seed: seed, failure_persistence: None, max_shrink_iters: 200, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn dozing_changes_nothing(keys in script()) {
        let script = keys.iter().fold(trunk(&[0; STATIONS], "6 s"), |script, (key, value)| script.set(key, value));
        // Past the last station a cut parts nobody, but no station can doze on a cable that has one.
        let awake = Script::set(script.clone(), "fault.cut", "{ kind = 'cut', target = 'lan.4', at = '0 s' }");
        let [mut dozing, mut awake] = [script, awake].map(|script| Run::of(&script));
        // Two frames that start at one instant may do so in either order.
        for run in [&mut dozing, &mut awake] {
            run.frames.sort_by_key(|frame| (frame.start, frame.octets.clone()));
            run.fates.sort_by_key(|(time, frame, _)| (*time, *frame));
        }
        for (dozing, awake) in dozing.frames.iter().zip(&awake.frames) {
            prop_assert_eq!(dozing, awake);
        }
        prop_assert_eq!((dozing.frames.len(), dozing.fates), (awake.frames.len(), awake.fates));
    }
}
