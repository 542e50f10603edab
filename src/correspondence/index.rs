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
    &triples[triples.partition_point(|triple| key(triple) < wanted)
        ..triples.partition_point(|triple| key(triple) <= wanted)]
}

impl Index {
    pub fn new(graph: &Ontology) -> Self {
        let by_subject: Vec<Triple> = graph.triples.iter().map(|row| row.0).collect();
        let mut by_object = by_subject.clone();
        by_object.sort_unstable_by_key(|triple| (triple[1], triple[2]));
        Self {
            by_subject,
            by_object,
        }
    }

    fn candidates(
        &self,
        subject: Option<TermId>,
        predicate: TermId,
        object: Option<TermId>,
    ) -> &[Triple] {
        match (subject, object) {
            (Some(subject), _) => run(
                &self.by_subject,
                |triple| (triple[0], triple[1]),
                (subject, predicate),
            ),
            (_, Some(object)) => run(
                &self.by_object,
                |triple| (triple[1], triple[2]),
                (predicate, object),
            ),
            _ => run(&self.by_object, |triple| triple[1], predicate),
        }
    }

    /// Whether the subjects of a connected pattern can be replaced so that all its triples are in
    /// the graph.
    pub fn has_instance(&self, pattern: &[Triple], deadline: Deadline) -> Result<bool, Limit> {
        let variables: HashSet<TermId> = pattern.iter().map(|triple| triple[0]).collect();
        let order = self.order(pattern, &variables);
        let mut binding: HashMap<TermId, TermId> = HashMap::default();
        // For each triple matched so far, the next candidate to try and the variables that the last
        // one bound.
        let mut choices: Vec<(usize, Vec<TermId>)> = vec![(0, Vec::new())];
        while let Some((next, bound)) = choices.pop() {
            deadline.check()?;
            let Some(&[subject, predicate, object]) = order.get(choices.len()) else {
                return Ok(true);
            };
            bound
                .iter()
                .for_each(|variable| _ = binding.remove(variable));
            let value = |term| {
                if variables.contains(&term) {
                    binding.get(&term).copied()
                } else {
                    Some(term)
                }
            };
            let known = [value(subject), value(object)];
            let mut candidates = self
                .candidates(known[0], predicate, known[1])
                .iter()
                .enumerate()
                .skip(next);
            if let Some((at, found)) =
                candidates.find(|(_, found)| known[1].is_none_or(|object| object == found[2]))
            {
                let new = [(subject, found[0]), (object, found[2])]
                    .into_iter()
                    .zip(known)
                    .filter(|end| end.1.is_none());
                let bound = new
                    .map(|(pair, _)| pair)
                    .inspect(|&(variable, term)| _ = binding.insert(variable, term));
                choices.extend([
                    (at + 1, bound.map(|pair| pair.0).collect()),
                    (0, Vec::new()),
                ]);
            }
        }
        Ok(false)
    }

    /// The pattern from its rarest triple outwards, so that each later one touches a variable that
    /// is bound.
    fn order(&self, pattern: &[Triple], variables: &HashSet<TermId>) -> Vec<Triple> {
        let mut touching: HashMap<TermId, Vec<Triple>> = HashMap::default();
        for &triple in pattern {
            for end in [triple[0], triple[2]]
                .into_iter()
                .filter(|end| variables.contains(end))
            {
                touching.entry(end).or_default().push(triple);
            }
        }
        let rarity = |triple: &&Triple| {
            self.candidates(
                None,
                triple[1],
                Some(triple[2]).filter(|object| !variables.contains(object)),
            )
            .len()
        };
        let mut order = Vec::from_iter(pattern.iter().min_by_key(rarity).copied());
        let mut seen: HashSet<Triple> = order.iter().copied().collect();
        let mut next = 0;
        while let Some(&[subject, _, object]) = order.get(next) {
            let near = [subject, object]
                .into_iter()
                .filter_map(|end| touching.remove(&end))
                .flatten();
            order.extend(near.filter(|&triple| seen.insert(triple)));
            next += 1;
        }
        order
    }
}
