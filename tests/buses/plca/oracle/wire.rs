//! The wire, bit time by bit time: what each node has put on it, and so what each hears.

use super::case::Case;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Beacon,
    Commit,
    Frame,
    /// Several signals, or one that cannot be read.
    Mess,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Signal {
    pub kind: Kind,
    pub start: usize,
    /// Whether it follows its sender's last with no break.
    pub continues: bool,
}

/// The faults in force at one node.
#[derive(Clone, Copy, Default)]
pub struct Condition {
    pub off: bool,
    pub unplugged: bool,
    deaf: bool,
    mute: bool,
    jabbers: bool,
    cut: bool,
    noise: bool,
}

pub struct Wire<'a> {
    case: &'a Case,
    /// By node, and then by time.
    pub sent: Vec<Vec<Option<Signal>>>,
    pub conditions: Vec<Vec<Condition>>,
    /// By receiver and sender: what came in the last bit time, and whether it has come unbroken from its first bit.
    heard: Vec<Vec<Option<(Signal, bool)>>>,
}

impl<'a> Wire<'a> {
    pub fn new(case: &'a Case) -> Self {
        let count = case.nodes.len();
        let mut conditions = vec![vec![Condition::default(); case.duration + 1]; count];
        for fault in &case.faults {
            let struck =
                conditions.iter_mut().enumerate().filter(|(node, _)| *node == fault.node || fault.kind == "noise");
            for now in struck.flat_map(|(_, times)| times.iter_mut().take(fault.until).skip(fault.at)) {
                *match fault.kind {
                    "off" => &mut now.off,
                    "unplug" => &mut now.unplugged,
                    "deaf" => &mut now.deaf,
                    "mute" => &mut now.mute,
                    "jabber" => &mut now.jabbers,
                    "cut" => &mut now.cut,
                    _ => &mut now.noise,
                } = true;
            }
        }
        Self {
            case,
            sent: vec![vec![None; case.duration + 1]; count],
            conditions,
            heard: vec![vec![None; count]; count],
        }
    }

    fn listens(&self, node: usize, now: usize) -> bool {
        let here = self.conditions[node][now];
        !(here.off || here.unplugged || here.deaf)
    }

    /// What is at one node of another's.
    pub fn arriving(&self, from: usize, to: usize, now: usize) -> Option<Signal> {
        let left = now.checked_sub(self.case.distance(from, to)).filter(|_| from != to)?;
        let sender = self.conditions[from][left];
        let jabber = Signal { kind: Kind::Mess, start: 0, continues: false };
        let signal = if sender.jabbers { jabber } else { self.sent[from][left]? };
        let is_cut = |past: usize| {
            let [cut, end] = [self.case.nodes[past], self.case.nodes[to]];
            self.conditions[past][now - cut.place.abs_diff(end.place) - end.phy_delay].cut
        };
        let leaves = !(sender.off || sender.unplugged || sender.mute);
        (leaves && self.listens(to, now) && !(from.min(to)..from.max(to)).any(is_cut)).then_some(signal)
    }

    fn with_wholeness(&self, from: usize, to: usize, now: usize) -> Option<(Signal, bool)> {
        let signal = self.arriving(from, to, now)?;
        let is_first_bit = signal.start + self.case.distance(from, to) == now;
        Some((signal, is_first_bit || self.heard[to][from] == Some((signal, true))))
    }

    fn read(&self, to: usize, now: usize, mut present: impl Iterator<Item = (Signal, bool)>) -> Option<Kind> {
        let (signal, is_whole) = present.next()?;
        Some(if is_whole && present.next().is_none() && !self.conditions[to][now].noise {
            signal.kind
        } else {
            Kind::Mess
        })
    }

    /// What a node hears once this instant's signals have ended, and before new ones begin.
    pub fn after_ends(&self, to: usize, now: usize, before: Option<Kind>) -> Option<Kind> {
        let listens_again = now > 0 && !self.listens(to, now - 1);
        let mut commit_goes_on = false;
        let staying = (0..self.case.nodes.len()).filter_map(|from| {
            let (signal, is_whole) = self.with_wholeness(from, to, now)?;
            let was_there = self.heard[to][from].is_some_and(|(last, _)| last == signal);
            let is_linked = !was_there && is_whole && signal.continues;
            // A frame begins last in its instant, but there is no break before it.
            commit_goes_on |= is_linked && signal.kind == Kind::Frame;
            (was_there || is_linked && signal.kind == Kind::Commit || !is_whole && listens_again)
                .then_some((signal, is_whole))
        });
        let staying: Vec<_> = staying.collect();
        if commit_goes_on { before } else { self.read(to, now, staying.into_iter()) }
    }

    /// What it hears at the instant's end.
    pub fn after_begins(&mut self, to: usize, now: usize) -> Option<Kind> {
        for from in 0..self.case.nodes.len() {
            self.heard[to][from] = self.with_wholeness(from, to, now);
        }
        self.read(to, now, self.heard[to].iter().flatten().copied())
    }

    /// Whether any signal is at a node, its own included.
    pub fn has_carrier(&self, node: usize, now: usize) -> bool {
        let is_own = self.sent[node][now].is_some() || self.conditions[node][now].jabbers;
        is_own || (0..self.case.nodes.len()).any(|from| self.arriving(from, node, now).is_some())
    }
}
