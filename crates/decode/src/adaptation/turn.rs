//! Finds how far a ring has turned, from movements that nobody has named.
//!
//! Under the right turn, whatever the wearer does lies near one of the taught movements. So each
//! turn collects the evidence −ln d, where d is its distance from the nearest class.

use super::ring_columns::RingColumns;
use crate::guard::GuardWatch;
use crate::math::{Matrix, Metric, largest_at};
use crate::model::{Model, Roles};
use crate::signal::lanes::dot;

/// Evidence is taken this often, from the mean of the windows in between.
const PERIOD_MS: f64 = 100.0;
/// At the start, the turn that is known leads the others by this much evidence.
const HEAD_START: f64 = 0.75;
/// The turn is in doubt until it leads all but its two neighbours by this much.
const SURE_LEAD: f64 = 1.0;
/// Another turn takes over once it leads by this much.
const TAKEOVER_LEAD: f64 = 0.25;
/// A class looks flatter between two electrodes, and so a little nearer to anything.
const BETWEEN_HANDICAP: f64 = 0.1;
/// No turn falls further behind, so that the band can still be turned after hours.
const MOST_LAG: f64 = 12.0;
/// A signal that is stranger than this under every turn is no evidence. The guard's usual limit
/// is 1, but a band that was put on anew never sits quite as before.
const MOST_STRANGENESS: f64 = 1.5;

/// A class as it looks at a whole turn, or half an electrode further on.
#[derive(Clone)]
struct Prototype {
    class: usize,
    is_half_turned: bool,
    weights: Vec<f64>,
    /// This is its squared distance from the centre.
    length: f64,
}

/// The prototype that is nearest under one turn.
#[derive(Clone, Copy)]
struct Nearest {
    class: usize,
    distance: f64,
}

#[derive(Clone)]
pub struct TurnSearch {
    half_turns: usize,
    /// The evidence for each turn, less that for the best.
    evidence: Vec<f64>,
    is_in_doubt: bool,
    roles: Roles,
    guard: GuardWatch,
    metric: Metric,
    /// These are the guard's features, as positions in the whole vector.
    positions: Vec<usize>,
    centre: Vec<f64>,
    prototypes: Vec<Prototype>,
    windows_per_period: usize,
    windows: usize,
    mean: Vec<f64>,
    point: Vec<f64>,
    nearest: Vec<Nearest>,
}

impl TurnSearch {
    pub fn new(model: &Model, ring: &RingColumns, half_turns: usize) -> Option<Self> {
        let guard = model.contents.guard.as_ref()?;
        let learned = &model.contents.learned;
        let positions = guard.positions(learned);
        let means = guard.means(learned);
        let centre = means.column_means();
        let metric = guard.pooled.metric(&vec![false; positions.len()]);
        let roles = model.roles();
        let mut prototypes = Vec::new();
        let half_turned = half_turned(&means, &positions, ring);
        for (means, is_half_turned) in [(means, false), (half_turned, true)] {
            for (class, mean) in means.centred(&centre).rows().enumerate() {
                let weights = metric.weights(mean);
                let length = dot(&weights, mean);
                prototypes.push(Prototype {
                    class,
                    is_half_turned,
                    weights,
                    length,
                });
            }
        }
        prototypes.retain(|prototype| Some(prototype.class) != roles.ignore);
        let mut search = Self {
            half_turns,
            evidence: vec![0.0; ring.half_turns()],
            is_in_doubt: true,
            roles,
            guard: GuardWatch::new(model)?,
            metric,
            point: vec![0.0; positions.len()],
            positions,
            centre,
            prototypes,
            windows_per_period: (PERIOD_MS / model.step_ms()).round().max(1.0) as usize,
            windows: 0,
            mean: vec![0.0; model.layout.columns.len()],
            nearest: Vec::new(),
        };
        search.start_afresh(half_turns);
        Some(search)
    }

    pub fn is_in_doubt(&self) -> bool {
        self.is_in_doubt
    }

    pub fn interrupt(&mut self) {
        self.windows = 0;
    }

    /// Forgets all evidence, but for a head start of this turn.
    pub fn start_afresh(&mut self, half_turns: usize) {
        self.half_turns = half_turns;
        self.evidence.fill(-HEAD_START);
        self.evidence[half_turns] = 0.0;
        self.is_in_doubt = true;
    }

