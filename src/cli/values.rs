//! Numbers, points and assignments as they are typed.

use crate::Limit;

type Parsed<T> = Result<T, String>;

pub fn number(text: &str) -> Parsed<f64> {
    crate::files::parse_number(text.trim())
}

pub fn positive(text: &str) -> Parsed<f64> {
    Some(number(text)?).filter(|value| *value > 0.0).ok_or("it must be above zero".into())
}

pub fn point(text: &str) -> Parsed<[f64; 3]> {
    let numbers: Vec<f64> = text.split(',').map(number).collect::<Parsed<_>>()?;
    numbers.try_into().map_err(|_| "expected three numbers, as in 1.5,-2,30".into())
}

pub fn assignment(text: &str) -> Parsed<(String, f64)> {
    let (name, value) = text.split_once('=').ok_or("expected a name and a value, as in height=2.5")?;
    Ok((name.trim().into(), number(value)?))
}

pub fn bound(text: &str) -> Parsed<Limit> {
    let parts = text.split_once('=').and_then(|(name, range)| Some((name, range.split_once("..")?)));
    let (name, (low, high)) = parts.ok_or("expected a name and a range, as in width=10..14")?;
    Ok(Limit::between(name.trim(), number(low)?, number(high)?))
}
