//! What a recognition tells about itself.

use serde::Serialize;

use super::Controls;
use crate::geometry::Vec3;
use crate::model::{Command, Deviation, Finding, NewFeature};

/// The steps of a recognition, in order. A trace has no `Parameters`, and nothing else has `Trace`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stage {
    /// A first base from the selection's margin.
    Margin,
    /// The cross-section plane marches along a curve-based feature.
    Trace,
    /// All types compete in one population.
    Identify,
    /// The winner's parameters evolve.
    Parameters,
    /// What the type does not explain is split between feature and base.
    Morphology,
    /// The vertices go back onto the base.
    Base,
    /// The feature is attached to that base, and its refined net is fitted there.
    Refit,
}

impl Stage {
    pub(crate) const ALL: [Self; 7] =
        [Self::Margin, Self::Trace, Self::Identify, Self::Parameters, Self::Morphology, Self::Base, Self::Refit];

    /// What it does, in a few words.
    pub fn title(self) -> &'static str {
        match self {
            Self::Margin => "Estimate the base",
            Self::Trace => "Follow the trajectory",
            Self::Identify => "Identify the type",
            Self::Parameters => "Evolve parameters",
            Self::Morphology => "Adapt the morphology",
            Self::Base => "Recover the base",
            Self::Refit => "Attach and refit",
        }
    }
}

/// The record of one step. Deviations are in the mesh's units, and are root mean squares but for a trace's last, which is a mean.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generation {
    /// The stage that the step belonged to.
    pub stage: Stage,
    /// The deviation of the fittest candidate.
    pub best: f64,
    /// The median deviation of the population, if one was evolving.
    pub median: Option<f64>,
    /// The evolution's variables, if one was running.
    pub controls: Option<Controls>,
    /// The living types, each with its number of individuals.
    pub shares: Vec<(String, usize)>,
}

impl Generation {
    /// The record of a step that had no population.
    pub(super) fn at(stage: Stage, best: f64) -> Self {
        Self { stage, best, median: None, controls: None, shares: Vec::new() }
    }

    /// The deviation at the end of each stage that `all` went through.
    pub(super) fn last_of_each(all: &[Self]) -> Vec<(Stage, f64)> {
        let last_of = |stage: Stage| Some((stage, all.iter().rfind(|generation| generation.stage == stage)?.best));
        Stage::ALL.into_iter().filter_map(last_of).collect()
    }
}

/// How well one type explained the selection.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contender {
    /// The type's name.
    #[serde(rename = "type")]
    pub feature_type: String,
    /// From 0, no better than no feature, to nearly 1 for a perfect fit with few parameters.
    pub score: f64,
}

/// How a trace went.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Traced {
    /// The cross-sections that were taken.
    pub sections: usize,
    /// The mean distance between them (δ).
    pub step_length: f64,
    /// The control points of the refined profile (λ).
    pub control_points: usize,
}

/// A finished recognition.
#[derive(Clone, Debug)]
#[non_exhaustive]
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
    "the hole's edge is far from the outline that was fitted, which it will take once it is changed";

impl Found {
    /// The command that adds it to the model that it was recognised on.
    pub fn command(&self) -> Command {
        Command::Add(self.feature.clone())
    }

    /// How many features that command adds. They get ids that follow one another, the major one's first.
    pub fn count(&self) -> usize {
        self.feature.parts.len()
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
        let children = all.feature.parts[count..].iter_mut().filter(|part| !part.instance.kind.is_cut());
        children.for_each(|part| part.nested_on = part.nested_on.or(Some(0)));
        all
    }
}
