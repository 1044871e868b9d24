//! Guessing what a mistyped word was meant to be.

/// The candidate that `word` most likely misspells, if any is close.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(super::limits::NAME_LENGTH).collect();
    let length = word.chars().count();
    let scored = candidates.into_iter().filter_map(|candidate| {
        let lower = candidate.to_lowercase();
        let edits = strsim::osa_distance(&word, &lower);
        let begins_alike = length >= 3 && lower.len() >= 3 && (lower.starts_with(&word) || word.starts_with(&lower));
        (edits <= (length + 1) / 3 || begins_alike).then_some((edits, candidate))
    });
    scored.min_by_key(|(edits, _)| *edits).map(|(_, candidate)| candidate)
}

/// A hint for an unknown word: the one that was meant, or else the choices.
pub fn hint<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<_> = candidates.into_iter().collect();
    match closest(word, candidates.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if candidates.is_empty() => "there are none to choose from".to_owned(),
        None => format!("use {}", alternatives(&candidates)),
    }
}

/// Words in the form "`a`, `b` or `c`", cut short if there are very many.
pub fn alternatives(words: &[&str]) -> String {
    const MOST: usize = 24;
    let mut quoted: Vec<_> = words.iter().take(MOST).map(|word| format!("`{word}`")).collect();
    if words.len() > MOST {
        quoted.push(format!("one of {} more", words.len() - MOST));
    }
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}

/// A user's text in backticks, made safe for a terminal and short enough for a message.
pub fn quote(text: &str) -> String {
    const MOST: usize = 60;
    let shown: String = text.chars().take(MOST).map(printable).collect();
    format!("`{shown}{}`", if text.chars().nth(MOST).is_some() { "…" } else { "" })
}

/// Whether it is a control code, or changes the direction or the line of the text around it.
pub fn steers_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(super) fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if steers_terminal(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// Text as one word of a command that can be pasted into a shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || "-_./:,=+@%".contains(it) || cfg!(windows) && it == '\\';
    if !text.is_empty() && text.chars().all(is_plain) {
        text.to_owned()
    } else if cfg!(windows) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// A path as such a word, which no command takes for a flag.
pub fn shell_path(path: &std::path::Path) -> String {
    let path = path.to_string_lossy();
    shell_word(&if path.starts_with('-') { format!("./{path}") } else { path.into_owned() })
}
