//! Reads the rules of SHACL Advanced Features from a dataset. `docs/shacl.md` is the manual.
//!
//! `graph` has the triples that describe shapes, and `finding` lists the rules among them. `rules`
//! takes those in their order, and gives each a body: the focus nodes from `targets`, its conditions
//! from `shapes` and `values`, and then either its node `expressions` or one of the `queries`.
//! Expressions and shapes both have `paths`.

mod expressions;
mod finding;
mod graph;
mod paths;
mod queries;
mod rules;
mod shapes;
mod targets;
mod values;

use foldhash::HashSet;

use self::graph::{Graph, local_name};
use self::targets::Targets;
use super::construct::{Builder, Built};
use super::{Asserted, Program, RuleError};
use crate::graph::vocab::{owl, rdf};
use crate::graph::{Dictionary, TermId, Triple};
use crate::stack::with_room;
use crate::{Dataset, Error};

/// A shape that is used twice is read twice, so a few can stand for very many.
const MOST_PARTS: usize = 4096;
const MOST_NESTED: usize = 100;

pub(super) fn read(
    asserted: Asserted<'_>,
    program: &mut Program,
    dictionary: &mut Dictionary,
) -> Result<(), Error> {
    let graph = Graph::of(asserted);
    let with_rules = [
        graph.subjects("rule"),
        graph.subjects("values"),
        &graph.declared_rules,
    ];
    let Some(&first) = with_rules.into_iter().flatten().next() else {
        return Ok(());
    };
    let place = graph.triples.place(first);
    let mut builder = Builder::new(program, dictionary, place);
    let mut reader = Reader {
        graph: &graph,
        targets: Targets::new(&mut builder)?,
        builder,
        enclosing: Vec::new(),
        parts: 0,
    };
    Ok(reader.add_rules()?)
}

pub(super) fn count(dataset: &Dataset) -> usize {
    let id = |name| graph::id(&dataset.dictionary, name);
    let ([rule, values], kinds) = (["rule", "values"].map(id), graph::KINDS_OF_RULE.map(id));
    if [rule, values]
        .iter()
        .chain(&kinds)
        .all(|&it| it == TermId::NONE)
    {
        return 0;
    }
    let tells_of_rule =
        |[_, p, o]: Triple| p == rule || p == values || (p == rdf::TYPE && kinds.contains(&o));
    let node = |([s, p, o], _): (Triple, _)| if p == rule { o } else { s };
    let rules: HashSet<TermId> = dataset.select(tells_of_rule).map(node).collect();
    rules.len()
}

/// Classes and the parameters of a target are not read here: the rules match them.
pub(super) fn may_rest_on([_, p, o]: Triple, dictionary: &Dictionary) -> bool {
    match p {
        rdf::FIRST | rdf::REST | owl::IMPORTS => true,
        rdf::TYPE => local_name(dictionary, o).is_some_and(|class| {
            class == "SPARQLTargetType"
                || graph::KINDS_OF_SHAPE.contains(&class)
                || graph::KINDS_OF_RULE.contains(&class)
        }),
        _ => local_name(dictionary, p).is_some(),
    }
}

struct Reader<'g, 'a> {
    graph: &'g Graph<'g>,
    builder: Builder<'a>,
    targets: Targets,
    /// The shapes, paths and expressions that are being read, the outermost first.
    enclosing: Vec<TermId>,
    /// How many the rule at hand has had.
    parts: usize,
}

impl Reader<'_, '_> {
    /// Reads a shape, a path or an expression, which must not be a part of itself.
    fn enter<T>(&mut self, part: TermId, read: impl FnOnce(&mut Self) -> Built<T>) -> Built<T> {
        if self.enclosing.contains(&part) {
            let hint = "SHACL gives recursion no meaning; let another rule conclude a class, and \
                        ask for that";
            return Err(self.mistake(part, "is a part of itself", hint));
        }
        self.count_part()?;
        if self.enclosing.len() == MOST_NESTED {
            return Err(self.builder.too_large(MOST_NESTED, "levels of nesting"));
        }
        self.enclosing.push(part);
        let read = with_room(|| read(self));
        self.enclosing.pop();
        read
    }

    fn count_part(&mut self) -> Built<()> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return Err(self
                .builder
                .too_large(MOST_PARTS, "shapes, paths and expressions"));
        }
        Ok(())
    }

    /// The value of a property that may have only one.
    fn optional(&self, node: TermId, property: &str) -> Built<Option<TermId>> {
        match self.graph.values(node, property)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => Err(self.mistake(node, &format!("has several sh:{property}"), "give it one")),
        }
    }

    fn required(&self, node: TermId, property: &str) -> Built<TermId> {
        let missing = || self.mistake(node, &format!("has no sh:{property}"), "give it one");
        self.optional(node, property)?.ok_or_else(missing)
    }

    fn list(&self, head: TermId) -> Built<Vec<TermId>> {
        let malformed = || self.mistake(head, "is not a list", "write it as `( a b c )`");
        self.graph.triples.list(head).ok_or_else(malformed)
    }

    /// The lexical form of the value of a property.
    fn text(&self, value: TermId, property: &str) -> Built<String> {
        let text = self.graph.text(value);
        text.ok_or_else(|| self.wrong_value(value, property, "a string"))
    }

    fn wrong_value(&self, value: TermId, property: &str, wanted: &str) -> RuleError {
        let problem = format!("cannot be the value of sh:{property}");
        self.mistake(value, &problem, &format!("give it {wanted}"))
    }

    fn mistake(&self, node: TermId, problem: &str, hint: &str) -> RuleError {
        let message = format!("{} {problem}", self.graph.show(node));
        self.builder.error(message, hint)
    }
}
