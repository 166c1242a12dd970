//! The library: saving, importing and exporting types.

use bevy::prelude::*;

use super::Phase;
use super::action::Action;
use super::notice::Notice;
use crate::{Error, FeatureType, Library, Result};

/// The feature types that the window offers.
#[derive(Resource)]
pub struct Types(pub Library);

pub fn plugin(app: &mut App) {
    app.add_systems(Update, handle_actions.in_set(Phase::Act));
}

fn handle_actions(mut actions: MessageReader<Action>, mut types: ResMut<Types>, mut notice: ResMut<Notice>) {
    for action in actions.read() {
        let done = match action {
            Action::SaveType(feature_type) => keep(&mut types.0, feature_type),
            Action::ImportType(path) => types.0.check(path).and_then(|feature_type| keep(&mut types.0, &feature_type)),
            Action::ExportType(feature_type, path) => {
                feature_type.export(path).map(|()| format!("Exported {}", path.display()))
            }
            Action::RemoveType(name) => {
                types.0.remove(name).map(|aside| format!("Removed the type {name}; it is kept as {}", aside.display()))
            }
            _ => continue,
        };
        *notice = done.map_or_else(Notice::from, Notice::Done);
    }
}

fn keep(library: &mut Library, feature_type: &FeatureType) -> Result<String> {
    let folder = Library::user_folder().ok_or(Error::Invalid("you have no home folder to keep types in".into()))?;
    let operation = if library.file_of(feature_type.name()).is_some() { "Replaced" } else { "Saved" };
    library
        .save(feature_type, folder)
        .map(|path| format!("{operation} the type {} in {}", feature_type.name(), path.display()))
}
