//! Finding where a feature folds the surface or breaks through another part of it.

use crate::geometry::{Aabb3, AtMost, Bvh, Grid, Vec2, Vec3, area_vector, pierce};
use crate::model::FeatureId;
use crate::model::evaluation::chart_segment::ChartSegment;
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::overlap::Level;
use crate::model::evaluation::piece::Piece;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::shape::Shape;
use crate::model::{Flaw, FlawKind};

/// A feature is probed on a grid of this many places, on as many of its own vertices, and at its peak.
const PROBES: usize = 256;

/// The way from a point of the host surface to where it ends up.
struct Probe {
    curvatures: [f64; 2],
    foot: Vec3,
    vector: Vec3,
    up: Vec3,
}

impl Shape {
    pub fn flaws(&self, id: FeatureId) -> Vec<Flaw> {
        let Some(piece) = self.piece_of(id) else {
            let undone = self.placed(id).filter(|own| own.outcome.as_ref().is_some_and(|own| own.fault.is_some()));
            let undone = undone.map(|own| Flaw {
                kind: FlawKind::NotCombined,
                at: own.anchor.frame.origin.into(),
                from_height: None,
            });
            return Vec::from_iter(self.foundation.motions.get(&id).and_then(|own| own.flaw).or(undone));
        };
        let mut flaws = Vec::from_iter(piece.cuts.iter().filter(|cut| cut.id == id).filter_map(|cut| cut.flaw));
        if self.placed(id).is_some_and(|placed| !placed.instance.kind.is_cut() && !placed.instance.kind.is_rigid()) {
            flaws.extend(self.relief_flaws(piece, id));
        }
        // A fold or a breakthrough says more than the crossing triangles that come of it.
        let is_explained = flaws.iter().any(|flaw| matches!(flaw.kind, FlawKind::Folds | FlawKind::BreaksThrough));
        let defects = piece.defects(&self.base).iter().filter(|(owner, _)| *owner == id).map(|(_, flaw)| *flaw);
        flaws.extend(defects.filter(|flaw| flaw.kind == FlawKind::Opens || !is_explained));
        flaws
    }

