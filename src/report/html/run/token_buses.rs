//! The buses that pass a token.

use maud::{Markup, html};

use crate::Results;
use crate::report::html::page::{cell, table};
use crate::report::text::format::{optional, time};
use crate::report::text::token_buses::{
    ROTATION_HEADINGS, SHARE_HEADINGS, STATION_HEADINGS, all, rotation_cells, share_cells, station_cells,
};

const WHOLE: &str = "lansim run --json";

fn row(name: &str, cells: impl IntoIterator<Item = String>) -> Vec<Markup> {
    std::iter::once(cell(name)).chain(cells.into_iter().map(cell)).collect()
}

pub fn section(results: &Results) -> Markup {
    let buses: Vec<_> = all(results).collect();
    let rotations = buses
        .iter()
        .map(|(name, bus)| row(name, [optional(bus.rotation_s.mean, time)].into_iter().chain(rotation_cells(bus))));
    let stations: Vec<_> = buses.iter().flat_map(|(_, bus)| &bus.stations).collect();
    let mistakes: Vec<_> = buses.iter().flat_map(|(name, bus)| bus.mistakes.iter().map(move |it| (name, it))).collect();
    html! {
        @if !buses.is_empty() {
            section #token-buses {
                h2 { "Token passing" }
                (table(&ROTATION_HEADINGS, 1, rotations, WHOLE))
                p.muted { "Each frame counts with the silence that follows it." }
                (table(&SHARE_HEADINGS, 1, buses.iter().map(|(name, bus)| row(name, share_cells(bus))), WHOLE))
                (table(&STATION_HEADINGS, 3, stations.iter().map(|it| row(&it.name, station_cells(it))), WHOLE))
                @if !mistakes.is_empty() {
                    h3 { "What to change" }
                    ul { @for (name, mistake) in mistakes { li { (name) ": " (mistake.text) } } }
                }
            }
        }
    }
}
