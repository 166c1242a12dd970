//! A displacement feature: an area that is raised, and the blend round it (Yang, §5.3).
//!
//! Yang offsets the boundary curve, and cuts out the loops that this makes in tight corners. Here the height is a
//! function of the distance from the outline, whose contours are those offsets without their loops.

use rustc_hash::FxHashSet;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::feature::{FeatureType, Follows, Guide, Profile};
use crate::geometry::{DistanceField, PolygonSet, Triangle, Vec2, Vec3, corners};

/// Rounds of adding points where a stroke is too narrow for its two walls, which then meet in a ridge.
const ROUNDS: usize = 3;

/// Its height is one.
#[derive(Debug)]
pub struct OutlineRelief {
    pub area: PolygonSet,
    /// The width of its wall, which lies half on either side of the outline.
    pub blend: f64,
    wall: Profile,
    depths: DistanceField,
}

struct Corner(Vec3);

impl HasPosition for Corner {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.0.x, self.0.y))
    }
}

impl FeatureType {
    /// Its outline is true to about `tolerance` of the wall's width.
    pub(crate) fn outline_relief(&self, values: &[f64], guide: &Guide, tolerance: f64) -> OutlineRelief {
        let size = self.size(values).xy();
        let blend = self.position_of("blend").map_or(0.0, |place| values[place]).clamp(1e-4 * size.min(), size.max());
        let area = guide.sized(Follows::Outline, size).area(tolerance * blend.max(0.03 * size.min()));
        OutlineRelief { depths: area.depths(2.0 * blend), area, blend, wall: self.profile(values, None) }
    }
}

impl OutlineRelief {
    /// How far within the outline a place lies, in widths of the wall, from -2 to 2.
    pub fn depth(&self, place: Vec2) -> f64 {
        self.depths.at(place) / self.blend
    }

    pub fn height_at_depth(&self, depth: f64) -> f64 {
        self.wall.height((depth - 0.5).min(0.0))
    }

    pub fn height(&self, place: Vec2) -> f64 {
        self.height_at_depth(self.depth(place))
    }

