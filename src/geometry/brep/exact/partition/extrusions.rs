//! Rows of facets whose shared edges are all parallel, as on the wall of a letter or a cam.

use rustc_hash::{FxHashMap, FxHashSet};

use super::planes::stands_alone;
use super::pool::Pool;
use super::{NEARLY, Region};
use crate::geometry::Vec3;
use crate::geometry::brep::exact::Accuracy;
use crate::geometry::brep::exact::carriers::{Carrier, Extruded};
use crate::geometry::brep::exact::sheet::Sheet;
use crate::geometry::brep::segmentation::Facet;

/// A facet that is this many times as wide as the next is a straight stretch, and would make a spline swing.
const UNEVEN: f64 = 4.0;
/// One face turns by at most this angle, in radians. So a closed wall is two or more, and none needs a seam.
const MOST_TURN: f64 = 3.6;
/// What turns by less than this is a plane with a flaw.
const LEAST_TURN: f64 = 0.02;

/// Where one facet runs on into the next.
#[derive(Clone, Copy)]
struct Hinge {
    facet: usize,
    ends: [Vec3; 2],
    is_alike: bool,
}

struct Rows<'a> {
    sheet: &'a Sheet,
    facets: &'a [Facet],
    hinges: FxHashMap<usize, Vec<Hinge>>,
    is_free: Vec<bool>,
    accuracy: Accuracy,
}

pub fn take(pool: &mut Pool<'_>, accuracy: Accuracy) -> Vec<Region> {
    let (sheet, facets) = (pool.sheet, &pool.facets[..]);
    // The facets of a wall have four corners or more.
    let may_curve =
        |(own, &is_free): (&Facet, &bool)| is_free && own.triangles.len() > 1 && !stands_alone(own, &pool.is_free);
    let is_free = Vec::from_iter(facets.iter().zip(&pool.is_free).map(may_curve));
    let hinges_of = |own: usize| {
        let joints = facets[own]
            .smooth
            .iter()
            .filter(|joint| is_free[joint.facet] && (1.0 / UNEVEN..UNEVEN).contains(&joint.ratio));
        let hinge = |facet: usize, is_alike: bool| {
            let shared =
                facets[own].vertices.iter().filter(|vertex| facets[facet].vertices.binary_search(vertex).is_ok());
            let shared = shared.map(|&vertex| sheet.point(vertex));
            let farthest = |from: Vec3| shared.clone().max_by_key(|point| (point - from).norm().to_bits());
            let first = farthest(shared.clone().next()?)?;
            Some(Hinge { facet, ends: [first, farthest(first)?], is_alike })
        };
        (own, joints.filter_map(|joint| hinge(joint.facet, joint.is_alike())).collect())
    };
    let hinges = FxHashMap::from_iter((0..facets.len()).filter(|&own| is_free[own]).map(hinges_of));
    // A long edge knows its direction best.
    let seeds = hinges
        .iter()
        .flat_map(|(&own, all): (_, &Vec<Hinge>)| all.iter().map(move |hinge| (own, hinge.ends[1] - hinge.ends[0])));
    let mut seeds = Vec::from_iter(seeds);
    seeds.sort_by_key(|(own, edge)| (!edge.norm().to_bits(), *own));
    let (mut rows, mut found) = (Rows { sheet, facets, hinges, is_free, accuracy }, Vec::new());
    let mut is_tried = vec![false; facets.len()];
    for (seed, edge) in seeds {
        if rows.is_free[seed] && !is_tried[seed] {
            let (members, points) = rows.through(seed, edge.normalize());
            members.iter().filter(|_| members.len() > 1).for_each(|&own| is_tried[own] = true);
            let first = found.len();
            pool.is_set_off(&members).then(|| rows.fit(&members, &points, edge.normalize(), &mut found));
            found[first..].iter().flat_map(|(_, members)| members).for_each(|&facet| rows.is_free[facet] = false);
        }
    }
    let region = |(extruded, members): (Extruded, Vec<usize>)| {
        Region::all(sheet, Carrier::Extruded(extruded), &pool.triangles_of(&members), false)
    };
    let regions = Vec::from_iter(found.into_iter().flat_map(region));
    regions.iter().for_each(|own| pool.take(&own.triangles));
    regions
}

