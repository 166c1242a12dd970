//! The flat faces of a CAD mesh and how they meet, and the edits that move them.

mod pull;
mod stretch;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::pull::Pull;
pub use self::stretch::Stretch;
use crate::geometry::{
    Frame, Plug, SurfaceView, Vec3, area_vector, border_of, corners, longest_edge, triangulate_within,
};

/// Triangles of one face may differ by this angle, in radians, beyond what rounding explains.
const FLAT: f64 = 5e-4;
/// A file in text with six digits is this many times less precise than single precision.
const TEXT_ROUNDING: f64 = 10.0;

/// Connected triangles in one plane. A curved face of a CAD part is a row of these.
#[derive(Debug)]
pub struct FlatFace {
    pub triangles: Vec<u32>,
    pub normal: Vec3,
    pub area: f64,
}

/// The flat faces of a surface, each found when it is first asked for, so that a large mesh costs only what is looked at.
pub struct FaceGraph<'a> {
    view: SurfaceView<'a>,
    precision: f64,
    faces: Vec<FlatFace>,
    face_of: FxHashMap<u32, usize>,
}

impl std::ops::Index<usize> for FaceGraph<'_> {
    type Output = FlatFace;

    fn index(&self, face: usize) -> &FlatFace {
        &self.faces[face]
    }
}

impl<'a> FaceGraph<'a> {
    /// `precision` is how far rounding may have moved a vertex.
    pub fn new(view: SurfaceView<'a>, precision: f64) -> Self {
        Self { view, precision: TEXT_ROUNDING * precision, faces: Vec::new(), face_of: FxHashMap::default() }
    }

    pub fn face_at(&mut self, triangle: u32) -> usize {
        if let Some(&face) = self.face_of.get(&triangle) {
            return face;
        }
        // How far rounding can have turned a triangle.
        let (view, precision) = (self.view, self.precision);
        let doubt =
            |own: u32| (0.5 * precision * longest_edge(view.corners(own)) / view.area_vector(own).norm()).min(0.02);
        let (mut sum, mut least_doubt) = (view.area_vector(triangle), doubt(triangle));
        let triangles = view.surface.flood_triangles(&[triangle], |other| {
            let area = view.area_vector(other);
            let is_flat = !self.face_of.contains_key(&other) && area.angle(&sum) <= FLAT + doubt(other) + least_doubt;
            if is_flat {
                (sum, least_doubt) = (sum + area, least_doubt.min(doubt(other)));
            }
            is_flat
        });
        self.face_of.extend(triangles.iter().map(|&own| (own, self.faces.len())));
        self.faces.push(FlatFace { triangles, normal: sum.try_normalize(0.0).unwrap_or_default(), area: sum.norm() });
        self.faces.len() - 1
    }

    /// The faces that share an edge with `face`, ascending.
    pub fn neighbours(&mut self, face: usize) -> Vec<usize> {
        let (view, border) = (self.view, self.border(face));
        let beside = border.into_iter().filter_map(|[a, b]| view.surface.triangle_along(b, a));
        let mut neighbours = Vec::from_iter(beside.map(|triangle| self.face_at(triangle)));
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours
    }

    /// The faces that have `vertex`, ascending.
    pub fn faces_round(&mut self, vertex: u32) -> Vec<usize> {
        let fan = self.view.surface.fan(vertex);
        let mut faces = Vec::from_iter(fan.iter().map(|&triangle| self.face_at(triangle)));
        faces.sort_unstable();
        faces.dedup();
        faces
    }

    fn border(&self, face: usize) -> Vec<[u32; 2]> {
        border_of(self[face].triangles.iter().map(|&triangle| self.view.triangle(triangle)))
    }

    /// Its vertices, some of them more than once.
    pub fn vertices(&self, face: usize) -> impl Iterator<Item = u32> + '_ {
        self[face].triangles.iter().flat_map(|&triangle| self.view.triangle(triangle))
    }

    /// How far a face reaches along a unit vector.
    pub fn extent(&self, face: usize, way: Vec3) -> f64 {
        let heights = self.vertices(face).map(|vertex| self.view.point(vertex).dot(&way));
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), own| (own.min(low), own.max(high)));
        high - low
    }

    /// New triangles for the faces in which some have turned over now that `moved` vertices lie at `points`. A face
    /// whose border crosses itself is left as it is.
    pub fn retriangulated(&mut self, moved: impl IntoIterator<Item = u32>, points: &[Vec3]) -> Plug {
        let (view, mut done, mut plug) = (self.view, FxHashSet::default(), Plug::default());
        for triangle in view.surface.triangles_touching(moved) {
            let (before, after) = (view.area_vector(triangle), area_vector(corners(points, view.triangle(triangle))));
            if after.dot(&before) > 1e-3 * before.norm_squared() || !done.insert(self.face_at(triangle)) {
                continue;
            }
            let face = self.face_at(triangle);
            let plane = Frame::facing(Vec3::zeros(), self[face].normal);
            if let Some(caps) = triangulate_within(&self.border(face), |own| plane.local(points[own as usize]).xy()) {
                plug.walls.extend(self[face].triangles.iter().map(|&own| view.triangle(own)));
                plug.caps.extend(caps);
            }
        }
        plug
    }
}
