//! Working on a model that another machine shares.

mod connection;

use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use self::connection::{Connection, State};
use super::handshake::Rebuff;
use super::{locked, random_bytes};
use crate::files::Invitation;
use crate::files::journal::Receipt;
use crate::model::Digest;
use crate::progress::Progress;
use crate::sharing::limits::{LARGEST_EDIT, LONGEST_LINE};
use crate::sharing::news::plain;
use crate::sharing::protocol::hub::Urgency;
use crate::sharing::protocol::messages::{Edit, Operation, Refusal, ToHost};
use crate::sharing::protocol::replica::{Replica, Status};
use crate::sharing::protocol::sequencer::renumbered;
use crate::sharing::{Designer, News};
use crate::{Command, Error, FeatureId, Model, Result};

/// If the connection breaks during a request, its outcome is awaited for this long. After that it comes as news.
const PATIENCE: Duration = Duration::from_secs(5);

/// A designer's copy of a shared model, which keeps itself up to date and rejoins after a break. Dropping it leaves.
///
/// An edit returns once it is on the [host](crate::Host)'s disk. It fails with [`Error::Conflict`] if another designer
/// holds what it needs, or has made a change that it clashes with since [`model`](Self::model) was last called.
pub struct Guest {
    connection: Arc<Connection>,
    shown: Mutex<Shown>,
    local: Option<Local>,
    /// Held for the length of a request.
    turn: Mutex<()>,
}

/// The model that was last handed out, with the replica's revision and sequence number at the time.
struct Shown {
    model: Model,
    revision: u64,
    sequence: u64,
}

/// What a guest in the host's own process takes from it directly.
pub(super) struct Local {
    pub scan: Digest,
    pub latest: Arc<Mutex<Model>>,
}

impl Guest {
    /// Connects, and returns once the model has come. The others see this `name`.
    ///
    /// # Errors
    /// If the host cannot be reached, has another key or speaks another version of the protocol.
    pub fn join(invitation: &Invitation, name: &str) -> Result<Self> {
        Self::join_with_progress(invitation, name, &Progress::default())
    }

    pub(crate) fn join_with_progress(invitation: &Invitation, name: &str, progress: &Progress) -> Result<Self> {
        Self::connect(invitation, name, None, progress)
    }

    pub(super) fn connect(
        invitation: &Invitation,
        name: &str,
        local: Option<Local>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut replica = Replica::new(name, u64::from_le_bytes(random_bytes()?), invitation.key);
        let known = local.as_ref().map(|own| locked(&own.latest).clone());
        replica.content = known.as_ref().map(|model| model.content().clone()).unwrap_or_default();
        replica.scan = local.as_ref().map(|own| own.scan);
        let connection = Arc::new(Connection {
            address: invitation.address.clone(),
            state: Mutex::new(State { replica, outbox: None }),
            has_changed: Condvar::new(),
            wake: OnceLock::new(),
        });
        let failed = |cause: String| Error::Sharing(format!("cannot join {}: {cause}", invitation.address));
        let (inbox, scan) =
            connection.join(progress).map_err(|(Rebuff::Unreachable(cause) | Rebuff::Refused(cause))| failed(cause))?;
        let model = scan.or(known).ok_or_else(|| failed("it sent no scan".into()))?;
        let shown = Mutex::new(Shown { model, revision: 0, sequence: 0 });
        let guest = Self { connection: connection.clone(), shown, local, turn: Mutex::new(()) };
        std::thread::spawn(move || connection.keep_up(inbox));
        _ = progress.report("Evaluating its features", None);
        guest.model().map(|_| guest)
    }

    /// The whole model as it last was, even if the host has gone. What has changed since the last call is evaluated now.
    ///
    /// # Errors
    /// If the host has sent features that do not agree with its scan.
    pub fn model(&self) -> Result<Model> {
        self.model_and_revision().map(|(model, _)| model)
    }

    pub(crate) fn model_and_revision(&self) -> Result<(Model, u64)> {
        let mut shown = locked(&self.shown);
        let (content, revision, sequence) = self.look(|own| (own.content.clone(), own.revision, own.sequence));
        if revision != shown.revision {
            let damaged = |cause: Error| Error::Sharing(format!("the host has sent a damaged model: {cause}"));
            let evaluated = self.local.as_ref().map(|own| Ok(locked(&own.latest).clone()));
            let model = evaluated.unwrap_or_else(|| shown.model.with_content(content).map_err(damaged))?;
            *shown = Shown { model, revision, sequence };
        }
        Ok((shown.model.clone(), revision))
    }

    /// How many edits have been made by everybody, as far as they have reached this guest.
    pub fn edits(&self) -> u64 {
        self.look(|own| own.sequence)
    }

    /// Waits until that number is at least `edits`, for at most `timeout`. Returns whether it is.
    pub fn wait_for(&self, edits: u64, timeout: Duration) -> bool {
        let is_behind = |state: &mut State| state.replica.sequence < edits && !state.has_ended();
        drop(self.connection.has_changed.wait_timeout_while(locked(&self.connection.state), timeout, is_behind));
        self.edits() >= edits
    }

    /// As [`Model::apply`].
    pub fn apply(&self, command: &Command) -> Result<FeatureId> {
        self.apply_all(std::slice::from_ref(command)).map(|ids| ids.first().copied().unwrap_or(FeatureId(0)))
    }

