//! A recognised feature that still lies where it was found. It moves the vertices that it was found on, so a small edit
//! is a small change.

use rustc_hash::FxHashMap;

use super::host_surface::HostSurface;
use super::placed_feature::VertexDisplacement;
use crate::geometry::{Along, Chart, Moves, SurfaceView, Vec2, Vec3, area_vector, mend, smoothstep};
use crate::model::data::scanned::scan_detail::standing;
use crate::model::{BasePatch, Displaced, Instance, ScanDetail};

/// Beneath a recess in a slope, the depth is taken to be at least this fraction of that at its middle.
const SHALLOWEST: f64 = 0.3;

/// What lies beyond this many times the height is a pit in the floor or a speck on the top, and moves with that.
const FLOOR: f64 = 1.05;

/// Where a recognised feature was found.
pub struct Home<'a> {
    pub patch: &'a BasePatch,
    /// The host surface's numbers for the vertices of the patch.
    pub vertices: Vec<u32>,
    /// Whether more than its height has changed.
    pub is_warped: bool,
}

pub type Displacements = FxHashMap<u32, VertexDisplacement>;

impl<'a> Home<'a> {
    /// `None` unless `host` has all the vertices of `patch`.
    pub fn on(host: &HostSurface, patch: &'a BasePatch, is_warped: bool) -> Option<Self> {
        let numbers = host.raised.as_ref().map(|raised| raised.numbers());
        let number = |own: &u32| numbers.as_ref().map_or(Some(*own), |numbers| numbers.get(own).copied());
        Some(Self { patch, vertices: patch.vertices.iter().map(number).collect::<Option<_>>()?, is_warped })
    }

    /// Adds the change since recognition to the scanned lift, so that no change gives the scan exactly. Unless the
    /// feature `shows_all`, a neighbour hides part of it.
    pub fn displacements(
        &self,
        feature: &Instance,
        view: SurfaceView<'_>,
        chart: &Chart,
        shows_all: bool,
    ) -> Option<Displacements> {
        let (scan, detail, patch) = (feature.scan.as_ref()?, feature.options.detail, self.patch);
        let (feature_type, height) = (&feature.feature_type, feature.feature_type.dimensions()[2]);
        let (mut risen, growth) = (scan.values.clone(), feature.values[height] / scan.values[height]);
        risen[height] = feature.values[height];
        let (then, now) =
            (scan.displaced(feature_type, &scan.values, 1.0), scan.displaced(feature_type, &risen, detail));
        let warped = self.is_warped.then(|| scan.displaced(feature_type, &feature.values, detail));
        let slope = self.slope(scan, view, scan.values[height]);

        let (mut displacements, mut steps) = (Displacements::default(), Moves::new());
        for (k, &vertex) in self.vertices.iter().enumerate() {
            let hidden = patch.joint.as_ref().filter(|_| shows_all).map(|joint| joint.hidden[k]);
            let (lift, up) = (patch.lifts[k] + hidden.unwrap_or_default(), chart.up(now[k].foot));
            let mut vector = match chart.slot(vertex) {
                _ if lift == Vec3::zeros() => lift,
                Some(slot) => lift + (chart.lift(now[k].tip, slot) - chart.lift(then[k].tip, slot)),
                None => lift * growth,
            } - patch.textures[k] * (1.0 - detail);
            if scan.warps {
                vector += up * slope.levelling(then[k].tip, growth);
            }
            if let Some(warped) = warped.as_ref().filter(|_| lift != Vec3::zeros()) {
                let (step, change) = slope.warp(view, chart, vertex, [now[k], warped[k]], growth);
                steps.insert(vertex, step);
                vector += change;
            }
            displacements.extend((vector != Vec3::zeros()).then(|| (vertex, VertexDisplacement::by(vector, up))));
        }
        self.finished(scan, view, growth, displacements, &steps)
    }

    /// With the margin that takes up the `steps` along the surface, and without new folds. `None` if a warp has some anyway.
    pub fn finished(
        &self,
        scan: &ScanDetail,
        view: SurfaceView<'_>,
        growth: f64,
        mut displacements: Displacements,
        steps: &Moves,
    ) -> Option<Displacements> {
        if !scan.warps || !self.is_warped && growth == 1.0 {
            return Some(displacements);
        }
        for (vertex, glide) in view.margin(steps) {
            displacements.entry(vertex).or_default().vector += glide;
        }
        // A feature that has nearly gone is measured against its base, whose walls are spread out.
        let scanned = if growth > 0.0 && standing(growth) == 1.0 { growth.min(1.0) } else { 0.0 };
        let lifts = FxHashMap::from_iter(self.vertices.iter().copied().zip(&self.patch.lifts));
        let lift = |vertex: u32| lifts.get(&vertex).map_or(Vec3::zeros(), |&&lift| lift * scanned);
        let mut moves =
            Moves::from_iter(displacements.iter().map(|(&vertex, own)| (vertex, own.vector - lift(vertex))));
        let given = moves.clone();
        let is_sound = mend(view.surface, |vertex| view.point(vertex) + lift(vertex), &mut moves);
        for (vertex, mended) in moves.into_iter().filter(|(vertex, own)| given.get(vertex) != Some(own)) {
            displacements.entry(vertex).or_default().vector = mended + lift(vertex);
        }
        (is_sound || !self.is_warped).then_some(displacements)
    }

    fn slope(&self, scan: &ScanDetail, view: SurfaceView<'_>, height: f64) -> Slope {
        let beneath = scan.triangles.iter().map(|own| own.map(|slot| view.point(self.vertices[slot as usize])));
        let is_straight = scan.warps && self.patch.along == Along::Direction;
        let facing = is_straight.then(|| self.patch.anchor.local_vector(beneath.map(area_vector).sum()));
        Slope { gradient: facing.filter(|own| own.z > 0.0).map_or(Vec2::zeros(), |own| -own.xy() / own.z), height }
    }
}

/// How the base slopes against the axis of a straight feature. Its floor does not, and must stay square to that.
struct Slope {
    gradient: Vec2,
    /// As it was scanned.
    height: f64,
}

impl Slope {
    /// 0 on the base, and 1 on the floor.
    fn level(&self, tip: Vec3) -> f64 {
        tip.z / self.height / (1.0 - self.gradient.dot(&tip.xy()) / self.height).max(SHALLOWEST)
    }

    /// What a scanned `tip` rises beyond its share of the `growth`. As the feature goes, its floor tilts onto the base after all.
    fn levelling(&self, tip: Vec3, growth: f64) -> f64 {
        (growth - 1.0) * (self.level(tip).min(FLOOR) * self.height - tip.z) * smoothstep(2.0 * growth - 1.0)
    }

    /// The step of a vertex along the base, and its whole change.
    fn warp(
        &self,
        view: SurfaceView<'_>,
        chart: &Chart,
        vertex: u32,
        [from, to]: [Displaced; 2],
        growth: f64,
    ) -> (Vec3, Vec3) {
        let (across, [before, after]) = ((to.tip - from.tip).xy(), [from, to].map(|own| chart.up(own.tip.xy())));
        let climb = self.gradient.dot(&across);
        let step = chart.frame(from.foot.lerp(&(from.foot + across), 0.5)).world_vector(across.push(climb));
        let level = self.level(from.tip.xy().push(from.tip.z / growth.max(0.5))) * smoothstep(2.0 * growth - 1.0);
        (step, view.glide(vertex, step) + after * (to.tip.z - level * climb) - before * from.tip.z)
    }
}
