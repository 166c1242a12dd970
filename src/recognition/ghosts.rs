//! The candidates of a running recognition, as curves to draw.

use super::Found;
use super::pipeline::{Pipeline, State};
use super::search::population::Individual;
use crate::geometry::{AtMost, Vec3};

/// One candidate on the surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "candidate")]
pub struct Ghost {
    /// The name of its type.
    pub feature_type: String,
    /// Polylines in the model. The fittest candidate has a wire frame, the others an outline and a contour.
    pub curves: Vec<Vec<[f64; 3]>>,
    /// The deviation of the fittest candidate over its own: 1 for that one, and near 0 for a poor one.
    pub fitness: f64,
}

impl Ghost {
    pub(super) fn new(feature_type: &str, curves: &[Vec<Vec3>]) -> Self {
        let curves = curves.iter().map(|curve| curve.iter().map(|&point| point.into()).collect()).collect();
        Self { feature_type: feature_type.into(), curves, fitness: 1.0 }
    }
}

impl Found {
    /// Its outlines on the surface, under the name of its major feature's type.
    pub fn ghost(&self) -> Ghost {
        Ghost::new(self.feature.parts.first().map_or("", |part| part.instance.feature_type.name()), &self.outlines)
    }
}

impl Pipeline {
    pub fn rim(&self) -> Vec<[f64; 3]> {
        let patch = &self.scene.height_samples.patch;
        patch.rim.iter().map(|&point| patch.model_point(point).into()).collect()
    }

    pub fn ghosts(&self, count: usize) -> Vec<Ghost> {
        let parts = |one: &Individual| {
            self.scene.parts(one).into_iter().map(|part| Individual { deviation: one.deviation, ..part }).collect()
        };
        // From all ranks, since the fittest few are soon alike.
        let singly = |all: &[Individual]| all.iter().at_most(count).map(parts).collect();
        let candidates: Vec<Vec<Individual>> = match &self.state {
            State::Identifying(search) | State::Evolving(search) => singly(&search.population.individuals),
            State::Splitting(splitting, _) => splitting
                .multi_fits
                .iter()
                .chain([&splitting.settled])
                .take(count.div_ceil(2))
                .map(|multi_fit| {
                    multi_fit
                        .parts
                        .iter()
                        .map(|part| Individual { deviation: multi_fit.deviation, ..part.clone() })
                        .collect()
                })
                .collect(),
            State::Separating(separation) => vec![self.scene.parts(&separation.best)],
            State::Identified(standings) => singly(standings),
            State::Evolved(best) | State::Recovered(best, _) | State::EvolvingNet(best, ..) | State::Done(best, _) => {
                vec![self.scene.parts(best)]
            }
            State::Outlined(outlined) | State::OutlineRecovered(outlined, _) => {
                return vec![Ghost::new(outlined.name(), &outlined.wires(&self.scene.height_samples))];
            }
            State::OutlineDone(found) => return vec![found.ghost()],
            State::Surveyed | State::Empty(_) => Vec::new(),
        };
        let least = candidates.iter().flatten().map(|part| part.deviation).fold(f64::INFINITY, f64::min);
        let ghost = |rank: usize, part: &Individual| {
            let wires = if rank == 0 { self.scene.wires(part, 5, 16) } else { self.scene.wires(part, 1, 0) };
            let fitness = Some(least / part.deviation).filter(|fraction| fraction.is_finite()).unwrap_or(1.0);
            Ghost { fitness, ..Ghost::new(self.scene.species_of(part).feature_type.name(), &wires) }
        };
        candidates
            .iter()
            .enumerate()
            .flat_map(|(rank, parts)| parts.iter().map(move |part| ghost(rank, part)))
            .take(count)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Aabb3;
    use crate::recognition::search::species::Species;
    use crate::recognition::search::template::Template;
    use crate::recognition::selection::preparation::region_on;
    use crate::recognition::type_choice::TypeChoice;
    use crate::{Library, Model, Selection, Settings};

    /// On a plane, a candidate's rim is just its length and width, turned and shifted by its genes.
    #[test]
    fn each_ghost_is_an_individual_of_the_population_as_it_stands() {
        let dent = |x: f64, y: f64| Vec3::new(x, y, -0.05 * (-12.0 * (x * x + 2.0 * y * y)).exp());
        let (model, settings) = (Model::new(crate::geometry::fixtures::sheet(60, dent)), Settings::default());
        let region = region_on(&model, &Selection::ball([0.0; 3], 0.85)).unwrap();
        let types = TypeChoice::new(&Library::built_in(), &settings).unwrap();
        let (mut pipeline, mut generations) =
            (Pipeline::new(&model, &Selection::ball([0.0; 3], 0.85), region, &types, &settings).unwrap(), 0);
        while pipeline.step().unwrap().is_none() {
            let (State::Identifying(search) | State::Evolving(search)) = &pipeline.state else { continue };
            let (all, ghosts, scene) = (&search.population.individuals, pipeline.ghosts(usize::MAX), &pipeline.scene);
            let least = all.iter().map(|one| one.deviation).fold(f64::MAX, f64::min);
            assert_eq!(ghosts.len(), all.len());
            for (one, ghost) in all.iter().zip(&ghosts) {
                let (species, pose) = (scene.species_of(one), Species::pose(&one.genes));
                assert_eq!(
                    (ghost.feature_type.as_str(), ghost.fitness),
                    (species.feature_type.name(), least / one.deviation)
                );
                let in_feature = |&point: &[f64; 3]| {
                    pose.feature_from_chart()(scene.height_samples.patch.frame.local(point.into()) / scene.unit())
                };
                let (extent, size) =
                    (Aabb3::of(ghost.curves.iter().flatten().map(in_feature)), species.size(&one.genes));
                let error = ((extent.high - extent.low).xy() - size.xy()).amax().max(extent.centre().xy().amax());
                assert!(error < 0.05 * size.xy().max(), "{} is off by {error}", ghost.feature_type);
            }
            generations += 1;
        }
        assert!(generations >= 2);
    }
}
