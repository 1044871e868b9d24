//! The text of a model file, and where in it a value came from.

use std::ops::Range;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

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
        const CONTEXT: usize = 60;
        let text = self.text.as_str();
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(span.end).clamp(start, line_end);
        let line = text[..start].matches('\n').count() + 1;
        let column = text[line_start..start].chars().count();

        let head = |part: &str| part.chars().take(CONTEXT).map(printable).collect::<String>();
        let before: String =
            text[line_start..start].chars().skip(column.saturating_sub(CONTEXT)).map(printable).collect();
        let marked = head(&text[start..end]);
        let after =
            if text[start..end].chars().nth(CONTEXT).is_some() { "…".into() } else { head(&text[end..line_end]) };
        let (indent, carets) = (" ".repeat(before.width()), "^".repeat(marked.width().max(1)));
        let gutter = line.to_string().len().max(2);
        format!(
            "{}:{line}:{}\n{line:>gutter$} | {before}{marked}{after}\n{:gutter$} | {indent}{carets}",
            self.name,
            column + 1,
            ""
        )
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
