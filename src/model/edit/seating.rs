//! Where on a model a solid or a direct edit stands, where its path runs, and what a feature is dimensioned from.

use super::transaction::{Transaction, level};
use crate::geometry::{FaceGraph, Frame, Spline, Vec3};
use crate::model::data::attachment::Locus;
use crate::model::data::dimension::{DISTANCES, Dimension};
use crate::model::{FeatureId, Instance, Location};
use crate::{Error, Result};

/// A flat face that has this fraction of a solid's own area gives it its direction. A smaller one is texture.
const LEAST_FACE: f64 = 0.1;
/// A face whose normal is within this cosine of a feature's axis gives no distance along its own face.
const LEVEL: f64 = 0.9;

impl Transaction<'_> {
    /// A rigid feature stands just where it was put, square to the face or to the smoothed surface there.
    pub(super) fn seat_for(&self, feature: &Instance, at: Location) -> Result<Location> {
        let (base, Location { locus, meant }) = (&self.shape.base, at);
        let (view, size) = (base.view(), feature.size().xy());
        if feature.feature_type.follows_edge() {
            let edge =
                self.shape.edge_near(meant).ok_or(Error::Invalid("there is no sharp edge near that point".into()))?;
            let parent = self.shape.solid_at(edge.origin).and_then(|own| Some((own, self.content.solid_space(own)?)));
            // Near enough to the edge that no other is nearer once the solid has been resized.
            let frame = level(edge.origin.lerp(&meant, 0.01), edge.z);
            if let Some((parent, space)) = parent {
                return Ok(Location { locus: Locus::OnSolid { parent, seat: space.seat_of(frame) }, meant });
            }
        }
        let start = match locus {
            Locus::OnSolid { parent, .. } if feature.kind.moves_base() && feature.feature_type.uses("height") => {
                return Err(Error::Invalid(format!("that face belongs to feature {parent}; change its size instead")));
            }
            Locus::OnSolid { .. } | Locus::Plane { .. }
                if feature.kind.can_nest() && !feature.feature_type.follows_edge() =>
            {
                return Ok(at);
            }
            _ => self.triangle_beneath(locus),
        };
        let seat = view.nearest_from(start.ok_or(Error::Invalid("that location is on another model".into()))?, meant);
        let mut graph = FaceGraph::new(view, base.precision);
        let face = graph.face_at(seat.triangle);
        let is_flat = feature.kind.moves_base() || graph[face].area > LEAST_FACE * size.product();
        let normal = if is_flat { graph[face].normal } else { view.normal_about(seat, 0.7 * size.min()) };
        let mut frame = level(meant, if base.scan.is_inside_out() { -normal } else { normal });
        // A step is turned to the edge that it was put beside.
        if let Some(edge) = feature.feature_type.opens_to_left().then(|| self.shape.edge_near(meant)).flatten() {
            let outwards = edge.x.cross(&edge.z);
            frame = Frame::new(meant, frame.z, outwards.cross(&frame.z).try_normalize(0.1).unwrap_or(frame.x));
        }
        Ok(Location { locus: Locus::Plane { frame, vertex: view.triangle(seat.triangle)[0] }, meant })
    }

    /// A triangle of the base at or near a place.
    pub(super) fn triangle_beneath(&self, locus: Locus) -> Option<u32> {
        let base = &self.shape.base;
        match locus {
            Locus::Base { vertex, .. } | Locus::Plane { vertex, .. } => {
                ((vertex as usize) < base.points.len()).then(|| base.surface.fan(vertex).first().copied())?
            }
            Locus::Nested { parent, .. } | Locus::OnSolid { parent, .. } => {
                Some(self.shape.placed(self.content.lineage(parent).last()?)?.anchor.hit.triangle)
            }
        }
    }

    pub(super) fn set_path(&mut self, id: FeatureId, path: &Spline) -> Result<()> {
        let feature_type = &self.content.feature(id)?.feature_type;
        let space = self.content.solid_space(id).ok_or(Error::Invalid(format!("feature {id} follows no path")))?;
        let (feature_type, height) =
            feature_type.with_path(&path.mapped(|own| space.local(own))).map_err(Error::Invalid)?;
        self.content.feature_mut(id)?.feature_type = feature_type.into();
        self.content.set(id, "height", height)
    }

    /// Dimensions a feature from the wall at `point`, or if that lies on a face like its own, from the nearest edge.
    pub(super) fn dimension(&mut self, id: FeatureId, point: Vec3) -> Result<()> {
        let (feature, refuse) =
            (self.content.feature(id)?, |cause: &str| Error::Invalid(format!("feature {id} {cause}")));
        let own = self
            .content
            .space_of(id)
            .ok_or_else(|| refuse("is nested on a relief, so it cannot be dimensioned"))?
            .frame;
        if feature.dimensions.len() == DISTANCES.len() {
            return Err(refuse("has two dimensions already, which fix its place"));
        } else if DISTANCES.iter().any(|name| feature.feature_type.position_of(name).is_some()) {
            return Err(refuse("has a parameter of the name that its dimension would have"));
        }
        let mut others = self.content.clone();
        others.remove_with_nested(id);
        let rest = self.shape.updated(&others);
        let touch = rest.nearest(point).ok_or(Error::Invalid("a point needs finite coordinates".into()))?;
        let (origin, normal) = match touch.facing.dot(&own.z).abs() > LEVEL {
            true => rest.edge_near(touch.point).map(|edge| (edge.origin, edge.x.cross(&own.z))),
            false => Some((touch.point, touch.facing)),
        }
        .ok_or_else(|| refuse("has no wall or sharp edge to be dimensioned from at that point"))?;
        let plane = Frame::facing(origin, normal * (own.origin - origin).dot(&normal).signum());
        let from = rest.solid_at(origin).and_then(|owner| Some((owner, others.space_of(owner)?)));
        let (distance, seat) = (plane.local(own.origin).z, from.map_or(plane, |(_, space)| space.seat_of(plane)));
        self.content.feature_mut(id)?.dimensions.push(Dimension { from: from.map(|own| own.0), plane: seat, distance });
        Ok(())
    }
}
