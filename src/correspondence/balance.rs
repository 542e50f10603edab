//! Balancing (RDF-Based Semantics, 7.1 and 7.3): a pair with the same Direct meaning, of which the
//! theorem speaks.
//!
//! It works on the triples as they were written, so that OWL 1 forms and the spelling of
//! cardinalities survive.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use foldhash::{HashMap, HashSet};

use super::index::Index;
use super::parts::{Expressions, declarations, needed_declarations};
use crate::Limit;
use crate::direct::finding::{Finding, Restriction};
use crate::direct::ontology::{Ontology, Purpose, Shape};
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

/// A pair as balancing leaves it, with the triples that were added or removed for each reason.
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
    let triples = |of: &Ontology| of.triples.iter().map(|&(triple, _)| triple).collect();
    let mut pair = Balanced {
        premise: triples(premise),
        conclusion: triples(conclusion),
        changes: BTreeMap::new(),
    };
    let annotations = conclusion.triples_for(Purpose::Annotation);
    pair.edit(
        Imbalance::Annotation,
        Edit::RemovedFromConclusion,
        annotations,
    );
    pair.balance_headers(conclusion, dictionary)?;
    pair.balance_declarations(premise, conclusion, dictionary)?;
    pair.balance_expressions(premise, conclusion, dictionary, deadline)?;
    Ok(pair)
}

impl Balanced {
    /// The premise gets a header, and the conclusion's says only that some ontology exists.
    fn balance_headers(
        &mut self,
        conclusion: &Ontology,
        dictionary: &mut Dictionary,
    ) -> Result<(), Limit> {
        let is_header = |triple: &Triple| matches!(*triple, [_, rdf::TYPE, owl::ONTOLOGY]);
        if !self.premise.iter().any(is_header) {
            let header = [dictionary.fresh_blank()?, rdf::TYPE, owl::ONTOLOGY];
            self.edit(Imbalance::Header, Edit::AddedToPremise, [header]);
        }
        let stated = || conclusion.triples_for(Purpose::Header);
        let kept = stated().find(|it| is_header(it) && dictionary.kind(it[0]) == TermKind::Blank);
        let others = stated().filter(|&triple| Some(triple) != kept);
        self.edit(Imbalance::Header, Edit::RemovedFromConclusion, others);
        if kept.is_none() {
            let header = [dictionary.fresh_blank()?, rdf::TYPE, owl::ONTOLOGY];
            self.edit(Imbalance::Header, Edit::AddedToConclusion, [header]);
        }
        Ok(())
    }

    /// Each declares its own entities, and the premise those of the conclusion too.
    fn balance_declarations(
        &mut self,
        premise: &Ontology,
        conclusion: &Ontology,
        dictionary: &mut Dictionary,
    ) -> Result<(), Limit> {
        let needed = needed_declarations(conclusion, dictionary)?;
        let mut all = declarations(premise.axioms(), dictionary)?;
        all.extend(&needed);
        all.extend(conclusion.triples_for(Purpose::Declaration));
        self.edit(Imbalance::Declaration, Edit::AddedToConclusion, needed);
        self.edit(Imbalance::Declaration, Edit::AddedToPremise, all);
        Ok(())
    }

    /// The premise gets a copy of each expression that the conclusion uses, unless it has one.
    fn balance_expressions(
        &mut self,
        premise: &Ontology,
        conclusion: &Ontology,
        dictionary: &mut Dictionary,
        deadline: Deadline,
    ) -> Result<(), Limit> {
        let expressions = Expressions::of(conclusion);
        let unused = expressions.unused.iter().copied();
        self.edit(Imbalance::Expression, Edit::RemovedFromConclusion, unused);
        let roots: HashSet<TermId> = conclusion.triples_for(Purpose::Axiom).flatten().collect();
        let shape_of_root = |node| conclusion.shapes.get(roots.get(&node)?).copied();
        let index = Index::new(premise);
        for piece in expressions.pieces() {
            if !index.has_instance(&piece, deadline)? {
                let copy = embed(&piece, shape_of_root, dictionary)?;
                self.edit(Imbalance::Expression, Edit::AddedToPremise, copy);
            }
        }
        Ok(())
    }
}

/// A copy of the piece under new blank nodes. An expression must stand in an axiom to be OWL 2 DL,
/// so each node that has a shape as a root is put in a tautology.
fn embed(
    piece: &[Triple],
    shape_of_root: impl Fn(TermId) -> Option<Shape>,
    dictionary: &mut Dictionary,
) -> Result<Vec<Triple>, Limit> {
    let mut copies: HashMap<TermId, TermId> = HashMap::default();
    let mut triples = Vec::new();
    for about in piece.chunk_by(|a, b| a[0] == b[0]) {
        let copy = dictionary.fresh_blank()?;
        let [node, ..] = about[0];
        copies.insert(node, copy);
        match shape_of_root(node) {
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
    let copy_of = |term| copies.get(&term).copied().unwrap_or(term);
    triples.extend(piece.iter().map(|triple| triple.map(copy_of)));
    Ok(triples)
}
