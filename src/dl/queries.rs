//! DL queries: the named classes below and above a class expression, and its instances.
//!
//! The expression gets a fresh name, which is classified with the rest.

use foldhash::HashMap;
use oxrdf::{NamedNode, NamedNodeRef};

use super::{Class, Ontology};
use crate::direct::model::{Axiom, ClassExpression, EntityKind};
use crate::direct::read::Kinds;
use crate::direct::read::vocabulary::built_in;
use crate::direct::tableau::{Classification, Options, Tableau};
use crate::graph::vocab::{self, owl, rdfs};
use crate::graph::{Dictionary, TermId};
use crate::io::{Mention, Role, Signature, read_class};
use crate::{Error, InputError, Limit};

/// The answer to a DL query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matches {
    /// The classes or individuals, sorted.
    pub names: Vec<NamedNode>,
    /// Whether the class that was asked about can have no member.
    pub is_unsatisfiable: bool,
    /// Why some names may be missing.
    pub doubts: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sought {
    Classes,
    Individuals,
}

impl Ontology<'_> {
    /// Reads a class expression in the Manchester syntax. Messages call the text `name`.
    ///
    /// An entity is given by an IRI, a prefixed name, an OBO id such as `GO:0008150`, a label in
    /// quotes, or a bare label or local name. It is an [`Error::Input`] if the ontology has no such
    /// entity, or several, and if OWL 2 DL forbids the expression.
    ///
    /// ```
    /// use owlfull::{Dataset, Reasoner};
    ///
    /// let reasoner = Reasoner::new(Dataset::load("examples/pets.ttl")?);
    /// let ontology = reasoner.direct()?;
    /// let class = ontology.parse_class("query", ":isPetOf some (:friend value :Ted)")?;
    /// let matches = ontology.instances_of(class)?.ok_or("inconsistent")?;
    /// assert_eq!(matches.names, ["http://example.org/pets#Tibbs"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse_class(&self, name: &str, manchester: &str) -> Result<Class, Error> {
        let mut kinds: HashMap<TermId, Kinds> = HashMap::default();
        for axiom in self.read.axioms() {
            axiom.entities(|kind, entity| kinds.entry(entity).or_default().insert(kind));
        }
        let entities = Entities {
            ontology: self,
            kinds,
        };
        let (node, description) = read_class(name, manchester, &self.dataset.prefixes, &entities)?;
        let class = Class { node, description };
        match self.expression_of(&class, &mut self.dataset.dictionary.clone()) {
            Err(Error::NotDl(departures)) => {
                let causes: Vec<String> = departures.iter().map(ToString::to_string).collect();
                let cause = format!("the expression is not OWL 2 DL: {}", causes.join("; "));
                Err(InputError::new(cause).within(name).into())
            }
            read => read.map(|_| class),
        }
    }

    /// The other named classes whose members are all in this class, equivalent ones included.
    /// Unsatisfiable classes are below any, and are listed only if this one is unsatisfiable too.
    ///
    /// This and the other two queries give `None` if the ontology is inconsistent. They fail with
    /// [`Error::NotDl`] if part of the expression cannot be used.
    pub fn subclasses_of(&self, class: impl Into<Class>) -> Result<Option<Matches>, Error> {
        self.query(&class.into(), Sought::Classes, |tableau, name| {
            Ok(tableau.classify()?.map(|found| {
                if found.unsatisfiable.contains(&name) {
                    found.unsatisfiable
                } else {
                    having(name, &found.subsumers)
                }
            }))
        })
    }

    /// The other named classes that have all the members of this class, `owl:Thing` aside.
    pub fn superclasses_of(&self, class: impl Into<Class>) -> Result<Option<Matches>, Error> {
        let above = |name, found: Classification| {
            let mut rows = found.subsumers.iter();
            match rows.find(|&&(class, _)| class == name) {
                Some((_, above)) => above.clone(),
                None => (found.subsumers.iter().map(|&(class, _)| class))
                    .chain(found.unsatisfiable)
                    .collect(),
            }
        };
        self.query(&class.into(), Sought::Classes, |tableau, name| {
            Ok(tableau.classify()?.map(|found| above(name, found)))
        })
    }

    /// The named individuals that are in this class.
    pub fn instances_of(&self, class: impl Into<Class>) -> Result<Option<Matches>, Error> {
        self.query(&class.into(), Sought::Individuals, |tableau, name| {
            Ok(tableau.realise()?.map(|types| having(name, &types)))
        })
    }

    /// `find` gets a tableau in which the class has the name given.
    fn query(
        &self,
        class: &Class,
        sought: Sought,
        find: impl FnOnce(&mut Tableau<'_>, TermId) -> Result<Option<Vec<TermId>>, Limit>,
    ) -> Result<Option<Matches>, Error> {
        self.admit(&self.read.findings, self.wording())?;
        let mut dictionary = self.dataset.dictionary.clone();
        let (node, expression) = self.expression_of(class, &mut dictionary)?;
        let name = dictionary.fresh_blank()?;
        let named = ClassExpression::Class(name);
        let definition = Axiom::EquivalentClasses(vec![named.clone(), expression]);
        let axioms = self.read.axioms().chain([&definition]);
        let deadline = self.allowance.deadline();
        let mut tableau = Tableau::new(axioms, &dictionary, Options::default(), deadline)?;
        let Some(mut terms) = find(&mut tableau, name)? else {
            return Ok(None);
        };
        // With punning, a class may be among its own instances.
        terms.retain(|&term| term != node || sought == Sought::Individuals);
        let iris = terms.into_iter().filter_map(|term| dictionary.iri(term));
        let mut names: Vec<NamedNode> = iris.map(NamedNode::new_unchecked).collect();
        names.sort_unstable();
        Ok(Some(Matches {
            names,
            is_unsatisfiable: !tableau.is_satisfiable(&named)?,
            doubts: self.doubts_after(&tableau),
        }))
    }

    /// The class's node, with its terms added to the dictionary, and what that stands for.
    fn expression_of(
        &self,
        class: &Class,
        dictionary: &mut Dictionary,
    ) -> Result<(TermId, ClassExpression), Error> {
        let mut triples = Vec::new();
        let node = class.add_to(&mut triples, dictionary)?;
        triples.push([node, rdfs::SUB_CLASS_OF, owl::THING]);
        let read = self.read_conclusion(&triples, dictionary)?;
        match Vec::from_iter(read.logical_statements())[..] {
            [only] if let (Axiom::SubClassOf(it, _), true) = (&only.axiom, read.is_whole()) => {
                Ok((node, it.clone()))
            }
            _ => Err(Error::NotDl(
                self.wording_in(dictionary).departures(&read.findings),
            )),
        }
    }
}

