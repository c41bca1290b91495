//! The commander on stepped time.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use semg_base::yaml;
use semg_testing::assert_refused;

use super::envelope::PERIOD_S;
use super::*;

const FINGER: &str = "middle_pip_flexion";

/// A commander of the right hand, and the time.
struct Bench(Commander, f64);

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
        Self(
            Commander::new(Hand::find("right").unwrap(), settings, 0.0),
            0.0,
        )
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

    /// Measures every joint where it is commanded, except for one.
    fn measure(&mut self, joint: &str, position: f64) -> &mut Self {
        for name in self.0.hand().clone().joint_names() {
            let measured = if name == joint {
                position
            } else {
                self.at(name)
            };
            self.0.measure(name, measured, 0.0, self.1);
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
        (0..count)
            .map(|_| {
                self.measure(joint, position)
                    .send(intent(command, 1.0), 1)
                    .at(joint)
            })
            .collect()
    }

    fn at(&self, joint: &str) -> f64 {
        self.0
            .hand()
            .joint_names()
            .zip(self.0.positions())
            .find(|(name, _)| *name == joint)
            .unwrap()
            .1
    }

    fn finger(&self) -> f64 {
        self.at(FINGER)
    }

    fn is_moving(&self) -> bool {
        self.0.envelope().is_moving()
    }

    fn stop(&self) -> Option<Stop> {
        self.0.envelope().stop()
    }
}

fn largest_step(positions: &[f64]) -> f64 {
    positions
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .fold(0.0, f64::max)
}

#[test]
fn nothing_moves_and_nothing_is_sent_until_it_is_enabled() {
    let mut commander = Commander::new(
        Hand::find("right").unwrap(),
        ControlSettings::default(),
        0.0,
    );
    commander.accept(intent("hand_close", 1.0), 0.0);
    assert_eq!(
        (commander.output(0.1), commander.state()),
        (None, State::Stopped(Stop::Disabled))
    );
    commander.enable(true, 0.11);
    assert_eq!(
        commander.output(0.15),
        None,
        "an intent from before does not count"
    );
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
    assert!(
        bench.send(intent("hand_close", 1.0), 10).finger() - before
            <= 3.0 * 3.0 / (2.0 * 40.0) + 1e-9
    );
}

#[test]
fn the_intent_timeout_stops_the_hand_after_200_ms_and_it_is_still_by_300() {
    let mut bench = Bench::usual();
    bench.send(intent("hand_close", 1.0), 3).wait(0.149);
    assert_eq!(bench.0.state(), State::Following("hand_close".into()));
    assert_eq!(bench.wait(0.002).stop(), Some(Stop::NoIntent));
    let stopped = bench.wait(0.099).finger();
    assert!(!bench.is_moving() && bench.0.envelope().next_due().is_none() && stopped < 1.5);
    assert_eq!(bench.wait(10.0).finger(), stopped);
}

#[test]
fn the_horizon_stops_the_hand_within_140_ms_if_the_commander_dies() {
    let mut bench = Bench::usual();
    bench
        .send(intent("hand_close", 1.0), 4)
        .0
        .accept(intent("hand_close", 1.0), 0.2);
    let last = bench.0.output(0.2).unwrap().pop().unwrap();
    assert!(last.after_s <= 0.1401 && last.joints.iter().all(|motion| motion.velocity == 0.0));
    bench.0.output(5.0);
    assert!(
        (bench.finger() - last.joints[10].position).abs() < 1e-9,
        "after a stall it goes on from where the hand is"
    );
}

#[test]
fn the_age_limit_and_every_other_doubt_about_an_intent_move_nothing() {
    let good = intent("hand_close", 1.0);
    for (bad, reason) in [
        (
            Intent {
                age_s: 0.21,
                ..good
            },
            State::Stopped(Stop::OldIntent),
        ),
        (
            Intent {
                age_s: -0.21,
                ..good
            },
            State::Stopped(Stop::FutureIntent),
        ),
        (
            Intent {
                effort: f64::NAN,
                ..good
            },
            State::Stopped(Stop::NonFiniteIntent),
        ),
        (
            Intent {
                confidence: f64::INFINITY,
                ..good
            },
            State::Stopped(Stop::NonFiniteIntent),
        ),
        (intent("juggle", 1.0), State::CannotMake("juggle".into())),
        (intent("hold", 1.0), State::Unsure),
    ] {
        let mut bench = Bench::usual();
        assert_eq!(
            (bench.send(bad, 5).finger(), bench.0.state()),
            (0.0, reason)
        );
        assert!(bench.send(good, 2).is_moving() && !bench.send(bad, 2).is_moving());
    }
}

