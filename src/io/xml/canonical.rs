//! [Exclusive XML canonicalisation](https://www.w3.org/TR/xml-exc-c14n/), which gives an XML
//! literal its lexical form and its value.

use std::io::BufRead;
use std::sync::Arc;

use super::{Element, Node, XmlReader, is_xml_char, push_attribute, push_text};
use crate::Limit;
use crate::io::InputError;

/// The canonical form of XML content, or `None` if that is not well-formed. It fails if the content
/// is past a limit.
pub(crate) fn canonical_xml(content: &str) -> Result<Option<String>, Limit> {
    let document = format!("<w>{content}</w>");
    let read = || {
        let mut reader = XmlReader::strict(document.as_bytes())?;
        reader.next()?;
        let form = canonical_content(&mut reader, usize::MAX)?;
        // A character reference may bring in a character that cannot be written either.
        let is_legal = content.chars().chain(form.chars()).all(is_xml_char);
        Ok((is_legal && reader.next()?.is_none()).then_some(form))
    };
    read().or_else(|error: InputError| error.limit().cloned().map_or(Ok(None), Err))
}

/// The content of the element that was just opened, read up to and including its end tag. `limit`
/// bounds its length.
pub(in crate::io) fn canonical_content(
    reader: &mut XmlReader<impl BufRead>,
    limit: usize,
) -> Result<String, InputError> {
    let mut out = String::new();
    // The namespaces that the literal has declared so far, and for each open element its name and
    // how many came before.
    let mut declared: Vec<(String, Arc<str>)> = vec![(String::new(), "".into())];
    let mut open = Vec::new();
    while let Some(node) = reader.next()? {
        match node {
            Node::Text(text) => push_text(&text, &mut out),
            Node::Aside(markup) => out.push_str(&markup),
            Node::Start(mut element) => {
                let outer = declared.len();
                start_tag(&mut element, &mut declared, &mut out);
                open.push((element.name.qualified, outer));
            }
            Node::End => {
                let Some((name, outer)) = open.pop() else {
                    break;
                };
                out.extend(["</", &name, ">"]);
                declared.truncate(outer);
            }
        }
        if out.len() > limit {
            return Err(InputError::new(format!(
                "an XML literal is longer than the limit of {} MiB",
                limit >> 20
            )));
        }
    }
    Ok(out)
}

/// A tag declares just the namespaces that it uses and that no tag around it in the literal has
/// declared.
fn start_tag(element: &mut Element, declared: &mut Vec<(String, Arc<str>)>, out: &mut String) {
    element
        .attributes
        .sort_by(|(a, _), (b, _)| (&a.namespace, a.local()).cmp(&(&b.namespace, b.local())));
    let prefixed = element
        .attributes
        .iter()
        .map(|(name, _)| name)
        .filter(|name| !name.prefix().is_empty());
    let mut used: Vec<_> = prefixed
        .chain([&element.name])
        .map(|name| (name.prefix(), &name.namespace))
        .collect();
    used.sort_unstable();
    out.extend(["<", &element.name.qualified]);
    for (prefix, namespace) in used {
        let in_force = declared
            .iter()
            .rfind(|(bound, _)| bound == prefix)
            .map(|(_, namespace)| namespace);
        if prefix != "xml" && in_force != Some(namespace) {
            super::push_declaration(prefix, namespace, out);
            declared.push((prefix.into(), namespace.clone()));
        }
    }
    for (name, value) in &element.attributes {
        push_attribute(&name.qualified, value, out);
    }
    out.push('>');
}
