use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

/// A kind of device: a new decoder, its channels, and the bytes and first value of each of its
/// packets.
struct Protocol(fn() -> Box<dyn Decoder>, usize, fn(usize) -> (Vec<u8>, f32));

fn cyton_packet(counter: usize, count: i32) -> Vec<u8> {
    [
        &[0xA0, counter as u8][..],
        &count.to_be_bytes()[1..].repeat(8),
        &[0; 6],
        &[0xC0],
    ]
    .concat()
}

fn volts(count: i32) -> f32 {
    (f64::from(count) * 4.5 / 24.0 / (2.0_f64.powi(23) - 1.0)) as f32
}

const PROTOCOLS: [Protocol; 4] = [
    Protocol(
        || Box::new(cyton::Packets::new(false)),
        8,
        |at| (cyton_packet(at, -997 * at as i32), volts(-997 * at as i32)),
    ),
    Protocol(
        || Box::new(cyton::Packets::new(true)),
        16,
        |at| {
            (
                [cyton_packet(2 * at, 5), cyton_packet(2 * at + 1, at as i32)].concat(),
                volts(at as i32),
            )
        },
    ),
    Protocol(
        || Box::new(myo::Notifications::default()),
        16,
        |at| {
            (
                [
                    &[0x80, 21, 4, 5, 0, 0x2B + 3 * (at % 4) as u8, 0, 1, 16][..],
                    &[at as u8; 16],
                ]
                .concat(),
                f32::from(at as i8),
            )
        },
    ),
    Protocol(
        || {
            Box::new(lines::Lines {
                channels: 2,
                has_begun: false,
            })
        },
        2,
        |at| (format!("a:{at}.5, -3\r\n").into(), at as f32 + 0.5),
    ),
];

fn decode_in_pieces(
    decoder: &mut dyn Decoder,
    mut bytes: &[u8],
    random: &mut Xoshiro256PlusPlus,
) -> Samples {
    let (mut waiting, mut samples) = (Vec::new(), Samples::default());
    while !bytes.is_empty() {
        waiting.extend_from_slice(
            bytes
                .split_off(..random.random_range(1..80).min(bytes.len()))
                .unwrap(),
        );
        _ = decoder.decode(&mut waiting, &mut samples);
        assert!(waiting.len() < 1 << 15);
    }
    samples
}

#[test]
fn however_bytes_are_split_every_sample_keeps_its_number_through_losses_and_noise() {
    for (Protocol(decoder, width, packet), seed) in PROTOCOLS
        .iter()
        .flat_map(|protocol| (0..50).map(move |seed| (protocol, seed)))
    {
        let (mut random, is_myo, is_text) = (
            Xoshiro256PlusPlus::seed_from_u64(seed),
            packet(0).0[0] == 0x80,
            *width == 2,
        );
        let mut bytes = Vec::new();
        for at in 0..600 {
            let mut own = packet(at).0;
            match at % 20 {
                7 if is_text => own[3] = 0xFE,
                7 if is_myo => own[..3].fill(0x55),
                7 => _ = own.drain(random.random_range(2..20)..25),
                13 if !is_text => own.clear(),
                _ => {}
            }
            bytes.extend(own);
        }
        let (mut at, mut seen) = (0, 0);
        for (lost, run) in decode_in_pieces(&mut *decoder(), &bytes, &mut random).runs {
            at += lost as usize / if is_myo { 2 } else { 1 };
            for values in run.chunks(*width) {
                assert!(
                    (values[0] - packet(at).1).abs() <= 1e-6 * values[0].abs(),
                    "{width} channels, seed {seed}, packet {at}"
                );
                (at, seen) = (at + 1, seen + 1);
            }
        }
        assert!(
            at == 600 && seen >= 500,
            "{width} channels, seed {seed}: {seen} of {at}"
        );
    }
}

#[test]
fn no_bytes_make_a_decoder_panic_or_give_part_of_a_sample() {
    let trigno = Protocol(
        || Box::new(trigno::Frames),
        16,
        |at| ((at as f32 * 1e-6).to_le_bytes().repeat(16), 0.0),
    );
    for (Protocol(decoder, width, packet), seed) in PROTOCOLS
        .iter()
        .chain([&trigno])
        .flat_map(|protocol| (0..200).map(move |seed| (protocol, seed)))
    {
        let (mut random, mut bytes) = (
            Xoshiro256PlusPlus::seed_from_u64(seed),
            Vec::from_iter((0..100).flat_map(|at| packet(at).0)),
        );
        semg_testing::mutate(&mut bytes, 1 + seed as usize, &mut random);
        assert!(
            decode_in_pieces(&mut *decoder(), &bytes, &mut random)
                .runs
                .iter()
                .all(|(_, run)| run.len() % width == 0)
        );
    }
}

