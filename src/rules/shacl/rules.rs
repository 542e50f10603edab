//! The rules, in their order.
//!
//! A rule that negates, sums up or invents takes a turn. The others can run at any time, and go to
//! the engine, unless an earlier rule negates or sums up: through the ontology, any triple may
//! change what that one sees. Then they take turns too.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Reader;
use super::finding::{ShapeRule, Source};
use crate::graph::TermId;
use crate::rules::construct::{Built, helper_atom, triple};
use crate::rules::{Arg, Atom, Clause};

/// The name of the one rule that stands for all triple rules of the simplest form.
const TABLE_RULE: &str = "sh:TripleRule";

impl Reader<'_, '_> {
    pub fn add_rules(&mut self) -> Built<()> {
        let mut rules = self.active_rules()?;
        rules.sort_by(|a, b| a.order.partial_cmp(&b.order).expect("an order is a number"));
        let mut must_wait = false;
        for (turn, rules) in (0..).zip(rules.chunk_by(|a, b| a.order == b.order)) {
            let earlier = self.builder.program.extended.len();
            self.add_turn(rules, turn, must_wait)?;
            // Only lowering can tell which rules close the world, as it drops a needless negation.
            for rule in &mut self.builder.program.extended[earlier..] {
                if rule.closes_world() {
                    must_wait = true;
                    Arc::get_mut(rule).expect("it has just been made").turn = Some(turn);
                }
            }
        }
        self.targets.define(&mut self.builder)
    }

    pub fn begin(&mut self, name: &str, shape: TermId) {
        let place = self.graph.triples.place(shape);
        self.builder.begin(name.to_owned(), place);
        self.parts = 0;
    }

    /// Adds rules of one order.
    fn add_turn(&mut self, rules: &[ShapeRule], turn: u32, must_wait: bool) -> Built<()> {
        let mut table: BTreeMap<TermId, Vec<[TermId; 2]>> = BTreeMap::new();
        for rule in rules {
            if let Some([predicate, object]) = self.constants(rule) {
                table
                    .entry(predicate)
                    .or_default()
                    .push([rule.shape, object]);
                continue;
            }
            self.begin(&rule.name, rule.shape);
            let (body, head) = self.body_and_head(rule)?;
            let turn = (must_wait || self.builder.invents).then_some(turn);
            self.builder.add(body, head, turn)?;
        }
        if !table.is_empty() {
            self.begin(TABLE_RULE, rules[0].shape);
            self.add_table(table, must_wait.then_some(turn))?;
        }
        Ok(())
    }

    /// The predicate and the object of a rule that says the same of each focus node. An ontology
    /// can have thousands of those.
    fn constants(&self, it: &ShapeRule) -> Option<[TermId; 2]> {
        let Source::Rule(rule) = it.source else {
            return None;
        };
        let graph = self.graph;
        let only = |property| self.optional(rule, property).ok().flatten();
        let [subject, predicate, object] = [only("subject")?, only("predicate")?, only("object")?];
        let is_this = |term| graph.name(term) == Some("this");
        let is_constant = |term| !is_this(term) && !graph.is_blank(term);
        let is_simple = is_this(subject)
            && graph.dictionary().iri(predicate).is_some()
            && is_constant(predicate)
            && is_constant(object)
            && !graph.has(rule, "condition")
            && !graph.has(rule, "construct")
            && !graph.has(it.shape, "target");
        is_simple.then_some([predicate, object])
    }

    /// Those rules are facts of a helper, and one rule for each predicate applies them.
    fn add_table(
        &mut self,
        table: BTreeMap<TermId, Vec<[TermId; 2]>>,
        turn: Option<u32>,
    ) -> Built<()> {
        let layer = self.builder.helper("tripleRule", 3)?;
        let [shape, this, object] = self.builder.variables(["shape", "this", "object"])?;
        for (predicate, rows) in table {
            let predicate = Arg::Term(predicate);
            let says = |[shape, object]: [Arg; 2]| helper_atom(layer, &[shape, predicate, object]);
            let facts = rows.into_iter().map(|row| says(row.map(Arg::Term)));
            self.builder.add(Vec::new(), facts.collect(), None)?;
            let body = [says([shape, object]), self.targets.focus(shape, this)];
            let head = triple([this, predicate, object]);
            self.builder
                .add(body.map(Atom::matched).into(), vec![head], turn)?;
        }
        Ok(())
    }

    fn body_and_head(&mut self, it: &ShapeRule) -> Built<(Vec<Clause>, Vec<Atom>)> {
        let this = self.builder.variable("this")?;
        let mut body = vec![self.focus_nodes(it.shape, this)?];
        let rule = match it.source {
            Source::Rule(rule) => rule,
            Source::Values { path, expression } => {
                let value = self.argument(expression, this, "value", &mut body)?;
                return Ok((body, vec![triple([Arg::Var(this), Arg::Term(path), value])]));
            }
        };
        for condition in self.graph.values(rule, "condition") {
            body.extend(self.meets_condition(this, condition)?);
        }
        if self.graph.has(rule, "construct") {
            let (pattern, head) = self.construct(rule, it.shape, this)?;
            body.extend(pattern);
            return Ok((body, head));
        }
        let positions = ["subject", "predicate", "object"];
        if !positions.iter().any(|it| self.graph.has(rule, it)) {
            let message = "it is neither a triple rule nor a SPARQL rule";
            let hint = "give it sh:subject, sh:predicate and sh:object, or sh:construct";
            return Err(self.builder.error(message, hint));
        }
        let mut args = [Arg::Var(this); 3];
        for (arg, position) in args.iter_mut().zip(positions) {
            let expression = self.required(rule, position)?;
            *arg = self.argument(expression, this, position, &mut body)?;
        }
        Ok((body, vec![triple(args)]))
    }
}
