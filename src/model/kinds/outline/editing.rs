//! Giving a feature an outline, and changing that.

use super::OutlineKind;
use crate::feature::{FeatureType, Follows, Guide};
use crate::geometry::Vec3;
use crate::model::edit::sketch::checked;
use crate::model::edit::transaction::Transaction;
use crate::model::kinds::Editing;
use crate::model::{FeatureId, Instance, Outline, Reshape, Stamp};
use crate::{Error, Result};

impl Editing for OutlineKind {
    fn reshaped(&self, transaction: &Transaction<'_>, id: FeatureId, change: &Reshape) -> Result<Instance> {
        let (mut feature, placed) = (Instance::clone(transaction.content.feature(id)?), transaction.placed(id)?);
        let (guide, size) = if let Reshape::Redraw(Outline(new)) = change {
            // Text keeps the scale that it was set at, which is what makes two lines comparable.
            let new = checked(new.clone(), Follows::Outline)?.centred();
            let typed = self.guide.text.as_ref().and(new.text.as_ref()).map(|_| self.guide.bounds().size().x);
            let fitting = feature.size().xy().component_div(&new.bounds().size()).min();
            let scale = typed.map_or(fitting, |typed| feature.size().x / typed);
            let size = new.mapped(|point| point * scale).bounds().size();
            (new, size)
        } else {
            let mut curves = self.sized(&feature).curves;
            change.apply(&mut curves, Follows::Outline, |point: Vec3| placed.place_of(point).push(0.0))?;
            let new = checked(Guide::of(curves), Follows::Outline)?;
            let size = new.bounds().size();
            (new, size)
        };
        let size = size.push(feature.size().z);
        feature.feature_type.set_size(&mut feature.values, size);
        feature.feature_type.settle(&mut feature.values);
        feature.kind.follow(guide);
        Ok(feature)
    }
}

impl Stamp {
    /// A feature of this outline and length, with a wall and a height that suit its strokes.
    ///
    /// # Errors
    /// If the type follows no outline, or the length is not above zero.
    pub fn outlined(feature_type: &FeatureType, outline: &Outline, length: f64) -> Result<Self> {
        if !(length > 0.0 && length.is_normal()) {
            return Err(Error::Invalid("an outline needs a finite length above zero".into()));
        } else if feature_type.follows() != Some(Follows::Outline) {
            return Err(Error::Invalid(format!(
                "a {} has an outline of its own; the type `outline` takes any",
                feature_type.name()
            )));
        }
        let (mut stamp, guide) =
            (Self::new(feature_type, length), checked(outline.0.clone(), Follows::Outline)?.centred());
        let size = guide.bounds().size() * (length / guide.bounds().size().x);
        let stroke = guide.sized(Follows::Outline, size).area(1e-3 * size.min()).thickness();
        let (feature, sign) = (&mut stamp.feature, feature_type.size(&feature_type.example()).z.signum());
        // A solid keeps the proportions of its type, but is no higher than a few strokes.
        let drawn = feature.size().z.abs() / feature.size().xy().min();
        let height =
            if feature.kind.is_rigid() { drawn * size.min().min(4.0 * stroke) } else { stroke.min(0.08 * size.min()) };
        feature_type.set_size(&mut feature.values, size.push(sign * height));
        feature_type
            .position_of("blend")
            .into_iter()
            .for_each(|blend| feature.values[blend] = (0.6 * stroke).min(0.1 * size.min()));
        feature_type.settle(&mut feature.values);
        feature.kind.follow(guide);
        Ok(stamp)
    }
}
