//! Laying one feature onto its ground (Langerak, Algorithm 4.2), and choosing its instantiation.

use std::sync::Arc;

use nalgebra::Rotation2;
use rustc_hash::FxHashMap;

use super::ground::Ground;
use super::relief::{Placing, Relief};
use super::{Attachment, BasePatch, Content, Displacement, FeatureId, Instance, Instantiation, Overlap};
use crate::geometry::{Along, Bounds, Chart, Cuboid, Frame, Hit, Spot, Vec2, Vec3, blend};

/// A feature on its chart.
#[derive(Debug)]
pub struct Laid {
    pub id: FeatureId,
    pub instance: Arc<Instance>,
    pub ground: Arc<Ground>,
    pub stance: Stance,
    pub chart: Arc<Chart>,
    plan: (Frame, Bounds, Along),
    pub placing: Placing,
    /// The part of the chart that it may displace.
    pub bounds: Bounds,
    /// A box round that part of the ground.
    pub space: Cuboid,
    /// What it does where it overlaps others. Shares of an unchanged scan add, whatever their rule.
    pub overlap: Overlap,
    field: Field,
}

/// A feature's anchor on its ground, before its pose.
#[derive(Clone, Copy, Debug)]
pub struct Stance {
    pub anchor: Frame,
    pub seat: Hit,
}

#[derive(Debug)]
enum Field {
    /// Corresponding instantiation (Algorithms 4.5 and 4.6): what it does to each of the ground's vertices.
    OnVertices(FxHashMap<u32, Push>),
    /// Embedded instantiation (Algorithm 4.4).
    OwnTriangles(Relief),
}

/// What one feature does to one point of its ground.
#[derive(Clone, Copy, Debug, Default)]
pub struct Push {
    pub vector: Vec3,
    /// The part of `vector` that leads away from the ground, and its signed length.
    pub rise: Vec3,
    pub height: f64,
    pub sheet: usize,
}

impl Stance {
    /// Whether a fixed direction lies within about 15° of the ground, where no chart can be projected along it.
    pub fn is_grazed_by(&self, displacement: Displacement) -> bool {
        matches!(displacement, Displacement::Direction(way) if self.anchor.z.dot(&Vec3::from(way).normalize()).abs() < 0.27)
    }
    /// Where a feature stands on `ground`. A nested one needs its `parent`, laid on the ground below.
    pub fn of(feature: &Instance, ground: &Ground, parent: Option<&Laid>) -> Option<Self> {
        let view = ground.view();
        match feature.attachment {
            Attachment::Base { anchor, vertex } => {
                Some(Self { anchor, seat: view.nearest_from(*view.surface.fan(vertex).first()?, anchor.origin) })
            }
            Attachment::Nested { place, heading, .. } => {
                let (below, foot) = parent?.beneath(place);
                let hit = ground.flattened().nearest(foot)?;
                let seat = Hit { point: Spot::below(ground.flattened(), hit.triangle, hit.point).point(view), ..hit };
                let heading = if parent?.placing.is_mirrored { -heading } else { heading };
                let normal = view.normal_about(seat, 0.4 * feature.size().xy().min());
                Some(Self { anchor: below.turned(heading).carried(seat.point, normal), seat })
            }
        }
    }
}

impl Laid {
    /// `earlier` is the same feature with other values; its chart is used again if it can be.
    pub fn new(
        id: FeatureId,
        content: &Content,
        ground: &Arc<Ground>,
        parent: Option<&Self>,
        earlier: Option<&Self>,
    ) -> Option<Self> {
        let instance = content.features.get(&id)?.clone();
        let stance = Stance::of(&instance, ground, parent)?;
        let reflected = parent.filter(|parent| parent.placing.is_mirrored).map(|_| instance.reflected());
        let (pose, manner) = reflected.map_or((instance.pose, instance.manner), |image| (image.pose, image.manner));
        let placing =
            Placing { centre: Rotation2::new(-pose.turn.to_radians()) * pose.shift, is_mirrored: manner.is_mirrored };
        let home = content.home(id).filter(|_| manner.instantiation != Instantiation::Embedded);
        let home = home.and_then(|patch| Some((patch, own_vertices(patch, ground)?)));

        let relief = home.is_none().then(|| Relief::of(&instance, placing));
        let (anchor, bounds, along) = match (&home, manner.displacement) {
            (Some((patch, _)), _) => {
                (Frame { origin: stance.anchor.origin, ..patch.anchor }, patch.extent, patch.along)
            }
            (None, Displacement::Normal) if !instance.is_cut() => {
                (stance.anchor, relief.as_ref()?.bounds, Along::Normal)
            }
            (None, Displacement::Normal | Displacement::Straight) => {
                (stance.anchor, relief.as_ref()?.bounds, Along::Direction)
            }
            (None, way) if stance.is_grazed_by(way) => (stance.anchor, relief.as_ref()?.bounds, Along::Direction),
            (None, Displacement::Direction(way)) => {
                let up = Vec3::from(way).normalize() * stance.anchor.z.dot(&Vec3::from(way)).signum();
                (stance.anchor.carried(stance.anchor.origin, up), relief.as_ref()?.bounds, Along::Direction)
            }
        };
        // The chart grows from the anchor, so it must reach back there.
        let extent = Bounds::of([bounds.low, bounds.high, Vec2::zeros()]);
        let plan = (anchor.turned(pose.turn), if home.is_some() { extent } else { rounded_up(extent) }, along);
        let chart = match earlier.filter(|earlier| Arc::ptr_eq(&earlier.ground, ground) && earlier.plan == plan) {
            Some(earlier) => earlier.chart.clone(),
            None => Arc::new(Chart::new(
                ground.view(),
                plan.0,
                stance.seat.triangle,
                plan.1,
                along,
                ground.longest_sample(),
            )),
        };
        let field = Field::OnVertices(FxHashMap::default());
        let is_share = content.is_in_unchanged_joint(id);
        let mut laid = Self {
            id,
            overlap: if is_share { Overlap::Sum } else { manner.overlap },
            instance,
            ground: ground.clone(),
            stance,
            chart,
            plan,
            placing,
            bounds,
            space: Cuboid::of([]),
            field,
        };
        match (home, relief) {
            (Some((patch, vertices)), _) => laid.field = Field::OnVertices(laid.at_home(patch, &vertices, is_share)?),
            // Holes are made once all else is in place.
            (None, _) if laid.instance.is_cut() => {}
            (None, relief) => laid.instantiate(relief?),
        }
        laid.space = match laid.carriers() {
            Some(pushes) => Cuboid::of(
                pushes
                    .keys()
                    .flat_map(|&vertex| ground.surface.neighbours(vertex))
                    .map(|vertex| ground.view().point(vertex)),
            ),
            None => laid.chart.space_of(ground.view(), bounds),
        }
        .grown(1e-6 * bounds.size().max());
        Some(laid)
    }

