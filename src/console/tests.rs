use std::collections::HashMap;
use std::sync::mpsc::{Receiver, channel};

use semg_control::{BUILT_IN_HANDS, Hand};
use semg_recordings::bag::RawFrame;
use semg_testing::assert_refused;

use super::calibration::Calibration;
use super::guard::{Refusal, Visit};
use super::motion_test::MotionTest;
use super::store::Shelf;
use super::traces::Traces;
use super::watch::Shape;
use super::*;

const TICK_S: f64 = 0.0625;

fn plan(movements: &[&str]) -> Plan {
    let movements = movements.iter().map(|name| name.to_string()).collect();
    Plan {
        name: String::new(),
        movements,
        repetitions: 2,
        hold_s: 2.0,
        relax_s: 1.0,
        is_ring: true,
        mains_hz: None,
    }
}

fn ticks(from_s: f64, to_s: f64) -> impl Iterator<Item = f64> {
    (0..)
        .map(move |tick| from_s + f64::from(tick) * TICK_S)
        .take_while(move |now| *now < to_s)
}

/// Each cue with its time.
fn cues(calibration: &mut Calibration, from_s: f64, to_s: f64) -> String {
    let at = |now: f64| {
        calibration.advance(now, now);
        Vec::from_iter(calibration.cues.drain(..).map(|cue| format!("{now}:{cue}")))
    };
    Vec::from_iter(ticks(from_s, to_s).flat_map(at)).join(" ")
}

#[test]
fn cues_go_round_the_movements_with_rest_first() {
    let mut calibration = Calibration::new(plan(&["pinch", " pinch"]).checked().unwrap(), 0.0);
    assert_eq!(
        cues(&mut calibration, 0.0, 13.5),
        "0: 2:rest 4: 5:pinch 7: 8:rest 10: 11:pinch 13:"
    );
    assert!(!calibration.advance(14.0, 10.0), "nobody saw the last cue");
    assert!(calibration.advance(14.0, 14.0));
}

#[test]
fn a_pause_and_a_redo_withdraw_a_hold_and_ask_for_it_again() {
    let mut calibration = Calibration::new(plan(&["pinch"]).checked().unwrap(), 0.0);
    assert_refused(calibration.redo(0.0), "nothing has been recorded");
    cues(&mut calibration, 0.0, 6.0);
    calibration.pause("", f64::INFINITY);
    assert_eq!(cues(&mut calibration, 6.0, 20.0), "6:redo");
    calibration.resume(20.0);
    assert_eq!(cues(&mut calibration, 20.0, 24.5), "22:pinch 24:");
    calibration.redo(24.5).unwrap();
    assert_eq!(cues(&mut calibration, 24.5, 27.0), "24.5:redo 26.5:pinch");
}

#[test]
fn bad_plans_are_named() {
    assert_refused(plan(&["rest"]).checked(), "at least one movement");
    assert_refused(plan(&["redo"]).checked(), "is a cue");
    assert_refused(
        Plan {
            hold_s: f64::NAN,
            ..plan(&["pinch"])
        }
        .checked(),
        "hold_s",
    );
    assert_refused(
        Plan {
            repetitions: 0,
            ..plan(&["pinch"])
        }
        .checked(),
        "repetitions",
    );
}

#[test]
fn the_motion_test_counts_from_the_onset_and_its_file_holds_no_formula() {
    let folder = tempfile::tempdir().unwrap();
    let (path, movements) = (
        folder.path().join("test.csv"),
        ["rest", "=pinch"].map(String::from),
    );
    let mut test = MotionTest::new(&movements, 2, 1, 0.0).unwrap().saved_to(
        path.clone(),
        "a.model".into(),
        true,
    );
    let has_ended = |now: f64| {
        // The first target comes at 1.5 s. The arm moves after 2 s, wrongly at first, and never
        // again.
        let command = [(2.01, "rest"), (2.5, "point"), (4.0, "=pinch")]
            .iter()
            .find(|(until, _)| now < *until);
        let command = command.map_or("rest", |(_, command)| command).to_owned();
        test.take(
            &Decided {
                movement: command.clone(),
                command,
                ..Decided::default()
            },
            now,
        );
        test.advance(now).unwrap()
    };
    assert!(ticks(0.0, 20.0).any(has_ended));
    let rows = std::fs::read_to_string(path).unwrap();
    assert_eq!(
        Vec::from_iter(rows.lines().skip(1)),
        [
            "1,'=pinch,true,0.500,1.438,a.model,true",
            "2,'=pinch,false,,,a.model,true"
        ]
    );
    assert_eq!(test.view(20.0)["completion_rate"], 0.5);
}

