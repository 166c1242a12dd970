//! The Delaunay triangles round each point, as that point sees them.

use rayon::prelude::*;

use super::neighbours::Neighbours;
use crate::geometry::{Frame, Triangle, Vec2, Vec3};

/// A cell's corner lies within this fraction of the reach of its neighbours, or there is a gap in the cloud.
const WIDEST: f64 = 0.75;
/// A neighbour whose normal is turned further than this cosine is on the other side of a thin wall.
const SAME_SIDE: f64 = -0.2;

/// A corner of a Voronoi cell, with the neighbour across the side that begins there.
type Corner = (Vec2, Option<u32>);

/// Each triangle with the number of its corners that have it, the most wanted first.
pub fn votes(points: &[Vec3], normals: &[Vec3], around: &Neighbours) -> Vec<(usize, Triangle)> {
    let own = (0..points.len() as u32)
        .into_par_iter()
        .with_min_len(256)
        .filter(|&point| normals[point as usize] != Vec3::zeros());
    let mut all: Vec<Triangle> = own.flat_map_iter(|point| umbrella(points, normals, around, point)).collect();
    all.par_sort_unstable();
    let mut counted: Vec<(usize, Triangle)> = all.chunk_by(|a, b| a == b).map(|same| (same.len(), same[0])).collect();
    counted.par_sort_by_key(|(count, _)| std::cmp::Reverse(*count));
    counted
}

fn umbrella(points: &[Vec3], normals: &[Vec3], around: &Neighbours, point: u32) -> Vec<Triangle> {
    let (plane, reach) =
        (Frame::facing(points[point as usize], normals[point as usize]), WIDEST * around.reach(points, point));
    let square = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(|(x, y)| (Vec2::new(x, y) * reach, None));
    let (mut cell, mut clipped) = (square.to_vec(), Vec::new());
    for &other in around.of_point(point).iter().filter(|&&other| normals[other as usize].dot(&plane.z) > SAME_SIDE) {
        let offset = plane.local(points[other as usize]);
        let beyond = |place: Vec2| place.dot(&offset.xy()) - 0.5 * offset.norm_squared();
        for (&(from, owner), &(to, _)) in cell.iter().zip(cell.iter().cycle().skip(1)) {
            let (start, end) = (beyond(from), beyond(to));
            clipped.extend((start <= 0.0).then_some((from, owner)));
            if (start <= 0.0) != (end <= 0.0) {
                clipped.push((from.lerp(&to, start / (start - end)), if start <= 0.0 { Some(other) } else { owner }));
            }
        }
        cell.clear();
        std::mem::swap(&mut cell, &mut clipped);
    }
    let triangle = |(&(_, before), &(corner, after)): (&Corner, &Corner)| {
        let mut triangle = [point, before?, after?];
        let first = (0..3).min_by_key(|&k| triangle[k])?;
        triangle.rotate_left(first);
        (corner.norm() < reach && before != after).then_some(triangle)
    };
    cell.iter().zip(cell.iter().cycle().skip(1)).filter_map(triangle).collect()
}
