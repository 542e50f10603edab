//! The property assertions that follow, about named individuals and the literals of the axioms.
//!
//! One model proves or refutes most. Each that remains is the membership of its subject in a class
//! such as `∃p.{b}`, and is settled as types are.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hashbrown::HashMap;

use super::Types;
use super::individuals::settle;
use crate::Limit;
use crate::direct::model::{Axiom, ClassExpression, ObjectPropertyExpression};
use crate::direct::parts::Part;
use crate::direct::tableau::Tableau;
use crate::direct::tableau::compile::automata::Automaton;
use crate::direct::tableau::compile::concepts::{Concept, Individual};
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::compile::{Compiler, KnowledgeBase};
use crate::direct::tableau::search::Reading;
use crate::graph::TermId;

/// What may be said of an individual.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Predicate {
    Object(Role, Individual),
    /// The value is given by its range.
    Data(Role, Concept),
}

/// The literals of the axioms. Several may spell one value.
struct Literals {
    /// The first literal for each range of one value.
    first: BTreeMap<Concept, TermId>,
    /// How a subject's value is spelled where it is asserted: for a property, and for any under
    /// `TermId::NONE`.
    asserted: HashMap<(TermId, TermId, Concept), TermId>,
}

impl Literals {
    fn new(compiler: &mut Compiler<'_>, axioms: &[&Axiom]) -> Result<Self, Limit> {
        let mut terms = BTreeSet::new();
        for axiom in axioms.iter().filter(|axiom| axiom.is_logical()) {
            axiom.walk(&mut |part| {
                if let Part::Literal(&literal) = part {
                    terms.insert(literal);
                }
            });
        }
        let terms = Vec::from_iter(terms);
        let ranges = compiler.literals(&terms)?;
        let mut asserted = HashMap::new();
        for axiom in axioms {
            if let Axiom::DataPropertyAssertion(property, subject, literal) = **axiom
                && let Ok(position) = terms.binary_search(&literal)
            {
                for property in [property, TermId::NONE] {
                    let key = (subject, property, ranges[position]);
                    asserted.entry(key).or_insert(literal);
                }
            }
        }
        let first = ranges.into_iter().zip(terms).rev().collect();
        Ok(Self { first, asserted })
    }

    fn spelling(&self, subject: TermId, property: TermId, range: Concept) -> TermId {
        let asserted = |property| self.asserted.get(&(subject, property, range));
        let asserted = asserted(property).or_else(|| asserted(TermId::NONE));
        *asserted.unwrap_or(&self.first[&range])
    }
}

/// The names that assertions are made of.
struct Vocabulary {
    individuals: Vec<Individual>,
    objects: BTreeMap<Role, TermId>,
    data: BTreeMap<Role, TermId>,
    complex: Vec<(Role, Arc<Automaton>)>,
    literals: Literals,
}

/// For each individual, what may be said of it, with whether that is certain.
type Candidates = Vec<BTreeMap<Predicate, bool>>;

impl Vocabulary {
    /// All that could be said of each individual.
    fn everything(&self) -> Candidates {
        let mut all = BTreeMap::new();
        for &role in self.objects.keys() {
            let targets = self.individuals.iter();
            all.extend(targets.map(|&target| (Predicate::Object(role, target), false)));
        }
        for &role in self.data.keys() {
            let ranges = self.literals.first.keys();
            all.extend(ranges.map(|&range| (Predicate::Data(role, range), false)));
        }
        vec![all; self.individuals.len()]
    }

    fn read(&self, base: &KnowledgeBase, mut model: Reading<'_>) -> Result<Candidates, Limit> {
        let mut all = Candidates::new();
        let walks = model.walks(&self.individuals, &self.complex);
        for &individual in &self.individuals {
            base.deadline().check()?;
            let links = walks.links(individual)?.into_iter();
            let named = links.filter(|((role, _), _)| self.objects.contains_key(role));
            let predicate = |((role, to), is_certain)| (Predicate::Object(role, to), is_certain);
            all.push(named.map(predicate).collect());
        }
        drop(walks);
        for (&individual, found) in self.individuals.iter().zip(&mut all) {
            base.deadline().check()?;
            for mut datum in model.data(individual)? {
                let literals = &self.literals.first;
                datum.ranges.retain(|(it, _)| literals.contains_key(it));
                if let Some(values) = datum.scarce {
                    let is_among = |&&range: &&Concept| {
                        base.only_value(range).is_some_and(|it| values.contains(it))
                    };
                    let among = literals.keys().filter(is_among);
                    datum.ranges.extend(among.map(|&range| (range, false)));
                }
                let supers = base.roles.supers(datum.role).iter();
                for &role in supers.filter(|role| self.data.contains_key(role)) {
                    for &(range, is_certain) in &datum.ranges {
                        *found.entry(Predicate::Data(role, range)).or_default() |= is_certain;
                    }
                }
            }
        }
        Ok(all)
    }

