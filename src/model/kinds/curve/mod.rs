//! A curve: the profile of its type, swept along a curve on its host surface. Its parameters may vary along that.

mod editing;
mod evaluation;
mod offers;
mod parameters;
pub mod ribbon;
pub mod sketching;
mod variation;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::feature::Guide;

#[derive(Clone, Debug, PartialEq)]
pub struct CurveKind {
    /// One curve, in the frame of the feature's anchor.
    pub guide: Arc<Guide>,
    /// Where along it a parameter differs from its overall value, and by how much.
    pub variations: BTreeMap<String, f64>,
}

impl CurveKind {
    pub fn along(guide: Arc<Guide>) -> Self {
        Self { guide, variations: BTreeMap::new() }
    }

    fn is_closed(&self) -> bool {
        self.guide.curves[0].is_closed
    }
}
