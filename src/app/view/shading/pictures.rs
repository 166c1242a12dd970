//! A scan's textures as the layers of one image.

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{
    Extent3d, TextureDimension, TextureFormat, TextureViewDescriptor, TextureViewDimension,
};
use image::{DynamicImage, Rgba, RgbaImage, imageops};

use crate::geometry::SidecarFile;

/// Every graphics card takes this many layers.
pub const MOST_PICTURES: usize = 256;
/// All layers together have at most this many pixels along a side, which makes 90 MB with their smaller copies.
const LARGEST: u32 = 4096;

/// `None` if there are no pictures. One that is neither PNG nor JPEG, or is damaged, is drawn grey and is named.
pub fn layered(files: &[SidecarFile]) -> Option<(Image, Vec<String>)> {
    let files = Some(&files[..files.len().min(MOST_PICTURES)]).filter(|own| !own.is_empty())?;
    let (room, mut unread) = (LARGEST / (files.len() as f64).sqrt().ceil() as u32, Vec::new());
    let decoded = |file: &SidecarFile| {
        let whole = image::load_from_memory(&file.bytes).unwrap_or_else(|_| {
            unread.push(file.name.clone());
            RgbaImage::from_pixel(1, 1, Rgba([200, 200, 200, 255])).into()
        });
        if whole.width().max(whole.height()) > room { whole.thumbnail_exact(room, room) } else { whole }
    };
    let layers = Vec::from_iter(files.iter().map(decoded).map(DynamicImage::into_rgba8));
    let side = layers.iter().map(|own| own.width().max(own.height())).max()?.max(1);
    let (levels, mut data) = (side.ilog2() + 1, Vec::new());
    for layer in layers {
        let mut level = match layer.dimensions() == (side, side) {
            true => layer,
            false => imageops::resize(&layer, side, side, imageops::FilterType::Triangle),
        };
        for halvings in 1..=levels {
            data.extend_from_slice(&level);
            level = imageops::thumbnail(&level, (side >> halvings).max(1), (side >> halvings).max(1));
        }
    }
    let size = Extent3d { width: side, height: side, depth_or_array_layers: files.len() as u32 };
    let mut image =
        Image::new_uninit(size, TextureDimension::D2, TextureFormat::Rgba8UnormSrgb, RenderAssetUsages::RENDER_WORLD);
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    (image.data, image.texture_descriptor.mip_level_count, image.sampler) =
        (Some(data), levels, ImageSampler::Descriptor(sampler));
    image.texture_view_descriptor =
        Some(TextureViewDescriptor { dimension: Some(TextureViewDimension::D2Array), ..default() });
    Some((image, unread))
}
