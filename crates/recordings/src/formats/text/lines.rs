//! A file's lines, in UTF-8, whatever its encoding and line ends.

use std::io::Read;
use std::path::Path;

use semg_base::error::{Context, Result, ensure};
use semg_base::files;
use semg_base::limits::MAX_LINE_BYTES;

use super::dialect::is_remark;
use super::style::Style;

/// The style is told from this many lines.
const STYLE_LINES: usize = 64;

/// A text file, which can be read several times.
pub struct Source<'a> {
    path: &'a Path,
    pub style: Style,
}

impl<'a> Source<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let style = Style::default();
        let mut source = Self { path, style };
        let mut lines = Lines::open(&source)?;
        let mut head = Vec::new();
        while head.len() < STYLE_LINES
            && let Some((_, line)) = lines.next_line()?
        {
            head.extend((!is_remark(line)).then(|| line.to_vec()));
        }
        source.style = Style::of(&head);
        Ok(source)
    }
}

pub struct Lines {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    after_return: bool,
    /// The number of the line last given, from 1.
    number: u64,
    /// Whether that line ran into the end of the file.
    pub is_unended: bool,
    style: Option<Style>,
    tidied: Vec<u8>,
}

const READ_BYTES: u64 = 1 << 18;

impl Lines {
    pub fn open(Source { path, style }: &Source) -> Result<Self> {
        let (file, _) = files::open(path)?;
        Ok(Self {
            source: files::text_reader(file).at("cannot read")?,
            is_unended: false,
            style: (!style.is_plain()).then(|| style.clone()),
            tidied: Vec::new(),
            buffer: Vec::new(),
            start: 0,
            after_return: false,
            number: 0,
        })
    }

    /// The next line without its end, and its number.
    pub fn next_line(&mut self) -> Result<Option<(u64, &[u8])>> {
        loop {
            let rest = &self.buffer[self.start..];
            if self.after_return && !rest.is_empty() {
                self.start += usize::from(rest[0] == b'\n');
                self.after_return = false;
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', rest);
            let length = end.unwrap_or(rest.len());
            ensure!(
                length <= MAX_LINE_BYTES,
                "line {} is longer than the limit of {MAX_LINE_BYTES} bytes",
                self.number + 1
            );
            if end.is_none() {
                if self.refill()? {
                    continue;
                }
                if length == 0 {
                    return Ok(None);
                }
            }
            let line = self.start..self.start + length;
            self.after_return = self.buffer.get(line.end) == Some(&b'\r');
            self.start = self.buffer.len().min(line.end + 1);
            self.number += 1;
            self.is_unended = end.is_none();
            let Some(style) = &self.style else {
                return Ok(Some((self.number, &self.buffer[line])));
            };
            self.tidied = style.tidy(&self.buffer[line]);
            return Ok(Some((self.number, &self.tidied)));
        }
    }

    /// Drops the lines that were given, reads on, and says whether there was more.
    fn refill(&mut self) -> Result<bool> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let mut next = (&mut self.source).take(READ_BYTES);
        let count = next.read_to_end(&mut self.buffer).at("cannot read")?;
        Ok(count > 0)
    }
}
