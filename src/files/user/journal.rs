//! A model file that grows by each edit, as the host of a shared model keeps it. `docs/internals/stored-formats.md` gives the layout.
//!
//! Writing the whole model for each step of a slider would take as long as the scan is large.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::model_file;
use crate::files::writing::atomic::{folder_of, target_of};
use crate::files::writing::replacing::Kind;
use crate::files::{Format, LARGEST_MESH, Parsed, read_source, write_atomically};
use crate::geometry::Mesh;
use crate::model::{Content, Difference, FeatureId, Model};
use crate::progress::Progress;
use crate::{Error, Result};

pub(super) const FIRST_LINE: &[u8] = b"RELIEVO MODEL 6\n";
/// The file is written afresh once its edits take more room than the model, and than this.
const LEAST_GROWTH: usize = 1 << 20;
/// Each run of the command line is a designer of its own, so the oldest receipts must go.
const MOST_RECEIPTS: usize = 256;

/// A number that a guest draws at random, and by which the host knows it again after a break.
pub type Token = u64;

/// What a guest is told of its edit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Receipt {
    /// The guest's own number for the request.
    pub request: u64,
    /// The edit's place among everybody's.
    pub sequence: u64,
    /// The highest id before it.
    pub last_id: u32,
    /// The feature of each command.
    pub features: Vec<FeatureId>,
}

/// What a host must remember, besides the model, to go on after it was killed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ledger {
    pub sequence: u64,
    /// That of each designer's last edit.
    pub receipts: BTreeMap<Token, Receipt>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub author: Token,
    pub receipt: Receipt,
    pub difference: Difference,
}

impl Ledger {
    pub fn note(&mut self, author: Token, receipt: Receipt) {
        self.sequence = receipt.sequence;
        self.receipts.insert(author, receipt);
        if self.receipts.len() > MOST_RECEIPTS {
            let oldest = self.receipts.values().map(|own| own.sequence).min();
            self.receipts.retain(|_, own| Some(own.sequence) != oldest);
        }
    }

    /// That of the file at `path`, if a host was killed while it kept that file.
    pub fn left_in(path: &Path) -> Result<Option<Self>> {
        let mut head = [0; FIRST_LINE.len()];
        let is_journal = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok();
        let read = || read_source(path, LARGEST_MESH, &Progress::default(), |source| Ok(parse(&source.bytes()?)?.2));
        (is_journal && head == FIRST_LINE).then(read).transpose()
    }
}

/// The length has a checksum of its own, or damage to it would look like the end of the file.
fn record(payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u64).to_le_bytes();
    let [first, second] = [&length[..], payload].map(|own| crc32fast::hash(own).to_le_bytes());
    [&length[..], &first, payload, &second].concat()
}

/// The next record. `None` at the end, which may be within a record that was being written and so was never confirmed.
fn next_record<'a>(rest: &mut &'a [u8]) -> Parsed<Option<&'a [u8]>> {
    let checked = |bytes: &'a [u8], sum: &[u8]| match crc32fast::hash(bytes).to_le_bytes() == sum {
        true => Ok(bytes),
        false => Err("its checksum does not match"),
    };
    // After a power cut, the part that was not yet on the disk may read as zeros.
    let is_blank = rest.iter().all(|&byte| byte == 0);
    let Some((length, sum)) = rest.split_off(..8).zip(rest.split_off(..4)).filter(|_| !is_blank) else {
        return Ok(None);
    };
    let length = checked(length, sum)?.iter().rev().fold(0, |own, &byte| own << 8 | u64::from(byte));
    let payload = usize::try_from(length).ok().and_then(|length| rest.split_off(..length));
    let Some((payload, sum)) = payload.zip(rest.split_off(..4)) else { return Ok(None) };
    match checked(payload, sum) {
        Err(_) if rest.is_empty() && sum == [0; 4] => Ok(None),
        outcome => Ok(Some(outcome?)),
    }
}

/// What a journal begins with.
pub fn opening(model: &Model, ledger: &Ledger) -> io::Result<Vec<u8>> {
    let mut plain = Vec::new();
    model_file::write(model.scan(), model.content(), &mut plain)?;
    Ok([FIRST_LINE, &record(&plain), &record(&serde_json::to_vec(ledger)?)].concat())
}

impl Entry {
    pub fn to_bytes(&self) -> io::Result<Vec<u8>> {
        Ok(record(&serde_json::to_vec(self)?))
    }
}

