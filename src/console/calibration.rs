//! The timed cues of a session. Times are in seconds.

use semg_base::error::{Result, ensure, within};
use semg_base::limits::MAX_MOVEMENTS;
use semg_base::names::{self, REST};
use semg_recordings::REDO;
use serde_json::{Value, json};

use super::orders::Plan;

/// Time to get ready, at the start and after a pause.
const LEAD_IN_S: f64 = 2.0;
/// The signal is recorded during a pause too, and must not fill the disk.
const LONGEST_PAUSE_S: f64 = 900.0;

impl Plan {
    /// With `rest` first, and each movement once.
    pub fn checked(self) -> Result<Self> {
        let named = self.movements.iter().map(|name| name.trim().to_owned());
        let movements = names::distinct([REST.to_owned()].into_iter().chain(named));
        movements
            .iter()
            .try_for_each(|name| names::check_movement(name))?;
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
        within("repetitions", self.repetitions, 1, 50)?;
        within("hold_s", self.hold_s, 1.0, 60.0)?;
        within("relax_s", self.relax_s, 0.5, 60.0)?;
        within("mains_hz", self.mains_hz.unwrap_or(50.0), 10.0, 1000.0)?;
        Ok(Self { movements, ..self })
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Phase {
    Relax,
    Hold,
    /// With the reason.
    Paused(&'static str),
}

#[derive(Debug, Clone)]
pub struct Calibration {
    pub plan: Plan,
    /// When each finished hold began.
    held: Vec<f64>,
    phase: Phase,
    from: f64,
    until: f64,
    /// To publish and record: a movement, nothing for "relax", or [`REDO`], which withdraws the
    /// last movement.
    pub cues: Vec<String>,
}

impl Calibration {
    /// `plan` has been checked.
    pub fn new(plan: Plan, now: f64) -> Self {
        Self {
            plan,
            held: Vec::new(),
            phase: Phase::Relax,
            from: now,
            until: now + LEAD_IN_S,
            cues: vec![String::new()],
        }
    }

    fn steps(&self) -> usize {
        self.plan.movements.len() * self.plan.repetitions
    }

    pub fn finished_steps(&self) -> usize {
        self.held.len()
    }

    /// The one that is held or comes next.
    pub fn movement(&self) -> Option<&str> {
        let movements = &self.plan.movements;
        (self.held.len() < self.steps())
            .then(|| movements[self.held.len() % movements.len()].as_str())
    }

    fn enter(&mut self, phase: Phase, now: f64, seconds: f64) {
        (self.phase, self.from, self.until) = (phase, now, now + seconds);
    }

    /// Whether it has ended. The cues were last seen at `seen`, and it does not end on one that
    /// nobody saw.
    pub fn advance(&mut self, now: f64, seen: f64) -> bool {
        match (&self.phase, self.movement().map(String::from)) {
            _ if now < self.until => {}
            (Phase::Relax, None) => return self.held.last().is_some_and(|began| *began <= seen),
            (Phase::Relax, Some(movement)) => {
                self.cues.push(movement);
                self.enter(Phase::Hold, now, self.plan.hold_s);
            }
            (Phase::Hold, _) => {
                self.held.push(self.from);
                self.cues.push(String::new());
                self.enter(Phase::Relax, now, self.plan.relax_s);
            }
            (Phase::Paused(_), _) => {}
        }
        false
    }

    /// Withdraws a hold that is under way, and those that ended after `trusted_until`.
    pub fn pause(&mut self, reason: &'static str, trusted_until: f64) {
        let was = std::mem::replace(&mut self.phase, Phase::Paused(reason));
        self.cues.extend((was == Phase::Hold).then(|| REDO.into()));
        while self
            .held
            .pop_if(|began| *began + self.plan.hold_s > trusted_until)
            .is_some()
        {
            self.cues.push(REDO.into());
        }
    }

    pub fn is_paused(&self) -> bool {
        matches!(self.phase, Phase::Paused(_))
    }

    pub fn is_abandoned(&self, now: f64) -> bool {
        self.is_paused() && now > self.from + LONGEST_PAUSE_S
    }

    pub fn resume(&mut self, now: f64) {
        if self.is_paused() {
            self.enter(Phase::Relax, now, LEAD_IN_S);
        }
    }

    /// Withdraws the hold that is under way, or else the last one, and asks for it again.
    pub fn redo(&mut self, now: f64) -> Result<()> {
        ensure!(
            self.phase == Phase::Hold || self.held.pop().is_some(),
            "nothing has been recorded yet"
        );
        self.cues.push(REDO.into());
        if !self.is_paused() {
            self.enter(Phase::Relax, now, LEAD_IN_S);
        }
        Ok(())
    }

    /// One of [`Self::cues`], for a terminal.
    pub fn in_words(&self, cue: &str) -> String {
        match (cue, self.movement()) {
            ("" | REDO, Some(next)) => format!("relax; next is {next}"),
            ("" | REDO, None) => "relax".into(),
            _ => format!("hold {cue} ({} of {})", self.held.len() + 1, self.steps()),
        }
    }

    pub fn view(&self, now: f64) -> Value {
        let (phase, reason) = match self.phase {
            Phase::Relax => ("relax", ""),
            Phase::Hold => ("hold", ""),
            Phase::Paused(reason) => ("paused", reason),
        };
        json!({
            "phase": phase, "reason": reason, "movement": self.movement(), "step": self.held.len(), "steps": self.steps(),
            "left_s": (self.until - now).max(0.0), "length_s": self.until - self.from,
        })
    }
}
