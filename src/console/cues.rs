//! The timed cues of a session. Times are in seconds.

use semg_base::axes;
use semg_base::error::{Result, ensure, within};
use semg_base::limits::MAX_MOVEMENTS;
use semg_base::names::{self, REST};
use semg_control::check_combinations;
use semg_recordings::REDO;
use serde::Deserialize;
use serde_json::{Value, json};

pub const MAX_REPETITIONS: usize = 50;
/// This is the time to get ready, at the start and after a pause.
const LEAD_IN_S: f64 = 2.0;
/// The signal is recorded during a pause too, and must not fill the disk.
const LONGEST_PAUSE_S: f64 = 900.0;

/// What a session records.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub name: String,
    pub movements: Vec<String>,
    pub repetitions: usize,
    pub hold_s: f64,
    pub relax_s: f64,
    pub is_ring: bool,
    pub mains_hz: Option<f64>,
    /// Whether the effort follows a moving target through each hold, to train a regressor.
    #[serde(default)]
    pub is_following: bool,
}

impl Plan {
    /// Gives the plan with `rest` first, and each movement once.
    pub fn checked(self) -> Result<Self> {
        let mut named = vec![REST.to_owned()];
        for name in &self.movements {
            named.push(name.trim().to_owned());
        }
        let movements = names::distinct(named);
        check_movements(&movements)?;
        check_combinations(&movements)?;
        within("repetitions", self.repetitions, 1, MAX_REPETITIONS)?;
        within("hold_s", self.hold_s, 1.0, 60.0)?;
        within("relax_s", self.relax_s, 0.5, 60.0)?;
        if let Some(mains_hz) = self.mains_hz {
            within("mains_hz", mains_hz, 10.0, 1000.0)?;
        }
        Ok(Self { movements, ..self })
    }
}

fn check_movements(movements: &[String]) -> Result<()> {
    for name in movements {
        names::check_movement(name)?;
    }
    ensure!(
        movements.iter().all(|name| name != REDO),
        "`{REDO}` is a cue, so no movement can have that name"
    );
    ensure!(
        movements.len() > 1,
        "pick at least one movement besides `{REST}`"
    );
    ensure!(
        movements.len() <= MAX_MOVEMENTS,
        "{} movements; the limit is {MAX_MOVEMENTS}",
        movements.len()
    );
    Ok(())
}

/// What the wearer is told to do.
#[derive(Debug, Clone, PartialEq)]
pub enum Cue {
    Relax,
    Hold(String),
    /// This withdraws the last hold.
    Redo,
}