    /// The class of the individuals that the predicate is true of.
    fn class(&self, base: &KnowledgeBase, predicate: Predicate) -> ClassExpression {
        match predicate {
            Predicate::Object(role, target) => {
                let property = ObjectPropertyExpression::named(self.objects[&role]);
                ClassExpression::ObjectHasValue(property, base.term(target))
            }
            Predicate::Data(role, range) => {
                ClassExpression::DataHasValue(self.data[&role], self.literals.first[&range])
            }
        }
    }

    fn axiom(&self, base: &KnowledgeBase, subject: Individual, predicate: Predicate) -> Axiom {
        let subject = base.term(subject);
        match predicate {
            Predicate::Object(role, target) => {
                let property = ObjectPropertyExpression::named(self.objects[&role]);
                Axiom::ObjectPropertyAssertion(property, subject, base.term(target))
            }
            Predicate::Data(role, range) => {
                let property = self.data[&role];
                let literal = self.literals.spelling(subject, property, range);
                Axiom::DataPropertyAssertion(property, subject, literal)
            }
        }
    }
}

impl Tableau<'_> {
    /// The entailed assertions of named properties, sorted, with one literal for each data value.
    /// The axioms must be those of this tableau. `None` if they are inconsistent.
    pub fn property_assertions(&mut self, axioms: &[&Axiom]) -> Result<Option<Vec<Axiom>>, Limit> {
        let vocabulary = self.vocabulary(axioms)?;
        let candidates = self.with_model(|solver, base| match solver.reading(base) {
            Some(model) => vocabulary.read(base, model),
            None => Ok(vocabulary.everything()),
        })?;
        let Some(candidates) = candidates else {
            return Ok(None);
        };
        let (mut proved, mut doubtful) = (Vec::new(), Vec::new());
        for (&subject, predicates) in vocabulary.individuals.iter().zip(candidates) {
            for (predicate, is_certain) in predicates {
                let list = if is_certain {
                    &mut proved
                } else {
                    &mut doubtful
                };
                list.push((subject, predicate));
            }
        }
        proved.extend(self.test_assertions(&vocabulary, &doubtful)?);
        let base = &self.compiler.base;
        let axiom = |(subject, predicate)| vocabulary.axiom(base, subject, predicate);
        let mut assertions: Vec<Axiom> = proved.into_iter().map(axiom).collect();
        assertions.sort_unstable();
        Ok(Some(assertions))
    }

    fn vocabulary(&mut self, axioms: &[&Axiom]) -> Result<Vocabulary, Limit> {
        let [objects, data] = self.properties(axioms);
        let individuals: Vec<Individual> = self.compiler.base.named_individuals().collect();
        let mut complex = Vec::new();
        for &role in objects.keys() {
            if !individuals.is_empty() && self.compiler.base.roles.is_complex(role) {
                complex.push((role, self.compiler.automaton(role)?));
            }
        }
        Ok(Vocabulary {
            individuals,
            objects,
            data,
            complex,
            literals: Literals::new(&mut self.compiler, axioms)?,
        })
    }

    /// Those of the assertions that are entailed. They must be sorted by their subjects.
    fn test_assertions(
        &mut self,
        vocabulary: &Vocabulary,
        doubtful: &[(Individual, Predicate)],
    ) -> Result<Vec<(Individual, Predicate)>, Limit> {
        let predicates: BTreeSet<Predicate> = doubtful.iter().map(|&(_, it)| it).collect();
        let class = |&predicate: &Predicate| vocabulary.class(&self.compiler.base, predicate);
        let classes: Vec<ClassExpression> = predicates.iter().map(class).collect();
        let probes = self.compiler.probes(&classes)?;
        let probe_of: BTreeMap<Predicate, Concept> = predicates.into_iter().zip(probes).collect();
        let mut rows = Vec::new();
        for run in doubtful.chunk_by(|(a, _), (b, _)| a == b) {
            let possible = run.iter().map(|(_, it)| probe_of[it]).collect();
            let known = Vec::new();
            rows.push((run[0].0, Types { known, possible }));
        }
        let rows = self.with_model(|solver, base| settle(base, solver, rows))?;
        let meaning: HashMap<Concept, Predicate> = probe_of
            .into_iter()
            .map(|(it, probe)| (probe, it))
            .collect();
        let mut proved = Vec::new();
        for (subject, types) in rows.unwrap_or_default() {
            proved.extend(types.known.iter().map(|probe| (subject, meaning[probe])));
        }
        Ok(proved)
    }
}
