//! A first model, written from a few answers.

use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::paths::real_folder;
use super::profile::Shape;
use super::{keys, recorded, units};
use crate::methods::kinds::{self, Listed};
use crate::{Error, Result};

/// The kind that a model gets unless one is chosen.
fn usual_kind() -> &'static str {
    crate::methods::USUAL_KIND.trim_matches('"')
}

/// Every kind, each with its best known other name.
pub fn kinds_in_words() -> String {
    let name = |Listed { kind, .. }: &Listed| match kind.aliases.first().filter(|alias| !kind.name.contains(**alias)) {
        Some(alias) => format!("{} ({alias})", kind.name),
        None => kind.name.to_owned(),
    };
    kinds::all().iter().filter(|listed| !listed.kind.first_key.is_empty()).map(name).collect::<Vec<_>>().join(", ")
}

/// What a newcomer has chosen. Whatever is missing takes a value that runs.
#[derive(Clone, Default)]
pub struct Starter {
    /// Where the model will be saved.
    pub path: PathBuf,
    pub kind: Option<String>,
    pub stations: Option<String>,
    pub rate: Option<String>,
    pub length: Option<String>,
    /// Relative to the working directory.
    pub traffic: Option<String>,
    pub load: Option<String>,
    pub size: Option<String>,
}

impl Starter {
    fn kind(&self) -> Result<&'static Listed> {
        let listed = kinds::named(self.kind.as_deref().unwrap_or(usual_kind()))?;
        if listed.kind.first_key.is_empty() {
            let error =
                Error::new(format!("`{}` is a medium alone, for a Rust program's own stations", listed.kind.name));
            return Err(error.with_help(format!("use one of {}", kinds_in_words())));
        }
        Ok(listed)
    }

    /// The value that a key takes unless it is chosen, or `None` where it does not apply.
    pub fn default_of(&self, key: &str) -> Option<&'static str> {
        let suited = self.kind().ok().and_then(|listed| listed.starter.iter().find(|(name, _)| *name == key));
        let shape = self.kind().map_or(Shape::Bus, |listed| listed.kind.shape);
        let (is_lan, is_drawn) = (shape != Shape::Servers, self.traffic.is_none());
        let is_full_duplex = matches!(shape, Shape::Link | Shape::Switch);
        let usual = match key {
            "kind" => Some(usual_kind()),
            "stations" if shape == Shape::Link => Some("2"),
            "stations" if is_lan => Some("20"),
            "length" if is_full_duplex => Some("100 m"),
            "rate" if is_full_duplex => Some("100 Mb/s"),
            "length" if is_lan => Some("1 km"),
            "rate" => Some(if shape == Shape::Ring { "4 Mb/s" } else { "10 Mb/s" }),
            "load" if is_drawn => Some("0.3"),
            "size" if is_drawn => Some(if is_lan { "uniform(64 B, 1500 B)" } else { "exponential(500 B)" }),
            _ => None,
        };
        usual.map(|usual| suited.map_or(usual, |(_, value)| value))
    }

    /// The model's text, once it is known to build and its traffic file to read.
    pub fn checked_text(&self) -> Result<String> {
        self.check_load()?;
        let text = self.text()?;
        // Nobody has seen this text yet, so an error should not point at a line of it.
        let draft = Draft { path: Some(self.path.clone()), ..Draft::parse(&text)? };
        let model = draft.build().map_err(Error::without_place)?;
        if self.traffic.is_some() {
            recorded::open(&model, &model.traffic[0])?;
        }
        Ok(text)
    }

    /// The load as it was given, and as a share.
    fn load(&self) -> Option<(&str, f64)> {
        let text = self.load.as_deref()?.trim();
        Some((text, units::fraction(text).ok()?))
    }

    /// A slight overload is worth studying, but a large bare number is a percentage that lacks its sign.
    fn check_load(&self) -> Result<()> {
        const LEAST_PERCENTAGE: f64 = 2.0;
        match self.load() {
            Some((text, load)) if load >= LEAST_PERCENTAGE && !text.ends_with('%') => Err(Error::new(format!(
                "a load of {load} is {load} times what the network can carry"
            ))
            .with_help(format!(
                "write {load}% or {}; for such an overload, write {}",
                units::fraction(&format!("{load}%"))?,
                units::percentage(load)
            ))),
            _ => Ok(()),
        }
    }

    /// What to know of a model that is written all the same.
    pub fn warning(&self) -> Option<String> {
        let (text, _) = self.load().filter(|(_, load)| *load > 1.0)?;
        Some(format!("a load of {text} is more than the network can carry, so its queues grow without end"))
    }

    fn text(&self) -> Result<String> {
        let Listed { kind, keys: network_keys, .. } = self.kind()?;
        let name = if kind.shape == Shape::Servers { "link" } else { "lan" };
        let chosen = |key: &'static str, value: &Option<String>| {
            Some((key, value.clone().or(self.default_of(key).map(str::to_owned))?))
        };
        let network = [
            Some(("kind", kind.name.to_owned())),
            chosen("stations", &self.stations),
            chosen("rate", &self.rate),
            chosen("length", &self.length),
        ];
        let file = self.traffic.as_ref().map(|path| ("file", relative_to(&self.path, Path::new(path))));
        let traffic = [file, chosen("load", &self.load), chosen("size", &self.size)];
        let frames = self.traffic.is_none().then(|| ("frames", "200000".to_owned()));

        let more_network = [kind.first_key, "buffer"];
        let more_traffic: &[_] = if self.traffic.is_some() { &["start"] } else { &["arrivals", "batch"] };
        Ok([
            "# A lansim model. `lansim run` simulates it, and `lansim trace` shows each event.\n".to_owned(),
            "# Remove the # before a key to try it.\n".to_owned(),
            section("run", keys::RUN, &[Some(("seed", "1".to_owned())), frames], &["replications"]),
            section(&format!("network.{name}"), network_keys, &network, &more_network),
            section("traffic.data", keys::TRAFFIC, &traffic, more_traffic),
        ]
        .concat())
    }
}

/// A section with the given keys, then others as comments, each beside what it means.
fn section(header: &str, known: &[keys::Key], given: &[Option<(&str, String)>], others: &[&str]) -> String {
    let key = |name: &str| known.iter().find(|key| key.name == name);
    // A chosen key that does not apply is written all the same, for the model's reader to refuse.
    let line = |setting: String, name: &str| format!("{setting:<32}  # {}\n", key(name).map_or("", |key| key.about));
    let set = given.iter().flatten().map(|(name, value)| {
        let value = super::tree::Node::scalar(value.trim(), Default::default()).to_toml();
        line(format!("{name} = {value}"), name)
    });
    let offered = others.iter().filter_map(|name| Some(line(format!("# {name} = {}", key(name)?.example), name)));
    format!("\n[{header}]\n{}", set.chain(offered).collect::<String>())
}

/// The way to a file from the folder of a model, so that the two can move together.
fn relative_to(model: &Path, file: &Path) -> String {
    let relative = || {
        let (from, to) = (real_folder(model).ok()?, real_folder(file).ok()?);
        let (ups, shared) = from.ancestors().enumerate().find(|(_, shared)| to.starts_with(shared))?;
        let way = Path::new(&"../".repeat(ups)).join(to.strip_prefix(shared).ok()?).join(file.file_name()?);
        (ups == 0 || file.is_relative()).then_some(way)
    };
    relative().unwrap_or_else(|| file.to_owned()).display().to_string()
}
