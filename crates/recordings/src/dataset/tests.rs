use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use semg_base::error::Result;
use semg_base::trials::Trials;
use semg_testing::{assert_refused, mutate};

use super::{Condition, DATASET_FILE_NAME, Dataset, events, pattern};
use crate::testing::utf16;

fn signal(rows: usize, extra: impl Fn(usize) -> String) -> String {
    (0..rows)
        .map(|row| format!("{},{}{}\n", row * 7 % 13, row * 5 % 11, extra(row)))
        .collect()
}

fn folder(yaml: impl AsRef<[u8]>, files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(DATASET_FILE_NAME), yaml).unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(
            path,
            if text.is_empty() {
                signal(20, |_| String::new())
            } else {
                text.to_string()
            },
        )
        .unwrap();
    }
    folder
}

fn load(yaml: impl AsRef<[u8]>, files: &[(&str, &str)], conditions: &[&str]) -> Result<Trials> {
    let conditions: Vec<Condition> = conditions
        .iter()
        .map(|text| text.parse().unwrap())
        .collect();
    Dataset::open(folder(yaml, files).path())?
        .narrowed(&conditions)?
        .load()
}

/// Each trial as its fields' values and its length.
fn summary(trials: &Trials) -> Vec<String> {
    let mut lines = Vec::new();
    for trial in &trials.trials {
        let fields = Vec::from_iter(trial.fields.values().cloned()).join(" ");
        let samples = trial.runs.concat().len() / trials.channels.len();
        lines.push(format!("{fields} {samples}"));
    }
    lines
}

#[track_caller]
fn refused(yaml: &str, conditions: &[&str], expected: &str) {
    assert_refused(load(yaml, &FILES, conditions), expected);
}

const YAML: &str = "sample_rate_hz: 100\n\
    files: \"S{subject}/S{subject}_{movement}{repetition}.csv\"\n\
    movements:\n  T-T: flex_thumb\n  HC-: hand_close\n";
const FILES: [(&str, &str); 6] = [
    ("S2/S2_HC-1.csv", ""),
    ("S10/S10_T-T12.CSV", ""),
    ("S2/S2_T-T1.csv", ""),
    ("S2/S3_T-T2.csv", "another subject's"),
    ("S2/._S2_T-T3.csv", "hidden"),
    ("S2/S2_other1.csv", "not listed"),
];

#[test]
fn fields_come_from_the_names_and_movements_keep_the_listed_order() {
    let trials = load(YAML, &FILES, &[]).unwrap();
    assert_eq!(
        summary(&trials),
        [
            "hand_close 1 2 20",
            "flex_thumb 1 2 20",
            "flex_thumb 12 10 20"
        ]
    );
    assert_eq!(trials.movements, ["flex_thumb", "hand_close"]);
    assert!(
        Dataset::open(folder(YAML, &FILES).path())
            .unwrap()
            .notes
            .concat()
            .contains("does not list: other")
    );
    assert_eq!(
        summary(&load(YAML, &FILES, &["subject=02", "movement=flex_thumb"]).unwrap()),
        ["flex_thumb 1 2 20"]
    );
    let unlisted = load(
        "{sample_rate_hz: 100, files: '{subject}_{movement}_{repetition}.csv'}",
        &[("a_hand_close_2.csv", "")],
        &[],
    );
    assert_eq!(summary(&unlisted.unwrap()), ["hand_close 2 a 20"]);
}

#[test]
fn yaml_as_people_save_it_reads_like_the_clean_file() {
    let text = format!("# Gr\u{F6}\u{DF}e\n{YAML}");
    let texts = [
        format!("\u{FEFF}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("---\n{text}\n\n"),
        text.replace('\n', "  \n"),
    ];
    let legacy = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
    for bytes in texts
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16(&text), legacy])
    {
        assert_eq!(
            summary(&load(bytes, &FILES, &[]).unwrap()),
            summary(&load(YAML, &FILES, &[]).unwrap())
        );
    }
}

#[test]
fn a_label_column_cuts_a_recording_and_rests_join_the_next_movement() {
    let labels = [0, 1, 0, 2, 0, 1, 0, 2, 9];
    let file = format!(
        "a,b,label\n{}",
        signal(270, |row| format!(",{}.0", labels[row / 30]))
    );
    let yaml = "{sample_rate_hz: 100, files: all.csv, trim_start_ms: 50, channels: [b], \
        movements: {0: rest, 1: pinch, 2: point}}";
    let trials = load(yaml, &[("all.csv", &file)], &["repetition=2"]).unwrap();
    assert_eq!(
        summary(&trials),
        ["rest 2 25", "pinch 2 25", "rest 2 25", "point 2 25"]
    );
    assert_eq!(
        trials.trials[0].runs[0][..2],
        [(125 * 5 % 11) as f32, (126 * 5 % 11) as f32]
    );
    assert!(trials.notes.concat().contains("does not list: 9"));
}

