//! Fewer networks, bridges and stations.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::Shrinker;
use crate::explore::case::{Case, is_listed, with_settings};
use crate::explore::subject::remove;
use crate::methods::kinds;
use crate::model::keys::Form;
use crate::model::resolve::stations::network_of;
use crate::model::spec::{Network, Placement};
use crate::model::{StationId, Topology};

/// Keys that bring chance into a network, and that a failure may not need.
const NEEDLESS_KEYS: [&str; 3] = ["error_bursts", "bit_error_rate", "backoffs"];
/// With more stations than this, there are still plenty to take away without a search.
const FEW_STATIONS: u64 = 8;
/// Enough to meet a few draws of a few bits each again.
const SEEDS: usize = 1000;

/// The start of a setting in this section, such as `network.lan`.
fn path(section: &str, name: &str) -> String {
    if name.contains('.') { format!("{section}.\"{name}\"") } else { format!("{section}.{name}") }
}

impl Shrinker<'_> {
    pub(super) fn remove_networks(&mut self) {
        self.remove_unlisted_traffic();
        for name in self.network_names() {
            self.remove_whole(Some(&name), None);
        }
        for name in self.names(|model| model.bridges.iter().map(|it| it.name.clone()).collect()) {
            self.remove_whole(None, Some(&name));
        }
        for name in self.network_names() {
            for key in NEEDLESS_KEYS {
                if !self.best.stage.keys["network"][&name][key].is_null() {
                    let case = self.best.without(&[], vec![format!("{}.{key}=", path("network", &name))]);
                    _ = case.is_some_and(|case| self.attempt(case));
                }
            }
            self.remove_stations(&name, 1);
            self.remove_stations_by_luck(&name);
            if self.best.stations() <= FEW_STATIONS {
                self.remove_stations(&name, 2);
            }
        }
    }

    /// Spaces the stations evenly again, wherever they were kept in their places as others went.
    pub(super) fn free_places(&mut self) {
        for name in self.network_names() {
            let (setting, own) =
                (format!("{}.placement=", path("network", &name)), &self.variant.stage.keys["network"][&name]);
            if own["placement"].is_null() && self.best.stage.changed.iter().any(|it| it.starts_with(&setting)) {
                let Some(mut case) = self.best.without(&[], vec![setting.clone()]) else { continue };
                Arc::get_mut(&mut case.stage).into_iter().for_each(|stage| stage.changed.retain(|it| *it != setting));
                self.attempt_with(case, 1);
            }
        }
    }

    fn names(&self, of: fn(&crate::Model) -> Vec<String>) -> Vec<String> {
        of(&self.best.stage.model)
    }

    fn network_names(&self) -> Vec<String> {
        self.names(|model| model.networks.iter().map(|it| it.name.clone()).collect())
    }

    fn remove_unlisted_traffic(&mut self) {
        for name in
            self.names(|model| model.traffic.iter().filter(|it| !is_listed(it)).map(|it| it.name.clone()).collect())
        {
            let mut keys = self.best.keys();
            remove(&mut keys["traffic"], &name);
            _ = Case::read(keys, self.best.stage.changed.clone()).is_ok_and(|case| self.attempt(case));
        }
    }

    /// Takes away a network with its bridges, or else one bridge.
    fn remove_whole(&mut self, network: Option<&str>, bridge: Option<&str>) {
        let model = &self.best.stage.model;
        let network = model.networks.iter().find(|it| Some(&*it.name) == network);
        let is_doomed = |(index, it): &(usize, &crate::model::spec::Bridge)| {
            Some(&*it.name) == bridge || network.is_some_and(|network| network.ports.contains(index))
        };
        let bridges: Vec<_> = model.bridges.iter().enumerate().filter(is_doomed).map(|(_, bridge)| bridge).collect();
        let ports = bridges.iter().flat_map(|bridge| bridge.ports.iter().copied());
        let gone: Vec<_> = network.into_iter().flat_map(Network::members).chain(ports).collect();
        let sections =
            bridges.iter().map(|it| path("bridge", &it.name)).chain(network.map(|it| path("network", &it.name)));
        let mut settings: Vec<_> = sections.map(|section| format!("{section}=")).collect();
        let with_routes = self.best.without(&gone, settings.clone());
        settings.push("route=".to_owned());
        let has_routes = !model.routes.is_empty();
        let case = with_routes.or_else(|| has_routes.then(|| self.best.without(&gone, settings)).flatten());
        _ = case.is_some_and(|case| self.attempt_with(case, 1));
    }

    /// Each station's draws follow from its name, so a failure that takes lucky ones needs another seed once it is renumbered.
    fn remove_stations_by_luck(&mut self, name: &str) {
        let (best, idle) = (self.best.clone(), self.best.idle_stations(name));
        let Some(case) = (!idle.is_empty()).then(|| best.without_stations(&idle, false)).flatten() else { return };
        let needs_luck = (0..3).any(|_| {
            let seed = self.dice.seed();
            self.time_shown(&Case { seed, ..best.clone() }).is_none()
        });
        if !needs_luck {
            return;
        }
        for _ in 0..SEEDS {
            let seed = self.dice.seed();
            if self.attempt(Case { seed, ..case.clone() }) || !self.goes_on() {
                return;
            }
        }
    }

    /// Takes away stations that no frame or fault names: all, then each half and so on, the highest first.
    fn remove_stations(&mut self, name: &str, effort: u8) {
        let mut size = if effort > 1 { 1 } else { self.best.idle_stations(name).len() };
        while size > 0 {
            let mut kept = 0;
            while let Some(gone) = self.best.idle_stations(name).rchunks(size).nth(kept).filter(|_| self.goes_on()) {
                let before = self.best.clone();
                let mut ways = [false, true].into_iter().filter_map(|stay| before.without_stations(gone, stay));
                if !ways.any(|case| self.attempt_with(case, effort)) {
                    kept += 1;
                }
            }
            size = if size == 1 { 0 } else { size.div_ceil(2).min(self.best.idle_stations(name).len()) };
        }
    }
}

