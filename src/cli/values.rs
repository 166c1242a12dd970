//! Numbers, points and assignments as they are typed.

use crate::{Displacement, FeatureId, Limit, Selection};

type Parsed<T> = Result<T, String>;

pub fn number(text: &str) -> Parsed<f64> {
    crate::files::parse_number(text)
}

pub fn positive(text: &str) -> Parsed<f64> {
    Some(number(text)?).filter(|value| *value > 0.0).ok_or("it must be above zero".into())
}

pub fn fraction(text: &str) -> Parsed<f64> {
    Some(number(text)?).filter(|value| (0.0..=1.0).contains(value)).ok_or("it must lie between 0 and 1".into())
}

pub fn positive_fraction(text: &str) -> Parsed<f64> {
    positive(text).and(fraction(text))
}

pub fn point(text: &str) -> Parsed<[f64; 3]> {
    // With semicolons or spaces between them, the numbers may have decimal commas.
    let spaced: Vec<&str> =
        text.split([';', ' ', '\t']).map(|word| word.trim_matches(',')).filter(|word| !word.is_empty()).collect();
    let words = if spaced.len() == 3 { spaced } else { text.split(',').collect() };
    let numbers: Vec<f64> = words.into_iter().map(number).collect::<Parsed<_>>()?;
    numbers.try_into().map_err(|_| "expected three numbers, as in 1.5,-2,30".into())
}

pub fn ball(text: &str) -> Parsed<Selection> {
    let parts = text.trim().rsplit_once([';', ' ']).or_else(|| text.rsplit_once(','));
    let ball = parts.and_then(|(at, radius)| Some(Selection::ball(point(at).ok()?, positive(radius).ok()?)));
    ball.ok_or("expected a point and a radius above zero, as in 1.5,-2,30,4".into())
}

pub fn units(text: &str) -> Parsed<crate::Units> {
    crate::Units::named(text.trim()).ok_or("expected um, mm, cm, m, in or ft".into())
}

pub fn numbered_point(text: &str) -> Parsed<(usize, [f64; 3])> {
    let parts = text.split_once('=').and_then(|(number, place)| Some((number.trim().parse().ok()?, place)));
    let (number, place) = parts.ok_or("expected a point's number and its place, as in 3=1.5,-2,30")?;
    Ok((number, point(place)?))
}

pub fn assignment(text: &str) -> Parsed<(String, f64)> {
    let (name, value) = text.split_once('=').ok_or("expected a name and a value, as in height=2.5")?;
    Ok((name.trim().into(), number(value)?))
}

pub fn bound(text: &str) -> Parsed<Limit> {
    let parts = text.split_once('=').and_then(|(name, range)| Some((name, range.split_once("..")?)));
    let (name, (low, high)) = parts.ok_or("expected a name and a range, as in width=10..14")?;
    let (low, high) = (number(low)?, number(high)?);
    (low <= high).then(|| Limit::between(name.trim(), low, high)).ok_or("the lower end comes first".into())
}

pub fn displacement(text: &str) -> Parsed<Displacement> {
    match text.trim() {
        "normal" => Ok(Displacement::Normal),
        "straight" => Ok(Displacement::Straight),
        other => point(other).map(Displacement::Direction).map_err(|_| "expected normal, straight or X,Y,Z".into()),
    }
}

/// What a feature is nested on: another, or with `None` the base.
#[derive(Clone, Copy)]
pub struct Parent(pub Option<FeatureId>);

pub fn carrier(text: &str) -> Parsed<Parent> {
    match text.trim() {
        "base" => Ok(Parent(None)),
        id => id.parse().map(|id| Parent(Some(FeatureId(id)))).map_err(|_| "expected a feature's id, or base".into()),
    }
}

/// A plane across one axis, through the middle of the model unless its `position` is given.
#[derive(Clone, Copy)]
pub struct Plane {
    pub axis: usize,
    pub position: Option<f64>,
}

pub fn plane(text: &str) -> Parsed<Plane> {
    let (name, position) = text.split_once('=').map_or((text, None), |(name, position)| (name, Some(position)));
    let axis = ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()));
    Ok(Plane {
        axis: axis.ok_or("expected x, y or z, or a position as in x=12.5")?,
        position: position.map(number).transpose()?,
    })
}

pub fn section(text: &str) -> Parsed<crate::files::Section> {
    use crate::files::Section;
    match text.trim().to_lowercase().as_str() {
        way @ ("along" | "across") => Ok(Section::Through { is_across: way == "across" }),
        _ => plane(text)
            .map(|own| Section::Across(own.axis, own.position))
            .map_err(|cause| format!("{cause}; or along or across")),
    }
}

pub fn link(text: &str) -> Parsed<(String, String)> {
    let (name, formula) = text.split_once('=').ok_or("expected a name and a formula, as in height=2*f1.height")?;
    Ok((name.trim().into(), formula.trim().into()))
}

pub fn folder(text: &str) -> Result<std::path::PathBuf, String> {
    Some(std::path::PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder".into())
}
