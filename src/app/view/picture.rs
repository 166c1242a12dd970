//! Saving the view as a picture.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use bevy::image::ImageFormat;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};

use super::camera::Orbit;
use crate::app::Phase;
use crate::app::action::Action;
use crate::app::files::FileJob;

/// A picture that is being taken. Meanwhile the viewport shows no controls.
#[derive(Component)]
pub struct Posing {
    path: PathBuf,
    /// Until the dialog and the controls have gone.
    frames_to_wait: Option<u8>,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, take.in_set(Phase::Act)).add_observer(develop);
}

fn take(mut commands: Commands, mut actions: MessageReader<Action>, mut poses: Query<(Entity, &mut Posing)>) {
    for action in actions.read() {
        if let Action::WritePicture(path) = action {
            commands.spawn(Posing { path: path.clone(), frames_to_wait: Some(2) });
        }
    }
    for (entity, mut posing) in &mut poses {
        commands.entity(entity).insert_if(Screenshot::primary_window(), || posing.frames_to_wait == Some(0));
        posing.frames_to_wait = posing.frames_to_wait.and_then(|frames| frames.checked_sub(1));
    }
}

fn develop(
    taken: On<ScreenshotCaptured>,
    mut commands: Commands,
    poses: Query<&Posing>,
    orbit: Res<Orbit>,
    window: Single<&Window>,
) {
    let Ok(posing) = poses.get(taken.entity) else { return };
    let (image, area) =
        (taken.image.clone(), orbit.viewport.shrink(1.0) * (window.physical_width() as f32 / orbit.window.width()));
    let write = move |path: &Path| {
        crate::files::Kind::Picture.check_place(path)?;
        crate::files::write_atomically(path, |out| {
            let whole = image.try_into_dynamic().map_err(std::io::Error::other)?;
            let [left, top, width, height] =
                [area.left(), area.top(), area.width(), area.height()].map(|own| own as u32);
            let (mut bytes, png) =
                (Vec::new(), ImageFormat::Png.as_image_crate_format().ok_or(std::io::ErrorKind::Unsupported)?);
            let view = whole.crop_imm(left, top, width, height).to_rgb8();
            view.write_to(&mut Cursor::new(&mut bytes), png).map_err(std::io::Error::other)?;
            out.write_all(&bytes)
        })
    };
    commands.spawn(FileJob::exporting(posing.path.clone(), write));
}
