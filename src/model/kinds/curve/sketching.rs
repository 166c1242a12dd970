//! A new feature along a curve that was sketched on a model.

use crate::Result;
use crate::feature::FeatureType;
use crate::geometry::{Spline, Vec3};
use crate::model::{Attachment, Location, Model, Stamp};

/// A new swept feature is at most this fraction of its length wide, and this fraction of its width high.
const USUAL_WIDTH: f64 = 0.12;
const USUAL_HEIGHT: f64 = 0.25;

/// Its width is that among `values`, or else one that suits the curve.
pub fn sketched(
    model: &Model,
    feature_type: &FeatureType,
    curve: &Spline,
    values: &[(&str, f64)],
) -> Result<(Stamp, Location)> {
    let mut curve = curve.clone();
    for node in &mut curve.nodes {
        node.at = model.touch(node.at.into())?.foot;
    }
    let at = model.locate(curve.nodes[curve.nodes.len() / 2].at.into(), None)?;
    let (mut stamp, anchor) = (Stamp::new(feature_type, 1.0), model.anchor_at(at)?);
    let given = values.iter().rfind(|(name, value)| *name == "width" && *value > 0.0).map(|(_, width)| *width);
    let width = given.unwrap_or(model.usual_length((USUAL_WIDTH * curve.length()).min(0.03 * model.aabb().diagonal())));
    let (feature, size) = (&mut stamp.feature, feature_type.size(&feature_type.example()));
    feature.values = feature_type.example();
    feature_type.scale_lengths(&mut feature.values, width / size.y);
    feature_type.set_size(&mut feature.values, Vec3::new(1.0, width, (USUAL_HEIGHT * width).copysign(size.z)));
    feature.follow(Attachment::Base { anchor, vertex: 0 }, &curve)?;
    Ok((Stamp { anchor: Some(anchor), ..stamp }, at))
}
