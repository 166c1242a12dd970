//! One volume of a project as the edits have left it, in its object's own coordinates.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Volume;
use super::layout::{Attribute, MeshLayout, qualified};
use super::painting::{self, Painting};
use super::part::Group;
use crate::files::Parsed;
use crate::files::mesh::colour;
use crate::geometry::{
    Aabb3, Bvh, Mesh, Project, Triangle, Vec3, centroid, corners, is_collapsed, nearest_in_triangle, renumbered,
};

/// The borders of paint are followed to this many millimetres, a quarter of a usual nozzle.
const FINEST_PAINT: f64 = 0.1;
/// Two copies have had the same edit if their surfaces agree to this many millimetres, which no printer resolves.
const ALIKE: f64 = 0.02;

pub struct Reshaped<'a> {
    pub volume: &'a Volume,
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
    sources: Vec<Source>,
}

/// Where a triangle comes from.
#[derive(Clone, Copy)]
struct Source {
    /// The object's triangle that it is, or is in place of.
    triangle: usize,
    is_whole: bool,
    /// Its places among the mesh's corners.
    corners: Triangle,
}

/// The colours and UVs that new triangles add to a part's groups: for each, its elements without their prefix.
pub type Additions = FxHashMap<u32, Vec<String>>;

impl<'a> Reshaped<'a> {
    /// `None` if it is as it was. `faces` are its own in the `mesh`, and began at the face `first` as that was read.
    pub fn of(
        volume: &'a Volume,
        mesh: &Mesh,
        project: &Project,
        faces: &[usize],
        first: usize,
    ) -> Parsed<Option<Self>> {
        let source = |&face: &usize| {
            let (descent, start) = (project.descent(face), mesh.face_ends[face] - 3);
            let triangle = volume.triangles.start + descent.face as usize - first;
            Source { triangle, is_whole: descent.is_whole, corners: volume.turned([start, start + 1, start + 2]) }
        };
        let (mut sources, object) = (Vec::from_iter(faces.iter().map(source)), volume.object());
        let vertices_of = |source: &Source| corners(&mesh.corners, source.corners);
        let is_as_read = |own: &Source| {
            own.is_whole
                && corners(&mesh.positions, vertices_of(own))
                    == object.triangles[own.triangle].map(|vertex| volume.point(vertex))
        };
        if sources.len() == volume.triangles.len() && sources.iter().all(is_as_read) {
            return Ok(None);
        }
        sources.retain(|own| own.is_whole || !is_collapsed(vertices_of(own)));
        if sources.is_empty() {
            return Err("nothing is left of one of its volumes".into());
        }
        let inverse = volume.transform.try_inverse().ok_or("one of its objects is scaled to nothing")?;
        // What has not moved keeps its very digits.
        let unmoved: FxHashMap<_, u32> =
            volume.own_mesh().0.into_iter().map(|own| (volume.point(own).map(f64::to_bits), own)).collect();
        let local = |vertex: u32| {
            let point = mesh.positions[vertex as usize];
            let known = unmoved.get(&point.map(f64::to_bits)).map(|&own| object.vertices[own as usize]);
            known.unwrap_or_else(|| (inverse * point.push(1.0)).xyz() / volume.scale)
        };
        let (vertices, triangles) = renumbered(sources.iter().map(vertices_of));
        Ok(Some(Self { volume, points: vertices.into_iter().map(local).collect(), triangles, sources }))
    }

    /// A stretch of its object's triangles that no edit has touched.
    pub fn untouched(volume: &'a Volume) -> Self {
        let (vertices, triangles) = volume.own_mesh();
        let points = vertices.into_iter().map(|own| volume.object().vertices[own as usize]).collect();
        let sources =
            volume.triangles.clone().map(|triangle| Source { triangle, is_whole: true, corners: [0; 3] }).collect();
        Self { volume, points, triangles, sources }
    }

    /// Whether another copy of its volume was edited in the same way, though perhaps into other triangles.
    pub fn is_like(&self, other: &Self) -> bool {
        self.lies_on(other) && other.lies_on(self)
    }

    fn lies_on(&self, other: &Self) -> bool {
        let (reach, Self { points, triangles, .. }) = (self.in_own_units(ALIKE), other);
        let theirs = |triangle: u32| corners(points, triangles[triangle as usize]);
        let bvh = Bvh::new(triangles.len(), |triangle| Aabb3::of(theirs(triangle)));
        let is_on = |point: Vec3| {
            bvh.near(&Aabb3::of([point]).grown(reach))
                .any(|own| (nearest_in_triangle(theirs(own), point) - point).norm() <= reach)
        };
        let mut all = self
            .triangles
            .iter()
            .zip(&self.sources)
            .map(|(&own, source)| (corners(&self.points, own), source.triangle));
        // A hole in the other may lie anywhere within an untouched triangle, but its own new triangles then tell.
        all.all(|(own, source)| own == self.as_read(source) || own.into_iter().chain([centroid(own)]).all(is_on))
    }

