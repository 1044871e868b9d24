//! Trying every fault at every record, to a small depth.

use std::sync::Arc;

use super::case::{Case, spelt};
use super::draw::{self, Dice};
use super::findings::counted;
use super::search::Search;
use super::subject::Subject;
use super::trial::{self, Trial};
use super::variant::Variant;
use crate::kernel::Stream;
use crate::model::fault::{Fault, FaultKind};
use crate::report::text::format::count;
use crate::{Duration, Error, Model, Result, Time};

/// So many would take a week.
const MOST_CASES: f64 = 1e9;
const MOST_VARIANTS: usize = 10_000;
/// Parts in a billion.
const DRIFT: i64 = 1_000_000;
const PICOSECOND: Duration = Duration::from_ps(1);

pub fn check(model: &Model, depth: u32) -> Result<()> {
    let variants = model.search.vary.iter().fold(1_usize, |product, axis| product.saturating_mul(axis.values.len()));
    if depth > 0 && model.search.faults.is_empty() {
        return Err(Error::new("an exhaustive search tries every fault, and the model names none to try")
            .with_help("add [explore] with a line such as faults = [\"off\", \"damage\"]"));
    } else if variants > MOST_VARIANTS {
        return Err(Error::new(format!(
            "`explore.vary` gives {variants} models, and an exhaustive search takes {MOST_VARIANTS} at most"
        )));
    }
    Ok(())
}

/// The cases of one variant. Each adds a fault to its parent, at or after the parent's last.
struct Tree {
    variant: Arc<Variant>,
    seed: u64,
    traffic: Stream,
    /// Each fault that is tried, as it would be at time zero.
    menu: Vec<Fault>,
}

/// A case's faults, each by its time and its place in the menu.
type Path = Vec<(Time, usize)>;

pub fn run(search: &Search, depth: u32, announce: &dyn Fn(String)) -> Result<()> {
    let (subject, trees) = (&search.subject, trees(search)?);
    let first: f64 = trees.iter().map(|tree| tree.children(subject, &[]).count() as f64).sum();
    let rough = (1..=depth.min(99))
        .map(|nth| first / trees.len() as f64 / f64::from(nth))
        .fold(trees.len() as f64, |all, it| all * it.max(1.0));
    if rough > MOST_CASES {
        return Err(Error::new(format!(
            "there are {first} ways to add one fault, so {depth} deep would be about {rough:.0e} cases"
        ))
        .with_help("go less deep, or under [explore] give fewer `frames`, `faults` or `targets`"));
    }
    // Where the next fault can go depends on the run so far, so counting a level runs the one above it.
    let count_level = |level: u32| -> u64 {
        let Some(above) = level.checked_sub(1) else { return trees.len() as u64 };
        let parents = trees.iter().flat_map(|tree| tree.level(subject, above).map(move |path| (tree, path)));
        let parents = parents.take_while(|_| !search.is_interrupted());
        parents.map(|(tree, path)| tree.children(subject, &path).count() as u64).sum()
    };
    let levels: Vec<_> = (0..=depth).map(count_level).take_while(|cases| *cases > 0).collect();
    if search.is_interrupted() {
        return Ok(());
    }
    let total = levels.iter().sum();
    search.expect(total);
    announce(format!("Every fault at every record, to depth {depth}, is {}.", counted(total, "case")));
    let jobs = (0..levels.len() as u32)
        .flat_map(|level| trees.iter().flat_map(move |tree| tree.level(subject, level).map(move |path| (tree, path))));
    let trial = Trial::new(subject);
    let ran = search.run_all(
        jobs,
        |(tree, path)| search.try_case(trial, (Arc::clone(&tree.variant), tree.case(&path))),
        drop,
    );
    let covered = covered(&trees, &levels, search.done());
    search.amend(|findings| findings.covered = Some(covered));
    ran
}

fn trees(search: &Search) -> Result<Vec<Tree>> {
    let (subject, mut choices) = (&search.subject, vec![Vec::new()]);
    for axis in &subject.model.search.vary {
        let extended = |choice: &Vec<usize>| {
            (0..axis.values.len()).map(|value| [&choice[..], &[value]].concat()).collect::<Vec<_>>()
        };
        choices = choices.iter().flat_map(extended).collect();
    }
    let tree = |choice: &Vec<usize>| {
        let variant = search.variants.get(subject, choice)?;
        let traffic = Dice::new(subject, 0, "exhaustive").0;
        Ok(Tree { menu: menu(&variant), variant, seed: subject.model.run.seed, traffic })
    };
    choices.iter().map(tree).collect()
}

