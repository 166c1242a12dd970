//! The flat pieces of a mesh, and which of them run smoothly into one another.

use rustc_hash::FxHashMap;

use crate::geometry::brep::fitting::Tangent;
use crate::geometry::{AtMost, Triangle, Vec3, area_vector, centroid, corners, edges_of, longest_edge};

/// Facets of one curved face meet at a cosine above this, 41°, which admits a circle of nine sides.
const SMOOTH: f64 = 0.755;
/// Their widths differ by less than this factor.
const ALIKE: f64 = 2.5;

/// Connected triangles in one plane.
pub struct Facet {
    pub triangles: Vec<u32>,
    pub vertices: Vec<u32>,
    pub plane: Tangent,
    /// The facets that it meets at a slight angle.
    pub smooth: Vec<Joint>,
}

#[derive(Clone, Copy)]
pub struct Joint {
    pub facet: usize,
    /// The facet's own width across the edge, over the other's.
    pub ratio: f64,
}

impl Joint {
    pub fn is_alike(&self) -> bool {
        (1.0 / ALIKE..=ALIKE).contains(&self.ratio)
    }
}

impl Facet {
    /// Whether something lies within it. One without has two more vertices than triangles.
    pub fn is_pierced(&self) -> bool {
        self.vertices.len() < self.triangles.len() + 2
    }

    fn width_across(&self, points: &[Vec3], edge: Vec3) -> f64 {
        let way = self.plane.normal.cross(&edge);
        let all = self.vertices.iter().at_most(64).map(|&vertex| points[vertex as usize].dot(&way));
        let (low, high) = all.fold((f64::MAX, f64::MIN), |(low, high), own| (own.min(low), own.max(high)));
        high - low
    }
}

/// The largest first.
pub fn facets_of(points: &[Vec3], triangles: &[Triangle], tolerance: f64) -> Vec<Facet> {
    let mut along = FxHashMap::with_capacity_and_hasher(3 * triangles.len(), Default::default());
    along.extend((0_u32..).zip(triangles).flat_map(|(index, &own)| edges_of(own).map(|edge| (edge, index))));
    let across = Vec::from_iter(triangles.iter().map(|&own| edges_of(own).map(|[a, b]| along.get(&[b, a]).copied())));
    let areas = Vec::from_iter(triangles.iter().map(|&own| area_vector(corners(points, own))));
    // A large triangle knows its plane best.
    let mut order = Vec::from_iter(0..triangles.len() as u32);
    order.sort_by_cached_key(|&own| !areas[own as usize].norm_squared().to_bits());

    let (mut facets, mut facet_of) = (Vec::new(), vec![usize::MAX; triangles.len()]);
    for seed in order {
        if facet_of[seed as usize] != usize::MAX {
            continue;
        }
        facet_of[seed as usize] = facets.len();
        let (mut members, mut next) = (vec![seed], 0);
        let (mut sum, mut moment, mut area) = (Vec3::zeros(), Vec3::zeros(), f64::MIN_POSITIVE);
        while let Some(&own) = members.get(next) {
            let vector = areas[own as usize];
            moment += centroid(corners(points, triangles[own as usize])) * vector.norm();
            (sum, area, next) = (sum + vector, area + vector.norm(), next + 1);
            let (centre, normal) = (moment / area, sum.normalize());
            for other in across[own as usize].into_iter().flatten().map(|other| other as usize) {
                let theirs = corners(points, triangles[other]);
                if facet_of[other] == usize::MAX
                    && theirs.iter().all(|point| (point - centre).dot(&normal).abs() <= tolerance)
                    && (areas[other].dot(&normal) > 0.99 * areas[other].norm()
                        || areas[other].norm() < 0.25 * tolerance * longest_edge(theirs))
                {
                    facet_of[other] = facets.len();
                    members.push(other as u32);
                }
            }
        }
        let mut vertices = Vec::from_iter(members.iter().flat_map(|&own| triangles[own as usize]));
        vertices.sort_unstable();
        vertices.dedup();
        let plane = Tangent { centre: moment / area, normal: sum.try_normalize(0.0).unwrap_or_default(), area };
        facets.push(Facet { triangles: members, vertices, plane, smooth: Vec::new() });
    }

    for (own, (&triangle, beside)) in facet_of.iter().copied().zip(triangles.iter().zip(&across)) {
        for (ends, other) in edges_of(triangle).into_iter().zip(beside) {
            let Some(other) = other.map(|other| facet_of[other as usize]).filter(|&other| other < own) else {
                continue;
            };
            let is_new = facets[own].smooth.iter().all(|joint: &Joint| joint.facet != other);
            if is_new && facets[own].plane.normal.dot(&facets[other].plane.normal) > SMOOTH {
                let edge = points[ends[1] as usize] - points[ends[0] as usize];
                let ratio = facets[own].width_across(points, edge) / facets[other].width_across(points, edge);
                facets[own].smooth.push(Joint { facet: other, ratio });
                facets[other].smooth.push(Joint { facet: own, ratio: 1.0 / ratio });
            }
        }
    }
    facets
}
