//! The stages of a recognition, and the record that it keeps of them.

use serde::Serialize;

use super::Controls;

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
#[doc(alias = "type_score")]
pub struct Contender {
    /// The type's name.
    #[serde(rename = "type")]
    pub feature_type: String,
    /// From 0, no better than no feature, to nearly 1 for a perfect fit with few parameters.
    pub score: f64,
}

/// The best few of `contenders`, each with its score.
pub fn scores_in_words(contenders: &[Contender]) -> String {
    Vec::from_iter(contenders.iter().take(4).map(|own| format!("{} {:.2}", own.feature_type, own.score))).join(", ")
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
