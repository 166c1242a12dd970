//! Changing the curve that a feature follows.

use std::sync::Arc;

use super::CurveKind;
use super::variation::{split_key, variable};
use crate::feature::{FeatureType, Follows, Guide};
use crate::geometry::{Spline, Vec3};
use crate::model::edit::sketch::checked;
use crate::model::edit::transaction::Transaction;
use crate::model::kinds::editing::{Editing, cannot_vary};
use crate::model::kinds::{Evaluation, Kind};
use crate::model::{Attachment, FeatureId, Instance, Pose, Reshape};
use crate::{Error, Result};

impl Editing for CurveKind {
    fn reshaped(&self, transaction: &Transaction<'_>, id: FeatureId, change: &Reshape) -> Result<Instance> {
        let (placed, shape) = (transaction.placed(id)?, transaction.shape);
        let on_base = |point: Vec3| shape.base.view().nearest(point).map_or(point, |hit| hit.point);
        let mut curves = self.guide_curves(placed);
        change.apply(&mut curves, Follows::Curve, on_base)?;
        let curve = &checked(Guide::of(curves), Follows::Curve)?.curves[0];
        let middle = shape.base.view().nearest(curve.nodes[curve.nodes.len() / 2].at);
        let middle = middle.ok_or(Error::Invalid(format!("that curve lies too far from feature {id}")))?;
        let attachment =
            transaction.attachment(shape.location(shape.base.touch(middle), None)?, Some(placed.frame()))?;
        let mut feature = Instance { is_unmoved: false, ..Instance::clone(transaction.content.feature(id)?) };
        feature.follow(attachment, curve).map(|()| feature)
    }

    fn unvary(&mut self, feature_type: &FeatureType, name: &str) -> Result<()> {
        variable(feature_type, name).ok_or_else(|| cannot_vary(name))?;
        self.variations.retain(|key, _| split_key(key).is_some_and(|(own, _)| own != name));
        Ok(())
    }
}

impl Instance {
    /// Makes a feature of this kind follow a curve in the model, from an anchor near it.
    pub fn follow(&mut self, attachment: Attachment, curve: &Spline) -> Result<()> {
        let (Some(anchor), Kind::Curve(own)) = (attachment.anchor(), &mut self.kind) else {
            return Err(Error::Invalid("only a feature that stands on the base can follow a curve".into()));
        };
        let flip = Vec3::new(if self.options.is_mirrored { -1.0 } else { 1.0 }, 1.0, 1.0);
        let local = curve.mapped(|point| anchor.local(point).component_mul(&flip));
        own.guide = Arc::new(checked(Guide::of(vec![local]), Follows::Curve)?);
        self.values[self.feature_type.dimensions()[0]] = own.guide.curves[0].length();
        self.feature_type.settle(&mut self.values);
        (self.attachment, self.pose) = (attachment, Pose::default());
        Ok(())
    }
}
