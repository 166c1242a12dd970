//! Taking a compound apart.

use std::sync::Arc;

use nalgebra::Rotation2;

use super::seating::Seating;
use super::{Attachment, FeatureId, Instance, Manner, Pose};
use crate::{Error, Result};

impl Seating<'_> {
    /// Adds each of a compound's parts as a feature of its own, and returns the first.
    pub fn add_parts(&mut self, id: FeatureId) -> Result<FeatureId> {
        let whole = self.content.feature(id)?.clone();
        let (parts, stacking) =
            whole.feature_type.constituents(&whole.values).zip(whole.feature_type.stacking()).ok_or(Error::Invalid(
                format!("feature {id} is a {}, which is no compound", whole.feature_type.name()),
            ))?;
        let first = self.content.last_id;
        for part in &parts {
            let manner = Manner { overlap: stacking.rule, is_mirrored: false, ..whole.manner };
            let (feature_type, values, pose) =
                (part.feature_type.clone(), part.values.clone(), Pose { shift: part.centre, turn: part.turn });
            let mut feature = Instance {
                feature_type,
                values,
                pose,
                manner,
                ..Instance::placed(whole.feature_type.clone(), whole.attachment)
            };
            if let Some((index, carrier)) = part.carrier.map(|index| (index, &parts[index])) {
                let offset = Rotation2::new(-carrier.turn.to_radians()) * (part.centre - carrier.centre);
                let place = offset.component_div(&carrier.feature_type.size(&carrier.values).xy());
                feature.attachment = Attachment::Nested {
                    parent: FeatureId(first + 1 + index as u32),
                    place,
                    heading: part.turn - carrier.turn,
                };
                feature.pose = Pose::default();
            } else {
                feature = if whole.manner.is_mirrored { feature.reflected() } else { feature };
                let shift = whole.pose.chart_from_feature()(feature.pose.shift.push(0.0)).xy();
                feature.pose = Pose { shift, turn: whole.pose.turn + feature.pose.turn };
            }
            self.content.add(Arc::new(feature))?;
        }
        Ok(FeatureId(first + 1))
    }
}
