//! What a capture shows of its trunk. A PC's stamps are coarse, so it goes by order and long silences alone.

use std::collections::BTreeMap;

use super::packets::{Capture, Packet};
use crate::kernel::{Duration, Time};
use crate::methods::mstp::findings::lowering;
use crate::methods::mstp::frame::{FrameType, Header};
use crate::methods::mstp::keys::{NO_TOKEN, SLOT};
use crate::methods::mstp::monitor::{Finding, Monitor, Seen};
use crate::records::words::counted;
use crate::stats::Delay;
use crate::stats::token_bus::StationSums;

const MOST_PACKETS_NAMED: usize = 5;

pub struct Survey {
    pub frames: u64,
    pub duration: Duration,
    pub rotation_s: Delay,
    /// By address: those that have used a token or made one.
    pub masters: BTreeMap<u8, Master>,
    /// One sentence for each kind of trouble and address.
    pub troubles: Vec<String>,
    pub advice: Option<String>,
    /// In order of packet.
    pub(super) remarks: Vec<Remark>,
}

#[derive(Default)]
pub struct Master {
    pub sums: StationSums,
    /// How often it has had each number of visits in a row with a poll, and without.
    runs: [BTreeMap<u64, u64>; 2],
    /// Whether its last visits had a poll, and their number. The first run may have begun before the capture.
    run: Option<(bool, Option<u64>)>,
    /// Those of the visit under way.
    polls: Option<u64>,
}

impl Master {
    fn commonest(&self, with_poll: bool) -> Option<u64> {
        self.runs[usize::from(with_poll)].iter().max_by_key(|(_, times)| **times).map(|(visits, _)| *visits)
    }

    /// The polls of its usual sweep.
    pub fn sweep(&self) -> Option<u64> {
        self.commonest(true)
    }

    /// Its usual number of visits between sweeps.
    pub fn rest(&self) -> Option<u64> {
        self.commonest(false)
    }

    fn begin_visit(&mut self, was_repeated: bool) {
        self.sums.visits += 1;
        self.sums.late_visits += u64::from(was_repeated);
        let Some(with_poll) = self.polls.replace(0).map(|polls| polls > 0) else { return };
        self.run = match self.run {
            Some((so_far, visits)) if so_far == with_poll => Some((with_poll, visits.map(|visits| visits + 1))),
            Some((so_far, visits)) => {
                visits.into_iter().for_each(|visits| *self.runs[usize::from(so_far)].entry(visits).or_default() += 1);
                Some((with_poll, Some(1)))
            }
            None => Some((with_poll, None)),
        };
    }
}

/// In the order in which they are told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trouble {
    /// Each with the address concerned.
    LostToken(u8),
    Silent(u8),
    PassedOver(u8),
    Back(u8),
    RepeatedToken(u8),
    TokenToItself(u8),
    BadHeader,
    BadData(u8),
}

pub(super) struct Remark {
    /// Its packet's place in the capture.
    pub place: usize,
    pub trouble: Trouble,
    number: u64,
    /// The silence before a new token, or for how long a station was away.
    time: Duration,
}

impl Remark {
    pub fn text(&self) -> String {
        self.trouble.sentence(&[self])
    }
}

impl Trouble {
    fn sentence(self, remarks: &[&Remark]) -> String {
        let count = |noun| counted(remarks.len() as u64, noun).to_string();
        let seconds = || remarks.iter().map(|remark| remark.time.as_secs_f64());
        let [least, most] =
            [seconds().fold(f64::MAX, f64::min), seconds().fold(0.0, f64::max)].map(|it| format!("{it:.2}"));
        let time = if least == most { format!("{most} s") } else { format!("{least} to {most} s") };
        let often = if remarks.len() > 1 { format!(" {}", count("time")) } else { String::new() };
        let what = match self {
            Self::LostToken(maker) => {
                let rule = (NO_TOKEN + SLOT * maker.into()).as_secs_f64();
                format!(
                    "{}, remade by address {maker} after {time} of silence, where the rule gives {rule:.2} s",
                    count("lost token")
                )
            }
            Self::Silent(address) => {
                format!("address {address} falls silent{often}, using neither a token nor its repeat")
            }
            Self::PassedOver(address) => format!("the token passes address {address} by{often}"),
            Self::Back(address) => format!("address {address} is back{often} after {time}"),
            Self::RepeatedToken(to) => format!("{} for address {to}", count("repeated token")),
            Self::TokenToItself(address) => format!("address {address} sends itself {}", count("token")),
            Self::BadHeader => count("bad header"),
            Self::BadData(from) => format!("{} from address {from} with bad or missing data", count("frame")),
        };
        let numbers: Vec<_> = remarks.iter().take(MOST_PACKETS_NAMED).map(|remark| remark.number.to_string()).collect();
        let more = if remarks.len() > numbers.len() { ", …" } else { "" };
        format!("{what} (packet{} {}{more})", if remarks.len() > 1 { "s" } else { "" }, numbers.join(", "))
    }
}

