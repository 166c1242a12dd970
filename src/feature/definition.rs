//! A feature type as its file gives it, and the checks that it must pass.

use serde::{Deserialize, Serialize};

use super::effect::Effect;
use super::mapping::{Axis, Mapping};
use super::net_definition::NetDefinition;
use super::{Parameter, ParameterKind, Unit};
use crate::geometry::Net;

pub const FORMAT_VERSION: u32 = 1;
const MOST_NETS: usize = 32;
const MOST_PARAMETERS: usize = 32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub version: u32,
    pub name: String,
    #[serde(default)]
    pub about: String,
    pub nets: Vec<NetDefinition>,
    /// Applied in this order.
    pub parameters: Vec<Parameter>,
}

/// For one parameter, the control points that it moves, numbered through all nets, with their mappings.
pub type Mappings = Vec<(usize, Mapping)>;

impl Definition {
    pub fn build_nets(&self) -> Result<Vec<Net>, String> {
        if !(1..=MOST_NETS).contains(&self.nets.len()) {
            return Err(format!("a type has from 1 to {MOST_NETS} nets"));
        }
        let mut nets = Vec::new();
        for (index, net) in self.nets.iter().enumerate() {
            nets.push(net.build(&nets).map_err(|cause| format!("net {index} {cause}"))?);
        }
        Ok(nets)
    }

    pub fn build_mappings(&self, nets: &[Net]) -> Result<Vec<Mappings>, String> {
        if self.parameters.len() > MOST_PARAMETERS {
            return Err(format!("a type has at most {MOST_PARAMETERS} parameters"));
        }
        let build = |(index, parameter): (usize, &Parameter)| {
            if self.parameters[..index].iter().any(|other| other.name == parameter.name) {
                return Err(format!("there are two parameters named `{}`", parameter.name));
            }
            mappings_of(parameter, nets).map_err(|cause| format!("parameter `{}`: {cause}", parameter.name))
        };
        self.parameters.iter().enumerate().map(build).collect()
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

fn mappings_of(parameter: &Parameter, nets: &[Net]) -> Result<Mappings, String> {
    match parameter.range {
        _ if matches!(parameter.name.as_str(), "x" | "y" | "rotation" | "detail" | "tolerance") => {
            return Err("every feature has a parameter of that name already".into());
        }
        None if parameter.unit != Unit::Length => return Err("needs a range".into()),
        Some((low, high)) if !(low < high && (high - low).is_finite()) => return Err("its range must ascend".into()),
        _ => {}
    }
    if let Some(objection) = parameter.objection(parameter.default) {
        return Err(format!("its default {objection}"));
    }
    let mut mappings = vec![Mapping::default(); nets.iter().map(|net| net.points.len()).sum()];
    for effect in &parameter.effects {
        add_effect(effect, nets, &mut mappings)?;
    }
    let allowed = |row: Axis| match parameter.kind {
        ParameterKind::Area => row <= Axis::Y,
        ParameterKind::Deformation => row <= Axis::Z,
        ParameterKind::Weight => row == Axis::Weight,
    };
    if let Some(cell) = mappings.iter().flat_map(Mapping::cells).find(|cell| !allowed(cell.row)) {
        return Err(format!("a parameter of kind {:?} may not change {:?}", parameter.kind, cell.row));
    }
    Ok(mappings.into_iter().enumerate().filter(|(_, mapping)| !mapping.cells().is_empty()).collect())
}

fn add_effect(effect: &Effect, nets: &[Net], mappings: &mut [Mapping]) -> Result<(), String> {
    let chosen = |listed: &[usize], count: usize, what: &str| match listed.iter().find(|&&index| index >= count) {
        Some(index) => Err(format!("there is no {what} {index}; they are numbered from 0 to {}", count - 1)),
        None => Ok((0..count).filter(|index| listed.is_empty() || listed.contains(index)).collect::<Vec<_>>()),
    };
    for index in chosen(&effect.nets, nets.len(), "net")? {
        let net = &nets[index];
        let first: usize = nets[..index].iter().map(|earlier| earlier.points.len()).sum();
        let (rows, width) = (net.rows.count(), net.columns.count());
        let chosen_rows = chosen(&effect.rows, rows, "row")?;
        for column in chosen(&effect.columns, width, "column")? {
            let cells = effect.does.cells((net.position((rows - 1) * width + column) - net.position(column)).xy());
            for row in &chosen_rows {
                cells.iter().try_for_each(|&cell| mappings[first + row * width + column].add(cell))?;
            }
        }
    }
    Ok(())
}
