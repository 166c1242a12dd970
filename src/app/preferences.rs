//! Keeping the designer's preferences on disk.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy::window::{Monitor, PrimaryMonitor};

use super::notice::{Notice, sentence};
use crate::files::Preferences;

#[derive(Resource, Deref, DerefMut)]
pub struct Remembered {
    #[deref]
    preferences: Preferences,
    saved: Preferences,
    /// `None` if what is there could not be read, and so must not be replaced.
    file: Option<PathBuf>,
}

impl Remembered {
    pub fn designer_name(&self) -> String {
        Some(self.designer.clone()).filter(|own| !own.trim().is_empty()).unwrap_or_else(crate::sharing::usual_name)
    }

    pub fn read() -> (Self, Notice) {
        let file = Preferences::usual_file();
        let (preferences, file, notice) = match file.as_deref().map(Preferences::open).transpose() {
            Ok(read) => (read.unwrap_or_default(), file, Notice::None),
            Err(error) => {
                let advice = "Until it is mended or removed, changes to preferences are not kept.";
                (default(), None, Notice::Lasting(format!("{} {advice}", sentence(&error.to_string()))))
            }
        };
        (Self { saved: preferences.clone(), preferences, file }, notice)
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, fit_window).add_systems(Last, save);
}

/// The remembered size may be that of a larger screen.
fn fit_window(monitor: Single<&Monitor, Added<PrimaryMonitor>>, mut window: Single<&mut Window>) {
    let size = window.physical_size().min(monitor.physical_size());
    if size != window.physical_size() && size.min_element() > 0 {
        window.resolution.set_physical_resolution(size.x, size.y);
    }
}

/// The size of the window changes too often to be written each time, so it waits for another change or for the end.
fn save(
    mut remembered: ResMut<Remembered>,
    window: Single<&Window>,
    buttons: Res<ButtonInput<MouseButton>>,
    mut exits: MessageReader<AppExit>,
    mut notice: ResMut<Notice>,
) {
    if exits.read().count() == 0 && (remembered.preferences == remembered.saved || buttons.get_pressed().len() > 0) {
        return;
    }
    remembered.window = window.size().into();
    remembered.saved = remembered.preferences.clone();
    if let Some(Err(error)) = remembered.file.as_ref().map(|file| remembered.preferences.save(file)) {
        (remembered.file, *notice) = (None, Notice::Lasting(format!("Preferences are not kept: {error}.")));
    }
}