    /// Takes a window's features, less the `spoiled` ones, and gives the turn in half electrodes.
    pub fn observe(&mut self, ring: &RingColumns, features: &[f64], spoiled: &[bool]) -> usize {
        self.windows += 1;
        let weight = 1.0 / self.windows as f64;
        for (at, mean) in self.mean.iter_mut().enumerate() {
            let before = if self.windows == 1 { 0.0 } else { *mean };
            // A spoiled value makes the mean NaN, which marks it for the rest of the period.
            let value = if spoiled[at] { f64::NAN } else { features[at] };
            *mean = before + weight * (value - before);
        }
        if self.windows >= self.windows_per_period {
            self.windows = 0;
            self.find_nearest(ring);
            if self.is_evidence(ring) {
                self.weigh(ring);
            }
        }
        self.half_turns
    }

    fn find_nearest(&mut self, ring: &RingColumns) {
        let none = Nearest {
            class: 0,
            distance: f64::INFINITY,
        };
        self.nearest.clear();
        self.nearest.resize(ring.half_turns(), none);
        for whole in 0..ring.electrodes() {
            self.load_point(ring, 2 * whole);
            let length = self.metric.distance(&self.point, &self.centre);
            for (value, centre) in self.point.iter_mut().zip(&self.centre) {
                *value -= centre;
            }
            for prototype in &self.prototypes {
                let distance =
                    length - 2.0 * dot(&self.point, &prototype.weights) + prototype.length;
                let nearest = &mut self.nearest[2 * whole + usize::from(prototype.is_half_turned)];
                if distance < nearest.distance {
                    *nearest = Nearest {
                        class: prototype.class,
                        distance,
                    };
                }
            }
        }
    }

    /// Turns the period's mean back. A spoiled feature gets a value that favours no class.
    fn load_point(&mut self, ring: &RingColumns, half_turns: usize) {
        let below = ring.moved(half_turns / 2);
        let above = ring.moved(half_turns.div_ceil(2));
        for (at, &position) in self.positions.iter().enumerate() {
            let value = (self.mean[below[position]] + self.mean[above[position]]) / 2.0;
            self.point[at] = if value.is_nan() {
                self.centre[at]
            } else {
                value
            };
        }
    }

    /// Whether the signal is a movement that the guard would know under its best turn.
    fn is_evidence(&mut self, ring: &RingColumns) -> bool {
        let turns = self.nearest.iter().copied().enumerate();
        let Some((turn, best)) = turns.min_by(|(_, a), (_, b)| a.distance.total_cmp(&b.distance))
        else {
            return false;
        };
        let is_measurable = self
            .nearest
            .iter()
            .all(|nearest| nearest.distance.is_normal() && nearest.distance > 0.0);
        if !is_measurable || !self.roles.is_moving(best.class) {
            return false;
        }
        self.load_point(ring, turn);
        self.guard.strangeness_of(&self.point, best.class) <= MOST_STRANGENESS
    }

    fn weigh(&mut self, ring: &RingColumns) {
        for (turn, nearest) in self.nearest.iter().enumerate() {
            let handicap = if turn % 2 == 1 { BETWEEN_HANDICAP } else { 0.0 };
            self.evidence[turn] -= nearest.distance.ln() + handicap;
        }
        let best = largest_at(&self.evidence);
        let most = self.evidence[best];
        for evidence in &mut self.evidence {
            *evidence = (*evidence - most).max(-MOST_LAG);
        }
        if self.evidence[self.half_turns] < -TAKEOVER_LEAD {
            self.half_turns = best;
        }
        let sure_below = self.evidence[self.half_turns] - SURE_LEAD;
        let mut rivals =
            (0..ring.half_turns()).filter(|&turn| ring.apart(turn, self.half_turns) > 1);
        self.is_in_doubt = rivals.any(|turn| self.evidence[turn] > sure_below);
    }
}

/// The class means after a turn by half an electrode.
fn half_turned(means: &Matrix, positions: &[usize], ring: &RingColumns) -> Matrix {
    let back = ring.moved(ring.electrodes() - 1);
    let mut neighbours = Vec::new();
    for (own, &position) in positions.iter().enumerate() {
        neighbours.push(positions.binary_search(&back[position]).unwrap_or(own));
    }
    means.blended(&means.select_columns(&neighbours), 0.5)
}
