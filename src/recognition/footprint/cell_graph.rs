//! A surface as small cells that know their neighbours, at whatever coarseness a question needs.

use crate::geometry::{Frame, SurfaceView, Vec3, edges_of};

/// Parts of one cell face the same way to within this cosine, 60°, so that a wall stays apart from its floor.
const ALIKE: f64 = 0.5;
/// A cell takes what lies within this many spacings of its first part, which makes it about one spacing across.
const GRASP: f64 = 0.7;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    pub point: Vec3,
    pub normal: Vec3,
    pub area: f64,
    /// Whether the graph was cut off beside it.
    pub is_last: bool,
}

/// The border that a cell shares with another.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub to: u32,
    pub length: f64,
    pub middle: Vec3,
}

/// Its cells are made of parts: the triangles of a mesh, or the cells of a finer graph.
#[derive(Debug, Default)]
pub struct CellGraph {
    pub cells: Vec<Cell>,
    links: Vec<Link>,
    parts: Vec<u32>,
    /// Where each cell's links and parts end.
    ends: Vec<[u32; 2]>,
    owners: Vec<u32>,
}

impl CellGraph {
    /// That of some `triangles`. Those that are larger than `spacing` stay single.
    pub fn of(view: SurfaceView<'_>, triangles: &[u32], spacing: f64) -> Self {
        let cell = |triangle: u32| {
            let area = view.area_vector(triangle);
            let normal = area.try_normalize(0.0).unwrap_or_default();
            Cell { point: view.middle(triangle), normal, area: area.norm(), is_last: false }
        };
        let links = |triangle: u32| {
            edges_of(view.triangle(triangle)).into_iter().filter_map(move |[a, b]| {
                let (to, [a, b]) = (view.surface.triangle_along(b, a)?, [a, b].map(|end| view.point(end)));
                Some(Link { to, length: (b - a).norm(), middle: a.lerp(&b, 0.5) })
            })
        };
        Self::merged(view.surface.triangles.len(), triangles, spacing, cell, links)
    }

    /// The graph of some `cells` of this one.
    pub fn coarsened(&self, cells: &[u32], spacing: f64) -> Self {
        Self::merged(self.len(), cells, spacing, |cell| self.cell(cell), |cell| self.links(cell).iter().copied())
    }

    fn merged<L: Iterator<Item = Link>>(
        count: usize,
        chosen: &[u32],
        spacing: f64,
        part: impl Fn(u32) -> Cell,
        links_of: impl Fn(u32) -> L,
    ) -> Self {
        const WAITING: u32 = NONE - 1;
        let mut graph = Self { owners: vec![NONE; count], ..Self::default() };
        chosen.iter().for_each(|&own| graph.owners[own as usize] = WAITING);
        for &seed in chosen {
            if graph.owners[seed as usize] != WAITING {
                continue;
            }
            let (number, first, mut sum) = (graph.len() as u32, part(seed), Cell::default());
            let mut next = graph.parts.len();
            graph.parts.push(seed);
            graph.owners[seed as usize] = number;
            while let Some(&own) = graph.parts.get(next) {
                let Cell { point, normal, area, is_last } = part(own);
                (sum.point, sum.normal) = (sum.point + (point - first.point) * area, sum.normal + normal * area);
                (sum.area, sum.is_last) = (sum.area + area, sum.is_last || is_last);
                for Link { to, .. } in links_of(own) {
                    let is_near = |other: Cell| {
                        (other.point - first.point).norm_squared() < (GRASP * spacing).powi(2)
                            && (other.normal.dot(&first.normal) > ALIKE || other.area == 0.0)
                    };
                    sum.is_last |= graph.owners[to as usize] == NONE;
                    if graph.owners[to as usize] == WAITING && is_near(part(to)) {
                        graph.owners[to as usize] = number;
                        graph.parts.push(to);
                    }
                }
                next += 1;
            }
            graph.cells.push(Cell {
                point: first.point + sum.point / sum.area.max(f64::MIN_POSITIVE),
                normal: sum.normal.try_normalize(0.0).unwrap_or_default(),
                area: sum.normal.norm(),
                ..sum
            });
            graph.ends.push([0, graph.parts.len() as u32]);
        }
        for number in 0..graph.len() {
            let (first, parts) = (graph.links.len(), graph.span(number as u32, 1));
            for link in graph.parts[parts].iter().flat_map(|&own| links_of(own)) {
                let to = graph.owners[link.to as usize];
                match graph.links[first..].iter_mut().find(|known| known.to == to) {
                    Some(known) => {
                        known.length += link.length;
                        known.middle =
                            known.middle.lerp(&link.middle, link.length / known.length.max(f64::MIN_POSITIVE));
                    }
                    None => graph.links.extend((to != NONE && to != number as u32).then_some(Link { to, ..link })),
                }
            }
            graph.ends[number][0] = graph.links.len() as u32;
        }
        graph
    }

    /// Gives it the coordinates of `frame`, in lengths of `unit`.
    pub fn move_into(&mut self, frame: Frame, unit: f64) {
        for cell in &mut self.cells {
            (cell.point, cell.normal) = (frame.local(cell.point) / unit, frame.local_vector(cell.normal));
            cell.area /= unit * unit;
        }
        for link in &mut self.links {
            (link.middle, link.length) = (frame.local(link.middle) / unit, link.length / unit);
        }
    }

    fn span(&self, cell: u32, list: usize) -> std::ops::Range<usize> {
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before as usize][list]);
        start as usize..self.ends[cell as usize][list] as usize
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn numbers(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    #[inline]
    pub fn cell(&self, cell: u32) -> Cell {
        self.cells[cell as usize]
    }

    #[inline]
    pub fn links(&self, cell: u32) -> &[Link] {
        &self.links[self.span(cell, 0)]
    }

    /// The parts that `cells` are made of, ascending.
    pub fn parts_of(&self, cells: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut parts = Vec::from_iter(cells.into_iter().flat_map(|cell| &self.parts[self.span(cell, 1)]).copied());
        parts.sort_unstable();
        parts
    }

    pub fn owner_of(&self, part: u32) -> Option<u32> {
        Some(self.owners[part as usize]).filter(|&owner| owner != NONE)
    }

    /// The cells that are mostly made of `parts`.
    pub fn owners_of(&self, parts: &[u32]) -> Vec<u32> {
        let mut owners = Vec::from_iter(parts.iter().filter_map(|&part| self.owner_of(part)));
        owners.sort_unstable();
        let is_most = |run: &&[u32]| 2 * run.len() > self.span(run[0], 1).len();
        owners.chunk_by(|a, b| a == b).filter(is_most).map(|run| run[0]).collect()
    }

    pub fn area_of(&self, cells: &[u32]) -> f64 {
        cells.iter().map(|&cell| self.cell(cell).area).sum()
    }

    /// The sum of their area vectors: the way that they face, and the size of their shadow.
    pub fn shadow_of(&self, cells: &[u32]) -> Vec3 {
        cells.iter().map(|&cell| self.cell(cell)).map(|cell| cell.normal * cell.area).sum()
    }

    pub fn middle_of(&self, cells: &[u32]) -> Vec3 {
        cells.iter().map(|&cell| self.cell(cell)).map(|cell| cell.point * cell.area).sum::<Vec3>() / self.area_of(cells)
    }

    pub fn mask_of(&self, cells: &[u32]) -> Vec<bool> {
        let mut mask = vec![false; self.len()];
        cells.iter().for_each(|&cell| mask[cell as usize] = true);
        mask
    }
}
