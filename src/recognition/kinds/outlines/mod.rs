//! Recognising a free outline: a logo, lettering or a panel that no type of the library has the shape of.

mod contours;
mod raster;

use std::sync::Arc;

use self::contours::{Contours, SHEER};
use self::raster::{Cell, Raster};
use crate::feature::{FeatureType, Guide, Morphology, OutlineRelief};
use crate::geometry::{Aabb2, Spline, Vec2, Vec3, polygon_contains, signed_area, smoothstep, spread_walls};
use crate::model::{BasePatch, Deviation, Displaced, Instance, Pose, ScanDetail, TIED, Tie};
use crate::recognition::base::height_samples::HeightSamples;
use crate::recognition::base::local_patch::principal_axes;
use crate::recognition::base::recovery::Recovered;
use crate::recognition::base::reference_surface::Reference;
use crate::recognition::base::texture::textures;
use crate::recognition::refit::attachment::Footing;

/// The fractions of the height at which the outline may run. The first is the usual one.
const LEVELS: [f64; 5] = [0.5, 0.4, 0.3, 0.2, 0.6];
/// Another is taken if the wall is this much steeper there, as under a dome.
const STEEPER: f64 = 1.25;
/// The feature must be this many times higher than the margin is rough.
const LEAST_PROMINENCE: f64 = 7.0;
/// And this high, in radii.
const LEAST_HEIGHT: f64 = 2e-3;
/// A type has the wrong outline if it is out, by more than most of a wall, over this fraction of the raised area.
/// The second is for a detail whose base does not depend on its type.
const ASTRAY: [f64; 2] = [0.012, 0.08];
/// The feature's claim on the surface is whole this many widths of its wall outside the outline.
const WHOLE_CLAIM: f64 = 0.8;
const END_OF_CLAIM: f64 = 1.4;
/// No outline is followed more closely than this, in radii.
const FINEST: f64 = 2e-4;

/// An outline in the height samples, in radii.
#[derive(Debug)]
pub struct Outlined {
    feature_type: Arc<FeatureType>,
    raster: Raster,
    first_base: Reference,
    /// The contour that it was fitted to, and its fraction of the height.
    contours: Contours,
    level: f64,
    pose: Pose,
    guide: Guide,
    values: Vec<f64>,
    outline_relief: OutlineRelief,
    /// The root mean squares of the relief, and of what it leaves unexplained.
    relief: f64,
    pub deviation: f64,
}

/// The contours of a relief of this `height` above a `base` at which its wall is steepest, and their fraction of the height.
fn steepest_contours(height_samples: &HeightSamples, base: &Reference, height: f64) -> Option<(Contours, f64)> {
    let is_prominent = height.abs() > (LEAST_PROMINENCE * height_samples.roughness).max(LEAST_HEIGHT)
        && !height_samples.margin.is_crest;
    (is_prominent || height_samples.known_base.is_some()).then_some(())?;
    let points: Vec<Vec3> =
        height_samples.flat.iter().map(|flat| flat.xy().push((flat.z - base.height(flat.xy())) / height)).collect();
    let all = LEVELS
        .into_iter()
        .filter_map(|level| Some((Contours::at(&height_samples.patch, &points, level, height)?, level)));
    let merit =
        |(contours, level): &(Contours, f64)| contours.steepness * if *level == LEVELS[0] { STEEPER } else { 1.0 };
    all.max_by(|a, b| merit(a).total_cmp(&merit(b)))
}

