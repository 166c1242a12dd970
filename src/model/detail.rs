//! What a scanned feature has beyond its ideal shape.

use serde::{Deserialize, Serialize};

use super::Instance;
use crate::feature::Site;
use crate::geometry::{Bounds, Triangle, Vec2, Vec3, smoothstep};

/// Whether features keep what the scan showed beyond their ideal shapes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// With it, an unedited model equals its scan.
    #[default]
    Scanned,
    /// The ideal shapes alone.
    Clean,
}

/// The scan's own triangles over a feature, tied to its ideal form so that they follow every parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ScanDetail {
    /// The feature's values when it was recognised.
    pub values: Vec<f64>,
    /// The part of the chart that it covered then.
    pub extent: Bounds,
    pub ties: Vec<Tie>,
    pub triangles: Vec<Triangle>,
}

/// One scanned vertex. Offsets are in shares of the feature's length, width and height.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tie {
    /// The nearest point of the ideal form.
    pub site: Site,
    /// From there to the vertex.
    pub misfit: Vec3,
    /// From where the vertex lies once the feature is gone to straight below it. Zero except at walls.
    pub slide: Vec2,
    /// Whether the vertex lies outside the ideal outline.
    pub beyond_rim: bool,
}

/// Where a point of the base lies, and where the feature takes it, in chart coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Displaced {
    pub foot: Vec2,
    pub tip: Vec3,
}

/// Walls keep their slope until the height falls below this share of the scanned one; then they spread out,
/// so that a feature of no height is the base itself.
const WALLS_SPREAD_BELOW: f64 = 0.15;

impl ScanDetail {
    /// Ties each vertex, given as its foot and tip in feature space, to `form`.
    pub fn tie(form: &crate::feature::FormIndex<'_>, size: Vec3, foot: Vec2, tip: Vec3) -> Tie {
        let site = form.nearest(tip);
        let misfit = (tip - form.form.point(site)).component_div(&size);
        let slide = (tip.xy() - foot).component_div(&size.xy());
        Tie { site, misfit, slide, beyond_rim: form.form.is_on_rim(site) }
    }

    pub fn suits(&self, nets: usize) -> bool {
        self.ties.iter().all(|tie| tie.site.net < nets)
            && self.triangles.iter().flatten().all(|&corner| (corner as usize) < self.ties.len())
    }
}

impl Instance {
    /// The displacement of each tied vertex.
    pub fn relief(&self, detail: Detail) -> Vec<Displaced> {
        let (form, size, chart_from_feature) = (self.form(), self.size(), self.pose.chart_from_feature());
        let standing = smoothstep((size.z / self.feature_type.size(&self.detail.values).z).abs() / WALLS_SPREAD_BELOW);
        let displace = |tie: &Tie| {
            let ideal = form.point(tie.site);
            let scanned = ideal + tie.misfit.component_mul(&size);
            let tip = match detail {
                Detail::Scanned => scanned,
                Detail::Clean if tie.beyond_rim => scanned.xy().push(0.0),
                Detail::Clean => ideal,
            };
            let foot = scanned.xy() - tie.slide.component_mul(&size.xy());
            let tip = foot.lerp(&tip.xy(), standing).push(tip.z);
            Displaced { foot: chart_from_feature(foot.push(0.0)).xy(), tip: chart_from_feature(tip) }
        };
        self.detail.ties.iter().map(displace).collect()
    }

    /// The feature with the values that it was recognised with.
    pub fn as_scanned(&self) -> Self {
        Self { values: self.detail.values.clone(), pose: super::Pose::default(), ..self.clone() }
    }

    /// Whether nothing but its height has changed, so that it still covers the vertices it was found on.
    pub fn is_at_home(&self) -> bool {
        let height = self.feature_type.dimensions()[2];
        let unchanged =
            self.values.iter().zip(&self.detail.values).enumerate().all(|(k, (now, then))| k == height || now == then);
        unchanged && self.pose == super::Pose::default()
    }
}
