//! Clones of runs whose stations are not `Clone`, and stations that do not repeat themselves.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use lansim::Simulation;
use lansim::station::{App, Input, Logic, Nic, Station};
use lansim::testkit::Script;

use crate::csma_cd::csma_cd;
use crate::{assert_has, eager, us};

fn busy() -> Script {
    Script::lan("csma-cd", 5).set("traffic.data", "{ load = 0.6, size = '100 B' }").set("run.frames", 300)
}

fn finished(mut simulation: Simulation) -> (String, String) {
    simulation.run().unwrap();
    (simulation.fingerprint().to_string(), simulation.results().to_string())
}

#[test]
fn a_clone_goes_on_as_its_original_from_any_record_and_on_any_thread() {
    async fn answers(app: App) {
        loop {
            app.send(app.receive().await.from(), 80);
        }
    }
    let script = busy().stations("lan.0-3", csma_cd).application("lan.4", answers);
    let (whole, mut original) = (finished(script.simulation()), script.simulation());
    for records in [0, 1, 1, 1, 40, 1, 500, 1, 1] {
        original.run_for(records).unwrap();
        let clone = original.clone().clone();
        assert_eq!(std::thread::spawn(|| finished(clone)).join().unwrap(), whole);
    }
    assert_eq!(finished(original), whole);
}

/// Sends at once, and counts its inputs where the test can see them.
#[derive(Clone)]
struct Counted(Arc<AtomicU64>);

impl Station for Counted {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        self.0.fetch_add(1, SeqCst);
        if input == Input::FrameWaiting && !nic.is_sending() {
            nic.send_head();
        }
    }
}

fn three_frames(station: Logic) -> Script {
    let script =
        Script::bus(2).stations("lan.0", station).stations("lan.1", Logic::cloneable(|_| Counted(Arc::default())));
    (0..3).fold(script, |script, nth| script.send(us(1000 * nth), "lan.0", "lan.1", "64 B"))
}

#[test]
fn a_station_gets_each_input_once_though_a_dialogue_looks_ahead() {
    let inputs = Arc::new(AtomicU64::new(0));
    let counted = Counted(inputs.clone());
    let mut lan = three_frames(Logic::handler(move |_| counted.clone())).start();
    lan.expect("tx_start frame=0");
    assert_eq!(lan.why(1).latency().to_string(), "56.2 µs");
    lan.expect("deliver frame=0");
    lan.finish();
    // Its start, and for each frame its coming and its end.
    assert_eq!(inputs.load(SeqCst), 7);
}

#[test]
fn only_a_station_that_opts_in_is_copied() {
    for (is_cloneable, calls) in [(true, 7), (false, 5 + 7)] {
        let inputs = Arc::new(AtomicU64::new(0));
        let counted = Counted(inputs.clone());
        let make = move |_: &mut Nic| counted.clone();
        let mut run =
            three_frames(if is_cloneable { Logic::cloneable(make) } else { Logic::handler(make) }).simulation();
        run.run_until(crate::at(1500)).unwrap();
        finished(run.clone());
        assert_eq!(inputs.load(SeqCst), calls);
    }
}

#[test]
fn a_station_that_differs_the_second_time_is_named() {
    for late in [false, true] {
        let runs = Arc::new(AtomicU64::new(0));
        let moody = Logic::body(move |nic: Nic| {
            let is_first = runs.fetch_add(1, SeqCst) == 0;
            async move {
                nic.sleep(us(if is_first == late { 3000 } else { 3001 })).await;
                nic.note("awake");
                csma_cd(nic).await
            }
        });
        let mut simulation = busy().stations("lan.3", moody).simulation();
        simulation.run_for(1000).unwrap();
        let error = simulation.clone().run().unwrap_err().to_string();
        assert_has(&error, &["lan.3 behaves differently when its run is repeated, at 3 ms", "awake", "HashMap"]);
    }
}

/// A stack that numbers its frames in a static, which its maker resets.
fn with_a_static() -> Script {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let numbering = Logic::body(|nic: Nic| {
        NEXT.store(0, SeqCst);
        async move {
            loop {
                let frame = nic.next_frame().await;
                nic.send_as(&frame, NEXT.fetch_add(1, SeqCst).to_be_bytes()).await;
                std::thread::yield_now();
            }
        }
    });
    let script = Script::bus(2).stations("lan.0", numbering.with_statics()).stations("lan.1", eager);
    script.set("traffic.data", "{ from = 'lan.0', gap = '1 ms', size = '8 B', count = 200 }")
}

#[test]
fn runs_with_statics_never_interleave() {
    let alone = finished(with_a_static().simulation());
    let step_through = || {
        let mut simulation = with_a_static().simulation();
        while simulation.step().unwrap().is_some() {}
        finished(simulation)
    };
    let threads: Vec<_> = (0..4).map(|_| std::thread::spawn(step_through)).collect();
    threads.into_iter().for_each(|thread| assert_eq!(thread.join().unwrap(), alone));

    let mut pair = [(); 2].map(|()| with_a_static().simulation());
    for _ in 0..5 {
        pair.iter_mut().for_each(|simulation| _ = simulation.run_for(100).unwrap());
    }
    assert_eq!(pair.map(finished), [alone.clone(), alone]);
}
