//! The numbers in a glTF file's buffers.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::document::{Accessor, Document, entry};
use super::{BYTE, FLOAT, SHORT, UNSIGNED_BYTE, UNSIGNED_INT, UNSIGNED_SHORT};
use crate::files::materials::read::{MOST_FILES, has_extension};
use crate::files::surroundings::{Absence, Surroundings};
use crate::files::{LARGEST_MESH, MOST_REPEATED, Parsed, TOO_OFTEN, text};

/// Any other file in the mesh's folder would go into the model as the coordinates of its vertices.
const BUFFER_EXTENSIONS: [&str; 3] = ["bin", "glbin", "glbuf"];

/// The number that some bytes begin with.
type Decoder = fn(&[u8]) -> f64;

pub struct Buffers<'a> {
    document: &'a Document,
    /// One that cannot be had matters only if it is used.
    all: Vec<Parsed<Cow<'a, [u8]>>>,
    /// How many more elements may be read. The same bytes can be named again and again.
    room: usize,
}

/// The bytes of a URI that holds them itself.
pub fn embedded(uri: &str) -> Option<Parsed<Vec<u8>>> {
    let lenient = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let digits = uri.strip_prefix("data:")?.split_once(";base64,").map(|(_, digits)| digits);
    let decoded =
        digits.and_then(|digits| GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(digits).ok());
    Some(decoded.ok_or("its embedded data is not valid base64".into()))
}

impl<'a> Buffers<'a> {
    pub fn new(document: &'a Document, binary: Option<&'a [u8]>, surroundings: &mut Surroundings<'_>) -> Self {
        let mut bytes = 0;
        let mut fetch = |uri: &str| {
            let name = text::percent_decoded(uri);
            let is_allowed = has_extension(&name, &BUFFER_EXTENSIONS);
            let found = if is_allowed {
                surroundings.read("", &name, LARGEST_MESH.saturating_sub(bytes))
            } else {
                Err(Absence::NotFound)
            };
            let found = found.map_err(|absence| match absence {
                Absence::Outside => {
                    format!("its data is in {}, outside its folder; put that beside it", text::quoted(&name))
                }
                Absence::NotFound if is_allowed => {
                    format!("its data is in {}, which was not found", text::quoted(&name))
                }
                Absence::NotFound => format!("its data is in {}, which is no .bin file", text::quoted(&name)),
            })?;
            bytes += found.bytes.len() as u64;
            Ok(found.bytes)
        };
        let buffers = document.buffers.iter().take(MOST_FILES).enumerate().map(|(number, buffer)| match &buffer.uri {
            Some(uri) => embedded(uri).unwrap_or_else(|| fetch(uri)).map(Cow::Owned),
            None => binary.filter(|_| number == 0).map(Cow::Borrowed).ok_or(format!("buffer {number} has no data")),
        });
        let mut buffers = Self { document, all: buffers.collect(), room: 0 };
        // A repeated vertex or triangle takes about three elements, and each that the file holds at least a byte.
        buffers.room = 3 * MOST_REPEATED + buffers.size();
        buffers
    }

    /// The bytes that they all have.
    pub fn size(&self) -> usize {
        self.all.iter().flatten().map(|own| own.len()).sum()
    }

    /// The bytes of a view, and its stride.
    pub fn view(&self, index: usize) -> Parsed<(&[u8], usize)> {
        let view = entry(&self.document.buffer_views, "buffer view", index)?;
        let buffer = entry(&self.all, "buffer", view.buffer)?.as_ref().map_err(String::clone)?;
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        Ok((
            bytes.ok_or(format!("buffer view {index} runs past the end of its buffer, which may be cut short"))?,
            view.byte_stride,
        ))
    }

    /// Counts work that grows with what the file places, and not with what it holds.
    pub fn spend(&mut self, elements: usize) -> Parsed<()> {
        self.room = self.room.checked_sub(elements).ok_or(TOO_OFTEN)?;
        Ok(())
    }

    /// The elements of an accessor. One with a component less than `N`, as a colour may have, gets a 1 there.
    pub fn read<const N: usize>(&mut self, index: usize) -> Parsed<Vec<[f64; N]>> {
        let accessor = entry(&self.document.accessors, "accessor", index)?;
        let mut all = || {
            let widths = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
            let width = widths.into_iter().find(|(kind, _)| *kind == accessor.kind).map(|(_, width)| width);
            let width = width.filter(|&own| own == N || (own, N) == (3, 4));
            let width = width.ok_or(format!("its type {} does not suit its use", text::quoted(&accessor.kind)))?;
            let mut values = match accessor.buffer_view {
                Some(_) => self.dense(accessor, accessor, accessor.count, width)?,
                None => self.spend(accessor.count.saturating_mul(N.max(3))).map(|()| vec![[0.0; N]; accessor.count])?,
            };
            if let Some(sparse) = &accessor.sparse {
                let places = self.dense::<1>(&sparse.indices, &sparse.indices, sparse.count, 1)?;
                for ([place], value) in
                    places.into_iter().zip(self.dense(&sparse.values, accessor, sparse.count, width)?)
                {
                    *values.get_mut(place as usize).ok_or("a sparse value lies beyond its end")? = value;
                }
            }
            Parsed::Ok(values)
        };
        all().map_err(|cause| if cause == TOO_OFTEN { cause } else { format!("accessor {index}: {cause}") })
    }

    /// `count` elements of `width` components from where `place` says, with the type of components that `form` says.
    fn dense<const N: usize>(
        &mut self,
        place: &Accessor,
        form: &Accessor,
        count: usize,
        width: usize,
    ) -> Parsed<Vec<[f64; N]>> {
        let (size, full, number): (usize, f64, Decoder) = match form.component_type {
            BYTE => (1, 127.0, |own| own[0].cast_signed().into()),
            UNSIGNED_BYTE => (1, 255.0, |own| own[0].into()),
            SHORT => (2, 32767.0, |own| i16::from_le_bytes([own[0], own[1]]).into()),
            UNSIGNED_SHORT => (2, 65535.0, |own| u16::from_le_bytes([own[0], own[1]]).into()),
            UNSIGNED_INT => (4, u32::MAX.into(), |own| u32::from_le_bytes([own[0], own[1], own[2], own[3]]).into()),
            FLOAT => (4, 1.0, |own| f32::from_le_bytes([own[0], own[1], own[2], own[3]]).into()),
            other => return Err(format!("{other} is no type of component")),
        };
        let view = place.buffer_view.ok_or("its sparse values have no buffer view")?;
        let (length, stride) =
            self.view(view).map(|(bytes, stride)| (bytes.len(), if stride == 0 { size * width } else { stride }))?;
        let room = length
            .checked_sub(place.byte_offset)
            .and_then(|rest| rest.checked_sub(size * width))
            .map_or(0, |rest| rest / stride + 1);
        if stride < size * width {
            return Err("its elements overlap, as their stride is too short".into());
        } else if count > room {
            return Err(format!("it announces {count} elements, but its buffer view is long enough for {room}"));
        }
        self.spend(count)?;
        let (bytes, _) = self.view(view)?;
        let is_fraction = form.normalized && form.component_type != FLOAT;
        let element = |index: usize| {
            std::array::from_fn(|component| match component < width {
                true if is_fraction => {
                    (number(&bytes[place.byte_offset + index * stride + component * size..]) / full).max(-1.0)
                }
                true => number(&bytes[place.byte_offset + index * stride + component * size..]),
                false => 1.0,
            })
        };
        Ok((0..count).map(element).collect())
    }
}
