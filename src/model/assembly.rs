//! One mesh from the base and its pieces.

use rustc_hash::FxHashMap;

use super::piece::Piece;
use super::shape::Shape;
use crate::geometry::{Graft, Mesh, Splice, Spot, Triangle, Vec3, corners};

impl Shape {
    /// Where the scan's vertices are now. Those that an embedded feature has replaced lie on the base.
    pub fn scan_points(&self) -> Vec<Vec3> {
        let mut points = self.base.points.clone();
        for top in self.pieces().map(|piece| &piece.top) {
            let origins = top.raised.iter().flat_map(|raised| &raised.origins);
            for (vertex, &point) in origins.zip(&top.points).filter_map(|(origin, point)| Some((origin.vertex?, point)))
            {
                points[vertex as usize] = point;
            }
        }
        points
    }

    pub fn to_mesh(&self) -> Mesh {
        let (scan, surface, mut positions) = (&self.base.scan, &self.base.surface, self.scan_points());
        for &(twin, first) in &surface.twins {
            if positions[first as usize] != scan.positions[first as usize] {
                positions[twin as usize] = positions[first as usize];
            }
        }
        let mut splice = Splice::default();
        self.pieces().for_each(|piece| self.graft(piece, &mut splice));
        scan.spliced(surface, positions, &splice)
    }

    /// Adds the piece's triangles to `splice`, but for those that the scan has already.
    fn graft(&self, piece: &Piece, splice: &mut Splice) {
        let (base, Some(raised)) = (self.base.view(), &piece.top.raised) else { return };
        let mut numbers = Vec::with_capacity(raised.origins.len());
        for ((origin, &point), &foot) in raised.origins.iter().zip(&piece.top.points).zip(&raised.feet) {
            numbers.push(origin.vertex.unwrap_or_else(|| {
                splice
                    .vertices
                    .push((point, (point - foot).amax() > 1e-12 * (piece.space.high - piece.space.low).amax()));
                (base.points.len() + splice.vertices.len() - 1) as u32
            }));
        }
        let mut unmatched: FxHashMap<Triangle, Vec<u32>> = FxHashMap::default();
        piece.region.iter().for_each(|&triangle| unmatched.entry(base.triangle(triangle)).or_default().push(triangle));
        for &triangle in &piece.top.surface.triangles {
            let [a, b, c] = corners(&numbers, triangle);
            if [[a, b, c], [b, c, a], [c, a, b]].iter().any(|same| unmatched.get_mut(same).and_then(Vec::pop).is_some())
            {
                continue;
            }
            let middle = corners(&raised.feet, triangle).iter().sum::<Vec3>() / 3.0;
            // Looking a little way in finds the right side of a seam.
            let source = |corner: u32| {
                let (foot, host) = (raised.feet[corner as usize], raised.origins[corner as usize].host);
                Spot::below(base, base.nearest_from(host, foot.lerp(&middle, 1e-4)).triangle, foot)
            };
            splice.triangles.push(Graft { vertices: [a, b, c], sources: triangle.map(source) });
        }
        splice.removed.extend(unmatched.into_values().flatten());
    }
}
