//! Which rules a shapes graph has: those of `sh:rule`, and those of `sh:values`.

use foldhash::{HashMap, HashSet};
use oxsdatatypes::Double;

use super::Reader;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::rules::construct::Built;

/// The properties of SHACL that a rule may have. The last few only describe it.
const PROPERTIES: &str = "subject predicate object construct prefixes condition order deactivated \
    declare name description message group severity";

pub(super) struct ShapeRule {
    /// The shape whose focus nodes it is applied to.
    pub shape: TermId,
    pub source: Source,
    pub name: String,
    /// The shape's, and then its own.
    pub order: [f64; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// A value of `sh:rule`.
    Rule(TermId),
    /// The `sh:path` of a property shape, and a node expression that is among its `sh:values`.
    Values { path: TermId, expression: TermId },
}

impl Reader<'_, '_> {
    pub fn active_rules(&mut self) -> Built<Vec<ShapeRule>> {
        self.refuse_rules_of_no_shape()?;
        let mut active = self.rules_of_shapes()?;
        active.extend(self.rules_of_properties()?);
        let mut noted = HashSet::default();
        for rule in active.iter().filter(|rule| noted.insert(rule.shape)) {
            self.targets.note(self.graph, rule.shape);
        }
        Ok(active)
    }

    fn rules_of_shapes(&mut self) -> Built<Vec<ShapeRule>> {
        let graph = self.graph;
        let mut active = Vec::new();
        for shape in graph.active_subjects("rule") {
            let rules = graph.values(shape, "rule");
            for (number, &rule) in (1..).zip(&rules).filter(|(_, it)| graph.is_active(**it)) {
                let name = match rules.len() {
                    _ if !graph.is_blank(rule) => graph.show(rule),
                    1 => graph.show(shape),
                    _ => format!("{}#{number}", graph.show(shape)),
                };
                self.begin(&name, shape);
                self.refuse_other_properties(rule)?;
                active.push(ShapeRule {
                    shape,
                    source: Source::Rule(rule),
                    name,
                    order: [self.order(shape)?, self.order(rule)?],
                });
            }
        }
        Ok(active)
    }

    /// The `sh:order` of a property shape is its place in a form, and says nothing of its rule.
    fn rules_of_properties(&mut self) -> Built<Vec<ShapeRule>> {
        let graph = self.graph;
        let mut owners: HashMap<TermId, Vec<TermId>> = HashMap::default();
        for &shape in graph.subjects("property") {
            for property in graph.values(shape, "property") {
                owners.entry(property).or_default().push(shape);
            }
        }
        let mut active = Vec::new();
        for property in graph.active_subjects("values") {
            let name = graph.show(property);
            self.begin(&name, property);
            let owners = owners.remove(&property).unwrap_or_default();
            for shape in self.shapes_with_focus(property, owners)? {
                let path = self.required(property, "path")?;
                if graph.dictionary().iri(path).is_none() {
                    return Err(self.wrong_value(path, "path", "an IRI, to go with sh:values"));
                }
                let order = match shape == property {
                    true => 0.0,
                    false => self.order(shape)?,
                };
                let rule = |expression| ShapeRule {
                    shape,
                    source: Source::Values { path, expression },
                    name: name.clone(),
                    order: [order, 0.0],
                };
                active.extend(graph.values(property, "values").into_iter().map(rule));
            }
        }
        Ok(active)
    }

    /// The active shapes whose targets are focus nodes of a property shape, given those that have it
    /// as a `sh:property`.
    fn shapes_with_focus(&self, property: TermId, mut shapes: Vec<TermId>) -> Built<Vec<TermId>> {
        let graph = self.graph;
        let hint = "make it the sh:property of a node shape";
        if shapes.iter().any(|&shape| graph.has(shape, "path")) {
            let message = "sh:values is not supported in a property shape of a property shape";
            return Err(self.builder.error(message, hint));
        }
        let mut names = graph.properties(property).map(|(name, _)| name);
        let mut classes = graph.triples.objects(property, rdf::TYPE);
        let is_class = classes.any(|it| matches!(it, rdfs::CLASS | owl::CLASS));
        if is_class || names.any(|name| name.starts_with("target")) {
            shapes.push(property);
        }
        if shapes.is_empty() {
            let message = "it has sh:values, but no target and no shape to give it one";
            return Err(self.builder.error(message, hint));
        }
        shapes.retain(|&shape| graph.is_active(shape));
        Ok(shapes)
    }

    /// Such a rule has no focus nodes, and would never fire.
    fn refuse_rules_of_no_shape(&mut self) -> Built<()> {
        let graph = self.graph;
        let shapes = graph.subjects("rule").iter();
        let attached: HashSet<TermId> = shapes.flat_map(|&it| graph.values(it, "rule")).collect();
        let is_idle = |rule: &&TermId| !attached.contains(rule) && graph.is_active(**rule);
        let Some(&rule) = graph.declared_rules.iter().find(is_idle) else {
            return Ok(());
        };
        self.begin(&graph.show(rule), rule);
        let hint = "make it the sh:rule of a shape with a target, or give it sh:deactivated true";
        Err(self.builder.error("it is the rule of no shape", hint))
    }

    /// To pass over a misspelled `sh:condition` would let the rule fire where it should not.
    fn refuse_other_properties(&self, rule: TermId) -> Built<()> {
        // A node may be a shape and its own rule.
        if self.graph.has(rule, "rule") {
            return Ok(());
        }
        for (property, _) in self.graph.properties(rule) {
            if !PROPERTIES.split(' ').any(|it| it == property) {
                let message = format!("sh:{property} is not supported in a rule");
                let hint = "a rule has sh:subject, sh:predicate and sh:object, or sh:construct; \
                            its constraints go in sh:condition";
                return Err(self.builder.error(message, hint));
            }
        }
        Ok(())
    }

    fn order(&self, node: TermId) -> Built<f64> {
        let Some(order) = self.optional(node, "order")? else {
            return Ok(0.0);
        };
        let text = self.graph.text(order);
        let number = text.and_then(|text| text.parse::<Double>().ok());
        let number = number.map(f64::from).filter(|number| number.is_finite());
        number.ok_or_else(|| self.wrong_value(order, "order", "a number"))
    }
}
