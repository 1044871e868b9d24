//! The packets of a capture's file.

use std::io::Read;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::kernel::{Duration, Time};
use crate::methods::mstp::frame::{Header, LINK_TYPE};
use crate::model::recorded::capture::{self, Format};
use crate::records::words::counted;
use crate::{Error, Result};

pub struct Capture {
    pub(super) packets: Vec<Packet>,
    pub warnings: Vec<String>,
}

pub(super) struct Packet {
    /// In the file, from 1, as Wireshark counts.
    pub number: u64,
    /// From the first packet's stamp. It never steps back.
    pub stamp: Time,
    pub octets: Arc<[u8]>,
    /// Whether the capture has kept only its first octets.
    pub is_snapped: bool,
}

impl Packet {
    pub fn header(&self) -> Option<Header> {
        Header::read(&self.octets)
    }
}

impl Capture {
    /// Reads the packets of the first MS/TP interface.
    pub fn read(format: Format, input: impl Read, name: &str) -> Result<Self> {
        let (mut packets, mut known) = (Vec::<Packet>::new(), FxHashSet::<Arc<[u8]>>::default());
        let (mut number, mut first, mut others, mut steps_back) = (0, None, 0, 0);
        let cut_short = capture::packets(format, input, name, &mut |packet| {
            number += 1;
            let is_trunk = packet.link_type == u32::from(LINK_TYPE) && !packet.data.is_empty();
            let first = is_trunk.then(|| *first.get_or_insert((packet.interface, packet.stamp)));
            let Some((_, origin)) = first.filter(|(interface, _)| *interface == packet.interface) else {
                others += 1;
                return Ok(());
            };
            let stamp = Time::ZERO + Duration::from_ps((packet.stamp - origin).max(0) as u128);
            if stamp > Time::MAX.saturating_sub(Duration::from_secs(1 << 30)) {
                return Err(
                    Error::new("its stamp is over 2,000 years after the first").with_help("`editcap` can leave it out")
                );
            }
            let latest = packets.last().map_or(Time::ZERO, |last| last.stamp);
            steps_back += u64::from(stamp < latest || packet.stamp < origin);
            // Most are the same few tokens and polls.
            let octets = known.get(packet.data).cloned().unwrap_or_else(|| packet.data.into());
            known.insert(Arc::clone(&octets));
            packets.push(Packet {
                number,
                stamp: stamp.max(latest),
                octets,
                is_snapped: packet.data.len() < packet.length as usize,
            });
            Ok(())
        })?;
        if !packets.iter().any(|packet| packet.header().is_some()) {
            let help = match packets.len() {
                0 => "only MS/TP, link type 165, opens like a log; `lansim new --traffic FILE` plays any capture",
                _ => "every header is damaged; see that the adapter has the trunk's rate and polarity",
            };
            return Err(Error::new("this capture has no frame of BACnet MS/TP").at(name).with_help(help));
        }
        let warnings = [
            cut_short,
            (others > 0).then(|| {
                format!("left out are {}, empty or not of its first MS/TP interface", counted(others, "packet"))
            }),
            (steps_back > 0)
                .then(|| format!("its clock steps back, so {} took the stamp before", counted(steps_back, "packet"))),
        ];
        Ok(Self {
            packets,
            warnings: warnings.into_iter().flatten().map(|warning| format!("{name}: {warning}")).collect(),
        })
    }
}
