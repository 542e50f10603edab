//! For each complex role, the minimal deterministic automaton of the paths that imply it.
//!
//! The letters are the roles on edges themselves, not their super-roles. The language is then
//! canonical, so chains that add nothing to a transitive super-role vanish in minimisation.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::roles::{Role, Roles};
use crate::Limit;
use crate::limits::Deadline;
use crate::stack::with_room;

/// Determinising can take exponentially many states.
const MAX_STATES: usize = 100_000;
/// How deeply roles may be defined through one another; construction recurses.
const MAX_NESTING: usize = 500;

#[derive(Debug)]
pub(crate) struct State {
    pub is_final: bool,
    /// Sorted by role.
    pub moves: Vec<(Role, u32)>,
}

/// State 0 is the start, and is not final.
#[derive(Debug)]
pub(crate) struct Automaton {
    pub states: Vec<State>,
}

impl Automaton {
    pub fn next(&self, state: u32, role: Role) -> Option<u32> {
        let moves = &self.states[state as usize].moves;
        let position = moves.binary_search_by_key(&role, |&(role, _)| role).ok()?;
        let (_, next) = moves[position];
        Some(next)
    }

    /// Moore's refinement. Every state leads to a final one, so a missing move differs from every
    /// present one.
    fn minimised(self, deadline: Deadline) -> Result<Self, Limit> {
        let mut blocks = vec![0; self.states.len()];
        let mut count = 0;
        loop {
            deadline.check()?;
            let mut ids = HashMap::new();
            let mut refined = Vec::with_capacity(blocks.len());
            for state in &self.states {
                let moves: Vec<_> = state
                    .moves
                    .iter()
                    .map(|&(role, to)| (role, blocks[to as usize]))
                    .collect();
                let next = ids.len() as u32;
                refined.push(*ids.entry((state.is_final, moves)).or_insert(next));
            }
            if ids.len() == count {
                // Blocks are numbered by their first state, so the last round named them as this
                // one did.
                let mut states: Vec<_> = ids.into_iter().collect();
                states.sort_unstable_by_key(|&(_, block)| block);
                let states = states
                    .into_iter()
                    .map(|((is_final, moves), _)| State { is_final, moves })
                    .collect();
                return Ok(Self { states });
            }
            count = ids.len();
            blocks = refined;
        }
    }
}

const START: u32 = 0;
const END: u32 = 1;

/// A nondeterministic automaton from `START` to `END`; a move on `None` reads nothing.
struct Nfa {
    /// By state.
    moves: Vec<Vec<(Option<Role>, u32)>>,
}

impl Nfa {
    fn add_state(&mut self) -> u32 {
        self.moves.push(Vec::new());
        self.moves.len() as u32 - 1
    }

    fn edges(&mut self, from: u32, roles: &[Role], to: u32) {
        self.moves[from as usize].extend(roles.iter().map(|&role| (Some(role), to)));
    }

    /// Adds a copy of `inner` as a way from one state to another.
    fn embed(&mut self, from: u32, inner: &Automaton, to: u32) {
        let offset = self.moves.len() as u32;
        self.moves[from as usize].push((None, offset));
        for state in &inner.states {
            let moves = state
                .moves
                .iter()
                .map(|&(role, next)| (Some(role), offset + next));
            self.moves
                .push(moves.chain(state.is_final.then_some((None, to))).collect());
        }
    }

    /// The states reached without reading, less those that can neither read nor accept.
    fn closure(&self, seeds: &[u32]) -> Vec<u32> {
        let mut seen: HashSet<u32> = seeds.iter().copied().collect();
        let mut pending = seeds.to_vec();
        let mut reached = Vec::new();
        while let Some(state) = pending.pop() {
            let moves = &self.moves[state as usize];
            for &(role, to) in moves {
                if role.is_none() && seen.insert(to) {
                    pending.push(to);
                }
            }
            if state == END || moves.iter().any(|(role, _)| role.is_some()) {
                reached.push(state);
            }
        }
        reached.sort_unstable();
        reached
    }

