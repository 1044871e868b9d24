//! The service rules, which all rings share.

use crate::line::Ps;
use crate::oracle::network::Service;
use crate::oracle::stage::Stage;

/// A station's hold on the token.
#[derive(Clone, Copy)]
pub struct Visit {
    station: usize,
    service: Service,
    /// By the station's clock.
    captured: Ps,
    sent: u64,
}

impl Visit {
    pub fn begin<E>(stage: &mut Stage<E>, station: usize, service: Service) -> Self {
        stage.waiting_mut(station).iter_mut().for_each(|frame| frame.is_gated_in = true);
        Self { station, service, captured: stage.clock(station, stage.now), sent: 0 }
    }

    /// Where the frame waits whose turn it is, if the gate and the token's priority allow one.
    pub fn next_frame<E>(&self, stage: &mut Stage<E>, least_priority: u8) -> Option<usize> {
        let (waiting, is_gated) = (stage.waiting(self.station), self.service == Service::Gated);
        let position = waiting.iter().position(|frame| frame.is_gated_in || !is_gated);
        let position = position.filter(|&position| waiting[position].priority >= least_priority);
        stage.corner_if(is_gated && position.is_none() && !waiting.is_empty(), "the gate shuts");
        position
    }

    /// Counts a frame of this length, if the visit has room for it.
    pub fn admits<E>(&mut self, stage: &mut Stage<E>, length: Ps) -> bool {
        match self.service {
            Service::Limited(most) if self.sent == most => {
                stage.corner("the limit ends a visit");
                return false;
            }
            Service::Timed(bits) if self.sent > 0 => {
                let (ends, limit) = (stage.now + length, self.captured + stage.layout.network.time_of(bits));
                stage.corner_if(stage.clock(self.station, ends) == limit, "a frame just fits the timer");
                if stage.clock(self.station, ends - 1) >= limit {
                    stage.corner("the timer ends a visit");
                    return false;
                }
            }
            _ => {}
        }
        self.sent += 1;
        true
    }
}
