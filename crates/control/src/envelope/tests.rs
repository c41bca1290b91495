//! A seeded search for any input that makes the envelope break a guarantee.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::BUILT_IN_HANDS;

const SLACK: f64 = 1e-6;
/// These are the figures of `docs/safety.md`, which the test must not take from the envelope.
const TIMEOUT_S: f64 = 0.2;
const STILL_BY_S: f64 = 0.3;
const LONGEST_TRAJECTORY_S: f64 = 0.14;
const LONGEST_BRAKING_S: f64 = 0.08;
/// A right angle is reported as this by a hand that counts in degrees.
const IN_DEGREES: f64 = 90.0;
const ODD_READINGS: [f64; 3] = [f64::NAN, f64::INFINITY, IN_DEGREES];
const ODD_NUMBERS: [f64; 6] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -3.0, 9.0, 1e300];

/// What the hand's sensors are doing.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Sensors {
    Following,
    Stuck,
    Outside,
    Anywhere,
    Late,
    Absent,
    Odd,
}

#[derive(Debug, Clone, Copy)]
struct Reading {
    position: f64,
    time: f64,
}

/// An envelope, and all that the test knows without asking it. Its times never run back.
struct Trial {
    name: String,
    hand: Hand,
    envelope: Envelope,
    random: Xoshiro256PlusPlus,
    clock: f64,
    time: f64,
    is_enabled: bool,
    sensors: Sensors,
    pose: Vec<f64>,
    /// Each joint's last believable reading.
    readings: Vec<Option<Reading>>,
    targets: Vec<Option<Target>>,
    /// When the envelope last had fresh targets while it was enabled.
    steered_at: f64,
    /// The present point of the last output, with its time.
    last: Option<(Point, f64)>,
    /// The readings that may have been taken up since then.
    starts: Vec<Vec<f64>>,
    seen: Seen,
}

/// How often the search got to each situation that matters.
#[derive(Debug, Default)]
struct Seen {
    moving: usize,
    outside: usize,
    at_full_lead: usize,
}

impl Trial {
    fn new(hand_name: &str, seed: u64) -> Self {
        let hand = Hand::find(hand_name).unwrap();
        let resume = if seed.is_multiple_of(3) {
            Resume::AfterEnable
        } else {
            Resume::Automatic
        };
        let settings = EnvelopeSettings {
            requires_joint_states: seed.is_multiple_of(2),
            resume,
            ..Default::default()
        };
        let count = hand.joints.len();
        Self {
            name: format!("{hand_name}, seed {seed}"),
            envelope: Envelope::new(&hand, settings, false, 0.0),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            clock: 0.0,
            time: 0.0,
            is_enabled: false,
            sensors: Sensors::Absent,
            pose: hand.joints.iter().map(|joint| joint.neutral).collect(),
            readings: vec![None; count],
            targets: vec![None; count],
            steered_at: f64::NEG_INFINITY,
            last: None,
            starts: vec![Vec::new(); count],
            seen: Seen::default(),
            hand,
        }
    }

    fn number_or_odd(&mut self, usual: std::ops::Range<f64>, odd_share: f64) -> f64 {
        if self.random.random_bool(odd_share) {
            *ODD_NUMBERS.choose(&mut self.random).unwrap()
        } else {
            self.random.random_range(usual)
        }
    }

    fn pass_time(&mut self) {
        let step = match self.random.random_range(0..400) {
            0 => -self.random.random_range(0.0..100.0),
            1 => self.random.random_range(0.0..100.0),
            2..=6 => self.random.random_range(0.0..0.4),
            7..=20 => 0.0,
            _ => self.random.random_range(0.0..PERIOD_S),
        };
        self.clock += step;
        self.time += step.max(0.0);
        self.envelope.advance(self.clock);
    }

