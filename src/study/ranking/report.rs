//! A ranking as tables, figures and JSON.

use semg_base::names::{self, REST};
use serde_json::{Value, json};

use super::{Arm, Ranking, largest_set};
use crate::study::metrics::mean;
use crate::study::report::{Axes, Plot, Report, Series, number, percent, row};
use crate::study::statistics::{self, Exponential};

fn against_size(name: &str, errors: impl IntoIterator<Item = f64>) -> Series {
    Series::marked_line(
        name,
        errors
            .into_iter()
            .zip(2..)
            .map(|(error, size): (_, i32)| (size.into(), 100.0 * error)),
    )
}

fn error_chart(series: Vec<Series>) -> Plot {
    Plot::Chart {
        axes: Axes::new("Number of movements", "Error (%)"),
        series,
        whole_x: true,
    }
}

impl Ranking {
    pub fn report(&self) -> Report {
        let (limit, chosen) = (self.settings.error_limit, self.chosen());
        let of_arm = |arm: &Arm| {
            json!({
                "subject": arm.subject, "order": arm.names(&arm.order), "largest_set": arm.largest_set(limit),
                "errors": Vec::from_iter(arm.sets.iter().map(|set| set.error)),
                "least_distances": Vec::from_iter(arm.sets.iter().map(|set| set.least_distance)),
                "movements": arm.movements(), "distances": Vec::from_iter(arm.distances.rows()),
            })
        };
        let (order, sums): (Vec<String>, Vec<usize>) = self.order.iter().cloned().unzip();
        let json = json!({
            "order": order, "summed_ranks": sums, "errors": self.errors, "error_limit": limit, "largest_set": chosen,
            "subjects": Vec::from_iter(self.arms.iter().map(of_arm)),
        });
        let mut report = Report {
            notes: self.notes.clone(),
            ..Report::new("Movements, ranked by how well they are told apart", json)
        };
        report.text(format_args!(
            "{} movements stay under {} error: {}.",
            chosen.len(),
            percent(limit),
            names::list(&chosen)
        ));
        if order.iter().any(|name| name == REST) && !chosen.iter().any(|name| name == REST) {
            report.notes.push(format!(
                "the set lacks `{REST}`, which a hand needs to keep still; add --first {REST}"
            ));
        }
        let error = |at: usize| {
            at.checked_sub(1)
                .map_or("-".into(), |at| percent(self.errors[at]))
        };
        let rows = (0..order.len()).map(|at| row![at + 1, order[at], sums[at], error(at)]);
        report.table(
            "Ranked on odd repetitions, tested on even ones",
            row!["rank", "movement", "summed rank", "error up to here"],
            rows,
        );
        let each = self
            .arms
            .iter()
            .filter(|_| self.arms.len() > 1)
            .enumerate()
            .map(|(at, arm)| {
                let name = if at == 0 {
                    "each subject's own order"
                } else {
                    ""
                };
                Series {
                    has_marks: false,
                    ..against_size(name, arm.sets.iter().map(|set| set.error)).faint()
                }
            });
        let limit_line = Series::line(
            "limit",
            [2, order.len()].map(|size| (size as f64, 100.0 * limit)),
        );
        let series = each
            .chain([
                against_size("in the order of rank", self.errors.clone()),
                limit_line,
            ])
            .collect();
        report.figure(
            "error",
            "Error against the number of movements.",
            error_chart(series),
        );
        if self.arms.len() > 1 {
            let of_arm = |arm: &Arm| {
                row![
                    arm.subject,
                    arm.largest_set(limit),
                    names::list(arm.names(&arm.order))
                ]
            };
            report.table(
                "Each subject",
                row!["subject", "largest set", "order"],
                self.arms.iter().map(of_arm),
            );
        }
        self.add_distances(&mut report, order);
        report.json["verdict"] = self.add_verdict(&mut report);
        report.json["channel_groups"] = self.add_groups(&mut report);
        report
    }

