//! The whole decoder on the simulated arm, which is why these tests are not in its own crate.

use std::f32::consts::TAU;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use semg_decode::signal::health::Health;
use semg_decode::{
    BUILT_IN_PIPELINES, Decision, Decoder, Model, Pipeline, Trained, WindowClassifier, recalibrate,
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
    let (mut arm, mut trials) = (Arm::new(settings.clone(), take).unwrap(), Vec::new());
    for (repetition, movement) in
        (0..repetitions).flat_map(|repetition| movements.iter().map(move |name| (repetition, name)))
    {
        let mut samples = Vec::new();
        arm.make(movement);
        arm.generate(settings.rate_hz as usize / 4, &mut Vec::new());
        arm.generate((seconds * settings.rate_hz) as usize, &mut samples);
        let fields = [
            ("movement", movement.to_string()),
            ("repetition", repetition.to_string()),
        ];
        trials.push(Trial {
            origin: take.into(),
            fields: fields.map(|(name, value)| (name.into(), value)).into(),
            runs: vec![samples],
        });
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
        selection: Selection::default(),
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
    simulated(&ArmSettings::default(), "test", &[movement], 1, seconds)
        .trials
        .remove(0)
        .runs
        .remove(0)
}

/// Each window's command, effort and health.
fn watch(model: &Model, samples: &[f32]) -> Vec<(String, f32, Vec<Health>)> {
    let mut seen = Vec::new();
    let note = |of: &WindowClassifier| {
        seen.push((
            of.decision().command.into(),
            of.decision().effort,
            of.health().to_vec(),
        ))
    };
    Decoder::new(model).push_watched(0, samples, note).unwrap();
    seen
}

fn accuracy(model: &Model, trials: &Trials) -> f64 {
    let (mut right, mut all) = (0.0, 0.0);
    for trial in &trials.trials {
        let count = |decision: Decision| {
            (right, all) = (
                right + f64::from(decision.movement == trial.movement()),
                all + 1.0,
            )
        };
        Decoder::new(model).push(0, &trial.runs[0], count).unwrap();
    }
    right / all
}

#[test]
fn every_pipeline_learns_and_decides_alike_after_saving_and_however_frames_are_cut() {
    let (training, test, mut random) = (
        usual("train", 4),
        usual("test", 2),
        Xoshiro256PlusPlus::seed_from_u64(1),
    );
    let mut samples = signal_of("hand_close", 2.0);
    samples[SECOND..]
        .iter_mut()
        .step_by(8)
        .for_each(|value| *value = f32::NAN);
    for (name, _) in BUILT_IN_PIPELINES {
        let model = trained(&training, name).model;
        assert!(
            accuracy(&model, &test) > 0.7,
            "{name}: {}",
            accuracy(&model, &test)
        );
        let (mut whole, mut cut) = (Vec::new(), Vec::new());
        Decoder::new(&model)
            .push(0, &samples, |decision| whole.push(format!("{decision:?}")))
            .unwrap();
        let (mut decoder, mut start) = (
            Decoder::new(&Model::from_json(&model.to_json().unwrap()).unwrap()),
            0,
        );
        while start < 2000 {
            let end = 2000.min(start + random.random_range(0..90));
            decoder
                .push(start as u64, &samples[8 * start..8 * end], |decision| {
                    cut.push(format!("{decision:?}"))
                })
                .unwrap();
            start = end;
        }
        assert!(
            whole == cut && whole.len() >= 30 && !whole.concat().contains("NaN"),
            "{name}"
        );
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
        let model = trained(
            &simulated(&settings, "train", &MOVEMENTS, repetitions, 2.0),
            "default",
        )
        .model;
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
        samples[SECOND + 2..3 * SECOND]
            .iter_mut()
            .step_by(8)
            .enumerate()
            .for_each(|(at, value)| *value = fault(at, *value));
        let seen = watch(&model, &samples);
        for (command, _, health) in &seen[32..56] {
            assert_eq!((command.as_str(), health[2]), ("wrist_flexion", expected));
            assert_eq!(health.iter().filter(|health| health.is_good()).count(), 7);
        }
        assert!(
            seen[100..]
                .iter()
                .all(|(command, _, health)| command == "wrist_flexion" && health[2].is_good()),
            "{expected:?}"
        );
        assert!(
            seen.iter()
                .all(|(command, ..)| ["wrist_flexion", "hold"].contains(&command.as_str())),
            "{expected:?}"
        );
    }
}

#[test]
fn with_too_few_good_channels_or_another_unit_it_holds() {
    let (model, samples) = (
        trained(&usual("train", 2), "default").model,
        signal_of("hand_close", 1.0),
    );
    let five_dead: Vec<f32> = samples
        .iter()
        .enumerate()
        .map(|(at, value)| if at % 8 < 5 { 0.0 } else { *value })
        .collect();
    for samples in [
        five_dead,
        samples.iter().map(|value| value * 1e-6).collect(),
        vec![f32::MAX; SECOND],
    ] {
        assert!(
            watch(&model, &samples)
                .iter()
                .all(|(command, effort, _)| command == "hold" && *effort == 0.0)
        );
    }
}

#[test]
fn effort_rises_with_the_contraction_and_is_zero_at_rest() {
    let (model, samples) = (
        trained(&usual("train", 6), "default").model,
        signal_of("wrist_flexion", 2.0),
    );
    let effort = |samples: Vec<f32>| {
        watch(&model, &samples)
            .iter()
            .map(|(_, effort, _)| effort)
            .sum::<f32>()
            / 37.0
    };
    let [gentle, firm, hard] =
        [0.45, 0.65, 1.0].map(|gain| effort(samples.iter().map(|value| value * gain).collect()));
    assert!(
        0.0 < gentle && gentle + 0.1 < firm && firm + 0.1 < hard && hard <= 1.0,
        "{gentle} {firm} {hard}"
    );
    assert_eq!(effort(signal_of("rest", 2.0)), 0.0);
}

#[test]
fn training_warns_of_bad_channels_and_of_movements_that_are_alike() {
    let mut trials = usual("train", 6);
    for trial in &mut trials.trials {
        trial.runs[0]
            .iter_mut()
            .skip(4)
            .step_by(8)
            .for_each(|value| *value = 0.0);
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
        assert!(
            warnings[0].starts_with("channel 5 is flat")
                && warnings
                    .concat()
                    .contains("`pronation` and `twist` are hard"),
            "{warnings:?}"
        );
    }
    trials
        .trials
        .iter_mut()
        .for_each(|trial| trial.runs[0].fill(0.0));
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
        let found = recalibrate(
            &model,
            &simulated(&turned, "again", &MOVEMENTS[..shown], 1, 1.0),
        )
        .unwrap();
        let (turn, after) = (
            found.rotation_deg.unwrap(),
            accuracy(
                &found.model,
                &simulated(&turned, "test", &MOVEMENTS, 4, 1.0),
            ),
        );
        assert!(
            (turn - rotation_deg).abs() < within_deg && after > 0.8,
            "{rotation_deg}: {turn}, {after}"
        );
        let back = recalibrate(&found.model, &usual("back", 1)).unwrap();
        let (turn_back, after) = (
            back.rotation_deg.unwrap(),
            accuracy(&back.model, &usual("test", 4)),
        );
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
    let no_ring = |trials: Trials| Trials {
        is_ring: false,
        ..trials
    };
    let (model, test) = (
        trained(&no_ring(usual("train", 6)), "default").model,
        simulated(&moved, "test", &MOVEMENTS, 4, 1.0),
    );
    let found = recalibrate(
        &model,
        &no_ring(simulated(&moved, "again", &MOVEMENTS, 1, 1.0)),
    )
    .unwrap();
    let [before, after] = [&model, &found.model].map(|model| accuracy(model, &test));
    assert!(
        found.rotation_deg.is_none() && before < 0.7 && after > 0.85,
        "{before} {after}"
    );
}

/// The JSON pointer of every value that has none inside it, and of every list.
fn pointers(value: &Value, path: String, all: &mut Vec<String>) {
    match value {
        Value::Object(map) => {
            return map
                .iter()
                .for_each(|(key, inner)| pointers(inner, format!("{path}/{key}"), all));
        }
        Value::Array(items) => items
            .iter()
            .take(2)
            .enumerate()
            .for_each(|(at, inner)| pointers(inner, format!("{path}/{at}"), all)),
        _ => {}
    }
    all.push(path);
}

#[test]
fn no_edit_of_a_model_file_makes_the_decoder_panic_or_give_nan() {
    let settings = ArmSettings {
        channels: 2,
        rate_hz: 200.0,
        ..ArmSettings::default()
    };
    let trials = simulated(&settings, "train", &MOVEMENTS[..3], 2, 3.0);
    let knn = Pipeline {
        classifier: semg_base::yaml::parse("knn").unwrap(),
        ..Pipeline::find("hudgins").unwrap()
    };
    let qda = Pipeline {
        classifier: semg_base::yaml::parse("qda").unwrap(),
        ..Pipeline::find("miljkovic").unwrap()
    };
    for pipeline in ["default", "yu", "nagata-iemg"]
        .map(|name| Pipeline::find(name).unwrap())
        .into_iter()
        .chain([knn, qda])
    {
        let (whole, mut all): (Value, _) = (
            serde_json::from_str(&train(&trials, &pipeline).unwrap().model.to_json().unwrap())
                .unwrap(),
            Vec::new(),
        );
        pointers(&whole, String::new(), &mut all);
        for (pointer, value) in all.iter().flat_map(|pointer| {
            ["0", "1", "-1", "7", "1e300", "18446744073709551615", "[]"]
                .map(|value| (pointer, value))
        }) {
            let mut edited = whole.clone();
            *edited.pointer_mut(pointer).unwrap() = serde_json::from_str(value).unwrap();
            let Ok(model) = Model::from_json(&edited.to_string()) else {
                continue;
            };
            let is_finite = |decision: Decision| {
                assert!(
                    (decision.confidence + decision.effort).is_finite(),
                    "{pointer} = {value}"
                )
            };
            Decoder::new(&model)
                .push(
                    0,
                    &trials.trials[1].runs[0][..120 * model.channels()],
                    is_finite,
                )
                .unwrap();
        }
    }
}
