//! The commander on stepped time.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::commander::PERIOD_S;
use super::*;
use crate::base::testing::assert_refused;
use crate::base::yaml;

/// A commander, and the time.
struct Bench(Commander, f64);

fn intent(command: &str, effort: f64) -> Intent<'_> {
    Intent { command, effort, confidence: 1.0, age_s: 0.0 }
}

impl Bench {
    fn new(settings: ControlSettings) -> Self {
        let mut commander = Commander::new(Hand::find("right").unwrap(), settings, 0.0);
        commander.enable(true, 0.0);
        Self(commander, 0.0)
    }

    fn usual() -> Self {
        Self::new(ControlSettings::default())
    }

    fn wait(&mut self, seconds: f64) -> &mut Self {
        self.1 += seconds;
        self.0.run_until(self.1);
        self
    }

    /// An intent every 50 ms.
    fn send(&mut self, intent: Intent, count: usize) -> &mut Self {
        for _ in 0..count {
            self.0.accept(intent, self.1);
            self.wait(0.05);
        }
        self
    }

    fn at(&self, joint: &str) -> f64 {
        self.0.hand().joint_names().zip(self.0.positions()).find(|(name, _)| *name == joint).unwrap().1
    }

    fn finger(&self) -> f64 {
        self.at("middle_pip_flexion")
    }
}

#[test]
fn nothing_moves_and_nothing_is_sent_until_it_is_enabled() {
    let mut commander = Commander::new(Hand::find("right").unwrap(), ControlSettings::default(), 0.0);
    commander.accept(intent("hand_close", 1.0), 0.0);
    assert_eq!((commander.output(0.1), commander.state()), (None, &State::Disabled));
    commander.enable(true, 0.11);
    assert_eq!(commander.output(0.15), None, "an intent from before does not count");
}

#[test]
fn disabling_brakes_at_once() {
    let mut bench = Bench::usual();
    let before = bench.send(intent("hand_close", 1.0), 4).finger();
    bench.0.enable(false, bench.1);
    let points = bench.0.output(bench.1).unwrap();
    assert!(
        points.last().unwrap().after_s <= 0.08
            && points.is_sorted_by(|a, b| a.joints[10].velocity > b.joints[10].velocity)
    );
    assert!(bench.send(intent("hand_close", 1.0), 10).finger() - before <= 3.0 * 3.0 / (2.0 * 40.0) + 1e-9);
}

#[test]
fn the_intent_timeout_stops_the_hand_after_200_ms_and_it_is_still_by_300() {
    let mut bench = Bench::usual();
    bench.send(intent("hand_close", 1.0), 3).wait(0.149);
    assert_eq!(bench.0.state(), &State::Following("hand_close".into()));
    assert_eq!(bench.wait(0.002).0.state(), &State::NoIntent);
    let stopped = bench.wait(0.099).finger();
    assert!(!bench.0.is_moving() && bench.0.next_due().is_none() && stopped < 1.5);
    assert_eq!(bench.wait(10.0).finger(), stopped);
}

#[test]
fn the_horizon_stops_the_hand_within_140_ms_if_the_commander_dies() {
    let mut bench = Bench::usual();
    bench.send(intent("hand_close", 1.0), 4).0.accept(intent("hand_close", 1.0), 0.2);
    let last = bench.0.output(0.2).unwrap().pop().unwrap();
    assert!(last.after_s <= 0.1401 && last.joints.iter().all(|motion| motion.velocity == 0.0));
    bench.0.advance(5.0);
    assert!(
        (bench.finger() - last.joints[10].position).abs() < 1e-9,
        "after a stall it goes on from where the hand is"
    );
}

#[test]
fn the_age_limit_and_every_other_doubt_about_an_intent_move_nothing() {
    let good = intent("hand_close", 1.0);
    for (bad, reason) in [
        (Intent { age_s: 0.21, ..good }, State::OldIntent),
        (Intent { age_s: -0.21, ..good }, State::FutureIntent),
        (Intent { effort: f64::NAN, ..good }, State::NonFiniteIntent),
        (Intent { confidence: f64::INFINITY, ..good }, State::NonFiniteIntent),
        (intent("juggle", 1.0), State::CannotMake("juggle".into())),
        (intent("hold", 1.0), State::Unsure),
    ] {
        let mut bench = Bench::usual();
        assert_eq!((bench.send(bad, 5).finger(), bench.0.state()), (0.0, &reason));
        assert!(bench.send(good, 2).0.is_moving() && !bench.send(bad, 2).0.is_moving());
    }
}

