//! Boxes, polygons and point location in the plane.

use serde::{Deserialize, Serialize};

use crate::geometry::{Grid, Triangle, Vec2, Vec3, corners, edges_of, greater, lesser};

/// Twice the signed area of the triangle that `a` and `b` span.
pub fn cross(a: Vec2, b: Vec2) -> f64 {
    a.x * b.y - a.y * b.x
}

/// The distance to the nearest edge.
pub fn distance_to_polygon(polygon: &[Vec2], point: Vec2) -> f64 {
    let (mut least, mut from) = (f64::INFINITY, polygon.last().map_or(point, |last| last - point));
    for corner in polygon {
        let edge = corner - point - from;
        let along = (-from.dot(&edge) / (edge.norm_squared() + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let square = (from + edge * along).norm_squared();
        (least, from) = (if square < least { square } else { least }, corner - point);
    }
    least.sqrt()
}

/// By winding number, so that a lasso which overshoots its start still encloses the overlap.
pub fn polygon_contains(polygon: &[Vec2], point: Vec2) -> bool {
    let (mut winding, mut from) = (0, polygon.last().copied().unwrap_or(point));
    for &to in polygon {
        if (from.y <= point.y) != (to.y <= point.y) {
            let side = cross(to - from, point - from);
            winding += if from.y <= point.y { i32::from(side > 0.0) } else { -i32::from(side < 0.0) };
        }
        from = to;
    }
    winding != 0
}

/// The height at `place` of a membrane that is held at the points of `rim`: their mean, weighted by nearness.
pub fn inverse_distance_weighting(rim: &[Vec3], place: Vec2) -> f64 {
    let pull = |point: &Vec3| Vec2::new(point.z, 1.0) / (point.xy() - place).norm().powi(3).max(1e-100);
    let sums: Vec2 = rim.iter().map(pull).sum();
    sums.x / sums.y.max(f64::MIN_POSITIVE)
}

/// An axis-aligned rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Aabb2 {
    pub low: Vec2,
    pub high: Vec2,
}

impl Aabb2 {
    #[inline]
    pub fn of(points: impl IntoIterator<Item = Vec2>) -> Self {
        let empty = Self { low: Vec2::repeat(f64::INFINITY), high: Vec2::repeat(f64::NEG_INFINITY) };
        points
            .into_iter()
            .fold(empty, |b, p| Self { low: b.low.zip_map(&p, lesser), high: b.high.zip_map(&p, greater) })
    }

    pub fn size(&self) -> Vec2 {
        self.high - self.low
    }

    pub fn centre(&self) -> Vec2 {
        0.5 * (self.low + self.high)
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.low <= point && point <= self.high
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// Whether any of an anticlockwise triangle lies within.
    pub fn meets_triangle(&self, [a, b, c]: [Vec2; 3]) -> bool {
        let (centre, half) = (self.centre(), 0.5 * self.size());
        let reaches_past =
            |[from, to]: [Vec2; 2]| cross(to - from, centre - from) + (to - from).abs().dot(&half.yx()) >= 0.0;
        self.contains(a) || self.meets(&Self::of([a, b, c])) && edges_of([a, b, c]).into_iter().all(reaches_past)
    }
}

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

    #[test]
    fn a_loop_drawn_twice_round_still_encloses() {
        let twice: Vec<Vec2> = (0..20).map(|k| f64::from(k) * 0.628).map(|a| Vec2::new(a.cos(), a.sin())).collect();
        assert!(polygon_contains(&twice, Vec2::new(0.1, 0.2)));
        assert!(!polygon_contains(&twice, Vec2::new(1.1, 0.2)));
    }
}
