//! Changing the outline of a solid.

use super::SolidKind;
use crate::model::edit::transaction::Transaction;
use crate::model::kinds::Editing;
use crate::model::kinds::outline::OutlineKind;
use crate::model::{FeatureId, Instance, Reshape};
use crate::{Error, Result};

impl Editing for SolidKind {
    fn reshaped(&self, transaction: &Transaction<'_>, id: FeatureId, change: &Reshape) -> Result<Instance> {
        let guide = self.guide.clone().ok_or(Error::Invalid(format!("feature {id} follows no curve or outline")))?;
        OutlineKind { guide }.reshaped(transaction, id, change)
    }
}
