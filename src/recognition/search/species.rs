//! A feature type as the search sees it: a list of bounded genes.

use std::sync::Arc;

use super::template::Template;
use crate::feature::{FeatureType, Form, Nature, Parameter, Unit};
use crate::geometry::{Aabb2, NetSampling, Triangle, Vec2, Vec3};
use crate::model::Pose;
use crate::recognition::Settings;
use crate::{Error, Result};

/// The genes for x, y and the turn come first, then one for each parameter. Lengths are in radii.
pub const POSE_GENES: usize = 3;
pub const TURN: usize = 2;

/// The sizes, in radii, that a feature can have and still be what the selection meant.
const SIZES: (f64, f64) = (0.05, 2.6);
const DEEPEST: f64 = 20.0;

#[derive(Clone, Debug)]
pub struct Species {
    pub feature_type: Arc<FeatureType>,
    pub bounds: Vec<(f64, f64)>,
    /// The bounds of the parameters in the mesh's units.
    limits: Vec<(f64, f64)>,
    radius: f64,
    /// A coarse mesh of the type, for the fitness.
    pub samplings: Vec<NetSampling>,
    pub triangles: Vec<Triangle>,
    pub rim: Vec<usize>,
}

impl Species {
    /// `within` bounds the feature's centre; `radius` is the selection's, in the mesh's units.
    pub fn new(feature_type: Arc<FeatureType>, within: Aabb2, radius: f64, settings: &Settings) -> Result<Self> {
        let mut bounds = vec![(within.low.x, within.high.x), (within.low.y, within.high.y), (-1e4, 1e4)];
        let mut limits: Vec<_> =
            feature_type.parameters().iter().map(|p| limits_of(p, radius, settings)).collect::<Result<_>>()?;
        let (low, high) = &mut limits[feature_type.dimensions()[2]];
        match feature_type.nature() {
            Nature::Additive => *low = low.max(0.0).min(*high),
            Nature::Subtractive => *high = high.min(0.0).max(*low),
            Nature::Substitutive => {}
        }
        let in_radii = |(parameter, (low, high)): (&Parameter, &(f64, f64))| {
            (low / unit_of(parameter, radius), high / unit_of(parameter, radius))
        };
        bounds.extend(feature_type.parameters().iter().zip(&limits).map(in_radii));
        let samplings: Vec<_> = feature_type
            .basic_nets()
            .iter()
            .map(|net| NetSampling::new(net, [7, 24 / feature_type.basic_nets().len().min(2)]))
            .collect();
        let (mut triangles, mut rim, mut first) = (Vec::new(), Vec::new(), 0);
        for sampling in &samplings {
            triangles.extend(sampling.triangles().map(|triangle| triangle.map(|corner| corner + first as u32)));
            rim.extend(sampling.rim().into_iter().map(|point| point + first));
            first += sampling.len();
        }
        Ok(Self { feature_type, bounds, limits, radius, samplings, triangles, rim })
    }

    pub fn pose(genes: &[f64]) -> Pose {
        Pose { shift: Vec2::new(genes[0], genes[1]), turn: genes[TURN] }
    }

    pub fn height_gene(&self) -> usize {
        POSE_GENES + self.feature_type.dimensions()[2]
    }

    /// The genes for the type as it is drawn.
    pub fn default_genes(&self) -> Vec<f64> {
        let mut genes = [vec![0.0; POSE_GENES], self.feature_type.defaults()].concat();
        self.confine(&mut genes);
        genes
    }

    /// Gives `genes` a pose and a size. Their other lengths keep their proportion to the width.
    pub fn place(&self, genes: &mut [f64], pose: Pose, size: Vec3) {
        let growth = size.y / self.size(genes).y;
        let values = genes[POSE_GENES..].iter_mut().zip(self.feature_type.parameters());
        values.filter(|(_, parameter)| parameter.unit == Unit::Length).for_each(|(value, _)| *value *= growth);
        genes[..POSE_GENES].copy_from_slice(&[pose.shift.x, pose.shift.y, pose.turn]);
        self.feature_type.set_size(&mut genes[POSE_GENES..], size);
        self.confine(genes);
    }

    /// How badly `genes` break the type's constraints, if they do.
    pub fn excess(&self, genes: &[f64]) -> Option<f64> {
        let breach = self.feature_type.has_demands().then(|| self.feature_type.breach(&self.values_in_mesh(genes)));
        breach.flatten().map(|breach| breach.excess)
    }

