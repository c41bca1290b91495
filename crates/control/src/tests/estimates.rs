//! A regressor's estimates, through a profile's mappings and the envelope.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use semg_base::error::Result;
use semg_base::yaml;
use semg_testing::assert_refused;

use super::*;

const ANGLE: &str = "{angle: {joints: {middle_pip_flexion: [0.2, 1.2]}, dead_band: 0}}";

fn hand_with(targets: &str) -> Result<Hand> {
    Hand::new(yaml::parse(&format!(
        "based_on: right\ntargets: {targets}"
    ))?)
}

impl Bench {
    fn mapping(targets: &str) -> Self {
        let settings = ControlSettings {
            starts_enabled: true,
            ..ControlSettings::default()
        };
        Self {
            commander: Commander::new(hand_with(targets).unwrap(), settings, 0.0),
            now: 0.0,
        }
    }

    /// Sends `count` estimates of targets that ranged from 0 to 100 in training.
    fn estimate(&mut self, values: &[(&str, f64)], count: usize) -> &mut Self {
        for _ in 0..count {
            self.estimate_once(values, false, 0.0);
        }
        self
    }

    fn estimate_once(&mut self, values: &[(&str, f64)], is_held: bool, age_s: f64) {
        let values = Vec::from_iter(values.iter().map(|&(name, value)| Value {
            name,
            value,
            trained_range: [0.0, 100.0],
        }));
        let estimate = Estimate {
            values: &values,
            is_held,
            age_s,
            has_signal: true,
        };
        self.commander.accept_estimate(estimate, self.now);
        self.wait(INTENT_PERIOD_S);
    }
}

fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < ROUNDING, "{found}");
}

#[test]
fn a_position_follows_the_range_and_stops_at_its_ends() {
    let mut bench = Bench::mapping(ANGLE);
    for (value, angle) in [(25.0, 0.45), (1e9, 1.2), (-50.0, 0.2)] {
        assert_near(bench.estimate(&[("angle", value)], 20).finger(), angle);
    }
    assert_eq!(bench.at("index_pip_flexion"), 0.0);
}

#[test]
fn a_position_does_not_shake_within_its_dead_band() {
    let mut bench =
        Bench::mapping("{angle: {movement: flex_middle, range: [0, 10], dead_band: 0.1}}");
    for (value, angle) in [(5.0, 0.8), (5.9, 0.8), (4.1, 0.8), (7.0, 0.96)] {
        assert_near(bench.estimate(&[("angle", value)], 20).finger(), angle);
    }
}

#[test]
fn a_speed_is_still_within_its_dead_band_and_grows_beyond_it() {
    let mapped = "{force: {movement: wrist_flexion, control: speed, zero: 50, dead_band: 0.2}}";
    let mut bench = Bench::mapping(mapped);
    assert_eq!(
        bench.estimate(&[("force", 59.0)], 20).at("wrist_flexion"),
        0.0
    );
    // 0.4 of the way down is a quarter of what lies beyond the dead band, of 3 rad/s.
    let before = bench.estimate(&[("force", 30.0)], 4).at("wrist_flexion");
    let after = bench.estimate(&[("force", 30.0)], 10).at("wrist_flexion");
    assert_near(after - before, -0.75 * 0.5);
}

#[test]
fn cued_targets_need_no_mapping_and_move_several_joints_at_once() {
    let mut bench = Bench::usual();
    bench.estimate(&[("cue_hand_close", 0.8), ("cue_pronation", -0.8)], 40);
    assert_eq!([bench.finger(), bench.at("forearm_rotation")], [1.6, -1.4]);
    // A sensor's column that is named like a movement is no cue.
    bench.estimate(&[("hand_open", 50.0)], 10);
    assert_eq!(bench.finger(), 1.6);
}

#[test]
fn targets_that_the_hand_does_not_map_are_named() {
    let mut bench = Bench::mapping(ANGLE);
    bench.estimate(&[("angle", 50.0), ("elbow", 1.0)], 1);
    assert_eq!(
        Vec::from_iter(bench.commander.unmapped_targets()),
        ["elbow"]
    );
    assert!(bench.commander.state().is_normal());
    bench.estimate(&[("elbow", 1.0), ("knee", 1.0)], 1);
    assert!(bench.commander.state().to_string().ends_with("elbow, knee"));
}

#[test]
fn an_estimate_that_is_held_stale_non_finite_or_missing_stops_the_hand() {
    let faults: [fn(&mut Bench); 6] = [
        |bench| bench.estimate_once(&[("angle", 100.0)], true, 0.0),
        |bench| bench.estimate_once(&[("angle", 100.0)], false, 0.3),
        |bench| bench.estimate_once(&[("angle", 100.0)], false, -0.3),
        |bench| bench.estimate_once(&[("angle", 100.0), ("other", f64::NAN)], false, 0.0),
        |bench| bench.enable(false),
        |bench| _ = bench.wait(0.15),
    ];
    for fault in faults {
        let mut bench = Bench::mapping(ANGLE);
        assert!(bench.estimate(&[("angle", 100.0)], 1).is_moving());
        fault(&mut bench);
        assert!(!bench.wait(0.08).is_moving());
        assert!(bench.finger() < 0.7);
    }
}

#[test]
fn wild_estimates_break_no_limit_of_position_speed_or_lead() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut bench = Bench::mapping(ANGLE);
    let mut commanded = Vec::new();
    for step in 0..2000 {
        let is_blocked = step >= 1000;
        let measured = if is_blocked {
            commanded[999]
        } else {
            bench.finger()
        };
        let value = random.random_range(-1.0..1.0) * 10.0_f64.powi(random.random_range(0..30));
        bench
            .measure(FINGER, measured)
            .estimate(&[("angle", value)], 1);
        assert!((0.0..=1.2 + ROUNDING).contains(&bench.finger()));
        assert!((bench.finger() - measured).abs() <= 0.35 + 1e-6);
        commanded.push(bench.finger());
    }
    assert!(largest_step(&commanded) <= LARGEST_STEP_RAD);
}

#[test]
fn a_bad_mapping_is_refused_with_its_cause() {
    for (targets, cause) in [
        ("{a: {}}", "either `joints` or `movement`"),
        ("{a: {joints: {elbow: [0, 1]}}}", "unknown joint `elbow`"),
        (
            "{a: {joints: {wrist_flexion: [0, 9]}}}",
            "`wrist_flexion` is 9",
        ),
        ("{a: {movement: wave}}", "unknown movement `wave`"),
        ("{a: {movement: pinch, range: [1, 1]}}", "two rising values"),
        (
            "{a: {movement: pinch, range: [0, 1], zero: 2}}",
            "`zero` is 2",
        ),
        ("{a: {movement: pinch, dead_band: 1}}", "`dead_band` is 1"),
        (
            "{a: {movement: pinch}, b: {movement: flex_index}}",
            "both move",
        ),
    ] {
        assert_refused(hand_with(targets), cause);
    }
}
