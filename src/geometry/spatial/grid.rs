//! Square cells over a rectangle, and drawing triangles into them.

use crate::geometry::{Aabb2, Vec2, cross};

/// Cells are numbered row by row. A cell's node is its centre.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    first_node: Vec2,
    pub spacing: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    /// About `cells` cells over `bounds`.
    pub fn covering(bounds: Aabb2, cells: usize) -> Self {
        let (size, cells) = (bounds.size(), cells.max(1) as f64);
        let spacing = (size.x * size.y / cells).sqrt().max(size.max() / cells);
        if !(spacing > 0.0 && spacing.is_finite()) {
            return Self { first_node: Vec2::zeros(), spacing: 1.0, columns: 1, rows: 1 };
        }
        let counts = (size / spacing).map(|count| count.ceil().max(1.0));
        let first_node = bounds.centre() - counts.add_scalar(-1.0) * (0.5 * spacing);
        Self { first_node, spacing, columns: counts.x as usize, rows: counts.y as usize }
    }

    pub fn len(&self) -> usize {
        self.columns * self.rows
    }

    pub fn node(&self, cell: usize) -> Vec2 {
        self.first_node + Vec2::new((cell % self.columns) as f64, (cell / self.columns) as f64) * self.spacing
    }

    /// `point` in units in which the nodes lie on whole numbers.
    pub fn in_cells(&self, point: Vec2) -> Vec2 {
        (point - self.first_node) * (1.0 / self.spacing)
    }

    fn column_and_row(&self, point: Vec2) -> [usize; 2] {
        let at = self.in_cells(point);
        [((at.x + 0.5) as usize).min(self.columns - 1), ((at.y + 0.5) as usize).min(self.rows - 1)]
    }

    /// The cell that holds `point`, or the nearest.
    pub fn cell_of(&self, point: Vec2) -> usize {
        let [column, row] = self.column_and_row(point);
        row * self.columns + column
    }

    pub fn cells_meeting(&self, bounds: Aabb2) -> impl Iterator<Item = usize> + use<> {
        let (from, to, columns) = (self.column_and_row(bounds.low), self.column_and_row(bounds.high), self.columns);
        (from[1]..to[1] + 1).flat_map(move |row| row * columns + from[0]..row * columns + to[0] + 1)
    }

    /// `start`, and the cells that can be reached from it through cells that `admit` accepts.
    pub fn flood(&self, start: usize, admit: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut reached, mut next) = (vec![start], 0);
        let mut is_seen: Vec<bool> = (0..self.len()).map(|cell| cell == start).collect();
        while let Some(&cell) = reached.get(next) {
            let around = self.cells_meeting(Aabb2::of([self.node(cell)]).grown(self.spacing));
            reached.extend(around.filter(|&other| !std::mem::replace(&mut is_seen[other], true) && admit(other)));
            next += 1;
        }
        reached
    }

    /// The four nodes round `point`, with their bilinear weights.
    pub fn bilinear(&self, point: Vec2) -> [(usize, f64); 4] {
        let at = self.in_cells(point);
        let pair = |t: f64, count: usize| {
            let t = t.clamp(0.0, (count - 1) as f64);
            let (below, fraction) = (t as usize, t - (t as usize) as f64);
            [(below, 1.0 - fraction), ((below + 1).min(count - 1), fraction)]
        };
        let (across, down) = (pair(at.x, self.columns), pair(at.y, self.rows));
        std::array::from_fn(|k| (down[k / 2].0 * self.columns + across[k % 2].0, down[k / 2].1 * across[k % 2].1))
    }

    /// One value a node, interpolated by Catmull-Rom splines. Within a cell of the border it is less accurate.
    pub fn bicubic(&self, values: &[f64], point: Vec2) -> f64 {
        let at = self.in_cells(point);
        let four = |at: f64, count: usize| {
            let at = at.clamp(0.0, (count - 1) as f64);
            let (below, t) = (at as usize, at - (at as usize) as f64);
            let s = 1.0 - t;
            let weights =
                [-0.5 * t * s * s, 1.0 + t * t * (1.5 * t - 2.5), 1.0 + s * s * (1.5 * s - 2.5), -0.5 * t * t * s];
            (0..4).map(move |k| ((below + k).saturating_sub(1).min(count - 1), weights[k]))
        };
        let across = four(at.x, self.columns);
        let along_row = |row: usize| {
            across.clone().map(|(column, fraction)| fraction * values[row * self.columns + column]).sum::<f64>()
        };
        four(at.y, self.rows).map(|(row, fraction)| fraction * along_row(row)).sum()
    }

    /// Smooths one value a node, `passes` times, each adding half a square cell of variance.
    pub fn blur<T>(&self, values: &mut [T], passes: usize)
    where
        T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
    {
        let mut before = values.to_vec();
        for (stride, count) in [(1, self.columns), (self.columns, self.rows)].repeat(passes) {
            before.copy_from_slice(values);
            for (cell, value) in values.iter_mut().enumerate() {
                let place = cell / stride % count;
                let previous = before[if place > 0 { cell - stride } else { cell }];
                let next = before[if place + 1 < count { cell + stride } else { cell }];
                *value = (previous + next) * 0.25 + before[cell] * 0.5;
            }
        }
    }

    /// Calls `visit` with every node in a triangle, given [`in_cells`](Self::in_cells), and its barycentric coordinates.
    #[inline]
    pub fn draw(&self, [a, b, c]: [Vec2; 3], mut visit: impl FnMut(usize, [f64; 3])) {
        let nodes_between = |p: f64, q: f64, r: f64, count: usize| {
            let (low, high) = (if p < q { p } else { q }, if p < q { q } else { p });
            let (low, high) = (if r < low { r } else { low }, if r > high { r } else { high });
            ((low + (1.0 - 1e-9)) as i32).max(0)..((high + (1.0 + 1e-9)) as i32).min(count as i32)
        };
        let columns = nodes_between(a.x, b.x, c.x, self.columns);
        let rows = nodes_between(a.y, b.y, c.y, self.rows);
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        let (ab, ac) = (b - a, c - a);
        let scale = 1.0 / cross(ab, ac);
        for row in rows {
            for column in columns.clone() {
                let offset = Vec2::new(f64::from(column), f64::from(row)) - a;
                let (u, v) = (cross(offset, ac) * scale, cross(ab, offset) * scale);
                if (u >= -1e-9) & (v >= -1e-9) & (u + v <= 1.0 + 1e-9) {
                    visit(row as usize * self.columns + column as usize, [1.0 - u - v, u, v]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::blend;

    #[test]
    fn bicubic_interpolation_is_exact_for_quadratics() {
        let grid = Grid::covering(Aabb2 { low: Vec2::zeros(), high: Vec2::repeat(10.0) }, 100);
        let quadratic = |p: Vec2| p.x * p.x - 3.0 * p.x * p.y + 0.5 * p.y * p.y + p.y;
        let values: Vec<f64> = (0..grid.len()).map(|cell| quadratic(grid.node(cell))).collect();
        for point in [Vec2::new(1.6, 8.3), Vec2::new(4.5, 5.99)] {
            assert!((grid.bicubic(&values, point) - quadratic(point)).abs() < 1e-12);
        }
    }

    #[test]
    fn drawing_visits_exactly_the_nodes_inside() {
        let grid = Grid::covering(Aabb2 { low: Vec2::zeros(), high: Vec2::repeat(10.0) }, 100);
        let triangle = [Vec2::new(-5.0, 0.0), Vec2::new(-5.0, 9.2), Vec2::new(4.2, 0.0)];
        let mut visited = Vec::new();
        grid.draw(triangle.map(|p| grid.in_cells(p)), |cell, weights| {
            assert!((blend(triangle, weights) - grid.node(cell)).norm() < 1e-12);
            visited.push(cell);
        });
        assert_eq!(visited, (0..100).filter(|&cell| grid.node(cell).sum() < 4.2).collect::<Vec<_>>());
    }
}
