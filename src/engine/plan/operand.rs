//! One pattern of a query with the facts that it reads: how many rows to expect of it, and the
//! steps that read them.

use std::sync::Arc;

use roaring::RoaringBitmap;

use super::{Probe, Step};
use crate::engine::compile::query::Pattern;
use crate::engine::state::facts::{Age, Facts};
use crate::graph::{Pair, Run, Side, TermId};
use crate::rules::{Arg, Var};

/// The cost of one search in an index, where reading one row costs 1.
pub(crate) const PROBE: f32 = 3.0;

/// A set of variables.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Bound(pub u128);

impl Bound {
    pub fn has(self, arg: Arg) -> bool {
        arg.var().is_none_or(|var| self.0 >> var.0 & 1 == 1)
    }

    pub fn with(self, args: impl IntoIterator<Item = Arg>) -> Self {
        Self(
            args.into_iter()
                .filter_map(Arg::var)
                .fold(self.0, |bits, var| bits | 1 << var.0),
        )
    }
}

/// The facts of one pattern, of one age.
pub(crate) enum Rows<'a> {
    Pairs(&'a [Arc<Run>]),
    Set(&'a RoaringBitmap),
    Types(Vec<(TermId, &'a RoaringBitmap)>),
    List,
}

pub(crate) struct Operand<'a> {
    pub pattern: Pattern,
    pub rows: Rows<'a>,
    /// How many rows agree with the pattern's constants.
    pub size: f32,
}

impl<'a> Operand<'a> {
    /// `None` if there are no rows.
    pub fn new(pattern: Pattern, age: Age, facts: &'a Facts) -> Option<Self> {
        let (rows, size) = match pattern {
            Pattern::Pairs(key, s, o) => {
                let runs = facts.runs_of_age(key, age);
                let count = |run: &Arc<Run>| match (s, o) {
                    (Arg::Term(s), Arg::Term(o)) => {
                        usize::from(run.by(Side::Subject).contains(Pair::new(s, o)))
                    }
                    (Arg::Term(s), _) => run.by(Side::Subject).with_first(s).len(),
                    (_, Arg::Term(o)) => run.by(Side::Object).with_first(o).len(),
                    _ => run.len(),
                };
                (
                    Rows::Pairs(runs),
                    runs.iter().map(count).sum::<usize>() as u64,
                )
            }
            Pattern::Set(key, member) => {
                let set = facts.set_of_age(key, age)?;
                (
                    Rows::Set(set),
                    if let Arg::Term(term) = member {
                        set.contains(term.0).into()
                    } else {
                        set.len()
                    },
                )
            }
            Pattern::Types(layer, ..) => {
                let classes = facts.classes(layer, age);
                let size = classes.iter().map(|class| class.1.len()).sum();
                (Rows::Types(classes), size)
            }
            Pattern::Member(..) => (Rows::List, 4),
        };
        (size > 0).then_some(Self {
            pattern,
            rows,
            size: size as f32,
        })
    }

    /// The rows that come out for each that goes in, and the work to find them; `None` if it cannot
    /// be read yet.
    pub fn estimate(&self, bound: Bound) -> Option<(f32, f32)> {
        const PASSES: f32 = 0.4;
        let [a, b] = self.pattern.args();
        Some(match (&self.rows, bound.has(a), bound.has(b)) {
            (Rows::List, false, _) => return None,
            (Rows::List, true, false) => (self.size, 8.0 * PROBE),
            (Rows::List, true, true) => (PASSES, 8.0 * PROBE),
            (_, true, true) => (PASSES, PROBE),
            (_, false, false) if a == b && !matches!(self.rows, Rows::Set(_)) => {
                (self.size.sqrt(), self.size)
            }
            (Rows::Pairs(runs), known, _)
                if a.var().is_some() && b.var().is_some() && (known || bound.has(b)) =>
            {
                let side = if known { Side::Subject } else { Side::Object };
                let weighed: f32 = runs
                    .iter()
                    .map(|run| run.fan_out(side) * (run.len() as f32 / self.size).sqrt())
                    .sum();
                (weighed, PROBE)
            }
            (Rows::Types(classes), true, false) => (4.0, classes.len() as f32 * PROBE),
            (Rows::Types(classes), false, true) => {
                (self.size / (classes.len() as f32).sqrt(), PROBE)
            }
            _ => (self.size, 1.0),
        })
    }

    /// How to find the values of `var` from the pattern's other argument.
    pub fn probe(&self, var: Var) -> Option<Probe<'a>> {
        let (Rows::Pairs(runs), [a, b]) = (&self.rows, self.pattern.args()) else {
            return None;
        };
        let (side, key) = match (a == Arg::Var(var), b == Arg::Var(var)) {
            (false, true) => (Side::Subject, a),
            (true, false) => (Side::Object, b),
            _ => return None,
        };
        Some((runs.iter().map(|run| run.by(side)).collect(), key))
    }

    pub fn add_steps(&self, bound: Bound, steps: &mut Vec<Step<'a>>) {
        let [a, b] = self.pattern.args();
        let free = |arg: Arg| arg.var().filter(|_| !bound.has(arg));
        let step = match (&self.rows, free(a), free(b)) {
            (&Rows::Pairs(runs), free_a, free_b) => {
                let by = |side| runs.iter().map(move |run| run.by(side));
                let from = |side, key, value| match key {
                    Arg::Term(key) => {
                        Step::Values(by(side).map(|index| index.with_first(key)).collect(), value)
                    }
                    Arg::Var(_) => Step::Lookup(by(side).collect(), key, value),
                };
                match (free_a, free_b) {
                    (Some(s), Some(o)) => {
                        Step::Scan(runs.iter().map(|run| run.pairs()).collect(), s, o)
                    }
                    (None, Some(o)) => from(Side::Subject, a, o),
                    (Some(s), None) => from(Side::Object, b, s),
                    // After a scan of the same two the other way round, the order by object is read
                    // front to back.
                    (None, None) if matches!(steps.last(), Some(&Step::Scan(_, s, o)) if [b, a] == [s, o].map(Arg::Var)) => {
                        Step::HasPair(by(Side::Object).collect(), b, a)
                    }
                    (None, None) => Step::HasPair(by(Side::Subject).collect(), a, b),
                }
            }
            (Rows::Set(set), Some(member), _) => Step::Members(set, member),
            (Rows::Set(set), None, _) => Step::HasMember(set, a),
            (Rows::Types(classes), member, class) => {
                steps.extend(class.map(|class| Step::Classes(classes.clone(), class)));
                Step::InClass(classes.clone(), b, a, member.is_none() || a == b)
            }
            (Rows::List, _, member) => Step::InList(a, b, member.is_none()),
        };
        steps.push(step);
    }
}
