//! Balancing (RDF-Based Semantics, 7.1 and 7.3): a pair with the same Direct meaning, of which the
//! theorem speaks.
//!
//! It works on the triples as they were written, so that OWL 1 forms and the spelling of
//! cardinalities survive.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use foldhash::{HashMap, HashSet};

use super::index::Index;
use crate::Limit;
use crate::direct::finding::{Finding, Restriction};
use crate::direct::groups::Groups;
use crate::direct::model::{Axiom, EntityKind};
use crate::direct::ontology::{Ontology, Purpose, Shape};
use crate::direct::read::vocabulary::built_in;
use crate::direct::write::write;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::limits::Deadline;

/// A difference between the two semantics that balancing removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Imbalance {
    /// An annotation or a deprecation is a fact under the RDF-Based Semantics, and nothing under
    /// the Direct one.
    Annotation,
    /// So is a declaration.
    Declaration,
    /// So is the ontology header.
    Header,
    /// Under the RDF-Based Semantics an expression or a list is a thing, which need not exist.
    Expression,
}

impl fmt::Display for Imbalance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Annotation => "annotation",
            Self::Declaration => "declaration",
            Self::Header => "header",
            Self::Expression => "expression",
        })
    }
}

/// What balancing does with some triples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edit {
    /// They are taken out of the conclusion.
    RemovedFromConclusion,
    /// They are put into the conclusion.
    AddedToConclusion,
    /// They are put into the premise.
    AddedToPremise,
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::RemovedFromConclusion => "removed from the conclusion",
            Self::AddedToConclusion => "added to the conclusion",
            Self::AddedToPremise => "added to the premise",
        })
    }
}

pub(crate) struct Balanced {
    pub premise: BTreeSet<Triple>,
    pub conclusion: BTreeSet<Triple>,
    pub changes: BTreeMap<(Imbalance, Edit), Vec<Triple>>,
}

impl Balanced {
    fn edit(
        &mut self,
        imbalance: Imbalance,
        edit: Edit,
        triples: impl IntoIterator<Item = Triple>,
    ) {
        for triple in triples {
            let is_change = match edit {
                Edit::RemovedFromConclusion => self.conclusion.remove(&triple),
                Edit::AddedToConclusion => self.conclusion.insert(triple),
                Edit::AddedToPremise => self.premise.insert(triple),
            };
            if is_change {
                self.changes
                    .entry((imbalance, edit))
                    .or_default()
                    .push(triple);
            }
        }
    }
}

/// The declarations of the entities that these axioms mention.
pub(super) fn declarations<'a>(
    axioms: impl Iterator<Item = &'a Axiom>,
    dictionary: &mut Dictionary,
) -> Result<Vec<Triple>, Limit> {
    let mut declarations = BTreeSet::new();
    let mut declare = |kind: EntityKind, entity| {
        if built_in(entity).is_none() && dictionary.kind(entity) == TermKind::Iri {
            declarations.insert(Axiom::Declaration(kind, entity));
        }
    };
    axioms.for_each(|axiom| axiom.entities(&mut declare));
    write(&declarations, dictionary)
}

/// Whether the finding leaves an ontology in OWL 2 DL, or is mended by balancing.
pub(crate) fn is_balanceable(finding: &Finding) -> bool {
    finding.undeclared.is_some()
        || matches!(
            finding.restriction,
            Restriction::Header | Restriction::OldForm
        )
}

