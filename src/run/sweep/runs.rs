//! All the runs of a study, gathered from its shards and combined point by point.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::shard::{Contents, Entry, Fault, Output, Setup};
use super::{Identity, Samples, Shard};
use crate::run::study::{Combiner, pool};
use crate::{Error, Model, Result, Results};

/// An index of shard files that together hold every run. The runs stay on disk.
pub struct Runs {
    pub identity: Identity,
    /// Of lansim, that began the files.
    pub versions: BTreeSet<String>,
    files: Vec<(PathBuf, Shard)>,
    /// In order of run, each with its file's index.
    entries: Vec<(usize, Entry)>,
}

/// What came of one point.
pub struct Outcome {
    /// One for each swept key.
    pub values: Vec<String>,
    /// Or why a run could not go on.
    pub results: Result<Results, String>,
    pub samples: Samples,
}

impl Runs {
    /// Reads and checks shard files, and those in folders.
    pub fn gather(paths: &[PathBuf], threads: usize) -> Result<Self> {
        let mut runs: Option<Self> = None;
        let files = paths.iter().map(|path| shard_files(path)).collect::<Result<Vec<_>>>()?.concat();
        pool::in_order(files, threads, read_whole, |(path, (identity, shard), entries)| {
            let runs = runs.get_or_insert_with(|| Self {
                identity: identity.clone(),
                versions: BTreeSet::new(),
                files: Vec::new(),
                entries: Vec::new(),
            });
            if let Some(difference) = runs.identity.difference(&identity) {
                let (path, first) = (path.display(), runs.files[0].0.display());
                return Err(Error::new(format!("{path} is from another study than {first}: {difference}"))
                    .with_help("run every shard with the same model, settings and traffic files"));
            }
            runs.entries.extend(entries.into_iter().map(|entry| (runs.files.len(), entry)));
            runs.files.push((path, shard));
            runs.versions.insert(identity.lansim_version);
            Ok(())
        })?;
        let mut runs = runs.ok_or_else(|| Error::new("there is no shard to merge"))?;
        // A run may be there twice, and is then the same, unless one try failed.
        runs.entries.sort_by_key(|(_, entry)| (entry.run, entry.has_failed()));
        runs.entries.dedup_by_key(|(_, entry)| entry.run);
        runs.require_every_run()?;
        Ok(runs)
    }

    /// Combines each point's runs on so many threads, and takes what `render` makes of them in order.
    pub fn combine<T: Send>(
        &self,
        threads: usize,
        render: impl Fn(Outcome) -> T + Sync,
        take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let points = self.entries.chunk_by(|(_, a), (_, b)| a.point == b.point);
        pool::in_order(points, threads, |entries| self.outcome(entries).map(&render), take)
    }

    fn outcome(&self, entries: &[(usize, Entry)]) -> Result<Outcome> {
        let mut stored = entries.iter().map(|(file, entry)| {
            let path = &self.files[*file].0;
            entry.read(&open(path)?, path)
        });
        let damaged =
            || Error::new(format!("{} is damaged: a run lacks its model", self.files[entries[0].0].0.display()));
        let mut first = stored.next().ok_or_else(damaged)??;
        let Setup { values, model } = first.setup.take().ok_or_else(damaged)?;
        let model = Model::from_resolved(&model)?;
        let (mut combiner, mut samples) = (Combiner::new(&model), Samples::new(&model));
        for run in std::iter::once(Ok(first)).chain(stored) {
            let run = run?;
            match run.output {
                None => {
                    return Ok(Outcome {
                        values,
                        results: Err(run.error.unwrap_or_default()),
                        samples: Samples::default(),
                    });
                }
                Some(Output::Results(results)) => return Ok(Outcome { values, results: Ok(*results), samples }),
                Some(Output::Replication(replication)) => {
                    samples.add(replication.wait_batches());
                    combiner.add(*replication)?;
                }
            }
        }
        let results = combiner.finish()?;
        samples.keep_steady(&results);
        Ok(Outcome { values, results: Ok(results), samples })
    }

    fn require_every_run(&self) -> Result<()> {
        const MOST_NAMED: usize = 10;
        let is_held = |run: &u64| self.entries.binary_search_by_key(run, |(_, entry)| entry.run).is_ok();
        let count = self.files.iter().map(|(_, shard)| shard.count).max().unwrap_or(1);
        let lacking: BTreeSet<_> = (0..self.identity.runs).filter(|run| !is_held(run)).map(|run| run % count).collect();
        if lacking.is_empty() {
            return Ok(());
        }
        let fault = |index: &u64| {
            let shard = Shard { index: *index, count };
            let Some((path, _)) = self.files.iter().find(|(_, given)| *given == shard) else {
                return format!("shard {shard} is missing ({})", shard.file_name());
            };
            let (held, all) =
                (shard.runs(self.identity.runs).filter(is_held).count(), shard.runs(self.identity.runs).count());
            format!("shard {shard} is unfinished ({} has {held} of its {all} runs)", path.display())
        };
        let mut faults: Vec<_> = lacking.iter().take(MOST_NAMED).map(fault).collect();
        faults.extend((lacking.len() > MOST_NAMED).then(|| format!("and so are {} more", lacking.len() - MOST_NAMED)));
        Err(Error::new(faults.join("\n       "))
            .with_help("run the sweep again with each such --shard; finished runs are kept"))
    }
}

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| Error::io("read", path, &cause))
}

/// The file itself, or the shard files in a folder, or else those in its folders.
fn shard_files(path: &Path) -> Result<Vec<PathBuf>> {
    let children = |folder: &Path| {
        let listed = fs::read_dir(folder)
            .and_then(|all| all.map(|child| Ok(child?.path())).collect::<std::io::Result<BTreeSet<_>>>());
        listed.map_err(|cause| Error::io("read", folder, &cause))
    };
    let is_shard = |path: &PathBuf| path.file_name().and_then(|name| name.to_str()).is_some_and(Shard::is_file_name);
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut files, others): (Vec<_>, Vec<_>) = children(path)?.into_iter().partition(is_shard);
    if files.is_empty() {
        for folder in others.iter().filter(|other| other.is_dir()) {
            files.extend(children(folder)?.into_iter().filter(is_shard));
        }
    }
    if files.is_empty() {
        return Err(Error::new(format!("{} holds no shard", path.display()))
            .with_help("give the folders that `lansim sweep --shard I/N` wrote to"));
    }
    Ok(files)
}

fn read_whole(path: PathBuf) -> Result<(PathBuf, (Identity, Shard), Vec<Entry>)> {
    let Contents { header, entries, fault, .. } = Contents::read(&open(&path)?, &path)?;
    let (fault, help): (String, String) = match (header, fault) {
        (Some(header), None) => return Ok((path, header, entries)),
        (None, _) => {
            ("is damaged, or not a shard: it has no sound header".into(), "delete it, and run that shard again".into())
        }
        (Some((_, shard)), Some(fault)) => {
            let fault = match fault {
                Fault::CutShort | Fault::Foreign => "is damaged: it is cut short".into(),
                Fault::Changed(line) => format!("is damaged: line {line} does not match its checksum"),
            };
            (fault, format!("run the sweep again with --shard {shard}; sound runs are kept"))
        }
    };
    Err(Error::new(format!("{} {fault}", path.display())).with_help(help))
}
