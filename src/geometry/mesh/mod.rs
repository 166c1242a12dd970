//! A mesh exactly as a file gave it.

pub mod attributes;
pub mod capped;
pub mod condition;
pub mod corner_values;
pub mod defects;
pub mod edge_loops;
pub mod face_triangulation;
pub mod normals;
pub mod repair;
pub mod splice;
pub mod surface_point;
pub mod topology;
pub mod tunnels;
pub mod weld;

use serde::{Deserialize, Serialize};

use super::{Aabb3, Attributes, CornerValues, Triangle, Units, Vec3, area_vector, corners};

/// A polygon mesh with its vertex order, texture coordinates, colours and groups kept as they were read.
#[derive(Clone, Debug, Default, PartialEq)]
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
    pub(crate) sections: Vec<FaceGroup>,
    pub(crate) precision: Precision,
    pub(crate) attributes: Attributes,
}

/// A name that applies from one face onwards.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FaceGroup {
    pub first_face: u32,
    pub kind: FaceGroupKind,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum FaceGroupKind {
    Object,
    Group,
    Smoothing,
    Material,
    MaterialLibrary,
    /// Of whole faces, as `#RRGGBBAA`.
    Colour,
}

/// How the file stored its coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Precision {
    Single,
    #[default]
    Double,
}

impl Mesh {
    /// No coordinate is larger. Products of six of them must not overflow.
    pub(crate) const FARTHEST: f64 = 1e15;

    /// A mesh of plain triangles, or with none a cloud of points; or `None` if a coordinate is not finite, is beyond 10¹⁵, or an index is out of range.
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

    /// The faces cut into triangles, as indices into [`positions`](Self::positions). A cloud of points has none.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        if self.attributes.cloud.is_some() { Vec::new() } else { self.cut_faces() }
    }

    /// A cloud of points with the triangles that were estimated for it. Any other mesh stays as it is.
    #[must_use]
    pub fn triangulated(mut self) -> Self {
        if let Some(cloud) = self.attributes.cloud.take() {
            self.normals.values.retain(|_| !cloud.has_estimated_normals);
            self.spread_to_corners();
        }
        self
    }

    /// Makes normals and UVs that were given for each vertex serve every corner at that vertex.
    pub(crate) fn spread_to_corners(&mut self) {
        if !self.normals.values.is_empty() && self.normals.indices.is_empty() {
            self.normals.indices.clone_from(&self.corners);
        }
        if !self.uvs.values.is_empty() && self.uvs.indices.is_empty() {
            self.uvs.indices.clone_from(&self.corners);
        }
    }

    /// Its faces as a file gets them. A cloud of points has none.
    pub(crate) fn own_faces(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        self.faces().take_while(|_| self.attributes.cloud.is_none())
    }

    pub(crate) fn aabb(&self) -> Aabb3 {
        Aabb3::of(self.positions.iter().copied())
    }

    /// Its units, if its file or its model names any.
    pub fn units(&self) -> Option<Units> {
        self.attributes.units
    }

    /// Those, or else the ones that its size suggests.
    pub(crate) fn likely_units(&self) -> Units {
        self.units().unwrap_or_else(|| Units::guessed(self.aabb().diagonal()))
    }

    /// The same object measured in other units. If it has none, they are guessed from its size.
    #[must_use]
    pub fn converted(mut self, to: Units) -> Self {
        let (from, per) = (self.likely_units().in_millimetres(), to.in_millimetres());
        let helpers =
            self.attributes.project.iter_mut().flat_map(|project| std::sync::Arc::make_mut(&mut project.helpers));
        let points = self.positions.iter_mut().chain(helpers.flat_map(|helper| &mut helper.points));
        points.filter(|_| from != per).for_each(|point| *point = *point * from / per);
        self.attributes.units = Some(to);
        self
    }

    /// All faces as triangles, the estimated ones of a cloud included.
    pub(crate) fn cut_faces(&self) -> Vec<Triangle> {
        let mut triangles = Vec::with_capacity(self.face_ends.len());
        for face in self.faces() {
            face_triangulation::polygon(&self.positions, &self.corners[face], &mut triangles);
        }
        triangles
    }

    /// One face as triangles, each as three places in `corners`.
    pub(crate) fn cut_face(&self, face: std::ops::Range<usize>) -> impl Iterator<Item = [usize; 3]> + use<> {
        let (whole, mut cut) = ((face.len() == 3).then_some([0, 1, 2]), Vec::new());
        if whole.is_none() {
            let points: Vec<Vec3> =
                self.corners[face.clone()].iter().map(|&vertex| self.positions[vertex as usize]).collect();
            face_triangulation::polygon(&points, &Vec::from_iter(0..face.len() as u32), &mut cut);
        }
        whole.into_iter().chain(cut).map(move |triangle| triangle.map(|corner| face.start + corner as usize))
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

    /// The name of one kind that applies to each face in turn.
    pub(crate) fn names_of(&self, kind: FaceGroupKind) -> impl Iterator<Item = Option<&str>> {
        let mut sections = self.sections.iter().filter(move |section| section.kind == kind).peekable();
        (0..self.face_ends.len() as u32).scan(None, move |name, face| {
            while let Some(section) = sections.next_if(|section| section.first_face <= face) {
                *name = Some(section.name.as_str()).filter(|name| !name.is_empty());
            }
            Some(*name)
        })
    }

    pub(crate) fn has_group(&self, kind: FaceGroupKind) -> bool {
        self.sections.iter().any(|section| section.kind == kind)
    }

    /// Gives a name to the faces from the next one on.
    pub(crate) fn begin(&mut self, kind: FaceGroupKind, name: impl Into<String>) {
        self.sections.push(FaceGroup { first_face: self.face_ends.len() as u32, kind, name: name.into() });
    }

    /// Closes the face made of the corners pushed since the last one.
    pub(crate) fn end_face(&mut self) {
        self.face_ends.push(self.corners.len() as u32);
    }

    /// Whether every index is in range and every coordinate finite.
    pub(crate) fn is_consistent(&self) -> bool {
        let (count, followers) =
            (self.positions.len(), self.attributes.cloud.iter().flat_map(|cloud| &cloud.followers));
        self.positions.iter().all(|p| p.iter().all(|c| c.abs() <= Self::FARTHEST))
            && self.face_ends.is_sorted()
            && followers.clone().all(|&(follower, leader)| (follower.max(leader) as usize) < count)
            && (self.attributes.cloud.is_none()
                || [self.normals.values.len(), self.uvs.values.len()].iter().all(|own| [0, count].contains(own)))
            && self.corners.iter().all(|&vertex| (vertex as usize) < self.positions.len())
            && self.faces().all(|face| face.len() >= 3)
            && self.face_ends.last().map_or(0, |&end| end as usize) == self.corners.len()
            && (self.colours.is_empty() || self.colours.len() == self.positions.len())
            && self.uvs.is_consistent()
            && self.normals.is_consistent()
            && self.attributes.project.as_ref().is_none_or(|project| project.is_consistent(self.face_ends.len()))
    }
}
