//! A capture's frames as `control` records, and its troubles as notes.

use std::sync::Arc;

use super::packets::{Capture, Packet};
use super::survey::Survey;
use crate::Result;
use crate::kernel::{Duration, Time};
use crate::methods::mstp::frame::{BROADCAST, FrameType};
use crate::methods::mstp::keys::{HIGHEST_MASTER, OCTET_BITS};
use crate::model::contents::{BytesId, TextId};
use crate::model::{Draft, Rate, StationId, Topology};
use crate::records::{Event, Record};

/// A capture does not give its rate. The usual one comes first.
const RATES: [u64; 4] = [38_400, 57_600, 76_800, 115_200];
/// How far behind its stamp a frame may have to be drawn, if the rate is right.
const MOST_LAG: Duration = Duration::from_millis(100);

fn wire_bits(packet: &Packet) -> u64 {
    packet.octets.len() as u64 * OCTET_BITS
}

/// Several frames may share a stamp, so each starts at its stamp or when the one before ends, whichever is later.
fn start(packet: &Packet, rate: Rate, last_end: &mut Time) -> Time {
    let start = packet.stamp.max(*last_end);
    *last_end = start + rate.time_of(wire_bits(packet));
    start
}

fn rate_of(bits_per_second: u64) -> Rate {
    Rate::new(1_000_000_000_000, bits_per_second)
}

impl Capture {
    /// The first rate at which the frames fit between their stamps, and when the last then ends.
    fn rate_and_end(&self) -> (u64, Time) {
        let lag_and_end = |rate| {
            let (rate, mut end) = (rate_of(rate), Time::ZERO);
            // A frame that a PC has stamped at its end holds up the next by its own length.
            let lag = |packet: &Packet| (start(packet, rate, &mut end) - packet.stamp, rate.time_of(wire_bits(packet)));
            let (lags, lengths): (Vec<_>, Vec<_>) = self.packets.iter().map(lag).unzip();
            (lags.into_iter().max().unwrap_or_default() - lengths.into_iter().max().unwrap_or_default(), end)
        };
        let rate = RATES.into_iter().find(|rate| lag_and_end(*rate).0 <= MOST_LAG).unwrap_or(RATES[RATES.len() - 1]);
        (rate, lag_and_end(rate).1)
    }

    /// A network `mstp` whose stations' numbers are their addresses, when its last frame ends, and its records.
    pub fn into_records(
        self,
        survey: &Survey,
        name: &str,
    ) -> Result<(Arc<Topology>, Time, impl Iterator<Item = Record> + use<>)> {
        let headers = || self.packets.iter().filter_map(Packet::header);
        let spoken_to =
            headers().filter(|header| header.kind != FrameType::Poll && header.to != BROADCAST).map(|header| header.to);
        let highest = headers().map(|header| header.from).chain(spoken_to).max().unwrap_or(0);
        let (rate, end) = self.rate_and_end();
        let mut draft = Draft::parse("network.mstp = { kind = 'mstp', length = '0 m' }")?;
        draft.set("name", &serde_json::Value::from(name).to_string())?;
        draft.set("run.duration", &format!("{} ps", end.as_ps()))?;
        draft.set("network.mstp.rate", &format!("{rate} b/s"))?;
        draft.set("network.mstp.stations", &(u32::from(highest) + 1).to_string())?;
        if highest > HIGHEST_MASTER {
            draft.set("network.mstp.slaves", &format!("{}-{highest}", HIGHEST_MASTER + 1))?;
        }
        let mut model = draft.build()?;
        // They are no stations of ours, so our rules do not bind them.
        model.networks[0].profile.admit_own_stations(None);
        let topology = Arc::new(Topology::new(&model));

        let mut notes = survey
            .remarks
            .iter()
            .map(|remark| (remark.place, remark.text()))
            .collect::<Vec<_>>()
            .into_iter()
            .peekable();
        let (contents, rate) = (Arc::clone(&topology), rate_of(rate));
        let mut sender = headers().next().map_or(0, |header| header.from);
        let (mut seq, mut last_end) = (0, Time::ZERO);
        let records = self.packets.into_iter().enumerate().flat_map(move |(place, packet)| {
            let (header, keep) = (packet.header(), |content: &[u8]| contents.contents().add(content).0);
            // Nothing shows who has sent a bad header, so it stands at the station that was last heard.
            sender = header.map_or(sender, |header| header.from);
            let (entity, to) = (StationId(sender.into()), header.map(|header| header.to).filter(|to| *to <= highest));
            let frame = Event::Control {
                wire_bits: wire_bits(&packet),
                to: to.map_or(entity, |to| StationId(to.into())),
                broadcast: to.is_none(),
                kind: TextId(keep(header.map_or("invalid", |header| header.kind.name()).as_bytes())),
                bytes: Some(BytesId(keep(&packet.octets))),
            };
            let time = start(&packet, rate, &mut last_end);
            let mut records = vec![Record::new(seq, time, entity, frame)];
            while let Some((_, text)) = notes.next_if(|(at, _)| *at == place) {
                let note = Event::Note { text: TextId(keep(text.as_bytes())), fields: None };
                records.push(Record::new(seq + records.len() as u64, time, entity, note).with_cause(Some(seq)));
            }
            seq += records.len() as u64;
            records
        });
        Ok((topology, end, records))
    }
}
