//! What a designer can set.

use serde::{Deserialize, Serialize};

use super::definition::is_default;
use super::definition::mapping::Axis;

/// The names of each mouth's width, depth and taper.
pub const MOUTH_PARAMETERS: [[&str; 3]; 2] = [
    ["counterbore", "counterbore_depth", "countersink_depth"],
    ["far_counterbore", "far_counterbore_depth", "far_countersink_depth"],
];

/// One parameter of a feature type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Parameter {
    /// The name on its slider and on the command line.
    pub name: String,
    /// What it does, in a sentence.
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    /// What it may do to the control points.
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: ParameterKind,
    /// What its value measures.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unit: Unit,
    /// Its value in a new feature. Lengths give only proportions.
    pub default: f64,
    /// The lowest and highest value. For a length that is in the mesh's units; without one it may take any size.
    #[serde(default, skip_serializing_if = "is_default")]
    pub range: Option<(f64, f64)>,
    /// The value at which it leaves the control points where they are drawn, if not the default.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) rest: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) effects: Vec<super::definition::effect::Effect>,
}

/// The three kinds of parameter in Langerak's §3.4.2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ParameterKind {
    /// Moves control points within the base, and so sets the feature's extent.
    Area,
    /// Moves control points in any direction.
    #[default]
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
    /// A whole number.
    Count,
}

impl ParameterKind {
    pub(crate) fn may_change(self, row: Axis) -> bool {
        match self {
            Self::Area => row <= Axis::Y,
            Self::Deformation => row <= Axis::Z,
            Self::Weight => row == Axis::Weight,
        }
    }
}

impl Parameter {
    /// A ratio from 0 to 1 that does nothing yet.
    pub(crate) fn new(name: &str, kind: ParameterKind) -> Self {
        let (about, effects) = (String::new(), Vec::new());
        Self {
            name: name.into(),
            about,
            kind,
            unit: Unit::Ratio,
            default: 0.0,
            range: Some((0.0, 1.0)),
            rest: None,
            effects,
        }
    }

    /// The value at which it leaves the control points where they are drawn.
    pub(crate) fn resting(&self) -> f64 {
        self.rest.unwrap_or(self.default)
    }

    /// Whether it is the length or the width.
    pub(crate) fn is_size(&self) -> bool {
        matches!(self.name.as_str(), "length" | "width")
    }

    /// What is wrong with its declaration, if anything.
    pub(crate) fn fault(&self) -> Option<String> {
        let is_word = self.name.starts_with(char::is_alphabetic)
            && self.name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        match self.range {
            _ if !is_word => Some("a name begins with a letter, and has only letters, digits and _".into()),
            _ if matches!(self.name.as_str(), "x" | "y" | "rotation" | "detail" | "tolerance" | "pi") => {
                Some("that name is taken".into())
            }
            None if self.unit != Unit::Length => Some("it needs a range".into()),
            Some((low, high)) if !(low < high && (high - low).is_finite()) => Some("its range must ascend".into()),
            Some((low, high)) if self.unit == Unit::Count && (low.fract(), high.fract()) != (0.0, 0.0) => {
                Some("the range of a count ends at whole numbers".into())
            }
            _ if !self.resting().is_finite() => Some("its default and rest must be finite".into()),
            _ => self.why_invalid(self.default).map(|why_invalid| format!("its default {why_invalid}")),
        }
    }

    /// Why `value` is not allowed, if it is not.
    pub(crate) fn why_invalid(&self, value: f64) -> Option<String> {
        match self.range {
            _ if !value.is_finite() => Some("must be a finite number".into()),
            Some((low, high)) if value < low || value > high => Some(format!("must lie between {low} and {high}")),
            _ if self.is_size() && value <= 0.0 => Some("must be above zero".into()),
            _ => None,
        }
    }
}
