//! The model's shape as meshes for the renderer: the base in chunks, with a gap for each piece, and the pieces.

use std::ops::Range;
use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Phase;
use super::clay::Clay;
use super::document::EmbeddingSurface;
use crate::geometry::{SurfaceView, Vec3 as Point};
use crate::model::{Ground, Piece};

/// Triangles in each mesh of the base. An edit sends only the meshes that it touches to the graphics card.
const CHUNK: usize = 16_384;
/// Faces that meet at a cosine below this, about 40°, are shaded apart.
const CREASE: f64 = 0.76;

/// What the renderer was last given.
#[derive(Component)]
struct Shown {
    clay: Handle<Clay>,
    base: Arc<Ground>,
    covered: FixedBitSet,
    /// Each with the indices of all its triangles, covered or not.
    chunks: Vec<(Handle<Mesh>, Vec<u32>)>,
    chunk_entities: Vec<Entity>,
    pieces: Vec<(Arc<Piece>, Handle<Mesh>, Entity)>,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (show_new, show_base, show_pieces).chain().in_set(Phase::Follow));
}

fn drawn(mesh: &Handle<Mesh>, clay: &Handle<Clay>, parent: Entity) -> impl Bundle {
    (Mesh3d(mesh.clone()), MeshMaterial3d(clay.clone()), NoFrustumCulling, ChildOf(parent))
}

/// Closing a hole changes the base's triangles, so that is drawn afresh too.
fn show_new(
    mut commands: Commands,
    surface: Single<(Entity, &EmbeddingSurface, Option<&Shown>), Changed<EmbeddingSurface>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Clay>>,
) {
    let (entity, surface, shown) = *surface;
    if shown.is_some_and(|shown| Arc::ptr_eq(&shown.base.surface, &surface.model.shape().base.surface)) {
        return;
    }
    let old =
        shown.iter().flat_map(|shown| shown.pieces.iter().map(|(.., entity)| entity).chain(&shown.chunk_entities));
    old.for_each(|&entity| commands.entity(entity).despawn());
    let (clay, base) = (materials.add(Clay {}), surface.model.shape().base.clone());
    let count = base.surface.triangles.len();
    let built: Vec<_> = (0..count.div_ceil(CHUNK))
        .into_par_iter()
        .map(|chunk| mesh_of(surface, &base, range_of(chunk, count)))
        .collect();
    let chunks: Vec<_> = built.into_iter().map(|(mesh, indices)| (meshes.add(mesh), indices)).collect();
    let chunk_entities = chunks.iter().map(|(chunk, _)| commands.spawn(drawn(chunk, &clay, entity)).id()).collect();
    commands.entity(entity).insert(Shown {
        clay,
        base,
        covered: FixedBitSet::with_capacity(count),
        chunks,
        chunk_entities,
        pieces: Vec::new(),
    });
}

fn show_base(
    surface: Single<(&EmbeddingSurface, &mut Shown), Changed<EmbeddingSurface>>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let (surface, mut shown) = surface.into_inner();
    let (base, covered) = (&surface.model.shape().base, surface.model.shape().covered());
    let (mut has_moved, mut has_new_gaps) = (vec![false; shown.chunks.len()], vec![false; shown.chunks.len()]);
    covered.symmetric_difference(&shown.covered).for_each(|triangle| has_new_gaps[triangle / CHUNK] = true);
    if !Arc::ptr_eq(base, &shown.base) {
        let moved = (0..).zip(&base.points).filter(|(vertex, now)| shown.base.points[*vertex as usize] != **now);
        // Their neighbours' normals change too.
        let affected =
            moved.flat_map(|(vertex, _)| base.surface.neighbours(vertex)).flat_map(|vertex| base.surface.fan(vertex));
        affected.for_each(|&triangle| has_moved[triangle as usize / CHUNK] = true);
    }
    for (chunk, (handle, indices)) in
        shown.chunks.iter_mut().enumerate().filter(|(k, _)| has_moved[*k] || has_new_gaps[*k])
    {
        let (Some(mut mesh), range) = (meshes.get_mut(&*handle), range_of(chunk, covered.len())) else { continue };
        if has_moved[chunk] {
            (*mesh, *indices) = mesh_of(surface, base, range.clone());
        }
        // A covered triangle shrinks to a point, so that no mesh is ever empty.
        let shown_corners =
            |(corners, triangle): (&[u32], usize)| [0, 1, 2].map(|k| corners[if covered[triangle] { 0 } else { k }]);
        mesh.insert_indices(Indices::U32(indices.chunks(3).zip(range).flat_map(shown_corners).collect()));
    }
    (shown.base, shown.covered) = (base.clone(), covered);
}

