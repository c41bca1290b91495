//! Scores a pipeline on a session, and advises by the very figures of that score.

use semg_base::error::{Result, ensure};
use semg_base::names::{self, IGNORE, REST};
use semg_decode::Pipeline;
use semg_recordings::{Trials, field};

use super::outcome::Assessment;
use semg_study::evaluation::{Protocol, evaluate_trials};
use semg_study::metrics::{Confusion, EstimateScores};
use semg_study::regression;
use semg_study::split::Split;

/// A movement that is right less often is felt to be unreliable.
const GOOD_SHARE: f64 = 0.9;
const MOST_MOVEMENTS_ADVISED: usize = 4;
/// A movement that is taken for `ignore` more often than this can no longer be relied on.
const MOST_IGNORED_SHARE: f64 = 0.25;
/// A target with a lower R² is followed too loosely to steer by.
const USABLE_R2: f64 = 0.5;

/// The `brief` movements end before their holds do. What cannot be tested gets advice that says why.
pub fn assess(trials: &Trials, pipeline: &Pipeline, brief: &[String]) -> Assessment {
    score(trials, pipeline, brief).unwrap_or_else(|error| Assessment {
        accuracy: f64::NAN,
        advice: vec![format!("It cannot be tested: {error}.")],
        ..Assessment::default()
    })
}

/// The movements that are too often taken for `ignore`.
pub fn lost_to_ignore(confusion: &Confusion) -> Vec<String> {
    let mut lost = fates(confusion);
    lost.retain(|fate| fate.taken_for == IGNORE && fate.mistaken > MOST_IGNORED_SHARE);
    lost.iter().map(|fate| fate.movement.to_owned()).collect()
}

/// Leaves each repetition out in turn.
fn score(trials: &Trials, pipeline: &Pipeline, brief: &[String]) -> Result<Assessment> {
    if pipeline.regression.is_some() {
        let estimates = regression::cross_validated(trials, pipeline)?;
        return Ok(Assessment {
            accuracy: f64::NAN,
            advice: advise_on_targets(&estimates),
            estimates: Some(estimates),
            ..Assessment::default()
        });
    }
    for name in pipeline.movements.iter().filter(|name| *name != IGNORE) {
        let repetitions = trials.trials.iter().filter(|one| one.movement() == name);
        ensure!(
            repetitions.count() > 1,
            "that takes two repetitions of each movement"
        );
    }
    let protocol = Protocol {
        is_pooled: true,
        // Examples to ignore are recorded once. A movement that is taken for them counts as wrong.
        untested: vec![IGNORE.into()],
        ..Protocol::plain(Split::LeaveOut(field::REPETITION.into()))
    };
    let evaluation = evaluate_trials(trials, pipeline, &protocol, "")?;
    let mut confusion = evaluation.total().confusion;
    excuse_stillness(&mut confusion, brief);
    let mut assessment = advise(confusion);
    if !pipeline.combine.is_empty() {
        assessment.advice.push(
            "Pairs that were not recorded are not in this score. Expect them to be right about \
             half of the time, and record those that you need."
                .into(),
        );
    }
    Ok(assessment)
}

/// It is no mistake to ignore rest, or to find rest in the quiet part of a brief gesture.
pub fn excuse_stillness(confusion: &mut Confusion, brief: &[String]) {
    let position = |name: &str| confusion.movements.iter().position(|known| known == name);
    let Some(rest) = position(REST) else {
        return;
    };
    if let Some(ignore) = position(IGNORE) {
        confusion.counts[rest][rest] += std::mem::take(&mut confusion.counts[rest][ignore]);
    }
    for gesture in brief.iter().filter_map(|name| position(name)) {
        let row = &mut confusion.counts[gesture];
        // One that was never found has been missed, which the score must show.
        if row[gesture] > 0 {
            row[rest] = 0;
        }
    }
}

fn advise_on_targets(scores: &EstimateScores) -> Vec<String> {
    let mut advice = Vec::new();
    for target in scores.targets.iter().filter(|target| target.r2 < USABLE_R2) {
        advice.push(format!(
            "`{}` is followed poorly, with R² {:.2}. Calibrate again with more repetitions, and \
             match your effort to the bar all the way from limp to firm.",
            target.target, target.r2
        ));
    }
    if advice.is_empty() {
        advice.push("Every target is followed well enough to steer by.".into());
    }
    advice
}

/// How one movement fared.
struct Fate<'a> {
    movement: &'a str,
    right: f64,
    /// It was mistaken for this one most often, by this share.
    taken_for: &'a str,
    mistaken: f64,
}

/// The worst comes first.
fn fates(confusion: &Confusion) -> Vec<Fate<'_>> {
    let mut fates = Vec::new();
    for (meant, row) in confusion.counts.iter().enumerate() {
        let windows = row.iter().sum::<u64>() as f64;
        let others = (0..row.len()).filter(|&decoded| decoded != meant);
        if let Some(rival) = others.max_by_key(|&decoded| row[decoded])
            && windows > 0.0
        {
            fates.push(Fate {
                movement: &confusion.movements[meant],
                right: row[meant] as f64 / windows,
                taken_for: &confusion.movements[rival],
                mistaken: row[rival] as f64 / windows,
            });
        }
    }
    fates.sort_by(|a, b| a.right.total_cmp(&b.right));
    fates
}

impl Fate<'_> {
    fn sentence(&self) -> String {
        let remedy = match (self.movement, self.taken_for) {
            (REST, _) => "Record it again, and let the hand hang loose.",
            (_, REST) => "Record it again more firmly, and hold it to the end.",
            (_, IGNORE) => "It is like something that is to be ignored. Record it more firmly.",
            _ => "Record it again and make the two more distinct, or do without one of them.",
        };
        // A share just below the limit must not be rounded up to it.
        let right_percent = (100.0 * self.right).min(100.0 * GOOD_SHARE - 1.0);
        format!(
            "`{}` was right {:.0}% of the time, and was taken for `{}` {:.0}% of the time. {remedy}",
            self.movement,
            right_percent,
            self.taken_for,
            100.0 * self.mistaken
        )
    }
}

pub fn advise(confusion: Confusion) -> Assessment {
    let fates = fates(&confusion);
    let poor = Vec::from_iter(fates.iter().filter(|fate| fate.right < GOOD_SHARE));
    let (advised, others) = poor.split_at(poor.len().min(MOST_MOVEMENTS_ADVISED));
    let mut advice = Vec::from_iter(advised.iter().map(|fate| fate.sentence()));
    if !others.is_empty() {
        advice.push(format!(
            "These were also right less than {:.0}% of the time: {}. Check the electrodes under \
             Signals, and calibrate again with fewer movements.",
            100.0 * GOOD_SHARE,
            names::list(others.iter().map(|fate| format!("`{}`", fate.movement)))
        ));
    }
    if let Some(worst) = fates.first().filter(|_| poor.is_empty()) {
        advice.push(format!(
            "Every movement is told apart well. The weakest, `{}`, was right {:.0}% of the time.",
            worst.movement,
            100.0 * worst.right
        ));
    }
    let to_repeat = Vec::from_iter(advised.iter().map(|fate| fate.movement.to_owned()));
    let droppable = to_repeat
        .iter()
        .find(|name| *name != REST && fates.len() > 2);
    Assessment {
        accuracy: confusion.accuracy(),
        advice,
        to_drop: Vec::from_iter(droppable.cloned()),
        to_repeat,
        confusion,
        ..Assessment::default()
    }
}
