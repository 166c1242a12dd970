//! The curve or the outline that one feature follows.

use serde::{Deserialize, Serialize};

use crate::feature::Follows;
use crate::geometry::{Aabb2, AtMost, PolygonSet, Spline, Vec2, Vec3, Winding, polygon_contains, signed_area};

/// Far more than a page of lettering has.
const MOST_NODES: usize = 50_000;
/// So many points of a loop tell whether it lies within another.
const PROBES: usize = 64;
/// An outline that was flattened from curves is followed to within this fraction of the width of its strokes.
const FAITHFUL: f64 = 0.004;

/// It lies in feature space at any scale, and takes its size from the feature's `length` and `width`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Guide {
    /// One trajectory in space; or loops in the plane, which enclose what an odd number of them go round.
    pub curves: Vec<Spline>,
    /// What it spells, if it was typed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl Guide {
    pub fn of(curves: Vec<Spline>) -> Self {
        Self { curves, text: None }
    }

    /// What a feature has until it is given another: a straight line, or an oval.
    pub fn plain(follows: Follows) -> Self {
        let on_circle = |k: u8| f64::from(k) * std::f64::consts::FRAC_PI_4;
        Self::of(vec![match follows {
            Follows::Curve => Spline::new([-1.0, 0.0, 1.0].map(|x| Vec3::x() * x), false, false),
            Follows::Outline => {
                Spline::new((0..8).map(on_circle).map(|a| Vec3::new(a.cos(), a.sin(), 0.0)), true, false)
            }
        }])
    }

    /// Few nodes for an area that was flattened from lines and curves.
    pub fn around(area: &PolygonSet) -> Self {
        let tolerance = FAITHFUL * area.thickness().min(0.1 * area.bounds().size().max());
        let fitted = |polygon: Vec<Vec2>| {
            Spline::new(polygon.iter().map(|point| point.push(0.0)), true, false)
                .with_exact_corners()
                .simplified(tolerance)
        };
        Self::of(area.loops().into_iter().map(fitted).filter(Spline::is_valid).collect())
    }

    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { curves: self.curves.iter().map(|curve| curve.mapped(&map)).collect(), text: self.text.clone() }
    }

    /// Round its curves, seen from above.
    pub fn bounds(&self) -> Aabb2 {
        let flattened = self.curves.iter().map(|curve| curve.flattened(1e-5 * curve.perimeter(), f64::INFINITY));
        Aabb2::of(flattened.flat_map(|polyline| polyline.nodes).map(|node| node.at.xy()))
    }

    /// With the middle of its bounds at the origin.
    pub fn centred(&self) -> Self {
        let middle = self.bounds().centre().push(0.0);
        self.mapped(|point| point - middle)
    }

    /// At this length and width. A trajectory grows about the mean of its nodes, so that a ring stays concentric.
    pub fn sized(&self, follows: Follows, size: Vec2) -> Self {
        if follows == Follows::Outline {
            let growth = size.component_div(&self.bounds().size()).push(0.0);
            return self.mapped(|point| point.component_mul(&growth));
        }
        let curve = &self.curves[0];
        let (middle, growth) = (curve.points().sum::<Vec3>() / curve.nodes.len() as f64, size.x / curve.length());
        self.mapped(|point| point + (point - middle) * (growth - 1.0))
    }

    /// What its loops enclose, to within `sag`.
    pub fn area(&self, sag: f64) -> PolygonSet {
        PolygonSet::within(self.polygons(sag), Winding::Odd)
    }

    /// The same with loops that cross united, as a solid needs them. A loop wholly within another is still an island.
    pub fn united_area(&self, sag: f64) -> PolygonSet {
        let polygons = Vec::from_iter(self.polygons(sag));
        let bounds = Vec::from_iter(polygons.iter().map(|own| Aabb2::of(own.iter().copied())));
        let wound = |k: usize| {
            let encloses = |other: &usize| {
                *other != k
                    && bounds[*other].low <= bounds[k].low
                    && bounds[k].high <= bounds[*other].high
                    && bounds[k].size() != bounds[*other].size()
                    && polygons[k].iter().at_most(PROBES).all(|&point| polygon_contains(&polygons[*other], point))
            };
            let is_island = (0..polygons.len()).filter(encloses).count() % 2 == 1;
            let mut own = polygons[k].clone();
            (is_island == (signed_area(&own) > 0.0)).then(|| own.reverse());
            own
        };
        PolygonSet::within((0..polygons.len()).map(wound), Winding::NonZero)
    }

    fn polygons(&self, sag: f64) -> impl Iterator<Item = Vec<Vec2>> {
        self.curves
            .iter()
            .map(move |curve| curve.flattened(sag, f64::INFINITY).points().map(|point| point.xy()).collect())
    }

    /// Why a type could not follow it, if it could not.
    pub fn why_invalid(&self, follows: Follows) -> Option<&'static str> {
        match follows {
            _ if self.curves.iter().map(|curve| curve.nodes.len()).sum::<usize>() > MOST_NODES => {
                Some("that drawing has more than 50,000 points")
            }
            _ if !self.curves.iter().all(Spline::is_valid) => {
                Some("a curve needs two different points, or three if it is closed, and all must be finite")
            }
            Follows::Curve if self.curves.len() != 1 => Some("a profile is swept along just one curve"),
            Follows::Curve => None,
            Follows::Outline if !self.curves.iter().all(|curve| curve.is_closed) => Some("an outline must be closed"),
            Follows::Outline => {
                let size = self.bounds().size();
                (!size.product().is_normal() || size.min() < 1e-6 * size.max())
                    .then_some("that outline encloses nothing")
            }
        }
    }
}