impl Cue {
    /// The cue as it is published and recorded.
    pub fn text(&self) -> &str {
        match self {
            Self::Relax => "",
            Self::Hold(movement) => movement,
            Self::Redo => REDO,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PauseReason {
    Requested,
    NoSignal,
    NoPage,
}

impl PauseReason {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Requested => "Paused",
            Self::NoSignal => "Paused, because the signal stopped",
            Self::NoPage => "Paused, because no page showed the cues",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    Relax,
    Hold,
    Paused(PauseReason),
}

/// Goes round a plan's movements, with a time to relax after each hold.
#[derive(Debug, Clone)]
pub struct CueSchedule {
    plan: Plan,
    /// This is when each finished hold began.
    hold_starts: Vec<f64>,
    phase: Phase,
    phase_start: f64,
    phase_end: f64,
    due: Vec<Cue>,
}

impl CueSchedule {
    /// `plan` has been checked.
    pub fn new(plan: Plan, now: f64) -> Self {
        Self {
            plan,
            hold_starts: Vec::new(),
            phase: Phase::Relax,
            phase_start: now,
            phase_end: now + LEAD_IN_S,
            due: vec![Cue::Relax],
        }
    }

    /// The cues that have yet to be published and recorded.
    pub fn take_due(&mut self) -> Vec<Cue> {
        std::mem::take(&mut self.due)
    }

    fn planned_holds(&self) -> usize {
        self.plan.movements.len() * self.plan.repetitions
    }

    pub fn finished_holds(&self) -> usize {
        self.hold_starts.len()
    }

    /// The one that is held or comes next.
    fn movement(&self) -> Option<&str> {
        if self.finished_holds() >= self.planned_holds() {
            return None;
        }
        let movements = &self.plan.movements;
        Some(&movements[self.finished_holds() % movements.len()])
    }

    fn enter(&mut self, phase: Phase, now: f64, length_s: f64) {
        self.phase = phase;
        self.phase_start = now;
        self.phase_end = now + length_s;
    }

    /// Says whether it has ended. It does not end on a cue that came after `seen_at`, since nobody
    /// saw that.
    pub fn advance(&mut self, now: f64, seen_at: f64) -> bool {
        if now < self.phase_end {
            return false;
        }
        match self.phase {
            Phase::Relax => {
                let Some(movement) = self.movement() else {
                    return self
                        .hold_starts
                        .last()
                        .is_some_and(|start| *start <= seen_at);
                };
                self.due.push(Cue::Hold(movement.into()));
                self.enter(Phase::Hold, now, self.plan.hold_s);
            }
            Phase::Hold => {
                self.hold_starts.push(self.phase_start);
                self.due.push(Cue::Relax);
                self.enter(Phase::Relax, now, self.plan.relax_s);
            }
            Phase::Paused(_) => {}
        }
        false
    }

    /// Pauses, and withdraws a hold that is under way.
    pub fn pause(&mut self, reason: PauseReason) {
        if self.phase == Phase::Hold {
            self.due.push(Cue::Redo);
        }
        self.phase = Phase::Paused(reason);
    }

    /// Withdraws the finished holds that ended after `time`.
    pub fn withdraw_holds_after(&mut self, time: f64) {
        while let Some(start) = self.hold_starts.last()
            && start + self.plan.hold_s > time
        {
            self.hold_starts.pop();
            self.due.push(Cue::Redo);
        }
    }

    pub fn is_paused(&self) -> bool {
        matches!(self.phase, Phase::Paused(_))
    }

    pub fn is_abandoned(&self, now: f64) -> bool {
        self.is_paused() && now > self.phase_start + LONGEST_PAUSE_S
    }

    pub fn resume(&mut self, now: f64) {
        if self.is_paused() {
            self.enter(Phase::Relax, now, LEAD_IN_S);
        }
    }

    /// Withdraws the hold that is under way, or else the last one, and asks for it again.
    pub fn redo(&mut self, now: f64) -> Result<()> {
        if self.phase != Phase::Hold {
            let withdrawn = self.hold_starts.pop();
            ensure!(withdrawn.is_some(), "nothing has been recorded yet");
        }
        self.due.push(Cue::Redo);
        if !self.is_paused() {
            self.enter(Phase::Relax, now, LEAD_IN_S);
        }
        Ok(())
    }

    /// Puts a cue that is due into words, for a terminal.
    pub fn describe(&self, cue: &Cue) -> String {
        if let Cue::Hold(movement) = cue {
            let number = self.finished_holds() + 1;
            return format!("hold {movement} ({number} of {})", self.planned_holds());
        }
        match self.movement() {
            Some(next) => format!("relax; next is {next}"),
            None => "relax".into(),
        }
    }

    /// The effort that the moving target asks for, if there is one.
    pub fn effort(&self, now: f64) -> Option<f64> {
        let share = (now - self.phase_start) / self.plan.hold_s;
        let is_moving = self.phase == Phase::Hold && self.movement() != Some(REST);
        let effort = if is_moving { axes::wave(share) } else { 0.0 };
        self.plan.is_following.then_some(effort)
    }

    pub fn to_json(&self, now: f64) -> Value {
        let phase = match self.phase {
            Phase::Relax => "relax",
            Phase::Hold => "hold",
            Phase::Paused(_) => "paused",
        };
        let reason = match self.phase {
            Phase::Paused(reason) => reason.describe(),
            _ => "",
        };
        json!({
            "phase": phase,
            "reason": reason,
            "effort": self.effort(now),
            "movement": self.movement(),
            "step": self.finished_holds(),
            "steps": self.planned_holds(),
            "left_s": (self.phase_end - now).max(0.0),
            "length_s": self.phase_end - self.phase_start,
        })
    }
}
