//! The constrained Delaunay triangulation of an area, which also tells whether its border makes sense.

use rustc_hash::{FxHashMap, FxHashSet};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::geometry::{Triangle, Vec2};

/// Triangles for what lies on the left of the directed edges of `border`. `None` if those cross or touch one another
/// between their ends, or do not enclose anything just once.
pub fn triangulate_within(border: &[[u32; 2]], place: impl Fn(u32) -> Vec2) -> Option<Vec<Triangle>> {
    triangulate_around(border, &[], place)
}

/// The same with further vertices. Those that lie outside are left out.
pub fn triangulate_around(border: &[[u32; 2]], inner: &[u32], place: impl Fn(u32) -> Vec2) -> Option<Vec<Triangle>> {
    let (mut vertices, mut slots) = (Vec::new(), FxHashMap::default());
    let mut slot = |vertex: u32| {
        *slots.entry(vertex).or_insert_with(|| {
            vertices.push(vertex);
            vertices.len() - 1
        })
    };
    let edges: Vec<[usize; 2]> = border.iter().map(|ends| ends.map(&mut slot)).collect();
    inner.iter().for_each(|&vertex| _ = slot(vertex));
    let points =
        vertices.iter().map(|&vertex| spade::mitigate_underflow(Point2::new(place(vertex).x, place(vertex).y)));
    let mut is_crossed = false;
    let mesh: ConstrainedDelaunayTriangulation<Point2<f64>> =
        ConstrainedDelaunayTriangulation::try_bulk_load_cdt(points.collect(), edges.clone(), |_| is_crossed = true)
            .ok()?;
    if is_crossed || mesh.num_vertices() != vertices.len() {
        return None;
    }
    let directed = |ends: &[usize; 2]| {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        mesh.get_edge_from_neighbors(from, to)
    };
    let mut waiting: Vec<_> = edges.iter().map(directed).collect::<Option<_>>()?;
    let is_border = FxHashSet::from_iter(waiting.iter().map(|edge| edge.fix()));
    let (mut is_taken, mut triangles) = (vec![false; mesh.num_all_faces()], Vec::new());
    while let Some(edge) = waiting.pop() {
        let face = edge.face().as_inner()?;
        if std::mem::replace(&mut is_taken[face.index()], true) {
            continue;
        }
        triangles.push(face.vertices().map(|corner| vertices[corner.index()]));
        for side in face.adjacent_edges().into_iter().filter(|side| !is_border.contains(&side.fix())) {
            // Here it would lie on the right of the border.
            (!side.is_constraint_edge()).then(|| waiting.push(side.rev()))?;
        }
    }
    Some(triangles)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_island_must_lie_within_its_shore_and_run_the_other_way() {
        let with = |shift: f64, island: [[u32; 2]; 3]| {
            let points =
                [(0.0, 0.0), (9.0, 0.0), (0.0, 9.0), (1.0 + shift, 1.0), (1.0 + shift, 3.0), (3.0 + shift, 1.0)];
            let border = [[[0, 1], [1, 2], [2, 0]], island].concat();
            triangulate_within(&border, |k| Vec2::new(points[k as usize].0, points[k as usize].1)).map(|own| own.len())
        };
        let (clockwise, anticlockwise) = ([[3, 4], [4, 5], [5, 3]], [[4, 3], [5, 4], [3, 5]]);
        assert_eq!([with(0.0, clockwise), with(6.0, clockwise), with(20.0, clockwise)], [Some(6), None, None]);
        assert_eq!(with(0.0, anticlockwise), None);
    }
}
