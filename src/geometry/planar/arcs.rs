//! Giving a polyline back the circular arcs that it was drawn from.

use crate::geometry::{EdgePath, Vec2, nearest_on_segment};

/// Fewer sides lie on one circle by chance, as those of a chamfered block do.
const FEWEST_SIDES: usize = 4;
/// A side spans at most this angle, in radians. So a nonagon is a circle, and an octagon is not.
const WIDEST: f64 = 0.72;
/// And at most this many times the angle of the narrowest, the two at the ends aside.
const UNEVEN: f64 = 2.5;

/// A point of a line that is made of straight pieces and arcs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bend {
    pub at: Vec2,
    /// The angle by which the line turns on its way to the next point, anticlockwise.
    pub turn: f64,
}

/// A closed polyline ends as it begins, and so does the result. No arc is more than a whole circle's half.
pub fn with_arcs(polyline: &[Vec2], tolerance: f64) -> Vec<Bend> {
    let mut points = corners_of(polyline, tolerance);
    if points.len() > 3 && points.first() == points.last() {
        // It may have begun within a side or an arc, and the longest side is likeliest to be neither.
        points.pop();
        let longest = (0..points.len()).max_by_key(|&k| (points[(k + 1) % points.len()] - points[k]).norm().to_bits());
        let next = (longest.unwrap_or(0) + 1) % points.len();
        let start = corners_of(&[&points[next..], &points[..next]].concat(), tolerance);
        points = corners_of(&[&start[1..], &start[..2.min(start.len())]].concat(), tolerance);
    }
    let (mut bends, mut first) = (Vec::new(), 0);
    while first + 1 < points.len() {
        let arcs =
            (first + FEWEST_SIDES..points.len()).map_while(|last| Some((last, arc(&points[first..=last], tolerance)?)));
        let (last, own) = arcs.last().unwrap_or((first + 1, vec![Bend { at: points[first], turn: 0.0 }]));
        bends.extend(own);
        first = last;
    }
    bends.extend(points.last().map(|&at| Bend { at, turn: 0.0 }));
    bends
}

/// Without the points that lie straight between others.
fn corners_of(points: &[Vec2], tolerance: f64) -> Vec<Vec2> {
    let (mut kept, mut last) = (Vec::from_iter(points.first().copied()), 0);
    for next in 2..points.len() {
        let chord = [points[last].push(0.0), points[next].push(0.0)];
        let is_off = |point: &Vec2| (nearest_on_segment(chord, point.push(0.0)).xy() - point).norm() > tolerance;
        if points[last + 1..next].iter().any(is_off) {
            last = next - 1;
            kept.push(points[last]);
        }
    }
    kept.extend(points.last().filter(|_| points.len() > 1));
    kept
}

fn arc(points: &[Vec2], tolerance: f64) -> Option<Vec<Bend>> {
    let in_space = Vec::from_iter(points.iter().map(|point| point.push(0.0)));
    let EdgePath::Circle { frame, radius, angle } = EdgePath::circle_through(&in_space, tolerance)? else {
        return None;
    };
    let angles = Vec::from_iter(points.windows(2).map(|side| 2.0 * (0.5 * (side[1] - side[0]).norm() / radius).asin()));
    let narrowest = angles[1..angles.len() - 1].iter().copied().fold(f64::MAX, f64::min);
    let pieces = if angle > std::f64::consts::PI + 1e-9 { 2 } else { 1 };
    let start = |piece: u32| {
        frame.turned((angle * f64::from(piece) / f64::from(pieces)).to_degrees()).x * radius + frame.origin
    };
    let bend = |piece: u32| Bend {
        at: if piece == 0 { points[0] } else { start(piece).xy() },
        turn: frame.z.z * angle / f64::from(pieces),
    };
    angles.iter().all(|own| *own <= WIDEST.min(UNEVEN * narrowest)).then(|| (0..pieces).map(bend).collect())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    fn polygon(sides: u32) -> Vec<Vec2> {
        let corner = |k: u32| TAU * f64::from(k % sides) / f64::from(sides);
        let corners = Vec::from_iter((0..=sides).map(corner).map(|angle| Vec2::new(angle.cos(), angle.sin())));
        // As in a section, each side has a point where the diagonal of its facet was cut, and it begins at one.
        let mut all = Vec::from_iter(corners.windows(2).flat_map(|side| [side[0].lerp(&side[1], 0.3), side[1]]));
        all.push(all[0]);
        all
    }

    #[test]
    fn a_faceted_circle_is_two_halves_and_a_hexagon_stays_one() {
        let circle = with_arcs(&polygon(24), 1e-9);
        assert!(
            circle.len() == 3
                && circle[..2].iter().all(|own| (own.turn - PI).abs() < 1e-9 && (own.at.norm() - 1.0).abs() < 1e-9)
        );
        let hexagon = with_arcs(&polygon(6), 1e-9);
        assert!(hexagon.len() == 7 && hexagon.iter().all(|own| own.turn == 0.0 && (own.at.norm() - 1.0).abs() < 1e-9));
    }
}
