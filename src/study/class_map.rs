//! The movements' windows on their first two principal components.

use semg_base::error::Result;
use semg_decode::learn::TransformSettings;
use semg_decode::{Corpus, Pipeline};
use semg_recordings::Trials;

use super::report::{Axes, Plot, Report, Series, percent};

const MOST_POINTS: usize = 1500;

pub fn add(report: &mut Report, trials: &Trials, pipeline: &Pipeline, subject: &str) -> Result<()> {
    let corpus = Corpus::new(trials, pipeline)?;
    let basis = corpus.basis(&corpus.all())?;
    let all = corpus
        .training_examples(&corpus.all(), &basis)?
        .with_columns(&corpus.kept_columns(&basis)?);
    let shown = all.rows_where(|row| row % all.len().div_ceil(MOST_POINTS) == 0);
    let scaled = shown.with_features(
        TransformSettings::ZScore {}
            .fit(&shown)?
            .apply_to_rows(&shown.features),
    );
    let points = TransformSettings::Pca { components: 2 }
        .fit(&scaled)?
        .apply_to_rows(&scaled.features);
    let (variances, whole) = (
        points.column_variances(),
        scaled.features.column_variances().iter().sum::<f64>(),
    );
    let axis = |at: usize| {
        format!(
            "Principal component {} ({} of the variance)",
            at + 1,
            percent(variances.get(at).unwrap_or(&0.0) / whole)
        )
    };
    let point = |row: usize| {
        (
            points[(row, 0)],
            points.row(row).get(1).copied().unwrap_or(0.0),
        )
    };
    let series = basis
        .movements
        .iter()
        .enumerate()
        .map(|(class, name)| Series::dots(name, shown.rows_of(class).into_iter().map(point)));
    let title = format!(
        "Windows of subject {subject} on the first two principal components of their standardised features."
    );
    report.figure(
        "pca",
        title,
        Plot::Chart {
            axes: Axes::new(axis(0), axis(1)),
            series: series.collect(),
            whole_x: false,
        },
    );
    Ok(())
}
