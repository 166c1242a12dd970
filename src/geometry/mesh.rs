//! A mesh exactly as a file gave it.

use serde::{Deserialize, Serialize};

use super::{Surface, SurfaceView, Triangle, Vec3, area_vector, corners, triangulate};

/// A polygon mesh with its vertex order, texture coordinates, colours and groups kept as they were read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mesh {
    pub(crate) positions: Vec<Vec3>,
    /// The vertex at each corner, face after face.
    pub(crate) corners: Vec<u32>,
    /// Where each face stops in `corners`.
    pub(crate) face_ends: Vec<u32>,
    /// RGBA from 0 to 1 for each vertex, or empty.
    pub(crate) colours: Vec<[f32; 4]>,
    pub(crate) uvs: CornerValues<[f64; 2]>,
    pub(crate) normals: CornerValues<Vec3>,
    pub(crate) sections: Vec<Section>,
    pub(crate) precision: Precision,
}

/// Values that the corners of faces refer to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct CornerValues<T> {
    pub values: Vec<T>,
    /// For each corner an index into `values`, or `NONE`. Corners past the end have no value.
    pub indices: Vec<u32>,
}

impl<T> CornerValues<T> {
    pub const NONE: u32 = u32::MAX;

    pub fn index_at(&self, corner: usize) -> Option<usize> {
        self.indices.get(corner).filter(|&&index| index != Self::NONE).map(|&index| index as usize)
    }

    /// Gives `corner` a value. Corners must be given in order.
    pub fn assign(&mut self, corner: usize, index: u32) {
        self.indices.resize(corner, Self::NONE);
        self.indices.push(index);
    }

    fn is_consistent(&self) -> bool {
        self.indices.iter().all(|&index| index == Self::NONE || (index as usize) < self.values.len())
    }
}

/// A name that applies from one face onwards.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Section {
    pub first_face: u32,
    pub kind: SectionKind,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SectionKind {
    Object,
    Group,
    Smoothing,
    Material,
    MaterialLibrary,
}

/// How the file stored its coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Precision {
    Single,
    #[default]
    Double,
}

impl Mesh {
    /// A mesh of plain triangles, or `None` if a coordinate is not finite or an index is out of range.
    pub fn from_triangles(positions: &[[f64; 3]], triangles: &[[u32; 3]]) -> Option<Self> {
        let mesh = Self::from_parts(positions.iter().map(|&p| p.into()).collect(), triangles.iter().copied());
        mesh.is_consistent().then_some(mesh)
    }

    pub(crate) fn from_parts(positions: Vec<Vec3>, triangles: impl IntoIterator<Item = Triangle>) -> Self {
        let corners: Vec<u32> = triangles.into_iter().flatten().collect();
        let face_ends = (3..=corners.len() as u32).step_by(3).collect();
        Self { positions, corners, face_ends, ..Self::default() }
    }

    /// The vertices, in the file's order and units.
    pub fn positions(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + '_ {
        self.positions.iter().map(|&p| p.into())
    }

    /// The faces cut into triangles, as indices into [`positions`](Self::positions).
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let mut triangles = Vec::with_capacity(self.face_ends.len());
        for face in self.faces() {
            triangulate::polygon(&self.positions, &self.corners[face], &mut triangles);
        }
        triangles
    }

    /// The total area of the faces.
    pub fn area(&self) -> f64 {
        self.triangles().iter().fold(0.0, |sum, &t| sum + area_vector(corners(&self.positions, t)).norm())
    }

    /// Each face's stretch of `corners`.
    pub(crate) fn faces(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        let starts = [0].into_iter().chain(self.face_ends.iter().copied());
        starts.zip(&self.face_ends).map(|(start, &end)| start as usize..end as usize)
    }

    /// Closes the face made of the corners pushed since the last one.
    pub(crate) fn end_face(&mut self) {
        self.face_ends.push(self.corners.len() as u32);
    }

    /// Whether every index is in range and every coordinate finite.
    pub(crate) fn is_consistent(&self) -> bool {
        self.positions.iter().all(|p| p.iter().all(|c| c.is_finite()))
            && self.corners.iter().all(|&vertex| (vertex as usize) < self.positions.len())
            && self.faces().all(|face| face.len() >= 3)
            && self.face_ends.last().map_or(0, |&end| end as usize) == self.corners.len()
            && (self.colours.is_empty() || self.colours.len() == self.positions.len())
            && self.uvs.is_consistent()
            && self.normals.is_consistent()
    }

    /// Gives new normals to the corners at `moved` vertices, if the mesh has normals at all.
    pub(crate) fn renew_normals(&mut self, moved: &[bool]) {
        if self.normals.indices.is_empty() || !moved.contains(&true) {
            return;
        }
        let surface = Surface::of(self);
        let (view, standing) = (SurfaceView { surface: &surface, points: &self.positions }, surface.standing());
        let mut renewed = rustc_hash::FxHashMap::default();
        for (corner, &vertex) in self.corners.iter().enumerate() {
            if self.normals.index_at(corner).is_some() && moved[vertex as usize] {
                self.normals.indices[corner] = *renewed.entry(vertex).or_insert_with(|| {
                    self.normals.values.push(view.normal(standing[vertex as usize]));
                    self.normals.values.len() as u32 - 1
                });
            }
        }
    }
}
