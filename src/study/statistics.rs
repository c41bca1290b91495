//! Tests of significance, and the exponential fit. Where the data cannot carry a test, it is None.

use serde::Serialize;
use statrs::distribution::{Continuous, ContinuousCDF, FisherSnedecor, Normal};

use super::metrics::mean;
use super::report::number;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Test {
    pub statistic: f64,
    pub p: f64,
}

/// The statistic and the p-value, for a table.
pub fn cells(test: Option<Test>) -> [String; 2] {
    test.map_or(["-".into(), "-".into()], |test| {
        [number(test.statistic), number(test.p)]
    })
}

/// A sum of squares with its degrees of freedom.
#[derive(Clone, Copy)]
struct Variation(f64, f64);

impl Variation {
    fn within(groups: &[Vec<f64>]) -> Self {
        let of_group = |group: &Vec<f64>| {
            let centre = mean(group.iter().copied());
            group
                .iter()
                .map(|value| (value - centre).powi(2))
                .sum::<f64>()
        };
        Self(
            groups.iter().map(of_group).sum(),
            groups.iter().map(|group| group.len() as f64 - 1.0).sum(),
        )
    }

    fn between(groups: &[Vec<f64>]) -> Self {
        Self::within(&[groups.concat()]).less(Self::within(groups))
    }

    fn less(self, part: Self) -> Self {
        Self((self.0 - part.0).max(0.0), self.1 - part.1)
    }

    fn against(self, error: Self) -> Option<Test> {
        let distribution = FisherSnedecor::new(self.1, error.1).ok()?;
        // Scores that are all alike differ by nothing; alike within groups but not between them,
        // for certain.
        let statistic = if self.0 < 1e-24 {
            0.0
        } else {
            (self.0 / self.1 / (error.0 / error.1)).min(1e300)
        };
        Some(Test {
            statistic,
            p: if statistic < 1e300 {
                distribution.sf(statistic)
            } else {
                0.0
            },
        })
    }
}

pub fn one_way_anova(groups: &[Vec<f64>]) -> Option<Test> {
    Variation::between(groups).against(Variation::within(groups))
}

/// The effects of the row, of the column and of their interaction, in `cells` that are all equally
/// full.
pub fn two_way_anova(cells: &[Vec<Vec<f64>>]) -> [Option<Test>; 3] {
    let rows: Vec<Vec<f64>> = cells.iter().map(|row| row.concat()).collect();
    let columns: Vec<Vec<f64>> = (0..cells.first().map_or(0, Vec::len))
        .map(|at| cells.iter().flat_map(|row| row[at].clone()).collect())
        .collect();
    let (of_rows, of_columns, error) = (
        Variation::between(&rows),
        Variation::between(&columns),
        Variation::within(&cells.concat()),
    );
    let interaction = Variation::between(&cells.concat())
        .less(of_rows)
        .less(of_columns);
    // With one value in a cell, the interaction cannot be told from error and stands in for it.
    let main_error = if error.1 > 0.0 { error } else { interaction };
    [
        of_rows.against(main_error),
        of_columns.against(main_error),
        interaction.against(error),
    ]
}

/// The p-value of Tukey's honestly significant difference between two of the `groups`.
pub fn tukey(groups: &[Vec<f64>], a: usize, b: usize) -> Option<f64> {
    let Variation(squares, freedom) =
        Some(Variation::within(groups)).filter(|within| within.1 > 0.0)?;
    let difference = (mean(groups[a].iter().copied()) - mean(groups[b].iter().copied())).abs();
    let error = (squares / freedom / 2.0
        * (1.0 / groups[a].len() as f64 + 1.0 / groups[b].len() as f64))
        .sqrt();
    Some(if difference < 1e-12 {
        1.0
    } else {
        studentized_range_above((difference / error).min(1e6), groups.len(), freedom)
    })
}

