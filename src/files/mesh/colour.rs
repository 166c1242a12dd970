//! Colours as files have them.

use crate::files::{Parsed, text};
use crate::geometry::{FaceGroupKind, Mesh};

/// RGBA from 0 to 1.
pub type Colour = [f32; 4];

pub fn bytes(colour: Colour) -> [u8; 4] {
    colour.map(|channel| (channel * 255.0).round() as u8)
}

/// `#RRGGBBAA`.
pub fn hex(colour: Colour) -> String {
    format!("#{:08X}", u32::from_be_bytes(bytes(colour)))
}

/// The same, where the last two digits may be left out.
pub fn of_hex(text: &str) -> Option<Colour> {
    let digits =
        text.trim().strip_prefix('#').filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
    let value = u32::from_str_radix(digits, 16).ok()?;
    let value = match digits.len() {
        6 => value << 8 | 255,
        8 => value,
        _ => return None,
    };
    Some(value.to_be_bytes().map(|channel| f32::from(channel) / 255.0))
}

/// Decimal channels go up to 1 in some files, and to 255 in others.
pub fn bring_to_one(colours: &mut [Colour]) {
    for channels in [0..3, 3..4] {
        if colours.iter().any(|colour| colour[channels.clone()].iter().any(|&channel| channel > 1.5)) {
            colours.iter_mut().flat_map(|colour| &mut colour[channels.clone()]).for_each(|channel| *channel /= 255.0);
        }
    }
}

/// Red, green, blue and perhaps alpha. A channel that a scanner could not measure is full.
pub fn of_words(words: &[&str]) -> Parsed<Colour> {
    let mut colour = [1.0; 4];
    for (channel, word) in colour.iter_mut().zip(words) {
        *channel = Some(text::measurement(Some(word))? as f32).filter(|own| own.is_finite()).unwrap_or(1.0);
    }
    Ok(colour)
}

/// From the sRGB of all other formats to the light that glTF measures.
pub fn to_linear([red, green, blue, alpha]: Colour) -> Colour {
    let channel = |own: f32| if own <= 0.04045 { own / 12.92 } else { ((own + 0.055) / 1.055).powf(2.4) };
    [channel(red), channel(green), channel(blue), alpha].map(|own| if own > 0.0 { own.min(1.0) } else { 0.0 })
}

pub fn from_linear(linear: [f64; 4]) -> Colour {
    let [red, green, blue, alpha] = linear.map(|own| if own > 0.0 { own.min(1.0) } else { 0.0 });
    let channel = |own: f64| if own <= 0.003_130_8 { own * 12.92 } else { 1.055 * own.powf(1.0 / 2.4) - 0.055 };
    [channel(red), channel(green), channel(blue), alpha].map(|own| own as f32)
}

/// Gives faces their colours as they are read, with a section only where those change.
#[derive(Default)]
pub struct FaceColours(Option<Colour>);

impl FaceColours {
    /// For the next face of `mesh`.
    pub fn paint(&mut self, mesh: &mut Mesh, colour: Option<Colour>) {
        if std::mem::replace(&mut self.0, colour) != colour {
            mesh.begin(FaceGroupKind::Colour, colour.map(hex).unwrap_or_default());
        }
    }
}
