//! Attaching the feature to its recovered base and storing its scan detail (Langerak, §4.3.7).

use std::sync::Arc;

use rayon::prelude::*;

use super::patch::Patch;
use super::recovery::Recovered;
use super::species::{POSE_GENES, Species};
use super::survey::Survey;
use crate::feature::{Form, FormIndex, Morphology};
use crate::geometry::{Along, Bounds, Chart, Frame, SurfaceView, Triangle, Vec2, Vec3};
use crate::model::{Attachment, BasePatch, Deviation, Instance, NewFeature, Pose, ScanDetail};

/// A feature deeper than this share of its width was drilled or moulded along one direction.
const DEEP: f64 = 0.3;
/// A base whose normal turns less than this over the selection's radius is flat.
const FLAT: f64 = 0.03;
/// Enough points for the finest net.
const FITTED_POINTS: usize = 2500;

/// The feature's own vertices, and a ring round them, on the chart of the recovered base.
#[derive(Debug)]
pub struct Attached {
    anchor: Frame,
    along: Along,
    extent: Bounds,
    vertices: Vec<u32>,
    triangles: Vec<Triangle>,
    lifts: Vec<Vec3>,
    /// The texture that stays on the base: its height, and as a vector in the patch.
    textures: Vec<(f64, Vec3)>,
    feet: Vec<Vec2>,
    tips: Vec<Vec3>,
    /// The genes, with length and width now measured on the chart.
    genes: Vec<f64>,
}

impl Attached {
    pub fn new(survey: &Survey, kind: &Species, genes: &[f64], recovered: &Recovered) -> Option<Self> {
        let (patch, pose, size) = (&survey.patch, Species::pose(genes), kind.size(genes));
        let base = SurfaceView { surface: &patch.surface, points: &recovered.points };
        let moved: Vec<u32> =
            (0..patch.points.len() as u32).filter(|&v| base.point(v) != patch.points[v as usize]).collect();

        let reference = &survey.reference;
        let is_straight = size.z.abs() > DEEP * size.xy().min() || reference.curvature(&patch.rim) < FLAT;
        let along = if is_straight { Along::Direction } else { reference.along };
        let seat = base.nearest(reference.lift(pose.shift.push(0.0)))?;
        let ahead = reference.lift(pose.chart_from_feature()(Vec3::x() * 1e-3)) - reference.lift(pose.shift.push(0.0));
        let anchor = Frame::new(seat.point, reference.up(pose.shift), ahead);

        // Measured along a curved base, the feature is larger than its shadow.
        let from_plane = |vertex: &u32| pose.feature_from_chart()(recovered.places[*vertex as usize].push(0.0)).xy();
        let shadow = Bounds::of(moved.iter().map(from_plane).chain([Vec2::zeros()]));
        let stretch =
            1.0 / patch.rim.iter().map(|point| reference.up(point.xy()).z).fold(1.0, f64::min).max(0.5).sqrt();
        let extent = Bounds { low: shadow.low * stretch, high: shadow.high * stretch };
        let chart = Chart::new(base, anchor, seat.triangle, extent, along);

        let touching = patch.surface.triangles_touching(moved.iter().copied());
        let mut vertices: Vec<u32> = touching.iter().flat_map(|&triangle| base.triangle(triangle)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let slot_of = |vertex: u32| vertices.partition_point(|&other| other < vertex) as u32;
        let triangles = touching.iter().map(|&triangle| base.triangle(triangle).map(slot_of)).collect();
        let lifts: Vec<Vec3> =
            vertices.iter().map(|&vertex| patch.points[vertex as usize] - base.point(vertex)).collect();
        let texture =
            |&vertex: &u32| (recovered.textures[vertex as usize], reference.up(recovered.places[vertex as usize]));
        let textures = vertices.iter().map(texture).map(|(height, up)| (height, up * height)).collect();
        let chart_point = |(&vertex, lift): (&u32, &Vec3)| match chart.slot(vertex) {
            Some(slot) if *lift == Vec3::zeros() => (chart.place(slot), chart.place(slot).push(0.0)),
            Some(slot) => (chart.place(slot), chart.lower(patch.points[vertex as usize], slot)),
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
        let mut genes = genes.to_vec();
        kind.feature_type.set_size(&mut genes[POSE_GENES..], size.component_mul(&growth.push(1.0)));
        kind.confine(&mut genes);
        (!moved.is_empty()).then_some(Self {
            anchor,
            along,
            extent,
            vertices,
            triangles,
            lifts,
            textures,
            feet,
            tips,
            genes,
        })
    }

    /// The form and the points to adapt it to, both turned to stand above the base.
    pub fn upright(&self, kind: &Species) -> (Form, Vec<Vec3>) {
        let flip = Vec3::new(1.0, 1.0, kind.size(&self.genes).z.signum());
        let points = self.tips.iter().step_by(self.tips.len().div_ceil(FITTED_POINTS));
        (kind.form(&self.genes).scaled(flip), points.map(|tip| tip.component_mul(&flip)).collect())
    }

    /// The finished feature, in the mesh's own units, from its `adapted` upright form; and the root mean square of its deviation.
    pub fn finish(&self, patch: &Patch, kind: &Species, adapted: &Form) -> (NewFeature, f64) {
        let feature_type = kind.feature_type.clone();
        let mut genes = self.genes.clone();
        let sign = kind.size(&genes).z.signum();
        feature_type.set_size(&mut genes[POSE_GENES..], adapted.measure().component_mul(&Vec3::new(1.0, 1.0, sign)));
        let values = kind.values_in_mesh(&genes, patch.radius);
        let morphology = Morphology::between(&feature_type.unit_form(&values), adapted);

        let (form, size) = (feature_type.form(&values, Some(&morphology)), feature_type.size(&values));
        let index = FormIndex::new(&form);
        let tie = |(foot, tip): (&Vec2, &Vec3)| ScanDetail::tie(&index, size, foot * patch.radius, tip * patch.radius);
        let ties: Vec<_> = self.feet.par_iter().zip(&self.tips).with_min_len(128).map(tie).collect();
        let on_feature = ties.iter().zip(&self.textures).filter(|(tie, _)| !tie.beyond_rim);
        let distances = on_feature
            .map(|(tie, (texture, _))| (tie.misfit.component_mul(&size) + Vec3::z() * *texture * patch.radius).norm());
        let (deviation, mean_square) =
            (Deviation::of(distances.clone()), Deviation::of(distances.map(|distance| distance * distance)).mean);

        let Frame { origin, x, z } = self.anchor;
        let anchor =
            Frame { origin: patch.model_point(origin), x: patch.frame.world_vector(x), z: patch.frame.world_vector(z) };
        let extent = Bounds { low: self.extent.low * patch.radius, high: self.extent.high * patch.radius };
        let detail = ScanDetail { values: values.clone(), extent, ties, triangles: self.triangles.clone() };
        let feature = NewFeature {
            instance: Arc::new(Instance {
                feature_type,
                values,
                pose: Pose::default(),
                attachment: Attachment { anchor, along: self.along },
                morphology: Arc::new(morphology),
                detail: Arc::new(detail),
                deviation,
            }),
            patch: Arc::new(BasePatch {
                vertices: self.vertices.iter().map(|&vertex| patch.vertices[vertex as usize]).collect(),
                lifts: self.lifts.iter().map(|&lift| patch.frame.world_vector(lift * patch.radius)).collect(),
                textures: self
                    .textures
                    .iter()
                    .map(|(_, texture)| patch.frame.world_vector(texture * patch.radius))
                    .collect(),
            }),
        };
        (feature, mean_square.sqrt())
    }
}