#[test]
fn a_host_must_be_the_address_that_was_reached_or_an_allowed_name() {
    let guard = Guard::new(
        [0, 0, 0, 0].into(),
        "0123456789abcdef",
        &["robot.lab".into()],
    )
    .unwrap();
    let local_address = [192, 0, 2, 7].into();
    let check = |host| {
        guard.check(
            Visit {
                local_address,
                host,
                origin: None,
                token: "0123456789abcdef",
            },
            true,
        )
    };
    assert_eq!(
        ["192.0.2.7:8470", "ROBOT.lab", "[::1]"].map(check),
        [Ok(()); 3]
    );
    assert_eq!(
        ["192.0.2.8:8470", "robot.lab.example", "a@localhost"].map(check),
        [Err(Refusal::Host); 3]
    );
}

#[test]
fn traces_keep_each_slots_extremes_and_show_a_gap() {
    let (mut traces, shape) = (
        Traces::default(),
        Shape {
            channels: 1,
            rate_hz: 100.0,
        },
    );
    traces.add(0, shape, &[1.0, -2.0, 3.0, f32::NAN]);
    traces.add(6, shape, &[5.0, 6.0]);
    assert_eq!(
        traces.view(0..16)["channels"].to_string(),
        "[[-2.0,1.0,3.0,3.0,null,null,5.0,6.0]]"
    );
    traces.add(u64::MAX - 1, shape, &[1.0; 4]);
    assert_eq!(
        traces.view(0..1)["channels"][0].as_array().unwrap().len(),
        500
    );
}

#[test]
fn every_built_in_hand_is_drawn_closed_when_it_is() {
    for (name, _) in BUILT_IN_HANDS {
        let (figure, hand) = (Figure::new(name).unwrap(), Hand::find(name).unwrap());
        let bent = |movement: &str| -> f64 {
            let targets = hand.joints.iter().zip(&hand.poses[movement]);
            let joints = targets
                .map(|(joint, target)| (joint.name.clone(), target.unwrap_or(joint.neutral)));
            figure
                .angles(&joints.collect())
                .unwrap()
                .iter()
                .map(|angle| angle.abs())
                .sum()
        };
        assert!(bent("hand_close") > bent("hand_open") + 8.0, "{name}");
        assert_eq!(figure.angles(&HashMap::new()), None);
    }
}

/// A desk that a page watches, with a signal of `channels`.
fn feed(desk: &mut Desk, channels: usize, from_s: f64, to_s: f64) {
    for now in ticks(from_s, to_s) {
        let first_sample = (now * 800.0) as u64;
        let samples = (0..50 * channels).map(|at| at as f32).collect();
        let frame = RawFrame {
            stamp_ns: 0,
            frame_id: String::new(),
            first_sample,
            rate_hz: 800.0,
            channels,
            samples,
        };
        desk.take_frame(frame, now);
        desk.view(now);
        desk.advance(now);
    }
}

/// With the calls of `hand/enable` that it makes.
fn new_desk(folder: &tempfile::TempDir) -> (Desk, Receiver<bool>) {
    let (sender, calls) = channel();
    let hand = HandSwitch::new(move |is_enabled| _ = sender.send(is_enabled));
    (
        Desk::new(
            Store::open(folder.path()).unwrap(),
            Figure::new("right").unwrap(),
            hand,
        ),
        calls,
    )
}

fn commander_report(key: &str, value: &str) -> NodeReport {
    NodeReport {
        values: HashMap::from([(key.into(), value.into())]),
        ..NodeReport::default()
    }
}

fn recording_desk(folder: &tempfile::TempDir) -> Desk {
    let (mut desk, _) = new_desk(folder);
    feed(&mut desk, 2, 0.0, 1.0);
    desk.order(Order::Calibrate(plan(&["pinch"])), Caller::Page, 1.0)
        .unwrap();
    desk
}

fn recorded(desk: &Desk) -> Vec<(String, usize)> {
    let trials = desk
        .store
        .dataset(&desk.store.find(Shelf::Sessions, "").unwrap())
        .unwrap()
        .load()
        .unwrap();
    trials
        .trials
        .iter()
        .map(|trial| (trial.movement().to_owned(), trial.runs[0].len() / 2))
        .collect()
}

