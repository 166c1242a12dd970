//! A curve's own parameters, which are its [variations](super::variation).

use std::sync::Arc;

use super::CurveKind;
use crate::Result;
use crate::feature::{FeatureType, Follows, Guide};
use crate::model::kinds::Parameters;
use crate::model::{Instance, ScanDetail};

impl Parameters for CurveKind {
    fn can_nest(&self) -> bool {
        false
    }

    fn guide(&self) -> Option<&Arc<Guide>> {
        Some(&self.guide)
    }

    fn parameters(&self, feature: &Instance) -> Vec<(&str, f64)> {
        self.keys(feature).collect()
    }

    fn set(&mut self, feature_type: &FeatureType, values: &mut [f64], name: &str, value: f64) -> Option<Result<()>> {
        name.contains('@').then(|| self.vary(feature_type, values, name, value))
    }

    /// A fillet's width and height follow from its radius and the angle of its edge.
    fn is_measured(&self, feature_type: &FeatureType, name: &str) -> bool {
        feature_type.is_fillet() && matches!(name, "height" | "width")
    }

    fn scale(&mut self, factor: f64, scan: Option<&mut ScanDetail>) {
        for guide in scan.and_then(|scan| scan.guide.as_mut()).into_iter().chain([&mut self.guide]) {
            *guide = Arc::new(guide.mapped(|point| point * factor));
        }
    }

    fn is_valid(&self, feature: &Instance) -> bool {
        self.guide.why_invalid(Follows::Curve).is_none() && self.has_valid_keys(feature)
    }

    fn covers_as_scanned(&self, scan: &ScanDetail) -> bool {
        scan.guide.as_ref() == Some(&self.guide) && !self.varies_beyond(&["height"])
    }

    fn can_warp(&self, feature_type: &FeatureType, index: usize) -> bool {
        !feature_type.is_fillet() && feature_type.dimensions()[1..].contains(&index)
    }

    fn varies(&self) -> bool {
        !self.variations.is_empty()
    }

    fn greatest_height(&self, feature: &Instance) -> f64 {
        let varied = self.keys(feature).filter(|(key, _)| key.starts_with("height@")).map(|(_, height)| height.abs());
        varied.fold(feature.size().z.abs(), f64::max)
    }
}
