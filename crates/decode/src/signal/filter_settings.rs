//! Filters as a pipeline file names them, in hertz and milliseconds, and their design for one
//! sample rate.

use semg_base::error::{Result, bail, ensure, within};
use semg_base::yaml::defaults;
use serde::{Deserialize, Serialize};

use super::design::{self, Band};
use super::filter::Stage;
use super::window::samples_in;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Filter {
    Butterworth {
        #[serde(default = "fourth_order")]
        order: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        high_pass_hz: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        low_pass_hz: Option<f64>,
    },
    Fir {
        #[serde(default = "fir_length_ms")]
        length_ms: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        high_pass_hz: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        low_pass_hz: Option<f64>,
    },
    /// Removes `hz` (the mains by default) and its multiples, `harmonics` frequencies in all.
    Notch {
        #[serde(skip_serializing_if = "Option::is_none")]
        hz: Option<f64>,
        #[serde(default = "notch_width_hz")]
        width_hz: f64,
        #[serde(default = "fundamental_only")]
        harmonics: usize,
    },
    /// A Butterworth band-stop round `hz` (the mains by default).
    BandStop {
        #[serde(skip_serializing_if = "Option::is_none")]
        hz: Option<f64>,
        #[serde(default = "notch_width_hz")]
        width_hz: f64,
        #[serde(default = "second_order")]
        order: usize,
    },
    DcBlocker {
        #[serde(default = "dc_cutoff_hz")]
        cutoff_hz: f64,
    },
    Rectifier {},
    /// A rectifier and then a Butterworth low-pass.
    Envelope {
        #[serde(default = "envelope_cutoff_hz")]
        cutoff_hz: f64,
        #[serde(default = "third_order")]
        order: usize,
    },
    MovingRms {
        #[serde(default = "rms_length_ms")]
        length_ms: f64,
    },
}

defaults! {
    second_order: usize = 2;
    third_order: usize = 3;
    fourth_order: usize = 4;
    fundamental_only: usize = 1;
    fir_length_ms: f64 = 100.0;
    notch_width_hz: f64 = 2.0;
    dc_cutoff_hz: f64 = 1.0;
    envelope_cutoff_hz: f64 = 5.0;
    rms_length_ms: f64 = 41.0;
}

/// What a design depends on besides its settings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sampling {
    pub rate_hz: f64,
    pub mains_hz: Option<f64>,
}

impl Sampling {
    /// Where nobody has said which mains there is, both are assumed.
    pub fn mains_candidates_hz(&self) -> Vec<f64> {
        self.mains_hz.map_or(vec![50.0, 60.0], |hz| vec![hz])
    }
}

const LOWEST_HZ: f64 = 0.01;
const HIGHEST_HZ: f64 = 1e6;

impl Filter {
    /// The stages of this filter. A frequency that the rate cannot carry is dropped, with a line in
    /// `notes`.
    pub fn design(&self, sampling: Sampling, notes: &mut Vec<String>) -> Result<Vec<Stage>> {
        let rate_hz = sampling.rate_hz;
        let mut carried = |name: &str, hz: f64| -> Result<Option<f64>> {
            within(name, hz, LOWEST_HZ, HIGHEST_HZ)?;
            if hz >= rate_hz / 2.0 {
                notes
                    .push(format!("dropped `{name}` of {hz} Hz: it is not below half the sample rate of {rate_hz} Hz"));
            }
            Ok((hz < rate_hz / 2.0).then_some(hz))
        };
        let mut pass_band = |high_pass_hz: Option<f64>, low_pass_hz: Option<f64>| {
            match (high_pass_hz, low_pass_hz) {
                (None, None) => bail!("expected `high_pass_hz`, `low_pass_hz` or both"),
                (Some(low), Some(high)) => {
                    ensure!(
                        low < high,
                        "`high_pass_hz` is {low}; expected less than `low_pass_hz`, {high}"
                    );
                }
                _ => {}
            }
            let low = high_pass_hz
                .map(|hz| carried("high_pass_hz", hz))
                .transpose()?
                .flatten();
            Ok((
                low,
                low_pass_hz
                    .map(|hz| carried("low_pass_hz", hz))
                    .transpose()?
                    .flatten(),
            ))
        };
        let butterworth = |order: usize, band: Band| {
            within("order", order, 1, 12)
                .map(|()| Stage::Biquads(design::butterworth(order, band, rate_hz)))
        };
        let length =
            |ms: f64| within("length_ms", ms, 0.1, 2000.0).map(|()| samples_in(ms, rate_hz));
        let centres = |hz: Option<f64>| hz.map_or(sampling.mains_candidates_hz(), |hz| vec![hz]);

        let mut stages = Vec::new();
        match *self {
            Self::Butterworth {
                order,
                high_pass_hz,
                low_pass_hz,
            } => match pass_band(high_pass_hz, low_pass_hz)? {
                (Some(low), Some(high)) => stages.push(butterworth(order, Band::Pass(low, high))?),
                (Some(low), None) => stages.push(butterworth(order, Band::HighPass(low))?),
                (None, Some(high)) => stages.push(butterworth(order, Band::LowPass(high))?),
                (None, None) => {}
            },
            Self::Fir {
                length_ms,
                high_pass_hz,
                low_pass_hz,
            } => {
                let taps = length(length_ms)?.max(3) | 1;
                let (low, high) = pass_band(high_pass_hz, low_pass_hz)?;
                let (low, high) = (low.unwrap_or(0.0), high.unwrap_or(rate_hz / 2.0));
                stages.push(Stage::Fir(design::windowed_sinc(taps, low, high, rate_hz)));
            }
            Self::Notch {
                hz,
                width_hz,
                harmonics,
            } => {
                within("harmonics", harmonics, 1, 50)?;
                within("width_hz", width_hz, LOWEST_HZ, rate_hz / 4.0)?;
                for hz in centres(hz)
                    .into_iter()
                    .flat_map(|hz| (1..=harmonics).map(move |n| hz * n as f64))
                {
                    let notch = carried("hz", hz)?.map(|hz| design::notch(hz, width_hz, rate_hz));
                    stages.extend(notch.map(|notch| Stage::Biquads(vec![notch])));
                }
            }
            Self::BandStop {
                hz,
                width_hz,
                order,
            } => {
                for hz in centres(hz) {
                    within("width_hz", width_hz, LOWEST_HZ, 2.0 * (hz - LOWEST_HZ))?;
                    if let Some(high) = carried("hz", hz + width_hz / 2.0)? {
                        stages.push(butterworth(order, Band::Stop(high - width_hz, high))?);
                    }
                }
            }
            Self::DcBlocker { cutoff_hz } => {
                let blocker =
                    carried("cutoff_hz", cutoff_hz)?.map(|hz| design::dc_blocker(hz, rate_hz));
                stages.extend(blocker.map(|blocker| Stage::Biquads(vec![blocker])));
            }
            Self::Rectifier {} => stages.push(Stage::Rectifier),
            Self::Envelope { cutoff_hz, order } => {
                stages.push(Stage::Rectifier);
                if let Some(hz) = carried("cutoff_hz", cutoff_hz)? {
                    stages.push(butterworth(order, Band::LowPass(hz))?);
                }
            }
            Self::MovingRms { length_ms } => stages.push(Stage::MovingRms(length(length_ms)?)),
        }
        Ok(stages)
    }
}
