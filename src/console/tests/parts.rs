//! The console's parts, each on its own.

use std::collections::HashMap;

use semg_control::{BUILT_IN_HANDS, Hand};
use semg_testing::assert_refused;

use super::{plan, ticks};
use crate::console::access::{Refusal, Visit};
use crate::console::assessment::{advise, excuse_stillness};
use crate::console::cues::{CueSchedule, PauseReason};
use crate::console::resources::LastingState;
use crate::console::shape::SignalShape;
use crate::console::views::motion_test::{MotionTest, ScoreFile, shuffled_targets};
use crate::console::views::signals::Traces;
use crate::console::work::Work;
use crate::console::{Access, HandFigure, Intent};
use semg_study::metrics::Confusion;

const TOKEN: &str = "0123456789abcdef";

/// Each cue with its time.
fn cues(schedule: &mut CueSchedule, from_s: f64, to_s: f64) -> String {
    let mut given = Vec::new();
    for now in ticks(from_s, to_s) {
        schedule.advance(now, now);
        for cue in schedule.take_due() {
            given.push(format!("{now}:{}", cue.text()));
        }
    }
    given.join(" ")
}

#[test]
fn cues_go_round_the_movements_with_rest_first() {
    let mut schedule = CueSchedule::new(plan(&["pinch", " pinch"]).checked().unwrap(), 0.0);
    assert_eq!(
        cues(&mut schedule, 0.0, 13.5),
        "0: 2:rest 4: 5:pinch 7: 8:rest 10: 11:pinch 13:"
    );
    assert!(!schedule.advance(14.0, 10.0), "nobody saw the last cue");
    assert!(schedule.advance(14.0, 14.0));
}

#[test]
fn a_pause_and_a_redo_withdraw_a_hold_and_ask_for_it_again() {
    let mut schedule = CueSchedule::new(plan(&["pinch"]).checked().unwrap(), 0.0);
    assert_refused(schedule.redo(0.0), "nothing has been recorded");
    cues(&mut schedule, 0.0, 6.0);
    schedule.pause(PauseReason::Requested, 6.0);
    assert_eq!(cues(&mut schedule, 6.0, 20.0), "6:redo");
    schedule.resume(20.0);
    assert_eq!(cues(&mut schedule, 20.0, 24.5), "22:pinch 24:");
    schedule.redo(24.5).unwrap();
    assert_eq!(cues(&mut schedule, 24.5, 27.0), "24.5:redo 26.5:pinch");
}

#[test]
fn bad_plans_are_named() {
    assert_refused(plan(&["rest"]).checked(), "at least one movement");
    assert_refused(plan(&["redo"]).checked(), "is a cue");

    let mut endless = plan(&["pinch"]);
    endless.hold_s = f64::NAN;
    assert_refused(endless.checked(), "hold_s");

    let mut empty = plan(&["pinch"]);
    empty.repetitions = 0;
    assert_refused(empty.checked(), "repetitions");
}

/// The first target comes at 1.5 s. The arm moves after 2 s, wrongly at first, and never again.
fn intent_at(now: f64) -> Intent {
    let movement = match now {
        2.01..2.5 => "point",
        2.5..4.0 => "=pinch",
        _ => "rest",
    };
    Intent {
        movement: movement.into(),
        command: movement.into(),
        ..Intent::default()
    }
}

#[test]
fn the_motion_test_counts_from_the_onset_and_its_file_holds_no_formula() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.csv");
    let file = ScoreFile {
        path: path.clone(),
        model: "a.model".into(),
        is_simulated: true,
    };
    let targets = shuffled_targets(&["rest", "=pinch"].map(String::from), 2, 1).unwrap();
    let mut test = MotionTest::new(targets, file, 0.0);
    let has_ended = ticks(0.0, 20.0).any(|now| {
        test.take_intent(&intent_at(now), now);
        test.advance_trials(now).unwrap()
    });
    assert!(has_ended);
    let rows = std::fs::read_to_string(path).unwrap();
    assert_eq!(
        Vec::from_iter(rows.lines().skip(1)),
        [
            "1,'=pinch,true,0.500,1.438,a.model,true",
            "2,'=pinch,false,,,a.model,true"
        ]
    );
    assert_eq!(test.to_json(20.0)["completion_rate"], 0.5);
}

fn visit(host: &str) -> Visit<'_> {
    Visit {
        local_address: [192, 0, 2, 7].into(),
        host,
        origin: None,
        token: TOKEN,
    }
}

