//! What a designer can decide about a search.

use serde::{Deserialize, Serialize};

/// How to recognise. The defaults suit nearly every selection.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The name of the type to fit. Without it, every type of the library competes.
    pub feature_type: Option<String>,
    /// Whether the selection may hold several overlapping features.
    pub split: bool,
    /// The shape of the surface beneath the feature. Without it, the surface round the feature decides.
    pub base: Option<BaseShape>,
    /// The kind of search.
    pub method: Method,
    /// The same seed gives the same result, on any number of threads.
    pub seed: u64,
    /// Parameters that are locked or bounded. Each applies to the types that have that parameter.
    pub limits: Vec<Limit>,
    /// Individuals in a generation (Π). Like the next three, it adjusts itself unless it is given.
    pub population_size: Option<usize>,
    /// The spread of the parents' ranks (σ), as a fraction of the population.
    pub selection_size: Option<f64>,
    /// The chance that a gene mutates (χ).
    pub mutation_probability: Option<f64>,
    /// The size of a mutation (φ), as a fraction of the gene's natural range.
    pub mutation_rate: Option<f64>,
    /// A search of the whole model lists nothing less certain than this. It is 0.5, or 0.4 for siblings, unless it is given.
    pub least_confidence: Option<f64>,
    /// An evolution stops once a few generations improve the deviation by less than this fraction of it (ε₁).
    pub least_gain: Option<f64>,
    /// An evolution stops once the deviation is below this, in the mesh's units (ε₂).
    pub good_enough: Option<f64>,
    /// The distance between the cross-sections of a trace (δ). Like the next, it adjusts itself unless it is given.
    pub step_length: Option<f64>,
    /// The control points of a traced profile (λ). The refined profile gets at least so many.
    pub control_points: Option<usize>,
    /// Whether nobody has pointed at the region, so that there is no hint that it holds several features.
    pub(crate) is_unprompted: bool,
}

/// The kinds of search. The last two are the thesis's own, kept as baselines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Evolution that starts from the relief's moments, with least squares for whatever is linear or nearly so.
    #[default]
    Hybrid,
    /// Selection, crossover and mutation alone, for parameters and for mappings.
    Evolution,
    /// A floating template, fitted by a direction-set search, with no morphology.
    Template,
}

/// What the surface beneath a feature is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BaseShape {
    /// A plane.
    Flat,
    /// Evenly curved, as a cylinder or a ball is.
    Round,
    /// Any smooth surface.
    Free,
}

impl BaseShape {
    /// That of the polynomial that stands for it.
    pub(super) fn degree(self) -> usize {
        match self {
            Self::Flat => 1,
            Self::Round => 2,
            Self::Free => 4,
        }
    }
}

/// The values that a parameter may take in the search.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "bound")]
pub struct Limit {
    /// The parameter's name.
    pub parameter: String,
    /// The lowest value.
    pub low: f64,
    /// The highest value.
    pub high: f64,
}

impl Limit {
    /// Keeps `parameter` from `low` to `high`.
    pub fn between(parameter: &str, low: f64, high: f64) -> Self {
        Self { parameter: parameter.into(), low, high }
    }

    /// Holds `parameter` at `value`.
    pub fn lock(parameter: &str, value: f64) -> Self {
        Self::between(parameter, value, value)
    }
}

impl Settings {
    pub(super) fn check(&self) -> crate::Result<()> {
        let fraction = |value: Option<f64>| value.is_none_or(|value| value > 0.0 && value <= 1.0);
        let size = |value: Option<f64>| value.is_none_or(|value| value >= 0.0 && value.is_finite());
        let rules = [
            (
                self.population_size.is_none_or(|size| (4..=100_000).contains(&size)),
                "the population size must be from 4 to 100000",
            ),
            (fraction(self.selection_size), "the selection size must be above 0 and at most 1"),
            (fraction(self.mutation_probability), "the mutation probability must be above 0 and at most 1"),
            (fraction(self.mutation_rate), "the mutation rate must be above 0 and at most 1"),
            (
                self.least_confidence.is_none_or(|least| (0.0..=1.0).contains(&least)),
                "a confidence lies between 0 and 1",
            ),
            (
                self.control_points.is_none_or(|count| (4..=32).contains(&count)),
                "a profile has from 4 to 32 control points",
            ),
            (size(self.least_gain) && size(self.good_enough), "a stop threshold cannot be negative"),
            (
                self.limits.iter().all(|l| l.low <= l.high && (l.high - l.low).is_finite()),
                "a bound must run from low to high",
            ),
        ];
        rules.iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(crate::Error::Invalid((*rule).into())))
    }
}
