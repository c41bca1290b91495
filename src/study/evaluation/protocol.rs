//! How an evaluation splits the trials, and who gets a model of their own.

use semg_base::error::{Result, ensure};
use semg_recordings::{Dataset, field};

use crate::study::split::Split;

#[derive(Debug, Clone)]
pub struct Protocol {
    pub split: Split,
    /// One model serves all subjects, rather than one each.
    pub is_pooled: bool,
    /// Each session gets its own model too.
    pub is_by_session: bool,
    /// Windows rather than repetitions are dealt into the folds, which leaks.
    pub shuffles_windows: bool,
}

/// A part of a dataset that gets its own models.
pub struct Part {
    /// This goes before each message about the part, as in `subject 1: session 2: `.
    pub prefix: String,
    pub dataset: Dataset,
}

impl Protocol {
    pub(super) fn parts(&self, dataset: &Dataset) -> Result<Vec<Part>> {
        let mut parts = vec![Part {
            prefix: String::new(),
            dataset: self.split.needed_of(dataset)?,
        }];
        if self.is_by_subject() {
            parts = divided(&parts, field::SUBJECT);
        }
        if self.is_by_session {
            dataset.check_field(field::SESSION)?;
            ensure!(
                !self.split.crosses(field::SESSION),
                "a model for each session cannot be tested on another session"
            );
            parts = divided(&parts, field::SESSION);
        }
        Ok(parts)
    }

    fn is_by_subject(&self) -> bool {
        !self.is_pooled && !self.split.crosses(field::SUBJECT)
    }

    pub fn describe(&self) -> String {
        let mut text = self.split.to_string();
        if self.shuffles_windows {
            text += " of shuffled windows";
        }
        if self.is_by_subject() {
            text += ", a model for each subject";
        } else {
            text += ", one model for all subjects";
        }
        if self.is_by_session {
            text += " and session";
        }
        text
    }
}

fn divided(parts: &[Part], field: &str) -> Vec<Part> {
    let mut smaller = Vec::new();
    for part in parts {
        for (value, dataset) in part.dataset.by(field) {
            let prefix = format!("{}{field} {value}: ", part.prefix);
            smaller.push(Part { prefix, dataset });
        }
    }
    smaller
}
