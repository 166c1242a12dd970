//! Values that make a shape which cannot exist.

use std::fmt;

use serde::Serialize;

use super::FeatureId;
use super::ground::Ground;
use super::laying::Laid;
use super::overlap::Level;
use super::shape::Shape;
use super::stretch::Stretch;
use crate::geometry::{AtMost, BoxTree, Cuboid, Grid, Vec2, Vec3, area_vector, pierce};

/// A feature is probed on a grid of this many places, on as many of its own vertices, and at its peak.
const PROBES: usize = 256;

/// Something wrong with a feature's shape. The model is still evaluated and written.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Flaw {
    /// What goes wrong.
    pub kind: FlawKind,
    /// Where it first does.
    pub at: [f64; 3],
    /// About the height at which it begins, if the height is its cause.
    pub from_height: Option<f64>,
}

/// The ways in which a feature can spoil its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FlawKind {
    /// The surface doubles back on itself, as when a dent is deeper than the radius of its base.
    Folds,
    /// The feature passes through the opposite wall, or into a part that overhangs it.
    BreaksThrough,
    /// It moves nothing: it lies off the surface, has no vertex to move and may not add any, or is a hole where the
    /// mesh has gaps or passes through itself.
    Vanishes,
    /// Part of its outline lies beyond the border or an edge of the surface, and is missing.
    RunsOff,
}

impl fmt::Display for FlawKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Folds => "folds the surface",
            Self::BreaksThrough => "breaks through another wall",
            Self::RunsOff => "runs off its face",
            Self::Vanishes => "leaves no mark on the mesh",
        })
    }
}

/// The way from a point of the ground to where it ends up.
struct Probe {
    curvatures: [f64; 2],
    foot: Vec3,
    vector: Vec3,
    up: Vec3,
}

