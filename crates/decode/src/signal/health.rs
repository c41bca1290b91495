//! What can be wrong with a channel, and the settings of the checks.

use semg_base::error::{Result, within};
use serde::{Deserialize, Serialize};

const LONGEST_FLAT_MS: f64 = 600_000.0;

/// A channel's state. The numbers are those of `EmgFrame.channel_health`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Health {
    #[default]
    Good = 0,
    Flat = 1,
    Clipped = 2,
    NonFinite = 3,
    Hum = 4,
    /// Far below anything in training: judged by the decoder, which knows those levels.
    Weak = 5,
    /// Far above anything in training.
    Overloaded = 6,
}

impl Health {
    pub const ALL: [Self; 7] = [
        Self::Good,
        Self::Flat,
        Self::Clipped,
        Self::NonFinite,
        Self::Hum,
        Self::Weak,
        Self::Overloaded,
    ];

    /// A number that this release does not know is still a fault.
    pub fn from_code(code: u8) -> Self {
        Self::ALL
            .get(usize::from(code))
            .copied()
            .unwrap_or(Self::NonFinite)
    }

    pub fn is_good(self) -> bool {
        self == Self::Good
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Flat => "flat",
            Self::Clipped => "clipped",
            Self::NonFinite => "non-finite",
            Self::Hum => "drowned in mains hum",
            Self::Weak => "far weaker than in training",
            Self::Overloaded => "far stronger than in training",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HealthSettings {
    /// When false, only non-finite samples make a channel bad.
    pub enabled: bool,
    /// A value that stands still this long, and for at least 25 samples, is flat.
    pub flat_ms: f64,
    /// The decoder holds when a smaller share of its channels is good.
    pub min_good_share: f64,
    /// With these the channels are envelopes, which stand still at rest and carry no hum. Only one
    /// that stands still above its own value is flat. The last value serves all further channels.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub resting_levels: Vec<f64>,
}

impl Default for HealthSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            flat_ms: 40.0,
            min_good_share: 0.5,
            resting_levels: Vec::new(),
        }
    }
}

impl HealthSettings {
    pub fn check(&self) -> Result<()> {
        within("flat_ms", self.flat_ms, 1.0, LONGEST_FLAT_MS)?;
        for &level in &self.resting_levels {
            within("resting_levels", level, f64::MIN, f64::MAX)?;
        }
        within("min_good_share", self.min_good_share, 0.0, 1.0)
    }
}
