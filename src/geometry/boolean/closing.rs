//! Closing an open patch of a surface, so that a Boolean kernel can take it.
//!
//! The patch has all triangles that meet some box. Its border is joined to points far away, straight out from the middle
//! of the box, and those to one apex. None of that comes near the box, so within it the solid is just the surface's own.

use std::f64::consts::PI;

use crate::geometry::{
    Aabb3, Frame, Solid, SurfaceView, Triangle, Vec3, area_vector, border_of, chain_loops, edges_of, loop_area_vector,
    nearest_on_segment, renumbered, reversed,
};

/// The far points lie this many sizes of the box away.
const FAR: f64 = 300.0;

/// A box that is turned as its frame is.
#[derive(Clone, Copy, Debug)]
pub struct OrientedBox {
    pub frame: Frame,
    pub local: Aabb3,
}

impl OrientedBox {
    pub fn round(points: impl IntoIterator<Item = Vec3>, frame: Frame, margin: f64) -> Self {
        Self { frame, local: Aabb3::of(points.into_iter().map(|point| frame.local(point))).grown(margin) }
    }

    pub fn corners(&self) -> impl Iterator<Item = Vec3> + '_ {
        let side =
            |k: usize, axis: usize| if k >> axis & 1 == 0 { self.local.low[axis] } else { self.local.high[axis] };
        (0..8).map(move |k| self.frame.world(Vec3::from_fn(|axis, _| side(k, axis))))
    }

    pub fn aabb(&self) -> Aabb3 {
        Aabb3::of(self.corners())
    }

    /// Whether no face of either box separates the two.
    pub fn may_meet(&self, other: &Self) -> bool {
        let reaches = |one: &Self, other: &Self| Self::round(one.corners(), other.frame, 0.0).local.meets(&other.local);
        reaches(self, other) && reaches(other, self)
    }

    /// The part of a triangle that lies within it, in its own frame.
    fn clipped(&self, triangle: [Vec3; 3]) -> Vec<Vec3> {
        let mut part: Vec<Vec3> = triangle.map(|corner| self.frame.local(corner)).into();
        for (axis, sign, limit) in (0..3).flat_map(|k| [(k, -1.0, self.local.low[k]), (k, 1.0, self.local.high[k])]) {
            let (beyond, whole) = (|point: Vec3| sign * (point[axis] - limit), std::mem::take(&mut part));
            for (&from, &to) in whole.iter().zip(whole.iter().cycle().skip(1)) {
                part.extend((beyond(from) <= 0.0).then_some(from));
                let is_crossed = (beyond(from) <= 0.0) != (beyond(to) <= 0.0);
                part.extend(is_crossed.then(|| from.lerp(&to, beyond(from) / (beyond(from) - beyond(to)))));
            }
        }
        part
    }

    pub fn meets(&self, triangle: [Vec3; 3]) -> bool {
        let own = Aabb3::of(triangle.map(|corner| self.frame.local(corner)));
        let is_within = self.local.low <= own.low && own.high <= self.local.high;
        own.meets(&self.local) && (is_within || !self.clipped(triangle).is_empty())
    }
}

/// A patch made into a solid. The patch's own vertices and triangles come first.
pub struct Closed {
    pub solid: Solid,
    /// The surface's numbers for those vertices.
    pub vertices: Vec<u32>,
}