#[test]
fn a_clock_that_jumps_back_stops_the_hand_until_a_new_intent() {
    let mut bench = Bench::usual();
    bench.wait(100.0).send(intent("hand_close", 1.0), 3).1 = 1.0;
    assert_eq!(bench.wait(0.0).stop(), Some(Stop::ClockJumped));
    assert!(!bench.wait(0.1).is_moving() && bench.send(intent("hand_close", 1.0), 1).is_moving());
}

#[test]
fn motion_starts_from_the_measured_pose_but_a_grip_is_not_loosened() {
    let mut bench = Bench::with_envelope(EnvelopeSettings {
        requires_joint_states: true,
        ..Default::default()
    });
    assert_eq!(
        bench.send(intent("hand_close", 1.0), 2).stop(),
        Some(Stop::AwaitingJointStates)
    );
    assert_eq!(
        bench
            .measure(FINGER, 1.4)
            .measure(FINGER, f64::NAN)
            .finger(),
        1.4
    );
    bench.send_while_stuck("hand_close", 30, FINGER, 1.4);
    bench.send_while_stuck("rest", 10, FINGER, 1.4);
    assert_eq!(bench.finger(), 1.6);
    assert_eq!(bench.wait(0.5).measure(FINGER, 0.9).finger(), 0.9);
}

#[test]
fn a_joint_outside_its_limits_starts_where_it_is_and_comes_back_at_its_speed() {
    for command in ["wrist_flexion", "hand_close"] {
        let mut bench = Bench::usual();
        let mut wrist = vec![bench.measure("wrist_flexion", 1.6).at("wrist_flexion")];
        assert_eq!(
            bench.send(intent("rest", 0.0), 2).at("wrist_flexion"),
            1.6,
            "rest moves nothing"
        );
        wrist.extend((0..20).map(|_| {
            bench
                .measure("", 0.0)
                .send(intent(command, 1.0), 1)
                .at("wrist_flexion")
        }));
        assert!(
            wrist[0] == 1.6 && wrist[20] <= 1.2 && wrist.is_sorted_by(|a, b| a >= b),
            "{wrist:?}"
        );
        assert!(largest_step(&wrist) <= 3.0 * 0.05 + 1e-9);
    }
}

#[test]
fn a_first_joint_state_in_mid_motion_makes_no_jump() {
    let mut bench = Bench::usual();
    let mut finger = vec![bench.send(intent("hand_close", 1.0), 8).finger()];
    finger.extend(bench.send_while_stuck("hand_close", 20, FINGER, 0.1));
    assert!(
        finger[0] > 1.0 && largest_step(&finger) <= 3.0 * 0.05 + 1e-9,
        "{finger:?}"
    );
    assert!(
        (finger[20] - 0.45).abs() < 1e-9,
        "it comes back to within its lead"
    );
}

#[test]
fn required_joint_states_lapse_as_intents_do() {
    let mut bench = Bench::with_envelope(EnvelopeSettings {
        requires_joint_states: true,
        ..Default::default()
    });
    bench
        .measure(FINGER, 0.0)
        .send(intent("hand_close", 0.0), 3);
    assert_eq!(bench.wait(0.049).stop(), None);
    assert_eq!(bench.wait(0.002).stop(), Some(Stop::StaleJointStates));
    let stopped = bench.wait(0.099).finger();
    assert!(stopped > 0.0 && !bench.is_moving());
    assert_eq!(bench.send(intent("hand_close", 1.0), 20).finger(), stopped);
    assert!(
        bench
            .measure(FINGER, stopped)
            .send(intent("hand_close", 1.0), 1)
            .is_moving()
    );
}

#[test]
fn joint_states_that_are_not_required_may_stop() {
    assert_eq!(
        Bench::usual()
            .measure(FINGER, 0.2)
            .send(intent("hand_close", 1.0), 30)
            .finger(),
        1.6
    );
}

#[test]
fn joint_states_in_degrees_move_nothing() {
    let mut bench = Bench::usual();
    assert_eq!(
        bench.send_while_stuck("hand_close", 5, FINGER, 45.0),
        [0.0; 5]
    );
    assert_eq!(bench.stop(), Some(Stop::ImplausibleJointState));
}