/// A centred guide, and its pose. Without `jitter` the contours are taken to be exact.
fn guide_through(contours: &Contours, is_cad: bool, jitter: Option<f64>) -> Option<(Pose, Guide)> {
    let (angle, middle) = principal_axes(contours.loops.iter().flatten().map(|&place| (place, 1.0)));
    let pose = Pose { shift: middle, turn: if is_cad { 0.0 } else { squared(&contours.loops, angle) } };
    let fitted = |polygon: &Vec<Vec2>| {
        let rough = Spline::new(polygon.iter().map(|place| pose.feature_from_chart()(place.push(0.0))), true, false);
        match jitter {
            Some(jitter) => rough.tidied(jitter.max(FINEST)),
            None => rough.without_straight_runs().with_exact_corners().simplified(FINEST),
        }
    };
    let guide = Guide::of(contours.loops.iter().map(fitted).filter(Spline::is_valid).collect());
    guide.why_invalid(crate::feature::Follows::Outline).is_none().then_some(())?;
    let shift = pose.chart_from_feature()(guide.bounds().centre().push(0.0)).xy();
    Some((Pose { shift, ..pose }, guide.centred()))
}

impl Outlined {
    pub fn of(height_samples: &HeightSamples, feature_type: &Arc<FeatureType>) -> Option<Self> {
        let raster = Raster::of(height_samples);
        let (height, first_base) = raster.levels(height_samples)?;
        let (contours, level) = steepest_contours(height_samples, &first_base, height)?;
        // A cubic Hermite wall is half as steep again at its middle as on average.
        let (blend, is_sheer) = (3.0 * level / contours.steepness, contours.steepness * height.abs() > 0.2 * SHEER);
        let (pose, guide) = guide_through(&contours, height_samples.is_cad, (!is_sheer).then_some(0.06 * blend))?;
        let (mut values, blend_place) = (feature_type.defaults(), feature_type.position_of("blend")?);
        feature_type.set_size(&mut values, guide.bounds().size().push(height));
        values[blend_place] = blend;

        let (rough, feature_from_chart) =
            (feature_type.outline_relief(&values, &guide, TIED), pose.feature_from_chart());
        let sample = |cell: &Cell| {
            (rough.depth(feature_from_chart(cell.place.push(0.0)).xy()), cell.relief - first_base.height(cell.place))
        };
        let samples: Vec<(f64, f64)> = raster.cells.iter().filter(|cell| cell.is_selected).map(sample).collect();
        let misfit = |widening: f64, within: f64| {
            regressed(
                samples
                    .iter()
                    .filter(|(depth, _)| depth.abs() < within)
                    .map(|&(depth, relief)| (rough.height_at_depth(depth / widening), relief)),
            )
        };
        let widenings = (-8..=8).map(|k| 1.09_f64.powi(k)).filter(|_| blend > raster.spacing);
        let widening = widenings.min_by_key(|&widening| misfit(widening, 1.2).1.to_bits()).unwrap_or(1.0);
        let (usual, deviation) = misfit(widening, f64::INFINITY);
        values[blend_place] *= widening;
        values[feature_type.dimensions()[2]] = if is_sheer { height } else { usual };
        feature_type.settle(&mut values);
        let relief = (samples.iter().map(|(_, relief)| relief * relief).sum::<f64>() / samples.len() as f64).sqrt();
        let (outline_relief, feature_type) = (feature_type.outline_relief(&values, &guide, TIED), feature_type.clone());
        let is_allowed = usual.is_normal() && feature_type.breach(&values).is_none();
        is_allowed.then_some(Self {
            feature_type,
            raster,
            first_base,
            contours,
            level,
            pose,
            guide,
            values,
            outline_relief,
            relief,
            deviation,
        })
    }

    pub fn name(&self) -> &str {
        self.feature_type.name()
    }

    /// The fraction of the relief that it explains.
    pub fn score(&self) -> f64 {
        (1.0 - self.deviation / self.relief).max(0.0)
    }

    fn depth(&self, place: Vec2) -> f64 {
        self.outline_relief.depth(self.pose.feature_from_chart()(place.push(0.0)).xy())
    }

