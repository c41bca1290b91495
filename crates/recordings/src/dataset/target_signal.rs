//! One target of one file, which has a rate and gaps of its own.

use std::ops::Range;

use semg_base::trials::Channel;

/// Readings that lie this many times as far apart as usual have a gap between them.
const GAP_SPACING: f64 = 1.5;

pub struct TargetSignal {
    pub channel: Channel,
    /// Each finite reading, with its time in samples of the EMG.
    readings: Vec<(f64, f32)>,
    /// How far apart they usually lie. A slow sensor's column may have empty cells between them.
    spacing: f64,
}

impl TargetSignal {
    pub fn new(channel: Channel, mut readings: Vec<(f64, f32)>) -> Self {
        readings.retain(|(_, value)| value.is_finite());
        let mut spacings = Vec::from_iter(readings.windows(2).map(|pair| pair[1].0 - pair[0].0));
        spacings.sort_by(f64::total_cmp);
        Self {
            channel,
            spacing: spacings.get(spacings.len() / 2).copied().unwrap_or(0.0),
            readings,
        }
    }

    /// How many readings it has, and the time of the last.
    pub fn count_and_end(&self) -> Option<(usize, f64)> {
        Some((self.readings.len(), self.readings.last()?.0))
    }

    /// Its value at each of these samples of the EMG, on the line between two readings.
    ///
    /// In a gap it is NaN. The first and the last reading last for one spacing.
    pub fn values(&self, samples: Range<u64>) -> impl Iterator<Item = f32> {
        let start = samples.start as f64;
        let mut next = self.readings.partition_point(|(time, _)| *time <= start);
        samples.map(move |sample| {
            let time = sample as f64;
            while self.readings.get(next).is_some_and(|(at, _)| *at <= time) {
                next += 1;
            }
            self.value_before(next, time)
        })
    }

    /// The value at a time that lies just before the reading `next`.
    fn value_before(&self, next: usize, time: f64) -> f32 {
        let before = next.checked_sub(1).map(|at| self.readings[at]);
        match (before, self.readings.get(next).copied()) {
            (Some((at, value)), _) if at == time => value,
            (Some((from, low)), Some((to, high))) if to - from <= GAP_SPACING * self.spacing => {
                low + (high - low) * ((time - from) / (to - from)) as f32
            }
            (Some((at, value)), None) | (None, Some((at, value)))
                if (at - time).abs() < self.spacing =>
            {
                value
            }
            _ => f32::NAN,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_signal_is_joined_by_lines_but_not_across_a_gap() {
        let channel = Channel {
            name: "force".into(),
            unit: String::new(),
        };
        let values = [0.0, 2.0, 4.0, f32::INFINITY, 8.0, 10.0];
        let times = (0..).map(|at| 2.0 * f64::from(at));
        let signal = TargetSignal::new(channel, times.zip(values).collect());
        assert_eq!(
            format!("{:?}", Vec::from_iter(signal.values(1..13))),
            "[1.0, 2.0, 3.0, 4.0, NaN, NaN, NaN, 8.0, 9.0, 10.0, 10.0, NaN]"
        );
    }
}
