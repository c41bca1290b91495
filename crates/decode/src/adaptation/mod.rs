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

/// A feature vector as it would have been in training.
#[derive(Clone)]
pub struct Corrected {
    pub for_head: Vec<f64>,
    /// This keeps what varies from one contraction to the next, lest the guard grow used to anything.
    pub for_guard: Vec<f64>,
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
    pub fn correct(&mut self, features: &[f64], confidences: Option<&[f64]>, out: &mut Corrected) {
        match &self.ring {
            Some(ring) => ring.turn(self.half_turns, features, &mut out.for_head),
            None => out.for_head.copy_from_slice(features),
        }
        out.for_guard.copy_from_slice(&out.for_head);
        self.drift.correct(out, confidences);
    }

    /// Learns from the window that was last corrected, if it surely was this class.
    pub fn learn(&mut self, class: Option<usize>) {
        match class {
            Some(class) if self.is_learning && !self.doubts_turn() => self.drift.learn(class),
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
