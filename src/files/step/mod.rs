//! STEP files: a model as solids with true faces, or some of its features as surfaces.

mod part21;
mod parts;
mod product;
mod shapes;

use std::collections::BTreeMap;
use std::path::Path;

use super::writing::replacing::Kind;
use super::writing::write_with_progress;
use crate::geometry::{Accuracy, ExactBrep, FaceKind};
use crate::progress::Progress;
use crate::{Detail, Error, FeatureId, Model, Result, Units};

/// The usual tolerance is about this fraction of the model's diagonal: a little above the chords of a fine export from
/// CAD, and the noise of a good scan.
const USUAL_TOLERANCE: f64 = 5e-4;
/// That for the whole of a scan. At the finer one, its rough parts alone take a thousand patches.
const SCAN_TOLERANCE: f64 = 1.5e-3;

/// The choices for [`Model::to_step`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StepOptions {
    /// How far a free-form face may stray from the mesh, in the model's units. It is otherwise about 1/2000 of the
    /// model's diagonal, and three times that for the whole of a scan.
    pub tolerance: Option<f64>,
    /// If there are any, only these are written, each as B-spline surfaces and with the base beneath it.
    pub features: Vec<FeatureId>,
    /// Whether the features keep their scan detail.
    pub detail: Detail,
    /// Those of the file, if they are not to be the model's.
    pub units: Option<Units>,
}

/// A shape as trimmed surfaces that share their edges, ready to be saved. Its lengths are in the model's units.
#[derive(Debug)]
pub struct Step {
    /// The whole shape, or else each feature followed by its base.
    parts: Vec<Part>,
    accuracy: Accuracy,
    model_units: Units,
    file_units: Units,
    warnings: Vec<String>,
}

#[derive(Debug)]
struct Part {
    brep: ExactBrep,
    /// For each body. One without is named after the file.
    names: Vec<Option<String>>,
}

/// The faces of one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceCount {
    /// What they lie on.
    pub kind: FaceKind,
    /// How many there are.
    pub count: usize,
    /// The fraction of the whole area that they have.
    pub share: f64,
}

pub fn is_step(path: &Path) -> bool {
    path.extension().is_some_and(|own| ["step", "stp"].iter().any(|known| own.eq_ignore_ascii_case(known)))
}

impl Model {
    /// Finds the true faces of its shape, and fits B-splines to the rest. What is closed stays closed.
    ///
    /// # Errors
    /// If it has no surface, a feature is unknown or hidden, or the tolerance is finer than the mesh's own precision.
    pub fn to_step(&self, options: &StepOptions) -> Result<Step> {
        self.to_step_with_progress(options, &Progress::default())
    }

    /// A round number.
    pub(crate) fn usual_tolerance(&self, is_whole: bool) -> f64 {
        let is_scan = is_whole && !self.shape().foundation.unmoved.is_drawn();
        let wanted = (if is_scan { SCAN_TOLERANCE } else { USUAL_TOLERANCE } * self.aabb().diagonal())
            .max(4.0 * self.precision());
        let per_unit = 10_f64.powf(-wanted.log10().floor());
        (wanted * per_unit).round() / per_unit
    }

    pub(crate) fn to_step_with_progress(&self, options: &StepOptions, progress: &Progress) -> Result<Step> {
        if self.base().surface.triangles.is_empty() || !self.aabb().diagonal().is_normal() {
            return Err(Error::Invalid("this file has too few points to make a surface".into()));
        }
        let accuracy = Accuracy {
            precision: self.precision(),
            tolerance: options.tolerance.unwrap_or_else(|| self.usual_tolerance(options.features.is_empty())),
        };
        if !(accuracy.tolerance.is_finite() && accuracy.tolerance >= accuracy.precision) {
            let (least, units) = (accuracy.precision, self.units().symbol());
            return Err(Error::Invalid(format!(
                "the tolerance must be at least the mesh's own precision, {least:.1e} {units}"
            )));
        }
        let (parts, mut warnings) = match options.features.is_empty() {
            true => parts::whole(self, options.detail, accuracy, progress)?,
            false => (parts::of_features(self, options, accuracy, progress)?, Vec::new()),
        };
        let model_units = self.units();
        warnings.extend(
            self.has_guessed_units()
                .then(|| format!("STEP needs units, so {} were guessed from its size", model_units.symbol())),
        );
        Ok(Step { parts, accuracy, model_units, file_units: options.units.unwrap_or(model_units), warnings })
    }
}

