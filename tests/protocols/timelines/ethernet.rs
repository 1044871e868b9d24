//! CSMA/CD at its defaults: a short frame lasts 57.6 µs, the gap 9.6, the preamble 6.4, the jam 3.2
//! and a slot 51.2. A signal covers a kilometre in 5 µs.

use std::collections::{BTreeMap, VecDeque};

use lansim::kernel::Stream;
use lansim::net::{Access, Attempt, BusLogic, Retry};
use lansim::{Event, Simulation};

use super::{Frame, Timeline, assert_mean, assert_share, with_frames};
use crate::{model, records_of};

const PAIR: &str = "stations = 2\nlength = '2 km'";

fn network(keys: &str) -> String {
    format!("[network.lan]\nkind = 'csma-cd'\n{keys}")
}

fn bus(keys: &str, frames: &[Frame]) -> Timeline {
    Timeline::of(&network(keys), frames)
}

fn from_a(time: f64) -> Frame {
    (time, "lan.0", "lan.1", 512, 0)
}

fn from_b(time: f64) -> Frame {
    (time, "lan.1", "lan.0", 512, 0)
}

/// Chooses a station's backoffs, and how many tosses it loses first.
#[derive(Clone, Default)]
struct Forced {
    slots: VecDeque<u64>,
    hold_offs: u32,
}

impl Forced {
    fn draws(slots: &[u64]) -> Self {
        Self { slots: slots.iter().copied().collect(), hold_offs: 0 }
    }
}

impl BusLogic for Forced {
    fn access(&mut self, _: &Attempt, standard: Access, _: &mut Stream) -> Access {
        let Some(left) = self.hold_offs.checked_sub(1) else { return standard };
        self.hold_offs = left;
        Access::HoldOff
    }

    fn after_collision(&mut self, _: &Attempt, standard: Retry, _: &mut Stream) -> Retry {
        if standard == Retry::GiveUp { standard } else { Retry::AfterSlots(self.slots.pop_front().unwrap()) }
    }

    fn after_busy(&mut self, attempt: &Attempt, standard: Retry, random: &mut Stream) -> Retry {
        self.after_collision(attempt, standard, random)
    }
}

fn forced(keys: &str, frames: &[Frame], a: Forced, b: Forced) -> Timeline {
    let builder = Simulation::builder(&with_frames(&network(keys), frames));
    Timeline::from(builder.bus_logic("lan.0", a).bus_logic("lan.1", b).build().unwrap())
}

