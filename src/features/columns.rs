//! Which value stands where in a feature vector.

use std::ops::Range;

use super::bands::{bands_hz, channel_groups};
use super::settings::{Feature, Measure};
use crate::base::error::{Result, ensure};
use crate::base::limits::MAX_FEATURES;
use crate::base::names;
use crate::base::yaml::Part;
use crate::signal::window::Windowing;

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    /// Such as `log_mav_ch3`, by the channel's number in the recording.
    pub name: String,
    /// Columns of one family measure the same thing on other channels.
    pub family: usize,
    /// Positions in [`Layout::channels`], the smaller first; twice the same for a feature of one channel.
    pub channels: [usize; 2],
}

/// Checked feature settings for one rate, window and set of channels.
#[derive(Debug, Clone)]
pub struct Layout {
    pub rate_hz: f64,
    pub windowing: Windowing,
    /// The recording's channels that are used, from 0.
    pub channels: Vec<usize>,
    pub columns: Vec<Column>,
    /// Each measure with its columns, which run family by family and then channel by channel.
    pub(super) measures: Vec<(Measure, Range<usize>)>,
}

impl Layout {
    pub fn new(features: &[Part<Feature>], rate_hz: f64, windowing: Windowing, channels: Vec<usize>) -> Result<Self> {
        let mut measures = Vec::new();
        features.iter().try_for_each(|part| part.0.expand(false, &mut measures))?;
        let mut layout = Self { rate_hz, windowing, channels, columns: Vec::new(), measures: Vec::new() };
        measures.into_iter().try_for_each(|measure| layout.add(measure))?;
        ensure!(!layout.columns.is_empty(), "no feature is left at {rate_hz} Hz; expected at least one");
        let twice = names::repeated(layout.columns.iter().map(|column| &column.name));
        ensure!(twice.is_none(), "the feature `{}` is asked for twice", twice.map_or("", |name| name));
        Ok(layout)
    }

    fn add(&mut self, measure: Measure) -> Result<()> {
        let name = format!("{}{}", if measure.log { "log_" } else { "" }, Part(&measure.feature).name());
        let numbered = |count: usize| (1..=count).map(|number| format!("{name}{number}")).collect();
        let length = self.windowing.length;
        let families: Vec<String> = match &measure.feature {
            Feature::Ar { order } => {
                ensure!(
                    2 * order <= length,
                    "`ar` of order {order} needs twice as many samples; a window has {length}"
                );
                numbered(*order)
            }
            Feature::Tdpsd {} => numbered(6),
            Feature::Asymmetry {} => numbered(3),
            Feature::Curve {} => numbered(length),
            Feature::BandPower { edges_hz } | Feature::BandCovariance { edges_hz } => {
                bands_hz(edges_hz, self.rate_hz).map(|(low, high)| format!("{name}_{low}_{high}")).collect()
            }
            _ => vec![name],
        };
        let pairs: Vec<[usize; 2]> = match measure.feature {
            Feature::BandCovariance { .. } => channel_groups(self.channels.len())
                .flat_map(|group| group.clone().flat_map(move |a| (a..group.end).map(move |b| [a, b])))
                .collect(),
            _ => (0..self.channels.len()).map(|channel| [channel; 2]).collect(),
        };
        let start = self.columns.len();
        let end = start + families.len() * pairs.len();
        ensure!(end <= MAX_FEATURES, "at least {end} features; the limit is {MAX_FEATURES}");
        for family_name in families {
            let family = self.columns.last().map_or(0, |column| column.family + 1);
            for &channels in &pairs {
                let name = match channels.map(|position| self.channels[position] + 1) {
                    [a, b] if a == b => format!("{family_name}_ch{a}"),
                    [a, b] => format!("{family_name}_ch{a}_ch{b}"),
                };
                self.columns.push(Column { name, family, channels });
            }
        }
        self.measures.push((measure, start..end));
        Ok(())
    }

    /// The part that depends on the training signal's RMS, and where its columns stand in the whole.
    pub fn scaled_part(&self) -> Option<(Self, Vec<usize>)> {
        let mut part = Self { columns: Vec::new(), measures: Vec::new(), ..self.clone() };
        let mut positions = Vec::new();
        for (measure, columns) in self.measures.iter().filter(|(measure, _)| measure.feature.needs_scale()) {
            part.measures.push((measure.clone(), positions.len()..positions.len() + columns.len()));
            part.columns.extend_from_slice(&self.columns[columns.clone()]);
            positions.extend(columns.clone());
        }
        (!positions.is_empty()).then_some((part, positions))
    }

    /// For each column, the group of neighbouring channels that it belongs to.
    pub fn column_groups(&self) -> Vec<usize> {
        let size = channel_groups(self.channels.len()).next().map_or(1, |group| group.len());
        self.columns.iter().map(|column| column.channels[0] / size).collect()
    }
}
