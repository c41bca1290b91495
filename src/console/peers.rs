//! The other nodes of the chain, and what they report of themselves.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Peer {
    Driver,
    Preprocessor,
    Classifier,
    Commander,
}

impl Peer {
    pub const ALL: [Self; 4] = [
        Self::Driver,
        Self::Preprocessor,
        Self::Classifier,
        Self::Commander,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Driver => "driver",
            Self::Preprocessor => "preprocessor",
            Self::Classifier => "classifier",
            Self::Commander => "joint_commander",
        }
    }
}

/// Where the driver takes its signal from.
#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    Simulator,
    /// A recording or an amplifier, which may be a lab's own.
    Other(String),
}

impl Source {
    const SIMULATOR: &str = "simulator";

    fn named(name: &str) -> Self {
        match name {
            Self::SIMULATOR => Self::Simulator,
            _ => Self::Other(name.into()),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Simulator => Self::SIMULATOR,
            Self::Other(name) => name,
        }
    }
}

/// A node's entry on `/diagnostics`. Each node fills only what it knows.
#[derive(Debug, Clone, Default)]
pub struct NodeReport {
    pub level: u8,
    pub message: String,
    pub source: Option<Source>,
    /// This is the model's path, and is empty if the node has none.
    pub model: String,
    /// This is the name or the file of the hand's profile.
    pub hand: Option<String>,
    pub is_enabled: Option<bool>,
    /// The node stands by, because another of the same name was there first.
    pub is_standing_by: bool,
}

impl NodeReport {
    /// Takes one of the entry's key-value pairs, if the console has a use for it.
    pub fn read_value(&mut self, key: &str, value: &str) {
        match key {
            "source" => self.source = Some(Source::named(value)),
            "model" => self.model = value.into(),
            "hand" => self.hand = Some(value.into()),
            "enabled" => self.is_enabled = value.parse().ok(),
            "twin" => self.is_standing_by = value == "newcomer",
            _ => {}
        }
    }
}
