//! A column as its file describes it.

use super::role::Role;

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    pub name: String,
    pub unit: String,
    pub rate_hz: Option<f64>,
    pub role: Role,
    /// What the column is called by its place alone, where the file gives it a better name.
    /// `channels` takes either.
    pub other_name: String,
}

impl Column {
    /// A column whose role is told by its name and its unit.
    pub fn new(name: &str, unit: &str, rate_hz: Option<f64>) -> Self {
        Self {
            name: name.trim().to_owned(),
            unit: unit.trim().to_owned(),
            rate_hz,
            role: Role::of_name_and_unit(name, unit.trim()),
            other_name: String::new(),
        }
    }

    /// Gives it the name and the unit that its file has for it, and the role that they show.
    pub fn describe(&mut self, name: &str, unit: &str) {
        *self = Self {
            other_name: std::mem::take(&mut self.name),
            ..Self::signal(name, unit, self.rate_hz)
        };
    }

    /// A column of a format that keeps time by itself, where `index` is a finger and `t` a channel.
    pub fn signal(name: &str, unit: &str, rate_hz: Option<f64>) -> Self {
        let mut column = Self::new(name, unit, rate_hz);
        if column.role.is_clock() && !name.to_lowercase().contains("time") {
            column.role = Role::Signal;
        }
        column
    }

    pub fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}
