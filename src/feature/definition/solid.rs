//! The volumes that a type adds or cuts, and the faces that it moves, as its file gives them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::is_default;

/// A formula of the type's parameters. An empty one is zero.
pub type Term = String;

/// One closed tool (Yang, §3.2). The surface that it is placed on is z = 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolidDefinition {
    /// It adds material where this is positive, and cuts where it is negative. Left out, it is `height`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub adds: Term,
    #[serde(default, skip_serializing_if = "is_default")]
    pub outline: Section,
    /// Where the middle of its outline lies.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: (Term, Term),
    pub runs: Run,
}

/// A solid's cross-section. One without area leaves the solid out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Section {
    /// The outline that the feature follows.
    #[default]
    Sketched,
    Ellipse(Term, Term),
    /// Its length, its width, and the radius of its corners.
    Rectangle(Term, Term, Term),
    /// Its number of sides, and its width across flats.
    Polygon(Term, Term),
    /// Polygons in fractions of `length` and `width`. One within another is an island.
    Loops(Vec<Vec<(f64, f64)>>),
}

/// How a section becomes a volume.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Run {
    Straight {
        #[serde(default, skip_serializing_if = "is_default")]
        from: Term,
        to: Term,
        /// From a half on, a cut goes on until it is out of the wall, and an addition until it meets the next one.
        #[serde(default, skip_serializing_if = "is_default")]
        through: Term,
        /// In degrees. It narrows as it goes.
        #[serde(default, skip_serializing_if = "is_default")]
        draft: Term,
        /// The chamfer and the fillet that flare out where it starts.
        #[serde(default, skip_serializing_if = "is_default")]
        start: (Term, Term),
        /// Those that break the edge where it ends.
        #[serde(default, skip_serializing_if = "is_default")]
        end: (Term, Term),
        /// The sides on which a cut goes on until it is out of the material.
        #[serde(default, skip_serializing_if = "is_default")]
        opens: Vec<Side>,
    },
    /// About the line along x that lies `offset` beyond the section's right side. From a half on, `upright` stands
    /// that axis on the surface.
    Revolved {
        angle: Term,
        #[serde(default, skip_serializing_if = "is_default")]
        offset: Term,
        #[serde(default, skip_serializing_if = "is_default")]
        upright: Term,
    },
    /// Along a path in space, whose points are in multiples of `height`.
    Swept {
        path: Vec<(f64, f64, f64)>,
        #[serde(default, skip_serializing_if = "is_default")]
        straight: bool,
    },
    /// Along the sharp edge nearest to where it is placed. It needs no section, and adds or cuts as that edge asks.
    Edge {
        #[serde(default, skip_serializing_if = "is_default")]
        chamfer: Term,
        #[serde(default, skip_serializing_if = "is_default")]
        fillet: Term,
        /// From a half on, it goes on round the corners of its face.
        #[serde(default, skip_serializing_if = "is_default")]
        corners: Term,
    },
}

/// As seen along x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Front,
    Back,
    Left,
    Right,
}

/// What a type moves of the base itself, and how far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Moves {
    /// The face that it is placed on, along its normal.
    Face(Term),
    /// All that lies ahead of it, along its x-axis.
    Ahead(Term),
}

/// Sizes that are chosen by name, such as "M3 clearance".
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    pub name: String,
    /// Parameters, with formulas of a fastener's dimensions.
    pub set: BTreeMap<String, Term>,
}