/// A fault that is mended is tried briefly, and for the longest that one lasts.
fn lengths(variant: &Variant) -> Vec<Duration> {
    let mut lengths = vec![(variant.shortest * 100).min(variant.longest), variant.longest];
    lengths.dedup();
    lengths
}

fn menu(variant: &Variant) -> Vec<Fault> {
    let mut menu = Vec::new();
    for (kind, targets) in &variant.search.faults {
        let mut lastings: Vec<_> = lengths(variant).into_iter().filter(|_| !kind.strikes_once()).map(Some).collect();
        lastings.extend((kind.strikes_once() || *kind == FaultKind::Off).then_some(None));
        let kinds = match kind {
            FaultKind::Drift(_) => vec![FaultKind::Drift(DRIFT), FaultKind::Drift(-DRIFT)],
            kind => vec![kind.clone()],
        };
        for (kind, target) in kinds.iter().flat_map(|kind| targets.iter().map(move |target| (kind, target))) {
            menu.extend(lastings.iter().map(|lasting| draw::unnamed(kind.clone(), target, Time::ZERO, *lasting)));
        }
    }
    menu
}

impl Tree {
    fn case(&self, path: &[(Time, usize)]) -> Case {
        let (mut case, mut windows) = (self.variant.bare_case(self.seed), self.variant.windows(&self.traffic));
        for (at, index) in path {
            let fault = &self.menu[*index];
            let until = fault.until.map(|until| *at + until.since_start());
            [Some(*at), until].into_iter().flatten().for_each(|edge| windows.open(edge..edge + self.variant.margin()));
            case.add_fault(Fault { at: *at, until, ..fault.clone() });
        }
        self.variant.complete(&mut case, &windows, &self.traffic);
        case
    }

    /// Each way to add one more fault. Faults of one instant are added in the menu's order, so no case comes twice.
    fn children(&self, subject: &Subject, path: &[(Time, usize)]) -> impl Iterator<Item = (Time, usize)> + use<> {
        let (last, mut times, faults) = (path.last().copied(), Vec::new(), self.menu.len());
        trial::peek(subject, &self.case(path), last.map_or(Time::ZERO, |(time, _)| time), |record| {
            times.extend([record.time(), record.time() + PICOSECOND]);
            true
        });
        times.sort_unstable();
        times.dedup();
        let all = times.into_iter().flat_map(move |time| (0..faults).map(move |index| (time, index)));
        all.filter(move |child| Some(*child) > last)
    }

    /// The cases with exactly so many faults.
    fn level<'a>(&'a self, subject: &'a Subject, faults: u32) -> Box<dyn Iterator<Item = Path> + 'a> {
        let Some(above) = faults.checked_sub(1) else { return Box::new(std::iter::once(Path::new())) };
        Box::new(
            self.level(subject, above)
                .flat_map(move |path| self.children(subject, &path).map(move |child| [&path[..], &[child]].concat())),
        )
    }
}

/// What the first so many cases cover.
fn covered(trees: &[Tree], levels: &[u64], mut done: u64) -> String {
    let mut lines = Vec::new();
    for (faults, cases) in (0..).zip(levels) {
        let (ran, with) = (done.min(*cases), counted(faults, "added fault"));
        done -= ran;
        lines.push(match ran {
            _ if ran == *cases => format!("  with {with}: all of {}", counted(ran, "case")),
            0 => format!("  with {with}: none of {}", counted(*cases, "case")),
            _ => format!("  with {with}: the first {} of {}", count(ran), counted(*cases, "case")),
        });
    }
    for tree in trees {
        let (variant, changed) = (&tree.variant, &tree.variant.stage.changed);
        let model = if changed.is_empty() { String::new() } else { format!("with {}, ", changed.join(", ")) };
        let lengths: Vec<_> = lengths(variant).into_iter().map(spelt).collect();
        let frames = counted(tree.case(&[]).frames.len() as u64, "listed frame");
        lines.push(format!(
            "  {model}on one draw of the traffic ({frames}, and more after each fault), {}:",
            counted(tree.menu.len() as u64, "fault")
        ));
        for (kind, targets) in &variant.search.faults {
            let names: Vec<_> = targets.iter().map(|target| &*target.name).collect();
            let ways = match kind {
                _ if kind.strikes_once() => String::new(),
                FaultKind::Off => format!(", for {} or for ever", lengths.join(", ")),
                FaultKind::Drift(_) => format!(", by {} ppm either way, for {}", DRIFT / 1000, lengths.join(" or ")),
                _ => format!(", for {}", lengths.join(" or ")),
            };
            lines.push(format!("    {} of {}{ways}", kind.name(), names.join(", ")));
        }
    }
    format!("Covered, with each fault at the instant of each record and a picosecond after:\n{}", lines.join("\n"))
}
