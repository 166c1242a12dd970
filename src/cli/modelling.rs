//! `place` and `edit`: their arguments, and the commands that those stand for.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};

use super::curves::{Drawing, Reshaping};
use super::report::Report;
use super::session::{self, Session, watched};
use super::values::{self, Carrier, Plane};
use crate::files::Format;
use crate::geometry::Vec3;
use crate::{Command, Displacement, Error, FeatureId, Instantiation, Location, Model, Overlap, Result, Stamp};

/// A point more than this share of the model's diagonal from its surface is probably a mistake.
const FAR: f64 = 0.25;

#[derive(Args)]
pub struct Place {
    /// A mesh, or a model to add the feature to
    file: PathBuf,
    /// One of those that `types` lists [default with --text or --svg: outline]
    #[arg(long = "type", value_name = "NAME", required_unless_present_any = ["text", "svg"])]
    feature_type: Option<String>,
    /// Where its middle goes; it is snapped to the surface
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    at: [f64; 3],
    /// The model (.relievo) or mesh to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    drawing: Drawing,
}

#[derive(Args)]
#[command(group(ArgGroup::new("deed").args(["move_to", "copy_to", "mirror_across", "delete", "take_apart"])))]
#[command(group(ArgGroup::new("change").required(true).multiple(true).args([
    "set", "move_to", "copy_to", "mirror_across", "delete", "on", "along", "overlap", "instantiation", "mirror", "take_apart", "link", "unlink", "with_nested",
    "link_with", "detach", "count", "step", "move_point", "corner", "smooth",
    "remove_point", "add_point", "add_loop", "reverse", "unvary", "text", "svg", "name", "hide",
    "show", "lock", "unlock",
])))]
pub struct Edit {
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
    /// Puts the copy on this other mesh or model, which is then the one written
    #[arg(long, value_name = "FILE", requires = "copy_to")]
    onto: Option<PathBuf>,
    /// Adds its mirror image in a plane: x, y or z through the model's middle, or as in x=12.5
    #[arg(long, value_name = "PLANE", value_parser = values::plane)]
    mirror_across: Option<Plane>,
    /// Removes it and leaves the base beneath it; features nested on it stay
    #[arg(long)]
    delete: bool,
    /// Puts a compound's parts in its place
    #[arg(long)]
    take_apart: bool,
    /// Deletes the features nested on it too
    #[arg(long, requires = "delete")]
    with_nested: bool,
    /// Leaves it out of the shape, but keeps it in the model
    #[arg(long, conflicts_with_all = ["show", "delete", "take_apart"])]
    hide: bool,
    /// Brings a hidden feature back
    #[arg(long)]
    show: bool,
    /// Refuses all later changes to it
    #[arg(long, conflicts_with_all = ["unlock", "delete", "take_apart"])]
    lock: bool,
    /// Allows them again
    #[arg(long)]
    unlock: bool,
    /// Gives the pattern that it is part of this many members, at exact steps
    #[arg(long, value_name = "N", conflicts_with = "deed")]
    count: Option<usize>,
    /// Puts that pattern's members this far apart; in degrees if it is circular
    #[arg(long, value_parser = values::positive, allow_hyphen_values = true, conflicts_with = "deed")]
    step: Option<f64>,
    /// The model (.relievo) or mesh to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    reshaping: Reshaping,
}