    fn act(&mut self) {
        match self.random.random_range(0..200) {
            0..=3 => {
                self.is_enabled = self.random.random_bool(0.85);
                self.envelope.enable(self.is_enabled, self.clock);
            }
            4..=7 => self.choose_targets(),
            8..=11 => self.choose_sensors(),
            12..=80 => self.steer(),
            81..=180 => self.measure(),
            _ => {}
        }
    }

    fn choose_targets(&mut self) {
        let odd_share = if self.random.random_bool(0.1) {
            0.2
        } else {
            0.0
        };
        let share_with_target = *[0.0, 0.5, 1.0, 1.0].choose(&mut self.random).unwrap();
        for joint in 0..self.targets.len() {
            let position = self.number_or_odd(-2.5..2.5, odd_share);
            let speed_share = self.number_or_odd(0.0..2.0, odd_share);
            let has_target = self.random.random_bool(share_with_target);
            self.targets[joint] = has_target.then_some(Target {
                position,
                speed_share,
            });
        }
    }

    fn choose_sensors(&mut self) {
        use Sensors::*;
        let all = [
            Following, Following, Following, Stuck, Stuck, Outside, Anywhere, Late, Absent, Odd,
        ];
        self.sensors = *all.choose(&mut self.random).unwrap();
        if self.sensors == Outside {
            for (position, joint) in self.pose.iter_mut().zip(&self.hand.joints) {
                let excess = self.random.random_range(0.0..0.8);
                *position = if self.random.random() {
                    joint.upper + excess
                } else {
                    joint.lower - excess
                };
            }
        }
    }

    fn steer(&mut self) {
        let age_s = self.number_or_odd(0.0..0.1, 0.02);
        self.envelope.hear_signal(age_s, self.clock);
        self.envelope.steer(&self.targets, age_s, self.clock);
        if self.is_enabled && age_s.abs() <= TIMEOUT_S {
            self.steered_at = self.time;
        }
    }

    fn measure(&mut self) {
        for joint in 0..self.pose.len() {
            let mut age_s = 0.0;
            let position = match self.sensors {
                Sensors::Following => self.envelope.motions()[joint].position,
                Sensors::Stuck | Sensors::Outside => self.pose[joint],
                Sensors::Anywhere => self.random.random_range(-2.0..2.0),
                Sensors::Late => {
                    age_s = self.random.random_range(0.21..60.0);
                    self.pose[joint]
                }
                Sensors::Absent => continue,
                Sensors::Odd => *ODD_READINGS.choose(&mut self.random).unwrap(),
            };
            self.envelope.measure(joint, position, age_s, self.clock);
            if age_s == 0.0 && position.abs() < IN_DEGREES {
                self.pose[joint] = position;
                self.readings[joint] = Some(Reading {
                    position,
                    time: self.time,
                });
                self.starts[joint].push(position);
            }
        }
    }

    fn check_output(&mut self) {
        let Some(points) = self.envelope.output(self.clock) else {
            return;
        };
        assert!(
            self.steered_at.is_finite(),
            "{}: something was sent before it was enabled",
            self.name
        );
        self.check_that_it_ends_in_time(&points);
        for joint in 0..self.pose.len() {
            for pair in points.windows(2) {
                let seconds = pair[1].after_s - pair[0].after_s;
                self.check_step(joint, pair[0].joints[joint], pair[1].joints[joint], seconds);
            }
            self.check_continuity(joint, points[0].joints[joint]);
            self.check_lead(joint, &points);
            self.starts[joint].clear();
        }
        self.seen.moving += usize::from(!is_at_rest(&points[0].joints));
        self.last = Some((points[0].clone(), self.time));
    }

