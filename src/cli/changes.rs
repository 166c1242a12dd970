//! The options that `place`, `sketch` and `edit` share, and the commands that they stand for.

use clap::{Args, ValueEnum};

use super::session::Session;
use super::values::{self, Parent};
use super::workpiece::Workpiece;
use crate::{Command, Displacement, FeatureId, Instantiation, Location, Model, Overlap, Result, Stamp};

#[derive(Args)]
#[command(next_help_heading = "The feature")]
pub struct Changes {
    /// Gives a parameter a value; along a curve, height@25 is the height a quarter of the way
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    set: Vec<(String, f64)>,
    /// Gives a hole, a nut trap or a standoff a size by name, such as "M3 clearance", "M4 tap" or "M5 cap head"
    #[arg(long, value_name = "NAME")]
    size: Option<String>,
    /// Keeps it at its distance from the wall or the edge there, as the parameter distance_1 or distance_2
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    dimension_from: Vec<[f64; 3]>,
    /// Takes its dimensions away, and leaves it where it is
    #[arg(long)]
    undimension: bool,
    /// Makes a parameter follow other features, as in height=2*f1.height
    #[arg(long, value_name = "NAME=FORMULA", value_parser = values::link)]
    link: Vec<(String, String)>,
    /// Unlinks a linked parameter
    #[arg(long, value_name = "NAME")]
    unlink: Vec<String>,
    /// Links it with other features of its type, so that a size or shape set on one is set on all
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    link_with: Vec<u32>,
    /// Takes it out of such a group
    #[arg(long)]
    detach: bool,
    /// What it is nested on: a feature's id, or base [default: a feature there with room for it, or else the base]
    #[arg(long, value_name = "ID", value_parser = values::carrier)]
    on: Option<Parent>,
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

impl Changes {
    pub fn values(&self) -> Vec<(&str, f64)> {
        // A dimension exists only once the feature has been placed.
        let is_own = |name: &str| self.dimension_from.is_empty() || !name.starts_with("distance_");
        self.set.iter().map(|(name, value)| (name.as_str(), *value)).filter(|(name, _)| is_own(name)).collect()
    }

    pub fn locate(
        &self,
        session: &Session,
        model: &Model,
        stamp: &Stamp,
        at: [f64; 3],
        moved: Option<FeatureId>,
    ) -> Result<Location> {
        let [length, width, _] = stamp.size();
        let rest = moved.map(|id| model.without(id));
        let model = rest.as_ref().unwrap_or(model);
        session.warn_if_far(model, at)?;
        self.on.map_or_else(|| model.locate_for(at, [length, width]), |Parent(parent)| model.locate(at, parent))
    }

    pub fn place(&self, session: &Session, model: &mut Workpiece, mut stamp: Stamp, at: [f64; 3]) -> Result<FeatureId> {
        self.size.iter().try_for_each(|name| stamp.set_size(name, model.units()))?;
        self.values().into_iter().try_for_each(|(parameter, value)| stamp.set(parameter, value))?;
        let at = self.locate(session, model, &stamp, at, None)?;
        model.apply(&Command::Place { stamp: Box::new(stamp), at })
    }

    pub fn apply(&self, model: &mut Workpiece, feature: FeatureId) -> Result<()> {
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
            self.on.map(|Parent(parent)| Command::Nest(feature, parent)),
            self.along.map(|way| Command::Displace(feature, way)),
            overlap.map(|rule| Command::Combine(feature, rule)),
            instantiation.map(|how| Command::Instantiate(feature, how)),
            self.mirror.then_some(Command::Mirror(feature)),
            self.undimension.then_some(Command::Undimension(feature)),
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
        let dimensions = self.dimension_from.iter().map(|&point| Command::Dimension(feature, point));
        let sized = self.size.as_ref().map_or(Ok(Vec::new()), |name| model.existing(feature)?.resize(name))?;
        let all = choices.into_iter().flatten().chain(dimensions).chain(freed).chain(sized).chain(values).chain(linked);
        model.apply_all(&Vec::from_iter(all)).map(drop)
    }
}
