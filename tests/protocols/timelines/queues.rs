use lansim::{Event, Simulation};

use super::{Frame, Timeline, assert_mean};
use crate::{model, records_of};

const TEN_CUSTOMERS: &str = "
    network.q.kind = 'queue'
    traffic.t.gap = 'sequence(0 s, 2 s, 4 s, 1 s, 6 s, 7 s, 2 s, 1 s, 3 s, 5 s)'
    traffic.t.service_time = 'sequence(5 s, 4 s, 1 s, 1 s, 3 s, 1 s, 1 s, 4 s, 3 s, 2 s)'
";

fn queue(keys: &str, frames: &[Frame]) -> Timeline {
    Timeline::of(&format!("[network.q]\nkind = 'queue'\nrate = '1 Mb/s'\n{keys}"), frames)
}

fn frame(time: f64, bits: u64, priority: u8) -> Frame {
    (time, "q", "q", bits, priority)
}

#[test]
fn ten_customers_wait_as_worked_by_hand() {
    let timeline = Timeline::of(TEN_CUSTOMERS, &[]);
    let seconds = |event| timeline.times(event).iter().map(|micros| micros / 1e6).collect::<Vec<_>>();
    assert_eq!(seconds("arrive"), [0.0, 2.0, 6.0, 7.0, 13.0, 20.0, 22.0, 23.0, 26.0, 31.0]);
    assert_eq!(seconds("tx_start"), [0.0, 5.0, 9.0, 10.0, 13.0, 20.0, 22.0, 23.0, 27.0, 31.0]);
    assert_eq!(seconds("deliver"), [5.0, 9.0, 10.0, 11.0, 16.0, 21.0, 23.0, 27.0, 30.0, 33.0]);
}

#[test]
fn ten_customers_give_the_figures_worked_by_hand() {
    let figures = |run: &str| {
        let mut simulation = Simulation::new(&model(&format!("{run}{TEN_CUSTOMERS}"))).unwrap();
        simulation.run().unwrap();
        simulation.results().networks["q"].clone()
    };
    let whole = figures("");
    assert_eq!((whole.wait_s.mean, whole.latency_s.mean), (Some(1.0), Some(3.5)));
    assert_eq!(figures("run.duration = '16 s'").utilization.mean, Some(0.875));
}

#[test]
fn servers_share_one_room() {
    let frames = [frame(0.0, 10, 0), frame(1.0, 4, 0), frame(2.0, 8, 0), frame(3.0, 1, 0)];
    let timeline = queue("servers = 2", &frames);
    assert_eq!(timeline.times("tx_start"), [0.0, 1.0, 5.0, 10.0]);
    assert_eq!(timeline.frames("deliver"), [1, 0, 3, 2]);
}

#[test]
fn a_buffer_counts_waiting_places_and_a_capacity_counts_all() {
    let frames = [frame(0.0, 10, 0), frame(1.0, 10, 0), frame(2.0, 10, 0)];
    assert_eq!(queue("buffer = 1", &frames).frames("drop"), [2]);
    assert_eq!(queue("capacity = 1", &frames).frames("drop"), [1, 2]);
    assert_eq!(queue("buffer = 0", &frames).frames("drop"), [1, 2]);
}

#[test]
fn a_departure_comes_before_an_arrival_of_the_same_instant() {
    queue("capacity = 1", &[frame(0.0, 10, 0), frame(10.0, 10, 0)]).lacks("drop");
    queue("capacity = 1", &[frame(0.0, 10, 0), frame(9.999999, 10, 0)]).is("9.999999 µs q.0 drop #1 buffer");
    // So the server takes the frame that waited, not the better one that arrives just then.
    let frames = [frame(0.0, 10, 0), frame(1.0, 10, 0), frame(10.0, 10, 7)];
    assert_eq!(queue("", &frames).frames("tx_start"), [0, 1, 2]);
}

