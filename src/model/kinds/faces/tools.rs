//! A face feature away from home: its volumes at its dimensions, fitted to the surface that they meet.

use super::reworking::CANNOT_FOLLOW;
use super::{Anatomy, Effect, Step};
use crate::feature::MOUTH_PARAMETERS;
use crate::geometry::{Aabb3, AtMost, Operation, OrientedBox, Solid, Vec2, Vec3, Volume, pierce};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::placed_feature::PlacedFeature;

const PROBES: usize = 64;
/// A mouth goes past the farthest probe by this fraction of the feature's width, for what lies between the probes.
const MARGIN: f64 = 0.03;

/// What has become of a face feature. It all lies where the feature was recognised.
#[derive(Debug, Default)]
pub struct Outcome {
    /// What is still to be combined with the surface. It is empty for one that was reworked in place.
    pub volumes: Vec<Volume>,
    pub rims: Vec<Vec<Vec3>>,
    /// How far its seat has moved with the face that it was found on.
    pub drop: Vec3,
    /// Why it could not be done, in which case nothing has been.
    pub fault: Option<&'static str>,
}

impl Outcome {
    /// With `volumes` brought to these `values`, unless each `is_shaped` already.
    pub fn of(
        anatomy: &Anatomy,
        mut volumes: Vec<Volume>,
        values: &[f64],
        is_shaped: bool,
    ) -> Result<Self, &'static str> {
        if let Some(sides) = anatomy.sides.filter(|_| anatomy.is_redrilled(values)) {
            let frame = anatomy.frame.carried(anatomy.frame.origin, anatomy.axis);
            volumes = vec![Volume::drilled(frame, &levels(anatomy, values).ok_or("its two mouths would meet")?, sides)];
        } else if !is_shaped {
            for Step { faces, motion, amount } in anatomy.steps(values) {
                let tweaked = |own: &Volume| own.tweaked(faces, motion, amount, anatomy.axis, anatomy.tolerance);
                volumes = volumes.iter().map(tweaked).collect::<Option<_>>().ok_or(CANNOT_FOLLOW)?;
            }
        }
        Ok(Self { rims: volumes.iter().flat_map(Volume::rims).collect(), volumes, ..Self::default() })
    }
}

/// The heights of a hole's rings from its near end down, each with its half length and width.
fn levels(anatomy: &Anatomy, values: &[f64]) -> Option<Vec<(f64, Vec2)>> {
    let value = |name: &str| anatomy.value(values, name);
    let bore = (0.5 * Vec2::new(value("length"), value("width"))).add_scalar(value("clearance"));
    let [near, far] = MOUTH_PARAMETERS.map(|names| {
        let [width, depth, taper] = names.map(value);
        let mouth = bore.sup(&Vec2::repeat(0.5 * width + value("clearance")));
        if mouth != bore && depth + taper > 0.0 {
            vec![(0.0, mouth), (depth, mouth), (depth + taper, bore)]
        } else {
            vec![(0.0, bore)]
        }
    });
    let through = anatomy.control("height")?.value;
    let mut all = Vec::from_iter(near.iter().map(|&(depth, half)| (-depth, half)));
    let bottom = if far.len() == 1 { through.min(all.last()?.0 - MARGIN * bore.y) } else { through };
    all.extend(far.iter().rev().map(|&(depth, half)| (bottom + depth, half)));
    all.dedup();
    (all.is_sorted_by(|a, b| a.0 >= b.0) && bore.min() > 0.0).then_some(all)
}

impl PlacedFeature {
    /// Takes a point of its anatomy to where the feature is now.
    pub(super) fn placing(&self) -> Option<impl Fn(Vec3) -> Vec3 + use<>> {
        let (kind, space) = (self.instance.kind.faces()?, self.space?);
        let drop = self.outcome.as_ref().filter(|_| !self.instance.is_unmoved).map_or(Vec3::zeros(), |own| own.drop);
        let (frame, scale) = (kind.anatomy.frame, kind.scale);
        Some(move |point: Vec3| space.world(frame.local(point - drop) * scale))
    }

    pub fn volumes(&self) -> &[Volume] {
        self.outcome.as_ref().map_or(&[], |own| &own.volumes)
    }

