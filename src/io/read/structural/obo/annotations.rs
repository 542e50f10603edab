//! The clauses that are annotations (sections 5.6 to 5.8 of the specification).

use oxrdf::Literal;

use super::clauses::{Clause, Frame, FrameKind, first_word, quoted, references, unescaped, words};
use super::ids::{OBO, OBO_IN_OWL};
use super::logic::LOGICAL_QUALIFIERS;
use super::translator::{Translator, Unread};
use crate::io::read::structural::form::{Form, Item, look_up, standard};
use crate::io::read::validation::repair;

/// The tags whose property is not the one of their own name in `oboInOwl:`.
const PROPERTIES: [(&str, &str); 15] = [
    ("name", "rdfs:label"),
    ("comment", "rdfs:comment"),
    ("remark", "rdfs:comment"),
    ("is_obsolete", "owl:deprecated"),
    ("def", "obo:IAO_0000115"),
    ("replaced_by", "obo:IAO_0100001"),
    ("expand_expression_to", "obo:IAO_0000424"),
    ("expand_assertion_to", "obo:IAO_0000425"),
    ("is_anti_symmetric", "obo:IAO_0000427"),
    ("format-version", "hasOBOFormatVersion"),
    ("namespace", "hasOBONamespace"),
    ("alt_id", "hasAlternativeId"),
    ("xref", "hasDbXref"),
    ("xref_analog", "hasDbXref"),
    ("subset", "inSubset"),
];

const SCOPES: [(&str, &str); 4] = [
    ("EXACT", "hasExactSynonym"),
    ("BROAD", "hasBroadSynonym"),
    ("NARROW", "hasNarrowSynonym"),
    ("RELATED", "hasRelatedSynonym"),
];

const OBSOLESCENCE_REASON: &str = "IAO:0000231";

/// A string, from its spelling with escapes.
pub(super) fn text(escaped: &str) -> Item {
    Item::Literal(Literal::new_simple_literal(unescaped(escaped)))
}

