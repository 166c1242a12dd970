//! The choices for writing a model's shape as a mesh.

use crate::{Detail, Mesh, Model, Units};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Export {
    pub is_clean: bool,
    pub is_triangulated: bool,
    /// Those to convert it to.
    pub units: Option<Units>,
}

impl Export {
    pub fn mesh(self, model: &Model) -> Mesh {
        let mesh = model.to_mesh(if self.is_clean { Detail::Clean } else { Detail::Scanned });
        self.units.into_iter().fold(if self.is_triangulated { mesh.triangulated() } else { mesh }, Mesh::converted)
    }
}
