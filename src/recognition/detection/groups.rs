//! Many details of a CAD part at once: those that are alike, and all its holes.

use std::sync::Arc;

use crate::model::{Anatomy, Beneath, Command, Effect, FeatureId, Instance, Model, NewFeature};
use crate::recognition::Found;
use crate::{Error, Result};

/// What gives all the holes of a part one clearance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loosening {
    /// They add the holes that were found, with like ones linked, and set those that the model has already.
    pub commands: Vec<Command>,
    /// For each hole that cannot take that clearance, and so stays as it is, what and where it is.
    pub warnings: Vec<String>,
}

fn anatomy_of(feature: &Instance) -> Option<&Anatomy> {
    feature.kind.faces().map(|own| &*own.anatomy)
}

impl Found {
    /// Whether it is a hole, a slot, a window or a nut trap of a CAD part.
    pub(crate) fn is_hole(&self) -> bool {
        anatomy_of(&self.feature.parts[0].instance).is_some_and(|own| own.is_hole)
    }

    /// Whether it is a fillet or a chamfer of a CAD part.
    pub(super) fn is_blend(&self) -> bool {
        anatomy_of(&self.feature.parts[0].instance).is_some_and(|own| own.volumes.is_empty())
    }

    /// The places in `all` of those that were drawn alike, in the order of the first of each. What a search found is alone.
    pub(crate) fn groups<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<Vec<usize>> {
        let (all, mut groups) = (
            Vec::from_iter(all.into_iter().map(|own| anatomy_of(&own.feature.parts[0].instance))),
            Vec::<Vec<usize>>::new(),
        );
        for (place, own) in all.iter().enumerate() {
            match groups.iter_mut().find(|group| own.zip(all[group[0]]).is_some_and(|(own, first)| own.is_like(first)))
            {
                Some(group) => group.push(place),
                None => groups.push(vec![place]),
            }
        }
        groups
    }

    /// The command that adds the `members` of one such group, and links them.
    pub(crate) fn group_command(members: &[&Self]) -> Command {
        let parts = members.iter().flat_map(|own| own.feature.parts.clone()).collect();
        Command::Add(NewFeature { parts, is_group: members.len() > 1, ..members[0].feature.clone() })
    }
}

impl Model {
    /// What moves the walls of every hole `clearance` into the material: of those among `found`, and of those that the
    /// model has from faces. Holes, slots, windows and nut traps count; recesses and lettering do not.
    ///
    /// # Errors
    /// [`Error::NothingFound`] if there is no such hole, or none can take it.
    pub fn loosening(&self, found: &[Found], clearance: f64) -> Result<Loosening> {
        let is_free =
            |id: FeatureId, own: &Instance| !self.content().is_locked(id) && own.link_against("clearance").is_none();
        let known = self
            .content()
            .features
            .iter()
            .filter(|(id, own)| anatomy_of(own).is_some_and(|own| own.is_hole) && is_free(**id, own));
        // The clearance of a whole stack moves the walls of all its steps.
        let walls = |(id, own): (&FeatureId, &Arc<Instance>)| match &anatomy_of(own)?.control("clearance")?.effect {
            Effect::Moves { faces, .. } => {
                let home = self.content().face_homes.get(id)?;
                Some(Vec::from_iter(faces.iter().filter_map(|&face| home.faces.get(face as usize)?.first().copied())))
            }
            _ => None,
        };
        let loosened = Vec::from_iter(known.clone().filter_map(walls).flatten());
        let is_loosened = |hole: &Found| matches!(&hole.feature.parts[0].beneath, Beneath::Faces(home) if home.marks().any(|own| loosened.contains(own)));
        let set = |(&feature, _)| Command::Set { feature, parameter: "clearance".into(), value: clearance };
        let (known, mut warnings) = (Vec::from_iter(known.map(set)), Vec::new());
        let mut holes = Vec::from_iter(
            found
                .iter()
                .filter(|own| {
                    own.is_hole() && !is_loosened(own) && !own.feature.is_in(self.content(), self.base().surface)
                })
                .cloned(),
        );
        let mut leave = |hole: &Found| {
            let feature = &hole.feature.parts[0].instance;
            let (name, at) =
                (feature.feature_type.name(), feature.attachment.anchor().map(|own| own.origin).unwrap_or_default());
            warnings.push(format!(
                "the {name} at {:.2},{:.2},{:.2} cannot take that clearance, and stays as it is",
                at.x, at.y, at.z
            ));
        };
        holes.retain_mut(|own| {
            Arc::make_mut(&mut own.feature.parts[0].instance)
                .set("clearance", clearance)
                .map_err(|_| leave(own))
                .is_ok()
        });
        while !(holes.is_empty() && known.is_empty()) {
            let groups = Found::groups(&holes);
            // One command, so that the part is reworked once.
            let all = Vec::from_iter(groups.iter().flatten().map(|&place| &holes[place]));
            let trial = (!all.is_empty()).then(|| match Found::group_command(&all) {
                Command::Add(new) => Command::Add(NewFeature { is_group: false, ..new }),
                other => other,
            });
            let (_, shape, ids) = self.after(&Vec::from_iter(known.iter().cloned().chain(trial)))?;
            let first = ids.get(known.len()).map_or(u32::MAX, |id| id.0);
            let mut failed = Vec::from_iter(
                shape.faults().filter_map(|(id, _)| Some(groups.concat()[id.0.checked_sub(first)? as usize])),
            );
            if failed.is_empty() {
                let added = groups
                    .iter()
                    .map(|group| Found::group_command(&Vec::from_iter(group.iter().map(|&place| &holes[place]))));
                return Ok(Loosening { commands: known.into_iter().chain(added).collect(), warnings });
            }
            failed.sort_unstable();
            failed.dedup();
            failed.into_iter().rev().for_each(|place| leave(&holes.remove(place)));
        }
        Err(Error::NothingFound("the part has no hole with drawn walls that can take that clearance".into()))
    }
}
