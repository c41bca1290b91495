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
///
/// The analogue prototype has the gain `1 / √(1 + ω²ⁿ)` (Butterworth 1930). Its poles are moved to
/// the band, and made digital by the bilinear transform `z = (1 + s) / (1 - s)`.
pub fn butterworth(order: usize, band: Band, rate_hz: f64) -> Vec<Biquad> {
    let mut sections = Vec::new();
    for index in 0..order.div_ceil(2) {
        let pole = PrototypePole::new(index, order);
        match band {
            Band::LowPass(hz) => sections.push(pole.low_pass(warped(hz, rate_hz))),
            Band::HighPass(hz) => sections.push(pole.high_pass(warped(hz, rate_hz))),
            Band::Pass(low, high) => {
                sections.extend(pole.band_pass(Edges::new(low, high, rate_hz)))
            }
            Band::Stop(low, high) => {
                sections.extend(pole.band_stop(Edges::new(low, high, rate_hz)))
            }
        }
    }
    sections
}

/// The analogue frequency that the bilinear transform takes to `hz`.
fn warped(hz: f64, rate_hz: f64) -> f64 {
    (PI * hz / rate_hz).tan()
}

/// The two edges of a band, as analogue frequencies.
#[derive(Clone, Copy)]
struct Edges {
    half_width: f64,
    centre_squared: f64,
}

impl Edges {
    fn new(low_hz: f64, high_hz: f64, rate_hz: f64) -> Self {
        let low = warped(low_hz, rate_hz);
        let high = warped(high_hz, rate_hz);
        Self {
            half_width: (high - low) / 2.0,
            centre_squared: low * high,
        }
    }

    /// The digital centre, in radians a sample.
    fn centre_angle(self) -> f64 {
        2.0 * self.centre_squared.sqrt().atan()
    }
}

/// One pole of a conjugate pair, or the real pole that an odd order has last.
struct PrototypePole {
    s: Complex<f64>,
    is_real: bool,
}

impl PrototypePole {
    fn new(index: usize, order: usize) -> Self {
        let angle = PI * (2 * index + 1) as f64 / (2 * order) as f64;
        Self {
            s: Complex::new(-angle.sin(), angle.cos()),
            is_real: 2 * index + 1 == order,
        }
    }

    fn low_pass(&self, edge: f64) -> Biquad {
        if self.is_real {
            return section(&[self.s * edge], [1.0, 1.0, 0.0], 0.0);
        }
        section(&[self.s * edge, self.s.conj() * edge], [1.0, 2.0, 1.0], 0.0)
    }

    fn high_pass(&self, edge: f64) -> Biquad {
        if self.is_real {
            return section(&[edge / self.s], [1.0, -1.0, 0.0], PI);
        }
        section(&[edge / self.s, edge / self.s.conj()], [1.0, -2.0, 1.0], PI)
    }

    fn band_pass(&self, edges: Edges) -> Vec<Biquad> {
        let mean = self.s * edges.half_width;
        self.split(mean, edges, [1.0, 0.0, -1.0], edges.centre_angle())
    }

    fn band_stop(&self, edges: Edges) -> Vec<Biquad> {
        let mean = edges.half_width / self.s;
        let b = [1.0, -2.0 * edges.centre_angle().cos(), 1.0];
        self.split(mean, edges, b, 0.0)
    }

    /// In a band, the pole becomes two, one on each side of `mean`.
    fn split(&self, mean: Complex<f64>, edges: Edges, b: [f64; 3], unity_at: f64) -> Vec<Biquad> {
        let spread = (mean * mean - edges.centre_squared).sqrt();
        let pair = [mean + spread, mean - spread];
        if self.is_real {
            return vec![section(&pair, b, unity_at)];
        }
        Vec::from(pair.map(|pole| section(&[pole, pole.conj()], b, unity_at)))
    }
}

/// A section with one or two analogue `poles`, whose gain is one at the angle `unity_at`.
fn section(poles: &[Complex<f64>], b: [f64; 3], unity_at: f64) -> Biquad {
    let mut digital = [Complex::ZERO; 2];
    for (z, s) in digital.iter_mut().zip(poles) {
        *z = (1.0 + s) / (1.0 - s);
    }
    let [first, second] = digital;
    let a = [-(first + second).re, (first * second).re];
    let gain = Biquad { b, a }.response(unity_at).norm();
    Biquad {
        b: b.map(|value| value / gain),
        a,
    }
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
    // These are shares of half the sample rate.
    let low = 2.0 * low_hz / rate_hz;
    let high = 2.0 * high_hz / rate_hz;
    let unity_at = match (low > 0.0, high < 1.0) {
        (false, _) => 0.0,
        (true, false) => 1.0,
        (true, true) => (low + high) / 2.0,
    };
    let middle = (taps / 2) as f64;
    let mut weights = Vec::new();
    let mut gain = 0.0;
    for tap in 0..taps {
        let offset = tap as f64 - middle;
        let hamming = 0.54 + 0.46 * (PI * offset / middle).cos();
        let weight = (ideal_low_pass(high, offset) - ideal_low_pass(low, offset)) * hamming;
        gain += weight * (PI * offset * unity_at).cos();
        weights.push(weight);
    }
    for weight in &mut weights {
        *weight /= gain;
    }
    weights
}

/// The impulse response `sin(π edge n) / (π n)`, at `n = offset`.
fn ideal_low_pass(edge: f64, offset: f64) -> f64 {
    if offset == 0.0 {
        return edge;
    }
    (PI * edge * offset).sin() / (PI * offset)
}
