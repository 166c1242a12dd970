//! What a model needs in order to be shared: taking on a content from elsewhere, and taking back one step among others.

use super::Model;
use crate::model::analysis::constraint_check;
use crate::model::edit::history::History;
use crate::model::edit::transaction::Transaction;
use crate::model::{Content, Dependencies, EditStep};
use crate::{Error, Result};

impl Model {
    /// The same scan with a content that may be damaged, and no history. Only what differs is evaluated.
    pub(crate) fn with_content(&self, content: Content) -> Result<Self> {
        let plugs = |own: &Content| own.hole_caps.values().map(|own| own.plug.points.len()).sum::<usize>();
        let doubtful =
            if plugs(&content) < plugs(&self.content) { content.ids() } else { content.changed_since(&self.content) };
        if !doubtful.intersection(&content.ids()).all(|&id| content.is_consistent_at(id, self.scan().positions.len())) {
            return Err(Error::Invalid("its features do not agree with its scan".into()));
        }
        content.check_nesting().and_then(|()| self.check_scale(&content))?;
        Ok(Self { shape: self.shape.updated(&content), content, history: History::default(), aabb: self.aabb })
    }

    /// The model with one earlier step taken back, and all else as it is.
    pub(crate) fn without_step(&self, step: &EditStep) -> Result<Self> {
        let (mut content, largest_texture) = (self.content.clone(), self.largest_texture());
        step.take_back(&mut Transaction { content: &mut content, shape: &self.shape, largest_texture })?;
        let after = self.with_content(content)?;
        after.shape.check_faults(&self.shape)?;
        constraint_check::check(&after.content, &after.shape, &self.content).map(|()| after)
    }

    pub(crate) fn dependencies(&self) -> Dependencies {
        Dependencies::of(&self.content, &self.shape)
    }
}
