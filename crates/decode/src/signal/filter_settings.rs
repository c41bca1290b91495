//! Filters as a pipeline file names them, in hertz and milliseconds, and their design for one
//! sample rate.

use semg_base::error::{Result, ensure, within};
use semg_base::yaml::defaults;
use serde::{Deserialize, Serialize};

use super::design::{self, Band, Biquad};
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
const MAX_ORDER: usize = 12;
const MAX_HARMONICS: usize = 50;
const SHORTEST_MS: f64 = 0.1;
const LONGEST_MS: f64 = 2000.0;
const FEWEST_TAPS: usize = 3;

impl Filter {
    /// The stages of this filter. A frequency that the rate cannot carry is dropped, with a line in
    /// `notes`.
    pub fn design(&self, sampling: Sampling, notes: &mut Vec<String>) -> Result<Vec<Stage>> {
        let mut designer = Designer {
            sampling,
            stages: Vec::new(),
            notes,
        };
        match *self {
            Self::Butterworth {
                order,
                high_pass_hz,
                low_pass_hz,
            } => designer.add_pass_band(order, high_pass_hz, low_pass_hz)?,
            Self::Fir {
                length_ms,
                high_pass_hz,
                low_pass_hz,
            } => designer.add_fir(length_ms, high_pass_hz, low_pass_hz)?,
            Self::Notch {
                hz,
                width_hz,
                harmonics,
            } => designer.add_notches(hz, width_hz, harmonics)?,
            Self::BandStop {
                hz,
                width_hz,
                order,
            } => designer.add_band_stops(hz, width_hz, order)?,
            Self::DcBlocker { cutoff_hz } => designer.add_dc_blocker(cutoff_hz)?,
            Self::Rectifier {} => designer.stages.push(Stage::Rectifier),
            Self::Envelope { cutoff_hz, order } => designer.add_envelope(cutoff_hz, order)?,
            Self::MovingRms { length_ms } => designer.add_moving_rms(length_ms)?,
        }
        Ok(designer.stages)
    }
}

/// Checks one filter's settings, and gathers its stages.
struct Designer<'a> {
    sampling: Sampling,
    stages: Vec<Stage>,
    notes: &'a mut Vec<String>,
}

/// The edges of a pass band that the sample rate can carry.
struct PassBand {
    low_hz: Option<f64>,
    high_hz: Option<f64>,
}

