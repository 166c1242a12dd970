//! What a scanned feature has beyond its type.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::feature::{FeatureType, FormIndex, Guide, Morphology, OutlineRelief, Site};
use crate::geometry::{MeshTopology, Net, Triangle, Vec2, Vec3, smoothstep, spread_walls};

/// Whether features keep what the scan showed beyond their ideal shapes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// As much as each one's `detail` parameter says. An unedited model then equals its scan.
    #[default]
    Scanned,
    /// The ideal shapes alone.
    Clean,
}

/// Distances from the scan to the ideal feature on its base, over the feature's area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Deviation {
    /// The mean distance.
    pub mean: f64,
    /// The greatest distance.
    pub max: f64,
}

impl Deviation {
    pub(crate) fn of(distances: impl IntoIterator<Item = f64>) -> Self {
        let (count, sum, max) =
            distances.into_iter().fold((0.0, 0.0, 0.0), |(n, sum, max), d| (n + 1.0, sum + d, d.max(max)));
        Self { mean: sum / f64::max(count, 1.0), max }
    }
}

/// A feature's own ideal form, and the scan's triangles over it, tied to it so that they follow every parameter.
#[derive(Clone, Debug)]
pub struct ScanDetail {
    /// The feature's values when it was recognised.
    pub values: Vec<f64>,
    pub morphology: Morphology,
    pub deviation: Deviation,
    pub ties: Vec<Tie>,
    pub triangles: Vec<Triangle>,
    /// Whether the mesh came from CAD, so that its corners are exact and its deviation is no noise.
    pub is_cad: bool,
    /// Whether a change of size moves the scanned vertices where they are. In models before version 4 it does not.
    pub warps: bool,
    /// If it is round, what a calliper reads across its wall, as a fraction of its width.
    pub diameter: Option<f64>,
    /// What the feature followed.
    pub guide: Option<Arc<Guide>>,
    pub derived: Derived,
}

/// What is worked out from a scan detail when it is first needed.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    /// Within an outline, the ideal fraction of the height at each tie.
    levels: OnceLock<Vec<f64>>,
    confined_slides: OnceLock<Vec<Vec2>>,
    borders: OnceLock<Vec<Vec<u32>>>,
    #[cfg(feature = "app")]
    pub(super) profile: OnceLock<super::wording::Profile>,
}

/// One scanned vertex. Offsets are in fractions of the feature's length, width and height.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    /// The nearest point of the ideal form. Within an outline it is the vertex's own place in fractions of length and
    /// width, and on a swept feature its [`tie_place`](crate::model::tie_place).
    pub site: Site,
    /// From there to the vertex.
    pub misfit: Vec3,
    /// From where the vertex lies once the feature is gone to straight below it. Zero except at walls.
    pub slide: Vec2,
    /// Whether the vertex lies outside the ideal outline.
    pub beyond_rim: bool,
}

/// Where a point of the base lies, and where the feature takes it.
#[derive(Clone, Copy, Debug)]
pub struct Displaced {
    pub foot: Vec2,
    pub tip: Vec3,
}

/// Walls keep their slope until the height falls below this fraction of the scanned one; then they spread out,
/// so that a feature of no height is the base itself.
const WALLS_SPREAD_BELOW: f64 = 0.15;

/// A vertex lower than this fraction of the height is not part of a wall.
const ON_THE_BASE: f64 = 0.02;

/// A vertex that slides less than this fraction of the feature's size does so only because its base is curved.
const WALL_SLIDE: f64 = 0.02;

/// The tolerance of the figure that the ties within an outline are measured from.
pub const TIED: f64 = 0.005;

/// How far walls still stand, at this multiple of the scanned height.
pub fn standing(growth: f64) -> f64 {
    smoothstep(growth.abs() / WALLS_SPREAD_BELOW)
}

impl ScanDetail {
    pub fn new(
        values: Vec<f64>,
        morphology: Morphology,
        deviation: Deviation,
        ties: Vec<Tie>,
        triangles: Vec<Triangle>,
    ) -> Self {
        Self {
            values,
            morphology,
            deviation,
            ties,
            triangles,
            is_cad: false,
            warps: true,
            diameter: None,
            guide: None,
            derived: Derived::default(),
        }
    }

    /// Whether it has walls that a delete spreads out.
    pub fn has_walls(&self) -> bool {
        self.ties.iter().any(|tie| tie.slide.amax() > WALL_SLIDE)
    }

    pub fn borders(&self) -> &[Vec<u32>] {
        self.derived
            .borders
            .get_or_init(|| MeshTopology::from_triangles(self.ties.len(), self.triangles.clone()).boundary_loops())
    }