impl Shape {
    pub fn flaws(&self, id: FeatureId) -> Vec<Flaw> {
        let Some(piece) = self.piece_of(id) else { return Vec::new() };
        if let Some(hole) = piece.holes.iter().find(|hole| hole.id == id) {
            return hole.flaw.into_iter().collect();
        }
        let mut features = piece.levels.iter().flat_map(|level| level.features().iter().map(move |laid| (level, laid)));
        let Some((level, laid)) = features.find(|(_, laid)| laid.id == id) else { return Vec::new() };
        let probes = probes(laid, level);
        if let Some(flaw) = running_off(laid).filter(|_| probes.is_empty()) {
            return vec![flaw];
        } else if probes.is_empty() && laid.instance.size().z != 0.0 {
            return vec![Flaw { kind: FlawKind::Vanishes, at: laid.stance.seat.point.into(), from_height: None }];
        }
        // Each is the share of its way that a probe can go.
        let first = |kind: FlawKind, shares: &mut dyn Iterator<Item = (f64, &Probe)>| {
            let (share, probe) = shares.filter(|(share, _)| *share < 1.0).min_by(|a, b| a.0.total_cmp(&b.0))?;
            Some(Flaw {
                kind,
                at: (probe.foot + probe.vector * share).into(),
                from_height: Some(share * laid.instance.size().z),
            })
        };
        let mut past_focus = probes.iter().flat_map(|probe| {
            let shrinking = probe.curvatures.map(|curvature| -curvature * probe.vector.dot(&probe.up));
            shrinking.into_iter().filter(|shrinking| *shrinking > 0.0).map(move |shrinking| (1.0 / shrinking, probe))
        });
        let doubled = piece.folds.iter().find(|(owner, _)| *owner == id);
        let doubled = doubled.map(|(_, at)| Flaw { kind: FlawKind::Folds, at: (*at).into(), from_height: None });

        let walls = self.walls_facing(id, &probes);
        let tree = BoxTree::new(walls.len(), |wall| Cuboid::of(walls[wall as usize]));
        let mut pierced = probes.iter().flat_map(|probe| {
            let near = tree.near(&Cuboid::of([probe.foot, probe.foot + probe.vector])).map(|wall| walls[wall as usize]);
            let facing = near.filter(|&wall| area_vector(wall).dot(&probe.up) < 0.0);
            facing.filter_map(move |wall| {
                Some((pierce(wall, probe.foot, probe.vector).filter(|share| *share > 1e-6)?, probe))
            })
        });
        [
            first(FlawKind::Folds, &mut past_focus).or(doubled),
            first(FlawKind::BreaksThrough, &mut pierced),
            running_off(laid),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The triangles near the probes that are not the feature's own and may face the other way from it.
    fn walls_facing(&self, id: FeatureId, probes: &[Probe]) -> Vec<[Vec3; 3]> {
        let space = Cuboid::of(probes.iter().flat_map(|probe| [probe.foot, probe.foot + probe.vector]));
        let up = probes.iter().map(|probe| probe.up).sum::<Vec3>().try_normalize(0.0).unwrap_or_default();
        // What faces nearly along the mean faces with every probe.
        let spread = probes.iter().map(|probe| probe.up.dot(&up)).fold(1.0, f64::min);
        let limit = if spread > 0.0 { (1.0 - spread * spread).sqrt() } else { 1.0 };
        let wall = |ground: &Ground, triangle: u32| {
            let wall = ground.view().corners(triangle);
            let area = area_vector(wall);
            (area.dot(&up) <= limit * area.norm() && Cuboid::of(wall).meets(&space)).then_some(wall)
        };
        let bare = self
            .base
            .triangles_near(&space)
            .filter_map(|triangle| wall(&self.base, triangle).filter(|_| self.is_bare(triangle)));
        let mut walls: Vec<[Vec3; 3]> = bare.collect();
        for top in self.pieces().filter(|piece| piece.space.meets(&space)).map(|piece| &piece.top) {
            let owners = |triangle: u32| {
                let origins = top.raised.iter().flat_map(move |raised| {
                    top.view().triangle(triangle).map(|vertex| raised.origins[vertex as usize])
                });
                origins.filter_map(|origin| origin.owner)
            };
            // A hole is drilled afterwards, through whatever is there, so its own wall is no obstacle.
            let is_harmless = |triangle: u32, owner: FeatureId| {
                let is_hole = || self.laid(owner).is_some_and(|laid| laid.instance.is_cut());
                owner == id || top.view().facing(triangle).dot(&up) > -0.9 && is_hole()
            };
            let all = 0..top.surface.triangles.len() as u32;
            let foreign = all.filter(|&triangle| !owners(triangle).any(|owner| is_harmless(triangle, owner)));
            walls.extend(foreign.filter_map(|triangle| wall(top, triangle)));
        }
        walls
    }
}

/// Other features may well be cut by an edge, but half a word is a mistake.
fn running_off(laid: &Laid) -> Option<Flaw> {
    let guide = laid.instance.guide.as_ref().filter(|_| laid.instance.scan.is_none() && !laid.instance.is_swept())?;
    let sized = guide.sized(crate::Follows::Outline, laid.instance.size().xy());
    let mut points = sized.curves.iter().flat_map(|curve| curve.points());
    let lost = points.find(|&point| laid.chart.spot(laid.placing.chart_from_feature(point).xy()).is_none())?;
    Some(Flaw { kind: FlawKind::RunsOff, at: laid.model_from_feature(lost).into(), from_height: None })
}

fn probes(laid: &Laid, level: &Level) -> Vec<Probe> {
    let each = PROBES.div_ceil(laid.stretches().count().max(1));
    laid.stretches().flat_map(|stretch| probes_on(stretch, each, laid, level)).collect()
}

fn probes_on(Stretch { chart, bounds, sheets }: Stretch<'_>, count: usize, laid: &Laid, level: &Level) -> Vec<Probe> {
    let feet = sheets.iter().flat_map(|sheet| sheet.feet.points().iter().zip(&sheet.offsets));
    let mut own: Vec<(Vec2, f64)> = feet.map(|(foot, offset)| (*foot, offset.z)).collect();
    let carried = |(slot, vertex): (usize, &u32)| Some((chart.place(slot), laid.carriers()?.get(vertex)?.height));
    own.extend(chart.vertices.iter().enumerate().filter_map(carried));
    let peak = own.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let some = own.iter().at_most(count).chain(peak).map(|(place, _)| *place);
    let grid = Grid::covering(bounds, count);
    let probe = |place: Vec2| {
        let spot = chart.spot(place)?;
        laid.push(spot).filter(|push| push.height.abs() > 0.05 * laid.instance.size().z.abs())?;
        let (foot, curvatures) = (spot.point(laid.ground.view()), chart.curvatures(place));
        Some(Probe { curvatures, foot, vector: level.at(spot).vector, up: chart.up(place) })
    };
    (0..grid.len()).map(|cell| grid.node(cell)).chain(some).filter_map(probe).collect()
}
