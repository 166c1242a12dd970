//! The last thing that the app had to say.

use bevy::prelude::*;

use super::Phase;
use super::action::Action;

#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub enum Notice {
    #[default]
    None,
    Done(String),
    /// It was done, but not wholly.
    Warning(String),
    Problem(String),
    /// A warning that is given only once, and so stays until it is dismissed or something else is said.
    Lasting(String),
}

impl Notice {
    /// Says `next` too. What went wrong and has not been answered by any action yet stays above it.
    pub fn add(&mut self, next: Self) {
        *self = match (std::mem::take(self), next) {
            (Self::Problem(first), Self::Done(text) | Self::Warning(text) | Self::Problem(text))
            | (Self::Warning(first), Self::Problem(text)) => Self::Problem(format!("{first}\n{text}")),
            (Self::Warning(first), Self::Done(text) | Self::Warning(text)) => Self::Warning(format!("{first}\n{text}")),
            (_, next) => next,
        };
    }
}

impl From<crate::Error> for Notice {
    fn from(error: crate::Error) -> Self {
        Self::Problem(sentence(&error.to_string()))
    }
}

/// The library's messages are written to follow a colon.
pub fn sentence(message: &str) -> String {
    crate::model::capitalised(message) + "."
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, clear.before(Phase::Act));
}

fn clear(mut actions: MessageReader<Action>, mut notice: ResMut<Notice>) {
    for action in actions.read() {
        match action {
            Action::Tell(told) => *notice = told.clone(),
            Action::Dismiss => *notice = Notice::None,
            // A region begins its search by itself, even after a stroke that had something to say.
            Action::Recognize(None) | Action::PointAt(_) => {}
            _ if matches!(*notice, Notice::Lasting(_)) => {}
            _ => *notice = Notice::None,
        }
    }
}
