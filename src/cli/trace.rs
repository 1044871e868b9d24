//! `lansim trace`.

use std::io::Write;

use super::model_args::ModelArgs;
use super::show::choice::Choice;
use super::show::listing::{Layout, Listing};
use super::{Outcome, console};
use crate::trace::text::Lines;
use crate::{Result, Simulation};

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
    let mut listing = Listing::new(&topology, &args.choice, args.format, lines)?;
    simulation.warnings().iter().for_each(console::warn);

    let mut out = console::listing(args.format != Layout::Text);
    listing.begin(&mut out).map_err(console::stdout_failed)?;
    while !simulation.is_finished() && !listing.is_done() {
        let mut written = Ok(());
        let advanced = simulation.run_until_record(|record| {
            written = listing.take(record, &mut out);
            written.is_err() || (record.seq() + 1).is_multiple_of(RECORDS_BETWEEN_FLUSHES)
        });
        written.and_then(|()| out.flush()).map_err(console::stdout_failed)?;
        advanced?;
    }
    listing.finish(simulation.now(), &mut out).and_then(|()| out.flush()).map_err(console::stdout_failed)?;
    Ok(Outcome::Done)
}
