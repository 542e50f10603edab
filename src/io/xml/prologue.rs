//! What stands before the root element, where the entities are declared.
//!
//! `quick-xml` finds the end of a document type by counting angle brackets, also inside quotes and
//! comments, and does not read the declarations in it.

use std::io::{BufRead, Read};

use super::entities::Entities;
use super::reader::decoded;
use crate::io::InputError;

/// Reads up to and including the `<` of the root element.
pub(super) fn read(input: &mut impl BufRead) -> Result<Entities, InputError> {
    let mut entities = Entities::new();
    let mut in_document_type = false;
    let mut bytes = Vec::new();
    loop {
        bytes.clear();
        read_past(input, b"<", &mut bytes)?;
        // Between declarations stand references to parameter entities, which are not followed, and
        // at last `]>`.
        if in_document_type {
            in_document_type = !bytes.contains(&b'>');
        } else if bytes.trim_ascii_start() != b"<" {
            return Err(InputError::new(
                "there is text before the root element, so this is not XML",
            ));
        }
        bytes.clear();
        match input.fill_buf()?.first() {
            Some(b'?') => read_past(input, b"?>", &mut bytes)?,
            Some(b'!') => {
                input.take(3).read_to_end(&mut bytes)?;
                if bytes == b"!--" {
                    read_past(input, b"-->", &mut Vec::new())?;
                } else {
                    in_document_type |= read_declaration(input, &mut bytes)? == b'[';
                    declare(&decoded(&bytes)?, &mut entities)?;
                }
            }
            _ => return Ok(entities),
        }
    }
}

fn read_past(input: &mut impl BufRead, end: &[u8], bytes: &mut Vec<u8>) -> Result<(), InputError> {
    while input.read_until(end[end.len() - 1], bytes)? > 0 {
        if bytes.ends_with(end) {
            return Ok(());
        }
    }
    Err(no_root())
}

/// Reads up to a `>` or `[` outside quotes, and returns which.
fn read_declaration(input: &mut impl BufRead, bytes: &mut Vec<u8>) -> Result<u8, InputError> {
    loop {
        match input.bytes().next().ok_or_else(no_root)?? {
            end @ (b'>' | b'[') => return Ok(end),
            quote @ (b'"' | b'\'') => {
                bytes.push(quote);
                read_past(input, &[quote], bytes)?;
            }
            byte => bytes.push(byte),
        }
    }
}

fn declare(declaration: &str, entities: &mut Entities) -> Result<(), InputError> {
    if declaration.starts_with("!ATTLIST") && declaration.contains(['"', '\'']) {
        return Err(InputError::new(
            "default attributes are not applied; write them out with `xmllint --dtdattr`",
        ));
    }
    let Some(rest) = declaration
        .strip_prefix("!ENTITY")
        .map(str::trim)
        .filter(|rest| !rest.starts_with('%'))
    else {
        return Ok(());
    };
    let malformed =
        || InputError::new("an entity is declared with a name and then a value in quotes");
    let (name, value) = rest
        .split_once(|c: char| c.is_ascii_whitespace())
        .ok_or_else(malformed)?;
    let value = value.trim_start();
    if value.starts_with("SYSTEM") || value.starts_with("PUBLIC") {
        return entities.declare(name, None);
    }
    let unquoted = |quote| {
        value
            .strip_prefix(quote)?
            .strip_suffix(quote)
            .filter(|text| !text.contains(quote))
    };
    let text = unquoted('"').or(unquoted('\'')).ok_or_else(malformed)?;
    entities.declare(name, Some(text))
}

fn no_root() -> InputError {
    InputError::new("the XML ends before its root element")
}