impl Translator<'_, '_, '_> {
    /// What every frame says of its subject, whatever its clauses.
    pub(super) fn identify(&mut self, subject: &Item, frame: &Frame<'_>, id: &str) {
        if frame.kind == Some(FrameKind::Typedef)
            && self.ids.relation(id).stands_for.is_some()
            && !id.contains(':')
        {
            self.assert(subject, "shorthand", text(id));
        }
        if let Some(namespace) = self.default_namespace
            && frame.value("namespace").is_none()
        {
            self.assert(subject, "namespace", text(namespace));
        }
    }

    pub(super) fn annotation_clause(
        &mut self,
        subject: &Item,
        kind: FrameKind,
        clause: &Clause<'_>,
    ) -> Result<(), Unread> {
        let (value, qualifiers) = clause.parts();
        let mut assertion = self
            .annotation(clause.tag, value)
            .ok_or(Unread::Annotation)?;
        // An assertion is an annotation with a subject before its value.
        assertion.name = "AnnotationAssertion".into();
        let before_value = assertion.items.len() - 1;
        assertion.items.insert(before_value, subject.clone());
        let qualifiers = self.qualifier_annotations(&qualifiers);
        self.add(assertion.annotated(qualifiers));
        if clause.tag == "alt_id" && kind != FrameKind::Instance {
            self.merged_into(subject, kind, value);
        }
        Ok(())
    }

    /// An alternative id is an obsolete entity, whose reason is that terms were merged.
    fn merged_into(&mut self, subject: &Item, kind: FrameKind, id: &str) {
        if !matches!(subject, Item::Iri(own) if *own == self.ids.iri(id)) {
            let merged = if kind == FrameKind::Term {
                self.class(id)
            } else {
                self.relation(id)
            };
            self.assert(&merged, "is_obsolete", Item::Literal(true.into()));
            self.assert(&merged, "replaced_by", subject.clone());
            let terms_merged = Item::iri(format!("{OBO}IAO_0000227"));
            self.assert(&merged, OBSOLESCENCE_REASON, terms_merged);
        }
    }

    fn assert(&mut self, subject: &Item, tag: &str, value: Item) {
        let property = self.tag_property(tag);
        let arguments = [property, subject.clone(), value];
        self.add(Form::new("AnnotationAssertion", arguments));
    }

    /// The annotation for a tag and its value, unless that is malformed.
    pub(super) fn annotation(&mut self, tag: &str, value: &str) -> Option<Form> {
        let (own, value) = match tag {
            "property_value" => return self.property_value(value),
            "synonym" | "exact_synonym" | "broad_synonym" | "narrow_synonym"
            | "related_synonym" => {
                return self.synonym(tag, value);
            }
            "def" | "expand_expression_to" | "expand_assertion_to" => {
                let (definition, rest) = quoted(value)?;
                (self.reference_annotations(rest)?, text(definition))
            }
            "xref" | "xref_analog" => {
                let (id, rest) = value.split_at(value.find(" \"").unwrap_or(value.len()));
                let label = quoted(rest.trim_start())
                    .map(|(label, _)| self.annotated_with("name", text(label)));
                (label.into_iter().collect(), text(id.trim_end()))
            }
            "subset" | "replaced_by" if words(value).len() == 1 => {
                (Vec::new(), Item::Iri(self.relation_iri(value)))
            }
            _ if matches!(value, "true" | "false")
                && (tag.starts_with("is_") || tag == "builtin") =>
            {
                (Vec::new(), Item::Literal((value == "true").into()))
            }
            _ => (Vec::new(), text(value)),
        };
        Some(Form::new("Annotation", [self.tag_property(tag), value]).annotated(own))
    }

    fn annotated_with(&mut self, tag: &str, value: Item) -> Item {
        Item::form("Annotation", [self.tag_property(tag), value])
    }

    fn reference_annotations(&mut self, list: &str) -> Option<Vec<Item>> {
        let ids = references(list)?.into_iter();
        let annotations = ids.map(|id| self.annotated_with("xref", text(id)));
        Some(annotations.collect())
    }

    pub(super) fn qualifier_annotations(&mut self, qualifiers: &[(&str, &str)]) -> Vec<Item> {
        let annotations = qualifiers
            .iter()
            .filter(|(name, _)| !LOGICAL_QUALIFIERS.contains(name));
        annotations
            .map(|(name, value)| self.annotated_with(name, text(value)))
            .collect()
    }

    /// `"text" SCOPE type [references]`. In OBO 1.2 the scope may be left out, or be part of the
    /// tag.
    fn synonym(&mut self, tag: &str, value: &str) -> Option<Form> {
        let (synonym, rest) = quoted(value)?;
        let (kinds, list) = rest.split_at(rest.find('[').unwrap_or(rest.len()));
        let mut kinds = words(kinds);
        let stated = kinds.first().and_then(|scope| self.synonym_property(scope));
        if stated.is_some() {
            kinds.remove(0);
        }
        let property = stated
            .or_else(|| self.synonym_property(tag.strip_suffix("_synonym").unwrap_or("RELATED")))?;
        let mut own = self.reference_annotations(list)?;
        for kind in kinds {
            own.push(self.annotated_with("hasSynonymType", Item::Iri(self.ids.iri(kind))));
        }
        Some(Form::new("Annotation", [property, text(synonym)]).annotated(own))
    }

    pub(super) fn synonym_property(&mut self, scope: &str) -> Option<Item> {
        let (_, property) = SCOPES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(scope))?;
        Some(self.tag_property(property))
    }

    /// `relation id`, or `relation "text" datatype`.
    fn property_value(&mut self, value: &str) -> Option<Form> {
        let (relation, rest) = first_word(value);
        let value = match quoted(rest).unwrap_or_else(|| first_word(rest)) {
            (id, "") if !rest.starts_with('"') => {
                Item::Iri(self.relation_iri(Some(id).filter(|id| !id.is_empty())?))
            }
            (string, "") => text(string),
            (string, datatype) if words(datatype).len() == 1 => {
                Item::typed(unescaped(string), self.ids.iri(datatype))
            }
            _ => return None,
        };
        let property = self.annotation_property(relation);
        Some(Form::new("Annotation", [property, value]))
    }

    /// The property for a tag or a qualifier.
    pub(super) fn tag_property(&mut self, tag: &str) -> Item {
        let iri = match look_up(&PROPERTIES, tag) {
            Some(name) if let Some(local) = name.strip_prefix("obo:") => format!("{OBO}{local}"),
            Some(name) if name.contains(':') => standard(name).into_string(),
            None if tag.contains(':') => return self.annotation_property(tag),
            name => format!("{OBO_IN_OWL}{}", name.unwrap_or(tag)),
        };
        self.entity("AnnotationProperty", repair::best_iri(iri))
    }

    fn annotation_property(&mut self, id: &str) -> Item {
        self.entity("AnnotationProperty", self.relation_iri(id))
    }
}