impl Case {
    /// The ordinary stations of a network that no frame or fault names, ascending.
    fn idle_stations(&self, name: &str) -> Vec<StationId> {
        let (parts, network) = (self.parts(), self.stage.model.networks.iter().find(|it| it.name == name));
        let ordinary =
            network.filter(|it| it.cable.is_some()).into_iter().flat_map(|it| it.members().take(it.stations as usize));
        ordinary.filter(|station| parts.binary_search(station).is_err()).collect()
    }

    /// Without these ordinary stations of one network, which ascend. The rest close ranks, or else `stay` where they are.
    fn without_stations(&self, gone: &[StationId], stay: bool) -> Option<Self> {
        let model = self.model();
        let network = &model.networks[network_of(&model.networks, gone[0]).index()];
        let (keys, kind) = (&self.stage.keys["network"][&network.name], kinds::named(&network.kind).ok()?);
        let is_left = |index: &usize| gone.binary_search(&network.station(*index as u32)).is_err();
        let left: Vec<_> = (0..network.stations as usize).filter(is_left).collect();
        let mut values = vec![("stations".to_owned(), json!(left.len()))];
        for (key, items) in keys.as_object()?.iter().filter_map(|(key, value)| Some((key, value.as_array()?))) {
            let is_for_each = items.len() == network.stations as usize;
            let renumbered = |item: &Json| left.iter().position(|index| item.as_u64() == Some(*index as u64));
            values.push((
                key.clone(),
                match kind.key(key)?.form {
                    _ if is_for_each => left.iter().map(|index| items[*index].clone()).collect(),
                    // Stations, by their numbers.
                    Form::List => items.iter().filter_map(renumbered).collect(),
                    _ => continue,
                },
            ));
        }
        if stay {
            let cable = network
                .cable()
                .filter(|it| !matches!(it.placement, Placement::Listed(_)) && network.ports.is_empty())?;
            let (topology, whole) = (Topology::new(&model), network.cable_delay().as_ps_f64().max(1.0));
            let metres =
                |index: &usize| topology.place(network.station(*index as u32)).as_ps_f64() / whole * cable.metres;
            values.push((
                "placement".into(),
                left.iter().map(|it| format!("{} m", libm::floor(metres(it) * 100.0 + 1e-6) / 100.0)).collect(),
            ));
            values.extend(keys.get("spacing").map(|_| ("length".into(), json!(format!("{} m", cable.metres)))));
        }
        let start = path("network", &network.name);
        self.without(gone, values.iter().map(|(key, value)| format!("{start}.{key}={value}")).collect())
    }

    /// The case after these settings, which take those stations and ports away.
    pub(super) fn without(&self, gone: &[StationId], settings: Vec<String>) -> Option<Self> {
        let networks = &self.stage.model.networks;
        let mut gone = gone.to_vec();
        gone.sort_unstable();
        let rename = |station: StationId| {
            let network = &networks[network_of(networks, station).index()];
            let gone_before =
                gone.binary_search(&station).err()? - gone.partition_point(|it| *it < network.first_station);
            Some(format!("{}.{}", network.name, station.0 - network.first_station.0 - gone_before as u32))
        };
        let keys = with_settings(&self.keys_renamed(&rename), &settings).ok()?;
        // A setting replaces an earlier one of its key, or of any key in a section that it removes.
        let key_of = |setting: &String| format!("{}.", setting.split('=').next().unwrap_or_default());
        let mut changed = self.stage.changed.clone();
        changed.retain(|earlier| !settings.iter().any(|later| key_of(earlier).starts_with(&key_of(later))));
        Self::read(keys, [changed, settings].concat()).ok()
    }
}
