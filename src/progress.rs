//! How far a long piece of work has come, and whether it is still wanted.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

/// Shared between the work and whoever waits for it.
#[derive(Debug, Default)]
pub struct Progress {
    state: Mutex<(&'static str, Option<f32>)>,
    is_cancelled: AtomicBool,
}

/// The work was stopped on request.
#[derive(Clone, Copy, Debug)]
pub struct Cancelled;

impl From<Cancelled> for String {
    fn from(_: Cancelled) -> Self {
        "it was cancelled".into()
    }
}

impl Progress {
    /// Says what is being done, and what fraction of that is behind it if that is known.
    pub fn report(&self, stage: &'static str, fraction: Option<f64>) -> Result<(), Cancelled> {
        let state = (stage, fraction.map(|fraction| fraction as f32));
        let (before, _) = std::mem::replace(&mut *self.state.lock().unwrap_or_else(PoisonError::into_inner), state);
        if before != stage {
            log::debug!("{stage}");
        }
        if self.is_cancelled.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    pub fn state(&self) -> (&'static str, Option<f32>) {
        *self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[cfg(any(test, feature = "app"))]
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}
