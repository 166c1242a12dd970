//! Places worth a search: where the surface departs from a smooth base that is plain all round them.
//!
//! An edge of the object runs on through any ring round it, and its overall form is as curved within the ring as on it.
//! So neither is proposed.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Matrix3x2, Matrix6, Vector6};
use rayon::prelude::*;

use super::surfels::{Surfel, SurfelGrid, facing};
use crate::geometry::{Frame, Vec2, Vec3};
use crate::recognition::Selection;
use crate::recognition::base::local_patch::principal_axes;
use crate::recognition::numeric::robust_fit::{Estimator, Fit, Sample, robust_fits};
use crate::recognition::numeric::statistics::quantile;

/// All lengths here are in radii of the disc that is tried. The ring round it ends here.
const RING: f64 = 1.3;
const REACH: f64 = 1.55;
const SPACING: f64 = 0.28;
/// For ribs and grooves, the disc is also drawn out by this much each way.
const SPINES: [f64; 2] = [1.2, 3.0];
/// The ring must face up to within this cosine, about 40°.
const LEVEL: f64 = 0.75;
/// In at least so many of twelve sectors.
const LEVEL_SECTORS: u32 = 10;
/// Walls may stand on the ring with at most this fraction of its area.
const STEEPEST: f64 = 0.33;
/// A slope counts as the height that it gains over this distance.
const LEVER: f64 = 0.2;
/// This fraction of the ring must fit the base; the rest may be a neighbour.
const PLAIN: f64 = 0.8;
/// Beyond this many radii, the relief must have faded. That of an edge has not.
const FRINGE: f64 = 0.85;
/// The fraction of its mean that it may keep there.
const FADED: f64 = 0.5;
/// This fraction of what is left of it there counts as misfit, so that the best proposal is centred and wide enough.
const LEFT_OVER: f64 = 0.3;
/// If more of the disc than this lies on the base, its relief is a mere speck, or some other wall behind it.
const INTACT: f64 = 0.85;
/// The relief must be this high.
const LEAST_HEIGHT: f64 = 0.008;
/// And this many times the ring's misfit.
const LEAST_PROMINENCE: f64 = 2.2;
/// No ring is taken to be plainer than this.
const PLAINEST: f64 = 0.002;

#[derive(Clone, Debug)]
pub struct Proposal {
    /// At its middle, on the base.
    pub frame: Frame,
    /// Half its length and width, without the margin.
    pub half: Vec2,
    pub strength: f64,
    pub outline: Vec<Vec3>,
    /// The points of the base beneath its highest relief.
    pub peaks: Vec<Vec3>,
}

impl Proposal {
    pub fn selection(&self) -> Selection {
        Selection::lasso(&self.outline.iter().map(|&point| point.into()).collect::<Vec<_>>())
    }

    pub fn radius(&self) -> f64 {
        self.half.max()
    }

