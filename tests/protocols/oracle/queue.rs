//! Identical servers that share one waiting room.

use super::Verdict;
use super::agenda::{Phase, Ticket};
use super::network::Layout;
use super::script::{Frame, Script};
use super::stage::{Loss, Stage, Step};

struct Oracle<'a> {
    /// Its events are the numbers of the frames whose service ends.
    stage: Stage<'a, u64>,
    in_service: Vec<(Frame, Ticket)>,
}

pub fn play(layout: &Layout, script: Script) -> Verdict {
    let mut oracle = Oracle { stage: Stage::new(layout, script), in_service: Vec::new() };
    let mut last_departure = None;
    while let Some(step) = oracle.stage.next_step() {
        let now = oracle.stage.now;
        match step {
            Step::Joined(_) => oracle.stage.corner_if(last_departure == Some(now), "an arrival ties with a departure"),
            Step::Fault(_) => oracle.drop_what_is_off(),
            Step::Own(number) => {
                last_departure = Some(now);
                oracle.service_ends(number);
            }
        }
        while oracle.stage.has_free_server(0) && !oracle.stage.waiting(0).is_empty() {
            let frame = oracle.stage.take(0, 0);
            oracle.serve(frame);
        }
    }
    oracle.stage.verdict
}

impl Oracle<'_> {
    fn serve(&mut self, mut frame: Frame) {
        let length = self.stage.start(&mut frame);
        self.in_service.push((frame, self.stage.after(length, Phase::TransmissionEnds, frame.number)));
    }

    fn service_ends(&mut self, number: u64) {
        let (frame, _) = self.in_service.extract_if(.., |(frame, _)| frame.number == number).next().unwrap();
        if let Some(rest) = self.stage.end(&frame) {
            return self.serve(rest);
        }
        self.stage.land(&frame, self.stage.is_off(frame.receiver).then_some(Loss::Off));
        self.stage.free_server();
    }

    fn drop_what_is_off(&mut self) {
        for station in 0..self.stage.layout.count() {
            if !self.stage.is_off(station) && !self.stage.is_off(0) {
                continue;
            }
            let stopped: Vec<_> = self.in_service.extract_if(.., |(frame, _)| frame.sender == station).collect();
            let has_left = !stopped.is_empty() || self.stage.waiting(0).iter().any(|frame| frame.sender == station);
            for (frame, end) in stopped {
                self.stage.cancel(Some(end));
                self.stage.abort(&frame);
                self.stage.put_back(frame);
            }
            self.stage.drop_all(station);
            if has_left && !self.stage.is_off(0) {
                self.stage.corner("a port's frames leave a queue that runs on");
                self.stage.free_server();
            }
        }
    }
}
