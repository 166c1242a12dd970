//! The candidates of a running recognition, as curves to draw.

use super::Recognition;
use super::machine::State;
use super::population::Individual;

/// One candidate on the surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ghost {
    /// The name of its type.
    pub feature_type: String,
    /// Polylines in the model. The fittest candidate has a wire frame, the others an outline and a contour.
    pub curves: Vec<Vec<[f64; 3]>>,
}

impl Recognition {
    /// Points round the border of what is being looked at, in no particular order.
    pub fn rim(&self) -> Vec<[f64; 3]> {
        let patch = &self.scene.survey.patch;
        patch.rim.iter().map(|&point| patch.model_point(point).into()).collect()
    }

    /// Up to `count` of the fittest candidates at this step, fittest first.
    pub fn ghosts(&self, count: usize) -> Vec<Ghost> {
        let individuals = match &self.state {
            State::Identifying(search) | State::Evolving(search) => &search.population.individuals[..],
            State::Separating(separation) => std::slice::from_ref(&separation.best),
            State::Identified(standings) => standings,
            State::Evolved(best) | State::Recovered(best, _) | State::EvolvingNet(best, ..) | State::Done(best, _) => {
                std::slice::from_ref(best)
            }
            State::Surveyed | State::Empty(_) => &[],
        };
        let ghost = |(rank, individual): (usize, &Individual)| {
            let (kind, model_from_feature) = (self.scene.kind(individual), self.scene.model_from_feature(individual));
            let form = kind.form(&individual.genes);
            let wires = if rank == 0 { form.wires(5, 16) } else { form.wires(1, 0) };
            let curves =
                wires.iter().map(|wire| wire.iter().map(|&point| model_from_feature(point).into()).collect()).collect();
            Ghost { feature_type: kind.feature_type.name().into(), curves }
        };
        individuals.iter().take(count).enumerate().map(ghost).collect()
    }
}
