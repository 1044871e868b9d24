//! Carrying out the debugger's commands.

use super::breakpoints::Breakpoints;
use super::command::{self, Command, Place};
use super::views;
use crate::cli::console;
use crate::model::Draft;
use crate::run::debugger::{Halt, Moment, Moved, Timeline};
use crate::run::injection::Amendment;
use crate::trace::text::counted;
use crate::{Model, Result, Time};

/// A longer `step` shows only where it ends.
const MOST_STEPS_SHOWN: u64 = 100;

pub struct Session<'a> {
    timeline: Timeline<'a>,
    breakpoints: Breakpoints,
    /// Makes the run afresh, of its model with other faults.
    restart: &'a dyn Fn(Model) -> Result<Moment>,
    /// The time that the last `goto` named, and the position that it led to.
    reached: (Time, u64),
    /// Whether the run was found to differ from its log.
    pub has_differed: bool,
}

impl<'a> Session<'a> {
    pub fn new(timeline: Timeline<'a>, restart: &'a dyn Fn(Model) -> Result<Moment>) -> Self {
        Self {
            timeline,
            breakpoints: Breakpoints::default(),
            restart,
            reached: Default::default(),
            has_differed: false,
        }
    }

    /// Returns the text to show.
    pub fn execute(&mut self, command: &Command) -> Result<String> {
        let (timeline, present) = (&self.timeline, self.timeline.present());
        let viewed = match *command {
            Command::Step(steps) => return self.step(steps),
            Command::Back(steps) => return self.back(steps),
            Command::Continue => return self.run_to_breakpoint(true),
            Command::Reverse => return self.run_to_breakpoint(false),
            Command::Goto(place) => return self.go_to(place),
            Command::Break(ref conditions) => return self.breakpoints.add(conditions, present.simulation().topology()),
            Command::Delete(number) => return self.breakpoints.delete(number).map(|()| self.breakpoints.list()),
            Command::Print(ref name) => return views::state(present, name),
            Command::Inject(ref keys) => {
                let keys = keys.iter().map(|(key, value)| (key.clone(), Draft::value_of(value))).collect();
                return self.amend(|model, from| Amendment::inject(model, keys, from));
            }
            Command::Mend(ref name) => return self.amend(|model, from| Amendment::mend(model, name, from)),
            Command::Breaks => Ok(self.breakpoints.list()),
            Command::Where => Ok(views::line(present)),
            Command::List(count) => views::list(timeline, count),
            Command::Record(seq) => views::fields(timeline, seq),
            Command::Causes(seq) => views::causes(timeline, seq),
            Command::Frame(frame) => views::frame(timeline, frame),
            Command::Why(frame) => views::why(timeline, frame),
            Command::Processes => Ok(views::processes(present.simulation())),
            Command::Pending(most) => Ok(views::pending(present.simulation(), most)),
            Command::Help => Ok(command::help()),
            Command::Quit => Ok(String::new()),
        };
        viewed.or_else(|halt| self.explain(halt))
    }

    fn step(&mut self, steps: u64) -> Result<String> {
        let start = self.timeline.present().position();
        let moved = self.timeline.go_to(start.saturating_add(steps));
        let taken = self.timeline.present().position().saturating_sub(start);
        let passed = match taken {
            0 if moved.is_err() => String::new(),
            2..=MOST_STEPS_SHOWN => views::list(&self.timeline, taken).or_else(|halt| self.explain(halt))?,
            _ => views::line(self.timeline.present()),
        };
        Ok(passed + &moved.map_or_else(|halt| self.explain(halt), |()| Ok(String::new()))?)
    }

    fn amend(&mut self, change: impl FnOnce(&Model, Time) -> Result<Amendment>) -> Result<String> {
        let present = self.timeline.present();
        let reached = if self.reached.1 == present.position() { self.reached.0 } else { Time::ZERO };
        let from = Amendment::earliest(present.record().map(|record| record.time())).max(reached);
        let Amendment { model, fault, .. } = change(present.simulation().topology().model(), from)?;
        let until = fault.until.map_or(String::new(), |until| format!(" until {until}"));
        let leaves_log =
            if self.timeline.follows_log() { "From here on, you see another run than the log's.\n" } else { "" };
        let moved = self.timeline.start_afresh((self.restart)(model)?);
        let said = format!("fault {}: {}, from {}{until}\n{leaves_log}", fault.name, fault.effect(), fault.at);
        Ok(said + &moved.map_or_else(|halt| self.explain(halt), |()| Ok(String::new()))?)
    }

    fn back(&mut self, steps: u64) -> Result<String> {
        let moved = self.timeline.go_to(self.timeline.present().position().saturating_sub(steps));
        self.arrive(moved)
    }

    fn go_to(&mut self, place: Place) -> Result<String> {
        let moved = match place {
            Place::Start => self.timeline.go_to(0),
            Place::End => self.timeline.go_to(u64::MAX),
            Place::Record(seq) => self.timeline.go_to(seq.saturating_add(1)),
            Place::Time(time) => self.timeline.go_to_time(time),
        };
        let time = if let Place::Time(time) = place { time } else { Time::ZERO };
        self.reached = (time, self.timeline.present().position());
        self.arrive(moved)
    }

    fn run_to_breakpoint(&mut self, forwards: bool) -> Result<String> {
        let topology = self.timeline.present().simulation().topology().clone();
        let stops = |record: &_| self.breakpoints.stop_at(record, &topology);
        let moved = if forwards { self.timeline.forward_to(stops) } else { self.timeline.back_to(stops) };
        let hit =
            self.timeline.present().record().filter(|_| moved.is_ok()).map(|it| self.breakpoints.hit_by(it, &topology));
        Ok(hit.unwrap_or_default() + &self.arrive(moved)?)
    }

    /// Says where a move ended, and why if that was short of its aim.
    fn arrive(&mut self, moved: Moved) -> Result<String> {
        let line = views::line(self.timeline.present());
        match moved {
            Ok(()) => Ok(line),
            Err(halt @ Halt::Differs(_)) => self.explain(halt),
            Err(halt) => Ok(line + &self.explain(halt)?),
        }
    }

    fn explain(&mut self, halt: Halt) -> Result<String> {
        let simulation = self.timeline.present().simulation();
        let records = counted(simulation.records(), "record");
        Ok(match halt {
            Halt::Start => String::new(),
            Halt::End => format!("the run ends at {}, after {records}\n", simulation.now()),
            Halt::Interrupted => "interrupted\n".to_owned(),
            Halt::LogEnded(warnings) => {
                warnings.into_iter().for_each(console::warn);
                format!("the log ends here, after {records}; anything later comes from the model alone\n")
            }
            Halt::Differs(report) => {
                self.has_differed = true;
                report + "From here on, you see the replay and not the log.\n"
            }
            Halt::Failed(error) => return Err(error),
        })
    }
}
