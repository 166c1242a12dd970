//! Places worth a search: where the surface departs from a smooth base that is plain all round them.
//!
//! An edge of the object runs on through any ring round it, and its overall form is as curved within the ring as on it.
//! So neither is proposed.

use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;

use super::cloud::{Cloud, Speck, facing};
use crate::geometry::{Frame, Vec2, Vec3};
use crate::recognition::Selection;

/// All lengths here are in radii of the disc that is tried. The ring round it ends here.
const RING: f64 = 1.3;
const SPACING: f64 = 0.28;
/// The ring faces up to within this cosine, about 40°, in at least so many of twelve sectors.
const LEVEL: (f64, u32) = (0.75, 10);
/// A slope counts as the height that it gains over this distance.
const LEVER: f64 = 0.2;
/// This share of the ring must fit the base; the rest may be a neighbour.
const PLAIN: f64 = 0.8;
/// The relief must be this high, and this many times the ring's misfit.
const LEAST: (f64, f64) = (0.008, 2.2);
/// No ring is taken to be plainer than this.
const PLAINEST: f64 = 0.002;

#[derive(Clone, Debug)]
pub struct Proposal {
    pub centre: Vec3,
    pub radius: f64,
    pub strength: f64,
    pub outline: Vec<Vec3>,
}

impl Proposal {
    pub fn selection(&self) -> Selection {
        Selection::lasso(&self.outline.iter().map(|&point| point.into()).collect::<Vec<_>>())
    }

    /// The strongest of each group that means one thing, the strongest first.
    pub fn distinct(mut all: Vec<Self>) -> Vec<Self> {
        all.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let mut kept: Vec<Self> = Vec::new();
        for next in all {
            let repeats = |known: &Self| {
                let (small, large) = (known.radius.min(next.radius), known.radius.max(next.radius));
                large < 1.7 * small && (known.centre - next.centre).norm() < 0.7 * large
            };
            if !kept.iter().any(repeats) {
                kept.push(next);
            }
        }
        kept
    }
}

/// Points round the unit circle.
pub fn circle() -> impl Iterator<Item = Vec2> {
    (0..32).map(|k| f64::from(k) * std::f64::consts::TAU / 32.0).map(|angle| Vec2::new(angle.cos(), angle.sin()))
}

/// The proposals for features of about this `radius`.
pub fn at_scale(fine: &[Speck], radius: f64) -> Vec<Proposal> {
    let cloud = Cloud::new(fine, SPACING * radius, 1.55 * radius);
    let from = |speck: &Speck| {
        let (near, own) = (cloud.near(speck.point), speck.area.normalize());
        let up = facing(&near, own)?;
        if own.dot(&up) > 0.6 {
            return tried(&near, Frame::facing(speck.point, up), radius);
        }
        // The middle of a deep hole or a tall boss is far from its base, but lies just off the top or foot of its wall.
        let beside = [0.7, -0.7].into_iter().filter_map(|step| {
            let (centre, near) = (speck.point + own * (step * radius), cloud.near(speck.point + own * (step * radius)));
            tried(&near, Frame::facing(centre, facing(&near, up - own * own.dot(&up))?), radius)
        });
        beside.max_by(|a, b| a.strength.total_cmp(&b.strength))
    };
    Proposal::distinct(cloud.specks.par_iter().with_min_len(256).filter_map(from).collect())
}

fn terms(p: Vec2) -> [Vector6<f64>; 3] {
    let height = Vector6::new(1.0, p.x, p.y, p.x * p.x, p.x * p.y, p.y * p.y);
    [
        height,
        Vector6::new(0.0, 1.0, 0.0, 2.0 * p.x, p.y, 0.0) * LEVER,
        Vector6::new(0.0, 0.0, 1.0, 0.0, p.x, 2.0 * p.y) * LEVER,
    ]
}

fn tried(near: &[Speck], frame: Frame, radius: f64) -> Option<Proposal> {
    let (mut inside, mut ring, mut sectors) = (Vec::new(), Vec::new(), 0_u16);
    for speck in near {
        let (point, area) = (frame.local(speck.point) / radius, frame.local_vector(speck.area));
        let (distance, size) = (point.xy().norm(), area.norm());
        if distance < 1.0 && area.z > -0.3 * size {
            inside.push((point, size));
        } else if (1.0..RING).contains(&distance) && area.z > LEVEL.0 * size {
            ring.push((terms(point.xy()), Vec3::new(point.z, -LEVER * area.x / area.z, -LEVER * area.y / area.z)));
            sectors |= 1 << ((point.y.atan2(point.x) / std::f64::consts::TAU + 0.5) * 11.999) as u32;
        }
    }
    if sectors.count_ones() < LEVEL.1 || inside.is_empty() {
        return None;
    }
    let (mut base, mut squares, mut limit) = (Vector6::zeros(), vec![0.0; ring.len()], f64::INFINITY);
    let (mut relief, total): (f64, f64) = (0.0, inside.iter().map(|(_, size)| size).sum());
    for _ in 0..3 {
        let (mut normal, mut right) = (Matrix6::identity() * 1e-6, Vector6::zeros());
        for ((rows, wanted), _) in ring.iter().zip(&squares).filter(|(_, square)| **square <= limit) {
            for (row, wanted) in rows.iter().zip(wanted) {
                (normal, right) = (normal + row * row.transpose(), right + row * *wanted);
            }
        }
        base = normal.cholesky()?.solve(&right);
        let raised = inside.iter().map(|(point, size)| (point.z - base.dot(&terms(point.xy())[0])).powi(2) * size);
        relief = Some((raised.sum::<f64>() / total).sqrt()).filter(|relief| *relief > LEAST.0)?;
        squares = ring
            .iter()
            .map(|(rows, wanted)| (Vec3::from(rows.map(|row| row.dot(&base))) - wanted).norm_squared())
            .collect();
        limit = *squares.clone().select_nth_unstable_by((PLAIN * ring.len() as f64) as usize, f64::total_cmp).1;
    }
    let misfit = (squares.iter().map(|square| square.min(limit)).sum::<f64>() / ring.len() as f64).sqrt();
    let strength = Some(relief / (misfit + PLAINEST)).filter(|strength| *strength > LEAST.1)?;
    let on_base = |place: Vec2| frame.world(place.push(base.dot(&terms(place)[0])) * radius);
    Some(Proposal {
        centre: on_base(Vec2::zeros()),
        radius,
        strength,
        outline: circle().map(|way| on_base(way * RING)).collect(),
    })
}