    /// The farthest that a mouth with these `probes` goes on. One of a hole that goes right through may have to.
    fn longest_overrun(&self, probes: &[(Vec3, Vec3)]) -> f64 {
        let pierces = self
            .instance
            .kind
            .faces()
            .and_then(|own| own.anatomy.control("height"))
            .is_some_and(|own| own.effect == Effect::Pierces);
        let (size, up) = (self.instance.size(), self.space.map_or(Vec3::zeros(), |own| own.frame.z));
        let is_far = probes.iter().all(|(_, way)| way.normalize().dot(&up) < -0.3);
        if is_far && (pierces || self.volumes().len() > 1) {
            self.host.diagonal
        } else {
            size.xy().min().max(size.z.abs())
        }
    }

    /// A box that holds its volumes however they are fitted.
    pub fn volume_envelope(&self) -> Option<OrientedBox> {
        let (kind, place) = (self.instance.kind.faces()?, self.placing()?);
        let overrun = |probes: &[(Vec3, Vec3)]| 1.1 * self.longest_overrun(probes) / kind.scale;
        let tools = self.volumes().iter().flat_map(|own| own.tool(kind.anatomy.axis, &place, overrun).points);
        let points = tools.chain(self.volumes().iter().flat_map(|own| &own.points).map(|&point| place(point)));
        let frame =
            self.space?.frame.carried(Vec3::zeros(), (place(kind.anatomy.axis) - place(Vec3::zeros())).normalize());
        let margin = 2.0 * MARGIN * self.instance.size().xy().min() + 300.0 * self.host.precision;
        (!self.volumes().is_empty()).then(|| OrientedBox::round(points, frame, margin))
    }

    /// One of its volumes as it is applied to `top`: every mouth of a cut is in the air, and every one of an addition buried.
    pub fn fitted_volume(&self, volume: &Volume, top: &HostSurface) -> Option<(Operation, Solid)> {
        let (kind, operation) = (self.instance.kind.faces()?, volume.operation());
        let (margin, deepening) =
            (MARGIN * self.instance.size().xy().min(), kind.anatomy.deepening(&kind.unscaled(&self.instance.values)));
        let overrun = |probes: &[(Vec3, Vec3)]| {
            let longest = self.longest_overrun(probes);
            let least = if longest == self.host.diagonal { (deepening * kind.scale).min(0.5 * longest) } else { 0.0 };
            let gap = |&(point, way): &(Vec3, Vec3)| {
                gap_along(top, point + way.normalize() * least, way.normalize(), operation, margin)
            };
            let mut gaps = Vec::from_iter(probes.iter().at_most(PROBES).map(gap).map(|own| own.unwrap_or(-margin)));
            gaps.sort_by(f64::total_cmp);
            let is_within = |reach: f64| 2 * gaps.iter().filter(|own| own.abs() < reach).count() > gaps.len();
            let median = gaps[gaps.len() / 2].max(0.0);
            let limit = (1.5 * median + self.instance.size().xy().min()).min(longest - least);
            let distance = match least == 0.0 && volume.has_flat_mouths() {
                true if is_within(1.5 * top.precision) => 0.0,
                true if is_within(top.tolerance()) => 20.0 * top.tolerance(),
                _ => least + gaps.iter().rfind(|own| **own <= limit).map_or(0.0, |own| own.max(0.0)) + margin,
            };
            distance / kind.scale
        };
        Some((operation, volume.tool(kind.anatomy.axis, self.placing()?, overrun)))
    }
}

/// How far a point must go to leave the material, for a cut, or to enter it. It is negative if it has just done so.
fn gap_along(top: &HostSurface, point: Vec3, way: Vec3, operation: Operation, behind: f64) -> Option<f64> {
    let (view, origin) = (top.view(), point - way * behind);
    let crossing = |triangle: u32| {
        let lean = view.facing(triangle).dot(&way);
        let distance = pierce(view.corners(triangle), origin, way).filter(|_| lean.abs() > 1e-2)?;
        Some((distance - behind, (lean > 0.0) != top.scan.is_inside_out()))
    };
    let near = top.tree().within(&|aabb: &Aabb3| aabb.is_on_line(origin, way));
    let (distance, is_exit) = near.filter_map(crossing).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (is_exit == (operation == Operation::Subtract)).then_some(distance)
}
