//! A feature type as its file gives it, and the checks that it must pass.

pub mod compound;
pub mod effect;
pub mod inheritance;
pub mod loft;
pub mod mapping;
pub mod net;
pub mod point_table;
pub mod solid;
pub mod validation;

use serde::{Deserialize, Serialize};

use self::compound::Part;
use self::effect::Effect;
use self::inheritance::Change;
use self::mapping::Mapping;
use self::net::NetDefinition;
use self::point_table::PointTable;
use self::solid::{Fit, Moves, SolidDefinition};
use super::{Constraint, Family, Follows, MOUTH_PARAMETERS, Nature, Overlap, Parameter, Sides, Unit};
use crate::geometry::Net;

pub const FORMAT_VERSION: u32 = 2;
pub const MOST_NETS: usize = 32;
const MOST_RULES: usize = 64;
const LONGEST_NAME: usize = 60;
pub const MOST_PARAMETERS: usize = 32;

/// As a file has it, a type that derives from another holds only what differs. In a library or a model it is whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub version: u32,
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub derives: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    /// What it is for, and how to use it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub family: Option<Family>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub nature: Option<Nature>,
    /// With this, its one net stands for a profile: the section across its middle.
    #[serde(default, skip_serializing_if = "is_default")]
    pub follows: Option<Follows>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sides: Option<Sides>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub nets: Vec<NetDefinition>,
    /// A compound has these instead of nets.
    #[serde(default, skip_serializing_if = "is_default")]
    pub parts: Vec<Part>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub overlap: Option<Overlap>,
    /// Applied in this order, after its relief if it has one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub solids: Vec<SolidDefinition>,
    /// With this it has no shape of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub moves: Option<Moves>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub fits: Vec<Fit>,
    /// Applied in this order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: Vec<Parameter>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub changes: Vec<Change>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub relations: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub constraints: Vec<Constraint>,
}

/// What a file leaves out.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Definition {
    /// Reads a type from RON. The error says where and why, but not in which file.
    pub fn from_ron(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        if text.trim().is_empty() {
            return Err("it is empty".into());
        }
        // A newer file may not parse at all, and then its version is the thing to say.
        if let Ok(Versioned { version }) = ron_options().from_str(text) {
            check_version(version)?;
        }
        ron_options().from_str(text).map_err(|error| format!("line {}: {}", error.span.start.line, error.code))
    }

    pub fn to_ron(&self) -> Result<String, ron::Error> {
        let depth = if self.parts.iter().any(|part| part.definition.is_some()) { 6 } else { 4 };
        ron_options()
            .to_string_pretty(self, ron::ser::PrettyConfig::new().depth_limit(depth).new_line("\n"))
            .map(|text| text + "\n")
    }

    /// All that can be checked without building it.
    pub fn check_fields(&self) -> Result<(), String> {
        check_version(self.version)?;
        let name = &self.name;
        if name.trim() != name || !(1..=LONGEST_NAME).contains(&name.chars().count()) || name.contains(char::is_control)
        {
            return Err(format!("a type's `name` has from 1 to {LONGEST_NAME} characters, and no space at either end"));
        } else if self.parameters.len() > MOST_PARAMETERS || self.relations.len() + self.constraints.len() > MOST_RULES
        {
            return Err(format!(
                "a type has at most {MOST_PARAMETERS} `parameters`, and {MOST_RULES} relations and constraints"
            ));
        } else if let Some(cause) = self.why_shapeless() {
            return Err(cause);
        } else if self.constraints.iter().filter(|constraint| matches!(constraint, Constraint::Topology(_))).count() > 1
        {
            return Err("a type can have only one `Topology`".into());
        } else if !self.changes.is_empty() {
            return Err("only a type that derives from another can have `changes`".into());
        } else if self.family == Some(if self.parts.is_empty() { Family::Compound } else { Family::Cut }) {
            return Err("its `family` is `Compound` if it has parts, and only then".into());
        }
        let is_of_holes = |name: &str| {
            self.family == Some(Family::Cut) && (name == "diameter" || MOUTH_PARAMETERS.as_flattened().contains(&name))
        };
        let may_be_solid = !self.solids.is_empty() || self.version > 1 && !self.parts.is_empty();
        self.parameters.iter().enumerate().try_for_each(|(index, parameter)| {
            let is_repeated = self.parameters[..index].iter().any(|other| other.name == parameter.name);
            let clash = if is_repeated {
                Some("there are two of that name")
            } else if may_be_solid && parameter.name == "precedence" {
                Some("every solid has that already")
            } else {
                is_of_holes(&parameter.name).then_some("every hole has that already")
            };
            let fault = clash.map(String::from).or_else(|| parameter.fault());
            fault.map_or(Ok(()), |cause| Err(format!("parameter `{}`: {cause}", parameter.name)))
        })
    }

    /// What is wrong with the choice among `nets`, `parts`, `solids` and `moves`, if anything.
    fn why_shapeless(&self) -> Option<String> {
        let (reliefs, has_solids) = (self.nets.len() + self.parts.len(), !self.solids.is_empty());
        let is_plain = self.follows.is_none() && self.family != Some(Family::Cut);
        Some(if self.version < 2 && (has_solids || self.moves.is_some() || !self.fits.is_empty()) {
            "`solids`, `moves` and `fits` need `version: 2`".into()
        } else if self.moves.is_some() {
            (reliefs > 0 || has_solids || !is_plain)
                .then_some("a type that `moves` faces has no shape of its own")?
                .into()
        } else if reliefs > self.nets.len().max(self.parts.len())
            || !(1..=MOST_NETS).contains(&(reliefs + self.solids.len()))
        {
            format!("a type has from 1 to {MOST_NETS} `nets`, or else `parts`, and `solids`")
        } else if has_solids && !is_plain && (reliefs > 0 || self.follows != Some(Follows::Outline)) {
            "a hole, or a relief that follows something, cannot have `solids`; and solids follow only an outline".into()
        } else {
            (reliefs > 0 && self.family == Some(Family::Solid))
                .then_some("its `family` is `Solid` only if it has no relief")?
                .into()
        })
    }

    /// Its nets and mappings. A compound has none.
    pub fn layout(&self) -> Result<PointTable, String> {
        let mut drawn = Vec::new();
        for (index, net) in self.nets.iter().enumerate() {
            drawn.push(net.build(&drawn).map_err(|cause| format!("net {index} of its `nets` {cause}"))?);
        }
        let build = |parameter: &Parameter| {
            mappings_of(parameter, &drawn).map_err(|cause| format!("parameter `{}`: {cause}", parameter.name))
        };
        let mappings = self.parameters.iter().map(build).collect::<Result<_, _>>()?;
        drawn.iter_mut().flat_map(|net| &mut net.points).for_each(|point| point.z = 0.0);
        let usual = self.parameters.iter().map(|parameter| parameter.default - parameter.resting()).collect();
        Ok(PointTable { nets: drawn, mappings, usual })
    }

    /// What a type with these `nets` must have to follow a curve or an outline.
    pub fn check_profile(&self, nets: &[Net]) -> Result<(), String> {
        let Some(follows) = self.follows.filter(|_| self.solids.is_empty()) else { return Ok(()) };
        let needed = match (follows, self.family) {
            (_, Some(Family::Cut)) => return Err("a cut `follows` nothing but its own rim".into()),
            (Follows::Outline, _) => Some("blend"),
            (Follows::Curve, family) => (family == Some(Family::Transition)).then_some("radius"),
        };
        let is_missing = |name: &&str| !self.parameters.iter().any(|own| own.name == *name && own.unit == Unit::Length);
        if !matches!(nets, [net] if !net.columns.is_closed()) || !self.parts.is_empty() {
            return Err("a type that `follows` something has one open net, such as a `Profile`".into());
        }
        needed
            .filter(is_missing)
            .map_or(Ok(()), |name| Err(format!("a type that `follows` this needs a length `{name}`")))
    }

    /// The places of `length`, `width` and `height` among the parameters.
    pub fn find_dimensions(&self) -> Result<[usize; 3], String> {
        let find = |name: &str| {
            let fits = |p: &Parameter| p.name == name && p.unit == Unit::Length && p.default > 0.0;
            let complaint =
                format!("every type needs a parameter `{name}` with `unit: Length` and a default above zero");
            self.parameters.iter().position(fits).ok_or(complaint)
        };
        Ok([find("length")?, find("width")?, find("height")?])
    }
}

