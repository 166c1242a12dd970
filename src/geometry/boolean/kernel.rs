//! The one place that knows the `manifold-rust` crate.

use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error, MeshGL64, OpType};

use super::Operation;
use crate::geometry::{Solid, Vec3};

/// The Boolean of two solids, and for each of its triangles the one that it is part of. Those of `tool` are numbered
/// after those of `stock`. `None` if an operand is not closed, or the kernel fails.
pub fn boolean(stock: &Solid, tool: &Solid, operation: Operation) -> Option<(Solid, Vec<usize>)> {
    let how = if operation == Operation::Add { OpType::Add } else { OpType::Subtract };
    let run =
        || Some(valid(imported(stock, 0)?.boolean(&imported(tool, stock.triangles.len())?, how))?.get_mesh_gl64(-1));
    // It is young, and a fault in it must cost one feature and not the model.
    let mesh = std::panic::catch_unwind(run).ok()??;
    let points = mesh.vert_properties.chunks_exact(3).map(Vec3::from_column_slice).collect();
    let triangles = mesh.tri_verts.chunks_exact(3).map(|own| [own[0], own[1], own[2]].map(|k| k as u32)).collect();
    Some((Solid { points, triangles }, mesh.face_id.into_iter().map(|face| face as usize).collect()))
}

fn imported(solid: &Solid, first_face: usize) -> Option<Manifold> {
    valid(Manifold::from_mesh_gl64(&MeshGL64 {
        num_prop: 3,
        vert_properties: solid.points.iter().flatten().copied().collect(),
        tri_verts: solid.triangles.iter().flatten().map(|&vertex| vertex.into()).collect(),
        face_id: (first_face as u64..).take(solid.triangles.len()).collect(),
        ..Default::default()
    }))
}

fn valid(manifold: Manifold) -> Option<Manifold> {
    (manifold.status() == Error::NoError).then_some(manifold)
}
