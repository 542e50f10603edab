//! The constraints of XML and of its namespaces that a document is forgiven, as its meaning is
//! plain without them, and that the value of an XML literal is not.

use std::collections::BTreeSet;

use quick_xml::events::{BytesStart, Event};

use super::Element;
use crate::io::names::is_xml_name;

/// Whether a piece of markup or text is well-formed as written.
pub(super) fn is_well_formed(event: &Event<'_>) -> bool {
    let has = |text: &[u8], part: &[u8]| memchr::memmem::find(text, part).is_some();
    match event {
        Event::Start(tag) => is_well_formed_tag(tag),
        Event::Text(text) => !has(text, b"]]>"),
        Event::Comment(text) => !has(text, b"--") && !text.ends_with(b"-"),
        Event::PI(instruction) => {
            let target = instruction.target();
            !target.eq_ignore_ascii_case(b"xml") && str::from_utf8(target).is_ok_and(is_xml_name)
        }
        _ => true,
    }
}

fn is_well_formed_tag(tag: &BytesStart<'_>) -> bool {
    let is_name =
        |name: &[u8]| str::from_utf8(name).is_ok_and(|name| name.splitn(2, ':').all(is_xml_name));
    let mut attributes = tag.attributes();
    let attributes_are_well_formed = attributes.with_checks(false).flatten().all(|attribute| {
        let name = attribute.key.into_inner();
        let undeclares_a_prefix = name.starts_with(b"xmlns:") && attribute.value.is_empty();
        is_name(name) && !attribute.value.contains(&b'<') && !undeclares_a_prefix
    });
    is_name(tag.name().into_inner())
        && attributes_are_well_formed
        && are_spaced(tag.attributes_raw())
}

/// Whether white space follows each attribute value but the last.
fn are_spaced(attributes: &[u8]) -> bool {
    let mut open = None;
    attributes.windows(2).all(|pair| {
        let closes = open == Some(pair[0]);
        open = if closes {
            None
        } else {
            open.or(Some(pair[0]).filter(|byte| matches!(byte, b'"' | b'\'')))
        };
        !closes || pair[1].is_ascii_whitespace()
    })
}

/// Whether no two attributes have the same name under different prefixes.
pub(super) fn has_distinct_attributes(element: &Element) -> bool {
    let mut seen = BTreeSet::new();
    element
        .attributes
        .iter()
        .all(|(name, _)| seen.insert((&name.namespace, name.local())))
}
