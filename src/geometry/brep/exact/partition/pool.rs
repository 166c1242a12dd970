//! The facets that no face has taken yet.

use rustc_hash::FxHashSet;

use crate::geometry::brep::exact::sheet::Sheet;
use crate::geometry::brep::segmentation::{Facet, facets_of};

pub struct Pool<'a> {
    pub sheet: &'a Sheet,
    pub facets: Vec<Facet>,
    /// For each triangle.
    pub facet_of: Vec<usize>,
    pub is_free: Vec<bool>,
}

impl<'a> Pool<'a> {
    pub fn new(sheet: &'a Sheet, precision: f64) -> Self {
        let (facets, mut facet_of) =
            (facets_of(&sheet.points, &sheet.triangles, precision), vec![0; sheet.triangles.len()]);
        facets.iter().enumerate().for_each(|(k, own)| own.triangles.iter().for_each(|&one| facet_of[one as usize] = k));
        Self { sheet, is_free: vec![true; facets.len()], facets, facet_of }
    }

    pub fn triangles_of(&self, members: &[usize]) -> Vec<u32> {
        members.iter().flat_map(|&own| &self.facets[own].triangles).copied().collect()
    }

    pub fn take(&mut self, triangles: &[u32]) {
        triangles.iter().for_each(|&own| self.is_free[self.facet_of[own as usize]] = false);
    }

    fn is_smooth(&self, one: u32, other: u32) -> bool {
        let [one, other] = [one, other].map(|own| self.facet_of[own as usize]);
        one == other || self.facets[one].smooth.iter().any(|joint| joint.facet == other)
    }

    /// The free triangles, parted at sharp edges.
    pub fn smooth_pieces(&self) -> Vec<Vec<u32>> {
        let free = Vec::from_iter((0..self.facets.len()).filter(|&facet| self.is_free[facet]));
        self.sheet.pieces(&self.triangles_of(&free), |a, b| self.is_smooth(a, b))
    }

    /// Whether most of the border of these facets is sharp, or that of another face. Otherwise they are only a part of
    /// something free-form that happens to be simple.
    pub fn is_set_off(&self, members: &[usize]) -> bool {
        let (own, triangles) = (FxHashSet::from_iter(members), self.triangles_of(members));
        let vote = |half: u32| {
            let other = self.sheet.twin(half).map(|twin| (twin / 3, self.facet_of[twin as usize / 3]));
            let runs_on = other.is_some_and(|(other, facet)| self.is_free[facet] && self.is_smooth(half / 3, other));
            let is_border = other.is_none_or(|(_, facet)| !own.contains(&facet));
            f64::from(is_border) * self.sheet.vector(half).norm() * if runs_on { -1.0 } else { 1.0 }
        };
        triangles.iter().flat_map(|&triangle| 3 * triangle..3 * triangle + 3).map(vote).sum::<f64>() > 0.0
    }
}
