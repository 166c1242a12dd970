//! A direct edit has no data of its own.

use super::DirectEditKind;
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
}
