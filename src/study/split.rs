//! Which trials train and which test. A trial is never in both.

use std::fmt;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use semg_base::error::{Result, bail, ensure};
use semg_base::names;
use semg_recordings::{Condition, Dataset, Trials, field};

#[derive(Debug, Clone, PartialEq)]
pub enum Split {
    Given {
        train: Vec<Condition>,
        test: Vec<Condition>,
    },
    /// Each value of this field in turn.
    LeaveOut(String),
    /// Whole repetitions, dealt into folds at random.
    Folds {
        count: usize,
        repeats: usize,
        seed: u64,
    },
    /// The first, third and so on of each movement's repetitions train; the others test.
    Alternate,
}

/// Positions among the trials.
#[derive(Debug, Clone, PartialEq)]
pub struct Fold {
    pub name: String,
    pub train: Vec<usize>,
    pub test: Vec<usize>,
}

impl Split {
    /// Whether it sets subjects against each other, so that there cannot be a model for each.
    pub fn crosses(&self, name: &str) -> bool {
        match self {
            Self::Given { train, test } => {
                let of = |conditions: &[Condition]| {
                    Vec::from_iter(
                        conditions
                            .iter()
                            .filter(|condition| condition.field == name)
                            .cloned(),
                    )
                };
                of(train) != of(test)
            }
            Self::LeaveOut(left_out) => left_out == name,
            Self::Folds { .. } | Self::Alternate => false,
        }
    }

    /// The part of `dataset` that it uses, so that no other file is read.
    pub fn needed_of(&self, dataset: &Dataset) -> Result<Dataset> {
        match self {
            Self::Given { train, test } => Ok(dataset
                .narrowed(train)?
                .with_files_of(&dataset.narrowed(test)?, dataset)),
            Self::LeaveOut(name) if name == field::MOVEMENT => {
                bail!("a movement that is left out cannot be decoded; leave out a repetition")
            }
            Self::LeaveOut(name) => dataset.check_field(name).map(|()| dataset.clone()),
            Self::Folds { .. } | Self::Alternate => Ok(dataset.clone()),
        }
    }

    /// The folds of those trials that are `among`.
    pub fn folds(&self, trials: &Trials, among: &[usize]) -> Result<Vec<Fold>> {
        let fold = |name: String, is_test: &dyn Fn(usize) -> bool| {
            let (test, train) = among.iter().partition(|&&at| is_test(at));
            Fold { name, train, test }
        };
        let folds = match self {
            Self::Given { train, test } => {
                let meeting = |conditions: &[Condition]| {
                    let meets = |at: &usize| {
                        conditions
                            .iter()
                            .all(|condition| condition.holds_for(&trials.trials[*at].fields))
                    };
                    let found: Vec<usize> = among.iter().copied().filter(meets).collect();
                    ensure!(
                        !found.is_empty(),
                        "no repetition has {}",
                        names::list(conditions)
                    );
                    Ok(found)
                };
                let (train, test) = (meeting(train)?, meeting(test)?);
                if let Some(&both) = test.iter().find(|at| train.contains(at)) {
                    bail!(
                        "{} is in both --train and --test, which would flatter the score",
                        trials.trials[both].origin
                    );
                }
                vec![Fold {
                    name: String::new(),
                    train,
                    test,
                }]
            }
            Self::LeaveOut(name) => {
                let values = trials.values(name);
                ensure!(
                    values.len() >= 2,
                    "the only {name} is {}; expected at least two, to leave one out",
                    names::list(values)
                );
                values
                    .iter()
                    .map(|value| {
                        fold(format!("without {name} {value}"), &|at| {
                            trials.trials[at].field(name) == value
                        })
                    })
                    .collect()
            }
            Self::Alternate => {
                let places = places(trials, among, 2, None)?;
                vec![fold(String::new(), &|at| places[at] % 2 == 1)]
            }
            Self::Folds {
                count,
                repeats,
                seed,
            } => {
                let (mut random, mut folds) =
                    (Xoshiro256PlusPlus::seed_from_u64(*seed), Vec::new());
                for _ in 0..*repeats {
                    let places = places(trials, among, *count, Some(&mut random))?;
                    folds.extend((0..*count).map(|number| {
                        fold(format!("fold {}", number + 1), &|at| {
                            places[at] % count == number
                        })
                    }));
                }
                folds
            }
        };
        Ok(folds
            .into_iter()
            .filter(|fold: &Fold| !fold.test.is_empty())
            .collect())
    }
}

/// Each trial's place among the repetitions of its movement, of which there must be at least
/// `least`.
pub fn places(
    trials: &Trials,
    among: &[usize],
    least: usize,
    mut random: Option<&mut Xoshiro256PlusPlus>,
) -> Result<Vec<usize>> {
    let mut places = vec![0; trials.trials.len()];
    for movement in &trials.movements {
        let own: Vec<usize> = among
            .iter()
            .copied()
            .filter(|&at| trials.trials[at].movement() == movement)
            .collect();
        let mut cycles = trials.cycles(&own);
        let count = cycles.len();
        ensure!(
            count == 0 || count >= least,
            "`{movement}` has too few repetitions, {count}; expected at least {least}, since each is kept whole"
        );
        random.iter_mut().for_each(|random| cycles.shuffle(random));
        cycles
            .iter()
            .enumerate()
            .for_each(|(place, cycle)| cycle.iter().for_each(|&at| places[at] = place));
    }
    Ok(places)
}

impl fmt::Display for Split {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Given { train, test } => {
                write!(
                    formatter,
                    "trained on {}, tested on {}",
                    names::list(train),
                    names::list(test)
                )
            }
            Self::LeaveOut(name) => write!(formatter, "leaving out each {name} in turn"),
            Self::Folds {
                count, repeats: 1, ..
            } => write!(formatter, "{count}-fold cross-validation"),
            Self::Folds { count, repeats, .. } => {
                write!(formatter, "{count}-fold cross-validation, {repeats} times")
            }
            Self::Alternate => write!(formatter, "trained on odd repetitions, tested on even ones"),
        }
    }
}
