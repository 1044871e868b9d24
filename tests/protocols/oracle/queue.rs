//! Identical servers that share one waiting room.

use super::Verdict;
use super::network::Layout;
use super::script::{Frame, Script};
use super::stage::{Phase, Stage, Step};

pub fn play(layout: &Layout, script: Script) -> Verdict {
    let mut stage = Stage::new(layout, script);
    let mut last_departure = None;
    while let Some(step) = stage.next_step() {
        match step {
            Step::Joined(_) => stage.corner_if(last_departure == Some(stage.now), "an arrival ties with a departure"),
            Step::Own(frame) => {
                last_departure = Some(stage.now);
                match stage.end(&frame) {
                    Some(rest) => serve(&mut stage, rest),
                    None => {
                        stage.receive(&frame);
                        stage.free_server();
                    }
                }
            }
        }
        if stage.has_free_server(0) && !stage.waiting(0).is_empty() {
            let frame = stage.take(0, 0);
            serve(&mut stage, frame);
        }
    }
    stage.verdict
}

fn serve(stage: &mut Stage<Frame>, mut frame: Frame) {
    let length = stage.start(&mut frame);
    stage.after(length, Phase::TransmissionEnds, frame);
}
