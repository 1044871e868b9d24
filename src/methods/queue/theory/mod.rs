//! Which formula describes a queue.

mod markov;
mod occupancy;
mod renewal;

use markov::Steady;

use super::keys::Parameters;
use crate::model::spec::{Discipline, Network, QueueLimit};
use crate::theory::law::{Holds, Law, square};
use crate::theory::offered::{self, Class, FULL_LOAD, Input, is_periodic, per_frame, total_load, total_rate};
use crate::theory::single_server::{Levels, effective, mean_wait, single_server_waits};
use crate::theory::solution::{Extra, Solution, Waits};

struct System<'a> {
    classes: &'a [Class<'a>],
    servers: u32,
    /// Waiting places.
    places: Option<u64>,
    discipline: Discipline,
}

pub fn solve(network: &Network, queue: &Parameters, classes: &[Class]) -> Solution {
    let places = match network.queue_limit {
        QueueLimit::Unlimited => None,
        QueueLimit::Buffer(places) => Some(places),
        QueueLimit::Capacity(places) => Some(places - u64::from(queue.servers)),
    };
    let system = System { classes, servers: queue.servers, places, discipline: effective(network.discipline, classes) };
    if let Err(reason) = offered::forbid(classes, |class| matches!(class.input, Input::Saturated), "is saturated") {
        return Solution::none(reason);
    }
    if let (None, Err(reason)) = (places, system.require_stable()) {
        return Solution::none(reason);
    }
    let waits = system.waits().map(|waits| Waits { stations: vec![(network.first_station, waits.mean)], ..waits });
    let extras = if waits.is_err() && offered::require_stable(system.load()).is_ok() {
        system.approximate().into_iter().collect()
    } else {
        Vec::new()
    };
    Solution { waits, carries_all: places.is_none(), extras }
}

