use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::stamping::{Stamped, Stamper};
use super::{AMPLIFIERS, Decoder, Samples, cyton, lines, myo, trigno};
use crate::source::Frame;

#[test]
fn every_amplifier_has_a_name_of_its_own() {
    let mut names = vec!["", "simulator", "replay", "record", "none"];
    names.extend(AMPLIFIERS.iter().map(|kind| kind.name));
    assert_eq!(semg_base::names::repeated(names), None);
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Protocol {
    Cyton,
    Daisy,
    Myo,
    Lines,
    Trigno,
}

use Protocol::{Cyton, Daisy, Lines, Myo, Trigno};

impl Protocol {
    fn decoder(self) -> Box<dyn Decoder> {
        match self {
            Cyton => Box::new(cyton::Packets::new(false)),
            Daisy => Box::new(cyton::Packets::new(true)),
            Myo => Box::new(myo::Notifications::default()),
            Lines => Box::new(lines::Lines::new(2)),
            Trigno => Box::new(trigno::Frames),
        }
    }

    fn values_per_packet(self) -> usize {
        match self {
            Cyton => 8,
            Daisy | Myo | Trigno => 16,
            Lines => 2,
        }
    }

    fn samples_per_packet(self) -> usize {
        if self == Myo { 2 } else { 1 }
    }

    fn packet(self, at: usize) -> Vec<u8> {
        match self {
            Cyton => cyton_packet(at, -997 * at as i32),
            Daisy => [cyton_packet(2 * at, 5), cyton_packet(2 * at + 1, at as i32)].concat(),
            Myo => {
                let handle = 0x2B + 3 * (at % 4) as u8;
                [&[0x80, 21, 4, 5, 0, handle, 0, 1, 16][..], &[at as u8; 16]].concat()
            }
            Lines => format!("a:{at}.5, -3\r\n").into(),
            Trigno => self.first_value(at).to_le_bytes().repeat(16),
        }
    }

    fn first_value(self, at: usize) -> f32 {
        match self {
            Cyton => volts(-997 * at as i32),
            Daisy => volts(at as i32),
            Myo => f32::from(at as i8),
            Lines => at as f32 + 0.5,
            Trigno => at as f32 * 1e-6,
        }
    }

    /// Of every 20 packets one is broken, and one is missing where the protocol can tell.
    fn damaged_packet(self, at: usize, random: &mut Xoshiro256PlusPlus) -> Vec<u8> {
        let mut packet = self.packet(at);
        match at % 20 {
            7 if self == Lines => packet[3] = 0xFE,
            7 if self == Myo => packet[..3].fill(0x55),
            7 => _ = packet.drain(random.random_range(2..20)..25),
            13 if self != Lines => packet.clear(),
            _ => {}
        }
        packet
    }

    fn decode_in_pieces(self, mut bytes: &[u8], random: &mut Xoshiro256PlusPlus) -> Samples {
        let mut decoder = self.decoder();
        let mut waiting = Vec::new();
        let mut samples = Samples::default();
        while !bytes.is_empty() {
            let length = random.random_range(1..80).min(bytes.len());
            waiting.extend_from_slice(bytes.split_off(..length).unwrap());
            _ = decoder.decode(&mut waiting, &mut samples);
            assert!(waiting.len() < 1 << 15);
        }
        samples
    }
}

fn cyton_packet(counter: usize, count: i32) -> Vec<u8> {
    let mut packet = vec![0xA0, counter as u8];
    packet.extend(count.to_be_bytes()[1..].repeat(8));
    packet.extend([0; 6]);
    packet.push(0xC0);
    packet
}

fn volts(count: i32) -> f32 {
    (f64::from(count) * 4.5 / 24.0 / (2.0_f64.powi(23) - 1.0)) as f32
}

#[test]
fn however_bytes_are_split_every_sample_keeps_its_number_through_losses_and_noise() {
    for protocol in [Cyton, Daisy, Myo, Lines] {
        for seed in 0..50 {
            check_numbering(protocol, seed);
        }
    }
}

fn check_numbering(protocol: Protocol, seed: u64) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut bytes = Vec::new();
    for at in 0..600 {
        bytes.extend(protocol.damaged_packet(at, &mut random));
    }
    let mut samples = protocol.decode_in_pieces(&bytes, &mut random);
    let mut at = 0;
    let mut seen = 0;
    while let Some(run) = samples.next_run() {
        at += run.lost_before as usize / protocol.samples_per_packet();
        for values in run.values.chunks(protocol.values_per_packet()) {
            let error = (values[0] - protocol.first_value(at)).abs();
            assert!(
                error <= 1e-6 * values[0].abs(),
                "{protocol:?}, seed {seed}, packet {at}"
            );
            at += 1;
            seen += 1;
        }
    }
    assert_eq!(at, 600, "{protocol:?}, seed {seed}");
    assert!(seen >= 500, "{protocol:?}, seed {seed}: {seen} of {at}");
}

#[test]
fn no_bytes_make_a_decoder_panic_or_give_part_of_a_sample() {
    for protocol in [Cyton, Daisy, Myo, Lines, Trigno] {
        for seed in 0..200 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut bytes: Vec<u8> = (0..100).flat_map(|at| protocol.packet(at)).collect();
            semg_testing::mutate(&mut bytes, 1 + seed as usize, &mut random);
            let mut samples = protocol.decode_in_pieces(&bytes, &mut random);
            while let Some(run) = samples.next_run() {
                assert_eq!(run.values.len() % protocol.values_per_packet(), 0);
            }
        }
    }
}

