//! The terminal: results to standard output, the rest to standard error, and Ctrl-C.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{Error, Result};

static READER_LEFT: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Standard output, unbuffered. Once its reader has closed the pipe, the error that the command
/// returns ends the process quietly.
pub struct Stdout;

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

/// The error for a failed write to [`Stdout`].
pub fn stdout_failed(cause: io::Error) -> Error {
    Error::new(format!("cannot write to standard output: {cause}"))
}

/// Writes text to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: impl Display) -> Result<()> {
    Stdout.write_all(text.to_string().as_bytes()).and_then(|()| Stdout.flush()).map_err(stdout_failed)
}

/// Whether standard output takes colour: a terminal, unless `NO_COLOR` or the like says otherwise.
pub fn colour() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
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
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}

/// A bar on standard error, drawn only on a terminal and cleared when dropped.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left  {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

/// From now on Ctrl-C raises the returned flag, for the command to wind up. A second one kills.
pub fn catch_interrupt() -> &'static AtomicBool {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler, Ctrl-C just ends the process.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(super::Outcome::Interrupted as i32);
            }
        });
    });
    &INTERRUPTED
}
