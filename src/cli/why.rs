//! `lansim why`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::console;
use super::outcome::Outcome;
use super::show::warn_of;
use crate::records::Event;
use crate::trace::log::{Reader, Slice};
use crate::trace::text::counted;
use crate::trace::why::chain::Vicinity;
use crate::trace::why::slowest::Slowest;
use crate::trace::why::{Explainer, Story};
use crate::{Error, Result};

/// Warnings. Each story carries its own caveat too.
const MOST_CAVEATS: usize = 3;

/// Tell why a frame was late or lost
///
/// A frame's latency is split into parts that add up exactly: behind which frames it waited, the
/// token or its station's turn, deferring, collisions, backoff, sending,
/// propagation, bridges, and faults and their recovery. The frame that it waited for longest is followed in turn.
/// With no flag, the slowest frame is taken.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lansim why campus.jsonl.zst\n  lansim why campus.jsonl.zst --frame 7\n  lansim why campus.jsonl.zst --slowest 3 --json"
)]
pub struct Args {
    /// A log from `lansim run --log`
    log: PathBuf,
    /// The frame's number
    #[arg(long, value_name = "N", group = "which")]
    frame: Option<u64>,
    /// The K delivered frames of greatest latency, the slowest first [default: 1]
    #[arg(long, value_name = "K", group = "which", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    slowest: Option<u32>,
    /// Print JSON: an object for --frame, and otherwise an array
    #[arg(long)]
    json: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let stories = match args.frame {
        Some(frame) => vec![story_of(&args.log, frame)?],
        None => slowest(&args.log, args.slowest.unwrap_or(1) as usize)?,
    };
    for (frame, caveat) in stories.iter().filter_map(|story| Some((story.frame(), story.caveat()?))).take(MOST_CAVEATS)
    {
        console::warn(format_args!("the account of frame {frame} is incomplete: {caveat}"));
    }
    let text = match (args.json, args.frame) {
        (true, Some(_)) => serde_json::to_string_pretty(&stories[0]),
        (true, None) => serde_json::to_string_pretty(&stories),
        (false, _) if stories.is_empty() && Reader::open(&args.log)?.slice().is_some() => {
            Ok("The slice holds no frame's arrival together with its delivery.".into())
        }
        (false, _) if stories.is_empty() => Ok("The log delivers no frame.".into()),
        (false, _) => Ok(stories.iter().map(Story::to_string).collect::<Vec<_>>().join("\n\n\n")),
    };
    console::print(text.map_err(|cause| Error::new(cause.to_string()))? + "\n")?;
    Ok(Outcome::Done)
}

fn story_of(log: &Path, frame: u64) -> Result<Story> {
    let mut reader = Reader::open(log)?;
    let (mut stories, generated) = explain(&mut reader, &[frame], None)?;
    warn_of(&reader);
    stories.pop().ok_or_else(|| {
        if let Some(slice) = reader.as_a_slice() {
            return Error::new(format!("{slice}, and lacks the arrival of frame {frame}"))
                .with_help("ask the whole log, or a slice that keeps the frame's `arrive`");
        }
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
        return Err(Error::new(format!("finding the slowest reads a log twice, but {} is not a file", log.display()))
            .with_help("save the log first; it may stay compressed. --frame N reads it once"));
    }
    let mut ranking = Slowest::new(count, reader.start());
    for record in reader.with_lead_in() {
        ranking.observe(&record?);
    }
    warn_of(&reader);
    if let Some(slice) = reader.as_a_slice() {
        console::note(format_args!("{slice}, so only frames whose arrival and delivery it holds are ranked"));
    }
    // Where a slice has gaps, a frame may have ended unseen.
    if let Some((frame, age)) = ranking.straggler().filter(|_| reader.slice().is_none_or(Slice::is_gapless)) {
        console::note(format!("frame {frame} is slower still, but is not delivered when the log ends, after {age}"));
    }
    let (vicinity, frames) = (ranking.vicinity(), ranking.frames());
    let (stories, _) = explain(&mut Reader::open(log)?, &frames, Some(vicinity))?;
    let mut stories: FxHashMap<_, _> = stories.into_iter().map(|story| (story.frame(), story)).collect();
    Ok(frames.iter().filter_map(|frame| stories.remove(frame)).collect())
}

/// Reads as far as the frames' stories go. Gives them, and how many frames have been generated.
fn explain(reader: &mut Reader, frames: &[u64], vicinity: Option<Vicinity>) -> Result<(Vec<Story>, u64)> {
    let explainer = Explainer::of_frames(reader.topology(), frames.iter().copied()).within(reader.slice());
    let mut explainer = explainer.with_chains().narrowed_to(vicinity);
    let mut records = reader.with_lead_in();
    let (mut stories, mut generated) = (Vec::new(), 0);
    while !explainer.is_done() {
        let Some(record) = records.next().transpose()? else { break };
        generated += u64::from(matches!(record.event(), Event::Arrive { .. }));
        stories.extend(explainer.observe(&record));
    }
    stories.extend(explainer.finish());
    Ok((stories, generated))
}
