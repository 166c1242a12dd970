//! One mesh from the base and its pieces.

use rustc_hash::FxHashMap;

use super::host_surface::HostSurface;
use super::piece::Piece;
use super::shape::Shape;
use crate::geometry::{Graft, Mesh, Splice, SurfacePoint, Triangle, Vec3, corners};

/// The differences between the shape and the scan as it was read.
struct Assembly<'a> {
    base: &'a HostSurface,
    /// Where the base's vertices are now.
    points: &'a [Vec3],
    splice: Splice,
    /// The scan's triangles that will be removed unless a piece has them too.
    unmatched: FxHashMap<Triangle, Vec<u32>>,
    /// The numbers of those vertices of plugs that show.
    plug_vertices: FxHashMap<u32, u32>,
}

impl Shape {
    /// Where the base's vertices are now. Those that an embedded feature has replaced lie on the base.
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
        let (scan, mut points) = (&self.base.scan, self.scan_points());
        for &(twin, first) in &scan.scanned.twins {
            if points[first as usize] != scan.point(first) {
                points[twin as usize] = points[first as usize];
            }
        }
        let (unmatched, plug_vertices) = Default::default();
        let mut assembly =
            Assembly { base: &self.base, points: &points, splice: Splice::default(), unmatched, plug_vertices };
        let replaced =
            self.pieces().flat_map(|piece| &piece.region).filter_map(|&triangle| scan.scanned_triangle(triangle));
        for triangle in replaced.chain(scan.walls.iter().copied()) {
            assembly.unmatched.entry(scan.scanned.triangles[triangle as usize]).or_default().push(triangle);
        }
        self.pieces().for_each(|piece| assembly.add_piece(piece));
        let covered = self.covered();
        scan.caps().filter(|&cap| !covered[cap as usize]).for_each(|cap| assembly.add_cap(cap));
        let Assembly { mut splice, unmatched, .. } = assembly;
        splice.removed.extend(unmatched.into_values().flatten());
        points.truncate(scan.mesh.positions.len());
        scan.mesh.spliced(&scan.scanned, points, &splice)
    }
}

impl HostSurface {
    /// For each corner of a triangle of `host`, which is this base or a piece of it, the point of the scan that lends it
    /// colour and texture.
    pub fn sources_of(&self, host: &Self, triangle: u32) -> [SurfacePoint; 3] {
        let (feet, middle) = (host.flattened(), host.flattened().middle(triangle));
        feet.triangle(triangle).map(|corner| {
            let foot = feet.point(corner);
            // Looking a little way in finds the right side of a seam.
            let below = host.raised.as_ref().map_or(triangle, |raised| {
                self.view()
                    .nearest_from(raised.origins[corner as usize].base_triangle, foot.lerp(&middle, 1e-4))
                    .triangle
            });
            self.scan.scanned_surface_point(SurfacePoint::below(self.view(), below, foot), foot)
        })
    }
}

impl Assembly<'_> {
    fn add_vertex(&mut self, point: Vec3, is_off: bool) -> u32 {
        self.splice.vertices.push((point, is_off));
        (self.base.scan.mesh.positions.len() + self.splice.vertices.len() - 1) as u32
    }

    /// The number that one of the base's vertices has in the result.
    fn number(&mut self, vertex: u32) -> u32 {
        if self.base.scan.is_added(vertex) && !self.plug_vertices.contains_key(&vertex) {
            let number = self.add_vertex(self.points[vertex as usize], true);
            self.plug_vertices.insert(vertex, number);
        }
        self.plug_vertices.get(&vertex).copied().unwrap_or(vertex)
    }

    fn add_cap(&mut self, cap: u32) {
        let (own, sources) = (self.base.view().triangle(cap), self.base.sources_of(self.base, cap));
        let vertices = own.map(|vertex| self.number(vertex));
        self.splice.triangles.push(Graft { vertices, sources });
    }

    /// Adds the piece's triangles, but for those that the scan has already.
    fn add_piece(&mut self, piece: &Piece) {
        let (base, top, Some(raised)) = (self.base, &piece.top, &piece.top.raised) else { return };
        let solids =
            rustc_hash::FxHashSet::from_iter(piece.cuts.iter().filter(|cut| !cut.solids.is_empty()).map(|cut| cut.id));
        let number = |vertex: usize| match raised.origins[vertex].vertex {
            _ if top.surface.fan(vertex as u32).is_empty() => u32::MAX,
            Some(own) => self.number(own),
            None => {
                let rise = (top.points[vertex] - raised.feet[vertex]).amax();
                let is_of_solid = raised.origins[vertex].owner.is_some_and(|owner| solids.contains(&owner));
                self.add_vertex(
                    top.points[vertex],
                    is_of_solid || rise > 1e-12 * (piece.aabb.high - piece.aabb.low).amax(),
                )
            }
        };
        let numbers: Vec<u32> = (0..top.points.len()).map(number).collect();
        for (index, &triangle) in (0..).zip(&top.surface.triangles) {
            let [a, b, c] = corners(&numbers, triangle);
            let mut turns = [[a, b, c], [b, c, a], [c, a, b]].into_iter();
            if turns.any(|same| self.unmatched.get_mut(&same).and_then(Vec::pop).is_some()) {
                continue;
            }
            self.splice.triangles.push(Graft { vertices: [a, b, c], sources: base.sources_of(top, index) });
        }
    }
}
