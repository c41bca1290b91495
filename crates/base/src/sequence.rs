//! The order of frames: which continue the stream, which break it, and which come too late.

/// What a frame is to the stream so far.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Arrival {
    Continues,
    /// The first frame, or the first after a gap or a restart: nothing before it may share a window
    /// with it.
    Breaks,
    /// Repeated or overtaken: drop it.
    Stale,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct SequenceCounts {
    pub frames: u64,
    pub gaps: u64,
    pub lost_samples: u64,
    pub stale_frames: u64,
    pub restarts: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Span {
    first: u64,
    end: u64,
    stamp_ns: i64,
}

#[derive(Debug, Clone, Default)]
pub struct Sequencer {
    last: Option<Span>,
    /// Consecutive frames from behind the stream: a source that restarted while nobody was
    /// listening.
    run_behind: Option<Span>,
    pub counts: SequenceCounts,
}

/// How much consecutive signal from behind the stream proves a restart.
const RESTART_PROOF_S: f64 = 0.25;

impl Sequencer {
    pub fn accept(&mut self, first: u64, samples: usize, stamp_ns: i64, rate_hz: f64) -> Arrival {
        let frame = Span {
            first,
            end: first.saturating_add(samples as u64),
            stamp_ns,
        };
        let last = self.last;
        let arrival = match last {
            None => Arrival::Breaks,
            Some(last) if first == last.end => Arrival::Continues,
            Some(last) if first > last.end => {
                self.counts.gaps += 1;
                self.counts.lost_samples =
                    self.counts.lost_samples.saturating_add(first - last.end);
                Arrival::Breaks
            }
            Some(last) if self.is_restart(last, frame, rate_hz) => {
                self.counts.restarts += 1;
                Arrival::Breaks
            }
            Some(_) => {
                self.counts.stale_frames += 1;
                return Arrival::Stale;
            }
        };
        self.counts.frames += 1;
        self.last = Some(frame);
        self.run_behind = None;
        arrival
    }

    /// Makes the next frame a first one.
    pub fn forget(&mut self) {
        self.last = None;
    }

    fn is_restart(&mut self, last: Span, frame: Span, rate_hz: f64) -> bool {
        if frame == last {
            return false;
        }
        let is_older = frame.stamp_ns < last.stamp_ns;
        let starts_over = frame.first == 0 && last.first != 0 && !is_older;
        let is_a_second_behind = last.first.saturating_sub(frame.first) as f64 > rate_hz;
        if starts_over || (is_a_second_behind && frame.stamp_ns > last.stamp_ns) {
            return true;
        }
        let earlier = self.run_behind.filter(|run| run.end == frame.first);
        let run = Span {
            first: earlier.map_or(frame.first, |run| run.first),
            ..frame
        };
        self.run_behind = Some(run);
        let is_long_enough = (run.end - run.first) as f64 >= RESTART_PROOF_S * rate_hz;
        is_long_enough && (earlier.is_some() || !is_older)
    }
}

#[cfg(test)]
mod tests {
    use super::Arrival::{Breaks, Continues, Stale};
    use super::*;

    fn arrivals(frames: &[(u64, i64)]) -> (Vec<Arrival>, SequenceCounts) {
        let mut sequencer = Sequencer::default();
        let arrivals = frames
            .iter()
            .map(|&(first, stamp)| sequencer.accept(first, 100, stamp, 1000.0))
            .collect();
        (arrivals, sequencer.counts)
    }

    #[test]
    fn a_gap_breaks_the_stream_and_a_late_or_repeated_frame_is_dropped() {
        let (seen, counts) = arrivals(&[
            (0, 1),
            (100, 2),
            (100, 2),
            (300, 4),
            (200, 3),
            (0, 1),
            (400, 5),
        ]);
        assert_eq!(
            seen,
            [Breaks, Continues, Stale, Breaks, Stale, Stale, Continues]
        );
        assert_eq!(
            counts,
            SequenceCounts {
                frames: 4,
                gaps: 1,
                lost_samples: 100,
                stale_frames: 3,
                restarts: 0
            }
        );
    }

    #[test]
    fn a_source_that_starts_again_is_followed() {
        assert_eq!(
            arrivals(&[(500, 1), (0, 2), (100, 3)]).0,
            [Breaks, Breaks, Continues]
        );
        assert_eq!(arrivals(&[(9000, 1), (300, 2)]).0, [Breaks, Breaks]);
        let clock_set_back = arrivals(&[(9000, 50), (300, 1), (400, 2), (500, 3), (600, 4)]).0;
        assert_eq!(clock_set_back, [Breaks, Stale, Stale, Breaks, Continues]);
    }

    #[test]
    fn the_largest_sample_number_does_not_overflow() {
        assert_eq!(arrivals(&[(u64::MAX - 5, 1), (0, 2)]).0, [Breaks, Breaks]);
    }
}
