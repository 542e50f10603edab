//! The queries that need no join, run a set at a time: intersections of classes, copies and columns
//! of one table, and the subjects of one table that have an object in a class.
//!
//! On instance data these are most of the work: subclasses, domains, ranges, subproperties,
//! inverses and existential restrictions.

use std::borrow::Cow;

use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

use super::derived::Derived;
use super::sink::{Conclusions, MOST_CLASHES};
use crate::engine::compile::query::{Filter, Goal, Pattern, Query};
use crate::engine::state::facts::{Age, Facts, Relation};
use crate::engine::state::view::View;
use crate::graph::{Bits, Pair, Side, TermId, bitmap_of};
use crate::rules::{Arg, Atom};

/// The fewest pairs for which a scan is set up. The tests' graphs are small, and must take that way
/// too.
const SCAN: u64 = if cfg!(test) { 2 } else { 1 << 10 };

/// The matches that use a fact of that age, or `None` if the query has no such shape.
pub(crate) fn run(query: &Query, age: Age, view: &View<'_>) -> Option<Conclusions> {
    let head = match &query.goal {
        Goal::Derive(head) => head,
        Goal::Clash(rule, args) if is_over_sets(query) => {
            let members = intersection(query, age, view).unwrap_or_default();
            let row = |id| {
                (
                    *rule,
                    args.iter().map(|arg| arg.under(&[TermId(id)])).collect(),
                )
            };
            return Some(Conclusions {
                rows: members.iter().take(MOST_CLASHES + 1).map(row).collect(),
                ..Conclusions::default()
            });
        }
        _ => return None,
    };
    if head.iter().any(|atom| atom.args[1].var().is_some()) {
        return None;
    }
    let (facts, mut derived) = (view.known, Derived::default());
    match query.patterns[..] {
        [Pattern::Pairs(relation, s, o)] if query.variables == 2 && query.filters.is_empty() => {
            for run in view.facts.runs_of_age(relation, age) {
                for atom in head {
                    let target = facts.relation(atom.layer, atom.args[1].under(&[]));
                    match (atom.args[0], atom.args[2]) {
                        ends if ends == (s, o) => derived.add_run(facts, target, run),
                        ends if ends == (o, s) => derived.add_pairs(facts, target, run.swapped()),
                        _ if atom.args.contains(&o) => {
                            add_each(&mut derived, facts, atom, run.terms(Side::Object))
                        }
                        _ => add_each(&mut derived, facts, atom, run.terms(Side::Subject)),
                    }
                }
            }
        }
        [Pattern::Types(layer, s, o)] if query.variables == 2 && query.filters.is_empty() => {
            if head
                .iter()
                .any(|atom| atom.args.contains(&s) && atom.args.contains(&o))
            {
                return None;
            }
            let classes = view.facts.classes(layer, age);
            for atom in head {
                let terms = if atom.args.contains(&s) {
                    classes.iter().map(|class| class.1).union()
                } else {
                    classes.iter().map(|class| class.0.0).collect()
                };
                add_each(&mut derived, facts, atom, &terms);
            }
        }
        [Pattern::Pairs(relation, _, o), Pattern::Set(class, member)]
        | [Pattern::Set(class, member), Pattern::Pairs(relation, _, o)]
            if query.variables == 2 && query.filters.is_empty() && member == o =>
        {
            if head.iter().any(|atom| atom.args.contains(&o)) {
                return None;
            }
            let subjects = subjects_with_object_in(relation, class, age, view.facts)?;
            head.iter()
                .for_each(|atom| add_each(&mut derived, facts, atom, &subjects));
        }
        _ if is_over_sets(query) => {
            let members = intersection(query, age, view).unwrap_or_default();
            head.iter()
                .for_each(|atom| add_each(&mut derived, facts, atom, &members));
        }
        _ => return None,
    }
    Some(Conclusions {
        derived,
        ..Conclusions::default()
    })
}

