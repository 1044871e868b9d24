//! `lansim trace`.

use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tracing::Subscriber;
use tracing_subscriber::layer::{Context, Layer};

use super::console;
use super::model_args::ModelArgs;
use super::outcome::Outcome;
use super::show::choice::Choice;
use super::show::listing::{Layout, Listing};
use crate::model::Topology;
use crate::records::Record;
use crate::records::parts::Parts;
use crate::trace::tap::{Failure, Tap, visit_record};
use crate::trace::text::Lines;
use crate::{Error, Result, Simulation};

const RECORDS_BETWEEN_FLUSHES: u64 = 1024;

/// Run a model, and print each event as it happens
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lansim trace lan.toml --limit 40\n  \
                        lansim trace lan.toml --event collision,backoff --until 50ms\n  \
                        lansim trace ring.toml --detail wire --limit 40")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// What to write
    #[arg(long, value_enum, default_value_t = Layout::Text)]
    format: Layout,
    /// In text, show times to the picosecond
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    choice: Choice,
}

pub fn main(args: Args) -> Result<Outcome> {
    let mut simulation = Simulation::builder(&args.model.load()?).statistics(false).build()?;
    let topology = simulation.topology().clone();
    let lines = Lines::new(&topology).exact(args.exact).coloured(console::colour());
    let listing = Listing::new(&topology, None, &args.choice, args.format, lines)?;
    simulation.warnings().iter().for_each(console::warn);

    let screen = Arc::new(Mutex::new(Screen { listing, out: console::listing(args.format != Layout::Text) }));
    let printer = Printer { topology, screen, failure: Failure::default() };
    simulation.publisher_mut().attach(printer.clone().into_tap());

    printer.write(|listing, out| listing.begin(out))?;
    while !simulation.is_finished() && !printer.screen().listing.is_done() {
        let advanced = simulation.run_for(RECORDS_BETWEEN_FLUSHES);
        printer.write(|_, out| out.flush())?;
        advanced?;
    }
    printer.write(|listing, out| listing.finish(simulation.now(), out).and_then(|()| out.flush()))?;
    Ok(Outcome::Done)
}

/// The layer that prints a run's events.
#[derive(Clone)]
struct Printer {
    topology: Arc<Topology>,
    screen: Arc<Mutex<Screen>>,
    failure: Failure,
}

struct Screen {
    listing: Listing,
    out: BufWriter<Box<dyn Write + Send>>,
}

impl Printer {
    fn screen(&self) -> MutexGuard<'_, Screen> {
        self.screen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self, write: impl FnOnce(&mut Listing, &mut dyn Write) -> io::Result<()>) -> Result<()> {
        let Screen { listing, out } = &mut *self.screen();
        write(listing, out).map_err(console::stdout_failed)
    }

    fn into_tap(self) -> Tap {
        let (layer, failure) = (self.clone(), self.failure.clone());
        let bypass =
            move |_: &Topology, record: &Record| self.note(self.write(|listing, out| listing.take(record, out)));
        Tap::new(layer, Box::new(bypass), failure)
    }

    fn note(&self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.failure.get_or_init(|| error);
        }
    }

    fn print(&self, event: &tracing::Event<'_>) -> Result<()> {
        let mut parts = Parts::new();
        visit_record(event, |key, value| parts.set(key, value.into_owned()));
        let record = Record::read(&parts, &self.topology).map_err(Error::new)?;
        record.map_or(Ok(()), |record| self.write(|listing, out| listing.take(&record, out)))
    }
}

impl<S: Subscriber> Layer<S> for Printer {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        self.note(self.print(event));
    }
}
