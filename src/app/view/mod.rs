//! How the model is shown: the camera, the materials and the meshes that the renderer draws.

pub mod camera;
mod helpers;
pub mod materials;
mod outlines;
pub mod picture;
pub mod section;
pub mod shading;
pub mod step_preview;
pub mod turntable;
pub mod viewing;

use bevy::prelude::*;

pub fn plugin(app: &mut App) {
    app.add_plugins((
        camera::plugin,
        materials::plugin,
        shading::plugin,
        helpers::plugin,
        outlines::plugin,
        section::plugin,
        step_preview::plugin,
        picture::plugin,
    ));
}