#[test]
fn a_blocked_finger_is_led_by_no_more_than_its_lead_and_is_named() {
    let mut bench = Bench::usual();
    let blocked = bench.send_while_stuck("hand_close", 30, FINGER, 0.4);
    assert!(blocked.iter().all(|position| *position <= 0.75 + 1e-9) && blocked[29] > 0.749);
    assert_eq!(Vec::from_iter(bench.0.blocked_joints()), [FINGER]);
    assert_eq!(bench.at("index_pip_flexion"), 1.6, "the others close");

    let pulled_open = bench.send_while_stuck("hold", 10, FINGER, 0.1);
    assert!((pulled_open[9] - 0.45).abs() < 1e-9, "a grip gives way");

    let freed: Vec<f64> = (0..20)
        .map(|_| {
            bench
                .measure("", 0.0)
                .send(intent("hand_close", 1.0), 1)
                .finger()
        })
        .collect();
    assert!(largest_step(&freed) <= 3.0 * 0.05 + 1e-9 && freed[19] == 1.6);
    assert_eq!(bench.0.blocked_joints().count(), 0);
}

#[test]
fn a_blocked_finger_is_not_pushed_between_slow_joint_states_or_after_the_last() {
    let mut bench = Bench::usual();
    bench.measure(FINGER, 0.2).wait(0.5);
    for _ in 0..4 {
        assert!(
            bench
                .measure(FINGER, 0.2)
                .send(intent("hand_close", 1.0), 10)
                .finger()
                <= 0.55 + 1e-9
        );
    }
    assert!(bench.send(intent("hand_close", 1.0), 100).finger() <= 0.55 + 1e-9);
    assert_eq!(Vec::from_iter(bench.0.blocked_joints()), [FINGER]);
    assert_eq!(bench.send(intent("hand_open", 1.0), 30).finger(), 0.0);
}

#[test]
fn rest_never_pulls_a_hand_away_from_where_it_is() {
    let mut bench = Bench::usual();
    bench.send(intent("rest", 0.0), 5);
    assert_eq!(bench.send_while_stuck("rest", 20, FINGER, 0.9), [0.9; 20]);
    assert_eq!(
        bench.send_while_stuck("rest", 20, FINGER, 0.85),
        [0.9; 20],
        "it would sag"
    );

    let mut bench = Bench::usual();
    bench.send_while_stuck("rest", 5, "wrist_flexion", 1.6);
    assert_eq!(
        bench.send_while_stuck("rest", 20, "wrist_flexion", 1.3)[19],
        1.3
    );
}

#[test]
fn waiting_for_joint_states_that_are_not_required_is_no_loss_of_the_signal() {
    let settings = EnvelopeSettings {
        awaits_joint_states: true,
        resume: Resume::AfterEnable,
        ..Default::default()
    };
    let mut bench = Bench::with_envelope(settings);
    bench.0.enable(false, 0.0);
    bench.0.enable(true, 0.0);
    assert_eq!(
        bench.send(intent("hand_close", 1.0), 60).0.state(),
        State::Stopped(Stop::AwaitingJointStates)
    );
}

#[test]
fn after_enable_a_loss_of_more_than_2_s_disables_the_hand() {
    let close = intent("hand_close", 0.0);
    let after_enable = EnvelopeSettings {
        resume: Resume::AfterEnable,
        ..Default::default()
    };
    assert!(
        Bench::usual()
            .send(close, 2)
            .wait(22.0)
            .send(close, 1)
            .is_moving()
    );
    assert!(
        Bench::with_envelope(after_enable)
            .wait(22.0)
            .send(close, 2)
            .wait(1.9)
            .send(close, 1)
            .is_moving()
    );
    for harmless in [
        intent("hold", 0.0),
        intent("rest", 0.0),
        intent("juggle", 0.0),
    ] {
        assert!(
            Bench::with_envelope(after_enable)
                .send(close, 2)
                .send(harmless, 60)
                .send(close, 1)
                .is_moving()
        );
    }
    let no_electrodes = Intent {
        has_signal: false,
        ..intent("hold", 0.0)
    };
    for loss in [
        None,
        Some(Intent {
            age_s: 5.0,
            ..close
        }),
        Some(no_electrodes),
    ] {
        let mut bench = Bench::with_envelope(after_enable);
        bench.send(close, 2);
        match loss {
            Some(intent) => bench.send(intent, 41),
            None => bench.wait(2.05),
        };
        assert!(
            !bench.send(close, 5).is_moving() && bench.stop() == Some(Stop::DisabledByLoss),
            "{loss:?}"
        );
        bench.0.enable(true, bench.1);
        assert!(bench.send(close, 1).is_moving());
        bench.0.enable(false, bench.1);
        bench.0.enable(true, bench.1);
        assert!(
            !bench.wait(2.05).send(close, 1).is_moving(),
            "the loss counts from the call"
        );
    }
}

