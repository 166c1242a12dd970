//! The line that lets a designer join a shared model, and the file that holds it.

use std::fmt;
use std::io::{Read, Write};
use std::path::Path;
use std::str::FromStr;

use crate::files::writing::atomic::{folder_of, target_of};
use crate::files::{Format, Parsed, read_with, text};
use crate::{Error, Result};

const SCHEME: &str = "relievo://";

/// The secret that a host shares with its guests.
pub type Key = [u8; 32];

/// Where a model is shared, and the key to it: `relievo://ADDRESS:PORT/KEY`. Whoever has it can join.
#[derive(Clone, PartialEq, Eq)]
pub struct Invitation {
    pub(crate) address: String,
    pub(crate) key: Key,
}

/// Whether a file that begins with `head` holds an invitation.
pub fn is_invitation(head: &[u8]) -> bool {
    text::decode(&head[..head.len().min(256)]).trim_start().starts_with(SCHEME)
}

pub fn parse(line: &str) -> Parsed<Invitation> {
    let form = "an invitation is one line of the form relievo://ADDRESS:PORT/KEY";
    let (address, digits) = line.trim().strip_prefix(SCHEME).and_then(|rest| rest.split_once('/')).ok_or(form)?;
    let is_host =
        |host: &str| !host.is_empty() && host.chars().all(|own| own.is_ascii_alphanumeric() || ".-_:[]%".contains(own));
    if !address.rsplit_once(':').is_some_and(|(host, port)| is_host(host) && port.parse::<u16>().is_ok()) {
        return Err(format!("its address is damaged; {form}"));
    }
    let values: Option<Vec<u32>> = digits.chars().map(|digit| digit.to_digit(16)).collect();
    let values =
        values.filter(|all| all.len() == 64).ok_or("its key is damaged or cut short: it has 64 hexadecimal digits")?;
    Ok(Invitation {
        address: address.into(),
        key: std::array::from_fn(|k| (16 * values[2 * k] + values[2 * k + 1]) as u8),
    })
}

impl Invitation {
    /// The host's address and port.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// Reads a file that holds one. Nothing is contacted.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        read_with(path.as_ref(), |bytes| parse(&text::decode(bytes)))
    }

    /// The one that a command's argument spells or names, if it does. A file with a mesh's name never counts, since
    /// opening a downloaded mesh must contact nobody.
    pub(crate) fn at(path: &Path) -> Result<Option<Self>> {
        match path.to_str() {
            Some(line) if line.starts_with(SCHEME) => line.parse().map(Some),
            _ if Format::of_name(path).is_some() => Ok(None),
            _ if path.extension().is_some_and(|own| own == "invitation") || holds_one(path) => {
                Self::open(path).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Writes a file that only its owner can read.
    ///
    /// # Errors
    /// If it cannot be written, has the name of a mesh, or would replace anything but an invitation.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, target) = (path.as_ref(), target_of(path.as_ref()));
        Self::check_place(path)?;
        let write = || -> std::io::Result<()> {
            // A temporary file is private from the start.
            let mut draft = tempfile::Builder::new().prefix(".relievo-").tempfile_in(folder_of(&target))?;
            writeln!(draft, "{self}")?;
            draft.as_file().sync_data()?;
            draft.persist(&target).map(drop).map_err(|failed| failed.error)
        };
        write().map_err(|error| Error::Write { path: path.into(), cause: error.kind().to_string() })
    }

    pub(crate) fn check_place(path: &Path) -> Result<()> {
        let cause = match path.metadata() {
            _ if Format::of_name(path).is_some() => "that is the name of a mesh or a model; end it in .invitation",
            _ if !folder_of(&target_of(path)).is_dir() => "its folder does not exist",
            Ok(old) if !old.is_file() || old.len() > 0 && !holds_one(path) => {
                "it holds something else, and an invitation would replace that; choose another name"
            }
            _ => return Ok(()),
        };
        Err(Error::Write { path: path.into(), cause: cause.into() })
    }
}

fn holds_one(path: &Path) -> bool {
    let mut head = Vec::new();
    path.is_file()
        && std::fs::File::open(path).and_then(|file| file.take(256).read_to_end(&mut head)).is_ok()
        && is_invitation(&head)
}

impl FromStr for Invitation {
    type Err = Error;

    fn from_str(line: &str) -> Result<Self> {
        parse(line).map_err(|cause| Error::Invalid(format!("that is no invitation: {cause}")))
    }
}

impl fmt::Display for Invitation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{SCHEME}{}/", self.address)?;
        self.key.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// Without the key, which has no place in a log.
impl fmt::Debug for Invitation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Invitation({})", self.address)
    }
}
