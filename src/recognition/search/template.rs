//! A shape with genes: one type, or several that are fitted together.

use nalgebra::{DMatrix, DVector};

use crate::feature::{Form, Parameter};
use crate::geometry::Vec3;

/// The first three genes are its pose. Lengths are in radii of the selection.
pub trait Template: Sync {
    fn bounds(&self) -> &[(f64, f64)];

    /// Length, width and height.
    fn size(&self, genes: &[f64]) -> Vec3;

    /// Its shape, before its pose.
    fn form(&self, genes: &[f64]) -> Form;

    /// Gives the computed genes their values.
    fn relate(&self, genes: &mut [f64]);

    /// Whether a small change of it is the search's to make.
    fn is_free(&self, gene: usize) -> bool;

    /// The parameter behind `gene`, unless it is a pose or one of the three dimensions.
    fn shape_parameter(&self, gene: usize) -> Option<&Parameter>;

    /// The change in `gene` that makes a feature quite different.
    fn natural_range(&self, genes: &[f64], gene: usize) -> f64;

    fn confine(&self, genes: &mut [f64]) {
        genes.iter_mut().zip(self.bounds()).for_each(|(gene, (low, high))| *gene = gene.clamp(*low, *high));
        self.relate(genes);
    }

    /// One Levenberg-Marquardt step, from the normal equations for the genes in `free`.
    /// The equations must be in units of each gene's natural range.
    fn stepped(
        &self,
        genes: &[f64],
        free: &[usize],
        normal: &DMatrix<f64>,
        descent: &DVector<f64>,
        damping: f64,
    ) -> Vec<f64> {
        let (mut matrix, mut descent) = (normal.clone(), descent.clone());
        let typical = normal.trace() / free.len() as f64 + f64::MIN_POSITIVE;
        for (row, &gene) in free.iter().enumerate() {
            let (low, high) = self.bounds()[gene];
            if (genes[gene] <= low && descent[row] < 0.0) || (genes[gene] >= high && descent[row] > 0.0) {
                matrix.row_mut(row).fill(0.0);
                matrix.column_mut(row).fill(0.0);
                descent[row] = 0.0;
            }
            matrix[(row, row)] += damping * (normal[(row, row)] + 0.05 * typical);
        }
        let mut stepped = genes.to_vec();
        if let Some(step) = matrix.cholesky().map(|factor| factor.solve(&descent)).filter(|step| step.sum().is_finite())
        {
            let shorten = (0.4 / step.amax()).min(1.0);
            free.iter()
                .zip(&step)
                .for_each(|(&gene, amount)| stepped[gene] += shorten * amount * self.natural_range(genes, gene));
        }
        self.confine(&mut stepped);
        stepped
    }
}
