//! An array of real numbers, of which the longest axis is time.

use semg_base::error::Result;

use crate::bytes::{Order, Scalar, check_holds};

pub struct Numbers {
    pub scalar: Scalar,
    pub order: Order,
    pub bytes: Vec<u8>,
}

impl Numbers {
    /// The number at a position, or NaN past the end.
    pub fn at(&self, position: usize) -> f64 {
        let start = position.saturating_mul(self.scalar.size());
        self.scalar.read(&self.bytes, start, self.order)
    }

    pub fn count(&self) -> usize {
        self.bytes.len() / self.scalar.size()
    }

    /// The numbers as the codes of letters.
    pub fn letters(&self) -> Vec<char> {
        let codes = (0..self.count()).map(|at| self.at(at) as u32);
        codes
            .map(|code| char::from_u32(code).unwrap_or('?'))
            .collect()
    }
}

#[derive(Clone, Copy)]
struct Axis {
    length: usize,
    /// How many positions lie between two neighbours along it.
    stride: usize,
}

const NO_AXIS: Axis = Axis {
    length: 1,
    stride: 0,
};

pub struct Array {
    /// The names of the structs or groups that it lies in, and then its own. An element of a cell
    /// or of an array of structs is named by its number.
    pub path: Vec<String>,
    pub shape: Vec<usize>,
    pub numbers: Numbers,
    time: Axis,
    channels: Axis,
    trials: Axis,
}

impl Array {
    /// In an array that `is_by_columns`, as MATLAB's are, the first axis changes fastest.
    pub fn new(
        path: Vec<String>,
        shape: Vec<usize>,
        is_by_columns: bool,
        numbers: Numbers,
    ) -> Result<Self> {
        check_holds(
            &[&shape[..], &[numbers.scalar.size()]].concat(),
            numbers.bytes.len(),
        )?;
        let mut axes = axes(&shape, is_by_columns);
        let longest = (0..axes.len()).rev().max_by_key(|&at| axes[at].length);
        let time = longest.map_or(NO_AXIS, |at| axes.remove(at));
        // Trials come last in MATLAB and first in NumPy, unless time stands there.
        let trials_lead = longest == Some(2) || (longest == Some(1) && !is_by_columns);
        if trials_lead {
            axes.reverse();
        }
        Ok(Self {
            path,
            shape,
            numbers,
            time,
            channels: axes.first().copied().unwrap_or(NO_AXIS),
            trials: axes.get(1).copied().unwrap_or(NO_AXIS),
        })
    }

    pub fn length(&self) -> usize {
        self.time.length
    }

    pub fn width(&self) -> usize {
        self.channels.length
    }

    pub fn trials(&self) -> usize {
        self.trials.length
    }

    /// Axes of length 1 do not count.
    pub fn dimensions(&self) -> usize {
        self.shape.iter().filter(|length| **length > 1).count()
    }

    /// The samples of its trials follow one another.
    pub fn value(&self, mut sample: usize, channel: usize) -> f64 {
        let mut position = channel * self.channels.stride;
        if self.trials.length > 1 {
            position += sample / self.time.length * self.trials.stride;
            sample %= self.time.length;
        }
        self.numbers.at(position + sample * self.time.stride)
    }
}

/// The axes that are longer than 1.
fn axes(shape: &[usize], is_by_columns: bool) -> Vec<Axis> {
    let mut fastest_first = shape.to_vec();
    if !is_by_columns {
        fastest_first.reverse();
    }
    let mut axes = Vec::new();
    let mut stride: usize = 1;
    for length in fastest_first.into_iter().filter(|length| *length > 1) {
        axes.push(Axis { length, stride });
        stride = stride.saturating_mul(length);
    }
    if !is_by_columns {
        axes.reverse();
    }
    axes
}
