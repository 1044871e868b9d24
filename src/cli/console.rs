//! The terminal: results to standard output, the rest to standard error, and Ctrl-C.
//!
//! All text is escaped here, so no message need guard the names and values that it repeats.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use super::escape::{Escaping, escaped};
use crate::model::suggest::steers_terminal;
pub(crate) use crate::output::interrupt::catch as catch_interrupt;
use crate::{Error, Result};

static READER_LEFT: AtomicBool = AtomicBool::new(false);
static CUT_SHORT: AtomicBool = AtomicBool::new(false);

/// Standard output, unbuffered and unescaped.
struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).inspect_err(note_closed_pipe)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().inspect_err(note_closed_pipe)
    }
}

fn note_closed_pipe(cause: &io::Error) {
    READER_LEFT.fetch_or(cause.kind() == io::ErrorKind::BrokenPipe, Ordering::Relaxed);
}

pub fn reader_left() -> bool {
    READER_LEFT.load(Ordering::Relaxed)
}

/// The error for a failed write to a [`listing`]. If the reader has left, it ends the process quietly,
/// so it is only for listings, which have no verdict to give.
pub fn stdout_failed(cause: io::Error) -> Error {
    CUT_SHORT.store(reader_left(), Ordering::Relaxed);
    Error::new(format!("cannot write to standard output: {cause}"))
}

/// Whether a listing was given up because its reader left.
pub fn was_cut_short() -> bool {
    CUT_SHORT.load(Ordering::Relaxed)
}

/// Writes text to standard output, as [`copy`] does.
pub fn print(text: impl Display) -> Result<()> {
    write_out(|out| write!(out, "{text}"))
}

pub fn copy(mut source: impl io::Read) -> Result<()> {
    write_out(|out| io::copy(&mut source, out).map(drop))
}

/// A closed pipe is no error here: the exit status must tell of a failure even if nobody reads of it.
fn write_out(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(Escaping::new(Stdout, colour()));
    write(&mut out)
        .and_then(|()| out.flush())
        .or_else(|cause| if reader_left() { Ok(()) } else { Err(stdout_failed(cause)) })
}

/// Standard output for a listing, buffered. Data for another program stays exact, but for a terminal.
pub fn listing(is_data: bool) -> BufWriter<Box<dyn Write + Send>> {
    let is_exact = is_data && !io::stdout().is_terminal();
    BufWriter::with_capacity(
        64 << 10,
        if is_exact { Box::new(Stdout) } else { Box::new(Escaping::new(Stdout, colour())) },
    )
}

/// Whether standard output takes colour: a terminal, unless `NO_COLOR` or the like says otherwise.
pub fn colour() -> bool {
    // A report may repeat a file's name, whose colour codes could not be told from the report's own.
    static COLOUR: LazyLock<bool> = LazyLock::new(|| {
        anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never && !arguments_steer()
    });
    *COLOUR
}

/// Whether the command line holds anything that has to be escaped.
pub fn arguments_steer() -> bool {
    std::env::args_os().any(|word| word.to_string_lossy().contains(steers_terminal))
}

pub fn error(message: impl Display) {
    labelled(AnsiColor::Red.on_default(), "error", message);
}

pub fn warn(message: impl Display) {
    labelled(AnsiColor::Yellow.on_default(), "warning", message);
}

pub fn note(message: impl Display) {
    labelled(AnsiColor::Cyan.on_default(), "note", message);
}

fn labelled(style: Style, label: &str, message: impl Display) {
    let style = style.bold();
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", escaped(&message.to_string(), false));
}

/// A bar on standard error, drawn only on a terminal and cleared when dropped.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left  {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}
