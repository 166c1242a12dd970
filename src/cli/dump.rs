//! `--dump`: what a recognition saw and made, as meshes that lie on the scan and can be opened beside it.

use std::path::Path;

use crate::geometry::{SurfaceView, renumbered};
use crate::{Error, FeatureId, Mesh, Model, Result};

/// The triangles that the selection touches. `vertices` are its own.
pub fn region(folder: &Path, model: &Model, vertices: &[u32]) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::Write { path: folder.into(), cause: cause.to_string() })?;
    write(folder, "region.ply", [(model.base(), model.base().surface.triangles_touching(vertices.iter().copied()))])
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

/// Writes nothing if there are no triangles.
fn write<'a>(folder: &Path, name: &str, part: impl IntoIterator<Item = (SurfaceView<'a>, Vec<u32>)>) -> Result<()> {
    part.into_iter().filter(|(_, triangles)| !triangles.is_empty()).try_for_each(|(view, triangles)| {
        let (vertices, triangles) = renumbered(triangles.into_iter().map(|triangle| view.triangle(triangle)));
        Mesh::from_parts(vertices.into_iter().map(|vertex| view.point(vertex)).collect(), triangles)
            .save(folder.join(name))
    })
}
