//! Where a face feature stands, and how it is drawn.

use std::sync::Arc;

use super::FacesKind;
use super::tools::Outcome;
use crate::geometry::Vec3;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::evaluation::Evaluation;

impl Evaluation for FacesKind {
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature> {
        let mut placed = setting.rigid()?;
        let copied = || {
            let made = match self.anatomy.volumes.is_empty() {
                true => Err("it follows its edge, so it cannot be put anywhere else"),
                false => Outcome::of(
                    &self.anatomy,
                    self.anatomy.volumes.clone(),
                    &self.unscaled(&placed.instance.values),
                    false,
                ),
            };
            Arc::new(made.unwrap_or_else(|fault| Outcome { fault: Some(fault), ..Outcome::default() }))
        };
        let reworked = placed.host.reworked.outcomes.get(&placed.id).cloned();
        placed.outcome = reworked.or_else(|| (!placed.instance.is_unmoved).then(copied));
        Some(placed)
    }

    fn rims(&self, placed: &PlacedFeature) -> Vec<Vec<Vec3>> {
        let (rims, Some(place)) =
            (placed.outcome.as_ref().map_or(&self.anatomy.rims, |own| &own.rims), placed.placing())
        else {
            return Vec::new();
        };
        rims.iter().map(|rim| rim.iter().chain(rim.first()).map(|&point| place(point)).collect()).collect()
    }

    fn covered(&self, _: &PlacedFeature, _: &[Vec3]) -> Vec<Vec3> {
        Vec::new()
    }
}