fn studentized_range_above(range: f64, groups: usize, freedom: f64) -> f64 {
    const STEPS: usize = 120;
    let normal = Normal::standard();
    let grid = |from: f64, to: f64| {
        (0..STEPS).map(move |step| from + (to - from) * (step as f64 + 0.5) / STEPS as f64)
    };
    let range_below = |width: f64| {
        let with_largest = |z: f64| {
            normal.pdf(z) * (normal.cdf(z) - normal.cdf(z - width)).powi(groups as i32 - 1)
        };
        groups as f64 * grid(-8.0, 8.0).map(with_largest).sum::<f64>() * 16.0 / STEPS as f64
    };
    // Over the logarithm of the estimated spread, whose density is smooth for any degrees of
    // freedom.
    let (spread, density) = (freedom.sqrt().recip(), |log: f64| {
        (freedom * (log - (2.0 * log).exp_m1() / 2.0)).exp()
    });
    let logs = || grid(-6.0 * spread - 14.0 / freedom, (6.0 * spread).min(2.5));
    let below = logs()
        .map(|log| density(log) * range_below(range * log.exp()))
        .sum::<f64>()
        / logs().map(density).sum::<f64>();
    (1.0 - below).clamp(0.0, 1.0)
}

/// Student's, two-sided, for independent samples of equal variance.
pub fn t_test(a: &[f64], b: &[f64]) -> Option<Test> {
    let Test { statistic, p } = one_way_anova(&[a.to_vec(), b.to_vec()])?;
    Some(Test {
        statistic: statistic
            .sqrt()
            .copysign(mean(a.iter().copied()) - mean(b.iter().copied())),
        p,
    })
}

/// Two-sided; exact for small samples without ties. statrs has one, but its exact p-values disagree
/// with SciPy's.
pub fn mann_whitney(a: &[f64], b: &[f64]) -> Option<Test> {
    const MOST_FOR_EXACT: usize = 8;
    let (all, pairs) = ([a, b].concat(), (a.len() * b.len()) as f64);
    let wins = |x: &f64| {
        b.iter()
            .map(|y| if x == y { 0.5 } else { f64::from(x > y) })
            .sum::<f64>()
    };
    let statistic: f64 = a.iter().map(wins).sum();
    let lesser = statistic.min(pairs - statistic);
    let ties: f64 = all
        .iter()
        .map(|x| (all.iter().filter(|y| x == *y).count() as f64).powi(2) - 1.0)
        .sum();
    let tail = if ties == 0.0 && a.len().min(b.len()) <= MOST_FOR_EXACT {
        // The orders that give each U are the coefficients of a Gaussian binomial.
        let mut orders = vec![0.0; pairs as usize + 1];
        orders[0] = 1.0;
        for (down, up) in (1..=a.len().min(b.len())).map(|i| (i, i + a.len().max(b.len()))) {
            (up..orders.len())
                .rev()
                .for_each(|at| orders[at] -= orders[at - up]);
            (down..orders.len()).for_each(|at| orders[at] += orders[at - down]);
        }
        orders[..=lesser as usize].iter().sum::<f64>() / orders.iter().sum::<f64>()
    } else {
        let count = all.len() as f64;
        let spread = (pairs / 12.0 * (count + 1.0 - ties / (count * (count - 1.0)))).sqrt();
        if spread > 1e-6 {
            Normal::standard().cdf((lesser + 0.5 - pairs / 2.0) / spread)
        } else {
            0.5
        }
    };
    (pairs > 0.0).then_some(Test {
        statistic,
        p: (2.0 * tail).min(1.0),
    })
}

/// `y = scale * exp(rate * x)`
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Exponential {
    pub scale: f64,
    pub rate: f64,
}

impl Exponential {
    /// The falling curve of least squared error. Errors of zero count, which a fit of logarithms
    /// could not manage.
    pub fn fit(points: &[(f64, f64)]) -> Option<Self> {
        let nearest = points
            .iter()
            .map(|point| point.0)
            .filter(|x| *x > 0.0)
            .min_by(f64::total_cmp)?;
        let with_rate = |log_rate: f64| {
            let (rate, sum) = (
                -log_rate.exp() / nearest,
                |term: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(term).sum::<f64>(),
            );
            let scale = sum(&|(x, y)| y * (rate * x).exp()) / sum(&|(x, _)| (2.0 * rate * x).exp());
            (
                Self { scale, rate },
                sum(&|(x, y)| (y - scale * (rate * x).exp()).powi(2)),
            )
        };
        let (mut best, mut reach) = (-6.0, 9.0);
        for _ in 0..8 {
            let candidates = (-20..=20).map(|step| best + reach * f64::from(step) / 20.0);
            (best, reach) = (
                candidates.min_by(|a, b| with_rate(*a).1.total_cmp(&with_rate(*b).1))?,
                reach / 10.0,
            );
        }
        Some(with_rate(best).0)
            .filter(|fit| points.len() >= 3 && fit.scale > 0.0 && fit.scale.is_finite())
    }