impl Designer<'_> {
    /// Whether the sample rate can carry the frequency of the setting `name`.
    fn carries(&mut self, name: &str, hz: f64) -> Result<bool> {
        within(name, hz, LOWEST_HZ, HIGHEST_HZ)?;
        let rate_hz = self.sampling.rate_hz;
        if hz >= rate_hz / 2.0 {
            self.notes.push(format!(
                "dropped `{name}` of {hz} Hz: it is not below half the sample rate of {rate_hz} Hz"
            ));
        }
        Ok(hz < rate_hz / 2.0)
    }

    fn edge(&mut self, name: &str, hz: Option<f64>) -> Result<Option<f64>> {
        match hz {
            Some(hz) if self.carries(name, hz)? => Ok(Some(hz)),
            _ => Ok(None),
        }
    }

    fn pass_band(&mut self, low_hz: Option<f64>, high_hz: Option<f64>) -> Result<PassBand> {
        ensure!(
            low_hz.is_some() || high_hz.is_some(),
            "expected `high_pass_hz`, `low_pass_hz` or both"
        );
        if let (Some(low), Some(high)) = (low_hz, high_hz) {
            ensure!(
                low < high,
                "`high_pass_hz` is {low}; expected less than `low_pass_hz`, {high}"
            );
        }
        Ok(PassBand {
            low_hz: self.edge("high_pass_hz", low_hz)?,
            high_hz: self.edge("low_pass_hz", high_hz)?,
        })
    }

    fn length(&self, length_ms: f64) -> Result<usize> {
        within("length_ms", length_ms, SHORTEST_MS, LONGEST_MS)?;
        Ok(samples_in(length_ms, self.sampling.rate_hz))
    }

    fn given_or_mains_hz(&self, hz: Option<f64>) -> Vec<f64> {
        match hz {
            Some(hz) => vec![hz],
            None => self.sampling.mains_candidates_hz(),
        }
    }

    fn add_section(&mut self, section: Biquad) {
        self.stages.push(Stage::Biquads(vec![section]));
    }

    fn add_butterworth(&mut self, order: usize, band: Band) -> Result<()> {
        within("order", order, 1, MAX_ORDER)?;
        let sections = design::butterworth(order, band, self.sampling.rate_hz);
        self.stages.push(Stage::Biquads(sections));
        Ok(())
    }

    fn add_pass_band(
        &mut self,
        order: usize,
        low_hz: Option<f64>,
        high_hz: Option<f64>,
    ) -> Result<()> {
        let edges = self.pass_band(low_hz, high_hz)?;
        let band = match (edges.low_hz, edges.high_hz) {
            (Some(low), Some(high)) => Band::Pass(low, high),
            (Some(low), None) => Band::HighPass(low),
            (None, Some(high)) => Band::LowPass(high),
            (None, None) => return Ok(()),
        };
        self.add_butterworth(order, band)
    }

    fn add_fir(&mut self, length_ms: f64, low_hz: Option<f64>, high_hz: Option<f64>) -> Result<()> {
        let rate_hz = self.sampling.rate_hz;
        // An odd number of taps has a middle one.
        let taps = self.length(length_ms)?.max(FEWEST_TAPS) | 1;
        let edges = self.pass_band(low_hz, high_hz)?;
        let low_hz = edges.low_hz.unwrap_or(0.0);
        let high_hz = edges.high_hz.unwrap_or(rate_hz / 2.0);
        let weights = design::windowed_sinc(taps, low_hz, high_hz, rate_hz);
        self.stages.push(Stage::Fir(weights));
        Ok(())
    }

    fn add_notches(&mut self, hz: Option<f64>, width_hz: f64, harmonics: usize) -> Result<()> {
        let rate_hz = self.sampling.rate_hz;
        within("harmonics", harmonics, 1, MAX_HARMONICS)?;
        within("width_hz", width_hz, LOWEST_HZ, rate_hz / 4.0)?;
        for fundamental_hz in self.given_or_mains_hz(hz) {
            for harmonic in 1..=harmonics {
                let hz = fundamental_hz * harmonic as f64;
                if self.carries("hz", hz)? {
                    self.add_section(design::notch(hz, width_hz, rate_hz));
                }
            }
        }
        Ok(())
    }

    fn add_band_stops(&mut self, hz: Option<f64>, width_hz: f64, order: usize) -> Result<()> {
        for hz in self.given_or_mains_hz(hz) {
            within("width_hz", width_hz, LOWEST_HZ, 2.0 * (hz - LOWEST_HZ))?;
            let high_hz = hz + width_hz / 2.0;
            if self.carries("hz", high_hz)? {
                self.add_butterworth(order, Band::Stop(high_hz - width_hz, high_hz))?;
            }
        }
        Ok(())
    }

    fn add_dc_blocker(&mut self, cutoff_hz: f64) -> Result<()> {
        if self.carries("cutoff_hz", cutoff_hz)? {
            self.add_section(design::dc_blocker(cutoff_hz, self.sampling.rate_hz));
        }
        Ok(())
    }

    fn add_envelope(&mut self, cutoff_hz: f64, order: usize) -> Result<()> {
        self.stages.push(Stage::Rectifier);
        if self.carries("cutoff_hz", cutoff_hz)? {
            self.add_butterworth(order, Band::LowPass(cutoff_hz))?;
        }
        Ok(())
    }

    fn add_moving_rms(&mut self, length_ms: f64) -> Result<()> {
        let length = self.length(length_ms)?;
        self.stages.push(Stage::MovingRms(length));
        Ok(())
    }
}
