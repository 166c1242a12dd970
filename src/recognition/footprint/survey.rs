//! From a core to all of its detail: out over its walls, until the surface lies on the base.

use super::collar::{Collar, Role};
use super::ground::Ground;
use crate::geometry::{Vec2, Vec3, smoothstep};
use crate::recognition::numeric::statistics::median;

/// A wall leads down to the base by at least this fraction of the slope that counts as plain.
const DESCENT: f64 = 0.5;
/// A wall whose normal is this far from the base's, about 45°, has no clear way that it leads.
const SHEER: f64 = 0.8;
/// What is lower than this fraction of the detail is no ghost.
const FAINT: f64 = 0.03;
/// An uneven piece is a lip or a moat of the detail if this much of its border runs along that.
const HUGGING: f64 = 0.3;
/// The body of a detail lies between these fractions of its depth. What goes on beyond that is a side of the object.
const BODY: std::ops::Range<f64> = 0.4..1.5;

/// The least clarity of a detail that is repeated all over.
const REPEATED: f64 = 0.28;

/// The cells of a collar, measured from a base.
pub struct Survey<'a> {
    collar: &'a Collar,
    ground: &'a Ground,
    roles: &'a [Role],
    sign: f64,
    /// Towards the detail.
    reliefs: Vec<f64>,
    /// From the base's normal to their own.
    tilts: Vec<Vec3>,
    /// How far from the base a plain cell may lie.
    level: f64,
}

/// How clearly a detail stands out. The first five are shares, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Clarity {
    /// Of the collar, what lies on the base.
    pub support: f64,
    /// Of the detail's border, where the surface is back on the base.
    pub closure: f64,
    /// Where it has at least come most of the way.
    pub walled: f64,
    /// Of the core, what stands off the base.
    pub fullness: f64,
    /// Of the depth, what is not just the base bulging away. The end of a can is no bump on a bowl.
    pub reality: f64,
    /// How steep the walls are, over the slope that counts as plain.
    pub crispness: f64,
    /// The depth, over how far the plain cells stray from the base.
    pub prominence: f64,
    /// The triangles of its core. A few may stand out by chance.
    pub samples: usize,
    /// Whether the surface is covered with others like it.
    pub is_repeated: bool,
}

impl Clarity {
    /// From 0 to 1. A clear detail on a real scan has about 0.5.
    pub fn overall(self) -> f64 {
        let saturated = |value: f64, half: f64| 1.0 / (1.0 + (half / value).powi(2));
        let own = self.support.sqrt()
            * self.closure.powf(0.75)
            * self.walled
            * self.fullness
            * self.reality
            * saturated(self.crispness, 2.0)
            * saturated(self.prominence, 4.0)
            * saturated(self.prominence * (self.samples as f64).sqrt(), 45.0);
        if self.is_repeated { own.max(REPEATED) } else { own }
    }
}

impl<'a> Survey<'a> {
    pub fn new(collar: &'a Collar, ground: &'a Ground, roles: &'a [Role], sign: f64) -> Self {
        let cells = || collar.graph.cells.iter();
        let reliefs = cells().map(|cell| sign * ground.relief(cell.point)).collect();
        let tilts = cells().map(|cell| cell.normal - ground.normal(cell.point.xy())).collect();
        let level = ground.tolerance.y.clamp(FAINT * ground.depth, 0.25 * ground.depth);
        Self { collar, ground, roles, sign, reliefs, tilts, level }
    }

    fn relief(&self, cell: u32) -> f64 {
        self.reliefs[cell as usize]
    }

    fn tilt(&self, cell: u32) -> f64 {
        self.tilts[cell as usize].norm()
    }

    fn is_free(&self, cell: u32) -> bool {
        self.roles[cell as usize] == Role::Unknown
    }

    pub fn is_plain(&self, cell: u32) -> bool {
        let miss =
            Vec2::new(self.tilt(cell) / (self.ground.slack * self.ground.tolerance.x), self.relief(cell) / self.level);
        self.roles[cell as usize] == Role::Base || self.is_free(cell) && miss.norm() < 1.5
    }

