//! Tells a column of labels from a signal by its values alone.

/// A label holds for at least this many rows. No live channel holds each of its values so long.
pub const MIN_LABEL_ROWS: usize = 8;
/// Times and labels that have no name are looked for in this many columns at either side.
const EDGE_COLUMNS: usize = 2;

/// Whether column `at` of `width` stands where people put times and labels beside their signals.
pub fn is_near_edge(at: usize, width: usize) -> bool {
    width > 1 && (at < EDGE_COLUMNS || at + EDGE_COLUMNS >= width)
}

/// Follows whether a column is whole numbers that each hold for a while.
#[derive(Default)]
pub struct LabelRuns {
    pub value: Option<f64>,
    length: usize,
    pub changes: usize,
}

impl LabelRuns {
    pub fn hold_for(values: &[f64]) -> bool {
        let mut runs = Self::default();
        values.iter().all(|value| runs.holds_with(*value))
    }

    /// Takes the next value, and says whether the column can still be one of labels.
    pub fn holds_with(&mut self, value: f64) -> bool {
        if value.is_nan() {
            return true;
        }
        let before = self.value.replace(value);
        if before.is_some_and(|before| before != value) {
            // The first run may be short, since the recording can start at any time.
            if self.changes > 0 && self.length < MIN_LABEL_ROWS {
                return false;
            }
            self.changes += 1;
            self.length = 0;
        }
        self.length += 1;
        value.fract() == 0.0
    }
}
