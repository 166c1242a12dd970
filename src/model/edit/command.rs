//! Every change to a model.

use super::sketch::Curve;
use std::ops::Bound::{Excluded, Unbounded};

use serde::{Deserialize, Serialize};

use super::transaction::Transaction;
use crate::feature::Overlap;
use crate::model::data::dimension::DISTANCES;
use crate::model::evaluation::shape::Shape;
use crate::model::{Content, Displacement, FeatureId, Instantiation, Location, NewFeature, Reshape, Stamp};
use crate::{Error, Result};

/// A change to a model. The window, the command line and the tests all work through these.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Command {
    /// Adds what a recognition found, from the next free id on. Smaller features that lie on it become nested on it.
    Add(NewFeature),
    /// Adds a feature from the library or a copy, under the next free id. What is nested on it gets the ids after that.
    Place {
        /// What to add.
        stamp: Box<Stamp>,
        /// Where its middle goes.
        at: Location,
    },
    /// Gives a parameter a value.
    Set {
        /// The feature to change.
        feature: FeatureId,
        /// One of the names from [`Feature::parameters`](crate::Feature::parameters). On a feature that follows a
        /// curve, `height@25` is the height a quarter of the way along.
        parameter: String,
        /// Lengths are in the mesh's units, angles in degrees.
        value: f64,
    },
    /// Puts a feature's middle somewhere else, and sets its `x` and `y` to zero. What is nested on it goes with it.
    Move(FeatureId, Location),
    /// Nests a feature on another, or with `None` on the base, where it is.
    Nest(FeatureId, Option<FeatureId>),
    /// Changes the curve or the outline that a feature follows.
    Reshape(FeatureId, Reshape),
    /// Makes a parameter that varies along a curve the same all along again.
    Unvary(FeatureId, String),
    /// Reverses a feature end for end, with what is nested on it.
    Mirror(FeatureId),
    /// Chooses which way a feature rises.
    Displace(FeatureId, Displacement),
    /// Chooses how a feature gets into the mesh.
    Instantiate(FeatureId, Instantiation),
    /// Chooses what a feature does where it overlaps others.
    Combine(FeatureId, Overlap),
    /// Makes a parameter follow a formula, in which `f2.height` is the height of feature 2; or with `None`, unlinks it.
    Link {
        /// The feature to change.
        feature: FeatureId,
        /// The parameter that is to follow.
        parameter: String,
        /// Plain names in it are the feature's own parameters.
        formula: Option<String>,
    },
    /// Links features of one type, so that setting a size or shape on any of them sets it on all. Recognised ones
    /// keep the proportions that they were scanned with.
    LinkAll(Vec<FeatureId>),
    /// Takes a feature out of such a group.
    Detach(FeatureId),
    /// Puts a compound's parts in its place, as features of their own and without its scan detail.
    TakeApart(FeatureId),
    /// Removes a feature and leaves the base beneath it. What was nested on it settles on its parent.
    Delete(FeatureId),
    /// Removes a feature and all that is nested on it.
    DeleteWithNested(FeatureId),
    /// Says what the scan's numbers measure, and changes none of them. It concerns no feature, and so returns id 0.
    SetUnits(crate::Units),
    /// Gives a feature a name, or with an empty one takes that away.
    Rename(FeatureId, String),
    /// With `true`, leaves a feature and what is nested on it out of the shape, and so out of exports, but keeps it.
    Hide(FeatureId, bool),
    /// With `true`, makes every command fail that would change or delete a feature. Its siblings no longer drive it,
    /// but what it is nested on still carries it.
    Lock(FeatureId, bool),
    /// Keeps a feature's middle at its distance from the wall at this point, or from the edge nearest to it. That may
    /// belong to the base or to any solid. The distance becomes its parameter `distance_1`, or `distance_2` the second time.
    Dimension(FeatureId, [f64; 3]),
    /// Takes a feature's dimensions away, and leaves it where it is.
    Undimension(FeatureId),
    /// Puts one compound in the place of these features and of what is nested on them, under the next free id. They
    /// must stand parallel, and recognised ones lose their scan detail.
    Join(Vec<FeatureId>),
    /// Gives a sweep another path in space, which starts within its outline. That sets its `height` too.
    SetPath(FeatureId, Curve),
}

impl Command {
    /// Changes the content, and returns the feature concerned. After an error the content is of no use.
    pub(in crate::model) fn apply(&self, transaction: &mut Transaction<'_>) -> Result<FeatureId> {
        let (last_id, before) = (transaction.content.last_id, transaction.content.clone());
        let id = self.change(transaction)?;
        transaction.attach_to_lasting_vertices(&before)?;
        transaction.content.follow_links()?;
        let added = transaction.content.features.range((Excluded(FeatureId(last_id)), Unbounded));
        let mut changed = added.map(|(&added, _)| added).chain([id]);
        if !changed.all(|id| transaction.content.is_consistent_at(id, transaction.shape.base.scan.mesh.positions.len()))
        {
            return Err(Error::Invalid("that command is damaged, or was made for another mesh".into()));
        }
        transaction.content.check_nesting()?;
        transaction.follow_face_features(&before)?;
        transaction.follow_direct_edits(&before)?;
        transaction.content.follow_dimensions().map(|()| id)
    }