    /// Triangles for all that is raised, to within `tolerance`. Those on the top also have the points of `extra`.
    pub fn triangulated(&self, tolerance: f64, extra: &[Vec3]) -> (Vec<Vec3>, Vec<Triangle>) {
        let mut mesh = ConstrainedDelaunayTriangulation::<Corner>::new();
        for across in self.wall.bends(tolerance).into_iter().filter(|across| *across <= 0.0) {
            for contour in self.area.grown((-0.5 - across) * self.blend).loops() {
                let insert = |place: &Vec2| mesh.insert(Corner(place.push(self.wall.height(across)))).ok();
                let ring: Vec<_> = contour.iter().filter_map(insert).collect();
                ring.iter()
                    .zip(ring.iter().cycle().skip(1))
                    .for_each(|(&from, &to)| drop(mesh.try_add_constraint(from, to)));
            }
        }
        for _ in 0..ROUNDS {
            let missed = |[a, b]: [Vec3; 2]| {
                let middle = 0.5 * (a + b);
                let exact = self.height(middle.xy());
                ((exact - middle.z).abs() > 3.0 * tolerance).then(|| middle.xy().push(exact))
            };
            let free = mesh.undirected_edges().filter(|edge| !edge.is_constraint_edge());
            let missed: Vec<Vec3> = free.filter_map(|edge| missed(edge.vertices().map(|end| end.data().0))).collect();
            // The edges across one ridge lie close together, and one point serves for several.
            let mut taken = FxHashSet::default();
            let is_first =
                |point: &Vec3| taken.insert((point.xy() * (10.0 / self.blend)).map(|steps| steps.floor() as i64));
            missed.into_iter().filter(is_first).for_each(|point| _ = mesh.insert(Corner(point)));
        }
        extra.iter().for_each(|&point| _ = mesh.insert(Corner(point)));
        let points: Vec<Vec3> = mesh.vertices().map(|vertex| vertex.data().0).collect();
        let triangles = mesh.inner_faces().map(|face| face.vertices().map(|vertex| vertex.index() as u32));
        let raised =
            triangles.filter(|&triangle| corners(&points, triangle).iter().any(|corner| corner.z != 0.0)).collect();
        (points, raised)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::feature::Library;
    use crate::geometry::Spline;

    /// The cubic by quadratic Bézier surface of Yang's §5.3.4, and its normal.
    fn base(place: Vec2) -> (Vec3, Vec3) {
        let (u, v) = (place.x / 9.0, place.y / 6.0);
        let slope = Vec2::new(6.0 * (1.0 - 2.0 * u) / 9.0, 4.0 * (1.0 - 2.0 * v) / 6.0);
        (place.push(6.0 * u * (1.0 - u) + 4.0 * v * (1.0 - v)), (-slope).push(1.0).normalize())
    }

    /// The greatest angles between the blend and the surfaces that it joins, along its foot and along its top.
    fn normal_deviations(through: &[(f64, f64)], blend: f64, wall: &FeatureType) -> [f64; 2] {
        const STEP: f64 = 2e-7;
        let guide =
            Guide::of(vec![Spline::new(through.iter().map(|&(u, v)| Vec3::new(9.0 * u, 6.0 * v, 0.0)), true, false)]);
        let mut values = wall.defaults();
        wall.set_size(&mut values, guide.bounds().size().push(0.5));
        values[wall.position_of("blend").unwrap()] = blend;
        let outline_relief = wall.outline_relief(&values, &guide, 1e-6);
        let surface = |height: &dyn Fn(Vec2) -> f64, place: Vec2| base(place).0 + base(place).1 * 0.5 * height(place);
        let normal = |height: &dyn Fn(Vec2) -> f64, place: Vec2, way: Vec2| {
            let slope = |way: Vec2| surface(height, place + way * STEP) - surface(height, place);
            slope(way).cross(&slope(Vec2::new(-way.y, way.x)))
        };
        let outline = guide.curves[0].flattened(1e-7, 0.005);
        [(-0.5, 0.0), (0.5, 1.0)].map(|(depth, level): (f64, f64)| {
            let (mut worst, mut count) = (0.0_f64, 0);
            for [a, b] in outline.sides() {
                let inwards = Vec3::z().cross(&(b - a)).normalize().xy()
                    * crate::geometry::signed_area(&Vec::from_iter(guide.curves[0].points().map(|p| p.xy()))).signum();
                let start = a.xy() + inwards * depth * blend;
                // Where the offset would cross itself, it is no boundary.
                if (outline_relief.depth(start) - depth).abs() < 1e-4 {
                    let boundary = start + inwards * (depth - outline_relief.depth(start)) * blend;
                    let way = inwards * -depth.signum();
                    worst = worst.max(normal(&|place| outline_relief.height(place), boundary, way).angle(&normal(
                        &|_| level,
                        boundary,
                        way,
                    )));
                    assert!(
                        (outline_relief.height(boundary) - level).abs() < 1e-6
                            && (outline_relief.height(a.xy()) - 0.5).abs() < 1e-4
                    );
                    count += 1;
                }
            }
            assert!(count > 1000);
            worst
        })
    }

    const FIRST: [(f64, f64); 6] =
        [(0.25, 0.375), (0.75, 0.375), (0.8125, 0.5), (0.75, 0.625), (0.25, 0.625), (0.1875, 0.5)];
    const SECOND: [(f64, f64); 8] =
        [(0.5, 0.7), (0.44, 0.67), (0.35, 0.55), (0.45, 0.33), (0.5, 0.36), (0.55, 0.33), (0.65, 0.55), (0.56, 0.67)];

    /// His blends reach as far as his offset `d` on either side of the outline.
    #[test]
    fn yangs_two_examples_are_tangent_on_both_boundaries() {
        let library = Library::built_in();
        for (through, d) in [(&FIRST[..], 0.2), (&SECOND[..], 0.3)] {
            let deviations = normal_deviations(through, 2.0 * d, library.find("outline").unwrap());
            assert!(deviations.iter().all(|angle| *angle < 1e-4), "{deviations:?}");
        }
    }

    #[test]
    fn a_chamfer_is_not_tangent() {
        let library = Library::built_in();
        let mut chamfer = library.find("vee").unwrap().definition().clone();
        chamfer
            .parameters
            .extend(library.find("outline").unwrap().parameters().iter().find(|p| p.name == "blend").cloned());
        assert!(normal_deviations(&FIRST, 0.4, &chamfer.try_into().unwrap()).iter().all(|angle| *angle > 0.5));
    }
}
