//! Finding the patterns that a model's features form, and changing their count and step.

use crate::geometry::Vec3;
use crate::model::{Arrangement, Command, Feature, Instance, Model, Pattern};
use crate::{Error, Result};

/// Like features differ by less than this factor in each dimension.
const ALIKE: f64 = 1.35;
const MOST_MEMBERS: usize = 1000;

impl Model {
    /// The patterns that like features form, each of at least three. No feature is in two.
    pub fn patterns(&self) -> Vec<Pattern> {
        let (mut left, mut patterns): (Vec<Feature<'_>>, Vec<Pattern>) = (self.features().collect(), Vec::new());
        while let Some(first) = left.first().map(|feature| feature.instance) {
            let is_alike =
                |other: &Instance| first.is_like(other, ALIKE) || first.group.is_some() && first.group == other.group;
            let alike = left.extract_if(.., |other| std::ptr::eq(first, other.instance) || is_alike(other.instance));
            patterns.extend(Pattern::all_among(
                &alike.map(|feature| (feature.id(), feature.at().into())).collect::<Vec<_>>(),
            ));
        }
        patterns
    }

    /// The commands that link a pattern's features and put `count` of them exactly `step` apart. Members are taken
    /// from its end, or added there as copies of the first.
    ///
    /// # Errors
    /// If the count or step makes no sense, or a member would lie off the model.
    pub fn arrange(&self, pattern: &Pattern, count: usize, step: f64) -> Result<Vec<Command>> {
        let is_circular = matches!(pattern.arrangement, Arrangement::Circular { .. });
        if !((1..=MOST_MEMBERS).contains(&count) && step > 0.0 && step.is_finite()) {
            return Err(Error::Invalid(format!(
                "a pattern needs a count from 1 to {MOST_MEMBERS} and a step above zero"
            )));
        } else if is_circular && step * (count as f64 - 0.5) > 360.0 {
            return Err(Error::Invalid(format!("{count} steps of {step}° go more than once round the circle")));
        }
        let first = self.existing(*pattern.features.first().ok_or(Error::Invalid("that pattern is empty".into()))?)?;
        let mut commands = Vec::new();
        // Members that are faces of the base leave no surface at their own places.
        let healed = first.instance.kind.faces().map(|_| self.without_all(&pattern.features));
        let ground = healed.as_ref().unwrap_or(self);
        for number in 0..count {
            let (place, present) = (pattern.place(number, step), pattern.features.get(number));
            if ground.touch(place.into())?.distance > 0.5 * first.instance.size().xy().min() {
                return Err(Error::Invalid(format!("member {} of the pattern would lie off the model", number + 1)));
            }
            let at = ground.locate(place.into(), first.parent()).or_else(|_| ground.locate(place.into(), None))?;
            let (model, was) = present
                .map_or(Ok((first, 0.0)), |&id| self.existing(id).map(|own| (own, pattern.step * number as f64)))?;
            // Sliding over the surface turns it as far as the surface turns; the rest is about its own normal.
            let (up, turn) =
                (model.placed().map(|placed| placed.frame().z).unwrap_or_default(), step * number as f64 - was);
            let rotation = match pattern.arrangement {
                Arrangement::Circular { axis, .. } if turn.abs() > 1e-6 => {
                    Some(model.instance.pose.turn + turn * up.dot(&Vec3::from(axis)))
                }
                _ => None,
            };
            let Some(&feature) = present else {
                let mut stamp = first.stamp().linked_with(first.id());
                // Placing it on a mirrored feature reverses its rotation.
                let sense = if self.content().is_reflected(at.parent()) { -1.0 } else { 1.0 };
                rotation.map(|value| stamp.set("rotation", sense * value)).transpose()?;
                commands.push(Command::Place { stamp: Box::new(stamp), at });
                continue;
            };
            // One that is in its place already keeps the scan's own triangles.
            if (place - Vec3::from(model.at())).norm() >= 1e-5 * model.instance.size().y {
                commands.push(Command::Move(feature, at));
            }
            commands.extend(rotation.map(|value| Command::Set { feature, parameter: "rotation".into(), value }));
        }
        commands.extend(pattern.features.iter().skip(count).map(|&spare| Command::DeleteWithNested(spare)));
        commands.push(Command::LinkAll(pattern.features.iter().copied().take(count).collect()));
        Ok(commands)
    }
}
