//! The eight inference problems of the Direct Semantics, section 2.5.

use oxrdf::{BlankNode, NamedNode, NamedNodeRef, NamedOrBlankNode, TripleRef};

use super::question::or_unknown;
use super::{Answer, Decision, Ontology};
use crate::direct::inference::Goal;
use crate::direct::model::ClassExpression;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, Triple};
use crate::limits::Deadline;
use crate::{Consistency, Dataset, Entailment, Error, Limit};

/// A class in a question: an IRI, or an anonymous class expression.
#[derive(Clone, Debug)]
pub struct Class {
    pub(super) node: NamedOrBlankNode,
    pub(super) description: Vec<oxrdf::Triple>,
}

impl Class {
    /// The expression that these triples describe at this blank node, as an RDF document would have
    /// it.
    pub fn expression(
        node: BlankNode,
        description: impl IntoIterator<Item = oxrdf::Triple>,
    ) -> Self {
        Self {
            node: node.into(),
            description: description.into_iter().collect(),
        }
    }

    /// Adds the description to `triples`, under blank nodes of its own, and returns the node.
    pub(super) fn add_to(
        &self,
        triples: &mut Vec<Triple>,
        dictionary: &mut Dictionary,
    ) -> Result<TermId, Limit> {
        let mut dataset = Dataset::new();
        // This first triple is only there to show which id the node is given.
        dataset.insert_triple(TripleRef::new(
            &self.node,
            oxrdf::vocab::rdf::TYPE,
            &self.node,
        ))?;
        for triple in &self.description {
            dataset.insert_triple(triple)?;
        }
        let translated = dataset.triples_in(dictionary)?;
        triples.extend(&translated[1..]);
        let [node, _, _] = translated[0];
        Ok(node)
    }
}

impl From<NamedNode> for Class {
    fn from(name: NamedNode) -> Self {
        Self {
            node: name.into(),
            description: Vec::new(),
        }
    }
}

impl From<NamedNodeRef<'_>> for Class {
    fn from(name: NamedNodeRef<'_>) -> Self {
        name.into_owned().into()
    }
}

impl<'a> Ontology<'a> {
    /// Ontology consistency.
    pub fn check(&self) -> Result<Answer<Consistency>, Error> {
        self.check_by(self.allowance.search_deadline())
    }

    /// Ontology entailment. The conclusion is read with this ontology's declarations.
    ///
    /// ```
    /// use owlfull::{Dataset, Entailment, Reasoner, Syntax};
    ///
    /// let prefixes = "@prefix : <http://example.org/> .
    ///                 @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .";
    /// let parse = |text| Dataset::parse(&format!("{prefixes} {text}"), Syntax::Turtle);
    /// let premise = parse(":Cat rdfs:subClassOf :Pet . :tom a :Cat . :rex a :Pet .")?;
    /// let reasoner = Reasoner::new(premise);
    /// let answer = reasoner.direct()?.explain(true).entails(&parse(":tom a :Pet .")?)?;
    /// assert_eq!(answer.verdict, Entailment::Entailed);
    /// let axioms = &answer.justifications[0].axioms;
    /// let axioms: Vec<String> = axioms.iter().map(ToString::to_string).collect();
    /// assert_eq!(axioms, ["SubClassOf(:Cat :Pet)", "ClassAssertion(:Cat :tom)"]);
    /// # Ok::<(), owlfull::Error>(())
    /// ```
    pub fn entails(&self, conclusion: &Dataset) -> Result<Answer<Entailment>, Error> {
        self.entails_by(conclusion, self.allowance.search_deadline())
    }

    /// Ontology equivalence: `Entailed` if each entails the other. Each is read with its own
    /// declarations as a premise.
    pub fn is_equivalent_to(&self, other: &Dataset) -> Result<Answer<Entailment>, Error> {
        let deadline = self.allowance.search_deadline();
        let mut forward = self.entails_by(other, deadline)?;
        if matches!(
            forward.verdict,
            Entailment::NotEntailed | Entailment::Unknown(_)
        ) {
            return Ok(forward);
        }
        let backward = self
            .beside(other)
            .and_then(|other| other.entails_by(self.dataset, deadline));
        let mut backward = or_unknown(backward, Entailment::Unknown)?;
        if backward.verdict == Entailment::Entailed {
            if forward.verdict == Entailment::Entailed {
                // If they have the same models and one has none, neither has.
                forward.inconsistent_premise |= backward.inconsistent_premise;
                forward.justifications.extend(backward.justifications);
            }
            return Ok(forward);
        }
        backward.departures = forward.departures;
        Ok(backward)
    }

    /// Ontology equisatisfiability: whether both are consistent or neither is.
    pub fn is_equisatisfiable_with(&self, other: &Dataset) -> Result<Answer<Decision>, Error> {
        use Consistency::{NoContradiction, Unknown};
        let deadline = self.allowance.search_deadline();
        let answer = self.beside(other).and_then(|other| {
            let (first, second) = (self.check_by(deadline)?, other.check_by(deadline)?);
            let mut answer = first.map(|verdict| match (verdict, second.verdict) {
                (Unknown(limit), _) | (_, Unknown(limit)) => Decision::Unknown(limit),
                (NoContradiction, _) | (_, NoContradiction) => Decision::Undecided,
                (first, second) if first == second => Decision::Yes,
                _ => Decision::No,
            });
            answer.doubts.extend(second.doubts);
            answer.justifications.extend(second.justifications);
            answer.departures = other.departures();
            Ok(answer)
        });
        or_unknown(answer, Decision::Unknown)
    }

