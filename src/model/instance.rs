//! One feature of a model.

use std::fmt;
use std::sync::Arc;

use nalgebra::Rotation2;
use serde::{Deserialize, Serialize};

use super::ScanDetail;
use crate::feature::{FeatureType, Form, Morphology};
use crate::geometry::{Along, Frame, Vec2, Vec3};
use crate::{Error, Result};

/// Names a feature for as long as its model exists. A deleted feature's id is not used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FeatureId(pub u32);

impl fmt::Display for FeatureId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Distances from the scan to the ideal feature on its base, over the feature's area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deviation {
    /// The mean distance.
    pub mean: f64,
    /// The greatest distance.
    pub max: f64,
}

impl Deviation {
    pub(crate) fn of(distances: impl IntoIterator<Item = f64>) -> Self {
        let (count, sum, max) =
            distances.into_iter().fold((0.0, 0.0, 0.0), |(n, sum, max), d| (n + 1.0, sum + d, d.max(max)));
        Self { mean: sum / f64::max(count, 1.0), max }
    }
}

/// Where a feature's chart lies on the base.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attachment {
    pub anchor: Frame,
    pub along: Along,
}

/// The basic parameters of an attached feature (Langerak, §3.4.3): its place and turn on its chart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    pub shift: Vec2,
    /// In degrees, anticlockwise.
    pub turn: f64,
}

impl Pose {
    pub fn chart_from_feature(&self) -> impl Fn(Vec3) -> Vec3 + use<> {
        let (rotation, shift) = (Rotation2::new(self.turn.to_radians()), self.shift);
        move |point| (rotation * point.xy() + shift).push(point.z)
    }

    pub fn feature_from_chart(&self) -> impl Fn(Vec3) -> Vec3 + use<> {
        let (rotation, shift) = (Rotation2::new(-self.turn.to_radians()), self.shift);
        move |point| (rotation * (point.xy() - shift)).push(point.z)
    }
}

/// All that is stored of a feature. It carries its own type, so a model needs no library.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Instance {
    pub feature_type: Arc<FeatureType>,
    pub values: Vec<f64>,
    pub pose: Pose,
    pub attachment: Attachment,
    pub morphology: Arc<Morphology>,
    pub detail: Arc<ScanDetail>,
    pub deviation: Deviation,
}

impl Instance {
    pub fn form(&self) -> Form {
        self.feature_type.form(&self.values, Some(&self.morphology))
    }

    pub fn size(&self) -> Vec3 {
        self.feature_type.size(&self.values)
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        let own = self.feature_type.parameters().iter().map(|parameter| parameter.name.as_str());
        own.zip(self.values.iter().copied()).chain([
            ("x", self.pose.shift.x),
            ("y", self.pose.shift.y),
            ("rotation", self.pose.turn),
        ])
    }

    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let slot = match name {
            "x" | "y" | "rotation" if !value.is_finite() => {
                return Err(Error::Invalid(format!("`{name}` must be a finite number")));
            }
            "x" => &mut self.pose.shift.x,
            "y" => &mut self.pose.shift.y,
            "rotation" => &mut self.pose.turn,
            _ => &mut self.values[self.feature_type.check(name, value)?],
        };
        *slot = value;
        Ok(())
    }

    /// Whether its parts agree with one another, as they may not in a damaged file or a foreign command.
    pub fn is_consistent(&self) -> bool {
        let (parameters, nets) = (self.feature_type.parameters(), self.feature_type.basic_nets());
        let allowed = |values: &[f64]| {
            values.len() == parameters.len()
                && parameters.iter().zip(values).all(|(p, &value)| p.objection(value).is_none())
        };
        allowed(&self.values)
            && allowed(&self.detail.values)
            && self.morphology.suits(nets)
            && self.detail.suits(nets.len())
    }
}

/// A feature of a model, as it stands.
#[derive(Clone, Copy, Debug)]
pub struct Feature<'a> {
    pub(crate) id: FeatureId,
    pub(crate) instance: &'a Instance,
    pub(crate) at: Vec3,
}

impl<'a> Feature<'a> {
    /// Its id, by which commands name it.
    pub fn id(&self) -> FeatureId {
        self.id
    }

    /// Its type.
    pub fn feature_type(&self) -> &'a FeatureType {
        &self.instance.feature_type
    }

    /// Its middle, on the base.
    pub fn at(&self) -> [f64; 3] {
        self.at.into()
    }

    /// Names and values: its type's parameters, then `x`, `y` and `rotation`, which shift and turn it on the base.
    pub fn parameters(&self) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        self.instance.parameters()
    }

    /// The value of one parameter.
    pub fn value(&self, parameter: &str) -> Option<f64> {
        self.parameters().find(|(name, _)| *name == parameter).map(|(_, value)| value)
    }

    /// How far the scan was from the ideal feature when it was recognised.
    pub fn deviation(&self) -> Deviation {
        self.instance.deviation
    }
}
