//! Whether some forms break a rule: they match its body and deny its head.

use std::collections::HashMap;

use super::{Form, Given};
use crate::datatypes::{self, Datatype, Facet, Parsed};
use crate::graph::TermId;
use crate::rules::{All, Arg, Atom, Case, Condition, Count, Fact, Predicate, Rule, Test, Var};
use crate::stack::with_room;

const UNBOUND: TermId = TermId::NONE;

type Then<'t> = &'t dyn Fn(&[TermId]) -> bool;

fn bound(binding: &[TermId], args: &[Arg], terms: &[TermId]) -> Option<Vec<TermId>> {
    let mut binding = binding.to_vec();
    for (arg, &term) in args.iter().zip(terms) {
        match (arg, arg.under(&binding)) {
            (Arg::Var(var), UNBOUND) => binding[var.index()] = term,
            (_, known) => (known == term).then_some(())?,
        }
    }
    Some(binding)
}

fn set(binding: &[TermId], changes: impl IntoIterator<Item = (Var, TermId)>) -> Vec<TermId> {
    let mut binding = binding.to_vec();
    for (var, term) in changes {
        binding[var.index()] = term;
    }
    binding
}

/// The members at each `size` rising positions, where the size is one or two.
fn tuples(members: &[TermId], size: usize) -> Vec<Vec<TermId>> {
    let starts = members.iter().enumerate();
    match size {
        1 => members.iter().map(|&member| vec![member]).collect(),
        _ => starts
            .flat_map(|(at, &a)| members[at + 1..].iter().map(move |&b| vec![a, b]))
            .collect(),
    }
}

