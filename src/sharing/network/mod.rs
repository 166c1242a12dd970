//! The protocol on TCP connections, with a thread for each direction of each.

mod channel;
pub mod guest;
mod handshake;
pub mod host;
mod listener;

use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::TryRng;

use crate::{Error, Result};

/// A panic on one connection's thread must not end the others.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn random_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    let filled = rand::rngs::SysRng.try_fill_bytes(&mut bytes);
    filled.map(|()| bytes).map_err(|error| Error::Sharing(format!("the system gives no random numbers: {error}")))
}
