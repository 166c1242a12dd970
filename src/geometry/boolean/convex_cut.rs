//! Subtracting a convex tool from a part of a mesh.
//!
//! A general boolean needs two closed manifolds. This needs the mesh to be valid only where the tool passes, works on
//! sheets as well, and never visits the rest.

use rustc_hash::FxHashMap;

use super::convex::{Bend, Clipping, Convex, Junction};
use crate::geometry::{Frame, Triangle, Vec3, area_vector, corners, fill, simple_loops};

/// A mesh after the cut. Its old vertices keep their numbers.
#[derive(Debug)]
pub struct Subtracted {
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
    /// For each new vertex, where it came from.
    pub births: Vec<Birth>,
}

#[derive(Clone, Copy, Debug)]
pub enum Birth {
    /// Where this edge meets a facet.
    OnEdge([u32; 2]),
    /// Where an edge of the tool passes through this triangle.
    InTriangle(Triangle),
    /// A corner of the tool, within the material.
    Buried,
}

/// Cuts away what lies within `tool`, whose top must be in the air. With `is_solid`, the tool's surface becomes a wall
/// wherever it is in the material.
///
/// Returns `None` if the mesh does not enclose a volume there, or lies so exactly on the tool's edges that rounding
/// decides. The result is never torn.
pub fn subtract(points: &[Vec3], triangles: &[Triangle], tool: &Convex, is_solid: bool) -> Option<Subtracted> {
    let subtracted =
        Subtracted { points: points.to_vec(), triangles: Vec::with_capacity(triangles.len()), births: Vec::new() };
    let mut carver = Subtraction {
        subtracted,
        crossings: FxHashMap::default(),
        piercings: FxHashMap::default(),
        cuts: vec![Vec::new(); tool.facets.len()],
    };
    for &triangle in triangles {
        match tool.clip(triangle, corners(points, triangle)) {
            inside if inside.is_empty() => carver.subtracted.triangles.push(triangle),
            inside => carver.keep_outside(triangle, &inside)?,
        }
    }
    if is_solid {
        carver.build_wall(tool)?;
    }
    Some(carver.subtracted)
}

struct Subtraction {
    subtracted: Subtracted,
    crossings: FxHashMap<Junction, u32>,
    /// The vertices on the edge between two facets.
    piercings: FxHashMap<[usize; 2], Vec<u32>>,
    /// For each facet, the edges along which it meets the mesh, as its wall needs them.
    cuts: Vec<Vec<[u32; 2]>>,
}

impl Subtracted {
    fn add(&mut self, point: Vec3, birth: Birth) -> u32 {
        self.points.push(point);
        self.births.push(birth);
        self.points.len() as u32 - 1
    }

    /// Fills what lies on the left of `edges` in a plane.
    fn fill(&mut self, edges: &[[u32; 2]], plane: Frame) -> Option<()> {
        let filling = fill(&simple_loops(edges)?, |vertex| plane.local(self.points[vertex as usize]).xy());
        self.triangles.extend(filling);
        Some(())
    }
}

impl Subtraction {
    fn keep_outside(&mut self, triangle: Triangle, inside: &[Bend]) -> Option<()> {
        let vertex = |bend: &Bend| match bend.junction {
            Junction::Vertex(vertex) => vertex,
            Junction::Crossing(ends, _) => *self
                .crossings
                .entry(bend.junction)
                .or_insert_with(|| self.subtracted.add(bend.point, Birth::OnEdge(ends))),
            Junction::Piercing(facets) => {
                let vertex = self.subtracted.add(bend.point, Birth::InTriangle(triangle));
                self.piercings.entry(facets).or_default().push(vertex);
                vertex
            }
        };
        let vertices: Vec<u32> = inside.iter().map(vertex).collect();
        let side = |k: usize| [triangle[k], triangle[(k + 1) % 3]];
        let is_whole = |k: &usize| inside.iter().all(|bend| bend.course != Clipping::Side(*k));
        let mut border: Vec<[u32; 2]> = (0..3).filter(is_whole).map(side).collect();
        for (k, bend) in inside.iter().enumerate() {
            let (from, to) = (vertices[k], vertices[(k + 1) % vertices.len()]);
            match bend.course {
                Clipping::Side(k) => {
                    border.extend([[side(k)[0], from], [to, side(k)[1]]].iter().filter(|[a, b]| a != b))
                }
                Clipping::Facet(facet) => {
                    border.push([to, from]);
                    self.cuts[facet].push([from, to]);
                }
            }
        }
        let points = corners(&self.subtracted.points, triangle);
        self.subtracted.fill(&border, Frame::facing(points[0], area_vector(points)))
    }

