//! How far a sender's clock is from ours, so that the age of its frames can be judged on another host.
//!
//! The offset is the shortest delay seen. A frame that was held up on the way arrives later than that, and so is old.

/// Quartz clocks drift apart by less than this share.
const MOST_DRIFT: f64 = 5e-4;
/// A clock that moves by more than this, in seconds, was set.
const SET_S: f64 = 0.05;

/// Times in seconds.
#[derive(Debug, Clone, Copy)]
pub struct Sighting {
    pub stamp: f64,
    pub arrival: f64,
    /// The arrival on a clock that is never set.
    pub steady_arrival: f64,
}

#[derive(Debug, Clone, Default)]
pub struct ClockOffset {
    last: Option<(Sighting, f64)>,
}

impl ClockOffset {
    /// What to add to the frame's stamp to have it in our time. Frames come in order.
    pub fn observe(&mut self, frame: Sighting) -> f64 {
        let allowed = self.last.map_or(f64::MAX, |(last, offset)| {
            let elapsed = frame.steady_arrival - last.steady_arrival;
            let (theirs_set_back, ours_set_on) = (last.stamp - frame.stamp, frame.arrival - last.arrival - elapsed);
            offset
                + MOST_DRIFT * elapsed
                + [theirs_set_back, ours_set_on].into_iter().filter(|by| *by > SET_S).sum::<f64>()
        });
        let offset = allowed.min(frame.arrival - frame.stamp);
        self.last = Some((frame, offset));
        offset
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The age in milliseconds of each frame, given as its stamp, its arrival, and its arrival in steady time.
    fn ages(frames: &[[f64; 3]]) -> Vec<i64> {
        let mut offset = ClockOffset::default();
        let age = |&[stamp, arrival, steady_arrival]: &[f64; 3]| {
            arrival - stamp - offset.observe(Sighting { stamp, arrival, steady_arrival })
        };
        frames.iter().map(age).map(|age| (age * 100.0).round() as i64 * 10).collect()
    }

    #[test]
    fn a_backlog_is_old_however_the_clocks_disagree() {
        for skew in [-3600.0, 0.0, 7.0] {
            let frames = [[0.0, 0.0], [0.01, 0.01], [0.02, 5.0], [2.5, 5.01], [5.02, 5.02]]
                .map(|[taken, came]| [taken + skew, came, came]);
            assert_eq!(ages(&frames), [0, 0, 4980, 2510, 0]);
        }
    }

    #[test]
    fn a_clock_that_is_set_makes_no_frame_old() {
        assert_eq!(
            ages(&[[100.0, 0.0, 0.0], [50.0, 0.01, 0.01], [900.0, 0.02, 0.02], [900.01, 60.0, 0.03]]),
            [0, 10, 0, 0]
        );
    }
}