fn ron_options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

fn check_version(version: u32) -> Result<(), String> {
    match version {
        0 => Err("its `version` must be 1 or more".into()),
        1..=FORMAT_VERSION => Ok(()),
        _ => Err(format!(
            "it is in type format {version}, and this Relievo reads up to {FORMAT_VERSION}; update Relievo"
        )),
    }
}

/// `nets` are as drawn, with the heights of their sections if they have any.
fn mappings_of(parameter: &Parameter, nets: &[Net]) -> Result<Vec<Mapping>, String> {
    let mut mappings = vec![Mapping::default(); nets.iter().map(|net| net.points.len()).sum()];
    for effect in &parameter.effects {
        add_effect(effect, nets, &mut mappings)?;
    }
    if let Some(cell) = mappings.iter().flat_map(Mapping::cells).find(|cell| !parameter.kind.may_change(cell.row)) {
        return Err(format!("a parameter of kind {:?} may not change {:?}", parameter.kind, cell.row));
    }
    Ok(mappings)
}

fn add_effect(effect: &Effect, nets: &[Net], mappings: &mut [Mapping]) -> Result<(), String> {
    let chosen = |listed: &[usize], count: usize, what: &str| match listed.iter().find(|&&index| index >= count) {
        Some(index) => Err(format!("there is no {what} {index}; it has {count}, numbered from 0")),
        None => Ok((0..count).filter(|index| listed.is_empty() || listed.contains(index)).collect::<Vec<_>>()),
    };
    for index in chosen(&effect.nets, nets.len(), "net")? {
        let net = &nets[index];
        let first: usize = nets[..index].iter().map(|earlier| earlier.points.len()).sum();
        let (rows, width) = (net.rows.count(), net.columns.count());
        let peak = net.points.iter().map(|point| point.z).fold(f64::MIN_POSITIVE, f64::max);
        let chosen_rows = chosen(&effect.rows, rows, "row")?;
        for column in chosen(&effect.columns, width, "column")? {
            let outward = (net.position((rows - 1) * width + column) - net.position(column)).xy();
            for row in &chosen_rows {
                let cells = effect.does.cells(outward, net.position(row * width + column).z / peak);
                cells.iter().try_for_each(|&cell| mappings[first + row * width + column].add(cell))?;
            }
        }
    }
    Ok(())
}
