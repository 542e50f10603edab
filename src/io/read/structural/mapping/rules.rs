//! The triples of SWRL rules, after section 5 of [the
//! submission](https://www.w3.org/submissions/SWRL/).

use oxrdf::{NamedNode, Term};

use super::{Mapped, Mapping, Node, look_up, misshapen};
use crate::io::read::structural::form::{Item, standard};

/// Each kind of atom with its class, and the property for each of its arguments.
const ATOMS: [(&str, (&str, &[&str])); 6] = [
    (
        "ClassAtom",
        ("swrl:ClassAtom", &["swrl:classPredicate", "swrl:argument1"]),
    ),
    (
        "DataRangeAtom",
        ("swrl:DataRangeAtom", &["swrl:dataRange", "swrl:argument1"]),
    ),
    (
        "ObjectPropertyAtom",
        ("swrl:IndividualPropertyAtom", PROPERTY_ATOM),
    ),
    (
        "DataPropertyAtom",
        ("swrl:DatavaluedPropertyAtom", PROPERTY_ATOM),
    ),
    (
        "SameIndividualAtom",
        (
            "swrl:SameIndividualAtom",
            &["swrl:argument1", "swrl:argument2"],
        ),
    ),
    (
        "DifferentIndividualsAtom",
        (
            "swrl:DifferentIndividualsAtom",
            &["swrl:argument1", "swrl:argument2"],
        ),
    ),
];
const PROPERTY_ATOM: &[&str] = &["swrl:propertyPredicate", "swrl:argument1", "swrl:argument2"];

impl Mapping<'_> {
    pub(super) fn rule(&mut self, body: &[Item], head: &[Item]) -> Mapped<Node> {
        let rule = self.typed_blank("swrl:Imp");
        for (side, atoms) in [("swrl:body", body), ("swrl:head", head)] {
            let atoms = atoms
                .iter()
                .map(|atom| self.atom(atom).map(Term::from))
                .collect::<Mapped<_>>()?;
            let list = self.list_of(atoms, Some("swrl:AtomList"));
            self.add(&rule, side, list);
        }
        Ok(rule)
    }

    fn atom(&mut self, atom: &Item) -> Mapped<Node> {
        let Item::Form(atom) = atom else {
            return Err("the body and the head of a rule hold atoms".into());
        };
        match (look_up(&ATOMS, &atom.name), &atom.items[..]) {
            (Some((class, properties)), arguments) if properties.len() == arguments.len() => {
                let node = self.typed_blank(class);
                self.describe(&node, properties.iter().copied().zip(arguments))?;
                Ok(node)
            }
            (_, [Item::Iri(built_in), arguments @ ..]) if atom.name == "BuiltInAtom" => {
                let node = self.typed_blank("swrl:BuiltinAtom");
                let arguments = self.list(arguments)?;
                self.add(&node, "swrl:builtin", built_in.clone());
                self.add(&node, "swrl:arguments", arguments);
                Ok(node)
            }
            _ => Err(misshapen(atom, "an atom")),
        }
    }

    pub(super) fn variable(&mut self, name: &NamedNode) -> Node {
        let variable = name.clone().into();
        self.add(&variable, "rdf:type", standard("swrl:Variable"));
        variable
    }
}
