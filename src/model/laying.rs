//! Laying one feature onto its ground (Langerak, Algorithm 4.2), and choosing its instantiation.

use std::sync::Arc;

use nalgebra::Rotation2;
use rustc_hash::FxHashMap;

use super::ground::Ground;
use super::relief::{Placing, Relief};
use super::stance::{ChartPlan, Stance};
use super::stretch::Stretch;
use super::sweeping::{Course, Ribbon};
use super::{BasePatch, Content, Displacement, FeatureId, Instance, Instantiation, Overlap};
use crate::geometry::{Bounds, Chart, Cuboid, Frame, Spot, Vec2, Vec3, blend};

/// A feature on its chart.
#[derive(Debug)]
pub struct Laid {
    pub id: FeatureId,
    pub instance: Arc<Instance>,
    pub ground: Arc<Ground>,
    pub stance: Stance,
    pub chart: Arc<Chart>,
    plan: ChartPlan,
    pub placing: Placing,
    /// The part of the chart that it may displace.
    pub bounds: Bounds,
    /// A box round that part of the ground.
    pub space: Cuboid,
    /// What it does where it overlaps others. Shares of an unchanged scan add, whatever their rule.
    pub overlap: Overlap,
    /// A swept feature lies on this. Its own chart only holds its anchor.
    pub ribbon: Option<Arc<Ribbon>>,
    field: Field,
}

#[derive(Debug)]
enum Field {
    /// Corresponding instantiation (Algorithms 4.5 and 4.6): what it does to each of the ground's vertices.
    OnVertices(FxHashMap<u32, Push>),
    /// Embedded instantiation (Algorithm 4.4).
    OwnTriangles(Relief),
    /// The same for a swept feature.
    Swept(Arc<Ribbon>),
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

impl Push {
    /// On ground that faces `up`.
    pub fn by(vector: Vec3, up: Vec3) -> Self {
        Self { vector, rise: up * vector.dot(&up), height: vector.dot(&up), sheet: 0 }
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

        let relief = (home.is_none() || instance.is_swept()).then(|| Relief::of(&instance, placing));
        let (plan, bounds) = match (&home, &relief) {
            (_, Some(relief)) => (ChartPlan::around(&instance, stance, relief.bounds, pose.turn), relief.bounds),
            (Some((patch, _)), None) => (ChartPlan::at_home(stance, patch), patch.extent),
            (None, None) => return None,
        };
        let earlier = earlier.filter(|earlier| Arc::ptr_eq(&earlier.ground, ground) && earlier.plan == plan);
        let chart = earlier.map_or_else(|| Arc::new(plan.chart(ground, stance)), |earlier| earlier.chart.clone());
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
            ribbon: None,
            field,
        };
        if laid.instance.is_swept() {
            laid.ribbon = Some(Arc::new(laid.ribbon(manner.displacement)?));
        }
        match (home, relief, laid.ribbon.clone()) {
            (Some((patch, vertices)), _, Some(ribbon)) => {
                laid.field = Field::OnVertices(ribbon.at_home(&laid.instance, ground.view(), patch, &vertices)?);
            }
            (None, _, Some(ribbon)) => laid.sweep(ribbon),
            (Some((patch, vertices)), ..) => laid.field = Field::OnVertices(laid.at_home(patch, &vertices, is_share)?),
            // Holes are made once all else is in place.
            (None, ..) if laid.instance.is_cut() => {}
            (None, relief, _) => laid.instantiate(relief?),
        }
        laid.space = laid.displaced_space().grown(1e-6 * bounds.size().max());
        Some(laid)
    }

    fn displaced_space(&self) -> Cuboid {
        let view = self.ground.view();
        match self.carriers() {
            Some(pushes) => Cuboid::of(
                pushes.keys().flat_map(|&vertex| view.surface.neighbours(vertex)).map(|vertex| view.point(vertex)),
            ),
            None => {
                let spaces = self.stretches().map(|stretch| stretch.chart.space_of(view, stretch.bounds));
                Cuboid::of(spaces.filter(|space| space.low <= space.high).flat_map(|space| [space.low, space.high]))
            }
        }
    }

    fn ribbon(&self, displacement: Displacement) -> Option<Ribbon> {
        let wraps = self.instance.feature_type.is_fillet() || self.stance.is_grazed_by(displacement);
        let way = self.stance.way(displacement).filter(|_| !wraps);
        let model_from_feature = &|point| self.frame().world(self.placing.chart_from_feature(point));
        let (seat, is_mirrored) = (self.stance.seat, self.placing.is_mirrored);
        Ribbon::new(&Course { feature: &self.instance, model_from_feature, seat, is_mirrored, way }, self.ground.view())
    }

