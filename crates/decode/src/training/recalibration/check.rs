//! Finds the recordings that do not show the movements which they are named as.
//!
//! Each mistake that a wearer can make is another naming of the recordings. Its evidence is how much
//! less misfit it leaves than their own names do.

use semg_base::error::Evidence;

use super::likeness::Likeness;
use super::new_signal::NewSignal;

/// Chance gives more evidence where there are more recordings, so each bound is a constant and a
/// share for each recording. Honest recordings are hardly ever better when swapped, but one
/// movement often drifts towards another.
const SWAP_BOUND: [f64; 2] = [-1.6, 0.6];
const ALL_ALIKE_BOUND: [f64; 2] = [6.0, 0.0];
const REST_BOUND: [f64; 2] = [2.6, 0.55];
const OTHER_MOVEMENT_BOUND: [f64; 2] = [4.5, 0.25];
const LEAST_BOUND: f64 = 0.75;
/// From this much evidence on, one recording is in doubt.
const DOUBT: f64 = 3.0;
/// At most this many mistakes are looked for.
const MOST_MISTAKES: usize = 8;
/// Two recordings whose logarithms of levels differ by no more than this are copies.
const COPY_DIFFERENCE: f64 = 1e-6;

/// Why a recording is not fit to recalibrate from.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Refusal {
    /// There is a sentence for each movement at fault.
    #[error("the recording does not show its movements: {}; record these again", .0.join("; "))]
    Misnamed(Vec<String>),
    #[error(
        "it is not clear whether the ring has turned by {:.0} or by {:.0} degrees; \
         record `{wanted}` too", degrees[0], degrees[1]
    )]
    TurnInDoubt { degrees: [f64; 2], wanted: String },
}

impl Evidence for Refusal {}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Severity {
    Wrong,
    /// It may be rest for a movement, or the reverse. Learning that would move the hand at rest.
    Doubtful,
    /// It has come close to another movement, which is just what recalibration is for.
    Odd,
}

struct Finding {
    severity: Severity,
    class: usize,
    text: String,
}

#[derive(Default)]
pub struct Findings(Vec<Finding>);

impl Findings {
    pub fn of(signal: &NewSignal, likeness: &Likeness) -> Self {
        let mut findings = Self::default();
        if likeness.named.is_empty() {
            return findings;
        }
        let judge = Judge { signal, likeness };
        let likeliest = judge.likeliest_naming();
        for (&named, &class) in likeness.named.iter().zip(&likeliest) {
            if class != named {
                findings.add_likeness(Severity::Wrong, signal, named, class);
            }
        }
        if findings.0.is_empty() {
            findings.add_copies(signal, likeness);
            findings.add_doubts(&judge);
        }
        findings
    }

    fn add_likeness(&mut self, severity: Severity, signal: &NewSignal, named: usize, like: usize) {
        let degree = if severity == Severity::Wrong {
            ""
        } else {
            "a little "
        };
        self.0.push(Finding {
            severity,
            class: named,
            text: format!(
                "`{}` looks {degree}like `{}`",
                signal.name(named),
                signal.name(like)
            ),
        });
    }

    fn add_copies(&mut self, signal: &NewSignal, likeness: &Likeness) {
        for (row, &class) in likeness.named.iter().enumerate() {
            let logs = &likeness.logs;
            if let Some(earlier) = (0..row).find(|&at| is_copy(logs.row(at), logs.row(row))) {
                let original = signal.name(likeness.named[earlier]);
                self.0.push(Finding {
                    severity: Severity::Wrong,
                    class,
                    text: format!(
                        "`{}` is the same signal as `{original}`",
                        signal.name(class)
                    ),
                });
            }
        }
    }

    fn add_doubts(&mut self, judge: &Judge) {
        let named = &judge.likeness.named;
        let own_misfit = judge.likeness.misfit(named);
        for (row, &own) in named.iter().enumerate() {
            let rivals = judge.renamings_of(row, named);
            let Some((rival, evidence)) = judge.best(rivals, own_misfit, |_| DOUBT) else {
                continue;
            };
            let like = rival.classes[row];
            let severity = if judge.involves_rest(own, like) {
                Severity::Doubtful
            } else {
                Severity::Odd
            };
            if evidence > 0.0 {
                self.add_likeness(severity, judge.signal, own, like);
            }
        }
    }

