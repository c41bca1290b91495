//! A study's result, once, for the terminal, for JSON and for a web page.

mod figure;
mod html;
mod plot;

use std::fmt;

pub use figure::{Axes, Figure, Plot, Series};
use serde_json::Value;

#[derive(Debug, Clone, Default)]
pub struct Report {
    pub title: String,
    pub items: Vec<Item>,
    pub json: Value,
    /// For standard error, and the foot of the page.
    pub notes: Vec<String>,
    /// What produced it, each with a heading. Only the page shows them.
    pub settings: Vec<(String, String)>,
}

#[derive(Debug, Clone)]
pub enum Item {
    Text(String),
    Table(Table),
    /// Only the page shows it.
    Figure(Figure),
}

#[derive(Debug, Clone)]
pub struct Table {
    pub title: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// A table's row, from cells of any type that can be displayed.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(crate) use row;

pub fn percent(share: f64) -> String {
    if share.is_finite() {
        format!("{:.1}%", share * 100.0)
    } else {
        "-".into()
    }
}

/// To about four significant digits.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if !size.is_finite() => "-".into(),
        size if !(1e-3..1e7).contains(&size) => format!("{value:.2e}"),
        size => format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize),
    }
}

impl Report {
    pub fn new(title: impl ToString, json: Value) -> Self {
        Self {
            title: title.to_string(),
            json,
            ..Self::default()
        }
    }

    pub fn text(&mut self, text: impl ToString) {
        self.items.push(Item::Text(text.to_string()));
    }

    pub fn table(
        &mut self,
        title: &str,
        headings: Vec<String>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        self.items.push(Item::Table(Table {
            title: title.into(),
            headings,
            rows: rows.into_iter().collect(),
        }));
    }

    /// `name` becomes part of the name of its SVG file.
    pub fn figure(&mut self, name: &'static str, title: impl ToString, plot: Plot) {
        self.items.push(Item::Figure(Figure {
            name,
            title: title.to_string(),
            plot,
        }));
    }
}

impl Table {
    fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &String| {
            cell.trim_end_matches('%').parse::<f64>().is_ok()
                || ["", "-", "."].contains(&cell.as_str())
        };
        column > 0
            && self
                .rows
                .iter()
                .filter_map(|row| row.get(column))
                .all(is_number)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // A name from a file must not be able to steer the terminal.
        let printable = |cells: &Vec<String>| {
            Vec::from_iter(cells.iter().map(|cell| cell.replace(char::is_control, "?")))
        };
        let mut table = comfy_table::Table::new();
        table
            .load_style(comfy_table::presets::NOTHING)
            .set_header(printable(&self.headings))
            .add_rows(self.rows.iter().map(printable));
        for (at, column) in table.column_iter_mut().enumerate() {
            column.set_padding((if at == 0 { 0 } else { 2 }, 0));
            if self.is_numeric(at) {
                column.set_cell_alignment(comfy_table::CellAlignment::Right);
            }
        }
        if !self.title.is_empty() {
            writeln!(formatter, "{}", self.title)?;
        }
        write!(formatter, "{}", table.trim_fmt())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let text = |item: &Item| match item {
            Item::Text(text) => Some(text.clone()),
            Item::Table(table) => Some(table.to_string()),
            Item::Figure(_) => None,
        };
        writeln!(
            formatter,
            "{}",
            self.items
                .iter()
                .filter_map(text)
                .collect::<Vec<String>>()
                .join("\n\n")
        )
    }
}