#[test]
fn two_stations_two_kilometres_apart_collide_and_recover() {
    forced(PAIR, &[from_a(0.0), from_b(2.0)], Forced::draws(&[0]), Forced::draws(&[1])).is("
            0 s  lan.0 tx_start #0 attempt 1 wire 576
            2 µs lan.1 tx_start #1 attempt 1
           10 µs lan.1 collision #1 with lan.0
           12 µs lan.0 collision #0 with lan.1
         13.2 µs lan.1 jam_end #1
         13.2 µs lan.1 backoff #1 slots 1
         15.2 µs lan.0 jam_end #0
         15.2 µs lan.0 backoff #0 slots 0
         15.2 µs lan.0 defer #0
         32.8 µs lan.0 tx_start #0 attempt 2
         64.4 µs lan.1 defer #1
         90.4 µs lan.0 tx_end #0
        100.4 µs lan.1 deliver #0
          110 µs lan.1 tx_start #1 attempt 2
        167.6 µs lan.1 tx_end #1
        177.6 µs lan.0 deliver #1
    ");
}

#[test]
fn a_saturated_sender_sends_every_67_2_microseconds() {
    for length in ["0 m", "100 m", "2500 m", "5120 m"] {
        let traffic = "[traffic.t]\nfrom = 'lan.0'\nsaturated = true\nsize = '64 B'\ncount = 1000";
        let starts = bus(&format!("stations = 5\nlength = '{length}'\n{traffic}"), &[]).times("tx_start");
        assert_eq!(starts, Vec::from_iter((0..1000).map(|frame| f64::from(frame * 672) / 10.0)), "{length}");
    }
}

#[test]
fn the_preamble_is_finished_before_the_jam() {
    let timeline = bus("stations = 2\nlength = '100 m'\nattempt_limit = 1", &[from_a(0.0), from_b(0.0)]);
    assert_eq!((timeline.times("collision"), timeline.times("jam_end")), (vec![0.5; 2], vec![9.6; 2]));
}

#[test]
fn a_frame_that_arrives_with_the_carrier_collides_and_a_later_one_defers() {
    let keys = format!("{PAIR}\nattempt_limit = 1");
    bus(&keys, &[from_a(0.0), from_b(10.0)]).is("10 µs lan.1 collision \n 20 µs lan.0 collision");
    assert_eq!(bus(&keys, &[from_a(0.0), from_b(10.000001)]).lacks("collision").times("tx_start"), [0.0, 77.2]);
}

#[test]
fn a_senders_next_frame_meets_a_waiting_station_at_its_gaps_end() {
    bus(&format!("{PAIR}\nattempt_limit = 1"), &[from_a(0.0), from_a(1.0), from_b(20.0)]).is("
           0 s  lan.0 tx_start #0
        67.2 µs lan.0 tx_start #1
        77.2 µs lan.1 tx_start #2
        77.2 µs lan.1 collision #2 with lan.0
        86.8 µs lan.1 drop #2 attempts
        87.2 µs lan.0 collision #1 with lan.1
        90.4 µs lan.0 drop #1 attempts
    ");
}

#[test]
fn a_frame_that_misses_the_gaps_end_defers_anew() {
    let arriving_at = |time| bus(&format!("{PAIR}\nattempt_limit = 1"), &[from_a(0.0), from_a(1.0), from_b(time)]);
    assert_eq!(arriving_at(77.2).times("tx_start"), [0.0, 67.2, 77.2]);
    assert_eq!(arriving_at(77.200001).times("tx_start"), [0.0, 67.2, 144.4]);
}

#[test]
fn carrier_within_the_gap_does_not_restart_it() {
    // Station 1 senses station 0 from 45 to 102.6 µs, and station 2 from 105 to 162.6 µs.
    let keys = "stations = 3\nlength = '20 km'\nplacement = ['0 m', '1 km', '20 km']\nattempt_limit = 1";
    let arriving_at = |time| bus(keys, &[(10.0, "lan.2", "lan.0", 512, 0), from_a(40.0), from_b(time)]);
    arriving_at(50.0).is("112.2 µs lan.1 collision #2 with lan.2");
    assert_eq!(arriving_at(113.0).times("tx_start"), [10.0, 40.0, 172.2]);
}

#[test]
fn a_collision_is_late_only_after_a_whole_slot_and_is_retried() {
    let frames = [(0.0, "lan.0", "lan.1", 8000, 0), from_b(25.6)];
    let over = |length| {
        forced(&format!("stations = 2\nlength = '{length}'"), &frames, Forced::draws(&[0]), Forced::draws(&[30]))
    };
    over("5120 m").is("25.6 µs lan.1 collision #1 with \n 51.2 µs lan.0 collision #0 with");
    let late = over("5121 m");
    late.is("25.605 µs lan.1 collision #1 with \n 51.205 µs lan.0 collision #0 late");
    assert_eq!(late.frames("deliver"), [0, 1]);
}

#[test]
fn frames_that_overlap_at_their_receiver_are_garbled() {
    let to_the_middle = |time| bus("stations = 3\nlength = '40 km'", &[from_a(0.0), (time, "lan.2", "lan.1", 512, 0)]);
    to_the_middle(57.6).lacks("drop").is("157.6 µs lan.1 deliver #0 \n 215.2 µs lan.1 deliver #1");
    to_the_middle(57.599999).lacks("collision").lacks("deliver").is("
             157.6 µs lan.1 drop #0 garbled
        215.199999 µs lan.1 drop #1 garbled
    ");
}

#[test]
fn frames_that_cross_elsewhere_are_not() {
    bus("stations = 2\nlength = '40 km'", &[from_a(0.0), from_b(1.0)])
        .is("257.6 µs lan.1 deliver #0 \n 258.6 µs lan.0 deliver #1");
}

#[test]
fn one_garbled_fragment_loses_the_frame_when_its_last_arrives() {
    let frames = [(0.0, "lan.0", "lan.1", 1024, 0), (1.0, "lan.2", "lan.0", 512, 0)];
    bus("stations = 3\nlength = '40 km'\nmax_frame = '64 B'", &frames).is("224.8 µs lan.1 drop #0 garbled");
}

#[test]
fn the_sixteenth_collision_drops_the_frame() {
    let never_wait = Forced::draws(&[0; 15]);
    let timeline = forced("stations = 2\nlength = '0 m'", &[from_a(0.0), from_b(0.0)], never_wait.clone(), never_wait);
    // Each round is preamble, jam and gap: 19.2 µs.
    timeline.is("297.6 µs lan.0 drop #0 attempts \n 297.6 µs lan.1 drop #1 attempts");
    assert_eq!(timeline.times("collision").len(), 32);
}

#[test]
fn short_frames_are_padded_and_long_ones_cut_or_dropped() {
    let frames = [(0.0, "lan.0", "lan.1", 16_000, 0), (2000.0, "lan.0", "lan.1", 8, 0)];
    bus(&format!("{PAIR}\noverhead = '18 B'"), &frames).is("
             0 s  lan.0 tx_start #0.0 attempt 1 wire 12208
        1.2304 ms lan.0 tx_start #0.1 attempt 1 wire 4208
        1.6612 ms lan.1 deliver #0
             2 ms lan.0 tx_start #1 attempt 1 wire 576
        2.0676 ms lan.1 deliver #1
    ");
    bus(&format!("{PAIR}\noversize = 'drop'"), &frames).is("0 s lan.0 drop #0 oversize");
}

#[test]
fn a_deferring_frame_takes_no_buffer_place_and_is_not_overtaken() {
    let frames = [from_a(0.0), from_b(20.0), (21.0, "lan.1", "lan.0", 512, 7), from_b(22.0)];
    let timeline = bus(&format!("{PAIR}\nbuffer = 1"), &frames);
    assert_eq!((timeline.frames("tx_start"), timeline.frames("drop")), (vec![0, 1, 2], vec![3]));
}

#[test]
fn a_non_persistent_station_backs_off_from_carrier_and_from_the_gap() {
    let with = |keys| {
        let keys = format!("{PAIR}\npersistence = 'non'\n{keys}");
        forced(&keys, &[from_a(0.0), from_b(20.0)], Forced::default(), Forced::draws(&[1, 1]))
    };
    with("").is("
            0 s  lan.0 tx_start #0
           20 µs lan.1 backoff #1 slots 1 busy
         71.2 µs lan.1 backoff #1 slots 1 busy
        122.4 µs lan.1 tx_start #1 attempt 1
    ");
    with("busy_limit = 2").is("71.2 µs lan.1 drop #1 busy");
}

#[test]
fn a_lost_toss_costs_one_slot() {
    forced(PAIR, &[from_a(0.0), from_b(20.0)], Forced::default(), Forced { hold_offs: 2, ..Forced::default() }).is("
            0 s  lan.0 tx_start #0
         77.2 µs lan.1 hold_off #1
        128.4 µs lan.1 hold_off #1
        179.6 µs lan.1 tx_start #1
    ");
}

const CROWD: &str = "stations = 20\n[traffic.t]\nsaturated = true\nsize = '64 B'\n[run]\nevents = 100_000";

#[test]
fn a_p_persistent_station_sends_with_its_probability() {
    let timeline = bus(&format!("persistence = 0.25\n{CROWD}"), &[]);
    let tosses = timeline.0.iter().filter(|line| ["tx_start", "hold_off"].contains(&line.event));
    assert_share(tosses.map(|line| line.event == "tx_start"), 0.25);
}

/// The oracles take the simulator's draws, so this is what shows that they are fair.
#[test]
fn backoffs_are_uniform_over_a_range_that_doubles_up_to_its_limit() {
    for persistence in ["'1'", "'non'"] {
        let text = network(&format!("persistence = {persistence}\nbackoff_limit = 3\n{CROWD}"));
        let (mut collisions, mut busy_senses) = (BTreeMap::new(), BTreeMap::new());
        let mut draws = BTreeMap::<_, Vec<f64>>::new();
        for record in records_of(&mut Simulation::new(&model(&text)).unwrap()) {
            match *record.event() {
                Event::TxStart { .. } => drop(busy_senses.remove(&record.frame())),
                Event::Backoff { slots, busy, .. } => {
                    let counts = if busy { &mut busy_senses } else { &mut collisions };
                    let count = counts.entry(record.frame()).or_insert(0);
                    *count += 1;
                    draws.entry((busy, 4.min(*count))).or_default().push(slots as f64);
                }
                _ => {}
            }
        }
        assert_eq!(draws.len(), if persistence == "'1'" { 4 } else { 8 });
        for ((_, count), slots) in draws {
            let choices = f64::from(1 << 3.min(count));
            assert_eq!(slots.iter().copied().fold(0.0, f64::max), choices - 1.0);
            assert_mean(slots, (choices - 1.0) / 2.0, (choices * choices - 1.0) / 12.0);
        }
    }
}

/// Any two stations are 1 µs apart. Both finish their preambles, and a station hears no echo of itself.
#[test]
fn a_hub_puts_all_stations_equally_far_apart() {
    let hub = "stations = 3\nlength = '0 m'\nstubs = '100 m'";
    forced(hub, &[from_a(0.0), from_b(0.5)], Forced::draws(&[0]), Forced::draws(&[1])).is("
            0 s  lan.0 tx_start #0
          500 ns lan.1 tx_start #1
            1 µs lan.1 collision #1 with lan.0
          1.5 µs lan.0 collision #0 with lan.1
          9.6 µs lan.0 jam_end #0
         10.1 µs lan.1 jam_end #1
         20.7 µs lan.0 tx_start #0 attempt 2
         79.3 µs lan.1 deliver #0
         88.9 µs lan.1 tx_start #1 attempt 2
        147.5 µs lan.0 deliver #1
    ");
}

/// The stubs are 1, 10 and 0 µs long, and meet the line at 0, 2.5 and 5 µs. So lan.1, in the middle,
/// is 13.5 µs from lan.0 and 12.5 from lan.2, which are 6 apart.
const UNEQUAL_STUBS: &str = "stations = 3\nstubs = ['200 m', '2 km', '0 m']";

#[test]
fn a_signal_takes_its_senders_stub_and_its_receivers_but_no_other() {
    bus(UNEQUAL_STUBS, &[(0.0, "lan.0", "lan.2", 512, 0), (20.0, "lan.1", "lan.2", 512, 0)]).is("
            0 s  lan.0 tx_start #0
           20 µs lan.1 defer #1
         63.6 µs lan.2 deliver #0
         80.7 µs lan.1 tx_start #1
        150.8 µs lan.2 deliver #1
    ");
}

#[test]
fn a_broadcast_is_delivered_once_at_the_farthest_station() {
    bus(UNEQUAL_STUBS, &[(0.0, "lan.0", "all", 512, 0), (100.0, "lan.1", "all", 512, 0)]).is("
            0 s  lan.0 tx_start #0 attempt 1 wire 576 to all
         71.1 µs lan.1 deliver #0
          100 µs lan.1 tx_start #1 attempt 1 wire 576 to all
        171.1 µs lan.0 deliver #1
    ");
}

/// The ends are 100 µs apart, so their frames cross at lan.1 alone, which only the broadcast is for.
#[test]
fn a_broadcast_that_any_receiver_finds_garbled_is_dropped_at_the_last() {
    bus("stations = 3\nlength = '20 km'", &[(0.0, "lan.0", "all", 512, 0), (0.0, "lan.2", "lan.0", 512, 0)])
        .lacks("collision")
        .is("
        157.6 µs lan.0 deliver #1
        157.6 µs lan.2 drop #0 garbled
    ");
}
