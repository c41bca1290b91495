//! What one training settles before it learns: the movements, the channels and their scale.

use semg_base::error::{Context, Result, ensure};
use semg_base::names;

use super::Corpus;
use super::brief::BriefGestures;
use crate::decoder::ChannelFaults;
use crate::features::Layout;
use crate::signal::health::Health;

/// A class needs a mean and a spread, with some windows to hold out.
const MIN_WINDOWS_PER_MOVEMENT: usize = 5;
/// A channel is left out if it is bad in a larger share of all windows, or of one movement's.
const MOST_BAD_SHARE: f64 = 0.25;
const MOST_BAD_SHARE_OF_MOVEMENT: f64 = 0.5;

/// All of it comes from the training trials alone, so that test trials have no part in it.
#[derive(Clone)]
pub struct Basis {
    pub movements: Vec<String>,
    pub layout: Layout,
    /// Each used channel's RMS.
    pub scale: Vec<f64>,
    /// Where each used channel stands in the signal.
    pub sources: Vec<usize>,
    /// Channels of the signal that must have no part in the features of the others.
    pub bad: Vec<usize>,
    pub(super) brief: BriefGestures,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) struct ChannelVerdict {
    /// This is the channel's commonest fault, which it has in this share of the windows.
    pub fault: Health,
    pub share: f64,
    pub is_bad: bool,
}

impl Corpus<'_> {
    pub fn basis(&self, trials: &[usize]) -> Result<Basis> {
        ensure!(
            self.pipeline.regression.is_none(),
            "this needs a pipeline that decodes movements, and not a regression"
        );
        let mut movements = self.trials.movements.clone();
        movements.retain(|name| !self.of_movement(trials, name).is_empty());
        ensure!(
            movements.len() >= 2,
            "there is only {} to learn from; expected at least two movements",
            names::list(&movements)
        );
        let basis = self.basis_of(trials, movements)?;
        for movement in &basis.movements {
            self.check_enough(trials, movement, &basis)?;
        }
        Ok(basis)
    }

    pub(super) fn basis_of(&self, trials: &[usize], movements: Vec<String>) -> Result<Basis> {
        let mut notes = Vec::new();
        let used = self.usable_channels(trials, &movements, &mut notes)?;
        Ok(Basis {
            brief: BriefGestures::find(self, trials, &movements, &used),
            movements,
            layout: self.pipeline.layout(&self.design, used.clone())?,
            scale: used.iter().map(|&at| self.rms(trials, at)).collect(),
            sources: used,
            bad: Vec::new(),
            notes,
        })
    }

    /// There is a verdict for each channel of the signal.
    pub(super) fn judge_channels(
        &self,
        trials: &[usize],
        movements: &[String],
    ) -> Vec<ChannelVerdict> {
        let overall = self.faults(trials.iter().copied());
        let by_movement: Vec<ChannelFaults> = movements
            .iter()
            .map(|name| self.faults(self.of_movement(trials, name)))
            .collect();
        let mut verdicts = Vec::new();
        for channel in 0..self.design.channels {
            let (fault, share) = overall.worst(channel);
            let mut shares = by_movement.iter().map(|faults| faults.worst(channel).1);
            let is_bad =
                share > MOST_BAD_SHARE || shares.any(|share| share > MOST_BAD_SHARE_OF_MOVEMENT);
            verdicts.push(ChannelVerdict {
                fault,
                share,
                is_bad,
            });
        }
        verdicts
    }

    fn usable_channels(
        &self,
        trials: &[usize],
        movements: &[String],
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let verdicts = self.judge_channels(trials, movements);
        let mut usable = Vec::new();
        for channel in self.pipeline.wanted_channels(self.design.channels) {
            let ChannelVerdict {
                fault,
                share,
                is_bad,
            } = verdicts[channel];
            if share > 0.0 {
                let outcome = if is_bad {
                    "it is left out"
                } else {
                    "those windows are left out"
                };
                notes.push(format!(
                    "channel {} is {} in {:.1}% of the windows; {outcome}",
                    channel + 1,
                    fault.describe(),
                    share * 100.0
                ));
            }
            if !is_bad {
                usable.push(channel);
            }
        }
        ensure!(
            !usable.is_empty(),
            "no channel is usable ({}); check the electrodes, \
             or set `health: {{enabled: false}}` in a pipeline file",
            notes.join("; ")
        );
        Ok(usable)
    }

    fn rms(&self, trials: &[usize], channel: usize) -> f64 {
        let windowed = trials.iter().map(|&trial| &self.windowed[trial]);
        let samples: usize = windowed.clone().map(|trial| trial.samples()).sum();
        let squares: f64 = windowed.map(|trial| trial.squares[channel]).sum();
        (squares / samples.max(1) as f64).sqrt()
    }

    pub(super) fn check_enough(
        &self,
        trials: &[usize],
        movement: &str,
        basis: &Basis,
    ) -> Result<()> {
        let trials = self.of_movement(trials, movement);
        let count: usize = trials
            .iter()
            .map(|&trial| self.windowed[trial].training_windows(basis).len())
            .sum();
        let origins = trials.iter().map(|&at| &self.trials.trials[at].origin);
        ensure!(
            count >= MIN_WINDOWS_PER_MOVEMENT,
            "`{movement}` has too little data: {count} usable windows of {} ms, in {}; \
             expected at least {MIN_WINDOWS_PER_MOVEMENT}",
            self.pipeline.window.length_ms,
            names::list(origins.take(3))
        );
        Ok(())
    }

    /// The positions of the features that the pipeline keeps.
    ///
    /// Those of a channel that was left out are passed over.
    pub fn kept_columns(&self, basis: &Basis) -> Result<Vec<usize>> {
        let keep = &self.pipeline.keep_features;
        let columns = &basis.layout.columns;
        let mut kept = Vec::from_iter(0..columns.len());
        if !keep.is_empty() {
            self.check_feature_names(keep)?;
            kept.retain(|&at| keep.contains(&columns[at].name));
        }
        Ok(kept)
    }

    fn check_feature_names(&self, wanted: &[String]) -> Result<()> {
        let channels = self.pipeline.wanted_channels(self.design.channels);
        let whole = self.pipeline.layout(&self.design, channels)?;
        let known: Vec<&String> = whole.columns.iter().map(|column| &column.name).collect();
        match wanted.iter().find(|name| !known.contains(name)) {
            Some(name) => Err(names::unknown("feature", name, known)).at("keep_features"),
            None => Ok(()),
        }
    }
}
