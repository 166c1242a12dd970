//! How far a surface stands above its own form, at one scale.
//!
//! Across an edge of the object the normal turns and stays turned; across the wall of a detail it turns and comes back.
//! So a running median of the normals keeps the first and drops the second, and what it drops is the slope of the
//! relief. Integrating that follows Zatzarinni, Tal and Shamir, *Relief analysis and extraction*, 2009.

use super::cell_graph::{CellGraph, Link};
use crate::geometry::Vec3;
use crate::recognition::numeric::statistics::median;

/// A plateau sags back to the base over this many scales. Farther, errors add up; nearer, a panel has no middle.
const MEMORY: f64 = 6.0;
/// A gentle wall turns by less than this cosine, 40°.
const GENTLE: f64 = 0.75;
const MEDIAN_STEPS: usize = 5;
/// Normals that differ by less than this, about a degree, count as equal.
const EQUAL: f64 = 0.02;
const MOST_STEPS: usize = 120;
/// The heights only have to be ranked, so this fraction of the first residual is small enough.
const SOLVED: f64 = 2e-3;

#[derive(Debug)]
pub struct Relief {
    /// For each cell.
    pub heights: Vec<f64>,
    /// The usual slope of the surface against its form.
    pub roughness: f64,
}

impl Relief {
    /// Walls that are narrower than about `scale` count as relief. The second leaves out steep ones, which would
    /// drown a faint detail beside them.
    pub fn of(graph: &CellGraph, scale: f64) -> [Self; 2] {
        let tilts = tilts(graph, scale);
        [0, 1].map(|kind| Self::integrated(graph, &Vec::from_iter(tilts.iter().map(|own| own[kind])), scale))
    }

    fn integrated(graph: &CellGraph, tilts: &[Vec3], scale: f64) -> Self {
        let (mut springs, mut diagonal, mut pulls) = (Vec::new(), vec![0.0; graph.len()], vec![0.0; graph.len()]);
        for (cell, own) in graph.cells.iter().enumerate() {
            diagonal[cell] += own.area / (MEMORY * scale).powi(2) + 1e-6;
            for &Link { to, length, middle } in graph.links(cell as u32).iter().filter(|link| link.to as usize > cell) {
                let (other, to) = (graph.cell(to), to as usize);
                let rise = (middle - own.point).dot(&tilts[cell]) + (other.point - middle).dot(&tilts[to]);
                let stiffness = (length / (other.point - own.point).norm().max(f64::MIN_POSITIVE)).min(6.0);
                springs.push((cell, to, stiffness));
                (diagonal[cell], diagonal[to]) = (diagonal[cell] + stiffness, diagonal[to] + stiffness);
                (pulls[cell], pulls[to]) = (pulls[cell] - stiffness * rise, pulls[to] + stiffness * rise);
            }
        }
        Self { heights: settled(&springs, &diagonal, pulls), roughness: median(tilts.iter().map(Vec3::norm)) }
    }
}

/// From each cell's normal to the geometric median of those within `scale`: of all, and of those like it.
fn tilts(graph: &CellGraph, scale: f64) -> Vec<[Vec3; 2]> {
    let (mut last_seen_from, mut window) = (vec![u32::MAX; graph.len()], Vec::new());
    let radii = Vec::from_iter(graph.cells.iter().map(|cell| 0.5 * cell.area.sqrt()));
    let tilt = |centre: u32| {
        let (own, mut next) = (graph.cell(centre), 0);
        window.clear();
        window.push((centre, own.normal, own.area.min(scale * scale)));
        last_seen_from[centre as usize] = centre;
        while let Some(&(from, ..)) = window.get(next) {
            for &Link { to, .. } in graph.links(from) {
                if std::mem::replace(&mut last_seen_from[to as usize], centre) != centre {
                    let other = graph.cell(to);
                    let away = ((other.point - own.point).norm() - radii[to as usize]).max(0.0) / scale;
                    let weight = other.area.min(scale * scale) * (3.0 - 3.0 * away).min(1.0);
                    window.extend((away < 1.0).then_some((to, other.normal, weight)));
                }
            }
            next += 1;
        }
        let (of_all, count) = (median_normal(&window), window.len());
        window.retain(|(_, normal, _)| normal.dot(&own.normal) > GENTLE);
        let of_like = if window.len() == count { of_all } else { median_normal(&window) };
        [of_all, of_like].map(|median| median.map_or(Vec3::zeros(), |median| median - own.normal))
    };
    graph.numbers().map(tilt).collect()
}

/// Weiszfeld's iteration, on cells with their normals and weights.
fn median_normal(window: &[(u32, Vec3, f64)]) -> Option<Vec3> {
    let mean = window.iter().map(|&(_, normal, weight)| normal * weight).sum::<Vec3>().try_normalize(0.0)?;
    (0..MEDIAN_STEPS).try_fold(mean, |median, _| {
        let pulls = window.iter().map(|&(_, normal, weight)| normal * (weight / ((normal - median).norm() + EQUAL)));
        pulls.sum::<Vec3>().try_normalize(0.0)
    })
}

/// The heights at which `springs` balance the `pulls`, by conjugate gradients.
fn settled(springs: &[(usize, usize, f64)], diagonal: &[f64], mut pulls: Vec<f64>) -> Vec<f64> {
    let size = |pulls: &[f64]| pulls.iter().zip(diagonal).map(|(pull, own)| pull * pull / own).sum::<f64>();
    let (mut heights, mut way, mut forces) = (vec![0.0; pulls.len()], vec![0.0; pulls.len()], vec![0.0; pulls.len()]);
    let (first, mut last) = (size(&pulls), f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let left = size(&pulls);
        if left <= SOLVED * SOLVED * first {
            break;
        }
        for k in 0..way.len() {
            way[k] = pulls[k] / diagonal[k] + way[k] * (left / last);
            forces[k] = diagonal[k] * way[k];
        }
        for &(one, other, stiffness) in springs {
            forces[one] -= stiffness * way[other];
            forces[other] -= stiffness * way[one];
        }
        let step = left / way.iter().zip(&forces).map(|(way, force)| way * force).sum::<f64>();
        for k in 0..way.len() {
            (heights[k], pulls[k]) = (heights[k] + step * way[k], pulls[k] - step * forces[k]);
        }
        last = left;
    }
    heights
}
