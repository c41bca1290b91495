//! A simulated forearm under a ring of electrodes.
//!
//! Each muscle is band-limited noise, scaled by its drive, and reaches every electrode, weaker with
//! distance.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::StandardNormal;
use semg_base::error::{Result, within};
use semg_base::limits::{MAX_SAMPLE_RATE_HZ, check_channels};
use semg_decode::signal::design::{Band, Biquad, butterworth};
use semg_decode::signal::lanes::dot;

use super::muscles::{MUSCLES, PLACES, recruitment, seeded};

const FULL_DRIVE_UV: f64 = 300.0;
const SENSOR_NOISE_UV: f64 = 5.0;
const HUM_UV: f64 = 12.0;
/// The drive that is left at rest.
const TONE: f64 = 0.02;
/// The standard deviations of the logarithm of a muscle's drive: between repetitions, and within
/// one.
const REPETITION_SPREAD: f64 = 0.35;
const WAVER_SPREAD: f64 = 0.25;
const WAVER_S: f64 = 0.5;
const RISE_S: f64 = 0.05;
/// The drive is renewed this often.
const CONTROL_S: f64 = 0.005;

#[derive(Debug, Clone, PartialEq)]
pub struct ArmSettings {
    pub channels: usize,
    pub rate_hz: f64,
    /// Zero for no hum.
    pub mains_hz: f64,
    /// Fixes the anatomy and the way each movement is made.
    pub person: u64,
    /// How far the signal's pattern is turned towards higher channel numbers.
    pub rotation_deg: f64,
    /// From 0. They carry noise that has nothing to do with the movement.
    pub noise_channels: Vec<usize>,
}

impl Default for ArmSettings {
    fn default() -> Self {
        Self {
            channels: 8,
            rate_hz: 1000.0,
            mains_hz: 50.0,
            person: 1,
            rotation_deg: 0.0,
            noise_channels: Vec::new(),
        }
    }
}

#[derive(Debug, Clone)]
struct Muscle {
    /// Band-pass sections with their state, and the gain that gives their output a variance of
    /// one.
    filter: Vec<(Biquad, [f64; 2])>,
    gain: f64,
    wanted: f64,
    drive: f64,
    waver: f64,
    amplitude: f64,
}

impl Muscle {
    fn filter(&mut self, input: f64) -> f64 {
        self.filter
            .iter_mut()
            .fold(input, |input, (Biquad { b, a }, state)| {
                let output = input * b[0] + state[0];
                *state = [
                    input * b[1] + state[1] - output * a[0],
                    input * b[2] - output * a[1],
                ];
                output
            })
    }
}

#[derive(Debug, Clone)]
struct Electrode {
    reach: [f64; MUSCLES],
    noise_uv: f64,
    /// The weights of the cosine and the sine of the mains.
    hum: [f64; 2],
}

#[derive(Debug, Clone)]
pub struct Arm {
    pub settings: ArmSettings,
    muscles: Vec<Muscle>,
    electrodes: Vec<Electrode>,
    random: Xoshiro256PlusPlus,
    samples_made: u64,
}

