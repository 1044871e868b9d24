//! The text of a model file, and where in it a value came from.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::suggest::printable;
use crate::Error;

/// A model's text, under the name that errors call it by.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    /// `file:line:column`, then that line with the span underlined.
    pub fn place(&self, span: &Range<usize>) -> String {
        const MOST_MARKED: usize = 60;
        let text = self.text.as_str();
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(span.end).clamp(start, line_end);
        // The renderer shortens the rest of a long line, but not a span of wide letters.
        let end = text[start..end].char_indices().nth(MOST_MARKED).map_or(end, |(length, _)| start + length);
        let line = text[..start].matches('\n').count() + 1;
        let column = text[line_start..start].chars().count() + 1;

        let marked = AnnotationKind::Primary.span(start - line_start..end - line_start);
        let snippet = Snippet::source(&text[line_start..line_end]).line_start(line).annotation(marked);
        let drawn = Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
        // The bar stands under the arrow of an error's place, and needs no empty row above it.
        let indent = if line < 10 { "\n " } else { "\n" };
        let rows = drawn.lines().skip(1).flat_map(|row| indent.chars().chain(row.chars().map(printable)));
        format!("{}:{line}:{column}{}", self.name, rows.collect::<String>())
    }
}

/// Where a value was given.
#[derive(Clone, Debug, Default)]
pub enum Origin {
    /// Built in code, or read from JSON.
    #[default]
    Unknown,
    File {
        source: Arc<Source>,
        key: Range<usize>,
        value: Range<usize>,
    },
    /// A later `KEY=VALUE`.
    Setting(Arc<str>),
}

impl Origin {
    /// Points an error at the value.
    pub fn blame(&self, error: Error) -> Error {
        match self {
            Self::Unknown => error,
            Self::File { source, value, .. } => error.at(source.place(value)),
            Self::Setting(setting) => error.at(format!("the setting {}", super::suggest::quote(setting))),
        }
    }

    /// Points an error at the key.
    pub fn blame_key(&self, error: Error) -> Error {
        match self {
            Self::File { source, key, .. } => error.at(source.place(key)),
            _ => self.blame(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(text: &str, marked: &str) -> String {
        let start = text.rfind(marked).unwrap();
        Source { name: "m".into(), text: text.into() }.place(&(start..start + marked.len()))
    }

    #[test]
    fn the_carets_stand_under_the_span() {
        assert_eq!(place("x = 1\r\n\"事務所\" = no\r\n", "no"), "m:2:9\n 2 | \"事務所\" = no\n   |            ^^");
        assert_eq!(place(&format!("{}a = [1,\n2]", "\n".repeat(11)), "[1,\n2]"), "m:12:5\n12 | a = [1,\n   |     ^^^");
        assert_eq!(place("a =", ""), "m:1:4\n 1 | a =\n   |    ^");
        assert!(place("a = 1\n", "").starts_with("m:2:1"));
    }

    #[test]
    fn a_long_line_is_cut_and_cannot_steer_the_terminal() {
        let shown = place(&format!("{0}\x1b[2J\u{9b}no{0}", "é ".repeat(10_000)), "no");
        assert!(shown.contains("no") && shown.chars().count() < 400, "{shown}");
        assert!(!shown.contains(['\x1b', '\u{9b}']));
        let wide = "所".repeat(10_000);
        assert!(place(&format!("a = {wide}"), &wide).chars().count() < 400);
    }
}