    /// As [`Model::apply_all`].
    pub fn apply_all(&self, commands: &[Command]) -> Result<Vec<FeatureId>> {
        self.edit(commands, false, false)
    }

    /// As [`Model::amend`]. Like a drag in the window, it keeps the feature locked until [`release`](Self::release).
    pub fn amend(&self, command: &Command) -> Result<()> {
        self.edit(std::slice::from_ref(command), true, true).map(drop)
    }

    pub(crate) fn edit(&self, commands: &[Command], continues: bool, holds: bool) -> Result<Vec<FeatureId>> {
        let edit = Edit { commands: commands.into(), continues, holds, last_id: None };
        self.request(Operation::Apply(edit)).map(|receipt| receipt.features)
    }

    /// Makes an edit that was rehearsed on a copy whose highest id was `last_id`. Returns what the copy's ids have become.
    pub(crate) fn submit(
        &self,
        commands: Vec<Command>,
        last_id: u32,
    ) -> Result<impl Fn(FeatureId) -> FeatureId + use<>> {
        let receipt = self.request(Operation::Apply(Edit { commands, last_id: Some(last_id), ..Edit::default() }))?;
        Ok(move |id| renumbered(id, Some(last_id), receipt.last_id))
    }

    /// Takes back this designer's own last step, and returns whether there was one.
    ///
    /// # Errors
    /// If that would take back another designer's work. The step is then skipped, and the next call goes on before it.
    pub fn undo(&self) -> Result<bool> {
        if self.look(|own| own.can_undo) { self.request(Operation::Undo).map(|_| true) } else { Ok(false) }
    }

    /// Does again what this designer last undid, in the same way.
    pub fn redo(&self) -> Result<bool> {
        if self.look(|own| own.can_redo) { self.request(Operation::Redo).map(|_| true) } else { Ok(false) }
    }

    /// Locks these features and all that they depend on, in place of any earlier lock. It lasts for half a minute.
    pub fn hold(&self, features: &[FeatureId]) -> Result<()> {
        self.request(Operation::Hold(features.into())).map(drop)
    }

    /// Ends this designer's lock.
    pub fn release(&self) {
        locked(&self.connection.state).send(&ToHost::Release, Urgency::Needed);
    }

    /// Sends everybody a line of chat.
    pub fn say(&self, line: &str) {
        locked(&self.connection.state).send(&ToHost::Chat(plain(line, LONGEST_LINE)), Urgency::Needed);
    }

    /// Those who are connected, with this one. There are none while the host cannot be reached.
    pub fn designers(&self) -> Vec<Designer> {
        self.look(|own| own.designers.clone())
    }

    /// What has happened since the last call.
    pub fn news(&self) -> Vec<News> {
        locked(&self.connection.state).replica.news.drain(..).collect()
    }

    pub(crate) fn look<T>(&self, look: impl FnOnce(&Replica) -> T) -> T {
        look(&locked(&self.connection.state).replica)
    }

    #[cfg(feature = "app")]
    pub(crate) fn show(&self, presence: crate::sharing::Presence) {
        let state = locked(&self.connection.state);
        presence.is_valid().then(|| state.send(&ToHost::Presence(presence), Urgency::Dispensable));
    }

    /// `wake` is called, on another thread, whenever anything has come from the host.
    #[cfg(feature = "app")]
    pub(crate) fn wake_with(&self, wake: impl Fn() + Send + Sync + 'static) {
        _ = self.connection.wake.set(Box::new(wake));
    }

    /// Leaves at once, and fails any request that is under way.
    pub(crate) fn leave(&self) {
        self.connection.change(|state| {
            state.outbox = None;
            (!state.has_ended()).then(|| state.replica.end("you have left"));
        });
    }

    fn request(&self, operation: Operation) -> Result<Receipt> {
        let (_turn, seen) = (locked(&self.turn), locked(&self.shown).sequence);
        let mut state = locked(&self.connection.state);
        let message = Arc::new(state.replica.request(operation, seen)?.to_bytes());
        if message.len() > LARGEST_EDIT {
            state.replica.pending = None;
            let most = LARGEST_EDIT >> 20;
            return Err(Error::Invalid(format!("that edit is larger than the {most} MB that a host takes at once")));
        }
        state.outbox.iter().for_each(|outbox| outbox.send(&message, Urgency::Needed));
        let is_open = |state: &State| state.replica.pending.as_ref().is_some_and(|own| own.outcome.is_none());
        let changed = &self.connection.has_changed;
        let waited = changed.wait_while(state, |state| is_open(state) && state.replica.status == Status::Connected);
        let waited =
            changed.wait_timeout_while(waited.unwrap_or_else(PoisonError::into_inner), PATIENCE, |own| is_open(own));
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let Some(outcome) = state.replica.pending.take_if(|own| own.outcome.is_some()).and_then(|own| own.outcome)
        else {
            state.replica.pending.iter_mut().for_each(|own| own.is_awaited = false);
            return Err(Error::Sharing(
                "the connection broke before the host confirmed that edit, which may or may not have arrived".into(),
            ));
        };
        let sequence = state.replica.sequence;
        drop(state);
        // The designer has now been told of the other edit, and may well mean to make this one all the same.
        matches!(outcome, Err(Refusal::Conflict(_))).then(|| locked(&self.shown).sequence = sequence);
        Ok(outcome?)
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        self.leave();
    }
}

impl std::fmt::Debug for Guest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Guest({})", self.connection.address)
    }
}
