//! Brings a closure up to date at a cost that follows the change.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Difference;
use super::edit::Edit;
use crate::Limit;
use crate::datatypes::Value;
use crate::engine::{Journal, RemovalIndexes, Settings};
use crate::graph::{Dictionary, TermId, Triple};
use crate::limits::Deadline;
use crate::listing::noise::Sorts;
use crate::listing::{Materialized, Options, SameAs, Visible};
use crate::rules::{Fact, Layer};

impl Materialized {
    /// `false` in the cases where one triple can change how any other is listed.
    pub(super) fn can_change_in_place(&self, edit: &Edit) -> bool {
        let decides_noise = |triple| {
            self.noise
                .sorts
                .is_typing_annotation(triple, &edit.dictionary)
        };
        self.same_as != SameAs::Compact
            && self.schema.is_none()
            && !self.noise.depends_on_facts()
            && !edit.triples().any(decides_noise)
            && !self.has_several_spellings(edit)
    }

    /// Whether the edit has a value that is, or will be, spelled in more than one way.
    fn has_several_spellings(&self, edit: &Edit) -> bool {
        let dictionary = &edit.dictionary;
        let view = self.closure.view(dictionary);
        let mut spellings: HashMap<Value, TermId> = HashMap::default();
        edit.triples().any(|[_, _, object]| {
            if dictionary.literal(object).is_none() {
                return false;
            }
            view.equality.respelled().contains(object.0)
                || view.value(object).is_some_and(|value| {
                    let known = view.values.find(&value, dictionary);
                    known.is_some_and(|known| known != object)
                        || *spellings.entry(value).or_insert(object) != object
                })
        })
    }

    /// `None` if it turns out that the closure must be computed anew. Then, and after an error,
    /// this is as it was, but the indexes are not.
    pub(super) fn change_in_place(
        &mut self,
        edit: &Edit,
        indexes: &mut Option<RemovalIndexes>,
        options: &Options,
        deadline: Deadline<'_>,
    ) -> Result<Option<Difference>, Limit> {
        let Edit {
            removed,
            inserted,
            dictionary,
            ..
        } = edit;
        let Some(lost) = self.lost_facts(edit, indexes, deadline)? else {
            return Ok(None);
        };
        let lost_triples = lost
            .iter()
            .filter(|fact| fact.layer == Layer::GRAPH)
            .map(|fact| fact.triple);
        let affected: Vec<Triple> = lost_triples.chain(edit.triples()).collect();
        let before = self.listed(affected.iter().copied(), dictionary, deadline)?;

        // These two steps write into long runs. They cannot fail, and cost less to undo than to
        // make on a copy. The rest only adds runs, so a clone is enough to go back to.
        let deletion = self.closure.delete(&lost, dictionary);
        self.stated.change(removed, inserted);
        let earlier = (self.closure.clone(), self.noise.clone(), self.triple_count);

        let outcome = self.finish_change(edit, affected, before, indexes, options, deadline);
        if !matches!(outcome, Ok(Some(_))) {
            (self.closure, self.noise, self.triple_count) = earlier;
            self.stated.change(inserted, removed);
            self.closure.restore(deletion);
        }
        outcome
    }

    fn lost_facts(
        &self,
        Edit {
            removed,
            dictionary,
            ..
        }: &Edit,
        indexes: &mut Option<RemovalIndexes>,
        deadline: Deadline<'_>,
    ) -> Result<Option<Vec<Fact>>, Limit> {
        if removed.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let indexes =
            indexes.get_or_insert_with(|| RemovalIndexes::of(&self.stated, dictionary.len()));
        self.closure
            .lost_without(removed, &self.stated, indexes, dictionary, deadline)
    }

    /// Inserts the new triples, and lists what has changed. `before` is what was listed for the
    /// `affected` facts.
    fn finish_change(
        &mut self,
        edit: &Edit,
        affected: Vec<Triple>,
        before: BTreeSet<Triple>,
        indexes: &mut Option<RemovalIndexes>,
        options: &Options,
        deadline: Deadline<'_>,
    ) -> Result<Option<Difference>, Limit> {
        let dictionary = &edit.dictionary;
        let settings = Settings {
            bounds: options.bounds(dictionary, deadline),
            ..Settings::default()
        };
        let journal: Journal = self
            .closure
            .insert(&edit.inserted, dictionary, settings)
            .map_err(|limit| options.as_chosen(limit))?;
        if let Some(indexes) = indexes {
            indexes.note_insertion(&edit.inserted, &journal);
        }
        let mut grown = journal.grown_classes(&self.closure).into_iter();
        if grown.any(|class| self.spellings.depend_on(class, &self.closure))
            || !self.update_noise(edit, options)
        {
            return Ok(None);
        }

        let facts = journal
            .facts_with_new_copies(&self.closure)
            .into_iter()
            .chain(affected);
        let mut after = self.listed(facts, dictionary, deadline)?;
        // A copy that the closure had all along, of a fact that has only gained others, is no news.
        after.retain(|triple| {
            before.contains(triple)
                || edit.removed.binary_search(triple).is_ok()
                || !journal.had(&self.closure, *triple)
        });
        if let Some((limit, count)) = options.max_triples.zip(self.triple_count.as_mut()) {
            *count += (edit.inserted.len() + after.len()) as u64;
            *count -= (edit.removed.len() + before.len()) as u64;
            self.check_triple_count(limit, dictionary)?;
        }
        Ok(Some(Difference { before, after }))
    }

    /// Returns whether each triple that the edit has not touched is noise exactly if it was before.
    fn update_noise(&mut self, edit: &Edit, options: &Options) -> bool {
        let Self {
            stated,
            closure,
            noise,
            ..
        } = self;
        if edit.triples().any(Sorts::may_rest_on) {
            let sorts = Sorts::of(stated, closure, &edit.dictionary, !options.rules.is_empty());
            if !sorts.agrees_with(&noise.sorts, edit.old_term_count) {
                return false;
            }
            noise.sorts = Arc::new(sorts);
        }
        let declarations = std::mem::take(&mut noise.declarations);
        noise.catch_up(closure, stated);
        !noise.depends_on_facts() && noise.declarations == declarations
    }

    /// The derived triples that are listed for those of the facts that the closure has.
    fn listed(
        &self,
        facts: impl Iterator<Item = Triple>,
        dictionary: &Dictionary,
        deadline: Deadline<'_>,
    ) -> Result<BTreeSet<Triple>, Limit> {
        /// The deadline is checked once for this many facts.
        const BETWEEN_CHECKS: usize = 1 << 8;
        let visible = Visible {
            is_brief: true,
            ..self.visible(dictionary)
        };
        let equality = self.closure.equality();
        let facts: HashSet<Triple> = facts
            .map(|fact| fact.map(|term| equality.find(term)))
            .collect();
        let mut listed = BTreeSet::new();
        for (count, fact) in facts.into_iter().enumerate() {
            if count.is_multiple_of(BETWEEN_CHECKS) {
                deadline.check()?;
            }
            if self.closure.contains(Fact::graph(fact)) {
                visible.copies(equality.names(fact[0]), fact, &mut |triple| {
                    listed.insert(triple);
                });
            }
        }
        Ok(listed)
    }
}