    pub fn texts(&self, severity: Severity) -> Vec<String> {
        let found = self.with(severity);
        found.map(|finding| finding.text.clone()).collect()
    }

    pub fn doubtful_classes(&self) -> Vec<usize> {
        let found = self.with(Severity::Doubtful);
        found.map(|finding| finding.class).collect()
    }

    fn with(&self, severity: Severity) -> impl Iterator<Item = &Finding> {
        self.0
            .iter()
            .filter(move |found| found.severity == severity)
    }
}

fn is_copy(logs: &[f64], other: &[f64]) -> bool {
    let mut differences = logs.iter().zip(other).map(|(a, b)| (a - b).abs());
    differences.all(|difference| difference <= COPY_DIFFERENCE)
}

/// Another naming of the recordings, with the evidence that it needs.
struct Rival {
    classes: Vec<usize>,
    bound: [f64; 2],
}

impl Rival {
    fn needed_evidence(&self) -> f64 {
        let [constant, for_each] = self.bound;
        LEAST_BOUND.max(constant + for_each * self.classes.len() as f64)
    }
}

struct Judge<'a> {
    signal: &'a NewSignal<'a>,
    likeness: &'a Likeness,
}

impl Judge<'_> {
    /// Mends one mistake after another, for as long as the evidence is enough.
    fn likeliest_naming(&self) -> Vec<usize> {
        let mut naming = self.likeness.named.clone();
        for _ in 0..MOST_MISTAKES {
            let misfit = self.likeness.misfit(&naming);
            match self.best(self.rivals(&naming), misfit, Rival::needed_evidence) {
                Some((rival, excess)) if excess > 0.0 => naming = rival.classes,
                _ => break,
            }
        }
        naming
    }

    /// The rival whose evidence against `misfit` passes what it needs by most, and by how much.
    fn best(
        &self,
        rivals: Vec<Rival>,
        misfit: f64,
        needs: fn(&Rival) -> f64,
    ) -> Option<(Rival, f64)> {
        let mut weighed = Vec::new();
        for rival in rivals {
            let excess = misfit - self.likeness.misfit(&rival.classes) - needs(&rival);
            weighed.push((rival, excess));
        }
        weighed.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn rivals(&self, naming: &[usize]) -> Vec<Rival> {
        let count = naming.len();
        let mut rivals = Vec::new();
        for row in 0..count {
            rivals.extend(self.renamings_of(row, naming));
            for earlier in 0..row {
                rivals.push(reordered(naming, |classes| classes.swap(earlier, row)));
            }
        }
        // Every cue was followed one late, or one early.
        rivals.push(reordered(naming, |classes| classes.rotate_left(1)));
        rivals.push(reordered(naming, |classes| classes.rotate_right(1)));
        for class in self.taught_classes() {
            rivals.push(Rival {
                classes: vec![class; count],
                bound: ALL_ALIKE_BOUND,
            });
        }
        rivals
    }

    /// Each way in which one recording may be of another class.
    fn renamings_of(&self, row: usize, naming: &[usize]) -> Vec<Rival> {
        let mut rivals = Vec::new();
        for class in self.taught_classes().filter(|&class| class != naming[row]) {
            let bound = if self.involves_rest(naming[row], class) {
                REST_BOUND
            } else {
                OTHER_MOVEMENT_BOUND
            };
            let mut classes = naming.to_vec();
            classes[row] = class;
            rivals.push(Rival { classes, bound });
        }
        rivals
    }

    fn involves_rest(&self, class: usize, other: usize) -> bool {
        let rest = self.signal.model.roles().rest;
        rest == Some(class) || rest == Some(other)
    }

    fn taught_classes(&self) -> impl Iterator<Item = usize> {
        let model = self.signal.model;
        let ignore = model.roles().ignore;
        (0..model.movements().len()).filter(move |&class| Some(class) != ignore)
    }
}

fn reordered(naming: &[usize], reorder: impl Fn(&mut [usize])) -> Rival {
    let mut classes = naming.to_vec();
    reorder(&mut classes);
    Rival {
        classes,
        bound: SWAP_BOUND,
    }
}