    fn relief_flaws(&self, piece: &Piece, id: FeatureId) -> Vec<Flaw> {
        let mut features =
            piece.levels.iter().flat_map(|level| level.features().iter().map(move |placed| (level, placed)));
        let Some((level, placed)) = features.find(|(_, placed)| placed.id == id) else { return Vec::new() };
        let probes = probes(placed, level);
        if let Some(flaw) = running_off(placed).filter(|_| probes.is_empty()) {
            return vec![flaw];
        } else if probes.is_empty() && placed.instance.size().z != 0.0 {
            return vec![Flaw { kind: FlawKind::Vanishes, at: placed.anchor.hit.point.into(), from_height: None }];
        }
        // Each is the fraction of its way that a probe can go.
        let first = |kind: FlawKind, fractions: &mut dyn Iterator<Item = (f64, &Probe)>| {
            let (fraction, probe) =
                fractions.filter(|(fraction, _)| *fraction < 1.0).min_by(|a, b| a.0.total_cmp(&b.0))?;
            Some(Flaw {
                kind,
                at: (probe.foot + probe.vector * fraction).into(),
                from_height: Some(fraction * placed.instance.size().z),
            })
        };
        let mut past_focus = probes.iter().flat_map(|probe| {
            let shrinking = probe.curvatures.map(|curvature| -curvature * probe.vector.dot(&probe.up));
            shrinking.into_iter().filter(|shrinking| *shrinking > 0.0).map(move |shrinking| (1.0 / shrinking, probe))
        });
        let doubled = piece.folds.iter().find(|(owner, _)| *owner == id);
        let doubled = doubled.map(|(_, at)| Flaw { kind: FlawKind::Folds, at: (*at).into(), from_height: None });

        let walls = self.walls_facing(id, &probes);
        let tree = Bvh::new(walls.len(), |wall| Aabb3::of(walls[wall as usize]));
        let mut pierced = probes.iter().flat_map(|probe| {
            let near = tree.near(&Aabb3::of([probe.foot, probe.foot + probe.vector])).map(|wall| walls[wall as usize]);
            let facing = near.filter(|&wall| area_vector(wall).dot(&probe.up) < 0.0);
            facing.filter_map(move |wall| {
                Some((pierce(wall, probe.foot, probe.vector).filter(|fraction| *fraction > 1e-6)?, probe))
            })
        });
        [
            first(FlawKind::Folds, &mut past_focus).or(doubled),
            first(FlawKind::BreaksThrough, &mut pierced),
            running_off(placed),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The triangles near the probes that are not the feature's own and may face the other way from it.
    fn walls_facing(&self, id: FeatureId, probes: &[Probe]) -> Vec<[Vec3; 3]> {
        let aabb = Aabb3::of(probes.iter().flat_map(|probe| [probe.foot, probe.foot + probe.vector]));
        let up = probes.iter().map(|probe| probe.up).sum::<Vec3>().try_normalize(0.0).unwrap_or_default();
        // What faces nearly along the mean faces with every probe.
        let spread = probes.iter().map(|probe| probe.up.dot(&up)).fold(1.0, f64::min);
        let limit = if spread > 0.0 { (1.0 - spread * spread).sqrt() } else { 1.0 };
        let wall = |host: &HostSurface, triangle: u32| {
            let wall = host.view().corners(triangle);
            let area = area_vector(wall);
            (area.dot(&up) <= limit * area.norm() && Aabb3::of(wall).meets(&aabb)).then_some(wall)
        };
        let bare = self
            .base
            .triangles_near(&aabb)
            .filter_map(|triangle| wall(&self.base, triangle).filter(|_| self.is_bare(triangle)));
        let mut walls: Vec<[Vec3; 3]> = bare.collect();
        for top in self.pieces().filter(|piece| piece.aabb.meets(&aabb)).map(|piece| &piece.top) {
            let owners = |triangle: u32| {
                let origins = top.raised.iter().flat_map(move |raised| {
                    top.view().triangle(triangle).map(|vertex| raised.origins[vertex as usize])
                });
                origins.filter_map(|origin| origin.owner)
            };
            // A hole is drilled afterwards, through whatever is there, so its own wall is no obstacle.
            let is_harmless = |triangle: u32, owner: FeatureId| {
                let is_hole = || {
                    self.placed(owner).is_some_and(|placed| placed.instance.kind.is_cut() || !placed.tools.is_empty())
                };
                owner == id || top.view().facing(triangle).dot(&up) > -0.9 && is_hole()
            };
            let all = 0..top.surface.triangles.len() as u32;
            let foreign = all.filter(|&triangle| !owners(triangle).any(|owner| is_harmless(triangle, owner)));
            walls.extend(foreign.filter_map(|triangle| wall(top, triangle)));
        }
        walls
    }
}

fn running_off(placed: &PlacedFeature) -> Option<Flaw> {
    let at = placed.instance.kind.point_off_face(placed)?;
    Some(Flaw { kind: FlawKind::RunsOff, at: at.into(), from_height: None })
}

fn probes(placed: &PlacedFeature, level: &Level) -> Vec<Probe> {
    let each = PROBES.div_ceil(placed.segments().count().max(1));
    placed.segments().flat_map(|segment| probes_on(segment, each, placed, level)).collect()
}

fn probes_on(
    ChartSegment { chart, bounds, sheets }: ChartSegment<'_>,
    count: usize,
    placed: &PlacedFeature,
    level: &Level,
) -> Vec<Probe> {
    let feet = sheets.iter().flat_map(|sheet| sheet.feet.points().iter().zip(&sheet.offsets));
    let mut own: Vec<(Vec2, f64)> = feet.map(|(foot, offset)| (*foot, offset.z)).collect();
    let carried =
        |(slot, vertex): (usize, &u32)| Some((chart.place(slot), placed.moved_vertices()?.get(vertex)?.height));
    own.extend(chart.vertices.iter().enumerate().filter_map(carried));
    let peak = own.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let some = own.iter().at_most(count).chain(peak).map(|(place, _)| *place);
    let grid = Grid::covering(bounds, count);
    let probe = |place: Vec2| {
        let surface_point = chart.surface_point(place)?;
        placed.displacement_at(surface_point).filter(|own| own.height.abs() > 0.05 * placed.instance.size().z.abs())?;
        let (foot, curvatures) = (surface_point.point(placed.host.view()), chart.curvatures(place));
        Some(Probe { curvatures, foot, vector: level.at(surface_point).vector, up: chart.up(place) })
    };
    (0..grid.len()).map(|cell| grid.node(cell)).chain(some).filter_map(probe).collect()
}
