//! What in an SVG file would be misread. A renderer skips what it cannot draw, which is no use in a mould.

use simplecss::{AttributeOperator, DeclarationTokenizer, PseudoClass, StyleSheet};
use usvg::roxmltree::{Document, Node};

use crate::files::{Parsed, text};

pub fn check(document: &Document<'_>) -> Parsed<()> {
    let mut styles = StyleSheet::new();
    let sheets = document.descendants().filter(|node| node.has_tag_name("style")).flat_map(|node| node.children());
    sheets.filter_map(|node| node.text()).for_each(|source| styles.parse_more(source));
    for element in document.descendants().filter(Node::is_element) {
        if let Some(cause) = why_invalid(element).filter(|_| !is_hidden(element, &styles)) {
            return Err(text::at_line(document.text_pos_at(element.range().start).row as usize)(cause));
        }
    }
    Ok(())
}

fn why_invalid(element: Node<'_, '_>) -> Option<String> {
    let has_letters =
        || element.descendants().any(|node| node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()));
    match element.tag_name().name() {
        "text" | "flowRoot" | "foreignObject" if has_letters() => {
            Some("it has live text; convert that to paths".into())
        }
        "image" | "img" => Some("it has a picture, which has no outline; trace or remove that".into()),
        "path" => {
            let error = svgtypes::PathParser::from(element.attribute("d")?).find_map(Result::err)?;
            Some(format!("a path is broken: {error}"))
        }
        name @ ("polygon" | "polyline") => {
            let mut numbers = svgtypes::NumberListParser::from(element.attribute("points")?.trim());
            match numbers.try_fold(0_usize, |count, number| number.map(|_| count + 1)) {
                Ok(count) => (count % 2 == 1).then(|| format!("a {name} is broken: its last point has no y")),
                Err(error) => Some(format!("a {name} is broken: {error}")),
            }
        }
        _ => None,
    }
}

fn is_hidden(element: Node<'_, '_>, styles: &StyleSheet<'_>) -> bool {
    let lineage = || element.ancestors().filter(Node::is_element);
    let is_gone = |node| {
        property(node, "display", styles) == Some("none")
            || property(node, "opacity", styles).is_some_and(|own| own.parse() == Ok(0.0))
    };
    // A child may show itself again within an invisible group.
    let is_shown = |node| property(node, "visibility", styles) == Some("visible");
    let visibility = lineage().find_map(|node| property(node, "visibility", styles).filter(|own| *own != "inherit"));
    lineage().any(is_gone) || visibility.is_some_and(|own| own != "visible") && !element.descendants().any(is_shown)
}

/// Its own style counts for more than a style sheet, and that for more than an attribute.
fn property<'a>(node: Node<'a, '_>, name: &str, styles: &StyleSheet<'a>) -> Option<&'a str> {
    let rules = styles.rules.iter().filter(|rule| node.is_element() && rule.selector.matches(&Selectable(node)));
    let own = DeclarationTokenizer::from(node.attribute("style").unwrap_or_default());
    let declared = rules.flat_map(|rule| rule.declarations.iter().copied()).chain(own).filter(|own| own.name == name);
    declared.max_by_key(|own| own.important).map(|own| own.value).or(node.attribute(name)).map(str::trim)
}

struct Selectable<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for Selectable<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        matches!(class, PseudoClass::FirstChild) && self.prev_sibling_element().is_none()
    }
}
