//! The rules that textbooks and IEEE 802.3 vary. A bit takes 1 µs, and so do 200 m of cable.

use lansim::{Event, Simulation};

use super::{Frame, Timeline, assert_mean};
use crate::{model, records_of};

fn bus(keys: &str, frames: &[Frame]) -> Timeline {
    Timeline::of(&format!("[network.lan]\nkind = 'csma-cd'\nrate = '1 Mb/s'\n{keys}"), frames)
}

const TOGETHER: &[Frame] = &[(0.0, "lan.0", "lan.1", 512, 0), (0.0, "lan.1", "lan.0", 512, 0)];
const DRAWS: &str = "backoffs = { 'lan.0' = [0], 'lan.1' = [1] }";

#[test]
fn two_stations_245_bit_times_apart() {
    for delay in ["245 bit", "245 bit times", "245 us"] {
        let line = bus(&format!("stations = 2\nend_to_end = '{delay}'\njam = '48 bit'\n{DRAWS}"), TOGETHER);
        assert_eq!(line.times("collision")[..2], [245.0; 2]);
        assert_eq!(line.times("jam_end")[..2], [293.0; 2]);
        assert_eq!(line.times("tx_start")[..4], [0.0, 0.0, 634.0, 805.0]);
    }
}

#[test]
fn with_no_jam_a_sender_stops_at_once_and_defers_to_what_it_has_heard() {
    let keys =
        format!("stations = 2\nend_to_end = '100 bit'\njam = '0 bit'\npreamble = '0 bit'\ngap = '0 bit'\n{DRAWS}");
    bus(&keys, TOGETHER).is("
          0 s  lan.0 tx_start #0
          0 s  lan.1 tx_start #1
        100 µs lan.0 jam_end #0
        100 µs lan.0 defer #0
        100 µs lan.1 jam_end #1
        200 µs lan.0 tx_start #0 attempt 2
        612 µs lan.1 defer #1
        812 µs lan.1 tx_start #1 attempt 2
    ");
}

#[test]
fn with_no_jam_a_sender_still_finishes_its_preamble() {
    let line = bus(&format!("stations = 2\nlength = '0 m'\njam = '0 bit'\n{DRAWS}"), TOGETHER);
    assert_eq!(line.times("jam_end"), [64.0; 2]);
    assert_eq!(line.times("tx_start"), [0.0, 0.0, 160.0, 832.0]);
}

/// At lan.2, the first signal lasts from 20 to 220 µs, and the second from then to 420 µs.
#[test]
fn with_no_jam_two_signals_that_meet_end_to_end_are_one_carrier() {
    let keys = "stations = 3\nlength = '44 km'\nplacement = ['4 km', '44 km', '0 km']\njam = '0 bit'\n\
                backoffs = { 'lan.0' = [1], 'lan.1' = [1] }";
    assert_eq!(bus(keys, &[TOGETHER[0], TOGETHER[1], (30.0, "lan.2", "lan.0", 512, 0)]).times("tx_start")[2], 516.0);
}

/// At lan.1, the gap after lan.0's frame runs from 676 to 772 µs, and its first part to 740 µs. lan.2's signal
/// comes 400 µs after its start, and lasts there until 932 µs.
#[test]
fn carrier_in_the_first_two_thirds_restarts_a_two_part_gap() {
    let start = |deference: &str, far: f64| {
        let keys = format!(
            "stations = 3\nlength = '100 km'\nplacement = ['0 km', '20 km', '100 km']\ndeference = '{deference}'\n\
             backoffs = {{ 'lan.2' = [1] }}"
        );
        bus(&keys, &[TOGETHER[0], (200.0, "lan.1", "lan.0", 512, 0), (far, "lan.2", "lan.0", 512, 0)]).times("tx_start")
            [2]
    };
    assert_eq!([start("two-part", 339.0), start("two-part", 340.0), start("plain", 339.0)], [1028.0, 772.0, 772.0]);
}

/// lan.1's signal reaches lan.0 at 600 µs, 24 µs into the gap after its first frame.
#[test]
fn nothing_restarts_the_gap_after_a_stations_own_frame() {
    let keys = "stations = 2\nend_to_end = '500 bit'\ndeference = 'two-part'";
    assert_eq!(bus(keys, &[TOGETHER[0], TOGETHER[0], (100.0, "lan.1", "lan.0", 512, 0)]).times("tx_start")[2], 672.0);
}

/// lan.0 jabbers, unheard, from within its first frame until 20 ms, while lan.1 sends a frame every 672 µs from 1 ms.
/// The 29th ends at 20,392 µs, and the jabber has run into it, so at lan.0 one carrier lasts from 0 to then. lan.2
/// starts unhindered 10 µs later.
#[test]
fn nor_after_a_jabber_has_drawn_that_frames_carrier_out() {
    let keys = "stations = 3\nlength = '0 m'\ndeference = 'two-part'\n\
                [fault.jabber]\nkind = 'jabber'\ntarget = 'lan.0'\nat = '100 us'\nuntil = '20 ms'\n\
                [fault.mute]\nkind = 'mute'\ntarget = 'lan.0'\n[fault.deaf]\nkind = 'deaf'\ntarget = 'lan.2'";
    let frames =
        [&[TOGETHER[0]; 2][..], &[(1000.0, "lan.1", "lan.0", 512, 0); 29], &[(20_402.0, "lan.2", "lan.1", 512, 0)]];
    assert_eq!(bus(keys, &frames.concat()).times("tx_start")[30..32], [20_402.0, 20_392.0 + 96.0]);
}

#[test]
fn a_late_collision_drops_the_frame_of_the_sender_for_which_it_is_late() {
    let keys = |policy| format!("stations = 2\nend_to_end = '300 bit'\nlate_collision = '{policy}'");
    let frames = |second| [(0.0, "lan.0", "lan.1", 1000, 0), (second, "lan.1", "lan.0", 1000, 0)];
    let line = bus(&keys("drop"), &frames(213.0));
    line.is("545 µs lan.0 drop #0 attempts");
    assert_eq!(line.frames("deliver"), [1]);
    // A collision after exactly a slot is not late.
    assert_eq!(bus(&keys("drop"), &frames(212.0)).frames("backoff")[..2], [1, 0]);
    bus(&keys("retry"), &frames(213.0)).lacks("drop");
}

#[test]
fn with_no_attempt_limit_a_frame_outlasts_any_collisions() {
    let ties = "0, ".repeat(40);
    let keys =
        format!("stations = 2\nattempt_limit = 'none'\nbackoffs = {{ 'lan.0' = [{ties}0], 'lan.1' = [{ties}1] }}");
    let line = bus(&keys, TOGETHER);
    assert_eq!((line.frames("collision").len(), line.frames("deliver")), (2 * 41, vec![0, 1]));
}

#[test]
fn a_linear_backoff_is_even_from_no_slots_to_one_for_each_collision() {
    let text = "run.frames = 1000\ntraffic.data = { saturated = true, size = '64 B' }\n\
                network.lan = { kind = 'csma-cd', stations = 20, backoff = 'linear' }";
    let (mut collisions, mut draws) = ([0; 20], vec![Vec::new(); 16]);
    for record in records_of(&mut Simulation::new(&model(text)).unwrap()) {
        match *record.event() {
            Event::TxStart { attempt, .. } => collisions[record.entity().index()] = attempt as usize,
            Event::Backoff { slots, .. } => draws[collisions[record.entity().index()]].push(slots as f64),
            _ => {}
        }
    }
    for count in [1, 3, 12] {
        let (most, drawn) = (count as f64, draws[count].iter().copied());
        assert_eq!(drawn.clone().fold(0.0, f64::max), most);
        assert_mean(drawn, most / 2.0, most * (most + 2.0) / 12.0);
    }
}

/// Each walk takes 2 µs.
#[test]
fn the_token_leaves_its_own_length_after_the_release_rule_allows() {
    let frames = [(0.0, "lan.1", "lan.3", 5, 0), (1.0, "lan.2", "lan.1", 5, 0)];
    let ring =
        "[network.lan]\nkind = 'token-ring'\nrate = '1 Mb/s'\nstations = 4\nend_to_end = '4 bit'\ntoken = '3 bit'";
    for (release, held) in [("early", 5.0 + 3.0), ("header", 8.0 + 3.0), ("frame", 5.0 + 8.0 + 3.0)] {
        let line = Timeline::of(&format!("{ring}\nrelease = '{release}'"), &frames);
        assert_eq!(line.times("token_capture"), [2.0, 4.0 + held], "{release}");
        assert_eq!(line.times("token_release"), [2.0 + held, 4.0 + 2.0 * held], "{release}");
    }
}