/// `patch` must hold every triangle of `view` that meets `within`, and at least one. `is_gap` tells the edges of its
/// border beyond which the surface really has no triangle.
pub fn closed(view: SurfaceView<'_>, patch: &[u32], within: &OrientedBox, is_gap: impl Fn([u32; 2]) -> bool) -> Closed {
    let (vertices, triangles) = renumbered(patch.iter().map(|&triangle| view.triangle(triangle)));
    let mut solid = Solid { points: vertices.iter().map(|&vertex| view.point(vertex)).collect(), triangles };
    let centre = within.frame.world(within.local.centre());
    let far = FAR * within.local.diagonal() + 2.0 * solid.aabb().diagonal();
    for border in chain_loops(&border_of(solid.triangles.iter().copied())) {
        let sides = || border.iter().zip(border.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]);
        let points = Vec::from_iter(border.iter().map(|&vertex| solid.points[vertex as usize]));
        let original = |ends: [u32; 2]| ends.map(|end| vertices[end as usize]);
        let beside = sides().map(original).filter_map(|[a, b]| view.surface.triangle_along(a, b));
        let facing: Vec3 = beside.map(|triangle| view.facing(triangle)).sum();
        let first = solid.points.len() as u32;
        // A scanner's hole is spanned where it is. A sheet's own border runs the other way round.
        if sides().all(|ends| is_gap(original(ends))) && loop_area_vector(points.iter().copied()).dot(&facing) < 0.0 {
            solid.points.push(points.iter().sum::<Vec3>() / points.len() as f64);
            solid.triangles.extend(sides().map(|[a, b]| [b, a, first]));
            continue;
        }
        // From just in front of the middle, so that a border which passes through the box is led away behind the sheet.
        let eye = centre
            + within.frame.z
                * (0.4 * (within.local.high.z - within.local.low.z) * facing.dot(&within.frame.z).signum());
        let ways = Vec::from_iter(points.iter().map(|point| (point - eye).try_normalize(0.0).unwrap_or(Vec3::x())));
        solid.points.extend(ways.iter().chain([&apex_for(&ways)]).map(|way| eye + way * far));
        let apex = first + ways.len() as u32;
        for (k, [a, b]) in (0..).zip(sides()) {
            let [far_a, far_b] = [k, (k + 1) % ways.len() as u32].map(|k| first + k);
            solid.triangles.extend([[b, a, far_a], [b, far_a, far_b], [far_b, far_a, apex]]);
        }
    }
    // The closing triangles fix the inside only up to a whole turn, so shells round everything make up the difference.
    let surplus = winding_number(&solid, in_front(view, patch, within));
    for shell in 1..=surplus.unsigned_abs().min(16) {
        let first = solid.points.len() as u32;
        let tips = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
        solid.points.extend(tips.map(|tip| centre + Vec3::from(tip) * (far * f64::from(2 + shell))));
        let faces: [Triangle; 4] = [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]].map(|own| own.map(|k| first + k));
        solid.triangles.extend(faces.map(|face| if surplus > 0 { reversed(face) } else { face }));
    }
    Closed { solid, vertices }
}

/// The direction from which a fan to the loop of `ways` keeps farthest from the origin.
fn apex_for(ways: &[Vec3]) -> Vec3 {
    let clearance = |apex: &Vec3| {
        let sides = ways.iter().zip(ways.iter().cycle().skip(1));
        let gap = |(&a, &b): (&Vec3, &Vec3)| {
            let across = |way: Vec3| way - apex * way.dot(apex);
            let is_opposite = a.dot(apex).min(b.dot(apex)) < 0.0;
            if is_opposite { nearest_on_segment([across(a), across(b)], Vec3::zeros()).norm() } else { 1.0 }
        };
        sides.map(gap).fold(1.0, f64::min).to_bits()
    };
    let spiral = (0..24).map(|k| {
        let (z, angle) = ((f64::from(k) + 0.5) / 12.0 - 1.0, 2.4 * f64::from(k) + 0.3);
        Vec3::new(angle.cos(), angle.sin(), 0.0) * (1.0 - z * z).sqrt() + Vec3::z() * z
    });
    spiral.max_by_key(clearance).unwrap_or(Vec3::z())
}

/// A point of the box just in front of the patch, which is air.
fn in_front(view: SurfaceView<'_>, patch: &[u32], within: &OrientedBox) -> Vec3 {
    let some = patch.iter().step_by(patch.len().div_ceil(256)).map(|&own| (own, within.clipped(view.corners(own))));
    let area = |part: &[Vec3]| loop_area_vector(part.iter().copied()).norm();
    let Some((triangle, part)) = some.max_by_key(|(_, part)| area(part).to_bits()) else { return within.frame.origin };
    within.frame.world(part.iter().sum::<Vec3>() / part.len() as f64)
        + view.facing(triangle) * (1e-5 * area(&part).sqrt())
}

/// How many times a closed mesh goes round a point, from the solid angles of its triangles (Van Oosterom and Strackee).
fn winding_number(solid: &Solid, point: Vec3) -> i32 {
    let half_angle = |triangle: [Vec3; 3]| {
        let ways = triangle.map(|corner| (corner - point).normalize());
        let agreement: f64 = edges_of(ways).iter().map(|[a, b]| a.dot(b)).sum();
        (2.0 * ways[0].dot(&area_vector(ways))).atan2(1.0 + agreement)
    };
    (solid.corners().map(half_angle).sum::<f64>() / (2.0 * PI)).round() as i32
}