    /// The strongest of each group that means one thing, the strongest first.
    pub fn distinct(mut all: Vec<Self>) -> Vec<Self> {
        all.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let mut kept: Vec<Self> = Vec::new();
        for next in all {
            let repeats = |known: &Self| {
                let half = known.half.sup(&Vec2::repeat(next.half.min()));
                let offset = known.frame.local(next.frame.origin).component_div(&half.push(half.min()));
                offset.norm() < 0.7 && (1.0 / 1.7..1.7).contains(&(known.radius() / next.radius()))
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
    (0..32).map(|k| (f64::from(k) + 0.5) * TAU / 32.0).map(|angle| Vec2::new(angle.cos(), angle.sin()))
}

/// The proposals for features about twice `radius` wide, and at most twice `longest` long.
pub fn at_scale(fine: &[Surfel], radius: f64, longest: f64) -> Vec<Proposal> {
    let cloud = SurfelGrid::new(fine, SPACING * radius, REACH * radius);
    let round = |near: &[Surfel], frame: Frame| Trial { frame, radius, spine: 0.0 }.run(near);
    let from = |(number, surfel): (usize, &Surfel)| -> Vec<Proposal> {
        let (near, own) = (cloud.near(surfel.point), surfel.area.normalize());
        let Some(frame) = facing(&near, own).map(|up| Frame::facing(surfel.point, up)) else { return Vec::new() };
        if own.dot(&frame.z) > 0.6 {
            if unevenness(&near, frame, radius) < LEAST_HEIGHT {
                return Vec::new();
            }
            let lengthwise =
                (number % 2 == 0 && own.dot(&frame.z) > 0.95).then(|| along_relief(&near, frame)).flatten();
            let spines = SPINES.into_iter().filter(|spine| (1.0 + spine) * radius < longest);
            let long = spines.filter_map(|spine| {
                Trial { frame: lengthwise?, radius, spine }.run(&cloud.along(lengthwise?, spine * radius))
            });
            return long.chain(round(&near, frame)).collect();
        }
        // The middle of a deep hole or a tall boss is far from its base, but lies just off the top or foot of its wall.
        let beside = [0.7, -0.7].map(|step| surfel.point + own * (step * radius)).into_iter().filter_map(|centre| {
            let near = cloud.near(centre);
            round(&near, Frame::facing(centre, facing(&near, frame.z - own * own.dot(&frame.z))?))
        });
        beside.collect()
    };
    Proposal::distinct(cloud.surfels.par_iter().enumerate().with_min_len(256).flat_map_iter(from).collect())
}

/// How far the slopes stray from those of the best quadric. Where they do not, no trial is needed.
fn unevenness(near: &[Surfel], frame: Frame, radius: f64) -> f64 {
    let (mut normal, mut right, mut squares) = (Matrix3::zeros(), Matrix3x2::zeros(), 0.0);
    for surfel in near.iter().filter(|surfel| surfel.area.dot(&frame.z) > -0.3 * surfel.area.norm()) {
        let (row, size) = ((frame.local(surfel.point).xy() / radius).push(1.0), surfel.area.norm());
        let slope = frame.local_vector(surfel.area).xy() / size;
        (normal, right) = (normal + row * (row * size).transpose(), right + row * (slope * size).transpose());
        squares += slope.norm_squared() * size;
    }
    let explained = normal.cholesky().map_or(0.0, |factor| factor.solve(&right).dot(&right));
    ((squares - explained).max(0.0) / normal[(2, 2)]).sqrt()
}

/// `frame` with its x-axis along the way in which the surface is straight, if it is bent across that.
fn along_relief(near: &[Surfel], frame: Frame) -> Option<Frame> {
    let normals = near.iter().map(|surfel| (frame.local_vector(surfel.area.normalize()), surfel.area.norm()));
    let slopes = normals.filter(|(normal, _)| normal.z > -0.3).map(|(normal, size)| (normal.xy(), size));
    let (angle, mean) = principal_axes(slopes.clone());
    let across = Vec2::new(angle.cos(), angle.sin());
    let square = |(slope, size): (Vec2, f64)| {
        Vec3::new((slope - mean).dot(&across).powi(2), (slope - mean).norm_squared(), 1.0) * size
    };
    let sums: Vec3 = slopes.map(square).sum();
    (sums.x > 0.8 * sums.y && sums.x > 0.002 * sums.z).then(|| frame.turned(angle.to_degrees() + 90.0))
}

/// The height of each term of a quadric, and its two slopes.
pub fn terms(p: Vec2) -> [Vector6<f64>; 3] {
    let height = Vector6::new(1.0, p.x, p.y, p.x * p.x, p.x * p.y, p.y * p.y);
    [
        height,
        Vector6::new(0.0, 1.0, 0.0, 2.0 * p.x, p.y, 0.0) * LEVER,
        Vector6::new(0.0, 0.0, 1.0, 0.0, p.x, 2.0 * p.y) * LEVER,
    ]
}

/// A disc, drawn out along x by `spine` radii each way, and the ring round it.
struct Trial {
    frame: Frame,
    radius: f64,
    spine: f64,
}

/// The surfels of a trial, in its own frame and radii.
#[derive(Default)]
struct Sorted {
    /// Each with its area vector.
    inside: Vec<(Vec3, Vec3)>,
    /// Each one's height and slopes.
    ring: Vec<Sample<6, 3>>,
}

/// It fits the plain part of a ring, and leaves the rest out.
struct Trimmed;

impl Estimator<6> for Trimmed {
    fn regularisation(&self, _: f64, _: f64) -> Matrix6<f64> {
        Matrix6::identity() * 1e-6
    }

    fn trust(&self, miss: f64, scale: f64) -> f64 {
        f64::from(miss <= scale)
    }

    fn scale(&self, misses: &[f64]) -> f64 {
        quantile(misses.iter().copied(), PLAIN)
    }
}

impl Trial {
    fn distance(&self, point: Vec3) -> f64 {
        Vec2::new((point.x.abs() - self.spine).max(0.0), point.y).norm()
    }

    fn area_within(&self, distance: f64) -> f64 {
        distance * (PI * distance + 4.0 * self.spine)
    }

    /// `None` unless the ring is level nearly all round.
    fn sorted(&self, near: &[Surfel]) -> Option<Sorted> {
        let (mut sorted, mut sectors, mut steep) = (Sorted::default(), 0_u16, 0.0);
        for surfel in near {
            let (point, area) = (
                self.frame.local(surfel.point) / self.radius,
                self.frame.local_vector(surfel.area) / self.radius.powi(2),
            );
            match self.distance(point) {
                _ if area.z < -0.3 * area.norm() => {}
                ..1.0 => sorted.inside.push((point, area)),
                ..RING if area.z > LEVEL * area.norm() => {
                    let values = [point.z, -LEVER * area.x / area.z, -LEVER * area.y / area.z];
                    sorted.ring.push(Sample { terms: terms(point.xy()), values, weight: 1.0 });
                    sectors |= 1 << ((point.y.atan2(point.x / (1.0 + self.spine)) / TAU + 0.5) * 11.999) as u32;
                }
                ..RING => steep += area.norm(),
                _ => {}
            }
        }
        let is_level = sectors.count_ones() >= LEVEL_SECTORS
            && steep < STEEPEST * (self.area_within(RING) - self.area_within(1.0));
        is_level.then_some(sorted)
    }

    fn run(&self, near: &[Surfel]) -> Option<Proposal> {
        let Sorted { inside, ring } = self.sorted(near)?;
        let rise = |base: &Vector6<f64>, point: &Vec3| (point.z - base.dot(&terms(point.xy())[0])).abs();
        let relief_from = |base: &Vector6<f64>, nearest: f64| {
            let counted = inside.iter().filter(|(point, _)| self.distance(*point) >= nearest);
            let sums: Vec2 = counted.map(|(point, area)| Vec2::new(rise(base, point).powi(2), 1.0) * area.norm()).sum();
            (sums.x / sums.y).sqrt()
        };
        // Most trials fail at their first fit, which spares them the others.
        let relief_of =
            |fit: Fit<6>| Some((fit, relief_from(&fit.coefficients, 0.0))).filter(|own| own.1 > LEAST_HEIGHT);
        let (Fit { coefficients: base, scale }, relief) = robust_fits(&ring, Trimmed).map_while(relief_of).nth(2)?;
        let squares = ring.iter().map(|sample| sample.miss(&base).min(scale).powi(2));
        let misfit = (squares.sum::<f64>() / ring.len() as f64).sqrt();
        let left = Some(relief_from(&base, FRINGE)).filter(|left| *left < FADED * relief)?;
        let strength =
            Some(relief / (misfit + LEFT_OVER * left + PLAINEST)).filter(|strength| *strength > LEAST_PROMINENCE)?;
        let intact: f64 =
            inside.iter().filter(|(point, _)| rise(&base, point) < 0.25 * relief).map(|(_, area)| area.z).sum();
        let on_base = |place: Vec2| self.frame.world(place.push(base.dot(&terms(place)[0])) * self.radius);
        (intact < INTACT * self.area_within(1.0)).then(|| Proposal {
            frame: Frame { origin: on_base(Vec2::zeros()), ..self.frame },
            half: Vec2::new(1.0 + self.spine, 1.0) * self.radius,
            strength,
            outline: circle().map(|way| on_base(way * RING + Vec2::x() * self.spine.copysign(way.x))).collect(),
            peaks: inside
                .iter()
                .filter(|(point, _)| rise(&base, point) > relief)
                .map(|(point, _)| on_base(point.xy()))
                .collect(),
        })
    }
}
