//! The hierarchies of object and data properties.
//!
//! Counting, nominals, chains and data values can all put one property below another. So each gets
//! a model in which it joins two elements. Only a property that may join them too can be above it,
//! and those that no axiom on properties puts there are tested.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::chains::Chains;
use crate::Limit;
use crate::direct::model::{Axiom, ClassExpression, DataRange, EntityKind};
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::compile::roles::Role;
use crate::direct::tableau::search::{Avoided, Question, Solver, Subject};
use crate::direct::tableau::{Classification, Tableau};
use crate::graph::TermId;
use crate::graph::vocab::owl;

/// One satisfiable property, and those that are or may be above it.
struct Supers {
    role: Role,
    /// That it has a value.
    witness: Concept,
    known: Vec<Role>,
    possible: Vec<Role>,
}

/// Whether some element has all the concepts. If so, its model stays to be read.
fn is_satisfiable(
    base: &KnowledgeBase,
    solver: &mut Solver,
    concepts: &[Concept],
) -> Result<bool, Limit> {
    solver.is_consistent(base)?;
    let subject = Subject::Anyone;
    solver.ask(base, Question { subject, concepts }, &Avoided::default())
}

impl Tableau<'_> {
    /// The object and the data properties that the axioms mention, the built-in ones aside.
    pub(super) fn properties(&mut self, axioms: &[&Axiom]) -> [BTreeMap<Role, TermId>; 2] {
        let mut terms = BTreeSet::new();
        for axiom in axioms {
            axiom.entities(|kind, term| match (kind, term) {
                (_, owl::TOP_OBJECT_PROPERTY | owl::BOTTOM_OBJECT_PROPERTY) => {}
                (_, owl::TOP_DATA_PROPERTY | owl::BOTTOM_DATA_PROPERTY) => {}
                (EntityKind::ObjectProperty, _) => _ = terms.insert((term, false)),
                (EntityKind::DataProperty, _) => _ = terms.insert((term, true)),
                _ => {}
            });
        }
        let mut properties = [BTreeMap::new(), BTreeMap::new()];
        for (term, is_data) in terms {
            properties[usize::from(is_data)].insert(self.compiler.property(term, is_data), term);
        }
        properties
    }

    /// The hierarchies of the object and of the data properties. The axioms must be those of this
    /// tableau. `None` if they are inconsistent.
    pub fn classify_properties(
        &mut self,
        axioms: &[&Axiom],
    ) -> Result<Option<[Classification; 2]>, Limit> {
        if !self.is_consistent()? {
            return Ok(None);
        }
        let [objects, data] = self.properties(axioms);
        let chains = Chains::new(&self.compiler.base);
        // Only a property that joins all pairs is above one that no axiom knows.
        let unknown = self.compiler.base.roles.fresh(false);
        let end = self.compiler.base.concepts.atom();
        let roles = objects.keys().copied().chain([unknown]).collect();
        let mut of_objects = self.read_supers(&chains, &objects, roles, end)?;
        let roles = data.keys().copied().collect();
        let mut of_data = self.read_supers(&chains, &data, roles, Concept::TOP)?;
        self.test_object_supers(&mut of_objects, end)?;
        self.test_data_supers(&mut of_data, &data, axioms)?;
        Ok(Some([
            classification(&objects, of_objects),
            classification(&data, of_data),
        ]))
    }

    /// For each of `roles` that is satisfiable, what a model of `∃role.end` leaves of `names`.
    fn read_supers(
        &mut self,
        chains: &Chains,
        names: &BTreeMap<Role, TermId>,
        roles: Vec<Role>,
        end: Concept,
    ) -> Result<Vec<Supers>, Limit> {
        let witnesses = self.compiler.existentials(roles.clone(), end, false)?;
        let found = self.with_model(|solver, base| {
            let mut found = Vec::new();
            for (role, witness) in roles.into_iter().zip(witnesses) {
                if !is_satisfiable(base, solver, &[witness])? {
                    continue;
                }
                let mut candidates: Vec<Role> = match solver.reading(base) {
                    Some(mut model) => {
                        Vec::from_iter(chains.candidates(&base.roles, model.bond(witness)?))
                    }
                    None => names.keys().copied().collect(),
                };
                candidates.retain(|other| *other != role && names.contains_key(other));
                candidates.sort_unstable();
                let is_told = |&other: &Role| base.roles.is_sub(role, other);
                let (known, possible) = candidates.into_iter().partition(is_told);
                found.push(Supers {
                    role,
                    witness,
                    known,
                    possible,
                });
            }
            Ok(found)
        })?;
        Ok(found.unwrap_or_default())
    }

    /// `P ⊑ Q` if nothing is in `∃P.end ⊓ ¬∃Q.end`. One model may refute many `Q`, so they are
    /// tested together, and in halves if that fails.
    fn test_object_supers(&mut self, all: &mut [Supers], end: Concept) -> Result<(), Limit> {
        let possible = all.iter().flat_map(|supers| &supers.possible);
        let roles: BTreeSet<Role> = possible.copied().collect();
        let denials = self.compiler.existentials(roles.clone(), end, true)?;
        let denials: HashMap<Role, Concept> = roles.into_iter().zip(denials).collect();
        self.with_model(|solver, base| {
            for supers in all.iter_mut().filter(|it| !it.possible.is_empty()) {
                let mut pending = vec![&supers.possible[..]];
                while let Some(roles) = pending.pop() {
                    let denied = roles.iter().map(|role| denials[role]);
                    let concepts: Vec<Concept> = denied.chain([supers.witness]).collect();
                    match roles {
                        _ if is_satisfiable(base, solver, &concepts)? => {}
                        &[role] => supers.known.push(role),
                        _ => pending.extend(<[_; 2]>::from(roles.split_at(roles.len() / 2))),
                    }
                }
            }
            Ok(())
        })?;
        Ok(())
    }

    /// `P ⊑ Q` if a new property below `P` and disjoint with `Q` can have no value. The hierarchy
    /// of roles cannot grow, so that takes a second tableau.
    fn test_data_supers(
        &self,
        all: &mut [Supers],
        names: &BTreeMap<Role, TermId>,
        axioms: &[&Axiom],
    ) -> Result<(), Limit> {
        let is_taken: BTreeSet<TermId> = names.values().copied().collect();
        let unused = (0..TermId::COUNT).rev().map(TermId);
        let mut unused = unused.filter(|term| !is_taken.contains(term));
        let (mut tests, mut more) = (Vec::new(), Vec::new());
        for (position, supers) in all.iter().enumerate() {
            for &sup in &supers.possible {
                let fresh = unused.next().ok_or(Limit::Terms)?;
                more.push(Axiom::SubDataPropertyOf(fresh, names[&supers.role]));
                more.push(Axiom::DisjointDataProperties(vec![fresh, names[&sup]]));
                tests.push((position, sup, fresh));
            }
        }
        if tests.is_empty() {
            return Ok(());
        }
        let axioms: Vec<&Axiom> = axioms.iter().copied().chain(&more).collect();
        let mut tableau = Self::with(self.compiler.beside(&axioms)?);
        for (position, sup, fresh) in tests {
            let has_value = ClassExpression::DataSomeValuesFrom(fresh, DataRange::LITERAL);
            if !tableau.is_satisfiable(&has_value)? {
                all[position].known.push(sup);
            }
        }
        Ok(())
    }
}

/// The properties that are not among `found` are unsatisfiable, and the one with no name stands for
/// the top property.
fn classification(names: &BTreeMap<Role, TermId>, found: Vec<Supers>) -> Classification {
    let mut result = Classification::default();
    let mut unseen = names.clone();
    for Supers { role, known, .. } in found {
        let mut terms: Vec<TermId> = known.iter().map(|sup| names[sup]).collect();
        terms.sort_unstable();
        match unseen.remove(&role) {
            Some(term) => result.subsumers.push((term, terms)),
            None => result.universal = terms,
        }
    }
    result.subsumers.sort_unstable();
    result.unsatisfiable = unseen.into_values().collect();
    result.unsatisfiable.sort_unstable();
    result
}
