//! Text as editors and spreadsheets save it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::source::Source;
use crate::{Error, Result, input};

/// Files that people mistake for text, by their first bytes, and the way out.
const NOT_TEXT: &[(&[u8], &str, &str)] = &[
    (b"PK\x03\x04", "a workbook or a zip archive", "save the sheet as CSV, or unpack the archive"),
    (b"\xd0\xcf\x11\xe0", "a workbook or a document", "save it as CSV or as plain text"),
    (b"\x1f\x8b", "compressed twice", "unpack it once"),
    (b"\xfd7zXZ\0", "compressed with xz", "unpack it, or use gzip, zstd or lz4"),
    (b"BZh91AY", "compressed with bzip2", "unpack it, or use gzip, zstd or lz4"),
    (b"\xff\xfe\0\0", "in UTF-32", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "in UTF-32", "save it as UTF-8"),
    (b"{\\rtf", "rich text", "save it as plain text"),
];

/// The encoding that a file's first bytes show, if they show one. What is not text is an error.
pub fn detect(head: &[u8], name: &str, otherwise: &str) -> Result<Option<&'static Encoding>> {
    if let Some((_, what, help)) = NOT_TEXT.iter().find(|(magic, ..)| head.starts_with(magic)) {
        return Err(Error::new(format!("{name} is {what}")).with_help(*help));
    }
    let shown = Encoding::for_bom(head).map(|(marked, _)| marked).or_else(|| input::utf16(head));
    if shown.is_none() && memchr::memchr_iter(0, head).count() > head.len() / 32 {
        return Err(Error::new(format!("{name} is not text")).with_help(otherwise));
    }
    Ok(shown)
}

/// Decodes a table's lines: as UTF-8 where they are that, or else in a code page of Windows. Only
/// networks' names and `µ` depend on which, so it is the one in which such a name turns up.
pub struct CodePage {
    guess: &'static Encoding,
    /// Names that are not ASCII, as each code page spells them, until one is seen.
    clues: Vec<(&'static Encoding, Vec<u8>)>,
}

impl CodePage {
    pub fn spelling<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        const PAGES: [&str; 14] = [
            "cp1252",
            "cp1250",
            "cp1251",
            "cp1253",
            "cp1254",
            "cp1255",
            "cp1256",
            "cp1257",
            "cp1258",
            "dos-874",
            "shift_jis",
            "gbk",
            "euc-kr",
            "big5",
        ];
        let spell = |name: &str, page: &str| {
            let (bytes, encoding, has_gaps) = Encoding::for_label(page.as_bytes())?.encode(name);
            (!has_gaps).then(|| (encoding, bytes.into_owned()))
        };
        let telling = names.filter(|name| !name.is_ascii()).take(20);
        let clues = telling.flat_map(|name| PAGES.iter().filter_map(move |page| spell(name, page))).collect();
        Self { guess: WINDOWS_1252, clues }
    }

    #[inline]
    pub fn decode<'a>(&mut self, line: &'a [u8]) -> Cow<'a, str> {
        if let Ok(text) = str::from_utf8(line) {
            return text.into();
        }
        if let Some((page, _)) = self.clues.iter().find(|(_, name)| memchr::memmem::find(line, name).is_some()) {
            *self = Self { guess: page, clues: Vec::new() };
        }
        self.guess.decode_without_bom_handling(line).0
    }
}

/// A model file's text. An unmarked code page is taken only where a wrong guess changes nothing.
pub fn decode_model(bytes: &[u8], name: &str) -> Result<String> {
    let head = &bytes[..bytes.len().min(512)];
    let marked =
        detect(head, name, "a model is a TOML file; `lansim new` writes one, and can take a capture as its traffic")?;
    let (text, damaged) = marked.unwrap_or(UTF_8).decode_with_bom_removal(bytes);
    if !damaged {
        return Ok(text.into_owned());
    }
    let text = if marked.is_none() { WINDOWS_1252.decode_without_bom_handling(bytes).0 } else { text };
    let doubtful = |letter: char| match marked {
        Some(_) => letter == char::REPLACEMENT_CHARACTER,
        None => !letter.is_ascii() && letter != 'µ',
    };
    match super::repair::find_outside_comments(&text, doubtful) {
        None => Ok(text.into_owned()),
        Some(at) => {
            let source = Source { name: name.to_owned(), text: text.into_owned() };
            let error = Error::new("the file is not in UTF-8 or UTF-16, so it is unclear which letter this is");
            Err(error.at(source.place(&(at..at))).with_help("save the file as UTF-8"))
        }
    }
}