#[test]
fn an_events_file_labels_a_recording() {
    let events = "Onset (s);Duration;Label\r\n0,1;0,3;rest\r\n\r\n\
        0,5;;pinch\r\n0,7;0,1;point\r\n0,8;;redo\r\n";
    let files = [
        ("day1.csv", &signal(100, |_| String::new())[..]),
        ("day1_events.csv", events),
    ];
    let trials = load(
        "{sample_rate_hz: 100, files: '{session}.csv', events: '{stem}_events.csv'}",
        &files,
        &[],
    )
    .unwrap();
    assert_eq!(summary(&trials), ["rest 1 day1 30", "pinch 1 day1 20"]);
}

#[test]
fn quoted_events_are_read_and_a_redo_withdraws_just_the_label_before_it_even_if_that_is_not_listed()
{
    let rows = [
        ["onset", "label"],
        ["0.1", "rest"],
        ["0.4", "cough"],
        ["0.5", "redo"],
        ["0.6", "pinch"],
    ];
    let events = rows
        .map(|[onset, label]| format!("\"{onset}\",\"{label}\"\n"))
        .concat();
    let files = [
        ("day.csv", &signal(100, |_| String::new())[..]),
        ("events.csv", &events),
    ];
    let yaml = "{sample_rate_hz: 100, files: day.csv, events: events.csv, \
        movements: {rest: rest, pinch: pinch}}";
    assert_eq!(
        summary(&load(yaml, &files, &[]).unwrap()),
        ["rest 1 30", "pinch 1 40"]
    );
}

#[test]
fn faults_name_the_file_and_what_was_expected() {
    refused(&format!("{YAML}sample_rate: 5\n"), &[], "sample_rate");
    refused(&format!("{YAML}electrodes: grid\n"), &[], "grid");
    refused(
        &format!("{YAML}channels: [3]\n"),
        &[],
        "no channel 3; expected 1 to 2",
    );
    refused(
        &YAML.replace("sample_rate_hz: 100", ""),
        &[],
        "add `sample_rate_hz`",
    );
    refused(&YAML.replace(".csv", ".txt"), &[], "no file matches");
    refused(
        &YAML.replace("{repetition}", "{repetition"),
        &[],
        "stray brace",
    );
    refused(
        &YAML.replace("hand_close", "hold"),
        &[],
        "`hold` is the command",
    );
    refused(
        "{sample_rate_hz: 100, files: S2/S2_HC-1.csv}",
        &[],
        "found no labels",
    );
    refused(
        YAML,
        &["subject=2,7"],
        "`subject=7` matches nothing; expected one of: 2, 10",
    );
    refused(YAML, &["subjct=2"], "did you mean `subject`");
    refused(YAML, &["subject=10", "repetition=1"], "no file has all of");
    let odd = [("S2/S2_HC-1.csv", "1,5,3\n4,2,6\n"), FILES[1], FILES[2]];
    assert_refused(load(YAML, &odd, &[]), "S2_HC-1.csv: 3 channels; expected 2");
    let fast = [("S2/S2_HC-1.csv", "time,a,b\n0,1,2\n0.001,3,1\n0.002,2,2\n")];
    assert_refused(
        load(YAML, &fast, &[]),
        "sampled at 1000 Hz; expected 100 Hz",
    );
}

#[test]
fn no_damage_to_an_events_file_or_a_pattern_makes_its_parser_panic_or_contradict_itself() {
    type Parser = fn(&str);
    let cases: [(Parser, &str); 3] = [
        (
            events::fuzz,
            "onset\tduration\ttrial_type\trepetition\n0.5\t2\trest\t1\n3\t\t\"pinch\"\t02\n",
        ),
        (
            events::fuzz,
            "Start (s);End (s);Label\r\n0,1;0,3;rest\r\n# note\r\n1e3;2e3;redo\r\n",
        ),
        (
            pattern::fuzz,
            "S{subject}_*{movement}{repetition}.csv\nS1_xHC-2.CSV\nS2_y012.csv\n",
        ),
    ];
    for (parser, clean) in cases {
        for seed in 0..500 {
            let mut bytes = clean.into();
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            mutate(&mut bytes, 1 + seed as usize % 5, &mut random);
            parser(&String::from_utf8_lossy(&bytes));
        }
    }
}
