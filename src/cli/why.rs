//! `lansim why`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::show::warn_of;
use super::{Outcome, console};
use crate::net::Event;
use crate::trace::log::Reader;
use crate::trace::text::counted;
use crate::trace::why::slowest::Slowest;
use crate::trace::why::{Explainer, Story};
use crate::{Error, Result};

/// Tell why a frame was late or lost
///
/// A frame's latency is split into parts that add up exactly: behind which frames it waited, the
/// token, deferring, collisions, backoff, sending, propagation and bridges.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lansim why campus.jsonl.zst --frame 7\n  lansim why campus.jsonl.zst --slowest 3 --json"
)]
#[command(group = clap::ArgGroup::new("which").required(true))]
pub struct Args {
    /// A log from `lansim run --log`
    log: PathBuf,
    /// The frame's number
    #[arg(long, value_name = "N", group = "which")]
    frame: Option<u64>,
    /// The K delivered frames of greatest latency, the slowest first
    #[arg(long, value_name = "K", group = "which", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    slowest: Option<u32>,
    /// Print JSON: an object for --frame, an array for --slowest
    #[arg(long)]
    json: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let stories = match args.frame {
        Some(frame) => vec![story_of(&args.log, frame)?],
        None => slowest(&args.log, args.slowest.unwrap_or(1) as usize)?,
    };
    let text = match (args.json, args.frame) {
        (true, Some(_)) => serde_json::to_string_pretty(&stories[0]),
        (true, None) => serde_json::to_string_pretty(&stories),
        (false, _) if stories.is_empty() => Ok("The log delivers no frame.".into()),
        (false, _) => Ok(stories.iter().map(Story::to_string).collect::<Vec<_>>().join("\n\n\n")),
    };
    console::print(text.map_err(|cause| Error::new(cause.to_string()))? + "\n")?;
    Ok(Outcome::Done)
}

fn story_of(log: &Path, frame: u64) -> Result<Story> {
    let mut reader = Reader::open(log)?;
    let (mut stories, generated) = explain(&mut reader, &[frame])?;
    warn_of(&reader);
    stories.pop().ok_or_else(|| {
        let help = match generated {
            0 => "it has no frames at all".into(),
            _ => format!("it has {}, numbered from 0", counted(generated, "frame")),
        };
        Error::new(format!("{} has no frame {frame}", log.display())).with_help(help)
    })
}

/// Reads the log twice, so that it need keep no story but those that it tells.
fn slowest(log: &Path, count: usize) -> Result<Vec<Story>> {
    let mut reader = Reader::open(log)?;
    if !log.is_file() {
        return Err(Error::new(format!("--slowest reads its log twice, but {} is not a file", log.display()))
            .with_help("save the log first; it may stay compressed"));
    }
    let mut ranking = Slowest::new(count);
    for record in &mut reader {
        ranking.observe(&record?);
    }
    warn_of(&reader);
    if let Some((frame, age)) = ranking.straggler() {
        console::note(format!("frame {frame} is slower still, but is not delivered when the log ends, after {age}"));
    }
    let frames = ranking.frames();
    let (stories, _) = explain(&mut Reader::open(log)?, &frames)?;
    let mut stories: FxHashMap<_, _> = stories.into_iter().map(|story| (story.frame(), story)).collect();
    Ok(frames.iter().filter_map(|frame| stories.remove(frame)).collect())
}

/// Reads as far as the frames' stories go. Gives them, and how many frames have been generated.
fn explain(reader: &mut Reader, frames: &[u64]) -> Result<(Vec<Story>, u64)> {
    let mut explainer = Explainer::of_frames(reader.topology(), frames.iter().copied());
    let (mut stories, mut generated) = (Vec::new(), 0);
    while !explainer.is_done() {
        let Some(record) = reader.next().transpose()? else { break };
        generated += u64::from(matches!(record.event(), Event::Arrive { .. }));
        stories.extend(explainer.observe(&record));
    }
    stories.extend(explainer.finish());
    Ok((stories, generated))
}
