//! Lighting up the detail of a CAD part that is under the pointer.

use bevy::camera::visibility::NoFrustumCulling;
use bevy::prelude::*;

use crate::app::Phase;
use crate::app::action::{Action, FramesToCome};
use crate::app::document::EmbeddingSurface;
use crate::app::job::Job;
use crate::app::view::materials::Veil;
use crate::app::view::shading::plain_mesh;
use crate::geometry::Vec3 as Point;
use crate::recognition::{Click, Part};

#[derive(Component, Default)]
#[require(Transform, Visibility)]
pub struct Highlight {
    /// Where the pointer has gone since the job began.
    wanted: Option<Option<Point>>,
    job: Option<Job<Vec<[Point; 3]>>>,
    /// How many triangles are lit.
    pub triangles: usize,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, light.in_set(Phase::Act));
}

fn light(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<(Entity, &EmbeddingSurface)>>,
    highlight: Option<Single<(Entity, &mut Highlight)>>,
    mut assets: (ResMut<Assets<Mesh>>, ResMut<Assets<Veil>>),
    mut frames: ResMut<FramesToCome>,
) {
    let wanted = actions.read().filter_map(|own| if let Action::PointAt(at) = own { Some(*at) } else { None }).last();
    let Some((parent, surface)) = surface.map(Single::into_inner) else { return };
    let Some((entity, mut highlight)) = highlight.map(Single::into_inner) else {
        let veil = MeshMaterial3d(assets.1.add(Veil::highlight()));
        commands.spawn((Highlight { wanted, ..default() }, veil, NoFrustumCulling, ChildOf(parent)));
        return;
    };
    highlight.wanted = wanted.or(highlight.wanted);
    if highlight.job.is_none()
        && let Some(at) = highlight.wanted.take()
    {
        let model = surface.model.clone();
        highlight.job = Some(Job::start(move |_| match at.zip(Part::of(&model)).map(|(at, part)| part.click(at, 1)) {
            Some(Click::Readings(all)) => Ok(all.concat()),
            _ => Ok(Vec::new()),
        }));
    }
    highlight.job.is_some().then(|| frames.wake());
    if let Some(Ok(faces)) = Job::finished(&mut highlight.job) {
        let corners = faces.iter().flatten().copied().chain([Point::zeros(); 3]);
        commands
            .entity(entity)
            .insert(Mesh3d(assets.0.add(plain_mesh(corners.map(surface.scene_from_model()).collect()))));
        highlight.triangles = faces.len();
    }
}