fn is_over_sets(query: &Query) -> bool {
    query.variables == 1
        && query
            .patterns
            .iter()
            .all(|pattern| matches!(pattern, Pattern::Set(_, Arg::Var(_))))
}

/// The terms that pass a query over one variable and sets only; `None` if one of the sets is empty.
fn intersection<'a>(query: &Query, age: Age, view: &View<'a>) -> Option<Cow<'a, RoaringBitmap>> {
    let relations = || {
        query
            .patterns
            .iter()
            .filter_map(|pattern| pattern.relation())
    };
    let sets: Vec<&RoaringBitmap> = relations()
        .map(|relation| view.facts.set(relation))
        .collect::<Option<_>>()?;
    let mut members = match sets[..] {
        [_] => Cow::Borrowed(view.facts.set_of_age(relations().next()?, age)?),
        _ if age == Age::Any => Cow::Owned(sets.intersection()),
        _ => {
            let recent = relations()
                .filter_map(|relation| view.facts.set_of_age(relation, age))
                .union();
            Cow::Owned(sets.into_iter().fold(recent, |members, set| members & set))
        }
    };
    for filter in &query.filters {
        if let Filter::Test(test) = filter {
            members = Cow::Owned(view.passing(test, &members));
        }
    }
    Some(members)
}

/// One pass over the table gives them in order, where a join would sort the table by object and
/// then its matches by subject. `None` unless the table is long, and the class is neither much
/// smaller nor larger.
fn subjects_with_object_in(
    table: Relation,
    class: Relation,
    age: Age,
    facts: &Facts,
) -> Option<RoaringBitmap> {
    let ages = if age == Age::Any {
        &[(age, age)][..]
    } else {
        &[(age, Age::Any), (Age::Old, age)]
    };
    let mut scans = Vec::new();
    for &(of_pairs, of_members) in ages {
        let runs = facts.runs_of_age(table, of_pairs);
        let Some(members) = facts
            .set_of_age(class, of_members)
            .filter(|_| !runs.is_empty())
        else {
            continue;
        };
        let pairs: u64 = runs.iter().map(|run| run.len() as u64).sum();
        let making_bits = members.len() + u64::from(members.max()?) / 512;
        if !(SCAN.max(making_bits / 4)..=64 * members.len()).contains(&pairs) {
            return None;
        }
        scans.push((runs, members));
    }
    let mut found = Vec::new();
    for (runs, members) in scans {
        let members = Bits::of(members);
        let slices: Vec<&[Pair]> = runs
            .iter()
            .flat_map(|run| run.pairs().chunks(1 << 16))
            .collect();
        found.par_extend(slices.par_iter().map(|pairs| {
            let subjects = pairs
                .iter()
                .filter(|pair| members.has(pair.second()))
                .map(|pair| pair.first().0);
            bitmap_of(subjects.collect::<Vec<_>>().iter().copied())
        }));
    }
    Some(found.union())
}

/// Adds the atom, which has at most one variable, for each of the terms.
fn add_each(derived: &mut Derived, facts: &Facts, atom: &Atom, terms: &RoaringBitmap) {
    let [s, predicate, o] = atom.args;
    match (facts.relation(atom.layer, predicate.under(&[])), s, o) {
        (Relation::Types(layer), Arg::Var(_), Arg::Term(class)) => {
            derived.add_members(facts, Relation::Class(layer, class), terms)
        }
        (Relation::Reflexive, Arg::Var(_), Arg::Var(_)) => {
            derived.add_members(facts, Relation::Reflexive, terms)
        }
        (relation, ..) => {
            let or = |arg: Arg, id: u32| {
                if let Arg::Term(term) = arg {
                    term
                } else {
                    TermId(id)
                }
            };
            let needed = if atom.variables().next().is_some() {
                usize::MAX
            } else {
                1
            };
            derived.add_pairs(
                facts,
                relation,
                terms
                    .iter()
                    .take(needed)
                    .map(|id| Pair::new(or(s, id), or(o, id)))
                    .collect(),
            );
        }
    }
}
