//! Classification, and the ways to read its result.

use std::fmt;

use oxrdf::{NamedNode, NamedNodeRef};

use super::{Ontology, tree};
use crate::direct::tableau::{Options, Tableau};
use crate::direct::taxonomy;
use crate::direct::write::write;
use crate::graph::vocab::owl;
use crate::graph::{TermId, TermKind};
use crate::{Dataset, Error};

/// The named classes of an ontology in their hierarchy, and the types of its named individuals.
///
/// It prints as an indented tree. Every link is entailed; unless there are
/// [`doubts`](Self::doubts), none is missing.
pub struct Taxonomy<'a> {
    pub(super) ontology: &'a Ontology<'a>,
    pub(super) found: taxonomy::Taxonomy,
    doubts: Vec<String>,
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
        let Some(mut types) = tableau.realise()? else {
            return Ok(None);
        };
        let is_named = |term: &TermId| dictionary.kind(*term) == TermKind::Iri;
        for rows in [&mut classes.subsumers, &mut types] {
            rows.retain(|(subject, _)| is_named(subject));
            for (_, classes) in rows {
                classes.retain(is_named);
            }
        }
        classes.unsatisfiable.retain(is_named);
        classes.universal.retain(is_named);
        let mut doubts = self.doubts();
        for caveat in tableau.caveats() {
            doubts.push(crate::printable(&caveat.to_string()).into_owned());
        }
        Ok(Some(Taxonomy {
            ontology: self,
            found: taxonomy::Taxonomy::new(classes, types),
            doubts,
        }))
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
    /// ones.
    pub fn direct_links(&self) -> Result<Dataset, Error> {
        self.links(true)
    }

    /// As RDF, with every entailed named superclass and type.
    pub fn all_links(&self) -> Result<Dataset, Error> {
        self.links(false)
    }

    fn links(&self, is_direct: bool) -> Result<Dataset, Error> {
        let mut dictionary = self.ontology.dataset.dictionary.clone();
        let triples = write(self.found.axioms(is_direct), &mut dictionary)?;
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

    fn related(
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
        wording.print(|printer| tree::print(&self.found, printer, f))
    }
}

impl fmt::Debug for Taxonomy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Taxonomy")
            .field("doubts", &self.doubts)
            .finish_non_exhaustive()
    }
}
