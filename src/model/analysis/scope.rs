//! What a lock on a feature covers (Yang, §4.2.1 and §5.4).

use std::collections::{BTreeMap, BTreeSet};

use crate::model::evaluation::shape::Shape;
use crate::model::{Content, FeatureId};

type Edges = BTreeMap<FeatureId, Vec<FeatureId>>;

/// How the features of one model depend on one another. The base is none of them, or there would be one lock for all.
#[derive(Debug, Default)]
pub struct Dependencies {
    /// What changes when a feature does, or shares its surface. A lock follows these as far as they go.
    affects: Edges,
    /// Its parent, and what its formulas and dimensions read. A lock follows these for one step.
    rests_on: Edges,
}

impl Dependencies {
    pub fn of(content: &Content, shape: &Shape) -> Self {
        let (mut affects, mut rests_on, mut leaders) = (Edges::new(), Edges::new(), BTreeMap::new());
        let mut join = |from: FeatureId, to: FeatureId| affects.entry(from).or_default().push(to);
        // Solids that meet keep their own locks, as in the thesis; a clash between them is found afterwards.
        let is_outline = |id: FeatureId| content.features.get(&id).is_some_and(|own| !own.kind.is_rigid());
        for (&id, feature) in &content.features {
            let parent = feature.attachment.parent();
            let inputs = Vec::from_iter(feature.inputs(id).into_iter().chain(parent));
            inputs.iter().for_each(|&input| join(input, id));
            rests_on.insert(id, inputs);
            parent.filter(|&parent| is_outline(parent)).into_iter().for_each(|parent| join(id, parent));
            if let Some(leader) = feature.group.map(|group| *leaders.entry(group).or_insert(id)) {
                join(id, leader);
                join(leader, id);
            }
        }
        let overlaps = shape.clusters().flat_map(|cluster| &cluster.overlaps);
        overlaps.filter(|(one, other)| is_outline(*one) && is_outline(*other)).for_each(|pair| join(pair.0, pair.1));
        Self { affects, rests_on }
    }

    /// All that must be held to change `features`.
    pub fn scope(&self, features: &BTreeSet<FeatureId>) -> BTreeSet<FeatureId> {
        let (mut scope, mut front) = (features.clone(), Vec::from_iter(features.iter().copied()));
        while let Some(id) = front.pop() {
            front.extend(self.affects.get(&id).into_iter().flatten().filter(|&&next| scope.insert(next)));
        }
        let beneath = Vec::from_iter(scope.iter().filter_map(|id| self.rests_on.get(id)).flatten().copied());
        scope.extend(beneath);
        scope
    }
}
