//! Which movements an arm can tell apart (Na et al. 2017).

mod report;

use rayon::prelude::*;
use semg_base::error::{Result, ensure};
use semg_base::names;
use semg_base::progress::Progress;
use semg_decode::Pipeline;
use semg_decode::math::{Gaussian, Matrix, bhattacharyya};
use semg_recordings::{Dataset, Trials, field};

use super::halves::{Halves, accuracy};
use super::metrics::mean;

/// Keeps the covariance of features that nearly copy each other from making a distance of rounding
/// errors.
const SHRINKAGE: f64 = 1e-3;

/// The share of wrong windows up to which a set of movements counts as usable.
pub const USUAL_ERROR_LIMIT: f64 = 0.1;

#[derive(Debug, Clone)]
pub struct RankSettings {
    /// As a share.
    pub error_limit: f64,
    /// These start the order.
    pub first: Vec<String>,
    /// A set to give a verdict on.
    pub named_set: Vec<String>,
    /// Groups of channels to compare, from 1.
    pub channel_groups: Vec<Vec<usize>>,
}

/// One subject's movements, with the distance of every pair.
pub struct Arm {
    pub subject: String,
    halves: Halves,
    pub distances: Matrix,
    /// Positions among the movements, the most distinct first.
    pub order: Vec<usize>,
    /// For the first two of the order, the first three, and so on.
    pub sets: Vec<Set>,
}

#[derive(Debug, Clone, Copy)]
pub struct Set {
    pub error: f64,
    pub weakest_pair: [usize; 2],
    pub least_distance: f64,
}

/// Starts from `first`, or else from the farthest pair, and keeps adding the movement farthest from
/// all before it.
pub fn farthest_first(distances: &Matrix, first: &[usize]) -> Vec<usize> {
    let count = distances.nrows();
    let farthest_reach =
        |movement: &usize| distances.row(*movement).iter().copied().fold(0.0, f64::max);
    let start = (0..count)
        .rev()
        .max_by(|a, b| farthest_reach(a).total_cmp(&farthest_reach(b)));
    let mut order = if first.is_empty() {
        Vec::from_iter(start)
    } else {
        first.to_vec()
    };
    loop {
        let nearest = |movement: &usize| {
            order
                .iter()
                .map(|&chosen| distances[(*movement, chosen)])
                .fold(f64::MAX, f64::min)
        };
        match (0..count)
            .rev()
            .filter(|movement| !order.contains(movement))
            .max_by(|a, b| nearest(a).total_cmp(&nearest(b)))
        {
            Some(next) => order.push(next),
            None => return order,
        }
    }
}

/// The most movements that stay under `limit`, given the error of the first two, three and so on.
/// Zero if none do.
pub fn largest_set(errors: impl IntoIterator<Item = f64>, limit: f64) -> usize {
    errors
        .into_iter()
        .zip(2..)
        .filter(|(error, _)| *error < limit)
        .map(|(_, size)| size)
        .last()
        .unwrap_or(0)
}

impl Arm {
    pub fn rank(
        subject: &str,
        trials: &Trials,
        pipeline: &Pipeline,
        first: &[String],
    ) -> Result<Self> {
        let halves = Halves::new(trials, pipeline, subject)?;
        let distances = bhattacharyya(&Gaussian::of_classes(
            &halves.choosing.with_columns(&halves.columns),
            SHRINKAGE,
        )?);
        let mut arm = Self {
            subject: subject.into(),
            halves,
            distances,
            order: Vec::new(),
            sets: Vec::new(),
        };
        arm.order = farthest_first(&arm.distances, &arm.positions(first)?);
        arm.sets = arm.growing_sets(&arm.order, pipeline)?;
        Ok(arm)
    }

    pub fn movements(&self) -> &[String] {
        &self.halves.basis.movements
    }

    pub fn names(&self, positions: &[usize]) -> Vec<String> {
        positions
            .iter()
            .map(|&at| self.movements()[at].clone())
            .collect()
    }

    fn positions(&self, wanted: &[String]) -> Result<Vec<usize>> {
        let position = |name: &String| {
            self.movements()
                .iter()
                .position(|known| known == name)
                .ok_or_else(|| names::unknown("movement", name, self.movements()))
        };
        names::distinct(wanted).into_iter().map(position).collect()
    }

    fn growing_sets(&self, order: &[usize], pipeline: &Pipeline) -> Result<Vec<Set>> {
        (2..order.len() + 1)
            .into_par_iter()
            .with_max_len(1)
            .map(|size| self.test(&order[..size], pipeline))
            .collect()
    }

