//! How a file separates its cells and spells its numbers.
//!
//! The csv crate is not used here: it cannot split on runs of spaces, and the separator is not
//! known beforehand.

use semg_base::error::{Result, bail};
use semg_base::names::excerpt;

const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// Stands for "no separator": it never occurs in UTF-8.
const ONE_COLUMN: u8 = 0xFF;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dialect {
    /// A space stands for any run of spaces and tabs.
    separator: u8,
    /// None while no number has shown it.
    decimal_mark: Option<u8>,
}

/// Whether a line holds no samples and needs no mention: blank, or a comment.
pub fn is_remark(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    let is_error_value = line.starts_with(b"#")
        && line.get(1).is_some_and(u8::is_ascii_uppercase)
        && !line.contains(&b' ');
    line.is_empty()
        || (matches!(
            line,
            [b'#' | b'%' | 0x1A, ..] | [b'/', b'/', ..] | [b'`', b'`', ..]
        ) && !is_error_value)
}

/// Whether a cell says that there is no value.
pub fn is_missing(cell: &[u8]) -> bool {
    ["", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether `digits` is a whole number with `mark` between its thousands, such as 12,345.
fn is_grouped(digits: &[u8], mark: u8) -> bool {
    let mut groups = digits
        .strip_prefix(b"-")
        .unwrap_or(digits)
        .split(|byte| *byte == mark);
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && first[0] != b'0');
    leads
        && digits.contains(&mark)
        && groups.all(|group| group.len() == 3 && group.iter().all(u8::is_ascii_digit))
}

impl Dialect {
    /// Recognises the dialect of `rows`, most of which hold numbers.
    pub fn detect(rows: &[&[u8]]) -> Result<Self> {
        let last_rows = &rows[rows.len().saturating_sub(64)..];
        let share_of_numbers = |separator: u8| -> f64 {
            let dialect = Self {
                separator,
                decimal_mark: None,
            };
            let of_row = |row: &&[u8]| {
                let cells: Vec<&[u8]> = dialect.cells(row).collect();
                let numbers = cells.iter().filter(|cell| looks_like_number(cell)).count();
                let filled = cells.iter().filter(|cell| !cell.is_empty()).count().max(1);
                if cells.len() > 1 || separator == ONE_COLUMN {
                    numbers as f64 / filled as f64
                } else {
                    0.0
                }
            };
            last_rows.iter().map(of_row).sum()
        };
        // Taken as one column, a row of quoted cells would pass for its first cell alone.
        let parts_quotes = |separator: u8| {
            last_rows
                .iter()
                .any(|row| row.windows(3).any(|at| at == [b'"', separator, b'"']))
        };
        let one_column = Some(ONE_COLUMN).filter(|_| !SEPARATORS.into_iter().any(parts_quotes));
        let candidates = SEPARATORS
            .into_iter()
            .chain(one_column)
            .map(|separator| (separator, share_of_numbers(separator)));
        let separator = candidates
            .fold(
                (ONE_COLUMN, 0.0),
                |best, next| if next.1 > best.1 { next } else { best },
            )
            .0;
        let mut dialect = Self {
            separator,
            decimal_mark: None,
        };
        let numeric_rows = rows
            .iter()
            .filter(|row| dialect.cells(row).any(looks_like_number));
        let cells: Vec<Vec<&[u8]>> = numeric_rows
            .take(1000)
            .map(|row| dialect.cells(row).collect())
            .collect();
        if separator == b',' && commas_are_decimal(&cells) {
            if cells.iter().any(|row| row.len() > 2) {
                bail!(
                    "commas seem to both separate the values and mark their decimals; save with semicolons or tabs"
                );
            }
            return Ok(Self {
                separator: ONE_COLUMN,
                decimal_mark: Some(b','),
            });
        }
        dialect.decimal_mark = decimal_mark(&cells);
        Ok(dialect)
    }

    /// The cells of a line, without their quotes and the spaces round them.
    pub fn cells<'a>(&self, line: &'a [u8]) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let separator = self.separator;
        let mut rest = Some(if separator == b' ' {
            line.trim_ascii()
        } else {
            line
        });
        std::iter::from_fn(move || {
            let mut text = rest?;
            while let [first @ (b' ' | b'\t'), after @ ..] = text
                && (*first != separator || separator == b' ')
            {
                text = after;
            }
            let closing = if let [b'"', after @ ..] = text {
                closing_quote(after).map(|at| at + 1)
            } else {
                None
            };
            let from = closing.unwrap_or(0);
            let end = text[from..]
                .iter()
                .position(|&byte| byte == separator || (separator == b' ' && byte == b'\t'));
            rest = end.map(|end| &text[from + end + 1..]);
            Some(
                closing
                    .map_or(&text[..end.unwrap_or(text.len())], |closing| {
                        &text[1..closing]
                    })
                    .trim_ascii(),
            )
        })
    }

    pub fn texts(&self, line: &[u8]) -> Vec<String> {
        self.cells(line)
            .map(|cell| {
                String::from_utf8_lossy(cell)
                    .replace("\"\"", "\"")
                    .trim()
                    .to_owned()
            })
            .collect()
    }

    /// A cell's value, NaN if it is missing.
    #[inline]
    pub fn number(&self, cell: &[u8]) -> Result<f64> {
        match fast_float2::parse(cell) {
            Ok(number) if self.decimal_mark != Some(b',') || !is_grouped(cell, b'.') => Ok(number),
            _ => self.unusual_number(cell),
        }
    }

    /// A number, or a time of day such as `2024-05-01T12:00:53.329Z` in seconds.
    pub fn time(&self, cell: &[u8]) -> Result<f64> {
        let time_of_day = || {
            let text = std::str::from_utf8(cell)
                .ok()?
                .rsplit([' ', 'T'])
                .find(|part| part.contains(':'))?;
            let parts: Vec<&str> = text.split(['Z', '+', '-']).next()?.split(':').collect();
            parts.iter().try_fold(0.0, |sum, part| {
                Some(sum * 60.0 + part.replace(',', ".").parse::<f64>().ok()?)
            })
        };
        self.number(cell)
            .or_else(|error| time_of_day().ok_or(error))
    }

    fn unusual_number(&self, cell: &[u8]) -> Result<f64> {
        if is_missing(cell) {
            return Ok(f64::NAN);
        }
        let mut digits = without_typography(cell);
        let (decimal, grouping) = match self.decimal_mark {
            Some(b',') => (b',', b'.'),
            Some(_) => (b'.', b','),
            None if is_grouped(&digits, b',') => {
                bail!(
                    "the comma in `{}` could mark decimals or thousands; save without thousands separators",
                    excerpt(cell)
                );
            }
            None if digits.contains(&b'.') => (b'.', b','),
            None => (b',', b'.'),
        };
        if digits
            .split(|byte| *byte == decimal)
            .next()
            .is_some_and(|whole| is_grouped(whole, grouping))
        {
            digits.retain(|byte| *byte != grouping);
        }
        digits
            .iter_mut()
            .filter(|byte| **byte == decimal)
            .for_each(|byte| *byte = b'.');
        fast_float2::parse(&digits)
            .or_else(|_| bail!("found `{}`; expected a number", excerpt(cell)))
    }
}

fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + memchr::memchr(b'"', &text[from..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        from = at + 2;
    }
}

fn without_typography(cell: &[u8]) -> Vec<u8> {
    if cell.is_ascii() {
        return cell.to_owned();
    }
    String::from_utf8_lossy(cell)
        .replace('\u{2212}', "-")
        .replace(['\u{A0}', '\u{202F}', '\u{2009}', '\u{FEFF}'], "")
        .into_bytes()
}

/// In any dialect.
pub fn looks_like_number(cell: &[u8]) -> bool {
    if fast_float2::parse::<f64, _>(cell).is_ok_and(|number| !number.is_nan()) {
        return true;
    }
    let parses = |mark: u8| {
        Dialect {
            separator: ONE_COLUMN,
            decimal_mark: Some(mark),
        }
        .number(cell)
        .is_ok()
    };
    !is_missing(cell) && cell.last() != Some(&b',') && (parses(b'.') || parses(b','))
}

fn decimal_mark(rows: &[Vec<&[u8]>]) -> Option<u8> {
    let numbers = rows.iter().flatten().filter(|cell| looks_like_number(cell));
    let numbers: Vec<Vec<u8>> = numbers.map(|cell| without_typography(cell)).collect();
    let shows = |mark: u8| {
        let is_last_mark =
            |cell: &[u8]| cell.iter().rfind(|byte| b".,".contains(byte)) == Some(&mark);
        let is_decimal =
            |cell: &[u8]| !is_grouped(cell, mark) && memchr::memchr_iter(mark, cell).count() == 1;
        numbers
            .iter()
            .filter(|cell| is_last_mark(cell) && is_decimal(cell))
            .count()
    };
    match (shows(b'.'), shows(b',')) {
        (0, 0) => {
            (!numbers.is_empty() && numbers.iter().all(|cell| cell.contains(&b','))).then_some(b',')
        }
        (points, commas) => Some(if commas > points { b',' } else { b'.' }),
    }
}

/// Whether every second cell of a comma-separated file is really the decimals of the one before.
fn commas_are_decimal(rows: &[Vec<&[u8]>]) -> bool {
    let is_unsigned = |cell: &[u8]| !cell.is_empty() && cell.iter().all(u8::is_ascii_digit);
    let is_whole = |cell: &[u8]| is_unsigned(cell.strip_prefix(b"-").unwrap_or(cell));
    let pairs = || rows.iter().flat_map(|row| row.chunks(2));
    let could_be = rows.iter().all(|row| row.len() % 2 == 0 || row.len() == 1)
        && pairs().all(|pair| {
            is_whole(pair[0]) && pair.get(1).is_none_or(|decimals| is_unsigned(decimals))
        });
    let padded = |cell: &[u8]| cell.len() > 1 && cell[0] == b'0';
    could_be
        && !pairs().any(|pair| padded(pair[0]))
        && pairs()
            .any(|pair| pair[0] == b"-0" || pair.get(1).is_some_and(|decimals| padded(decimals)))
}
