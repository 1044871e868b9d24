//! What passes each station between records, worked out from the geometry.
//!
//! A run skips idle stations, so its records hold no token hop and no carrier edge. They are made
//! here one at a time, on demand: an idle token can make billions.
#![cfg(feature = "cli")]

mod carrier;
mod path;
mod token;

use std::sync::Arc;

use carrier::Carrier;
pub use path::RingPath;
use token::Token;

use crate::kernel::Time;
use crate::model::spec::Kind;
use crate::model::{NetworkId, StationId};
use crate::net::{Record, TokenBits, Topology};

/// Something that passes a station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detail {
    pub time: Time,
    pub station: StationId,
    pub passing: Passing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// The free token, with the bits that it leaves with.
    Token(TokenBits),
    /// A signal, the station's own included, breaks the silence.
    CarrierOn { frame: u64, sender: StationId },
    /// The last signal present ends.
    CarrierOff { frame: u64, sender: StationId },
}

impl Passing {
    /// As filters and tables spell the three.
    pub const NAMES: [&str; 3] = [Self::TOKEN, "carrier_on", "carrier_off"];
    pub const TOKEN: &str = "token_pass";

    /// The names of those that a kind of network has.
    pub fn names_on(kind: &Kind) -> &'static [&'static str] {
        match kind {
            Kind::Queue(_) => &[],
            Kind::Ring(_) => &Self::NAMES[..1],
            Kind::Bus(_) => &Self::NAMES[1..],
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Token(_) => Self::NAMES[0],
            Self::CarrierOn { .. } => Self::NAMES[1],
            Self::CarrierOff { .. } => Self::NAMES[2],
        }
    }

    pub fn frame(&self) -> Option<u64> {
        match *self {
            Self::Token(_) => None,
            Self::CarrierOn { frame, .. } | Self::CarrierOff { frame, .. } => Some(frame),
        }
    }
}

/// Follows a run's records. Before each is observed, take or skip the details that precede it.
pub struct Wire {
    topology: Arc<Topology>,
    /// In order of network.
    media: Vec<(NetworkId, Medium)>,
}

enum Medium {
    Ring(Token),
    Bus(Carrier),
}

impl Wire {
    /// Follows each network that has a station of interest.
    pub fn new(topology: &Arc<Topology>, of_interest: impl Fn(StationId) -> bool) -> Self {
        let media = (0..).map(NetworkId).zip(&topology.model().networks).filter_map(|(id, network)| {
            (0..network.station_count()).map(|index| network.station(index)).find(|station| of_interest(*station))?;
            let medium = match network.kind {
                Kind::Queue(_) => return None,
                Kind::Ring(_) => Medium::Ring(Token::new(RingPath::new(topology, id)?, network.first_station)),
                Kind::Bus(_) => Medium::Bus(Carrier::new(topology, network)),
            };
            Some((id, medium))
        });
        Self { topology: topology.clone(), media: media.collect() }
    }

    pub fn observe(&mut self, record: &Record) {
        match medium_of(&mut self.media, &self.topology, record) {
            Some(Medium::Ring(token)) => token.observe(record),
            Some(Medium::Bus(carrier)) => {
                carrier.skip_to(record.time());
                carrier.observe(&self.topology, record);
            }
            None => {}
        }
    }

    /// Passes over the details before `time`, however many. No record before it may be yet to come.
    pub fn skip_to(&mut self, time: Time) {
        for (_, medium) in &mut self.media {
            match medium {
                Medium::Ring(token) => token.skip_to(time),
                Medium::Bus(carrier) => carrier.skip_to(time),
            }
        }
    }

    /// The next detail that precedes this record.
    pub fn next_before(&mut self, record: &Record) -> Option<Detail> {
        self.next_earlier_than(record.time()).or_else(|| match medium_of(&mut self.media, &self.topology, record)? {
            Medium::Ring(token) if token.is_short_of(record) => token.hop(),
            _ => None,
        })
    }

    /// The next detail before `time`. No record before it may be yet to come.
    pub fn next_earlier_than(&mut self, time: Time) -> Option<Detail> {
        loop {
            let due = self.media.iter_mut().filter_map(|(_, medium)| Some((medium.due()?, medium)));
            let detail = match due.filter(|(due, _)| *due < time).min_by_key(|(due, _)| *due)?.1 {
                Medium::Ring(token) => token.hop(),
                Medium::Bus(carrier) => carrier.advance(),
            };
            if detail.is_some() {
                return detail;
            }
        }
    }
}

fn medium_of<'a>(media: &'a mut [(NetworkId, Medium)], topology: &Topology, record: &Record) -> Option<&'a mut Medium> {
    let index = media.binary_search_by_key(&topology.network_of(record.entity()), |(network, _)| *network).ok()?;
    Some(&mut media[index].1)
}

impl Medium {
    fn due(&self) -> Option<Time> {
        match self {
            Self::Ring(token) => token.due(),
            Self::Bus(carrier) => carrier.due(),
        }
    }
}