    fn in_own_units(&self, millimetres: f64) -> f64 {
        millimetres / self.volume.part.units.map_or(1.0, crate::Units::in_millimetres)
    }

    /// Its triangles as XML, with its vertices numbered from `first`.
    pub fn write_triangles(
        &self,
        first: u32,
        layout: &MeshLayout<'_>,
        mesh: &Mesh,
        additions: &mut Additions,
        out: &mut String,
    ) {
        let (tag, paintings) = (qualified(layout.prefix, "triangle"), self.paintings(layout));
        for (&triangle, source) in self.triangles.iter().zip(&self.sources) {
            let ([a, b, c], theirs) = (triangle.map(|vertex| first + vertex), &layout.attributes[source.triangle]);
            _ = write!(out, r#"<{tag} v1="{a}" v2="{b}" v3="{c}""#);
            let properties = (!source.is_whole).then(|| self.new_properties(source, mesh, additions)).flatten();
            let is_renewed = |name: &str| {
                painting::ATTRIBUTES.contains(&name)
                    || properties.is_some() && ["pid", "p1", "p2", "p3"].contains(&name)
            };
            for [prefix, name, value] in theirs.iter().filter(|[_, name, _]| source.is_whole || !is_renewed(name)) {
                _ = write!(out, r#" {}="{}""#, qualified(prefix, name), value.replace('"', "&quot;"));
            }
            if let Some((group, [a, b, c])) = properties {
                _ = write!(out, r#" pid="{group}" p1="{a}" p2="{b}" p3="{c}""#);
            }
            for (name, painting) in paintings.iter().filter(|_| !source.is_whole) {
                let digits = painting.on(corners(&self.points, triangle), self.as_read(source.triangle));
                if digits != painting::BARE {
                    _ = write!(out, r#" {name}="{digits}""#);
                }
            }
            out.push_str("/>\n");
        }
    }

    fn as_read(&self, triangle: usize) -> [Vec3; 3] {
        corners(&self.volume.object().vertices, self.volume.object().triangles[triangle])
    }

    /// Each kind of paint on the triangles that were replaced, with its attribute's name.
    fn paintings<'l>(&self, layout: &MeshLayout<'l>) -> Vec<(String, Painting<'l>)> {
        let those = |is_whole: bool| {
            FxHashSet::from_iter(self.sources.iter().filter(|own| own.is_whole == is_whole).map(|own| own.triangle))
        };
        let (kept, lenders) = (those(true), those(false));
        let replaced =
            Vec::from_iter(self.volume.triangles.clone().filter(|own| !kept.contains(own) || lenders.contains(own)));
        let finest = self.in_own_units(FINEST_PAINT);
        let painting = |name: &str| {
            let on = |triangle: usize| layout.attributes[triangle].iter().find(|[_, own, _]| *own == name);
            let [prefix, ..]: Attribute<'_> = *replaced.iter().find_map(|&own| on(own))?;
            let digits = |own: usize| on(own).map_or(painting::BARE, |[.., digits]| *digits);
            Some((
                qualified(prefix, name),
                Painting::of(replaced.iter().map(|&own| (self.as_read(own), digits(own))), finest),
            ))
        };
        painting::ATTRIBUTES.into_iter().filter_map(painting).collect()
    }

    /// The group and the places in it for a new triangle, unless it can share those of its source.
    fn new_properties(&self, source: &Source, mesh: &Mesh, additions: &mut Additions) -> Option<(u32, [usize; 3])> {
        let (id, [a, b, c]) = self.volume.object().properties.get(source.triangle).copied().flatten()?;
        let uv = |corner: u32| {
            let [u, v] = mesh.uvs.values[mesh.uvs.index_at(corner as usize)?];
            Some(format!(r#"tex2coord u="{u}" v="{v}""#))
        };
        let colour = |corner: u32| {
            Some(format!(
                r#"color color="{}""#,
                colour::hex(*mesh.colours.get(mesh.corners[corner as usize] as usize)?)
            ))
        };
        let (count, elements) = match self.volume.part.groups.get(&id)? {
            _ if a == b && b == c => return None,
            Group::Uvs(_, all) => (all.len(), source.corners.map(uv)),
            Group::Colours(all) => (all.len(), source.corners.map(colour)),
            _ => return None,
        };
        let [Some(a), Some(b), Some(c)] = elements else { return None };
        let added = additions.entry(id).or_default();
        added.extend([a, b, c]);
        Some((id, [3, 2, 1].map(|back| count + added.len() - back)))
    }
}