#[test]
fn each_mode_sets_the_pace_in_its_own_way() {
    let after = |mode: Mode, effort: f64| {
        Bench::with_policy(PolicySettings {
            mode,
            ..PolicySettings::default()
        })
        .send(intent("hand_close", effort), 6)
        .wait(0.0)
        .finger()
    };
    assert!(
        0.0 < after(Mode::Proportional, 0.0)
            && after(Mode::Proportional, 0.0) * 2.0 < after(Mode::Proportional, 0.5)
    );
    assert_eq!(after(Mode::FixedSpeed, 0.1), after(Mode::Proportional, 1.0));
    let mut bench = Bench::with_policy(PolicySettings {
        mode: Mode::Step,
        ..PolicySettings::default()
    });
    assert!(
        (bench.send(intent("hand_close", 0.3), 7).wait(1.0).finger() - 7.0 * 0.05).abs() < 1e-9
    );
}

#[test]
fn rest_holds_or_relaxes_and_wrist_and_fingers_leave_each_other_alone() {
    for (on_rest, expected) in [(OnRest::Hold, (1.6, 1.0)), (OnRest::Relax, (0.0, 0.0))] {
        let mut bench = Bench::with_policy(PolicySettings {
            on_rest,
            ..PolicySettings::default()
        });
        bench
            .send(intent("wrist_flexion", 1.0), 20)
            .send(intent("hand_close", 1.0), 20)
            .send(intent("pronation", 1.0), 20);
        assert_eq!(
            (
                bench.finger(),
                bench.at("wrist_flexion"),
                bench.at("forearm_rotation")
            ),
            (1.6, 1.0, 1.4)
        );
        assert_eq!(
            (
                bench.send(intent("rest", 0.0), 30).finger(),
                bench.at("wrist_flexion")
            ),
            expected
        );
    }
}

#[test]
fn the_built_in_hand_has_a_pose_of_its_own_for_every_standard_movement() {
    let hand = Hand::find("right").unwrap();
    assert_eq!((hand.joints.len(), hand.poses.len()), (23, 13 + 2 * 31));
    assert!(
        movements::standard().iter().all(|name| hand.can_make(name))
            && !hand.can_make("flex_index_thumb")
    );
}

#[test]
fn a_profile_with_a_fault_is_refused_with_the_joint_and_its_range() {
    let refused = |text: &str, expected: &str| {
        assert_refused(yaml::parse(text).and_then(Hand::new), expected)
    };
    refused(
        "{based_on: right, poses: {wave: {wrist_flexion: 2}}}",
        "pose `wave`: `wrist_flexion` is 2; expected -1.1 to 1.2",
    );
    refused(
        "{based_on: right, poses: {wave: {wrist_flexon: 1}}}",
        "did you mean `wrist_flexion`",
    );
    refused(
        "{based_on: right, digits: {pinky: {flexed: {}}}}",
        "unknown digit `pinky`",
    );
    refused(
        "{based_on: right, max_acceleration_rad_s2: 5}",
        "expected at least 37.5",
    );
    refused("{based_on: right, max_lead_rad: 0}", "`max_lead_rad` is 0");
    refused(
        "{based_on: right, output: {type: joint_state, topic: 'my hand'}}",
        "no topic name",
    );
    refused(
        "{max_speed_rad_s: 1, joints: [{name: a, lower: 1, upper: 0}]}",
        "joint `a`: `lower` is 1",
    );
    refused(
        "{joints: [{name: a, lower: 0, upper: 1}]}",
        "max_speed_rad_s",
    );
    refused(
        "{max_speed_rad_s: 1, joints: [{name: a, lower: 0, upper: 1}]}",
        "can make no movement",
    );
}

