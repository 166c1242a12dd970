//! The features as a table for a spreadsheet.

use std::io::{self, Write};
use std::path::Path;

use crate::files::writing::replacing::Kind;
use crate::{Error, Feature, Model, Result};

const MONTHS: &str = "january february march april may june july august september october november december";

pub fn is_report(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
}

/// Whether a file begins as a report does, even after a spreadsheet has saved it.
pub fn is_heading(head: &[u8]) -> bool {
    let start = crate::files::text::decode(&head[..head.len().min(128)]).replace('"', "");
    start.split([',', ';', '\t']).take(4).eq(["id", "name", "type", "rides_on"])
}

impl Model {
    /// Writes a row for each feature as CSV: its name, place, deviation and parameters.
    ///
    /// # Errors
    /// If the model has no features, or the file holds something else than such a table.
    pub fn save_report(&self, path: impl AsRef<Path>) -> Result<()> {
        Kind::Report.check_place(path.as_ref())?;
        if self.features().next().is_none() {
            let cause = "a .csv file is a table of features, and there are none; for the points, use .xyz".into();
            return Err(Error::Write { path: path.as_ref().into(), cause });
        }
        crate::files::write_atomically(path.as_ref(), |out| write(self, out))
    }
}

fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let mut parameters = vec!["length", "width", "height"];
    for (name, _) in model.features().flat_map(|feature| feature.active_parameters()) {
        parameters.extend((!parameters.contains(&name)).then_some(name));
    }
    let titles: Vec<String> = parameters.iter().map(|name| text(name)).collect();
    // Excel needs the mark to take it for UTF-8.
    let facts = "\u{feff}id,name,type,rides_on,hidden,units,at_x,at_y,at_z,mean_deviation,max_deviation";
    write!(out, "{facts},{}\r\n", titles.join(","))?;
    model.features().try_for_each(|feature| write!(out, "{}\r\n", row(feature, model, &parameters).join(",")))
}

fn row(feature: Feature<'_>, model: &Model, parameters: &[&str]) -> Vec<String> {
    let facts = [
        feature.id().to_string(),
        text(&feature.plain_title()),
        text(feature.feature_type().name()),
        feature.parent().map(|parent| parent.to_string()).unwrap_or_default(),
        if feature.is_hidden() { "yes" } else { "no" }.into(),
        model.units().symbol().into(),
    ];
    let deviation = feature.value("detail").map(|_| feature.deviation());
    let measures =
        feature.at().map(Some).into_iter().chain([deviation.map(|own| own.mean), deviation.map(|own| own.max)]);
    let numbers = measures.chain(parameters.iter().map(|name| feature.value(name)));
    facts.into_iter().chain(numbers.map(|number| number.map(|own| own.to_string()).unwrap_or_default())).collect()
}

/// A cell that a spreadsheet takes for no formula, number, date or truth value. Those get an apostrophe in front.
fn text(words: &str) -> String {
    let first: String =
        words.chars().take_while(|letter| letter.is_alphabetic()).flat_map(char::to_lowercase).collect();
    let is_date = words.contains(|letter: char| letter.is_ascii_digit())
        && first.len() >= 3
        && MONTHS.split(' ').any(|month| month.starts_with(&first));
    let is_plain = !first.is_empty() && !is_date && !["true", "false"].contains(&words.to_lowercase().as_str());
    format!("\"{}{}\"", if is_plain { "" } else { "'" }, words.replace('"', "\"\""))
}
