//! A core and the surface round it, copied into a frame of their own.

use std::f64::consts::TAU;

use super::cell_graph::CellGraph;
use super::cell_sets::Path;
use super::cores::Core;
use crate::geometry::{Frame, Vec3};
use crate::recognition::numeric::statistics::median;

pub const SECTORS: usize = 12;
/// A core is so many cells from its middle to its border, if the mesh is fine enough.
const CELLS_ACROSS: f64 = 5.0;
/// The collar is so many of its steps wide.
const STEPS: f64 = 3.0;

/// What is known of a cell of the collar beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Unknown,
    /// The designer says that it is base.
    Base,
    /// It is where a long detail runs on.
    Ignored,
}

/// Lengths are in radii of the core.
#[derive(Debug)]
pub struct Collar {
    pub frame: Frame,
    pub radius: f64,
    pub graph: CellGraph,
    /// With whatever it encloses.
    pub core: Vec<u32>,
    /// The ways to all other cells.
    pub paths: Vec<Path>,
    /// About the distance from the core at which its walls have ended and the base is still near.
    pub step: f64,
    pub half_width: f64,
}

impl Collar {
    /// It takes in the `further` cells too, however far they lie.
    pub fn round(fine: &CellGraph, core: &Core, further: &[u32]) -> Option<Self> {
        let half_width = fine.half_width(&core.cells);
        let mask = fine.mask_of(&core.cells);
        let border = fine.border(&core.cells, &mask);
        let coarseness = median(border.clone().map(|(_, link)| fine.cell(link.to).area)).sqrt();
        let wall = (core.rise / core.slope).min(half_width + core.rise);
        let step =
            0.5 * wall + (0.5 * wall + 2.0 * coarseness).clamp(0.1 * half_width, 0.25 * half_width) + 0.5 * coarseness;
        let near = fine.paths_from(&core.cells, STEPS * step).into_iter().map(|path| path.cell);
        let near = Vec::from_iter(core.cells.iter().copied().chain(near).chain(further.iter().copied()));
        let spacing = (half_width / CELLS_ACROSS).min(0.4 * step).max((fine.area_of(&near) / 1500.0).sqrt());
        let mut graph = fine.coarsened(&near, spacing);
        let cells = graph.owners_of(&core.cells);

        let mask = graph.mask_of(&cells);
        let border = graph.border(&cells, &mask).map(|(_, link)| link);
        let (sum, length) = border
            .clone()
            .fold((Vec3::zeros(), 0.0), |(sum, length), link| (sum + link.middle * link.length, length + link.length));
        let frame = Frame::facing(sum / length, graph.shadow_of(&cells).try_normalize(0.0)?);
        let radius =
            border.map(|link| frame.local(link.middle).xy().norm()).reduce(f64::max).filter(|own| own.is_normal())?;
        graph.move_into(frame, radius);
        let paths = graph.paths_from(&cells, f64::INFINITY);
        Some(Self { frame, radius, graph, core: cells, paths, step: step / radius, half_width: half_width / radius })
    }

    pub fn sector(path: &Path) -> usize {
        ((path.start.y.atan2(path.start.x) / TAU + 0.5) * SECTORS as f64) as usize % SECTORS
    }
}
