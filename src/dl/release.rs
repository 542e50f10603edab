//! What a release of an ontology needs of its classification: the ontology with the inferred links,
//! those links alone, and the equivalences that nobody stated.

use foldhash::{HashMap, HashSet};
use oxrdf::NamedNode;

use super::Taxonomy;
use super::merging::{declarations, merge_headers};
use crate::direct::groups::Groups;
use crate::direct::model::Axiom;
use crate::direct::model::ClassExpression::Class;
use crate::direct::write::write;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::io::Prefixes;
use crate::{Dataset, Error};

/// Which links of a [`Taxonomy`] to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Links {
    /// Those of [`Taxonomy::direct_links`].
    Direct,
    /// Those of [`Taxonomy::all_links`].
    All,
}

impl Taxonomy<'_> {
    /// The links that the ontology does not assert. Those that hold in every ontology, such as one
    /// to `owl:Thing`, are left out.
    pub fn inferred_links(&self, links: Links) -> Result<Dataset, Error> {
        let links = self.chosen(links)?;
        let triples = links.triples().filter(|&it| self.is_new(it)).collect();
        let dataset = self.ontology.dataset;
        Ok(dataset.derived(links.dictionary, triples, "the classification"))
    }

    /// The ontology and its imports as one document, with the
    /// [inferred links](Self::inferred_links). It says what the input says.
    ///
    /// - It has one header, that of the first input which no other imports. Only an import that was
    ///   not loaded is still named in it. If that input has several, one of the result's
    ///   [warnings](Dataset::warnings) says which was taken.
    /// - An asserted link between two named classes is left out if it is not among `links`, unless
    ///   it has annotations or the subclass is unsatisfiable.
    /// - Classes and properties that were not declared are declared, unless part of the input is
    ///   missing.
    ///
    /// ```
    /// use owlfull::dl::Links;
    /// use owlfull::{Dataset, Output, Reasoner, Syntax};
    ///
    /// let data = "@prefix : <urn:x:> . :pets a owl:Ontology .
    ///             :Cat rdfs:subClassOf :Pet, :Animal . :Pet rdfs:subClassOf :Animal .";
    /// let reasoner = Reasoner::new(Dataset::new().parse_snippet("data", data)?);
    /// let ontology = reasoner.direct()?;
    /// let release = ontology.classify()?.ok_or("inconsistent")?.with_input(Links::Direct)?;
    /// let mut turtle = Vec::new();
    /// release.write(Output::writer(&mut turtle).syntax(Syntax::Turtle))?;
    /// assert_eq!(String::from_utf8(turtle)?.matches(":Animal").count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_input(&self, links: Links) -> Result<Dataset, Error> {
        let (dataset, read) = (self.ontology.dataset, &self.ontology.read);
        let links = self.chosen(links)?;
        let redundant = self.redundant(&links.triples().collect());
        let inferred: Vec<Triple> = links.triples().filter(|&it| self.is_new(it)).collect();
        let mut dictionary = links.dictionary;
        let merged = merge_headers(dataset, read, &mut dictionary)?;
        let mut triples = merged.triples;
        triples.retain(|triple| !redundant.contains(triple));
        triples.extend(inferred);
        triples.extend(write(declarations(dataset, read), &mut dictionary)?);
        let mut release = dataset.derived(dictionary, triples, "the release");
        release
            .warnings
            .extend(merged.chosen_among_several.map(|main| {
                let name = Prefixes::new(&dataset.prefixes).show(&dataset.dictionary, main);
                format!(
                    "the input has several ontologies, and the release has the header of {name}"
                )
            }));
        Ok(release)
    }

    /// The groups of satisfiable classes that are equivalent, though no axioms of equivalence
    /// link them. Such a group is usually a mistake. It may include `owl:Thing`.
    pub fn inferred_equivalences(&self) -> Vec<Vec<NamedNode>> {
        let mut stated = Groups::default();
        // One axiom of three classes is a chain of triples, which may pass through an expression.
        for &([first, predicate, second], _) in &self.ontology.read.triples {
            if predicate == owl::EQUIVALENT_CLASS {
                stated.join(first, second);
            }
        }
        let mut groups = Vec::new();
        for class in self.found.classes() {
            let others = self.found.equivalents(class);
            let own = stated.find(class);
            let is_first = others.iter().all(|&other| class < other);
            if is_first && others.iter().any(|&other| stated.find(other) != own) {
                groups.push(self.names([class].into_iter().chain(others)));
            }
        }
        groups
    }

    fn chosen(&self, links: Links) -> Result<Dataset, Error> {
        match links {
            Links::Direct => self.direct_links(),
            Links::All => self.all_links(),
        }
    }

    /// Whether a link says anything, and is not asserted.
    fn is_new(&self, link: Triple) -> bool {
        let read = &self.ontology.read;
        match link {
            [_, rdf::TYPE | rdfs::SUB_CLASS_OF, owl::THING] => false,
            [
                _,
                rdfs::SUB_PROPERTY_OF,
                owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY,
            ] => false,
            [
                first,
                same @ (owl::EQUIVALENT_CLASS | owl::EQUIVALENT_PROPERTY | owl::SAME_AS),
                second,
            ] => !read.has(link) && !read.has([second, same, first]),
            _ => !read.has(link),
        }
    }

    /// The asserted links that can go. Those of the taxonomy imply each superclass of a satisfiable
    /// class, and so these too.
    fn redundant(&self, links: &HashSet<Triple>) -> HashSet<Triple> {
        let read = &self.ontology.read;
        let dictionary = &self.ontology.dataset.dictionary;
        let satisfiable: HashSet<TermId> = self.found.classes().collect();
        let mut redundant = HashSet::default();
        for statement in &read.statements {
            if let Axiom::SubClassOf(Class(sub), Class(sup)) = statement.axiom
                && let link = [sub, rdfs::SUB_CLASS_OF, sup]
                && sub != owl::THING
                && satisfiable.contains(&sub)
                && dictionary.iri(sup).is_some()
                && !links.contains(&link)
            {
                redundant.insert(link);
            }
        }
        let mut annotated: HashMap<TermId, Triple> = HashMap::default();
        for &([node, predicate, term], _) in &read.triples {
            let position = match predicate {
                owl::ANNOTATED_SOURCE => 0,
                owl::ANNOTATED_PROPERTY => 1,
                owl::ANNOTATED_TARGET => 2,
                _ => continue,
            };
            annotated.entry(node).or_insert([TermId::NONE; 3])[position] = term;
        }
        for link in annotated.values() {
            redundant.remove(link);
        }
        redundant
    }
}