fn show_pieces(
    mut commands: Commands,
    surface: Single<(Entity, &EmbeddingSurface, &mut Shown), Changed<EmbeddingSurface>>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let (parent, surface, mut shown) = surface.into_inner();
    let wanted = || surface.model.shape().pieces();
    let mut spare: Vec<_> =
        shown.pieces.extract_if(.., |(piece, ..)| !wanted().any(|other| Arc::ptr_eq(piece, other))).collect();
    let new: Vec<&Arc<Piece>> =
        wanted().filter(|piece| !shown.pieces.iter().any(|(other, ..)| Arc::ptr_eq(piece, other))).collect();
    for piece in new {
        let mesh = mesh_of(surface, &piece.top, 0..piece.top.surface.triangles.len()).0;
        // A mesh that is changed in place shows in the same frame, so a drag does not flicker.
        let (handle, entity) = match spare.pop() {
            Some((_, handle, entity)) => {
                meshes.get_mut(&handle).into_iter().zip([mesh]).for_each(|(mut old, new)| *old = new);
                (handle, entity)
            }
            None => {
                let handle = meshes.add(mesh);
                let entity = commands.spawn(drawn(&handle, &shown.clay, parent)).id();
                (handle, entity)
            }
        };
        shown.pieces.push((piece.clone(), handle, entity));
    }
    spare.into_iter().for_each(|(.., entity)| commands.entity(entity).despawn());
}

fn range_of(chunk: usize, count: usize) -> Range<usize> {
    chunk * CHUNK..count.min((chunk + 1) * CHUNK)
}

fn mesh_of(surface: &EmbeddingSurface, ground: &Ground, triangles: Range<usize>) -> (Mesh, Vec<u32>) {
    let (view, base) = (ground.view(), surface.model.base());
    let (mut positions, mut normals, mut indices) = (Vec::<Vec3>::new(), Vec::<[f32; 3]>::new(), Vec::new());
    let mut known: FxHashMap<(u32, [u32; 3]), u32> = FxHashMap::default();
    for triangle in triangles.map(|index| index as u32) {
        let facing = view.area_vector(triangle).try_normalize(0.0).unwrap_or_default();
        for vertex in view.triangle(triangle) {
            // Round a piece, the normals are those of the base next to it.
            let origin = ground.raised.as_ref().map(|raised| raised.origins[vertex as usize]);
            let shared = origin.filter(|origin| origin.is_shared).and_then(|origin| origin.vertex);
            let normal =
                shared.map_or_else(|| corner_normal(view, vertex, facing), |own| corner_normal(base, own, facing));
            let normal: [f32; 3] = normal.cast::<f32>().into();
            indices.push(*known.entry((vertex, normal.map(f32::to_bits))).or_insert_with(|| {
                positions.push(surface.scene_from_model(view.point(vertex)));
                normals.push(normal);
                positions.len() as u32 - 1
            }));
        }
    }
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_indices(Indices::U32(indices.clone()));
    (mesh, indices)
}

fn corner_normal(view: SurfaceView<'_>, vertex: u32, facing: Point) -> Point {
    let around = view.surface.fan(vertex).iter().map(|&triangle| view.area_vector(triangle));
    around.filter(|area| area.dot(&facing) >= CREASE * area.norm()).sum::<Point>().try_normalize(0.0).unwrap_or(facing)
}
