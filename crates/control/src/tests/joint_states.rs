//! How the commander follows the measured pose.

use super::*;

#[test]
fn motion_starts_from_the_measured_pose_but_a_grip_is_not_loosened() {
    let mut bench = Bench::requiring_joint_states();
    assert_eq!(
        bench.send(intent("hand_close", 1.0), 2).stop(),
        Some(Stop::AwaitingJointStates)
    );
    bench.measure(FINGER, 1.4).measure(FINGER, f64::NAN);
    assert_eq!(bench.finger(), 1.4);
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
        wrist.extend(bench.send_while_free(command, 20, "wrist_flexion"));
        assert_eq!(wrist[0], 1.6);
        assert!(wrist[20] <= 1.2, "{wrist:?}");
        assert!(wrist.is_sorted_by(|a, b| a >= b), "{wrist:?}");
        assert!(largest_step(&wrist) <= LARGEST_STEP_RAD);
    }
}

#[test]
fn a_first_joint_state_in_mid_motion_makes_no_jump() {
    let mut bench = Bench::usual();
    let mut finger = vec![bench.send(intent("hand_close", 1.0), 8).finger()];
    finger.extend(bench.send_while_stuck("hand_close", 20, FINGER, 0.1));
    assert!(finger[0] > 1.0, "{finger:?}");
    assert!(largest_step(&finger) <= LARGEST_STEP_RAD, "{finger:?}");
    assert!(
        (finger[20] - 0.45).abs() < ROUNDING,
        "it comes back to within its lead"
    );
}

#[test]
fn required_joint_states_lapse_as_intents_do() {
    let mut bench = Bench::requiring_joint_states();
    bench
        .measure(FINGER, 0.0)
        .send(intent("hand_close", 0.0), 3);
    assert_eq!(bench.wait(0.049).stop(), None);
    assert_eq!(bench.wait(0.002).stop(), Some(Stop::StaleJointStates));
    let stopped = bench.wait(0.099).finger();
    assert!(stopped > 0.0 && !bench.is_moving());
    assert_eq!(bench.send(intent("hand_close", 1.0), 20).finger(), stopped);
    bench.measure(FINGER, stopped);
    assert!(bench.send(intent("hand_close", 1.0), 1).is_moving());
}

#[test]
fn joint_states_that_are_not_required_may_stop() {
    let mut bench = Bench::usual();
    bench.measure(FINGER, 0.2);
    assert_eq!(bench.send(intent("hand_close", 1.0), 30).finger(), 1.6);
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
    assert!(blocked.iter().all(|position| *position <= 0.75 + ROUNDING));
    assert!(blocked[29] > 0.749);
    assert_eq!(Vec::from_iter(bench.commander.blocked_joints()), [FINGER]);
    assert_eq!(bench.at("index_pip_flexion"), 1.6, "the others close");

    let pulled_open = bench.send_while_stuck("hold", 10, FINGER, 0.1);
    assert!((pulled_open[9] - 0.45).abs() < ROUNDING, "a grip gives way");

    let freed = bench.send_while_free("hand_close", 20, FINGER);
    assert!(largest_step(&freed) <= LARGEST_STEP_RAD);
    assert_eq!(freed[19], 1.6);
    assert_eq!(bench.commander.blocked_joints().count(), 0);
}

#[test]
fn a_blocked_finger_is_not_pushed_between_slow_joint_states_or_after_the_last() {
    let mut bench = Bench::usual();
    bench.measure(FINGER, 0.2).wait(0.5);
    for _ in 0..4 {
        bench.measure(FINGER, 0.2);
        assert!(bench.send(intent("hand_close", 1.0), 10).finger() <= 0.55 + ROUNDING);
    }
    assert!(bench.send(intent("hand_close", 1.0), 100).finger() <= 0.55 + ROUNDING);
    assert_eq!(Vec::from_iter(bench.commander.blocked_joints()), [FINGER]);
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
    bench.enable(false);
    bench.enable(true);
    assert_eq!(
        bench.send(intent("hand_close", 1.0), 60).commander.state(),
        State::Stopped(Stop::AwaitingJointStates)
    );
}
