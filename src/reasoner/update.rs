//! Inserts and removes triples on a live [`Reasoner`], and tells how the derived triples changed.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use oxrdf::{TermRef, TripleRef};

use super::materialize::Materialized;
use super::sorts::Sorts;
use super::visible::Visible;
use super::{Closure, Reasoner, SameAs};
use crate::Error;
use crate::datatypes::Value;
use crate::engine::{Asserted, Uses};
use crate::graph::{Dictionary, TermId, Triple};
use crate::rules::{Fact, Layer};

/// How the derived triples changed: the difference between two listings of
/// [`inferred_only`](Closure::inferred_only).
///
/// A triple can be both asserted and derived, and is then listed as asserted. So asserting a derived triple removes it
/// here, and removing an asserted triple that still follows adds it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// Derived now, and not before.
    pub added: Vec<oxrdf::Triple>,
    /// Derived before, and not now.
    pub removed: Vec<oxrdf::Triple>,
}

/// Some of the derived triples, before and after. Those that are in neither set have not changed.
type Listings = (BTreeSet<Triple>, BTreeSet<Triple>);

impl Reasoner {
    /// Asserts triples in the default graph. See [`update`](Self::update).
    pub fn insert<'a>(
        &mut self,
        triples: impl IntoIterator<Item = impl Into<TripleRef<'a>>>,
    ) -> Result<Changes, Error> {
        self.update(std::iter::empty::<TripleRef<'_>>(), triples)
    }

    /// Takes asserted triples out of every graph. See [`update`](Self::update).
    pub fn remove<'a>(
        &mut self,
        triples: impl IntoIterator<Item = impl Into<TripleRef<'a>>>,
    ) -> Result<Changes, Error> {
        self.update(triples, std::iter::empty::<TripleRef<'_>>())
    }

    /// Removes some asserted triples, then inserts others, and brings the closure up to date.
    ///
    /// The reasoning costs in proportion to what changes, unless a removal reaches the schema, a list or an equality,
    /// or the declaration of a name that is in use changes; then the closure is computed anew. A triple to remove must
    /// be spelled as it was asserted, and is otherwise ignored. At a limit the dataset may have changed, and the next
    /// call computes its closure anew.
    ///
    /// ```
    /// use owlfull::oxrdf::{NamedNodeRef, TripleRef, vocab::rdf};
    /// use owlfull::{Dataset, Reasoner, Syntax};
    ///
    /// let schema = "<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> .";
    /// let mut reasoner = Reasoner::new(Dataset::parse(schema, Syntax::NTriples)?);
    /// let tom = TripleRef::new(NamedNodeRef::new("urn:tom")?, rdf::TYPE, NamedNodeRef::new("urn:Cat")?);
    ///
    /// let added = reasoner.insert([tom])?.added;
    /// assert_eq!(added[0].object.to_string(), "<urn:Pet>");
    /// assert_eq!(reasoner.remove([tom])?.removed, added);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn update<'a, 'b>(
        &mut self,
        remove: impl IntoIterator<Item = impl Into<TripleRef<'a>>>,
        insert: impl IntoIterator<Item = impl Into<TripleRef<'b>>>,
    ) -> Result<Changes, Error> {
        let mut materialized = self.take_materialized()?;
        materialized.closure.set_deadline(self.deadline());
        let dictionary = &mut self.dataset.dictionary;
        let old_terms = dictionary.len();
        let mut inserted: HashSet<Triple> = HashSet::default();
        for triple in insert {
            let [s, p, o] = terms(triple.into()).map(|term| dictionary.intern(term));
            inserted.insert([s?, p?, o?]);
        }
        let found = remove.into_iter().filter_map(|triple| {
            let [s, p, o] = terms(triple.into()).map(|term| dictionary.find(term));
            Some([s?, p?, o?])
        });
        let mut removed: Vec<Triple> = found.filter(|triple| !inserted.contains(triple)).collect();
        let mut inserted: Vec<Triple> = inserted
            .into_iter()
            .filter(|&triple| !materialized.stated.has(triple))
            .collect();
        removed.retain(|&triple| materialized.stated.has(triple) || materialized.schema.is_some());
        removed.sort_unstable();
        removed.dedup();
        inserted.sort_unstable();

        // One hand-over to the pool is cheaper than one for each of the many small parallel steps.
        let in_place = rayon::scope(|_| {
            self.update_in_place(&mut materialized, &removed, &inserted, old_terms)
        })?;
        let (before, after) = match in_place {
            Some(listings) => listings,
            None => {
                let before = Closure::new(self, &materialized).derived_ids()?;
                drop(materialized);
                self.dataset.change(&removed, &inserted);
                materialized = self.take_materialized()?;
                (before, Closure::new(self, &materialized).derived_ids()?)
            }
        };
        self.materialized = Some(materialized);
        let decoded = |triples: &BTreeSet<Triple>, but: &BTreeSet<Triple>| {
            let quads = triples
                .difference(but)
                .filter_map(|&triple| self.dataset.dictionary.quad(triple, TermId::NONE));
            quads.map(oxrdf::Triple::from).collect()
        };
        Ok(Changes {
            added: decoded(&after, &before),
            removed: decoded(&before, &after),
        })
    }

    /// `None`, with what is listed unchanged, if the closure must be computed anew. The dictionary had `old_terms`
    /// terms before this update.
    fn update_in_place(
        &mut self,
        materialized: &mut Materialized,
        removed: &[Triple],
        inserted: &[Triple],
        old_terms: usize,
    ) -> Result<Option<Listings>, Error> {
        let touched = || removed.iter().chain(inserted);
        let dictionary = &self.dataset.dictionary;
        // In these cases one triple can change how any other is listed.
        if self.same_as == SameAs::Compact
            || materialized.schema.is_some()
            || materialized.noise.depends_on_facts()
            || touched().any(|&triple| {
                materialized
                    .noise
                    .sorts
                    .is_typing_annotation(triple, dictionary)
            })
            || respells(materialized, dictionary, touched())
        {
            return Ok(None);
        }
        let Materialized {
            stated,
            closure,
            uses,
            ..
        } = materialized;
        let mut lost = Vec::new();
        if !removed.is_empty() {
            let uses = uses.get_or_insert_with(|| Uses::of(stated, dictionary.len()));
            removed.iter().for_each(|&triple| uses.count(triple, -1));
            let asserted = Asserted {
                tables: stated,
                removed,
                uses,
            };
            let Some(found) = closure.lost_without(&asserted, dictionary)? else {
                return Ok(None);
            };
            lost = found;
        }
        uses.iter_mut()
            .for_each(|uses| inserted.iter().for_each(|&triple| uses.count(triple, 1)));
        let lost_triples = lost
            .iter()
            .filter(|fact| fact.layer == Layer::GRAPH)
            .map(|fact| fact.triple);
        let watched: Vec<Triple> = lost_triples.chain(touched().copied()).collect();
        let before = listed(materialized, dictionary, watched.iter().copied());

        self.dataset.change(removed, inserted);
        materialized.stated.change(removed, inserted);
        let dictionary = &self.dataset.dictionary;
        materialized.closure.delete(&lost, dictionary);
        let journal = materialized.closure.insert(inserted, dictionary)?;
        let Materialized {
            stated,
            closure,
            noise,
            ..
        } = materialized;
        let mut keeps_sorts = true;
        if touched().copied().any(Sorts::may_rest_on) {
            let sorts = Sorts::of(stated, closure, dictionary, !self.rules.is_empty());
            keeps_sorts = sorts.agrees_with(&noise.sorts, old_terms);
            noise.sorts = sorts;
        }
        let declarations = std::mem::take(&mut noise.declarations);
        noise.catch_up(closure, stated, dictionary);
        if noise.depends_on_facts() || !keeps_sorts || noise.declarations != declarations {
            self.dataset.change(inserted, removed);
            *materialized = self.take_materialized()?;
            return Ok(None);
        }

        let closure = &materialized.closure;
        let mut after = listed(
            materialized,
            dictionary,
            journal.facts(closure).into_iter().chain(watched),
        );
        after.retain(|t| {
            before.contains(t) || removed.binary_search(t).is_ok() || !journal.had(closure, *t)
        });
        Ok(Some((before, after)))
    }
}

