//! Two edits that are each valid, and do not go together (Yang, §4.3.3).

use std::collections::BTreeSet;

use crate::geometry::Vec3;
use crate::{Feature, FeatureId, FlawKind, Model};

pub struct Clash {
    /// Of the edit that came second.
    pub own: FeatureId,
    pub theirs: FeatureId,
    /// What follows "would" in a sentence about the second feature.
    pub cause: String,
}

/// Whether the edit that leads from `before` to `after`, and changes `own`, runs into `theirs`, which its designer could
/// not have allowed for.
pub fn find(before: &Model, after: &Model, own: &BTreeSet<FeatureId>, theirs: &BTreeSet<FeatureId>) -> Option<Clash> {
    let features = |ids: &BTreeSet<FeatureId>| Vec::from_iter(ids.iter().filter_map(|&id| after.feature(id)));
    let others = features(&(theirs - own));
    features(own).iter().find_map(|one| {
        others.iter().find_map(|other| {
            let cause = new_overlap(before, one, other).or_else(|| new_flaw(before, one, other))?;
            Some(Clash { own: one.id(), theirs: other.id(), cause })
        })
    })
}

/// Whether a new blend has taken another edge than the one that its designer saw, because one of `theirs` has cut that
/// away. The pairs are a model after the edit, and the feature of each command.
pub fn lost_edge(
    (after, ids): (&Model, &[FeatureId]),
    before: &Model,
    theirs: &BTreeSet<FeatureId>,
    as_seen: impl FnOnce() -> Option<(Model, Vec<FeatureId>)>,
) -> Option<Clash> {
    let is_new_blend = |own: &Feature<'_>| own.feature_type().follows_edge() && before.feature(own.id()).is_none();
    let blends = Vec::from_iter(
        ids.iter().enumerate().filter_map(|(k, &id)| Some((k, after.feature(id).filter(is_new_blend)?))),
    );
    let (seen, seen_ids) = (!blends.is_empty() && !theirs.is_empty()).then(as_seen)??;
    let gap = |one: &Feature<'_>, other: &Feature<'_>| (Vec3::from(one.at()) - Vec3::from(other.at())).norm();
    let edge = |blend: &Feature<'_>| Some(blend.model.without(blend.id()).shape().edge_near(blend.at().into())?.origin);
    let has_strayed = |(k, own): &&(usize, Feature<'_>)| {
        let meant = seen.feature(seen_ids[*k]).as_ref().and_then(edge);
        meant.is_some_and(|meant| edge(own).is_none_or(|taken| (taken - meant).norm() > after.precision()))
    };
    let (_, own) = blends.iter().find(has_strayed)?;
    let nearest =
        theirs.iter().filter_map(|&id| after.feature(id)).min_by(|a, b| gap(own, a).total_cmp(&gap(own, b)))?;
    Some(Clash { own: own.id(), theirs: nearest.id(), cause: format!("lose its edge to feature {}", nearest.id()) })
}

/// A blend is meant to follow its edge through whatever trims or splits that.
fn new_overlap(before: &Model, one: &Feature<'_>, other: &Feature<'_>) -> Option<String> {
    let overlaps = |feature: &Feature<'_>| feature.overlapping().contains(&other.id());
    let is_blend = [one, other].iter().any(|own| own.feature_type().follows_edge());
    (overlaps(one) && !is_blend && !before.feature(one.id()).is_some_and(|was| overlaps(&was)))
        .then(|| format!("overlap feature {}", other.id()))
}

/// Such as two dents that meet from either side of a wall.
fn new_flaw(before: &Model, one: &Feature<'_>, other: &Feature<'_>) -> Option<String> {
    let [own, theirs] = [one, other].map(|own| own.model.shape().piece_of(own.id()));
    own.zip(theirs).filter(|(own, theirs)| own.aabb.meets(&theirs.aabb) && own.changed().meets(&theirs.changed()))?;
    let kinds = |feature: Option<Feature<'_>>| -> Vec<FlawKind> {
        feature.iter().flat_map(Feature::flaws).map(|flaw| flaw.kind).collect()
    };
    let gained = |feature: &Feature<'_>, without: &dyn Fn() -> Vec<FlawKind>| {
        let now = Some(kinds(Some(*feature))).filter(|all| !all.is_empty())?;
        let without = without();
        now.into_iter().find(|kind| !without.contains(kind)).map(|kind| (feature.id(), kind))
    };
    let (id, kind) = gained(other, &|| kinds(before.feature(other.id())))
        .or_else(|| gained(one, &|| kinds(one.model.without(other.id()).feature(one.id()))))?;
    Some(format!("meet feature {} so that feature {id} {kind}", other.id()))
}