/// A frame that has gone out.
#[derive(Debug)]
struct Sent {
    stamped: Stamped,
    at_s: f64,
}

impl Sent {
    /// How old its stamp says it is.
    fn age_s(&self) -> f64 {
        self.at_s - self.stamped.taken_s
    }

    fn end(&self) -> u64 {
        self.stamped.frame.end()
    }
}

/// What becomes of frames of 4 ms that arrive at these times.
fn stamp(arrivals_s: impl IntoIterator<Item = f64>) -> Vec<Sent> {
    let mut stamper = Stamper::default();
    let mut first_sample = 0;
    let mut sent = Vec::new();
    for at_s in arrivals_s {
        let frame = Frame {
            first_sample,
            rate_hz: 1000.0,
            channels: 1,
            samples: vec![0.0; 4],
        };
        first_sample = stamper.push(frame, at_s);
        while let Some(stamped) = stamper.pop(at_s) {
            sent.push(Sent { stamped, at_s });
        }
    }
    sent
}

fn taken_s(frame: usize) -> f64 {
    (frame + 1) as f64 * 0.004
}

/// Frames come in bursts every 16 ms, and not at all for 1.5 s after the first minute.
fn bursty_arrival_s(true_s: f64, random: &mut Xoshiro256PlusPlus) -> f64 {
    let burst_s = (true_s / 0.016).ceil() * 0.016 + random.random_range(0.0..0.0001);
    if (60.0..61.5).contains(&true_s) {
        61.5
    } else {
        burst_s
    }
}

#[test]
fn stamps_follow_a_drifting_clock_through_bursts_and_a_backlog() {
    for drift in [-0.01, 0.0, 0.0001, 0.01] {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let times_s = (0..30_000).map(|frame| taken_s(frame) * (1.0 + drift));
        let arrivals_s = times_s
            .clone()
            .map(|true_s| bursty_arrival_s(true_s, &mut random));
        let sent = stamp(arrivals_s);
        assert_eq!(sent[29_999].end(), 4 * 30_000, "nothing was lost");
        for (sent, true_s) in sent.iter().zip(times_s) {
            if true_s >= 12.0 {
                let error_s = (sent.stamped.taken_s - true_s).abs();
                assert!(error_s < 0.01, "{drift} at {true_s}: {sent:?}");
            }
        }
    }
}

#[test]
fn samples_that_a_device_lost_in_silence_are_found_by_the_time_that_they_took() {
    let before = (0..2500).map(taken_s);
    let after = (2500..5000).map(|frame| taken_s(frame) + 0.4);
    let sent = stamp(before.chain(after));
    for (frame, Sent { stamped, .. }) in sent.iter().enumerate() {
        if !(2500..2775).contains(&frame) {
            assert!(stamped.arrival_s - stamped.taken_s < 1.1e-3, "{frame}");
        }
    }
    assert!(sent[4999].end().abs_diff(4 * 5000 + 400) <= 1);
}

#[test]
fn a_backlog_is_never_stamped_as_new_however_fast_it_is_handed_over() {
    for speed in [1.2, 2.0, 5.0, 1000.0] {
        // It is there from the start, or builds up later.
        check_backlog(0.0, 1.5, speed);
        check_backlog(0.0, 20.0, speed);
        check_backlog(5.0, 6.5, speed);
    }
}

fn check_backlog(stalls_s: f64, resumes_s: f64, speed: f64) {
    let sent = stamp((0..40_000).map(taken_s).map(|true_s| {
        if true_s < stalls_s {
            true_s
        } else {
            true_s.max(resumes_s + (true_s - stalls_s) / speed)
        }
    }));
    assert_eq!(sent.len(), 40_000);
    for (frame, sent) in sent.iter().enumerate() {
        let passes_for_fresh = sent.age_s() <= 0.2;
        let is_fresh = sent.at_s - taken_s(frame) < 0.25;
        assert!(is_fresh || !passes_for_fresh, "{speed} {resumes_s} {frame}");
    }
    assert!(sent[39_999].age_s() < 0.01, "{speed} {resumes_s}");
    assert_eq!(sent[39_999].end(), 160_000, "{speed} {resumes_s}");
}

#[test]
fn a_link_that_falls_ever_further_behind_gives_old_frames() {
    let times_s = (0..10_000).map(taken_s);
    let sent = stamp(times_s.map(|true_s| true_s + 0.3 * (true_s - 5.0).max(0.0)));
    assert!(sent[2000..].iter().all(|sent| sent.age_s() > 0.5));
}

#[test]
fn a_board_that_is_slower_than_it_says_still_gives_fresh_frames() {
    for slowness in [0.04, 0.065, 0.12] {
        let sent = stamp((0..10_000).map(|frame| taken_s(frame) * (1.0 + slowness)));
        let are_fresh = sent[500..].iter().all(|sent| sent.age_s() < 0.02);
        assert!(are_fresh, "{slowness}");
        assert_eq!(sent[9999].end(), 4 * 10_000, "nothing was lost");
    }
}
