//! The simulated forearm's muscles: where they lie, and which movements use them.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use semg_base::names::{self, REST};
use semg_control::movements;

pub const MUSCLES: usize = 24;

/// Each muscle's angle round the forearm in degrees, from the middle of the palm's side towards the thumb, and its
/// distance from the axis as a share of the radius. A likeness of a cross-section, not a measurement.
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

/// A generator that depends on nothing but `seed` and `text`, in every release and on every
/// machine.
pub fn seeded(seed: u64, text: &str) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(names::fingerprint(&format!("{seed} {text}")))
}

/// How strongly `person` uses each muscle for a movement at full effort. A name that is not
/// standard gets a made-up pattern.
pub fn recruitment(movement: &str, person: u64) -> [f64; MUSCLES] {
    let (mut drive, mut random) = ([0.0; MUSCLES], seeded(person, movement));
    let mut add =
        |muscles: &[usize], amount: f64| muscles.iter().for_each(|&muscle| drive[muscle] += amount);
    match (movement, movements::bends(movement)) {
        (REST, _) => return drive,
        (_, Some(bends)) => {
            for (digit, bend) in bends.into_iter().enumerate() {
                add(
                    &[if bend > 0.0 { digit } else { digit + 5 }],
                    0.7 * bend.abs(),
                );
                // The wrist is braced against the fingers' pull.
                add(
                    if bend > 0.0 { &[12, 13] } else { &[10, 11] },
                    0.05 * bend.abs(),
                );
            }
        }
        ("wrist_flexion", _) => add(&[10, 11], 0.9),
        ("wrist_extension", _) => add(&[12, 13], 0.9),
        ("wrist_radial", _) => add(&[10, 12, 17], 0.6),
        ("wrist_ulnar", _) => add(&[11, 13], 0.8),
        ("pronation", _) => add(&[14], 0.9),
        ("supination", _) => add(&[15, 16], 0.6),
        ("thumb_abduction", _) => add(&[5, 17], 0.7),
        _ => (0..4).for_each(|_| add(&[random.random_range(0..MUSCLES)], 0.6)),
    }
    drive.map(|drive| {
        drive * random.random_range(0.75..1.25) + 0.05 + 0.25 * random.random::<f64>().powi(3)
    })
}