/// The subjects of the rows that have the class.
fn having(class: TermId, rows: &[(TermId, Vec<TermId>)]) -> Vec<TermId> {
    let rows = rows.iter().filter(|(_, above)| above.contains(&class));
    rows.map(|&(subject, _)| subject).collect()
}

/// What the axioms declare or use, for the reader of an expression.
struct Entities<'a> {
    ontology: &'a Ontology<'a>,
    kinds: HashMap<TermId, Kinds>,
}

impl Entities<'_> {
    fn kinds(&self, term: TermId) -> Kinds {
        let kinds = self.kinds.get(&term).copied().unwrap_or_default();
        built_in(term).map_or(kinds, Kinds::of)
    }

    fn term(&self, iri: &str) -> Option<TermId> {
        let dictionary = &self.ontology.dataset.dictionary;
        dictionary.find(NamedNodeRef::new_unchecked(iri).into())
    }
}

impl Signature for Entities<'_> {
    fn find(&self, mention: Mention<'_>, role: Role) -> Vec<NamedNode> {
        let dictionary = &self.ontology.dataset.dictionary;
        let mut terms = match mention {
            Mention::Iri(iri) => Vec::from_iter(self.term(iri)),
            Mention::Label(label) => self.ontology.labels.bearers(label).to_vec(),
            Mention::LocalName(name) => {
                let local_name = |term| dictionary.iri(term)?.rsplit(['#', '/', ':']).next();
                let terms = self.kinds.keys().copied().chain(vocab::terms());
                terms.filter(|&it| local_name(it) == Some(name)).collect()
            }
        };
        let wanted = match role {
            Role::Class => Kinds::of(EntityKind::Class),
            Role::Datatype => Kinds::of(EntityKind::Datatype),
            Role::Property => Kinds::of(EntityKind::ObjectProperty).with(EntityKind::DataProperty),
            Role::ObjectProperty => Kinds::of(EntityKind::ObjectProperty),
            Role::Individual => Kinds::of(EntityKind::NamedIndividual),
        };
        terms.retain(|&term| !self.kinds(term).common(wanted).is_empty());
        terms.sort_unstable();
        terms.dedup();
        let iris = terms.into_iter().filter_map(|term| dictionary.iri(term));
        iris.map(NamedNode::new_unchecked).collect()
    }

    fn is_data_property(&self, property: &NamedNode) -> bool {
        let term = self.term(property.as_str());
        term.is_some_and(|term| self.kinds(term).has(EntityKind::DataProperty))
    }
}
