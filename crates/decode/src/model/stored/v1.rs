//! Version 1 of the model file. It is released, so nothing here may change but the conversion.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::v1_pipeline::Pipeline;
use super::v2;
use crate::record::{Plain, Record, StoredMatrix};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    sample_rate_hz: f64,
    mains_hz: Option<f64>,
    channels: usize,
    channel_names: Vec<String>,
    is_ring: bool,
    selection: Selection,
    movements: Vec<String>,
    pipeline: Pipeline,
    used_channels: Vec<usize>,
    scale: Vec<f64>,
    ring_shift: usize,
    levels: Levels,
    learned: Learned,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Selection {
    channels: Vec<Column>,
    label_column: Option<Column>,
    repetition_column: Option<Column>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a name, or a number from 1")]
enum Column {
    Number(usize),
    Name(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Levels {
    logs: StoredMatrix,
    ranges: Vec<[f64; 2]>,
    efforts: Vec<[f64; 2]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Learned {
    columns: Vec<usize>,
    summary: NaiveBayes,
    offset: Vec<f64>,
    transforms: Vec<Transform>,
    classifier: Classifier,
    temperature: f64,
    #[serde(default)]
    held_out_confusion: Vec<Vec<u64>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Transform {
    Scale {
        centre: Vec<f64>,
        gains: Vec<f64>,
    },
    Project {
        centre: Vec<f64>,
        directions: StoredMatrix,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Classifier {
    /// It is `robust_lda` if it has `shapes`.
    Lda {
        means: StoredMatrix,
        blocks: Vec<Block>,
        shrinkage: f64,
        #[serde(default)]
        shapes: Vec<StoredMatrix>,
    },
    Qda(Vec<Gaussian>),
    NaiveBayes(NaiveBayes),
    Knn {
        k: usize,
        points: StoredMatrix,
        labels: Vec<usize>,
    },
    Svm {
        gamma: f64,
        support_vectors: StoredMatrix,
        machines: Vec<Machine>,
    },
    Network {
        hidden: StoredMatrix,
        output: StoredMatrix,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Block {
    columns: Vec<usize>,
    covariance: StoredMatrix,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Gaussian {
    mean: Vec<f64>,
    covariance: StoredMatrix,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NaiveBayes {
    means: StoredMatrix,
    variances: StoredMatrix,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Machine {
    classes: [usize; 2],
    /// Each is a row of the support vectors, with its weight.
    weights: Vec<(usize, f64)>,
    bias: f64,
}

impl From<Model> for v2::Model {
    fn from(old: Model) -> Self {
        Self {
            sample_rate_hz: old.sample_rate_hz,
            mains_hz: old.mains_hz,
            channels: old.channels,
            channel_names: old.channel_names,
            is_ring: old.is_ring,
            selection: old.selection.into(),
            movements: old.movements,
            pipeline: json!(old.pipeline),
            used_channels: old.used_channels,
            scale: old.scale,
            ring_shift: old.ring_shift,
            levels: v2::Levels {
                logs: old.levels.logs,
                ranges: old.levels.ranges,
                efforts: old.levels.efforts,
            },
            learned: old.learned.into(),
            stages: BTreeMap::new(),
        }
    }
}

impl From<Selection> for v2::Selection {
    fn from(old: Selection) -> Self {
        Self {
            channels: old.channels.into_iter().map(Into::into).collect(),
            label_column: old.label_column.map(Into::into),
            repetition_column: old.repetition_column.map(Into::into),
            targets: Vec::new(),
        }
    }
}

impl From<Column> for v2::Column {
    fn from(old: Column) -> Self {
        match old {
            Column::Number(number) => Self::Number(number),
            Column::Name(name) => Self::Name(name),
        }
    }
}

impl From<Learned> for v2::Learned {
    fn from(old: Learned) -> Self {
        Self {
            columns: old.columns,
            means: old.summary.means,
            variances: old.summary.variances,
            offset: old.offset,
            transforms: old.transforms.into_iter().map(Into::into).collect(),
            classifier: Record::from_json(&old.classifier.into_json()).unwrap_or_default(),
            temperature: old.temperature,
            held_out_confusion: old.held_out_confusion,
        }
    }
}

impl From<Transform> for v2::Transform {
    fn from(old: Transform) -> Self {
        match old {
            Transform::Scale { centre, gains } => Self::Scale { centre, gains },
            Transform::Project { centre, directions } => Self::Project { centre, directions },
        }
    }
}

impl Classifier {
    /// The record that the head of the same name stores.
    fn into_json(self) -> Value {
        match self {
            Self::Lda {
                means,
                blocks,
                shrinkage,
                shapes,
            } => json!({
                "means": means,
                "blocks": blocks,
                "shrinkage": shrinkage,
                "shapes": shapes,
            }),
            Self::Qda(classes) => json!({ "classes": classes }),
            Self::NaiveBayes(classes) => json!(classes),
            Self::Knn { k, points, labels } => {
                json!({ "k": k, "points": points, "labels": labels })
            }
            Self::Svm {
                gamma,
                support_vectors,
                machines,
            } => json!({
                "gamma": gamma,
                "support_vectors": support_vectors,
                "machines": Vec::from_iter(machines.into_iter().map(Machine::into_json)),
            }),
            Self::Network { hidden, output } => json!({ "hidden": hidden, "output": output }),
        }
    }
}

impl Machine {
    fn into_json(self) -> Value {
        let (rows, weights): (Vec<usize>, Vec<f64>) = self.weights.into_iter().unzip();
        json!({ "classes": self.classes, "rows": rows, "weights": weights, "bias": self.bias })
    }
}