fn is_close(extruded: &Extruded, mut vertices: impl Iterator<Item = Vec3>, tolerance: f64) -> bool {
    extruded.sags().all(|sag| sag <= tolerance) && vertices.all(|own| extruded.distance(own) <= NEARLY * tolerance)
}

impl Rows<'_> {
    fn is_along(&self, hinge: &Hinge, direction: Vec3) -> bool {
        (hinge.ends[1] - hinge.ends[0]).cross(&direction).norm() < 2.0 * self.accuracy.precision
    }

    /// The vertex of a facet that lies farthest along the profile, or with a negative `sense` back along it.
    fn tip(&self, facet: usize, direction: Vec3, sense: f64) -> (Vec3, Vec3) {
        let way = direction.cross(&self.facets[facet].plane.normal) * sense;
        let points = self.facets[facet].vertices.iter().map(|&vertex| self.sheet.point(vertex));
        (points.max_by(|a, b| a.dot(&way).total_cmp(&b.dot(&way))).unwrap_or_default(), way)
    }

    /// The facets of the row that `seed` is in, and the points of the profile before, between and after them.
    fn through(&self, seed: usize, direction: Vec3) -> (Vec<usize>, Vec<Vec3>) {
        // A row of a surface that bends both ways has like facets at its sides too.
        let is_wall =
            |facet: usize| self.hinges[&facet].iter().all(|own| !own.is_alike || self.is_along(own, direction));
        let mut members = Vec::from_iter(is_wall(seed).then_some(seed));
        let mut seen = FxHashSet::from_iter([seed]);
        for sense in [-1.0, 1.0] {
            while let Some(&last) = members.last() {
                let (tip, way) = self.tip(last, direction, sense);
                let leads_on = |own: &&Hinge| {
                    (tip - own.ends[0]).dot(&way) < 2.0 * self.accuracy.precision
                        && self.is_along(own, direction)
                        && self.is_free[own.facet]
                        && is_wall(own.facet)
                        && !seen.contains(&own.facet)
                };
                let Some(hinge) = self.hinges[&last].iter().find(leads_on) else { break };
                members.push(hinge.facet);
                seen.insert(hinge.facet);
            }
            (sense < 0.0).then(|| members.reverse());
        }
        let tips = members.iter().take(1).map(|&first| (first, -1.0)).chain(members.iter().map(|&own| (own, 1.0)));
        let points = tips.map(|(facet, sense)| self.tip(facet, direction, sense).0).collect();
        (members, points)
    }

    /// Adds as few surfaces as keep the row within the tolerance. A facet that no curve can replace is left out.
    fn fit(&self, members: &[usize], points: &[Vec3], direction: Vec3, found: &mut Vec<(Extruded, Vec<usize>)>) {
        if members.len() < 2 {
            return;
        }
        let bend = |pair: &[usize]| self.facets[pair[0]].plane.normal.angle(&self.facets[pair[1]].plane.normal);
        let extruded = Extruded::through(points, direction);
        let turn: f64 = members.windows(2).map(bend).sum();
        let vertices =
            members.iter().flat_map(|&own| &self.facets[own].vertices).map(|&vertex| self.sheet.point(vertex));
        let cut = if turn < LEAST_TURN {
            return;
        } else if turn > MOST_TURN {
            members.len() / 2
        } else if is_close(&extruded, vertices, self.accuracy.tolerance) {
            return found.push((extruded, members.to_vec()));
        } else {
            // The sharpest joint is the likeliest to be a corner.
            (1..members.len()).max_by_key(|&k| bend(&members[k - 1..=k]).to_bits()).unwrap_or(1)
        };
        self.fit(&members[..cut], &points[..=cut], direction, found);
        self.fit(&members[cut..], &points[cut..], direction, found);
    }
}
