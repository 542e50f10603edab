//! When an answer of the tableau holds under the RDF-Based Semantics.
//!
//! An RDF-Based model gives a Direct interpretation: its universe is the object domain, its data
//! values the data domain, and each name has its extension. If that interpretation satisfies the
//! premise's axioms, it satisfies all that they Direct entail. The conclusion's triples then hold
//! too, provided that their expressions exist, that the semantic conditions of their axioms are
//! "iff", and that the triples which are no axiom hold for another reason.

use foldhash::HashSet;

use super::balance::is_balanceable;
use super::index::Index;
use super::parts::{Expressions, needed_declarations};
use crate::Limit;
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::model::{Axiom, EntityKind};
use crate::direct::ontology::{Ontology, Purpose, Statement};
use crate::graph::vocab::{owl, rdf};
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::limits::Deadline;

/// Whether every RDF-Based model of the graph satisfies the axioms that were read from it.
///
/// An axiom that is left out does no harm. A guess does: only a declaration confines a property or
/// a datatype to the data values, and other repairs read more into triples than their semantic
/// conditions say.
pub(crate) fn is_faithful(premise: &Ontology) -> bool {
    premise.findings.iter().all(|finding| {
        let is_guess = matches!(
            finding.undeclared,
            Some(EntityKind::DataProperty | EntityKind::Datatype)
        );
        let is_set_aside = matches!(finding.treatment, Treatment::SetAside);
        let is_read_as_stated = matches!(
            finding.restriction,
            Restriction::AnonymousIndividuals | Restriction::SimpleRoles
        );
        !is_guess && (is_set_aside || is_read_as_stated || is_balanceable(finding))
    })
}

/// A Direct key binds only named individuals and an RDF-Based one binds all, so the theorem fails
/// for these.
pub(crate) fn keys(conclusion: &Ontology) -> impl Iterator<Item = &Statement> {
    conclusion
        .statements
        .iter()
        .filter(|statement| matches!(statement.axiom, Axiom::HasKey(..)))
}

/// The triples that must still be proved for a Direct entailment of the conclusion to be an
/// RDF-Based one, or `None` if that would not be enough. They are what balancing would remove or
/// copy, less what the premise states.
pub(crate) fn remainder(
    premise: &Ontology,
    conclusion: &Ontology,
    comprehension: bool,
    dictionary: &mut Dictionary,
    deadline: Deadline,
) -> Result<Option<Vec<Triple>>, Limit> {
    // The comprehension conditions say nothing of these forms, and give no expression a name.
    let is_odd = |&(triple, purpose): &(Triple, Purpose)| match (triple, purpose) {
        ([_, owl::ON_PROPERTIES, _] | [_, owl::ONE_OF, rdf::NIL], _) | (_, Purpose::Unread) => true,
        ([node, ..], Purpose::Expression) => dictionary.kind(node) != TermKind::Blank,
        _ => false,
    };
    if !conclusion.findings.iter().all(is_balanceable)
        || keys(conclusion).next().is_some()
        || conclusion.triples.iter().any(is_odd)
    {
        return Ok(None);
    }
    let expressions = Expressions::of(conclusion);
    if !comprehension {
        let index = Index::new(premise);
        for piece in expressions.pieces() {
            if !index.has_instance(&piece, deadline)? {
                return Ok(None);
            }
        }
    }
    let nodes = expressions.nodes();
    let mut rest = expressions.unused;
    let mut typings = needed_declarations(conclusion, dictionary)?;
    typings.retain(|&[.., class]| class != owl::NAMED_INDIVIDUAL);
    rest.extend(typings);
    for purpose in [Purpose::Header, Purpose::Declaration, Purpose::Annotation] {
        rest.extend(conclusion.triples_for(purpose));
    }
    rest.retain(|&triple| !premise.has(triple));
    Ok(has_separate_blank_nodes(conclusion, nodes, &rest, dictionary).then_some(rest))
}

/// Whether each blank node plays one part: an individual, an expression, the carrier of one axiom,
/// or a term of `rest`. Each part is shown to exist by a different argument, and one node could not
/// be all of them at once.
fn has_separate_blank_nodes(
    conclusion: &Ontology,
    expressions: HashSet<TermId>,
    rest: &[Triple],
    dictionary: &Dictionary,
) -> bool {
    let mut individuals = HashSet::default();
    let mut carriers = Vec::new();
    for Statement { axiom, triples } in conclusion.logical_statements() {
        axiom.entities(|kind, entity| {
            if kind == EntityKind::NamedIndividual {
                individuals.insert(entity);
            }
        });
        if let [carrier, owl::MEMBERS | owl::DISTINCT_MEMBERS, _]
        | [carrier, rdf::TYPE, owl::NEGATIVE_PROPERTY_ASSERTION] = triples[0]
        {
            carriers.push(carrier);
        }
    }
    let others: HashSet<TermId> = rest.as_flattened().iter().copied().collect();
    let mut seen = HashSet::default();
    let parts = individuals
        .into_iter()
        .chain(carriers)
        .chain(expressions)
        .chain(others);
    parts
        .filter(|&term| dictionary.kind(term) == TermKind::Blank)
        .all(|node| seen.insert(node))
}