#[test]
fn a_clock_that_jumps_back_stops_the_hand_until_a_new_intent() {
    let mut bench = Bench::usual();
    bench.wait(100.0).send(intent("hand_close", 1.0), 3).1 = 1.0;
    assert_eq!(bench.wait(0.0).0.state(), &State::ClockJumped);
    assert!(!bench.wait(0.1).0.is_moving() && bench.send(intent("hand_close", 1.0), 1).0.is_moving());
}

#[test]
fn motion_starts_from_the_measured_pose_but_a_grip_is_not_loosened() {
    let mut bench = Bench::usual();
    bench.0.awaits_joint_states = true;
    assert_eq!(bench.send(intent("hand_close", 1.0), 2).0.state(), &State::AwaitingJointStates);
    let measure_all = |bench: &mut Bench, position: f64| {
        Hand::find("right").unwrap().joint_names().for_each(|name| bench.0.measure(name, position, bench.1));
    };
    measure_all(&mut bench, 0.8);
    measure_all(&mut bench, f64::NAN);
    assert_eq!((bench.finger(), bench.at("wrist_deviation")), (0.8, 0.35));
    measure_all(bench.send(intent("hand_close", 1.0), 30), 0.8);
    assert_eq!(bench.finger(), 1.6);
    measure_all(bench.wait(0.5), 0.9);
    assert_eq!(bench.finger(), 0.9);
}

#[test]
fn each_mode_sets_the_pace_in_its_own_way() {
    let after = |mode: Mode, effort: f64| {
        Bench::new(ControlSettings { mode, ..ControlSettings::default() })
            .send(intent("hand_close", effort), 6)
            .wait(0.0)
            .finger()
    };
    assert!(
        0.0 < after(Mode::Proportional, 0.0) && after(Mode::Proportional, 0.0) * 2.0 < after(Mode::Proportional, 0.5)
    );
    assert_eq!(after(Mode::FixedSpeed, 0.1), after(Mode::Proportional, 1.0));
    let mut bench = Bench::new(ControlSettings { mode: Mode::Step, ..ControlSettings::default() });
    assert!((bench.send(intent("hand_close", 0.3), 7).wait(1.0).finger() - 7.0 * 0.05).abs() < 1e-9);
}

#[test]
fn rest_holds_or_relaxes_and_wrist_and_fingers_leave_each_other_alone() {
    for (on_rest, expected) in [(OnRest::Hold, (1.6, 1.0)), (OnRest::Relax, (0.0, 0.0))] {
        let mut bench = Bench::new(ControlSettings { on_rest, ..ControlSettings::default() });
        bench
            .send(intent("wrist_flexion", 1.0), 20)
            .send(intent("hand_close", 1.0), 20)
            .send(intent("pronation", 1.0), 20);
        assert_eq!((bench.finger(), bench.at("wrist_flexion"), bench.at("forearm_rotation")), (1.6, 1.0, 1.4));
        assert_eq!((bench.send(intent("rest", 0.0), 30).finger(), bench.at("wrist_flexion")), expected);
    }
}

#[test]
fn the_built_in_hand_has_a_pose_of_its_own_for_every_standard_movement() {
    let hand = Hand::find("right").unwrap();
    assert_eq!((hand.joints.len(), hand.poses.len()), (23, 13 + 2 * 31));
    assert!(movements::standard().iter().all(|name| hand.can_make(name)) && !hand.can_make("flex_index_thumb"));
}

#[test]
fn a_profile_with_a_fault_is_refused_with_the_joint_and_its_range() {
    let refused = |text: &str, expected: &str| assert_refused(yaml::parse(text).and_then(Hand::new), expected);
    refused(
        "{based_on: right, poses: {wave: {wrist_flexion: 2}}}",
        "pose `wave`: `wrist_flexion` is 2; expected -1.1 to 1.2",
    );
    refused("{based_on: right, poses: {wave: {wrist_flexon: 1}}}", "did you mean `wrist_flexion`");
    refused("{based_on: right, digits: {pinky: {flexed: {}}}}", "unknown digit `pinky`");
    refused("{based_on: right, max_acceleration_rad_s2: 5}", "expected at least 37.5");
    refused("{based_on: right, output: {type: joint_state, topic: 'my hand'}}", "no topic name");
    refused("{max_speed_rad_s: 1, joints: [{name: a, lower: 1, upper: 0}]}", "joint `a`: `lower` is 1");
    refused("{joints: [{name: a, lower: 0, upper: 1}]}", "max_speed_rad_s");
    refused("{max_speed_rad_s: 1, joints: [{name: a, lower: 0, upper: 1}]}", "can make no movement");
}

