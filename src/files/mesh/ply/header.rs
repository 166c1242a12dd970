use crate::files::{Parsed, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the count, if this is a list.
    pub list: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    pub comments: Vec<String>,
}

/// The header, and the bytes that follow it.
pub fn split(bytes: &[u8]) -> Parsed<(Header, &[u8])> {
    const LONGEST: usize = 1 << 20;
    const END: &[u8] = b"end_header";
    let starts_a_line = |at: &usize| {
        bytes[..*at].trim_ascii_end().len() < *at
            && bytes[..*at].iter().rev().find(|b| !b" \t".contains(b)).is_some_and(|b| b"\r\n".contains(b))
    };
    let end = memchr::memmem::find_iter(&bytes[..bytes.len().min(LONGEST)], END)
        .find(starts_a_line)
        .ok_or("its header has no `end_header`")?;
    let mut rest = &bytes[end + END.len()..];
    while let [b' ' | b'\t', after @ ..] = rest {
        rest = after;
    }
    // Where lines end in CR alone, a following LF is already data.
    let ends_in_cr = bytes[end - 1] == b'\r';
    let body = match rest {
        [b'\r', b'\n', body @ ..] if !ends_in_cr => body,
        [b'\r' | b'\n', body @ ..] | body => body,
    };

    let (mut encoding, mut elements, mut comments) = (None, Vec::new(), Vec::new());
    for (number, line) in text::lines(&text::decode(&bytes[..end])) {
        declare(line, &mut encoding, &mut elements).map_err(text::at_line(number))?;
        comments.extend(line.trim_start().strip_prefix("comment").map(|comment| comment.trim().to_string()));
    }
    Ok((Header { encoding: encoding.ok_or("its header has no `format` line")?, elements, comments }, body))
}

fn declare(line: &str, encoding: &mut Option<Encoding>, elements: &mut Vec<Element>) -> Parsed<()> {
    let mut add_property = |name: &str, scalar: &str, list: Option<&str>| -> Parsed<()> {
        let property = Property {
            name: name.to_ascii_lowercase(),
            scalar: self::scalar(scalar)?,
            list: list.map(self::scalar).transpose()?,
        };
        elements.last_mut().ok_or("a property comes before any element")?.properties.push(property);
        Ok(())
    };
    match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        ["format", "ascii", ..] => *encoding = Some(Encoding::Ascii),
        ["format", "binary_little_endian", ..] => *encoding = Some(Encoding::LittleEndian),
        ["format", "binary_big_endian", ..] => *encoding = Some(Encoding::BigEndian),
        ["property", "list", count, scalar, name] => add_property(name, scalar, Some(count))?,
        ["property", scalar, name] => add_property(name, scalar, None)?,
        ["element", name, count] => {
            let count = count.parse().map_err(|_| format!("{} is not a count", text::quoted(count)))?;
            elements.push(Element { name: name.to_ascii_lowercase(), count, properties: Vec::new() });
        }
        ["format" | "property" | "element", ..] => return Err(format!("{} is malformed", text::quoted(line))),
        _ => {}
    }
    Ok(())
}

fn scalar(name: &str) -> Parsed<Scalar> {
    Ok(match name {
        "char" | "int8" => Scalar::I8,
        "uchar" | "uint8" => Scalar::U8,
        "short" | "int16" => Scalar::I16,
        "ushort" | "uint16" => Scalar::U16,
        "int" | "int32" => Scalar::I32,
        "uint" | "uint32" => Scalar::U32,
        "float" | "float32" => Scalar::F32,
        "double" | "float64" => Scalar::F64,
        _ => return Err(format!("{} is not a PLY type", text::quoted(name))),
    })
}