#[derive(Args)]
#[command(next_help_heading = "The feature")]
pub struct Changes {
    /// Gives a parameter a value; along a curve, height@25 is the height a quarter of the way
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    set: Vec<(String, f64)>,
    /// Makes a parameter follow other features, as in height=2*f1.height
    #[arg(long, value_name = "NAME=FORMULA", value_parser = values::link)]
    link: Vec<(String, String)>,
    /// Frees a linked parameter
    #[arg(long, value_name = "NAME")]
    unlink: Vec<String>,
    /// Links it with other features of its type, so that a size or shape set on one is set on all
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    link_with: Vec<u32>,
    /// Takes it out of such a group
    #[arg(long)]
    detach: bool,
    /// What it rides on: a feature's id, or base [default: a feature there with room for it, or else the base]
    #[arg(long, value_name = "ID", value_parser = values::carrier)]
    on: Option<Carrier>,
    /// Which way it rises: normal, straight (the normal at its middle) or X,Y,Z
    #[arg(long, value_name = "WAY", value_parser = values::displacement, allow_hyphen_values = true)]
    along: Option<Displacement>,
    /// What it does where it overlaps other features
    #[arg(long, value_enum, value_name = "RULE")]
    overlap: Option<OverlapName>,
    /// How it gets into the mesh
    #[arg(long, value_enum, value_name = "HOW")]
    instantiation: Option<InstantiationName>,
    /// What it is called in the window and in reports
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
    /// Reverses it end for end
    #[arg(long)]
    mirror: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum OverlapName {
    /// The heights add
    Sum,
    /// The one farthest from the base counts
    #[value(alias = "max")]
    Maximum,
    /// The same with the crease filled in
    Smooth,
}

#[derive(Clone, Copy, ValueEnum)]
enum InstantiationName {
    /// Corresponding if that is within its tolerance
    Automatic,
    /// It moves the vertices that are there
    Corresponding,
    /// Its own triangles are stitched in
    Embedded,
}

impl Place {
    pub fn run(self, session: &Session) -> Result<Report> {
        Format::for_writing(&self.output)?;
        let (outline, mut model) = (self.drawing.outline()?, session.open(&self.file)?);
        let feature_type = session.library.find(self.feature_type.as_deref().unwrap_or("outline"))?;
        let stamp = |length: f64| {
            outline
                .as_ref()
                .map_or(Ok(Stamp::new(feature_type, length)), |outline| Stamp::outlined(feature_type, outline, length))
        };
        // The dimensions that are not given keep the type's proportions to one that is.
        let given = |wanted: &str| {
            self.changes.set.iter().rfind(|(name, value)| name == wanted && *value > 0.0).map(|(_, value)| *value)
        };
        let [_, slenderness, _] = stamp(1.0)?.size();
        let usual = model.usual_length(f64::MAX) * if outline.is_some() { 2.0 } else { 1.0 };
        let size = given("size").filter(|_| feature_type.follows().is_some());
        let length = given("length").or(size).or(given("width").map(|width| width / slenderness)).unwrap_or(usual);
        let id = self.changes.place(&mut model, stamp(length)?, self.at)?;
        self.changes.apply(&mut model, id)?;
        session::save(&model, &self.output).map(|()| Report::of_change(&model, [id]))
    }
}

impl Edit {
    pub fn run(self, session: &Session) -> Result<Report> {
        Format::for_writing(&self.output)?;
        let (mut model, original) = (session.open(&self.model)?, FeatureId(self.feature));
        let freeing = [
            self.show.then_some(Command::Hide(original, false)),
            self.unlock.then_some(Command::Lock(original, false)),
        ];
        model.apply_all(&Vec::from_iter(freeing.into_iter().flatten()))?;
        let stamp = model.existing(original)?.stamp();
        if let Some(other) = &self.onto {
            model = watched(|watch| Model::open_watched(other, watch))?;
        }
        let last_id = model.content().last_id;
        let id = match (self.move_to, self.copy_to, self.mirror_across) {
            (Some(to), ..) => {
                let to = self.changes.locate(&model, &stamp, to, Some(original))?;
                model.apply(&Command::Move(original, to))?
            }
            (_, Some(to), _) => self.changes.place(&mut model, stamp, to)?,
            (.., Some(Plane { axis, position })) => {
                let through = position.map_or(model.space().centre(), Vec3::repeat);
                model.apply(&model.mirror_image(original, through.into(), Vec3::ith(axis, 1.0).into())?)?
            }
            _ => original,
        };
        if self.count.is_some() || self.step.is_some() {
            let pattern = model.patterns().into_iter().find(|pattern| pattern.features.contains(&id));
            let pattern = pattern.ok_or(Error::Invalid(format!(
                "feature {id} is in no pattern; that takes three like features at even steps"
            )))?;
            let count = self.count.unwrap_or(pattern.features.len());
            model.apply_all(&model.arrange(&pattern, count, self.step.unwrap_or(pattern.step_for(count)))?)?;
        }
        model.apply_all(&self.reshaping.commands(id)?)?;
        self.changes.apply(&mut model, id)?;
        let holding = [self.hide.then_some(Command::Hide(id, true)), self.lock.then_some(Command::Lock(id, true))];
        model.apply_all(&Vec::from_iter(holding.into_iter().flatten()))?;
        if self.take_apart {
            model.apply(&Command::TakeApart(id))?;
        } else if self.delete {
            model.apply(&if self.with_nested { Command::DeleteWithNested(id) } else { Command::Delete(id) })?;
        }
        let siblings = model.feature(id).map(|feature| feature.siblings()).unwrap_or_default();
        let changed = model.feature(id).map(|_| id).into_iter().chain(
            model
                .features()
                .map(|feature| feature.id())
                .filter(|other| *other != id && (other.0 > last_id || siblings.contains(other))),
        );
        session::save(&model, &self.output).map(|()| Report::of_change(&model, changed))
    }
}

pub fn warn_if_far(model: &Model, at: [f64; 3]) -> Result<()> {
    let gap = model.touch(at)?.distance;
    if gap > FAR * model.space().diagonal() {
        eprintln!("relievo: warning: that point is {gap:.3} from the surface; is it in the mesh's units?");
    }
    Ok(())
}

impl Changes {
    pub fn values(&self) -> Vec<(&str, f64)> {
        self.set.iter().map(|(name, value)| (name.as_str(), *value)).collect()
    }

