//! Classification, and the ways to read its result.

use std::fmt;

use oxrdf::{NamedNode, NamedNodeRef};

use super::{Ontology, tree};
use crate::direct::relations::Relations;
use crate::direct::tableau::{Classification, Options, Tableau};
use crate::direct::taxonomy;
use crate::direct::write::write;
use crate::graph::vocab::owl;
use crate::graph::{Dictionary, TermId, TermKind};
use crate::{Dataset, Error};

/// How much [`Ontology::classify_with`] finds, beside the hierarchies of classes and properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassifyOptions {
    /// The types of the named individuals, and which of them are the same. On by default.
    pub individuals: bool,
    /// The [property assertions](Taxonomy::property_assertions). Off by default.
    pub property_assertions: bool,
}

impl Default for ClassifyOptions {
    fn default() -> Self {
        Self {
            individuals: true,
            property_assertions: false,
        }
    }
}

/// The named classes and properties of an ontology in their hierarchies, the types of its named
/// individuals, and which of those are the same.
///
/// It prints as an indented tree. Every link is entailed; unless there are
/// [`doubts`](Self::doubts), none is missing.
pub struct Taxonomy<'a> {
    pub(super) ontology: &'a Ontology<'a>,
    pub(super) found: taxonomy::Taxonomy,
    doubts: Vec<String>,
    pub(super) relations: Relations,
}

impl Ontology<'_> {
    /// The hierarchy, or `None` if the ontology is inconsistent.
    ///
    /// ```
    /// use owlfull::oxrdf::NamedNodeRef;
    /// use owlfull::{Dataset, Reasoner, Syntax};
    ///
    /// let data = "@prefix : <http://example.org/> .
    ///             @prefix owl: <http://www.w3.org/2002/07/owl#> .
    ///             :Pet owl:unionOf (:Cat :Dog) .";
    /// let reasoner = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?);
    /// let ontology = reasoner.direct()?;
    /// let taxonomy = ontology.classify()?.ok_or("inconsistent")?;
    /// let above = taxonomy.direct_superclasses(NamedNodeRef::new("http://example.org/Cat")?);
    /// assert_eq!(above, [NamedNodeRef::new("http://example.org/Pet")?]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn classify(&self) -> Result<Option<Taxonomy<'_>>, Error> {
        self.classify_with(ClassifyOptions::default())
    }

    /// As [`classify`](Self::classify), with more or less about the individuals. Their assertions
    /// count towards the hierarchies either way.
    ///
    /// ```
    /// use owlfull::dl::ClassifyOptions;
    /// use owlfull::{Dataset, Reasoner, Syntax};
    ///
    /// let data = "@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    ///             :parent owl:inverseOf :child . :ann :child :bob .";
    /// let reasoner = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?);
    /// let ontology = reasoner.direct()?;
    /// let mut options = ClassifyOptions::default();
    /// options.property_assertions = true;
    /// let taxonomy = ontology.classify_with(options)?.ok_or("inconsistent")?;
    /// let assertions = taxonomy.property_assertions();
    /// assert_eq!(assertions[0].to_string(), "<urn:x:bob> <urn:x:parent> <urn:x:ann>");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn classify_with(&self, options: ClassifyOptions) -> Result<Option<Taxonomy<'_>>, Error> {
        self.admit(&self.read.findings, self.wording())?;
        let dictionary = &self.dataset.dictionary;
        let mut tableau = Tableau::new(
            self.read.axioms(),
            dictionary,
            Options::default(),
            self.allowance.deadline(),
        )?;
        let Some(mut classes) = tableau.classify()? else {
            return Ok(None);
        };
        // The axioms are now known to have a model, so each further question has an answer.
        let axioms: Vec<_> = self.read.axioms().collect();
        let mut properties = tableau.classify_properties(&axioms)?.unwrap_or_default();
        let (mut same, mut types, mut assertions) = Default::default();
        // These come first, as the models that avoid types tend to merge many individuals.
        if options.property_assertions {
            assertions = tableau.property_assertions(&axioms)?.unwrap_or_default();
        }
        if options.individuals {
            same = tableau.same_individuals()?.unwrap_or_default();
            types = tableau.realise()?.unwrap_or_default();
        }
        keep_named_rows(&mut types, dictionary);
        for found in properties.iter_mut().chain([&mut classes]) {
            keep_named(found, dictionary);
        }
        let doubts = self.doubts_after(&tableau);
        Ok(Some(Taxonomy {
            ontology: self,
            found: taxonomy::Taxonomy::new(classes, types),
            doubts,
            relations: Relations::new(properties, same, assertions),
        }))
    }
}

