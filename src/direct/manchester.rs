//! Axioms in the Manchester syntax, one to a line, as Protégé and ROBOT show them in an
//! explanation. The syntax itself has only frames, so a line is for reading. Each class expression
//! in it can be read back.

use oxrdf::vocab::xsd::INTEGER;

use super::functional::{Printer, entity_name};
use super::model::{Axiom, Bound, Characteristic, ClassExpression, DataRange};
use super::parts::Part;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs, xsd};
use crate::stack::with_room;

pub(crate) fn axiom(axiom: &Axiom, printer: Printer<'_>) -> String {
    use Axiom::*;
    let mut words = Vec::new();
    axiom.parts(&mut |inner| words.push(part(inner, printer)));
    let between = |word: &str| format!("{} {word} {}", words[0], words[1..].join(", "));
    let before = |word: &str| format!("{word}: {}", words.join(", "));
    let of_pair_or_more = |pair, more| match words.len() {
        2 => between(pair),
        _ => before(more),
    };
    let fact = || format!("{} {} {}", words[1], words[0], words[2]);
    match axiom {
        Declaration(kind, _) => before(entity_name(*kind).trim_start_matches("Named")),
        SubClassOf(..) => between("SubClassOf"),
        EquivalentClasses(_) => of_pair_or_more("EquivalentTo", "EquivalentClasses"),
        DisjointClasses(_) => of_pair_or_more("DisjointWith", "DisjointClasses"),
        DisjointUnion(..) => between("DisjointUnionOf"),
        SubObjectPropertyOf(..) | SubDataPropertyOf(..) | SubAnnotationPropertyOf(..) => {
            between("SubPropertyOf")
        }
        SubPropertyChainOf(chain, _) => {
            let (links, sup) = (words[..chain.len()].join(" o "), &words[chain.len()]);
            format!("{links} SubPropertyOf {sup}")
        }
        EquivalentObjectProperties(_) | EquivalentDataProperties(_) => {
            of_pair_or_more("EquivalentTo", "EquivalentProperties")
        }
        DisjointObjectProperties(_) | DisjointDataProperties(_) => {
            of_pair_or_more("DisjointWith", "DisjointProperties")
        }
        InverseObjectProperties(..) => between("InverseOf"),
        ObjectPropertyDomain(..) | DataPropertyDomain(..) | AnnotationPropertyDomain(..) => {
            between("Domain")
        }
        ObjectPropertyRange(..) | DataPropertyRange(..) | AnnotationPropertyRange(..) => {
            between("Range")
        }
        ObjectPropertyCharacteristic(characteristic, _) => before(match characteristic {
            Characteristic::Functional => "Functional",
            Characteristic::InverseFunctional => "InverseFunctional",
            Characteristic::Reflexive => "Reflexive",
            Characteristic::Irreflexive => "Irreflexive",
            Characteristic::Symmetric => "Symmetric",
            Characteristic::Asymmetric => "Asymmetric",
            Characteristic::Transitive => "Transitive",
        }),
        FunctionalDataProperty(_) => before("Functional"),
        DatatypeDefinition(..) => between("EquivalentTo"),
        HasKey(..) => between("HasKey"),
        SameIndividual(_) => of_pair_or_more("SameAs", "SameIndividual"),
        DifferentIndividuals(_) => of_pair_or_more("DifferentFrom", "DifferentIndividuals"),
        ClassAssertion(..) => format!("{} Type {}", words[1], words[0]),
        ObjectPropertyAssertion(..) | DataPropertyAssertion(..) | AnnotationAssertion(..) => fact(),
        NegativeObjectPropertyAssertion(..) | NegativeDataPropertyAssertion(..) => {
            format!("not ({})", fact())
        }
    }
}

fn part(part: Part<'_>, printer: Printer<'_>) -> String {
    match part {
        Part::Class(expression) => with_room(|| class(expression, printer)),
        Part::Range(expression) => with_room(|| range(expression, printer)),
        Part::ObjectProperty(expression) if expression.is_inverse => {
            format!("inverse {}", printer.term(expression.property))
        }
        Part::ObjectProperty(expression) => printer.term(expression.property),
        Part::Literal(&term) => literal(term, printer),
        Part::Entity(_, &term) | Part::Individual(&term) | Part::Other(&term) => printer.term(term),
    }
}

