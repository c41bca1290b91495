//! The commander on stepped time.

mod combinations;
mod estimates;
mod grips;
mod joint_states;
mod policy;
mod profiles;
mod random;
mod stopping;

use super::*;

const FINGER: &str = "middle_pip_flexion";
/// Where [`FINGER`] stands among the joints.
const FINGER_INDEX: usize = 10;
const INTENT_PERIOD_S: f64 = 0.05;
const ROUNDING: f64 = 1e-9;
/// The most that a joint of the right hand may move from one intent to the next, at 3 rad/s.
const LARGEST_STEP_RAD: f64 = 3.0 * INTENT_PERIOD_S + ROUNDING;

/// A commander of the right hand, and the time.
struct Bench {
    commander: Commander,
    now: f64,
}

fn intent(command: &str, effort: f64) -> Intent<'_> {
    Intent {
        command,
        effort,
        confidence: 1.0,
        age_s: 0.0,
        has_signal: true,
    }
}

impl Bench {
    fn new(policy: PolicySettings, envelope: EnvelopeSettings) -> Self {
        let settings = ControlSettings {
            policy,
            envelope,
            starts_enabled: true,
        };
        Self {
            commander: Commander::new(Hand::find("right").unwrap(), settings, 0.0),
            now: 0.0,
        }
    }

    fn usual() -> Self {
        Self::with_policy(PolicySettings::default())
    }

    fn with_policy(policy: PolicySettings) -> Self {
        Self::new(policy, EnvelopeSettings::default())
    }

    fn with_envelope(envelope: EnvelopeSettings) -> Self {
        Self::new(PolicySettings::default(), envelope)
    }

    fn requiring_joint_states() -> Self {
        Self::with_envelope(EnvelopeSettings {
            requires_joint_states: true,
            ..Default::default()
        })
    }

    fn wait(&mut self, seconds: f64) -> &mut Self {
        self.now += seconds;
        self.commander.run_until(self.now);
        self
    }

    /// Sends the intent `count` times, at the decoder's usual pace.
    fn send(&mut self, intent: Intent, count: usize) -> &mut Self {
        for _ in 0..count {
            self.commander.accept(intent, self.now);
            self.wait(INTENT_PERIOD_S);
        }
        self
    }

    /// Measures every joint where it is commanded, except for one.
    fn measure(&mut self, joint: &str, position: f64) -> &mut Self {
        for name in self.commander.hand().clone().joint_names() {
            let measured = if name == joint {
                position
            } else {
                self.at(name)
            };
            self.commander.measure(name, measured, 0.0, self.now);
        }
        self
    }

    /// Sends intents while one joint is stuck, and gives that joint's command after each.
    fn send_while_stuck(
        &mut self,
        command: &str,
        count: usize,
        joint: &str,
        position: f64,
    ) -> Vec<f64> {
        let mut commanded = Vec::new();
        for _ in 0..count {
            self.measure(joint, position).send(intent(command, 1.0), 1);
            commanded.push(self.at(joint));
        }
        commanded
    }

    /// Does the same while every joint follows its command.
    fn send_while_free(&mut self, command: &str, count: usize, joint: &str) -> Vec<f64> {
        let mut commanded = Vec::new();
        for _ in 0..count {
            self.measure(joint, self.at(joint))
                .send(intent(command, 1.0), 1);
            commanded.push(self.at(joint));
        }
        commanded
    }

    fn enable(&mut self, is_enabled: bool) {
        self.commander.enable(is_enabled, self.now);
    }

    fn at(&self, joint: &str) -> f64 {
        let mut names = self.commander.hand().joint_names();
        let index = names.position(|name| name == joint).unwrap();
        self.commander.positions().nth(index).unwrap()
    }

    fn finger(&self) -> f64 {
        self.at(FINGER)
    }

    fn is_moving(&self) -> bool {
        self.commander.envelope().is_moving()
    }

    fn stop(&self) -> Option<Stop> {
        self.commander.envelope().stop()
    }
}

fn largest_step(positions: &[f64]) -> f64 {
    positions
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .fold(0.0, f64::max)
}
