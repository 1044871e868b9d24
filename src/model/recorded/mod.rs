//! Recorded traffic, read as a stream.
//!
//! A file is read once, before the run: every row is checked, put in order and packed into a
//! spool, which moves to a temporary file when it grows. So a bad row cannot end a run half way,
//! and a place in the stream is a few numbers that any snapshot can copy.

mod addresses;
pub mod capture;
mod frame;
mod oversize;
mod parties;
pub mod recording;
mod sorter;
pub mod spool;
mod table;
pub mod table_keys;

use std::fs::{self, File};
use std::path::Path;
use std::sync::PoisonError;

use self::frame::{Frame, Reading, Work};
use self::oversize::LongFrames;
use self::parties::Parties;
pub use self::recording::{Recording, Row, Rows};
use self::sorter::Sorter;
use self::spool::Entry;
pub use self::table_keys::{Choice, Role, TableKeys, Unit};
use super::encoding::CodePage;
use super::resolve::stations::network_of;
use super::spec::{Model, Timing, Traffic};
use crate::input::Input;
use crate::kernel::Duration;
use crate::{Error, Result};

/// Opens the file of a traffic whose timing is `File`.
pub fn open(model: &Model, traffic: &Traffic) -> Result<Recording> {
    let Timing::File(path) = &traffic.timing else { return Err(Error::new("this traffic has no file")) };
    let metadata = fs::metadata(path).map_err(|cause| {
        let error = Error::io("read", path, &cause).about(format_args!("traffic.{}.file", traffic.name));
        error.with_help("the path is taken from the folder of the model file")
    })?;
    let version = metadata.modified().ok().filter(|_| metadata.is_file()).map(|time| (metadata.len(), time));
    let mut cache = model.recordings.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, recording)) = cache.get(&traffic.name).filter(|(kept, _)| *kept == version) {
        return Ok(recording.clone());
    }
    let recording = read(path, model, traffic)?;
    cache.insert(traffic.name.clone(), (version, recording.clone()));
    Ok(recording)
}

fn read(path: &Path, model: &Model, traffic: &Traffic) -> Result<Recording> {
    let input = File::open(path).and_then(Input::unpack).map_err(|cause| Error::io("read", path, &cause))?;
    let (mut parties, mut sorter) = (Parties::new(model, traffic), Sorter::new(sorter::ROWS_IN_MEMORY));
    let mut long_frames = LongFrames::new(model, traffic);
    let sink = &mut |frame: Frame| {
        let (from, to) = parties.resolve(&frame)?;
        let overhead = || model.networks[network_of(&model.networks, from).index()].overhead;
        let (bits, service) = match frame.work {
            Work::Bits(bits) if frame.checksum_bits == 0 => (bits, Duration::ZERO),
            Work::Bits(bits) => (bits - frame.checksum_bits.min(overhead()), Duration::ZERO),
            Work::Service(time) => (0, time),
        };
        long_frames.note(bits, from, to);
        sorter.push(Entry { stamp: frame.stamp, bits, service, from: Some(from), to, priority: frame.priority })
    };
    let (name, format) = (path.display().to_string(), capture::Format::of(input.head()));
    let Reading { how, mut warnings, origin } = match format {
        Some(format) => capture::read(format, input, &name, sink)?,
        None => {
            let code_page = CodePage::spelling(model.networks.iter().map(|network| network.name.as_str()));
            table::read(input, &name, code_page, &traffic.table, sink)?
        }
    };
    if format.is_some() && !traffic.table.is_empty() {
        warnings.push("it is a capture, so `columns` and `units` are not used".to_owned());
    }
    warnings.extend(sorter.warning().into_iter().chain(parties.warnings()).chain(long_frames.warnings()));
    // These become part of the results, which must not depend on where the model was run from.
    let file_name = path.file_name().unwrap_or_default().display();
    let frames = if sorter.count() == 1 { "1 frame".to_owned() } else { format!("{} frames", sorter.count()) };
    Ok(Recording {
        rows: Box::new(sorter.finish(origin).map_err(|error| error.at(name))?),
        reading: format!("{file_name}: {frames} from {how}"),
        warnings: warnings.iter().map(|warning| format!("{file_name}: {warning}")).collect(),
        addresses: parties.into_addresses(),
    })
}