    fn locate(&self, model: &Model, stamp: &Stamp, at: [f64; 3], moved: Option<FeatureId>) -> Result<Location> {
        let [length, width, _] = stamp.size();
        let rest = moved.map(|id| model.without(id));
        let model = rest.as_ref().unwrap_or(model);
        warn_if_far(model, at)?;
        self.on.map_or_else(|| model.locate_for(at, [length, width]), |Carrier(parent)| model.locate(at, parent))
    }

    fn place(&self, model: &mut Model, mut stamp: Stamp, at: [f64; 3]) -> Result<FeatureId> {
        self.set.iter().try_for_each(|(parameter, value)| stamp.set(parameter, *value))?;
        let at = self.locate(model, &stamp, at, None)?;
        model.apply(&Command::Place { stamp: Box::new(stamp), at })
    }

    pub fn apply(&self, model: &mut Model, feature: FeatureId) -> Result<()> {
        let overlap = self.overlap.map(|name| match name {
            OverlapName::Sum => Overlap::Sum,
            OverlapName::Maximum => Overlap::Maximum,
            OverlapName::Smooth => Overlap::Smooth,
        });
        let instantiation = self.instantiation.map(|name| match name {
            InstantiationName::Automatic => Instantiation::Automatic,
            InstantiationName::Corresponding => Instantiation::Corresponding,
            InstantiationName::Embedded => Instantiation::Embedded,
        });
        let members = [feature].into_iter().chain(self.link_with.iter().copied().map(FeatureId));
        let choices = [
            self.detach.then_some(Command::Detach(feature)),
            (!self.link_with.is_empty()).then(|| Command::LinkAll(members.collect())),
            self.on.map(|Carrier(parent)| Command::Nest(feature, parent)),
            self.along.map(|way| Command::Displace(feature, way)),
            overlap.map(|rule| Command::Combine(feature, rule)),
            instantiation.map(|how| Command::Instantiate(feature, how)),
            self.mirror.then_some(Command::Mirror(feature)),
            self.name.clone().map(|name| Command::Rename(feature, name)),
        ];
        let values = self.set.iter().cloned().map(|(parameter, value)| Command::Set { feature, parameter, value });
        let link = |parameter: &String, formula: Option<&String>| Command::Link {
            feature,
            parameter: parameter.clone(),
            formula: formula.cloned(),
        };
        let freed = self.unlink.iter().map(|parameter| link(parameter, None));
        let linked = self.link.iter().map(|(parameter, formula)| link(parameter, Some(formula)));
        model
            .apply_all(&choices.into_iter().flatten().chain(freed).chain(values).chain(linked).collect::<Vec<_>>())
            .map(drop)
    }
}
