//! DAML+OIL and the 2002 drafts of OWL, translated to the vocabulary of OWL 2.

use hashbrown::{HashMap, HashSet};

use crate::graph::vocab::{self, owl, rdf, rdfs, xsd};
use crate::graph::{Batch, Dictionary, TermId, TermKind, Triple};
use crate::{Dataset, Limit};

pub(super) const NAMESPACES: [&str; 3] = [
    "http://www.daml.org/2001/03/daml+oil#",
    "http://www.daml.org/2000/12/daml+oil#",
    "http://www.w3.org/2001/10/daml+oil#",
];
const OWL: &str = "http://www.w3.org/2002/07/owl#";
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
/// The namespace of the draft of XML Schema that DAML+OIL was written against.
const DRAFT_XSD: &str = "http://www.w3.org/2000/10/XMLSchema#";

/// The names of DAML+OIL that the 2002 drafts had too, in the OWL namespace, and that OWL 2 has
/// not.
#[rustfmt::skip]
const SHARED_WITH_DRAFTS: [(&str, TermId); 13] = [
    ("sameClassAs", owl::EQUIVALENT_CLASS), ("samePropertyAs", owl::EQUIVALENT_PROPERTY),
    ("sameIndividualAs", owl::SAME_AS), ("differentIndividualFrom", owl::DIFFERENT_FROM),
    ("equivalentTo", owl::SAME_AS), ("subClassOf", rdfs::SUB_CLASS_OF), ("subPropertyOf", rdfs::SUB_PROPERTY_OF),
    ("List", rdf::LIST), ("first", rdf::FIRST), ("rest", rdf::REST), ("nil", rdf::NIL),
    ("Individual", owl::THING), ("DataProperty", owl::DATATYPE_PROPERTY),
];

#[rustfmt::skip]
const DAML_ONLY: [(&str, TermId); 42] = [
    ("Class", owl::CLASS), ("Datatype", rdfs::DATATYPE), ("Thing", owl::THING), ("Nothing", owl::NOTHING),
    ("Restriction", owl::RESTRICTION), ("Ontology", owl::ONTOLOGY), ("Literal", rdfs::LITERAL),
    ("Property", rdf::PROPERTY), ("ObjectProperty", owl::OBJECT_PROPERTY),
    ("DatatypeProperty", owl::DATATYPE_PROPERTY), ("TransitiveProperty", owl::TRANSITIVE_PROPERTY),
    ("UniqueProperty", owl::FUNCTIONAL_PROPERTY), ("UnambiguousProperty", owl::INVERSE_FUNCTIONAL_PROPERTY),
    ("type", rdf::TYPE), ("value", rdf::VALUE), ("domain", rdfs::DOMAIN), ("range", rdfs::RANGE),
    ("label", rdfs::LABEL), ("comment", rdfs::COMMENT), ("seeAlso", rdfs::SEE_ALSO),
    ("isDefinedBy", rdfs::IS_DEFINED_BY), ("versionInfo", owl::VERSION_INFO), ("imports", owl::IMPORTS),
    ("disjointWith", owl::DISJOINT_WITH), ("unionOf", owl::UNION_OF), ("disjointUnionOf", owl::DISJOINT_UNION_OF),
    ("intersectionOf", owl::INTERSECTION_OF), ("complementOf", owl::COMPLEMENT_OF), ("oneOf", owl::ONE_OF),
    ("inverseOf", owl::INVERSE_OF), ("onProperty", owl::ON_PROPERTY), ("toClass", owl::ALL_VALUES_FROM),
    ("hasClass", owl::SOME_VALUES_FROM), ("hasValue", owl::HAS_VALUE), ("hasClassQ", owl::ON_CLASS),
    ("cardinality", owl::CARDINALITY), ("minCardinality", owl::MIN_CARDINALITY),
    ("maxCardinality", owl::MAX_CARDINALITY), ("cardinalityQ", owl::QUALIFIED_CARDINALITY),
    ("minCardinalityQ", owl::MIN_QUALIFIED_CARDINALITY), ("maxCardinalityQ", owl::MAX_QUALIFIED_CARDINALITY),
    ("SymmetricProperty", owl::SYMMETRIC_PROPERTY),
];

const UNQUALIFIED: [TermId; 3] = [owl::CARDINALITY, owl::MIN_CARDINALITY, owl::MAX_CARDINALITY];
const QUALIFIED: [TermId; 3] = [
    owl::QUALIFIED_CARDINALITY,
    owl::MIN_QUALIFIED_CARDINALITY,
    owl::MAX_QUALIFIED_CARDINALITY,
];
const ON_VALUES: [TermId; 3] = [owl::ALL_VALUES_FROM, owl::SOME_VALUES_FROM, owl::HAS_VALUE];

