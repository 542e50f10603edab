//! What a run found besides its triples.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::time::Duration;

use oxrdf::Term;

use super::Materialized;
use crate::Dataset;
use crate::engine;
use crate::graph::Dictionary;
use crate::io::Prefixes;
use crate::rules::{Fact, Layer, Program};

const CLASHES_SHOWN: usize = 10;
const CLASSES_SHOWN: usize = 3;
/// In the one line that a clash prints as.
const PREMISES_SHOWN: usize = 8;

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
    /// For each rule with any, how many times an expression or an aggregate could not be computed.
    pub failed_expressions: Vec<(String, u64)>,
    /// The SHACL rules that ran in turns, by `sh:order`, because the order can change what they give.
    pub rules_in_turns: Vec<String>,
    /// The three largest classes of equal terms.
    pub equality_classes: Vec<EqualityClass>,
    /// How many facts each rule found, most first. Hidden facts count, and one that is found twice
    /// in a round may too.
    pub rules: Vec<(String, u64)>,
    /// The number of rounds until nothing was new.
    pub rounds: u64,
    pub(super) times: RuleTimes,
}

/// Longest first.
#[derive(Clone)]
pub(super) struct RuleTimes(pub Vec<(String, Duration)>);

/// The times are all that differs between two runs, whose reports should print alike.
impl fmt::Debug for RuleTimes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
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
        let causes = self.causes.join(", ");
        write!(f, "{} names of {}, by {causes}", self.size, self.name)
    }
}

impl Report {
    /// How long each rule that ran took, summed over the threads, longest first. Merging equal
    /// terms is under the name `owl:sameAs`.
    pub fn rule_times(&self) -> &[(String, Duration)] {
        &self.times.0
    }

    pub(crate) fn of(dataset: &Dataset, materialized: &Materialized) -> Self {
        let (dictionary, closure) = (&dataset.dictionary, &materialized.closure);
        let wording = Wording {
            dictionary,
            prefixes: Prefixes::new(&dataset.prefixes),
            program: closure.program(),
        };
        let found = closure.clashes(CLASHES_SHOWN, dictionary);
        let classes = closure.largest_classes(CLASSES_SHOWN).into_iter();
        let classes = classes.map(|class| EqualityClass {
            example: dictionary.term(class.representative),
            size: class.size.into(),
            causes: class.causes.into_iter().map(str::to_owned).collect(),
            name: wording.prefixes.show(dictionary, class.representative),
        });
        let rules = closure.rule_counts().into_iter();
        let times = closure.rule_times().into_iter();
        let extended = &closure.program().extended;
        let mut failures: BTreeMap<String, u64> = BTreeMap::new();
        for (rule, &count) in extended.iter().zip(&closure.given().failures) {
            if count > 0 {
                *failures.entry(rule.name.clone()).or_default() += count;
            }
        }
        let in_turns = extended.iter().filter(|rule| rule.turn.is_some());
        let in_turns: BTreeSet<String> = in_turns.map(|rule| rule.name.clone()).collect();
        Self {
            asserted: materialized.stated.len(),
            clash_count: found.count as u64,
            more_clashes: found.more,
            clashes: found.first.iter().map(|it| wording.clash(it)).collect(),
            unmerged_literals: closure.unmerged_literals(dictionary).len() as u64,
            doubts: closure.unread_literals(dictionary),
            failed_expressions: failures.into_iter().collect(),
            rules_in_turns: in_turns.into_iter().collect(),
            equality_classes: classes.collect(),
            rules: rules.map(|(name, count)| (name.into(), count)).collect(),
            rounds: closure.rounds(),
            times: RuleTimes(times.map(|(name, time)| (name.into(), time)).collect()),
        }
    }
}

impl Clash {
    /// The first few of a closure, with the usual prefixes.
    pub(crate) fn first_of(closure: &engine::Closure, dictionary: &Dictionary) -> Vec<Self> {
        let wording = Wording {
            dictionary,
            prefixes: Prefixes::new(&[]),
            program: closure.program(),
        };
        let found = closure.clashes(CLASHES_SHOWN, dictionary);
        found.first.iter().map(|it| wording.clash(it)).collect()
    }
}

/// What it takes to put the engine's ids into words.
struct Wording<'a> {
    dictionary: &'a Dictionary,
    prefixes: Prefixes,
    program: &'a Program,
}

impl Wording<'_> {
    fn clash(&self, clash: &engine::Clash) -> Clash {
        let premises = clash.premises.iter().copied();
        let first = premises.clone().take(PREMISES_SHOWN);
        let mut shown: Vec<String> = first.map(|fact| self.fact(fact)).collect();
        if clash.premises.len() > PREMISES_SHOWN {
            shown.push("...".to_owned());
        }
        let in_graph = premises.filter(|fact| fact.layer == Layer::GRAPH);
        let terms = |fact: Fact| fact.triple.map(|id| self.dictionary.term(id));
        Clash {
            rule: self.program.rules[clash.rule].name.clone(),
            triples: in_graph.map(terms).collect(),
            text: shown.join(" . "),
        }
    }

    /// A triple, or the call of a helper.
    fn fact(&self, fact: Fact) -> String {
        let Some((name, arguments)) = self.program.helper_call(fact) else {
            return self.prefixes.show_triple(self.dictionary, fact.triple);
        };
        let show = |id| self.prefixes.show(self.dictionary, id);
        let arguments: Vec<String> = arguments.into_iter().map(show).collect();
        format!("{name}({})", arguments.join(", "))
    }
}
