//! A hole's `diameter`, and the sizes of its mouths.

use super::HoleKind;
use crate::feature::{FeatureType, MOUTH_PARAMETERS};
use crate::geometry::Vec2;
use crate::model::kinds::parameters::{Parameters, Proportional};
use crate::model::{Instance, ScanDetail};
use crate::{Error, Result};

impl HoleKind {
    /// In the order of [`MOUTH_PARAMETERS`].
    fn lengths(&self) -> impl Iterator<Item = f64> {
        self.mouths.iter().flat_map(|mouth| [mouth.width, mouth.depth, mouth.taper])
    }

    fn lengths_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.mouths.iter_mut().flat_map(|mouth| [&mut mouth.width, &mut mouth.depth, &mut mouth.taper])
    }
}

impl Parameters for HoleKind {
    fn can_nest(&self) -> bool {
        false
    }

    fn is_cut(&self) -> bool {
        true
    }

    fn proportional(&self, _: &FeatureType) -> Option<Proportional> {
        Some(Proportional { name: "diameter", shows: "width", scales: "length" })
    }

    fn parameters(&self, feature: &Instance) -> Vec<(&str, f64)> {
        let mouths = MOUTH_PARAMETERS.into_iter().flatten().zip(self.lengths());
        [("diameter", feature.size().y)].into_iter().chain(mouths).collect()
    }

    fn set(&mut self, _: &FeatureType, _: &mut [f64], name: &str, value: f64) -> Option<Result<()>> {
        let (_, length) =
            MOUTH_PARAMETERS.into_iter().flatten().zip(self.lengths_mut()).find(|(own, _)| *own == name)?;
        if value < 0.0 {
            return Some(Err(Error::Invalid(format!("`{name}` cannot be negative"))));
        } else if !value.is_finite() {
            return Some(Err(Error::Invalid(format!("`{name}` must be a finite number"))));
        }
        *length = value;
        Some(Ok(()))
    }

    fn is_measured(&self, _: &FeatureType, name: &str) -> bool {
        name == "height"
    }

    fn scale(&mut self, factor: f64, _: Option<&mut ScanDetail>) {
        self.lengths_mut().for_each(|length| *length *= factor);
    }

    fn is_valid(&self, _: &Instance) -> bool {
        self.lengths().all(|length| length >= 0.0 && length.is_finite())
    }

    fn longest(&self) -> f64 {
        self.lengths().fold(0.0, f64::max)
    }

    fn outer_size(&self, feature: &Instance) -> Vec2 {
        feature.size().xy().sup(&Vec2::repeat(self.mouths[0].width.max(self.mouths[1].width)))
    }

    /// Its height is the least that it goes in, so a new one ends at the first wall however thin that is.
    fn usual_height(&self) -> f64 {
        1e-3
    }
}