#[test]
fn a_hold_that_the_signal_broke_off_is_recorded_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = recording_desk(&folder);
    assert_refused(
        desk.order(Order::Enable { stops: 1 }, Caller::Page, 1.0),
        "stays stopped",
    );
    assert_refused(
        desk.order(Order::Test { repetitions: 1 }, Caller::Page, 1.0),
        "busy",
    );
    feed(&mut desk, 2, 1.0, 7.5);
    ticks(7.5, 10.0).for_each(|now| desk.advance(now));
    assert_eq!(
        desk.view(10.0)["cue"]["reason"],
        "Paused, because the signal stopped"
    );
    assert_refused(
        desk.order(Order::Pause { is_paused: false }, Caller::Page, 10.0),
        "no signal",
    );
    feed(&mut desk, 2, 10.0, 11.0);
    desk.order(Order::Pause { is_paused: false }, Caller::Page, 11.0)
        .unwrap();
    feed(&mut desk, 2, 11.0, 25.0);
    // Each hold of 2 s, less 0.6 s of reaction, at 800 Hz.
    assert_eq!(
        recorded(&desk),
        ["rest", "pinch", "rest", "pinch"].map(|name| (name.to_owned(), 1120))
    );
}

#[test]
fn an_enable_that_a_stop_has_overtaken_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (mut desk, calls) = new_desk(&folder);
    desk.order(Order::Stop {}, Caller::Page, 0.0).unwrap();
    assert_refused(
        desk.order(Order::Enable { stops: 0 }, Caller::Page, 0.0),
        "stopped meanwhile",
    );
    desk.order(Order::Enable { stops: 1 }, Caller::Page, 0.0)
        .unwrap();
    assert_eq!(Vec::from_iter(calls.try_iter()), [false, true]);
}

#[test]
fn the_hand_is_shown_as_stopped_only_while_the_commander_freshly_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let (mut desk, _) = new_desk(&folder);
    desk.take_report(Peer::Commander, commander_report("enabled", "false"), 0.0);
    assert_eq!(desk.view(0.5)["chain"]["is_enabled"], false);
    assert!(
        desk.view(1.1)["chain"]["is_enabled"].is_null(),
        "the report is stale"
    );

    desk.take_report(Peer::Commander, commander_report("enabled", "false"), 2.0);
    desk.order(Order::Enable { stops: 0 }, Caller::Page, 2.0)
        .unwrap();
    assert!(
        desk.view(2.0)["chain"]["is_enabled"].is_null(),
        "the report is from before the order"
    );

    desk.take_report(Peer::Commander, commander_report("enabled", "true"), 2.1);
    desk.order(Order::Stop {}, Caller::Page, 2.1).unwrap();
    desk.take_report(Peer::Commander, commander_report("twin", "newcomer"), 2.1);
    assert_eq!(desk.view(2.1)["chain"]["is_enabled"], true);
}

#[test]
fn a_hand_that_someone_enables_during_the_cues_is_stopped_again_and_a_forgotten_pause_ends() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = recording_desk(&folder);
    feed(&mut desk, 2, 1.0, 10.0);
    let stops = desk.view(10.0)["stops"].as_u64().unwrap();
    desk.take_report(Peer::Commander, commander_report("enabled", "true"), 10.0);
    assert_eq!(desk.view(10.0)["stops"], stops + 1);
    [20.0, 1000.0].into_iter().for_each(|now| desk.advance(now));
    assert!(
        desk.results()["calibrate"]["error"]
            .as_str()
            .unwrap()
            .contains("paused for too long")
    );
    assert_eq!(recorded(&desk).len(), 2);
}

#[test]
fn a_signal_that_changes_its_shape_ends_the_session_and_keeps_what_was_finished() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = recording_desk(&folder);
    feed(&mut desk, 2, 1.0, 10.0);
    feed(&mut desk, 3, 10.0, 11.0);
    assert!(
        desk.results()["calibrate"]["error"]
            .as_str()
            .unwrap()
            .contains("from 2 channels at 800 Hz to 3")
    );
    assert_eq!(recorded(&desk).len(), 2);
}

#[test]
fn a_session_that_is_cancelled_before_its_first_hold_ends_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = recording_desk(&folder);
    feed(&mut desk, 2, 1.0, 4.0);
    desk.cancel(4.0).unwrap();
    assert_eq!(
        folder.path().join("sessions").read_dir().unwrap().count(),
        0
    );
}
