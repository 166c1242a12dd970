//! The candidates of a running recognition, as curves to draw.

use super::Found;
use super::machine::{Machine, State};
use super::population::Individual;
use crate::geometry::Vec3;

/// One candidate on the surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ghost {
    /// The name of its type.
    pub feature_type: String,
    /// Polylines in the model. The fittest candidate has a wire frame, the others an outline and a contour.
    pub curves: Vec<Vec<[f64; 3]>>,
}

impl Ghost {
    pub(super) fn new(feature_type: &str, curves: &[Vec<Vec3>]) -> Self {
        let curves = curves.iter().map(|curve| curve.iter().map(|&point| point.into()).collect()).collect();
        Self { feature_type: feature_type.into(), curves }
    }
}

impl Found {
    /// Its outlines on the surface, under the name of its major feature's type.
    pub fn ghost(&self) -> Ghost {
        Ghost::new(self.feature.parts.first().map_or("", |part| part.instance.feature_type.name()), &self.outlines)
    }
}

impl Machine {
    pub fn rim(&self) -> Vec<[f64; 3]> {
        let patch = &self.scene.survey.patch;
        patch.rim.iter().map(|&point| patch.model_point(point).into()).collect()
    }

    pub fn ghosts(&self, count: usize) -> Vec<Ghost> {
        let singly = |all: &[Individual]| all.iter().take(count).map(|one| self.scene.parts(one)).collect();
        let candidates: Vec<Vec<Individual>> = match &self.state {
            State::Identifying(search) | State::Evolving(search) => singly(&search.population.individuals),
            State::Splitting(splitting, _) => splitting
                .teams
                .iter()
                .chain([&splitting.settled])
                .take(count.div_ceil(2))
                .map(|team| team.parts.clone())
                .collect(),
            State::Separating(separation) => vec![self.scene.parts(&separation.best)],
            State::Identified(standings) => singly(standings),
            State::Evolved(best) | State::Recovered(best, _) | State::EvolvingNet(best, ..) | State::Done(best, _) => {
                vec![self.scene.parts(best)]
            }
            State::Outlined(outlined, _) => {
                return vec![Ghost::new(outlined.name(), &outlined.wires(&self.scene.survey))];
            }
            State::Drawn(found) => return vec![found.ghost()],
            State::Surveyed | State::Empty(_) => Vec::new(),
        };
        let ghost = |rank: usize, part: &Individual| {
            let wires = if rank == 0 { self.scene.wires(part, 5, 16) } else { self.scene.wires(part, 1, 0) };
            Ghost::new(self.scene.kind(part).feature_type.name(), &wires)
        };
        candidates
            .iter()
            .enumerate()
            .flat_map(|(rank, parts)| parts.iter().map(move |part| ghost(rank, part)))
            .take(count)
            .collect()
    }
}
