//! `FIELD=A,B`: the way users pick part of a dataset.

use std::fmt;
use std::str::FromStr;

use semg_base::combinations;
use semg_base::error::{Error, Result, ensure};
use semg_base::names::{self, plain_number};
use semg_base::trials::Fields;

#[derive(Debug, Clone, PartialEq)]
pub struct Condition {
    pub field: String,
    pub values: Vec<String>,
}

impl Condition {
    /// `1` also picks `01`.
    pub fn holds_for(&self, fields: &Fields) -> bool {
        fields
            .get(&self.field)
            .is_some_and(|found| self.values.iter().any(|value| is_same(value, found)))
    }

    /// Refuses a value that is not among those `present`: it is more likely a slip than a wish.
    pub fn check_against(&self, present: &[String]) -> Result<()> {
        for value in &self.values {
            ensure!(
                present.iter().any(|found| is_same(value, found)),
                "`{}={value}` matches nothing; expected one of: {}",
                self.field,
                names::list(present)
            );
        }
        Ok(())
    }
}

fn is_same(a: &str, b: &str) -> bool {
    combinations::is_same(a, b) || plain_number(a) == plain_number(b)
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (field, values) = text.split_once('=').unwrap_or((text, ""));
        let values: Vec<String> = values
            .split(',')
            .map(|value| value.trim().to_owned())
            .collect();
        ensure!(
            !field.trim().is_empty() && values.iter().all(|value| !value.is_empty()),
            "expected FIELD=A,B, such as session=train"
        );
        Ok(Self {
            field: field.trim().to_owned(),
            values,
        })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}={}", self.field, self.values.join(","))
    }
}
