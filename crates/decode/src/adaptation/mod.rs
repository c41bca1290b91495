//! Follows the arm with no labels: a ring that has turned, and slow drift.
//!
//! The calibrated model never changes. Adaptation is state beside it, which brings each feature
//! vector back to what it would have been in training. So it can be bounded, saved and undone.

mod drift;
mod precision;
mod ring_columns;
mod turn;

use semg_base::error::{Result, ensure};

use self::drift::{Drift, DriftState};
use self::ring_columns::RingColumns;
use self::turn::TurnSearch;
use crate::model::Model;
use crate::record::Record;

/// Drift is learned only while this share of recent movement has been accepted. Where less is, the
/// arm is busy with something else, and what passes does so by chance.
const LEAST_TRUST: f64 = 0.8;
const TRUST_MEMORY_MS: f64 = 10_000.0;
/// A band that was put on anew never sits quite as before.
const TURNED_LEEWAY: f64 = 1.25;
/// The mean of two electrodes is smoother than either, which makes anything look more familiar.
const BETWEEN_LEEWAY: f64 = 0.85;

/// What the decoder made of a window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Rest,
    Held,
    /// It became a command, but is no example to learn from.
    Accepted,
    /// It surely was this class.
    Clear(usize),
}

/// All that adapting has learned, as a model file keeps it.
#[derive(Debug, Clone)]
pub struct Adaptation {
    /// How far the ring has turned towards higher channel numbers, in half electrodes.
    half_turns: usize,
    drift: DriftState,
}

impl Adaptation {
    pub fn store(&self) -> Record {
        self.drift.store().with("half_turns", &self.half_turns)
    }

    /// The model has this many classes, and uses this many features.
    pub fn restore(stored: &Record, classes: usize, features: usize) -> Result<Self> {
        Ok(Self {
            half_turns: stored.get("half_turns")?,
            drift: DriftState::restore(stored, classes, features)?,
        })
    }

    pub fn check(&self, model: &Model) -> Result<()> {
        let turns = RingColumns::new(model).map_or(1, |ring| ring.half_turns());
        let found = self.half_turns;
        ensure!(
            found < turns,
            "`half_turns` is {found}; expected less than {turns}"
        );
        Ok(())
    }
}

/// How far adapting has gone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    /// How far the ring has turned towards higher channel numbers, from −180 to 180. There is none
    /// if the model cannot follow a turn.
    pub turn_deg: Option<f64>,
    /// While this is so, the hand is held.
    pub doubts_turn: bool,
    /// How far the movement that has drifted most has gone, from 0 to 1 at the bound.
    pub drift: f64,
    /// How much signal drift was learned from.
    pub learned_s: f64,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        if let Some(degrees) = self.turn_deg {
            let doubt = if self.doubts_turn { "may have" } else { "has" };
            write!(
                formatter,
                "the ring {doubt} turned by {degrees:.0} degrees; "
            )?;
        }
        write!(
            formatter,
            "drift is at {:.0}% of its bound, after learning from {:.0} s",
            100.0 * self.drift,
            self.learned_s
        )
    }
}

/// Corrects the feature vectors of a stream, and learns from them if it is asked to.
#[derive(Clone)]
pub struct Adapter {
    ring: Option<RingColumns>,
    half_turns: usize,
    /// This is there while it learns, if the model can follow a turn.
    search: Option<TurnSearch>,
    drift: Drift,
    is_learning: bool,
    /// The share of recent windows of movement that became commands.
    trust: f64,
    trust_weight: f64,
}

impl Adapter {
    /// It starts from what the model has saved, and does not learn.
    pub fn new(model: &Model, saved: Option<&Adaptation>) -> Self {
        Self {
            ring: RingColumns::new(model),
            half_turns: saved.map_or(0, |saved| saved.half_turns),
            search: None,
            drift: Drift::new(model, saved.map(|saved| saved.drift.clone())),
            is_learning: false,
            trust: LEAST_TRUST,
            trust_weight: (model.step_ms() / TRUST_MEMORY_MS).min(1.0),
        }
    }