    /// Adds the change since recognition to the scanned lift, so that no change gives the scan exactly.
    fn at_home(&self, patch: &BasePatch, vertices: &[u32], is_share: bool) -> Option<FxHashMap<u32, Push>> {
        let (feature, scan, share) = (&self.instance, self.instance.scan.as_ref()?, self.instance.manner.detail);
        let now = scan.displaced(&feature.feature_type, &feature.values, share);
        let then = scan.displaced(&feature.feature_type, &scan.values, 1.0);
        let growth = feature.size().z / feature.feature_type.size(&scan.values).z;
        let push = |k: usize| {
            let hidden = patch.joint.as_ref().filter(|_| !is_share).map(|joint| joint.hidden[k]);
            let (lift, slot) = (patch.lifts[k] + hidden.unwrap_or_default(), self.chart.slot(vertices[k]));
            let vector = match slot {
                _ if lift == Vec3::zeros() => lift,
                Some(slot) => lift + (self.chart.lift(now[k].tip, slot) - self.chart.lift(then[k].tip, slot)),
                None => lift * growth,
            } - patch.textures[k] * (1.0 - share);
            let up = self.chart.up(now[k].foot);
            (vertices[k], Push { vector, rise: up * vector.dot(&up), height: vector.dot(&up), sheet: 0 })
        };
        Some((0..vertices.len()).map(push).filter(|(_, push)| push.vector != Vec3::zeros()).collect())
    }

    /// Moves the ground's vertices if that gives the relief closely enough.
    fn instantiate(&mut self, relief: Relief) {
        let (view, choice) = (self.ground.view(), self.instance.manner.instantiation);
        if choice != Instantiation::Embedded {
            let push = |(slot, &vertex): (usize, &u32)| {
                let place = self.chart.place(slot);
                Some((vertex, self.push_of(relief.at(place, true)?, place, view.point(vertex))))
            };
            let pushes = self.chart.vertices.iter().enumerate().filter_map(push);
            self.field = Field::OnVertices(pushes.filter(|(_, push)| push.vector != Vec3::zeros()).collect());
        }
        let allowed = 0.8 * self.instance.tolerance();
        let is_missed = |&foot: &Vec2| {
            self.chart.spot(foot).zip(relief.at(foot, false)).is_some_and(|(spot, wanted)| {
                let got = self.push(spot).unwrap_or_default().vector;
                (got - self.push_of(wanted, foot, spot.point(view)).vector).norm() > allowed
            })
        };
        let is_too_coarse = || relief.sheets.iter().flat_map(|sheet| sheet.feet.points()).any(is_missed);
        if choice == Instantiation::Embedded || choice == Instantiation::Automatic && is_too_coarse() {
            self.field = Field::OwnTriangles(relief);
        }
    }

    fn push_of(&self, (offset, sheet): (Vec3, usize), place: Vec2, point: Vec3) -> Push {
        let (target, is_upright) = (place + offset.xy(), offset.xy().amax() < 1e-9 * self.bounds.size().x);
        let rise = self.chart.up(target) * offset.z;
        let vector = if is_upright { rise } else { rise + (self.chart.lift_anywhere(target.push(0.0)) - point) };
        Push { vector, rise, height: offset.z, sheet }
    }

