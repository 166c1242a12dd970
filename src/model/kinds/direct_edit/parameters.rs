//! A direct edit has no data of its own.

use super::DirectEditKind;
use crate::model::Instance;
use crate::model::kinds::Parameters;

impl Parameters for DirectEditKind {
    fn can_nest(&self) -> bool {
        false
    }

    fn is_rigid(&self) -> bool {
        true
    }

    fn moves_base(&self) -> bool {
        true
    }

    /// The type of a face feature has no shape either, but cannot stand without its faces.
    fn is_valid(&self, feature: &Instance) -> bool {
        feature.feature_type.definition().moves.is_some()
    }
}