    pub fn is_learning(&self) -> bool {
        self.is_learning
    }

    pub fn set_learning(&mut self, model: &Model, is_learning: bool) {
        if is_learning != self.is_learning {
            self.is_learning = is_learning;
            let ring = self.ring.as_ref().filter(|_| is_learning);
            self.search = ring.and_then(|ring| TurnSearch::new(model, ring, self.half_turns));
            self.drift.interrupt();
        }
    }

    /// How many whole electrodes further round each channel of the model now stands.
    pub fn shift(&self) -> usize {
        self.half_turns / 2
    }

    /// What the guard's limit is multiplied by.
    pub fn leeway(&self) -> f64 {
        let Some(ring) = &self.ring else {
            return 1.0;
        };
        let has_turned = ring.apart(self.half_turns, 0) > 1;
        let is_between = self.half_turns % 2 == 1;
        let mut leeway = if has_turned { TURNED_LEEWAY } else { 1.0 };
        if is_between {
            leeway *= BETWEEN_LEEWAY;
        }
        leeway
    }

    pub fn doubts_turn(&self) -> bool {
        self.search.as_ref().is_some_and(TurnSearch::is_in_doubt)
    }

    /// Notes a gap in the stream.
    pub fn interrupt(&mut self) {
        self.drift.interrupt();
        if let Some(search) = &mut self.search {
            search.interrupt();
        }
    }

    /// Notes that the band may have been taken off, and so may come back turned.
    pub fn lose_contact(&mut self) {
        self.interrupt();
        if let Some(search) = &mut self.search {
            search.start_afresh(self.half_turns);
        }
    }

    /// Looks for the turn in a window's features, less the `spoiled` ones, and says whether it has
    /// changed.
    pub fn follow_turn(&mut self, features: &[f64], spoiled: &[bool]) -> bool {
        let (Some(search), Some(ring)) = (&mut self.search, &self.ring) else {
            return false;
        };
        let found = search.observe(ring, features, spoiled);
        if found == self.half_turns {
            return false;
        }
        // Drift that was learned at another placement would only mislead.
        if ring.apart(found, self.half_turns) > 1 {
            self.drift.forget();
        }
        self.drift.interrupt();
        self.half_turns = found;
        true
    }

    /// Writes which of the model's features are spoiled, given which of the signal's are.
    pub fn turn_spoiled(&self, spoiled: &[bool], turned: &mut [bool]) {
        match &self.ring {
            Some(ring) => ring.turn_spoiled(self.half_turns, spoiled, turned),
            None => turned.copy_from_slice(spoiled),
        }
    }

    /// Writes what `features` would have been in training.
    ///
    /// Where some are spoiled, the classes cannot be told from them, and the `confidences` of the
    /// window before must serve.
    pub fn correct(&mut self, features: &[f64], confidences: Option<&[f64]>, out: &mut [f64]) {
        match &self.ring {
            Some(ring) => ring.turn(self.half_turns, features, out),
            None => out.copy_from_slice(features),
        }
        self.drift.correct(out, confidences);
    }

    /// Takes what became of the window that was last corrected, and learns from it if it may.
    pub fn learn(&mut self, outcome: Outcome) {
        if outcome != Outcome::Rest {
            let is_accepted = outcome != Outcome::Held;
            self.trust += self.trust_weight * (f64::from(is_accepted) - self.trust);
        }
        let may_learn = self.is_learning && self.trust >= LEAST_TRUST && !self.doubts_turn();
        match outcome {
            Outcome::Clear(class) if may_learn => self.drift.learn(class),
            _ => self.drift.interrupt(),
        }
    }

    pub fn state(&self) -> Adaptation {
        Adaptation {
            half_turns: self.half_turns,
            drift: self.drift.state().clone(),
        }
    }

    pub fn progress(&self) -> Progress {
        Progress {
            turn_deg: self.ring.as_ref().map(|ring| ring.degrees(self.half_turns)),
            doubts_turn: self.doubts_turn(),
            drift: self.drift.share_of_bound(),
            learned_s: self.drift.state().learned_s(),
        }
    }
}
