//! The tests of reaching, on cases that are worked out in the comments.
//!
//! A decision comes every 1/16 s, so that full effort moves the cursor by 6.25.

use semg_testing::assert_refused;
use serde_json::Value;

use super::TICK_S;
use crate::console::resources::LastingState;
use crate::console::views::reach::{Export, Goal, Kind, ReachTest, Shape, StartReach};
use crate::console::work::Work;
use crate::console::{Estimates, Intent};

fn plan(kind: Kind, degrees: usize) -> StartReach {
    StartReach {
        kind,
        degrees,
        trials: 12,
        tolerance: 5.0,
        dwell_s: 1.0,
        limit_s: 5.0,
    }
}

fn command(name: &str) -> Intent {
    Intent {
        command: name.into(),
        effort: 1.0,
        ..Intent::default()
    }
}

/// Gives each decision so many times and then rests. The result is the page's state and the row.
fn run(centre: [f64; 2], shape: Shape, decisions: &[(Intent, usize)]) -> (Value, String) {
    let folder = tempfile::tempdir().unwrap();
    let export = Export {
        trials: folder.path().join("trials.csv"),
        paths: folder.path().join("paths.csv"),
        model: "=a.model".into(),
        is_simulated: true,
    };
    let axes = vec![
        ["wrist_flexion", "wrist_extension"],
        ["hand_close", "hand_open"],
    ];
    let goal = Goal {
        centre: centre.into(),
        tolerance: 5.0,
        shape,
    };
    let mut test = ReachTest::new(plan(Kind::Tac, 2), axes, vec![goal], export, 0.0);
    let rest = command("rest");
    let given = decisions
        .iter()
        .flat_map(|(intent, count)| vec![intent; *count]);
    let mut now = 2.0;
    for intent in given.chain(std::iter::repeat_n(&rest, 100)) {
        test.advance_trials(now).unwrap();
        now += TICK_S;
        test.take_intent(intent, now);
    }
    let rows = std::fs::read_to_string(folder.path().join("trials.csv")).unwrap();
    (test.to_json(now), rows.lines().nth(1).unwrap().to_owned())
}

#[test]
fn one_axis_after_the_other_is_as_efficient_as_a_diagonal_over_two_sides() {
    // 12 steps on each axis take 1.5 s, and go 150 where 75 √2 would do.
    let in_turn = [(command("wrist_flexion"), 12), (command("hand_open"), 12)];
    let (state, _) = run([75.0, -75.0], Shape::Box, &in_turn);
    assert_eq!(state["completion_s"], 1.5);
    assert!((state["path_efficiency"].as_f64().unwrap() - 0.5_f64.sqrt()).abs() < 1e-12);

    let (state, _) = run(
        [75.0, -75.0],
        Shape::Box,
        &[(command("hand_open+wrist_flexion"), 12)],
    );
    assert_eq!(state["completion_s"], 0.75);
    assert!((state["path_efficiency"].as_f64().unwrap() - 1.0).abs() < 1e-12);
}

#[test]
fn an_overshoot_is_counted_and_costs_time_and_efficiency() {
    // 14 steps pass 70 to 80 and end at 87.5, and two back end at 75: 1 s, and 75 over 100.
    // The index of difficulty is log₂(75 / 10 + 1), which is 3.087463 bits.
    let decisions = [
        (command("wrist_flexion"), 14),
        (command("wrist_extension"), 2),
    ];
    let (_, row) = run([75.0, 0.0], Shape::Ball, &decisions);
    assert_eq!(
        row,
        "1,75.000000,0.000000,5.000000,3.087463,true,1.000000,0.750000,3.087463,1,'=a.model,true"
    );
}

#[test]
fn a_corner_of_the_box_is_outside_the_ball_and_a_missed_target_has_no_time() {
    // The cursor ends at 75 on both axes, which is 4 off on each and 5.7 off in all.
    let decisions = [(command("wrist_flexion+hand_close"), 12)];
    assert_eq!(
        run([79.0; 2], Shape::Box, &decisions).0["completion_rate"],
        1.0
    );
    let (state, row) = run([79.0; 2], Shape::Ball, &decisions);
    assert_eq!(state["completion_rate"], 0.0);
    assert!(row.contains(",false,,,,0,"), "{row}");
}

#[test]
fn an_estimate_drives_beyond_its_dead_band_unless_it_is_held() {
    // 0.575 is half of the way from 0.15 to 1, so 23 steps of 3.125 first pass 70.
    let estimate = Intent {
        estimates: Estimates {
            names: vec!["cue_wrist_flexion".into(), "cue_hand_close".into()],
            values: vec![0.575, 0.14],
            ..Estimates::default()
        },
        ..command("estimate")
    };
    let held = Intent {
        command: "hold".into(),
        ..estimate.clone()
    };
    let (state, _) = run([75.0, 0.0], Shape::Box, &[(held, 9), (estimate, 24)]);
    assert_eq!(state["completion_s"], (9.0 + 23.0) * TICK_S);
}

#[test]
fn every_posture_comes_once_and_a_test_needs_enough_axes() {
    let goals = plan(Kind::Tac, 2).goals(3, 1);
    for (at, goal) in goals.iter().enumerate() {
        assert_eq!(
            goal.centre.iter().map(|part| part.abs()).sum::<f64>(),
            150.0
        );
        assert!(!goals[..at].contains(goal));
    }
    assert_eq!(goals.len(), 12);
    assert_refused(plan(Kind::Tac, 3).check(2), "the model has 2");
    assert_refused(plan(Kind::Fitts, 3).check(3), "`degrees` is 3");
}
