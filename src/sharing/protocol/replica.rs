//! A guest's side of the protocol: its copy of the content, and what it knows of the others.

use std::collections::{BTreeMap, VecDeque};

use super::messages::{Operation, Presence, Refusal, Request, ToGuest, ToHost, Update, Welcome};
use crate::files::Key;
use crate::files::journal::{Receipt, Token};
use crate::model::{Content, Digest, Digester};
use crate::sharing::limits::{LONGEST_LINE, LONGEST_NAME, MOST_DESIGNERS};
use crate::sharing::news::plain;
use crate::sharing::{Access, Designer, DesignerId, News};

/// News that nobody fetches is dropped beyond this.
const MOST_NEWS: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Joining,
    Connected,
    Rejoining,
    Ended(String),
}

pub struct Replica {
    name: String,
    token: Token,
    pub key: Key,
    pub status: Status,
    pub title: String,
    pub you: DesignerId,
    pub access: Access,
    /// Of the scan that it has.
    pub scan: Option<Digest>,
    pub content: Content,
    pub sequence: u64,
    /// Counts the times that the content was replaced. The sequence may go back, after a power cut at the host.
    pub revision: u64,
    pub can_undo: bool,
    pub can_redo: bool,
    pub designers: Vec<Designer>,
    pub presences: BTreeMap<DesignerId, Presence>,
    pub news: VecDeque<News>,
    /// One request is under way at a time, so the host's last receipt tells whether it arrived.
    pub pending: Option<Pending>,
    requests: u64,
    digester: Digester,
}

pub struct Pending {
    number: u64,
    words: String,
    /// If nobody waits for the outcome any more, it becomes news.
    pub is_awaited: bool,
    pub outcome: Option<Result<Receipt, Refusal>>,
}

impl Replica {
    pub fn new(name: &str, token: Token, key: Key) -> Self {
        Self {
            name: plain(name, LONGEST_NAME),
            token,
            key,
            status: Status::Joining,
            title: String::new(),
            you: DesignerId::default(),
            access: Access::View,
            scan: None,
            content: Content::default(),
            sequence: 0,
            revision: 0,
            can_undo: false,
            can_redo: false,
            designers: Vec::new(),
            presences: BTreeMap::new(),
            news: VecDeque::new(),
            pending: None,
            requests: 0,
            digester: Digester::default(),
        }
    }

    pub fn hello(&mut self) -> ToHost {
        let content = self.digester.digest(&self.content);
        ToHost::Hello { name: self.name.clone(), token: self.token, scan: self.scan, content }
    }

    pub fn request(&mut self, mut operation: Operation, seen: u64) -> Result<ToHost, Refusal> {
        match &self.status {
            Status::Connected if self.pending.is_none() => {}
            Status::Connected => return Err(Refusal::Failed("your last edit is still under way".into())),
            Status::Ended(reason) => return Err(Refusal::Failed(reason.clone())),
            _ => return Err(Refusal::Failed("the host cannot be reached just now, so that edit was not made".into())),
        }
        self.requests += 1;
        self.pending =
            Some(Pending { number: self.requests, words: operation.in_words(), is_awaited: true, outcome: None });
        Ok(ToHost::Request(Request { number: self.requests, seen, operation }))
    }

    /// After an error the connection is of no use, and the content is as it was.
    pub fn hear(&mut self, message: ToGuest) -> Result<(), String> {
        let is_connected = self.status == Status::Connected;
        match message {
            _ if matches!(self.status, Status::Ended(_)) => return Err("the sharing is over".into()),
            ToGuest::Ended(reason) => self.end(&reason),
            ToGuest::Welcome(welcome) if !is_connected => self.enter(*welcome)?,
            _ if !is_connected => return Err("it did not begin with a welcome".into()),
            ToGuest::Changed(update) if Some(update.sequence) == self.sequence.checked_add(1) => {
                self.update(update, false)?
            }
            ToGuest::Answer { request, outcome, can_undo, can_redo } => {
                self.pending.as_ref().filter(|own| own.number == request).ok_or("it answers no request")?;
                (self.can_undo, self.can_redo) = (can_undo, can_redo);
                self.settle(outcome);
            }
            ToGuest::Designers(designers) if designers.len() <= MOST_DESIGNERS => self.meet(designers),
            ToGuest::Presence(of, presence) if presence.is_valid() && self.presences.len() <= MOST_DESIGNERS => {
                self.presences.insert(of, presence);
            }
            ToGuest::Chat(name, line) => {
                self.tell(News::Chat(plain(&name, 2 * LONGEST_NAME), plain(&line, LONGEST_LINE)))
            }
            ToGuest::Clash(features, cause) => self.tell(News::Clash(features, plain(&cause, LONGEST_LINE))),
            ToGuest::Key(key) => self.key = key,
            _ => return Err("it is out of order".into()),
        }
        Ok(())
    }

