//! The model's shape as meshes for the renderer.

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Phase;
use super::clay::Clay;
use super::document::EmbeddingSurface;
use crate::geometry::{SurfaceView, Vec3 as Point};

/// Triangles in each mesh. An edit sends only the meshes that it touches to the graphics card.
const CHUNK: usize = 16_384;
/// Faces that meet at a cosine below this, about 40°, are shaded apart.
const CREASE: f64 = 0.76;

/// What the renderer was last given.
#[derive(Component)]
struct Shown {
    points: Vec<Point>,
    chunks: Vec<Handle<Mesh>>,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (show_new, show_changes).in_set(Phase::Follow));
}

fn show_new(
    mut commands: Commands,
    surface: Single<(Entity, &EmbeddingSurface), Without<Shown>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Clay>>,
) {
    let (entity, surface) = *surface;
    let clay = materials.add(Clay {});
    let shape = surface.model.shape();
    let built: Vec<Mesh> = (0..shape.surface.triangles.len().div_ceil(CHUNK))
        .into_par_iter()
        .map(|chunk| mesh_of(surface, chunk))
        .collect();
    let chunks: Vec<Handle<Mesh>> = built.into_iter().map(|mesh| meshes.add(mesh)).collect();
    for chunk in &chunks {
        commands.spawn((Mesh3d(chunk.clone()), MeshMaterial3d(clay.clone()), NoFrustumCulling, ChildOf(entity)));
    }
    commands.entity(entity).insert(Shown { points: shape.points.to_vec(), chunks });
}

fn show_changes(
    surface: Single<(&EmbeddingSurface, &mut Shown), Changed<EmbeddingSurface>>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let (surface, mut shown) = surface.into_inner();
    let shape = surface.model.shape();
    let mut is_stale = vec![false; shown.chunks.len()];
    for (vertex, (was, now)) in
        shown.points.iter_mut().zip(shape.points).enumerate().filter(|(_, (was, now))| **was != **now)
    {
        *was = *now;
        // Its neighbours' normals change too.
        let affected = shape.surface.neighbours(vertex as u32).flat_map(|neighbour| shape.surface.fan(neighbour));
        affected.for_each(|&triangle| is_stale[triangle as usize / CHUNK] = true);
    }
    let stale = (0..is_stale.len()).into_par_iter().filter(|&chunk| is_stale[chunk]);
    for (chunk, rebuilt) in stale.map(|chunk| (chunk, mesh_of(surface, chunk))).collect::<Vec<_>>() {
        if let Some(mut mesh) = meshes.get_mut(&shown.chunks[chunk]) {
            *mesh = rebuilt;
        }
    }
}

fn mesh_of(surface: &EmbeddingSurface, chunk: usize) -> Mesh {
    let shape = surface.model.shape();
    let (mut positions, mut normals, mut indices) = (Vec::<Vec3>::new(), Vec::<[f32; 3]>::new(), Vec::new());
    let mut known: FxHashMap<(u32, [u32; 3]), u32> = FxHashMap::default();
    for triangle in (chunk * CHUNK..shape.surface.triangles.len().min((chunk + 1) * CHUNK)).map(|index| index as u32) {
        let facing = shape.area_vector(triangle).try_normalize(0.0).unwrap_or_default();
        for vertex in shape.triangle(triangle) {
            let normal: [f32; 3] = corner_normal(shape, vertex, facing).cast::<f32>().into();
            indices.push(*known.entry((vertex, normal.map(f32::to_bits))).or_insert_with(|| {
                positions.push(surface.scene_from_model(shape.point(vertex)));
                normals.push(normal);
                positions.len() as u32 - 1
            }));
        }
    }
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_indices(Indices::U32(indices))
}

fn corner_normal(shape: SurfaceView<'_>, vertex: u32, facing: Point) -> Point {
    let around = shape.surface.fan(vertex).iter().map(|&triangle| shape.area_vector(triangle));
    around
        .filter(|area| area.dot(&facing) >= CREASE * area.norm())
        .sum::<Point>()
        .try_normalize(0.0)
        .unwrap_or(Point::z())
}
