//! The commander's parameters, and the settings of the policy and the envelope that they make.

use semg_control::{
    ControlSettings, DEFAULT_HAND, EnvelopeSettings, Mode, OnRest, PolicySettings, Resume,
};

use crate::parameters::{choices, parameters};

const MS_PER_S: f64 = 1000.0;

parameters! {
    pub struct CommanderParameters {
        /// A built-in hand (see `semg hand`) or a profile file.
        hand: String = DEFAULT_HAND;
        /// Whether the hand may move before `hand/enable` is called.
        start_enabled: bool = false;
        /// To the pose at a speed set by effort, at a fixed speed, or a step for each decision.
        mode: Mode = Mode::Proportional, live();
        /// Whether `rest` keeps the pose or returns every joint to neutral.
        on_rest: OnRest = OnRest::Hold, live();
        /// The share of the profile's top speed that is used.
        speed_scale: f64 = usual().envelope.speed_scale, range(0.01, 1.0), live();
        /// How far a joint goes for each decision, in `step` mode.
        step_rad: f64 = usual().policy.step_rad, range(0.001, 1.0), live();
        /// How long an intent lasts, and how old it may be when it arrives.
        timeout_ms: f64 = usual().envelope.timeout_s * MS_PER_S, range(20.0, 2000.0);
        /// Whether the hand moves only while every joint is being measured. Set it for a real hand.
        require_joint_states: bool = false;
        /// How long a joint state lasts, and how old it may be when it arrives.
        joint_states_timeout_ms: f64 =
            usual().envelope.joint_states_timeout_s * MS_PER_S, range(20.0, 2000.0);
        /// Whether the hand's clock may disagree with this host's. If so, a delay of its joint
        /// states that holds steady for a second is taken for the offset between them.
        estimate_clock_offset: bool = true;
        /// Whether the hand moves again by itself once the signal was lost for more than 2 s, or is
        /// disabled.
        resume: Resume = Resume::Automatic;
    }
}

choices!(Mode {
    Proportional: "proportional",
    FixedSpeed: "fixed_speed",
    Step: "step"
});
choices!(OnRest {
    Hold: "hold",
    Relax: "relax"
});
choices!(Resume {
    Automatic: "automatic",
    AfterEnable: "after_enable"
});

fn usual() -> ControlSettings {
    ControlSettings::default()
}

impl CommanderParameters {
    pub fn settings(&self, awaits_joint_states: bool) -> ControlSettings {
        ControlSettings {
            policy: PolicySettings {
                mode: self.mode,
                on_rest: self.on_rest,
                step_rad: self.step_rad,
            },
            envelope: EnvelopeSettings {
                speed_scale: self.speed_scale,
                timeout_s: self.timeout_ms / MS_PER_S,
                joint_states_timeout_s: self.joint_states_timeout_ms / MS_PER_S,
                requires_joint_states: self.require_joint_states,
                awaits_joint_states,
                resume: self.resume,
            },
            starts_enabled: self.start_enabled,
        }
    }
}
