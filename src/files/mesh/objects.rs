//! The separate objects of a mesh, for the formats that have such.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, FaceGroupKind, Mesh, MeshTopology, Solid, border_of, corners, renumbered};

/// Its named runs of faces, unless two are parts of one solid: they share a vertex or a seam, or one is a cavity in another.
pub fn objects_of(mesh: &Mesh) -> Option<Vec<(&str, Range<usize>)>> {
    let kind = if mesh.has_group(FaceGroupKind::Object) { FaceGroupKind::Object } else { FaceGroupKind::Group };
    let mut objects: Vec<(&str, Range<usize>)> = Vec::new();
    for (index, name) in mesh.names_of(kind).map(Option::unwrap_or_default).enumerate() {
        match objects.last_mut().filter(|(last, _)| *last == name) {
            Some((_, faces)) => faces.end += 1,
            None => objects.push((name, index..index + 1)),
        }
    }
    (objects.len() < 2 || are_apart(mesh, &objects)).then_some(objects)
}

fn are_apart(mesh: &Mesh, objects: &[(&str, Range<usize>)]) -> bool {
    let (standing, mut faces) = (MeshTopology::of(mesh).standing(), mesh.faces());
    // For each vertex, and for each set of welded ones, the last object that used it.
    let (mut users, mut welded_users) = (vec![None; standing.len()], vec![None::<(usize, bool)>; standing.len()]);
    let (mut cavities, mut aabbs) = (Vec::new(), Vec::new());
    for (number, (_, own)) in objects.iter().enumerate() {
        let cut = faces.by_ref().take(own.len()).flat_map(|face| mesh.cut_face(face));
        let triangles = Vec::from_iter(cut.map(|own| own.map(|corner| mesh.corners[corner])));
        let (vertices, welded) = renumbered(triangles.iter().map(|&own| corners(&standing, own)));
        let is_closed = border_of(welded.iter().copied()).is_empty();
        let is_shared = |&vertex: &u32| users[vertex as usize].replace(number).is_some_and(|other| other != number);
        // Closed objects may touch.
        let is_seamed = |&vertex: &u32| {
            welded_users[vertex as usize]
                .replace((number, is_closed))
                .is_some_and(|(_, was_closed)| !was_closed && !is_closed)
        };
        if triangles.iter().flatten().any(is_shared) || vertices.iter().any(is_seamed) {
            return false;
        }
        let solid =
            Solid { points: vertices.iter().map(|&own| mesh.positions[own as usize]).collect(), triangles: welded };
        (if is_closed && solid.volume() < 0.0 { &mut cavities } else { &mut aabbs }).push(solid.aabb());
    }
    let is_within = |inner: &Aabb3, outer: &Aabb3| outer.low <= inner.low && inner.high <= outer.high;
    !cavities.iter().any(|cavity| aabbs.iter().any(|outer| is_within(cavity, outer)))
}

/// Names the objects of a file that is being read. Two of one name would be one object.
#[derive(Default)]
pub struct ObjectNames(FxHashMap<String, usize>);

impl ObjectNames {
    /// For the faces of `mesh` from the next one on.
    pub fn begin(&mut self, mesh: &mut Mesh, name: &str) {
        if mesh.face_ends.is_empty() && name.is_empty() {
            return;
        }
        let count = *self.0.entry(name.into()).and_modify(|count| *count += 1).or_insert(1);
        let name = match name {
            "" => format!("object {}", mesh.sections.len() + 1),
            name if count > 1 => format!("{name} ({count})"),
            name => name.into(),
        };
        mesh.begin(FaceGroupKind::Object, name);
    }
}