    pub fn at(self, x: f64) -> f64 {
        self.scale * (self.rate * x).exp()
    }

    /// Where it falls to `y`.
    pub fn reaches(self, y: f64) -> f64 {
        ((y / self.scale).ln() / self.rate).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use semg_testing::{assert_close, numbers, reference};
    use serde_json::Value;

    use super::*;

    fn cases(name: &str) -> Vec<Value> {
        reference("statistics")[name].as_array().unwrap().clone()
    }

    fn lists(value: &Value) -> Vec<Vec<f64>> {
        value.as_array().unwrap().iter().map(numbers).collect()
    }

    #[track_caller]
    fn assert_test(what: &str, test: Option<Test>, expected: &Value) {
        let (test, expected) = (test.unwrap(), numbers(expected));
        assert_close(what, &[test.statistic], &expected[..1], 1e-8);
        assert_close(what, &[test.p], &expected[1..], 1e-6);
    }

    #[test]
    fn two_samples_agree_with_scipy() {
        for case in cases("two_samples") {
            let (a, b) = (numbers(&case["a"]), numbers(&case["b"]));
            assert_test("t", t_test(&a, &b), &case["t"]);
            assert_test("U", mann_whitney(&a, &b), &case["mann_whitney"]);
        }
    }

    #[test]
    fn one_way_anova_and_tukey_agree_with_scipy() {
        for case in cases("one_way") {
            let groups = lists(&case["groups"]);
            assert_test("F", one_way_anova(&groups), &case["anova"]);
            let pairs = (0..groups.len().pow(2))
                .map(|at| tukey(&groups, at / groups.len(), at % groups.len()).unwrap());
            assert_close(
                "Tukey",
                &pairs.collect::<Vec<f64>>(),
                &numbers(&case["tukey"]),
                1e-5,
            );
        }
    }

    #[test]
    fn two_way_anova_agrees_with_statsmodels() {
        for case in cases("two_way") {
            let cells: Vec<_> = case["cells"]
                .as_array()
                .unwrap()
                .iter()
                .map(lists)
                .collect();
            let (found, expected) = (two_way_anova(&cells), case["effects"].as_array().unwrap());
            assert_eq!(found.iter().flatten().count(), expected.len());
            found
                .into_iter()
                .zip(expected)
                .for_each(|(found, expected)| assert_test("F", found, expected));
        }
    }

    #[test]
    fn the_exponential_fit_agrees_with_scipy() {
        let case = &reference("statistics")["exponential"];
        let fit = Exponential::fit(&Vec::from_iter(
            numbers(&case["x"]).into_iter().zip(numbers(&case["y"])),
        ))
        .unwrap();
        assert_close("fit", &[fit.scale, fit.rate], &numbers(&case["fit"]), 1e-5);
        assert_close("inverse", &[fit.at(fit.reaches(10.0))], &[10.0], 1e-9);
    }

    #[test]
    fn perfect_scores_give_no_nan() {
        let (perfect, worse) = (vec![1.0; 4], vec![0.5; 4]);
        assert_eq!(
            one_way_anova(&[perfect.clone(), perfect.clone()])
                .unwrap()
                .p,
            1.0
        );
        assert_eq!(mann_whitney(&perfect, &perfect).unwrap().p, 1.0);
        assert_eq!(t_test(&perfect, &worse).unwrap().p, 0.0);
        assert!(tukey(&[perfect, worse], 0, 1).unwrap() < 1e-6);
        assert_eq!(one_way_anova(&[vec![1.0], vec![0.5]]), None);
        assert_eq!(
            Exponential::fit(&[(1.0, 0.0), (2.0, 0.0), (3.0, 0.0)]),
            None
        );
    }
}
