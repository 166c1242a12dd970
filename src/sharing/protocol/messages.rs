//! What is sent. Each message is JSON, except the scan, which goes as a model file has it.

use serde::{Deserialize, Serialize};

use crate::files::Key;
use crate::files::journal::{Receipt, Token};
use crate::model::{Difference, Digest};
use crate::sharing::limits::{LONGEST_LINE, MOST_LASSO_POINTS};
use crate::sharing::news::plain;
use crate::sharing::{Access, Designer, DesignerId};
use crate::{Command, Error, FeatureId};

/// Any change to a message, or to the stored form of a command or a content, raises this.
pub const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum ToHost {
    /// The first message. The digests say what the guest has already.
    Hello {
        name: String,
        token: Token,
        scan: Option<Digest>,
        content: Digest,
    },
    Request(Request),
    Release,
    Presence(Presence),
    Chat(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    pub number: u64,
    /// The last edit that its designer had before their eyes. Others' later ones are concurrent with it.
    pub seen: u64,
    pub operation: Operation,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Operation {
    Apply(Edit),
    Undo,
    Redo,
    Hold(Vec<FeatureId>),
}

/// Commands that are carried out together or not at all.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub commands: Vec<Command>,
    /// Whether it is a further step of a drag, and so no new step of undo.
    pub continues: bool,
    /// Whether its features stay locked afterwards.
    pub holds: bool,
    /// Ids above this stand for the features that the commands themselves add, which only the host can number.
    pub last_id: Option<u32>,
}

/// What a designer is doing, short of an edit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Presence {
    pub pointer: Option<[f64; 3]>,
    pub selected: Vec<FeatureId>,
    pub lassos: Vec<Vec<[f64; 3]>>,
    pub view: Option<View>,
}

/// From the point that is looked at to the eye.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct View {
    pub target: [f64; 3],
    pub back: [f64; 3],
    /// About the vertical, which `back` does not tell from straight above.
    pub yaw: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum ToGuest {
    /// A model file without features. It comes before the welcome, unless the guest has it.
    #[serde(skip)]
    Scan(Vec<u8>),
    Welcome(Box<Welcome>),
    Changed(Update),
    Answer {
        request: u64,
        outcome: Result<Receipt, Refusal>,
        can_undo: bool,
        can_redo: bool,
    },
    Designers(Vec<Designer>),
    Presence(DesignerId, Presence),
    Chat(String, String),
    Clash(Vec<FeatureId>, String),
    /// The one to rejoin with from now on.
    Key(Key),
    Ended(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Welcome {
    pub you: DesignerId,
    pub title: String,
    pub access: Access,
    pub scan: Digest,
    /// Whether the update starts from nothing, and not from the content that the guest has.
    pub is_afresh: bool,
    pub update: Update,
    /// That of the guest's last edit.
    pub receipt: Option<Receipt>,
    pub can_undo: bool,
    pub can_redo: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Update {
    pub sequence: u64,
    pub difference: Difference,
    /// That of the content afterwards.
    pub digest: Digest,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Refusal {
    Invalid(String),
    Conflict(String),
    /// The fault is with the host or the connection.
    Failed(String),
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Invalid(cause) => Self::Invalid(plain(&cause, LONGEST_LINE)),
            Refusal::Conflict(cause) => Self::Conflict(plain(&cause, LONGEST_LINE)),
            Refusal::Failed(cause) => Self::Sharing(plain(&cause, LONGEST_LINE)),
        }
    }
}

impl Presence {
    /// Whether it is small, and its numbers can be drawn in single precision.
    pub fn is_valid(&self) -> bool {
        let view = self.view.iter().flat_map(|view| [view.target, view.back, [view.yaw; 3]]);
        let mut numbers = self.lassos.iter().flatten().copied().chain(self.pointer).chain(view).flatten();
        self.lassos.iter().map(|own| own.len().max(1)).sum::<usize>() <= MOST_LASSO_POINTS
            && self.selected.len() <= MOST_LASSO_POINTS
            && numbers.all(|own| own.abs() < 1e18)
    }
}

impl Operation {
    /// What to call it after "your".
    pub fn in_words(&mut self) -> String {
        match self {
            Self::Undo => "undo".into(),
            Self::Redo => "redo".into(),
            Self::Hold(_) => "request for a lock".into(),
            Self::Apply(edit) => match &mut edit.commands[..] {
                [Command::Set { feature, parameter, value }] => {
                    format!("change of the {parameter} of feature {feature} to {value}")
                }
                [Command::Add(_) | Command::Place { .. }, ..] => "new feature".into(),
                [first, ..] => first.features_mut().first().map_or("edit".into(), |id| format!("edit of feature {id}")),
                [] => "edit".into(),
            },
        }
    }
}

impl ToHost {
    pub fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("it is plain data")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        serde_json::from_slice(bytes).map_err(|error| error.to_string())
    }

    /// What it takes of a guest's [allowance](crate::sharing::limits::RATE), apart from its size.
    pub fn cost(&self) -> f64 {
        match self {
            Self::Chat(_) => 100.0,
            Self::Presence(_) => 10.0,
            _ => 1.0,
        }
    }
}

impl ToGuest {
    pub fn into_bytes(self) -> Vec<u8> {
        match self {
            Self::Scan(bytes) => bytes,
            message => serde_json::to_vec(&message).expect("it is plain data"),
        }
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, String> {
        match crate::files::model_file::is_model(&bytes) {
            true => Ok(Self::Scan(bytes)),
            false => serde_json::from_slice(&bytes).map_err(|error| error.to_string()),
        }
    }
}
