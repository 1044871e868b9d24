//! A story's two tables: its parts in order, and their totals.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::prose::label;
use super::story::Story;
use crate::kernel::{Duration, Time};

impl Story {
    pub(super) fn write_timeline(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let starts = self.column("from", self.parts.iter().map(|part| part.start.map(Time::since_start)));
        let durations = self.column("for", self.parts.iter().map(|part| Some(part.duration)));
        let mut rows = vec![("at".to_owned(), "it".to_owned())];
        rows.extend(self.parts.iter().map(|part| (self.name(part.station), self.phrase(part))));
        let width = rows.iter().map(|(station, _)| station.width()).max().unwrap_or(0);
        writeln!(f)?;
        for ((from, lasts), (station, phrase)) in starts.iter().zip(durations).zip(rows) {
            write!(f, "\n  {from}  {lasts}  {station}{:padding$}  {phrase}", "", padding = width - station.width())?;
        }
        Ok(())
    }

    pub(super) fn write_totals(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut rows, latency) = (Vec::new(), self.latency());
        rows.extend(self.totals().into_iter().map(|(kind, time)| (time, label(kind))));
        if rows.len() < 2 {
            return Ok(());
        }
        rows.push((latency, "in all"));
        write!(f, "\n\nWhere the time goes:")?;
        let cells = self.column("", rows.iter().map(|(time, _)| Some(*time)));
        for (cell, (time, label)) in cells[1..].iter().zip(rows) {
            write!(f, "\n  {cell}  {:>5.1}%  {label}", 100.0 * time.as_ps_f64() / latency.as_ps_f64())?;
        }
        Ok(())
    }

    /// A heading and exact times, all of one width, unit and precision, so that they add up by eye.
    fn column(&self, heading: &str, times: impl Iterator<Item = Option<Duration>> + Clone) -> Vec<String> {
        let (unit, digits) = if self.latency() < Duration::from_secs(1) { ("µs", 6) } else { ("s", 12) };
        let is_needless = |cut: &u32| times.clone().flatten().all(|time| time.as_ps() % 10_u128.pow(*cut) == 0);
        let cut = (0..=digits).take_while(is_needless).last().unwrap_or(0);
        let (decimals, scale) = ((digits - cut) as usize, 10_u128.pow(digits - cut));
        let cell = |time: Duration| match time.as_ps() / 10_u128.pow(cut) {
            whole if decimals == 0 => format!("{whole} {unit}"),
            steps => format!("{}.{:0decimals$} {unit}", steps / scale, steps % scale),
        };
        let cells: Vec<_> =
            [heading.to_owned()].into_iter().chain(times.map(|time| time.map(cell).unwrap_or_default())).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        cells.iter().map(|cell| format!("{cell:>width$}")).collect()
    }
}
