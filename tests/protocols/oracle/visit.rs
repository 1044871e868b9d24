//! The service rules, which all rings share.

use super::network::Service;
use super::script::Frame;
use super::stage::Stage;
use crate::line::Ps;

/// A station's hold on the token.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    pub station: usize,
    captured: Ps,
    sent: u64,
}

impl Visit {
    pub fn begin<E>(stage: &mut Stage<E>, station: usize) -> Self {
        stage.waiting_mut(station).iter_mut().for_each(|frame| frame.is_gated_in = true);
        Self { station, captured: stage.now, sent: 0 }
    }

    /// Takes the next frame into service, if the service rule and the token's priority allow one.
    pub fn next_frame<E>(&mut self, stage: &mut Stage<E>, service: Service, least_priority: u8) -> Option<Frame> {
        let waiting = stage.waiting(self.station);
        let position = waiting.iter().position(|frame| frame.is_gated_in || service != Service::Gated);
        let Some(position) = position.filter(|&position| waiting[position].priority >= least_priority) else {
            stage.corner_if(service == Service::Gated && !stage.waiting(self.station).is_empty(), "the gate shuts");
            return None;
        };
        let held = stage.now + stage.time_to_send(&waiting[position]) - self.captured;
        match service {
            Service::Limited(most) if self.sent == most => {
                stage.corner("the limit ends a visit");
                return None;
            }
            Service::Timed(bits) if self.sent > 0 => {
                let allowed = stage.layout.network.time_of(bits);
                stage.corner_if(held == allowed, "a frame just fits the timer");
                if held > allowed {
                    stage.corner("the timer ends a visit");
                    return None;
                }
            }
            _ => {}
        }
        self.sent += 1;
        Some(stage.take(self.station, position))
    }
}
