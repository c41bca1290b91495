//! A report as one page that needs no other file and runs no script.

use std::path::Path;

use base64::Engine;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use semg_base::error::Result;
use semg_base::files;

use super::{Item, Report, Table};

const STYLE: &str = include_str!("report.css");

fn table(table: &Table) -> Markup {
    let numeric: Vec<bool> = (0..table.headings.len())
        .map(|column| table.is_numeric(column))
        .collect();
    html! {
        @if !table.title.is_empty() { h2 { (table.title) } }
        .scrolls { table {
            thead { tr { @for (heading, numeric) in table.headings.iter().zip(&numeric) { th.number[*numeric] { (heading) } } } }
            tbody { @for row in &table.rows { tr { @for (cell, numeric) in row.iter().zip(&numeric) { td.number[*numeric] { (cell) } } } } }
        } }
    }
}

impl Report {
    /// Writes the page, and beside it each figure as `PAGE-FIGURE.svg`.
    pub fn write_html(&self, path: &Path) -> Result<()> {
        let (stem, mut items) = (
            path.file_stem().unwrap_or_default().to_string_lossy(),
            Vec::new(),
        );
        for item in &self.items {
            items.push(match item {
                Item::Text(text) => html! { p { (text) } },
                Item::Table(contents) => table(contents),
                Item::Figure(figure) => {
                    let (svg, name) = (figure.svg()?, format!("{stem}-{}.svg", figure.name));
                    files::write_atomically(&path.with_file_name(&name), svg.as_bytes())?;
                    let link = format!("data:image/svg+xml;base64,{}", base64::engine::general_purpose::STANDARD.encode(&svg));
                    html! { figure { (PreEscaped(svg)) figcaption { (figure.title) " " a download=(name) href=(link) { "SVG" } } } }
                }
            });
        }
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                    title { (self.title) }
                    style { (PreEscaped(STYLE)) }
                }
                body {
                    h1 { (self.title) }
                    @for item in items { (item) }
                    @if !self.notes.is_empty() { h2 { "Notes" } ul { @for note in &self.notes { li { (note) } } } }
                    h2 { "Settings" }
                    @for (heading, text) in &self.settings { h3 { (heading) } pre { (text) } }
                    footer { "semg_hand " (env!("CARGO_PKG_VERSION")) }
                }
            }
        };
        files::write_atomically(path, page.into_string().as_bytes())
    }
}
