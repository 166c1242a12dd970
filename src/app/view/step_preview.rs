//! The faces that a STEP export would have, tinted and outlined on the model.

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

use super::materials::Veil;
use super::shading::plain_mesh;
use super::viewing::Viewing;
use crate::app::Phase;
use crate::app::document::EmbeddingSurface;
use crate::app::job::{Job, Work};
use crate::app::ui::widgets::theme;
use crate::files::Export;
use crate::geometry::{Vec3 as Point, border_of};
use crate::{FaceKind, Result, Step};

#[derive(Resource, Default)]
pub struct StepPreview {
    pub outcome: Option<Result<Step>>,
    /// The model and its revision, and the choices, that it is of or soon will be.
    wanted: Option<(Entity, u64, Export)>,
    job: Option<Job<Step>>,
}

#[derive(Component)]
struct Tint;

impl StepPreview {
    pub fn work(&self) -> Option<Work> {
        Some(self.job.as_ref()?.work("Preparing STEP", None))
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<StepPreview>().add_systems(Update, follow.in_set(Phase::Follow));
}

fn follow(
    mut commands: Commands,
    surface: Single<(Entity, &EmbeddingSurface)>,
    tints: Query<Entity, With<Tint>>,
    viewing: Res<Viewing>,
    mut preview: ResMut<StepPreview>,
    mut assets: (ResMut<Assets<Mesh>>, ResMut<Assets<Veil>>),
) {
    let (parent, surface) = *surface;
    // The file's units change no face.
    let wanted = viewing.step.clone().map(|export| (parent, surface.revision, Export { units: None, ..export }));
    if preview.wanted != wanted {
        tints.iter().for_each(|tint| commands.entity(tint).despawn());
        let start = |(.., export): (_, _, Export)| {
            let model = surface.model.clone();
            Job::start(move |progress| export.step(&model, progress))
        };
        *preview = StepPreview { outcome: None, job: wanted.clone().map(start), wanted };
    }
    let Some(outcome) = Job::finished(&mut preview.job) else { return };
    for (mesh, veil) in outcome.iter().flat_map(|step| layers(step, surface)) {
        let parts = (Mesh3d(assets.0.add(mesh)), MeshMaterial3d(assets.1.add(veil)));
        commands.spawn((Tint, parts, NoFrustumCulling, ChildOf(parent)));
    }
    preview.outcome = Some(outcome);
}

/// A tint for each kind of face, and the lines between the faces.
fn layers(step: &Step, surface: &EmbeddingSurface) -> Vec<(Mesh, Veil)> {
    let faces = || step.shown().flat_map(|brep| brep.faces().map(move |face| (brep, face)));
    let tint = |kind: FaceKind| {
        let corners = faces().filter(|(_, face)| face.kind == kind).flat_map(|(brep, face)| brep.corners_of(face));
        let corners = corners.flatten().chain([Point::zeros(); 3]).map(surface.scene_from_model());
        (plain_mesh(corners.collect()), Veil::tint(theme::of_face(kind), 0.3))
    };
    let ends = faces().flat_map(|(brep, face)| {
        border_of(face.triangles.iter().copied()).into_iter().flatten().map(|end| brep.points[end as usize])
    });
    let ends = Vec::from_iter(ends.chain([Point::zeros(); 2]).map(surface.scene_from_model()));
    let lines = Mesh::new(PrimitiveTopology::LineList, RenderAssetUsages::default());
    let lines = (lines.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, ends), Veil::tint(theme::STAGE, 0.9));
    step.faces().iter().map(|own| tint(own.kind)).chain([lines]).collect()
}