impl Given<'_> {
    pub(super) fn break_rule(&self, rule: &Rule) -> bool {
        let mut body: Vec<&Condition> = rule.body.iter().collect();
        body.sort_by_key(|condition| match condition {
            Condition::Atom(_) => 0,
            Condition::Members { .. } | Condition::All(_) => 1,
            Condition::Test(_) => 2,
        });
        self.solve(&body, &vec![UNBOUND; rule.variables.len()], &|binding| {
            let list = rule.head.iter().flat_map(Case::lists).next();
            let paths = list.map_or(vec![Vec::new()], |list| self.paths(list.under(binding)));
            paths.iter().any(|members| match &rule.head[..] {
                [case] if case.over.is_none() && case.fresh.is_empty() && case.count.is_none() => {
                    case.atoms
                        .iter()
                        .any(|atom| self.denies(&self.atom(atom, binding)))
                }
                cases => cases
                    .iter()
                    .all(|case| self.denies_case(case, binding, members)),
            })
        })
    }

    fn atom(&self, atom: &Atom, binding: &[TermId]) -> Form {
        let fact = Fact {
            layer: atom.layer.positive(),
            ..atom.under(binding)
        };
        let (name, terms) = self
            .checker
            .program
            .helper_call(fact)
            .unwrap_or(("", fact.triple.to_vec()));
        let form = Form::Fact(name.to_owned(), terms);
        if atom.layer.is_negative() {
            form.not()
        } else {
            form
        }
    }

    fn solve(&self, conditions: &[&Condition], binding: &[TermId], then: Then<'_>) -> bool {
        let Some((first, rest)) = conditions.split_first() else {
            return then(binding);
        };
        let next = |binding: &[TermId]| with_room(|| self.solve(rest, binding, then));
        match first {
            Condition::Atom(atom) => self.forms.iter().any(|form| {
                let Form::Fact(_, terms) = form.signed().1 else {
                    return false;
                };
                let args = [
                    atom.args[0],
                    if terms.len() == 2 {
                        atom.args[2]
                    } else {
                        atom.args[1]
                    },
                    atom.args[2],
                ];
                bound(binding, &args, terms)
                    .is_some_and(|binding| self.atom(atom, &binding) == *form && next(&binding))
            }),
            Condition::Test(test) => self.passes(test, binding) == Some(true) && next(binding),
            Condition::Members { items, list } => {
                let mut choices = self
                    .paths(list.under(binding))
                    .into_iter()
                    .flat_map(|path| tuples(&path, items.len()));
                choices.any(|choice| {
                    bound(binding, items, &choice).is_some_and(|binding| next(&binding))
                })
            }
            Condition::All(all) => self.paths(all.list.under(binding)).iter().any(|members| {
                let from = all
                    .thread
                    .map_or(UNBOUND, |thread| thread.from.under(binding));
                !members.is_empty() && self.walk(all, members, (from, true), binding, &next)
            }),
        }
    }

    fn walk(
        &self,
        all: &All,
        members: &[TermId],
        (here, is_first): (TermId, bool),
        binding: &[TermId],
        then: Then<'_>,
    ) -> bool {
        let Some((&member, rest)) = members.split_first() else {
            return all
                .thread
                .map_or(Some(binding.to_vec()), |it| {
                    bound(binding, &[it.to], &[here])
                })
                .is_some_and(|it| then(&it));
        };
        let cleared = all.locals.iter().map(|&local| (local, UNBOUND));
        let start = set(
            binding,
            cleared
                .chain([(all.item, member)])
                .chain(all.thread.map(|thread| (thread.here, here))),
        );
        self.solve(&all.body.iter().collect::<Vec<_>>(), &start, &|binding| {
            let Some(thread) = all.thread else {
                return self.walk(all, rest, (here, false), binding, then);
            };
            let from = bound(
                binding,
                &[thread.from][..usize::from(is_first)],
                &[binding[thread.here.index()]],
            );
            from.is_some_and(|binding| {
                self.walk(
                    all,
                    rest,
                    (binding[thread.next.index()], false),
                    &binding,
                    then,
                )
            })
        })
    }

    fn passes(&self, test: &Test, binding: &[TermId]) -> Option<bool> {
        let (checker, terms) = (
            self.checker,
            test.args
                .iter()
                .map(|arg| arg.under(binding))
                .collect::<Vec<_>>(),
        );
        let order = || {
            let (a, b) = (
                checker.dictionary.literal(terms[0])?,
                checker.dictionary.literal(terms[1])?,
            );
            datatypes::compare_literals((&a.lexical, a.datatype), (&b.lexical, b.datatype))
        };
        let datatype = || Datatype::from_iri(checker.dictionary.iri(terms[1])?);
        let is_in = || Some(checker.value(terms[0])?.datatypes() & datatype()?.bit() != 0);
        let meets = || {
            checker.value(terms[0])?.satisfies(
                Facet::from_iri(checker.dictionary.iri(terms[1])?)?,
                &checker.value(terms[2])?,
            )
        };
        Some(match test.predicate {
            Predicate::Equal => terms[0] == terms[1] || order()?.is_eq(),
            // This compares names, so a built-in rule can use it only to save work.
            Predicate::NotEqual => true,
            Predicate::Less => order()?.is_lt(),
            Predicate::LessOrEqual => order()?.is_le(),
            Predicate::Greater => order()?.is_gt(),
            Predicate::GreaterOrEqual => order()?.is_ge(),
            Predicate::SameValue => checker.value(terms[0])? == checker.value(terms[1])?,
            Predicate::DifferentValues => checker.value(terms[0])? != checker.value(terms[1])?,
            Predicate::ValueIn => is_in()?,
            Predicate::ValueNotIn if matches!(checker.parsed(terms[0])?, Parsed::IllTyped) => {
                datatype().is_some()
            }
            Predicate::ValueNotIn => !is_in()?,
            Predicate::Facet => meets()?,
            Predicate::NotFacet => !meets()?,
        })
    }

    fn denies_case(&self, case: &Case, binding: &[TermId], members: &[TermId]) -> bool {
        if let Some(Count {
            args,
            beyond,
            reached,
        }) = case.count
        {
            let [subject, property, class, number] = args.map(|arg| arg.under(binding));
            let count = self
                .checker
                .value(number)
                .and_then(|number| number.as_count());
            let bound = count
                .map(|count| Form::AtLeast([subject, property, class], count + u64::from(beyond)));
            return bound.is_some_and(|bound| {
                if reached {
                    self.denies(&bound)
                } else {
                    self.has(&bound)
                }
            });
        }
        let chosen: Vec<Var> = case
            .over
            .map(|over| over.0)
            .into_iter()
            .chain(case.later)
            .collect();
        let choices = if chosen.is_empty() {
            vec![Vec::new()]
        } else {
            tuples(members, chosen.len())
        };
        choices.into_iter().all(|choice| {
            // Witnesses are given ids that no term has.
            let mut fresh = (1..).map(|number| TermId(TermId::COUNT - number));
            let binding = set(
                binding,
                chosen
                    .iter()
                    .copied()
                    .zip(choice)
                    .chain(case.fresh.iter().copied().zip(&mut fresh)),
            );
            let mut parts: Vec<Form> = case
                .atoms
                .iter()
                .map(|atom| self.atom(atom, &binding))
                .collect();
            for block in &case.blocks {
                parts.extend(self.unrolled(block, members, &binding, &mut fresh));
            }
            self.denies_all(&parts)
        })
    }

    fn unrolled(
        &self,
        block: &All,
        members: &[TermId],
        binding: &[TermId],
        fresh: &mut impl Iterator<Item = TermId>,
    ) -> Vec<Form> {
        let ends = block
            .thread
            .map(|thread| [thread.from.under(binding), thread.to.under(binding)]);
        let (mut parts, mut here) = (Vec::new(), ends.map_or(UNBOUND, |ends| ends[0]));
        parts.extend(
            ends.filter(|_| members.is_empty())
                .map(|[from, to]| self.checker.same(from, to)),
        );
        for (position, &member) in members.iter().enumerate() {
            let mut own = set(
                binding,
                block
                    .locals
                    .iter()
                    .copied()
                    .zip(&mut *fresh)
                    .chain([(block.item, member)]),
            );
            if let Some((thread, [_, to])) = block.thread.zip(ends) {
                let next = if position + 1 == members.len() {
                    to
                } else {
                    own[thread.next.index()]
                };
                own = set(
                    &own,
                    [
                        (thread.here, std::mem::replace(&mut here, next)),
                        (thread.next, next),
                    ],
                );
            }
            let atoms = block.body.iter().filter_map(|it| {
                if let Condition::Atom(atom) = it {
                    Some(atom)
                } else {
                    None
                }
            });
            parts.extend(atoms.map(|atom| self.atom(atom, &own)));
        }
        parts
    }

    /// Whether it is denied that any terms, in place of the ids that no term has, make all the
    /// parts hold.
    fn denies_all(&self, parts: &[Form]) -> bool {
        let is_fresh = |term: TermId| term.index() >= self.checker.dictionary.len();
        let numbered = |parts: &[Form], is_variable: &dyn Fn(TermId) -> bool| {
            let mut numbers = HashMap::new();
            let mut number = |term| {
                let next = TermId(TermId::COUNT - numbers.len() as u32);
                if is_variable(term) {
                    *numbers.entry(term).or_insert(next)
                } else {
                    term
                }
            };
            parts
                .iter()
                .map(|part| part.map(&mut number))
                .collect::<Vec<Form>>()
        };
        let wanted = numbered(parts, &is_fresh);
        let is_wanted = |form: &Form| match form {
            Form::Exists(bound, own) => numbered(own, &|term| bound.contains(&term)) == wanted,
            _ => false,
        };
        matches!(parts, [only] if self.denies(only)) || self.denied().any(is_wanted)
    }
}
