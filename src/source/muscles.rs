//! The simulated forearm's muscles: where they lie, and which movements use them.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use semg_base::combinations;
use semg_base::names::{self, REST};
use semg_control::movements;

pub const MUSCLES: usize = 24;

/// Each muscle's angle round the forearm in degrees, from the middle of the palm's side towards the
/// thumb, and its distance from the axis as a share of the radius. This is a likeness of a
/// cross-section, and no measurement.
#[rustfmt::skip]
pub const PLACES: [(f64, f64); MUSCLES] = [
    // 0-4: the flexors of the thumb and of each finger.
    (50.0, 0.55), (15.0, 0.62), (-5.0, 0.72), (-30.0, 0.7), (-75.0, 0.62),
    // 5-9: their extensors.
    (150.0, 0.55), (190.0, 0.55), (165.0, 0.75), (180.0, 0.75), (205.0, 0.78),
    // 10-13: the wrist's radial and ulnar flexors, and its radial and ulnar extensors.
    (25.0, 0.8), (-55.0, 0.8), (125.0, 0.78), (230.0, 0.8),
    // 14-17: pronator teres, supinator, brachioradialis and the thumb's long abductor.
    (55.0, 0.72), (140.0, 0.45), (90.0, 0.8), (160.0, 0.6),
    // 18-23: deep compartments, which each movement recruits in its own way.
    (0.0, 0.45), (60.0, 0.4), (120.0, 0.5), (200.0, 0.4), (260.0, 0.6), (300.0, 0.45),
];

/// A digit's extensor stands this far after its flexor.
const FIRST_EXTENSOR: usize = 5;
const THUMB_EXTENSOR: usize = FIRST_EXTENSOR;
const RADIAL_FLEXOR: usize = 10;
const ULNAR_FLEXOR: usize = 11;
const RADIAL_EXTENSOR: usize = 12;
const ULNAR_EXTENSOR: usize = 13;
const PRONATOR: usize = 14;
const SUPINATOR: usize = 15;
const BRACHIORADIALIS: usize = 16;
const THUMB_ABDUCTOR: usize = 17;
const WRIST_FLEXORS: [usize; 2] = [RADIAL_FLEXOR, ULNAR_FLEXOR];
const WRIST_EXTENSORS: [usize; 2] = [RADIAL_EXTENSOR, ULNAR_EXTENSOR];

/// These are the drives of a fully bent digit's own muscle, and of those that brace the wrist.
const DIGIT_DRIVE: f64 = 0.7;
const BRACING_DRIVE: f64 = 0.05;
/// A movement that is not standard uses this many muscles, at this drive.
const MADE_UP_MUSCLES: usize = 4;
const MADE_UP_DRIVE: f64 = 0.6;
/// In any movement every muscle has the least drive, and a few have up to the stray one more.
const LEAST_DRIVE: f64 = 0.05;
const MOST_STRAY_DRIVE: f64 = 0.25;

/// A generator that depends on nothing but `seed` and `text`, in every release and on every
/// machine.
pub fn seeded(seed: u64, text: &str) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(names::fingerprint(&format!("{seed} {text}")))
}

/// How strongly `person` uses each muscle for a movement at full effort. A name that is not
/// standard gets a made-up pattern, and movements that are made at once add up.
pub fn recruitment(movement: &str, person: u64) -> [f64; MUSCLES] {
    let mut drives = [0.0; MUSCLES];
    for part in combinations::parts(movement) {
        for (drive, more) in drives.iter_mut().zip(recruitment_of_one(part, person)) {
            *drive += more;
        }
    }
    drives
}

fn recruitment_of_one(movement: &str, person: u64) -> [f64; MUSCLES] {
    let mut drives = [0.0; MUSCLES];
    if movement == REST {
        return drives;
    }
    let mut random = seeded(person, movement);
    if let Some(bends) = movements::bends(movement) {
        for (digit, bend) in bends.into_iter().enumerate() {
            bend_digit(digit, bend, &mut drives);
        }
    } else if let Some((muscles, drive)) = prime_movers(movement) {
        add(muscles, drive, &mut drives);
    } else {
        for _ in 0..MADE_UP_MUSCLES {
            drives[random.random_range(0..MUSCLES)] += MADE_UP_DRIVE;
        }
    }
    for drive in &mut drives {
        let personal = *drive * random.random_range(0.75..1.25);
        let stray = MOST_STRAY_DRIVE * random.random::<f64>().powi(3);
        *drive = personal + LEAST_DRIVE + stray;
    }
    drives
}

/// The muscles of a standard movement that bends no digit, and their drive.
fn prime_movers(movement: &str) -> Option<(&'static [usize], f64)> {
    match movement {
        "wrist_flexion" => Some((&WRIST_FLEXORS, 0.9)),
        "wrist_extension" => Some((&WRIST_EXTENSORS, 0.9)),
        "wrist_radial" => Some((&[RADIAL_FLEXOR, RADIAL_EXTENSOR, THUMB_ABDUCTOR], 0.6)),
        "wrist_ulnar" => Some((&[ULNAR_FLEXOR, ULNAR_EXTENSOR], 0.8)),
        "pronation" => Some((&[PRONATOR], 0.9)),
        "supination" => Some((&[SUPINATOR, BRACHIORADIALIS], 0.6)),
        "thumb_abduction" => Some((&[THUMB_EXTENSOR, THUMB_ABDUCTOR], 0.7)),
        _ => None,
    }
}

/// The wrist is braced against the digit's pull.
fn bend_digit(digit: usize, bend: f64, drives: &mut [f64]) {
    if bend > 0.0 {
        drives[digit] += DIGIT_DRIVE * bend;
        add(&WRIST_EXTENSORS, BRACING_DRIVE * bend, drives);
    } else {
        drives[FIRST_EXTENSOR + digit] += DIGIT_DRIVE * bend.abs();
        add(&WRIST_FLEXORS, BRACING_DRIVE * bend.abs(), drives);
    }
}

fn add(muscles: &[usize], drive: f64, drives: &mut [f64]) {
    for &muscle in muscles {
        drives[muscle] += drive;
    }
}
