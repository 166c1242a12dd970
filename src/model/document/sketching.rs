//! From sketched curves to the command that adds a feature.

use crate::feature::{FeatureType, Follows, Guide};
use crate::geometry::{Frame, Vec3};
use crate::model::Curve;
use crate::model::edit::sketch::checked;
use crate::model::edit::transaction::Transaction;
use crate::model::kinds::{curve, outline, solid};
use crate::model::{Command, Location, Model};
use crate::{Error, Result};

impl Model {
    /// The command that adds a feature along a curve on the surface, or within closed ones. Parameters that `values`
    /// does not name get sizes that suit the sketch.
    ///
    /// # Errors
    /// If the type follows neither a curve nor an outline, the curves do not suit it, or a value is not allowed.
    pub fn sketch(&self, feature_type: &FeatureType, curves: &[Curve], values: &[(&str, f64)]) -> Result<Command> {
        self.sketch_along(feature_type, curves, None, values)
    }

    /// Like [`sketch`](Self::sketch), for a solid that carries its outline along a `path` in space.
    ///
    /// # Errors
    /// As for `sketch`; and if the type sweeps nothing, or the path does not lead away from the outline.
    pub fn sketch_along(
        &self,
        feature_type: &FeatureType,
        curves: &[Curve],
        path: Option<&Curve>,
        values: &[(&str, f64)],
    ) -> Result<Command> {
        let unguided = || {
            Error::Invalid(format!(
                "{} follows no curve or outline, so it is placed, not sketched",
                feature_type.with_article()
            ))
        };
        let follows = feature_type.follows().ok_or_else(unguided)?;
        let guide = Guide::of(curves.iter().map(|curve| curve.0.clone()).collect());
        let guide =
            if guide.curves.len() == 1 || follows == Follows::Curve { checked(guide, Follows::Curve)? } else { guide };
        let (mut stamp, at) = match follows {
            _ if feature_type.is_solid() => {
                solid::sketching::sketched(self, feature_type, &guide, path.map(|own| &own.0))?
            }
            _ if path.is_some() => {
                return Err(Error::Invalid(format!("{} follows no path", feature_type.with_article())));
            }
            Follows::Curve => curve::sketching::sketched(self, feature_type, &guide.curves[0], values)?,
            Follows::Outline => outline::sketching::sketched(self, feature_type, &guide)?,
        };
        values.iter().try_for_each(|&(name, value)| stamp.set(name, value))?;
        Ok(Command::Place { stamp: Box::new(stamp), at })
    }

    pub(in crate::model) fn anchor_at(&self, at: Location) -> Result<Frame> {
        let transaction = Transaction {
            content: &mut self.content().clone(),
            shape: self.shape(),
            largest_texture: self.largest_texture(),
        };
        Ok(transaction.attachment(at, None)?.anchor().unwrap_or(Frame::facing(Vec3::zeros(), Vec3::z())))
    }
}
