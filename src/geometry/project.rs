//! What a mesh keeps of the slicer project that it came from.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::boolean::boolean;
use super::{
    Aabb3, Graft, Mesh, MeshTopology, Operation, SidecarFile, Solid, Splice, SurfacePoint, SurfaceView, Triangle,
    Units, Vec3, corners, renumbered,
};

/// A 3MF package with more in it than a mesh. An export puts the edits back into it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    pub archive: SidecarFile,
    pub units: Units,
    /// The printed volumes, in the order of the mesh's faces.
    pub bodies: Vec<Body>,
    pub helpers: Arc<Vec<Helper>>,
    /// For each face of the mesh, once an edit has replaced any.
    pub lineage: Vec<Descent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Body {
    /// The item of the build that it belongs to.
    pub item: u32,
    /// Where its faces ended as the mesh was read.
    pub end: u32,
}

/// The face as it was read that a face comes from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Descent {
    pub face: u32,
    /// Whether it still is that face, corner for corner.
    pub is_whole: bool,
}

/// A volume that is not printed as a solid, and so is no part of the mesh.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Helper {
    pub name: String,
    pub role: Role,
    pub item: u32,
    /// How many bodies come before it. A negative volume cuts only those.
    pub place: usize,
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Negative,
    Modifier,
    SupportBlocker,
    SupportEnforcer,
    Support,
    Unprinted,
}

impl Role {
    pub fn title(self) -> &'static str {
        match self {
            Self::Negative => "negative volume",
            Self::Modifier => "modifier",
            Self::SupportBlocker => "support blocker",
            Self::SupportEnforcer => "support enforcer",
            Self::Support => "support",
            Self::Unprinted => "unprinted object",
        }
    }
}

impl Project {
    pub fn descent(&self, face: usize) -> Descent {
        self.lineage.get(face).copied().unwrap_or(Descent { face: face as u32, is_whole: true })
    }

    /// The number of the body that a face of the mesh belongs to.
    pub fn body_of(&self, face: usize) -> usize {
        self.bodies.partition_point(|body| body.end <= self.descent(face).face)
    }

    /// Such as "2 modifiers", for each role that `counts`.
    pub fn helpers_in_words(&self, counts: impl Fn(Role) -> bool) -> Vec<String> {
        let mut roles = Vec::from_iter(self.helpers.iter().map(|own| own.role).filter(|role| counts(*role)));
        roles.sort_by_key(|role| *role as u8);
        let words =
            |alike: &[Role]| format!("{} {}{}", alike.len(), alike[0].title(), if alike.len() > 1 { "s" } else { "" });
        roles.chunk_by(|a, b| a == b).map(words).collect()
    }

    pub(super) fn is_consistent(&self, faces: usize) -> bool {
        let as_read = self.bodies.last().map_or(0, |body| body.end);
        let is_sound = |helper: &Helper| {
            helper.triangles.iter().flatten().all(|&vertex| (vertex as usize) < helper.points.len())
                && helper.points.iter().flatten().all(|coordinate| coordinate.abs() <= Mesh::FARTHEST)
        };
        self.bodies.is_sorted_by_key(|body| body.end)
            && (self.lineage.is_empty() || self.lineage.len() == faces)
            && (0..faces).all(|face| self.descent(face).face < as_read)
            && self.helpers.iter().all(is_sound)
    }
}

impl Helper {
    fn solid(&self) -> Solid {
        let surface = MeshTopology::of(&Mesh::from_parts(self.points.clone(), self.triangles.iter().copied()));
        Solid { points: self.points.clone(), triangles: surface.triangles }.facing_outwards()
    }
}

impl Mesh {
    /// What a slicer would print of a project: each body less the later negative volumes of its item. Also whether those could
    /// all be subtracted, for which both must be closed.
    pub(crate) fn as_printed(&self, project: &Project) -> (Self, bool) {
        let negatives = Vec::from_iter(project.helpers.iter().filter(|own| own.role == Role::Negative));
        let (mut mesh, is_complete) =
            if negatives.is_empty() { (self.clone(), true) } else { self.carved(project, &negatives) };
        mesh.attributes.project = None;
        (mesh, is_complete)
    }

    fn carved(&self, project: &Project, negatives: &[&Helper]) -> (Self, bool) {
        let surface = MeshTopology::of(self);
        let (view, mut bodies) =
            (SurfaceView { surface: &surface, points: &self.positions }, vec![Vec::new(); project.bodies.len()]);
        for (triangle, (face, _)) in (0..).zip(self.origins(&surface).0) {
            bodies[project.body_of(face as usize)].push(triangle);
        }
        let (mut splice, mut is_complete) = (Splice::default(), true);
        for (number, (body, triangles)) in project.bodies.iter().zip(bodies).enumerate() {
            let (vertices, own) = renumbered(triangles.iter().map(|&triangle| view.triangle(triangle)));
            let whole = Solid { points: vertices.iter().map(|&vertex| view.point(vertex)).collect(), triangles: own };
            let aabb = whole.aabb();
            let meets = |own: &&&Helper| {
                own.item == body.item && number < own.place && Aabb3::of(own.points.iter().copied()).meets(&aabb)
            };
            let tools = Vec::from_iter(negatives.iter().filter(meets));
            if tools.is_empty() {
                continue;
            }
            // The walls of a cut take their look from the body's first triangle.
            let cut = |(stock, sources): (Solid, Vec<u32>), tool: &&&Helper| {
                let (left, faces) = boolean(&stock, &tool.solid(), Operation::Subtract)?;
                Some((left, faces.into_iter().map(|face| sources.get(face).copied().unwrap_or(triangles[0])).collect()))
            };
            match tools.iter().try_fold((whole.facing_outwards(), triangles.clone()), cut) {
                Some((left, sources)) => {
                    graft(&mut splice, view, &vertices, &left, &sources);
                    splice.removed.extend(triangles);
                }
                None => is_complete = false,
            }
        }
        (self.spliced(&surface, self.positions.clone(), &splice), is_complete)
    }
}

/// Adds a `solid` whose triangles come from the `sources`. Those of its points that are among the `known` vertices stay those.
fn graft(splice: &mut Splice, view: SurfaceView<'_>, known: &[u32], solid: &Solid, sources: &[u32]) {
    let known: FxHashMap<_, u32> = known.iter().map(|&vertex| (view.point(vertex).map(f64::to_bits), vertex)).collect();
    let number = |point: &Vec3| {
        known.get(&point.map(f64::to_bits)).copied().unwrap_or_else(|| {
            splice.vertices.push((*point, true));
            (view.points.len() + splice.vertices.len() - 1) as u32
        })
    };
    let numbers = Vec::from_iter(solid.points.iter().map(number));
    splice.triangles.extend(solid.triangles.iter().zip(sources).map(|(&own, &source)| Graft {
        vertices: corners(&numbers, own),
        sources: corners(&solid.points, own).map(|point| SurfacePoint::below(view, source, point)),
    }));
}