impl Arm {
    /// `take` seeds all that differs from one recording of a person to the next.
    pub fn new(settings: ArmSettings, take: &str) -> Result<Self> {
        let ArmSettings {
            channels, rate_hz, ..
        } = settings;
        check_channels(channels)?;
        within("sample_rate_hz", rate_hz, 100.0, MAX_SAMPLE_RATE_HZ)?;
        within("mains_hz", settings.mains_hz, 0.0, 1000.0)?;
        within("rotation_deg", settings.rotation_deg, -360.0, 360.0)?;
        settings.noise_channels.iter().try_for_each(|channel| {
            within("noise channel", channel.wrapping_add(1), 1, channels)
        })?;
        let mut random = seeded(settings.person, "anatomy");
        let places = PLACES.map(|(angle_deg, radius)| {
            (
                (angle_deg + random.random_range(-8.0..8.0)).to_radians(),
                radius,
            )
        });
        let muscle = |(_, radius): &(f64, f64)| {
            // Tissue is a low-pass filter, so a deep muscle sounds duller.
            let high_hz = (220.0 * radius * random.random_range(0.85..1.15)).min(0.45 * rate_hz);
            let filter = butterworth(2, Band::Pass(high_hz / 4.0, high_hz), rate_hz)
                .into_iter()
                .map(|section| (section, [0.0; 2]))
                .collect();
            let mut muscle = Muscle {
                filter,
                gain: 0.0,
                wanted: TONE,
                drive: TONE,
                waver: 0.0,
                amplitude: 0.0,
            };
            let energy: f64 = (0..rate_hz as usize / 2)
                .map(|at| muscle.filter(f64::from(at == 0)).powi(2))
                .sum();
            Muscle {
                gain: FULL_DRIVE_UV / energy.sqrt(),
                ..muscle
            }
        };
        let muscles = places.iter().map(muscle).collect();
        let electrode = |channel: usize| {
            let angle = TAU * channel as f64 / channels as f64 - settings.rotation_deg.to_radians();
            let (is_noise, contact) = (
                settings.noise_channels.contains(&channel),
                random.random_range(0.85..1.15),
            );
            let reach = |(muscle_angle, radius): (f64, f64)| {
                let squared_distance =
                    1.0 + radius * radius - 2.0 * radius * (angle - muscle_angle).cos();
                if is_noise {
                    0.0
                } else {
                    contact / (1.0 + squared_distance / 0.12)
                }
            };
            let hum_uv = if settings.mains_hz > 0.0 { HUM_UV } else { 0.0 };
            let hum = [(); 2].map(|()| hum_uv * random.random_range(-1.0..1.0));
            Electrode {
                reach: places.map(reach),
                noise_uv: if is_noise {
                    FULL_DRIVE_UV / 4.0
                } else {
                    SENSOR_NOISE_UV
                },
                hum,
            }
        };
        let electrodes = (0..channels).map(electrode).collect();
        Ok(Self {
            random: seeded(settings.person, take),
            settings,
            muscles,
            electrodes,
            samples_made: 0,
        })
    }

    /// Starts a new repetition of a movement, a little unlike any other, at an effort of its own.
    pub fn make(&mut self, movement: &str) {
        let effort = self.random.random_range(0.45..0.9);
        for (muscle, drive) in self
            .muscles
            .iter_mut()
            .zip(recruitment(movement, self.settings.person))
        {
            muscle.wanted = (TONE + effort * drive)
                * (REPETITION_SPREAD * self.random.sample::<f64, _>(StandardNormal)).exp();
        }
    }

    /// Appends `count` samples in microvolts, channels innermost.
    pub fn generate(&mut self, count: usize, samples: &mut Vec<f32>) {
        let ArmSettings {
            rate_hz, mains_hz, ..
        } = self.settings;
        let control_samples = (CONTROL_S * rate_hz).ceil();
        let [rise, waver] =
            [RISE_S, WAVER_S].map(|seconds| (-control_samples / rate_hz / seconds).exp());
        let mut normal = || self.random.sample::<f64, _>(StandardNormal);
        for sample in self.samples_made..self.samples_made + count as u64 {
            for muscle in self
                .muscles
                .iter_mut()
                .filter(|_| sample % control_samples as u64 == 0)
            {
                muscle.drive = muscle.wanted + rise * (muscle.drive - muscle.wanted);
                muscle.waver =
                    waver * muscle.waver + (1.0 - waver * waver).sqrt() * WAVER_SPREAD * normal();
                muscle.amplitude = muscle.gain * muscle.drive * muscle.waver.exp();
            }
            let sources: [f64; MUSCLES] = std::array::from_fn(|at| {
                self.muscles[at].filter(normal()) * self.muscles[at].amplitude
            });
            let (sine, cosine) = (TAU * (mains_hz * sample as f64 / rate_hz).fract()).sin_cos();
            for Electrode {
                reach,
                noise_uv,
                hum,
            } in &self.electrodes
            {
                samples.push(
                    (dot(reach, &sources) + noise_uv * normal() + hum[0] * cosine + hum[1] * sine)
                        as f32,
                );
            }
        }
        self.samples_made += count as u64;
    }
}
