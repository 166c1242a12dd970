//! What a file gave besides its geometry.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::geometry::{Project, Units};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Attributes {
    pub units: Option<Units>,
    pub cloud: Option<Arc<Cloud>>,
    /// Material files, under the names that the mesh's sections give them.
    pub libraries: Vec<SidecarFile>,
    /// The pictures that those name.
    pub images: Vec<SidecarFile>,
    /// What the file had and the mesh has not, each as a noun phrase.
    pub passed_over: Vec<String>,
    /// The files that it names and that could not be read.
    pub missing: Vec<String>,
    /// Those that it names outside its folder, and that were therefore left alone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub withheld: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub project: Option<Project>,
}

/// The mesh is a cloud of points, and its faces were estimated. Its normals and UVs are one for each vertex.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cloud {
    pub has_estimated_normals: bool,
    /// Points on no face, each with the one that it moves with.
    pub followers: Vec<(u32, u32)>,
}

/// A file that goes with a mesh.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SidecarFile {
    pub name: String,
    /// A model file keeps them outside its JSON.
    #[serde(skip)]
    pub bytes: Arc<Vec<u8>>,
}

impl Attributes {
    /// All the files that it holds, in the order in which a model stores them.
    pub fn files(&self) -> impl Iterator<Item = &SidecarFile> {
        self.libraries.iter().chain(&self.images).chain(self.project.iter().map(|project| &project.archive))
    }

    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut SidecarFile> {
        let archive = self.project.iter_mut().map(|project| &mut project.archive);
        self.libraries.iter_mut().chain(&mut self.images).chain(archive)
    }

    pub fn pass_over(&mut self, what: impl Into<String>) {
        let what = what.into();
        if self.passed_over.len() < 20 && !self.passed_over.contains(&what) {
            self.passed_over.push(what);
        }
    }
}
