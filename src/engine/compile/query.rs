//! A rule body whose predicates are all constants, as relations to join.

use crate::engine::state::facts::{Facts, Relation};
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::rules::{Arg, Atom, Condition, Layer, Test, Var};

/// A plan keeps the bound variables in one word.
const MOST_VARIABLES: usize = u128::BITS as usize;

/// Variables are numbered by first use, so two rules that specialise to the same join give equal
/// queries.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Query {
    pub patterns: Vec<Pattern>,
    pub filters: Vec<Filter>,
    pub goal: Goal,
    pub variables: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    Pairs(Relation, Arg, Arg),
    Set(Relation, Arg),
    /// A member and its class, which is a variable.
    Types(Layer, Arg, Arg),
    /// A list and one of its members.
    Member(Arg, Arg),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Filter {
    Test(Test),
    /// A list, and two of its members in order.
    Ordered([Arg; 3]),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    Derive(Vec<Atom>),
    /// Report these arguments for each match, to specialise the rule of that number.
    Specialise(usize, Vec<Arg>),
    /// The same, for a clash of the rule of that number.
    Clash(usize, Vec<Arg>),
}

impl Pattern {
    pub fn args(self) -> [Arg; 2] {
        match self {
            Self::Pairs(_, a, b) | Self::Types(_, a, b) | Self::Member(a, b) => [a, b],
            Self::Set(_, a) => [a, a],
        }
    }

    pub fn relation(self) -> Option<Relation> {
        match self {
            Self::Pairs(relation, ..) | Self::Set(relation, _) => Some(relation),
            Self::Types(layer, ..) => Some(Relation::Types(layer)),
            Self::Member(..) => None,
        }
    }

    /// The relation that an atom reads or writes; `None` if its predicate is a variable.
    fn of(
        Atom {
            layer,
            args: [s, p, o],
        }: Atom,
        facts: &Facts,
    ) -> Option<Self> {
        let Arg::Term(predicate) = p else { return None };
        Some(match (facts.relation(layer, predicate), o) {
            (Relation::Reflexive, _) if s == o => Self::Set(Relation::Reflexive, s),
            (Relation::Types(_), Arg::Term(class)) => Self::Set(Relation::Class(layer, class), s),
            (Relation::Types(_), Arg::Var(_)) => Self::Types(layer, s, o),
            (relation, _) => Self::Pairs(relation, s, o),
        })
    }
}

impl Filter {
    pub fn args(&self) -> &[Arg] {
        match self {
            Self::Test(test) => &test.args,
            Self::Ordered(args) => args,
        }
    }
}

impl Goal {
    pub fn args(&self) -> Vec<Arg> {
        match self {
            Self::Derive(atoms) => atoms.iter().flat_map(|atom| atom.args).collect(),
            Self::Specialise(_, args) | Self::Clash(_, args) => args.clone(),
        }
    }

    fn replace(&mut self, with: &impl Fn(Arg) -> Arg) {
        match self {
            Self::Derive(atoms) => atoms
                .iter_mut()
                .for_each(|atom| atom.args = atom.args.map(with)),
            Self::Specialise(_, args) | Self::Clash(_, args) => {
                args.iter_mut().for_each(|arg| *arg = with(*arg))
            }
        }
    }
}

/// Why a body gives no query.
pub(crate) enum Unfit {
    /// It can never match, or never adds anything.
    Idle,
    /// It needs the general matcher.
    General,
}

