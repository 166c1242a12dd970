//! `--dump`: what a recognition saw and made, as meshes that lie on the scan and can be opened beside it.

use std::path::Path;

use crate::geometry::{SurfaceView, renumbered};
use crate::{Error, FeatureId, Mesh, Model, Result};

/// The triangles that the selection touches. `vertices` are its own.
pub fn region(folder: &Path, model: &Model, vertices: &[u32]) -> Result<()> {
    create(folder)?;
    write(folder, "region.ply", [(model.base(), model.base().surface.triangles_touching(vertices.iter().copied()))])
}

/// The faces of a CAD mesh, each in a shade of its own: planes grey, cylinders and cones blue, spheres and tori green, and
/// free faces red.
pub fn faces(folder: &Path, model: &Model) -> Result<()> {
    let Some(brep) = model.shape().faces() else { return Ok(()) };
    create(folder)?;
    let (mut points, mut colours) = (Vec::new(), Vec::new());
    for face in brep.ids() {
        let (surface, shade) = (brep[face].surface, 0.45 + 0.55 * (face as f32 * 0.618).fract());
        let [red, green, blue] = match surface.revolved() {
            Some(_) if surface.ruled().is_some() => [0.3, 0.5, 1.0],
            Some(_) => [0.3, 1.0, 0.4],
            None if surface.is_plane() => [1.0; 3],
            None => [1.0, 0.3, 0.3],
        };
        points.extend(brep.corners_of(face).flatten());
        colours.resize(points.len(), [red * shade, green * shade, blue * shade, 1.0]);
    }
    let triangles = Vec::from_iter((0..points.len() as u32 / 3).map(|own| [3 * own, 3 * own + 1, 3 * own + 2]));
    let mut mesh = Mesh::from_parts(points, triangles);
    mesh.colours = colours;
    mesh.save(folder.join("faces.ply"))
}

/// The base beneath feature `id` and beneath the selection, and that feature on it without its scan detail.
pub fn result(folder: &Path, model: &Model, vertices: &[u32], id: FeatureId) -> Result<()> {
    let (ideal, base) = (model.ideal(), model.base());
    let piece = ideal.piece_of(id);
    let mut beneath = base.surface.triangles_touching(vertices.iter().copied());
    beneath.extend(piece.iter().flat_map(|piece| &piece.region));
    beneath.sort_unstable();
    beneath.dedup();
    write(folder, "base.ply", [(base, beneath)])?;
    write(
        folder,
        "fit.ply",
        piece.map(|piece| (piece.top.view(), (0..piece.top.surface.triangles.len() as u32).collect())),
    )
}

fn create(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::Write { path: folder.into(), cause: cause.to_string() })
}

/// Writes nothing if there are no triangles.
fn write<'a>(folder: &Path, name: &str, part: impl IntoIterator<Item = (SurfaceView<'a>, Vec<u32>)>) -> Result<()> {
    part.into_iter().filter(|(_, triangles)| !triangles.is_empty()).try_for_each(|(view, triangles)| {
        let (vertices, triangles) = renumbered(triangles.into_iter().map(|triangle| view.triangle(triangle)));
        Mesh::from_parts(vertices.into_iter().map(|vertex| view.point(vertex)).collect(), triangles)
            .save(folder.join(name))
    })
}
