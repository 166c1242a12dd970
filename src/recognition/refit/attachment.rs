//! Attaching the feature to its recovered base and storing its scan detail (Langerak, §4.3.7).

use std::sync::Arc;

use rayon::prelude::*;

use super::scan_detail::Scanned;
use crate::feature::{FeatureType, Form};
use crate::geometry::{Aabb2, Along, Chart, Frame, SurfaceView, Vec2, Vec3, renumbered};
use crate::model::{Attachment, BasePatch, Displaced, Displacement, Instance, Options, Pose, ScanDetail};
use crate::recognition::base::height_samples::HeightSamples;
use crate::recognition::base::local_patch::Patch;
use crate::recognition::base::recovery::Recovered;
use crate::recognition::search::species::{POSE_GENES, Species};
use crate::recognition::search::template::Template;

/// A feature deeper than this fraction of its width was drilled or moulded along one direction.
const DEEP: f64 = 0.3;
/// A net that is this many times higher than the scan has overshot.
const OVERSHOOT: f64 = 1.12;
/// A base whose normal turns less than this over the selection's radius is flat.
const FLAT: f64 = 0.03;

/// The feature's own vertices, and a ring round them, on the chart of the recovered base.
#[derive(Debug)]
pub struct Footing {
    pub chart: Chart,
    anchor: Frame,
    /// A vertex of the patch next to the anchor.
    seat: u32,
    along: Along,
    /// How it rises once it leaves its place, where the base may no longer be flat.
    displacement: Displacement,
    extent: Aabb2,
    is_cad: bool,
    /// That of the base against the anchor, if it rises along that.
    gradient: Vec2,
    vertices: Vec<u32>,
    lifts: Vec<Vec3>,
    /// The texture that stays on the base, as vectors in the patch.
    textures: Vec<Vec3>,
    pub scanned: Scanned,
    /// Its length and width on the chart, over those of its shadow.
    growth: Vec2,
}

/// The same with the genes of a type.
#[derive(Debug)]
pub struct Attached {
    footing: Footing,
    /// The genes, with length and width now measured on the chart.
    genes: Vec<f64>,
    /// The genes as they were fitted.
    fitted: Vec<f64>,
}

impl Footing {
    /// `scan` is where the feature puts the patch's vertices.
    pub fn new(
        height_samples: &HeightSamples,
        pose: Pose,
        size: Vec3,
        recovered: &Recovered,
        scan: &[Vec3],
    ) -> Option<Self> {
        let patch = &height_samples.patch;
        let base = SurfaceView { surface: &patch.surface, points: &recovered.points };
        let moved: Vec<u32> = (0..patch.points.len() as u32).filter(|&v| base.point(v) != scan[v as usize]).collect();

        let reference = &height_samples.reference;
        let is_straight = size.z.abs() > DEEP * size.xy().min() || reference.along == Along::Direction;
        let displacement = if is_straight { Displacement::Straight } else { Displacement::Normal };
        let along =
            if is_straight || reference.curvature(&patch.rim) < FLAT { Along::Direction } else { Along::Normal };
        let seat = base.nearest(reference.lift(pose.shift.push(recovered.elevation)))?;
        let ahead = reference.lift(pose.chart_from_feature()(Vec3::x() * 1e-3)) - reference.lift(pose.shift.push(0.0));
        // Its middle may lie in an opening.
        let (up, gap) = (reference.up(pose.shift), reference.lift(pose.shift.push(recovered.elevation)) - seat.point);
        let is_on_border = base.triangle(seat.triangle).into_iter().any(|vertex| base.surface.is_open_at(vertex));
        let anchor = Frame::new(seat.point + (gap - up * gap.dot(&up)) * f64::from(is_on_border), up, ahead);

        // Measured along a curved base, the feature is larger than its shadow.
        let from_plane = |vertex: &u32| pose.feature_from_chart()(recovered.places[*vertex as usize].push(0.0)).xy();
        let shadow = Aabb2::of(moved.iter().map(from_plane).chain([Vec2::zeros()]));
        let stretch =
            1.0 / patch.rim.iter().map(|point| reference.up(point.xy()).z).fold(1.0, f64::min).max(0.5).sqrt();
        let extent = Aabb2 { low: shadow.low * stretch, high: shadow.high * stretch };
        let chart = Chart::new(base, anchor, seat.triangle, extent, along, f64::INFINITY);

        let touching = patch.surface.triangles_touching(moved.iter().copied());
        let (vertices, triangles) = renumbered(touching.iter().map(|&triangle| base.triangle(triangle)));
        let slot_of = |vertex: u32| vertices.partition_point(|&other| other < vertex) as u32;
        let lifts: Vec<Vec3> = vertices.iter().map(|&vertex| scan[vertex as usize] - base.point(vertex)).collect();
        let texture =
            |&vertex: &u32| (recovered.textures[vertex as usize], reference.up(recovered.places[vertex as usize]));
        let (heights, textures) = vertices.iter().map(texture).map(|(height, up)| (height, up * height)).unzip();
        let chart_point = |(&vertex, lift): (&u32, &Vec3)| match chart.slot(vertex) {
            Some(slot) if *lift == Vec3::zeros() => (chart.place(slot), chart.place(slot).push(0.0)),
            Some(slot) => (chart.place(slot), chart.lower(scan[vertex as usize], slot)),
            None => (
                anchor.local(base.point(vertex)).xy(),
                anchor.local(base.point(vertex)).xy().push(0.0) + anchor.local_vector(*lift),
            ),
        };
        let (feet, tips): (Vec<Vec2>, Vec<Vec3>) =
            vertices.par_iter().zip(&lifts).with_min_len(256).map(chart_point).unzip();

        let spread =
            |places: &mut dyn Iterator<Item = Vec2>| places.map(|place| place.abs()).sum::<Vec2>().add_scalar(1e-12);
        let on_chart = spread(&mut moved.iter().map(|&vertex| feet[slot_of(vertex) as usize]));
        let growth = on_chart.component_div(&spread(&mut moved.iter().map(from_plane))).map(|g| g.clamp(0.7, 1.5));
        let points = feet.into_iter().zip(tips).map(|(foot, tip)| Displaced { foot, tip }).collect();
        let facing = anchor.local_vector(touching.iter().map(|&triangle| base.area_vector(triangle)).sum());
        let gradient =
            if along == Along::Direction && facing.z > 0.0 { -facing.xy() / facing.z } else { Vec2::zeros() };
        let scanned = Scanned { points, textures: heights, triangles };
        (!moved.is_empty()).then_some(Self {
            anchor,
            seat: base.triangle(seat.triangle)[0],
            along,
            displacement,
            extent,
            is_cad: height_samples.is_cad,
            gradient,
            vertices,
            lifts,
            textures,
            scanned,
            growth,
            chart,
        })
    }

