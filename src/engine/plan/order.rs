//! Chooses the order in which a query's relations are joined.
//!
//! From each start, the relation that gives the fewest rows goes next, and the start with the least
//! work in all wins. Row counts come from each relation's own statistics. Those know nothing of how
//! relations overlap, so if the best order still looks dear, the choice is made again by following
//! a few real rows through the joins.

use smallvec::SmallVec;

use super::operand::{Bound, Operand, PROBE, Rows};
use crate::graph::{Pair, Side, TermId};

/// The estimated cost from which sampling pays for itself.
const WORTH_SAMPLING: f32 = 100_000.0;
const SAMPLE: usize = 48;
/// With more relations than this, only the likeliest starts are tried.
const FEW: usize = 10;

pub(crate) type Order = SmallVec<[usize; 8]>;

/// The best order found, with its estimated cost. `recent` is the operand that has only recent
/// facts.
pub(crate) fn cheapest(
    operands: &[Operand<'_>],
    recent: Option<usize>,
    variables: usize,
) -> (Order, f32) {
    let sizes =
        (0..operands.len()).filter_map(|at| Some((at, operands[at].estimate(Bound::default())?.0)));
    let smallest = sizes.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at);
    let best = |sample: &dyn Fn() -> Option<Sample>| {
        let starts = (0..operands.len())
            .filter(|&at| operands.len() <= FEW || [recent, smallest].contains(&Some(at)));
        starts
            .filter_map(|start| greedy(operands, start, sample()))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default()
    };
    let estimated = best(&|| None);
    let is_plain = |operand: &Operand<'_>| matches!(operand.rows, Rows::Pairs(_) | Rows::Set(_));
    let tables = operands
        .iter()
        .filter(|operand| matches!(operand.rows, Rows::Pairs(_)))
        .count();
    if estimated.1 < WORTH_SAMPLING
        || !(3..=FEW).contains(&tables)
        || !operands.iter().all(is_plain)
    {
        return estimated;
    }
    best(&|| Some(Sample(vec![vec![TermId::NONE; variables]])))
}

fn greedy(
    operands: &[Operand<'_>],
    start: usize,
    mut sample: Option<Sample>,
) -> Option<(Order, f32)> {
    let (mut order, mut bound, mut rows, mut cost) = (Order::new(), Bound::default(), 1.0_f32, 0.0);
    while order.len() < operands.len() {
        let open = (0..operands.len()).filter(|at| {
            if order.is_empty() {
                *at == start
            } else {
                !order.contains(at)
            }
        });
        let estimate = |operand| {
            sample.as_ref().map_or_else(
                || Operand::estimate(operand, bound),
                |rows| Some(rows.estimate(operand)),
            )
        };
        let choices = open.filter_map(|at| Some((at, estimate(&operands[at])?)));
        let (at, (fan_out, work)) = choices.min_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        cost += rows * (work + fan_out);
        rows *= fan_out;
        bound = bound.with(operands[at].pattern.args());
        order.push(at);
        sample
            .iter_mut()
            .for_each(|sample| sample.join(&operands[at]));
    }
    Some((order, cost))
}

/// Bindings that stand for all those of the joins so far. It is never empty.
struct Sample(Vec<Vec<TermId>>);

/// The rows of a relation that agree with one binding.
enum Matches<'a> {
    Pairs(SmallVec<[&'a [Pair]; 4]>, Side),
    Members(&'a roaring::RoaringBitmap),
    /// The binding has the whole row, which is there or not.
    Given(bool),
}

impl<'a> Matches<'a> {
    fn of(operand: &Operand<'a>, binding: &[TermId]) -> Self {
        const ANY: TermId = TermId::NONE;
        match (
            &operand.rows,
            operand.pattern.args().map(|arg| arg.under(binding)),
        ) {
            (Rows::Set(set), [ANY, _]) => Self::Members(set),
            (Rows::Set(set), [member, _]) => Self::Given(set.contains(member.0)),
            (Rows::Pairs(runs), [ANY, ANY]) => {
                Self::Pairs(runs.iter().map(|run| run.pairs()).collect(), Side::Subject)
            }
            (Rows::Pairs(runs), [s, o]) if s == ANY || o == ANY => {
                let side = if o == ANY {
                    Side::Subject
                } else {
                    Side::Object
                };
                Self::Pairs(
                    runs.iter()
                        .map(|run| run.by(side).with_first(s.min(o)))
                        .collect(),
                    side,
                )
            }
            (Rows::Pairs(runs), [s, o]) => Self::Given(
                runs.iter()
                    .any(|run| run.by(Side::Subject).contains(Pair::new(s, o))),
            ),
            _ => Self::Given(true),
        }
    }

    fn len(&self) -> u64 {
        match self {
            Self::Pairs(slices, _) => slices.iter().map(|slice| slice.len() as u64).sum(),
            Self::Members(set) => set.len(),
            Self::Given(is_there) => u64::from(*is_there),
        }
    }

    /// The pattern's two arguments in the row of that rank, unless the binding has them.
    fn row(&self, rank: u64) -> Option<[TermId; 2]> {
        match self {
            Self::Pairs(slices, side) => {
                let pair = *slices.iter().copied().flatten().nth(rank as usize)?;
                let pair = if *side == Side::Subject {
                    pair
                } else {
                    pair.swapped()
                };
                Some([pair.first(), pair.second()])
            }
            Self::Members(set) => set.select(rank as u32).map(|id| [TermId(id); 2]),
            Self::Given(_) => None,
        }
    }
}

impl Sample {
    /// As [`Operand::estimate`]. A sample cannot show that nothing matches, so none counts as half
    /// a match.
    fn estimate(&self, operand: &Operand<'_>) -> (f32, f32) {
        let total: u64 = self
            .0
            .iter()
            .map(|binding| Matches::of(operand, binding).len())
            .sum();
        ((total as f32).max(0.5) / self.0.len() as f32, PROBE)
    }

    /// Takes evenly spaced rows of the join. If it has none, the bindings go on with rows that do
    /// not fit them.
    fn join(&mut self, operand: &Operand<'_>) {
        let mut matches: Vec<Matches<'_>> = self
            .0
            .iter()
            .map(|binding| Matches::of(operand, binding))
            .collect();
        if matches.iter().all(|found| found.len() == 0) {
            let unbound = vec![TermId::NONE; self.0[0].len()];
            matches = self
                .0
                .iter()
                .map(|_| Matches::of(operand, &unbound))
                .collect();
        }
        let total: u64 = matches.iter().map(Matches::len).sum();
        let step = total.div_ceil(SAMPLE as u64).max(1);
        let (mut joined, mut rank) = (Vec::new(), step / 2);
        for (binding, found) in self.0.iter().zip(&matches) {
            while rank < found.len() {
                let mut binding = binding.clone();
                for (arg, term) in operand
                    .pattern
                    .args()
                    .into_iter()
                    .zip(found.row(rank).into_iter().flatten())
                {
                    if let Some(var) = arg.var().filter(|var| binding[var.index()] == TermId::NONE)
                    {
                        binding[var.index()] = term;
                    }
                }
                joined.push(binding);
                rank += step;
            }
            rank -= found.len();
        }
        if !joined.is_empty() {
            self.0 = joined;
        }
    }
}
