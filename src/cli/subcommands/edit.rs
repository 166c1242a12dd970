//! `edit`: changing, moving, copying or deleting a feature.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, Args};

use super::curves::Reshaping;
use crate::cli::arguments::others;
use crate::cli::changes::Changes;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::values::{self, Plane};
use crate::cli::workpiece::Workpiece;
use crate::geometry::Vec3;
use crate::{Command, Error, FeatureId, Model, Result, Stamp};

/// The options that change a feature which stays.
const CHANGES: [&str; 29] = [
    "set",
    "size",
    "dimension_from",
    "undimension",
    "on",
    "along",
    "overlap",
    "instantiation",
    "mirror",
    "link",
    "unlink",
    "link_with",
    "detach",
    "count",
    "step",
    "move_point",
    "corner",
    "smooth",
    "remove_point",
    "add_point",
    "add_loop",
    "path",
    "reverse",
    "unvary",
    "text",
    "svg",
    "name",
    "hide",
    "lock",
];
const OPERATIONS: [&str; 6] = ["move_to", "copy_to", "mirror_across", "delete", "take_apart", "join"];

#[derive(Args)]
#[command(override_usage = "relievo edit <MODEL> --feature <ID> <CHANGE>... [--output <OUT>]")]
#[command(group(ArgGroup::new("deed").args(OPERATIONS)))]
#[command(group(ArgGroup::new("change").required(true).multiple(true).args(OPERATIONS).args(CHANGES).args(["show", "unlock"])))]
pub struct Edit {
    /// A .relievo file
    model: PathBuf,
    /// The feature's id, as `info` lists it
    #[arg(long, value_name = "ID")]
    feature: u32,
    /// Moves its middle there, and leaves the base where it was
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    move_to: Option<[f64; 3]>,
    /// Adds a copy there, to which the other options then apply
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    copy_to: Option<[f64; 3]>,
    /// Puts the copy on this other mesh or model, which is then the one written; if both have units, it keeps its size
    #[arg(long, value_name = "FILE", requires = "copy_to", conflicts_with_all = others(&OPERATIONS, "copy_to"))]
    onto: Option<PathBuf>,
    /// Adds its mirror image in a plane: x, y or z through the model's middle, or as in x=12.5
    #[arg(long, value_name = "PLANE", value_parser = values::plane)]
    mirror_across: Option<Plane>,
    /// Removes it and leaves the base beneath it; features nested on it stay
    #[arg(long, conflicts_with_all = CHANGES)]
    delete: bool,
    /// Puts a compound's parts in its place
    #[arg(long)]
    take_apart: bool,
    /// Makes one compound of it and these others, to which the other options then apply
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    join: Vec<u32>,
    /// Deletes the features nested on it too
    #[arg(long, requires = "delete", conflicts_with_all = others(&OPERATIONS, "delete"))]
    with_nested: bool,
    /// Leaves it out of the shape, but keeps it in the model
    #[arg(long, conflicts_with_all = ["show", "take_apart"])]
    hide: bool,
    /// Brings a hidden feature back
    #[arg(long, conflicts_with_all = ["copy_to", "mirror_across"])]
    show: bool,
    /// Refuses all later changes to it
    #[arg(long, conflicts_with_all = ["unlock", "take_apart"])]
    lock: bool,
    /// Allows them again
    #[arg(long, conflicts_with_all = ["copy_to", "mirror_across"])]
    unlock: bool,
    /// Gives the pattern that it is part of this many members, at exact steps
    #[arg(long, value_name = "N", conflicts_with = "deed")]
    count: Option<usize>,
    /// Puts that pattern's members this far apart; in degrees if it is circular
    #[arg(long, value_parser = values::positive, allow_hyphen_values = true, conflicts_with = "deed")]
    step: Option<f64>,
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    reshaping: Reshaping,
}

impl Edit {
    pub fn run(self, session: &Session) -> Result<Report> {
        let mut model = match self.onto {
            Some(_) => Workpiece::new(session.open(&self.model)?, None, None),
            None => session.open_to_change(&self.model, self.output.clone())?,
        };
        let (original, mut before) = (FeatureId(self.feature), model.clone());
        let freeing = [
            self.show.then_some(Command::Hide(original, false)),
            self.unlock.then_some(Command::Lock(original, false)),
        ];
        model.apply_all(&Vec::from_iter(freeing.into_iter().flatten()))?;
        let mut stamp = model.existing(original)?.stamp();
        if let Some(other) = &self.onto {
            let target = session.open_to_change_in_own_units(other, self.output)?;
            (stamp, model) = (carried_over(&stamp, &model, &target, session), target);
            before = model.clone();
        }
        let id = match (self.move_to, self.copy_to, self.mirror_across) {
            (Some(to), ..) => {
                let to = self.changes.locate(session, &model, &stamp, to, Some(original))?;
                model.apply(&Command::Move(original, to))?
            }
            (_, Some(to), _) => self.changes.place(session, &mut model, stamp, to)?,
            (.., Some(Plane { axis, position })) => {
                let through = position.map_or(model.aabb().centre(), Vec3::repeat);
                let image = model.mirror_image(original, through.into(), Vec3::ith(axis, 1.0).into())?;
                model.apply(&image)?
            }
            _ if !self.join.is_empty() => model.apply(&Command::Join(
                [original].into_iter().chain(self.join.iter().copied().map(FeatureId)).collect(),
            ))?,
            _ => original,
        };
        if self.count.is_some() || self.step.is_some() {
            let pattern = model.patterns().into_iter().find(|pattern| pattern.features.contains(&id));
            let pattern = pattern.ok_or(Error::Invalid(format!(
                "feature {id} is in no pattern; that takes three like features at even steps"
            )))?;
            let count = self.count.unwrap_or(pattern.features.len());
            let commands = model.arrange(&pattern, count, self.step.unwrap_or(pattern.step_for(count)))?;
            model.apply_all(&commands)?;
        }
        let reshaping = self.reshaping.commands(id, model.stated_units())?;
        model.apply_all(&reshaping)?;
        self.changes.apply(&mut model, id)?;
        let holding = [self.hide.then_some(Command::Hide(id, true)), self.lock.then_some(Command::Lock(id, true))];
        model.apply_all(&Vec::from_iter(holding.into_iter().flatten()))?;
        if self.take_apart {
            model.apply(&Command::TakeApart(id))?;
        } else if self.delete {
            model.apply(&if self.with_nested { Command::DeleteWithNested(id) } else { Command::Delete(id) })?;
        }
        let (then, now) = (&before.content().features, &model.content().features);
        let changed =
            now.iter().filter(|(other, own)| **other != id && then.get(other).is_none_or(|was| !Arc::ptr_eq(was, own)));
        let deleted = then.keys().copied().filter(|other| !now.contains_key(other)).collect();
        let listed = Vec::from_iter([id].into_iter().chain(changed.map(|(other, _)| *other)));
        model.finish(session, listed).map(|(model, listed)| Report::of_change(&model, listed).with_deleted(deleted))
    }
}

/// A stamp from `source` at its size on `target`.
fn carried_over(stamp: &Stamp, source: &Model, target: &Model, session: &Session) -> Stamp {
    let (from, to) = (source.units(), target.units());
    if from != to && (source.has_guessed_units() || target.has_guessed_units()) {
        let (from, to) = (from.symbol(), to.symbol());
        session.warn([format!(
            "the copy keeps its numbers, though it seems to go from {from} to {to}; one file names no units"
        )]);
        return stamp.clone();
    }
    stamp.converted(from, to)
}
