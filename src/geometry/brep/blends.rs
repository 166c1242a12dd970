//! Fillets and chamfers: faces that stand for the sharp edge between two others.

use super::fitting::Rail;
use super::{Brep, Generatrix, Link, Surface};
use crate::geometry::Vec3;

/// The faces of a chamfer meet it at less than this angle, 76°.
const STEEPEST: f64 = 1.33;

#[derive(Clone, Copy, Debug)]
pub struct EdgeBlend {
    /// The faces that would meet without it.
    pub supports: [u32; 2],
    /// A fillet's radius, or how far a chamfer reaches along the nearer support.
    pub size: f64,
    pub is_round: bool,
    pub is_convex: bool,
}

impl Brep {
    /// What a face is as a blend, if it can be one.
    pub fn blend(&self, face: u32) -> Option<EdgeBlend> {
        let (surface, links) = (self[face].surface, self.links(face));
        let way = |link: &Link| (self.point(link.edge[1]) - self.point(link.edge[0])).normalize();
        let radius = surface.revolved().and_then(|own| match own.generatrix {
            Generatrix::Arc { minor, .. } => Some(minor),
            Generatrix::Line { .. } => own.radius(),
        });
        let runs_along = |link: &&Link| match surface {
            Surface::Revolved(own) if own.radius().is_some() => way(link).cross(&own.axis).norm() < 0.02,
            Surface::Revolved(own) => {
                let [from, to] = link.edge.map(|end| own.meridian(self.point(end)).0);
                !own.is_sphere()
                    && (to - from).norm() < 4.0 * self.tolerance + 2.0 * self[face].sag * f64::from(radius.is_none())
            }
            _ => surface.is_plane(),
        };
        let is_side = |link: &&Link| {
            !link.is_inner && self.is_tangent(face, link) == radius.is_some() && link.bend.abs() < STEEPEST
        };
        let sides = Vec::from_iter(links.iter().filter(runs_along).filter(is_side).take(8));
        let blend = |(one, other): (&Link, &Link)| {
            let is_pair = radius.is_some() || one.bend * other.bend > 0.0;
            (is_pair && (!surface.is_plane() || way(one).dot(&way(other)) < -0.9999)).then_some(())?;
            let supports = [one.face, other.face];
            let reach = |link: &Link| {
                // An end may lie in the middle of a facet, and so off the true surface.
                let [point, other] = link.edge.map(|end| self.point(end));
                let point = if surface.distance(point).abs() <= surface.distance(other).abs() + self.tolerance {
                    point
                } else {
                    other
                };
                Some(self.sharp_edge(&supports, point)? - point)
            };
            let (own, theirs) = (reach(one)?, reach(other)?);
            // The edge lies beyond the ends of both supports, and not back within them as it does for most of a circle.
            let is_beyond = |link: &Link, reach: Vec3| {
                self[link.face].surface.normal(self.point(link.edge[0])).cross(&way(link)).dot(&reach) > 0.0
            };
            let size = radius.unwrap_or(own.norm().min(theirs.norm()));
            let is_convex = surface.revolved().filter(|_| radius.is_some()).map_or(one.bend, |own| own.sense) > 0.0;
            let is_blend =
                is_beyond(one, own) && is_beyond(other, theirs) && own.norm().max(theirs.norm()) < 6.0 * size;
            let rank = (one.bend.abs() + other.bend.abs()) / (one.length + other.length).powf(0.1);
            is_blend.then_some((rank, EdgeBlend { supports, size, is_round: radius.is_some(), is_convex }))
        };
        let pairs = (0..sides.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
        let all = pairs.filter_map(|(one, other)| blend((sides[one], sides[other])));
        all.min_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
    }

    /// The nearest point at which the surfaces of all `supports` meet.
    pub(super) fn sharp_edge(&self, supports: &[u32], near: Vec3) -> Option<Vec3> {
        let (mut rails, mut normals) = (Vec::new(), Vec::<Vec3>::new());
        for surface in supports.iter().map(|&face| self[face].surface) {
            let normal = surface.normal(near);
            if normals.iter().all(|other| other.dot(&normal) < 0.995) {
                rails.push(Rail::on(surface));
                normals.push(normal.try_normalize(0.0)?);
            }
        }
        let point = Rail::meeting(&rails, near, Vec3::zeros());
        (rails.len() > 1 && rails.iter().all(|rail| rail.miss(point) < 4.0 * self.tolerance)).then_some(point)
    }
}
