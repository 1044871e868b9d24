//! A sweep's points and runs, numbered and checked before any of them starts.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::identity::{FORMAT, VERSION, digest, file_digest};
use super::{Grid, Identity, Shard};
use crate::model::spec::{Timing, Traffic};
use crate::model::{Axis, Draft, limits, recorded};
use crate::run::study::pool;
use crate::{Error, Model, Result};

/// Replications in one sweep, over all its points.
const MOST_RUNS: u64 = 10_000_000;

pub struct Plan {
    pub identity: Identity,
    /// By their paths from the working directory.
    pub traffic_files: BTreeSet<PathBuf>,
    points: Points,
    /// The number of each point's first run, and last the number of all runs.
    first_runs: Vec<u64>,
}

/// One replication of one point.
#[derive(Clone, Copy)]
pub struct Run {
    pub number: u64,
    pub point: usize,
    pub replication: u64,
}

struct Points {
    draft: Draft,
    axes: Vec<Axis>,
    grid: Grid,
    copies: Copies,
}

/// Traffic files to be read from elsewhere, by the path that the model gives them.
pub type Copies = BTreeMap<PathBuf, PathBuf>;

impl Plan {
    /// Numbers the runs. It builds only the few points that this takes; [`Self::check`] does the rest.
    /// `folder` is the model file's.
    pub fn new(mut draft: Draft, axes: Vec<Axis>, folder: &Path, copies: Copies, stability: bool) -> Result<Self> {
        draft.set("sweep", "")?;
        let points = Points { grid: grid(&axes)?, draft, axes, copies };
        let (mut first_runs, mut traffic_files) = (vec![0], BTreeSet::new());
        let shaping: Vec<_> = (0..points.axes.len()).filter(|axis| shapes_runs(&points.axes[*axis].key)).collect();
        for point in 0..points.grid.points() {
            let alike: usize =
                shaping.iter().map(|axis| points.grid.choice(point, *axis) * points.grid.stride(*axis)).sum();
            let runs = if alike < point {
                first_runs[alike + 1] - first_runs[alike]
            } else {
                let model = points.as_written(point)?;
                traffic_files.extend(model.traffic_files().map(Path::to_owned));
                // A stability check doubles all of a point's replications together.
                if stability { 1 } else { model.run.replications }
            };
            first_runs.push(first_runs[point] + runs);
        }
        let runs = first_runs[first_runs.len() - 1];
        if runs > MOST_RUNS {
            return Err(Error::new(format!("the sweep has {runs} runs, over the limit of {MOST_RUNS}")));
        }
        check_copies(&points.copies, &traffic_files)?;
        let identity = points.identity(runs, stability, &traffic_files, folder)?;
        Ok(Self { identity, traffic_files, points, first_runs })
    }

    /// Builds these points, and reads their traffic files.
    pub fn check(&self, points: impl IntoIterator<Item = usize>, threads: usize) -> Result<()> {
        let mut read = BTreeSet::new();
        let build = |point| self.model(point).map(|model| (point, model));
        pool::in_order(points, threads, build, |(point, model)| {
            if model.traffic_files().next().is_none() || !read.insert(what_rows_depend_on(&model)) {
                return Ok(());
            }
            let opened = model
                .traffic
                .iter()
                .filter(is_recorded)
                .try_for_each(|traffic| recorded::open(&model, traffic).map(drop));
            opened.map_err(|error| error.about(self.describe(point)))
        })
    }

    pub fn runs(&self, shard: Shard) -> impl Iterator<Item = Run> {
        shard.runs(self.identity.runs).map(|number| {
            let point = self.first_runs.partition_point(|first| *first <= number) - 1;
            Run { number, point, replication: number - self.first_runs[point] }
        })
    }

    /// A point's model, with the seed and the traffic files that it runs on.
    pub fn model(&self, point: usize) -> Result<Model> {
        let mut model = self.points.as_written(point)?;
        for traffic in &mut model.traffic {
            if let Timing::File(path) = &mut traffic.timing {
                *path = self.points.copies.get(path).unwrap_or(path).clone();
            }
        }
        if model.run.common_random_numbers {
            return Ok(model);
        }
        Ok(model.with_seed(xxh3_64_with_seed(&(point as u64).to_le_bytes(), model.seed())))
    }

    pub fn values(&self, point: usize) -> Vec<String> {
        self.points.values(point)
    }

    pub fn describe(&self, point: usize) -> String {
        self.points.grid.describe(self.values(point))
    }
}

