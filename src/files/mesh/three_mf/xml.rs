//! XML as a run of elements, since a tree of a large mesh would take ten times the memory.

use std::ops::Range;

use rustc_hash::FxHashSet;
use xmlparser::{ElementEnd, Token, Tokenizer};

use crate::files::{Parsed, text};
use crate::progress::Progress;

/// How the namespaces of the specification and of its extensions begin.
const FAMILY: &str = "http://schemas.microsoft.com/3dmanufacturing/";
/// Elements whose children are skipped. A slice has vertices too, but they are no mesh's.
pub const UNREAD: [&str; 2] = ["beamlattice", "slicestack"];
const LONGEST_NAME: usize = 200;

/// An element as it opens. Names go without their prefixes.
#[derive(Default)]
pub struct Element<'a> {
    pub prefix: &'a str,
    pub name: &'a str,
    /// Where it begins in the source.
    pub start: usize,
    /// Each with its prefix, its name and its raw value.
    pub attributes: Vec<[&'a str; 3]>,
    /// The same for those that belong to other programs.
    pub foreign: Vec<[&'a str; 3]>,
}

pub enum Event<'e, 'a> {
    Open(&'e Element<'a>),
    Text(&'a str),
    /// The name of an element, and where its closing tag lies.
    Close(&'a str, Range<usize>),
    /// An element of another program, which is skipped with all that is in it.
    Foreign,
}

impl<'a> Element<'a> {
    pub fn raw(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|[prefix, own, _]| *own == name && *prefix != "xmlns").map(|[.., value]| *value)
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.raw(name).map(unescaped)
    }

    /// An attribute that is a name, cut to a length that may be repeated for every face.
    pub fn title(&self, attribute: &str) -> String {
        self.text(attribute).unwrap_or_default().chars().take(LONGEST_NAME).collect()
    }

    pub fn number(&self, name: &str) -> Parsed<f64> {
        text::coordinate(self.raw(name).map(str::trim)).map_err(|cause| format!("`{name}` of a {}: {cause}", self.name))
    }

    pub fn index(&self, name: &str) -> Parsed<Option<u32>> {
        let parsed = |word: &str| word.trim().parse().map_err(|_| format!("{} is no index", text::quoted(word)));
        self.raw(name).map(parsed).transpose()
    }

    pub fn required(&self, name: &str) -> Parsed<u32> {
        self.index(name)?.ok_or_else(|| format!("a {} has no `{name}`", self.name))
    }
}

pub fn each_element<'a>(
    source: &'a str,
    progress: &Progress,
    mut visit: impl FnMut(&Element<'a>) -> Parsed<()>,
) -> Parsed<()> {
    each_event(source, progress, |event| if let Event::Open(element) = event { visit(element) } else { Ok(()) })
}

/// Errors get their line.
pub fn each_event<'a>(
    source: &'a str,
    progress: &Progress,
    mut visit: impl FnMut(Event<'_, 'a>) -> Parsed<()>,
) -> Parsed<()> {
    let (mut element, mut depth, mut reported) = (Element::default(), 0_usize, 0);
    // The prefixes of other programs' namespaces, and the depth at which one of their elements is open.
    let (mut foreign, mut passing) = (FxHashSet::default(), None);
    for token in Tokenizer::from(source) {
        let token = token.map_err(|error| format!("line {}: its XML is broken", error.pos().row))?;
        let event = match token {
            Token::ElementStart { prefix, local, span } => {
                (element.prefix, element.name, element.start) = (prefix.as_str(), local.as_str(), span.start());
                element.attributes.clear();
                continue;
            }
            Token::Attribute { prefix, local, value, .. } => {
                element.attributes.push([prefix, local, value].map(|span| span.as_str()));
                continue;
            }
            Token::Text { text } if passing.is_none() => Event::Text(text.as_str()),
            Token::ElementEnd { end: ElementEnd::Close(_, name), span } => {
                depth = depth.saturating_sub(1);
                if passing.take_if(|opened| *opened == depth).is_some() || passing.is_some() {
                    continue;
                }
                Event::Close(name.as_str(), span.range())
            }
            Token::ElementEnd { end, .. } => {
                let declared =
                    element.attributes.iter().filter(|[kind, _, space]| *kind == "xmlns" && !space.starts_with(FAMILY));
                foreign.extend(declared.map(|[_, prefix, _]| *prefix));
                let is_foreign = |prefix: &str| !prefix.is_empty() && foreign.contains(prefix);
                element.foreign.clear();
                element.foreign.extend(element.attributes.extract_if(.., |[prefix, ..]| is_foreign(prefix)));
                let is_passed = passing.is_some() || is_foreign(element.prefix);
                if end == ElementEnd::Open {
                    let is_unread = is_passed || UNREAD.contains(&element.name);
                    (passing, depth) = (passing.or(is_unread.then_some(depth)), depth + 1);
                }
                if is_passed { Event::Foreign } else { Event::Open(&element) }
            }
            Token::DtdStart { .. } | Token::EmptyDtd { .. } => return Err("it has a DTD, which 3MF forbids".into()),
            _ => continue,
        };
        let start = token.span().start();
        let line = || 1 + memchr::memchr_iter(b'\n', &source.as_bytes()[..start]).count();
        visit(event).map_err(|cause| text::at_line(line())(cause))?;
        if start > reported + (1 << 20) {
            reported = start;
            progress.report("Reading the model", Some(reported as f64 / source.len() as f64))?;
        }
    }
    if depth == 0 { Ok(()) } else { Err("it stops within an element, so it may be cut short".into()) }
}

/// Where a `part` of `source` lies in it.
pub fn span_of(part: &str, source: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - source.as_ptr().addr();
    start..start + part.len()
}

/// `source` with new text in place of some spans, which must not overlap.
pub fn edited(source: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(span, _)| span.start);
    let (mut result, mut done) = (String::new(), 0);
    for (span, text) in edits {
        result.extend([source.get(done..span.start).unwrap_or_default(), &text]);
        done = done.max(span.end);
    }
    result + &source[done..]
}

fn unescaped(raw: &str) -> String {
    let mut parts = raw.split('&');
    let start = parts.next().unwrap_or_default().to_string();
    parts.fold(start, |so_far, part| {
        let (name, rest) = part.split_once(';').unwrap_or(("amp", part));
        let named = [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\'')]
            .into_iter()
            .find(|(known, _)| *known == name);
        let code = name
            .strip_prefix("#x")
            .map_or_else(|| name.strip_prefix('#')?.parse().ok(), |hex| u32::from_str_radix(hex, 16).ok());
        let letter = named.map(|(_, letter)| letter).or(code.and_then(char::from_u32)).unwrap_or('\u{fffd}');
        so_far + letter.encode_utf8(&mut [0; 4]) + rest
    })
}

/// Fit to stand between quotes.
pub fn escaped(text: &str) -> String {
    let plain = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
