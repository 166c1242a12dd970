//! A solid's `precedence`, and its `size` if it follows an outline.

use std::sync::Arc;

use super::SolidKind;
use crate::feature::{FeatureType, Follows, Guide};
use crate::model::Instance;
use crate::model::kinds::outline::parameters::size_of;
use crate::model::kinds::parameters::{Parameters, Proportional};
use crate::{Error, Result};

const LAST: u32 = 1_000_000_000;

pub fn checked_precedence(value: f64) -> Result<u32> {
    let allowed = (0.0..=LAST.into()).contains(&value).then(|| value.round() as u32);
    allowed.ok_or(Error::Invalid(format!("`precedence` must lie between 0 and {LAST}, not {value}")))
}

impl Parameters for SolidKind {
    fn is_rigid(&self) -> bool {
        true
    }

    fn precedence(&self) -> Option<u32> {
        Some(self.precedence)
    }

    fn guide(&self) -> Option<&Arc<Guide>> {
        self.guide.as_ref()
    }

    fn follow(&mut self, guide: Guide) {
        self.guide = Some(Arc::new(guide));
    }

    fn proportional(&self, feature_type: &FeatureType) -> Option<Proportional> {
        self.guide.as_ref().and(size_of(feature_type))
    }

    fn parameters(&self, feature: &Instance) -> Vec<(&str, f64)> {
        let size = self.proportional(&feature.feature_type).map(|size| (size.name, feature.size().x));
        size.into_iter().chain([("precedence", self.precedence.into())]).collect()
    }

    fn set(&mut self, _: &FeatureType, _: &mut [f64], name: &str, value: f64) -> Option<Result<()>> {
        (name == "precedence").then(|| checked_precedence(value).map(|own| self.precedence = own))
    }

    fn is_valid(&self, _: &Instance) -> bool {
        self.guide.as_ref().is_none_or(|guide| guide.why_invalid(Follows::Outline).is_none())
    }

    fn usual_height(&self) -> f64 {
        f64::INFINITY
    }
}
