//! A network with one hidden layer of sigmoid units and a softmax output, trained on cross-entropy.

use ndarray::{Array2, ArrayView2, Axis, s};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::examples::Examples;
use super::matrix::{Matrix, softmax};
use super::optimiser::scaled_conjugate_gradient;
use crate::base::error::{Result, ensure};
use crate::signal::lanes::dot;

const MAX_WEIGHTS: usize = 5_000_000;
const WEIGHT_DECAY: f64 = 1e-4;
const BATCH: usize = 32;
const LEARNING_RATE: f64 = 0.1;
const MOMENTUM: f64 = 0.9;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Training {
    /// Gradient descent with momentum, on small batches.
    #[default]
    Backpropagation,
    ScaledConjugateGradient,
}

/// Each layer has a row for each unit: its weights, and then its bias.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Network {
    hidden: Matrix,
    output: Matrix,
}

fn sigmoid(value: f64) -> f64 {
    1.0 / (1.0 + (-value).exp())
}

/// The sizes of the layers. The weights of both stand end to end in one vector.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub inputs: usize,
    pub hidden: usize,
}

impl Shape {
    fn layers(self, weights: &[f64]) -> Network {
        let (hidden, output) = weights.split_at(self.hidden * (self.inputs + 1));
        Network {
            hidden: Matrix::from_values(self.inputs + 1, hidden.to_vec()),
            output: Matrix::from_values(self.hidden + 1, output.to_vec()),
        }
    }

    /// The mean cross-entropy plus weight decay, and its gradient.
    pub fn objective(self, weights: &[f64], inputs: &Matrix, labels: &[usize]) -> (f64, Vec<f64>) {
        let Network { hidden, output } = self.layers(weights);
        let through = |layer: &Matrix, inputs: ArrayView2<f64>| {
            inputs.dot(&layer.slice(s![.., ..-1]).t()) + layer.slice(s![.., -1])
        };
        let activations = through(&hidden, inputs.view()).mapv_into(sigmoid);
        let (mut errors, mut loss) = (Matrix::from(through(&output, activations.view())), 0.0);
        for (row, &label) in errors.rows_mut().zip(labels) {
            softmax(row);
            loss -= row[label].max(f64::MIN_POSITIVE).ln() / labels.len() as f64;
            row[label] -= 1.0;
        }
        let errors = &*errors / labels.len() as f64;
        let hidden_errors = errors.dot(&output.slice(s![.., ..-1])) * activations.mapv(|a| a * (1.0 - a));
        let mut gradient = Vec::with_capacity(weights.len());
        let mut add_layer = |layer: &Matrix, errors: &Array2<f64>, inputs: &Array2<f64>| {
            let (slopes, biases) = (Matrix::from(errors.t().dot(inputs)), errors.sum_axis(Axis(0)));
            for ((slopes, weights), bias) in slopes.rows().zip(layer.rows()).zip(biases) {
                let weights = &weights[..slopes.len()];
                loss += WEIGHT_DECAY / 2.0 * dot(weights, weights);
                gradient.extend(slopes.iter().zip(weights).map(|(slope, weight)| slope + WEIGHT_DECAY * weight));
                gradient.push(bias);
            }
        };
        add_layer(&hidden, &hidden_errors, inputs);
        add_layer(&output, &errors, &activations);
        (loss, gradient)
    }
}

impl Network {
    /// Without a size, the hidden layer is the mean of the input and output sizes.
    pub fn fit(
        examples: &Examples,
        hidden: Option<usize>,
        training: Training,
        epochs: usize,
        seed: u64,
    ) -> Result<Self> {
        let (inputs, classes) = (examples.width(), examples.classes);
        let shape = Shape { inputs, hidden: hidden.unwrap_or((inputs + classes).div_ceil(2)) };
        let sizes = [(shape.hidden, inputs + 1), (classes, shape.hidden + 1)];
        let count: usize = sizes.iter().map(|(units, width)| units * width).sum();
        ensure!(
            count <= MAX_WEIGHTS,
            "the network would have {count} weights; the limit is {MAX_WEIGHTS}: lower `hidden`"
        );

        let means = examples.features.column_means();
        let spreads: Vec<f64> =
            examples.features.column_variances().iter().map(|variance| variance.sqrt().max(1e-100)).collect();
        let standard =
            Matrix::from_fn(examples.len(), inputs, |row, at| (examples.features[(row, at)] - means[at]) / spreads[at]);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let bounds =
            sizes.iter().flat_map(|&(units, width)| vec![(6.0 / (units + width) as f64).sqrt(); units * width]);
        let mut weights: Vec<f64> = bounds.map(|bound| random.random_range(-bound..bound)).collect();
        match training {
            Training::Backpropagation => descend(shape, &mut weights, &standard, &examples.labels, epochs, &mut random),
            Training::ScaledConjugateGradient => {
                scaled_conjugate_gradient(&mut weights, epochs, |weights| {
                    shape.objective(weights, &standard, &examples.labels)
                });
            }
        }
        // The standardisation becomes part of the first layer.
        let mut network = shape.layers(&weights);
        for unit in network.hidden.rows_mut() {
            unit.iter_mut().zip(&spreads).for_each(|(weight, spread)| *weight /= spread);
            unit[inputs] -= dot(&unit[..inputs], &means);
        }
        Ok(network)
    }

    pub fn check(&self, classes: usize, width: usize) -> Result<()> {
        self.hidden.check_shape("hidden", self.hidden.nrows(), width + 1)?;
        self.output.check_shape("output", classes, self.hidden.nrows() + 1)
    }

    /// The inputs of the softmax. `activations` is scratch space.
    pub fn score(&self, features: &[f64], activations: &mut Vec<f64>, scores: &mut [f64]) {
        let input_of = |unit: &[f64], inputs: &[f64]| dot(&unit[..inputs.len()], inputs) + unit[inputs.len()];
        activations.clear();
        activations.extend(self.hidden.rows().map(|unit| sigmoid(input_of(unit, features))));
        scores.iter_mut().zip(self.output.rows()).for_each(|(score, unit)| *score = input_of(unit, activations));
    }
}

fn descend(
    shape: Shape,
    weights: &mut [f64],
    inputs: &Matrix,
    labels: &[usize],
    epochs: usize,
    random: &mut Xoshiro256PlusPlus,
) {
    let (mut order, mut velocity): (Vec<usize>, _) = ((0..labels.len()).collect(), vec![0.0; weights.len()]);
    for epoch in 0..epochs {
        order.shuffle(random);
        let rate = LEARNING_RATE * (1.0 - epoch as f64 / epochs as f64);
        for batch in order.chunks(BATCH) {
            let batch_labels: Vec<usize> = batch.iter().map(|&row| labels[row]).collect();
            let (_, gradient) = shape.objective(weights, &inputs.select_rows(batch), &batch_labels);
            for ((weight, velocity), slope) in weights.iter_mut().zip(&mut velocity).zip(gradient) {
                *velocity = MOMENTUM * *velocity - rate * slope;
                *weight += *velocity;
            }
        }
    }
}
