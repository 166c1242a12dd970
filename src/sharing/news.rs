//! Who is working on a shared model, and what happens among them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::FeatureId;

/// What an invitation allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Access {
    /// To change the model.
    Edit,
    /// To look, point and chat, and to keep a copy.
    View,
}

/// Names a designer for as long as their connection lasts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct DesignerId(pub u64);

/// Someone who is connected to a shared model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Designer {
    /// Given by the host.
    pub id: DesignerId,
    /// Their own choice, with a number after it if another had it first.
    pub name: String,
    /// What their invitation allows.
    pub access: Access,
    /// The features that their lock covers.
    pub holds: Vec<FeatureId>,
}

/// Something that a designer should be told. It displays as one line of plain text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum News {
    /// The designer of this name has joined.
    Joined(String),
    /// The designer of this name has left.
    Left(String),
    /// A name, and the line that they sent.
    Chat(String, String),
    /// Two designers' edits do not go together, and the later one was withheld. It has the features of both, and the cause.
    Clash(Vec<FeatureId>, String),
    /// The connection has broken, and is being tried again.
    Disconnected,
    /// It is back, and the model has caught up.
    Rejoined,
    /// The edit that was under way when it broke was made after all.
    Arrived(String),
    /// That edit was not made.
    Lost(String),
    /// The sharing is over, for this reason. The model stays as it last was.
    Ended(String),
}

impl fmt::Display for News {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Joined(name) => write!(f, "{name} has joined"),
            Self::Left(name) => write!(f, "{name} has left"),
            Self::Chat(name, line) => write!(f, "{name}: {line}"),
            Self::Clash(_, cause) | Self::Ended(cause) => f.write_str(cause),
            Self::Disconnected => f.write_str("the connection to the host has broken; trying again"),
            Self::Rejoined => f.write_str("the host is back, and the model is up to date"),
            Self::Arrived(edit) => write!(f, "your {edit} did reach the host"),
            Self::Lost(edit) => write!(f, "your {edit} did not reach the host; make it again"),
        }
    }
}

/// That of the user's account.
pub fn usual_name() -> String {
    ["USER", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok()).unwrap_or_else(|| "Designer".into())
}

/// One line of at most `longest` characters, none of which can steer a terminal or reverse the text round it.
pub fn plain(text: &str, longest: usize) -> String {
    let steers =
        |letter: char| letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let line: String = text.chars().map(|letter| if steers(letter) { ' ' } else { letter }).take(longest).collect();
    line.trim().into()
}
