//! Which facets are flat faces of the part, and not pieces of something curved.

use super::Region;
use super::pool::Pool;
use crate::geometry::brep::exact::carriers::Carrier;
use crate::geometry::brep::segmentation::Facet;
use crate::geometry::{Aabb3, Frame, Vec3};

/// A curved face is seldom drawn with a facet of this fraction of the whole area, or of more triangles than this.
const LARGE: f64 = 0.003;
const MANY: usize = 12;
/// A plane takes in neighbours that face its way to within this cosine, 1°. Meshes that were made as convex hulls, or
/// have been through several programs, have such flaws.
const LEVEL: f64 = 0.99985;

/// Whether it is far wider than all the free facets that it runs into smoothly.
pub fn stands_alone(facet: &Facet, is_free: &[bool]) -> bool {
    let mut joints = facet.smooth.iter().filter(|own| is_free[own.facet]);
    joints.all(|own| own.ratio > 1.0 && !own.is_alike()) && (facet.triangles.len() > 1 || facet.smooth.is_empty())
}

/// Each takes with it the neighbours that lie within `slack` of it.
pub fn take(pool: &mut Pool<'_>, slack: f64) -> Vec<Region> {
    let (whole, mut regions) = (pool.facets.iter().map(|own| own.plane.area).sum::<f64>(), Vec::new());
    let is_plane = |&facet: &usize| {
        let own = &pool.facets[facet];
        let is_wide = own.is_pierced() || own.triangles.len() > MANY || stands_alone(own, &pool.is_free);
        // A sliver is left for a neighbour to absorb.
        let length = Aabb3::of(own.vertices.iter().map(|&vertex| pool.sheet.point(vertex))).diagonal();
        pool.is_free[facet]
            && own.plane.area > 0.5 * slack * length
            && (own.plane.area > LARGE * whole || is_wide && pool.is_set_off(&[facet]))
    };
    let mut seeds = Vec::from_iter((0..pool.facets.len()).filter(is_plane));
    seeds.sort_by_key(|&own| !pool.facets[own].plane.area.to_bits());
    for seed in seeds {
        let Pool { sheet, facets, is_free, .. } = &mut *pool;
        let plane = facets[seed].plane;
        let is_level = |own: &Facet| {
            own.plane.normal.dot(&plane.normal) > LEVEL
                && own
                    .vertices
                    .iter()
                    .all(|&vertex| (sheet.point(vertex) - plane.centre).dot(&plane.normal).abs() <= slack)
        };
        let (mut members, mut next) = (Vec::from_iter(std::mem::take(&mut is_free[seed]).then_some(seed)), 0);
        while let Some(&own) = members.get(next) {
            let beside = facets[own].smooth.iter().map(|joint| joint.facet);
            members.extend(beside.filter(|&other| is_level(&facets[other]) && std::mem::take(&mut is_free[other])));
            next += 1;
        }
        // Their mean plane leaves the volume as it was.
        let planes = members.iter().map(|&own| pool.facets[own].plane);
        let centre = planes.clone().map(|own| own.centre * own.area).sum::<Vec3>()
            / planes.clone().map(|own| own.area).sum::<f64>();
        let mean = Carrier::Plane(Frame::facing(centre, planes.map(|own| own.normal * own.area).sum()));
        regions.extend(Region::all(pool.sheet, mean, &pool.triangles_of(&members), false));
    }
    regions
}