impl System<'_> {
    fn load(&self) -> f64 {
        total_load(self.classes) / f64::from(self.servers)
    }

    /// With nothing left to chance, a queue repeats itself even at full load.
    fn require_stable(&self) -> Holds<()> {
        let is_periodic =
            self.classes.iter().all(|class| is_periodic(class.traffic) && class.service.variance() == 0.0);
        if is_periodic && self.load() <= FULL_LOAD { Ok(()) } else { offered::require_stable(self.load()) }
    }

    /// The service time, if every class has the same.
    fn shared_service(&self) -> Option<&Law> {
        let first = &self.classes[0].service;
        self.classes.iter().all(|class| class.service == *first).then_some(first)
    }

    /// Kendall's notation.
    fn notation(&self, arrivals: &str) -> String {
        let service = self.shared_service().map_or("G", Law::letter);
        let room =
            self.places.map_or(String::new(), |places| format!("/{}", places.saturating_add(self.servers.into())));
        format!("{arrivals}/{service}/{}{room}", self.servers)
    }

    fn waits(&self) -> Holds<Waits> {
        if let [class @ Class { input: Input::Renewal(gap), .. }] = self.classes {
            return self.renewal(class, gap);
        }
        offered::require_poisson(self.classes).map_err(|reason| reason + ", beside other traffic")?;
        let single_frames = offered::require_single_frames(self.classes);
        let exponential = self.shared_service().and_then(Law::exponential_mean).filter(|_| single_frames.is_ok());
        match (exponential, self.servers, self.places) {
            (Some(service), ..) => Ok(self.markov(service)),
            (None, 1, None) => self.general_service(single_frames.is_ok()),
            _ => {
                single_frames
                    .map_err(|reason| reason + ", and there is more than one server or a limit on the room")?;
                self.finite_general_service()
            }
        }
    }

    fn waits_of(&self, formula: String, steady: &Steady) -> Waits {
        let alike = self.discipline != Discipline::Priority || self.places == Some(0);
        Waits {
            formula,
            mean: steady.wait,
            loss: steady.loss,
            classes: if alike { vec![steady.wait; self.classes.len()] } else { Vec::new() },
            transit: Some(0.0),
            idle: Some(steady.idle),
            in_system_pmf: steady.in_system.clone(),
            figures: steady.waited.map(|share| ("waited".to_owned(), share)).into_iter().collect(),
            ..Waits::default()
        }
    }

    fn markov(&self, service: f64) -> Waits {
        let steady = markov::birth_death(total_rate(self.classes), service, self.servers, self.places);
        let mut waits = self.waits_of(self.notation("M"), &steady);
        let (servers, load) = (f64::from(self.servers), self.load());
        match (self.places, self.discipline) {
            (None, Discipline::Priority) => {
                let loads =
                    Levels::new(self.discipline, self.classes.iter().map(|class| (class, class.load() / servers)));
                let wait = |(above, reached)| steady.wait * (1.0 - load) / ((1.0 - above) * (1.0 - reached));
                waits.classes = self.classes.iter().map(|class| wait(loads.around(class))).collect();
                waits.formula += " with priorities, Cobham";
            }
            (None, Discipline::Fifo) => {
                let chance = markov::erlang_c(load * servers, self.servers);
                self.add_percentiles(&mut waits, chance, service / servers / (1.0 - load));
            }
            _ => {}
        }
        waits
    }

    /// For a wait that is zero, or with this chance exponential of this mean.
    fn add_percentiles(&self, waits: &mut Waits, chance: f64, mean: f64) {
        waits.figures.extend(markov::percentiles("wait_s", chance, mean));
        if self.servers == 1 {
            waits.figures.extend(markov::percentiles("latency_s", 1.0, mean));
        }
    }

    fn general_service(&self, single_frames: bool) -> Holds<Waits> {
        let times: Vec<_> = self.classes.iter().map(|class| class.service.clone()).collect();
        let classes = single_server_waits(self.classes, &times, self.discipline)?;
        let batches = if single_frames { "" } else { " with batches" };
        let name = if self.discipline == Discipline::Priority { "priorities, Cobham" } else { "Pollaczek-Khinchine" };
        let is_blind = self.discipline != Discipline::Priority || self.shared_service().is_some();
        let steady = Steady {
            wait: mean_wait(self.classes, &classes),
            loss: 0.0,
            idle: 1.0 - self.load(),
            waited: single_frames.then(|| self.load()),
            in_system: if single_frames && is_blind { occupancy::general_service(self.classes) } else { Vec::new() },
        };
        Ok(Waits { classes, ..self.waits_of(format!("{}{batches}, {name}", self.notation("M")), &steady) })
    }

    fn finite_general_service(&self) -> Holds<Waits> {
        let rate = total_rate(self.classes);
        let steady = match (self.servers, self.places, self.shared_service()) {
            // Erlang's loss formula holds for any service.
            (servers, Some(0), _) => markov::birth_death(rate, total_load(self.classes) / rate, servers, Some(0)),
            (1, Some(_), Some(Law::Pareto { .. })) => {
                return Err("its room is limited and its service is Pareto".into());
            }
            (1, Some(places), Some(service)) => renewal::finite_mg1(rate, service, chain_capacity(places, service)?),
            (1, ..) => return Err("its room is limited and its traffics differ in their service times".into()),
            _ => return Err("it has several servers, and service is not one exponential distribution".into()),
        };
        Ok(self.waits_of(self.notation("M"), &steady))
    }

    fn renewal(&self, class: &Class, gap: &Law) -> Holds<Waits> {
        offered::require_single_frames(self.classes).map_err(|reason| reason + " that are not Poisson")?;
        // With no waiting place, at full load, a picosecond's rounding could lose every other frame.
        let most = if self.places == Some(0) { 2.0 - FULL_LOAD } else { FULL_LOAD };
        if gap.only_value().is_some() && class.service.only_value().is_some() && self.load() <= most {
            // The number in system keeps to the two whole numbers about its mean.
            let near = |frames: u32| (1.0 - (class.load() - f64::from(frames)).abs()).max(0.0);
            let in_system = occupancy::listed((0..=self.servers).map(near), false);
            let steady = Steady { wait: 0.0, loss: 0.0, idle: near(0), waited: Some(0.0), in_system };
            return Ok(self.waits_of(self.notation("D"), &steady));
        }
        let not_markov = || class.fails("has neither Poisson arrivals nor exponential service");
        let service = class.service.exponential_mean().ok_or_else(not_markov)?;
        if self.servers > 1 {
            return Err(class.fails("has arrivals that are not Poisson, at several servers"));
        }
        let formula = self.notation(gap.letter());
        if let Some(places) = self.places {
            return Ok(self.waits_of(formula, &renewal::finite_gm1(gap, service, chain_capacity(places, gap)?)));
        }
        let chance = renewal::chance_of_waiting(gap, service);
        let latency = service / (1.0 - chance);
        let (idle, busy) = (1.0 - self.load(), self.load() * (1.0 - chance));
        let busy = std::iter::successors(Some(busy), |share| Some(share * chance));
        let in_system = occupancy::listed([idle].into_iter().chain(busy), false);
        let steady = Steady { wait: chance * latency, loss: 0.0, idle, waited: Some(chance), in_system };
        let mut waits = self.waits_of(formula, &steady);
        if self.discipline == Discipline::Fifo {
            self.add_percentiles(&mut waits, chance, latency);
        }
        Ok(waits)
    }

    /// The wait of M/M/c, scaled by the variability of the gaps and the service.
    fn approximate(&self) -> Option<Extra> {
        offered::require_single_frames(self.classes).ok()?;
        let gaps = match self.classes {
            _ if self.places.is_some() || self.discipline == Discipline::Priority => return None,
            [Class { input: Input::Renewal(gap), .. }] => gap.variance() / square(gap.mean()),
            classes => offered::require_poisson(classes).map(|()| 1.0).ok()?,
        };
        let service = per_frame(self.classes, |class| class.service.mean());
        let services = per_frame(self.classes, |class| class.service.second_moment()) / square(service) - 1.0;
        let markov = markov::birth_death(total_rate(self.classes), service, self.servers, None).wait;
        let value = markov * (gaps + services).max(0.0) / 2.0;
        Some(Extra { metric: "wait_s", value, exact: false, formula: "Allen-Cunneen" })
    }
}

/// The capacity, if a Markov chain over it and this law is quick to solve.
fn chain_capacity(places: u64, law: &Law) -> Holds<usize> {
    if places > renewal::MOST_PLACES || places as usize * law.nodes().len() > renewal::MOST_TERMS {
        return Err(format!("its room of {places} places is too large for the formula"));
    }
    Ok(places as usize + 1)
}