    /// The subset construction.
    fn determinised(&self, deadline: Deadline) -> Result<Automaton, Limit> {
        let mut subsets = vec![self.closure(&[START])];
        let mut ids: HashMap<Vec<u32>, u32> = HashMap::from([(subsets[0].clone(), 0)]);
        let mut by_seeds: HashMap<Vec<u32>, u32> = HashMap::new();
        let mut states = Vec::new();
        while let Some(subset) = subsets.get(states.len()) {
            deadline.check()?;
            if subsets.len() > MAX_STATES {
                return Err(Limit::Size(format!(
                    "the property chains need more than {MAX_STATES} automaton states"
                )));
            }
            let is_final = subset.contains(&END);
            let all_moves = subset.iter().flat_map(|&state| &self.moves[state as usize]);
            let mut reading: Vec<(Role, u32)> = all_moves
                .filter_map(|&(role, to)| Some((role?, to)))
                .collect();
            reading.sort_unstable();
            reading.dedup();
            let mut moves = Vec::new();
            for run in reading.chunk_by(|(a, _), (b, _)| a == b) {
                let (role, _) = run[0];
                let seeds = run.iter().map(|&(_, to)| to).collect();
                let to = *by_seeds.entry(seeds).or_insert_with_key(|seeds| {
                    *ids.entry(self.closure(seeds)).or_insert_with_key(|subset| {
                        subsets.push(subset.clone());
                        subsets.len() as u32 - 1
                    })
                });
                moves.push((role, to));
            }
            states.push(State { is_final, moves });
        }
        Ok(Automaton { states })
    }
}

/// The automata built so far.
#[derive(Default)]
pub(crate) struct Automata {
    built: HashMap<Role, Arc<Automaton>>,
    building: Vec<Role>,
    /// A role depends on itself in a way no automaton follows, so some of its paths are missed.
    pub is_irregular: bool,
}

impl Automata {
    pub fn of(
        &mut self,
        role: Role,
        roles: &Roles,
        deadline: Deadline,
    ) -> Result<Arc<Automaton>, Limit> {
        if let Some(automaton) = self.built.get(&role) {
            return Ok(automaton.clone());
        }
        if self.building.len() > MAX_NESTING {
            return Err(Limit::Size(format!(
                "property chains are nested more than {MAX_NESTING} deep"
            )));
        }
        self.building.push(role);
        let nfa = with_room(|| self.nondeterministic(role, roles, deadline));
        self.building.pop();
        let automaton = Arc::new(nfa?.determinised(deadline)?.minimised(deadline)?);
        self.built.insert(role, automaton.clone());
        Ok(automaton)
    }

    fn nondeterministic(
        &mut self,
        role: Role,
        roles: &Roles,
        deadline: Deadline,
    ) -> Result<Nfa, Limit> {
        let mut nfa = Nfa {
            moves: vec![Vec::new(); 2],
        };
        nfa.edges(START, roles.subs(role), END);
        let is_same = |other: &Role| roles.is_sub(role, *other) && roles.is_sub(*other, role);
        let (same, below): (Vec<Role>, Vec<Role>) = roles
            .subs(role)
            .iter()
            .filter(|&&sub| !roles.chains(sub).is_empty())
            .partition(|sub| is_same(sub));
        for &sub in &below {
            deadline.check()?;
            // The automaton of a role has the paths of those below it, so only the highest are
            // needed.
            let is_higher = |&other: &Role| roles.is_sub(sub, other) && !roles.is_sub(other, sub);
            if !below.iter().any(is_higher) {
                self.connect(&mut nfa, (START, sub, END), roles, deadline)?;
            }
        }
        for chain in same.iter().flat_map(|&same| roles.chains(same)) {
            // A chain that begins with the role loops at the end, and one that ends with it at the
            // start.
            let (mut from, rest) = match &chain[..] {
                [first, rest @ ..] if is_same(first) => (END, rest),
                all => (START, all),
            };
            let (last, middle) = match rest {
                [middle @ .., last] if is_same(last) => (START, middle),
                all => (END, all),
            };
            for &link in middle {
                deadline.check()?;
                let to = nfa.add_state();
                self.connect(&mut nfa, (from, link, to), roles, deadline)?;
                from = to;
            }
            nfa.moves[from as usize].push((None, last));
        }
        Ok(nfa)
    }

    /// Adds the paths that imply a role as a way from one state to another.
    fn connect(
        &mut self,
        nfa: &mut Nfa,
        (from, role, to): (u32, Role, u32),
        roles: &Roles,
        deadline: Deadline,
    ) -> Result<(), Limit> {
        let is_cyclic = self.building.contains(&role);
        self.is_irregular |= is_cyclic;
        if roles.is_complex(role) && !is_cyclic {
            nfa.embed(from, &*self.of(role, roles, deadline)?, to);
        } else {
            nfa.edges(from, roles.subs(role), to);
        }
        Ok(())
    }
}
