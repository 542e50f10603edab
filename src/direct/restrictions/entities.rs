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
                if uses.first.iter().all(|first| first.0 != kind) {
                    uses.first.push((kind, statement.triples[0]));
                }
            });
        }
        for (entity, uses) in uses {
            pace.step(self.deadline)?;
            if let Some(iri) = self.printer.dictionary.iri(entity) {
                self.declarations(entity, vocab::is_reserved(iri), &uses);
                self.punning(entity, &uses);
            }
        }
        Ok(())
    }

    fn declarations(&mut self, entity: TermId, is_reserved: bool, uses: &Uses) {
        let name = || self.printer.term(entity);
        let in_premise = self
            .premise
            .map(|premise| premise.typing.declared(entity))
            .unwrap_or_default();
        let declared = self.ontology.typing.declared(entity);
        for &(kind, triple) in uses
            .first
            .iter()
            .filter(|first| built_in(entity) != Some(first.0))
        {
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

    fn punning(&mut self, entity: TermId, uses: &Uses) {
        let typing = &self.ontology.typing;
        let in_premise = self
            .premise
            .map(|premise| premise.typing.kinds(entity))
            .unwrap_or_default();
        let here = uses
            .first
            .iter()
            .fold(typing.declared(entity), |kinds, first| kinds.with(first.0));
        for (family, logical) in [
            (
                Kinds::PROPERTIES,
                Kinds::of(ObjectProperty).with(DataProperty),
            ),
            (
                Kinds::of(Class).with(Datatype),
                Kinds::of(Class).with(Datatype),
            ),
        ] {
            let (here, in_premise) = (here.common(family), in_premise.common(family));
            let all = here.union(in_premise);
            if all.iter().count() < 2 || all == in_premise {
                continue;
            }
            let name = self.printer.term(entity);
            let (treatment, message) = if !in_premise.is_empty() && built_in(entity).is_none() {
                (
                    Treatment::Weakened,
                    format!(
                        "{name} is {} here, and {} in the premise",
                        nouns(here),
                        nouns(in_premise)
                    ),
                )
            } else if uses.logical.common(logical) == logical {
                (
                    Treatment::Weakened,
                    format!(
                        "{name} is {}; these are read as unrelated entities",
                        nouns(all)
                    ),
                )
            } else {
                (
                    Treatment::Repaired,
                    format!(
                        "{name} is {}; each use is read as the kind that fits",
                        nouns(all)
                    ),
                )
            };
            let start = self
                .ontology
                .triples
                .partition_point(|row| row.0[..2] < [entity, rdf::TYPE][..]);
            let about = self.ontology.triples[start..]
                .iter()
                .take_while(|row| row.0[..2] == [entity, rdf::TYPE]);
            let mut triples: Vec<Triple> = about
                .filter(|row| row.1 == Purpose::Declaration)
                .map(|row| row.0)
                .collect();
            triples.extend(
                uses.first
                    .iter()
                    .filter(|first| family.has(first.0))
                    .map(|first| first.1),
            );
            triples.sort_unstable();
            triples.dedup();
            self.ontology.findings.push(Finding::new(
                Restriction::Typing,
                treatment,
                message,
                &triples,
            ));
        }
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