    /// As [`instantiate`](Self::instantiate), for a swept feature.
    fn sweep(&mut self, ribbon: Arc<Ribbon>) {
        let (view, choice) = (self.ground.view(), self.instance.manner.instantiation);
        let triangles =
            ribbon.tiles.iter().flat_map(|tile| &tile.chart.triangles).filter(|_| choice != Instantiation::Embedded);
        let mut pushes = FxHashMap::default();
        for (&triangle, corner) in triangles.flat_map(|triangle| (0..3).map(move |corner| (triangle, corner))) {
            let spot = Spot { triangle, weights: Vec3::ith(corner, 1.0).into() };
            pushes
                .entry(view.triangle(triangle)[corner])
                .or_insert_with(|| ribbon.push(view, spot).unwrap_or_default());
        }
        pushes.retain(|_, push| push.vector != Vec3::zeros());
        self.field = Field::OnVertices(pushes);
        let mut spots = ribbon
            .tiles
            .iter()
            .flat_map(|tile| tile.sheet.feet.points().iter().filter_map(|&foot| tile.chart.spot(foot)));
        if self.must_embed(|| spots.any(|spot| self.misses(spot, ribbon.push(view, spot).unwrap_or_default()))) {
            self.field = Field::Swept(ribbon.clone());
        }
    }

    /// A fifth of the tolerance is left for the exact shape between the places that are tried.
    fn misses(&self, spot: Spot, wanted: Push) -> bool {
        (self.push(spot).unwrap_or_default().vector - wanted.vector).norm() > 0.8 * self.instance.tolerance()
    }

    fn must_embed(&self, is_too_coarse: impl FnOnce() -> bool) -> bool {
        let choice = self.instance.manner.instantiation;
        choice == Instantiation::Embedded
            || choice == Instantiation::Automatic && !self.ground.is_cloud() && is_too_coarse()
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
            (vertices[k], Push::by(vector, up))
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
        let is_missed = |&foot: &Vec2| {
            let both = self.chart.spot(foot).zip(relief.at(foot, false));
            both.is_some_and(|(spot, wanted)| self.misses(spot, self.push_of(wanted, foot, spot.point(view))))
        };
        if self.must_embed(|| relief.sheets.iter().flat_map(|sheet| sheet.feet.points()).any(is_missed)) {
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
            Field::Swept(ribbon) => ribbon.push(view, spot),
            Field::OwnTriangles(relief) => {
                let place = self.chart.place_of(view, spot)?;
                Some(self.push_of(relief.at(place, false)?, place, spot.point(view)))
            }
        }
    }

    pub fn is_embedded(&self) -> bool {
        self.carriers().is_none()
    }

    pub fn stretches(&self) -> impl Iterator<Item = Stretch<'_>> {
        let sheets = if let Field::OwnTriangles(relief) = &self.field { &relief.sheets[..] } else { &[] };
        let whole = self.ribbon.is_none().then_some(Stretch { chart: &self.chart, bounds: self.bounds, sheets });
        let tiles = self.ribbon.iter().flat_map(|ribbon| &ribbon.tiles).map(|tile| {
            let sheets = &std::slice::from_ref(&tile.sheet)[..usize::from(self.is_embedded())];
            Stretch { chart: &tile.chart, bounds: tile.bounds, sheets }
        });
        whole.into_iter().chain(tiles)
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
        self.stretches()
            .flat_map(|stretch| stretch.footprint(self.ground.view()))
            .chain([self.stance.seat.triangle])
            .collect()
    }

    /// Its chart's frame at the anchor.
    pub fn frame(&self) -> Frame {
        self.plan.frame
    }

    /// A point of feature space in the model. For a swept feature, x runs along its curve.
    pub fn model_from_feature(&self, point: Vec3) -> Vec3 {
        match &self.ribbon {
            Some(ribbon) => ribbon.lift(point),
            None => self.chart.lift_anywhere(self.placing.chart_from_feature(point)),
        }
    }

    /// The place in feature space of a point near its chart.
    pub fn place_of(&self, point: Vec3) -> Vec2 {
        self.placing.feature_from_chart(self.chart.lower_anywhere(point).xy())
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

/// The ground's numbers for the vertices of `patch`, if it has them all.
fn own_vertices(patch: &BasePatch, ground: &Ground) -> Option<Vec<u32>> {
    let Some(raised) = &ground.raised else { return Some(patch.vertices.clone()) };
    let numbers = raised.numbers();
    patch.vertices.iter().map(|vertex| numbers.get(vertex).copied()).collect()
}
