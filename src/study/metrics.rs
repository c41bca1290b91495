//! Scores of windows and of commands.

use semg_base::names::{HOLD, REST};
use serde::Serialize;

use super::report::{Axes, Plot, Report, percent, row};

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// Of a sample; NaN for fewer than two values.
pub fn standard_deviation(values: &[f64]) -> f64 {
    statrs::statistics::Statistics::std_dev(values)
}

/// Counts of windows: a row for each meant movement, a column for each decoded one.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Confusion {
    pub movements: Vec<String>,
    pub counts: Vec<Vec<u64>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct MovementScores {
    pub movement: String,
    pub windows: u64,
    pub precision: f64,
    pub sensitivity: f64,
    pub specificity: f64,
    pub f1: f64,
}

impl Confusion {
    pub fn new(movements: &[String]) -> Self {
        Self {
            movements: movements.to_vec(),
            counts: vec![vec![0; movements.len()]; movements.len()],
        }
    }

    fn position(&mut self, movement: &str) -> usize {
        self.movements
            .iter()
            .position(|known| known == movement)
            .unwrap_or_else(|| {
                self.movements.push(movement.to_owned());
                self.counts.push(Vec::new());
                self.counts
                    .iter_mut()
                    .for_each(|row| row.resize(self.movements.len(), 0));
                self.movements.len() - 1
            })
    }

    pub fn count(&mut self, meant: &str, decoded: &str, windows: u64) {
        let (row, column) = (self.position(meant), self.position(decoded));
        self.counts[row][column] += windows;
    }

    pub fn add(&mut self, other: &Self) {
        let positions: Vec<usize> = other
            .movements
            .iter()
            .map(|movement| self.position(movement))
            .collect();
        for (&row, counts) in positions.iter().zip(&other.counts) {
            positions
                .iter()
                .zip(counts)
                .for_each(|(&column, count)| self.counts[row][column] += count);
        }
    }

    pub fn windows(&self) -> u64 {
        self.counts.iter().flatten().sum()
    }

    pub fn accuracy(&self) -> f64 {
        self.counts
            .iter()
            .enumerate()
            .map(|(at, row)| row[at])
            .sum::<u64>() as f64
            / self.windows() as f64
    }

    /// Each movement against all others. A share of nothing counts as zero.
    pub fn by_movement(&self) -> Vec<MovementScores> {
        let (all, share) = (self.windows(), |part: u64, whole: u64| {
            part as f64 / whole.max(1) as f64
        });
        let scores = |(at, movement): (usize, &String)| {
            let (right, meant) = (self.counts[at][at], self.counts[at].iter().sum::<u64>());
            let decoded: u64 = self.counts.iter().map(|row| row[at]).sum();
            MovementScores {
                movement: movement.clone(),
                windows: meant,
                precision: share(right, decoded),
                sensitivity: share(right, meant),
                specificity: share(all + right - meant - decoded, all - meant),
                f1: share(2 * right, meant + decoded),
            }
        };
        self.movements.iter().enumerate().map(scores).collect()
    }