impl Points {
    fn values(&self, point: usize) -> Vec<String> {
        self.axes.iter().zip(self.grid.choices(point)).map(|(axis, choice)| axis.values[choice].clone()).collect()
    }

    fn as_written(&self, point: usize) -> Result<Model> {
        let mut draft = self.draft.clone();
        for (axis, choice) in self.axes.iter().zip(self.grid.choices(point)) {
            draft.set_from(axis, choice)?;
        }
        let name_point = |error: Error| {
            if self.axes.is_empty() { error } else { error.about(self.grid.describe(self.values(point))) }
        };
        draft.build().map_err(name_point)
    }

    fn identity(&self, runs: u64, stability: bool, files: &BTreeSet<PathBuf>, folder: &Path) -> Result<Identity> {
        let first = self.as_written(0)?;
        let named = |path: &PathBuf| {
            Ok((
                path.strip_prefix(folder).unwrap_or(path).display().to_string(),
                file_digest(self.copies.get(path).unwrap_or(path))?,
            ))
        };
        Ok(Identity {
            lansim_sweep: FORMAT,
            lansim_version: VERSION.into(),
            model: first.name().into(),
            seed: first.seed(),
            grid: self.grid.clone(),
            runs,
            stability,
            source: self.draft.to_string(),
            model_digest: digest(&first.resolved()),
            values_digest: digest(&self.axes.iter().map(|axis| &axis.values).collect::<Vec<_>>()),
            traffic_files: files.iter().map(named).collect::<Result<BTreeMap<_, _>>>()?,
        })
    }
}

fn grid(axes: &[Axis]) -> Result<Grid> {
    if let Some(key) = repeated(axes.iter().map(|axis| &axis.key)) {
        return Err(Error::new(format!("`{key}` is swept twice")).with_help("give all its values in one list"));
    }
    for axis in axes {
        if let Some(value) = repeated(&axis.values) {
            return Err(Error::new(format!("the sweep over {} has the value `{value}` twice", axis.key))
                .with_help("for independent runs of one point, set `run.replications`"));
        }
    }
    let (keys, shape) = axes.iter().map(|axis| (axis.key.clone(), axis.values.len())).unzip();
    let grid = Grid { keys, shape };
    if grid.points() > limits::SWEEP_POINTS {
        let product = grid.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ");
        return Err(Error::new(format!("the sweep has {product} points, over the limit of {}", limits::SWEEP_POINTS)));
    }
    Ok(grid)
}

fn check_copies(copies: &Copies, traffic_files: &BTreeSet<PathBuf>) -> Result<()> {
    for (name, copy) in copies {
        if !traffic_files.contains(name) {
            return Err(Error::new(format!("no point reads the traffic file {}", name.display()))
                .with_help("name it as `--dry-run --json` lists it"));
        }
        // Warnings name the file, and are part of the results.
        if name.file_name() != copy.file_name() {
            return Err(Error::new(format!(
                "the copy {} has another file name than {}",
                copy.display(),
                name.display()
            ))
            .with_help("keep the file's name, in any folder"));
        }
    }
    Ok(())
}

fn repeated<'a>(texts: impl IntoIterator<Item = &'a String>) -> Option<&'a String> {
    let mut seen = BTreeSet::new();
    texts.into_iter().find(|text| !seen.insert(*text))
}

/// Whether a key can change the number of replications, or which traffic files are read.
fn shapes_runs(key: &str) -> bool {
    let parts: Vec<_> = key.split('.').map(|part| part.trim().trim_matches('"')).collect();
    let is_usual = |name: &str| !["file", "saturated", "replications"].contains(&name);
    !matches!(parts[..], ["run", name] | ["traffic" | "network" | "bridge" | "route" | "fault", _, name] if is_usual(name))
}

fn is_recorded(traffic: &&Traffic) -> bool {
    matches!(traffic.timing, Timing::File(_))
}

/// A digest of all that decides whether a traffic file's rows are valid, so that a sweep over
/// anything else reads the file once.
fn what_rows_depend_on(model: &Model) -> String {
    let mut resolved = model.resolved();
    resolved["run"].take();
    for network in &model.networks {
        for key in ["rate", "length", "buffer", "capacity"] {
            resolved["network"][&network.name][key].take();
        }
    }
    for traffic in model.traffic.iter().filter(|traffic| !is_recorded(traffic)) {
        resolved["traffic"][&traffic.name].take();
    }
    digest(&resolved)
}
