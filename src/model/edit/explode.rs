//! Taking a compound apart.

use std::sync::Arc;

use nalgebra::Rotation2;

use super::transaction::Transaction;
use crate::model::{Attachment, FeatureId, Instance, Options, Pose};
use crate::{Error, Result};

impl Transaction<'_> {
    /// Adds each of a compound's parts as a feature of its own, and returns the first.
    pub fn add_parts(&mut self, id: FeatureId) -> Result<FeatureId> {
        let whole = self.content.feature(id)?.clone();
        let (parts, stacking) =
            whole.feature_type.constituents(&whole.values).zip(whole.feature_type.stacking()).ok_or(Error::Invalid(
                format!("feature {id} is a {}, which is no compound", whole.feature_type.name()),
            ))?;
        let mut ids: Vec<FeatureId> = Vec::new();
        for part in &parts {
            let options = Options { overlap: stacking.rule, is_mirrored: false, ..whole.options };
            let (feature_type, values, pose) =
                (part.feature_type.clone(), part.values.clone(), Pose { shift: part.centre, turn: part.turn });
            let mut feature = Instance {
                feature_type,
                values,
                pose,
                options,
                ..Instance::new(whole.feature_type.clone(), whole.attachment)
            };
            if let Some((index, parent)) = part.parent_part.map(|index| (index, &parts[index])) {
                let offset = Rotation2::new(-parent.turn.to_radians()) * (part.centre - parent.centre);
                let place = offset.component_div(&parent.feature_type.size(&parent.values).xy());
                feature.attachment = Attachment::Nested { parent: ids[index], place, heading: part.turn - parent.turn };
                feature.pose = Pose::default();
            } else {
                feature = if whole.options.is_mirrored { feature.reflected() } else { feature };
                let shift = whole.pose.chart_from_feature()(feature.pose.shift.push(0.0)).xy();
                feature.pose = Pose { shift, turn: whole.pose.turn + feature.pose.turn };
            }
            ids.push(self.content.add(Arc::new(feature))?);
        }
        ids.first().copied().ok_or(Error::Invalid(format!("feature {id} has no parts")))
    }
}