/// `later` follows `earlier` by `seconds` within every limit.
#[track_caller]
fn assert_within_limits(hand: &Hand, earlier: &Point, later: &Point, seconds: f64) {
    for ((joint, from), to) in hand.joints.iter().zip(&earlier.joints).zip(&later.joints) {
        let (way, slack) = (to.position - from.position, 1e-6);
        assert!(
            (joint.lower..=joint.upper).contains(&to.position)
                && to.velocity.abs() <= joint.max_speed + slack,
            "{joint:?} {to:?}"
        );
        assert!(
            way.abs() <= joint.max_speed * seconds + slack,
            "{joint:?} {from:?} {to:?} {seconds}"
        );
        assert!(
            (to.velocity - from.velocity).abs() <= joint.max_acceleration * seconds + slack,
            "{joint:?} {from:?} {to:?} {seconds}"
        );
        assert!(
            (way - from.velocity * seconds).abs()
                <= joint.max_acceleration * seconds * seconds / 2.0 + slack,
            "{joint:?} {from:?} {to:?} {seconds}"
        );
    }
}

#[test]
fn whatever_comes_no_output_passes_a_limit_and_every_trajectory_meets_the_controllers_rules() {
    for ((name, _), seed) in BUILT_IN_HANDS
        .into_iter()
        .flat_map(|hand| (0..24).map(move |seed| (hand, seed)))
    {
        let (hand, mut random) = (
            Hand::find(name).unwrap(),
            Xoshiro256PlusPlus::seed_from_u64(seed),
        );
        let commands: Vec<&str> = hand
            .poses
            .keys()
            .take(23)
            .map(String::as_str)
            .chain(["rest", "hold", "wave"])
            .collect();
        let mut settings = ControlSettings {
            starts_enabled: true,
            ..ControlSettings::default()
        };
        let mut commander = Commander::new(hand.clone(), settings, 0.0);
        // The hand's own time never runs back. It has waited `since_output`, and `since_intent` for
        // a good intent.
        let (mut now, mut since_output, mut since_intent, mut last, mut command, mut moved) =
            (0.0, 0.0, 1.0, None::<Point>, "hand_close", 0);
        for _ in 0..3000 {
            let step = match random.random_range(0..200) {
                0 => -random.random_range(0.0..100.0),
                1 => random.random_range(0.0..100.0),
                2..=5 => random.random_range(0.0..0.4),
                _ => random.random_range(0.0..PERIOD_S),
            };
            (now, since_output, since_intent) = (
                now + step,
                since_output + step.max(0.0),
                since_intent + step.max(0.0),
            );
            match random.random_range(0..100) {
                0 => commander.enable(random.random_bool(0.8), now),
                1 => {
                    settings.policy.mode = *[Mode::Proportional, Mode::FixedSpeed, Mode::Step]
                        .choose(&mut random)
                        .unwrap()
                }
                2 => {
                    settings.policy.on_rest =
                        *[OnRest::Hold, OnRest::Relax].choose(&mut random).unwrap()
                }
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
                    commander.accept(
                        Intent {
                            command,
                            effort,
                            confidence: 1.0,
                            age_s,
                            has_signal: true,
                        },
                        now,
                    );
                    since_intent = if commander.state().is_normal() {
                        0.0
                    } else {
                        since_intent
                    };
                }
                _ => {}
            }
            commander.configure(settings);
            let output = commander.output(now);
            assert!(
                since_intent < 0.3 || !commander.envelope().is_moving(),
                "{name} {seed}"
            );
            let Some(points) = output else { continue };
            assert!(
                points.len() >= 2
                    && points
                        .iter()
                        .all(|point| point.joints.len() == hand.joints.len())
            );
            assert!(
                points
                    .last()
                    .unwrap()
                    .joints
                    .iter()
                    .all(|motion| motion.velocity == 0.0)
            );
            assert!(
                since_intent + points.last().unwrap().after_s <= 0.3
                    || points[0].joints == points[1].joints
            );
            points.windows(2).for_each(|pair| {
                assert_within_limits(&hand, &pair[0], &pair[1], pair[1].after_s - pair[0].after_s)
            });
            match last.replace(points[0].clone()) {
                // While no positions came, such a hand has stood at the last of them.
                Some(last)
                    if hand.output.kind != OutputKind::JointTrajectory
                        && since_output > 3.0 * PERIOD_S =>
                {
                    assert!(
                        last.joints
                            .iter()
                            .zip(&points[0].joints)
                            .all(|(was, is)| was.position == is.position),
                        "{name} {seed}"
                    );
                }
                Some(last) => assert_within_limits(&hand, &last, &points[0], since_output),
                None => {}
            }
            (since_output, moved) = (0.0, moved + usize::from(commander.envelope().is_moving()));
        }
        assert!(moved > 10, "{name} {seed}: the hand hardly moved");
    }
}
