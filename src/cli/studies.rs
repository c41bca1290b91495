//! `semg rank`, `semg select` and `semg compare`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use semg_base::error::{Context, Result, ensure, within};
use semg_base::limits::MAX_CHANNELS;
use semg_base::yaml::{self, Part};
use semg_base::{files, names};
use semg_decode::heads::HeadSettings;
use semg_decode::{Confidence, Pipeline};
use semg_recordings::Dataset;

use super::arguments::{Data, Results, Splitting, check_replaceable};
use crate::study::ranking::{self, RankSettings};
use crate::study::report::Report;
use crate::study::selection::{self, Budget, Selection};
use crate::study::split::Split;
use crate::study::{comparison, evaluation};

#[derive(Debug, Args)]
pub struct Study {
    #[command(flatten)]
    data: Data,
    /// Write the result as a pipeline file that `semg train` takes
    #[arg(short, long, value_name = "FILE.yaml")]
    output: Option<PathBuf>,
    #[command(flatten)]
    results: Results,
}

impl Study {
    fn open(&self) -> Result<Dataset> {
        self.output.iter().try_for_each(|path| {
            check_replaceable(path, "a pipeline file", |head| head.contains("features:"))
        })?;
        self.data.open()
    }

    fn deliver(
        &self,
        mut report: Report,
        dataset: &Dataset,
        studied: &[Pipeline],
        chosen: Result<Pipeline>,
    ) -> Result<()> {
        if let [only] = studied
            && !only.description.is_empty()
        {
            report.text(format_args!(
                "The pipeline, which --pipeline changes: {}.",
                only.description
            ));
        }
        self.results.deliver(report, Some(dataset), studied)?;
        self.output.as_ref().map_or(Ok(()), |path| {
            files::write_atomically(path, yaml::to_string(&chosen?)?.as_bytes())
        })
    }
}

/// Channel numbers such as `1-4,7`.
#[derive(Debug, Clone)]
struct Channels(Vec<usize>);

impl std::str::FromStr for Channels {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let range = |part: &str| {
            let (from, to) = part.split_once('-').unwrap_or((part, part));
            Some(from.trim().parse::<usize>().ok()?..=to.trim().parse().ok()?)
                .filter(|range| !range.is_empty() && *range.end() <= MAX_CHANNELS)
        };
        let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
        ranges
            .map(|ranges| Self(names::distinct(ranges.into_iter().flatten())))
            .ok_or("expected channel numbers, such as 1-4,7".into())
    }
}

/// Rank movements by how well an arm tells them apart, and find the largest set under an error
/// limit
#[derive(Debug, Args)]
pub struct Rank {
    #[command(flatten)]
    study: Study,
    /// A built-in pipeline or a pipeline file
    #[arg(long, value_name = "NAME|FILE", default_value = "na")]
    pipeline: String,
    /// The error that a set must stay under
    #[arg(long, value_name = "PERCENT", default_value_t = 100.0 * ranking::USUAL_ERROR_LIMIT)]
    error_limit: f64,
    /// Start the order with these movements, such as rest
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    first: Vec<String>,
    /// Give a verdict on this set of movements, with its weakest pair
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    set: Vec<String>,
    /// Compare two groups of channels, such as 1-11 12-18
    #[arg(long, value_names = ["CHANNELS", "CHANNELS"], num_args = 2, action = clap::ArgAction::Set)]
    groups: Vec<Channels>,
}

impl Rank {
    pub fn run(self) -> Result<()> {
        within("--error-limit", self.error_limit, 0.001, 100.0)?;
        let (pipeline, dataset) = (Pipeline::find(&self.pipeline)?, self.study.open()?);
        let channel_groups = self.groups.into_iter().map(|group| group.0).collect();
        let settings = RankSettings {
            error_limit: self.error_limit / 100.0,
            first: self.first,
            named_set: self.set,
            channel_groups,
        };
        let ranking = ranking::rank(&dataset, &pipeline, settings)?;
        let chosen = || {
            ensure!(
                !ranking.chosen().is_empty(),
                "no set is under the error limit, so no pipeline was written"
            );
            Ok(Pipeline {
                movements: ranking.chosen(),
                ..pipeline.clone()
            })
        };
        self.study.deliver(
            ranking.report(),
            &dataset,
            std::slice::from_ref(&pipeline),
            chosen(),
        )
    }
}

