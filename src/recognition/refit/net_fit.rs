//! Adapting a form's control points to the feature's own points by least squares.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};
use rayon::prelude::*;

use crate::feature::{Form, FormIndex, Site};
use crate::geometry::{AtMost, Net, Vec3};

/// A net with more unknowns than this is fine enough as its author drew it.
const MOST_UNKNOWNS: usize = 1500;

/// One pass: the spans wanted (rows, columns), the axes along which control points move, the rounds, and the most points.
struct Pass {
    spans: [usize; 2],
    axes: &'static [usize],
    rounds: usize,
    points: usize,
}

/// First the outline and the walls on a coarse net, then the heights on a fine one.
const PASSES: [Pass; 2] = [
    Pass { spans: [2, 12], axes: &[0, 1, 2], rounds: 3, points: 600 },
    Pass { spans: [8, 24], axes: &[2], rounds: 1, points: 2500 },
];

/// `form`, refined and moved onto `points`, with its rim held on the base and tangent to it.
pub fn fit_nets(mut form: Form, points: &[Vec3]) -> Form {
    // No net of a compound is its surface, so its misfit stays scan detail.
    if form.stacking.is_some() {
        return form;
    }
    let size = form.measure();
    for pass in PASSES {
        let start = form.refined(pass.spans);
        let points: Vec<Vec3> = points.iter().copied().at_most(pass.points).collect();
        form = start.clone();
        for _ in 0..pass.rounds {
            let index = FormIndex::new(&form);
            let sites: Vec<Site> = points.par_iter().with_min_len(64).map(|&point| index.nearest(point)).collect();
            let fit = |(net, start): (usize, &Net)| {
                let own = points.iter().zip(&sites).filter(|(_, site)| site.net == net);
                let planes: Vec<Plane> =
                    own.filter_map(|(&point, &site)| Plane::new(&form, site, point, size.z)).collect();
                fit_net(start, &form.nets[net], &planes, pass.axes, size).unwrap_or_else(|| start.clone())
            };
            form = start.with_nets(start.nets.par_iter().enumerate().map(fit).collect());
        }
    }
    form
}

/// The surface at `site` should lie in the plane through `point`.
struct Plane {
    site: Site,
    point: Vec3,
    normal: Vec3,
}

impl Plane {
    fn new(form: &Form, site: Site, point: Vec3, height: f64) -> Option<Self> {
        if !form.is_on_rim(site) {
            return Some(Self { site, point, normal: form.normal(site) });
        }
        // The rim cannot rise to a point beyond it, so it is drawn outwards, as hard as that point is high.
        let outward = (point - form.point(site)).xy();
        let pull = (0.5 * point.z / outward.norm()).min(1.0);
        (point.z > 0.1 * height).then_some(Self { site, point, normal: outward.try_normalize(0.0)?.push(0.0) * pull })
    }
}

/// For each control point, the first that lies on the same spot. Those at a pole or spine must move as one.
pub fn leaders(net: &Net) -> Vec<usize> {
    let tolerance = 1e-7 * (net.position(net.points.len() - 1) - net.position(0)).norm();
    let in_first_row =
        |control: usize| (0..control).find(|&other| (net.position(other) - net.position(control)).norm() <= tolerance);
    (0..net.points.len())
        .map(|control| (control < net.columns.count()).then(|| in_first_row(control)).flatten().unwrap_or(control))
        .collect()
}

/// Normal equations in the offsets of the control points, in fractions of the feature's size.
struct Equations {
    /// For each control point and axis, its unknown, if it may move that way.
    unknowns: Vec<[Option<usize>; 3]>,
    matrix: Mat<f64>,
    right: Col<f64>,
    row: Vec<(usize, f64)>,
}

