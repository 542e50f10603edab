//! The triples of class expressions, data ranges and inverse properties.

use oxrdf::{Literal, Term};

use super::{Mapped, Mapping, Node, look_up, misshapen};
use crate::io::read::structural::form::{Form, Item, standard};

/// The expressions over a list, each with its class and its property.
const LISTS: [(&str, [&str; 2]); 6] = [
    ("ObjectIntersectionOf", ["owl:Class", "owl:intersectionOf"]),
    ("ObjectUnionOf", ["owl:Class", "owl:unionOf"]),
    ("ObjectOneOf", ["owl:Class", "owl:oneOf"]),
    (
        "DataIntersectionOf",
        ["rdfs:Datatype", "owl:intersectionOf"],
    ),
    ("DataUnionOf", ["rdfs:Datatype", "owl:unionOf"]),
    ("DataOneOf", ["rdfs:Datatype", "owl:oneOf"]),
];

const COMPLEMENTS: [(&str, [&str; 2]); 2] = [
    ("ObjectComplementOf", ["owl:Class", "owl:complementOf"]),
    (
        "DataComplementOf",
        ["rdfs:Datatype", "owl:datatypeComplementOf"],
    ),
];

/// The restrictions with a filler, by their names after `Object` or `Data`.
const FILLERS: [(&str, &str); 3] = [
    ("SomeValuesFrom", "owl:someValuesFrom"),
    ("AllValuesFrom", "owl:allValuesFrom"),
    ("HasValue", "owl:hasValue"),
];

/// Those with a number, each with its property when unqualified and when qualified.
const CARDINALITIES: [(&str, [&str; 2]); 3] = [
    (
        "MinCardinality",
        ["owl:minCardinality", "owl:minQualifiedCardinality"],
    ),
    (
        "MaxCardinality",
        ["owl:maxCardinality", "owl:maxQualifiedCardinality"],
    ),
    (
        "ExactCardinality",
        ["owl:cardinality", "owl:qualifiedCardinality"],
    ),
];

impl Mapping<'_> {
    pub(super) fn expression(&mut self, form: &Form) -> Mapped<Node> {
        let (name, node) = (&*form.name, self.blank());
        let class = match (name, &form.items[..]) {
            ("ObjectInverseOf", [property]) => {
                self.describe(&node, [("owl:inverseOf", property)])?;
                return Ok(node);
            }
            ("Variable", [Item::Iri(variable)]) => return Ok(self.variable(variable)),
            ("DatatypeRestriction", [datatype, facets @ ..]) => {
                self.describe(&node, [("owl:onDatatype", datatype)])?;
                let facets = self.facets(facets)?;
                self.add(&node, "owl:withRestrictions", facets);
                "rdfs:Datatype"
            }
            (_, members) if let Some([class, property]) = look_up(&LISTS, name) => {
                let members = self.list(members)?;
                self.add(&node, property, members);
                class
            }
            (_, [operand]) if let Some([class, property]) = look_up(&COMPLEMENTS, name) => {
                self.describe(&node, [(property, operand)])?;
                class
            }
            _ => {
                self.restriction(&node, form)?;
                "owl:Restriction"
            }
        };
        self.add(&node, "rdf:type", standard(class));
        Ok(node)
    }

    fn restriction(&mut self, node: &Node, form: &Form) -> Mapped {
        let on_data = form.name.strip_prefix("Data");
        let kind = on_data
            .or(form.name.strip_prefix("Object"))
            .unwrap_or_default();
        match &form.items[..] {
            [property] if form.name == "ObjectHasSelf" => {
                self.add(node, "owl:hasSelf", Literal::from(true));
                self.describe(node, [("owl:onProperty", property)])
            }
            [property, filler] if let Some(link) = look_up(&FILLERS, kind) => {
                self.describe(node, [("owl:onProperty", property), (link, filler)])
            }
            [properties @ .., filler]
                if properties.len() > 1
                    && let Some(link) = on_data.and(look_up(&FILLERS[..2], kind)) =>
            {
                let properties = self.list(properties)?;
                self.add(node, "owl:onProperties", properties);
                self.describe(node, [(link, filler)])
            }
            [Item::Number(digits), property, filler @ ..]
                if filler.len() <= 1
                    && let Some(links) = look_up(&CARDINALITIES, kind) =>
            {
                if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                    return Err(format!("`{digits}` is not a cardinality"));
                }
                let count = Literal::new_typed_literal(digits, standard("xsd:nonNegativeInteger"));
                self.add(node, links[filler.len()], count);
                self.describe(node, [("owl:onProperty", property)])?;
                let on = match on_data {
                    Some(_) => "owl:onDataRange",
                    None => "owl:onClass",
                };
                self.describe(node, filler.iter().map(|filler| (on, filler)))
            }
            _ => Err(misshapen(form, "an expression")),
        }
    }

    fn facets(&mut self, facets: &[Item]) -> Mapped<Node> {
        let mut nodes = Vec::new();
        for pair in facets.chunks(2) {
            let [Item::Iri(facet), Item::Literal(value)] = pair else {
                return Err("each facet of a DatatypeRestriction is a name and a literal".into());
            };
            let node = self.blank();
            let triple = oxrdf::Triple::new(node.clone(), facet.clone(), value.clone());
            self.triples.push(triple);
            nodes.push(Term::from(node));
        }
        Ok(self.list_of(nodes, None))
    }

    /// Links a node to what each item stands for.
    pub(super) fn describe<'i>(
        &mut self,
        node: &Node,
        links: impl IntoIterator<Item = (&'static str, &'i Item)>,
    ) -> Mapped {
        for (property, item) in links {
            let object = self.term(item)?;
            self.add(node, property, object);
        }
        Ok(())
    }
}
