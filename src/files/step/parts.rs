//! What goes into a STEP file, and what each body is called.

use super::{Part, StepOptions};
use crate::geometry::{Aabb3, Accuracy, ExactBrep, FaceGroupKind, Mesh, MeshTopology, SurfaceView, Vec3, within_loops};
use crate::progress::{Cancelled, Progress};
use crate::{Detail, Error, Feature, Model, Result};

/// A feature's surfaces go on beyond its outline by this fraction of its width, so that they cross the base's.
const MARGIN: f64 = 0.15;

fn cancelled(cancelled: Cancelled) -> Error {
    Error::Invalid(cancelled.into())
}

/// It faces outwards, even if the scan does not.
fn surface_of(model: &Model, mesh: &Mesh) -> MeshTopology {
    let surface = MeshTopology::of(mesh);
    if model.shape().base.scan.is_inside_out() { surface.reversed() } else { surface }
}

/// With its warnings.
pub fn whole(
    model: &Model,
    detail: Detail,
    accuracy: Accuracy,
    progress: &Progress,
) -> Result<(Vec<Part>, Vec<String>)> {
    let (mut mesh, mut warnings) = (model.to_mesh(detail).triangulated(), Vec::new());
    if let Some(project) = mesh.attributes.project.clone() {
        let is_complete;
        (mesh, is_complete) = mesh.as_printed(&project);
        warnings.extend(crate::files::writing::losses::of_helpers(&project, is_complete));
    }
    let surface = surface_of(model, &mesh);
    let brep = ExactBrep::of_part(SurfaceView { surface: &surface, points: &mesh.positions }, accuracy, progress)
        .map_err(cancelled)?;
    if brep.bodies.is_empty() {
        return Err(Error::Invalid("nothing is left of the mesh".into()));
    }
    warnings.extend(match (brep.bodies.iter().filter(|body| !body.is_solid).count(), brep.bodies.len()) {
        (0, _) => None,
        (_, 1) => Some("the mesh is not closed, so it is written as a surface and not as a solid".into()),
        (open, all) => Some(format!(
            "{open} of its {all} bodies are not closed, so they are written as surfaces and not as solids"
        )),
    });
    let kind = if mesh.has_group(FaceGroupKind::Object) { FaceGroupKind::Object } else { FaceGroupKind::Group };
    let mut names = vec![None; mesh.positions.len()];
    for (face, name) in mesh.faces().zip(mesh.names_of(kind)) {
        mesh.corners[face].iter().for_each(|&vertex| names[vertex as usize] = name);
    }
    let name = |(number, vertex): (usize, u32)| {
        names[vertex as usize].map(String::from).or_else(|| (brep.bodies.len() > 1).then(|| format!("body {number}")))
    };
    let names = (1..).zip(brep.bodies.iter().map(|body| body.vertex)).map(name).collect();
    Ok((vec![Part { brep, names }], warnings))
}

/// For each feature, the shape round it and then the base there.
pub fn of_features(model: &Model, options: &StepOptions, accuracy: Accuracy, progress: &Progress) -> Result<Vec<Part>> {
    let (shape, mut parts) = (model.to_mesh(options.detail).triangulated(), Vec::new());
    for &id in &options.features {
        let feature = model.existing(id)?;
        let (title, base) = (feature.title(), model.without(id).to_mesh(options.detail).triangulated());
        for (mesh, name) in [(&shape, title.clone()), (&base, format!("base beneath {title}"))] {
            let piece = round(feature, SurfaceView { surface: &surface_of(model, mesh), points: &mesh.positions })?;
            let surface = MeshTopology::from_triangles(piece.positions.len(), piece.triangles());
            let brep = ExactBrep::of_free_form(
                SurfaceView { surface: &surface, points: &piece.positions },
                accuracy,
                progress,
            )
            .map_err(cancelled)?;
            parts.push(Part { names: vec![Some(name); brep.bodies.len()], brep });
        }
    }
    Ok(parts)
}

fn round(feature: Feature<'_>, view: SurfaceView<'_>) -> Result<Mesh> {
    let (mut rims, size) = (feature.rims()?, feature.instance.size());
    let margin = MARGIN * size.xy().min();
    // A hole's wall leads out of the other side, so no loop encloses it. Its rim is carried down it instead.
    if feature.instance.kind.is_cut() {
        let (depth, mouth) = (feature.value("height").unwrap_or(size.z).abs(), rims.clone());
        let (down, steps) = (
            Vec3::from(feature.at()) - feature.model_from_feature(Vec3::z() * depth),
            (4.0 * depth / margin).ceil().min(200.0),
        );
        let lowered = |step: u32| {
            mouth.iter().map(move |rim| rim.iter().map(|point| point + down * (f64::from(step) / steps)).collect())
        };
        rims.extend((1..=steps as u32).flat_map(lowered));
    }
    let bounds = Aabb3::of(rims.iter().flatten().copied()).grown(1.5 * size.z.abs() + 3.0 * margin);
    let piece = within_loops(view, &rims, margin, bounds);
    let is_empty = piece.faces().next().is_none();
    if is_empty {
        Err(Error::Invalid(format!("feature {} does not lie on the surface", feature.id())))
    } else {
        Ok(piece)
    }
}
