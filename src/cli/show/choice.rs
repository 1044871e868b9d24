//! The filters that `trace` and `show` share.

use crate::net::Topology;
use crate::trace::text::Filter;
use crate::{Error, Result, Time};

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct Choice {
    /// Only these stations (lan.3, lan.0-9), networks or bridges; repeat it or use commas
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
}

fn time(flag: &str, text: Option<&str>) -> Result<Option<Time>> {
    text.map(str::parse).transpose().map_err(|error: Error| error.about(flag))
}
