//! Work on a thread of its own, so that the window never waits for it.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::action::Cancellable;
use crate::progress::Progress;
use crate::{Error, Result};

/// Work that ends within this time shows in the frame that began it, so that a drag does not lag.
const PATIENCE: Duration = Duration::from_millis(25);
/// Work that takes longer than this is worth a word in the status bar.
const NOTICEABLE: Duration = Duration::from_millis(300);

/// Dropping it cancels it. Work that does not report its progress runs on, and its outcome is thrown away.
pub struct Job<T> {
    outcome: Mutex<Receiver<Result<T>>>,
    progress: Arc<Progress>,
    began: Instant,
}

/// What the status bar says of a job.
pub struct Work {
    pub title: String,
    pub fraction: Option<f32>,
    /// What its Cancel button stops, if it has one.
    pub cancels: Option<Cancellable>,
    pub is_noticeable: bool,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let ((sender, outcome), progress) = (channel(), Arc::new(Progress::default()));
        let shared = progress.clone();
        std::thread::spawn(move || sender.send(work(&shared)).is_ok());
        Self { outcome: Mutex::new(outcome), progress, began: Instant::now() }
    }

    /// The outcome of the job in `slot` once it has one, which empties the slot.
    pub fn finished(slot: &mut Option<Self>) -> Option<Result<T>> {
        let job = slot.as_mut()?;
        let receiver = job.outcome.get_mut().unwrap_or_else(PoisonError::into_inner);
        let outcome = match receiver.recv_timeout(PATIENCE.saturating_sub(job.began.elapsed())) {
            Ok(outcome) => outcome,
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => {
                Err(Error::Invalid("that failed through a fault in Relievo; the model is as it was".into()))
            }
        };
        *slot = None;
        Some(outcome)
    }

    pub fn cancel(&self) {
        self.progress.cancel();
    }

    pub fn work(&self, title: &str, cancels: Option<Cancellable>) -> Work {
        let (stage, fraction) = self.progress.state();
        let title =
            if stage.is_empty() { format!("{title}…") } else { format!("{title}: {}…", stage.to_lowercase()) };
        Work { title, fraction, cancels, is_noticeable: self.began.elapsed() > NOTICEABLE }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