    /// The parameters in the mesh's units. A locked one has exactly the value that it was given.
    pub fn values_in_mesh(&self, genes: &[f64]) -> Vec<f64> {
        let parameters = self.feature_type.parameters().iter().zip(&genes[POSE_GENES..]).zip(&self.limits);
        let in_mesh = |((parameter, gene), (low, high)): ((&Parameter, &f64), &(f64, f64))| {
            (gene * unit_of(parameter, self.radius)).clamp(*low, *high)
        };
        let mut values: Vec<f64> = parameters.map(in_mesh).collect();
        self.feature_type.settle(&mut values);
        values
    }

    /// Moves a gene by a good part of a cell, so that a steep wall between two nodes is still felt.
    /// Returns the step, in fractions of the gene's natural range.
    pub fn nudge(&self, genes: &mut [f64], gene: usize) -> f64 {
        let range = self.natural_range(genes, gene);
        let step = if genes[gene] + 0.02 * range > self.bounds[gene].1 { -0.02 } else { 0.02 };
        genes[gene] += step * range;
        self.relate(genes);
        step
    }

    pub fn is_computed(&self, parameter: &Parameter) -> bool {
        self.feature_type.needs_settling() && self.feature_type.relation(&parameter.name).is_some()
    }
}

impl Template for Species {
    fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    fn size(&self, genes: &[f64]) -> Vec3 {
        self.feature_type.size(&genes[POSE_GENES..])
    }

    fn form(&self, genes: &[f64]) -> Form {
        self.feature_type.form(&genes[POSE_GENES..], None)
    }

    /// Relations hold in the mesh's units.
    fn relate(&self, genes: &mut [f64]) {
        if self.feature_type.needs_settling() {
            let values = self.values_in_mesh(genes);
            for (k, parameter) in
                self.feature_type.parameters().iter().enumerate().filter(|(k, _)| !self.is_free(POSE_GENES + k))
            {
                let (low, high) = self.bounds[POSE_GENES + k];
                genes[POSE_GENES + k] = (values[k] / unit_of(parameter, self.radius)).max(low).min(high);
            }
        }
    }

    fn is_free(&self, gene: usize) -> bool {
        let parameter = gene.checked_sub(POSE_GENES).map(|index| &self.feature_type.parameters()[index]);
        self.bounds[gene].0 < self.bounds[gene].1
            && parameter.is_none_or(|p| p.unit != Unit::Count && !self.is_computed(p))
    }

    fn shape_parameter(&self, gene: usize) -> Option<&Parameter> {
        let index = gene.checked_sub(POSE_GENES).filter(|index| !self.feature_type.dimensions().contains(index))?;
        Some(&self.feature_type.parameters()[index])
    }

    fn natural_range(&self, genes: &[f64], gene: usize) -> f64 {
        match self.shape_parameter(gene) {
            Some(parameter) if parameter.unit != Unit::Length => parameter.range.map_or(1.0, |(low, high)| high - low),
            None if gene == TURN => 120.0,
            None if gene >= POSE_GENES => genes[gene].abs().max(0.02),
            _ => 0.5 * self.size(genes).xy().min(),
        }
    }
}

fn unit_of(parameter: &Parameter, radius: f64) -> f64 {
    if parameter.unit == Unit::Length { radius } else { 1.0 }
}

pub fn limits_of(parameter: &Parameter, radius: f64, settings: &Settings) -> Result<(f64, f64)> {
    let is_size = parameter.is_size();
    let Some(limit) = settings.limits.iter().rfind(|limit| limit.parameter == parameter.name) else {
        let (low, high) = if is_size { SIZES } else { (-DEEPEST, DEEPEST) };
        return Ok(parameter.range.unwrap_or((low * radius, high * radius)));
    };
    let low = if is_size && limit.low <= 0.0 { (SIZES.0 * radius).min(limit.high) } else { limit.low };
    let (low, high) = parameter.range.map_or((low, limit.high), |range| (low.max(range.0), limit.high.min(range.1)));
    match parameter.why_invalid(low).or_else(|| parameter.why_invalid(high)) {
        Some(why_invalid) => Err(Error::Invalid(format!("`{}` {why_invalid}", parameter.name))),
        None if parameter.name == "height" && low == 0.0 && high == 0.0 => {
            Err(Error::Invalid("`height` cannot be locked at zero".into()))
        }
        None => Ok((low, high)),
    }
}
