//! The loops along which a selection's relief has one height.

use std::collections::BTreeMap;

use crate::geometry::{Vec2, Vec3, area_vector, chain_loops, corners, crossed_edges, polygon_contains, signed_area};
use crate::recognition::base::local_patch::Patch;

/// A loop round less than this fraction of the largest one's area is a speck.
const SPECK: f64 = 0.002;
/// A steeper wall counts as this steep.
pub const SHEER: f64 = 50.0;

#[derive(Debug)]
pub struct Contours {
    /// With what is higher on their left.
    pub loops: Vec<Vec<Vec2>>,
    /// The usual slope across them, in heights for each unit of length.
    pub steepness: f64,
}

impl Contours {
    /// `points` are the patch's places, each with its share of the feature's `height`.
    pub fn at(patch: &Patch, points: &[Vec3], level: f64, height: f64) -> Option<Self> {
        let is_above = |vertex: u32| points[vertex as usize].z > level;
        // From each crossed edge, as its higher and its lower end, to the next, with the slope between them.
        let mut onwards: BTreeMap<[u32; 2], ([u32; 2], f64)> = BTreeMap::new();
        for &triangle in &patch.surface.triangles {
            if let Some([entry, exit]) = crossed_edges(triangle, is_above) {
                let normal = area_vector(corners(points, triangle).map(|point| point.xy().push(point.z * height)));
                onwards.insert(
                    entry,
                    (exit, normal.xy().norm() / normal.z.max(normal.norm() / SHEER).max(f64::MIN_POSITIVE)),
                );
            }
        }
        let crossing = |ends: [u32; 2]| {
            let [above, below] = ends.map(|end| points[end as usize]);
            above.lerp(&below, (above.z - level) / (above.z - below.z)).xy()
        };
        let steps = Vec::from_iter(onwards.iter().map(|(&entry, &(exit, _))| [entry, exit]));
        let measured = |edges: Vec<[u32; 2]>| edges.into_iter().map(|edge| (crossing(edge), onwards[&edge].1)).unzip();
        let mut loops: Vec<(Vec<Vec2>, Vec<f64>)> = chain_loops(&steps).into_iter().map(measured).collect();
        // What runs over the selection's rim is a neighbour.
        loops.retain(|(polygon, _)| polygon.iter().all(|&place| patch.inset_at(place) > 0.01));
        let largest = loops.iter().map(|(polygon, _)| signed_area(polygon)).fold(0.0, f64::max);
        loops.retain(|(polygon, _)| signed_area(polygon).abs() > SPECK * largest);
        let outer: Vec<Vec<Vec2>> =
            loops.iter().map(|own| own.0.clone()).filter(|polygon| signed_area(polygon) > 0.0).collect();
        loops.retain(|(polygon, _)| {
            signed_area(polygon) > 0.0 || outer.iter().any(|outer| polygon_contains(outer, polygon[0]))
        });

        let sides = loops
            .iter()
            .flat_map(|(polygon, slopes)| polygon.windows(2).map(|side| (side[1] - side[0]).norm()).zip(slopes));
        let (length, angle) =
            sides.fold((0.0, 0.0), |(length, angle), (own, slope)| (length + own, angle + own * slope.atan()));
        let steepness = (angle / length).tan() / height.abs();
        (!outer.is_empty()).then(|| Self { loops: loops.into_iter().map(|own| own.0).collect(), steepness })
    }
}