    /// As much of the shape of `content` as it needs to know. `known` is that of an earlier content.
    pub(in crate::model) fn shape_for(&self, content: &Content, known: Shape) -> Shape {
        match self {
            // Face features are found on the faces as they were scanned.
            Self::Add(new) if new.is_of_faces() => known,
            Self::Add(_) => known.rebased(content),
            Self::Place { at, stamp } if at.parent().is_none() && !stamp.feature_type().follows_edge() => {
                known.rebased(content)
            }
            Self::Place { .. }
            | Self::Move(..)
            | Self::Nest(..)
            | Self::Delete(_)
            | Self::TakeApart(_)
            | Self::Join(_)
            | Self::Reshape(..)
            | Self::Displace(..) => known.updated(&content.revealed()),
            _ => known,
        }
    }

    fn change(&self, transaction: &mut Transaction<'_>) -> Result<FeatureId> {
        match *self {
            Self::Add(ref new) => new.add_to(transaction),
            Self::SetUnits(units) => {
                transaction.content.units = Some(units);
                Ok(FeatureId(0))
            }
            Self::Rename(id, ref name) => transaction.content.label_mut(id)?.rename(name).map(|()| id),
            Self::Hide(id, is_hidden) => {
                transaction.content.label_mut(id).map(|own| own.is_hidden = is_hidden).map(|()| id)
            }
            Self::Lock(id, is_locked) => {
                transaction.content.label_mut(id).map(|own| own.is_locked = is_locked).map(|()| id)
            }
            Self::Place { ref stamp, at } => transaction.place(stamp, at),
            Self::Link { feature, ref parameter, ref formula } => {
                transaction.content.link(feature, parameter, formula.as_deref()).map(|()| feature)
            }
            Self::TakeApart(id) => {
                let first = transaction.add_parts(id)?;
                Self::Delete(id).change(transaction).map(|_| first)
            }
            Self::Set { feature, ref parameter, value } => {
                transaction.content.set(feature, parameter, value)?;
                ["x", "y"]
                    .contains(&parameter.as_str())
                    .then(|| transaction.content.measure_dimensions(feature))
                    .transpose()?;
                Ok(feature)
            }
            Self::Reshape(id, ref change) => {
                let reshaped = transaction.content.feature(id)?.kind.reshaped(transaction, id, change)?;
                transaction.content.feature_mut(id).map(|feature| *feature = reshaped).map(|()| id)
            }
            Self::Unvary(id, ref parameter) => {
                let feature = transaction.content.feature_mut(id)?;
                feature.kind.unvary(&feature.feature_type, parameter).map(|()| id)
            }
            Self::Dimension(id, point) => transaction.dimension(id, point.into()).map(|()| id),
            Self::Undimension(id) => {
                let feature = transaction.content.feature_mut(id)?;
                feature.links.retain(|name, _| !DISTANCES[..feature.dimensions.len()].contains(&name.as_str()));
                feature.dimensions.clear();
                Ok(id)
            }
            Self::Join(ref members) => transaction.join(members),
            Self::SetPath(id, ref path) => transaction.set_path(id, &path.0).map(|()| id),
            Self::LinkAll(ref members) => transaction.content.link_all(members),
            Self::Detach(id) => transaction.content.feature_mut(id).map(|feature| feature.group = None).map(|()| id),
            Self::Move(id, to) => {
                transaction.move_to(id, to).and_then(|()| transaction.content.measure_dimensions(id)).map(|()| id)
            }
            Self::Nest(id, parent) => transaction.nest(id, parent).map(|()| id),
            Self::Mirror(id) => transaction.content.feature_mut(id).map(|f| f.options.is_mirrored ^= true).map(|()| id),
            Self::Displace(_, way) if !way.is_valid() => Err(Error::Invalid("a direction needs a length".into())),
            Self::Displace(id, way)
                if transaction.shape.placed(id).is_some_and(|placed| way.grazes(placed.anchor.frame.z)) =>
            {
                Err(Error::Invalid(format!(
                    "that direction runs along the surface at feature {id}, so nothing can rise along it"
                )))
            }
            Self::Displace(id, way) => {
                transaction.content.feature_mut(id).map(|f| f.options.displacement = way).map(|()| id)
            }
            Self::Instantiate(id, how) => {
                transaction.content.feature_mut(id).map(|f| f.options.instantiation = how).map(|()| id)
            }
            Self::Combine(id, rule) => {
                transaction.content.feature_mut(id).map(|f| f.options.overlap = rule).map(|()| id)
            }
            Self::Delete(id) => {
                let parent = transaction.content.feature(id)?.attachment.parent();
                for child in transaction.content.children(id).collect::<Vec<_>>() {
                    transaction.settle(child, parent).or_else(|_| transaction.settle(child, None))?;
                }
                transaction.vacate(id);
                transaction.content.features.remove(&id);
                transaction.content.drop_loose_links();
                transaction.content.drop_loose_dimensions();
                Ok(id)
            }
            Self::DeleteWithNested(id) => {
                transaction.content.feature(id)?;
                transaction.vacate(id);
                transaction.content.remove_with_nested(id);
                transaction.content.drop_loose_links();
                transaction.content.drop_loose_dimensions();
                Ok(id)
            }
        }
    }
}
