//! Carrying an edge, a seam or a neighbour's groove on through the place of a detail.

use std::f64::consts::PI;

use crate::geometry::{Aabb2, Grid, Vec2, Vec3, blend, orientation, smoothstep};

const CELLS: usize = 12_000;
const DIRECTIONS: u32 = 120;
const LINES: usize = 96;
/// Beyond each end of a line, the surface is read at so many steps.
const READINGS: [f64; 3] = [0.4, 1.2, 2.2];
/// What is carried must stand out from the base by so many times its roughness.
const DISTINCT: f64 = 4.0;

/// A relief that is the same, or changes evenly, along one direction.
#[derive(Debug)]
pub struct Seams {
    along: Vec2,
    /// The span of the lines, across that.
    span: (f64, f64),
    lines: Vec<Line>,
}

/// Where a line enters and leaves the detail, and the relief there.
#[derive(Clone, Copy, Debug, Default)]
struct Line {
    ends: [f64; 2],
    reliefs: [f64; 2],
}

impl Seams {
    /// `around` are the triangles round the detail, as relief above its base, and `own` the places of its vertices.
    /// `step` is about the width of its walls. `None` unless something runs in on one side and out on the other.
    pub fn across(around: &[[Vec3; 3]], own: &[Vec2], step: f64, roughness: f64) -> Option<Self> {
        let grid = Grid::covering(Aabb2::of(own.iter().copied()).grown(3.0 * step), CELLS);
        let mut reliefs = vec![None; grid.len()];
        for &[a, b, c] in around.iter().filter(|[a, b, c]| orientation(a.xy(), b.xy(), c.xy()) > 0.0) {
            let draw = |cell: usize, weights| reliefs[cell] = Some(blend([a.z, b.z, c.z], weights));
            grid.draw([a, b, c].map(|corner| grid.in_cells(corner.xy())), draw);
        }
        let read = |place: Vec2| reliefs[grid.cell_of(place)];
        let with = |k: u32| {
            let along = Vec2::new(
                (PI * f64::from(k) / f64::from(DIRECTIONS)).cos(),
                (PI * f64::from(k) / f64::from(DIRECTIONS)).sin(),
            );
            let across = Vec2::new(-along.y, along.x);
            let extent = Aabb2::of(own.iter().map(|place| Vec2::new(place.dot(&along), place.dot(&across))));
            let line = |number: usize| {
                let side = across * (extent.low.y + extent.size().y * (number as f64 + 0.5) / LINES as f64);
                // From outside inwards, as far as the surroundings go.
                let end = |from: f64, inwards: f64| {
                    let places = (0..).map(|k| from + inwards * grid.spacing * f64::from(k));
                    let mut places = places.take_while(|at| (at - extent.centre().x) * inwards < 0.5 * extent.size().x);
                    let end = places.find(|&at| read(side + along * at).is_none())?;
                    let [a, b, c] = READINGS.map(|steps| read(side + along * (end - inwards * steps * step)));
                    Some((end, Vec3::new(a?, b?, c.or(b)?)))
                };
                let ((start, before), (finish, after)) = (end(extent.low.x, 1.0)?, end(extent.high.x, -1.0)?);
                let all = [before, after].map(|own| own * before.x.signum());
                let (least, most) = (all[0].min().min(all[1].min()), all[0].max().max(all[1].max()));
                let trust = smoothstep(least / (DISTINCT * roughness) - 0.5) * smoothstep(2.5 * least / most - 0.5);
                Some(Line { ends: [start, finish], reliefs: [before.x * trust, after.x * trust] })
                    .filter(|_| least > 0.0)
            };
            let lines = Vec::from_iter((0..LINES).map(|number| line(number).unwrap_or_default()));
            Self { along, span: (extent.low.y, extent.high.y), lines }
        };
        let gain = |seams: &Self| {
            let each =
                |line: &Line| line.reliefs[0].abs().min(line.reliefs[1].abs()) * (line.ends[1] - line.ends[0]).max(0.0);
            seams.lines.iter().map(each).sum::<f64>() * (seams.span.1 - seams.span.0)
        };
        (0..DIRECTIONS).map(with).max_by(|a, b| gain(a).total_cmp(&gain(b))).filter(|best| gain(best) > 0.0)
    }

    pub fn at(&self, place: Vec2) -> f64 {
        let across = (self.along.perp(&place) - self.span.0) / (self.span.1 - self.span.0) * LINES as f64 - 0.5;
        let on = |number: f64| {
            let Line { ends: [start, finish], reliefs } = self.lines[(number as usize).min(LINES - 1)];
            let share = ((place.dot(&self.along) - start) / (finish - start).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            reliefs[0] + share * (reliefs[1] - reliefs[0])
        };
        let (before, share) = (across.floor(), across - across.floor());
        on(before) * (1.0 - share) + on(before + 1.0) * share
    }
}
