//! Stations and applications on the public interface.
#![cfg(feature = "cli")]

#[path = "../../examples/csma_cd.rs"]
#[expect(dead_code, reason = "its `main`")]
mod csma_cd;
#[path = "../../examples/token_ring.rs"]
#[expect(dead_code, reason = "its `main`")]
mod token_ring;

mod aloha;
mod applications;
mod bus;
mod failures;
mod faults;
mod injection;
mod like_ours;
mod planted;
mod profibus;
mod repeating;
mod ring;
mod serial;
mod tutorial;
mod voice;
mod waiting;

use std::panic::{AssertUnwindSafe, catch_unwind};

use lansim::station::Nic;
use lansim::testkit::Script;
use lansim::{Duration, Time};

fn us(microseconds: u64) -> Duration {
    Duration::from_micros(microseconds)
}

fn at(microseconds: u64) -> Time {
    Time::ZERO + us(microseconds)
}

/// Sends each frame as soon as it has it, again and again if need be.
async fn eager(nic: Nic) {
    loop {
        let frame = nic.next_frame().await;
        nic.send(&frame).await;
    }
}

/// Why a script's run fails.
#[track_caller]
fn error_of(script: Script) -> String {
    script.simulation().run().expect_err("the run fails").to_string()
}

#[track_caller]
fn panic_of(test: impl FnOnce()) -> String {
    *catch_unwind(AssertUnwindSafe(test)).expect_err("the test fails").downcast().unwrap()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in:\n{text}"));
}