    /// Class expression satisfiability: whether some model gives the class a member.
    pub fn is_satisfiable(&self, class: impl Into<Class>) -> Result<Answer<Decision>, Error> {
        let mut answer = self.is_below(&class.into(), |_, _| Ok(owl::NOTHING))?;
        answer.failed.clear();
        Ok(answer.map(|is_empty| match is_empty {
            Entailment::Entailed => Decision::No,
            Entailment::NotEntailed => Decision::Yes,
            Entailment::NotDerived => Decision::Undecided,
            Entailment::Unknown(limit) => Decision::Unknown(limit),
        }))
    }

    /// Class expression subsumption: whether every member of `sub` is one of `sup`.
    pub fn is_subclass(
        &self,
        sub: impl Into<Class>,
        sup: impl Into<Class>,
    ) -> Result<Answer<Entailment>, Error> {
        self.is_below(&sub.into(), |triples, dictionary| {
            sup.into().add_to(triples, dictionary)
        })
    }

    /// Instance checking.
    pub fn is_instance<'n>(
        &self,
        individual: impl Into<NamedNodeRef<'n>>,
        class: impl Into<Class>,
    ) -> Result<Answer<Entailment>, Error> {
        // With `rdf:type`, a class such as `owl:Class` would make a declaration, which follows from
        // anything.
        self.ask(&[], self.allowance.search_deadline(), |dictionary| {
            let mut triples = Vec::new();
            let class = class.into().add_to(&mut triples, dictionary)?;
            let individual = dictionary.intern(individual.into().into())?;
            let (only, list) = (dictionary.fresh_blank()?, dictionary.fresh_blank()?);
            triples.extend([
                [only, rdfs::SUB_CLASS_OF, class],
                [only, rdf::TYPE, owl::CLASS],
                [only, owl::ONE_OF, list],
            ]);
            triples.extend([[list, rdf::FIRST, individual], [list, rdf::REST, rdf::NIL]]);
            Ok(triples)
        })
    }

    /// Boolean conjunctive query answering. Each triple is a class or property assertion, and its
    /// blank nodes are variables, for individuals or for data values.
    ///
    /// A query is decided if its variables form a forest and each data variable occurs once. Any
    /// other may be `NotDerived`, as is one that has an annotation among its atoms.
    pub fn answers<'t>(
        &self,
        atoms: impl IntoIterator<Item = impl Into<TripleRef<'t>>>,
    ) -> Result<Answer<Entailment>, Error> {
        let mut query = Dataset::new();
        for atom in atoms {
            query.insert_triple(atom)?;
        }
        let mut answer = self.entails(&query)?;
        if answer.annotations > 0 && answer.verdict == Entailment::Entailed {
            answer.verdict = Entailment::NotDerived;
            answer
                .doubts
                .push("an annotation is no atom of a query".into());
        }
        Ok(answer)
    }

    /// Another ontology under the same options.
    fn beside<'b>(&self, other: &'b Dataset) -> Result<Ontology<'b>, Error>
    where
        'a: 'b,
    {
        let other = Ontology::of(other, self.allowance)?;
        let other = other.strict(self.is_strict).explain(self.explains);
        Ok(other.justifications(self.justifications))
    }

    pub(crate) fn check_by(&self, deadline: Deadline) -> Result<Answer<Consistency>, Error> {
        let inconsistency = Goal::emptiness(ClassExpression::THING);
        let mut answer = self.prove(&[inconsistency], &self.dataset.dictionary, deadline)?;
        answer.failed.clear();
        Ok(answer.map(|is_empty| match is_empty {
            Entailment::Entailed => Consistency::Inconsistent,
            Entailment::NotEntailed => Consistency::Consistent,
            Entailment::NotDerived => Consistency::NoContradiction,
            Entailment::Unknown(limit) => Consistency::Unknown(limit),
        }))
    }

    fn entails_by(
        &self,
        conclusion: &Dataset,
        deadline: Deadline,
    ) -> Result<Answer<Entailment>, Error> {
        self.ask(&conclusion.gaps, deadline, |dictionary| {
            conclusion.triples_in(dictionary)
        })
    }

    fn is_below(
        &self,
        sub: &Class,
        sup: impl FnOnce(&mut Vec<Triple>, &mut Dictionary) -> Result<TermId, Limit>,
    ) -> Result<Answer<Entailment>, Error> {
        self.ask(&[], self.allowance.search_deadline(), |dictionary| {
            let mut triples = Vec::new();
            let main = [
                sub.add_to(&mut triples, dictionary)?,
                rdfs::SUB_CLASS_OF,
                sup(&mut triples, dictionary)?,
            ];
            triples.push(main);
            Ok(triples)
        })
    }

    /// Whether the triples that `conclusion` makes are entailed.
    fn ask(
        &self,
        gaps: &[String],
        deadline: Deadline,
        conclusion: impl FnOnce(&mut Dictionary) -> Result<Vec<Triple>, Limit>,
    ) -> Result<Answer<Entailment>, Error> {
        let mut dictionary = self.dataset.dictionary.clone();
        let triples = conclusion(&mut dictionary)?;
        let answer = self
            .read_conclusion(&triples, &dictionary)
            .and_then(|read| self.decide(&read, gaps, &dictionary, deadline));
        or_unknown(answer, Entailment::Unknown)
    }
}