fn keep_named(found: &mut Classification, dictionary: &Dictionary) {
    keep_named_rows(&mut found.subsumers, dictionary);
    for terms in [&mut found.unsatisfiable, &mut found.universal] {
        terms.retain(|&term| dictionary.kind(term) == TermKind::Iri);
    }
}

fn keep_named_rows(rows: &mut Vec<(TermId, Vec<TermId>)>, dictionary: &Dictionary) {
    let is_named = |term: &TermId| dictionary.kind(*term) == TermKind::Iri;
    rows.retain(|(subject, _)| is_named(subject));
    for (_, classes) in rows {
        classes.retain(is_named);
    }
}

impl Taxonomy<'_> {
    /// Why some links may be missing.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    /// The satisfiable classes, `owl:Thing` aside.
    pub fn classes(&self) -> Vec<NamedNode> {
        self.names(self.found.classes().filter(|&class| class != owl::THING))
    }

    /// The classes that can have no member, `owl:Nothing` aside. They have no place in the
    /// hierarchy.
    pub fn unsatisfiable(&self) -> Vec<NamedNode> {
        self.names(self.found.unsatisfiable.iter().copied())
    }

    /// The named individuals.
    pub fn individuals(&self) -> Vec<NamedNode> {
        self.names(self.found.individuals())
    }

    /// The other classes that have the same members, which may include `owl:Thing`.
    pub fn equivalents<'n>(&self, class: impl Into<NamedNodeRef<'n>>) -> Vec<NamedNode> {
        self.related(class.into(), |class| self.found.equivalents(class))
    }

    /// All classes strictly above, `owl:Thing` aside.
    pub fn superclasses<'n>(&self, class: impl Into<NamedNodeRef<'n>>) -> Vec<NamedNode> {
        self.related(class.into(), |class| self.found.superclasses(class, false))
    }

    /// The lowest of the [`superclasses`](Self::superclasses).
    pub fn direct_superclasses<'n>(&self, class: impl Into<NamedNodeRef<'n>>) -> Vec<NamedNode> {
        self.related(class.into(), |class| self.found.superclasses(class, true))
    }

    /// All classes of the individual, `owl:Thing` aside.
    pub fn types<'n>(&self, individual: impl Into<NamedNodeRef<'n>>) -> Vec<NamedNode> {
        self.related(individual.into(), |individual| {
            self.found.types(individual, false)
        })
    }

    /// The lowest of the [`types`](Self::types).
    pub fn direct_types<'n>(&self, individual: impl Into<NamedNodeRef<'n>>) -> Vec<NamedNode> {
        self.related(individual.into(), |individual| {
            self.found.types(individual, true)
        })
    }

    /// As RDF: the direct superclasses and types, the equivalent classes, and the unsatisfiable
    /// ones; the same of properties; an `owl:sameAs` to and from the first of each group of
    /// individuals; and the property assertions, if they were asked for.
    pub fn direct_links(&self) -> Result<Dataset, Error> {
        self.links(true)
    }

    /// As RDF, with every entailed named superclass, type, superproperty and `owl:sameAs`.
    pub fn all_links(&self) -> Result<Dataset, Error> {
        self.links(false)
    }

    fn links(&self, is_direct: bool) -> Result<Dataset, Error> {
        let mut dictionary = self.ontology.dataset.dictionary.clone();
        let axioms = self.found.axioms(is_direct);
        let axioms = axioms.chain(self.relations.axioms(is_direct));
        let triples = write(axioms, &mut dictionary)?;
        Ok(self
            .ontology
            .dataset
            .derived(dictionary, triples, "the classification"))
    }

    pub(super) fn names(&self, terms: impl IntoIterator<Item = TermId>) -> Vec<NamedNode> {
        let dictionary = &self.ontology.dataset.dictionary;
        terms
            .into_iter()
            .filter_map(|term| dictionary.iri(term))
            .map(NamedNode::new_unchecked)
            .collect()
    }

    pub(super) fn related(
        &self,
        name: NamedNodeRef<'_>,
        relation: impl Fn(TermId) -> Vec<TermId>,
    ) -> Vec<NamedNode> {
        let term = self.ontology.dataset.dictionary.find(name.into());
        self.names(term.map(relation).unwrap_or_default())
    }
}

impl fmt::Display for Taxonomy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wording = self.ontology.wording();
        wording.print(|printer| {
            tree::print(&self.found, printer, f)?;
            self.print_relations(printer, f)
        })
    }
}

impl fmt::Debug for Taxonomy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Taxonomy")
            .field("doubts", &self.doubts)
            .finish_non_exhaustive()
    }
}