fn has_bad_data(packet: &Packet, header: Header) -> bool {
    if packet.octets.len() < header.octets() { !packet.is_snapped } else { !header.has_good_data(&packet.octets) }
}

impl Survey {
    pub fn of(Capture { packets, .. }: &Capture) -> Self {
        let (mut monitor, mut masters, mut remarks) = (Monitor::midway(), BTreeMap::<u8, Master>::new(), Vec::new());
        let mut silent_since = BTreeMap::<u8, Time>::new();
        for (place, packet) in packets.iter().enumerate() {
            let (now, header) = (packet.stamp, packet.header());
            let mut remark = |trouble, time| remarks.push(Remark { place, trouble, number: packet.number, time });
            let finding = monitor.see(Seen { start: now, end: now, header });
            let Some(header @ Header { kind, to, from, .. }) = header else {
                remark(Trouble::BadHeader, Duration::ZERO);
                continue;
            };
            silent_since.remove(&from).into_iter().for_each(|since| remark(Trouble::Back(from), now - since));
            match finding {
                Some(Finding::Visit { was_repeated, .. }) => masters.entry(from).or_default().begin_visit(was_repeated),
                // A capture begins at any moment.
                Some(Finding::NewToken(None)) | None => {}
                Some(Finding::NewToken(Some(silence))) => {
                    masters.entry(from).or_default();
                    remark(Trouble::LostToken(from), silence);
                }
                Some(Finding::RepeatedToken) => remark(Trouble::RepeatedToken(to), Duration::ZERO),
                Some(Finding::Silent(address)) => {
                    silent_since.entry(address).or_insert(now);
                    remark(Trouble::Silent(address), Duration::ZERO);
                }
            }
            match kind {
                FrameType::Token if to == from => remark(Trouble::TokenToItself(from), Duration::ZERO),
                FrameType::Token => {
                    let is_between = |address: &&u8| (1..to.wrapping_sub(from)).contains(&address.wrapping_sub(from));
                    for &address in masters.keys().filter(is_between) {
                        silent_since.entry(address).or_insert_with(|| {
                            remark(Trouble::PassedOver(address), Duration::ZERO);
                            now
                        });
                    }
                }
                FrameType::Poll => masters.entry(from).or_default().polls.iter_mut().for_each(|polls| *polls += 1),
                _ if has_bad_data(packet, header) => remark(Trouble::BadData(from), Duration::ZERO),
                _ => {}
            }
        }
        monitor.sums.pack();
        let highest = masters.keys().next_back().copied().unwrap_or(0);
        let share = monitor.sums.share_of_polls_above(highest).filter(|share| *share > 0.0);
        Self {
            frames: packets.len() as u64,
            duration: packets.last().map_or(Duration::ZERO, |last| last.stamp.since_start()),
            rotation_s: monitor.sums.results().rotation_s,
            troubles: troubles(&remarks, &masters),
            advice: share.map(|share| lowering(highest, share)),
            masters,
            remarks,
        }
    }
}

fn troubles(remarks: &[Remark], masters: &BTreeMap<u8, Master>) -> Vec<String> {
    let mut alike = BTreeMap::<Trouble, Vec<&Remark>>::new();
    remarks.iter().for_each(|remark| alike.entry(remark.trouble).or_default().push(remark));
    let slow = masters.iter().filter(|(_, master)| master.sums.is_slow());
    let slow = slow.map(|(address, _)| {
        format!("address {address} is too slow: most tokens must be sent twice before it uses one")
    });
    alike.iter().map(|(trouble, remarks)| trouble.sentence(remarks)).chain(slow).collect()
}
