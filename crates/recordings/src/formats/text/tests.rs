use std::fmt::Write;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use semg_testing::{assert_refused, mutate};

use crate::testing::{Whole, read_bytes, utf16};

const ROWS: usize = 60;

fn value(row: usize, channel: usize) -> f32 {
    ((row * 37 + channel * 101) % 53) as f32 * 0.25 - 6.5
}

/// `ROWS` lines, each made by `line` from its number and its three values.
fn table(line: impl Fn(usize, [f32; 3]) -> String) -> String {
    (0..ROWS)
        .map(|row| line(row, [0, 1, 2].map(|channel| value(row, channel))) + "\n")
        .collect()
}

fn plain() -> String {
    table(|_, [a, b, c]| format!("{a},{b},{c}"))
}

fn timed() -> String {
    "time,a,b,c\n".to_owned()
        + &table(|row, [a, b, c]| format!("{},{a},{b},{c}", row as f64 / 500.0))
}

fn counted(separator: &str) -> String {
    table(|row, [a, b, c]| format!("{row},{a},{b},{c}").replace(',', separator))
}

/// The plain table with `text` in place of row `at`.
fn with_line(at: usize, text: &str) -> String {
    table(|row, [a, b, c]| {
        if row == at {
            text.into()
        } else {
            format!("{a},{b},{c}")
        }
    })
}

/// The text with each cell in quotes, and commas between them.
fn quoted(text: &str, separator: &str) -> String {
    let inner = text.replace(separator, "\",\"").replace('\n', "\"\n\"");
    format!("\"{inner}").trim_end_matches('"').to_owned()
}

