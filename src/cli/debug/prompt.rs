//! The debugger's prompt: line editing, history and completion.

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::command;
use crate::model::suggest::steers_terminal;
use crate::records::Event;
use crate::{Error, Result, Simulation};

pub struct Prompt(Editor<Vocabulary, DefaultHistory>);

/// The words that can follow a command.
struct Vocabulary(Vec<String>);

impl Prompt {
    pub fn new(simulation: &Simulation) -> Result<Self> {
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
        let mut editor = Editor::with_config(config).map_err(failed)?;
        let networks = simulation.topology().model().networks.iter().map(|network| network.name.clone());
        let processes = simulation.processes().into_iter().map(|process| process.name);
        let words = Event::NAMES.iter().copied().chain(["frame", "start", "end"]).map(String::from);
        let words = words.chain(networks).chain(processes).filter(|word| !word.contains(steers_terminal));
        editor.set_helper(Some(Vocabulary(words.collect())));
        Ok(Self(editor))
    }

    /// The next line; `None` at Ctrl-D.
    pub fn read(&mut self) -> Result<Option<String>> {
        loop {
            match self.0.readline("(lansim) ") {
                Ok(line) => return Ok(Some(line)),
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Interrupted) => {}
                Err(cause) => return Err(failed(cause)),
            }
        }
    }
}

fn failed(cause: ReadlineError) -> Error {
    Error::new(format!("cannot read from the terminal: {cause}"))
}

impl Completer for Vocabulary {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].rfind(' ').map_or(0, |space| space + 1);
        let fits = |word: &&str| word.starts_with(&line[start..cursor]);
        let words = match line[..start].trim() {
            "" => command::names().filter(fits).map(String::from).collect(),
            _ => self.0.iter().map(String::as_str).filter(fits).map(String::from).collect(),
        };
        Ok((start, words))
    }
}

impl Hinter for Vocabulary {
    type Hint = String;
}

impl Highlighter for Vocabulary {}
impl Validator for Vocabulary {}
impl Helper for Vocabulary {}
