//! The host's side of the protocol: who is there, and passing on what they say.

mod requests;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::locks::Locks;
use super::messages::{Presence, ToGuest, ToHost, Welcome};
use super::sequencer::Sequencer;
use crate::files::journal::{Entry, Ledger, Token};
use crate::files::{Key, model_file};
use crate::model::Digest;
use crate::sharing::limits::{LONGEST_LINE, LONGEST_NAME, MOST_DESIGNERS};
use crate::sharing::news::plain;
use crate::sharing::{Access, Designer, DesignerId, News};
use crate::{Model, Result};

/// The network and the disk, or a simulation of them. A connection goes by the id that its designer has.
pub trait Surroundings {
    fn send(&mut self, to: DesignerId, message: &Arc<Vec<u8>>, urgency: Urgency);
    /// Ends a connection once what was sent has gone.
    fn close(&mut self, connection: DesignerId);
    /// Keeps an edit, of which `model` and `ledger` are the result.
    fn append(&mut self, entry: &Entry, model: &Model, ledger: &Ledger) -> Result<()>;
    /// Waits until all edits would outlive a power cut.
    fn sync(&mut self) -> Result<()>;
    /// Whether the message in hand may be worked on for longer.
    fn has_time(&self) -> bool;
    /// For whoever runs the host.
    fn tell(&mut self, news: News);
}

/// What becomes of a message to a slow guest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// Its first copy of the model, which may be of any size.
    Opening,
    Needed,
    /// A later one will say the same.
    Dispensable,
}

#[derive(Clone, Copy)]
pub struct Keys {
    pub edit: Key,
    pub view: Key,
}

impl Keys {
    pub fn of(&self, access: Access) -> Key {
        if access == Access::Edit { self.edit } else { self.view }
    }

    pub fn access_by(&self, key: &Key) -> Option<Access> {
        [Access::Edit, Access::View].into_iter().find(|&access| self.of(access) == *key)
    }
}

pub struct Hub {
    title: String,
    keys: Keys,
    scan: Arc<Vec<u8>>,
    pub scan_digest: Digest,
    sequencer: Sequencer,
    locks: Locks,
    members: BTreeMap<DesignerId, Member>,
    /// As the members were last told.
    designers: Vec<Designer>,
}

struct Member {
    name: String,
    token: Token,
    access: Access,
    presence: Option<Presence>,
}

fn send(out: &mut dyn Surroundings, to: DesignerId, message: ToGuest) {
    out.send(to, &Arc::new(message.into_bytes()), Urgency::Needed);
}

impl Hub {
    pub fn new(model: Model, ledger: Ledger, title: &str, keys: Keys) -> Self {
        let (mut scan, mut bytes) = (std::borrow::Cow::Borrowed(model.scan()), Vec::new());
        // Those are paths on this machine, and no part of the mesh.
        if !scan.attributes.withheld.is_empty() || !scan.attributes.missing.is_empty() {
            let attributes = &mut scan.to_mut().attributes;
            (attributes.withheld, attributes.missing) = Default::default();
        }
        model_file::write(&scan, &Default::default(), &mut bytes).expect("memory takes any bytes");
        Self {
            title: plain(title, LONGEST_LINE),
            keys,
            scan_digest: Digest::of_bytes(&bytes),
            scan: Arc::new(bytes),
            sequencer: Sequencer::new(model, ledger),
            locks: Locks::default(),
            members: BTreeMap::new(),
            designers: Vec::new(),
        }
    }

    pub fn model(&self) -> &Model {
        &self.sequencer.model
    }

    pub fn designers(&self) -> &[Designer] {
        &self.designers
    }

    /// Acts on a message over a connection that was opened with `key`.
    pub fn hear(&mut self, from: DesignerId, key: &Key, message: ToHost, now: Duration, out: &mut dyn Surroundings) {
        self.locks.expire(now);
        match (message, self.members.get_mut(&from)) {
            (ToHost::Hello { name, token, scan, content }, None) => match self.keys.access_by(key) {
                Some(access) => self.admit(from, Member { name, token, access, presence: None }, (scan, content), out),
                None => self.dismiss(from, "that invitation is no longer valid", out),
            },
            (ToHost::Request(request), Some(_)) => self.answer(from, request, now, out),
            (ToHost::Release, Some(_)) => self.locks.release(from),
            (ToHost::Presence(presence), Some(member)) if presence.is_valid() => {
                member.presence = Some(presence.clone());
                let message = Arc::new(ToGuest::Presence(from, presence).into_bytes());
                self.members
                    .keys()
                    .filter(|&&to| to != from)
                    .for_each(|&to| out.send(to, &message, Urgency::Dispensable));
                return;
            }
            (ToHost::Chat(line), Some(member)) => {
                let name = member.name.clone();
                self.say(&name, &line, out);
            }
            _ => self.dismiss(from, "the host did not expect that message", out),
        }
        self.announce(out);
    }

