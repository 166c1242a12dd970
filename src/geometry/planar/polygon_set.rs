//! Parts of the plane, with islands: their unions, offsets and distances.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::{LineJoin, OutlineStyle};

use crate::geometry::spatial::segment_grid::SegmentGrid;
use crate::geometry::{Aabb2, Vec2, signed_area};

/// The angle, in radians, of each side of a rounded corner.
const ROUNDING: f64 = 0.3;

/// Polygons that cross neither themselves nor each other, with the area on their left.
#[derive(Clone, Debug, Default)]
pub struct PolygonSet(Vec<Vec<Vec<[f64; 2]>>>);

/// Which points count as within loops that overlap.
#[derive(Clone, Copy, Debug)]
pub enum Winding {
    Odd,
    NonZero,
}

/// How deep within an area points lie.
#[derive(Debug)]
pub struct DistanceField {
    sides: SegmentGrid,
    reach: f64,
    bounds: Aabb2,
    /// The sides that reach into each of some level bands.
    bands: Vec<Vec<[Vec2; 2]>>,
}

impl PolygonSet {
    /// The loops' coordinates must be finite.
    pub fn within(loops: impl IntoIterator<Item = Vec<Vec2>>, winding: Winding) -> Self {
        let plain = |polygon: Vec<Vec2>| polygon.into_iter().map(Into::into).collect();
        let loops: Vec<Vec<[f64; 2]>> = loops.into_iter().filter(|polygon| polygon.len() >= 3).map(plain).collect();
        let rule = if matches!(winding, Winding::Odd) { FillRule::EvenOdd } else { FillRule::NonZero };
        Self(if loops.is_empty() { Vec::new() } else { loops.simplify_shape(rule) })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn overlaid(&self, other: &Self, rule: OverlayRule) -> Self {
        Self(if self.is_empty() && other.is_empty() {
            Vec::new()
        } else {
            self.0.overlay(&other.0, rule, FillRule::NonZero)
        })
    }

    pub fn without(&self, other: &Self) -> Self {
        self.overlaid(other, OverlayRule::Difference)
    }

    pub fn cropped(&self, other: &Self) -> Self {
        self.overlaid(other, OverlayRule::Intersect)
    }

    pub fn union(all: impl IntoIterator<Item = Self>) -> Self {
        Self::within(all.into_iter().flat_map(|area| area.loops()), Winding::NonZero)
    }

    /// All that lies within `distance` of it, or if that is negative, deeper within it. The border never crosses itself.
    pub fn grown(&self, distance: f64) -> Self {
        let style = OutlineStyle::new(distance).line_join(LineJoin::Round(ROUNDING));
        if distance == 0.0 || self.is_empty() { self.clone() } else { Self(self.0.outline(&style)) }
    }

    pub fn loops(&self) -> Vec<Vec<Vec2>> {
        self.0.iter().flatten().map(|polygon| polygon.iter().map(|&point| point.into()).collect()).collect()
    }

    pub fn bounds(&self) -> Aabb2 {
        Aabb2::of(self.0.iter().flatten().flatten().map(|&point| point.into()))
    }

    fn sides(&self) -> Vec<[Vec2; 2]> {
        let of_loop = |polygon: &Vec<Vec2>| {
            (0..polygon.len()).map(|k| [polygon[k], polygon[(k + 1) % polygon.len()]]).collect::<Vec<_>>()
        };
        self.loops().iter().flat_map(of_loop).collect()
    }

    /// How wide its strokes are, on average.
    pub fn thickness(&self) -> f64 {
        let perimeter: f64 = self.sides().iter().map(|[a, b]| (b - a).norm()).sum();
        2.0 * self.loops().iter().map(|polygon| signed_area(polygon)).sum::<f64>() / perimeter
    }

    /// They are exact within `reach` of its border.
    pub fn depths(&self, reach: f64) -> DistanceField {
        let sides = self.sides();
        let (bands, ends) =
            (vec![Vec::new(); 1 + sides.len() / 16], sides.iter().map(|ends| ends.map(|end| end.push(0.0))));
        let mut depths =
            DistanceField { sides: SegmentGrid::new(ends.collect(), reach), reach, bounds: self.bounds(), bands };
        for [a, b] in sides {
            (depths.band_of(a.y.min(b.y))..=depths.band_of(a.y.max(b.y)))
                .for_each(|band| depths.bands[band].push([a, b]));
        }
        depths
    }
}

impl DistanceField {
    fn band_of(&self, y: f64) -> usize {
        (((y - self.bounds.low.y) / self.bounds.size().y * self.bands.len() as f64) as usize).min(self.bands.len() - 1)
    }

    /// The distance to the border, up to the reach. It is negative outside.
    pub fn at(&self, place: Vec2) -> f64 {
        let is_passed = |[a, b]: &&[Vec2; 2]| {
            (a.y <= place.y) != (b.y <= place.y) && a.x + (b.x - a.x) * ((place.y - a.y) / (b.y - a.y)) < place.x
        };
        let distance = self.sides.nearest(place.push(0.0)).map_or(self.reach, |nearest| nearest.distance);
        if self.bands[self.band_of(place.y)].iter().filter(is_passed).count() % 2 == 1 { distance } else { -distance }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(half: f64) -> Vec<Vec2> {
        [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(|(x, y)| Vec2::new(x, y) * half).into()
    }

    #[test]
    fn a_frame_grows_as_steiner_says_and_its_island_closes() {
        let frame = PolygonSet::within([square(3.0), square(1.0)], Winding::Odd);
        let size =
            |distance: f64| frame.grown(distance).loops().iter().map(|polygon| signed_area(polygon)).sum::<f64>();
        let outer = |d: f64| 36.0 + 24.0 * d + std::f64::consts::PI * d * d;
        assert!((size(0.5) - (outer(0.5) - 1.0)).abs() < 0.02 && (size(1.5) - outer(1.5)).abs() < 0.12);
        assert!((size(-0.5) - (25.0 - 8.0 - std::f64::consts::FRAC_PI_4)).abs() < 0.02 && size(-1.3) == 0.0);
        assert!((frame.thickness() - 2.0).abs() < 1e-6);
        let depths = frame.depths(2.0);
        for (x, y, depth) in [(0.0, 0.0, -1.0), (1.5, 0.0, 0.5), (3.3, 3.4, -0.5), (9.0, 0.0, -2.0)] {
            assert!((depths.at(Vec2::new(x, y)) - depth).abs() < 1e-6);
        }
    }
}
