//! Shows the progress of a long run: a bar on a terminal, and elsewhere a line now and then.

use crate::print;
use indicatif::{ProgressBar, ProgressStyle};
use slotbar_sim::Progress;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

/// A run that is over sooner shows nothing.
const QUIET: Duration = Duration::from_secs(2);

const BETWEEN_LINES: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Meter {
    due: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Meter {
    pub fn show(&mut self, progress: Progress) {
        let now = Instant::now();
        if now < *self.due.get_or_insert(now + QUIET) {
            return;
        }
        let (done, total) = (progress.done.0 as f64 / 1e6, progress.total.0 as f64 / 1e6);
        let words = match progress.locked {
            true => format!("simulated {done:.2} of {total:.2} ms"),
            false => format!("waiting for lock: {done:.2} of about {total:.0} ms"),
        };
        if !std::io::stderr().is_terminal() {
            self.due = Some(now + BETWEEN_LINES);
            return print::note(words);
        }
        self.due = Some(now + Duration::from_millis(100));
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {eta} left");
            ProgressBar::new(1000).with_style(style.unwrap_or(ProgressStyle::default_bar()))
        });
        bar.set_message(words);
        bar.set_position((1000.0 * done / total) as u64);
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