    /// Whether it fits better than the `rival` relief, and that has plainly the wrong outline.
    pub fn beats(&self, rival: impl Fn(Vec2) -> f64, has_footprint: bool) -> bool {
        let selected = self.raster.cells.iter().filter(|cell| cell.is_selected);
        let cells: Vec<(Vec2, f64, f64)> = selected
            .map(|cell| (cell.place, rival(cell.place), cell.relief - self.first_base.height(cell.place)))
            .collect();
        let (scale, deviation) = regressed(cells.iter().map(|&(_, rival, relief)| (rival, relief)));
        let (height, tolerance) = (
            self.feature_type.size(&self.values).z,
            (1.5 * self.raster.spacing / self.outline_relief.blend).clamp(0.6, 1.9),
        );
        // One feature with a neighbour or two is still that feature.
        let mut parts: Vec<&Vec<Vec2>> =
            self.contours.loops.iter().filter(|polygon| signed_area(polygon) > 0.0).collect();
        parts.sort_by_key(|polygon| std::cmp::Reverse(signed_area(polygon).to_bits()));
        let is_lettering = signed_area(parts[0]) < 0.6 * parts.iter().map(|polygon| signed_area(polygon)).sum::<f64>();
        let (mut raised, mut astray) = (0.0, 0.0);
        for &(place, rival, _) in &cells {
            let (depth, is_high) = (self.depth(place), scale * rival / height > self.level);
            let counts = depth > 0.0 && (is_lettering || polygon_contains(parts[0], place));
            raised += f64::from(counts);
            astray += f64::from(if is_high { depth < -tolerance } else { counts && depth > tolerance.min(0.3) });
        }
        self.deviation < 0.9 * deviation && astray > ASTRAY[usize::from(has_footprint)] * raised
    }

    /// Its loops in the model.
    pub fn wires(&self, height_samples: &HeightSamples) -> Vec<Vec<Vec3>> {
        let (chart_from_feature, height) =
            (self.pose.chart_from_feature(), 0.5 * self.feature_type.size(&self.values).z);
        let in_model = |place: &Vec2| {
            height_samples.patch.model_point(height_samples.reference.lift(chart_from_feature(place.push(height))))
        };
        self.outline_relief
            .area
            .loops()
            .iter()
            .map(|polygon| polygon.iter().chain(polygon.first()).map(in_model).collect())
            .collect()
    }

    /// The patch without it.
    pub fn recovered(&self, height_samples: &HeightSamples) -> Option<Recovered> {
        if height_samples.known_base.is_some() {
            return height_samples.known_base.clone();
        }
        let height = self.feature_type.size(&self.values).z;
        let is_plain = |cell: &Cell| {
            self.depth(cell.place) < -WHOLE_CLAIM
                && ((cell.relief - self.first_base.height(cell.place)) / height).abs() < 0.3
        };
        let (parts, roughness) =
            if height_samples.is_cad { (Vec::new(), 0.0) } else { self.raster.base(height_samples, is_plain)? };
        let base = |place: Vec2| parts.iter().map(|part| part.at(place)).sum::<f64>();
        let depths: Vec<f64> = height_samples.flat.iter().map(|flat| self.depth(flat.xy())).collect();
        let reliefs: Vec<f64> = height_samples
            .flat
            .iter()
            .zip(&depths)
            .map(|(flat, depth)| if *depth > -2.0 { flat.z - base(flat.xy()) } else { 0.0 })
            .collect();
        let belonging = |vertex: usize| {
            let is_off = height_samples.patch.is_selected(vertex as u32) && (reliefs[vertex] / height).abs() > 1e-4;
            smoothstep((depths[vertex] + END_OF_CLAIM) / (END_OF_CLAIM - WHOLE_CLAIM))
                * f64::from(is_off || depths[vertex] > 0.5)
        };
        let rest = |vertex: usize| {
            (
                height_samples.flat[vertex].xy(),
                reliefs[vertex] - height * self.outline_relief.height_at_depth(depths[vertex]),
            )
        };
        let usual = height_samples.roughness.min(2.0 * roughness).min(0.05 * height.abs());
        let kept = textures(height_samples.patch.bounds(), &(0..depths.len()).map(rest).collect::<Vec<_>>(), usual);
        let movable: Vec<bool> = (0..depths.len()).map(|vertex| belonging(vertex) > 0.0).collect();
        let places = spread_walls(&height_samples.patch.surface, &height_samples.flat, &movable);
        let on_base = |vertex: usize| {
            let (point, place) = (height_samples.patch.points[vertex], places[vertex]);
            let relief = base(place) + reliefs[vertex] + belonging(vertex) * (kept[vertex] - reliefs[vertex]);
            if movable[vertex] {
                point
                    + (height_samples.reference.lift(place.push(relief))
                        - height_samples.reference.lift(height_samples.flat[vertex]))
            } else {
                point
            }
        };
        let (points, textures) =
            (0..depths.len()).map(|vertex| (on_base(vertex), kept[vertex] * belonging(vertex))).unzip();
        Some(Recovered { points, places, textures, is_nicked: false, roughness, elevation: 0.0 })
    }