impl Equations {
    fn new(net: &Net, axes: &[usize]) -> Option<Self> {
        let mut unknowns: Vec<[Option<usize>; 3]> = Vec::new();
        let mut count = 0;
        for (control, leader) in leaders(net).into_iter().enumerate() {
            let mut number = |axis: usize| {
                let is_free = axes.contains(&axis) && !(axis == 2 && net.holds_rim(control));
                count += usize::from(is_free);
                is_free.then(|| count - 1)
            };
            unknowns.push(if leader < control { unknowns[leader] } else { [number(0), number(1), number(2)] });
        }
        (count <= MOST_UNKNOWNS).then(|| Self {
            unknowns,
            matrix: Mat::zeros(count, count),
            right: Col::zeros(count),
            row: Vec::new(),
        })
    }

    /// Asks that the sum of `terms`, each a control point and the factors on its offset, be `value`.
    fn add(&mut self, terms: impl IntoIterator<Item = (usize, Vec3)>, value: f64, weight: f64) {
        self.row.clear();
        for (control, factors) in terms {
            let free = self.unknowns[control].iter().zip(&factors).filter(|(_, factor)| **factor != 0.0);
            self.row.extend(free.filter_map(|(unknown, factor)| Some(((*unknown)?, *factor))));
        }
        self.row.sort_unstable_by_key(|(unknown, _)| *unknown);
        self.row.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        for (first, &(unknown, factor)) in self.row.iter().enumerate() {
            self.right[unknown] += weight * factor * value;
            let column = self.matrix.col_as_slice_mut(unknown);
            self.row[first..].iter().for_each(|&(other, other_factor)| column[other] += weight * factor * other_factor);
        }
    }
}

/// How far, in fractions of the size along each axis, a control point's offset is expected to differ from
/// the mean of its neighbours', and from zero.
const USUAL_BEND: Vec3 = Vec3::new(0.01, 0.01, 0.05);
const USUAL_OFFSET: Vec3 = Vec3::new(0.04, 0.04, 0.3);

fn fit_net(start: &Net, current: &Net, planes: &[Plane], axes: &[usize], size: Vec3) -> Option<Net> {
    let mut equations = Equations::new(start, axes)?;
    let miss = |net: &Net, plane: &Plane| plane.normal.dot(&(plane.point - net.point(plane.site.uv)));
    // The net can hope to remove most of the present miss, but not all.
    let typical =
        (planes.iter().map(|plane| miss(current, plane).powi(2)).sum::<f64>() / planes.len().max(1) as f64).sqrt();
    let weight = (0.5 * typical).max(5e-4 * size.z).powi(-2) * (300.0 / planes.len() as f64).min(1.0);
    for plane in planes {
        let factors = plane.normal.component_mul(&size);
        equations.add(
            start.weights_at(plane.site.uv).map(|(control, fraction)| (control, factors * fraction)),
            miss(start, plane),
            weight,
        );
    }

    let (rows, columns) = (start.rows.count(), start.columns.count());
    for (control, &axis) in (0..start.points.len()).flat_map(|control| axes.iter().map(move |axis| (control, axis))) {
        let (row, column, unit) = (control / columns, control % columns, Vec3::ith(axis, 1.0));
        equations.add([(control, unit)], 0.0, USUAL_OFFSET[axis].powi(-2));
        let across = start.columns.is_closed() || (1..columns - 1).contains(&column);
        let sides = across.then(|| [columns - 1, 1].map(|step| row * columns + (column + step) % columns));
        for [before, after] in
            sides.into_iter().chain((1..rows - 1).contains(&row).then(|| [control - columns, control + columns]))
        {
            equations.add(
                [(before, -0.5 * unit), (control, unit), (after, -0.5 * unit)],
                0.0,
                USUAL_BEND[axis].powi(-2),
            );
        }
    }

    let solved = equations.matrix.llt(Side::Lower).ok()?.solve(&equations.right);
    let mut net = start.clone();
    for (point, unknowns) in net.points.iter_mut().zip(&equations.unknowns) {
        let offset = Vec3::from(unknowns.map(|unknown| unknown.map_or(0.0, |unknown| solved[unknown])));
        *point += offset.component_mul(&size).push(0.0) * point.w;
    }
    net.points.iter().all(|point| point.sum().is_finite()).then_some(net)
}
