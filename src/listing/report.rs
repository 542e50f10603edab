//! What a run found besides its triples.

use std::fmt;

use oxrdf::Term;

use super::Materialized;
use crate::Dataset;
use crate::io::Prefixes;
use crate::rules::Layer;

const CLASHES_SHOWN: usize = 10;
const CLASSES_SHOWN: usize = 3;

/// The clashes and the figures of one closure.
///
/// ```
/// use owlfull::{Dataset, Reasoner, Syntax};
///
/// let data = "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
///             :Cat owl:disjointWith :Dog . :tom a :Cat, :Dog .";
/// let report = Reasoner::new(Dataset::parse(data, Syntax::Turtle)?).materialize()?.report();
/// assert_eq!(report.clashes[0].rule, "cax-dw");
/// # Ok::<(), owlfull::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The distinct triples of the input, without those that only a schema has.
    pub asserted: u64,
    /// The number of clashes. Any clash means that the input is inconsistent.
    pub clash_count: u64,
    /// Whether there were too many to count, so that `clash_count` is a lower bound.
    pub more_clashes: bool,
    /// The first ten, of as many different rules as possible.
    pub clashes: Vec<Clash>,
    /// The number of pairs of literals that were derived to be equal but were not merged, because
    /// one has no known value. What would follow from merging them is not in the closure.
    pub unmerged_literals: u64,
    /// Why the closure may lack triples that the rules would give: a number, a year or a pattern is
    /// past its limit, or a pattern is not understood. They are in words that are safe to print.
    pub doubts: Vec<String>,
    /// The three largest classes of equal terms.
    pub equality_classes: Vec<EqualityClass>,
    /// How many facts each rule found, most first. Hidden facts count, and one that is found twice
    /// in a round may too.
    pub rules: Vec<(String, u64)>,
    /// The number of rounds until nothing was new.
    pub rounds: u64,
}

/// Triples that cannot all hold. It prints on one line, with prefixed names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clash {
    /// The name of the rule that says so.
    pub rule: String,
    /// The triples that it matched, which may be derived, and may have a literal as subject.
    pub triples: Vec<[Term; 3]>,
    text: String,
}

impl fmt::Display for Clash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, self.text)
    }
}

/// Terms that are all `owl:sameAs` each other. It prints on one line, with prefixed names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EqualityClass {
    /// One of them.
    pub example: Term,
    /// How many there are.
    pub size: u64,
    /// The rules that merged them, or `owl:sameAs` for the input's own links; the one that merged
    /// most comes first.
    pub causes: Vec<String>,
    name: String,
}

impl fmt::Display for EqualityClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} names of {}, by {}",
            self.size,
            self.name,
            self.causes.join(", ")
        )
    }
}

impl Report {
    pub(crate) fn of(
        dataset: &Dataset,
        Materialized {
            closure, stated, ..
        }: &Materialized,
    ) -> Self {
        const TRIPLES_SHOWN: usize = 8;
        let (dictionary, prefixes) = (&dataset.dictionary, Prefixes::new(&dataset.prefixes));
        let found = closure.clashes(CLASHES_SHOWN, dictionary);
        let clashes = found.first.iter().map(|clash| {
            let in_graph = clash
                .premises
                .iter()
                .filter(|fact| fact.layer == Layer::GRAPH);
            let mut shown: Vec<String> = (clash.premises.iter().take(TRIPLES_SHOWN))
                .map(|&fact| match closure.program().helper_call(fact) {
                    Some((name, arguments)) => {
                        let arguments: Vec<String> = arguments
                            .iter()
                            .map(|&id| prefixes.show(dictionary, id))
                            .collect();
                        format!("{name}({})", arguments.join(", "))
                    }
                    None => prefixes.show_triple(dictionary, fact.triple),
                })
                .collect();
            shown.extend((clash.premises.len() > TRIPLES_SHOWN).then(|| "...".to_owned()));
            Clash {
                rule: closure.program().rules[clash.rule].name.clone(),
                triples: in_graph
                    .map(|fact| fact.triple.map(|id| dictionary.term(id)))
                    .collect(),
                text: shown.join(" . "),
            }
        });
        let classes = closure
            .largest_classes(CLASSES_SHOWN)
            .into_iter()
            .map(|class| EqualityClass {
                example: dictionary.term(class.representative),
                size: class.size.into(),
                causes: class.causes.iter().map(|&cause| cause.to_owned()).collect(),
                name: prefixes.show(dictionary, class.representative),
            });
        Self {
            asserted: stated.len(),
            clash_count: found.count as u64,
            more_clashes: found.more,
            clashes: clashes.collect(),
            unmerged_literals: closure.unmerged_literals(dictionary).len() as u64,
            doubts: closure.unread_literals(dictionary),
            equality_classes: classes.collect(),
            rules: closure
                .rule_counts()
                .into_iter()
                .map(|(name, count)| (name.to_owned(), count))
                .collect(),
            rounds: closure.rounds(),
        }
    }
}