    /// The core with its walls, and with any lip or moat that runs round those.
    pub fn detail(&self) -> Vec<u32> {
        let (graph, tolerance) = (&self.collar.graph, self.ground.tolerance.x);
        let mut starts = vec![None; graph.len()];
        self.collar.paths.iter().for_each(|path| starts[path.cell as usize] = Some(path.start));
        let descends = |from: u32, to: u32| {
            let cell = graph.cell(to);
            let outwards = starts[to as usize].and_then(|start| (cell.point - start).xy().try_normalize(0.0));
            let lean = self.sign * self.tilts[to as usize].xy().dot(&outwards.unwrap_or_default());
            let is_wall = self.tilt(to) > SHEER || lean > DESCENT * tolerance;
            let above = if starts[from as usize].is_some() {
                self.relief(from)
            } else {
                self.ground.depth.max(self.relief(from))
            };
            let is_between = ((FAINT * self.ground.depth).max(0.3 * self.level)..above).contains(&self.relief(to));
            self.is_free(to) && !cell.is_last && is_wall && is_between
        };
        let mut own = graph.flood(&self.collar.core, descends);
        let mask = graph.mask_of(&own);
        let is_part = |piece: &Vec<u32>| {
            !graph.is_cut_off(piece)
                && piece.iter().all(|&cell| self.is_free(cell))
                && graph.share_of_border(piece, |cell| Some(mask[cell as usize])) > HUGGING
        };
        own.extend(
            graph.pieces(|cell| !mask[cell as usize] && !self.is_plain(cell)).into_iter().filter(is_part).flatten(),
        );
        graph.filled(own)
    }

    /// The core as this base shows it. The relief at one scale may have shown only a part, or run on into a seam.
    pub fn better_core(&self) -> Vec<u32> {
        self.collar.graph.without_seams(self.body(), self.collar.half_width)
    }

    /// Whether the detail goes on beyond the collar.
    pub fn runs_on(&self) -> bool {
        self.collar.graph.is_cut_off(&self.body())
    }

    fn body(&self) -> Vec<u32> {
        let (graph, depth) = (&self.collar.graph, self.ground.depth);
        let is_body = |cell: u32| {
            self.is_free(cell) && BODY.contains(&(self.relief(cell) / depth)) && graph.cell(cell).normal.z > 0.5
        };
        let seeds = self.collar.core.iter().copied().filter(|&cell| self.relief(cell) > BODY.start * depth);
        graph.filled(graph.flood(&Vec::from_iter(seeds), |_, to| is_body(to)))
    }

    pub fn clarity(&self, own: &[u32]) -> Clarity {
        let (Collar { graph, core, .. }, depth) = (self.collar, self.ground.depth);
        let (is_own, is_core) = (graph.mask_of(own), graph.mask_of(core));
        let counts = |cell: u32| self.roles[cell as usize] != Role::Ignored;
        let is_base = |cell: u32| !is_own[cell as usize] && self.is_plain(cell);
        let is_near_base = |cell: u32| is_base(cell) || graph.links(cell).iter().any(|link| is_base(link.to));
        let walls = graph.border(core, &is_core).filter(|(_, link)| counts(link.to));
        let full = Vec::from_iter(core.iter().copied().filter(|&cell| self.relief(cell) > 0.25 * depth));
        let roughness = median(graph.numbers().filter(|&cell| is_base(cell)).map(|cell| self.relief(cell).abs()));
        Clarity {
            support: self.ground.support,
            closure: graph.share_of_border(own, |cell| counts(cell).then(|| is_near_base(cell))),
            walled: graph.share_of_border(own, |cell| counts(cell).then(|| self.relief(cell) < 0.3 * depth)),
            // A ring, such as a hollow stud, is as good as full.
            fullness: (1.2 * graph.area_of(&full) / graph.area_of(core)).min(1.0),
            crispness: median(walls.map(|(cell, link)| self.tilt(cell).max(self.tilt(link.to))))
                / self.ground.tolerance.x,
            reality: self.ground.uprightness() * (1.0 - 0.8 * smoothstep(2.0 * self.ground.doming - 1.0)),
            is_repeated: false,
            samples: graph.parts_of(core.iter().copied()).len(),
            prominence: depth / roughness.max(1e-9),
        }
    }
}