impl Step {
    /// Writes it as AP214. The product is named after the file.
    ///
    /// # Errors
    /// If the file cannot be written, or would replace something of another kind.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_progress(path.as_ref(), &Progress::default())
    }

    pub(crate) fn save_with_progress(&self, path: &Path, progress: &Progress) -> Result<()> {
        Kind::Step.check_place(path)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        write_with_progress(path, progress, |out| product::write(self, &name, out))
    }

    /// Without the bases, which lie beneath the features.
    #[cfg(feature = "app")]
    pub(crate) fn shown(&self) -> impl Iterator<Item = &ExactBrep> {
        self.breps().step_by(2)
    }

    fn breps(&self) -> impl Iterator<Item = &ExactBrep> {
        self.parts.iter().map(|part| &part.brep)
    }

    /// The kinds that it has, from planes to facets.
    pub fn faces(&self) -> Vec<FaceCount> {
        let mut sums = BTreeMap::<FaceKind, (usize, f64)>::new();
        for (brep, face) in self.breps().flat_map(|brep| brep.faces().map(move |face| (brep, face))) {
            let sum = sums.entry(face.kind).or_default();
            *sum = (sum.0 + 1, sum.1 + brep.area_of(face));
        }
        let whole: f64 = sums.values().map(|(_, area)| area).sum();
        sums.into_iter().map(|(kind, (count, area))| FaceCount { kind, count, share: area / whole }).collect()
    }

    /// How many closed bodies it has.
    pub fn solids(&self) -> usize {
        self.breps().flat_map(|brep| &brep.bodies).filter(|body| body.is_solid).count()
    }

    /// How many bodies are open, and so only surfaces.
    pub fn surfaces(&self) -> usize {
        self.breps().flat_map(|brep| &brep.bodies).filter(|body| !body.is_solid).count()
    }

    /// The one that its free-form faces were fitted to.
    pub fn tolerance(&self) -> f64 {
        self.accuracy.tolerance
    }

    /// The most that a face misses a vertex of the mesh by, or a B-spline any point of it.
    pub fn deviation(&self) -> f64 {
        self.breps().flat_map(ExactBrep::faces).map(|face| face.deviation).fold(0.0, f64::max)
    }

    /// The most that a true curved face stands off the flat facets that the mesh drew it with.
    pub fn sag(&self) -> f64 {
        self.breps().flat_map(ExactBrep::faces).map(|face| face.sag).fold(0.0, f64::max)
    }

    /// The most that an edge lies off one of its faces. A CAD program must sew with this tolerance.
    pub fn gap(&self) -> f64 {
        let gaps =
            self.breps().flat_map(|brep| brep.used_edges().into_iter().map(|edge| brep.edges[edge as usize].gap));
        gaps.fold(0.0, f64::max)
    }

    /// What is amiss, each as a sentence without its capital and full stop.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What it holds, and how close that is, in a line each.
    pub(crate) fn summary(&self) -> [String; 2] {
        let counted = |count: usize, [one, many]: [&str; 2]| {
            (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
        };
        let bodies = [counted(self.solids(), ["solid", "solids"]), counted(self.surfaces(), ["surface", "surfaces"])];
        let (faces, length) =
            (self.faces(), |value: f64| format!("{} {}", two_digits(value), self.model_units.symbol()));
        let faceted = match faces.iter().find(|own| own.kind == FaceKind::Facet) {
            Some(own) => format!("{} % of the area stays faceted", two_digits(100.0 * own.share)),
            None => "nothing stays faceted".into(),
        };
        let kinds = Vec::from_iter(faces.iter().filter_map(|own| counted(own.count, own.kind.names()))).join(", ");
        [
            format!("{} of {kinds}; {faceted}", Vec::from_iter(bodies.into_iter().flatten()).join(" and ")),
            format!(
                "largest deviation {}, at a tolerance of {}; curved faces stand up to {} off the mesh's facets, and edges {} off their faces",
                length(self.deviation()),
                length(self.tolerance()),
                length(self.sag()),
                length(self.gap())
            ),
        ]
    }
}

fn two_digits(value: f64) -> String {
    if value < 1e-9 { "0".into() } else { format!("{value:.*}", (1.0 - value.log10().floor()).max(0.0) as usize) }
}
