//! Random segments. All their times are whole bit times, so ties are common.

use std::fmt::{self, Write};

use proptest::prelude::*;
use proptest::sample::select;

#[derive(Clone)]
pub struct Case {
    /// In order along the cable.
    pub nodes: Vec<Keys>,
    pub node_count: u32,
    /// In order of time. Each is for the next node.
    pub frames: Vec<Offer>,
    pub faults: Vec<Fault>,
    pub duration: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Keys {
    pub id: u32,
    pub to_timer: usize,
    pub burst_count: u32,
    pub burst_timer: usize,
    pub place: usize,
    pub phy_delay: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offer {
    pub at: usize,
    pub node: usize,
    pub octets: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub kind: &'static str,
    pub node: usize,
    pub at: usize,
    pub until: usize,
}

/// What may be amiss.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    None,
    Mistakes,
    Faults,
    /// They last until nodes fall back.
    LongFaults,
}

pub fn cases(trouble: Trouble) -> BoxedStrategy<Case> {
    let duration = if trouble == Trouble::LongFaults { 175_000_usize } else { 12_000 };
    let cases = (2..=5_usize).prop_flat_map(move |count| {
        let spread = (0..3_usize, select(&[0, 0, 0, 1][..]));
        let node = (spread, select(&[0, 0, 1, 3][..]), select(&[128, 128, 0, 96, 97, 255][..]));
        let ids = Just((0..=count as u32).collect::<Vec<_>>()).prop_shuffle();
        let offer = (0..duration, 0..count, select(&[40, 64, 64, 65, 90, 200][..]), 0..4_u32);
        let mistake =
            (0..count, select(&[0, 1, 2, 255, 255][..]), select(&[None, None, Some(0), Some(3), Some(40)][..]));
        let kind = select(&["off", "off", "unplug", "deaf", "mute", "jabber", "cut", "noise"][..]);
        let fault = (kind, 0..count, 0..6000_usize, 1..duration - 6000);
        let [mistakes, faults] = match trouble {
            Trouble::None => [0..1, 0..1],
            Trouble::Mistakes => [1..3, 0..1],
            Trouble::Faults | Trouble::LongFaults => [0..2, 1..4],
        };
        let vec = prop::collection::vec;
        let keys = (vec(node, count), ids, select(&[32, 32, 21, 100][..]), count as u32..count as u32 + 3);
        (
            keys,
            prop::collection::vec(offer, 1..24),
            prop::collection::vec(mistake, mistakes),
            prop::collection::vec(fault, faults),
        )
    });
    let cases = cases.prop_map(move |((nodes, mut ids, to_timer, node_count), offers, mistakes, faults)| {
        ids.truncate(nodes.len());
        if !ids.contains(&0) {
            ids[0] = 0;
        }
        let mut place = 0;
        let keys = |(((step, phy_delay), burst_count, burst_timer), id)| {
            place += step;
            Keys { id, to_timer, burst_count, burst_timer, place, phy_delay }
        };
        let mut nodes: Vec<_> = nodes.into_iter().zip(ids).map(keys).collect();
        for (node, id, to_timer) in mistakes {
            nodes[node] = Keys { id, to_timer: to_timer.unwrap_or(nodes[node].to_timer), ..nodes[node] };
        }
        // Some come together at the start, and in a long run some about the time of the fall-back.
        let time = |at: usize, crowd| match crowd {
            0 => at % 300 / 4 * 4,
            1 if duration > 150_000 => 136_000 + at % 10_000,
            _ => at,
        };
        let offers = offers.into_iter().map(|(at, node, octets, crowd)| Offer { at: time(at, crowd), node, octets });
        let mut frames: Vec<_> = offers.collect();
        frames.sort();
        let fault = |(kind, node, at, lasts): (&'static str, usize, usize, usize)| {
            let at = if kind == "off" && at % 8 == 0 { 0 } else { at + 1 };
            let lasts = if duration > 150_000 { 135_000 + lasts / 5 } else { lasts };
            Fault { kind, node: if kind == "cut" { node % (nodes.len() - 1) } else { node }, at, until: at + lasts }
        };
        Case { faults: faults.into_iter().map(fault).collect(), nodes, node_count, frames, duration }
    });
    cases.boxed()
}

impl Case {
    pub fn distance(&self, one: usize, other: usize) -> usize {
        let [a, b] = [self.nodes[one], self.nodes[other]];
        if one == other { 0 } else { a.phy_delay + a.place.abs_diff(b.place) + b.phy_delay }
    }

    pub fn model(&self) -> String {
        let list = |item: &dyn Fn(&Keys) -> String| self.nodes.iter().map(item).collect::<Vec<_>>().join(", ");
        let mut text = format!("run.duration = \"{}00 ns\"\n\n[network.lan]\nkind = \"plca\"\n", self.duration);
        let _ = writeln!(text, "stations = {}\nnode_count = {}\nlength = \"1 km\"", self.nodes.len(), self.node_count);
        for (key, items) in [
            ("placement", list(&|node| format!("\"{} m\"", 20 * node.place))),
            ("ids", list(&|node| node.id.to_string())),
            ("to_timer", list(&|node| format!("\"{} bit\"", node.to_timer))),
            ("burst_count", list(&|node| node.burst_count.to_string())),
            ("burst_timer", list(&|node| format!("\"{} bit\"", node.burst_timer))),
            ("phy_delay", list(&|node| format!("\"{} bit\"", node.phy_delay))),
        ] {
            let _ = writeln!(text, "{key} = [{items}]");
        }
        // The cable ends at the last node.
        text = text.replace("1 km", &format!("{} m", 20 * self.nodes[self.nodes.len() - 1].place));
        for node in 0..self.nodes.len() {
            let own: Vec<_> = self.frames.iter().filter(|frame| frame.node == node).collect();
            let before = [0].into_iter().chain(own.iter().map(|frame| frame.at));
            let gaps: Vec<_> =
                own.iter().zip(before).map(|(frame, last)| format!("{} ns", 100 * (frame.at - last))).collect();
            let sizes: Vec<_> = own.iter().map(|frame| format!("{} B", frame.octets)).collect();
            if !own.is_empty() {
                let (to, gaps, sizes) = ((node + 1) % self.nodes.len(), gaps.join(", "), sizes.join(", "));
                let _ = writeln!(text, "\n[traffic.t{node}]\nfrom = \"lan.{node}\"\nto = \"lan.{to}\"");
                let _ = writeln!(text, "gap = \"sequence({gaps})\"\nsize = \"sequence({sizes})\"");
            }
        }
        for (index, Fault { kind, node, at, until }) in self.faults.iter().enumerate() {
            let target = if *kind == "noise" { "lan".to_owned() } else { format!("lan.{node}") };
            let _ = writeln!(text, "\n[fault.f{index}]\nkind = \"{kind}\"\ntarget = \"{target}\"");
            let _ = writeln!(text, "at = \"{} ns\"\nuntil = \"{} ns\"", 100 * at, 100 * until);
        }
        text
    }
}

/// A failure shows a model that can be run.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.model())
    }
}
