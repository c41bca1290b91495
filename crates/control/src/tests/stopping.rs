//! What starts the hand, and what stops it.

use super::*;

#[test]
fn nothing_moves_and_nothing_is_sent_until_it_is_enabled() {
    let mut commander = Commander::new(
        Hand::find("right").unwrap(),
        ControlSettings::default(),
        0.0,
    );
    commander.accept(intent("hand_close", 1.0), 0.0);
    assert_eq!(commander.output(0.1), None);
    assert_eq!(commander.state(), State::Stopped(Stop::Disabled));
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
    bench.enable(false);
    let points = bench.commander.output(bench.now).unwrap();
    assert!(points.last().unwrap().after_s <= 0.08);
    let velocities = points
        .iter()
        .map(|point| point.joints[FINGER_INDEX].velocity);
    assert!(velocities.is_sorted_by(|earlier, later| earlier > later));
    let braking_way = 3.0 * 3.0 / (2.0 * 40.0);
    let after = bench.send(intent("hand_close", 1.0), 10).finger();
    assert!(after - before <= braking_way + ROUNDING);
}

#[test]
fn the_intent_timeout_stops_the_hand_after_200_ms_and_it_is_still_by_300() {
    let mut bench = Bench::usual();
    bench.send(intent("hand_close", 1.0), 3).wait(0.149);
    assert_eq!(
        bench.commander.state(),
        State::Following("hand_close".into())
    );
    assert_eq!(bench.wait(0.002).stop(), Some(Stop::NoIntent));
    let stopped = bench.wait(0.099).finger();
    assert!(!bench.is_moving());
    assert_eq!(bench.commander.envelope().next_due(), None);
    assert!(stopped < 1.5);
    assert_eq!(bench.wait(10.0).finger(), stopped);
}

#[test]
fn the_horizon_stops_the_hand_within_140_ms_if_the_commander_dies() {
    let mut bench = Bench::usual();
    bench.send(intent("hand_close", 1.0), 4);
    bench.commander.accept(intent("hand_close", 1.0), 0.2);
    let last = bench.commander.output(0.2).unwrap().pop().unwrap();
    assert!(last.after_s <= 0.1401);
    assert!(last.joints.iter().all(|motion| motion.velocity == 0.0));
    bench.commander.output(5.0);
    assert!(
        (bench.finger() - last.joints[FINGER_INDEX].position).abs() < ROUNDING,
        "after a stall it goes on from where the hand is"
    );
}

#[test]
fn the_age_limit_and_every_other_doubt_about_an_intent_move_nothing() {
    let good = intent("hand_close", 1.0);
    let old = Intent {
        age_s: 0.21,
        ..good
    };
    let future = Intent {
        age_s: -0.21,
        ..good
    };
    let no_effort = Intent {
        effort: f64::NAN,
        ..good
    };
    let no_confidence = Intent {
        confidence: f64::INFINITY,
        ..good
    };
    for (bad, reason) in [
        (old, State::Stopped(Stop::OldIntent)),
        (future, State::Stopped(Stop::FutureIntent)),
        (no_effort, State::Stopped(Stop::NonFiniteIntent)),
        (no_confidence, State::Stopped(Stop::NonFiniteIntent)),
        (intent("juggle", 1.0), State::CannotMake("juggle".into())),
        (intent("hold", 1.0), State::Unsure),
    ] {
        let mut bench = Bench::usual();
        assert_eq!(bench.send(bad, 5).finger(), 0.0);
        assert_eq!(bench.commander.state(), reason);
        assert!(bench.send(good, 2).is_moving());
        assert!(!bench.send(bad, 2).is_moving());
    }
}

#[test]
fn a_clock_that_jumps_back_stops_the_hand_until_a_new_intent() {
    let mut bench = Bench::usual();
    bench.wait(100.0).send(intent("hand_close", 1.0), 3);
    bench.now = 1.0;
    assert_eq!(bench.wait(0.0).stop(), Some(Stop::ClockJumped));
    assert!(!bench.wait(0.1).is_moving());
    assert!(bench.send(intent("hand_close", 1.0), 1).is_moving());
}

#[test]
fn after_enable_a_loss_of_more_than_2_s_disables_the_hand() {
    let close = intent("hand_close", 0.0);
    let after_enable = EnvelopeSettings {
        resume: Resume::AfterEnable,
        ..Default::default()
    };
    let mut bench = Bench::usual();
    bench.send(close, 2).wait(22.0);
    assert!(bench.send(close, 1).is_moving());

    let mut bench = Bench::with_envelope(after_enable);
    bench.wait(22.0).send(close, 2).wait(1.9);
    assert!(bench.send(close, 1).is_moving());

    for harmless in ["hold", "rest", "juggle"] {
        let mut bench = Bench::with_envelope(after_enable);
        bench.send(close, 2).send(intent(harmless, 0.0), 60);
        assert!(bench.send(close, 1).is_moving());
    }

    let old = Intent {
        age_s: 5.0,
        ..close
    };
    let no_electrodes = Intent {
        has_signal: false,
        ..intent("hold", 0.0)
    };
    for loss in [None, Some(old), Some(no_electrodes)] {
        let mut bench = Bench::with_envelope(after_enable);
        bench.send(close, 2);
        match loss {
            Some(intent) => bench.send(intent, 41),
            None => bench.wait(2.05),
        };
        assert!(!bench.send(close, 5).is_moving(), "{loss:?}");
        assert_eq!(bench.stop(), Some(Stop::DisabledByLoss), "{loss:?}");
        bench.enable(true);
        assert!(bench.send(close, 1).is_moving());
        bench.enable(false);
        bench.enable(true);
        assert!(
            !bench.wait(2.05).send(close, 1).is_moving(),
            "the loss counts from the call"
        );
    }
}
