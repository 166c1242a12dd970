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
}

impl From<crate::Error> for Notice {
    fn from(error: crate::Error) -> Self {
        Self::Problem(sentence(&error.to_string()))
    }
}

/// The library's messages are written to follow a colon.
pub fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, clear.before(Phase::Act));
}

fn clear(mut actions: MessageReader<Action>, mut notice: ResMut<Notice>) {
    if let Some(action) = actions.read().last() {
        *notice = if let Action::Tell(told) = action { told.clone() } else { Notice::None };
    }
}