    fn add_distances(&self, report: &mut Report, order: Vec<String>) {
        let places: Vec<Vec<usize>> = self
            .arms
            .iter()
            .map(|arm| arm.positions(&order).unwrap_or_default())
            .collect();
        let distance = |a: usize, b: usize| {
            mean(
                self.arms
                    .iter()
                    .zip(&places)
                    .map(|(arm, places)| arm.distances[(places[a], places[b])]),
            )
        };
        let values = (0..order.len())
            .map(|a| (0..order.len()).map(|b| distance(a, b)).collect())
            .collect();
        let plot = Plot::Matrix {
            axes: Axes::new("", ""),
            names: order,
            values,
            decimals: 0,
        };
        report.figure("distances", "The Bhattacharyya distance of every pair, as the mean over subjects. The palest pairs are the hardest to tell apart.", plot);

        let points: Vec<(f64, f64)> = self
            .arms
            .iter()
            .flat_map(|arm| &arm.sets)
            .map(|set| (set.least_distance, set.error))
            .collect();
        let Some(fit) = Exponential::fit(&points) else {
            return report.text("There are too few errors to fit them to distance.");
        };
        let (needed, limit) = (
            fit.reaches(self.settings.error_limit),
            percent(self.settings.error_limit),
        );
        report.json["fit"] =
            json!({"scale": fit.scale, "rate": fit.rate, "needed_distance": needed});
        let formula = format!(
            "error = {} exp({} distance)",
            number(fit.scale),
            number(fit.rate)
        );
        report.text(format_args!(
            "Fitted to each set's least distance, {formula}; so {limit} needs a distance of {}.",
            number(needed)
        ));
        let farthest = points.iter().map(|point| point.0).fold(0.0, f64::max);
        let curve = (0..=200)
            .map(|step| farthest * f64::from(step) / 200.0)
            .map(|x| (x, 100.0 * fit.at(x)));
        let series = vec![
            Series::dots("sets", points.iter().map(|(x, y)| (*x, 100.0 * y))),
            Series::line("fit", curve),
        ];
        let plot = Plot::Chart {
            axes: Axes::new("Least Bhattacharyya distance in the set", "Error (%)"),
            series,
            whole_x: false,
        };
        report.figure(
            "fit",
            "Error against distance, for every set of every subject.",
            plot,
        );
    }

    fn add_verdict(&self, report: &mut Report) -> Value {
        let sets = || self.arms.iter().zip(&self.named_set);
        let Some((arm, weakest)) =
            sets().min_by(|a, b| a.1.least_distance.total_cmp(&b.1.least_distance))
        else {
            return Value::Null;
        };
        let (error, limit, pair) = (
            mean(self.named_set.iter().map(|set| set.error)),
            self.settings.error_limit,
            arm.names(&weakest.weakest_pair),
        );
        report.text(format_args!(
            "The set {} {} the limit, with {} error. Its weakest pair is {}, at a distance of {}.",
            names::list(&self.settings.named_set),
            if error < limit { "meets" } else { "misses" },
            percent(error),
            pair.join(" and "),
            number(weakest.least_distance)
        ));
        if self.arms.len() > 1 {
            let rows = sets().map(|(arm, set)| {
                row![
                    arm.subject,
                    percent(set.error),
                    arm.names(&set.weakest_pair).join(" and "),
                    number(set.least_distance)
                ]
            });
            report.table(
                "",
                row!["subject", "error", "weakest pair", "distance"],
                rows,
            );
        }
        json!({"movements": self.settings.named_set, "error": error, "meets_limit": error < limit, "weakest_pair": pair, "distance": weakest.least_distance})
    }

    fn add_groups(&self, report: &mut Report) -> Value {
        let [first, second] = &self.groups[..] else {
            return Value::Null;
        };
        let sizes = [first, second].map(|group| {
            Vec::from_iter(
                group
                    .iter()
                    .map(|errors| largest_set(errors.clone(), self.settings.error_limit) as f64),
            )
        });
        let errors = [first, second].map(|group| {
            Vec::from_iter(
                (0..self.errors.len()).map(|at| mean(group.iter().map(|errors| errors[at]))),
            )
        });
        let names: Vec<String> = self
            .settings
            .channel_groups
            .iter()
            .map(names::list)
            .collect();
        let rows = (0..2).map(|at| {
            row![
                names[at],
                format!("{:.1}", mean(sizes[at].clone())),
                percent(mean(errors[at].clone()))
            ]
        });
        report.table(
            "Two groups of channels",
            row!["channels", "largest set", "mean error"],
            rows,
        );
        let tests = [&sizes, &errors]
            .map(|[a, b]| [statistics::mann_whitney(a, b), statistics::t_test(a, b)]);
        let line = |(what, tests): (&str, [_; 2])| {
            [
                row![what],
                tests.into_iter().flat_map(statistics::cells).collect(),
            ]
            .concat()
        };
        let compared = [
            "largest set, over subjects",
            "error, over numbers of movements",
        ];
        report.table(
            "",
            row!["compared", "Mann-Whitney U", "p", "t", "p"],
            compared.into_iter().zip(tests).map(line),
        );
        let series = (0..2)
            .map(|at| against_size(&format!("channels {}", names[at]), errors[at].clone()))
            .collect();
        report.figure(
            "groups",
            "Error against the number of movements for each group of channels, each in its own order.",
            error_chart(series),
        );
        let [of_sizes, of_errors] = tests
            .map(|[mann_whitney, t_test]| json!({"mann_whitney": mann_whitney, "t_test": t_test}));
        json!({"channels": self.settings.channel_groups, "largest_sets": sizes, "errors": errors, "largest_set_tests": of_sizes, "error_tests": of_errors})
    }
}
