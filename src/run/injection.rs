//! Adding a fault to a run that has begun, or ending one.
//!
//! The fault joins the run's model, so the run is the one that this model gives from the start, and its log replays.

use std::sync::Arc;

use serde_json::{Map, Value as Json};

use super::assembly::plan_faults;
use crate::kernel::{Duration, ProcessId, Time};
use crate::model::fault::{Fault, FaultId};
use crate::model::suggest::{hint, quote};
use crate::net::entity::Entity;
use crate::net::role::Role;
use crate::{Error, Model, Result, Simulation};

/// A model that differs from a run's in one fault, and only from a time that the run has not reached.
pub(crate) struct Amendment {
    pub model: Model,
    pub fault: Arc<Fault>,
    pub from: Time,
}

impl Amendment {
    /// Adds a fault of these keys, which starts `from` then unless they say when. It is named after its kind.
    pub fn inject(model: &Model, mut keys: Map<String, Json>, from: Time) -> Result<Self> {
        let kind = keys.get("kind").and_then(Json::as_str).unwrap_or_default().trim().to_lowercase();
        let mut names = (1..).map(|nth| if nth == 1 { kind.clone() } else { format!("{kind}-{nth}") });
        let name = names.find(|name| model.faults.get(FaultId::of(name)).is_none()).expect("there is no last number");
        keys.entry("at").or_insert_with(|| from.to_string().into());
        let amendment = Self::of(model, &name, keys, from)?;
        if amendment.fault.at < from {
            let error =
                Error::new(format!("the fault would start at {}, which the run has passed", amendment.fault.at));
            return Err(error.with_help(format!("leave `at` out, and it starts at {from}")));
        }
        Ok(amendment)
    }

    /// Ends a fault that is in force.
    pub fn mend(model: &Model, name: &str, from: Time) -> Result<Self> {
        let Some((fault, Json::Object(keys))) = model.faults.get(FaultId::of(name)).zip(model.fault_keys(name)) else {
            let known = model.faults.iter().map(|fault| fault.name.as_str());
            return Err(Error::new(format!("the run has no fault {}", quote(name))).with_help(hint(name, known)));
        };
        if fault.at >= from || fault.until.is_some_and(|until| until < from) {
            let when = if fault.at >= from { "has not started" } else { "has ended already" };
            return Err(Error::new(format!("fault {} {when}", quote(name))));
        }
        let mut keys = keys.clone();
        keys.shift_remove("lasting");
        keys.insert("until".into(), from.to_string().into());
        Self::of(model, name, keys, from)
    }

    fn of(model: &Model, name: &str, keys: Map<String, Json>, from: Time) -> Result<Self> {
        let model = model.with_fault(name, &keys.into())?;
        let fault = Arc::clone(model.faults.get(FaultId::of(name)).expect("it has just been added"));
        Ok(Self { model, fault, from })
    }

    /// The first time at which a fault can start, in a run whose `last` record came then.
    pub fn earliest(last: Option<Time>) -> Time {
        last.map_or(Time::ZERO, |last| last + Duration::from_ps(1))
    }
}

impl Simulation {
    /// When its processes last did anything, which may have made no record.
    pub(crate) fn last_message(&self) -> Option<Time> {
        (self.messages > 0).then(|| self.kernel.now())
    }

    /// Goes on as the amended model would. Returns `false`, and changes nothing, if it has gone too far for
    /// that, or if the fault's network is on a medium that has no faults.
    pub(crate) fn amend(&mut self, Amendment { model, fault, from }: &Amendment) -> bool {
        let is_plain = |(id, process): (ProcessId, &Entity)| {
            let is_struck =
                |network| fault.stations.iter().any(|station| self.topology().network_of(*station) == network);
            let is_its_medium = matches!(self.setup.roles.get(id), Some(Role::Medium(network)) if is_struck(*network));
            is_its_medium && !matches!(process, Entity::GeneralBus(_) | Entity::GeneralRing(_))
        };
        if self.kernel.processes().any(is_plain) || self.is_finished() || self.last_message() >= Some(*from) {
            return false;
        }
        let setup = Arc::make_mut(&mut self.setup);
        setup.topology = Arc::new(setup.topology.with_model(model.clone()));
        let faults = std::slice::from_ref(fault);
        if let Some(own) = &mut self.own_code {
            own.change_start(|kernel| {
                plan_faults(kernel, &mut setup.roles.clone(), &setup.topology, faults, Time::ZERO)
            });
        }
        plan_faults(&mut self.kernel, &mut setup.roles, &setup.topology, faults, *from);
        self.kernel.recorder_mut().collector.iter_mut().for_each(|collector| collector.adopt(&setup.topology));
        true
    }
}
