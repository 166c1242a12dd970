//! The helper volumes of a slicer project, as glass in the colours of their roles.

use bevy::camera::visibility::NoFrustumCulling;
use bevy::prelude::*;

use super::materials::Veil;
use super::shading::plain_mesh;
use super::viewing::Viewing;
use crate::app::Phase;
use crate::app::document::EmbeddingSurface;
use crate::geometry::{corners, reversed};

#[derive(Component)]
struct HelperVolume;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (add, show).chain().in_set(Phase::Follow));
}

fn add(
    mut commands: Commands,
    surface: Single<(Entity, &EmbeddingSurface), Added<EmbeddingSurface>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Veil>>,
) {
    let (parent, surface) = *surface;
    let helpers = surface.model.scan().attributes.project.iter().flat_map(|project| project.helpers.iter());
    for helper in helpers.filter(|helper| !helper.triangles.is_empty()) {
        // Both sides, so that its far walls give it depth.
        let sides = helper.triangles.iter().flat_map(|&own| [own, reversed(own)]);
        let points = sides.flat_map(|own| corners(&helper.points, own)).map(surface.scene_from_model());
        let (mesh, glass) = (meshes.add(plain_mesh(points.collect())), materials.add(Veil::glass(helper.role)));
        commands.spawn((HelperVolume, Mesh3d(mesh), MeshMaterial3d(glass), NoFrustumCulling, ChildOf(parent)));
    }
}

fn show(viewing: Res<Viewing>, helpers: Query<&mut Visibility, With<HelperVolume>>) {
    for mut visibility in helpers {
        visibility.set_if_neq(if viewing.hides_helpers { Visibility::Hidden } else { Visibility::Inherited });
    }
}