#[test]
fn disciplines_order_the_room_and_never_preempt() {
    let frames = [frame(0.0, 10, 0), frame(1.0, 10, 1), frame(2.0, 10, 5), frame(3.0, 10, 5), frame(4.0, 10, 0)];
    for (discipline, order) in [("priority", [0, 2, 3, 1, 4]), ("fifo", [0, 1, 2, 3, 4]), ("lifo", [0, 4, 3, 2, 1])] {
        let timeline = queue(&format!("discipline = '{discipline}'"), &frames);
        assert_eq!(timeline.frames("tx_start"), order, "{discipline}");
        assert_eq!(timeline.times("tx_start"), [0.0, 10.0, 20.0, 30.0, 40.0]);
    }
}

#[test]
fn a_fragmented_frame_keeps_its_server() {
    queue("max_frame = '10 bit'\noverhead = '2 bit'", &[frame(0.0, 17, 0), frame(1.0, 8, 7)]).is("
         0 s  q.0 tx_start #0.0 attempt 1 wire 10
        10 µs q.0 tx_start #0.1 attempt 1 wire 10
        20 µs q.0 tx_start #0.2 attempt 1 wire 3
        23 µs q.0 deliver #0
        23 µs q.0 tx_start #1 attempt 1 wire 10
        33 µs q.0 deliver #1
    ");
}

#[test]
fn a_tick_puts_arrivals_and_departures_off_to_its_end() {
    let text = "
        run.tick = '1 s'
        network.q.kind = 'queue'
        traffic.t = { gap = 'sequence(0.2 s, 0.2 s, 6.6 s)', service_time = 'sequence(1.5 s, 2 s, 0.1 s)' }
    ";
    // The third frame comes at 7 s: rounding one arrival does not move the next.
    Timeline::of(text, &[]).is("
        1 s q.0 arrive #0
        1 s q.0 arrive #1
        3 s q.0 deliver #0
        5 s q.0 deliver #1
        7 s q.0 arrive #2
        8 s q.0 deliver #2
    ");
    let mut simulation = Simulation::new(&model(text)).unwrap();
    simulation.run().unwrap();
    assert_eq!(simulation.results().ticks.map(|ticks| (ticks.total, ticks.wasted)), Some((8, 3)));
}

#[test]
fn whole_ticks_change_nothing() {
    assert_eq!(Timeline::of(&format!("run.tick = '1 s'{TEN_CUSTOMERS}"), &[]).0, Timeline::of(TEN_CUSTOMERS, &[]).0);
}

const OBSERVED: &str = "
    run.duration = '1000 s'
    traffic.t = { per_second = 1.5, service_time = 'exponential(1 s)' }
    network.q = { kind = 'queue', servers = 2, capacity = 6, observer_rate = 5 }
";

#[test]
fn observers_come_at_their_rate_and_count_the_frames_present() {
    let (mut present, mut looks) = (0, vec![0.0]);
    for record in records_of(&mut Simulation::new(&model(OBSERVED)).unwrap()) {
        match *record.event() {
            Event::Arrive { .. } => present += 1,
            Event::Deliver | Event::Drop { .. } => present -= 1,
            Event::Observe { in_system, .. } => {
                assert_eq!(in_system, present, "{record:?}");
                looks.push(record.time().as_secs_f64());
            }
            _ => {}
        }
    }
    assert_mean(looks.windows(2).map(|pair| pair[1] - pair[0]), 0.2, 0.04);
}

#[test]
fn observers_disturb_nothing() {
    let mut observed = Timeline::of(OBSERVED, &[]).0;
    observed.retain(|line| line.event != "observe");
    assert!(observed == Timeline::of(&OBSERVED.replace(", observer_rate = 5", ""), &[]).0);
}

#[test]
fn a_saturated_source_refused_for_a_ports_frame_goes_on_when_that_leaves() {
    // The bridged frame holds the server from 10 to 20 µs, and the source first tries at 15.
    let keys = "
        network.a = { kind = 'queue', rate = '1 Mb/s' }
        network.q = { kind = 'queue', rate = '1 Mb/s', buffer = 0 }
        bridge.b.between = ['a', 'q']
        traffic.guest = { from = 'a', to = 'q', gap = 'sequence(0 us)', size = '10 bit' }
        traffic.own = { from = 'q', saturated = true, start = '15 us', size = '3 bit', count = 3 }
    ";
    assert_eq!(Timeline::of(keys, &[]).times("arrive"), [0.0, 15.0, 20.0, 23.0]);
}
