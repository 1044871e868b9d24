//! The details of every network, in one order of time.

use std::sync::Arc;

use super::carrier::Carrier;
use super::detail::Detail;
use super::free_tokens::FreeTokens;
use super::token::Hops;
use crate::kernel::Time;
use crate::model::profile::Shape;
use crate::model::{NetworkId, StationId, Topology};
use crate::records::{Event, Record};
use crate::trace::log::Slice;

/// Follows a run's records. Before each is observed, take or skip the details that precede it.
pub struct Wire {
    topology: Arc<Topology>,
    /// In order of network.
    media: Vec<(NetworkId, Medium)>,
}

enum Medium {
    Ring(Hops),
    Bus(Carrier),
}

impl Wire {
    /// Follows each network that has a station of interest.
    pub fn new(topology: &Arc<Topology>, slice: Option<&Slice>, of_interest: impl Fn(StationId) -> bool) -> Self {
        let media = (0..).map(NetworkId).zip(&topology.model().networks).filter_map(|(id, network)| {
            network.members().find(|station| of_interest(*station))?;
            let medium = match network.profile.shape() {
                Shape::Servers | Shape::Link | Shape::Switch => return None,
                Shape::Ring => Medium::Ring(Hops(FreeTokens::of(topology, network, slice)?)),
                Shape::Bus => Medium::Bus(Carrier::new(topology, network, slice)),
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
                carrier.observe(record);
            }
            None => {}
        }
        if let Event::FaultStart { fault } | Event::FaultEnd { fault } = *record.event()
            && let Some(fault) = self.topology.model().faults.get(fault)
        {
            for (_, medium) in &mut self.media {
                if let Medium::Bus(carrier) = medium {
                    carrier.skip_to(record.time());
                    carrier.observe_fault(record, fault);
                }
            }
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
            Medium::Ring(token) => token.hop_towards(record),
            Medium::Bus(_) => None,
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
