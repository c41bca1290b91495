//! Progress of long work, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar on a terminal; in a log, a line every few seconds. It can be advanced from any thread.
///
/// Only the outermost task is shown, so a step need not know whether it is part of a larger one.
pub struct Progress {
    bar: Option<ProgressBar>,
    lines_printed: AtomicU64,
}

const LOG_INTERVAL: Duration = Duration::from_secs(2);
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
static IS_SHOWING: AtomicBool = AtomicBool::new(false);

impl Progress {
    pub fn new(task: &str, steps: usize) -> Self {
        Self::with_template(task, steps, "{msg} {bar:30} {pos}/{len} ({elapsed})")
    }

    /// For work that has no steps to count.
    pub fn busy(task: &str) -> Self {
        Self::with_template(task, 1, "{msg} {spinner} ({elapsed})")
    }

    fn with_template(task: &str, steps: usize, template: &str) -> Self {
        let is_outermost = !IS_SHOWING.swap(true, Ordering::Relaxed);
        let bar = is_outermost.then(|| show_bar(task, steps, template));
        Self {
            bar,
            lines_printed: AtomicU64::new(0),
        }
    }

    pub fn advance(&self) {
        let Some(bar) = &self.bar else { return };
        bar.inc(1);
        let lines_due = bar.elapsed().as_secs() / LOG_INTERVAL.as_secs();
        let is_line_due = self.lines_printed.fetch_max(lines_due, Ordering::Relaxed) < lines_due;
        if is_line_due && !std::io::stderr().is_terminal() {
            _ = writeln!(
                std::io::stderr(),
                "{}: {} of {}",
                bar.message(),
                bar.position(),
                bar.length().unwrap_or(0)
            );
        }
    }
}

fn show_bar(task: &str, steps: usize, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(steps as u64)
        .with_style(style)
        .with_message(task.to_owned())
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(REDRAW_INTERVAL);
    }
    bar
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.bar.is_some() {
            IS_SHOWING.store(false, Ordering::Relaxed);
        }
    }
}
