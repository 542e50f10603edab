//! Refuses rules in which a variable would range over everything, and finds each block's own
//! variables.

use std::ops::Range;

use super::error::Mistake;
use super::model::{All, Arg, Case, Condition, Rule, Var};

/// `uses` holds the place of each variable's first use.
pub(super) fn check(rule: &mut Rule, uses: &[Range<usize>]) -> Result<(), Mistake> {
    find_locals(rule);
    let refuse = |var: Var, fault: &str, hint: &str| {
        let message = format!(
            "rule `{}` is unsafe: `?{}` {fault}",
            rule.name,
            rule.variables[var.index()]
        );
        Err(Mistake::new(uses[var.index()].clone(), message, hint))
    };
    let in_atoms = atom_variables(&rule.body);
    let mut bound = in_atoms.clone();
    let mut tested = Vec::new();
    for condition in &rule.body {
        let list = match condition {
            Condition::Atom(_) => continue,
            Condition::Test(_) => {
                tested.extend(condition.variables());
                continue;
            }
            Condition::Members { items, list } => {
                bound.extend(items.iter().filter_map(|item| item.var()));
                list
            }
            Condition::All(all) => {
                if let Some((var, fault, hint)) = block_fault(all, &in_atoms) {
                    return refuse(var, fault, hint);
                }
                let ends = all
                    .thread
                    .iter()
                    .flat_map(|thread| [thread.from, thread.to])
                    .filter_map(Arg::var);
                bound.extend(atom_variables(&all.body).into_iter().chain(ends));
                &all.list
            }
        };
        if let Some(var) = list.var().filter(|var| !in_atoms.contains(var)) {
            return refuse(
                var,
                "is read as a list, but nothing binds it",
                "name it in a triple of the body",
            );
        }
    }
    if let Some(&var) = tested.iter().find(|var| !bound.contains(var)) {
        return refuse(
            var,
            "is tested, but nothing binds it",
            "a test binds nothing; name it in a triple of the body",
        );
    }
    for case in &rule.head {
        let items = case
            .over
            .map(|(item, _)| item)
            .into_iter()
            .chain(case.later);
        let own: Vec<Var> = case.fresh.iter().copied().chain(items).collect();
        if let Some(&var) = own.iter().find(|var| bound.contains(var)) {
            return refuse(
                var,
                "is introduced by the head, but the body binds it",
                "give it a name of its own",
            );
        }
        let ends = case
            .blocks
            .iter()
            .flat_map(|block| &block.thread)
            .flat_map(|thread| [thread.from, thread.to]);
        let args = case
            .atoms
            .iter()
            .flat_map(|atom| atom.args)
            .chain(case.count.iter().flat_map(|count| count.args));
        let used = args.chain(case.lists()).chain(ends).filter_map(Arg::var);
        if let Some(var) = used
            .into_iter()
            .find(|var| !bound.contains(var) && !own.contains(var))
        {
            return refuse(
                var,
                "is in the head, but the body does not bind it",
                "name it in a triple of the body",
            );
        }
    }
    Ok(())
}

fn atom_variables(conditions: &[Condition]) -> Vec<Var> {
    conditions
        .iter()
        .filter(|c| matches!(c, Condition::Atom(_)))
        .flat_map(Condition::variables)
        .collect()
}

fn block_fault(all: &All, bound_outside: &[Var]) -> Option<(Var, &'static str, &'static str)> {
    let inside = atom_variables(&all.body);
    let threaded: Vec<Var> = all
        .thread
        .iter()
        .flat_map(|thread| [thread.here, thread.next])
        .collect();
    let declared: Vec<Var> = threaded.iter().copied().chain([all.item]).collect();
    let repeated = |var: &Var| declared.iter().filter(|other| *other == var).count() > 1;
    if let Some(&var) = declared
        .iter()
        .find(|var| !all.locals.contains(var) || repeated(var))
    {
        return Some((
            var,
            "belongs to its `all` block, but is also used elsewhere",
            "give it a name of its own",
        ));
    }
    if let Some(&var) = threaded.iter().find(|var| !inside.contains(var)) {
        return Some((
            var,
            "is a link of the chain, but no triple of the block has it",
            "use it inside the block",
        ));
    }
    let mut used = all.body.iter().flat_map(Condition::variables);
    let var =
        used.find(|var| *var != all.item && !inside.contains(var) && !bound_outside.contains(var))?;
    Some((
        var,
        "is tested, but nothing binds it",
        "name it in a triple of the block or of the body",
    ))
}

fn find_locals(rule: &mut Rule) {
    for index in 0..rule.body.len() {
        let Condition::All(all) = &rule.body[index] else {
            continue;
        };
        let others = rule
            .body
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != index)
            .flat_map(|(_, c)| c.variables());
        let ends = all
            .thread
            .iter()
            .flat_map(|thread| [thread.from, thread.to])
            .chain([all.list]);
        let head = rule.head_atoms().flat_map(|atom| atom.variables());
        let shared: Vec<Var> = others
            .chain(ends.filter_map(Arg::var))
            .chain(head)
            .collect();
        let mut locals: Vec<Var> = rule.body[index]
            .variables()
            .filter(|var| !shared.contains(var))
            .collect();
        locals.sort_unstable();
        locals.dedup();
        if let Condition::All(all) = &mut rule.body[index] {
            all.locals = locals;
        }
    }
    let in_body: Vec<Var> = rule.body.iter().flat_map(Condition::variables).collect();
    for Case { fresh, blocks, .. } in &mut rule.head {
        for block in blocks {
            block.locals = atom_variables(&block.body);
            block
                .locals
                .retain(|var| !in_body.contains(var) && !fresh.contains(var));
        }
    }
}
