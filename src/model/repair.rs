//! Mending what people write, whose meaning is plain, but which TOML refuses or misreads.

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Comment,
    Quoted,
    Word,
    Other,
}

fn is_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric()
        || matches!(letter, '_' | '-')
        || !(letter.is_ascii() || letter.is_whitespace() || is_curly_quote(letter))
}

fn is_curly_quote(letter: char) -> bool {
    matches!(letter, '“' | '”' | '„' | '‘' | '’')
}

/// Cuts a text into pieces, each with its offset. It never fails: the TOML parser judges later.
fn pieces(text: &str) -> impl Iterator<Item = (Piece, usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = &text[at..];
        let until = |end: &dyn Fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
        let (piece, length) = match rest.chars().next()? {
            '#' => (Piece::Comment, until(&|letter| matches!(letter, '\n' | '\r'))),
            '"' | '\'' => (Piece::Quoted, quoted_length(rest)),
            first if is_word(first) => (Piece::Word, until(&|letter| !is_word(letter))),
            first => (Piece::Other, first.len_utf8()),
        };
        at += length;
        Some((piece, at - length, &rest[..length]))
    })
}

fn quoted_length(text: &str) -> usize {
    let is_long = text.starts_with("\"\"\"") || text.starts_with("'''");
    let quote = &text.as_bytes()[..if is_long { 3 } else { 1 }];
    let mut at = quote.len();
    while let Some(rest @ [next, ..]) = text.as_bytes().get(at..) {
        match next {
            _ if rest.starts_with(quote) => return at + quote.len(),
            b'\n' | b'\r' if !is_long => return at,
            b'\\' if quote[0] == b'"' => at += 2,
            _ => at += 1,
        }
    }
    text.len()
}

/// Quotes names in other scripts, takes a Windows path's backslashes as they stand, and turns old
/// line ends and no-break spaces into plain ones. Every line keeps its number.
pub fn repair(text: &str) -> String {
    let text = text.trim_end_matches('\u{1a}');
    let mut mended = String::with_capacity(text.len());
    let mut last_word = "";
    for (piece, at, part) in pieces(text) {
        let rest = &text[at + part.len()..];
        match piece {
            Piece::Word if !part.is_ascii() && rest.trim_start_matches([' ', '\t']).starts_with(['.', '=', ']']) => {
                mended.extend(["\"", part, "\""]);
            }
            Piece::Quoted if last_word == "file" && has_bare_backslash(part) => {
                mended.push_str(&part.replace('\\', "\\\\"))
            }
            Piece::Other if part == "\r" && !rest.starts_with('\n') => mended.push('\n'),
            Piece::Other if !part.is_ascii() && part.trim().is_empty() => mended.push(' '),
            _ => mended.push_str(part),
        }
        if piece != Piece::Other {
            last_word = part;
        }
    }
    mended
}

/// Whether a string in double quotes holds a backslash that separates folders. No path holds the
/// tab or the newline that TOML would make of `\t` or `\n`.
fn has_bare_backslash(quoted: &str) -> bool {
    let is_escape = |after: &str| {
        let is_code = |digits: &str| digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        after.starts_with('"') || after.strip_prefix('u').and_then(|code| code.get(..4)).is_some_and(is_code)
    };
    quoted.starts_with('"') && !quoted.replace("\\\\", "").split('\\').skip(1).all(is_escape)
}

pub fn find_outside_comments(text: &str, wanted: impl Fn(char) -> bool) -> Option<usize> {
    let mut code = pieces(text).filter(|(piece, ..)| *piece != Piece::Comment);
    code.find_map(|(_, at, part)| part.find(&wanted).map(|within| at + within))
}

/// How to mend the line on which the TOML parser gave up, if its fault is a common one.
pub fn advice(text: &str, at: usize) -> Option<String> {
    let start = text[..text.floor_char_boundary(at)].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[start..].lines().next()?.split('#').next()?.trim();
    if line.contains(is_curly_quote) {
        return Some("use straight quotes, \"like these\"".to_owned());
    }
    if line.starts_with("```") {
        return Some("remove the lines of backticks that came with the copied text".to_owned());
    }
    let Some((key, value)) = line.split_once('=') else {
        return line.contains(':').then(|| "write KEY = VALUE, with an equals sign".to_owned());
    };
    let is_plain = !value.contains(['"', '\'', '[', '{']) && value.trim().parse::<toml_edit::Value>().is_err();
    let (key, value) = (key.trim(), value.trim());
    match value.replace(',', ".").parse::<f64>() {
        _ if !is_plain || value.is_empty() || line.len() > 100 || line.contains(char::is_control) => None,
        Ok(_) => Some("write a number with a point for decimals, a digit on each side of it, and no commas".to_owned()),
        Err(_) => Some(format!("text and quantities go in quotes: {key} = \"{value}\"")),
    }
}
