//! Finds whether a graph already holds a copy of an expression.

use foldhash::{HashMap, HashSet};

use crate::Limit;
use crate::direct::ontology::Ontology;
use crate::graph::{TermId, Triple};
use crate::limits::Deadline;

/// The triples of a graph, by subject and predicate and by predicate and object.
pub(super) struct Index {
    by_subject: Vec<Triple>,
    by_object: Vec<Triple>,
}

/// The run of triples whose key is the one wanted, in a list that is sorted by that key.
fn run<K: Ord>(triples: &[Triple], key: impl Fn(&Triple) -> K, wanted: K) -> &[Triple] {
    let start = triples.partition_point(|triple| key(triple) < wanted);
    let end = triples.partition_point(|triple| key(triple) <= wanted);
    &triples[start..end]
}

/// How far the search has got with one triple of a pattern.
#[derive(Default)]
struct Choice {
    /// How many of its candidates have been tried.
    tried: usize,
    /// The variables that the last of those bound.
    bound: Vec<TermId>,
}

impl Index {
    pub fn new(graph: &Ontology) -> Self {
        // An ontology's triples are sorted.
        let by_subject: Vec<Triple> = graph.triples.iter().map(|&(triple, _)| triple).collect();
        let mut by_object = by_subject.clone();
        by_object.sort_unstable_by_key(|&[_, p, o]| (p, o));
        Self {
            by_subject,
            by_object,
        }
    }

    /// The triples with the predicate and the subject, or if that is not known, the object.
    fn candidates(
        &self,
        subject: Option<TermId>,
        predicate: TermId,
        object: Option<TermId>,
    ) -> &[Triple] {
        match (subject, object) {
            (Some(subject), _) => run(&self.by_subject, |&[s, p, _]| (s, p), (subject, predicate)),
            (_, Some(object)) => run(&self.by_object, |&[_, p, o]| (p, o), (predicate, object)),
            _ => run(&self.by_object, |&[_, p, _]| p, predicate),
        }
    }

    /// Whether the subjects of a connected pattern can be replaced so that all its triples are in
    /// the graph. It backtracks on a stack of its own, since a pattern may be of any size.
    pub fn has_instance(&self, pattern: &[Triple], deadline: Deadline) -> Result<bool, Limit> {
        let variables: HashSet<TermId> = pattern.iter().map(|&[subject, ..]| subject).collect();
        let order = self.order(pattern, &variables);
        let mut binding: HashMap<TermId, TermId> = HashMap::default();
        let mut choices = vec![Choice::default()];
        while let Some(Choice { tried, mut bound }) = choices.pop() {
            deadline.check()?;
            let Some(&[subject, predicate, object]) = order.get(choices.len()) else {
                return Ok(true);
            };
            for variable in bound.drain(..) {
                binding.remove(&variable);
            }
            let value = |term| {
                if variables.contains(&term) {
                    binding.get(&term).copied()
                } else {
                    Some(term)
                }
            };
            let [known_subject, known_object] = [subject, object].map(value);
            let candidates = self.candidates(known_subject, predicate, known_object);
            let fits = |&at: &usize| known_object.is_none_or(|known| known == candidates[at][2]);
            let Some(at) = (tried..candidates.len()).find(fits) else {
                continue;
            };
            let [s, _, o] = candidates[at];
            for (end, known, term) in [(subject, known_subject, s), (object, known_object, o)] {
                if known.is_none() {
                    binding.insert(end, term);
                    bound.push(end);
                }
            }
            let tried = at + 1;
            choices.extend([Choice { tried, bound }, Choice::default()]);
        }
        Ok(false)
    }

    /// The pattern from its rarest triple outwards, so that each later one touches a variable that
    /// is bound.
    fn order(&self, pattern: &[Triple], variables: &HashSet<TermId>) -> Vec<Triple> {
        let mut touching: HashMap<TermId, Vec<Triple>> = HashMap::default();
        for &triple @ [subject, _, object] in pattern {
            for end in [subject, object] {
                if variables.contains(&end) {
                    touching.entry(end).or_default().push(triple);
                }
            }
        }
        let frequency = |&[_, predicate, object]: &Triple| {
            let constant = (!variables.contains(&object)).then_some(object);
            self.candidates(None, predicate, constant).len()
        };
        let mut order = Vec::from_iter(pattern.iter().copied().min_by_key(frequency));
        let mut seen: HashSet<Triple> = order.iter().copied().collect();
        let mut next = 0;
        while let Some(&[subject, _, object]) = order.get(next) {
            for end in [subject, object] {
                let near = touching.remove(&end).into_iter().flatten();
                order.extend(near.filter(|&triple| seen.insert(triple)));
            }
            next += 1;
        }
        order
    }
}