    pub fn add_to_report(&self, report: &mut Report) {
        let scores = |of: MovementScores| {
            row![
                of.movement,
                of.windows,
                percent(of.precision),
                percent(of.sensitivity),
                percent(of.specificity),
                percent(of.f1)
            ]
        };
        let headings = row![
            "movement",
            "windows",
            "precision",
            "sensitivity",
            "specificity",
            "F1"
        ];
        report.table(
            "Each movement",
            headings,
            self.by_movement().into_iter().map(scores),
        );
        let in_percent = |row: &Vec<u64>| {
            Vec::from_iter(
                row.iter()
                    .map(|count| 100.0 * *count as f64 / row.iter().sum::<u64>().max(1) as f64),
            )
        };
        let values: Vec<Vec<f64>> = self.counts.iter().map(in_percent).collect();
        let cell = |value: &f64| {
            if *value < 0.5 {
                ".".into()
            } else {
                format!("{value:.0}")
            }
        };
        let line = |(at, row): (usize, &Vec<f64>)| {
            [format!("{:>2} {}", at + 1, self.movements[at])]
                .into_iter()
                .chain(row.iter().map(cell))
                .collect()
        };
        let headings = ["meant".to_owned()]
            .into_iter()
            .chain((1..=values.len()).map(|number| number.to_string()))
            .collect();
        report.table(
            "Confusion matrix: percent of each meant movement that was decoded as each",
            headings,
            values.iter().enumerate().map(line),
        );
        let plot = Plot::Matrix {
            axes: Axes::new("Decoded", "Meant"),
            names: self.movements.clone(),
            values,
            decimals: 0,
        };
        report.figure(
            "confusion",
            "Confusion matrix, in percent of each meant movement's windows.",
            plot,
        );
    }
}

/// How well commands followed a sequence of movements. `hold` counts as `rest`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CommandScores {
    pub windows: u64,
    right: u64,
    wrong: u64,
    /// From each change of movement to its first right command.
    delays_ms: Vec<f64>,
    pub changes: u64,
}

impl CommandScores {
    /// Counts one window, and says whether its command is right.
    pub fn count(&mut self, meant: &str, command: &str) -> bool {
        let command = if command == HOLD { REST } else { command };
        self.windows += 1;
        self.right += u64::from(command == meant);
        self.wrong += u64::from(command != meant && command != REST);
        command == meant
    }

    pub fn followed_after(&mut self, delay_ms: f64) {
        self.delays_ms.push(delay_ms);
    }

    pub fn add(&mut self, other: &Self) {
        self.windows += other.windows;
        self.right += other.right;
        self.wrong += other.wrong;
        self.changes += other.changes;
        self.delays_ms.extend(&other.delays_ms);
    }

    pub fn right(&self) -> f64 {
        self.right as f64 / self.windows as f64
    }

    pub fn wrong(&self) -> f64 {
        self.wrong as f64 / self.windows as f64
    }

    pub fn missed_changes(&self) -> u64 {
        self.changes - self.delays_ms.len() as u64
    }

    pub fn median_delay_ms(&self) -> f64 {
        statrs::statistics::OrderStatistics::median(&mut statrs::statistics::Data::new(
            self.delays_ms.clone(),
        ))
    }
}

#[cfg(test)]
mod tests {
    use semg_testing::{assert_close, numbers, reference};

    use super::*;

    #[test]
    fn scores_agree_with_scikit_learn() {
        let expected = &reference("statistics")["scores"];
        let mut confusion = Confusion::new(&["0".into()]);
        for (meant, decoded) in numbers(&expected["meant"])
            .into_iter()
            .zip(numbers(&expected["decoded"]))
        {
            let mut one = Confusion::default();
            one.count(&meant.to_string(), &decoded.to_string(), 1);
            confusion.add(&one);
        }
        let mut scores = confusion.by_movement();
        scores.sort_by_key(|of| of.movement.clone());
        let found: Vec<f64> = scores
            .iter()
            .flat_map(|of| [of.precision, of.sensitivity, of.specificity, of.f1])
            .collect();
        assert_close(
            "by movement",
            &found,
            &numbers(&expected["by_movement"]),
            1e-9,
        );
        assert_close(
            "accuracy",
            &[confusion.accuracy()],
            &numbers(&expected["accuracy"]),
            1e-9,
        );
    }

    #[test]
    fn a_hold_is_right_at_rest_and_never_wrong() {
        let mut scores = CommandScores::default();
        for (meant, command) in [
            ("rest", "hold"),
            ("pinch", "hold"),
            ("pinch", "rest"),
            ("rest", "pinch"),
            ("pinch", "pinch"),
        ] {
            scores.count(meant, command);
        }
        assert_eq!((scores.right(), scores.wrong()), (0.4, 0.2));
    }
}
