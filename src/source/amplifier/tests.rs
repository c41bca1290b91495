use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::sample_clock::SampleClock;
use super::*;

/// A kind of device: a new decoder, its channels, and the bytes and first value of each of its packets.
struct Protocol(fn() -> Box<dyn Decoder>, usize, fn(usize) -> (Vec<u8>, f32));

fn cyton_packet(counter: usize, count: i32) -> Vec<u8> {
    [&[0xA0, counter as u8][..], &count.to_be_bytes()[1..].repeat(8), &[0; 6], &[0xC0]].concat()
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
        |at| ([cyton_packet(2 * at, 5), cyton_packet(2 * at + 1, at as i32)].concat(), volts(at as i32)),
    ),
    Protocol(
        || Box::new(myo::Notifications::default()),
        16,
        |at| {
            (
                [&[0x80, 21, 4, 5, 0, 0x2B + 3 * (at % 4) as u8, 0, 1, 16][..], &[at as u8; 16]].concat(),
                f32::from(at as i8),
            )
        },
    ),
    Protocol(
        || Box::new(lines::Lines { channels: 2, has_begun: false }),
        2,
        |at| (format!("a:{at}.5, -3\r\n").into(), at as f32 + 0.5),
    ),
];

fn decode_in_pieces(decoder: &mut dyn Decoder, mut bytes: &[u8], random: &mut Xoshiro256PlusPlus) -> Samples {
    let (mut waiting, mut samples) = (Vec::new(), Samples::default());
    while !bytes.is_empty() {
        waiting.extend_from_slice(bytes.split_off(..random.random_range(1..80).min(bytes.len())).unwrap());
        _ = decoder.decode(&mut waiting, &mut samples);
        assert!(waiting.len() < 1 << 15);
    }
    samples
}

#[test]
fn however_bytes_are_split_every_sample_keeps_its_number_through_losses_and_noise() {
    for (Protocol(decoder, width, packet), seed) in
        PROTOCOLS.iter().flat_map(|protocol| (0..50).map(move |seed| (protocol, seed)))
    {
        let (mut random, is_myo, is_text) =
            (Xoshiro256PlusPlus::seed_from_u64(seed), packet(0).0[0] == 0x80, *width == 2);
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
        assert!(at == 600 && seen >= 500, "{width} channels, seed {seed}: {seen} of {at}");
    }
}

#[test]
fn no_bytes_make_a_decoder_panic_or_give_part_of_a_sample() {
    let trigno = Protocol(|| Box::new(trigno::Frames), 16, |at| ((at as f32 * 1e-6).to_le_bytes().repeat(16), 0.0));
    for (Protocol(decoder, width, packet), seed) in
        PROTOCOLS.iter().chain([&trigno]).flat_map(|protocol| (0..200).map(move |seed| (protocol, seed)))
    {
        let (mut random, mut bytes) =
            (Xoshiro256PlusPlus::seed_from_u64(seed), Vec::from_iter((0..100).flat_map(|at| packet(at).0)));
        crate::base::testing::mutate(&mut bytes, 1 + seed as usize, &mut random);
        assert!(
            decode_in_pieces(&mut *decoder(), &bytes, &mut random).runs.iter().all(|(_, run)| run.len() % width == 0)
        );
    }
}

#[test]
fn stamps_follow_a_drifting_clock_through_bursts_and_a_backlog() {
    for drift in [-0.01, 0.0, 0.0001, 0.01] {
        let (mut clock, mut random) = (SampleClock::default(), Xoshiro256PlusPlus::seed_from_u64(1));
        for frame in 1..30_000 {
            let (counted_s, taken_s) = (f64::from(frame) * 0.004, f64::from(frame) * 0.004 * (1.0 + drift));
            let burst_s = (taken_s / 0.016).ceil() * 0.016 + random.random_range(0.0..0.0001);
            let timing = clock.observe(counted_s, if (60.0..61.5).contains(&taken_s) { 61.5 } else { burst_s });
            assert!(
                timing.lost_s == 0.0 && (taken_s < 12.0 || (timing.taken_s - taken_s).abs() < 0.01),
                "{drift} at {taken_s}: {timing:?}"
            );
        }
    }
}

#[test]
fn samples_that_a_device_lost_in_silence_are_found_by_the_time_that_they_took() {
    let (mut clock, mut lost_s) = (SampleClock::default(), 0.0);
    for frame in 1..2000 {
        let arrival_s = f64::from(frame) * 0.01 + if frame > 1000 { 0.4 } else { 0.0 };
        let timing = clock.observe(f64::from(frame) * 0.01 + lost_s, arrival_s);
        lost_s += timing.lost_s;
        assert!((1000..1110).contains(&frame) || arrival_s - timing.taken_s < 1e-3, "{frame}");
    }
    assert!((lost_s - 0.4).abs() < 1e-3);
}
