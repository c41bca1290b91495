//! What a user can set of the envelope.

/// What it takes for the hand to move again after the signal was lost.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Resume {
    Automatic,
    AfterEnable,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EnvelopeSettings {
    /// The share of each joint's top speed that is used.
    pub speed_scale: f64,
    /// How long goals last, and how old they may be on arrival.
    pub timeout_s: f64,
    /// How long joint states last, and how old they may be on arrival.
    pub joint_states_timeout_s: f64,
    /// Whether the hand moves only while every joint is being measured.
    pub requires_joint_states: bool,
    /// This requires them for a short while after the start. The wait is no loss of the signal.
    pub awaits_joint_states: bool,
    pub resume: Resume,
}

impl Default for EnvelopeSettings {
    fn default() -> Self {
        Self {
            speed_scale: 1.0,
            timeout_s: 0.2,
            joint_states_timeout_s: 0.2,
            requires_joint_states: false,
            awaits_joint_states: false,
            resume: Resume::Automatic,
        }
    }
}