    /// An edge of the tool passes in or out of the material at each triangle that it pierces.
    fn build_wall(&mut self, tool: &Convex) -> Option<()> {
        let sides = |facet: usize| {
            let ring = &tool.facets[facet];
            (0..ring.len()).map(move |k| ([ring[k], ring[(k + 1) % ring.len()]], facet))
        };
        let mut edges: Vec<([u32; 2], usize)> = (0..tool.facets.len()).flat_map(sides).collect();
        let facet_at: FxHashMap<[u32; 2], usize> = edges.iter().copied().collect();
        // Every corner but the first has a neighbour before it, so in this order each edge starts from a known one.
        edges.retain(|([from, to], _)| from < to);
        edges.sort_unstable();
        // For each corner that has been reached, its vertex if it lies within the mesh.
        let mut buried: Vec<Option<Option<u32>>> = vec![None; tool.corners.len()];
        buried[0] = Some(None);
        for ([from, to], left) in edges {
            let (right, start) = (facet_at[&[to, from]], tool.corners[from as usize]);
            let mut stops = self.piercings.remove(&[left.min(right), left.max(right)]).unwrap_or_default();
            stops.sort_by_key(|&stop| (self.subtracted.points[stop as usize] - start).norm_squared().to_bits());
            stops.splice(0..0, buried[from as usize]?);
            let bury = || (stops.len() % 2 == 1).then(|| self.subtracted.add(tool.corners[to as usize], Birth::Buried));
            let end = *buried[to as usize].get_or_insert_with(bury);
            stops.extend(end);
            let (stretches, []) = stops.as_chunks() else { return None };
            self.cuts[left].extend(stretches);
            self.cuts[right].extend(stretches.iter().map(|&[a, b]| [b, a]));
        }
        self.cuts.iter().zip(&tool.planes).try_for_each(|(border, &plane)| self.subtracted.fill(border, plane))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::fixtures::{lathe, sheet};
    use crate::geometry::{MeshTopology, Vec2, signed_area};

    fn prism(outline: &[Vec2], top: f64, bottom: f64) -> Convex {
        Convex::from_rings(&[top, bottom].map(|z| outline.iter().map(|place| place.push(z)).collect()))
    }

    fn heptagon(x: f64, y: f64, radius: f64) -> Vec<Vec2> {
        (0..7).map(|k| 0.8976 * f64::from(k)).map(|a| Vec2::new(x + radius * a.cos(), y + radius * a.sin())).collect()
    }

    fn volume(points: &[Vec3], triangles: &[Triangle]) -> f64 {
        triangles.iter().map(|&triangle| corners(points, triangle)).map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum()
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn a_solid_loses_the_volume_of_the_tool_and_stays_closed(x in -2.0..2.0, y in -2.0..2.0, radius in 0.01..1.0, depth in 0.1..1.9_f64) {
            let puck = lathe(&[(0.0, 0.0), (1.0, 0.0), (5.0, 0.0), (5.0, -1.0), (2.0, -1.0), (0.0, -1.0)], 9);
            let (triangles, outline) = (MeshTopology::of(&puck).triangles, heptagon(x, y, radius));
            let subtracted = subtract(&puck.positions, &triangles, &prism(&outline, 1.0, -depth), true).unwrap();
            let lost = volume(&puck.positions, &triangles) - volume(&subtracted.points, &subtracted.triangles);
            prop_assert!((lost - signed_area(&outline) * depth.min(1.0)).abs() < 1e-9);
            prop_assert!(MeshTopology::from_triangles(subtracted.points.len(), subtracted.triangles).is_closed());
        }

        #[test]
        fn a_sheet_loses_the_area_of_the_tool_and_has_no_triangle_face_down(x in -0.5..0.5, y in -0.5..0.5, radius in 0.01..0.5) {
            let (mesh, outline) = (sheet(6, |x, y| Vec3::new(x, y, 0.3 * x * y)), heptagon(x, y, radius));
            let subtracted = subtract(&mesh.positions, &mesh.triangles(), &prism(&outline, 1.0, -1.0), false).unwrap();
            let shadows: Vec<f64> = subtracted.triangles.iter().map(|&t| area_vector(corners(&subtracted.points, t)).z).collect();
            prop_assert!(shadows.iter().all(|&shadow| shadow > 0.0));
            prop_assert!((shadows.iter().sum::<f64>() + signed_area(&outline) - 4.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_sheet_is_refused_as_a_solid_rather_than_torn() {
        let mesh = sheet(2, |x, y| Vec3::new(x, y, 0.0));
        assert!(
            subtract(&mesh.positions, &mesh.triangles(), &prism(&heptagon(0.9, 0.1, 0.3), 1.0, -1.0), true).is_none()
        );
    }
}
