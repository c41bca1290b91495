//! The whole decoder on the simulated arm, which is why these tests are not in its own crate.

use std::f32::consts::TAU;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use semg_decode::signal::health::Health;
use semg_decode::{
    BUILT_IN_PIPELINES, Decoder, Misfits, Model, Pipeline, Trained, WindowClassifier, recalibrate,
    train,
};
use semg_recordings::{Channel, Selection, Trial, Trials};
use semg_testing::assert_refused;
use serde_json::Value;

use crate::source::{Arm, ArmSettings};

const MOVEMENTS: [&str; 5] = [
    "rest",
    "hand_close",
    "hand_open",
    "wrist_flexion",
    "pronation",
];
/// A second of eight channels.
const SECOND: usize = 8000;

fn simulated(
    settings: &ArmSettings,
    take: &str,
    movements: &[&str],
    repetitions: usize,
    seconds: f64,
) -> Trials {
    let mut arm = Arm::new(settings.clone(), take).unwrap();
    let mut trials = Vec::new();
    for repetition in 0..repetitions {
        for movement in movements {
            let mut samples = Vec::new();
            arm.make(movement);
            arm.generate(settings.rate_hz as usize / 4, &mut Vec::new());
            arm.generate((seconds * settings.rate_hz) as usize, &mut samples);
            let fields = [
                ("movement".into(), movement.to_string()),
                ("repetition".into(), repetition.to_string()),
            ];
            trials.push(Trial {
                origin: take.into(),
                fields: fields.into(),
                runs: vec![samples],
                targets: Vec::new(),
            });
        }
    }
    Trials {
        rate_hz: settings.rate_hz,
        mains_hz: Some(50.0),
        is_ring: true,
        channels: vec![
            Channel {
                name: String::new(),
                unit: String::new()
            };
            settings.channels
        ],
        targets: Vec::new(),
        are_targets_cued: false,
        selection: Selection::default(),
        provenance: Default::default(),
        movements: movements.iter().map(|name| name.to_string()).collect(),
        trials,
        notes: Vec::new(),
    }
}

fn usual(take: &str, repetitions: usize) -> Trials {
    simulated(&ArmSettings::default(), take, &MOVEMENTS, repetitions, 2.0)
}

fn trained(trials: &Trials, pipeline: &str) -> Trained {
    train(trials, &Pipeline::find(pipeline).unwrap()).unwrap()
}

fn signal_of(movement: &str, seconds: f64) -> Vec<f32> {
    let mut trials = simulated(&ArmSettings::default(), "test", &[movement], 1, seconds);
    trials.trials.remove(0).runs.remove(0)
}

fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|value| value * gain).collect()
}

/// The values of one of eight channels.
fn channel_mut(samples: &mut [f32], channel: usize) -> impl Iterator<Item = &mut f32> {
    samples.iter_mut().skip(channel).step_by(8)
}

/// What one window was decoded as.
struct Seen {
    command: String,
    effort: f32,
    health: Vec<Health>,
}

impl Seen {
    fn of(classifier: &WindowClassifier) -> Self {
        let decision = classifier.decision();
        Self {
            command: decision.command.into(),
            effort: decision.effort,
            health: classifier.health().to_vec(),
        }
    }
}

fn watch(model: &Model, samples: &[f32]) -> Vec<Seen> {
    let mut seen = Vec::new();
    Decoder::new(model)
        .push_watched(0, samples, |classifier| seen.push(Seen::of(classifier)))
        .unwrap();
    seen
}

fn accuracy(model: &Model, trials: &Trials) -> f64 {
    let mut right = 0.0;
    let mut all = 0.0;
    for trial in &trials.trials {
        Decoder::new(model)
            .push(0, &trial.runs[0], |decision| {
                right += f64::from(decision.movement == trial.movement());
                all += 1.0;
            })
            .unwrap();
    }
    right / all
}

/// Decodes eight channels in frames of the lengths given, and prints each decision in full.
fn decisions(model: &Model, samples: &[f32], mut length: impl FnMut() -> usize) -> Vec<String> {
    let mut decoder = Decoder::new(model);
    let mut decisions = Vec::new();
    let count = samples.len() / 8;
    let mut start = 0;
    while start < count {
        let end = count.min(start + length());
        let frame = &samples[8 * start..8 * end];
        decoder
            .push(start as u64, frame, |decision| {
                decisions.push(format!("{decision:?}"))
            })
            .unwrap();
        start = end;
    }
    decisions
}

#[test]
fn every_classifier_learns_and_decides_alike_after_saving_and_however_frames_are_cut() {
    let training = usual("train", 4);
    let test = usual("test", 2);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut samples = signal_of("hand_close", 2.0);
    for value in channel_mut(&mut samples[SECOND..], 0) {
        *value = f32::NAN;
    }
    for (name, _) in BUILT_IN_PIPELINES {
        if Pipeline::find(name).unwrap().regression.is_some() {
            continue;
        }
        let model = trained(&training, name).model;
        let found = accuracy(&model, &test);
        assert!(found > 0.7, "{name}: {found}");
        let saved = Model::from_json(&model.to_json().unwrap()).unwrap();
        let whole = decisions(&model, &samples, || samples.len());
        let cut = decisions(&saved, &samples, || random.random_range(0..90));
        assert!(whole == cut, "{name}");
        assert!(whole.len() >= 30, "{name}");
        assert!(!whole.concat().contains("NaN"), "{name}");
    }
}

