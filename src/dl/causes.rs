//! Why classes are unsatisfiable: the root causes, in public terms.

use std::fmt;

use oxrdf::NamedNode;

use super::{Justification, Taxonomy};
use crate::direct::inference::{Goal, Justifier, Roots};
use crate::direct::model::ClassExpression::Class;
use crate::{Error, Limit};

/// A class that is unsatisfiable for a reason of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause {
    /// The class. It comes again if another of its causes is needed to explain some other class.
    pub class: NamedNode,
    /// One, or up to as many as were [asked for](super::Ontology::justifications). No class is
    /// unsatisfiable in a proper part of the first.
    pub justifications: Vec<Justification>,
    /// The classes seen so far to follow from this cause, alone or with earlier ones. They may have
    /// causes of their own too, which show once this one is mended.
    pub derived: Vec<NamedNode>,
    /// The limit that ended the search for further justifications.
    pub cut_short: Option<Limit>,
}

/// The causes of a [`Taxonomy`], each found when it is asked for. It ends after an error.
pub struct Causes<'a> {
    taxonomy: &'a Taxonomy<'a>,
    roots: Roots<'a>,
    has_failed: bool,
}

impl Taxonomy<'_> {
    /// The root causes of the [unsatisfiable](Self::unsatisfiable) classes. Those that plainly
    /// empty the most classes come first. The search for all of them counts as one question.
    ///
    /// ```
    /// use owlfull::{Dataset, Reasoner};
    ///
    /// let data = "@prefix : <urn:x:> . :Animal owl:disjointWith :Plant .
    ///             :Fern rdfs:subClassOf :Animal, :Plant . :TreeFern rdfs:subClassOf :Fern .";
    /// let reasoner = Reasoner::new(Dataset::new().parse_snippet("data", data)?);
    /// let ontology = reasoner.direct()?;
    /// let taxonomy = ontology.classify()?.ok_or("inconsistent")?;
    /// let causes = taxonomy.causes()?.collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(causes.len(), 1);
    /// assert_eq!(causes[0].class, "urn:x:Fern");
    /// assert_eq!(causes[0].derived, ["urn:x:TreeFern"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn causes(&self) -> Result<Causes<'_>, Error> {
        let (read, dictionary) = (&self.ontology.read, &self.ontology.dataset.dictionary);
        let justifier = Justifier::new(read, dictionary, self.ontology.allowance.search_deadline());
        Ok(Causes {
            taxonomy: self,
            roots: Roots::new(read, &self.found.unsatisfiable, justifier)?,
            has_failed: false,
        })
    }
}

impl Causes<'_> {
    /// How many unsatisfiable classes are neither among the causes so far nor known to follow from
    /// them. Any call of `next` may lower it, even one that finds no further cause.
    pub fn unexplained(&self) -> usize {
        self.roots.unexplained()
    }

    fn find_next(&mut self) -> Result<Option<Cause>, Error> {
        let Some(root) = self.roots.find_next()? else {
            return Ok(None);
        };
        let ontology = self.taxonomy.ontology;
        let goal = Goal::emptiness(Class(root.class));
        let mut found = vec![root.statements];
        let justifier = &self.roots.justifier;
        let search = justifier.find_more(&goal, &mut found, ontology.justifications);
        let justification = |statements| ontology.wording().justification(&goal, statements, None);
        Ok(self.taxonomy.names([root.class]).pop().map(|class| Cause {
            class,
            justifications: found.into_iter().map(justification).collect(),
            derived: self.taxonomy.names(root.derived),
            cut_short: search.err(),
        }))
    }
}

impl Iterator for Causes<'_> {
    type Item = Result<Cause, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let next = self.find_next();
        self.has_failed = next.is_err();
        next.transpose()
    }
}

impl fmt::Debug for Causes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Causes")
            .field("unexplained", &self.unexplained())
            .finish_non_exhaustive()
    }
}
