//! Putting vertices at weighted means of their neighbours.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymbolicCholesky, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, Mat, Par, Side};

use crate::geometry::{MeshTopology, Vec2, Vec3};

/// Springs along the edges at the free vertices. Their stiffness is the same from both ends, which lets a Cholesky
/// factor solve for them in a fraction of the time that mean-value weights as such would take.
pub struct TutteSolver<'a> {
    free: &'a [u32],
    /// Those to vertices that stay.
    tethers: Vec<Tether>,
    /// The upper triangle of the matrix of the free vertices, and for each entry its spring's stiffness.
    pattern: SymbolicSparseColMat<u32>,
    stiffnesses: Vec<f64>,
    elimination: SymbolicCholesky<u32>,
    // These serve every solve, since fresh memory costs as much as the arithmetic.
    factor: Vec<f64>,
    scratch: MemBuffer,
}

struct Tether {
    row: usize,
    fixed: u32,
    stiffness: f64,
}

impl<'a> TutteSolver<'a> {
    /// `free` is ascending.
    pub fn new(surface: &MeshTopology, points: &[Vec3], free: &'a [u32]) -> Option<Self> {
        let (count, mut rows) = (free.len(), vec![None; points.len()]);
        free.iter().zip(0_u32..).for_each(|(&vertex, row)| rows[vertex as usize] = Some(row));
        let (mut starts, mut entries, mut column) = (vec![0], Vec::with_capacity(4 * count), Vec::new());
        for (&vertex, own) in free.iter().zip(0..) {
            column.extend(surface.neighbours(vertex).filter_map(|other| rows[other as usize]).filter(|&row| row < own));
            column.sort_unstable();
            column.dedup();
            entries.extend(column.drain(..).chain([own]));
            starts.push(entries.len() as u32);
        }
        let pattern = SymbolicSparseColMat::new_checked(count, count, starts, None, entries);

        let (mut stiffnesses, mut tethers) = (vec![0.0; pattern.row_idx().len()], Vec::new());
        for (&vertex, own) in free.iter().zip(0..) {
            for (other, weight) in mean_value_weights(surface, points, vertex) {
                let Some(row) = rows[other as usize] else {
                    tethers.push(Tether { row: own as usize, fixed: other, stiffness: weight });
                    continue;
                };
                let column = pattern.col_range(row.max(own) as usize);
                stiffnesses[column.start + pattern.row_idx()[column].binary_search(&row.min(own)).ok()?] +=
                    0.5 * weight;
            }
        }
        let elimination =
            factorize_symbolic_cholesky(pattern.as_ref(), Side::Upper, Default::default(), Default::default()).ok()?;
        let for_factor = elimination.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let scratch = MemBuffer::try_new(for_factor.or(elimination.solve_in_place_scratch::<f64>(2, Par::Seq))).ok()?;
        Some(Self {
            free,
            tethers,
            pattern,
            stiffnesses,
            factor: vec![0.0; elimination.len_val()],
            elimination,
            scratch,
        })
    }

    /// `places`, with each free vertex at a weighted mean of its neighbours. One with less `pull` gets more room.
    pub fn settle(&mut self, places: &[Vec2], pull: &[f64]) -> Option<Vec<Vec2>> {
        let pull_of = |row: usize| pull[self.free[row] as usize];
        let diagonal = |row: usize| self.pattern.col_range(row).end - 1;
        let (mut values, mut solved) = (vec![0.0; self.stiffnesses.len()], Mat::zeros(self.free.len(), 2));
        for column in 0..self.free.len() {
            for entry in self.pattern.col_range(column).start..diagonal(column) {
                let row = self.pattern.row_idx()[entry] as usize;
                let weight = self.stiffnesses[entry] * pull_of(row) * pull_of(column);
                values[entry] = -weight;
                values[diagonal(row)] += weight;
                values[diagonal(column)] += weight;
            }
        }
        for &Tether { row, fixed, stiffness } in &self.tethers {
            let weight = stiffness * pull[fixed as usize] * pull_of(row);
            values[diagonal(row)] += weight;
            (0..2).for_each(|axis| solved[(row, axis)] += places[fixed as usize][axis] * weight);
        }
        let (matrix, stack) = (SparseColMatRef::new(self.pattern.as_ref(), &values), MemStack::new(&mut self.scratch));
        let (plain, usual) = Default::default();
        let factor = self.elimination.factorize_numeric_llt(
            &mut self.factor,
            matrix,
            Side::Upper,
            plain,
            Par::Seq,
            stack,
            usual,
        );
        factor.ok()?.solve_in_place_with_conj(Conj::No, solved.as_mut(), Par::Seq, stack);

        let mut places = places.to_vec();
        for (row, &vertex) in self.free.iter().enumerate() {
            places[vertex as usize] = Vec2::new(solved[(row, 0)], solved[(row, 1)]);
        }
        places.iter().all(|place| place.sum().is_finite()).then_some(places)
    }
}

/// A weight for each neighbour, in two halves, such that a flat fan's middle is their weighted mean.
pub fn mean_value_weights(surface: &MeshTopology, points: &[Vec3], vertex: u32) -> impl Iterator<Item = (u32, f64)> {
    surface.wedges(vertex).flat_map(move |others| {
        let edges = others.map(|other| points[other as usize] - points[vertex as usize]);
        let lengths = edges.map(|edge| edge.norm());
        let cosine = edges[0].dot(&edges[1]) / (lengths[0] * lengths[1]).max(f64::MIN_POSITIVE);
        // Needles and caps must neither cut a spring nor outweigh all others.
        let half_tangent = ((1.0 - cosine).abs() / (1.0 + cosine).abs()).sqrt().clamp(0.02, 50.0);
        let floor = 1e-3 * (lengths[0] + lengths[1]) + 1e-100;
        [0, 1].map(|k| (others[k], half_tangent / lengths[k].max(floor)))
    })
}
