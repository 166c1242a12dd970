//! Where a face feature was found.

use crate::geometry::{MeshTopology, Triangle, Vec3};

/// The faces of the scan that one feature is made of or moves. It outlives the feature, which is why a delete heals them.
#[derive(Clone, Debug)]
pub struct FaceHome {
    /// The triangles of each. The lists below number them in this order.
    pub faces: Vec<Vec<Triangle>>,
    /// Those that a click means it by. No other feature has them as its own.
    pub own: Vec<u32>,
    /// Those that go when it is deleted.
    pub removed: Vec<u32>,
    /// Those that go with it when it is moved, in groups that each enclose a volume. A blend has none.
    pub segments: Vec<Vec<u32>>,
    pub axis: Vec3,
}

impl FaceHome {
    /// The numbers of those of `triangles` that `surface` has.
    pub fn triangles_in(triangles: &[Triangle], surface: &MeshTopology) -> Vec<u32> {
        let number = |own: &Triangle| {
            let hub = *own.iter().min_by_key(|&&vertex| surface.fan(vertex).len()).unwrap_or(&own[0]);
            let is_it = |other: &u32| own.iter().all(|vertex| surface.triangles[*other as usize].contains(vertex));
            surface.fan(hub).iter().copied().find(is_it)
        };
        let is_known = |own: &&Triangle| own.iter().all(|&vertex| (vertex as usize) < surface.vertex_count());
        triangles.iter().filter(is_known).filter_map(number).collect()
    }

    /// One triangle of each of its own faces.
    pub fn marks(&self) -> impl Iterator<Item = &Triangle> {
        self.own.iter().filter_map(|&face| self.faces.get(face as usize)?.first())
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.marks().any(|own| other.marks().any(|theirs| own == theirs))
    }

    pub fn is_valid_for(&self, vertex_count: usize) -> bool {
        self.faces.iter().flatten().flatten().all(|&vertex| (vertex as usize) < vertex_count)
            && self.axis.sum().is_finite()
    }
}