#[test]
fn the_default_adapts_to_any_rate_and_channel_count_and_to_one_repetition() {
    for (channels, rate_hz, repetitions, least) in [
        (1, 1000.0, 4, 0.5),
        (8, 200.0, 3, 0.85),
        (3, 6000.0, 3, 0.85),
        (40, 1000.0, 2, 0.85),
        (8, 1000.0, 1, 0.8),
    ] {
        let settings = ArmSettings {
            channels,
            rate_hz,
            ..ArmSettings::default()
        };
        let training = simulated(&settings, "train", &MOVEMENTS, repetitions, 2.0);
        let model = trained(&training, "default").model;
        let found = accuracy(&model, &simulated(&settings, "test", &MOVEMENTS, 3, 1.0));
        assert!(
            found > least,
            "{channels} channels at {rate_hz} Hz: {found}"
        );
    }
}

#[test]
fn a_bad_channel_is_named_done_without_and_taken_back() {
    let model = trained(&usual("train", 4), "default").model;
    type Fault = fn(usize, f32) -> f32;
    let faults: [(Health, Fault); 6] = [
        (Health::Flat, |_, _| 12.5),
        (Health::NonFinite, |at, value| {
            if at % 90 == 0 { f32::INFINITY } else { value }
        }),
        (Health::Clipped, |_, value| {
            (value * 40.0).clamp(-1500.0, 1500.0)
        }),
        (Health::Hum, |at, value| {
            value + 5000.0 * (TAU * 50.0 * at as f32 / 1000.0).sin()
        }),
        (Health::Weak, |_, value| value / 1000.0),
        (Health::Overloaded, |_, value| value * 200.0),
    ];
    for (expected, fault) in faults {
        let mut samples = signal_of("wrist_flexion", 6.0);
        for (at, value) in channel_mut(&mut samples[SECOND..3 * SECOND], 2).enumerate() {
            *value = fault(at, *value);
        }
        let seen = watch(&model, &samples);
        for during in &seen[32..56] {
            assert_eq!(during.command, "wrist_flexion");
            assert_eq!(during.health[2], expected);
            let good = during.health.iter().filter(|health| health.is_good());
            assert_eq!(good.count(), 7);
        }
        for after in &seen[100..] {
            assert_eq!(after.command, "wrist_flexion", "{expected:?}");
            assert!(after.health[2].is_good(), "{expected:?}");
        }
        for any in &seen {
            assert!(
                matches!(any.command.as_str(), "wrist_flexion" | "hold"),
                "{expected:?}"
            );
        }
    }
}

#[test]
fn with_too_few_good_channels_or_another_unit_it_holds() {
    let model = trained(&usual("train", 2), "default").model;
    let samples = signal_of("hand_close", 1.0);
    let mut five_dead = samples.clone();
    for sample in five_dead.chunks_mut(8) {
        sample[..5].fill(0.0);
    }
    for samples in [five_dead, scaled(&samples, 1e-6), vec![f32::MAX; SECOND]] {
        for seen in watch(&model, &samples) {
            assert_eq!(seen.command, "hold");
            assert_eq!(seen.effort, 0.0);
        }
    }
}

fn mean_effort(model: &Model, samples: &[f32]) -> f32 {
    let seen = watch(model, samples);
    seen.iter().map(|seen| seen.effort).sum::<f32>() / seen.len() as f32
}

#[test]
fn effort_rises_with_the_contraction_and_is_zero_at_rest() {
    let model = trained(&usual("train", 6), "default").model;
    let samples = signal_of("wrist_flexion", 2.0);
    let gentle = mean_effort(&model, &scaled(&samples, 0.45));
    let firm = mean_effort(&model, &scaled(&samples, 0.65));
    let hard = mean_effort(&model, &samples);
    assert!(
        0.0 < gentle && gentle + 0.1 < firm && firm + 0.1 < hard && hard <= 1.0,
        "{gentle} {firm} {hard}"
    );
    assert_eq!(mean_effort(&model, &signal_of("rest", 2.0)), 0.0);
}

#[test]
fn training_warns_of_bad_channels_and_of_movements_that_are_alike() {
    let mut trials = usual("train", 6);
    for trial in &mut trials.trials {
        for value in channel_mut(&mut trial.runs[0], 4) {
            *value = 0.0;
        }
        if trial.movement() == "pronation" && trial.field("repetition") < "3" {
            trial.fields.insert("movement".into(), "twist".into());
        }
    }
    trials.movements.push("twist".into());
    for pipeline in ["default", "yu"] {
        let Trained {
            model, warnings, ..
        } = trained(&trials, pipeline);
        assert_eq!(model.contents.used_channels, [0, 1, 2, 3, 5, 6, 7]);
        assert!(warnings[0].starts_with("channel 5 is flat"), "{warnings:?}");
        assert!(
            warnings
                .concat()
                .contains("`pronation` and `twist` are hard"),
            "{warnings:?}"
        );
    }
    for trial in &mut trials.trials {
        trial.runs[0].fill(0.0);
    }
    assert_refused(
        train(&trials, &Pipeline::find("default").unwrap()),
        "no channel is usable",
    );
}

