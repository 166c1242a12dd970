//! The model's material. It needs no lights, and a software renderer draws it several times faster than PBR.

use bevy::asset::uuid_handle;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;

const SHADER: Handle<Shader> = uuid_handle!("6f0b6a52-3c1e-4d57-9a41-0d5c7be2e8a1");

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct Clay {}

impl Material for Clay {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    /// Scans are often open, and sometimes wound inside out, so both sides are drawn.
    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.primitive.cull_mode = None;
        Ok(())
    }
}

pub fn plugin(app: &mut App) {
    bevy::asset::load_internal_asset!(app, SHADER, "../../assets/clay.wgsl", Shader::from_wgsl);
    app.add_plugins(MaterialPlugin::<Clay>::default());
}
