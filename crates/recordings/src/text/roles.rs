//! Tells a text file's time, counter and label columns from its signals, by their values.

use std::path::Path;

use semg_base::error::Result;

use super::dialect::{is_missing, is_remark, looks_like_number};
use super::layout::Layout;
use super::lines::Lines;
use crate::columns::Role;
use crate::guesses::{Clock, LabelRuns, MIN_ROWS_TO_GUESS};

impl Layout {
    fn cells(&self, at: usize) -> impl Iterator<Item = &[u8]> {
        self.rows
            .iter()
            .map(move |row| row.get(at).map_or(&[][..], String::as_bytes))
    }

    fn readings(&self, at: usize) -> Vec<f64> {
        self.cells(at)
            .map(|cell| self.dialect.time(cell).unwrap_or(f64::NAN))
            .collect()
    }

    pub fn clock(&self, at: usize) -> Option<Clock> {
        Clock::recognise(&self.readings(at))
    }

    /// Whether every column swings up and down, as no time, counter or label does.
    pub fn has_only_signals(&self) -> bool {
        let swings = |at: usize| {
            self.readings(at)
                .windows(2)
                .filter(|pair| pair[1] < pair[0])
                .count()
                >= MIN_ROWS_TO_GUESS
        };
        (0..self.columns.len()).all(|at| self.columns[at].role.is_signal() && swings(at))
    }

    pub fn assign_roles(&mut self, path: &Path) -> Result<()> {
        let (count, mut possible_labels) = (self.columns.len(), Vec::new());
        for at in 0..count {
            let (readings, clock) = (self.readings(at), self.clock(at));
            let filled = self.cells(at).filter(|cell| !is_missing(cell)).count();
            let is_text = 2 * self
                .cells(at)
                .filter(|cell| looks_like_number(cell))
                .count()
                < filled;
            let can_guess = self.rows.len() >= MIN_ROWS_TO_GUESS;
            let keeps_rising = Clock::of_unnamed(&readings).is_some();
            let holds = LabelRuns::hold_for(&readings);
            let has_finger_name = self.columns[at].name.eq_ignore_ascii_case("index")
                || self.columns[at].name.len() == 1;
            self.columns[at].role = match (self.columns[at].role, clock) {
                (Role::Time | Role::Counter, None) if has_finger_name && can_guess && !holds => {
                    Role::Signal
                }
                (Role::Signal, Some(clock)) if keeps_rising && clock.counts_by_one() => {
                    Role::Counter
                }
                (Role::Signal, Some(_)) if keeps_rising => Role::Time,
                (Role::Signal, _) if is_text && !self.has_names => Role::Label,
                (Role::Signal, _) if is_text => Role::Other,
                (Role::Signal, _) if filled == 0 && self.rows.len() < 1000 => Role::Other,
                (Role::Signal, _)
                    if holds && can_guess && count > 1 && (at < 2 || at + 2 >= count) =>
                {
                    possible_labels.push((at, LabelRuns::default()));
                    Role::Signal
                }
                (role, _) => role,
            };
        }
        self.confirm_labels(path, possible_labels)
    }

    /// The start of a file cannot tell a label from a channel that is flat for a while, so this
    /// reads on.
    fn confirm_labels(
        &mut self,
        path: &Path,
        mut candidates: Vec<(usize, LabelRuns)>,
    ) -> Result<()> {
        let mut lines = Lines::open(path)?;
        while !candidates.is_empty() {
            let Some((number, line)) = lines.next_line()? else {
                break;
            };
            if number >= self.first_line && !is_remark(line) {
                let value = |at: usize| {
                    self.dialect
                        .cells(line)
                        .nth(at)
                        .and_then(|cell| self.dialect.number(cell).ok())
                };
                candidates.retain_mut(|(at, runs)| runs.holds_with(value(*at).unwrap_or(f64::NAN)));
            }
        }
        for (at, runs) in candidates {
            let column = &mut self.columns[at];
            match runs.value {
                _ if runs.changes > 0 => column.role = Role::Label,
                Some(value) => self.notes.push(format!(
                    "`{}` is {value} throughout and is taken for a flat channel; if it is a label, leave it out with `channels`",
                    column.name
                )),
                None => column.role = Role::Other,
            }
        }
        Ok(())
    }
}
