//! Keeps an MCAP file whole while it grows.
//!
//! Each write is followed by an ending that the next write replaces. So after a crash or a full
//! disk, any MCAP reader opens the file.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;

use mcap::MAGIC;
use mcap::records::op;

const DATA_END_BYTES: usize = 4;
const FOOTER_BYTES: usize = 20;

/// Gathers the library's bytes until they are flushed.
pub struct Sink {
    file: File,
    written: u64,
    waiting: Vec<u8>,
    has_failed: bool,
}

impl Sink {
    pub fn new(file: File) -> Self {
        Self {
            file,
            written: 0,
            waiting: Vec::new(),
            has_failed: false,
        }
    }

    /// This works on a full disk too, since the old ending's room is still there.
    fn restore_ending(&self) -> io::Result<()> {
        let ending = ending();
        self.file.set_len(self.written + ending.len() as u64)?;
        self.file.write_all_at(&ending, self.written)
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.waiting.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut bytes = std::mem::take(&mut self.waiting);
        if self.has_failed || bytes.is_empty() {
            return Ok(());
        }
        let length = bytes.len() as u64;
        let is_last = self.written > 0 && bytes.ends_with(MAGIC);
        if !is_last {
            bytes.extend(ending());
        }
        if let Err(cause) = self.file.write_all_at(&bytes, self.written) {
            self.has_failed = true;
            self.restore_ending()?;
            return Err(cause);
        }
        self.written += length;
        self.file.sync_data()
    }
}

fn ending() -> Vec<u8> {
    let mut ending = record_of_zeros(op::DATA_END, DATA_END_BYTES);
    ending.extend(record_of_zeros(op::FOOTER, FOOTER_BYTES));
    ending.extend_from_slice(MAGIC);
    ending
}

fn record_of_zeros(opcode: u8, length: usize) -> Vec<u8> {
    let mut record = vec![opcode];
    record.extend((length as u64).to_le_bytes());
    record.resize(record.len() + length, 0);
    record
}
