//! What a designer can set.

use serde::{Deserialize, Serialize};

/// One parameter of a feature type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Parameter {
    /// The name on its slider and on the command line.
    pub name: String,
    /// What it does, in a sentence.
    #[serde(default)]
    pub about: String,
    /// What it may do to the control points.
    pub kind: ParameterKind,
    /// What its value measures.
    #[serde(default)]
    pub unit: Unit,
    /// Its value in a new feature. Lengths give only proportions.
    pub default: f64,
    /// The lowest and highest value. A length without one may take any size.
    #[serde(default)]
    pub range: Option<(f64, f64)>,
    /// The value at which it leaves the control points where they are drawn, if not the default.
    #[serde(default)]
    pub(crate) rest: Option<f64>,
    pub(crate) effects: Vec<super::effect::Effect>,
}

/// The three kinds of parameter in Langerak's §3.4.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ParameterKind {
    /// Moves control points within the base, and so sets the feature's extent.
    Area,
    /// Moves control points in any direction.
    Deformation,
    /// Changes only the weights of control points.
    Weight,
}

/// What a parameter's value measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Unit {
    /// A distance in the mesh's own units.
    Length,
    /// An angle.
    Degrees,
    /// A plain number, which does not change with the feature's size.
    #[default]
    Ratio,
}

impl Parameter {
    /// Why `value` is not allowed, if it is not.
    pub(crate) fn objection(&self, value: f64) -> Option<String> {
        match self.range {
            _ if !value.is_finite() => Some("must be a finite number".into()),
            Some((low, high)) if value < low || value > high => Some(format!("must lie between {low} and {high}")),
            _ if matches!(self.name.as_str(), "length" | "width") && value <= 0.0 => Some("must be above zero".into()),
            _ => None,
        }
    }
}
