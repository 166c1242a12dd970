//! Fitting the cut types' outlines to the edge of a hole.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::feature::FeatureType;
use crate::geometry::{Aabb2, AtMost, Vec2, distance_to_polygon, polygon_contains};
use crate::model::Pose;
use crate::recognition::Settings;
use crate::recognition::base::local_patch::principal_axes;
use crate::recognition::search::species::{POSE_GENES, Species, TURN};
use crate::recognition::search::template::Template;

const MOST_MARKS: usize = 96;
const STEPS: usize = 12;
/// A misfit below this, in radii, does not count.
const NEGLIGIBLE: f64 = 0.002;
/// A gene must lessen the squared misfit by this fraction to earn its place.
const GENE_PENALTY: f64 = 0.15;

/// One type's best outline, in the mesh's units.
#[derive(Clone, Debug)]
pub struct RimFit {
    pub feature_type: Arc<FeatureType>,
    pub values: Vec<f64>,
    pub pose: Pose,
    pub polygon: Vec<Vec2>,
    cost: f64,
}

impl RimFit {
    /// Each type's best fit to `marks`, the best first.
    pub fn contenders(marks: &[Vec2], types: &[Arc<FeatureType>], settings: &Settings) -> crate::Result<Vec<Self>> {
        let radius = 0.5 * Aabb2::of(marks.iter().copied()).size().max();
        let marks: Vec<Vec2> = marks.iter().at_most(MOST_MARKS).map(|mark| mark / radius).collect();
        let mut all = Vec::new();
        for feature_type in types {
            let template = Species::new(feature_type.clone(), Aabb2::of(marks.iter().copied()), radius, settings)?;
            let fits = [true, false].map(|is_round| Fit { template: &template, marks: &marks, is_round }.best());
            let (cost, genes) = if fits[0].0 <= fits[1].0 { &fits[0] } else { &fits[1] };
            let (pose, values) = (Species::pose(genes), template.values_in_mesh(genes));
            all.push(Self {
                feature_type: feature_type.clone(),
                polygon: polygon(&template, genes).into_iter().map(|point| point * radius).collect(),
                pose: Pose { shift: pose.shift * radius, ..pose },
                cost: *cost,
                values,
            });
        }
        all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(all)
    }

    /// How far outside it a place lies.
    pub fn offset(&self, place: Vec2) -> f64 {
        offset(&self.polygon, place)
    }

    /// The root mean square distance from it of a closed `edge`, in fractions of its width.
    pub fn misfit(&self, edge: &[Vec2]) -> f64 {
        let sides = edge.iter().zip(edge.iter().cycle().skip(1));
        let sums = sides
            .map(|(from, to)| Vec2::new(self.offset(from.lerp(to, 0.3)).powi(2), 1.0) * (to - from).norm())
            .sum::<Vec2>();
        (sums.x / sums.y).sqrt() / self.feature_type.size(&self.values).y
    }
}

fn polygon(template: &Species, genes: &[f64]) -> Vec<Vec2> {
    let chart_from_feature = Species::pose(genes).chart_from_feature();
    template.form(genes).rim_points(256).into_iter().map(|point| chart_from_feature(point.push(0.0)).xy()).collect()
}

fn offset(polygon: &[Vec2], place: Vec2) -> f64 {
    distance_to_polygon(polygon, place) * if polygon_contains(polygon, place) { -1.0 } else { 1.0 }
}

struct Fit<'a> {
    template: &'a Species,
    marks: &'a [Vec2],
    /// Whether the width is held to the length.
    is_round: bool,
}

impl Fit<'_> {
    fn tied(&self, mut genes: Vec<f64>) -> Vec<f64> {
        let [length, width, _] = self.template.feature_type.dimensions().map(|index| POSE_GENES + index);
        genes[width] = genes[if self.is_round { length } else { width }];
        self.template.confine(&mut genes);
        genes
    }

    fn misses(&self, genes: &[f64]) -> DVector<f64> {
        let polygon = polygon(self.template, genes);
        DVector::from_iterator(self.marks.len(), self.marks.iter().map(|&mark| offset(&polygon, mark)))
    }

    /// Its cost and its genes.
    fn best(&self) -> (f64, Vec<f64>) {
        let (angle, _) = principal_axes(self.marks.iter().map(|&mark| (mark, 1.0)));
        let start = |quarters: i32| {
            let turned = Pose { shift: Vec2::zeros(), turn: angle.to_degrees() + 90.0 * f64::from(quarters) };
            let extent = Aabb2::of(self.marks.iter().map(|mark| turned.feature_from_chart()(mark.push(0.0)).xy()));
            let (mut genes, shift) =
                (self.template.default_genes(), turned.chart_from_feature()(extent.centre().push(0.0)).xy());
            self.template.place(&mut genes, Pose { shift, ..turned }, extent.size().push(-1.0));
            self.tied(genes)
        };
        let is_better = |new: &[f64], old: &[f64]| self.misses(new).norm() < 0.9 * self.misses(old).norm();
        let mut genes =
            (1..4).map(start).fold(start(0), |best, next| if is_better(&next, &best) { next } else { best });

        let [_, width, height] = self.template.feature_type.dimensions().map(|index| POSE_GENES + index);
        let is_held = |gene: usize| gene == height || self.is_round && [TURN, width].contains(&gene);
        let free: Vec<usize> = (0..genes.len()).filter(|&gene| self.template.is_free(gene) && !is_held(gene)).collect();
        let mut misses = self.misses(&genes);
        for _ in 0..STEPS {
            let slope = |&gene: &usize| {
                let mut nudged = genes.clone();
                nudged[gene] += 1e-4 * self.template.natural_range(&genes, gene);
                (self.misses(&self.tied(nudged)) - &misses) / 1e-4
            };
            let slopes = DMatrix::from_columns(&free.iter().map(slope).collect::<Vec<_>>());
            let problem = self.template.linearised(&genes, &free, (slopes.tr_mul(&slopes), -slopes.tr_mul(&misses)));
            let better = problem.improve(&[1e-4, 0.3], |stepped| {
                let trial = self.tied(self.template.confined(stepped));
                Some((self.misses(&trial), trial)).filter(|(new, _)| new.norm() < 0.999 * misses.norm())
            });
            let Some(better) = better else { break };
            (misses, genes) = better;
        }
        let square = misses.norm_squared() / self.marks.len() as f64 + NEGLIGIBLE * NEGLIGIBLE;
        (
            square.ln()
                + GENE_PENALTY * (free.len() + genes.len()) as f64
                + self.template.excess(&genes).map_or(0.0, |_| 20.0),
            genes,
        )
    }
}