    fn check_that_it_ends_in_time(&self, points: &[Point]) {
        let end = &points[points.len() - 1];
        assert!(points.len() >= 2, "{}", self.name);
        assert!(is_at_rest(&end.joints), "{}", self.name);
        assert!(end.after_s <= LONGEST_TRAJECTORY_S + SLACK, "{}", self.name);
        if points.iter().all(|point| point.joints == end.joints) {
            return;
        }
        assert!(
            self.is_enabled || end.after_s <= LONGEST_BRAKING_S + SLACK,
            "{}: it does not brake at once",
            self.name
        );
        assert!(
            self.time + end.after_s <= self.steered_at + STILL_BY_S + SLACK,
            "{}: no fresh intent",
            self.name
        );
        if self.envelope.settings.requires_joint_states {
            let ends_at = self.time + end.after_s;
            for reading in &self.readings {
                let is_recent =
                    reading.is_some_and(|reading| ends_at <= reading.time + STILL_BY_S + SLACK);
                assert!(is_recent, "{}: no fresh joint states", self.name);
            }
        }
    }

    fn check_step(&self, index: usize, from: Motion, to: Motion, seconds: f64) {
        let joint = &self.hand.joints[index];
        let way = to.position - from.position;
        let speed_change = joint.max_acceleration * seconds;
        let is_within_limits = (joint.lower.min(from.position)..=joint.upper.max(from.position))
            .contains(&to.position)
            && to.velocity.abs() <= joint.max_speed + SLACK
            && way.abs() <= joint.max_speed * seconds + SLACK
            && (to.velocity - from.velocity).abs() <= speed_change + SLACK
            && (way - from.velocity * seconds).abs() <= speed_change * seconds / 2.0 + SLACK;
        assert!(
            is_within_limits,
            "{}: {joint:?} {from:?} {to:?} {seconds}",
            self.name
        );
    }

    /// An output goes on from the last one, or starts from rest where the joint was measured.
    fn check_continuity(&mut self, index: usize, present: Motion) {
        let joint = &self.hand.joints[index];
        self.seen.outside += usize::from(!(joint.lower..=joint.upper).contains(&present.position));
        let starts_as_measured =
            present.velocity == 0.0 && self.starts[index].contains(&present.position);
        match &self.last {
            Some((last, _)) if starts_as_measured && is_at_rest(&last.joints) => {}
            None => assert!(
                starts_as_measured || self.readings[index].is_none(),
                "{}",
                self.name
            ),
            // While no positions came, such a hand has stood at the last of them.
            Some((last, time))
                if !self.envelope.takes_trajectories && self.time - time > HORIZON_S =>
            {
                assert_eq!(
                    last.joints[index].position, present.position,
                    "{}",
                    self.name
                );
            }
            Some((last, time)) => {
                self.check_step(index, last.joints[index], present, self.time - time)
            }
        }
    }

    /// No point leads the measured angle by more than it may, or by more than braking now would.
    fn check_lead(&mut self, index: usize, points: &[Point]) {
        let Some(reading) = self.readings[index] else {
            return;
        };
        let measured = reading.position;
        if self.time - reading.time >= TIMEOUT_S - SLACK {
            return;
        }
        let joint = &self.hand.joints[index];
        let present = points[0].joints[index];
        let braked = present.stopping_position(joint.max_acceleration);
        let lowest = (measured - joint.max_lead)
            .min(present.position)
            .min(braked);
        let highest = (measured + joint.max_lead)
            .max(present.position)
            .max(braked);
        for point in points {
            let position = point.joints[index].position;
            assert!(
                (lowest - SLACK..=highest + SLACK).contains(&position),
                "{}: {measured} {point:?}",
                self.name
            );
        }
        let lead = (present.position - measured).abs();
        self.seen.at_full_lead += usize::from((lead - joint.max_lead).abs() < SLACK);
    }
}

#[test]
fn no_goals_poses_enables_or_clocks_make_an_output_break_a_guarantee() {
    for (hand, _) in BUILT_IN_HANDS {
        let mut seen = Seen::default();
        for seed in 0..24 {
            let mut trial = Trial {
                seen,
                ..Trial::new(hand, seed)
            };
            for _ in 0..4000 {
                trial.pass_time();
                trial.act();
                trial.check_output();
            }
            seen = trial.seen;
        }
        assert!(
            seen.moving > 1000 && seen.outside > 100 && seen.at_full_lead > 100,
            "{hand}: {seen:?}"
        );
    }
}
