//! A new feature within loops that were sketched on a model.

use std::sync::Arc;

use super::OutlineKind;
use crate::Result;
use crate::feature::{FeatureType, Follows, Guide};
use crate::geometry::{Aabb2, Aabb3, Along, Chart, Spline, Vec2, Vec3};
use crate::model::edit::sketch::checked;
use crate::model::kinds::Kind;
use crate::model::{Location, Model, Outline, Stamp};

/// The loops are flattened on a chart round their middle.
pub fn sketched(model: &Model, feature_type: &FeatureType, guide: &Guide) -> Result<(Stamp, Location)> {
    let aabb = Aabb3::of(guide.curves.iter().flat_map(Spline::points));
    let flat_about = |middle: Vec3| -> Result<(Outline, Chart, Location)> {
        let at = model.locate(middle.into(), None)?;
        let (anchor, seat) = (model.anchor_at(at)?, model.base().nearest(middle).map_or(0, |hit| hit.triangle));
        let extent = Aabb2::of([Vec2::zeros()]).grown(0.8 * aabb.diagonal());
        let chart = Chart::new(model.base(), anchor, seat, extent, Along::Normal, model.shape().base.longest_sample());
        let flat = guide.mapped(|point| chart.lower_anywhere(point).xy().push(0.0));
        Ok((Outline(checked(flat, Follows::Outline)?), chart, at))
    };
    let (rough, chart, _) = flat_about(aabb.centre())?;
    let (outline, _, at) = flat_about(chart.lift_anywhere(rough.0.bounds().centre().push(0.0)))?;
    let mut stamp = Stamp::outlined(feature_type, &outline, outline.size()[0])?;
    stamp.feature.kind = Kind::Outline(OutlineKind { guide: Arc::new(outline.0) });
    Ok((stamp, at))
}