/// Translates the batches from `first` on, which are those of one source, if they use an old name
/// or `known_old` says that they are old. Returns whether it did.
pub(super) fn translate(
    dataset: &mut Dataset,
    first: usize,
    known_old: bool,
) -> Result<bool, Limit> {
    let Dataset {
        dictionary,
        batches,
        ..
    } = dataset;
    let names = old_names(dictionary);
    let uses_old_name = |batch: &Batch| {
        batch
            .triples
            .as_flattened()
            .iter()
            .any(|term| names.contains_key(term))
    };
    let Some(source) = batches.as_slice().get(first).map(|batch| batch.source) else {
        return Ok(false);
    };
    if !known_old && (names.is_empty() || !batches.iter().skip(first).any(uses_old_name)) {
        return Ok(false);
    }
    let old: Vec<_> = batches
        .split_off(first)
        .iter()
        .flat_map(|batch| batch.statements().collect::<Vec<_>>())
        .collect();
    let mut translation = Translation {
        dictionary,
        statements: old,
    };
    translation.rename(&names)?;
    translation.inline_data_values()?;
    translation.type_restrictions()?;
    translation.split_restrictions()?;
    for (triple, graph) in translation.statements {
        dataset.batches.open(source, 1).push(triple, graph);
    }
    Ok(true)
}

/// Those of the old names that are in the dictionary, with their new ones.
fn old_names(dictionary: &Dictionary) -> HashMap<TermId, TermId> {
    let daml = NAMESPACES.into_iter().flat_map(|of| {
        SHARED_WITH_DRAFTS
            .iter()
            .chain(&DAML_ONLY)
            .map(move |name| (of, name))
    });
    let names = daml.chain(SHARED_WITH_DRAFTS.iter().map(|name| (OWL, name)));
    names
        .filter_map(|(of, &(name, new))| {
            Some((
                dictionary.find_spelling(&["<", of, name, ">"].concat())?,
                new,
            ))
        })
        .collect()
}

struct Translation<'a> {
    dictionary: &'a mut Dictionary,
    statements: Vec<(Triple, TermId)>,
}

