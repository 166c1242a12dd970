//! A guest's connection: joining, listening to the host, and rejoining after a break.

use std::io;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use crate::Model;
use crate::files::model_file;
use crate::progress::Progress;
use crate::sharing::network::channel::{self, Inbox, Outbox};
use crate::sharing::network::handshake::{self, Rebuff};
use crate::sharing::network::locked;
use crate::sharing::protocol::hub::Urgency;
use crate::sharing::protocol::messages::{ToGuest, ToHost};
use crate::sharing::protocol::replica::{Replica, Status};

const RETRY: Duration = Duration::from_secs(1);

pub struct Connection {
    pub address: String,
    pub state: Mutex<State>,
    pub has_changed: Condvar,
    /// Called after each change, for those who cannot wait on the condition.
    pub wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

pub struct State {
    pub replica: Replica,
    pub outbox: Option<Outbox>,
}

impl State {
    pub fn send(&self, message: &ToHost, urgency: Urgency) {
        self.outbox.iter().for_each(|outbox| outbox.send(&Arc::new(message.to_bytes()), urgency));
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.replica.status, Status::Ended(_))
    }
}

fn unreadable(cause: String) -> Rebuff {
    Rebuff::Unreachable(format!("a message from it is damaged: {}", crate::sharing::news::plain(&cause, 200)))
}

impl Connection {
    /// Returns once the replica is up to date and knows who is there, with the scan if it had none.
    pub fn join(&self, progress: &Progress) -> Result<(Inbox, Option<Model>), Rebuff> {
        _ = progress.report("Connecting", None);
        let key = locked(&self.state).replica.key;
        let (stream, cipher) = handshake::connect(&self.address, &key)?;
        let (mut inbox, outbox) = channel::open(stream, cipher)?;
        self.change(|state| {
            let hello = state.replica.hello();
            state.outbox = (!state.has_ended()).then_some(outbox);
            state.send(&hello, Urgency::Needed);
        });
        let mut scan = None;
        loop {
            let report = |fraction| {
                progress.report("Receiving", Some(fraction)).map_err(|own| io::Error::other(String::from(own)))
            };
            match ToGuest::from_bytes(inbox.receive(usize::MAX, report)?).map_err(unreadable)? {
                ToGuest::Scan(bytes) => scan = Some(bytes),
                message => self.change(|state| state.replica.hear(message)).map_err(unreadable)?,
            }
            match &locked(&self.state).replica {
                Replica { status: Status::Ended(reason), .. } => return Err(Rebuff::Refused(reason.clone())),
                replica if !replica.designers.is_empty() => break,
                _ => {}
            }
        }
        Ok((inbox, scan.map(|bytes| model_file::read(bytes, progress)).transpose().map_err(unreadable)?))
    }

    /// Runs until the sharing has ended for this guest.
    pub fn keep_up(&self, mut inbox: Inbox) {
        loop {
            let cause = self.listen(&mut inbox);
            log::debug!("the connection has ended: {cause}");
            let Some(next) = self.rejoin() else { return };
            inbox = next;
        }
    }

    fn listen(&self, inbox: &mut Inbox) -> String {
        let mut hear = || {
            let message =
                ToGuest::from_bytes(inbox.receive(usize::MAX, |_| Ok(())).map_err(|error| error.to_string())?)?;
            self.change(|state| state.replica.hear(message))
        };
        std::iter::repeat_with(&mut hear).find_map(Result::err).unwrap_or_default()
    }

    fn rejoin(&self) -> Option<Inbox> {
        // The first try comes soon, but not so soon that a host which drops every connection is flooded.
        for pause in [RETRY / 10].into_iter().chain(std::iter::repeat(RETRY)) {
            self.change(|state| {
                state.outbox.take().iter().for_each(Outbox::break_off);
                state.replica.lose_connection();
            });
            let waited = self.has_changed.wait_timeout_while(locked(&self.state), pause, |state| !state.has_ended());
            if waited.unwrap_or_else(PoisonError::into_inner).0.has_ended() {
                break;
            }
            match self.join(&Progress::default()) {
                Ok((inbox, _)) => return Some(inbox),
                Err(Rebuff::Refused(reason)) => {
                    _ = self.change(|state| (!state.has_ended()).then(|| state.replica.end(&reason)))
                }
                Err(Rebuff::Unreachable(_)) => {}
            }
        }
        None
    }

    pub fn change<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        let outcome = work(&mut locked(&self.state));
        self.has_changed.notify_all();
        self.wake.get().into_iter().for_each(|wake| wake());
        outcome
    }
}
