//! Frames and their clauses, and the axioms that stand in no frame.

use super::{Form, Item, Parsed, Reader, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Frame {
    Class,
    Datatype,
    ObjectProperty,
    DataProperty,
    AnnotationProperty,
    Individual,
}

/// Each frame's keyword, and the kind of entity that it declares.
const FRAMES: [(&str, Frame, &str); 6] = [
    ("Class:", Frame::Class, "Class"),
    ("Datatype:", Frame::Datatype, "Datatype"),
    ("ObjectProperty:", Frame::ObjectProperty, "ObjectProperty"),
    ("DataProperty:", Frame::DataProperty, "DataProperty"),
    (
        "AnnotationProperty:",
        Frame::AnnotationProperty,
        "AnnotationProperty",
    ),
    ("Individual:", Frame::Individual, "NamedIndividual"),
];

/// The clauses that make one axiom of the frame's subject and each member of their list. The third
/// column is what such a member is, by the frame that would describe it.
#[rustfmt::skip]
const PAIRS: [(Frame, &str, Frame, &str); 21] = [
    (Frame::Class, "SubClassOf:", Frame::Class, "SubClassOf"),
    (Frame::Class, "EquivalentTo:", Frame::Class, "EquivalentClasses"),
    (Frame::Class, "DisjointWith:", Frame::Class, "DisjointClasses"),
    (Frame::Class, "Individuals:", Frame::Individual, "ClassAssertion"),
    (Frame::Datatype, "EquivalentTo:", Frame::Datatype, "DatatypeDefinition"),
    (Frame::ObjectProperty, "Domain:", Frame::Class, "ObjectPropertyDomain"),
    (Frame::ObjectProperty, "Range:", Frame::Class, "ObjectPropertyRange"),
    (Frame::ObjectProperty, "SubPropertyOf:", Frame::ObjectProperty, "SubObjectPropertyOf"),
    (Frame::ObjectProperty, "EquivalentTo:", Frame::ObjectProperty, "EquivalentObjectProperties"),
    (Frame::ObjectProperty, "DisjointWith:", Frame::ObjectProperty, "DisjointObjectProperties"),
    (Frame::ObjectProperty, "InverseOf:", Frame::ObjectProperty, "InverseObjectProperties"),
    (Frame::DataProperty, "Domain:", Frame::Class, "DataPropertyDomain"),
    (Frame::DataProperty, "Range:", Frame::Datatype, "DataPropertyRange"),
    (Frame::DataProperty, "SubPropertyOf:", Frame::DataProperty, "SubDataPropertyOf"),
    (Frame::DataProperty, "EquivalentTo:", Frame::DataProperty, "EquivalentDataProperties"),
    (Frame::DataProperty, "DisjointWith:", Frame::DataProperty, "DisjointDataProperties"),
    (Frame::AnnotationProperty, "Domain:", Frame::AnnotationProperty, "AnnotationPropertyDomain"),
    (Frame::AnnotationProperty, "Range:", Frame::AnnotationProperty, "AnnotationPropertyRange"),
    (Frame::AnnotationProperty, "SubPropertyOf:", Frame::AnnotationProperty,
        "SubAnnotationPropertyOf"),
    (Frame::Individual, "SameAs:", Frame::Individual, "SameIndividual"),
    (Frame::Individual, "DifferentFrom:", Frame::Individual, "DifferentIndividuals"),
];

/// The same, for those that have the member first.
#[rustfmt::skip]
const REVERSED_PAIRS: [(Frame, &str, Frame, &str); 4] = [
    (Frame::Class, "SuperClassOf:", Frame::Class, "SubClassOf"),
    (Frame::ObjectProperty, "SuperPropertyOf:", Frame::ObjectProperty, "SubObjectPropertyOf"),
    (Frame::DataProperty, "SuperPropertyOf:", Frame::DataProperty, "SubDataPropertyOf"),
    (Frame::Individual, "Types:", Frame::Class, "ClassAssertion"),
];

/// The axioms that stand alone. Object and data properties have the same triples here.
const GROUPS: [(&str, Frame, &str); 6] = [
    ("EquivalentClasses:", Frame::Class, "EquivalentClasses"),
    ("DisjointClasses:", Frame::Class, "DisjointClasses"),
    (
        "EquivalentProperties:",
        Frame::ObjectProperty,
        "EquivalentObjectProperties",
    ),
    (
        "DisjointProperties:",
        Frame::ObjectProperty,
        "DisjointObjectProperties",
    ),
    ("SameIndividual:", Frame::Individual, "SameIndividual"),
    (
        "DifferentIndividuals:",
        Frame::Individual,
        "DifferentIndividuals",
    ),
];

const CHARACTERISTICS: [&str; 7] = [
    "Functional",
    "InverseFunctional",
    "Reflexive",
    "Irreflexive",
    "Symmetric",
    "Asymmetric",
    "Transitive",
];

impl Reader<'_> {
    /// Reads a frame, an axiom that stands alone, or a part of the ontology's header.
    pub(super) fn section(&mut self) -> Parsed {
        let line = self.tokens.line;
        if let Some(&(_, frame, entity)) = FRAMES.iter().find(|(word, ..)| self.keyword(word)) {
            let (annotations, subject) = (self.annotations()?, self.member(frame)?);
            if matches!(subject, Item::Iri(_)) {
                let declaration = Form::declaration(entity, subject.clone());
                self.axioms.push((declaration.annotated(annotations), line));
            }
            while self.clause(frame, &subject)? {}
            Ok(())
        } else if let Some(&(_, kind, axiom)) = GROUPS.iter().find(|(word, ..)| self.keyword(word))
        {
            self.axiom(|reader| Ok(Form::new(axiom, reader.list(|reader| reader.member(kind))?)))
        } else if self.keyword("Rule:") {
            self.axiom(Self::rule)
        } else if self.keyword("Import:") {
            self.axiom(|reader| Ok(Form::new("Import", [reader.name()?])))
        } else if self.keyword("Annotations:") {
            self.axiom_list(Self::annotation)
        } else {
            let expected = "a keyword that may stand here, such as `Class:`";
            Err(self.tokens.unexpected(expected))
        }
    }

    /// Reads a clause of a frame, and returns whether there was one.
    fn clause(&mut self, frame: Frame, subject: &Item) -> Parsed<bool> {
        let subject = || subject.clone();
        let mut find = |table: &[(Frame, &str, Frame, &'static str)]| {
            table
                .iter()
                .find(|&&(of, word, ..)| of == frame && self.keyword(word))
                .map(|&(_, _, member, axiom)| (member, axiom))
        };
        if let Some((member, axiom)) = find(&PAIRS) {
            self.axiom_list(|reader| Ok(Form::new(axiom, [subject(), reader.member(member)?])))?;
        } else if let Some((member, axiom)) = find(&REVERSED_PAIRS) {
            self.axiom_list(|reader| Ok(Form::new(axiom, [reader.member(member)?, subject()])))?;
        } else if self.keyword("Annotations:") {
            self.axiom_list(|reader| {
                let arguments = [reader.name()?, subject(), reader.value()?];
                Ok(Form::new("AnnotationAssertion", arguments))
            })?;
        } else if frame == Frame::Class && self.keyword("DisjointUnionOf:") {
            self.axiom(|reader| {
                let arguments = [vec![subject()], reader.list(Self::class)?].concat();
                Ok(Form::new("DisjointUnion", arguments))
            })?;
        } else if frame == Frame::Class && self.keyword("HasKey:") {
            self.axiom(|reader| {
                let arguments = [vec![subject()], reader.key()?].concat();
                Ok(Form::new("HasKey", arguments))
            })?;
        } else if frame == Frame::ObjectProperty && self.keyword("SubPropertyChain:") {
            self.axiom_list(|reader| {
                let chain = reader.chain()?;
                Ok(Form::new("SubObjectPropertyOf", [chain, subject()]))
            })?;
        } else if matches!(frame, Frame::ObjectProperty | Frame::DataProperty)
            && self.keyword("Characteristics:")
        {
            self.axiom_list(|reader| Ok(Form::new(reader.characteristic(frame)?, [subject()])))?;
        } else if frame == Frame::Individual && self.keyword("Facts:") {
            self.axiom_list(|reader| reader.fact(subject()))?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Reads an axiom after its annotations.
    fn axiom(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Form>) -> Parsed {
        let (annotations, line) = (self.annotations()?, self.tokens.line);
        let axiom = read(self)?.annotated(annotations);
        self.axioms.push((axiom, line));
        Ok(())
    }

    fn axiom_list(&mut self, read: impl Fn(&mut Self) -> Parsed<Form>) -> Parsed {
        self.list(|reader| reader.axiom(&read)).map(drop)
    }

    fn member(&mut self, kind: Frame) -> Parsed<Item> {
        match kind {
            Frame::Class => self.class(),
            Frame::Datatype => self.data_range(),
            Frame::ObjectProperty => self.property(),
            Frame::DataProperty | Frame::AnnotationProperty => self.name(),
            Frame::Individual => self.tokens.term(&self.names),
        }
    }

    /// The specification puts no commas between the properties, and Protégé does.
    fn key(&mut self) -> Parsed<Vec<Item>> {
        let mut properties = vec![self.property()?];
        while self.tokens.accept(Token::Mark(",")) || self.is_at_name() {
            properties.push(self.property()?);
        }
        Ok(properties)
    }

    fn chain(&mut self) -> Parsed<Item> {
        let mut links = vec![self.property()?];
        while self.keyword("o") {
            links.push(self.property()?);
        }
        Ok(Item::form("ObjectPropertyChain", links))
    }

    /// The name of its axiom.
    fn characteristic(&mut self, frame: Frame) -> Parsed<String> {
        let (allowed, kind) = if frame == Frame::DataProperty {
            (&CHARACTERISTICS[..1], "Data")
        } else {
            (&CHARACTERISTICS[..], "Object")
        };
        match allowed.iter().find(|name| self.keyword(name)) {
            Some(name) => Ok(format!("{name}{kind}Property")),
            None => Err(self.tokens.unexpected(&allowed.join(" or "))),
        }
    }

    fn fact(&mut self, subject: Item) -> Parsed<Form> {
        let negative = if self.keyword("not") { "Negative" } else { "" };
        let (property, value) = (self.property()?, self.value()?);
        let kind = match value {
            Item::Literal(_) => "Data",
            _ => "Object",
        };
        let axiom = format!("{negative}{kind}PropertyAssertion");
        Ok(Form::new(axiom, [property, subject, value]))
    }
}
