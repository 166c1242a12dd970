//! Features that keep their distance from a face or an edge of another, older or newer (Yang, §3.6).

use std::sync::Arc;

use nalgebra::Matrix2;

use crate::geometry::{Frame, Vec2};
use crate::model::{Content, FeatureId};
use crate::{Error, Result};

/// The parameters that hold a feature's dimensions. Two fix its place on its face.
pub const DISTANCES: [&str; 2] = ["distance_1", "distance_2"];
/// Two dimensions whose directions differ by less than this sine fix no place.
const PARALLEL: f64 = 0.05;

/// The distance of a feature's middle from a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dimension {
    /// The feature that the plane belongs to, or `None` for the base.
    pub from: Option<FeatureId>,
    /// It faces the dimensioned feature. On a feature, it is a seat in that one's space.
    pub plane: Frame,
    pub distance: f64,
}

impl Content {
    /// Shifts every dimensioned feature as little as gives it its distances.
    pub fn follow_dimensions(&mut self) -> Result<()> {
        let dimensioned = self.features.iter().filter(|(_, feature)| !feature.dimensions.is_empty());
        let ids = Vec::from_iter(dimensioned.map(|(&id, _)| id));
        let is_carried_by = |id: FeatureId, other: FeatureId| self.lineage(id).any(|ancestor| ancestor == other);
        let needs = |one: usize, other: usize| {
            let feature = &self.features[&ids[one]];
            let mut inputs = feature.dimensions.iter().filter_map(|own| own.from).chain(feature.attachment.parent());
            inputs.any(|input| is_carried_by(input, ids[other]))
        };
        let cycle =
            |k: usize| Error::Invalid(format!("feature {} would be dimensioned from itself in the end", ids[k]));
        for id in crate::feature::in_order(ids.len(), needs).map_err(cycle)?.into_iter().map(|k| ids[k]) {
            let step = self.step_to_dimensions(id).ok_or(Error::Invalid(format!(
                "the dimensions of feature {id} do not fix a place on its face; remove them first"
            )))?;
            // Rounding must not count as a change, or it would be evaluated again after every command.
            if step.norm() > 1e-10 * self.features[&id].size().amax() {
                self.feature_mut(id)?.pose.shift += step;
            }
        }
        Ok(())
    }

    /// A feature that has been moved by hand keeps its new distances.
    pub fn measure_dimensions(&mut self, id: FeatureId) -> Result<()> {
        for (index, dimension) in self.feature(id)?.dimensions.clone().iter().enumerate() {
            if let Some((plane, space)) = self.plane_of(dimension).zip(self.space_of(id)) {
                self.feature_mut(id)?.dimensions[index].distance = plane.local(space.frame.origin).z;
            }
        }
        Ok(())
    }

    pub fn plane_of(&self, &Dimension { from, plane, .. }: &Dimension) -> Option<Frame> {
        from.map_or(Some(plane), |from| Some(self.space_of(from)?.frame_at(plane)))
    }

    fn step_to_dimensions(&self, id: FeatureId) -> Option<Vec2> {
        let (feature, anchor, middle) = (&self.features[&id], self.anchor_of(id)?, self.space_of(id)?.frame.origin);
        let (mut slopes, mut misses) = (Matrix2::zeros(), Vec2::zeros());
        for (row, dimension) in feature.dimensions.iter().enumerate() {
            let plane = self.plane_of(dimension)?;
            slopes.set_row(row, &anchor.local_vector(plane.z).xy().transpose());
            misses[row] = dimension.distance - plane.local(middle).z;
        }
        if feature.dimensions.len() == 1 {
            (slopes.m21, slopes.m22) = (-slopes.m12, slopes.m11);
        }
        let step = slopes.try_inverse().filter(|_| slopes.determinant().abs() > PARALLEL)? * misses;
        Some(if self.is_reflected(feature.attachment.parent()) { Vec2::new(-step.x, step.y) } else { step })
    }

    /// A feature that was dimensioned from one which is gone stays where it is.
    pub fn drop_loose_dimensions(&mut self) {
        let known = Vec::from_iter(self.features.keys().copied());
        let holds = |dimension: &Dimension| dimension.from.is_none_or(|from| known.contains(&from));
        for feature in self.features.values_mut().filter(|feature| !feature.dimensions.iter().all(holds)) {
            let feature = Arc::make_mut(feature);
            feature.dimensions.retain(holds);
            feature.links.retain(|name, _| !DISTANCES.contains(&name.as_str()));
        }
    }
}