impl Translation<'_> {
    fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.statements.iter().map(|&(triple, _)| triple)
    }

    fn instances(&self, of: &[TermId]) -> HashSet<TermId> {
        let typings = self
            .triples()
            .filter(|&[_, predicate, class]| predicate == rdf::TYPE && of.contains(&class));
        typings.map(|[instance, ..]| instance).collect()
    }

    fn rename(&mut self, names: &HashMap<TermId, TermId>) -> Result<(), Limit> {
        let mut equivalences = Vec::new();
        for (at, (triple, _)) in self.statements.iter_mut().enumerate() {
            if names.contains_key(&triple[1])
                && self
                    .dictionary
                    .spelling(triple[1])
                    .ends_with("#equivalentTo>")
            {
                equivalences.push(at);
            }
            for term in triple {
                let spelling = self.dictionary.spelling(*term);
                let draft_type = spelling
                    .rsplit_once('<')
                    .filter(|_| spelling.ends_with('>'));
                if let Some((before, name)) = draft_type
                    .and_then(|(before, iri)| Some((before, iri.strip_prefix(DRAFT_XSD)?)))
                {
                    let literal = before.strip_suffix("^^").filter(|_| name == "string>");
                    let spelling =
                        literal.map_or_else(|| format!("{before}<{XSD}{name}"), str::to_owned);
                    *term = self.dictionary.intern_spelling(&spelling)?;
                }
                *term = names.get(term).copied().unwrap_or(*term);
            }
        }
        // One name served for classes, properties and individuals.
        let classes = self.instances(&[owl::CLASS, rdfs::CLASS, owl::RESTRICTION]);
        let properties = self.instances(&[
            rdf::PROPERTY,
            owl::OBJECT_PROPERTY,
            owl::DATATYPE_PROPERTY,
            owl::TRANSITIVE_PROPERTY,
            owl::FUNCTIONAL_PROPERTY,
            owl::INVERSE_FUNCTIONAL_PROPERTY,
        ]);
        for at in equivalences {
            let [one, predicate, other] = &mut self.statements[at].0;
            if classes.contains(one) || classes.contains(other) {
                *predicate = owl::EQUIVALENT_CLASS;
            } else if properties.contains(one) || properties.contains(other) {
                *predicate = owl::EQUIVALENT_PROPERTY;
            }
        }
        Ok(())
    }

    /// RDF had no typed literals yet, so a value was written as
    /// `[ a xsd:integer ; rdf:value "13" ]`.
    fn inline_data_values(&mut self) -> Result<(), Limit> {
        let mut descriptions: HashMap<TermId, Vec<[TermId; 2]>> = HashMap::new();
        for [subject, predicate, object] in self
            .triples()
            .filter(|t| self.dictionary.kind(t[0]) == TermKind::Blank)
        {
            descriptions
                .entry(subject)
                .or_default()
                .push([predicate, object]);
        }
        let mut values = HashMap::new();
        for ([_, _, object], _) in &mut self.statements {
            if let Some(
                &[[rdf::TYPE, datatype], [rdf::VALUE, text]]
                | &[[rdf::VALUE, text], [rdf::TYPE, datatype]],
            ) = descriptions.get(object).map(Vec::as_slice)
                && self
                    .dictionary
                    .iri(datatype)
                    .is_some_and(|iri| iri.starts_with(XSD))
                && self.dictionary.spelling(text).ends_with('"')
            {
                let value = typed(
                    self.dictionary,
                    self.dictionary.spelling(text).to_owned(),
                    datatype,
                )?;
                values.insert(*object, value);
                *object = value;
            }
        }
        self.statements
            .retain(|([subject, ..], _)| !values.contains_key(subject));
        Ok(())
    }

    /// Gives cardinalities their datatype, and tells a qualifying data range from a class.
    fn type_restrictions(&mut self) -> Result<(), Limit> {
        let datatypes = self.instances(&[rdfs::DATATYPE]);
        for ([_, predicate, object], _) in &mut self.statements {
            if UNQUALIFIED.contains(predicate) || QUALIFIED.contains(predicate) {
                let untyped = self
                    .dictionary
                    .literal(*object)
                    .filter(|_| !self.dictionary.spelling(*object).ends_with('>'));
                let digits = untyped.map(|literal| literal.lexical.trim().to_owned());
                if let Some(digits) = digits
                    .filter(|text| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit()))
                {
                    *object = typed(
                        self.dictionary,
                        format!("\"{digits}\""),
                        xsd::NON_NEGATIVE_INTEGER,
                    )?;
                }
            } else if *predicate == owl::ON_CLASS {
                let is_built_in = *object == rdfs::LITERAL
                    || self
                        .dictionary
                        .iri(*object)
                        .is_some_and(|iri| iri.starts_with(XSD));
                if is_built_in || datatypes.contains(object) {
                    *predicate = owl::ON_DATA_RANGE;
                }
            }
        }
        Ok(())
    }

    /// An old restriction may state several constraints, all of which hold. OWL 2 needs an
    /// intersection for that.
    fn split_restrictions(&mut self) -> Result<(), Limit> {
        let is_constraint = |predicate| {
            [UNQUALIFIED, QUALIFIED, ON_VALUES]
                .as_flattened()
                .contains(&predicate)
        };
        let is_qualifier =
            |predicate| predicate == owl::ON_CLASS || predicate == owl::ON_DATA_RANGE;
        let is_part = |&[_, predicate, object]: &Triple| {
            is_constraint(predicate)
                || is_qualifier(predicate)
                || predicate == owl::ON_PROPERTY
                || [predicate, object] == [rdf::TYPE, owl::RESTRICTION]
        };
        let mut nodes =
            std::collections::BTreeMap::<_, std::collections::BTreeSet<[TermId; 2]>>::new();
        for &([node, predicate, object], graph) in
            self.statements.iter().filter(|(triple, _)| is_part(triple))
        {
            nodes
                .entry((node, graph))
                .or_default()
                .insert([predicate, object]);
        }
        nodes.retain(|_, parts| {
            let count =
                |test: &dyn Fn(TermId) -> bool| parts.iter().filter(|part| test(part[0])).count();
            count(&is_constraint) > 1
                && count(&is_qualifier) <= 1
                && count(&|it| it == owl::ON_PROPERTY) == 1
        });
        self.statements.retain(|(triple, graph)| {
            !is_part(triple) || !nodes.contains_key(&(triple[0], *graph))
        });
        for ((node, graph), parts) in nodes {
            let mut add = |triple| self.statements.push((triple, graph));
            let context: Vec<_> = parts
                .iter()
                .filter(|part| part[0] == owl::ON_PROPERTY || is_qualifier(part[0]))
                .collect();
            let mut list = vocab::rdf::NIL;
            for &[constraint, value] in parts.iter().filter(|part| is_constraint(part[0])) {
                let (restriction, cell) = (
                    self.dictionary.fresh_blank()?,
                    self.dictionary.fresh_blank()?,
                );
                add([restriction, rdf::TYPE, owl::RESTRICTION]);
                add([restriction, constraint, value]);
                for part in context
                    .iter()
                    .filter(|part| !is_qualifier(part[0]) || QUALIFIED.contains(&constraint))
                {
                    add([restriction, part[0], part[1]]);
                }
                add([cell, rdf::FIRST, restriction]);
                add([cell, rdf::REST, std::mem::replace(&mut list, cell)]);
            }
            add([node, rdf::TYPE, owl::CLASS]);
            add([node, owl::INTERSECTION_OF, list]);
        }
        Ok(())
    }
}

/// The literal with this quoted text and this datatype.
fn typed(
    dictionary: &mut Dictionary,
    mut spelling: String,
    datatype: TermId,
) -> Result<TermId, Limit> {
    if datatype != xsd::STRING {
        spelling.extend(["^^", dictionary.spelling(datatype)]);
    }
    dictionary.intern_spelling(&spelling)
}
