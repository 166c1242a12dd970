//! Keeping the renderer's meshes up to date: the base in chunks, with a gap for each piece, and the pieces.

mod meshing;
mod pictures;
mod update;

use std::sync::Arc;

use bevy::camera::visibility::NoFrustumCulling;
use bevy::prelude::*;

use self::update::{Drawn, Style, Update as Changes};
use super::materials::Clay;
use super::viewing::{Showing, Viewing};
use crate::app::Phase;
use crate::app::document::EmbeddingSurface;
use crate::app::job::{Job, Work};
use crate::app::notice::Notice;
use crate::app::preferences::Remembered;
use crate::app::ui::widgets::numbers::round_up;
use crate::files::Look;
use crate::model::Piece;
pub use meshing::plain_mesh;

/// In radians. The facets of a 24-sided bore get no line, and a chamfer does.
const CREASE_OF_PART: f32 = 0.2;
/// The triangles of a rough scan meet at up to about 25°.
const CREASE_OF_SCAN: f32 = 0.45;

#[derive(Component, Default)]
pub struct Shading {
    drawn: Option<Drawn>,
    /// The revision, the surface and the style that are drawn, or soon will be.
    wanted: Option<(u64, Showing, Style)>,
    job: Option<Job<Changes>>,
    clay: Option<Handle<Clay>>,
    pictures: Option<Handle<Image>>,
    chunks: Vec<Slot>,
    pieces: Vec<(Arc<Piece>, Slot)>,
    /// The height at which a map's colours are full.
    pub range: f64,
}

type Slot = (Handle<Mesh>, Entity);

impl Shading {
    pub fn showing(&self) -> Option<Showing> {
        Some(self.drawn.as_ref()?.showing)
    }

    pub fn work(&self) -> Option<Work> {
        Some(self.job.as_ref()?.work("Preparing the view", None))
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (start, finish, dress).chain().in_set(Phase::Follow));
}

fn start(surface: Single<(&EmbeddingSurface, &mut Shading)>, viewing: Res<Viewing>, remembered: Res<Remembered>) {
    let (surface, mut shading) = surface.into_inner();
    let is_clay = remembered.look == Look::Zebra || remembered.look == Look::Colour && !surface.has_colours;
    let look = if is_clay { Look::Shaded } else { remembered.look };
    let is_dotted = surface.condition.point_cloud && !viewing.joins_points && look != Look::Wireframe;
    let (showing, style) = (viewing.showing(), Style { look, is_dotted });
    let wanted = Some((surface.revision, showing, style));
    if shading.job.is_none() && std::mem::replace(&mut shading.wanted, wanted) != wanted {
        let (model, before, place) = (surface.model.clone(), shading.drawn.clone(), surface.scene_from_model());
        shading.job = Some(Job::start(move |progress| Changes::new(&model, showing, style, before, &place, progress)));
    }
}

/// Swaps all that has changed in one frame, so that no gap ever shows between the base and a piece.
fn finish(
    mut commands: Commands,
    surface: Single<(Entity, &mut Shading)>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Clay>>,
    mut images: ResMut<Assets<Image>>,
    mut notice: ResMut<Notice>,
) {
    let (parent, mut shading) = surface.into_inner();
    let Changes { drawn, chunks, chunk_count, pieces, pictures } = match Job::finished(&mut shading.job) {
        Some(Ok(changes)) => changes,
        Some(Err(error)) => return *notice = error.into(),
        None => return,
    };
    if let Some((image, unread)) = pictures {
        shading.pictures = Some(images.add(image));
        let warning =
            format!("Only PNG and JPEG textures can be shown, so these are grey here: {}.", unread.join(", "));
        (!unread.is_empty()).then(|| *notice = Notice::Warning(warning));
    }
    let clay = shading.clay.get_or_insert_with(|| materials.add(Clay::new(Look::Shaded, 1.0))).clone();
    // A mesh that is changed in place shows in the same frame, so a drag does not flicker.
    let mut fill = |slot: Option<Slot>, mesh: Mesh| match slot {
        Some(slot) => {
            meshes.get_mut(&slot.0).into_iter().zip([mesh]).for_each(|(mut old, new)| *old = new);
            slot
        }
        None => {
            let handle = meshes.add(mesh);
            let parts = (Mesh3d(handle.clone()), MeshMaterial3d(clay.clone()), NoFrustumCulling, ChildOf(parent));
            (handle, commands.spawn(parts).id())
        }
    };
    for (number, mesh) in chunks {
        let slot = fill(shading.chunks.get(number).cloned(), mesh);
        if number == shading.chunks.len() {
            shading.chunks.push(slot);
        }
    }
    let is_stale = |piece: &Arc<Piece>| {
        let is_it = |other: &Arc<Piece>| Arc::ptr_eq(piece, other);
        !drawn.shape.pieces().any(is_it) || pieces.iter().any(|(other, _)| is_it(other))
    };
    let mut spare: Vec<Slot> =
        shading.pieces.extract_if(.., |(piece, _)| is_stale(piece)).map(|(_, slot)| slot).collect();
    shading.pieces.extend(pieces.into_iter().map(|(piece, mesh)| (piece, fill(spare.pop(), mesh))));
    spare.extend(shading.chunks.drain(chunk_count..));
    spare.into_iter().for_each(|(_, entity)| commands.entity(entity).despawn());
    shading.drawn = Some(drawn);
}

fn dress(
    surface: Single<(&EmbeddingSurface, &mut Shading)>,
    viewing: Res<Viewing>,
    remembered: Res<Remembered>,
    mut materials: ResMut<Assets<Clay>>,
) {
    let (surface, mut shading) = surface.into_inner();
    let Some(drawn) = &shading.drawn else { return };
    let usual = match &drawn.relief {
        Some(relief) if drawn.style.look == Look::Relief => relief.usual,
        _ => {
            surface.model.features().map(|feature| 3.0 * feature.deviation().mean).fold(1e-4 * surface.radius, f64::max)
        }
    };
    let is_striped = remembered.look == Look::Zebra && drawn.style.look == Look::Shaded;
    let look = if is_striped { Look::Zebra } else { drawn.style.look };
    let has_lines = remembered.edges && !drawn.style.is_dotted && matches!(look, Look::Shaded | Look::Colour);
    shading.range = viewing.range.unwrap_or(round_up(usual));
    let mut wanted = Clay::new(look, shading.range);
    wanted.pictures.clone_from(&shading.pictures);
    if has_lines {
        wanted.crease = if surface.model.shape().faces().is_some() { CREASE_OF_PART } else { CREASE_OF_SCAN };
    }
    if let Some(clip) = viewing.clip {
        let (normal, through) =
            (Vec3::from_array(clip.normal().cast::<f32>().into()), surface.scene_from_model()(clip.point()));
        wanted.clip = normal.extend(-normal.dot(through));
        wanted.inside = if surface.condition.inside_out { -1.0 } else { f32::from(surface.is_closed) };
    }
    let stale = shading.clay.as_ref().filter(|clay| materials.get(*clay) != Some(&wanted));
    stale.map(|clay| materials.insert(clay, wanted));
}
