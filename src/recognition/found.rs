//! The result of a recognition.

use super::{Contender, Stage, Traced};
use crate::geometry::{Units, Vec3};
use crate::model::{Command, Deviation, Finding, NewFeature};

/// A finished recognition.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "recognition_result")]
pub struct Found {
    /// The types that competed, the winner first. It is empty if several features were told apart.
    pub contenders: Vec<Contender>,
    /// What a designer should know before trusting the result.
    pub warnings: Vec<String>,
    /// The deviation at the end of each stage.
    pub stages: Vec<(Stage, f64)>,
    /// From 0 to 1: how much of the relief it explains, lessened if it hardly stands out or its selection cuts it.
    pub confidence: f64,
    /// How it was followed, if it follows a curve.
    pub traced: Option<Traced>,
    pub(crate) feature: NewFeature,
    pub(crate) outlines: Vec<Vec<Vec3>>,
    pub(super) holes: Vec<HoleMark>,
}

/// What one hole adds to a result, beside its feature.
#[derive(Clone, Debug)]
pub(super) struct HoleMark {
    /// The origin of its anchor.
    pub centre: Vec3,
    pub outlines: Vec<Vec<Vec3>>,
    pub is_regular: bool,
}

pub(super) const IRREGULAR_HOLE: &str =
    "the hole's edge is far from the outline that was fitted, which it will take if it is moved or copied";

impl Found {
    /// The command that adds it to the model that it was recognised on.
    pub fn command(&self) -> Command {
        Command::Add(self.feature.clone())
    }

    /// How many features that command adds. They get ids that follow one another, the major one's first.
    pub fn count(&self) -> usize {
        self.feature.parts.len()
    }

    /// What its major feature is, as [`Feature::summary`](crate::Feature::summary) will say on a model in these units.
    pub fn summary(&self, units: Units) -> String {
        self.feature.parts.first().map(|part| part.instance.summary(units)).unwrap_or_default()
    }

    /// How far the scan is from the ideal major feature.
    pub fn deviation(&self) -> Deviation {
        self.feature
            .parts
            .first()
            .and_then(|part| part.instance.scan.as_ref())
            .map(|scan| scan.deviation)
            .unwrap_or_default()
    }

    /// A few points round the place where its major feature ends, on the `model` that it was found on.
    #[cfg(feature = "app")]
    pub(crate) fn border(&self, model: &crate::Model) -> Option<Vec<Vec3>> {
        use crate::geometry::{border_of, chain_loops};
        const POINTS: usize = 20;
        let major = self.feature.parts.first()?;
        let (patch, scan) = major.patch().zip(major.instance.scan.as_ref())?;
        let is_raised = |&slot: &u32| patch.lifts[slot as usize].norm() > 0.02 * major.instance.size().z.abs();
        let raised = scan.triangles.iter().copied().filter(|own| own.iter().any(is_raised));
        let longest = chain_loops(&border_of(raised)).into_iter().max_by_key(Vec::len)?;
        let point = |slot: u32| model.base().points.get(patch.vertices[slot as usize] as usize).copied();
        let mut points = Vec::from_iter(longest.into_iter().filter_map(point));
        let spacing = points.windows(2).map(|side| (side[1] - side[0]).norm()).sum::<f64>() / (1.4 * POINTS as f64);
        points.dedup_by(|next, kept| (*next - *kept).norm() < spacing);
        (points.len() > 2).then_some(points)
    }

    /// What was found on a model that had the `earlier` features already, together with those.
    pub(super) fn after(mut self, earlier: &Self) -> Self {
        let (count, own, theirs) = (self.count(), &mut self.feature, earlier.feature.clone());
        own.vertex_count = theirs.vertex_count;
        own.parts.extend(
            theirs
                .parts
                .into_iter()
                .map(|part| Finding { nested_on: part.nested_on.map(|other| other + count), ..part }),
        );
        own.revisions.splice(0..0, theirs.revisions);
        own.restored.extend(theirs.restored);
        self.outlines.extend_from_slice(&earlier.outlines);
        self.holes.extend_from_slice(&earlier.holes);
        self.warnings.extend_from_slice(&earlier.warnings);
        self
    }

    /// Leaves out the holes that none of its other parts reaches.
    pub(super) fn without_idle_holes(mut self) -> Self {
        self.feature = self.feature.without_idle_holes();
        let anchors = self.feature.parts.iter().filter_map(|part| part.instance.attachment.anchor());
        let is_idle = |hole: &mut HoleMark| anchors.clone().all(|anchor| anchor.origin != hole.centre);
        for idle in self.holes.extract_if(.., is_idle) {
            self.outlines.retain(|outline| !idle.outlines.contains(outline));
        }
        self.warnings.retain(|warning| warning != IRREGULAR_HOLE || self.holes.iter().any(|hole| !hole.is_regular));
        self
    }

    /// Like [`after`](Self::after), where the `earlier` features lie on this one.
    pub(super) fn carrying(self, earlier: &Self) -> Self {
        let (count, mut all) = (self.count(), self.after(earlier));
        let children = all.feature.parts[count..].iter_mut().filter(|part| part.instance.kind.can_nest());
        children.for_each(|part| part.nested_on = part.nested_on.or(Some(0)));
        all
    }
}