#[derive(Debug, Args)]
pub struct Keeping {
    /// Keep this many, instead of the fewest that are within the tolerance
    #[arg(long, value_name = "N")]
    keep: Option<usize>,
    /// How many points of accuracy may be given up
    #[arg(long, value_name = "POINTS", default_value_t = 1.0)]
    tolerance: f64,
}

impl Keeping {
    fn budget(&self) -> Result<Budget> {
        within("--tolerance", self.tolerance, 0.0, 100.0).map(|()| Budget {
            count: self.keep,
            tolerance: self.tolerance / 100.0,
        })
    }
}

/// Find how few channels, features or principal components will do
#[derive(Debug, Subcommand)]
pub enum Select {
    /// Drop the least missed channel, again and again
    Channels {
        #[command(flatten)]
        study: Study,
        /// A built-in pipeline or a pipeline file
        #[arg(long, value_name = "NAME|FILE", default_value = "yu")]
        pipeline: String,
        #[command(flatten)]
        keeping: Keeping,
    },
    /// Add the feature that helps LDA most, again and again
    Features {
        #[command(flatten)]
        study: Study,
        /// A built-in pipeline or a pipeline file
        #[arg(long, value_name = "NAME|FILE", default_value = "amezquita")]
        pipeline: String,
        #[command(flatten)]
        keeping: Keeping,
    },
    /// Find the fewest components that ANOVA with Tukey's HSD cannot tell from the best number
    Components {
        #[command(flatten)]
        study: Study,
        /// A built-in pipeline or a pipeline file
        #[arg(long, value_name = "NAME|FILE", default_value = "miljkovic")]
        pipeline: String,
        /// The most components to try
        #[arg(long, value_name = "N", default_value_t = 20)]
        most: usize,
        /// The p-value below which two numbers of components differ
        #[arg(long, value_name = "P", default_value_t = 0.05)]
        significance: f64,
    },
}

impl Select {
    pub fn run(self) -> Result<()> {
        let (Self::Channels {
            study, pipeline, ..
        }
        | Self::Features {
            study, pipeline, ..
        }
        | Self::Components {
            study, pipeline, ..
        }) = &self;
        let (pipeline, dataset) = (Pipeline::find(pipeline)?, study.open()?);
        let Selection {
            report,
            pipeline: chosen,
        } = match &self {
            Self::Channels { keeping, .. } => {
                selection::select_channels(&dataset, &pipeline, keeping.budget()?)?
            }
            Self::Features { keeping, .. } => {
                selection::select_features(&dataset, &pipeline, keeping.budget()?)?
            }
            Self::Components {
                most, significance, ..
            } => {
                within("--most", *most, 1, 512).and(within(
                    "--significance",
                    *significance,
                    0.0,
                    1.0,
                ))?;
                selection::select_components(&dataset, &pipeline, *most, *significance)?
            }
        };
        study.deliver(report, &dataset, &[pipeline], Ok(chosen))
    }
}

/// Compare classifiers, pipelines or sets of channels on the same folds: two, unless a split is
/// given
#[derive(Debug, Args)]
pub struct Compare {
    #[command(flatten)]
    study: Study,
    /// Built-in pipelines or pipeline files
    #[arg(
        long = "pipeline",
        alias = "pipelines",
        value_name = "NAME|FILE",
        value_delimiter = ',',
        default_value = "yu"
    )]
    pipelines: Vec<String>,
    /// Classifiers by name, or one with its settings, such as "knn: {k: 3}"; all if nothing else
    /// is compared
    #[arg(long = "classifier", alias = "classifiers", value_name = "A,B")]
    classifiers: Vec<String>,
    /// A set of channels, such as 1-4,7; give one for each arrangement of electrodes
    #[arg(long, value_name = "CHANNELS")]
    channels: Vec<Channels>,
    #[command(flatten)]
    splitting: Splitting,
}

