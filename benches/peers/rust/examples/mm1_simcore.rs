//! M/M/1 on simcore (callback mode), 3 events a packet. Run: mm1_simcore PACKETS
use peers::*;
use serde::Serialize;
use simcore::{Event, EventHandler, Id, Simulation, SimulationContext, cast};
use std::{cell::RefCell, collections::VecDeque, rc::Rc};

#[derive(Clone, Serialize)]
struct Timer {}
#[derive(Clone, Serialize)]
struct Packet {
    born: f64,
}

struct Source {
    cx: SimulationContext,
    server: Id,
    rng: Rng,
    left: u64,
}
impl EventHandler for Source {
    fn on(&mut self, _: Event) {
        self.cx.emit_now(Packet { born: self.cx.time() }, self.server);
        self.left -= 1;
        if self.left > 0 {
            self.cx.emit_self(Timer {}, exp(&mut self.rng, 0.9));
        }
    }
}

struct Server {
    cx: SimulationContext,
    queue: VecDeque<f64>,
    busy: bool,
    rng: Rng,
    wait: f64,
}
impl EventHandler for Server {
    fn on(&mut self, event: Event) {
        cast!(match event.data {
            Packet { born } => {
                self.queue.push_back(born);
            }
            Timer {} => {
                self.busy = false;
            }
        });
        if !self.busy
            && let Some(born) = self.queue.pop_front()
        {
            self.busy = true;
            self.wait += self.cx.time() - born;
            self.cx.emit_self(Timer {}, exp(&mut self.rng, 1.0));
        }
    }
}

fn main() {
    let n = arg(1);
    let mut sim = Simulation::new(1);
    let cx = sim.create_context("server");
    let server = Rc::new(RefCell::new(Server { cx, queue: VecDeque::new(), busy: false, rng: rng(2), wait: 0.0 }));
    let id = sim.add_handler("server", server.clone());
    let cx = sim.create_context("source");
    cx.emit_self_now(Timer {});
    sim.add_handler("source", Rc::new(RefCell::new(Source { cx, server: id, rng: rng(1), left: n })));
    let cpu = timed(|| sim.step_until_no_events());
    report_mm1(n, cpu, server.borrow().wait);
}
