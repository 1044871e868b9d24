//! Keeping names and values from steering the terminal that they are printed on.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use crate::model::suggest::steers_terminal;

/// Spells control codes and direction overrides as `\u001b`, which JSON and TOML read back as they
/// were. Line ends and tabs stay, and so do colours if `coloured`.
pub fn escaped(text: &str, coloured: bool) -> Cow<'_, str> {
    let must_go = |(at, character): &(usize, char)| match character {
        '\n' | '\t' => false,
        '\r' => !text[*at..].starts_with("\r\n"),
        '\x1b' => !(coloured && starts_with_colour(&text[*at..])),
        _ => steers_terminal(*character),
    };
    let (mut shown, mut copied) = (String::new(), 0);
    for (at, character) in text.char_indices().filter(|(_, it)| !matches!(it, ' '..='~')).filter(must_go) {
        _ = write!(shown, "{}\\u{:04x}", &text[copied..at], u32::from(character));
        copied = at + character.len_utf8();
    }
    if copied == 0 { text.into() } else { (shown + &text[copied..]).into() }
}

fn starts_with_colour(text: &str) -> bool {
    text.strip_prefix("\x1b[")
        .is_some_and(|code| code.trim_start_matches(|it: char| it.is_ascii_digit()).starts_with('m'))
}

/// Passes text on [`escaped`], in whole lines until it is flushed.
pub struct Escaping<W> {
    out: W,
    coloured: bool,
    pending: Vec<u8>,
}

impl<W: Write> Escaping<W> {
    pub fn new(out: W, coloured: bool) -> Self {
        Self { out, coloured, pending: Vec::new() }
    }

    fn pass_on(&mut self, length: usize) -> io::Result<()> {
        let lines = &self.pending[..length];
        let text = str::from_utf8(lines).map_or_else(|_| String::from_utf8_lossy(lines), Cow::Borrowed);
        let written = self.out.write_all(escaped(&text, self.coloured).as_bytes());
        self.pending.drain(..length);
        written
    }
}

impl<W: Write> Write for Escaping<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let before = self.pending.len();
        self.pending.extend_from_slice(bytes);
        memchr::memrchr(b'\n', bytes).map_or(Ok(()), |last| self.pass_on(before + last + 1))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pass_on(self.pending.len()).and_then(|()| self.out.flush())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_that_comes_in_pieces_is_escaped_too() {
        let mut writer = Escaping::new(Vec::new(), false);
        "µ\n\u{202e}".bytes().for_each(|byte| writer.write_all(&[byte]).unwrap());
        writer.flush().unwrap();
        assert_eq!(writer.out, "µ\n\\u202e".as_bytes());
    }

    #[test]
    fn only_what_steers_a_terminal_is_spelt_out() {
        assert_eq!(escaped("5 µs\tשלום\r\n", false), "5 µs\tשלום\r\n");
        assert_eq!(escaped("a\u{202e}b\rc\u{9b}\x07", false), r"a\u202eb\u000dc\u009b\u0007");
        assert_eq!(escaped("\x1b[1mbold\x1b[2J", true), "\x1b[1mbold\\u001b[2J");
        assert_eq!(escaped("\x1b[1mbold", false), r"\u001b[1mbold");
    }
}