pub fn parse(bytes: &[u8]) -> Parsed<(Mesh, Content, Ledger)> {
    let rest = &mut bytes.strip_prefix(FIRST_LINE).ok_or("it is not a Relievo model")?;
    let mut needed = || match next_record(rest) {
        Ok(record) => record.ok_or("it is cut short".to_string()),
        Err(cause) => Err(format!("it is damaged: {cause}")),
    };
    let (scan, mut content) = model_file::plain_parts(needed()?)?;
    let mut ledger: Ledger = serde_json::from_slice(needed()?).map_err(|error| format!("it is damaged: {error}"))?;
    for number in 1_u64.. {
        let damaged = |cause: String| format!("edit {number} in it is damaged: {cause}");
        let Some(payload) = next_record(rest).map_err(damaged)? else { break };
        let entry: Entry = serde_json::from_slice(payload).map_err(|error| damaged(error.to_string()))?;
        content = entry.difference.applied_to(&content).map_err(damaged)?;
        ledger.note(entry.author, entry.receipt);
    }
    Ok((scan, content, ledger))
}

/// Whether an open file is still the one at `path`. Another program may have moved or replaced it.
fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |own: std::fs::Metadata| (std::os::unix::fs::MetadataExt::ino(&own), own.len());
    #[cfg(not(unix))]
    let identity = |own: std::fs::Metadata| own.len();
    file.metadata().is_ok_and(|own| path.metadata().ok().map(identity) == Some(identity(own)))
}

/// The open file. It is locked, so that no other save takes its place.
#[derive(Debug)]
pub struct Journal {
    path: PathBuf,
    /// `None` if it could not be opened again.
    file: Option<File>,
    /// How many more bytes it takes before it is written afresh. None after a failure, which may have left half a record.
    room: usize,
}

impl Journal {
    pub fn create(path: &Path, model: &Model, ledger: &Ledger) -> Result<Self> {
        if Format::of_name(path) != Some(Format::Model) {
            return Err(Error::Write { path: path.into(), cause: "a shared model's name must end in .relievo".into() });
        }
        Kind::Model.check_place(path)?;
        let mut journal = Self { path: path.into(), file: None, room: 0 };
        journal.start_afresh(model, ledger).map(|()| journal)
    }

    fn failure(&self, error: io::Error) -> Error {
        Error::Write { path: self.path.clone(), cause: error.to_string() }
    }

    fn start_afresh(&mut self, model: &Model, ledger: &Ledger) -> Result<()> {
        let bytes = opening(model, ledger).map_err(|error| self.failure(error))?;
        write_atomically(&self.path, |out| out.write_all(&bytes))?;
        self.file = None;
        let file = File::options().append(true).open(&self.path).map_err(|error| self.failure(error))?;
        // Elsewhere a lock would keep readers out too, and a folder cannot be opened.
        if cfg!(unix) {
            _ = file.try_lock();
            _ = File::open(folder_of(&target_of(&self.path))).and_then(|folder| folder.sync_all());
        }
        (self.file, self.room) = (Some(file), bytes.len().max(LEAST_GROWTH));
        Ok(())
    }

    /// Adds an edit, of which `model` and `ledger` are the result. It then outlives the program, but not yet a power cut.
    pub fn append(&mut self, entry: &Entry, model: &Model, ledger: &Ledger) -> Result<()> {
        let bytes = entry.to_bytes().map_err(|error| self.failure(error))?;
        let Some(file) = self.file.as_mut().filter(|file| bytes.len() <= self.room && is_at(file, &self.path)) else {
            return self.start_afresh(model, ledger);
        };
        let written = file.write_all(&bytes);
        self.room = if written.is_ok() { self.room - bytes.len() } else { 0 };
        written.map_err(|error| self.failure(error))
    }

    pub fn sync(&mut self) -> Result<()> {
        let synced = self.file.iter().try_for_each(File::sync_data);
        self.room *= usize::from(synced.is_ok());
        synced.map_err(|error| self.failure(error))
    }

    /// Leaves an ordinary model file.
    pub fn close(self, model: &Model) -> Result<()> {
        write_atomically(&self.path, |out| model_file::write(model.scan(), model.content(), out))
    }
}

impl Drop for Journal {
    /// A process that is being started may have a copy of the handle, which would keep the lock.
    fn drop(&mut self) {
        self.file.iter().for_each(|file| _ = file.unlock());
    }
}
