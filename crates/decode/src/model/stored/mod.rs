//! The model file. Each version has frozen types of its own, and one conversion.
//!
//! The newest version converts to and from the working types, and each older one converts into the
//! newest. A change to what a released version holds needs a new version.

mod v1;
mod v1_pipeline;
mod v2;

use std::path::Path;

use semg_base::error::{Context, Error, Evidence, Result, ensure};
use semg_base::files;
use semg_base::limits::MAX_MODEL_BYTES;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Model;

const FORMAT: &str = "semg_hand model";
const VERSION: u64 = 2;

/// What every version has round its contents.
#[derive(Serialize, Deserialize)]
struct File<T> {
    format: String,
    version: u64,
    model: T,
}

/// Why a file that can be read gives no model.
#[derive(Debug, thiserror::Error)]
pub enum ModelFileError {
    #[error("the file is empty; expected a model")]
    Empty,
    #[error("not a model; expected a file that `semg train` wrote")]
    NotAModel,
    #[error("its format is `{found}`; expected `{FORMAT}`")]
    OtherFormat { found: String },
    #[error(
        "the model has format version {found}; this release reads up to {VERSION}, \
         so update semg_hand"
    )]
    OtherVersion { found: u64 },
    #[error("the model is damaged or cut short: {0}")]
    Damaged(Error),
    #[error("the model is not valid: {0}")]
    Invalid(Error),
}

impl Evidence for ModelFileError {}

impl Model {
    /// Reads a file that this release or an earlier one wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (_, length) = files::open(path)?;
        let model = if length == 0 {
            Err(ModelFileError::Empty.into())
        } else if !Self::is_at(path) {
            Err(ModelFileError::NotAModel.into())
        } else {
            Self::from_json(&files::read_text(path, MAX_MODEL_BYTES)?)
        };
        model.in_file(path)
    }

    /// Whether the file starts like a model, or is too short to tell.
    pub fn is_at(path: &Path) -> bool {
        const SHORTEST_TELLING_START: usize = 12;
        let Ok(head) = files::read_head(path) else {
            return false;
        };
        let head = files::decode(&head);
        let may_name_format = head.contains("\"format\"") || head.len() < SHORTEST_TELLING_START;
        head.trim_start().starts_with('{') && may_name_format
    }

    pub fn from_json(text: &str) -> Result<Self> {
        let file: File<Value> = serde_json::from_str(text).map_err(damaged)?;
        let format = file.format;
        if format != FORMAT {
            return Err(ModelFileError::OtherFormat { found: format }.into());
        }
        let stored: v2::Model = match file.version {
            1 => v1::Model::deserialize(&file.model).map_err(damaged)?.into(),
            2 => v2::Model::deserialize(&file.model).map_err(damaged)?,
            found => return Err(ModelFileError::OtherVersion { found }.into()),
        };
        let model = stored.into_contents().and_then(Self::new);
        model.map_err(|cause| ModelFileError::Invalid(cause).into())
    }

    pub fn to_json(&self) -> Result<String> {
        let file = File {
            format: FORMAT.to_owned(),
            version: VERSION,
            model: v2::Model::of(&self.contents)?,
        };
        Ok(serde_json::to_string(&file).at("cannot write the model")? + "\n")
    }

    /// Writes the model. If that fails, a file that was already there stays as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let json = self.to_json()?;
        Self::from_json(&json).at("the model would not load again, so it was not saved")?;
        let bytes = json.len() as u64;
        ensure!(
            bytes <= MAX_MODEL_BYTES,
            "the model is {bytes} bytes; the limit is {MAX_MODEL_BYTES}"
        );
        files::write_atomically(path.as_ref(), json.as_bytes())
    }
}

fn damaged(cause: serde_json::Error) -> ModelFileError {
    ModelFileError::Damaged(Error::new(cause))
}
