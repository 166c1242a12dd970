//! The commands that only some kinds accept.

use crate::feature::FeatureType;
use crate::model::edit::transaction::Transaction;
use crate::model::{FeatureId, Instance, Reshape};
use crate::{Error, Result};

/// By default each is refused.
pub trait Editing {
    /// Feature `id` with its curve or outline changed.
    fn reshaped(&self, _transaction: &Transaction<'_>, id: FeatureId, _change: &Reshape) -> Result<Instance> {
        Err(Error::Invalid(format!("feature {id} follows no curve or outline")))
    }

    /// The feature with a type that holds its whole shape, so that another type can be made of it.
    fn as_typed(&self, feature: &Instance) -> Result<Instance> {
        Ok(feature.clone())
    }

    /// Makes a parameter the same all along again.
    fn unvary(&mut self, _feature_type: &FeatureType, name: &str) -> Result<()> {
        Err(cannot_vary(name))
    }
}

pub fn cannot_vary(name: &str) -> Error {
    Error::Invalid(format!("it has no `{name}` that can vary along a curve"))
}
