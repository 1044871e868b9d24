//! What every page shares: its frame, and the parts that reports are made of.

use std::borrow::Cow;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::report::text::format::count;

/// The browser itself then refuses any request that a page might make.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
/// Longer tables and lists are cut, since nobody reads them and browsers crawl.
const MOST_ROWS: usize = 200;
const MOST_WARNINGS: usize = 30;

pub fn document(title: &str, style: &'static str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="generator" content={ "lansim " (env!("CARGO_PKG_VERSION")) };
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) (PreEscaped(style)) }
            }
            body { (body) }
        }
    };
    page.into_string() + "\n"
}

/// A page to read from top to bottom.
pub fn report(name: &str, kind: &str, facts: &str, sections: Markup) -> String {
    let body = html! {
        main {
            header { p.kind { "lansim " (kind) } h1 { (name) } p.muted { (facts) } }
            (sections)
        }
    };
    document(&format!("{name} · lansim {kind}"), include_str!("report.css"), body)
}

pub fn warnings(warnings: &[String]) -> Markup {
    html! {
        @if !warnings.is_empty() {
            section #warnings {
                h2 { "Warnings" }
                ul {
                    @for warning in warnings.iter().take(MOST_WARNINGS) { li { (with_code(warning)) } }
                    @if warnings.len() > MOST_WARNINGS { li { "and " (warnings.len() - MOST_WARNINGS) " more" } }
                }
            }
        }
    }
}

/// Messages mark keys and commands with backticks.
fn with_code(message: &str) -> Markup {
    html! {
        @if message.matches('`').count().is_multiple_of(2) {
            @for (index, part) in message.split('`').enumerate() { @if index % 2 == 1 { code { (part) } } @else { (part) } }
        } @else { (message) }
    }
}

/// A table whose first `names` columns are text and whose others are figures. `whole` says where
/// to find the rows that are cut.
pub fn table(headings: &[&str], names: usize, rows: impl ExactSizeIterator<Item = Vec<Markup>>, whole: &str) -> Markup {
    let length = rows.len();
    html! {
        div.scroll.long[length > 30] {
            table {
                thead { tr { @for (column, heading) in headings.iter().enumerate() {
                    th.name[column < names] { (heading) }
                } } }
                tbody { @for row in rows.take(MOST_ROWS) { tr { @for (column, cell) in row.iter().enumerate() {
                    td.name[column < names] { (cell) }
                } } } }
            }
        }
        @if length > MOST_ROWS {
            p.muted { "The first " (MOST_ROWS) " of " (count(length as u64)) " rows. " (whole) " has them all." }
        }
    }
}

pub fn cell(text: impl AsRef<str>) -> Markup {
    html! { (text.as_ref()) }
}

/// A simulated figure, and below it what a formula gives, with whether that is exact.
pub fn cell_with_theory(figure: &str, theory: Option<(String, bool)>) -> Markup {
    html! {
        (figure)
        @if let Some((value, exact)) = theory {
            small.theory { (if exact { "theory " } else { "approx. " }) (value) }
        }
    }
}

pub fn reproduce(command: &str, source: &str) -> Markup {
    html! {
        section #reproduce {
            h2 { "Reproduce" }
            p {
                "Save this model as " code { "model.toml" } ", beside any traffic file that it names. With lansim "
                (env!("CARGO_PKG_VERSION")) ", " code { (command) } " gives the same figures."
            }
            pre { (source) }
        }
    }
}

/// `1 point`, `2,000 points`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// A name cut to so many columns, without the characters that XML cannot hold.
pub fn label(name: &str, columns: usize) -> Cow<'_, str> {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    if name.width() <= columns && !name.contains(forbidden) {
        return name.into();
    }
    let cut = name.width() > columns;
    let mut room = columns.saturating_sub(usize::from(cut));
    let fits = |c: &char| room.checked_sub(c.width().unwrap_or(1)).inspect(|left| room = *left).is_some();
    let kept = name.chars().map(|c| if forbidden(c) { '\u{FFFD}' } else { c }).take_while(fits);
    kept.chain(cut.then_some('…')).collect()
}

/// Such as "20 stations" or "2 servers".
pub fn size_of(network: &crate::model::spec::Network) -> String {
    match network.profile.has_servers() {
        true => counted(network.profile.servers().into(), "server"),
        false => counted(network.stations.into(), "station"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_fit_their_columns_and_xml() {
        assert_eq!(label("backbone", 8), "backbone");
        assert_eq!(label("backbone", 5), "back…");
        assert_eq!(label("研究室の網", 6), "研究…");
        assert_eq!(label("a\u{1}b", 8), "a\u{FFFD}b");
    }
}
