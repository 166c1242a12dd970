//! Giving a polyline back the circular arcs that it was drawn from.

use crate::geometry::{EdgePath, Vec2, nearest_on_segment};

/// Fewer sides lie on one circle by chance, as those of a chamfered block do.
const FEWEST_SIDES: usize = 4;
/// A side spans at most this angle, in radians. So a nonagon is a circle, and an octagon is not.
const WIDEST: f64 = 0.72;
/// And at most this many times the angle of the narrowest, the two at the ends aside.
const UNEVEN: f64 = 2.5;

/// A circle through three points misses the others by so many times as much as the best one does.
const FIT: f64 = 3.0;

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
        // It may have begun within a side or an arc, and the end of the longest side is likeliest to be in neither.
        points.pop();
        if corners_of(&[points[points.len() - 1], points[0], points[1]], tolerance).len() == 2 {
            points.remove(0);
        }
        let longest = (0..points.len()).max_by_key(|&k| (points[(k + 1) % points.len()] - points[k]).norm().to_bits());
        points.rotate_left(longest.unwrap_or(0) + 1);
        points.push(points[0]);
    }
    let (mut bends, mut first) = (Vec::new(), 0);
    while first + 1 < points.len() {
        let up_to = |last: usize| arc(points.get(first..=last)?, FIT * tolerance).map(|own| (last, own));
        let (mut longest, mut step) = (up_to(points.len() - 1).or_else(|| up_to(first + FEWEST_SIDES)), points.len());
        while let Some((last, _)) = longest.as_ref().filter(|_| step > 0) {
            match up_to(last + step) {
                Some(longer) => longest = Some(longer),
                None => step /= 2,
            }
        }
        let (last, own) = longest.unwrap_or((first + 1, vec![Bend { at: points[first], turn: 0.0 }]));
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
    (points.len() > FEWEST_SIDES).then_some(())?;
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
    fn a_slot_is_two_lines_and_two_half_circles_wherever_it_begins() {
        let end = |side: f64| {
            (0..=8)
                .map(move |k| PI * f64::from(k) / 8.0)
                .map(move |angle| Vec2::new(3.0 + angle.sin(), -angle.cos()) * side)
        };
        let mut ring = Vec::from_iter(end(1.0).chain([Vec2::y()]).chain(end(-1.0)));
        for _ in 0..ring.len() {
            ring.rotate_left(1);
            let turns = with_arcs(&[&ring[..], &ring[..1]].concat(), 1e-9)
                .into_iter()
                .map(|own| (own.turn / PI * 1e6).round() / 1e6);
            assert_eq!(Vec::from_iter(turns), [1.0, 0.0, 1.0, 0.0, 0.0]);
        }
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
