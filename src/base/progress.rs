//! Progress of long work, on standard error.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar on a terminal; in a log, a line every few seconds. It can be advanced from any thread.
pub struct Progress {
    bar: ProgressBar,
    lines_printed: AtomicU64,
}

const LOG_INTERVAL: Duration = Duration::from_secs(5);

impl Progress {
    pub fn new(task: &str, steps: usize) -> Self {
        let style = ProgressStyle::with_template("{msg} {bar:30} {pos}/{len} ({eta} left)");
        let bar = ProgressBar::new(steps as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_message(task.to_owned())
            .with_finish(ProgressFinish::AndClear);
        Self { bar, lines_printed: AtomicU64::new(0) }
    }

    pub fn advance(&self) {
        self.bar.inc(1);
        let lines_due = self.bar.elapsed().as_secs() / LOG_INTERVAL.as_secs();
        if self.lines_printed.fetch_max(lines_due, Ordering::Relaxed) < lines_due && !std::io::stderr().is_terminal() {
            eprintln!("{}: {} of {}", self.bar.message(), self.bar.position(), self.bar.length().unwrap_or(0));
        }
    }
}
