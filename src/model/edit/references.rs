//! The features that a command names.

use crate::model::data::attachment::Locus;
use crate::model::{Command, FeatureId, Location, Stamp};

impl Location {
    fn parent_mut(&mut self) -> Option<&mut FeatureId> {
        match &mut self.locus {
            Locus::Base { .. } | Locus::Plane { .. } => None,
            Locus::Nested { parent, .. } | Locus::OnSolid { parent, .. } => Some(parent),
        }
    }
}

impl Command {
    /// The features that must be just as they were when it was made. A point goes by its number, and a recognition
    /// replaces the scan detail of the feature that it was made on.
    pub(crate) fn relies_on(&self) -> Vec<FeatureId> {
        match self {
            Self::Reshape(id, _) => vec![*id],
            Self::Add(new) => new.revisions.iter().map(|revision| revision.feature).collect(),
            _ => Vec::new(),
        }
    }

    /// How many features it brings with it.
    pub(crate) fn new_features(&self) -> usize {
        fn count(stamp: &Stamp) -> usize {
            1 + stamp.nested.iter().map(count).sum::<usize>()
        }
        match self {
            Self::Add(new) => new.parts.len(),
            Self::Place { stamp, .. } => count(stamp),
            _ => 0,
        }
    }

    /// All but those in the text of a formula.
    pub(crate) fn features_mut(&mut self) -> Vec<&mut FeatureId> {
        match self {
            Self::Add(new) => {
                let revised = new.revisions.iter_mut().map(|revision| &mut revision.feature);
                new.parent_feature.iter_mut().chain(&mut new.sibling).chain(revised).collect()
            }
            Self::Place { stamp, at } => stamp.sibling.iter_mut().chain(at.parent_mut()).collect(),
            Self::Move(id, to) => [id].into_iter().chain(to.parent_mut()).collect(),
            Self::Nest(id, parent) => [id].into_iter().chain(parent).collect(),
            Self::LinkAll(members) | Self::Join(members) => members.iter_mut().collect(),
            Self::SetUnits(_) => Vec::new(),
            Self::Set { feature: id, .. }
            | Self::Link { feature: id, .. }
            | Self::Reshape(id, _)
            | Self::Unvary(id, _)
            | Self::Mirror(id)
            | Self::Displace(id, _)
            | Self::Instantiate(id, _)
            | Self::Combine(id, _)
            | Self::Detach(id)
            | Self::TakeApart(id)
            | Self::Delete(id)
            | Self::DeleteWithNested(id)
            | Self::Rename(id, _)
            | Self::Hide(id, _)
            | Self::Lock(id, _)
            | Self::Dimension(id, _)
            | Self::Undimension(id)
            | Self::SetPath(id, _) => vec![id],
        }
    }
}
