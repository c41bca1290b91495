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
        let bar = (!IS_SHOWING.swap(true, Ordering::Relaxed)).then(|| {
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(steps as u64)
                .with_style(style)
                .with_message(task.to_owned())
                .with_finish(ProgressFinish::AndClear)
        });
        bar.iter()
            .filter(|bar| !bar.is_hidden())
            .for_each(|bar| bar.enable_steady_tick(REDRAW_INTERVAL));
        Self {
            bar,
            lines_printed: AtomicU64::new(0),
        }
    }

    pub fn advance(&self) {
        let Some(bar) = &self.bar else { return };
        bar.inc(1);
        let lines_due = bar.elapsed().as_secs() / LOG_INTERVAL.as_secs();
        if self.lines_printed.fetch_max(lines_due, Ordering::Relaxed) < lines_due
            && !std::io::stderr().is_terminal()
        {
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

impl Drop for Progress {
    fn drop(&mut self) {
        if self.bar.is_some() {
            IS_SHOWING.store(false, Ordering::Relaxed);
        }
    }
}
