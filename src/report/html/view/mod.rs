//! The interactive space-time diagram of a log: `lansim view`.
//!
//! `window` gathers what happened in a stretch of the log, `data` writes that as JSON, and the
//! modules in `scripts` draw it.

mod data;
mod fates;
mod line_signals;
mod script;
mod tokens;
mod window;

use maud::{Markup, PreEscaped, html};
pub(crate) use window::{Choice, Window};

use super::page::{self, counted};
use crate::report::text::format::count;

const KEYS: [(&str, &str); 12] = [
    ("→ ← or ↓ ↑", "next or previous event"),
    ("Shift + → ←", "the same, of the selected frame"),
    ("Home End", "first or last event"),
    ("Enter", "select the event's frame"),
    ("C", "go to the event's cause"),
    ("N", "next collision, or the like; Shift + N goes back"),
    ("+ − or wheel", "zoom in time"),
    ("] [ or Shift + wheel", "spread the stations, or gather them"),
    ("A D W S or drag", "pan"),
    ("F", "fit the selected frame"),
    ("0", "fit the whole window"),
    ("Esc", "select nothing"),
];

impl Window {
    /// The page. `focus` is a frame to open on.
    pub fn page(&self, focus: Option<u64>, warnings: &[String]) -> String {
        let name = self.topology.model().name();
        let body = html! {
            header {
                h1 { (name) }
                p #window .muted { (self.extent()) @if let Some(advice) = self.advice() { " " (advice) } }
                @if self.lacks_line_signals { p.muted { "It has too many beacons and other line signals to draw; pick a shorter one to see them." } }
                @for warning in warnings.iter().take(3) { p.warning { (warning) } }
            }
            noscript { "This page draws its diagram with JavaScript." }
            main {
                (toolbar(self.faults().map(|fault| &*fault.name).collect()))
                canvas #overview role="img" aria-label="The whole window. Click to go there." {}
                div #stage {
                    canvas #diagram tabindex="0" role="img" aria-label="Position on each network against time" {}
                    div #tip role="tooltip" hidden {}
                }
                ul #legend {}
            }
            (panels())
            (keys())
            script #scene type="application/json" { (PreEscaped(data::scene(self, focus))) }
            script #stories type="application/json" { (PreEscaped(data::stories(self))) }
            script type="module" { (PreEscaped(script::joined())) }
        };
        page::document(&format!("{name} · lansim view"), include_str!("view.css"), body)
    }

    /// Which part of the log this is.
    pub fn extent(&self) -> String {
        let (shown, total) = (self.moments.len() as u64, self.log.records);
        if shown == total {
            let log = if self.log.is_slice { "slice" } else { "log" };
            return format!("The whole {log}: {}, from {} to {}.", counted(total, "record"), self.from, self.until);
        }
        let (from, until, end) = (self.from, self.until, self.log.end);
        format!(
            "A window of {} of {} records, from {from} to {until}; the log ends at {end}.",
            count(shown),
            count(total)
        )
    }

    /// How to see another part, if there is one.
    pub fn advice(&self) -> Option<String> {
        let any = "Pick another window with --from, --until, --limit or --frame";
        match self.log.next {
            Some(next) if next > self.from => {
                Some(format!("{any}; the next is --from {}.", next.to_string().replace(' ', "").replace('µ', "u")))
            }
            _ => (self.log.records > self.moments.len() as u64).then(|| format!("{any}.")),
        }
    }
}

fn toolbar(faults: Vec<&str>) -> Markup {
    html! {
        nav {
            span.group {
                button #back title="Previous event (←)" aria-label="Previous event" { "←" }
                button #forward title="Next event (→)" aria-label="Next event" { "→" }
            }
            span.group {
                button #zoom-out title="Zoom out (−)" aria-label="Zoom out" { "−" }
                button #zoom-in title="Zoom in (+)" aria-label="Zoom in" { "+" }
                button #fit title="Fit the whole window (0)" { "All" }
            }
            span #highlights .group {}
            @if faults.is_empty() {
                input #find type="number" min="0" placeholder="Frame" aria-label="Go to a frame by its number";
            } @else {
                input #find list="faults" placeholder="Frame or fault" aria-label="Go to a frame by its number, or a fault by its name";
                datalist #faults { @for name in faults { option value=(name) {} } }
            }
            button #help title="Keys (?)" { "Keys" }
            output #range .muted {}
        }
    }
}

fn panels() -> Markup {
    html! {
        aside {
            section #story {
                h2 { span #story-title { "Frame" } button #story-close title="Select nothing (Esc)" hidden { "Close" } }
                div #story-bar {}
                pre #story-text {}
            }
            section #log {
                h2 { "Events" }
                div #events role="listbox" aria-label="Events" { div #event-rows {} }
            }
            section #backlog {
                h2 { span { "Queues at " output #cursor {} } }
                div #queues {}
            }
        }
    }
}

fn keys() -> Markup {
    html! {
        dialog #keys {
            h2 { "Reading the diagram" }
            p {
                "Time runs to the right, and each network's cable runs down the page. A signal leans because it takes "
                "time to travel: both ways along a bus, and down a ring, leaving at the bottom to come back at the top. "
                "On a switch, what a station sends lies above its line, and what the switch sends it lies below. "
                "Hover for details; click a frame for its story, or anywhere else to put the cursor there."
            }
            table { @for (key, action) in KEYS { tr { td { kbd { (key) } } td { (action) } } } }
            form method="dialog" { button { "Close" } }
        }
    }
}