    pub fn say(&self, name: &str, line: &str, out: &mut dyn Surroundings) {
        let line = plain(line, LONGEST_LINE);
        if !line.is_empty() {
            self.broadcast(ToGuest::Chat(name.into(), line.clone()), out);
            out.tell(News::Chat(name.into(), line));
        }
    }

    pub fn pass_time(&mut self, now: Duration, out: &mut dyn Surroundings) {
        self.locks.expire(now);
        self.announce(out);
    }

    /// A connection has ended, or is to.
    pub fn part(&mut self, designer: DesignerId, out: &mut dyn Surroundings) {
        out.close(designer);
        self.locks.release(designer);
        if let Some(member) = self.members.remove(&designer) {
            out.tell(News::Left(member.name));
            self.announce(out);
        }
    }

    /// The same, with a reason, after which the guest does not try again.
    pub fn dismiss(&mut self, designer: DesignerId, reason: &str, out: &mut dyn Surroundings) {
        send(out, designer, ToGuest::Ended(reason.into()));
        self.part(designer, out);
    }

    /// Sends a guest away, and gives the others the `keys` that take the place of those that it knows.
    pub fn remove(&mut self, designer: DesignerId, keys: Keys, out: &mut dyn Surroundings) {
        self.dismiss(designer, "the host has removed you", out);
        self.keys = keys;
        self.members.iter().for_each(|(&to, member)| send(out, to, ToGuest::Key(keys.of(member.access))));
    }

    pub fn end(&mut self, out: &mut dyn Surroundings) {
        self.broadcast(ToGuest::Ended("the host has stopped sharing".into()), out);
        std::mem::take(&mut self.members).into_keys().for_each(|designer| out.close(designer));
        self.designers.clear();
    }

    /// `known` has the digests of the scan and the content that the guest has.
    fn admit(
        &mut self,
        you: DesignerId,
        mut member: Member,
        known: (Option<Digest>, Digest),
        out: &mut dyn Surroundings,
    ) {
        // A request that is still on its way over an old connection must not arrive after the guest is told that it did not.
        if let Some((&old, _)) = self.members.iter().find(|(_, other)| other.token == member.token) {
            self.part(old, out);
        }
        if self.members.len() >= MOST_DESIGNERS {
            return self.dismiss(
                you,
                &format!("the host has {MOST_DESIGNERS} designers already, which is the most"),
                out,
            );
        } else if known.0.is_some_and(|scan| scan != self.scan_digest) {
            return self.dismiss(you, "the host is sharing another model now", out);
        } else if known.0.is_none() {
            out.send(you, &self.scan, Urgency::Opening);
        }
        let ((update, is_afresh), (can_undo, can_redo)) =
            (self.sequencer.update_from(known.1), self.sequencer.can_travel(member.token));
        let (title, access, scan) = (self.title.clone(), member.access, self.scan_digest);
        let receipt = self.sequencer.ledger.receipts.get(&member.token).cloned();
        let welcome = Welcome { you, title, access, scan, is_afresh, update, receipt, can_undo, can_redo };
        out.send(you, &Arc::new(ToGuest::Welcome(Box::new(welcome)).into_bytes()), Urgency::Opening);
        for (&other, presence) in self.members.iter().filter_map(|(id, other)| Some((id, other.presence.as_ref()?))) {
            send(out, you, ToGuest::Presence(other, presence.clone()));
        }
        member.name = self.free_name(&member.name);
        out.tell(News::Joined(member.name.clone()));
        self.members.insert(you, member);
    }

    fn free_name(&self, wanted: &str) -> String {
        let wanted = Some(plain(wanted, LONGEST_NAME)).filter(|own| !own.is_empty()).unwrap_or("Designer".into());
        let is_taken = |name: &String| name == HOST_NAME || self.members.values().any(|member| member.name == *name);
        let numbered = (2..).map(|number: u32| format!("{wanted} {number}"));
        [wanted.clone()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
    }

    fn broadcast(&self, message: ToGuest, out: &mut dyn Surroundings) {
        let message = Arc::new(message.into_bytes());
        self.members.keys().for_each(|&to| out.send(to, &message, Urgency::Needed));
    }

    /// Tells everybody who is there and what they hold, if that has changed.
    fn announce(&mut self, out: &mut dyn Surroundings) {
        let described = |(&id, member): (&DesignerId, &Member)| {
            let holds = self.locks.scope_of(id, &self.sequencer.dependencies).into_iter().collect();
            Designer { id, name: member.name.clone(), access: member.access, holds }
        };
        let designers = Vec::from_iter(self.members.iter().map(described));
        if designers != self.designers {
            self.broadcast(ToGuest::Designers(designers.clone()), out);
            self.designers = designers;
        }
    }
}

/// The name under which a host without a window speaks.
pub const HOST_NAME: &str = "Host";