/// A part of an expression, in brackets if it has operators of its own.
fn operand(inner: Part<'_>, printer: Printer<'_>) -> String {
    use DataRange::{ComplementOf, IntersectionOf, UnionOf};
    match inner {
        Part::Class(ClassExpression::Class(_) | ClassExpression::ObjectOneOf(_)) => {
            part(inner, printer)
        }
        Part::Class(_) | Part::Range(IntersectionOf(_) | UnionOf(_) | ComplementOf(_)) => {
            format!("({})", part(inner, printer))
        }
        _ => part(inner, printer),
    }
}

fn class(class: &ClassExpression, printer: Printer<'_>) -> String {
    use ClassExpression::*;
    let mut words = Vec::new();
    class.parts(&mut |inner| words.push(operand(inner, printer)));
    let counted = |bound: &Bound, count: &u32, is_unqualified: bool| {
        let bound = match bound {
            Bound::Min => "min",
            Bound::Max => "max",
            Bound::Exact => "exactly",
        };
        if is_unqualified {
            format!("{} {bound} {count}", words[0])
        } else {
            format!("{} {bound} {count} {}", words[0], words[1])
        }
    };
    match class {
        ObjectIntersectionOf(_) if words.is_empty() => printer.term(owl::THING),
        ObjectUnionOf(_) | ObjectOneOf(_) if words.is_empty() => printer.term(owl::NOTHING),
        Class(_) => words.concat(),
        ObjectIntersectionOf(_) => words.join(" and "),
        ObjectUnionOf(_) => words.join(" or "),
        ObjectComplementOf(_) => format!("not {}", words[0]),
        ObjectOneOf(_) => format!("{{{}}}", words.join(", ")),
        ObjectSomeValuesFrom(..) | DataSomeValuesFrom(..) => words.join(" some "),
        ObjectAllValuesFrom(..) | DataAllValuesFrom(..) => words.join(" only "),
        ObjectHasValue(..) | DataHasValue(..) => words.join(" value "),
        ObjectHasSelf(_) => format!("{} Self", words[0]),
        ObjectCardinality(bound, count, _, filler) => {
            counted(bound, count, **filler == ClassExpression::THING)
        }
        DataCardinality(bound, count, _, filler) => {
            counted(bound, count, *filler == DataRange::LITERAL)
        }
    }
}

fn range(range: &DataRange, printer: Printer<'_>) -> String {
    use DataRange::*;
    let mut words = Vec::new();
    range.parts(&mut |inner| words.push(operand(inner, printer)));
    match range {
        IntersectionOf(_) if words.is_empty() => printer.term(rdfs::LITERAL),
        UnionOf(_) | OneOf(_) if words.is_empty() => {
            format!("not {}", printer.term(rdfs::LITERAL))
        }
        Datatype(_) => words.concat(),
        IntersectionOf(_) => words.join(" and "),
        UnionOf(_) => words.join(" or "),
        ComplementOf(_) => format!("not {}", words[0]),
        OneOf(_) => format!("{{{}}}", words.join(", ")),
        Restriction(_, facets) if facets.is_empty() => words.concat(),
        Restriction(_, facets) => {
            let constraint = |&(name, value): &(TermId, TermId)| {
                format!("{} {}", facet(name, printer), literal(value, printer))
            };
            let facets: Vec<String> = facets.iter().map(constraint).collect();
            format!("{}[{}]", words[0], facets.join(", "))
        }
    }
}

fn facet(facet: TermId, printer: Printer<'_>) -> String {
    let word = match facet {
        xsd::MIN_INCLUSIVE => ">=",
        xsd::MIN_EXCLUSIVE => ">",
        xsd::MAX_INCLUSIVE => "<=",
        xsd::MAX_EXCLUSIVE => "<",
        xsd::LENGTH => "length",
        xsd::MIN_LENGTH => "minLength",
        xsd::MAX_LENGTH => "maxLength",
        xsd::PATTERN => "pattern",
        rdf::LANG_RANGE => "langRange",
        _ => return printer.term(facet),
    };
    word.into()
}

/// An integer needs no quotes.
fn literal(term: TermId, printer: Printer<'_>) -> String {
    let parts = printer.dictionary.literal(term);
    match parts.filter(|it| it.datatype == INTEGER.as_str() && it.lexical.parse::<i64>().is_ok()) {
        Some(integer) => integer.lexical.into(),
        None => printer.term(term),
    }
}