    /// The finished feature in the mesh's own units, and what takes it out of the scan.
    pub fn attached(&self, height_samples: &HeightSamples, recovered: &Recovered) -> Option<(Instance, BasePatch)> {
        let (feature_type, unit, chart_from_feature) =
            (&self.feature_type, height_samples.patch.radius, self.pose.chart_from_feature());
        let footing = Footing::new(
            height_samples,
            self.pose,
            feature_type.size(&self.values),
            recovered,
            &height_samples.patch.points,
        )?;
        let on_chart = |point: Vec3| {
            footing.chart.lower_anywhere(height_samples.reference.lift(chart_from_feature(point))).xy().push(0.0) * unit
        };
        let (guide, mut values) = (self.guide.mapped(on_chart), self.values.clone());
        feature_type.scale_lengths(&mut values, unit);
        let fitted = feature_type.size(&values).z;
        let measured = (!height_samples.is_cad).then(|| footing.height(fitted.signum())).flatten();
        let size = guide.bounds().size().push(measured.map_or(fitted, |own| own * unit));
        feature_type.set_size(&mut values, size);
        guide.why_invalid(crate::feature::Follows::Outline).is_none().then_some(())?;

        let outline_relief = feature_type.outline_relief(&values, &guide, TIED);
        let tie =
            |point: &Displaced| ScanDetail::tie_within(&outline_relief, size, point.foot * unit, point.tip * unit);
        let ties: Vec<Tie> = footing.scanned.points.iter().map(tie).collect();
        let within = ties.iter().zip(&footing.scanned.textures).filter(|(tie, _)| !tie.beyond_rim);
        let deviation = Deviation::of(within.map(|(tie, texture)| (tie.misfit.z * size.z + texture * unit).abs()));
        let plain = feature_type.unit_form(&values);
        let mut scan = ScanDetail::new(
            values,
            Morphology::between(&plain, &plain),
            deviation,
            ties,
            footing.scanned.triangles.clone(),
        );
        scan.guide = Some(Arc::new(guide));
        scan.diameter = footing.scanned.diameter(size.z / unit, size.y / unit).filter(|_| !height_samples.is_cad);
        Some(footing.finish(&height_samples.patch, feature_type.clone(), scan))
    }
}

/// The turn near `angle`, in degrees, that gives `loops` the smallest box. For lettering, that is along its baseline.
fn squared(loops: &[Vec<Vec2>], angle: f64) -> f64 {
    let area = |turn: f64| {
        let back = nalgebra::Rotation2::new(-turn.to_radians());
        Aabb2::of(loops.iter().flatten().map(|place| back * place)).size().product().to_bits()
    };
    (-60..=60).map(|k| angle.to_degrees() + 0.25 * f64::from(k)).min_by_key(|&turn| area(turn)).unwrap_or(0.0)
}

/// For pairs of a shape and a relief: the multiple of the shape that fits best, and the root mean square of its misses.
fn regressed(pairs: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    let sums: nalgebra::Vector4<f64> =
        pairs.map(|(shape, relief)| nalgebra::Vector4::new(shape * shape, shape * relief, relief * relief, 1.0)).sum();
    let scale = sums.y / sums.x.max(f64::MIN_POSITIVE);
    (scale, ((sums.z - scale * sums.y).max(0.0) / sums.w.max(1.0)).sqrt())
}