fn read(text: &str) -> Whole {
    read_bytes(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn assert_clean(whole: &Whole, what: &str) {
    let expected: Vec<f32> = (0..ROWS * 3).map(|at| value(at / 3, at % 3)).collect();
    assert_eq!(whole.runs, [(0, expected)], "{what}");
}

#[test]
fn a_file_as_people_save_it_reads_like_the_clean_one() {
    for clean in [plain(), timed()] {
        let european = clean.replace(',', ";").replace('.', ",");
        let variants = [
            clean.replace(',', ";"),
            clean.replace(',', "\t"),
            clean.replace(',', " "),
            clean.replace(',', "   ").replace('\n', " \n  "),
            clean.replace(',', ", "),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace('\n', "\n\n"),
            clean.replace('\n', ",\n"),
            clean.replace('-', "\u{2212}"),
            clean.replacen('\n', "\n,,\n", 5) + ",,\n,,\n",
            clean.trim_end().to_owned(),
            quoted(&clean, ","),
            quoted(&european, ";"),
            european.replace(';', "\t"),
            european.replace(';', " "),
            format!("sep=;\n{european}"),
            format!("Forearm study, day 2\nSubject:,7\n\n{clean}"),
            format!("# made by hand\n```\n{clean}```\n"),
            european,
        ];
        let rate_hz = read(&clean).header.rate_hz;
        for text in variants {
            for whole in [
                read(&text),
                read(&format!("\u{FEFF}{text}")),
                read_bytes(&utf16(&text)).unwrap(),
            ] {
                assert_clean(&whole, &text);
                assert_eq!(whole.header.rate_hz, rate_hz, "{text}");
            }
        }
    }
}

#[test]
fn names_units_and_the_rate_come_from_the_rows_above() {
    let text = timed().replacen(
        "time,a,b,c\n",
        "Gr\u{F6}\u{DF}e\nZeit,Beuger,Strecker,Daumen\ns,\u{B5}V,\u{B5}V,mV\n",
        1,
    );
    let whole = read_bytes(&encoding_rs::WINDOWS_1252.encode(&text).0).unwrap();
    assert_clean(&whole, &text);
    assert_eq!(
        (whole.names(), whole.units()),
        ("Beuger Strecker Daumen".into(), "µV µV mV".into())
    );
    assert_eq!(whole.header.rate_hz, Some(500.0));
    let whole = read(&format!(
        "Sampling rate: 2 kHz\nthumb (mV),index (mV),ring (mV)\n{}",
        plain()
    ));
    assert_eq!(
        (whole.names(), whole.units(), whole.header.rate_hz),
        ("thumb index ring".into(), "mV mV mV".into(), Some(2000.0))
    );
}

#[test]
fn times_counters_and_labels_are_never_taken_for_emg_and_are_named() {
    type Line = fn(usize, String) -> String;
    let cases: [(&str, Line, Option<f64>); 10] = [
        (
            "",
            |row, emg| format!("{},{emg}", row as f64 / 1000.0),
            Some(1000.0),
        ),
        (
            "",
            |row, emg| format!("{emg},{}", 1_700_000_000_000 + 5 * row),
            Some(200.0),
        ),
        ("", |row, emg| format!("{row},{emg}"), None),
        ("", |row, emg| format!("{},{emg}", row % 16), None),
        ("", |row, emg| format!("{emg},{}", row / 20), None),
        (
            "",
            |row, emg| format!("{emg},{}", ["rest", "pinch"][row / 30]),
            None,
        ),
        (",0,1,2\n", |row, emg| format!("{row},{emg}"), None),
        (
            "Time (ms),a,b,c,class\n",
            |row, emg| format!("{row},{emg},3"),
            Some(1000.0),
        ),
        (
            "stamp,a,b,c\n",
            |row, emg| format!("2026-01-05 10:00:00.{:03},{emg}", 4 * row),
            Some(250.0),
        ),
        (
            "emg1,emg2,emg3,acc_x,force\n",
            |row, emg| format!("{emg},0.{},{}", row % 7, row % 5),
            None,
        ),
    ];
    for (heading, line, rate_hz) in cases {
        let text = heading.to_owned() + &table(|row, [a, b, c]| line(row, format!("{a},{b},{c}")));
        let whole = read(&text);
        assert_clean(&whole, &text);
        assert_eq!(whole.header.rate_hz, rate_hz, "{text}");
        assert!(whole.notes.concat().contains("not taken for EMG"), "{text}");
    }
}

#[test]
fn a_flat_channel_stays_a_channel() {
    let whole = read(&table(|_, [a, b, _]| format!("{a},{b},0")));
    assert_eq!(whole.header.channels.len(), 3);
    assert!(whole.notes.concat().contains("0 throughout"));
    let wakes: String = (0..4000)
        .map(|row| {
            format!(
                "{},{}\n",
                row % 11 * 7 % 5,
                if row < 3000 { 0 } else { row * row % 7 }
            )
        })
        .collect();
    assert_eq!(read(&wakes).header.channels.len(), 2);
}

#[test]
fn an_empty_cell_is_missing_and_a_leap_in_time_is_a_gap() {
    let whole = read(&table(|row, [a, b, c]| {
        if row == 5 {
            format!("{a},,{c}")
        } else {
            format!("{a},{b},{c}")
        }
    }));
    assert!(whole.runs[0].1[16].is_nan() && whole.runs[0].1[17] == value(5, 2));
    let mut lines: Vec<String> = timed().lines().map(|line| format!("{line}\n")).collect();
    lines.drain(21..24);
    lines[40] = "0.084,,,\n".into();
    let whole = read(&lines.concat());
    assert_eq!(
        Vec::from_iter(
            whole
                .runs
                .iter()
                .map(|(first, values)| (*first, values.len() / 3))
        ),
        [(0, 20), (23, 19), (43, 17)]
    );
    assert_eq!(whole.header.rate_hz, Some(500.0));
}

#[test]
fn rounded_times_give_the_rate_and_no_gaps() {
    let mut text = "t,emg\n".to_owned();
    for row in 0..3000 {
        writeln!(text, "{:.3},{}", row as f64 / 2048.0, value(row, 0)).unwrap();
    }
    let whole = read(&text);
    assert!(
        (whole.header.rate_hz.unwrap() - 2048.0).abs() <= 2.0 && whole.runs.len() == 1,
        "{:?}",
        whole.header
    );
}

#[test]
fn one_column_with_decimal_commas_is_one_channel() {
    assert_eq!(
        read("0,5\n-0,25\n1,05\n").runs,
        [(0, vec![0.5, -0.25, 1.05])]
    );
    assert_eq!(
        read("12,5\n-3,25\n1,5\n").runs,
        [(0, vec![12.0, 5.0, -3.0, 25.0, 1.0, 5.0])]
    );
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, expected) in [
        (String::new(), "is empty"),
        ("a,b,c\n".into(), "no samples"),
        (
            with_line(30, "1,oops,3"),
            "line 31: column 2: found `oops`; expected a number",
        ),
        (with_line(0, "7,oops,3"), "line 1: column 2: found `oops`"),
        (with_line(9, "x,y,z"), "line 10: column 1"),
        (with_line(9, "1,2,3,4"), "line 10: found `4` in column 4"),
        (with_line(ROWS - 2, "1,2"), "line 59: only 2 of 3 values"),
        (with_line(1, "7,2"), "line 2: only 2 of 3 values"),
        (with_line(9, "#DIV/0!, 2, 3"), "line 10: column 1"),
        ("0,05,-1,25\n-0,5,2,75\n".into(), "semicolons"),
        ("12;7\n1,234;9\n5;3\n".into(), "decimals or thousands"),
        ("1".repeat(2 << 20), "longer than the limit"),
        ("\0\u{1}\u{2}\u{3}".repeat(50), "neither text nor"),
    ] {
        assert_refused(read_bytes(text.as_bytes()), expected);
    }
}

#[test]
fn old_openbci_files_and_vicon_files_with_more_tables_read() {
    let rows = table(|row, [a, b, c]| {
        format!("{row}, {a}, {b}, {c}, 1.5, 0.1, 0.2, 0.3, 12:00:00.{row:03}")
    });
    let whole = read(&format!(
        "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 200.0 Hz\n\
         %First Column = SampleIndex\n{rows}60, 1.2"
    ));
    assert_eq!(
        (whole.units(), whole.header.rate_hz, whole.runs[0].1.len()),
        ("µV µV µV µV".into(), Some(200.0), 4 * ROWS)
    );
    let rows = table(|row, [a, b, c]| format!("{},{},9,{a},{b},{c}", row / 10 + 1, row % 10));
    let devices = format!(
        "Devices\n1000\n,,Plate - Force,Myon EMG - Voltage,,\n\
         Frame,Sub Frame,Fz,FCR,ECR,FDS\n,,N,V,V,V\n{rows}\n"
    );
    let whole = read(&format!(
        "Events\n100\nSubject,Context\n\n{devices}\
         Trajectories\n100\nFrame,Sub Frame,X\n,,mm\n1,0,5\n"
    ));
    assert_clean(&whole, "Vicon");
    assert_eq!(
        (whole.names(), whole.header.rate_hz),
        ("FCR ECR FDS".into(), Some(1000.0))
    );
}

#[test]
fn no_damage_makes_the_reader_panic_or_give_part_of_a_sample() {
    let titles = [
        "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n",
        "Devices\n1000\n,,EMG,\nFrame,Sub Frame,a,b\n,,V,V\n",
        "Label: EMG 1 Sampling frequency: 1.0e+003 Unit: V Domain Unit: s\nX[s],EMG 1,X[s],b\n",
    ];
    let json = concat!(
        r#"{"a": {"sampling rate": 1000, "sensor": ["EMG"], "#,
        r#""column": ["nSeq", "I1", "I2", "A1"]}}"#
    );
    let opensignals = format!("# OpenSignals\n# {json}\n{}", counted("\t"));
    for clean in titles
        .map(|title| title.to_owned() + &counted(","))
        .into_iter()
        .chain([opensignals, plain(), timed()])
    {
        read(&clean);
        for seed in 0..400 {
            let mut bytes = clean.clone().into_bytes();
            bytes.truncate(100 << (seed % 5));
            mutate(
                &mut bytes,
                1 + seed as usize % 6,
                &mut Xoshiro256PlusPlus::seed_from_u64(seed),
            );
            if let Ok(whole) = read_bytes(&bytes) {
                let channels = whole.header.channels.len();
                assert!(whole.runs.iter().all(|(_, run)| run.len() % channels == 0));
            }
        }
    }
}
