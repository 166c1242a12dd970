//! What features on the same host surface do together (Langerak, Algorithm 4.1).

use std::sync::Arc;

use super::placed_feature::{PlacedFeature, VertexDisplacement};
use crate::feature::Overlap;
use crate::feature::SMOOTHNESS;
use crate::geometry::{Aabb3, SurfacePoint, Vec3};
use crate::model::FeatureId;

/// A feature is taken to end where it is lower than this fraction of its height.
const NOTICEABLE: f64 = 0.005;

/// The fraction of a tolerance that tidying the mesh may use.
const SLACK: f64 = 0.25;

/// The features that stand on one host surface, in an order that does not depend on their ids.
#[derive(Clone, Debug)]
pub struct Level(Vec<Arc<PlacedFeature>>);

/// What they do to one point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Combined {
    pub vector: Vec3,
    /// The feature that displaces it most.
    pub owner: Option<FeatureId>,
    /// Differs on the two sides of a crease between features, or between the sheets of one.
    pub side: Option<(Option<FeatureId>, usize)>,
    /// Whether several features displace it.
    pub is_contested: bool,
}

impl Level {
    pub fn new(mut features: Vec<Arc<PlacedFeature>>) -> Self {
        let key = |placed: &Arc<PlacedFeature>| {
            let numbers =
                placed.anchor.frame.origin.iter().copied().chain(placed.instance.parameters().map(|(_, value)| value));
            (numbers.map(f64::to_bits).collect::<Vec<_>>(), placed.instance.feature_type.name().to_string(), placed.id)
        };
        features.sort_by_cached_key(key);
        Self(features)
    }

    pub fn features(&self) -> &[Arc<PlacedFeature>] {
        &self.0
    }

    /// How far the surface may move near a point to be rid of slivers. Beyond the features, that is next to nothing.
    pub fn slack(&self, at: &Combined) -> f64 {
        match self.0.iter().find(|placed| Some(placed.id) == at.owner) {
            Some(owner) => SLACK * owner.instance.snap_factor() * owner.instance.tolerance(),
            None => self.0.first().map_or(0.0, |placed| 1e-3 * placed.instance.tolerance()),
        }
    }

    fn displacements(&self, surface_point: SurfacePoint) -> impl Iterator<Item = (&PlacedFeature, VertexDisplacement)> {
        let point = Aabb3::of(self.0.first().map(|placed| surface_point.point(placed.host.view())));
        self.0
            .iter()
            .filter(move |placed| placed.aabb.meets(&point))
            .filter_map(move |placed| Some((placed.as_ref(), placed.displacement_at(surface_point)?)))
    }

    /// A feature that displaces a point, however little.
    pub fn any_at(&self, surface_point: SurfacePoint) -> Option<FeatureId> {
        self.displacements(surface_point)
            .find(|(_, displacement)| displacement.vector != Vec3::zeros())
            .map(|(placed, _)| placed.id)
    }

    /// The features that noticeably displace a point.
    pub fn present_at(&self, surface_point: SurfacePoint) -> impl Iterator<Item = FeatureId> {
        self.displacements(surface_point)
            .filter(|(placed, displacement)| is_noticeable(placed, displacement))
            .map(|(placed, _)| placed.id)
    }

    pub fn at(&self, surface_point: SurfacePoint) -> Combined {
        let mut displacements = self.displacements(surface_point);
        match (displacements.next(), displacements.next()) {
            (None, _) => Combined::default(),
            (Some((placed, displacement)), None) => {
                let owner = is_noticeable(placed, &displacement).then_some(placed.id);
                let winner = owner.filter(|_| placed.overlap == Overlap::Maximum);
                Combined {
                    vector: displacement.vector,
                    owner,
                    side: owner.map(|_| (winner, displacement.sheet)),
                    is_contested: false,
                }
            }
            (Some(first), Some(second)) => {
                combined(&[first, second].into_iter().chain(displacements).collect::<Vec<_>>())
            }
        }
    }
}

fn is_noticeable(placed: &PlacedFeature, displacement: &VertexDisplacement) -> bool {
    displacement.height.abs() > NOTICEABLE * placed.instance.size().z.abs()
}

fn combined(displacements: &[(&PlacedFeature, VertexDisplacement)]) -> Combined {
    let with = |rule: Overlap| displacements.iter().filter(move |(placed, _)| placed.overlap == rule);
    let sum = with(Overlap::Sum).fold((0.0, Vec3::zeros()), |(height, rise), (_, displacement)| {
        (height + displacement.height, rise + displacement.rise)
    });
    // Sliding along the host surface always adds, or walls would tear. Only the rises obey the rules.
    let mut vector: Vec3 = displacements.iter().map(|(_, displacement)| displacement.vector).sum();
    let mut winners = [None; 2];
    for (sign, winner) in [1.0, -1.0].into_iter().zip(&mut winners) {
        let this_way = |rule: Overlap| {
            with(rule)
                .map(move |(placed, displacement)| (displacement.height * sign, displacement.rise, placed.id))
                .filter(|one| one.0 > 0.0)
        };
        let tallest = this_way(Overlap::Maximum).max_by(|a, b| a.0.total_cmp(&b.0)).filter(|one| one.0 > sum.0 * sign);
        *winner = tallest.map(|(.., id)| id);
        let rivals =
            this_way(Overlap::Maximum).chain(this_way(Overlap::Smooth)).map(|(height, rise, _)| (height, rise));
        let Some(unit) = rivals.clone().map(|(height, _)| height).reduce(f64::max).map(|most| most.max(sum.0 * sign))
        else {
            continue;
        };
        let power = |height: f64| (height.max(0.0) / unit).powi(SMOOTHNESS);
        let powers = this_way(Overlap::Smooth).map(|one| power(one.0)).sum::<f64>()
            + power(tallest.map_or(sum.0 * sign, |one| one.0));
        // Features need not rise the same way, so the direction passes gradually from one to the next, crease or none.
        let operands = rivals.chain(Some((sum.0 * sign, sum.1)).filter(|(height, _)| *height > 0.0));
        let way = operands.clone().map(|(height, rise)| rise * (power(height) / height)).sum::<Vec3>()
            / operands.clone().map(|(height, _)| power(height)).sum::<f64>();
        vector +=
            way * (unit * powers.powf(1.0 / f64::from(SMOOTHNESS))) - operands.map(|(_, rise)| rise).sum::<Vec3>();
    }
    let noticeable = displacements.iter().filter(|(placed, displacement)| is_noticeable(placed, displacement));
    let leader = noticeable.clone().max_by(|a, b| a.1.height.abs().total_cmp(&b.1.height.abs()));
    let side = leader.map(|(_, displacement)| (winners[usize::from(displacement.height < 0.0)], displacement.sheet));
    Combined { vector, owner: leader.map(|(placed, _)| placed.id), side, is_contested: noticeable.count() > 1 }
}