/// What becomes of frames of 4 ms that arrive at these times: each one's stamp, and when it goes
/// out.
fn stamp(arrivals_s: impl Iterator<Item = f64>) -> Vec<(Stamped, f64)> {
    let mut stamper = Stamper::default();
    let mut first_sample = 0;
    let mut stamped = Vec::new();
    for arrival_s in arrivals_s {
        let frame = Frame {
            first_sample,
            rate_hz: 1000.0,
            channels: 1,
            samples: vec![0.0; 4],
        };
        first_sample = stamper.push(frame, arrival_s);
        stamped
            .extend(std::iter::from_fn(|| stamper.pop(arrival_s)).map(|frame| (frame, arrival_s)));
    }
    stamped
}

fn taken_s(frame: usize) -> f64 {
    (frame + 1) as f64 * 0.004
}

#[test]
fn stamps_follow_a_drifting_clock_through_bursts_and_a_backlog() {
    for drift in [-0.01, 0.0, 0.0001, 0.01] {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let true_s: Vec<f64> = (0..30_000)
            .map(|frame| taken_s(frame) * (1.0 + drift))
            .collect();
        let stamped = stamp(true_s.iter().map(|true_s| {
            let burst_s = (true_s / 0.016).ceil() * 0.016 + random.random_range(0.0..0.0001);
            if (60.0..61.5).contains(true_s) {
                61.5
            } else {
                burst_s
            }
        }));
        assert_eq!(
            stamped[29_999].0.frame.end(),
            4 * 30_000,
            "nothing was lost"
        );
        for ((stamped, _), true_s) in stamped
            .iter()
            .zip(true_s)
            .filter(|(_, true_s)| *true_s >= 12.0)
        {
            assert!(
                (stamped.taken_s - true_s).abs() < 0.01,
                "{drift} at {true_s}: {stamped:?}"
            );
        }
    }
}

#[test]
fn samples_that_a_device_lost_in_silence_are_found_by_the_time_that_they_took() {
    let stamped =
        stamp((0..5000).map(|frame| taken_s(frame) + if frame >= 2500 { 0.4 } else { 0.0 }));
    for (frame, (stamped, _)) in stamped.iter().enumerate() {
        assert!(
            (2500..2775).contains(&frame) || stamped.arrival_s - stamped.taken_s < 1.1e-3,
            "{frame}"
        );
    }
    assert!(stamped[4999].0.frame.end().abs_diff(4 * 5000 + 400) <= 1);
}

#[test]
fn a_backlog_is_never_stamped_as_new_however_fast_it_is_handed_over() {
    for speed in [1.2, 2.0, 5.0, 1000.0] {
        // It is there from the start, or builds up later.
        for (stalls_s, resumes_s) in [(0.0, 1.5), (0.0, 20.0), (5.0, 6.5)] {
            let stamped = stamp((0..40_000).map(taken_s).map(|true_s| {
                if true_s < stalls_s {
                    true_s
                } else {
                    true_s.max(resumes_s + (true_s - stalls_s) / speed)
                }
            }));
            assert_eq!(stamped.len(), 40_000);
            for (frame, (stamped, sent_s)) in stamped.iter().enumerate() {
                let passes_for_fresh = sent_s - stamped.taken_s <= 0.2;
                assert!(
                    !passes_for_fresh || sent_s - taken_s(frame) < 0.25,
                    "{speed} {resumes_s} {frame}"
                );
            }
            let (last, sent_s) = &stamped[39_999];
            assert!(
                sent_s - last.taken_s < 0.01 && last.frame.end() == 160_000,
                "{speed} {resumes_s}"
            );
        }
    }
}

#[test]
fn a_link_that_falls_ever_further_behind_gives_old_frames() {
    let stamped = stamp(
        (0..10_000)
            .map(taken_s)
            .map(|true_s| true_s + 0.3 * (true_s - 5.0).max(0.0)),
    );
    assert!(
        stamped[2000..]
            .iter()
            .all(|(stamped, sent_s)| sent_s - stamped.taken_s > 0.5)
    );
}

#[test]
fn a_board_that_is_slower_than_it_says_still_gives_fresh_frames() {
    for slowness in [0.04, 0.065, 0.12] {
        let stamped = stamp((0..10_000).map(|frame| taken_s(frame) * (1.0 + slowness)));
        assert!(
            stamped[500..]
                .iter()
                .all(|(stamped, sent_s)| sent_s - stamped.taken_s < 0.02),
            "{slowness}"
        );
        assert_eq!(stamped[9999].0.frame.end(), 4 * 10_000, "nothing was lost");
    }
}
