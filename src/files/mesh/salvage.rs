//! Keeping what is usable of a mesh with unmeasured points, or with indices of things that it lacks.

use crate::files::{Parsed, text};
use crate::geometry::{CornerValues, Mesh};

/// If more than this fraction of the faces lack a vertex, the file is cut short or misnumbered, and the rest is suspect too.
const MOST_DANGLING: f64 = 0.25;

/// `mesh` without those parts, which it then tells of. If too little is usable, the error is what `dangling` says of a
/// missing vertex.
pub fn salvaged(mut mesh: Mesh, dangling: impl FnOnce() -> String) -> Parsed<Mesh> {
    let count = mesh.positions.len();
    if drop_dangling(&mut mesh.uvs) {
        mesh.attributes.pass_over("references to UVs that it lacks");
    }
    if drop_dangling(&mut mesh.normals) {
        mesh.attributes.pass_over("references to normals that it lacks");
    }
    let unmeasured = mesh.positions.iter().filter(|point| !point.sum().is_finite()).count();
    let highest = mesh.corners.iter().copied().max().map(|own| own as usize);
    if unmeasured == 0 && highest.is_none_or(|own| own < count) {
        return Ok(mesh);
    }
    let lacks_vertex =
        |face: &std::ops::Range<usize>| mesh.corners[face.clone()].iter().any(|&own| own as usize >= count);
    let (faces, lacking) = (mesh.face_ends.len(), mesh.faces().filter(lacks_vertex).count());
    let is_off_by_one = highest == Some(count) && !mesh.corners.contains(&0);
    if lacking as f64 > MOST_DANGLING * faces as f64 || is_off_by_one {
        return Err(dangling());
    }
    let mut mesh = without_gaps(mesh);
    if mesh.positions.is_empty() || faces > 0 && mesh.face_ends.is_empty() {
        return Err("its coordinates are not finite numbers".into());
    }
    let lost = [
        (unmeasured, "point", "without finite coordinates"),
        (faces - mesh.face_ends.len() - lacking, "face", "on those"),
        (lacking, "face", "on vertices that it lacks"),
    ];
    for (count, noun, why) in lost.into_iter().filter(|(count, ..)| *count > 0) {
        mesh.attributes.pass_over(format!("{} {why}", text::counted(count, noun)));
    }
    Ok(mesh)
}

/// For a normal or a UV. Scanners write NaN where they know none, and nothing depends on it.
pub fn or_zero(value: f64) -> f64 {
    if value.abs() <= Mesh::FARTHEST { value } else { 0.0 }
}

/// Returns whether there were any.
fn drop_dangling<T>(own: &mut CornerValues<T>) -> bool {
    let (count, none) = (own.values.len(), CornerValues::<T>::NONE);
    let dropped =
        own.indices.iter_mut().filter(|index| **index != none && **index as usize >= count).map(|index| *index = none);
    let has_any = dropped.count() > 0;
    own.indices.retain(|_| count > 0);
    has_any
}

fn without_gaps(mut mesh: Mesh) -> Mesh {
    let is_kept = Vec::from_iter(mesh.positions.iter().map(|point| point.sum().is_finite()));
    let mut next = 0..;
    let numbers = Vec::from_iter(is_kept.iter().map(|&is_kept| if is_kept { next.next() } else { None::<u32> }));
    let (mut kept, mut starts) = (Mesh::default(), Vec::new());
    for face in mesh.faces() {
        starts.push(kept.face_ends.len() as u32);
        let number = |corner: usize| numbers.get(mesh.corners[corner] as usize).copied().flatten();
        if face.clone().all(|corner| number(corner).is_some()) {
            for corner in face {
                mesh.uvs.index_at(corner).into_iter().for_each(|own| kept.uvs.assign(kept.corners.len(), own as u32));
                mesh.normals
                    .index_at(corner)
                    .into_iter()
                    .for_each(|own| kept.normals.assign(kept.corners.len(), own as u32));
                kept.corners.extend(number(corner));
            }
            kept.end_face();
        }
    }
    for section in &mut mesh.sections {
        section.first_face = starts.get(section.first_face as usize).copied().unwrap_or(kept.face_ends.len() as u32);
    }
    keep(&mut mesh.positions, &is_kept);
    keep(&mut mesh.colours, &is_kept);
    if mesh.face_ends.is_empty() {
        keep(&mut mesh.uvs.values, &is_kept);
        keep(&mut mesh.normals.values, &is_kept);
    }
    (mesh.uvs.indices, mesh.normals.indices) = (kept.uvs.indices, kept.normals.indices);
    Mesh { corners: kept.corners, face_ends: kept.face_ends, ..mesh }
}

/// Only if there is one of `values` for each vertex.
fn keep<T>(values: &mut Vec<T>, is_kept: &[bool]) {
    if values.len() == is_kept.len() {
        let mut is_kept = is_kept.iter();
        values.retain(|_| is_kept.next() == Some(&true));
    }
}
