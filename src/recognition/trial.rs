//! Trying the edits that a designer will make, before a result is offered.

use super::Found;
use crate::geometry::{Aabb3, Vec3, area_vector, count_new_defects};
use crate::model::{Command, FeatureId, Finding, Flaw, FlawKind, Model};

/// Below this confidence, a result always has a warning.
const DOUBTFUL: f64 = 0.5;
/// What a failed trial leaves of the confidence, so that it is always doubtful.
const WHEN_FLAWED: f64 = 0.45;
/// The edits: a parameter, a factor, and what that is called.
const EDITS: [(&str, f64, &str); 2] =
    [("height", 1.3, "making it a third higher or deeper"), ("width", 1.1, "making it a tenth wider")];

const UNSURE: &str = "this result is doubtful; look at its outline and at the base beneath it before you rely on it";

impl Found {
    /// With a lower confidence and a warning if a usual edit of its major feature would spoil `model`. If it
    /// `is_plain`, only a wall behind it can be in its way.
    pub(super) fn tried_on(mut self, model: &Model, is_plain: bool) -> Self {
        if is_plain && !self.has_wall_behind(model) {
            return self;
        }
        let mut with_it = model.clone();
        let Ok(id) = with_it.apply(&self.command()) else { return self };
        let edits = if is_plain { &EDITS[..1] } else { &EDITS };
        if let Some(failure) =
            failed_edit(&with_it, id, edits).or_else(|| (!is_plain).then(|| failed_delete(&with_it, id))?)
        {
            self.confidence *= WHEN_FLAWED;
            self.warnings.push(failure);
        }
        self
    }

    /// Whether any surface that faces away from its major feature lies within the reach of a deeper one.
    fn has_wall_behind(&self, model: &Model) -> bool {
        let (Some(patch), base) = (self.feature.parts.first().and_then(Finding::patch), model.base()) else {
            return true;
        };
        let lifts = patch.vertices.iter().zip(&patch.lifts);
        let known = lifts.filter_map(|(&vertex, lift)| Some((*base.points.get(vertex as usize)?, lift)));
        let reach = Aabb3::of(known.flat_map(|(point, lift)| [point - lift, point + lift * (EDITS[0].1 - 1.0)]));
        let is_wall = |triangle: u32| {
            let corners = base.corners(triangle);
            Aabb3::of(corners).meets(&reach) && area_vector(corners).dot(&patch.anchor.z) < 0.0
        };
        self.count() > 1 || model.features().next().is_some() || (0..base.surface.triangles.len() as u32).any(is_wall)
    }

    pub(super) fn with_doubts_told(mut self) -> Self {
        self.warnings.extend((self.confidence < DOUBTFUL && self.warnings.is_empty()).then(|| UNSURE.into()));
        self
    }
}

fn failed_edit(model: &Model, id: FeatureId, edits: &[(&str, f64, &str)]) -> Option<String> {
    let feature = model.feature(id)?;
    edits.iter().copied().filter(|(name, ..)| *name != "height" || !feature.instance.kind.is_cut()).find_map(
        |(name, factor, what)| {
            let (mut edited, value) = (model.clone(), factor * feature.value(name)?);
            edited.apply(&Command::Set { feature: id, parameter: name.into(), value }).ok()?;
            // A fold that is only foreseen from the base's curvature need not be in the triangles.
            let is_real = |flaw: &Flaw| flaw.kind != FlawKind::Folds || flaw.from_height.is_none();
            Some(format!("{what} {}", edited.feature(id)?.flaws().into_iter().find(is_real)?.kind))
        },
    )
}

fn failed_delete(model: &Model, id: FeatureId) -> Option<String> {
    let (patch, base) = (model.content().patches.get(&id)?, model.base());
    let lift = |vertex: u32| patch.vertices.binary_search(&vertex).map_or(Vec3::zeros(), |slot| patch.lifts[slot]);
    let triangles = base.surface.triangles_touching(patch.vertices.iter().copied());
    let count = count_new_defects(base.surface, &triangles, &|own| base.point(own) + lift(own), &|own| base.point(own));
    log::debug!("a delete leaves {count} defects");
    (count > 0).then(|| "deleting it folds the surface".into())
}
