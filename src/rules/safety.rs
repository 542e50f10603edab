//! Refuses rules in which a variable would range over everything, and finds each block's own
//! variables.

use std::ops::Range;

use super::error::Mistake;
use super::model::{All, Arg, Case, Condition, Rule, Var};

const NAME_IT: &str = "name it in a triple of the body";
const RENAME_IT: &str = "give it a name of its own";
const ONLY_TESTED: &str = "is tested, but nothing binds it";

/// What is wrong with a variable, and how to mend it.
struct Fault {
    var: Var,
    problem: &'static str,
    hint: &'static str,
}

/// Fails if there is a variable that has the problem.
fn refuse(var: Option<Var>, problem: &'static str, hint: &'static str) -> Result<(), Fault> {
    var.map_or(Ok(()), |var| Err(Fault { var, problem, hint }))
}

/// `uses` holds the place of each variable's first use.
pub(super) fn check(rule: &mut Rule, uses: &[Range<usize>]) -> Result<(), Mistake> {
    find_locals(rule);
    check_rule(rule).map_err(|Fault { var, problem, hint }| {
        let name = &rule.variables[var.index()];
        let message = format!("rule `{}` is unsafe: `?{name}` {problem}", rule.name);
        Mistake::new(uses[var.index()].clone(), message, hint)
    })
}

fn check_rule(rule: &Rule) -> Result<(), Fault> {
    let bound = check_body(&rule.body)?;
    for case in &rule.head {
        check_case(case, &bound)?;
    }
    Ok(())
}

/// Returns the variables that the body binds.
fn check_body(body: &[Condition]) -> Result<Vec<Var>, Fault> {
    let in_atoms = atom_variables(body);
    let check_list = |list: Arg| {
        let unbound = list.var().filter(|var| !in_atoms.contains(var));
        refuse(unbound, "is read as a list, but nothing binds it", NAME_IT)
    };
    let mut bound = in_atoms.clone();
    let mut tested = Vec::new();
    for condition in body {
        match condition {
            Condition::Atom(_) => {}
            Condition::Test(_) => tested.extend(condition.variables()),
            Condition::Members { items, list } => {
                check_list(*list)?;
                bound.extend(items.iter().filter_map(|item| item.var()));
            }
            Condition::All(all) => {
                check_block(all, &in_atoms)?;
                check_list(all.list)?;
                bound.extend(atom_variables(&all.body));
                bound.extend(all.ends().filter_map(Arg::var));
            }
        }
    }
    let unbound = tested.into_iter().find(|var| !bound.contains(var));
    let hint = "a test binds nothing; name it in a triple of the body";
    refuse(unbound, ONLY_TESTED, hint)?;
    Ok(bound)
}

fn check_block(all: &All, bound_outside: &[Var]) -> Result<(), Fault> {
    let declared = || all.links().chain([all.item]);
    let is_repeated = |var: &Var| declared().filter(|other| other == var).count() > 1;
    let shared = declared().find(|var| !all.locals.contains(var) || is_repeated(var));
    let problem = "belongs to its `all` block, but is also used elsewhere";
    refuse(shared, problem, RENAME_IT)?;

    let inside = atom_variables(&all.body);
    let unused = all.links().find(|var| !inside.contains(var));
    let problem = "is a link of the chain, but no triple of the block has it";
    refuse(unused, problem, "use it inside the block")?;

    let mut used = all.body.iter().flat_map(Condition::variables);
    let is_bound = |var| var == all.item || inside.contains(&var) || bound_outside.contains(&var);
    let hint = "name it in a triple of the block or of the body";
    refuse(used.find(|&var| !is_bound(var)), ONLY_TESTED, hint)
}

fn check_case(case: &Case, bound: &[Var]) -> Result<(), Fault> {
    let own: Vec<Var> = case.fresh.iter().copied().chain(case.members()).collect();
    let taken = own.iter().copied().find(|var| bound.contains(var));
    let problem = "is introduced by the head, but the body binds it";
    refuse(taken, problem, RENAME_IT)?;

    let mut args: Vec<Arg> = case.atoms.iter().flat_map(|atom| atom.args).collect();
    args.extend(case.count.iter().flat_map(|count| count.args));
    args.extend(case.lists());
    args.extend(case.blocks.iter().flat_map(All::ends));
    let mut used = args.into_iter().filter_map(Arg::var);
    let unbound = used.find(|var| !bound.contains(var) && !own.contains(var));
    let problem = "is in the head, but the body does not bind it";
    refuse(unbound, problem, NAME_IT)
}

fn atom_variables(conditions: &[Condition]) -> Vec<Var> {
    let atoms = conditions
        .iter()
        .filter(|it| matches!(it, Condition::Atom(_)));
    atoms.flat_map(Condition::variables).collect()
}

/// Fills in [`All::locals`] for every block.
fn find_locals(rule: &mut Rule) {
    for position in 0..rule.body.len() {
        let Condition::All(all) = &rule.body[position] else {
            continue;
        };
        let others = rule.body[..position]
            .iter()
            .chain(&rule.body[position + 1..]);
        let mut shared: Vec<Var> = others.flat_map(Condition::variables).collect();
        shared.extend(all.ends().chain([all.list]).filter_map(Arg::var));
        shared.extend(rule.head_atoms().flat_map(|atom| atom.variables()));
        let mut locals: Vec<Var> = rule.body[position].variables().collect();
        locals.retain(|var| !shared.contains(var));
        locals.sort_unstable();
        locals.dedup();
        if let Condition::All(all) = &mut rule.body[position] {
            all.locals = locals;
        }
    }
    let in_body: Vec<Var> = rule.body.iter().flat_map(Condition::variables).collect();
    for Case { fresh, blocks, .. } in &mut rule.head {
        let is_local = |var: &Var| !in_body.contains(var) && !fresh.contains(var);
        for block in blocks {
            block.locals = atom_variables(&block.body);
            block.locals.retain(is_local);
        }
    }
}
