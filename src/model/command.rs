//! Every change to a model.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{BasePatch, Content, FeatureId, Instance};
use crate::{Error, Result};

/// A change to a model. The window, the command line and the tests all work through these.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Command {
    /// Adds a feature under the next free id.
    Add(NewFeature),
    /// Gives a parameter a value.
    Set {
        /// The feature to change.
        feature: FeatureId,
        /// One of the names from [`Feature::parameters`](crate::Feature::parameters).
        parameter: String,
        /// Lengths are in the mesh's units, angles in degrees.
        value: f64,
    },
    /// Removes a feature and leaves the base beneath it.
    Delete(FeatureId),
}

/// A recognised feature together with the base beneath it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewFeature {
    pub(crate) instance: Arc<Instance>,
    pub(crate) patch: Arc<BasePatch>,
}

impl Command {
    /// The content after this command, and the feature that it concerned.
    pub(super) fn applied_to(&self, content: &Content, vertex_count: usize) -> Result<(Content, FeatureId)> {
        let mut after = content.clone();
        let id = match self {
            Self::Add(NewFeature { instance, patch }) => {
                after.last_id =
                    after.last_id.checked_add(1).ok_or(Error::Invalid("the model has run out of ids".into()))?;
                let id = FeatureId(after.last_id);
                after.features.insert(id, instance.clone());
                after.patches.insert(id, patch.clone());
                if !after.is_consistent_at(id, vertex_count) {
                    return Err(Error::Invalid("that feature was recognised on another mesh".into()));
                }
                id
            }
            Self::Set { feature, parameter, value } => {
                let mut instance = Instance::clone(content.feature(*feature)?);
                instance.set(parameter, *value)?;
                after.features.insert(*feature, Arc::new(instance));
                *feature
            }
            Self::Delete(feature) => {
                content.feature(*feature)?;
                after.features.remove(feature);
                *feature
            }
        };
        Ok((after, id))
    }
}
