//! Runs the rules that the engine cannot run alone: those with negation, aggregates or computed
//! values. `docs/rules.md` says what they mean.
//!
//! The engine reaches its fixpoint, and has by then reported the matches of each such rule's seed.
//! `clauses` takes those rows through the rest of the body, with `formulas` and `groups`, and the
//! heads go back to the engine. A `runner` keeps one rule's `seeds` and rows from one time to the
//! next. The `schedule` says whose go it is, by the `order` in which negations and aggregates must
//! wait for each other.
//!
//! What a rule has negated or summed up is *sealed*: no later fact may change it. The order that
//! the users' rules show is only a start, as one may feed another through the ontology. So the
//! seals are checked as the run goes. When one breaks, the rule that broke it must come first, and
//! the run starts again from the engine's first fixpoint. If it cannot come first, that is a cycle.
//! So is a rule that breaks no seal only because it was made to wait.

mod clauses;
mod formulas;
mod groups;
mod order;
mod runner;
mod schedule;
mod seeds;

use smallvec::SmallVec;

use self::order::Order;
use self::schedule::{Run, Stop};
use crate::Error;
use crate::engine::{Closure, Settings};
use crate::graph::{Dictionary, Tables, TermId};
use crate::rules::Program;

/// A term for each variable of a rule, or [`TermId::NONE`].
type Row = SmallVec<[TermId; 6]>;

type OnComputing = dyn Fn(Option<&str>) + Send + Sync;

/// What a caller asks of a run, besides the engine's settings.
#[derive(Clone, Copy, Default)]
pub(crate) struct Oversight<'a> {
    /// The most triples that these rules may add.
    pub most_triples: Option<u64>,
    /// Told the name of each rule that has computed new terms, and `None` at the end.
    pub on_computing: Option<&'a OnComputing>,
}

/// As [`Closure::compute`], for any program. The terms that rules compute go in the dictionary.
pub(crate) fn close(
    program: Program,
    dictionary: &mut Dictionary,
    asserted: &Tables,
    settings: Settings<'_>,
    oversight: Oversight<'_>,
) -> Result<Closure, Error> {
    if program.extended.is_empty() {
        return Ok(Closure::compute(program, dictionary, asserted, settings)?);
    }
    let order = Order::of(&program)?;
    // A history would end with the first fixpoint, and a run that stops early would leave a
    // negation looking at half of the facts.
    let settings = Settings {
        history: false,
        until_clash: false,
        ..settings
    };
    let start = Closure::compute(program, dictionary, asserted, settings)?;
    run_from(start, order, dictionary, settings, oversight)
}

/// Follows up the matches that the engine has reported since it was last called. That suits only
/// rules that read no facts outside their seeds. `most_added` bounds their triples, and apart from
/// those their facts of helpers.
pub(crate) fn resume(
    closure: Closure,
    dictionary: &mut Dictionary,
    most_added: u64,
) -> Result<Closure, Error> {
    let order = Order::of(closure.program())?;
    let mut settings = Settings::default();
    settings.bounds.facts = closure.fact_count().saturating_add(most_added);
    let oversight = Oversight {
        most_triples: Some(most_added),
        on_computing: None,
    };
    run_from(closure, order, dictionary, settings, oversight)
}

fn run_from(
    mut start: Closure,
    mut order: Order,
    dictionary: &mut Dictionary,
    settings: Settings<'_>,
    oversight: Oversight<'_>,
) -> Result<Closure, Error> {
    let reports = start.take_reports();
    loop {
        let run = Run::new(
            start.clone(),
            &reports,
            dictionary,
            &order,
            settings,
            oversight,
        );
        match run.finish() {
            Ok(closure) => {
                if let Some(tell) = oversight.on_computing {
                    tell(None);
                }
                return Ok(closure);
            }
            Err(Stop::Limit(limit)) => return Err(limit.into()),
            Err(Stop::BrokenSeal(breach)) => order.learn(&breach, start.program())?,
        }
    }
}
