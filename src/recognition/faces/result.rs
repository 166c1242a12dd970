//! From a reading to the feature that a model is given.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Part;
use super::measuring::{Aim, Sheet};
use super::reading::Reading;
use crate::geometry::{Vec3, chain_loops};
use crate::model::{Anatomy, Beneath, Effect, FaceHome, Finding, NewFeature};
use crate::recognition::{Found, Stage};

/// A trial makes a feature wider by this fraction.
const NUDGE: f64 = 0.01;

impl Part<'_> {
    /// The loops round some faces.
    pub fn rims(&self, faces: &[u32]) -> Vec<Vec<Vec3>> {
        let brep = self.reader.brep;
        let rings = chain_loops(&Vec::from_iter(brep.border_round(faces).into_iter().map(|own| own.0)));
        rings.iter().map(|ring| ring.iter().map(|&vertex| brep.point(vertex)).collect()).collect()
    }

    /// A nudge and a delete are tried on it, and its confidence says how they went.
    pub fn found(&self, reading: &Reading, aim: Aim) -> Option<Found> {
        let (brep, own) = (self.reader.brep, reading.faces());
        let Sheet { name, is_hole, frame, axis, mut controls, aliases, widening, sides, .. } =
            Sheet::of(&self.reader, reading, aim)?;
        let segments =
            Vec::from_iter(reading.assembly().into_iter().flat_map(|own| &own.segments).map(|own| own.faces.clone()));
        let removed = match reading {
            Reading::Blend(faces) => brep.sharpened(faces).map(|_| faces.clone()),
            // What stands on it may have to stay, if that runs into something else.
            Reading::Volume(own) => [own.removed.clone(), self.reader.with_lips(&own.main)]
                .into_iter()
                .find(|own| brep.healed(own, axis).is_some()),
        };
        let (heals, removed) = (removed.is_some(), removed.unwrap_or(own.clone()));
        let nudge = controls.iter().rev().find_map(|control| match &control.effect {
            Effect::Moves { faces, motion, rate } if control.name == "width" => {
                Some((faces, motion, rate * NUDGE * control.value))
            }
            _ => None,
        });
        let follows = |(faces, motion, amount): (&Vec<u32>, _, f64)| {
            [amount, -amount].into_iter().any(|own| brep.tweaked(faces, motion, own, axis).is_some())
        };
        let (confidence, warning) = match heals {
            true => (1.0, None),
            false if nudge.is_none_or(follows) => (
                0.6,
                Some(
                    "it can be resized, but the faces round it cannot close over it, so it cannot be moved or deleted",
                ),
            ),
            false => {
                (0.2, Some("the faces round it can neither follow it nor close over it, so most edits will be refused"))
            }
        };

        let (mut numbers, mut faces) = (FxHashMap::default(), Vec::new());
        let mut renumbered = |all: &[u32]| {
            let number = |&face: &u32| {
                *numbers.entry(face).or_insert_with(|| {
                    faces.push(
                        self.segmentation.triangles_of(face).into_iter().map(|own| self.view.triangle(own)).collect(),
                    );
                    faces.len() as u32 - 1
                })
            };
            Vec::from_iter(all.iter().map(number))
        };
        let (home_own, removed, home_segments) =
            (renumbered(&own), renumbered(&removed), segments.iter().map(|own| renumbered(own)).collect());
        for control in &mut controls {
            if let Effect::Moves { faces, .. } = &mut control.effect {
                *faces = renumbered(faces);
            }
        }
        let volumes =
            segments.iter().map(|own| brep.closure(own, None)?.volume(|face| numbers[&face])).collect::<Option<_>>()?;
        let (rims, tolerance) = (self.rims(&own), brep.tolerance);
        let outlines = rims.iter().map(|rim| rim.iter().chain(rim.first()).copied().collect()).collect();
        let anatomy = Anatomy {
            name: name.into(),
            is_hole,
            frame,
            axis,
            tolerance,
            controls,
            aliases,
            widening,
            volumes,
            rims,
            sides,
        };
        let instance = Some(anatomy)
            .filter(Anatomy::is_valid)?
            .into_instance(brep[own[0]].triangles[0][0])
            .filter(|own| own.is_consistent() && own.size().abs().min() > 2.0 * tolerance)?;
        let home = FaceHome { faces, own: home_own, removed, segments: home_segments, axis };
        let finding =
            Finding { instance: Arc::new(instance), beneath: Beneath::Faces(Arc::new(home)), nested_on: None };
        Some(Found {
            contenders: Vec::new(),
            warnings: warning.map(String::from).into_iter().collect(),
            stages: vec![(Stage::Refit, 0.0)],
            confidence,
            traced: None,
            feature: NewFeature {
                parts: vec![finding],
                vertex_count: self.view.points.len() as u32,
                ..NewFeature::default()
            },
            outlines,
            holes: Vec::new(),
        })
    }
}
