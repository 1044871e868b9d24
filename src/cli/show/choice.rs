//! The filters that `trace` and `show` share.

use std::collections::BTreeSet;

use crate::model::Topology;
use crate::model::suggest::shell_word;
use crate::records::Event;
use crate::trace::log::Slice;
use crate::trace::log::cut::Cut;
use crate::trace::text::Filter;
use crate::{Error, Result, Time};

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct Choice {
    /// Only these stations (lan.3, lan.0-9), networks or bridges, and the faults that strike them; repeat it or use commas
    #[arg(long, value_name = "NAME")]
    entity: Vec<String>,
    /// Only these frames (7, 7-12)
    #[arg(long, value_name = "N", value_delimiter = ',')]
    frame: Vec<String>,
    /// Only these events (collision, tx_start, …)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    event: Vec<String>,
    /// From this virtual time on, such as 1.5ms
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// Up to and including this virtual time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Stop after so many lines
    #[arg(long, value_name = "N")]
    pub limit: Option<u64>,
    /// How much to show
    #[arg(long, value_enum, default_value_t = Level::Records)]
    pub detail: Level,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Level {
    /// The run's records
    Records,
    /// Also each token hop and carrier edge
    Wire,
}

impl Choice {
    pub fn filter(&self, topology: &Topology) -> Result<Filter> {
        let mut filter = Filter::default();
        for names in &self.entity {
            // A name may itself hold a comma.
            if filter.add_entity(topology, names).is_err() {
                names.split(',').try_for_each(|name| filter.add_entity(topology, name.trim()))?;
            }
        }
        self.frame.iter().try_for_each(|frames| filter.add_frames(frames))?;
        self.event.iter().try_for_each(|event| filter.add_event(event.trim()))?;
        filter.from = time("--from", self.from.as_deref())?.unwrap_or(Time::ZERO);
        filter.until = time("--until", self.until.as_deref())?;
        if filter.is_over_at(filter.from) {
            return Err(Error::new("--until is before --from, so nothing lies between them"));
        }
        if filter.names_wire_event() && self.detail != Level::Wire {
            return Err(Error::new("token hops and carrier edges are no records").with_help("add --detail wire"));
        }
        Ok(filter)
    }

    pub fn cut(&self, topology: &Topology) -> Result<Cut> {
        let (filter, filters) = (self.filter(topology)?, self.flags());
        let is_kept = |station: &_| Event::NAMES.iter().any(|event| filter.could_pass(*station, event, true));
        let stations = Some(topology.stations().filter(is_kept).collect::<BTreeSet<_>>());
        let slice = (!filters.is_empty()).then(|| Slice {
            filters,
            from: filter.from,
            stations: stations.filter(|kept| kept.len() < topology.stations().len()),
            every_event: self.event.is_empty(),
            every_frame: self.frame.is_empty(),
            lead_in: Vec::new(),
            tokens: Vec::new(),
            blames: Vec::new(),
        });
        Ok(Cut { filter, limit: self.limit.unwrap_or(u64::MAX), slice })
    }

    /// The filters, as they could be typed.
    fn flags(&self) -> String {
        let given = [
            ("entity", self.entity.join(",")),
            ("frame", self.frame.join(",")),
            ("event", self.event.join(",")),
            ("from", self.from.clone().unwrap_or_default()),
            ("until", self.until.clone().unwrap_or_default()),
            ("limit", self.limit.map(|limit| limit.to_string()).unwrap_or_default()),
        ];
        let given = given.iter().filter(|(_, value)| !value.is_empty());
        given.map(|(flag, value)| format!("--{flag} {}", shell_word(value))).collect::<Vec<_>>().join(" ")
    }
}

fn time(flag: &str, text: Option<&str>) -> Result<Option<Time>> {
    text.map(str::parse).transpose().map_err(|error: Error| error.about(flag))
}
