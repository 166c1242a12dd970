//! The parts of a relief that walls enclose: of all that lie above some level, those with the steepest border.
//!
//! They form a tree as the level falls, as the stable regions of a picture do (Matas and others, 2002).

use super::cell_graph::{CellGraph, Link};
use super::relief::Relief;

/// A border must be this steep, 1°, and have this fraction of the usual slope of the relief.
const LEAST_SLOPE: f64 = 0.015;
const LEAST_ROUGHNESSES: f64 = 0.3;
/// Of two on one branch, the weaker is dropped unless one has so many times the other's area.
const DISTINCT: f64 = 2.0;
/// What covers more than this many square scales is better seen at a coarser one.
const LARGEST: f64 = 120.0;

/// The inside of a detail, up to about the middle of its walls.
#[derive(Clone, Debug)]
pub struct Core {
    /// Ascending, and with whatever they enclose.
    pub cells: Vec<u32>,
    /// 1 if it is raised, and −1 if it is sunk.
    pub sign: f64,
    /// How far it stands above its border, on average.
    pub rise: f64,
    /// The mean slope across its border.
    pub slope: f64,
    pub merit: f64,
}

impl Core {
    /// One that no relief has shown, so that its walls are taken to be gentle.
    pub fn soft(cells: Vec<u32>, sign: f64, half_width: f64) -> Self {
        Self { cells, sign, rise: 0.02 * half_width, slope: 0.05, merit: 0.0 }
    }
}

/// All that is joined to one peak above the level of one cell.
#[derive(Clone, Copy, Default)]
struct Node {
    area: f64,
    volume: f64,
    perimeter: f64,
    /// The slope across the border, added up along it.
    flux: f64,

    /// The node that it grows into.
    parent: Option<u32>,
}

/// Those of one `sign` whose lowest cell `is_wanted`, given their area.
pub fn cores(
    graph: &CellGraph,
    relief: &Relief,
    sign: f64,
    scale: f64,
    is_wanted: impl Fn(u32, f64) -> bool,
) -> Vec<Core> {
    let level = |cell: u32| sign * relief.heights[cell as usize];
    let mut order = Vec::from_iter(graph.numbers());
    order.sort_by(|&a, &b| level(b).total_cmp(&level(a)));
    let nodes = tree(graph, &order, level);

    let least = LEAST_SLOPE.max(LEAST_ROUGHNESSES * relief.roughness);
    let measures = |cell: u32| {
        let Node { area, volume, perimeter, flux, .. } = nodes[cell as usize];
        (volume / area - level(cell), (flux / perimeter).powi(2))
    };
    let merit = |cell: u32| {
        let (node, (rise, slope)) = (nodes[cell as usize], measures(cell));
        let is_fit = slope > least && (0.15..LARGEST).contains(&(node.area / (scale * scale)));
        if is_fit { slope.min(2.0) * (rise / scale).max(0.0).sqrt() } else { 0.0 }
    };
    let merits = Vec::from_iter(graph.numbers().map(merit));
    let mut is_beaten = Vec::from_iter(merits.iter().map(|&merit| merit == 0.0));
    for &cell in &order {
        if is_beaten[cell as usize] {
            continue;
        }
        let later = std::iter::successors(nodes[cell as usize].parent, |&own| nodes[own as usize].parent);
        for other in later.take_while(|&other| nodes[other as usize].area < DISTINCT * nodes[cell as usize].area) {
            if merits[other as usize] > merits[cell as usize] {
                is_beaten[cell as usize] = true;
                break;
            }
            is_beaten[other as usize] = true;
        }
    }
    // What only trails off from a better one is beaten by a node that was itself beaten.
    let mut best_before = vec![0.0_f64; nodes.len()];
    for &cell in &order {
        let (own, Some(parent)) = (nodes[cell as usize], nodes[cell as usize].parent) else { continue };
        let is_same = nodes[parent as usize].area < DISTINCT * own.area;
        best_before[parent as usize] = best_before[parent as usize].max(merits[cell as usize] * f64::from(is_same));
    }
    let core = |cell: u32| {
        let (rise, slope) = measures(cell);
        let cells = graph.filled(graph.flood(&[cell], |_, to| level(to) >= level(cell)));
        Core { cells, sign, rise, slope, merit: merits[cell as usize] }
    };
    let is_peak = |&cell: &u32| !is_beaten[cell as usize] && merits[cell as usize] >= best_before[cell as usize];
    order.into_iter().filter(is_peak).filter(|&cell| is_wanted(cell, nodes[cell as usize].area)).map(core).collect()
}

/// One node for each cell. `order` has the highest first.
fn tree(graph: &CellGraph, order: &[u32], level: impl Fn(u32) -> f64) -> Vec<Node> {
    let (mut nodes, mut newest) = (vec![Node::default(); graph.len()], vec![None::<u32>; graph.len()]);
    for &cell in order {
        let own = graph.cell(cell);
        let mut node = Node { area: own.area, volume: own.area * level(cell), ..Node::default() };
        newest[cell as usize] = Some(cell);
        for &Link { to, length, .. } in graph.links(cell) {
            let slope = (level(cell) - level(to)) / (graph.cell(to).point - own.point).norm().max(f64::MIN_POSITIVE);
            node.flux += length * slope.abs().sqrt().copysign(slope);
            node.perimeter += if newest[to as usize].is_some() { -length } else { length };
            let mut root = to;
            while let Some(next) = newest[root as usize].filter(|&next| next != root) {
                (newest[root as usize], root) = (Some(cell), next);
            }
            if root != cell && newest[root as usize].is_some() {
                let other = &mut nodes[root as usize];
                (other.parent, newest[root as usize]) = (Some(cell), Some(cell));
                (node.area, node.volume) = (node.area + other.area, node.volume + other.volume);
                (node.perimeter, node.flux) = (node.perimeter + other.perimeter, node.flux + other.flux);
            }
        }
        nodes[cell as usize] = node;
    }
    nodes
}