fn terms(triple: TripleRef<'_>) -> [TermRef<'_>; 3] {
    [
        triple.subject.into(),
        triple.predicate.into(),
        triple.object,
    ]
}

/// The derived triples that are listed for those of the facts that the closure has.
fn listed(
    materialized: &Materialized,
    dictionary: &Dictionary,
    facts: impl Iterator<Item = Triple>,
) -> BTreeSet<Triple> {
    let visible = Visible {
        dictionary,
        materialized,
        blanks: true,
        noise: Some(&materialized.noise),
        is_brief: true,
    };
    let facts: HashSet<Triple> = facts
        .map(|fact| fact.map(|term| visible.equality().find(term)))
        .collect();
    let mut listed = BTreeSet::new();
    for fact in facts
        .into_iter()
        .filter(|&fact| materialized.closure.contains(Fact::graph(fact)))
    {
        visible.copies(visible.equality().names(fact[0]), fact, &mut |triple| {
            _ = listed.insert(triple)
        });
    }
    listed
}

/// Whether one of the triples has a value that is, or will be, spelled in more than one way.
fn respells<'t>(
    materialized: &Materialized,
    dictionary: &Dictionary,
    triples: impl Iterator<Item = &'t Triple>,
) -> bool {
    let view = materialized.closure.view(dictionary);
    let mut spellings: HashMap<Value, TermId> = HashMap::default();
    triples
        .map(|triple| triple[2])
        .filter(|&object| dictionary.literal(object).is_some())
        .any(|literal| {
            view.equality.respelled().contains(literal.0)
                || view.value(literal).is_some_and(|value| {
                    view.values
                        .find(&value, dictionary)
                        .is_some_and(|known| known != literal)
                        || *spellings.entry(value).or_insert(literal) != literal
                })
        })
}
