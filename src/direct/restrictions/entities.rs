//! Declarations, punning, and the use of the reserved vocabulary (sections 5.1 to 5.8).

use std::collections::BTreeMap;

use super::{Checker, Fault};
use crate::Limit;
use crate::direct::finding::{Finding, Restriction, Treatment};
use crate::direct::model::Axiom;
use crate::direct::model::EntityKind::{self, *};
use crate::direct::ontology::Purpose;
use crate::direct::pace::Pace;
use crate::direct::read::Kinds;
use crate::direct::read::vocabulary::built_in;
use crate::graph::vocab::{self, owl, rdf};
use crate::graph::{TermId, Triple};

/// How one IRI is used.
#[derive(Default)]
struct Uses {
    /// The first main triple for each kind.
    first: Vec<(EntityKind, Triple)>,
    logical: Kinds,
}

fn noun(kind: EntityKind) -> &'static str {
    match kind {
        Class => "a class",
        Datatype => "a datatype",
        ObjectProperty => "an object property",
        DataProperty => "a data property",
        AnnotationProperty => "an annotation property",
        NamedIndividual => "an individual",
    }
}

fn nouns(kinds: Kinds) -> String {
    kinds.iter().map(noun).collect::<Vec<_>>().join(" and ")
}

impl Checker<'_> {
    pub(super) fn entities(&mut self) -> Result<(), Limit> {
        let mut pace = Pace::default();
        let mut uses: BTreeMap<TermId, Uses> = BTreeMap::new();
        for statement in &self.ontology.statements {
            pace.step(self.deadline)?;
            statement.axiom.entities(|kind, entity| {
                let uses = uses.entry(entity).or_default();
                if statement.axiom.is_logical() {
                    uses.logical.insert(kind);
                }
                if uses.first.iter().all(|&(seen, _)| seen != kind) {
                    uses.first.push((kind, statement.triples[0]));
                }
            });
        }
        for (entity, uses) in uses {
            pace.step(self.deadline)?;
            if let Some(iri) = self.printer.dictionary.iri(entity) {
                self.check_declarations(entity, vocab::is_reserved(iri), &uses);
                self.check_punning(entity, &uses);
            }
        }
        Ok(())
    }

    fn check_declarations(&mut self, entity: TermId, is_reserved: bool, uses: &Uses) {
        let name = || self.printer.term(entity);
        let in_premise = self
            .premise
            .map(|premise| premise.typing.declared(entity))
            .unwrap_or_default();
        let declared = self.ontology.typing.declared(entity);
        for &(kind, triple) in &uses.first {
            if built_in(entity) == Some(kind) {
                continue;
            }
            let (restriction, treatment, message) = if is_reserved && kind == Datatype {
                continue; // Reported with the other datatypes outside the map.
            } else if is_reserved && uses.logical.has(kind) {
                let message = format!(
                    "{} is reserved; as {} it is read as an ordinary name",
                    name(),
                    noun(kind)
                );
                (
                    Restriction::ReservedVocabulary,
                    Treatment::Weakened,
                    message,
                )
            } else if is_reserved {
                let message = format!("{} is reserved, and cannot be {}", name(), noun(kind));
                (Restriction::ReservedVocabulary, Treatment::Kept, message)
            } else if declared.has(kind) || kind == NamedIndividual || in_premise.has(kind) {
                continue;
            } else {
                (
                    Restriction::Typing,
                    Treatment::Repaired,
                    format!("{} is not declared; it is read as {}", name(), noun(kind)),
                )
            };
            let undeclared = (restriction == Restriction::Typing).then_some(kind);
            self.ontology.findings.push(Finding {
                undeclared,
                ..Finding::new(restriction, treatment, message, &[triple])
            });
        }
    }

    fn check_punning(&mut self, entity: TermId, uses: &Uses) {
        let typing = &self.ontology.typing;
        let in_premise = self
            .premise
            .map(|premise| premise.typing.kinds(entity))
            .unwrap_or_default();
        let used = uses.first.iter().map(|&(kind, _)| kind);
        let here = used.fold(typing.declared(entity), Kinds::with);
        // One name may be only one kind of each family. The second set has the kinds with a logical
        // meaning.
        let logical_properties = Kinds::of(ObjectProperty).with(DataProperty);
        let sets = Kinds::of(Class).with(Datatype);
        for (family, logical) in [(Kinds::PROPERTIES, logical_properties), (sets, sets)] {
            let (here, in_premise) = (here.common(family), in_premise.common(family));
            let all = here.union(in_premise);
            if all.iter().count() < 2 || all == in_premise {
                continue;
            }
            let name = self.printer.term(entity);
            let (treatment, message) = if !in_premise.is_empty() && built_in(entity).is_none() {
                let (here, in_premise) = (nouns(here), nouns(in_premise));
                let message = format!("{name} is {here} here, and {in_premise} in the premise");
                (Treatment::Weakened, message)
            } else if uses.logical.common(logical) == logical {
                let all = nouns(all);
                let message = format!("{name} is {all}; these are read as unrelated entities");
                (Treatment::Weakened, message)
            } else {
                let all = nouns(all);
                let message = format!("{name} is {all}; each use is read as the kind that fits");
                (Treatment::Repaired, message)
            };
            let triples = self.punning_triples(entity, uses, family);
            let finding = Finding::new(Restriction::Typing, treatment, message, &triples);
            self.ontology.findings.push(finding);
        }
    }

    /// The declarations of the entity, and its first use as each kind of the family.
    fn punning_triples(&self, entity: TermId, uses: &Uses, family: Kinds) -> Vec<Triple> {
        let (rows, prefix) = (&self.ontology.triples, [entity, rdf::TYPE]);
        let start = rows.partition_point(|(triple, _)| triple[..prefix.len()] < prefix[..]);
        let declarations = rows[start..]
            .iter()
            .take_while(|(triple, _)| triple.starts_with(&prefix))
            .filter(|&&(_, purpose)| purpose == Purpose::Declaration)
            .map(|&(triple, _)| triple);
        let first_uses = uses
            .first
            .iter()
            .filter(|&&(kind, _)| family.has(kind))
            .map(|&(_, triple)| triple);
        let mut triples: Vec<Triple> = declarations.chain(first_uses).collect();
        triples.sort_unstable();
        triples.dedup();
        triples
    }

    pub(super) fn top_data_property(&mut self) -> Result<(), Limit> {
        self.check_each_axiom(|axiom| {
            let mut is_misused = false;
            match axiom {
                Axiom::SubDataPropertyOf(sub, _) => is_misused = *sub == owl::TOP_DATA_PROPERTY,
                _ if axiom.is_logical() => {
                    axiom.entities(|kind, entity| {
                        is_misused |= (kind, entity) == (DataProperty, owl::TOP_DATA_PROPERTY)
                    });
                }
                _ => {}
            }
            let message =
                "owl:topDataProperty may stand only as the superproperty of a data property";
            is_misused.then(|| {
                Fault::new(
                    Restriction::TopDataProperty,
                    Treatment::SetAside,
                    message.into(),
                )
            })
        })
    }
}
