//! Text in a TrueType or OpenType font, as an outline.

use std::borrow::Cow;
use std::path::Path;

use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::{FontRef, GlyphId, MetadataProvider};

use super::path::Pen;
use crate::feature::Guide;
use crate::files::{Parsed, read_with};
use crate::geometry::{Vec2, Winding};
use crate::model::Outline;
use crate::{Error, Result};

const MOST_CHARACTERS: usize = 200;
/// From one baseline to the next, in ems.
const LEADING: f64 = 1.2;

/// A TrueType or OpenType font. The default is Ubuntu Light.
#[derive(Clone)]
pub struct Font(Cow<'static, [u8]>);

impl std::fmt::Debug for Font {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "a font of {} bytes", self.0.len())
    }
}

impl Default for Font {
    fn default() -> Self {
        Self(Cow::Borrowed(epaint_default_fonts::UBUNTU_LIGHT))
    }
}

impl Font {
    /// Reads a `.ttf` or `.otf` file, or the first font of a collection.
    ///
    /// # Errors
    /// If it cannot be read, is no font, or has only bitmaps.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        read_with(path.as_ref(), |bytes| face(bytes).map(|_| Self(Cow::Owned(bytes.into()))))
    }
}

fn face(bytes: &[u8]) -> Parsed<FontRef<'_>> {
    if bytes.starts_with(b"wOF") {
        return Err("it is a web font; convert it to TrueType or OpenType".into());
    }
    let font = FontRef::from_index(bytes, 0).map_err(|error| format!("it is no TrueType or OpenType font: {error}"))?;
    let is_whole = |record: &skrifa::raw::TableRecord| font.table_data(record.tag()).is_some();
    if let Some(record) =
        font.table_directory.table_records().iter().find(|record| record.length() > 0 && !is_whole(record))
    {
        return Err(format!("it is cut short within its `{}` table", record.tag()));
    }
    let has_outlines = font.outline_glyphs().format().is_some()
        && font.metrics(Size::unscaled(), LocationRef::default()).units_per_em > 0;
    has_outlines.then_some(font).ok_or("its characters have no outlines".into())
}

/// Draws a glyph at its place, in ems.
struct Setter<'a> {
    pen: &'a mut Pen,
    origin: Vec2,
    em: f64,
}

impl Setter<'_> {
    fn place(&self, x: f32, y: f32) -> Vec2 {
        (self.origin + Vec2::new(x.into(), y.into())) / self.em
    }
}

impl OutlinePen for Setter<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        self.pen.start(self.place(x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.pen.line(self.place(x, y));
    }

    fn quad_to(&mut self, cx0: f32, cy0: f32, x: f32, y: f32) {
        self.pen.quadratic([self.place(cx0, cy0), self.place(x, y)]);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.pen.cubic([self.place(cx0, cy0), self.place(cx1, cy1), self.place(x, y)]);
    }

    fn close(&mut self) {}
}

impl Outline {
    /// `text` as the font sets it, kerned and with each line centred. An em is one long.
    ///
    /// # Errors
    /// If the font lacks one of the characters, or the text is blank or has more than 200.
    pub fn text(text: &str, font: &Font) -> Result<Self> {
        if text.chars().count() > MOST_CHARACTERS {
            return Err(Error::Invalid(format!("a text has at most {MOST_CHARACTERS} characters")));
        }
        let font = face(&font.0).map_err(Error::Invalid)?;
        let (tables, glyphs, mut pen) = (harfrust::ShaperData::new(&font), font.outline_glyphs(), Pen::for_size(1.0));
        let (shaper, em) = (
            tables.shaper(&font).build(),
            f64::from(font.metrics(Size::unscaled(), LocationRef::default()).units_per_em),
        );
        for (row, line) in (0..).zip(text.replace('\t', " ").lines()) {
            let mut letters = harfrust::UnicodeBuffer::new();
            letters.push_str(line);
            letters.guess_segment_properties();
            let set = shaper.shape(letters, harfrust::ShapeOptions::new());
            let length: f64 = set.glyph_positions().iter().map(|position| f64::from(position.x_advance)).sum();
            let mut cursor = Vec2::new(-0.5 * length, -LEADING * em * f64::from(row));
            for (glyph, position) in set.glyph_infos().iter().zip(set.glyph_positions()) {
                let origin = cursor + Vec2::new(position.x_offset.into(), position.y_offset.into());
                let outline = glyphs.get(GlyphId::new(glyph.glyph_id)).filter(|_| glyph.glyph_id != 0);
                let settings = DrawSettings::unhinted(Size::unscaled(), LocationRef::default());
                if outline
                    .and_then(|outline| outline.draw(settings, &mut Setter { pen: &mut pen, origin, em }).ok())
                    .is_none()
                {
                    let letter =
                        line.get(glyph.cluster as usize..).and_then(|rest| rest.chars().next()).unwrap_or_default();
                    return Err(Error::Invalid(format!("the font has no letter {letter:?}; choose another font")));
                }
                cursor.x += f64::from(position.x_advance);
            }
        }
        let area = pen.area(Winding::NonZero).filter(|area| !area.is_empty());
        let guide = Guide::around(&area.ok_or(Error::Invalid("that text has no letter that shows".into()))?);
        Self::checked(Guide { text: Some(text.into()), ..guide })
    }
}
