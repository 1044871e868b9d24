//! Replications, precision, stability and observers.

use std::sync::atomic::{AtomicBool, Ordering};

use lansim::Results;
use lansim::run::study::Study;

use crate::{assert_near, assert_warns, mm1, model, run};

#[test]
fn replications_add_up_to_the_textbook_interval() {
    let model = model(&mm1(0.5, "frames = 4000\nreplications = 5\nwarmup = 'none'", ""));
    let alone = (0..5).map(|number| {
        let mut simulation = Study::new(&model).simulation(number).unwrap();
        simulation.run().unwrap();
        simulation.results().networks["q"].wait_s
    });
    let alone: Vec<_> = alone.collect();
    let means: Vec<_> = alone.iter().map(|wait| wait.mean.unwrap()).collect();
    let mean = means.iter().sum::<f64>() / 5.0;
    let variance = means.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / 4.0;

    let results = Study::new(&model).run().unwrap();
    let wait = results.networks["q"].wait_s;
    assert_eq!((results.method.as_str(), results.replications, results.frames.generated), ("replications", 5, 20_000));
    assert_eq!(wait.count, alone.iter().map(|wait| wait.count).sum::<u64>());
    assert_eq!(wait.max, alone.iter().filter_map(|wait| wait.max).reduce(f64::max));
    assert_near(wait.mean, mean, 1e-3);
    assert_near(wait.estimate().half_width(), 2.776 * (variance / 5.0).sqrt(), 5e-3);
    // P(wait > t) = ρ exp(−(1 − ρ) t).
    assert_near(wait.p90, 2.0 * 5.0_f64.ln(), 0.1);
}

#[test]
fn any_number_of_jobs_gives_the_same_bytes() {
    for keys in ["", "antithetic = true", "method = 'spectral'"] {
        let model = model(&mm1(0.7, &format!("frames = 2000\nreplications = 12\n{keys}"), ""));
        let [one, three] = [1, 3].map(|jobs| Study::new(&model).jobs(jobs).run().unwrap());
        assert_eq!(one.to_json(), three.to_json());
        assert!(one.networks["q"].wait_s.ci.is_some());
        assert_eq!(serde_json::from_str::<Results>(&one.to_json()).unwrap(), one);
    }
}

#[test]
fn an_interrupt_leaves_partial_results() {
    let (model, flag) = (model(&mm1(0.5, "frames = 1_000_000_000\nreplications = 1000", "")), AtomicBool::new(false));
    let results = Study::new(&model).jobs(2).interrupt(&flag).progress(&|_| flag.store(true, Ordering::Relaxed)).run();
    let results = results.unwrap();
    assert!(!results.complete && results.networks["q"].wait_s.count > 0);
    assert_warns(&results, "partial");
}

#[test]
fn a_run_goes_on_until_it_is_precise() {
    let results = run(&mm1(0.5, "precision = '2%'", ""));
    let wait = results.networks["q"].wait_s;
    assert!(results.precision.unwrap().reached && wait.estimate().half_width() <= wait.mean.map(|mean| 0.02 * mean));
    // The waits' variance constant is 29, so 2% takes about 29 × (2 / 0.02)² frames.
    assert!((150_000..800_000).contains(&results.frames.generated), "{}", results.frames.generated);
    assert_eq!(results.warnings, [""; 0]);
}

#[test]
fn a_cap_before_the_precision_is_said_plainly() {
    let results = run(&mm1(0.9, "precision = '0.1%'\nframes = 50_000", ""));
    assert_eq!((results.frames.generated, results.precision.unwrap().reached), (50_000, false));
    assert_warns(&results, "precision of 0.1% was not reached");
}

#[test]
fn the_stability_check_doubles_until_two_runs_agree() {
    let results = Study::new(&model(&mm1(0.7, "duration = '1000 s'", ""))).stability(true).run().unwrap();
    let stability = results.stability.as_ref().unwrap();
    assert!(stability.stable);
    for (doublings, step) in stability.steps.iter().enumerate() {
        assert_eq!(step.simulated_s, f64::from(1000 << doublings));
        assert_eq!(step.change.is_some_and(|change| change <= 0.05), step.simulated_s == results.simulated_s);
    }
    let [.., before, last] = stability.steps.as_slice() else { panic!("one run is no check") };
    assert_near(Some(last.figures["q"]["in_system"]), before.figures["q"]["in_system"], 0.05);
}

#[test]
fn an_overload_never_passes_the_stability_check() {
    let results = Study::new(&model(&mm1(1.2, "duration = '1000 s'", ""))).stability(true).run().unwrap();
    assert!(!results.stability.as_ref().unwrap().stable);
    assert_warns(&results, "stability check failed");
    let scripted = Study::new(&model(&crate::exact::ten_frames(""))).stability(true).run();
    assert!(scripted.unwrap_err().message().contains("traffic that goes on"));
}

#[test]
fn poisson_observers_see_the_time_averages() {
    let results = run(&mm1(0.5, "frames = 40_000", "observer_rate = 2.5"));
    let (queue, observer) = (&results.networks["q"], results.networks["q"].observer.as_ref().unwrap());
    assert_near(Some(observer.observations as f64), 2.5 * (results.simulated_s - results.warmup_s), 0.01);
    assert_near(observer.in_system.mean, queue.in_system.mean.unwrap(), 0.02);
    assert_near(observer.idle.mean, queue.idle.mean.unwrap(), 0.01);
    assert_near(queue.idle.mean, 0.5, 0.03);
}
