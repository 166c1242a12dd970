//! The patch's samples, gathered into a few hundred cells so that their noise averages out.

use nalgebra::Rotation2;
use rayon::prelude::*;

use super::height_samples::HeightSamples;
use crate::feature::{Form, FormIndex};
use crate::geometry::{AtMost, Grid, Vec2, Vec3, Vec4, cross};
use crate::recognition::search::species::{POSE_GENES, Species, TURN};
use crate::recognition::search::template::Template;

/// More samples than this for each cell would not change its mean.
const MOST_SAMPLES: usize = 7;

#[derive(Debug)]
pub struct Cells {
    pub places: Vec<Vec2>,
    pub reliefs: Vec<f64>,
    pub insets: Vec<f64>,
    /// The fraction of one sample's noise that is left in each cell's mean.
    pub noisiness: Vec<f64>,
    /// The tangent of each cell's slope against the base.
    pub slopes: Vec<f64>,
    members: Vec<Vec<Member>>,
}

#[derive(Debug)]
struct Member {
    place: Vec2,
    fraction: f64,
}

/// A sample on its way into a cell.
#[derive(Clone, Copy)]
struct Gathered {
    flat: Vec3,
    inset: f64,
    /// The cosine between its normal and the reference's.
    facing: f64,
    weight: f64,
}

impl Cells {
    /// There are about `count` over the selection's bounding box. The cost of kriging grows with the cube of that.
    pub fn new(height_samples: &HeightSamples, count: usize) -> Self {
        let grid = Grid::covering(height_samples.patch.bounds().grown(-height_samples.margin.outer), count);
        let mut gathered = vec![Vec::new(); grid.len()];
        for sample in height_samples.samples.iter().at_most(MOST_SAMPLES * count) {
            let flat = height_samples.reference.flatten(sample.point);
            let (facing, trust) =
                (height_samples.facing(sample.normal, flat.xy()), height_samples.trust_in(sample, flat));
            if facing > 0.2 && trust > 0.3 {
                let (inset, weight) = (height_samples.room(sample.inset), trust * facing * facing);
                gathered[grid.cell_of(flat.xy())].push(Gathered { flat, inset, facing, weight });
            }
        }
        let mut cells = Self {
            places: vec![],
            reliefs: vec![],
            insets: vec![],
            noisiness: vec![],
            slopes: vec![],
            members: vec![],
        };
        for samples in gathered.iter().filter(|samples| !samples.is_empty()) {
            let total: f64 = samples.iter().map(|sample| sample.weight).sum();
            let (mut mean, mut inset, mut noisiness, mut steepness) = (Vec3::zeros(), 0.0, 0.0, 0.0);
            for &Gathered { flat, inset: own_inset, facing, weight } in samples {
                let fraction = weight / total;
                mean += flat * fraction;
                inset += own_inset * fraction;
                noisiness += fraction * fraction;
                steepness += fraction * (1.0 / (facing * facing) - 1.0);
            }
            cells.members.push(
                samples
                    .iter()
                    .map(|Gathered { flat, weight, .. }| Member { place: flat.xy(), fraction: weight / total })
                    .collect(),
            );
            cells.places.push(mean.xy());
            cells.reliefs.push(mean.z);
            cells.insets.push(inset);
            cells.noisiness.push(noisiness);
            cells.slopes.push(steepness.max(0.0).sqrt());
        }
        cells
    }

    /// The mean height of a candidate in each cell. Then, for each gene in `free`, how that changes
    /// over the gene's natural range.
    pub fn heights_and_slopes(&self, template: &dyn Template, genes: &[f64], free: &[usize]) -> faer::Mat<f64> {
        const NUDGE: f64 = 1e-5;
        let form = template.form(genes);
        let nudged = |&gene: &usize| {
            let mut nudged = genes.to_vec();
            nudged[gene] += NUDGE * template.natural_range(genes, gene);
            template.relate(&mut nudged);
            (gene >= POSE_GENES).then(|| motion_between(&form, &template.form(&nudged)))
        };
        let motions: Vec<_> = free.par_iter().map(nudged).collect();
        let (index, pose) = (FormIndex::new(&form), Species::pose(genes));
        let (feature_from_chart, turn) = (pose.feature_from_chart(), Rotation2::new(pose.turn.to_radians()));
        let ranges: Vec<f64> = free.iter().map(|&gene| template.natural_range(genes, gene)).collect();

        let stride = free.len() + 1;
        let mut rows = vec![0.0; self.places.len() * stride];
        let fill = |(row, members): (&mut [f64], &Vec<Member>)| {
            for member in members {
                let place = feature_from_chart(member.place.push(0.0)).xy();
                index.contributions(place, |site, fraction| {
                    let weight = member.fraction * fraction;
                    let net = &form.nets[site.net];
                    let ((point, [du, dv]), fractions) = (net.point_and_tangents(site.uv), net.weights_at(site.uv));
                    // When the surface moves by d, its height over a fixed place changes by `rise`·d.
                    let normal = du.cross(&dv);
                    let rise = (normal.xy() / normal.z.max(0.1 * normal.norm()).max(1e-30)).push(1.0);
                    row[0] += weight * point.z;
                    for (k, &gene) in free.iter().enumerate() {
                        row[k + 1] += weight
                            * match &motions[k] {
                                Some(motion) => {
                                    let moved = fractions
                                        .iter()
                                        .map(|&(control, fraction)| motion[site.net][control] * fraction)
                                        .sum::<Vec4>();
                                    rise.dot(&(moved.xyz() - point * moved.w)) / NUDGE
                                }
                                None if gene == TURN => cross(place, rise.xy()) * ranges[k].to_radians(),
                                None => (turn * rise.xy())[gene] * ranges[k],
                            };
                    }
                });
            }
        };
        rows.par_chunks_mut(stride).zip(&self.members).with_min_len(16).for_each(fill);
        faer::Mat::from_fn(self.places.len(), stride, |cell, column| rows[cell * stride + column])
    }
}

/// For each control point, its homogeneous change in units of its weight.
fn motion_between(from: &Form, to: &Form) -> Vec<Vec<Vec4>> {
    let nets = from.nets.iter().zip(&to.nets);
    nets.map(|(from, to)| from.points.iter().zip(&to.points).map(|(from, to)| (to - from) / from.w).collect()).collect()
}
