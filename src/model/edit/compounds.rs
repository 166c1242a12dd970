//! Joining features into a compound, and taking one apart.

use std::sync::Arc;

use nalgebra::Rotation2;

use super::transaction::Transaction;
use crate::feature::{Constituent, FeatureType};
use crate::geometry::Vec3;
use crate::model::data::attachment::Locus;
use crate::model::{Attachment, FeatureId, Instance, Location, Options, Pose, Stamp};
use crate::{Error, Result};

/// Features stand parallel if their axes are within this cosine, 2°.
const PARALLEL: f64 = 0.9994;

impl Transaction<'_> {
    /// Puts one compound in the place of these features and all that is nested on them.
    pub fn join(&mut self, ids: &[FeatureId]) -> Result<FeatureId> {
        ids.iter().try_for_each(|&id| self.content.feature(id).map(drop))?;
        let is_joined = |id: &FeatureId| self.content.lineage(*id).any(|own| ids.contains(&own));
        let mut members = Vec::from_iter(self.content.features.keys().copied().filter(is_joined));
        // The order in which they are evaluated: reliefs, solids, holes.
        members.sort_by_key(|&id| {
            (self.content.features[&id].kind.is_cut(), self.rank(id), self.content.lineage(id).count())
        });
        let &[first, _, ..] = &members[..] else {
            return Err(Error::Invalid("a compound takes two features or more".into()));
        };
        let stands_alone = || Error::Invalid(format!("feature {first} is nested on a relief that is not being joined"));
        let space = self.content.space_of(first).ok_or_else(stands_alone)?;
        let mut parts: Vec<Constituent> = Vec::new();
        for &id in &members {
            let (feature, placed) = (self.content.feature(id)?, self.placed(id)?);
            let feature = &feature.kind.as_typed(feature)?;
            let refuse = |cause: &str| Error::Invalid(format!("feature {id} cannot be joined: {cause}"));
            let parent = feature.attachment.parent().filter(|_| !feature.feature_type.is_volume());
            let parent_part = parent.map(|parent| members.iter().position(|&own| own == parent));
            let [middle, ahead] =
                [0.0, 1e-3 * feature.size().x].map(|x| space.local(placed.model_from_feature(Vec3::x() * x)));
            if parent.is_some_and(|own| self.content.solid_space(own).is_some()) {
                return Err(refuse("a compound's reliefs stand on the base, and not on its solids"));
            } else if parent.is_none() && placed.space.is_none_or(|own| own.frame.z.dot(&space.frame.z) < PARALLEL) {
                return Err(refuse(&format!("it does not stand parallel to feature {first}")));
            } else if self.content.is_reflected(Some(id)) != self.content.is_reflected(Some(first)) {
                return Err(refuse(&format!("of it and feature {first}, only one is mirrored")));
            } else if feature.kind.outer_size(feature) != feature.size().xy() {
                return Err(refuse("a compound's holes have no counterbore; use a solid with a seat instead"));
            }
            let feature_type = feature.feature_type.as_part(&feature.values, feature.kind.guide().map(Arc::as_ref));
            let mut part = Constituent::of(feature_type.map_err(|cause| refuse(&cause))?, feature.values.clone());
            (part.centre, part.level) = (middle.xy(), middle.z);
            part.turn = (ahead.y - middle.y).atan2(ahead.x - middle.x).to_degrees();
            part.parent_part =
                parent_part.map(|own| own.ok_or_else(|| refuse("what it is nested on is not"))).transpose()?;
            // A hole starts in the air, above whatever stands there.
            for solid in parts.iter().filter(|other| feature.kind.is_cut() && other.feature_type.is_solid()) {
                let size = solid.feature_type.size(&solid.values);
                let is_over = (solid.centre - part.centre).norm() < 0.5 * (size + feature.size()).xy().norm();
                part.level = if is_over { part.level.max(solid.level + size.z) } else { part.level };
            }
            parts.push(part);
        }
        let like = Instance::clone(self.content.feature(first)?);
        let (feature_type, middle) = FeatureType::joining(&parts, like.options.overlap).map_err(Error::Invalid)?;
        let mut whole = Instance::new(Arc::new(feature_type), like.attachment);
        let shift = Vec3::new(if like.options.is_mirrored { -middle.x } else { middle.x }, middle.y, 0.0);
        whole.pose = Pose { shift: like.pose.chart_from_feature()(shift).xy(), ..like.pose };
        whole.options = Options { detail: whole.options.detail, ..like.options };
        let last = self.common_precedence(&members)?;
        whole.kind.precedence().and(last).map(|last| whole.set("precedence", last.into())).transpose()?;
        members.iter().for_each(|&id| self.content.remove_with_nested(id));
        self.content.drop_loose_links();
        self.content.drop_loose_dimensions();
        self.content.add(Arc::new(whole))
    }

    /// The precedence that a feature is applied with, which is no lower than its parent's.
    fn rank(&self, id: FeatureId) -> Option<u32> {
        self.content.lineage(id).filter_map(|own| self.content.features[&own].kind.precedence()).max()
    }

    /// One that leaves every other solid before or after those `members` that it overlaps, as it is now.
    fn common_precedence(&self, members: &[FeatureId]) -> Result<Option<u32>> {
        let pairs = self.shape.clusters().flat_map(|cluster| &cluster.overlaps);
        let pairs = pairs.filter(|(own, other)| members.contains(own) && !members.contains(other));
        let ranked = pairs.filter_map(|&(own, other)| Some(((self.rank(own)?, own), (self.rank(other)?, other))));
        let (before, after): (Vec<_>, Vec<_>) = ranked.partition(|(own, other)| other < own);
        let last = members.iter().filter_map(|&id| self.rank(id)).max();
        let Some((next, between)) = after.into_iter().map(|own| own.1).min() else { return Ok(last) };
        let fitting = next.checked_sub(1).filter(|&own| before.iter().all(|(_, (rank, _))| *rank <= own));
        let refusal =
            format!("feature {between} comes between those in precedence; join it too, or change its precedence");
        fitting.map(|own| last.min(Some(own))).ok_or(Error::Invalid(refusal))
    }

    /// Adds a hole or a solid of compound `id` as a feature of its own.
    fn add_volume(&mut self, id: FeatureId, part: &Constituent) -> Result<FeatureId> {
        let (whole, placed) = (self.content.feature(id)?, self.placed(id)?);
        let space = placed.space.ok_or(Error::Invalid(format!("feature {id} lies on no surface")))?;
        let frame = space.within(part.seat()).frame;
        let mut stamp = Stamp::new(&part.feature_type, 1.0);
        (stamp.feature.values, stamp.anchor) = (part.values.clone(), Some(frame));
        stamp.feature.options.tolerance = whole.options.tolerance;
        stamp.feature.options.is_mirrored = self.content.is_reflected(Some(id));
        let vertex = self.shape.base.view().triangle(placed.anchor.hit.triangle)[0];
        self.place(&stamp, Location { locus: Locus::Plane { frame, vertex }, meant: frame.origin })
    }

    /// Adds each of a compound's parts as a feature of its own, and returns the first.
    pub fn add_parts(&mut self, id: FeatureId) -> Result<FeatureId> {
        let whole = self.content.feature(id)?.clone();
        let (parts, stacking) =
            whole.feature_type.constituents(&whole.values).zip(whole.feature_type.stacking()).ok_or(Error::Invalid(
                format!("feature {id} is a {}, which is no compound", whole.feature_type.name()),
            ))?;
        if !whole.feature_type.definition().solids.is_empty() {
            return Err(Error::Invalid(format!("feature {id} has solids, which are no features of their own")));
        }
        let mut ids: Vec<FeatureId> = Vec::new();
        for part in &parts {
            if part.feature_type.is_volume() {
                ids.push(self.add_volume(id, part)?);
                continue;
            }
            let options = Options { overlap: stacking.rule, is_mirrored: false, ..whole.options };
            let (feature_type, values, pose) =
                (part.feature_type.clone(), part.values.clone(), Pose { shift: part.centre, turn: part.turn });
            let mut feature = Instance {
                feature_type,
                values,
                pose,
                options,
                ..Instance::new(whole.feature_type.clone(), whole.attachment)
            };
            if let Some((index, parent)) = part.parent_part.map(|index| (index, &parts[index])) {
                let offset = Rotation2::new(-parent.turn.to_radians()) * (part.centre - parent.centre);
                let place = offset.component_div(&parent.feature_type.size(&parent.values).xy());
                feature.attachment = Attachment::Nested { parent: ids[index], place, heading: part.turn - parent.turn };
                feature.pose = Pose::default();
            } else {
                feature = if whole.options.is_mirrored { feature.reflected() } else { feature };
                let shift = whole.pose.chart_from_feature()(feature.pose.shift.push(0.0)).xy();
                feature.pose = Pose { shift, turn: whole.pose.turn + feature.pose.turn };
            }
            ids.push(self.content.add(Arc::new(feature))?);
        }
        ids.first().copied().ok_or(Error::Invalid(format!("feature {id} has no parts")))
    }
}
