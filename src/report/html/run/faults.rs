//! A run's faults: their recovery times, and the deliveries over time.

use std::ops::Range;

use maud::{Markup, PreEscaped, html};

use crate::model::fault::{FaultId, FaultKind};
use crate::report::html::page::{cell, table};
use crate::report::html::plot::{Axis, Band, Plot, Point, Series, Spacing, Style};
use crate::report::text::faults::{HEADINGS, cells, in_order};
use crate::report::text::format::time;
use crate::stats::{Deliveries, FaultResults};
use crate::{Model, Result, Results};

/// More would run together. An outage of a hundredth of the run still empties one.
const MOST_LEVELS: usize = 256;
const MOST_BANDS: usize = 100;
const MOST_CLOSE_UPS: usize = 3;
/// The steps that a close-up shows on each side of its fault, at the least.
const LEAST_MARGIN: usize = 15;

pub fn section(model: &Model, results: &Results) -> Result<Markup> {
    let Some(deliveries) = &results.deliveries else { return Ok(html! {}) };
    let faults = in_order(results);
    let rows = faults
        .iter()
        .map(|(name, fault)| std::iter::once(cell(name)).chain(cells(fault, results.replications).map(cell)).collect());
    let bands = faults.iter().filter_map(|(name, fault)| band(model, results, name, fault, deliveries.end_s));
    let bands: Vec<_> = bands.take(MOST_BANDS).collect();
    let close_ups =
        bands.iter().filter_map(|band| Some((surroundings(band, deliveries)?, format!("Around {}", band.name))));
    let whole = (0..deliveries.frames.len(), "The whole run".to_owned());
    let views = std::iter::once(whole).chain(close_ups.take(MOST_CLOSE_UPS)).filter(|_| deliveries.end_s > 0.0);
    Ok(html! {
        section #faults {
            h2 { "Faults" }
            (table(&HEADINGS, 3, rows, "lansim run --json"))
            h3 { "Deliveries over time" }
            p.muted {
                "Frames delivered on all networks. A fault starts at a red line, and is shaded red while it lasts"
                @if results.replications > 1 { ", in the first replication." } @else { ". Its recovery time is yellow." }
                @if bands.len() == MOST_BANDS { " The first " (MOST_BANDS) " faults are marked." }
            }
            div.plots {
                @for (steps, caption) in views {
                    @let group = steps.len().div_ceil(MOST_LEVELS).max(1);
                    figure {
                        (PreEscaped(plot(deliveries, steps, group, &bands).svg()?))
                        figcaption { (caption) ", in steps of " (time(group as f64 * deliveries.step_s)) "." }
                    }
                }
            }
        }
    })
}

/// One that strikes once is marked where it struck. A mean recovery time belongs to no one replication.
fn band(model: &Model, results: &Results, name: &str, fault: &FaultResults, end_s: f64) -> Option<Band> {
    let kind = model.faults.get(FaultId::of(name)).map(|fault| &fault.kind);
    let (start, last_edge) = (fault.start_s?, fault.end_s.or(fault.start_s)?);
    let (from, until) = if kind.is_some_and(FaultKind::strikes_once) {
        (last_edge, last_edge)
    } else {
        (start, fault.end_s.unwrap_or(end_s))
    };
    let recovery = fault.recovery_s.filter(|_| results.replications == 1);
    Some(Band { name: name.to_owned(), from, until, aftermath: recovery.map(|time| [last_edge, last_edge + time]) })
}

/// The steps around a fault's outage, if that is too short to make out in the whole run, but fills a step.
fn surroundings(band: &Band, deliveries: &Deliveries) -> Option<Range<usize>> {
    let end = band.aftermath.map_or(band.until, |[_, recovered]| recovered);
    let [first, last] = [band.from, end].map(|time| (time / deliveries.step_s) as usize);
    let (length, all) = (last.checked_sub(first)?, deliveries.frames.len());
    let margin = LEAST_MARGIN.max(2 * length);
    (2..all / 20).contains(&length).then(|| first.saturating_sub(margin)..all.min(last + margin))
}

/// The rate of deliveries within some steps, so many of which make a level.
fn plot(deliveries: &Deliveries, steps: Range<usize>, group: usize, bands: &[Band]) -> Plot {
    let time_of = |step: usize| (step as f64 * deliveries.step_s).min(deliveries.end_s);
    // The last level takes in the rest, as a sliver of time would make a spike of one frame.
    let levels = (steps.len().saturating_sub(1) / group).max(1);
    let edge = |level: usize| if level < levels { steps.start + level * group } else { steps.end };
    let points = (0..levels).flat_map(|level| {
        let (first, end) = (edge(level), edge(level + 1));
        let rate = deliveries.frames[first..end].iter().sum::<u64>() as f64 / (time_of(end) - time_of(first));
        [first, end].map(|step| Point::at(time_of(step), rate))
    });
    let shown = bands.iter().filter(|band| band.from <= time_of(steps.end) && band.until >= time_of(steps.start));
    let (x, y) = (Axis::new("Time", "s", Spacing::Window), Axis::new("Delivered", "frames/s", Spacing::Linear));
    let series = vec![Series { name: String::new(), points: points.collect() }];
    Plot { bands: shown.cloned().collect(), ..Plot::new(x, y, Style::Curve, series) }
}
