//! The parameter `model`, which the preprocessor and the classifier both have.

use std::path::Path;

use semg_base::error::{Context, Result};
use semg_decode::Model;

use crate::parameters::parameters;

parameters! {
    pub struct ModelParameter {
        /// A file that `semg train` wrote. With none, the node waits for one. A bad one is refused.
        model: String = "", live();
    }
}

/// None if no `path` is set.
pub fn load(path: &str) -> Result<Option<Model>> {
    if path.is_empty() {
        return Ok(None);
    }
    Model::load(Path::new(path)).map(Some).at("model")
}
