//! What becomes of a grip when the hand stops. A grip is a command that leads a blocked finger.

use super::*;

/// The finger meets a thing at the first angle, and its command goes on to the second.
const THING_RAD: f64 = 0.4;
const GRIP_RAD: f64 = 0.75;

fn gripping(mut bench: Bench) -> Bench {
    bench.send_while_stuck("hand_close", 30, FINGER, THING_RAD);
    assert_near(bench.finger(), GRIP_RAD);
    bench
}

/// Lets a second pass with joint states, but with no intent.
fn lapse(bench: &mut Bench, finger_rad: f64) {
    for _ in 0..20 {
        bench.wait(INTENT_PERIOD_S).measure(FINGER, finger_rad);
    }
    assert!(bench.stop().is_some());
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < ROUNDING, "{found}");
}

#[track_caller]
fn assert_goes_on_gripping(bench: &mut Bench, command: &str) {
    for finger in bench.send_while_stuck(command, 5, FINGER, THING_RAD) {
        assert_near(finger, GRIP_RAD);
    }
    assert_eq!(bench.stop(), None);
}

#[test]
fn a_grip_outlasts_any_number_of_lapses_of_the_signal() {
    let mut bench = gripping(Bench::usual());
    for command in ["rest", "hold", "rest", "supination", "hand_close"] {
        lapse(&mut bench, THING_RAD);
        assert_goes_on_gripping(&mut bench, command);
    }
    assert_eq!(bench.send_while_free("hand_open", 20, FINGER)[19], 0.0);
}

#[test]
fn a_grip_outlasts_an_intent_that_is_refused() {
    let aged = |age_s| Intent {
        age_s,
        ..intent("rest", 0.0)
    };
    let mut bench = gripping(Bench::usual());
    for refused in [
        aged(1.0),
        aged(-1.0),
        intent("rest", f64::NAN),
        intent("wave", 1.0),
    ] {
        assert!(bench.send(refused, 1).stop().is_some());
        assert_goes_on_gripping(&mut bench, "rest");
    }
}

#[test]
fn a_grip_outlasts_a_short_gap_in_the_joint_states_but_not_a_long_one() {
    for bench in [Bench::usual(), Bench::requiring_joint_states()] {
        let mut bench = gripping(bench);
        bench.wait(0.3).send(intent("rest", 0.0), 30);
        assert_goes_on_gripping(&mut bench, "rest");
        assert_eq!(
            bench.wait(2.1).measure(FINGER, THING_RAD).finger(),
            THING_RAD
        );
    }
}

#[test]
fn a_finger_keeps_its_command_while_the_thing_gives_way() {
    let mut bench = gripping(Bench::usual());
    for finger_rad in [THING_RAD, 0.38, 0.5, 0.6] {
        lapse(&mut bench, finger_rad);
        assert_near(bench.finger(), GRIP_RAD);
    }
}

#[test]
fn a_finger_that_is_moved_during_a_stop_starts_from_where_it_is() {
    for moved_to in [0.3, 0.9] {
        let mut bench = gripping(Bench::usual());
        lapse(&mut bench, THING_RAD);
        lapse(&mut bench, moved_to);
        assert_eq!(bench.finger(), moved_to);
        lapse(&mut bench, THING_RAD);
        assert_eq!(bench.finger(), THING_RAD, "the grip does not come back");
    }
}

#[test]
fn a_command_that_ran_far_ahead_of_an_unmeasured_finger_is_no_grip() {
    let mut bench = Bench::usual();
    bench
        .measure(FINGER, 0.0)
        .send(intent("hand_close", 1.0), 20);
    assert_eq!(bench.wait(0.3).finger(), 1.6);
    assert_eq!(bench.measure(FINGER, THING_RAD).finger(), THING_RAD);
}

#[test]
fn a_hand_that_was_disabled_or_reset_starts_from_the_measured_pose() {
    let mut disabled = gripping(Bench::usual());
    lapse(&mut disabled, THING_RAD);
    disabled.enable(false);
    disabled.enable(true);
    assert_eq!(disabled.measure(FINGER, THING_RAD).finger(), THING_RAD);

    let mut reset = gripping(Bench::usual());
    reset.now = 0.0;
    assert_eq!(reset.measure(FINGER, THING_RAD).finger(), THING_RAD);
}
