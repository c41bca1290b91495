//! `semg init`.

use std::path::PathBuf;

use clap::Args;
use semg_base::error::{Result, ensure};
use semg_base::{files, yaml};
use semg_recordings::{DATASET_FILE_NAME, draft};

use super::output;

/// Draft a dataset.yaml from the names of the recordings in a folder
#[derive(Debug, Args)]
pub struct Init {
    /// The folder, where the draft is written
    folder: PathBuf,
    /// The sample rate, where the files do not state it
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// Print the draft instead of writing it
    #[arg(long)]
    print: bool,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let path = self.folder.join(DATASET_FILE_NAME);
        ensure!(
            self.folder.is_dir(),
            "{}: no such folder",
            self.folder.display()
        );
        ensure!(
            self.print || path.symlink_metadata().is_err(),
            "{}: exists, and a draft never replaces a file; --print shows one",
            path.display()
        );
        let (settings, to_do) = draft(&self.folder, self.rate)?;
        let mut text = String::from("# A draft by `semg init`. To finish it:\n");
        for step in to_do {
            text += &format!("# - {step}\n");
        }
        text += &yaml::to_string(&settings)?;
        if !self.print {
            files::write_atomically(&path, text.as_bytes())?;
            output::say(format_args!("Wrote {}.", path.display()));
        }
        output::print(text)
    }
}
