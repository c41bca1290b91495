//! Where each feature stands when a ring of electrodes has turned.

use crate::model::Model;

const LEAST_ELECTRODES: usize = 3;

/// A turn is counted in half electrodes. Between two electrodes, a feature is the mean of both.
#[derive(Debug, Clone)]
pub struct RingColumns {
    /// For each turn by whole electrodes, this is the column that each of the model's has moved to.
    moved: Vec<Vec<usize>>,
}

impl RingColumns {
    /// It takes a ring of which the model uses every channel, with features that all have a
    /// counterpart on the next electrode.
    pub fn new(model: &Model) -> Option<Self> {
        let contents = &model.contents;
        let electrodes = contents.channels;
        let is_whole_ring = contents.is_ring && contents.used_channels.len() == electrodes;
        if !is_whole_ring || electrodes < LEAST_ELECTRODES {
            return None;
        }
        let next = model
            .layout
            .moved_columns(|channel| (channel + 1) % electrodes);
        let next: Vec<usize> = next.into_iter().collect::<Option<_>>()?;
        let mut moved = vec![Vec::from_iter(0..next.len())];
        for turn in 1..electrodes {
            moved.push(moved[turn - 1].iter().map(|&at| next[at]).collect());
        }
        Some(Self { moved })
    }

    pub fn electrodes(&self) -> usize {
        self.moved.len()
    }

    pub fn half_turns(&self) -> usize {
        2 * self.electrodes()
    }

    /// Where each column has moved to after a turn by whole electrodes.
    pub fn moved(&self, electrodes: usize) -> &[usize] {
        &self.moved[electrodes % self.electrodes()]
    }

    /// How many half electrodes lie between two turns, by the shorter way.
    pub fn apart(&self, a: usize, b: usize) -> usize {
        let difference = a.abs_diff(b);
        difference.min(self.half_turns() - difference)
    }

    pub fn degrees(&self, half_turns: usize) -> f64 {
        let degrees = 360.0 * half_turns as f64 / self.half_turns() as f64;
        if degrees > 180.0 {
            degrees - 360.0
        } else {
            degrees
        }
    }

    /// The two columns of the signal that each of the model's lies between.
    fn sources(&self, half_turns: usize) -> impl Iterator<Item = (&usize, &usize)> {
        let below = self.moved(half_turns / 2);
        below.iter().zip(self.moved(half_turns.div_ceil(2)))
    }

    pub fn turn(&self, half_turns: usize, features: &[f64], out: &mut [f64]) {
        for (out, (&below, &above)) in out.iter_mut().zip(self.sources(half_turns)) {
            *out = (features[below] + features[above]) / 2.0;
        }
    }

    pub fn turn_spoiled(&self, half_turns: usize, spoiled: &[bool], out: &mut [bool]) {
        for (out, (&below, &above)) in out.iter_mut().zip(self.sources(half_turns)) {
            *out = spoiled[below] || spoiled[above];
        }
    }
}
