//! The debugger's commands that look, and do not move.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::model::spec::Traffic;
use crate::model::suggest::{hint, quote};
use crate::net::role::MERGED_SOURCE;
use crate::records::Record;
use crate::records::speller::Speller;
use crate::run::debugger::{Halt, Moment, Moved, Timeline};
use crate::trace::log::rows::push_json;
use crate::trace::text::{counted, stations_named};
use crate::trace::why::Explainer;
use crate::{Error, Result, Simulation};

/// A chain of causes can reach back to the start of the run.
const MOST_CAUSES: usize = 20;
const MOST_LINES: u64 = 100_000;

/// The present record, as a line.
pub fn line(moment: &Moment) -> String {
    moment.line().unwrap_or_else(|| "at the start, before record 0".to_owned()) + "\n"
}

pub fn list(timeline: &Timeline, count: u64) -> Moved<String> {
    let (end, mut text) = (timeline.present().position(), String::new());
    timeline.review(end.saturating_sub(count.min(MOST_LINES))..end, |moment| text += &line(moment))?;
    Ok(if end == 0 { line(timeline.present()) } else { text })
}

pub fn fields(timeline: &Timeline, seq: Option<u64>) -> Moved<String> {
    let (record, _) = recall(timeline, seq)?;
    let mut text = Vec::new();
    push_json(&mut text, &Speller::default().row(timeline.present().simulation().topology(), &record));
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// A record, its cause, that one's cause, and so on.
pub fn causes(timeline: &Timeline, seq: Option<u64>) -> Moved<String> {
    let (mut record, mut text) = recall(timeline, seq)?;
    for _ in 0..MOST_CAUSES {
        let Some(cause) = record.cause() else { return Ok(text + "which has no cause\n") };
        let line;
        (record, line) = recall(timeline, Some(cause))?;
        text += &line;
    }
    Ok(text + &format!("`causes {}` follows them further\n", record.seq()))
}

/// A frame's records up to the present.
pub fn frame(timeline: &Timeline, frame: Option<u64>) -> Moved<String> {
    let present = timeline.present();
    let frame = named_or_present(present, frame, "frame")?;
    let mut text = String::new();
    timeline.review(timeline.position_before_frame(frame)..present.position(), |moment| {
        if moment.record().and_then(Record::frame) == Some(frame) {
            text += &line(moment);
        }
    })?;
    Ok(if text.is_empty() { format!("frame {frame} has not arrived yet\n") } else { text })
}

/// A frame's story up to the present.
pub fn why(timeline: &Timeline, frame: Option<u64>) -> Moved<String> {
    let present = timeline.present();
    let frame = named_or_present(present, frame, "why")?;
    let (mut explainer, mut story) =
        (Explainer::of_frames(present.simulation().topology(), [frame]).with_chains(), None);
    // From the start, since a snapshot does not hold what the frame met.
    timeline.review(0..present.position(), |moment| {
        if story.is_none() {
            story = moment.record().and_then(|record| explainer.observe(record));
        }
    })?;
    let story = story.or_else(|| explainer.finish().pop());
    Ok(story.map_or_else(|| format!("frame {frame} has not arrived yet\n"), |story| format!("{story}\n")))
}

fn named_or_present(present: &Moment, frame: Option<u64>, command: &str) -> Moved<u64> {
    let frame = frame.or_else(|| present.record()?.frame());
    frame.ok_or_else(|| refuse("the present record has no frame", &format!("name one, as in `{command} 7`")))
}

/// The present record or an earlier one, with its line.
fn recall(timeline: &Timeline, seq: Option<u64>) -> Moved<(Record, String)> {
    let present = timeline.present().position();
    let seq = seq.unwrap_or(present.saturating_sub(1));
    let mut found = None;
    if seq < present {
        timeline.review(seq..seq + 1, |moment| found = moment.record().map(|record| (*record, line(moment))))?;
    }
    found.ok_or_else(|| refuse(&format!("record {seq} has not happened yet"), &format!("`goto {seq}` goes there")))
}

fn refuse(fault: &str, help: &str) -> Halt {
    Halt::Failed(Error::new(fault).with_help(help))
}

/// The state of the process of this name, or of all of a network or a range of stations.
pub fn state(moment: &Moment, name: &str) -> Result<String> {
    let (processes, topology) = (moment.simulation().processes(), moment.simulation().topology());
    let name = match (name.trim_matches('"'), moment.record()) {
        ("", Some(record)) => topology.station_name(record.entity()),
        ("", None) => return Err(Error::new("there is no present station").with_help("`processes` lists the names")),
        (name, _) => name.to_owned(),
    };
    let stations = stations_named(topology, &name).unwrap_or_default();
    // A queue's stations are one process, under the queue's name.
    let home = topology.station(&name).map(|station| topology.network(station).name.as_str());
    // A traffic with no source of its own, whole or at one sender, is shown as the merged source.
    let (traffic, sender) = name.split_once('@').map_or((&*name, None), |(traffic, sender)| (traffic, Some(sender)));
    let sends = |known: &Traffic| {
        sender.is_none_or(|sender| topology.station(sender).is_some_and(|sender| known.senders.contains(&sender)))
    };
    let is_merged = topology.model().traffic.iter().any(|known| known.name == traffic && sends(known))
        && !processes.iter().any(|process| process.name.split_once('@').is_some_and(|(own, _)| own == traffic));
    let is_meant = |process: &str| {
        process == name
            || is_merged && process == MERGED_SOURCE
            || Some(process) == home
            || process.rsplit_once('.').is_some_and(|(network, _)| network == name)
            || process.split_once('@').is_some_and(|(traffic, _)| traffic == name)
            || topology.station(process).is_some_and(|station| stations.contains(&station))
    };
    let mut text = String::new();
    for process in processes.iter().filter(|process| is_meant(&process.name)) {
        _ = writeln!(text, "{}", process.name);
        process.state.iter().for_each(|fact| _ = writeln!(text, "  {fact}"));
    }
    if text.is_empty() {
        let help = hint(&name, processes.iter().map(|process| process.name.as_str()));
        return Err(Error::new(format!("there is no process {}", quote(&name))).with_help(help));
    }
    Ok(text)
}

pub fn processes(simulation: &Simulation) -> String {
    const WIDTH: usize = 100;
    let names: Vec<_> = simulation.processes().into_iter().map(|process| process.name).collect();
    let column = names.iter().map(|name| name.width() + 2).max().unwrap_or(1);
    let row = |names: &[String]| {
        let cells: String = names.iter().map(|name| name.clone() + &" ".repeat(column - name.width())).collect();
        format!("{}\n", cells.trim_end())
    };
    names.chunks((WIDTH / column).max(1)).map(row).collect()
}

pub fn pending(simulation: &Simulation, most: u64) -> String {
    let pending = simulation.pending();
    let shown = &pending[..pending.len().min(most.try_into().unwrap_or(usize::MAX))];
    let column = shown.iter().map(|event| event.process.width()).max().unwrap_or(0);
    let mut text = String::new();
    for event in shown {
        let padding = column - event.process.width();
        _ = writeln!(text, "{:>18}  {}{:padding$}  {}", event.time, event.process, "", event.what);
    }
    match pending.len() - shown.len() {
        0 if shown.is_empty() => "no pending events\n".to_owned(),
        0 => text,
        more => format!("{text}and {}\n", counted(more as u64, "later event")),
    }
}
