//! Which side of a closed cloud is its outside: the one that is seen from afar.
//!
//! Passing the front from point to point fails over a lip that is thinner than the points' spacing, and turns all that
//! lies beyond it. Looking at the cloud from all round tells where that has happened.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::neighbours::Neighbours;
use crate::geometry::{Aabb3, Frame, Vec3};

const AXES: usize = 24;
/// Each view has at most this many pixels a side, and is of about this many points.
const PIXELS: usize = 48;
const LOOKED_AT: usize = 200_000;
/// A point that is seen more aslant than this cosine does not count.
const FACING: f64 = 0.6;
/// A cloud is closed if this fraction of what is seen has another layer behind it. Half a pipe has about a third.
const CLOSED: f64 = 0.7;
/// Overruling a sure step takes this fraction of all sightings, since a view through a gap sees the inside.
const OVERRULING: f32 = 0.004;

/// A point, the one that told it its front, and how surely, from 0 to 1. The first of a part tells itself.
pub type Step = (u32, u32, f32);

/// Turns the branches of the tree of `steps` that are seen from behind, at the least sure steps that will do.
pub fn turn_outwards(normals: &mut [Vec3], points: &[Vec3], around: &Neighbours, steps: &[Step]) {
    let sightings = sightings(points, normals, around);
    // What a point's branch gains if the point stays, against if it turns.
    let mut gains = vec![0.0_f32; points.len()];
    sightings.iter().for_each(|&(point, is_front)| gains[point] += if is_front { 1.0 } else { -1.0 });
    let price = |certainty: f32| OVERRULING * sightings.len() as f32 * (0.2 + 0.8 * certainty);
    for &(point, teller, certainty) in steps.iter().rev().filter(|(point, teller, _)| point != teller) {
        gains[teller as usize] += gains[point as usize].clamp(-price(certainty), price(certainty));
    }
    let mut turns = vec![false; points.len()];
    for &(point, teller, certainty) in steps {
        let gain = gains[point as usize];
        turns[point as usize] = if gain.abs() > price(certainty) { gain < 0.0 } else { turns[teller as usize] };
    }
    normals.iter_mut().zip(turns).filter(|(_, turns)| *turns).for_each(|(normal, _)| *normal = -*normal);
}

/// The points that are foremost in some view, and whether that sees their front. An open sheet gives none.
fn sightings(points: &[Vec3], normals: &[Vec3], around: &Neighbours) -> Vec<(usize, bool)> {
    let some = || (0..points.len()).step_by(1 + points.len() / LOOKED_AT);
    let mut reaches: Vec<f64> = some().map(|point| around.reach(points, point as u32)).collect();
    reaches.sort_by(f64::total_cmp);
    let aabb = Aabb3::of(points.iter().copied());
    let pixel = reaches.get(reaches.len() / 2).map_or(0.0, |reach| reach.max(aabb.diagonal() / PIXELS as f64));
    let view = |number: usize| {
        let (z, turn) = ((number as f64 + 0.5) / AXES as f64, number as f64 * PI * (3.0 - 5_f64.sqrt()));
        let axis = Vec3::new(turn.cos() * (1.0 - z * z).sqrt(), turn.sin() * (1.0 - z * z).sqrt(), z);
        let frame = Frame::facing(aabb.low.lerp(&aabb.high, 0.5), axis);
        let mut ends: Vec<Option<[(f64, usize); 2]>> = vec![None; PIXELS * PIXELS];
        for point in some() {
            let place = frame.local(points[point]);
            let cell = place.xy().map(|along| ((along / pixel + 0.5 * PIXELS as f64) as usize).min(PIXELS - 1));
            let [near, far] = ends[cell.x * PIXELS + cell.y].get_or_insert([(place.z, point); 2]);
            *near = if place.z > near.0 { (place.z, point) } else { *near };
            *far = if place.z < far.0 { (place.z, point) } else { *far };
        }
        let both = ends.into_iter().flatten().flat_map(|[(_, near), (_, far)]| [(near, far, 1.0), (far, near, -1.0)]);
        let facing = both.filter(|&(seen, ..)| normals[seen].dot(&axis).abs() > FACING);
        let sighting = |(seen, behind, side): (usize, usize, f64)| {
            let is_thick = (points[behind] - points[seen]).dot(&normals[seen]).abs() > 0.5 * pixel;
            is_thick.then_some((seen, side * normals[seen].dot(&axis) > 0.0))
        };
        facing.map(sighting).collect::<Vec<_>>()
    };
    let all: Vec<Option<(usize, bool)>> = (0..AXES).into_par_iter().flat_map_iter(view).collect();
    let thick: Vec<(usize, bool)> = all.iter().flatten().copied().collect();
    if thick.len() as f64 > CLOSED * all.len() as f64 { thick } else { Vec::new() }
}