    pub fn lose_connection(&mut self) {
        if self.status == Status::Connected {
            (self.status, self.designers, self.presences) = (Status::Rejoining, Vec::new(), BTreeMap::new());
            self.tell(News::Disconnected);
        }
    }

    pub fn end(&mut self, reason: &str) {
        let mut reason = plain(reason, LONGEST_LINE);
        if let Some(Pending { words, .. }) = self.pending.take_if(|own| !own.is_awaited) {
            reason += &format!(", and your {words} may or may not have reached it");
        }
        (self.status, self.designers, self.presences) = (Status::Ended(reason.clone()), Vec::new(), BTreeMap::new());
        self.settle(Err(Refusal::Failed(format!("that edit was not confirmed: {reason}"))));
        self.tell(News::Ended(reason));
    }

    fn enter(&mut self, welcome: Welcome) -> Result<(), String> {
        self.update(welcome.update, welcome.is_afresh)?;
        // It is offered as the name of a file.
        self.title =
            plain(&welcome.title, 2 * LONGEST_NAME).replace(['/', '\\', ':'], " ").trim_matches(['.', ' ']).into();
        (self.you, self.access, self.scan) = (welcome.you, welcome.access, Some(welcome.scan));
        (self.can_undo, self.can_redo) = (welcome.can_undo, welcome.can_redo);
        if std::mem::replace(&mut self.status, Status::Connected) == Status::Rejoining {
            self.tell(News::Rejoined);
        }
        if let Some(pending) = &self.pending {
            let lost = Refusal::Failed(News::Lost(pending.words.clone()).to_string());
            self.settle(welcome.receipt.filter(|own| own.request == pending.number).ok_or(lost));
        }
        Ok(())
    }

    fn update(&mut self, Update { sequence, difference, digest }: Update, is_afresh: bool) -> Result<(), String> {
        let nothing = Content::default();
        let content = difference.applied_to(if is_afresh { &nothing } else { &self.content })?;
        if self.digester.digest(&content) != digest {
            return Err("it leads to another model than the host has".into());
        }
        (self.content, self.sequence, self.revision) = (content, sequence, self.revision + 1);
        Ok(())
    }

    fn settle(&mut self, outcome: Result<Receipt, Refusal>) {
        match self.pending.take() {
            Some(pending) if pending.is_awaited => {
                self.pending = Some(Pending { outcome: pending.outcome.or(Some(outcome)), ..pending });
            }
            Some(Pending { words, .. }) => {
                self.tell(if outcome.is_ok() { News::Arrived(words) } else { News::Lost(words) })
            }
            None => {}
        }
    }

    fn meet(&mut self, mut designers: Vec<Designer>) {
        designers.iter_mut().for_each(|own| own.name = plain(&own.name, 2 * LONGEST_NAME));
        let beyond = |these: &[Designer], those: &[Designer]| -> Vec<String> {
            these
                .iter()
                .filter(|own| those.iter().all(|other| other.id != own.id))
                .map(|own| own.name.clone())
                .collect()
        };
        // The first list has those who were there before.
        if !self.designers.is_empty() {
            let (left, joined) = (beyond(&self.designers, &designers), beyond(&designers, &self.designers));
            left.into_iter().map(News::Left).chain(joined.into_iter().map(News::Joined)).for_each(|own| self.tell(own));
        }
        self.presences.retain(|id, _| designers.iter().any(|own| own.id == *id));
        self.designers = designers;
    }

    fn tell(&mut self, news: News) {
        self.news.push_back(news);
        self.news.drain(..self.news.len().saturating_sub(MOST_NEWS));
    }
}
