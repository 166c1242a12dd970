//! Measuring: what a point of the shape belongs to, and the distances and angles between two such things.

use crate::geometry::{EdgeChain, Surface, Vec3, nearest_on_segment};
use crate::model::evaluation::host_surface::{HostSurface, ShapeHit};
use crate::model::evaluation::shape::Shape;

/// Directions whose angle has a smaller sine are parallel. Single precision gives a 1 mm face's normal about this well.
const PARALLEL: f64 = 1e-3;
/// A polygon with fewer sides is meant as one. A hexagonal nut trap has six, and the coarsest bores have eight or more.
const FEWEST_SIDES: f64 = 6.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Element {
    /// A corner, or any point of a free-form surface.
    Point(Vec3),
    Edge([Vec3; 2]),
    /// A round edge, which is measured from its centre.
    Circle {
        centre: Vec3,
        axis: Vec3,
        radius: f64,
    },
    Plane {
        point: Vec3,
        normal: Vec3,
    },
    /// It is measured from its axis, on which `point` lies.
    Cylinder {
        point: Vec3,
        axis: Vec3,
        radius: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Picked {
    pub element: Element,
    /// The edge that it is, if it is one.
    pub outline: Vec<Vec3>,
    /// For a face, from the point straight through the material to the other side.
    pub wall: Option<[Vec3; 2]>,
}

/// What lies between two elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Between {
    /// The ends of the shortest line, unless the two meet.
    pub span: Option<[Vec3; 2]>,
    /// In degrees, from 0 to 90, if both have a direction.
    pub angle: Option<f64>,
    /// For two circles that are parallel and not in one plane.
    pub between_axes: Option<f64>,
}

impl Element {
    /// The point, line or plane that it is measured from: a point of that, and the unit vectors along it.
    fn flat(self) -> (Vec3, Vec<Vec3>) {
        match self {
            Self::Point(point) | Self::Circle { centre: point, .. } => (point, Vec::new()),
            Self::Edge([from, to]) => (0.5 * (from + to), vec![(to - from).normalize()]),
            Self::Cylinder { point, axis, .. } => (point, vec![axis]),
            Self::Plane { point, normal } => {
                let along = crate::geometry::Frame::facing(point, normal).x;
                (point, vec![along, normal.cross(&along)])
            }
        }
    }

    pub fn middle(self) -> Vec3 {
        self.flat().0
    }

    pub fn to(self, other: Self) -> Between {
        let ((own, own_ways), (theirs, their_ways)) = (self.flat(), other.flat());
        let mut basis: Vec<Vec3> = Vec::new();
        let beyond = |basis: &[Vec3], vector: Vec3| basis.iter().fold(vector, |rest, way| rest - way * rest.dot(way));
        own_ways.iter().chain(&their_ways).for_each(|&way| basis.extend(beyond(&basis, way).try_normalize(PARALLEL)));
        let gap = beyond(&basis, theirs - own);
        // The line starts on the smaller of the two, and ends where the larger would be if it went on.
        let span = if own_ways.len() <= their_ways.len() { [own, own + gap] } else { [theirs - gap, theirs] };
        let angle = match (&own_ways[..], &their_ways[..]) {
            ([a], [b]) => Some(a.dot(b).abs().min(1.0).acos()),
            ([way], [a, b]) | ([a, b], [way]) => Some(way.dot(&a.cross(b)).abs().min(1.0).asin()),
            ([a, b], [c, d]) => Some(a.cross(b).dot(&c.cross(d)).abs().min(1.0).acos()),
            _ => None,
        };
        let between_axes = match (self, other) {
            (Self::Circle { axis, .. }, Self::Circle { axis: second, .. }) if axis.cross(&second).norm() < PARALLEL => {
                (gap.dot(&axis).abs() > PARALLEL * gap.norm()).then(|| gap.cross(&axis).norm())
            }
            _ => None,
        };
        Between { span: (basis.len() < 3).then_some(span), angle: angle.map(f64::to_degrees), between_axes }
    }
}

/// The centre, axis and radius of the circle through three points.
fn circle_through([a, b, c]: [Vec3; 3]) -> Option<(Vec3, Vec3, f64)> {
    let (u, v) = (b - a, c - a);
    let normal = u.cross(&v);
    let arm = (v * u.norm_squared() - u * v.norm_squared()).cross(&normal) / (2.0 * normal.norm_squared());
    Some((a + arm, normal.try_normalize(1e-9 * u.norm() * v.norm())?, arm.norm()))
}

/// The arc that side `side` of a polyline is a chord of, with its points.
fn arc_at(points: &[Vec3], side: usize, tolerance: f64) -> Option<(Element, &[Vec3])> {
    // Any three points lie on a circle, and so do the corners of a rectangle. Four with gentle turns between them are meant to.
    let is_gentle = |own: &[Vec3]| (own[1] - own[0]).angle(&(own[2] - own[1])) < std::f64::consts::TAU / FEWEST_SIDES;
    let fitted = |run: &[Vec3]| {
        let last = run.len() - 1 - usize::from(run[0] == run[run.len() - 1]) * (run.len() / 3);
        let (centre, axis, radius) = circle_through([run[0], run[last / 2], run[last]])?;
        let is_on_it =
            |point: &Vec3| ((point - centre).norm() - radius).hypot((point - centre).dot(&axis)) <= tolerance;
        // A straight side between two like arcs has its ends on one circle with their first points.
        let lengths = || run.windows(2).map(|own| (own[1] - own[0]).norm());
        let is_even = lengths().fold(0.0, f64::max) < 2.5 * lengths().sum::<f64>() / (run.len() - 1) as f64;
        (is_even && run.iter().all(is_on_it) && run.windows(3).all(is_gentle)).then_some(Element::Circle {
            centre,
            axis,
            radius,
        })
    };
    let mut start =
        (side.saturating_sub(2)..=side).find(|&start| points.get(start..start + 4).and_then(fitted).is_some())?;
    let mut end = start + 4;
    while end < points.len() && fitted(&points[start..=end]).is_some() {
        end += 1;
    }
    while start > 0 && fitted(&points[start - 1..end]).is_some() {
        start -= 1;
    }
    Some((fitted(&points[start..end])?, &points[start..end]))
}

/// The points at which a chain turns. A closed one starts at such a point, and as far as it can from `point`.
fn corners_of(mut points: Vec<Vec3>, point: Vec3, tolerance: f64) -> Vec<Vec3> {
    let is_straight = |[from, own, to]: [Vec3; 3]| (nearest_on_segment([from, to], own) - own).norm() < tolerance;
    if points.len() > 3 && points[0] == points[points.len() - 1] {
        points.pop();
        let count = points.len();
        let turns = |k: &usize| !is_straight([count - 1, 0, 1].map(|step| points[(k + step) % count]));
        let start = (0..count).filter(turns).max_by_key(|&k| (points[k] - point).norm().to_bits());
        points.rotate_left(start.unwrap_or(0));
        points.push(points[0]);
    }
    let mut index = 1;
    while index + 1 < points.len() {
        match is_straight([points[index - 1], points[index], points[index + 1]]) {
            true => _ = points.remove(index),
            false => index += 1,
        }
    }
    points
}

/// The corner, arc or straight side of a chain of edges that is within `reach` of `point`.
fn on_edge(points: Vec<Vec3>, point: Vec3, reach: f64, tolerance: f64) -> Option<Picked> {
    let points = corners_of(points, point, 0.1 * tolerance);
    let gap = |side: &usize| (nearest_on_segment([points[*side], points[side + 1]], point) - point).norm();
    let side = (0..points.len() - 1).min_by(|a, b| gap(a).total_cmp(&gap(b))).filter(|side| gap(side) <= reach)?;
    let (ends, chain_ends) = ([points[side], points[side + 1]], [points[0], points[points.len() - 1]]);
    let is_near = |end: &Vec3| (end - point).norm() <= reach.min(0.25 * (ends[1] - ends[0]).norm());
    let (element, outline) = match arc_at(&points, side, tolerance) {
        Some((circle, arc)) => (circle, arc.into()),
        None if let Some(corner) = chain_ends.into_iter().find(is_near) => (Element::Point(corner), Vec::new()),
        None => (Element::Edge(ends), ends.into()),
    };
    Some(Picked { element, outline, wall: None })
}

impl Shape {
    /// What the designer means by pointing at `hit`. An edge or a corner within `reach` counts before the face.
    pub fn element_at(&self, hit: ShapeHit, reach: f64) -> Picked {
        let tolerance = self.foundation.unmoved.tolerance();
        // A scan has edges only where a feature has cut it, and following its one face would take long.
        let pieces =
            self.pieces().filter(|piece| piece.aabb.distance_to(hit.point) <= tolerance).map(|piece| &*piece.top);
        let hosts = pieces.chain(self.faces().map(|_| &*self.base));
        let seated = |host: &HostSurface| {
            let near = host.triangles_near(&crate::geometry::Aabb3::of([hit.point]).grown(tolerance));
            host.view().nearest_among(near, hit.point).filter(|own| own.distance <= tolerance)
        };
        let on_host = |host: &HostSurface| {
            let chain = EdgeChain::near(host.view(), seated(host)?.triangle, hit.point, false)?;
            on_edge(chain.points(), hit.point, reach, 4.0 * tolerance)
        };
        hosts.into_iter().find_map(on_host).unwrap_or_else(|| {
            let start = hit.point - hit.facing * tolerance;
            let wall = self
                .cast(start, -hit.facing)
                .filter(|far| far.facing.dot(&hit.facing) < 0.0)
                .map(|far| [hit.point, far.point]);
            Picked { element: self.face_under(hit, tolerance), outline: Vec::new(), wall }
        })
    }

    fn face_under(&self, ShapeHit { point, facing, origin, .. }: ShapeHit, tolerance: f64) -> Element {
        let face = self.face_at(point).zip(self.faces()).map(|((face, _), brep)| &brep[face]);
        match face.filter(|own| own.surface.distance(point).abs() <= own.sag + 2.0 * tolerance).map(|own| own.surface) {
            Some(Surface::Revolved(own)) if let Some(radius) = own.radius() => Element::Cylinder {
                point: own.origin + own.axis * (point - own.origin).dot(&own.axis),
                axis: own.axis,
                radius,
            },
            Some(Surface::Plane { normal, .. }) if normal.dot(&facing).abs() > 1.0 - PARALLEL => {
                Element::Plane { point, normal }
            }
            // What a solid or a pull has made has no true surface on record, so its triangle must do.
            None if self.solid_at(point).is_some() || face.is_some() && origin.owner.is_none() => {
                Element::Plane { point, normal: facing }
            }
            _ => Element::Point(point),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Mesh, MeshTopology};

    /// What is seen straight down at a place of the sample enclosure.
    fn seen(shape: &Shape, [x, y]: [f64; 2]) -> Picked {
        shape.element_at(shape.cast(Vec3::new(x, y, 50.0), -Vec3::z()).unwrap(), 0.3)
    }

    fn length([from, to]: [Vec3; 2]) -> f64 {
        (to - from).norm()
    }

    #[test]
    fn a_part_measures_as_it_was_drawn() {
        let mesh = Mesh::sample_enclosure();
        let topology = MeshTopology::of(&mesh);
        let shape = Shape::new(mesh.into(), topology.into(), &Default::default());
        let (floor, rim) = (seen(&shape, [15.0, 8.0]), seen(&shape, [0.0, 26.8]));
        assert!((length(floor.wall.unwrap()) - 2.4).abs() < 1e-5);
        assert!((length(floor.element.to(rim.element).span.unwrap()) - 15.6).abs() < 1e-5);
        let [one, other] = [31.0, -31.0].map(|x| seen(&shape, [x, 19.0]).element);
        assert!(matches!(one, Element::Circle { radius, .. } if (radius - 2.1).abs() < 1e-5), "{one:?}");
        assert!((length(one.to(other).span.unwrap()) - 62.0).abs() < 1e-4);
        // Each side of the chamfer's rim is in two pieces, and a chain may start between them.
        for angle in (0..50).map(|k| f64::from(k) * 0.13) {
            let rim = seen(&shape, [31.0 + 2.45 * angle.cos(), 17.0 + 2.45 * angle.sin()]).element;
            assert!(matches!(rim, Element::Circle { radius, .. } if (radius - 2.4).abs() < 1e-5), "{rim:?}");
        }
        let wall = shape.cast(Vec3::new(31.0, 17.0, 6.0), Vec3::new(1.0, 0.3, 0.0)).unwrap();
        let bore = shape.element_at(wall, 0.3).element;
        assert!(matches!(bore, Element::Cylinder { radius, .. } if (radius - 2.1).abs() < 1e-5), "{bore:?}");
        assert!((bore.to(floor.element).angle.unwrap() - 90.0).abs() < 1e-3);
    }

    #[test]
    fn distances_and_angles_have_their_closed_forms() {
        let (edge, point) = (Element::Edge([Vec3::zeros(), Vec3::x()]), Element::Point(Vec3::new(7.0, 3.0, 4.0)));
        let skew = Element::Edge([Vec3::new(0.0, 0.0, 2.0), Vec3::new(1.0, 1.0, 2.0)]);
        let slope = Element::Plane { point: Vec3::zeros(), normal: Vec3::new(0.5, 0.0, 0.75_f64.sqrt()) };
        assert_eq!((length(edge.to(point).span.unwrap()), edge.to(point).angle), (5.0, None));
        assert!(
            (length(edge.to(skew).span.unwrap()) - 2.0).abs() + (edge.to(skew).angle.unwrap() - 45.0).abs() < 1e-12
        );
        assert!(slope.to(edge).span.is_none() && (slope.to(edge).angle.unwrap() - 30.0).abs() < 1e-12);
        let [low, high] = [Vec3::zeros(), Vec3::new(3.0, 0.0, 4.0)].map(|centre| Element::Circle {
            centre,
            axis: Vec3::z(),
            radius: 1.0,
        });
        assert_eq!((length(low.to(high).span.unwrap()), low.to(high).between_axes), (5.0, Some(3.0)));
    }

    #[test]
    fn a_slot_has_arcs_and_straight_sides_and_a_hexagon_only_sides() {
        let round = |x: f64, first: u32| {
            (first..=first + 8)
                .map(move |k| f64::from(k) * std::f64::consts::FRAC_PI_8)
                .map(move |a| Vec3::new(x + a.sin(), a.cos(), 0.0))
        };
        let slot = Vec::from_iter(round(3.0, 0).chain(round(-3.0, 8)).chain([Vec3::new(3.0, 1.0, 0.0)]));
        let at =
            |points: &[Vec3], x: f64, y: f64| on_edge(points.into(), Vec3::new(x, y, 0.0), 0.2, 1e-6).unwrap().element;
        assert!(
            matches!(at(&slot, 4.0, 0.1), Element::Circle { centre, radius, .. } if (centre.x - 3.0).abs() + (radius - 1.0).abs() < 1e-9)
        );
        assert!(matches!(at(&slot, 0.0, -1.0), Element::Edge(ends) if (length(ends) - 6.0).abs() < 1e-9));
        let hexagon = Vec::from_iter(
            (0..=6).map(|k| f64::from(k % 6) * std::f64::consts::FRAC_PI_3).map(|a| Vec3::new(a.cos(), a.sin(), 0.0)),
        );
        assert!(matches!(at(&hexagon, 0.0, 0.85), Element::Edge(_)));
    }
}
