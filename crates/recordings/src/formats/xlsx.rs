//! Excel's workbooks. The sheet with the samples is written out as text, and read as that.

use std::io::{BufWriter, Cursor, Write};

use calamine::{DataRef, Reader as _, Xlsx};
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_COLUMNS;
use semg_base::names;
use semg_base::provenance::{doubt, typed};
use semg_base::selection::Selection;

use super::format::{Format, Input};
use super::temporary::FromTemporary;
use super::text::TextReader;
use crate::columns::mentions_emg;
use crate::packing::{Allowance, ZIP_MAGIC, open_zip, scratch_file};
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Workbook;

/// A sheet with less than this share of the fullest one's numbers is no recording.
const LEAST_SHARE_OF_NUMBERS: f64 = 0.1;
const SECONDS_A_DAY: f64 = 86_400.0;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

struct Workbook;

impl Format for Workbook {
    fn recognises(&self, input: &Input) -> bool {
        input.head.starts_with(ZIP_MAGIC)
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        let bytes = input.read_whole()?;
        ensure!(
            open_zip(&bytes)?
                .index_for_name("xl/workbook.xml")
                .is_some(),
            "it is a zip archive, but no .xlsx or .npz; unpack it, or save it as one of those"
        );
        let mut book = Xlsx::new(Cursor::new(&bytes[..])).at("the workbook is damaged")?;
        let mut sheets = Vec::new();
        for sheet in book.sheets_metadata().to_vec() {
            if sheet.typ == calamine::SheetType::WorkSheet {
                sheets.push(Sheet::survey(&mut book, sheet.name)?);
            }
        }
        let mut selection = input.selection.clone();
        let sheet = take_sheet(&mut sheets, &mut selection)?;
        let file = scratch_file()?;
        sheet.write(&mut book, file.as_file(), Allowance::new(bytes.len()))?;
        let part = format!("the sheet `{}`", sheet.name);
        let text = TextReader::open(file.path(), &selection).at(&part)?;
        let mut reader = FromTemporary::new(Box::new(text), file);
        reader.header.format = "Excel workbook";
        reader.header.provenance.part = Some(part);
        for other in sheets {
            reader
                .header
                .provenance
                .leave_out(&other.name, "another sheet");
        }
        Ok(Box::new(reader))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["xlsx"]
    }
}

/// The first of `channels` may name the sheet, and is then taken off.
fn take_sheet(sheets: &mut Vec<Sheet>, selection: &mut Selection) -> Result<Sheet> {
    let wanted = selection.channels.first().and_then(|first| first.name());
    if let Some(at) = sheets.iter().position(|sheet| wanted == Some(&sheet.name)) {
        selection.channels.remove(0);
        return Ok(sheets.remove(at));
    }
    let most = sheets.iter().map(|sheet| sheet.numbers).max().unwrap_or(0);
    ensure!(most > 0, "no sheet holds numbers; expected rows of samples");
    let mut full = Vec::from_iter(0..sheets.len());
    full.retain(|&at| sheets[at].numbers as f64 >= LEAST_SHARE_OF_NUMBERS * most as f64);
    if full.iter().any(|&at| mentions_emg(&sheets[at].name)) {
        full.retain(|&at| mentions_emg(&sheets[at].name));
    }
    let [at] = full[..] else {
        let found = names::list(full.iter().map(|&at| &sheets[at].name));
        let line = format!("channels: [{}]", typed(&sheets[full[0]].name));
        bail!(
            "{}",
            doubt(format!("several sheets hold samples: {found}"), line)
        );
    };
    Ok(sheets.remove(at))
}

struct Sheet {
    name: String,
    numbers: usize,
    /// Its cells lie in the columns from the first up to this end.
    first_column: u32,
    end_column: u32,
}

impl Sheet {
    fn survey(book: &mut Book, name: String) -> Result<Self> {
        let mut sheet = Self {
            name: name.clone(),
            numbers: 0,
            first_column: u32::MAX,
            end_column: 0,
        };
        for_each_cell(book, &name, |_, column, value| {
            ensure!(
                (column as usize) < MAX_COLUMNS,
                "more than {MAX_COLUMNS} columns"
            );
            sheet.numbers += usize::from(text_of(value).parse::<f64>().is_ok());
            sheet.first_column = sheet.first_column.min(column);
            sheet.end_column = sheet.end_column.max(column + 1);
            Ok(())
        })?;
        Ok(sheet)
    }

    /// Each row keeps its number as a line, so that an error names the right one.
    fn write(&self, book: &mut Book, file: impl Write, mut allowance: Allowance) -> Result<()> {
        let mut file = BufWriter::new(file);
        let mut cells =
            vec![String::new(); self.end_column.saturating_sub(self.first_column) as usize];
        let mut current = 0;
        let mut end_row = |cells: &mut [String], line_ends: u32| {
            let line = cells.join("\t");
            cells.fill(String::new());
            allowance.take(line.len() as u64 + u64::from(line_ends))?;
            write!(file, "{line}{}", "\n".repeat(line_ends as usize)).at("cannot convert it")
        };
        for_each_cell(book, &self.name, |row, column, value| {
            ensure!(row >= current, "its rows are out of order");
            if row > current {
                end_row(&mut cells, row - current)?;
                current = row;
            }
            cells[(column - self.first_column) as usize] = text_of(value);
            Ok(())
        })?;
        end_row(&mut cells, 1)?;
        file.flush().at("cannot convert it")
    }
}

/// `take` gets the row, the column and the value of each cell that is not empty.
fn for_each_cell(
    book: &mut Book,
    sheet: &str,
    mut take: impl FnMut(u32, u32, &DataRef) -> Result<()>,
) -> Result<()> {
    let place = format!("the sheet `{sheet}`");
    let mut cells = book.worksheet_cells_reader(sheet).at(&place)?;
    while let Some(cell) = cells.next_cell().at(&place)? {
        let (row, column) = cell.get_position();
        if *cell.get_value() != DataRef::Empty {
            take(row, column, cell.get_value()).at(&place)?;
        }
    }
    Ok(())
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(is_true) => u8::from(*is_true).to_string(),
        DataRef::DateTime(days) => format!("0:{:.6}", days.as_f64().fract() * SECONDS_A_DAY),
        DataRef::Error(error) => error.to_string(),
        DataRef::SharedString(text) => one_cell(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            one_cell(text)
        }
        DataRef::Empty => String::new(),
    }
}

fn one_cell(text: &str) -> String {
    text.replace(char::is_control, " ").replace('"', "'")
}
