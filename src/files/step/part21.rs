//! The syntax of ISO 10303-21: numbered entities, reals, strings and lists.

use std::fmt::{self, Display, Write};

/// The entities so far, a line each.
#[derive(Default)]
pub struct Data {
    pub text: String,
    count: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id(u32);

pub struct Real(pub f64);

pub struct Logical(pub bool);

pub struct Text<'a>(pub &'a str);

impl Data {
    pub fn add(&mut self, entity: fmt::Arguments<'_>) -> Id {
        self.count += 1;
        _ = writeln!(self.text, "#{}={entity};", self.count);
        Id(self.count)
    }
}

/// Some readers take only short lines.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut text = String::from("(");
    for (k, item) in items.into_iter().enumerate() {
        _ = write!(
            text,
            "{}{item}",
            if k == 0 {
                ""
            } else if k % 8 == 0 {
                ",\n"
            } else {
                ","
            }
        );
    }
    text + ")"
}

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// It must have a point, and reads back as the same number.
impl Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.0 + 0.0;
        let text =
            if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { format!("{value}") } else { format!("{value:E}") };
        let (digits, exponent) = text.split_at(text.find('E').unwrap_or(text.len()));
        write!(f, "{digits}{}{exponent}", if digits.contains('.') { "" } else { "." })
    }
}

impl Display for Logical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0 { ".T." } else { ".F." })
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('\'')?;
        for letter in self.0.chars() {
            match letter {
                '\'' | '\\' => write!(f, "{letter}{letter}"),
                ' '..='~' => f.write_char(letter),
                '\0'..='\u{ffff}' => write!(f, "\\X2\\{:04X}\\X0\\", u32::from(letter)),
                _ => write!(f, "\\X4\\{:08X}\\X0\\", u32::from(letter)),
            }?;
        }
        f.write_char('\'')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_have_a_point_and_names_cannot_end_their_string() {
        assert_eq!(list([3.0, -0.0, 1.5, 1e-7, -2.5e12].map(Real)), "(3.,0.,1.5,1.E-7,-2.5E12)");
        assert_eq!(Text("it's');\n\\ ü😀").to_string(), r"'it''s'');\X2\000A\X0\\\ \X2\00FC\X0\\X4\0001F600\X0\'");
    }
}
