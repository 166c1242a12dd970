//! Colours as files have them.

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