    /// Trains on odd repetitions of these movements alone, and tests on the even ones.
    fn test(&self, movements: &[usize], pipeline: &Pipeline) -> Result<Set> {
        let [train, test] = [&self.halves.choosing, &self.halves.scoring]
            .map(|examples| examples.with_classes(movements));
        let pairs = movements
            .iter()
            .enumerate()
            .flat_map(|(at, &b)| movements[..at].iter().map(move |&a| [a, b]));
        let weakest_pair = pairs
            .min_by(|a, b| self.distances[*a].total_cmp(&self.distances[*b]))
            .unwrap_or_default();
        let error = 1.0 - accuracy(pipeline.learner(), [&train, &test], &self.halves.columns)?;
        Ok(Set {
            error,
            weakest_pair,
            least_distance: self.distances[weakest_pair],
        })
    }

    pub fn largest_set(&self, limit: f64) -> usize {
        largest_set(self.sets.iter().map(|set| set.error), limit)
    }
}

pub struct Ranking {
    settings: RankSettings,
    arms: Vec<Arm>,
    /// The movements that every subject has, by their summed rank, with that sum.
    order: Vec<(String, usize)>,
    /// The mean error of the first two of `order`, the first three, and so on.
    errors: Vec<f64>,
    /// For each subject, the named set.
    named_set: Vec<Set>,
    /// For each group of channels and each subject, the errors of that subject's growing sets.
    groups: Vec<Vec<Vec<f64>>>,
    notes: Vec<String>,
}

pub fn rank(dataset: &Dataset, pipeline: &Pipeline, settings: RankSettings) -> Result<Ranking> {
    let subjects = dataset.by(field::SUBJECT);
    let progress = Progress::new("ranking", subjects.len());
    let (mut arms, mut groups) = (Vec::new(), vec![Vec::new(); settings.channel_groups.len()]);
    for (subject, part) in &subjects {
        let trials = part.load()?;
        arms.push(Arm::rank(subject, &trials, pipeline, &settings.first)?);
        for (channels, errors) in settings.channel_groups.iter().zip(&mut groups) {
            let arm = Arm::rank(
                subject,
                &trials,
                &Pipeline {
                    channels: channels.clone(),
                    ..pipeline.clone()
                },
                &settings.first,
            )?;
            errors.push(arm.sets.iter().map(|set| set.error).collect());
        }
        progress.advance();
    }
    let summed_rank = |name: &String| {
        let ranks = arms.iter().map(|arm| {
            arm.order
                .iter()
                .position(|&at| arm.movements()[at] == *name)
                .map(|rank| rank + 1)
        });
        Some((name.clone(), ranks.sum::<Option<usize>>()?))
    };
    let mut order: Vec<(String, usize)> = arms
        .iter()
        .take(1)
        .flat_map(Arm::movements)
        .filter_map(summed_rank)
        .collect();
    ensure!(
        order.len() >= 2,
        "the subjects have fewer than two movements in common"
    );
    order.sort_by_key(|(_, sum)| *sum);
    let common: Vec<String> = order.iter().map(|(name, _)| name.clone()).collect();
    let in_common_order = |arm: &Arm| {
        if arms.len() == 1 {
            Ok(arm.sets.clone())
        } else {
            arm.growing_sets(&arm.positions(&common)?, pipeline)
        }
    };
    let sets: Vec<Vec<Set>> = arms.iter().map(in_common_order).collect::<Result<_>>()?;
    let errors = (0..common.len() - 1)
        .map(|at| mean(sets.iter().map(|sets| sets[at].error)))
        .collect();

    let named = names::distinct(&settings.named_set).len();
    ensure!(named != 1, "a set to judge needs at least two movements");
    let named_set = arms
        .iter()
        .filter(|_| named > 0)
        .map(|arm| arm.test(&arm.positions(&settings.named_set)?, pipeline))
        .collect::<Result<_>>()?;
    let notes = dataset
        .notes
        .iter()
        .chain(arms.iter().flat_map(|arm| &arm.halves.notes))
        .cloned()
        .collect();
    Ok(Ranking {
        settings,
        arms,
        order,
        errors,
        named_set,
        groups,
        notes,
    })
}

impl Ranking {
    /// The largest set under the error limit.
    pub fn chosen(&self) -> Vec<String> {
        let size = largest_set(self.errors.iter().copied(), self.settings.error_limit);
        self.order[..size]
            .iter()
            .map(|(name, _)| name.clone())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_starts_with_the_farthest_pair_and_ends_with_a_near_twin() {
        let places = [4.0, 0.0, 9.5, 10.0, 7.0_f64];
        let distances = Matrix::from_fn(5, 5, |a, b| (places[a] - places[b]).abs());
        assert_eq!(farthest_first(&distances, &[]), [1, 3, 0, 4, 2]);
        assert_eq!(farthest_first(&distances, &[2]), [2, 1, 0, 4, 3]);
    }
}
