//! The folder of saved cases.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::case::{BACKOFFS, Case, list_frames, with_settings};
use super::subject::{Subject, plain_keys, remove};
use crate::model::Draft;
use crate::model::spec::{ListedFrame, Timing, Work};
use crate::{Error, Model, Result, output};

/// Of a case's model, its log and its diagram.
pub const ENDINGS: [&str; 3] = ["toml", "jsonl", "html"];
const LONGEST_STEM: usize = 40;

pub struct Folder(PathBuf);

/// A case that an earlier search has saved.
pub struct Saved {
    pub stem: String,
    pub found: String,
    keys: Json,
    changed: Vec<String>,
}

impl Folder {
    /// Fails now, rather than when there is something to save.
    pub fn open(path: &Path) -> Result<Self> {
        fs::create_dir_all(path).map_err(|cause| Error::io("make the folder", path, &cause))?;
        let folder = Self(path.to_owned());
        output::check_writable(&folder.path(&folder.fresh_stem("case"), ENDINGS[0]))?;
        Ok(folder)
    }

    pub fn path(&self, stem: &str, ending: &str) -> PathBuf {
        self.0.join(format!("{stem}.{ending}"))
    }

    /// A name that no file has, whoever's it may be.
    pub fn fresh_stem(&self, rule: &str) -> String {
        let plain = |letter: char| if letter.is_alphanumeric() || letter == '_' { letter } else { '-' };
        let stem: String = rule.chars().map(plain).skip_while(|letter| *letter == '-').take(LONGEST_STEM).collect();
        let stem = if stem.is_empty() { "case" } else { &stem };
        let mut stems = (1..).map(|nth| if nth == 1 { stem.to_owned() } else { format!("{stem}-{nth}") });
        let is_free = |stem: &String| ENDINGS.iter().all(|ending| self.path(stem, ending).symlink_metadata().is_err());
        stems.find(is_free).expect("there is no last number")
    }

