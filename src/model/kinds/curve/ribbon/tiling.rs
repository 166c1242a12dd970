//! A swept feature's own triangles, in stretches that each fit on one chart.

use std::f64::consts::FRAC_PI_2;

use super::{CrossShape, Ribbon};
use crate::geometry::{Aabb2, Along, Chart, Frame, SurfaceView, Triangle, TriangleIndex, Vec2, Vec3};
use crate::model::evaluation::chart_segment::Tile;
use crate::model::evaluation::relief_mesh::{OWN_FRACTION, Sheet};

/// Within a tile, the way up keeps within this cosine of the first, 20°.
const STEADY_UP: f64 = 0.94;
/// And the heading within this one, 60°.
const STEADY_HEADING: f64 = 0.5;
const MOST_ROWS: usize = 64;
/// Round a corner or an end, rows fan out by this angle, in radians.
const FANNING: f64 = 0.2;
/// The rim lies this many half-widths out, so that nothing on it is lifted.
pub const RIM: f64 = 1.006;

/// A line across the feature. It may bend at its middle.
struct Row {
    section: usize,
    /// To the right and to the left.
    arms: [Vec3; 2],
}

impl Ribbon {
    pub(in crate::model) fn tiled(mut self, view: SurfaceView<'_>, tolerance: f64) -> Self {
        let (rows, bends) = (self.rows(), self.bends(OWN_FRACTION * tolerance));
        let (mut first, mut tile_of) = (0, vec![0; self.sections.len()]);
        while first + 1 < rows.len() {
            let start = self.track.frames[rows[first].section];
            let is_steady = |row: &&Row| {
                let frame = self.track.frames[row.section];
                frame.z.dot(&start.z) > STEADY_UP && frame.x.dot(&start.x) > STEADY_HEADING
            };
            let last = first + rows[first + 1..].iter().take(MOST_ROWS).take_while(is_steady).count().max(1);
            rows[first..last].iter().for_each(|row| tile_of[row.section] = self.tiles.len());
            self.tiles.push(self.tile(view, &rows[first..=last], &bends, tolerance));
            first = last;
        }
        Self { tile_of, ..self }
    }

    /// The places across it, in half-widths, that its lengthwise edges run at.
    fn bends(&self, tolerance: f64) -> Vec<f64> {
        let steepest = self.sections.iter().max_by(|a, b| a.shape.slope().abs().total_cmp(&b.shape.slope().abs()));
        let mut bends = match &steepest.unwrap_or(&self.sections[0]).shape {
            CrossShape::Profile(profile) => profile.bends(tolerance),
            CrossShape::Fillet(fillet) => fillet.bends(tolerance),
        };
        if self.is_mirrored {
            bends = bends.into_iter().rev().map(|across| -across).collect();
        }
        bends.retain(|across| across.abs() < 1.0 - 1e-6);
        let outer = if self.reach > 1.1 { vec![RIM, self.reach] } else { vec![RIM * self.reach] };
        outer.iter().rev().map(|across| -across).chain(bends).chain(outer.iter().copied()).collect()
    }

    fn rows(&self) -> Vec<Row> {
        let (frames, last) = (&self.track.frames, self.sections.len() - 1);
        let row = |section: usize, turns: [f64; 2]| {
            let arm =
                |side: usize| frames[section].turned((turns[side] + [-FRAC_PI_2, FRAC_PI_2][side]).to_degrees()).x;
            Row { section, arms: [arm(0), arm(1)] }
        };
        let fan = |angle: f64| {
            let steps = (angle.abs() / FANNING).ceil().max(1.0);
            (0..=steps as u32).map(move |k| f64::from(k) / steps)
        };
        let mut rows = Vec::new();
        for (k, frame) in frames.iter().enumerate() {
            let onwards = frame.local(frames[(k + 1) % frames.len()].origin);
            let half_turn = onwards.y.atan2(onwards.x);
            if !self.track.is_closed && (k == 0 || k == last) {
                let is_capped = matches!(self.sections[k].shape, CrossShape::Profile(_));
                let turns = fan(FRAC_PI_2).map(|fraction| FRAC_PI_2 * if k == 0 { fraction - 1.0 } else { fraction });
                rows.extend(turns.filter(|turn| is_capped || *turn == 0.0).map(|turn| row(k, [turn, -turn])));
            } else if self.sections[k].is_corner || half_turn.abs() > FANNING {
                rows.extend(fan(2.0 * half_turn).map(|fraction| row(k, [half_turn * (2.0 * fraction - 1.0); 2])));
            } else {
                rows.push(row(k, [0.0; 2]));
            }
        }
        rows.extend(self.track.is_closed.then(|| Row { ..rows[0] }));
        rows
    }