    /// What a calliper reads as its height, which has this `sign`.
    pub fn height(&self, sign: f64) -> Option<f64> {
        self.scanned.height(sign, self.gradient)
    }

    /// The feature in the mesh's own units, and what takes it out of the scan.
    pub fn finish(
        &self,
        patch: &Patch,
        feature_type: Arc<FeatureType>,
        mut detail: ScanDetail,
    ) -> (Instance, BasePatch) {
        // A CAD face has no vertices to take up a warp.
        (detail.is_cad, detail.warps) = (self.is_cad, !self.is_cad);
        let Frame { origin, x, z } = self.anchor;
        let anchor =
            Frame { origin: patch.model_point(origin), x: patch.frame.world_vector(x), z: patch.frame.world_vector(z) };
        let extent = Aabb2 { low: self.extent.low * patch.radius, high: self.extent.high * patch.radius };

        let attachment = Attachment::Base { anchor, vertex: patch.vertices[self.seat as usize] };
        let options = Options { displacement: self.displacement, ..Options::default() };
        let in_model =
            |vectors: &[Vec3]| vectors.iter().map(|vector| patch.frame.world_vector(vector * patch.radius)).collect();
        let beneath = BasePatch {
            anchor,
            extent,
            along: self.along,
            displacement: self.displacement,
            vertices: self.vertices.iter().map(|&vertex| patch.vertices[vertex as usize]).collect(),
            lifts: in_model(&self.lifts),
            textures: in_model(&self.textures),
            joint: None,
        };
        (Instance::scanned(feature_type, attachment, options, detail), beneath)
    }
}

impl Attached {
    pub fn new(
        height_samples: &HeightSamples,
        template: &Species,
        fitted: &[f64],
        recovered: &Recovered,
        scan: &[Vec3],
    ) -> Option<Self> {
        let (size, mut genes) = (template.size(fitted), fitted.to_vec());
        let footing = Footing::new(height_samples, Species::pose(fitted), size, recovered, scan)?;
        template.feature_type.set_size(&mut genes[POSE_GENES..], size.component_mul(&footing.growth.push(1.0)));
        template.confine(&mut genes);
        Some(Self { footing, genes, fitted: fitted.to_vec() })
    }

    /// The form and the points to adapt it to, both turned to stand above the base.
    pub fn upright(&self, template: &Species) -> (Form, Vec<Vec3>) {
        self.footing.scanned.upright(template.form(&self.genes), template.size(&self.genes).z)
    }

    /// The finished feature, in the mesh's own units, from its `adapted` upright form; and the root mean square of its deviation.
    pub fn finish(
        &self,
        height_samples: &HeightSamples,
        template: &Species,
        adapted: &Form,
    ) -> (Instance, BasePatch, f64) {
        let (patch, scanned) = (&height_samples.patch, &self.footing.scanned);
        let feature_type = template.feature_type.clone();
        let mut genes = self.genes.clone();
        let sign = template.size(&genes).z.signum();
        let (mut adapted, mut size) = (adapted.clone(), adapted.measure());
        // A net overshoots at a sheer wall, and follows every speck on a floor.
        let peak = scanned.points.iter().map(|point| sign * point.tip.z).fold(0.0, f64::max);
        let is_surer = height_samples.known_base.is_some()
            || !height_samples.is_cad
                && (size.z > OVERSHOOT * peak || size.z > DEEP * size.xy().min() && adapted.stacking.is_none());
        if let Some(height) = is_surer.then(|| self.footing.height(sign)).flatten().map(f64::abs) {
            adapted
                .nets
                .iter_mut()
                .flat_map(|net| &mut net.points)
                .for_each(|point| point.z = point.z.min(height * point.w));
            size.z = height;
        }
        feature_type.set_size(&mut genes[POSE_GENES..], size.component_mul(&Vec3::new(1.0, 1.0, sign)));
        // The adapted net need not obey the type's rules, so its size counts only if it does.
        let values = Some(template.values_in_mesh(&genes)).filter(|values| feature_type.breach(values).is_none());
        let values = values.unwrap_or_else(|| template.values_in_mesh(&self.fitted));
        let size = feature_type.size(&values) / patch.radius;
        let (mut detail, deviation) = scanned.tied(&feature_type, values, &adapted, patch.radius);
        detail.diameter = scanned.diameter(size.z, size.y).filter(|_| !height_samples.is_cad);
        let (instance, beneath) = self.footing.finish(patch, feature_type, detail);
        (instance, beneath, deviation)
    }
}