/// All findings of the two ontologies must be [balanceable](is_balanceable), and they must share no
/// blank node.
pub(crate) fn balance(
    premise: &Ontology,
    conclusion: &Ontology,
    dictionary: &mut Dictionary,
    deadline: Deadline,
) -> Result<Balanced, Limit> {
    let triples = |ontology: &Ontology| ontology.triples.iter().map(|row| row.0).collect();
    let mut pair = Balanced {
        premise: triples(premise),
        conclusion: triples(conclusion),
        changes: BTreeMap::new(),
    };
    pair.edit(
        Imbalance::Annotation,
        Edit::RemovedFromConclusion,
        conclusion.triples_for(Purpose::Annotation),
    );

    let is_header = |triple: &Triple| triple[1..] == [rdf::TYPE, owl::ONTOLOGY];
    if !pair.premise.iter().any(is_header) {
        pair.edit(
            Imbalance::Header,
            Edit::AddedToPremise,
            [[dictionary.fresh_blank()?, rdf::TYPE, owl::ONTOLOGY]],
        );
    }
    let header = conclusion
        .triples_for(Purpose::Header)
        .find(|triple| is_header(triple) && dictionary.kind(triple[0]) == TermKind::Blank);
    let others = conclusion
        .triples_for(Purpose::Header)
        .filter(|&triple| Some(triple) != header);
    pair.edit(Imbalance::Header, Edit::RemovedFromConclusion, others);
    if header.is_none() {
        pair.edit(
            Imbalance::Header,
            Edit::AddedToConclusion,
            [[dictionary.fresh_blank()?, rdf::TYPE, owl::ONTOLOGY]],
        );
    }

    let needed = declarations(
        conclusion
            .logical_statements()
            .map(|statement| &statement.axiom),
        dictionary,
    )?;
    pair.edit(
        Imbalance::Declaration,
        Edit::AddedToConclusion,
        needed.iter().copied(),
    );
    let own = declarations(premise.axioms(), dictionary)?;
    let all = own
        .into_iter()
        .chain(needed)
        .chain(conclusion.triples_for(Purpose::Declaration));
    pair.edit(Imbalance::Declaration, Edit::AddedToPremise, all);

    let (structure, unused) = expressions(conclusion);
    pair.edit(Imbalance::Expression, Edit::RemovedFromConclusion, unused);
    let roots: HashSet<TermId> = conclusion.triples_for(Purpose::Axiom).flatten().collect();
    let index = Index::new(premise);
    for piece in pieces(&structure) {
        if !index.has_instance(&piece, deadline)? {
            let copy = embed(
                &piece,
                |node| {
                    conclusion
                        .shapes
                        .get(&node)
                        .copied()
                        .filter(|_| roots.contains(&node))
                },
                dictionary,
            )?;
            pair.edit(Imbalance::Expression, Edit::AddedToPremise, copy);
        }
    }
    Ok(pair)
}

/// The triples of the expressions and lists that logical axioms use, and of the others.
pub(super) fn expressions(ontology: &Ontology) -> (Vec<Triple>, Vec<Triple>) {
    let used: HashSet<&Triple> = ontology
        .logical_statements()
        .flat_map(|statement| &statement.triples)
        .collect();
    ontology
        .triples_for(Purpose::Expression)
        .partition(|triple| used.contains(triple))
}

/// The triples of expressions and lists, in groups that share no node.
pub(super) fn pieces(structure: &[Triple]) -> impl Iterator<Item = Vec<Triple>> {
    let nodes: HashSet<TermId> = structure.iter().map(|triple| triple[0]).collect();
    let mut groups = Groups::default();
    structure
        .iter()
        .filter(|triple| nodes.contains(&triple[2]))
        .for_each(|triple| _ = groups.join(triple[0], triple[2]));
    let mut pieces: BTreeMap<TermId, Vec<Triple>> = BTreeMap::new();
    structure.iter().for_each(|&triple| {
        pieces
            .entry(groups.find(triple[0]))
            .or_default()
            .push(triple)
    });
    pieces.into_values()
}

/// A copy of the piece under new blank nodes, with a tautology round each node that `root` gives a
/// shape.
fn embed(
    piece: &[Triple],
    root: impl Fn(TermId) -> Option<Shape>,
    dictionary: &mut Dictionary,
) -> Result<Vec<Triple>, Limit> {
    let mut copies: HashMap<TermId, TermId> = HashMap::default();
    let mut triples = Vec::new();
    for about in piece.chunk_by(|a, b| a[0] == b[0]) {
        let copy = dictionary.fresh_blank()?;
        copies.insert(about[0][0], copy);
        match root(about[0][0]) {
            None | Some(Shape::OtherList) => {}
            Some(Shape::Class) => triples.push([copy, owl::EQUIVALENT_CLASS, copy]),
            Some(Shape::InverseProperty) => triples.push([copy, owl::EQUIVALENT_PROPERTY, copy]),
            Some(Shape::DataRange) => triples.push([owl::BOTTOM_DATA_PROPERTY, rdfs::RANGE, copy]),
            Some(Shape::PropertyList) => triples.push([owl::NOTHING, owl::HAS_KEY, copy]),
            Some(list @ (Shape::ClassList | Shape::IndividualList)) => {
                let class = dictionary.fresh_blank()?;
                let connective = if list == Shape::ClassList {
                    owl::UNION_OF
                } else {
                    owl::ONE_OF
                };
                triples.extend([
                    [class, owl::EQUIVALENT_CLASS, class],
                    [class, rdf::TYPE, owl::CLASS],
                    [class, connective, copy],
                ]);
            }
        }
    }
    triples.extend(
        piece
            .iter()
            .map(|triple| triple.map(|term| copies.get(&term).copied().unwrap_or(term))),
    );
    Ok(triples)
}