    /// What it does to a point of its ground, if anything.
    pub fn push(&self, spot: Spot) -> Option<Push> {
        let view = self.ground.view();
        match &self.field {
            Field::OnVertices(pushes) => {
                let shares = spot.support(view).filter_map(|(vertex, weight)| Some((pushes.get(&vertex)?, weight)));
                shares.fold(None, |sum: Option<Push>, (push, weight)| {
                    let Push { vector, rise, height, .. } = sum.unwrap_or_default();
                    let (vector, rise) = (vector + push.vector * weight, rise + push.rise * weight);
                    Some(Push { vector, rise, height: height + push.height * weight, sheet: 0 })
                })
            }
            Field::OwnTriangles(relief) => {
                let place = self.chart.place_of(view, spot)?;
                Some(self.push_of(relief.at(place, false)?, place, spot.point(view)))
            }
        }
    }

    pub fn own_triangles(&self) -> Option<&Relief> {
        if let Field::OwnTriangles(relief) = &self.field { Some(relief) } else { None }
    }

    /// The ground's vertices that carry it, if it has no triangles of its own.
    pub fn carriers(&self) -> Option<&FxHashMap<u32, Push>> {
        if let Field::OnVertices(pushes) = &self.field { Some(pushes) } else { None }
    }

    /// The ground's triangles that it may change, in no order and some more than once.
    pub fn footprint(&self) -> Vec<u32> {
        let surface = &self.ground.surface;
        if let Some(pushes) = self.carriers() {
            let seat = self.stance.seat.triangle;
            return pushes.keys().flat_map(|&vertex| surface.fan(vertex)).copied().chain([seat]).collect();
        }
        let mut footprint = vec![self.stance.seat.triangle];
        for (triangle, places) in self.chart.laid_out().filter(|(_, places)| self.bounds.meets_triangle(*places)) {
            footprint.push(triangle);
            let vertices = self.ground.view().triangle(triangle);
            for (k, next) in [(0, 1), (1, 2), (2, 0)] {
                // Where the chart ends within the feature, the faces beyond stretch to meet it.
                let beyond = surface.fan(vertices[k]).iter().filter(|&&other| !self.chart.has(other));
                let is_covered = self.bounds.contains(places[k]);
                let is_cut = |other: u32| {
                    surface.triangles[other as usize].contains(&vertices[next])
                        && self.bounds.meets(&Bounds::of([places[k], places[next]]))
                };
                if beyond.clone().any(|&other| is_covered || is_cut(other)) {
                    footprint.extend(
                        beyond.chain(surface.fan(vertices[next]).iter().filter(|&&other| !self.chart.has(other))),
                    );
                }
            }
        }
        footprint
    }

    /// Its chart's frame at the anchor.
    pub fn frame(&self) -> Frame {
        self.plan.0
    }

    /// A point of feature space in the model.
    pub fn model_from_feature(&self, point: Vec3) -> Vec3 {
        self.chart.lift_anywhere(self.placing.chart_from_feature(point))
    }

    /// Its chart's frame and the point of the base beneath a place given in shares of its length and width.
    pub fn beneath(&self, shares: Vec2) -> (Frame, Vec3) {
        let place = self.placing.chart_from_feature(shares.component_mul(&self.instance.size().xy()).push(0.0)).xy();
        let (frame, view) = (self.chart.frame(place), self.ground.view());
        let nearest =
            || Spot::below(view, view.nearest_from(self.stance.seat.triangle, frame.origin).triangle, frame.origin);
        (frame, self.chart.spot(place).unwrap_or_else(nearest).point(self.ground.flattened()))
    }

    /// The reverse of [`beneath`](Self::beneath), for a point of the base within its bounds.
    pub fn shares_above(&self, foot: Vec3) -> Option<Vec2> {
        let flattened = self.ground.flattened();
        let hit = flattened.nearest_among(self.chart.triangles.iter().copied(), foot)?;
        let place = blend(
            self.chart.corners(flattened, hit.triangle)?,
            Spot::below(flattened, hit.triangle, hit.point).weights,
        );
        let size = self.instance.size().xy();
        let is_within = hit.distance < 0.05 * size.min() && self.bounds.contains(place);
        is_within.then(|| self.placing.feature_from_chart(place).component_div(&size))
    }
}

/// Extents come in steps of an eighth of an octave, so that most steps of a size slider keep their chart.
fn rounded_up(extent: Bounds) -> Bounds {
    let stepped = |reach: f64| ((reach.abs().log2() * 8.0).ceil() / 8.0).exp2().copysign(reach);
    Bounds { low: extent.low.map(stepped), high: extent.high.map(stepped) }
}

/// The ground's numbers for the vertices of `patch`, if it has them all.
fn own_vertices(patch: &BasePatch, ground: &Ground) -> Option<Vec<u32>> {
    let Some(raised) = &ground.raised else { return Some(patch.vertices.clone()) };
    let numbers: FxHashMap<u32, u32> =
        raised.origins.iter().zip(0..).filter_map(|(origin, k)| Some((origin.vertex?, k))).collect();
    patch.vertices.iter().map(|vertex| numbers.get(vertex).copied()).collect()
}
