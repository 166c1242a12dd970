//! The normals that a mesh's file gave it.

use crate::geometry::{Mesh, MeshTopology, SurfaceView, Vec3, loop_area_vector};

impl Mesh {
    /// One normal for each vertex, unless it has none, or several at some vertex.
    pub(crate) fn vertex_normals(&self) -> Option<Vec<Vec3>> {
        if self.normals.indices.is_empty() {
            return Some(self.normals.values.clone()).filter(|all| all.len() == self.positions.len());
        }
        let mut all = vec![Vec3::zeros(); self.positions.len()];
        for (corner, &vertex) in self.corners.iter().enumerate() {
            let own = self.normals.values[self.normals.index_at(corner)?];
            let before = std::mem::replace(&mut all[vertex as usize], own);
            (before == own || before == Vec3::zeros()).then_some(())?;
        }
        Some(all)
    }

    /// The same without those that were estimated.
    pub(crate) fn own_vertex_normals(&self) -> Option<Vec<Vec3>> {
        self.vertex_normals().filter(|_| !self.has_estimated_normals())
    }

    pub(crate) fn has_estimated_normals(&self) -> bool {
        self.attributes.cloud.as_ref().is_some_and(|cloud| cloud.has_estimated_normals)
    }

    /// Gives new normals to the corners at `moved` vertices, if the mesh has normals at all.
    pub(in crate::geometry) fn renew_normals(&mut self, moved: &[bool]) {
        if self.normals.indices.is_empty() && self.attributes.cloud.is_none() || !moved.contains(&true) {
            return;
        }
        let surface = MeshTopology::of(self);
        let (view, standing) = (SurfaceView { surface: &surface, points: &self.positions }, surface.standing());
        if self.attributes.cloud.is_some() {
            self.normals.values.resize(self.positions.len(), Vec3::zeros());
            for vertex in
                (0..moved.len() as u32).filter(|&vertex| moved[vertex as usize] && !surface.fan(vertex).is_empty())
            {
                self.normals.values[vertex as usize] = view.normal(vertex);
            }
            return;
        }
        let mut renewed = rustc_hash::FxHashMap::default();
        let mut normals = std::mem::take(&mut self.normals);
        for face in self.faces() {
            let own = &self.corners[face.clone()];
            for (corner, &vertex) in face.zip(own).filter(|(_, vertex)| moved[**vertex as usize]) {
                if normals.index_at(corner).is_none() {
                    continue;
                }
                let facing = loop_area_vector(own.iter().map(|&corner| view.point(corner))).try_normalize(0.0);
                let normal = view.shading_normal(standing[vertex as usize], facing.unwrap_or_default());
                normals.indices[corner] = *renewed.entry((vertex, normal.map(f64::to_bits))).or_insert_with(|| {
                    normals.values.push(normal);
                    normals.values.len() as u32 - 1
                });
            }
        }
        self.normals = normals;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polygon_that_begins_with_a_reflex_or_straight_corner_keeps_its_side() {
        for second in [(1, 1), (0, 0)] {
            let outline = [(-1, 0), second, (2, 0), (2, 3), (-1, 3)];
            let positions = outline.map(|(x, y)| Vec3::new(x.into(), y.into(), 0.0)).into();
            let mut mesh = Mesh { positions, corners: (0..5).collect(), face_ends: vec![5], ..Mesh::default() };
            (mesh.normals.values, mesh.normals.indices) = (vec![Vec3::x()], vec![0; 5]);
            mesh.renew_normals(&[true; 5]);
            assert_eq!(mesh.vertex_normals().unwrap(), [Vec3::z(); 5]);
        }
    }
}
