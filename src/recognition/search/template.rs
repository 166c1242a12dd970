//! A shape with genes: one type, or several that are fitted together.

use nalgebra::{DMatrix, DVector};

use crate::feature::{Form, Parameter};
use crate::geometry::Vec3;
use crate::recognition::numeric::levenberg_marquardt::Linearised;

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

    /// The problem of improving the genes in `free`, from normal equations in units of each one's natural range.
    fn linearised<'a>(
        &'a self,
        genes: &'a [f64],
        free: &[usize],
        (normal, descent): (DMatrix<f64>, DVector<f64>),
    ) -> Linearised<'a> {
        let free = free.iter().map(|&gene| (gene, self.natural_range(genes, gene))).collect();
        Linearised { values: genes, bounds: self.bounds(), free, normal, descent }
    }

    fn confined(&self, mut genes: Vec<f64>) -> Vec<f64> {
        self.confine(&mut genes);
        genes
    }
}
