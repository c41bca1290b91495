//! A file's lines, in UTF-8, whatever its encoding and line ends.

use std::io::Read;
use std::path::Path;

use semg_base::error::{Context, Result, ensure};
use semg_base::files;
use semg_base::limits::MAX_LINE_BYTES;

pub struct Lines {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    after_return: bool,
    /// The number of the line last given, from 1.
    number: u64,
}

const READ_BYTES: u64 = 1 << 18;

impl Lines {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, _) = files::open(path)?;
        let source = files::text_reader(file).at("cannot read")?;
        Ok(Self {
            source,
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
            return Ok(Some((self.number, &self.buffer[line])));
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
