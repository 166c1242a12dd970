//! The model's material and the veil over a region. They need no lights, and a software renderer draws them several
//! times faster than PBR.

use bevy::asset::{load_internal_asset, uuid_handle};
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;
use bevy_egui::egui::Color32;

use crate::app::ui::widgets::theme;

const CLAY: Handle<Shader> = uuid_handle!("6f0b6a52-3c1e-4d57-9a41-0d5c7be2e8a1");
const CLAY_TYPES: Handle<Shader> = uuid_handle!("0c7e3b19-84d2-4f6a-b5e0-3a91d6c2f478");
const CLAY_DEPTH: Handle<Shader> = uuid_handle!("9d24f7a6-1b83-4c05-a7d9-e6508b3c1f92");
const VEIL: Handle<Shader> = uuid_handle!("b3d1c0f4-52a7-4e0b-8c66-7f19a2e4d903");

/// `clay_types.wgsl` says what the fields mean.
#[derive(Asset, AsBindGroup, TypePath, Clone, PartialEq)]
pub struct Clay {
    #[uniform(0)]
    low: LinearRgba,
    #[uniform(0)]
    high: LinearRgba,
    #[uniform(0)]
    pub clip: Vec4,
    #[uniform(0)]
    range: f32,
    #[uniform(0)]
    pub crease: f32,
    #[uniform(0)]
    pub inside: f32,
    #[uniform(0)]
    is_striped: u32,
    #[uniform(0)]
    is_wired: u32,
    #[texture(1, dimension = "2d_array")]
    #[sampler(2)]
    pub pictures: Option<Handle<Image>>,
}

#[derive(Asset, AsBindGroup, TypePath, Clone, PartialEq)]
pub struct Veil {
    #[uniform(0)]
    colour: LinearRgba,
}

pub fn colour(own: Color32) -> Color {
    Color::srgb_u8(own.r(), own.g(), own.b())
}

impl Clay {
    pub fn new(look: crate::files::Look, range: f64) -> Self {
        use crate::files::Look::{Wireframe, Zebra};
        let [low, high] = [theme::MAP[0], theme::MAP[2]].map(|own| colour(own).into());
        Self {
            low,
            high,
            clip: Vec4::ZERO,
            range: range as f32,
            crease: 0.0,
            inside: 0.0,
            pictures: None,
            is_striped: (look == Zebra).into(),
            is_wired: (look == Wireframe).into(),
        }
    }
}

impl Veil {
    /// That on the detail under the pointer.
    pub fn highlight() -> Self {
        Self::tint(theme::ACCENT, 0.45)
    }

    pub fn tint(own: Color32, opacity: f32) -> Self {
        Self { colour: colour(own).with_alpha(opacity).into() }
    }

    /// That of a helper volume.
    pub fn glass(role: crate::geometry::Role) -> Self {
        Self::tint(theme::of_role(role), 0.22)
    }

    /// It is dark during a search, so that the candidates' colours show on it.
    pub fn new(is_searched: bool) -> Self {
        let (tint, opacity) = if is_searched { (theme::STAGE, 0.72) } else { (theme::SELECTION, 0.16) };
        Self::tint(tint, opacity)
    }
}

impl Material for Clay {
    fn fragment_shader() -> ShaderRef {
        CLAY.into()
    }

    fn prepass_fragment_shader() -> ShaderRef {
        CLAY_DEPTH.into()
    }

    /// Only such a material may leave fragments out of the depth pass.
    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Mask(0.5)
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

impl Material for Veil {
    fn fragment_shader() -> ShaderRef {
        VEIL.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }

    /// A little in front of where it is, so that it shows on the model.
    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        // Graphics interfaces allow no bias on lines.
        if let Some(depth) = descriptor.depth_stencil.as_mut().filter(|_| descriptor.primitive.topology.is_triangles())
        {
            (depth.bias.constant, depth.bias.slope_scale) = (64, 1.0);
        }
        Ok(())
    }
}

pub fn plugin(app: &mut App) {
    load_internal_asset!(app, CLAY_TYPES, "../../../assets/clay_types.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, CLAY_DEPTH, "../../../assets/clay_depth.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, CLAY, "../../../assets/clay.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, VEIL, "../../../assets/veil.wgsl", Shader::from_wgsl);
    app.add_plugins((MaterialPlugin::<Clay>::default(), MaterialPlugin::<Veil>::default()));
}
