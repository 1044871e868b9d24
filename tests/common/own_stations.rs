//! Runs of users' own stations whose timelines are worked out by hand, in µs. A bit takes 1 µs, and
//! neighbours are 10 µs apart.
#![allow(dead_code)]

use lansim::station::{Control, Nic, TokenBits};
use lansim::testkit::Script;
use lansim::{Duration, Time};

pub fn at(micros: u64) -> Time {
    Time::ZERO + Duration::from_micros(micros)
}

/// | signal | from | to | |
/// |---|---|---|---|
/// | `poll` of lan.0 | 0 | 100 | |
/// | frame 0 | 150 | 350 | at lan.2 by 360, which delivers it at 385 |
/// | `beacon` of lan.0 | 400 | 500 | it collides at 460 |
/// | frame 1, for all | 450 | 550 | it collides at once, and backs off until 600 |
/// | | 600 | 630 | aborted |
/// | | 650 | 750 | delivered at 760 |
/// | frame 3 | 900 | 1000 | discarded at 1010 |
///
/// lan.1 sends all the frames, and abandons frame 2 at 800.
pub fn polled_bus() -> Script {
    let lan = Script::bus(3).set("rate", "1 Mb/s").set("length", "4 km").set("run.duration", "2 ms");
    lan.set("run.warmup", "none")
        .stations("lan.0", master)
        .stations("lan.1", sender)
        .stations("lan.2", receiver)
        .send("20 us", "lan.1", "lan.2", "200 bit")
        .broadcast("30 us", "lan.1", "100 bit")
        .send("700 us", "lan.1", "lan.2", "100 bit")
        .send("900 us", "lan.1", "lan.2", "100 bit")
}

async fn master(nic: Nic) {
    nic.set_state("polling");
    nic.send_control(Control::new("poll").to(nic.peer(1)).bits(100)).await;
    nic.note_with("polled,\n\"once\"", serde_json::json!({ "address": 1 }));
    nic.set_state("idle");
    nic.sleep_until(at(400)).await;
    nic.send_control(Control::new("beacon").bits(100)).await;
    std::future::pending().await
}

async fn sender(nic: Nic) {
    nic.set_state("listening");
    nic.sleep_until(at(150)).await;
    nic.set_state("sending");
    nic.send_head().await;
    nic.set_state("listening");
    nic.sleep_until(at(450)).await;
    nic.send_head().await;
    nic.back_off(2, Duration::from_micros(25));
    nic.sleep_until(at(600)).await;
    nic.send_head();
    nic.sleep_until(at(630)).await;
    nic.abort();
    nic.sleep_until(at(650)).await;
    nic.send_head().await;
    nic.sleep_until(at(800)).await;
    nic.give_up(&nic.next_frame().await);
    nic.send(&nic.next_frame().await).await;
    std::future::pending().await
}

async fn receiver(nic: Nic) {
    nic.deliver_by_hand();
    loop {
        let packet = nic.receive().await;
        match packet.frame() {
            Some(0) => {
                nic.set_state("checking");
                nic.sleep_until(at(385)).await;
                nic.deliver(&packet);
                nic.set_state("idle");
            }
            Some(3) => nic.discard(&packet),
            _ => {}
        }
    }
}

/// lan.3 takes the first token at 30 and issues one at 100. lan.1 issues a second at 105, and sends a
/// `claim` from 250 to 270. That garbles frame 0, which lan.0 sends from 200 to 300 with no token.
/// It takes the tokens as it does, at 215 and 230. It aborts frame 1 from 400 to 420, and gives it up.
pub fn unruly_ring() -> Script {
    let ring = Script::ring(4).set("rate", "1 Mb/s").set("length", "8 km").set("station_delay", "0 bit");
    let station = async |nic: Nic| {
        match nic.index() {
            0 => {
                nic.sleep_until(at(200)).await;
                nic.send_head().await;
                nic.sleep_until(at(400)).await;
                nic.send_head();
                nic.sleep_until(at(420)).await;
                nic.abort();
                nic.give_up(&nic.next_frame().await);
            }
            1 => {
                nic.sleep_until(at(105)).await;
                nic.release_token(TokenBits::default());
                nic.sleep_until(at(250)).await;
                nic.send_control(Control::new("claim").bits(20)).await;
            }
            3 => {
                nic.token().await;
                nic.strip();
                nic.sleep_until(at(100)).await;
                nic.release_token(TokenBits::default());
            }
            _ => {}
        }
        std::future::pending::<()>().await
    };
    let ring = ring.set("run.duration", "1 ms").set("run.warmup", "none").stations("lan", station);
    ring.send("50 us", "lan.0", "lan.2", "100 bit").send("60 us", "lan.0", "lan.2", "100 bit")
}
