//! Filter coefficients. Each design matches the SciPy function that its comment names.

use std::f64::consts::PI;

use nalgebra::Complex;

/// One second-order section: `(b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Biquad {
    pub b: [f64; 3],
    pub a: [f64; 2],
}

impl Biquad {
    /// The complex gain at `angle` radians a sample.
    pub fn response(&self, angle: f64) -> Complex<f64> {
        let delay = Complex::new(angle.cos(), -angle.sin());
        (self.b[0] + delay * (self.b[1] + delay * self.b[2]))
            / (1.0 + delay * (self.a[0] + delay * self.a[1]))
    }
}

/// The frequencies that a filter passes or stops, in hertz.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Band {
    LowPass(f64),
    HighPass(f64),
    Pass(f64, f64),
    Stop(f64, f64),
}

/// `scipy.signal.butter`: as there, a band of order n has 2n poles.
pub fn butterworth(order: usize, band: Band, rate_hz: f64) -> Vec<Biquad> {
    let warp = |hz: f64| (PI * hz / rate_hz).tan();
    // One prototype pole of each conjugate pair, then the real pole of an odd order.
    let prototype = (0..order.div_ceil(2)).map(|k| {
        let angle = PI * (2 * k + 1) as f64 / (2 * order) as f64;
        (Complex::new(-angle.sin(), angle.cos()), 2 * k + 1 == order)
    });
    let mut sections = Vec::new();
    for (pole, is_real) in prototype {
        let mut add = |poles: &[Complex<f64>], b: [f64; 3], unity_at: f64| {
            let digital = |index: usize| {
                poles
                    .get(index)
                    .map_or(Complex::ZERO, |s| (1.0 + s) / (1.0 - s))
            };
            let section = Biquad {
                b,
                a: [-(digital(0) + digital(1)).re, (digital(0) * digital(1)).re],
            };
            let gain = section.response(unity_at).norm();
            sections.push(Biquad {
                b: b.map(|value| value / gain),
                ..section
            });
        };
        match band {
            Band::LowPass(hz) if is_real => add(&[pole * warp(hz)], [1.0, 1.0, 0.0], 0.0),
            Band::HighPass(hz) if is_real => add(&[warp(hz) / pole], [1.0, -1.0, 0.0], PI),
            Band::LowPass(hz) => add(
                &[pole * warp(hz), pole.conj() * warp(hz)],
                [1.0, 2.0, 1.0],
                0.0,
            ),
            Band::HighPass(hz) => add(
                &[warp(hz) / pole, warp(hz) / pole.conj()],
                [1.0, -2.0, 1.0],
                PI,
            ),
            Band::Pass(low, high) | Band::Stop(low, high) => {
                let (half_width, centre_squared) =
                    ((warp(high) - warp(low)) / 2.0, warp(low) * warp(high));
                let centre_angle = 2.0 * centre_squared.sqrt().atan();
                let (mean, b, unity_at) = match band {
                    Band::Pass(..) => (pole * half_width, [1.0, 0.0, -1.0], centre_angle),
                    _ => (
                        half_width / pole,
                        [1.0, -2.0 * centre_angle.cos(), 1.0],
                        0.0,
                    ),
                };
                let spread = (mean * mean - centre_squared).sqrt();
                let pair = [mean + spread, mean - spread];
                if is_real {
                    add(&pair, b, unity_at);
                } else {
                    pair.iter()
                        .for_each(|pole| add(&[*pole, pole.conj()], b, unity_at));
                }
            }
        }
    }
    sections
}

/// `scipy.signal.iirnotch`, whose quality factor is `hz / width_hz`.
pub fn notch(hz: f64, width_hz: f64, rate_hz: f64) -> Biquad {
    let gain = 1.0 / (1.0 + (PI * width_hz / rate_hz).tan());
    let middle = -2.0 * gain * (2.0 * PI * hz / rate_hz).cos();
    Biquad {
        b: [gain, middle, gain],
        a: [middle, 2.0 * gain - 1.0],
    }
}

/// The first difference with a leak: `y[n] = x[n] - x[n-1] + r y[n-1]`.
pub fn dc_blocker(cutoff_hz: f64, rate_hz: f64) -> Biquad {
    Biquad {
        b: [1.0, -1.0, 0.0],
        a: [-(-2.0 * PI * cutoff_hz / rate_hz).exp(), 0.0],
    }
}

/// `scipy.signal.firwin` with a Hamming window, passing `low_hz..high_hz`. `taps` is odd.
pub fn windowed_sinc(taps: usize, low_hz: f64, high_hz: f64, rate_hz: f64) -> Vec<f64> {
    let (low, high) = (2.0 * low_hz / rate_hz, 2.0 * high_hz / rate_hz);
    let middle = (taps / 2) as f64;
    let low_pass = |edge: f64, at: f64| {
        if at == 0.0 {
            edge
        } else {
            (PI * edge * at).sin() / (PI * at)
        }
    };
    let offsets = (0..taps).map(|tap| tap as f64 - middle);
    let window = |at: f64| 0.54 + 0.46 * (PI * at / middle).cos();
    let weights: Vec<f64> = offsets
        .clone()
        .map(|at| (low_pass(high, at) - low_pass(low, at)) * window(at))
        .collect();
    let unity_at = match (low > 0.0, high < 1.0) {
        (false, _) => 0.0,
        (true, false) => 1.0,
        (true, true) => (low + high) / 2.0,
    };
    let gain: f64 = weights
        .iter()
        .zip(offsets)
        .map(|(weight, at)| weight * (PI * at * unity_at).cos())
        .sum();
    weights.into_iter().map(|weight| weight / gain).collect()
}
