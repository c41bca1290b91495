//! `semg unadapt`.

use std::path::PathBuf;

use clap::Args;
use semg_base::error::Result;
use semg_decode::Model;

use super::output;

/// Undo what a model has learned by adapting, so that it is as it was calibrated
#[derive(Debug, Args)]
pub struct Unadapt {
    /// A model that was saved after adapting
    model: PathBuf,
    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
}

impl Unadapt {
    pub fn run(self) -> Result<()> {
        let model = Model::load(&self.model)?;
        output::check_model_path(&self.output)?;
        model.unadapted().save(&self.output)?;
        let path = self.output.display();
        output::print(format_args!("Wrote {path}, as it was calibrated.\n"))
    }
}
