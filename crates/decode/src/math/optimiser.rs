//! The scaled conjugate gradient method (Møller 1993).

use crate::signal::lanes::dot;

fn moved(from: &[f64], direction: &[f64], step: f64) -> Vec<f64> {
    from.iter()
        .zip(direction)
        .map(|(from, direction)| from + step * direction)
        .collect()
}

/// Moves `point` towards a minimum of `objective`, which gives a value and its gradient.
pub fn scaled_conjugate_gradient(
    point: &mut Vec<f64>,
    iterations: usize,
    objective: impl Fn(&[f64]) -> (f64, Vec<f64>),
) {
    const PROBE_LENGTH: f64 = 5e-5;
    const FIRST_DAMPING: f64 = 5e-7;
    const FLAT_GRADIENT: f64 = 1e-14;
    let (mut value, mut gradient) = objective(point);
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut damping = FIRST_DAMPING;
    let mut curvature = None;
    for iteration in 1..=iterations {
        let squared_length = dot(&direction, &direction);
        if dot(&gradient, &gradient) < FLAT_GRADIENT || squared_length == 0.0 {
            return;
        }
        let along = *curvature.get_or_insert_with(|| {
            let probe = PROBE_LENGTH / squared_length.sqrt();
            let (_, probed_gradient) = objective(&moved(point, &direction, probe));
            (dot(&probed_gradient, &direction) - dot(&gradient, &direction)) / probe
        });
        if along + damping * squared_length <= 0.0 {
            damping = -2.0 * along / squared_length + f64::EPSILON;
        }
        let damped = along + damping * squared_length;
        let descent = -dot(&gradient, &direction);
        let candidate = moved(point, &direction, descent / damped);
        let (new_value, new_gradient) = objective(&candidate);
        // This is 1 if the quadratic model foretold the step perfectly.
        let agreement = 2.0 * damped * (value - new_value) / (descent * descent);
        if !agreement.is_finite() {
            return;
        }
        if agreement >= 0.0 {
            let turn =
                (dot(&new_gradient, &new_gradient) - dot(&new_gradient, &gradient)) / descent;
            let turn = if iteration % point.len() == 0 {
                0.0
            } else {
                turn
            };
            for (direction, slope) in direction.iter_mut().zip(&new_gradient) {
                *direction = turn * *direction - slope;
            }
            *point = candidate;
            value = new_value;
            gradient = new_gradient;
            curvature = None;
        }
        if agreement >= 0.75 {
            damping /= 4.0;
        } else if agreement < 0.25 {
            damping += damped * (1.0 - agreement) / squared_length;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_the_minimum_of_rosenbrocks_valley() {
        let mut point = vec![-1.2, 1.0];
        super::scaled_conjugate_gradient(&mut point, 500, |point| {
            let x = point[0];
            let off_floor = point[1] - x * x;
            let value = (1.0 - x).powi(2) + 100.0 * off_floor * off_floor;
            (
                value,
                vec![-2.0 * (1.0 - x) - 400.0 * x * off_floor, 200.0 * off_floor],
            )
        });
        semg_testing::assert_close("minimum", &point, &[1.0, 1.0], 1e-4);
    }
}
