//! A seeded search through the policy and the envelope together.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::envelope::PERIOD_S;

const SLACK: f64 = 1e-6;
/// The hand must be still this long after the last good intent.
const STILL_BY_S: f64 = 0.3;
const MODES: [Mode; 3] = [Mode::Proportional, Mode::FixedSpeed, Mode::Step];
const ODD_NUMBERS: [f64; 4] = [f64::NAN, f64::INFINITY, -3.0, 9.0];

struct Search {
    name: String,
    commander: Commander,
    settings: ControlSettings,
    random: Xoshiro256PlusPlus,
    commands: Vec<String>,
    command: String,
    now: f64,
    /// These two count the hand's own time, which never runs back.
    since_output: f64,
    since_good_intent: f64,
    /// This is the present point of the last output.
    last: Option<Point>,
    moving_outputs: usize,
}

impl Search {
    fn new(hand_name: &str, seed: u64) -> Self {
        let hand = Hand::find(hand_name).unwrap();
        let mut commands: Vec<String> = hand.poses.keys().take(23).cloned().collect();
        commands.extend(["rest", "hold", "wave"].map(String::from));
        let settings = ControlSettings {
            starts_enabled: true,
            ..ControlSettings::default()
        };
        Self {
            name: format!("{hand_name}, seed {seed}"),
            commander: Commander::new(hand, settings, 0.0),
            settings,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            commands,
            command: "hand_close".into(),
            now: 0.0,
            since_output: 0.0,
            since_good_intent: 1.0,
            last: None,
            moving_outputs: 0,
        }
    }

    fn pass_time(&mut self) {
        let step = match self.random.random_range(0..200) {
            0 => -self.random.random_range(0.0..100.0),
            1 => self.random.random_range(0.0..100.0),
            2..=5 => self.random.random_range(0.0..0.4),
            _ => self.random.random_range(0.0..PERIOD_S),
        };
        self.now += step;
        self.since_output += step.max(0.0);
        self.since_good_intent += step.max(0.0);
    }

    fn act(&mut self) {
        let random = &mut self.random;
        let policy = &mut self.settings.policy;
        match random.random_range(0..100) {
            0 => self.commander.enable(random.random_bool(0.8), self.now),
            1 => policy.mode = *MODES.choose(random).unwrap(),
            2 => policy.on_rest = *[OnRest::Hold, OnRest::Relax].choose(random).unwrap(),
            3..=7 => self.command = self.commands.choose(random).unwrap().clone(),
            8..=40 => self.send_intent(),
            _ => {}
        }
        self.commander.configure(self.settings);
    }

    fn number_or_odd(&mut self, most: f64) -> f64 {
        if self.random.random_bool(0.03) {
            *ODD_NUMBERS.choose(&mut self.random).unwrap()
        } else {
            self.random.random_range(0.0..most)
        }
    }

    fn send_intent(&mut self) {
        let effort = self.number_or_odd(1.0);
        let age_s = self.number_or_odd(0.1);
        let intent = Intent {
            age_s,
            ..intent(&self.command, effort)
        };
        self.commander.accept(intent, self.now);
        if self.commander.state().is_normal() {
            self.since_good_intent = 0.0;
        }
    }

    fn check_output(&mut self) {
        let output = self.commander.output(self.now);
        let is_moving = self.commander.envelope().is_moving();
        assert!(
            self.since_good_intent < STILL_BY_S || !is_moving,
            "{}",
            self.name
        );
        let Some(points) = output else { return };
        self.check_trajectory(&points);
        if let Some(last) = self.last.replace(points[0].clone()) {
            self.check_continuity(&last, &points[0]);
        }
        self.since_output = 0.0;
        self.moving_outputs += usize::from(is_moving);
    }

    fn check_trajectory(&self, points: &[Point]) {
        let hand = self.commander.hand();
        assert!(points.len() >= 2);
        for point in points {
            assert_eq!(point.joints.len(), hand.joints.len());
        }
        let end = points.last().unwrap();
        assert!(end.joints.iter().all(|motion| motion.velocity == 0.0));
        let stands_still = points[0].joints == points[1].joints;
        assert!(self.since_good_intent + end.after_s <= STILL_BY_S || stands_still);
        for pair in points.windows(2) {
            assert_within_limits(hand, &pair[0], &pair[1], pair[1].after_s - pair[0].after_s);
        }
    }

    fn check_continuity(&self, last: &Point, present: &Point) {
        let hand = self.commander.hand();
        let takes_positions = hand.output.kind != OutputKind::JointTrajectory;
        if takes_positions && self.since_output > 3.0 * PERIOD_S {
            // While no positions came, such a hand has stood at the last of them.
            for (was, is) in last.joints.iter().zip(&present.joints) {
                assert_eq!(was.position, is.position, "{}", self.name);
            }
        } else {
            assert_within_limits(hand, last, present, self.since_output);
        }
    }
}

/// `later` follows `earlier` by `seconds` within every limit.
#[track_caller]
fn assert_within_limits(hand: &Hand, earlier: &Point, later: &Point, seconds: f64) {
    for (index, joint) in hand.joints.iter().enumerate() {
        let from = earlier.joints[index];
        let to = later.joints[index];
        let way = to.position - from.position;
        let speed_change = joint.max_acceleration * seconds;
        let is_within_limits = (joint.lower..=joint.upper).contains(&to.position)
            && to.velocity.abs() <= joint.max_speed + SLACK
            && way.abs() <= joint.max_speed * seconds + SLACK
            && (to.velocity - from.velocity).abs() <= speed_change + SLACK
            && (way - from.velocity * seconds).abs() <= speed_change * seconds / 2.0 + SLACK;
        assert!(is_within_limits, "{joint:?} {from:?} {to:?} {seconds}");
    }
}

#[test]
fn whatever_comes_no_output_passes_a_limit_and_every_trajectory_meets_the_controllers_rules() {
    for (hand, _) in BUILT_IN_HANDS {
        for seed in 0..24 {
            let mut search = Search::new(hand, seed);
            for _ in 0..3000 {
                search.pass_time();
                search.act();
                search.check_output();
            }
            assert!(
                search.moving_outputs > 10,
                "{}: the hand hardly moved",
                search.name
            );
        }
    }
}
