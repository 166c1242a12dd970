//! The tangent plane at each point, and which side of it is the front (Hoppe and others, 1992).

use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use nalgebra::Matrix3;
use rayon::prelude::*;

use super::neighbours::Neighbours;
use super::outside;
use crate::geometry::Vec3;

/// The front is passed on to this many of a point's neighbours.
const TOLD: usize = 10;
/// Scales the cosine between two normals to the `u16` by which the front is ordered.
const SURE: f32 = 60_000.0;
/// Points are moved by up to this fraction of their neighbours' reach, so that no four of a lattice lie on one circle.
const SHAKE: f64 = 1e-3;

/// Each point as it would lie without noise, and its normal there, to one side or the other.
pub fn planes(points: &[Vec3], around: &Neighbours) -> (Vec<Vec3>, Vec<Vec3>) {
    let plane = |(own, &point): (usize, &Vec3)| {
        let reach = around.reach(points, own as u32);
        let offsets = around.of_point(own as u32).iter().map(|&other| (points[other as usize] - point) / reach);
        let weighted = offsets.chain([Vec3::zeros()]).map(|offset| (offset, 1.2 - offset.norm_squared()));
        let total: f64 = weighted.clone().map(|(_, weight)| weight).sum();
        let mean = weighted.clone().map(|(offset, weight)| offset * weight).sum::<Vec3>() / total;
        let spread: Matrix3<f64> =
            weighted.map(|(offset, weight)| (offset - mean) * (offset - mean).transpose() * weight).sum();
        let principal = spread.try_symmetric_eigen(1e-9, 30).filter(|_| spread.sum().is_finite());
        let Some(principal) = principal else { return (point, Vec3::zeros()) };
        // Points on a line have no plane.
        let is_flat = principal.eigenvalues.sum() - principal.eigenvalues.max() > 1e-9 * principal.eigenvalues.max();
        let normal = principal.eigenvectors.column(principal.eigenvalues.imin()) * f64::from(is_flat);
        let shake = Vec3::from_fn(|axis, _| ((own * 3 + axis) as f64).powi(2).mul_add(0.618_033_988_7, 0.3).sin());
        (point + (normal * mean.dot(&normal) + shake * SHAKE) * reach, normal)
    };
    points.par_iter().enumerate().with_min_len(256).map(plane).unzip()
}

/// Turns `normals` to agree with the `hints` that a file gave, or else with each other.
pub fn orient(normals: &mut [Vec3], points: &[Vec3], around: &Neighbours, hints: Option<Vec<Vec3>>) {
    if let Some(hints) = hints {
        return normals
            .iter_mut()
            .zip(hints)
            .filter(|(own, hint)| own.dot(hint) < 0.0)
            .for_each(|(own, _)| *own = -*own);
    }
    let mut done = FixedBitSet::with_capacity(points.len());
    let (mut surest, mut steps) = (vec![0_u16; points.len()], Vec::with_capacity(points.len()));
    for start in 0..points.len() as u32 {
        // The surest step is taken first. Each has its certainty, its point, whether that must turn, and who says so.
        let (mut waiting, mut part) = (BinaryHeap::from([(1_u16, start, false, start)]), Vec::new());
        // A stray point is no neighbour of others, but they are its.
        let known = around.of_point(start).iter().find(|&&other| done.contains(other as usize));
        while let Some((certainty, point, turns, teller)) = waiting.pop() {
            if done.put(point as usize) {
                continue;
            }
            normals[point as usize] *= if turns { -1.0 } else { 1.0 };
            part.push(point);
            steps.push((point, teller, f32::from(certainty) / SURE));
            for &other in around.of_point(point).iter().take(TOLD).filter(|&&other| !done.contains(other as usize)) {
                let agreement = agreement(points, normals, [point, other]);
                let certainty = 1 + (agreement.abs() as f32 * SURE) as u16;
                if certainty > surest[other as usize] {
                    surest[other as usize] = certainty;
                    waiting.push((certainty, other, agreement < 0.0, point));
                }
            }
        }
        let is_backwards = match known {
            Some(&other) => agreement(points, normals, [start, other]) < 0.0,
            None => faces_away(&part, points, normals),
        };
        part.into_iter().filter(|_| is_backwards).for_each(|point| normals[point as usize] *= -1.0);
    }
    outside::turn_outwards(normals, points, around, &steps);
}

/// On a circle, each normal is the other's mirror image across their chord. That holds over an edge and through a thin wall.
fn agreement(points: &[Vec3], normals: &[Vec3], ends: [u32; 2]) -> f64 {
    let ([from, to], [one, other]) = (ends.map(|end| points[end as usize]), ends.map(|end| normals[end as usize]));
    let chord = (to - from).try_normalize(0.0).unwrap_or_default();
    (one - chord * (2.0 * one.dot(&chord))).dot(&other)
}

/// A sheet that lies roughly level faces up, and anything else outwards.
fn faces_away(part: &[u32], points: &[Vec3], normals: &[Vec3]) -> bool {
    let mean = |values: &[Vec3]| part.iter().map(|&point| values[point as usize]).sum::<Vec3>() / part.len() as f64;
    let (middle, up) = (mean(points), mean(normals).z);
    let outwards = |&point: &u32| normals[point as usize].dot(&(points[point as usize] - middle));
    (if up.abs() > 0.5 { up } else { part.iter().map(outwards).sum() }) < 0.0
}