const ALL_CLASSIFIERS: &str = "lda,qda,naive_bayes,knn,svm,network";
const MOST_COMPARED: usize = 200;

impl Compare {
    /// Every combination of pipeline, classifier and channels, with its label.
    fn candidates(&self) -> Result<Vec<(String, Pipeline)>> {
        let mut candidates: Vec<(Vec<String>, Pipeline)> = Vec::new();
        for name in &self.pipelines {
            candidates.push((
                Vec::from_iter((self.pipelines.len() > 1).then(|| name.clone())),
                Pipeline::find(name)?,
            ));
        }
        let is_alone =
            self.pipelines.len() == 1 && self.channels.len() < 2 && self.classifiers.is_empty();
        let given = self
            .classifiers
            .iter()
            .map(String::as_str)
            .chain(is_alone.then_some(ALL_CLASSIFIERS));
        let classifiers: Vec<&str> = given
            .flat_map(|text| {
                if text.contains('{') {
                    vec![text]
                } else {
                    text.split(',').collect()
                }
            })
            .collect();
        let count = candidates.len() * classifiers.len().max(1) * self.channels.len().max(1);
        ensure!(
            (2..=MOST_COMPARED).contains(&count),
            "{count} things to compare; expected 2 to {MOST_COMPARED}"
        );

        let with_classifier = |(label, pipeline): &(Vec<String>, Pipeline), text: &str| {
            let named: Part<HeadSettings> =
                yaml::parse(text).at(format_args!("--classifier {text}"))?;
            // A bare name takes the pipeline's own settings for it. Calibration changes no window's
            // class, and is slow.
            let classifier = if text == pipeline.classifier.name() {
                pipeline.classifier.clone()
            } else {
                named
            };
            Ok((
                [label.clone(), vec![text.to_owned()]].concat(),
                Pipeline {
                    classifier,
                    confidence: Confidence::Plain,
                    ..pipeline.clone()
                },
            ))
        };
        if !classifiers.is_empty() {
            candidates = candidates
                .iter()
                .flat_map(|base| classifiers.iter().map(|text| with_classifier(base, text)))
                .collect::<Result<_>>()?;
        }
        let with_channels = |(label, pipeline): &(Vec<String>, Pipeline),
                             Channels(channels): &Channels| {
            (
                [
                    label.clone(),
                    vec![format!(
                        "channels {}",
                        names::list(channels).replace(", ", ",")
                    )],
                ]
                .concat(),
                Pipeline {
                    channels: channels.clone(),
                    ..pipeline.clone()
                },
            )
        };
        if !self.channels.is_empty() {
            candidates = candidates
                .iter()
                .flat_map(|base| {
                    self.channels
                        .iter()
                        .map(|channels| with_channels(base, channels))
                })
                .collect();
        }
        Ok(candidates
            .into_iter()
            .map(|(label, pipeline)| (label.join(", "), pipeline))
            .collect())
    }

    pub fn run(self) -> Result<()> {
        let ((labels, pipelines), dataset): ((Vec<String>, Vec<Pipeline>), _) =
            (self.candidates()?.into_iter().unzip(), self.study.open()?);
        let mut protocol = self.splitting.protocol();
        if protocol.split == Split::Alternate {
            protocol.split = Split::Folds {
                count: 2,
                repeats: 1,
                seed: 0,
            };
        }
        let (report, best) = comparison::compare(
            &labels,
            &evaluation::evaluate(&dataset, &pipelines, &protocol)?,
            &protocol,
        );
        self.study
            .deliver(report, &dataset, &pipelines, Ok(pipelines[best].clone()))
    }
}
