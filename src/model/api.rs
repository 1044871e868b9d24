//! What a user can do with a [`Model`] besides running it.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use serde_json::{Map, Value as Json};

use super::draft::Draft;
use super::fault::Faults;
use super::keys::{self, Key};
use super::resolve::{self, Profiles};
use super::spec::{Model, Network, Timing};
use super::tree::{Node, Value};
use super::{catalog, limits};
use crate::methods::kinds;
use crate::{Error, Result};

impl Model {
    /// Reads and checks a model file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Draft::load(path)?.build()
    }

    /// The model's `name`, or else its file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The seed of every random stream.
    pub fn seed(&self) -> u64 {
        self.run.seed
    }

    /// The same model with another seed. Seeds lie below 2^53, so higher bits are dropped.
    #[must_use]
    pub fn with_seed(&self, seed: u64) -> Self {
        let mut model = self.clone();
        model.run.seed = seed & limits::SEED;
        model
    }

    /// What is legal but doubtful, such as a cable whose round trip exceeds the slot.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The files that its traffic is read from.
    pub(crate) fn traffic_files(&self) -> impl Iterator<Item = &Path> {
        self.traffic.iter().filter_map(|traffic| match &traffic.timing {
            Timing::File(path) => Some(path.as_path()),
            _ => None,
        })
    }

    /// How each traffic's file was last read, by the traffic's name.
    pub(crate) fn file_readings(&self) -> std::collections::BTreeMap<String, String> {
        self.recordings.readings()
    }

    /// A key of a network as the model gives it, or its default.
    pub(crate) fn network_key(&self, network: &Network, key: &str) -> Option<&Json> {
        self.sections["network"][&network.name].get(key)
    }

    /// The same model with a fault of these keys, in place of any of that name.
    pub(crate) fn with_fault(&self, name: &str, keys: &Json) -> Result<Self> {
        let (mut model, node) = (self.clone(), Node::from_json(keys));
        let section = catalog::section(format!("fault.{name}"), &node, keys::FAULT)?;
        let fault = resolve::fault::resolve(name, &section, &mut model.networks, &model.bridges, model.run.tick)?;
        let others = self.faults.iter().filter(|other| other.name != name).cloned();
        model.faults = Faults::new(others.chain([fault]).collect());
        Arc::make_mut(&mut model.sections).entry("fault").or_insert(Json::Null)[name] = section.to_json();
        Ok(model)
    }

    /// A fault's keys, as the model gives them.
    pub(crate) fn fault_keys(&self, name: &str) -> Option<&Json> {
        self.sections.get("fault")?.get(name)
    }

    /// The model as JSON, in the keys of a model file, with every default spelled out.
    pub fn resolved(&self) -> Json {
        let mut keys = Map::new();
        keys.insert("name".into(), self.name.as_str().into());
        keys.insert("run".into(), resolve::run_json(&self.run));
        keys.extend(Map::clone(&self.sections));
        keys.into()
    }

    /// The model that [`Model::resolved`] describes. No traffic file is opened, and their paths
    /// are taken from the working directory. Keys that a later version has added are passed over.
    pub fn from_resolved(resolved: &Json) -> Result<Self> {
        Self::from_log(resolved, &Profiles::new())
    }

    /// As [`Model::from_resolved`]. `profiles` are those of the networks whose kinds this build lacks,
    /// which keep their keys as they were.
    pub(crate) fn from_log(resolved: &Json, profiles: &Profiles) -> Result<Self> {
        let mut draft = Draft::from_json(resolved)?;
        draft.root.retain(|section, _| keys::TOP_LEVEL.contains(&section.as_str()));
        for (section, node) in &mut draft.root {
            if let Some(known) = catalog::of_section(section) {
                keep_known(node, known, !keys::UNNAMED.contains(&section.as_str()));
            }
            if let ("network", Value::Table(networks)) = (section.as_str(), &mut node.value) {
                for (name, profile) in profiles {
                    let common = &kinds::foreign(profile.shape()).keys;
                    networks.get_mut(name).into_iter().for_each(|network| keep_known(network, common, false));
                }
            }
        }
        let mut model = resolve::model(&draft.root, None, profiles)?;
        for name in profiles.keys() {
            Arc::make_mut(&mut model.sections)["network"][name] = resolved["network"][name].clone();
        }
        Ok(model)
    }
}

/// Drops unknown keys from one section, or from each of `several`.
fn keep_known(node: &mut Node, known: &[Key], several: bool) {
    match &mut node.value {
        Value::Table(all) if several => all.values_mut().for_each(|node| keep_known(node, known, false)),
        Value::List(all) if several => all.iter_mut().for_each(|node| keep_known(node, known, false)),
        Value::Table(section) => section.retain(|name, _| known.iter().any(|key| key.name == name)),
        _ => {}
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Draft::parse(text)?.build()
    }
}
