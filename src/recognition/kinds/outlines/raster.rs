//! A selection's relief on a fine grid, and the base beneath whatever stands out of it.

use crate::geometry::{Grid, Vec2, Vec3, blend, corners, orientation};
use crate::recognition::base::height_samples::HeightSamples;
use crate::recognition::base::reference_surface::Reference;
use crate::recognition::numeric::kriging::{Covariance, Estimate, Field, Kernel, LEAST_VARIANCE, learn};

const CELLS: usize = 20_000;
/// The cost of kriging grows with the cube of this.
const KRIGED_CELLS: usize = 400;

/// One place of the grid that the surface covers.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub place: Vec2,
    /// Above the height samples's reference.
    pub relief: f64,
    pub is_selected: bool,
    pub is_trusted: bool,
}

#[derive(Debug)]
pub struct Raster {
    pub cells: Vec<Cell>,
    pub spacing: f64,
}

impl Raster {
    pub fn of(height_samples: &HeightSamples) -> Self {
        let grid = Grid::covering(height_samples.patch.bounds().grown(-height_samples.margin.outer.min(0.0)), CELLS);
        let mut drawn: Vec<Option<Vec2>> = vec![None; grid.len()];
        for &triangle in &height_samples.patch.surface.triangles {
            let [a, b, c] = corners(&height_samples.flat, triangle);
            let values = triangle
                .map(|vertex| Vec2::new(height_samples.flat[vertex as usize].z, height_samples.trust[vertex as usize]));
            if orientation(a.xy(), b.xy(), c.xy()) > 0.0 {
                grid.draw([a, b, c].map(|corner| grid.in_cells(corner.xy())), |cell, weights| {
                    drawn[cell] = Some(blend(values, weights))
                });
            }
        }
        let cell = |(k, values): (usize, Option<Vec2>)| {
            let (place, values) = (grid.node(k), values?);
            let inset = height_samples.patch.inset_at(height_samples.reference.lift(place.push(0.0)).xy());
            (inset > height_samples.margin.outer).then_some(Cell {
                place,
                relief: values.x,
                is_selected: inset > 0.0,
                is_trusted: values.y > 0.5,
            })
        };
        Self { cells: drawn.into_iter().enumerate().filter_map(cell).collect(), spacing: grid.spacing }
    }

    /// The usual height of what stands out, and a first base: a polynomial through all that does not.
    pub fn levels(&self, height_samples: &HeightSamples) -> Option<(f64, Reference)> {
        let (mut base, mut height) = (Reference::fit(std::iter::empty(), 1.0, height_samples.prior()), 0.0);
        for _ in 0..3 {
            let inner = self.cells.iter().filter(|cell| cell.is_selected && cell.is_trusted);
            let mut reliefs: Vec<f64> = inner.map(|cell| cell.relief - base.height(cell.place)).collect();
            let sign = reliefs.iter().map(|relief| relief * relief.abs()).sum::<f64>().signum();
            reliefs.sort_by(|a, b| (b * sign).total_cmp(&(a * sign)));
            let peak = *reliefs.get(reliefs.len() / 200)?;
            height = reliefs[reliefs.partition_point(|relief| relief / peak > 0.5) / 2];
            let is_plain =
                |cell: &&Cell| cell.is_trusted && ((cell.relief - base.height(cell.place)) / height).abs() < 0.15;
            let plain: Vec<(Vec3, f64)> =
                self.cells.iter().step_by(7).filter(is_plain).map(|cell| (cell.place.push(cell.relief), 1.0)).collect();
            if !height_samples.has_base() {
                base = Reference::fit(plain.into_iter(), height_samples.roughness, height_samples.prior());
            }
        }
        height.is_normal().then_some((height, base))
    }

    /// The likeliest smooth surface through the cells that are `plain`, and how far they stray from it.
    pub fn base(
        &self,
        height_samples: &HeightSamples,
        is_plain: impl Fn(&Cell) -> bool,
    ) -> Option<(Vec<Estimate>, f64)> {
        let grid =
            Grid::covering(height_samples.patch.bounds().grown(-height_samples.margin.outer.min(0.0)), KRIGED_CELLS);
        let mut sums = vec![crate::geometry::Vec4::zeros(); grid.len()];
        for cell in self.cells.iter().filter(|cell| cell.is_trusted && is_plain(cell)) {
            sums[grid.cell_of(cell.place)] += cell.place.push(cell.relief).push(1.0);
        }
        let (places, reliefs): (Vec<Vec2>, Vec<f64>) =
            sums.iter().filter(|sum| sum.w > 0.0).map(|sum| (sum.xy() / sum.w, sum.z / sum.w)).unzip();
        let rough = height_samples.roughness.powi(2);
        let strengths = [
            (Kernel::Trend, 1e-3),
            (Kernel::Smooth(2.0), 100.0 * rough),
            (Kernel::Rough(0.45), 0.1 * rough),
            (Kernel::White, 0.3 * rough),
        ];
        let (mut fields, least) = (
            strengths.map(|(kernel, variance)| Field::new(kernel, variance, &places)),
            vec![LEAST_VARIANCE; places.len()],
        );
        for _ in 0..4 {
            let covariance = Covariance::of(&fields, &least).filter(|_| places.len() > 10)?;
            learn(&mut fields, &covariance.inverse(), &covariance.solve(&reliefs));
        }
        let weights = Covariance::of(&fields, &least)?.solve(&reliefs);
        Some((fields[..3].iter().map(|field| field.estimate(&places, &weights)).collect(), fields[3].variance.sqrt()))
    }
}