/// `later` follows `earlier` by `seconds` within every limit.
#[track_caller]
fn assert_within_limits(hand: &Hand, earlier: &Point, later: &Point, seconds: f64) {
    for ((joint, from), to) in hand.joints.iter().zip(&earlier.joints).zip(&later.joints) {
        let (way, slack) = (to.position - from.position, 1e-6);
        assert!(
            (joint.lower..=joint.upper).contains(&to.position) && to.velocity.abs() <= joint.max_speed + slack,
            "{joint:?} {to:?}"
        );
        assert!(way.abs() <= joint.max_speed * seconds + slack, "{joint:?} {from:?} {to:?} {seconds}");
        assert!(
            (to.velocity - from.velocity).abs() <= joint.max_acceleration * seconds + slack,
            "{joint:?} {from:?} {to:?} {seconds}"
        );
        assert!(
            (way - from.velocity * seconds).abs() <= joint.max_acceleration * seconds * seconds / 2.0 + slack,
            "{joint:?} {from:?} {to:?} {seconds}"
        );
    }
}

#[test]
fn whatever_comes_no_output_passes_a_limit_and_every_trajectory_meets_the_controllers_rules() {
    for ((name, _), seed) in BUILT_IN_HANDS.into_iter().flat_map(|hand| (0..24).map(move |seed| (hand, seed))) {
        let (hand, mut random) = (Hand::find(name).unwrap(), Xoshiro256PlusPlus::seed_from_u64(seed));
        let commands: Vec<&str> =
            hand.poses.keys().take(23).map(String::as_str).chain(["rest", "hold", "wave"]).collect();
        let mut commander = Commander::new(hand.clone(), ControlSettings::default(), 0.0);
        commander.enable(true, 0.0);
        // The hand's own time never runs back. It has waited `since_output`, and `since_intent` for a good intent.
        let (mut now, mut since_output, mut since_intent, mut last, mut command, mut moved) =
            (0.0, 0.0, 1.0, None::<Point>, "hand_close", 0);
        for _ in 0..3000 {
            let step = match random.random_range(0..200) {
                0 => -random.random_range(0.0..100.0),
                1 => random.random_range(0.0..100.0),
                2..=5 => random.random_range(0.0..0.4),
                _ => random.random_range(0.0..PERIOD_S),
            };
            (now, since_output, since_intent) =
                (now + step, since_output + step.max(0.0), since_intent + step.max(0.0));
            commander.advance(now);
            match random.random_range(0..100) {
                0 => commander.enable(random.random_bool(0.8), now),
                1 => {
                    commander.settings.mode =
                        *[Mode::Proportional, Mode::FixedSpeed, Mode::Step].choose(&mut random).unwrap()
                }
                2 => commander.settings.on_rest = *[OnRest::Hold, OnRest::Relax].choose(&mut random).unwrap(),
                3..=7 => command = commands.choose(&mut random).unwrap(),
                8..=40 => {
                    let odd = [f64::NAN, f64::INFINITY, -3.0, 9.0];
                    let [effort, age_s] = [1.0, 0.1].map(|most| {
                        if random.random_bool(0.03) {
                            *odd.choose(&mut random).unwrap()
                        } else {
                            random.random_range(0.0..most)
                        }
                    });
                    commander.accept(Intent { command, effort, confidence: 1.0, age_s }, now);
                    since_intent = if commander.state().is_normal() { 0.0 } else { since_intent };
                }
                _ => {}
            }
            assert!(since_intent < 0.3 || !commander.is_moving(), "{name} {seed}");
            let Some(points) = commander.output(now) else { continue };
            assert!(points.len() >= 2 && points.iter().all(|point| point.joints.len() == hand.joints.len()));
            assert!(points.last().unwrap().joints.iter().all(|motion| motion.velocity == 0.0));
            assert!(since_intent + points.last().unwrap().after_s <= 0.3 || points[0].joints == points[1].joints);
            points
                .windows(2)
                .for_each(|pair| assert_within_limits(&hand, &pair[0], &pair[1], pair[1].after_s - pair[0].after_s));
            match last.replace(points[0].clone()) {
                // While no positions came, such a hand has stood at the last of them.
                Some(last) if hand.output.kind != OutputKind::JointTrajectory && since_output > 3.0 * PERIOD_S => {
                    assert!(
                        last.joints.iter().zip(&points[0].joints).all(|(was, is)| was.position == is.position),
                        "{name} {seed}"
                    );
                }
                Some(last) => assert_within_limits(&hand, &last, &points[0], since_output),
                None => {}
            }
            (since_output, moved) = (0.0, moved + usize::from(commander.is_moving()));
        }
        assert!(moved > 10, "{name} {seed}: the hand hardly moved");
    }
}
