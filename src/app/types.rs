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
    app.add_systems(Update, obey.in_set(Phase::Act));
}

fn obey(mut actions: MessageReader<Action>, mut types: ResMut<Types>, mut notice: ResMut<Notice>) {
    for action in actions.read() {
        let done = match action {
            Action::SaveType(feature_type) => keep(&mut types.0, feature_type),
            Action::ImportType(path) => types.0.check(path).and_then(|feature_type| keep(&mut types.0, &feature_type)),
            Action::ExportType(feature_type, path) => {
                feature_type.export(path).map(|()| format!("Exported {}", path.display()))
            }
            _ => continue,
        };
        *notice = done.map_or_else(Notice::from, Notice::Done);
    }
}

fn keep(library: &mut Library, feature_type: &FeatureType) -> Result<String> {
    let folder = Library::user_folder().ok_or(Error::Invalid("you have no home folder to keep types in".into()))?;
    library
        .save(feature_type, folder)
        .map(|path| format!("Saved the type {} as {}", feature_type.name(), path.display()))
}