#[test]
fn recalibration_finds_the_turn_and_restores_the_accuracy() {
    let model = trained(&usual("train", 6), "default").model;
    for (rotation_deg, shown, within_deg) in [
        (0.0, 5, 10.0),
        (20.0, 5, 10.0),
        (-110.0, 5, 10.0),
        (150.0, 3, 20.0),
    ] {
        let turned = ArmSettings {
            rotation_deg,
            ..ArmSettings::default()
        };
        let again = simulated(&turned, "again", &MOVEMENTS[..shown], 1, 1.0);
        let found = recalibrate(&model, &again, Misfits::Refuse).unwrap();
        let turn = found.rotation_deg.unwrap();
        let test = simulated(&turned, "test", &MOVEMENTS, 4, 1.0);
        let after = accuracy(&found.model, &test);
        assert!(
            (turn - rotation_deg).abs() < within_deg && after > 0.8,
            "{rotation_deg}: {turn}, {after}"
        );
        let back = recalibrate(&found.model, &usual("back", 1), Misfits::Refuse).unwrap();
        let turn_back = back.rotation_deg.unwrap();
        let after = accuracy(&back.model, &usual("test", 4));
        // The second turn is measured from where the first one was taken to be.
        assert!(
            (turn_back + turn).abs() < 15.0 && after > 0.9,
            "{rotation_deg} and back: {turn}, {turn_back}, {after}"
        );
    }
}

#[test]
fn without_a_ring_recalibration_still_adapts() {
    let moved = ArmSettings {
        rotation_deg: 60.0,
        ..ArmSettings::default()
    };
    let mut training = usual("train", 6);
    training.is_ring = false;
    let model = trained(&training, "default").model;
    let mut again = simulated(&moved, "again", &MOVEMENTS, 1, 1.0);
    again.is_ring = false;
    let found = recalibrate(&model, &again, Misfits::Refuse).unwrap();
    let test = simulated(&moved, "test", &MOVEMENTS, 4, 1.0);
    let before = accuracy(&model, &test);
    let after = accuracy(&found.model, &test);
    assert!(
        found.rotation_deg.is_none() && before < 0.7 && after > 0.85,
        "{before} {after}"
    );
}

/// The JSON pointer of every value that has none inside it, and of every list.
fn pointers(value: &Value, path: String, all: &mut Vec<String>) {
    match value {
        Value::Object(map) => {
            for (key, inner) in map {
                pointers(inner, format!("{path}/{key}"), all);
            }
            return;
        }
        Value::Array(items) => {
            for (at, inner) in items.iter().take(2).enumerate() {
                pointers(inner, format!("{path}/{at}"), all);
            }
        }
        _ => {}
    }
    all.push(path);
}

fn with_head(pipeline: &str, head: &str) -> Pipeline {
    Pipeline {
        classifier: semg_base::yaml::parse(head).unwrap(),
        ..Pipeline::find(pipeline).unwrap()
    }
}

/// The model file with `value` at `pointer` must be refused, or else decode to finite numbers.
fn assert_edit_is_harmless(file: &Value, pointer: &str, value: &str, samples: &[f32]) {
    let mut edited = file.clone();
    *edited.pointer_mut(pointer).unwrap() = serde_json::from_str(value).unwrap();
    let Ok(model) = Model::from_json(&edited.to_string()) else {
        return;
    };
    Decoder::new(&model)
        .push(0, &samples[..120 * model.channels()], |decision| {
            let sum = decision.confidence + decision.effort;
            assert!(sum.is_finite(), "{pointer} = {value}");
        })
        .unwrap();
}

#[test]
fn no_edit_of_a_model_file_makes_the_decoder_panic_or_give_nan() {
    let settings = ArmSettings {
        channels: 2,
        rate_hz: 200.0,
        ..ArmSettings::default()
    };
    let trials = simulated(&settings, "train", &MOVEMENTS[..3], 2, 3.0);
    let pipelines = [
        Pipeline::find("default").unwrap(),
        Pipeline::find("yu").unwrap(),
        Pipeline::find("nagata-iemg").unwrap(),
        with_head("hudgins", "knn"),
        with_head("miljkovic", "qda"),
    ];
    for pipeline in pipelines {
        let model = train(&trials, &pipeline).unwrap().model;
        let file: Value = serde_json::from_str(&model.to_json().unwrap()).unwrap();
        let mut all = Vec::new();
        pointers(&file, String::new(), &mut all);
        for pointer in &all {
            for value in ["0", "1", "-1", "7", "1e300", "18446744073709551615", "[]"] {
                assert_edit_is_harmless(&file, pointer, value, &trials.trials[1].runs[0]);
            }
        }
    }
}