#[test]
fn a_host_must_be_the_address_that_was_reached_or_an_allowed_name() {
    let access = Access::new([0, 0, 0, 0].into(), TOKEN, &["robot.lab".into()]).unwrap();
    for host in ["192.0.2.7:8470", "ROBOT.lab", "[::1]"] {
        assert_eq!(access.check(visit(host), true), Ok(()));
    }
    for host in ["192.0.2.8:8470", "robot.lab.example", "a@localhost"] {
        assert_eq!(access.check(visit(host), true), Err(Refusal::Host));
    }
}

#[test]
fn traces_keep_each_slots_extremes_and_show_a_gap() {
    let mut traces = Traces::default();
    let shape = SignalShape {
        channels: 1,
        rate_hz: 100.0,
    };
    traces.add(0, shape, &[1.0, -2.0, 3.0, f32::NAN]);
    traces.add(6, shape, &[5.0, 6.0]);
    assert_eq!(
        traces.to_json(0..16)["channels"].to_string(),
        "[[-2.0,1.0,3.0,3.0,null,null,5.0,6.0]]"
    );
    traces.add(u64::MAX - 1, shape, &[1.0; 4]);
    let shown = traces.to_json(0..1);
    assert_eq!(shown["channels"][0].as_array().unwrap().len(), 500);
}

/// The sum of the angles that are drawn when the hand is in a pose.
fn drawn_bend(figure: &HandFigure, hand: &Hand, movement: &str) -> f64 {
    let mut joints = HashMap::new();
    for (joint, target) in hand.joints.iter().zip(&hand.poses[movement]) {
        joints.insert(joint.name.clone(), target.unwrap_or(joint.neutral));
    }
    let angles = figure.angles(&joints).unwrap();
    angles.iter().map(|angle| angle.abs()).sum()
}

#[test]
fn every_built_in_hand_is_drawn_closed_when_it_is() {
    for (name, _) in BUILT_IN_HANDS {
        let figure = HandFigure::new(name).unwrap();
        let hand = Hand::find(name).unwrap();
        let closed = drawn_bend(&figure, &hand, "hand_close");
        let open = drawn_bend(&figure, &hand, "hand_open");
        assert!(closed > open + 8.0, "{name}");
        assert_eq!(figure.angles(&HashMap::new()), None);
    }
}

#[test]
fn a_pause_is_timed_from_its_own_start() {
    let mut schedule = CueSchedule::new(plan(&["pinch"]).checked().unwrap(), 0.0);
    schedule.pause(PauseReason::Requested, 50.0);
    assert!(!schedule.is_abandoned(949.0));
    assert!(schedule.is_abandoned(951.0));
}

#[test]
fn a_snap_is_asked_for_once_the_time_that_is_left_out_has_passed() {
    let mut schedule = CueSchedule::new(plan(&["snap"]).checked().unwrap(), 0.0);
    assert_eq!(cues(&mut schedule, 0.0, 5.5), "0: 2:rest 4: 5:snap");
    assert_eq!(schedule.to_json(5.5)["phase"], "relax");
    assert_eq!(schedule.to_json(5.7)["phase"], "hold");
}

#[test]
fn advice_gives_the_figures_of_the_score() {
    let assessment = advise(Confusion {
        movements: ["rest", "pinch", "tripod"].map(String::from).into(),
        counts: vec![vec![100, 0, 0], vec![2, 50, 48], vec![20, 0, 80]],
    });
    assert_eq!(assessment.accuracy, 230.0 / 300.0);
    let [first, second] = &assessment.advice[..] else {
        panic!("{:?}", assessment.advice)
    };
    assert!(first.contains("`pinch` was right 50% of the time, and was taken for `tripod` 48%"));
    assert!(second.contains("`rest` 20% of the time. Record it again more firmly"));
    assert_eq!(assessment.to_repeat, ["pinch", "tripod"]);
    assert_eq!(assessment.to_drop, ["pinch"]);
}

#[test]
fn a_movement_just_below_the_limit_is_not_said_to_reach_it() {
    let assessment = advise(Confusion {
        movements: ["rest", "pinch"].map(String::from).into(),
        counts: vec![vec![1000, 0], vec![102, 898]],
    });
    assert!(assessment.advice[0].contains("`pinch` was right 89% of the time"));
}

#[test]
fn the_quiet_part_of_a_brief_gesture_is_no_mistake_but_a_missed_gesture_is() {
    let mut confusion = Confusion {
        movements: ["rest", "snap", "tap", "ignore"].map(String::from).into(),
        counts: vec![
            vec![90, 0, 0, 10],
            vec![70, 28, 2, 0],
            vec![100, 0, 0, 0],
            vec![0; 4],
        ],
    };
    excuse_stillness(&mut confusion, &["snap".into(), "tap".into()]);
    assert_eq!(
        confusion.counts[..3],
        [[100, 0, 0, 0], [0, 28, 2, 0], [100, 0, 0, 0]]
    );
}
