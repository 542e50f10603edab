//! What is done, once on each branch, for a literal that has become true and for a term that has
//! come up.

use super::tasks::Task;
use super::{Search, Stop};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::ANY;
use crate::prover::cdcl::Literal;
use crate::prover::context::vocabulary::is_schema;
use crate::rules::{Fact, Layer};

impl Search<'_> {
    pub(super) fn process(&mut self, literal: Literal) -> Result<(), Stop> {
        if let Some(fact) = self.atoms.fact(literal) {
            return self.process_fact(literal, fact);
        }
        if let Some(bound) = self.atoms.bound(literal) {
            self.branch.add_bound(bound.subject, literal);
            if literal.is_negative() {
                self.branch.tasks.push(Task::AtMost(literal));
            }
            if bound.count > 1 {
                self.branch.tasks.push(Task::Arithmetic(bound.subject));
            }
        }
        if !literal.is_negative() {
            self.branch.tasks.push(Task::Witness(literal));
            if self.is_familiar(literal) {
                self.expand(literal)?;
            }
        }
        Ok(())
    }

    fn process_fact(&mut self, literal: Literal, fact: Fact) -> Result<(), Stop> {
        if !self.spread(fact)? {
            return Ok(());
        }
        let Fact { layer, triple } = fact;
        let [s, p, o] = triple;
        let in_graph = layer.positive() == Layer::GRAPH;
        let of_schema = in_graph && is_schema(triple);
        let is_extra = of_schema && !layer.is_negative() && !self.trail.is_fixed(literal);
        if is_extra && self.schema.add(triple) {
            self.is_stale = true;
        }

        // An equality has one atom, but the rules must see it both ways round.
        let is_equality = self.is_equality(fact);
        let mirrored = Fact {
            layer,
            triple: [o, p, s],
        };
        let forms: &[Fact] = if is_equality && s != o {
            &[mirrored, fact]
        } else {
            &[fact]
        };
        for &form in forms {
            self.branch.add(form, &self.terms);
        }
        if self.outline.is_reflective {
            for term in triple {
                self.meet(term)?;
            }
        } else if in_graph && !of_schema {
            self.meet(s)?;
            if p != rdf::TYPE {
                self.meet(o)?;
            }
        }
        for &form in forms {
            self.fire_all(form, is_extra)?;
        }

        if is_equality && !layer.is_negative() {
            self.merge(s, o, literal)?;
        }
        if in_graph {
            self.add_tasks(literal, fact);
        }
        Ok(())
    }

    /// Queues the tasks that a triple, or its denial, may give its subject.
    fn add_tasks(&mut self, literal: Literal, fact: Fact) {
        let [s, p, o] = fact.triple;
        if p == rdf::TYPE && !self.atoms.is_evaluated(literal) && self.definition(o).is_some() {
            self.branch.tasks.push(Task::Values(s));
        }
        if fact.layer.is_negative() {
            return;
        }
        self.add_cuts(s, p, ANY);
        if p == rdf::TYPE {
            self.add_cuts(s, p, o);
            if self.base.is_owl() && self.schema.may_have([o, owl::ONE_OF, ANY]) {
                self.branch.tasks.push(Task::Holes(o));
            }
        }
        let is_limit_on_p = |bound: &Literal| {
            bound.is_negative() && self.atoms.bound(*bound).is_some_and(|it| it.property == p)
        };
        let bounds = self.branch.bounds(s).iter().copied();
        let limits: Vec<Literal> = bounds.filter(is_limit_on_p).collect();
        for limit in limits {
            self.branch.tasks.push(Task::AtMost(limit));
        }
    }

    /// Queues the cuts for a term that has passed the guard of this predicate and class.
    fn add_cuts(&mut self, term: TermId, predicate: TermId, class: TermId) {
        if let Some(cuts) = self.outline.cuts.get(&(predicate, class)) {
            for &cut in cuts {
                self.branch.tasks.push(Task::Cut(term, cut));
            }
        }
    }

    /// Says what holds of every term, if this one is new to the branch.
    pub(super) fn meet(&mut self, term: TermId) -> Result<(), Stop> {
        if !self.branch.meet(term) {
            return Ok(());
        }
        if self.base.has(term) {
            self.focus.notice(term);
        }
        if self.base.is_owl() {
            self.give(Fact::graph([term, rdf::TYPE, owl::THING]));
            if self.outline.is_reflective {
                self.give(Fact::graph([term, rdf::TYPE, rdfs::RESOURCE]));
                self.give(Fact::graph([term, owl::SAME_AS, term]));
            }
        }
        if !self.terms.is_witness(term) {
            self.describe_literal(term)?;
        }
        Ok(())
    }
}