    /// The point of a row so many half-widths across. On the inside of a bend it stops where another stretch is nearer.
    fn point_of(&self, row: &Row, across: f64) -> Vec3 {
        let (section, frame) = (&self.sections[row.section], self.track.frames[row.section]);
        let at =
            |away: f64| frame.origin + (row.arms[usize::from(across > 0.0)] + frame.z * section.shape.slope()) * away;
        let is_own =
            |away: f64| self.track.coordinates_of(at(away)).is_none_or(|at| at.across.hypot(at.beyond) > 0.993 * away);
        let wanted = across.abs() * section.half_width;
        let steps = (1..=10).map(|k| wanted * 0.5_f64.powi(k));
        at(if is_own(wanted) {
            wanted
        } else {
            steps.fold(0.0, |away, step| if is_own(away + step) { away + step } else { away })
        })
    }

    fn tile(&self, view: SurfaceView<'_>, rows: &[Row], bends: &[f64], tolerance: f64) -> Tile {
        let (middle, frame_of) = (&rows[rows.len() / 2], |row: &Row| self.track.frames[row.section]);
        let plane =
            Frame::new(frame_of(middle).origin, rows.iter().map(|row| frame_of(row).z).sum(), frame_of(middle).x);
        let wanted: Vec<(Vec3, Vec3)> = rows
            .iter()
            .flat_map(|row| bends.iter().map(move |&across| (self.point_of(row, across), frame_of(row).z)))
            .collect();
        let half_width = self.sections[middle.section].half_width;
        let bounds = Aabb2::of(wanted.iter().map(|(point, _)| plane.local(*point).xy()))
            .grown(0.25 * self.size().x.max(half_width));
        let chart =
            Chart::new(view, plane, self.sections[middle.section].seat, bounds, Along::Direction, f64::INFINITY);
        // A point comes down along its own way up, not the chart's, so two tiles agree on the row between them.
        let grounded = |&(point, up): &(Vec3, Vec3)| {
            let nearer = |point: Vec3, _| {
                chart
                    .surface_point(plane.local(point).xy())
                    .map_or(point, |surface_point| point + up * (surface_point.point(view) - point).dot(&up))
            };
            (0..4).fold(point, nearer)
        };
        let points: Vec<Vec3> = wanted.iter().map(grounded).collect();
        let height = |&point: &Vec3| {
            self.track
                .coordinates_of(point)
                .and_then(|at| self.displacement_of(point, &at))
                .map_or(0.0, |own| own.height)
        };
        let width = bends.len() as u32;
        let squares = (0..rows.len() as u32 - 1).flat_map(|row| (0..width - 1).map(move |column| row * width + column));
        let triangles: Vec<Triangle> =
            squares.flat_map(|a| [[a, a + width, a + width + 1], [a, a + width + 1, a + 1]]).collect();
        let feet: Vec<Vec2> = points.iter().map(|&point| plane.local(point).xy()).collect();
        let sheet = Sheet::new(
            TriangleIndex::new(feet, triangles),
            points.iter().map(|point| Vec3::z() * height(point)).collect(),
        );
        let rim =
            |across: f64| rows.iter().map(|row| grounded(&(self.point_of(row, across), frame_of(row).z))).collect();
        Tile {
            rims: [rim(-1.0), rim(1.0)],
            sheet: Sheet { loosest: tolerance * half_width, diagonal: width + 1, ..sheet },
            chart,
            bounds,
        }
    }
}
