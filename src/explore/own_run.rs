//! The model's own run, as the first case. What `lansim run` would find must not escape a search of shorter cases.

use std::sync::Arc;

use super::case::{Case, is_listed, listed_frame};
use super::subject::Subject;
use super::variant::{Variant, Variants};
use crate::model::keys::STOPS;
use crate::model::spec::Traffic;
use crate::{Duration, Result, Time};

/// It takes at most one in so many of the steps that a case may, since it must not pass for a flood.
const SHARE: u64 = 4;
const RECORDS_PER_LOOK: u64 = 1024;

pub struct OwnRun {
    pub variant: Arc<Variant>,
    pub case: Case,
    /// Where it was cut short, if it is too long for a case.
    pub cut_at: Option<Time>,
}

/// `None` if the model does not say how long its run is.
pub fn of(subject: &Subject, variants: &Variants) -> Result<Option<OwnRun>> {
    let (model, keys) = (&subject.model, subject.draft.to_json());
    if STOPS.iter().all(|stop| keys["run"][stop].is_null()) && !model.traffic.iter().all(Traffic::is_finite) {
        return Ok(None);
    }
    let variant = variants.get(subject, &[])?;
    let mut case = variant.bare_case(model.run.seed);
    let (mut simulation, mut frames) = (subject.simulation(model, model.search.most_steps)?, Vec::new());
    // If it fails, so will the case.
    let (is_too_long, _) = subject.within(&case, || {
        while !simulation.is_finished() {
            let gathered = simulation.run_until_record(|record| {
                frames.extend(listed_frame(record, model).filter(|(traffic, _)| is_listed(&model.traffic[*traffic])));
                record.seq().is_multiple_of(RECORDS_PER_LOOK)
            });
            if gathered.is_err() || simulation.messages() > model.search.most_steps / SHARE {
                return gathered.is_ok() && !simulation.is_finished();
            }
        }
        false
    });
    let reached = simulation.now().max(simulation.last_message().unwrap_or_default());
    let cut_at = (is_too_long == Ok(true)).then_some(reached);
    case.faults.retain(|fault| cut_at.is_none_or(|cut| fault.at <= cut));
    (case.frames, case.stage) = (frames, variant.stage_until(reached + Duration::from_ps(1))?);
    case.end = if cut_at.is_some() { reached } else { (reached + variant.tail).min(Time::MAX) };
    Ok(Some(OwnRun { variant, case, cut_at }))
}