impl Query {
    /// `guards` are sets that further variables of the body must be in.
    pub fn new(
        mut body: Vec<Condition>,
        guards: &[(Relation, Var)],
        mut goal: Goal,
        facts: &Facts,
    ) -> Result<Self, Unfit> {
        let mut guards: Vec<(Relation, Arg)> = guards
            .iter()
            .map(|&(relation, var)| (relation, Arg::Var(var)))
            .collect();
        let mut replace = |body: &mut Vec<Condition>, with: &dyn Fn(Arg) -> Arg| {
            body.iter_mut()
                .for_each(|condition| condition.replace(&with));
            guards.iter_mut().for_each(|guard| guard.1 = with(guard.1));
            goal.replace(&with);
        };
        // Equal terms have one representative, so `?x owl:sameAs ?y` says that two arguments are
        // one.
        while let Some((a, b)) = body.iter().find_map(|condition| equated(condition, facts)) {
            let (gone, kept) = if a.var().is_some() { (a, b) } else { (b, a) };
            gone.var().ok_or(Unfit::Idle)?;
            replace(&mut body, &|arg| if arg == gone { kept } else { arg });
        }
        let mut order: Vec<Var> = Vec::new();
        for var in body
            .iter()
            .flat_map(Condition::variables)
            .chain(guards.iter().filter_map(|guard| guard.1.var()))
        {
            order.extend((!order.contains(&var)).then_some(var));
        }
        if order.len() > MOST_VARIABLES {
            return Err(Unfit::General);
        }
        let renumbered = |arg: Arg| match arg
            .var()
            .map(|var| order.iter().position(|&known| known == var))
        {
            Some(Some(number)) => Arg::Var(Var(number as u16)),
            Some(None) => Arg::Term(TermId::NONE),
            None => arg,
        };
        goal.replace(&renumbered);
        let mut query = Self {
            patterns: Vec::new(),
            filters: Vec::new(),
            goal,
            variables: order.len(),
        };
        for mut condition in body {
            condition.replace(&renumbered);
            query.add(condition, facts)?;
        }
        guards
            .into_iter()
            .for_each(|(relation, arg)| query.add_pattern(Pattern::Set(relation, renumbered(arg))));
        if let Goal::Derive(head) = &mut query.goal {
            head.retain(|&atom| {
                Pattern::of(atom, facts).is_none_or(|pattern| !query.patterns.contains(&pattern))
            });
            if head.is_empty() {
                return Err(Unfit::Idle);
            }
        }
        Ok(query)
    }

    fn add(&mut self, condition: Condition, facts: &Facts) -> Result<(), Unfit> {
        match condition {
            Condition::Atom(atom) => {
                self.add_pattern(Pattern::of(atom, facts).ok_or(Unfit::General)?)
            }
            Condition::Test(test) => self.filters.push(Filter::Test(test)),
            Condition::Members { items, list } => {
                items
                    .iter()
                    .for_each(|&item| self.add_pattern(Pattern::Member(list, item)));
                if let [first, second] = items[..] {
                    self.filters.push(Filter::Ordered([list, first, second]));
                }
            }
            Condition::All(_) => return Err(Unfit::General),
        }
        Ok(())
    }

    fn add_pattern(&mut self, pattern: Pattern) {
        if !self.patterns.contains(&pattern) {
            self.patterns.push(pattern);
        }
    }

    /// Every constant, the predicates and classes included.
    pub fn terms(&self) -> impl Iterator<Item = TermId> + '_ {
        let relations = self
            .patterns
            .iter()
            .filter_map(|pattern| match pattern.relation()? {
                Relation::Pairs(_, term) | Relation::Class(_, term) => Some(Arg::Term(term)),
                _ => None,
            });
        let filters = self
            .filters
            .iter()
            .flat_map(|filter| filter.args().iter().copied());
        let args = self
            .patterns
            .iter()
            .flat_map(|pattern| pattern.args())
            .chain(filters)
            .chain(self.goal.args());
        args.chain(relations)
            .filter(|arg| arg.var().is_none())
            .map(|arg| arg.under(&[]))
    }

    /// The relation that the query closes transitively, if that is all it does.
    pub fn transitive(&self) -> Option<Relation> {
        let (Goal::Derive(head), [Pattern::Pairs(relation, a, b), Pattern::Pairs(same, c, d)]) =
            (&self.goal, &self.patterns[..])
        else {
            return None;
        };
        let [
            Atom {
                layer,
                args: [from, Arg::Term(predicate), to],
            },
        ] = head[..]
        else {
            return None;
        };
        let joins = (b == c && (from, to) == (*a, *d)) || (d == a && (from, to) == (*c, *b));
        let plain = self.variables == 3 && self.filters.is_empty() && predicate != rdf::TYPE;
        (joins && plain && relation == same && *relation == Relation::Pairs(layer, predicate))
            .then_some(*relation)
    }
}

fn equated(condition: &Condition, facts: &Facts) -> Option<(Arg, Arg)> {
    match *condition {
        Condition::Atom(Atom {
            layer,
            args: [s, Arg::Term(p), o],
        }) if s != o => (facts.relation(layer, p) == Relation::Reflexive).then_some((s, o)),
        _ => None,
    }
}
