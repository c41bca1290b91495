//! The modes, and what rest does.

use super::*;

fn in_mode(mode: Mode) -> Bench {
    Bench::with_policy(PolicySettings {
        mode,
        ..PolicySettings::default()
    })
}

/// How far the finger closes with six intents.
fn way(mode: Mode, effort: f64) -> f64 {
    in_mode(mode)
        .send(intent("hand_close", effort), 6)
        .wait(0.0)
        .finger()
}

#[test]
fn each_mode_sets_the_pace_in_its_own_way() {
    let gentle = way(Mode::Proportional, 0.0);
    assert!(gentle > 0.0);
    assert!(gentle * 2.0 < way(Mode::Proportional, 0.5));
    assert_eq!(way(Mode::FixedSpeed, 0.1), way(Mode::Proportional, 1.0));

    let mut bench = in_mode(Mode::Step);
    bench.send(intent("hand_close", 0.3), 7).wait(1.0);
    assert!((bench.finger() - 7.0 * 0.05).abs() < ROUNDING);
}

#[test]
fn rest_holds_or_relaxes_and_wrist_and_fingers_leave_each_other_alone() {
    for (on_rest, finger, wrist) in [(OnRest::Hold, 1.6, 1.0), (OnRest::Relax, 0.0, 0.0)] {
        let mut bench = Bench::with_policy(PolicySettings {
            on_rest,
            ..PolicySettings::default()
        });
        for movement in ["wrist_flexion", "hand_close", "pronation"] {
            bench.send(intent(movement, 1.0), 20);
        }
        assert_eq!(bench.finger(), 1.6);
        assert_eq!(bench.at("wrist_flexion"), 1.0);
        assert_eq!(bench.at("forearm_rotation"), 1.4);

        bench.send(intent("rest", 0.0), 30);
        assert_eq!(bench.finger(), finger);
        assert_eq!(bench.at("wrist_flexion"), wrist);
    }
}