    /// In order of name. Other models in the folder are passed over.
    pub fn saved(&self, warnings: &mut Vec<String>) -> Result<Vec<Saved>> {
        let failed = |cause| Error::io("read", &self.0, &cause);
        let entries = fs::read_dir(&self.0).map_err(failed)?.map(|entry| entry.map(|entry| entry.path()));
        let mut paths = entries.collect::<Result<Vec<_>, _>>().map_err(failed)?;
        paths.retain(|path| path.extension() == Some(ENDINGS[0].as_ref()) && path.is_file());
        paths.sort();
        let mut all = Vec::new();
        for path in paths {
            match Saved::read(&path) {
                Ok(saved) => all.extend(saved),
                Err(error) => warnings.push(format!("{} is passed over: {}", name_of(&path), error.message())),
            }
        }
        Ok(all)
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

impl Saved {
    fn read(path: &Path) -> Result<Option<Self>> {
        let draft = Draft::load(path)?;
        let keys = draft.to_json();
        let Some(stem) = path.file_stem().and_then(|it| it.to_str()).filter(|_| !keys["explore"]["found"].is_null())
        else {
            return Ok(None);
        };
        let search = draft.build()?.search;
        let (found, changed) = (search.found.clone().unwrap_or_default(), search.changed.clone());
        Ok(Some(Self { stem: stem.to_owned(), found, keys, changed }))
    }

    /// Its frames, faults and seed, on the user's model as that now is. So a model that has been mended passes.
    pub fn on(&self, subject: &Subject) -> Result<Case> {
        let mut keys = with_settings(&plain_keys(&subject.draft, &subject.model), &self.changed)?;
        for (name, network) in keys["network"].as_object_mut().into_iter().flatten() {
            let draws = &self.keys["network"][name][BACKOFFS];
            network
                .as_object_mut()
                .into_iter()
                .filter(|_| !draws.is_null())
                .for_each(|it| _ = it.insert(BACKOFFS.into(), draws.clone()));
        }
        let mut saved_traffic = self.keys["traffic"].clone();
        for traffic in &subject.model.traffic {
            let mut saved = remove(&mut saved_traffic, &traffic.name).unwrap_or_default();
            match remove(&mut saved, "sends") {
                Some(Json::Array(sends)) => list_frames(&mut keys, &traffic.name, sends),
                _ if saved.is_null() => _ = remove(&mut keys["traffic"], &traffic.name),
                _ if matches!(traffic.timing, Timing::Application(_)) => {}
                _ => keys["traffic"][&traffic.name] = saved,
            }
        }
        if let Some(name) = saved_traffic.as_object().and_then(|left| left.keys().next()) {
            return Err(Error::new(format!("the model has no traffic `{name}`")));
        }
        (keys["run"], keys["fault"]) = (self.keys["run"].clone(), self.keys["fault"].clone());
        // A fault that was drawn is named after its kind. Any other was the model's own, and goes if the model has lost it.
        let stays = |name: &String, fault: &mut Json| {
            let is_drawn = fault["kind"]
                .as_str()
                .is_some_and(|kind| name.trim_end_matches(char::is_numeric).trim_end_matches('-') == kind);
            is_drawn || subject.model.faults.iter().any(|own| own.name == *name)
        };
        keys["fault"].as_object_mut().into_iter().for_each(|faults| faults.retain(stays));
        // Another requirement may name a traffic or a station that the case has lost.
        let all = keys["require"].take();
        let read = |keys: &Json| {
            let case = Case::read(keys.clone(), self.changed.clone())?;
            subject.simulation(&case.model(), u64::MAX).map(|_| case)
        };
        for (name, requirement) in all.as_object().into_iter().flatten() {
            keys["require"][name] = requirement.clone();
            if read(&keys).is_err() {
                remove(&mut keys["require"], name);
            }
        }
        let case = Case { saved_as: Some(self.stem.as_str().into()), ..read(&keys)? };
        misfit(&case, &subject.model).map_or(Ok(case), |why| Err(Error::new(why)))
    }
}

/// What a saved case has that no case of this model could.
fn misfit(case: &Case, model: &Model) -> Option<String> {
    let varies = |key: &str| model.search.vary.iter().any(|axis| axis.key.ends_with(key));
    let own = &case.stage.model;
    let larger = own
        .networks
        .iter()
        .find(|it| model.networks.iter().any(|now| now.name == it.name && now.stations < it.stations));
    if let Some(network) = larger.filter(|_| !varies(".stations")) {
        return Some(format!("it has more stations on `{}`", network.name));
    }
    let is_outside = |(traffic, frame): &&(usize, ListedFrame)| {
        let now =
            model.traffic.iter().find(|now| now.name == own.traffic[*traffic].name).and_then(|now| now.work.as_ref());
        let work = if frame.bits > 0 { frame.bits.into() } else { frame.service.as_ps() };
        now.is_some_and(|(Work::Size(law) | Work::ServiceTime(law))| !law.allows(work))
    };
    let (traffic, _) = case.frames.iter().find(is_outside).filter(|_| !varies(".size") && !varies(".service_time"))?;
    Some(format!("it has a frame of a size that `{}` does not send", own.traffic[*traffic].name))
}

/// A case as a model file that says what it was saved for.
pub fn text(case: &Case, found: &str) -> Result<String> {
    let (mut keys, changed) = (case.keys(), &case.stage.changed);
    keys["explore"] = json!({ "found": found, "changed": (!changed.is_empty()).then_some(changed) });
    Ok(Draft::from_json(&keys)?.to_string())
}

/// A folder for the test that is running, beside the `deps` that holds its program.
pub fn of_this_test() -> Option<PathBuf> {
    let (program, thread) = (std::env::current_exe().ok()?, std::thread::current());
    let build = program.parent().filter(|folder| folder.ends_with("deps"))?.parent()?;
    // Cargo ends the program's name with a hash, which changes with the build's settings.
    let target = program.file_stem()?.to_str()?.rsplit_once('-')?.0;
    let test = thread.name().filter(|name| *name != "main")?.replace("::", ".");
    Some(build.join("lansim-cases").join(target).join(test))
}
