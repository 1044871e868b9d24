//! Opening a real capture in place of a log, and telling what it shows.

use std::fs::File;
use std::path::Path;

use crate::cli::console;
use crate::input::Input;
use crate::methods::mstp::capture::{Capture, Survey};
use crate::model::recorded::capture::Format;
use crate::model::shipped;
use crate::records::words::counted;
use crate::report::text::{Table, format};
use crate::trace::log::Reader;
use crate::trace::log::made::MadeLog;
use crate::{Error, Result};

/// A log; or a capture as a log, with what it shows.
pub fn open(path: &Path) -> Result<(Reader, Option<Survey>)> {
    let unread =
        |cause| shipped::hint_for_trace(path).into_iter().fold(Error::io("read", path, &cause), Error::with_help);
    let input = File::open(path).and_then(Input::unpack).map_err(unread)?;
    let Some(format) = Format::of(input.head()) else {
        return Ok((Reader::from_source(path, input.narrowed())?, None));
    };
    let capture = Capture::read(format, input, &path.display().to_string())?;
    capture.warnings.iter().for_each(console::warn);
    let survey = Survey::of(&capture);
    let (topology, end, records) =
        capture.into_records(&survey, &path.file_stem().unwrap_or_default().to_string_lossy())?;
    Ok((Reader::from_source(path, Box::new(MadeLog::new(topology, records, end)))?, Some(survey)))
}

fn rotation(Survey { rotation_s: rotation, .. }: &Survey) -> String {
    let times = [rotation.mean, rotation.p50, rotation.max];
    match times.map(|time| time.map(format::time)) {
        [Some(mean), Some(median), Some(most)] => {
            format!("the token's rotation takes {mean} on average, {median} at the median and {most} at most")
        }
        _ => "the token never goes round".to_owned(),
    }
}

/// A line for the rotation, and one for each trouble.
pub fn summary(survey: &Survey) -> Vec<String> {
    std::iter::once(rotation(survey)).chain(survey.troubles.iter().cloned()).collect()
}

/// What `check` prints.
pub fn verdict(survey: &Survey) -> String {
    let mut masters =
        Table::new(["master", "visits", "polls in a sweep", "visits between sweeps"]).bold(console::colour());
    for (address, master) in &survey.masters {
        let [sweep, rest] =
            [master.sweep(), master.rest()].map(|it| format::optional(it.map(|it| it as f64), format::total));
        masters.row([address.to_string(), format::count(master.sums.visits), sweep, rest]);
    }
    let (frames, time) = (counted(survey.frames, "frame"), format::time(survey.duration.as_secs_f64()));
    let mut text = format!("A capture of {frames} in {time}: {}.\n\n", rotation(survey));
    if !masters.is_empty() {
        text += &format!("{masters}\n");
    }
    if survey.troubles.is_empty() {
        text += "No token is lost or repeated, no station falls silent, and every frame is good.\n";
    }
    text.extend(survey.troubles.iter().map(|trouble| format!("found: {trouble}\n")));
    text.extend(survey.advice.iter().map(|advice| format!("advice: {advice}\n")));
    text
}