    /// With further ties and triangles.
    pub fn extended(&self, ties: Vec<Tie>, triangles: impl Iterator<Item = Triangle>) -> Self {
        let (ties, triangles) =
            ([self.ties.clone(), ties].concat(), self.triangles.iter().copied().chain(triangles).collect());

        Self { ties, triangles, derived: Derived::default(), ..self.clone() }
    }

    /// Ties a vertex, given as its foot and tip in feature space, to `form`.
    pub fn tie(form: &FormIndex<'_>, size: Vec3, foot: Vec2, tip: Vec3) -> Tie {
        let site = form.nearest(tip);
        let misfit = (tip - form.point(site)).component_div(&size);
        let slide = (tip.xy() - foot).component_div(&size.xy());
        Tie { site, misfit, slide, beyond_rim: form.form.is_on_rim(site) }
    }

    /// The same to a `outline_relief`.
    pub fn tie_within(outline_relief: &OutlineRelief, size: Vec3, foot: Vec2, tip: Vec3) -> Tie {
        let (depth, uv) = (outline_relief.depth(tip.xy()), tip.xy().component_div(&size.xy()));
        let (misfit, slide) = (
            Vec3::z() * (tip.z / size.z - outline_relief.height_at_depth(depth)),
            (tip.xy() - foot).component_div(&size.xy()),
        );
        Tie { site: Site { net: 0, uv }, misfit, slide, beyond_rim: depth < -0.5 }
    }

    /// Each tied vertex in feature space, for these `values` and this `fraction` of the misfit.
    pub fn displaced(&self, feature_type: &FeatureType, values: &[f64], fraction: f64) -> Vec<Displaced> {
        self.with_slides(feature_type, values, fraction, self.ties.iter().map(|tie| tie.slide))
    }

    /// The same for a feature that has left its place. There its walls were spread over the base round it, to leave good
    /// triangles behind; elsewhere that would drag whatever lies near, so they are spread only within its own outline.
    pub fn displaced_elsewhere(&self, feature_type: &FeatureType, values: &[f64], fraction: f64) -> Vec<Displaced> {
        let slides = self.derived.confined_slides.get_or_init(|| {
            let size = feature_type.size(&self.values);
            let tips: Vec<Vec3> =
                self.displaced(feature_type, &self.values, 1.0).iter().map(|point| point.tip).collect();
            let movable: Vec<bool> = tips.iter().map(|tip| (tip.z / size.z).abs() > ON_THE_BASE).collect();
            let feet = spread_walls(&MeshTopology::from_triangles(tips.len(), self.triangles.clone()), &tips, &movable);
            tips.iter().zip(feet).map(|(tip, foot)| (tip.xy() - foot).component_div(&size.xy())).collect()
        });
        self.with_slides(feature_type, values, fraction, slides.iter().copied())
    }

    fn with_slides(
        &self,
        feature_type: &FeatureType,
        values: &[f64],
        fraction: f64,
        slides: impl Iterator<Item = Vec2>,
    ) -> Vec<Displaced> {
        let (form, size) = (feature_type.form(values, Some(&self.morphology)), feature_type.size(values));
        let standing = standing(size.z / feature_type.size(&self.values).z);
        let levels = self.guide.as_ref().map(|guide| {
            self.derived.levels.get_or_init(|| {
                let (outline_relief, size) =
                    (feature_type.outline_relief(&self.values, guide, TIED), feature_type.size(&self.values).xy());
                self.ties.iter().map(|tie| outline_relief.height(tie.site.uv.component_mul(&size))).collect()
            })
        });
        let stacked = form.stacking.as_ref().map(|_| FormIndex::new(&form));
        let displace = |((k, tie), slide): ((usize, &Tie), Vec2)| {
            let on_form = match (levels, &stacked) {
                (Some(levels), _) => tie.site.uv.push(levels[k]).component_mul(&size),
                (_, Some(index)) => index.point(tie.site),
                _ => form.point(tie.site),
            };
            let scanned = on_form + tie.misfit.component_mul(&size);
            let ideal = if tie.beyond_rim { scanned.xy().push(0.0) } else { on_form };
            let (foot, tip) = (scanned.xy() - slide.component_mul(&size.xy()), ideal.lerp(&scanned, fraction));
            Displaced { foot, tip: foot.lerp(&tip.xy(), standing).push(tip.z) }
        };
        self.ties.iter().enumerate().zip(slides).map(displace).collect()
    }

    pub fn is_valid_for(&self, nets: &[Net]) -> bool {
        self.morphology.is_valid_for(nets)
            && (self.deviation.mean + self.deviation.max).is_finite()
            && self.ties.iter().all(|tie| {
                tie.site.net < nets.len() && (tie.site.uv.sum() + tie.misfit.sum() + tie.slide.sum()).is_finite()
            })
            && self.diameter.is_none_or(|own| own > 0.0 && own.is_finite())
            && self.triangles.iter().flatten().all(|&corner| (corner as usize) < self.ties.len())
    }
}
