//! Finding which of many triangles in the plane holds a point.

use crate::geometry::{Aabb2, Grid, Triangle, Vec2, corners, cross};

/// Triangles in the plane, sorted into the cells of a grid.
#[derive(Debug)]
pub struct TriangleIndex {
    points: Vec<Vec2>,
    triangles: Vec<Triangle>,
    grid: Grid,
    cell_starts: Vec<u32>,
    members: Vec<u32>,
}

impl TriangleIndex {
    pub fn new(points: Vec<Vec2>, triangles: Vec<Triangle>) -> Self {
        let grid = Grid::covering(Aabb2::of(points.iter().copied()), triangles.len() / 2);
        let cells_of = |triangle: Triangle| grid.cells_meeting(Aabb2::of(corners(&points, triangle)));
        let mut cell_starts = vec![0_u32; grid.len() + 1];
        triangles.iter().for_each(|&t| cells_of(t).for_each(|cell| cell_starts[cell] += 1));
        (0..grid.len()).for_each(|cell| cell_starts[cell + 1] += cell_starts[cell]);
        let mut members = vec![0; cell_starts[grid.len()] as usize];
        for (index, &triangle) in triangles.iter().enumerate() {
            cells_of(triangle).for_each(|cell| {
                cell_starts[cell] -= 1;
                members[cell_starts[cell] as usize] = index as u32;
            });
        }
        Self { points, triangles, grid, cell_starts, members }
    }

    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    pub fn triangles(&self) -> &[Triangle] {
        &self.triangles
    }

    /// A triangle that holds `point`, and the point's barycentric coordinates in it.
    pub fn locate(&self, point: Vec2) -> Option<(Triangle, [f64; 3])> {
        self.find(point).map(|(index, weights)| (self.triangles[index], weights))
    }

    /// The same, with the triangle's place in [`triangles`](Self::triangles).
    pub fn find(&self, point: Vec2) -> Option<(usize, [f64; 3])> {
        let cell = self.grid.cell_of(point);
        let members = &self.members[self.cell_starts[cell] as usize..self.cell_starts[cell + 1] as usize];
        members.iter().find_map(|&index| {
            let triangle = self.triangles[index as usize];
            let [a, b, c] = corners(&self.points, triangle).map(|corner| corner - point);
            let areas = [cross(b, c), cross(c, a), cross(a, b)];
            let total: f64 = areas.iter().sum();
            let inside = total != 0.0 && areas.iter().all(|area| area * total >= -1e-9 * total * total);
            inside.then(|| (index as usize, areas.map(|area| area / total)))
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::Vec3;
    use crate::geometry::blend;
    use crate::geometry::fixtures::sheet;

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn a_located_point_is_the_blend_of_its_triangle(x in -1.5..1.5_f64, y in -1.5..1.5_f64) {
            let mesh = sheet(7, |x, y| Vec3::new(x.powi(3), y, 0.0));
            let index = TriangleIndex::new(mesh.positions.iter().map(|p| p.xy()).collect(), mesh.triangles());
            let found = index.locate(Vec2::new(x, y));
            prop_assert_eq!(found.is_some(), x.abs() <= 1.0 && y.abs() <= 1.0);
            if let Some((triangle, weights)) = found {
                prop_assert!((blend(corners(index.points(), triangle), weights) - Vec2::new(x, y)).norm() < 1e-12);
            }
        }
    }
}
