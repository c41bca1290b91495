//! Features as a pipeline file names them.

use serde::{Deserialize, Serialize};

use crate::base::error::{Context, Result, ensure, within};
use crate::base::yaml::{Part, defaults};

/// A feature, or a set of them. A `threshold` is a multiple of the channel's RMS in training.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Feature {
    Mean {},
    Mav {},
    Iav {},
    Rms {},
    Ssi {},
    Var {},
    Tm3 {},
    Tm4 {},
    Tm5 {},
    Msr {},
    Ls {},
    Wl {},
    Wl2 {},
    Dasdv {},
    Dasdv2 {},
    Mfl {},
    Zc {
        #[serde(default = "noise_threshold")]
        threshold: f64,
    },
    Ssc {
        #[serde(default = "noise_threshold")]
        threshold: f64,
    },
    Wamp {
        #[serde(default = "activity_threshold")]
        threshold: f64,
    },
    Myop {
        #[serde(default = "activity_threshold")]
        threshold: f64,
    },
    Ar {
        #[serde(default = "ar_order")]
        order: usize,
    },
    Activity {},
    Mobility {},
    Complexity {},
    Mnf {},
    Mdf {},
    Tdpsd {},
    Asymmetry {},
    Share {},
    Curve {},
    BandPower {
        edges_hz: Vec<f64>,
    },
    BandCovariance {
        edges_hz: Vec<f64>,
    },
    /// The natural logarithm of each feature in the list.
    Log(Vec<Part<Feature>>),
    Hudgins {},
    Tdar {},
    Ls4 {},
    Ls9 {},
    Hjorth {},
}

defaults! {
    noise_threshold: f64 = 0.01;
    activity_threshold: f64 = 0.2;
    ar_order: usize = 4;
}

pub const MAX_AR_ORDER: usize = 16;

/// One feature that is no set.
#[derive(Debug, Clone, PartialEq)]
pub struct Measure {
    pub feature: Feature,
    pub log: bool,
}

impl Feature {
    /// The members of a set; none for a single feature.
    fn members(&self) -> Vec<Self> {
        use Feature::*;
        let (zc, ssc) = (Zc { threshold: noise_threshold() }, Ssc { threshold: noise_threshold() });
        match self {
            Hudgins {} => vec![Mav {}, zc, ssc, Wl {}],
            Tdar {} => vec![Hudgins {}, Ar { order: ar_order() }],
            Ls4 {} => vec![Ls {}, Mfl {}, Msr {}, Wamp { threshold: activity_threshold() }],
            Ls9 {} => vec![Ls4 {}, zc, Rms {}, Iav {}, Dasdv {}, Var {}],
            Hjorth {} => vec![Activity {}, Mobility {}, Complexity {}],
            _ => Vec::new(),
        }
    }

    /// Adds this feature's measures, less those that an earlier set has brought in.
    pub(super) fn expand(&self, log: bool, measures: &mut Vec<Measure>) -> Result<()> {
        if let Self::Log(parts) = self {
            ensure!(!log, "`log` stands inside another `log`");
            return parts.iter().try_for_each(|part| part.0.expand(true, measures));
        }
        let (members, measure) = (self.members(), Measure { feature: self.clone(), log });
        if members.is_empty() && !measures.contains(&measure) {
            self.check().at(Part(self).name())?;
            measures.push(measure);
        }
        members.iter().try_for_each(|member| member.expand(log, measures))
    }

    fn check(&self) -> Result<()> {
        match self {
            Self::Zc { threshold } | Self::Ssc { threshold } | Self::Wamp { threshold } | Self::Myop { threshold } => {
                within("threshold", *threshold, 0.0, 100.0)
            }
            Self::Ar { order } => within("order", *order, 1, MAX_AR_ORDER),
            Self::BandPower { edges_hz } | Self::BandCovariance { edges_hz } => {
                let rises = edges_hz.is_sorted_by(|low, high| low < high) && edges_hz.iter().all(|hz| *hz >= 0.01);
                ensure!(rises, "`edges_hz` is {edges_hz:?}; expected rising frequencies above zero");
                ensure!(
                    (2..=33).contains(&edges_hz.len()),
                    "`edges_hz` has {} edges; expected 2 to 33",
                    edges_hz.len()
                );
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Whether the value depends on the training signal's RMS.
    pub(super) fn needs_scale(&self) -> bool {
        matches!(self, Self::Zc { .. } | Self::Ssc { .. } | Self::Wamp { .. } | Self::Myop { .. } | Self::Tdpsd {})
    }
}
