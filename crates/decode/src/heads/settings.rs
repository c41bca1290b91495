//! A head as a pipeline file names it.

use std::sync::Arc;

use semg_base::error::{Context, Error, Result};
use semg_base::names;
use semg_base::yaml::Part;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::lda::Lda;
use super::{HEADS, Head, shrinkage};
use crate::named::Named;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Named", into = "Named")]
pub struct HeadSettings {
    named: Named,
    head: Arc<dyn Head>,
}

impl HeadSettings {
    /// LDA with a given shrinkage, which is the quickest head to train.
    pub fn lda(shrinkage: f64) -> Result<Self> {
        Self::try_from(Named {
            name: "lda".to_owned(),
            settings: json!({ "shrinkage": shrinkage }),
        })
    }

    /// This stands where a pipeline names no classifier. It sorts a regressor's windows into the
    /// patterns that the guard knows.
    pub fn implied() -> Part<Self> {
        let shrinkage = Some(shrinkage::UNTUNED);
        Part(Self {
            named: Named::with_defaults(""),
            head: Arc::new(Lda { shrinkage }),
        })
    }

    pub fn is_implied(part: &Part<Self>) -> bool {
        part.0.named.name.is_empty()
    }

    /// The name of every head.
    pub fn names() -> impl Iterator<Item = &'static str> {
        HEADS.iter().map(|kind| kind.name)
    }

    pub fn head(&self) -> &dyn Head {
        &*self.head
    }

    pub fn check(&self) -> Result<()> {
        self.head.check().at(&self.named.name)
    }
}

impl TryFrom<Named> for HeadSettings {
    type Error = Error;

    fn try_from(mut named: Named) -> Result<Self> {
        let Some(kind) = HEADS.iter().find(|kind| kind.name == named.name) else {
            return Err(names::unknown("classifier", &named.name, Self::names()));
        };
        let head = (kind.read)(&mut named.settings).at(kind.name)?;
        Ok(Self { named, head })
    }
}

impl From<HeadSettings> for Named {
    fn from(settings: HeadSettings) -> Self {
        settings.named
    }
}

impl PartialEq for HeadSettings {
    fn eq(&self, other: &Self) -> bool {
        self.named == other.named
    }
}
