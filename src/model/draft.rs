//! A model that has been read, and not yet checked.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use super::axis::Axis;
use super::source::{Origin, Source};
use super::spec::Model;
use super::tree::{Node, Table, Value};
use super::{encoding, limits, repair, resolve, setting};
use crate::input::{self, Input};
use crate::{Error, Result};

/// A model's keys and values, open to change. [`Draft::build`] checks them.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub(super) root: Table,
    /// Traffic files are relative to it, and a model with no name is called after it.
    pub(super) path: Option<PathBuf>,
}

impl Draft {
    /// Reads a model file: TOML, or the same keys as JSON. It may be compressed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
        Ok(Self { path: Some(path.to_owned()), ..Self::read(file, &path.display().to_string())? })
    }

    /// Reads a model's bytes, which errors call `name`.
    pub(crate) fn read(input: impl Read + Send, name: &str) -> Result<Self> {
        let mut bytes = Vec::new();
        let failed = |cause| Error::io("read", name.as_ref(), &cause);
        let input = Input::unpack(input).map_err(failed)?;
        refuse_log(input.head(), name)?;
        input.take(limits::MODEL_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
        if bytes.len() as u64 > limits::MODEL_BYTES {
            let limit = limits::MODEL_BYTES / 1_000_000;
            return Err(Error::new(format!("{name} is over the limit of {limit} MB for a model file")));
        }
        Self::parse_named(&encoding::decode_model(&bytes, name)?, name)
    }

    /// Reads a model's text. Its traffic files are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_named(text, "model")
    }

    /// Reads a model's text, which errors call `name`.
    fn parse_named(text: &str, name: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        if text.trim_start().starts_with('{') {
            let invalid = |fault| Error::new(format!("this is not valid JSON: {fault}")).at(name);
            return Self::from_json(&serde_json::from_str(text).map_err(invalid)?);
        }
        Self::from_node(Node::from_toml(&Arc::new(Source { name: name.to_owned(), text: repair::repair(text) }))?)
    }

    pub(crate) fn from_json(json: &serde_json::Value) -> Result<Self> {
        Self::from_node(Node::from_json(json))
    }

    /// Its keys as they are written, with no default.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        self.root.iter().map(|(key, node)| (key.clone(), node.to_json())).collect()
    }

    fn from_node(node: Node) -> Result<Self> {
        let Value::Table(root) = node.value else { return Err(Error::new("a model must be a table of keys")) };
        Ok(Self { root, path: None })
    }

    /// Changes one key, such as `network.office.rate`, as `--set` does.
    ///
    /// The value is written as in a model file, though text needs no quotes. An empty value removes
    /// the key, and `*` stands for every name in a section. Keys that cannot stand beside the new
    /// one give way to it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let origin = Origin::Setting(format!("{key}={value}").into());
        let node = (!value.trim().is_empty()).then(|| Node::from_setting(value, &origin));
        setting::apply(&mut self.root, key, node.as_ref()).map_err(|error| origin.blame(error))
    }

    /// As [`set`](Self::set), for `KEY=VALUE`.
    pub(crate) fn apply(&mut self, setting: &str) -> Result<()> {
        let (key, value) = setting.split_once('=').ok_or_else(|| {
            Error::new(format!("the setting {} has no value", super::suggest::quote(setting)))
                .with_help("write --set KEY=VALUE, such as --set run.frames=1000")
        })?;
        self.set(key, value)
    }

    /// A value that is written as for [`Draft::set`].
    #[cfg(feature = "cli")]
    pub(crate) fn value_of(text: &str) -> serde_json::Value {
        Node::from_setting(text.trim(), &Origin::Unknown).to_json()
    }

    /// The axes under `[sweep]`, in the order written, with their ranges expanded.
    #[cfg(feature = "cli")]
    pub(crate) fn axes(&self) -> Result<Vec<Axis>> {
        self.root.get("sweep").map_or(Ok(Vec::new()), Axis::all_in)
    }

    /// Sets an axis's key to one of its values. Errors point at where that value was given.
    pub(crate) fn set_from(&mut self, axis: &Axis, index: usize) -> Result<()> {
        let node = axis.node(index);
        setting::apply(&mut self.root, &axis.key, Some(&node)).map_err(|error| node.origin.blame_key(error))
    }

    /// Checks every key, and how they fit together. No traffic file is opened yet.
    pub fn build(&self) -> Result<Model> {
        resolve::model(&self.root, self.path.as_deref(), &resolve::Profiles::new())
    }
}

/// A log is easily given where a model is wanted.
fn refuse_log(head: &[u8], name: &str) -> Result<()> {
    let (text, _) = input::utf16(head).unwrap_or(encoding_rs::UTF_8).decode_with_bom_removal(head);
    if !text.starts_with("{\"lansim_log\"") {
        return Ok(());
    }
    Err(Error::new(format!("{name} is a log, not a model")).with_help(
        "`lansim show` lists a log and `lansim replay` runs it again; `lansim debug` takes one as a file, not through a pipe",
    ))
}

/// The draft as a model file, without the comments that it may have been read with.
impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(super::tree::to_document(&self.root).to_string().trim_start())
    }
}

impl FromStr for Draft {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}
