//! Running a burst of short parallel loops.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The loops are too short to keep more threads than this busy.
const WAKEFUL_THREADS: usize = 4;
/// A thread that has found nothing to do for this long goes back to the pool. That also ends any wait of two bursts for each other.
const PATIENCE: Duration = Duration::from_millis(4);

/// Runs `work` inside rayon's pool, and keeps a few of its threads awake meanwhile. A generation takes about
/// as long as waking a sleeping core does, so left to themselves they would miss most of it.
pub fn with_spin_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let is_done = AtomicBool::new(false);
    rayon::scope(|scope| {
        let (foreman, is_done) = (rayon::current_thread_index(), &is_done);
        scope.spawn_broadcast(move |_, thread| {
            let mut last_busy = Instant::now();
            let is_helper = Some(thread.index()) != foreman && thread.index() < WAKEFUL_THREADS;
            while is_helper && !is_done.load(Ordering::Relaxed) && last_busy.elapsed() < PATIENCE {
                match rayon::yield_now() {
                    Some(rayon::Yield::Executed) => last_busy = Instant::now(),
                    _ => std::hint::spin_loop(),
                }
            }
        });
        let result = work();
        is_done.store(true, Ordering::Relaxed);
        result
    })
}
