//! Applications above our stations and above users' own.

use lansim::net::DropReason;
use lansim::station::{App, Application, Input, Logic};
use lansim::testkit::Script;

use crate::{assert_has, eager, error_of, us};

async fn echo(app: App) {
    loop {
        let request = app.receive().await;
        app.sleep(us(100)).await;
        app.send_bytes(request.from(), request.bytes().to_ascii_uppercase());
    }
}

async fn client(app: App) {
    app.send_bytes(app.station("lan.1"), b"ping");
    app.note(String::from_utf8_lossy(app.receive().await.bytes()));
}

#[test]
fn a_delivered_frame_gets_a_reply_on_every_medium() {
    // Each way takes the frame's time and the cable's; on the ring the reply also waits for the token.
    for (script, answered) in [
        (Script::lan("csma-cd", 2), "225.2 us"),
        (Script::bus(2).stations("lan", eager), "116.4 us"),
        (Script::serial(2).set("rate", "1 Mb/s").stations("lan", eager), "190 us"),
        (Script::lan("token-ring", 2).set("rate", "1 Mb/s"), "176 us"),
    ] {
        let mut lan = script.application("lan.0", client).application("lan.1", echo).start();
        lan.expect_at("0 us", "lan.0 arrive traffic=app bits=32 bytes=70696e67");
        lan.expect_at(answered, "lan.0 note text=PING");
    }
}

#[test]
fn bytes_cross_bridges_and_fragments_whole() {
    async fn far_client(app: App) {
        app.send_bytes(app.station("ring.0"), [b'x'; 300]);
        assert_eq!(app.receive().await.bytes(), [b'X'; 300]);
        app.note("answered");
    }
    let model = r#"
        network.lan = { kind = "csma-cd", stations = 2, max_frame = "100 B" }
        network.ring = { kind = "ieee802.5", stations = 2 }
        bridge.east.between = ["lan", "ring"]
    "#;
    Script::new(model)
        .application("lan.0", far_client)
        .application("ring.0", echo)
        .start()
        .expect("note text=answered");
}

struct Retrier(u32);

impl Application for Retrier {
    fn on(&mut self, input: Input, app: &mut App) {
        match input {
            Input::Start => (0..2).for_each(|_| app.send(app.peer(1), 512)),
            Input::Dropped(_, DropReason::Buffer) => _ = app.timer(us(100)),
            Input::Timer(_) => app.send(app.peer(1), 512),
            Input::Delivered(_) => {
                self.0 += 1;
                app.set_state(format_args!("{} delivered", self.0));
            }
            _ => {}
        }
    }
}

#[test]
fn a_handler_hears_the_fate_of_its_frames_with_their_records_as_causes() {
    let mut lan =
        Script::lan("csma-cd", 2).set("buffer", 0).application("lan.0", Logic::application(|_| Retrier(0))).start();
    lan.expect_at("0 us", "drop frame=1 reason=buffer");
    let delivery = lan.expect_at("62.6 us", "deliver frame=0");
    assert_eq!(lan.expect_next("lan.0 state state='1 delivered'").cause(), Some(delivery.seq()));
    lan.expect_at("162.6 us", "lan.0 state='2 delivered'");
}

#[test]
fn every_other_stations_application_hears_a_broadcast() {
    async fn gossip(app: App) {
        if app.index() == 1 {
            app.send(None, 512);
        }
        app.receive().await;
        app.note("heard");
    }
    let notes = Script::lan("csma-cd", 4).application("lan", gossip).start().collect("note");
    assert_eq!(notes.iter().map(|note| note.entity().index()).collect::<Vec<_>>(), [0, 2, 3]);
}

#[test]
fn a_destination_that_cannot_be_is_named() {
    let to = |name: &'static str| Logic::body(move |app: App| async move { app.send(app.station(name), 8) });
    let model = "network.a = { kind = 'csma-cd', stations = 2 }\nnetwork.b = { kind = 'csma-cd', stations = 2 }";
    for (name, complaint) in [("a.0", "its own station"), ("a.9", "does not have"), ("b.0", "no bridge leads")] {
        assert_has(&error_of(Script::new(model).application("a.0", to(name))), &["a.0 stopped the run", complaint]);
    }
}
