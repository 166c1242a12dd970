//! The log on standard error: warnings always, and with `--verbose` every stage and decision, each with its time.

use crate::cli::tell;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use log::{Level, LevelFilter, Log, Metadata, Record};

/// The warnings that have not been reported yet. A search may give the same one hundreds of times.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct Logger(Instant);

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("relievo")
    }

    fn log(&self, record: &Record<'_>) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let (message, mut warnings) =
            (record.args().to_string(), WARNINGS.lock().unwrap_or_else(PoisonError::into_inner));
        if log::max_level() > LevelFilter::Warn {
            let module = record.target().trim_start_matches("relievo::");
            tell(format_args!("[{:7.3} s] {module}: {message}\n", self.0.elapsed().as_secs_f64()));
        }
        if record.level() <= Level::Warn && !warnings.contains(&message) {
            warnings.push(message);
        }
    }

    fn flush(&self) {}
}

pub fn start(is_verbose: bool) {
    // A program that calls `run` may have a logger of its own, which then stays.
    if log::set_logger(Box::leak(Box::new(Logger(Instant::now())))).is_ok() {
        log::set_max_level(if is_verbose { LevelFilter::Debug } else { LevelFilter::Warn });
    }
}

/// The warnings that were logged, each once, in an order that does not depend on threads.
pub fn take_warnings() -> Vec<String> {
    let mut warnings = std::mem::take(&mut *WARNINGS.lock().unwrap_or_else(PoisonError::into_inner));
    warnings.sort();
    warnings
}
