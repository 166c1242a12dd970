//! One triangle, as indices or as points.

use super::Vec3;

/// Indices of three corners, anticlockwise seen from the front.
pub type Triangle = [u32; 3];

/// The values that `triangle` picks from `values`.
#[inline(always)]
pub fn corners<T: Copy>(values: &[T], [a, b, c]: Triangle) -> [T; 3] {
    [values[a as usize], values[b as usize], values[c as usize]]
}

/// Whether two of its corners are one vertex.
#[inline]
pub fn is_collapsed([a, b, c]: Triangle) -> bool {
    a == b || b == c || c == a
}

pub fn reversed([a, b, c]: Triangle) -> Triangle {
    [a, c, b]
}

#[inline]
pub fn edges_of<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The edge along which its border leaves the corners that are `inside`, and the one along which it comes back to them.
/// Each has its inner end first.
#[inline]
pub fn crossed_edges<T: Copy>(triangle: [T; 3], inside: impl Fn(T) -> bool) -> Option<[[T; 2]; 2]> {
    let sides = triangle.map(&inside);
    let from = |side: bool| (0..3).find(|&k| sides[k] == side && sides[(k + 1) % 3] != side);
    let (leaving, returning) = (from(true)?, from(false)?);
    Some([[triangle[leaving], triangle[(leaving + 1) % 3]], [triangle[(returning + 1) % 3], triangle[returning]]])
}

/// Its normal, as long as its area.
#[inline]
pub fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
    0.5 * (b - a).cross(&(c - a))
}

/// Zero if it has no area.
pub fn unit_normal(triangle: [Vec3; 3]) -> Vec3 {
    area_vector(triangle).try_normalize(0.0).unwrap_or_default()
}

pub fn centroid([a, b, c]: [Vec3; 3]) -> Vec3 {
    (a + b + c) / 3.0
}

pub fn longest_edge([a, b, c]: [Vec3; 3]) -> f64 {
    (b - a).norm_squared().max((c - b).norm_squared()).max((a - c).norm_squared()).sqrt()
}

/// The point with barycentric coordinates `weights`.
pub fn blend<T>([a, b, c]: [T; 3], weights: [f64; 3]) -> T
where
    T: std::ops::Mul<f64, Output = T> + std::ops::Add<Output = T>,
{
    a * weights[0] + b * weights[1] + c * weights[2]
}

/// The area vector of a closed loop of points, whether or not it is flat or convex.
pub fn loop_area_vector(points: impl IntoIterator<Item = Vec3>) -> Vec3 {
    let mut points = points.into_iter();
    let first = points.next().unwrap_or_default();
    points.fold((first, Vec3::zeros()), |(last, sum), next| (next, sum + area_vector([first, last, next]))).1
}

/// The vertices that `triangles` use, ascending, and the same triangles numbered in that order.
pub fn renumbered(triangles: impl IntoIterator<Item = Triangle>) -> (Vec<u32>, Vec<Triangle>) {
    let mut triangles: Vec<Triangle> = triangles.into_iter().collect();
    let mut slots = rustc_hash::FxHashMap::from_iter(triangles.iter().flatten().map(|&vertex| (vertex, 0)));
    let mut vertices: Vec<u32> = slots.keys().copied().collect();
    vertices.sort_unstable();
    slots.extend(vertices.iter().copied().zip(0..));
    triangles.iter_mut().flatten().for_each(|vertex| *vertex = slots[vertex]);
    (vertices, triangles)
}
