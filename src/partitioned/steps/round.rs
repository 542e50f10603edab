//! One partition's round: it closes the global facts with its own, and says what is new.
//!
//! The closure is not kept. It is computed again from the same triples and more mail, which costs
//! less than writing it and reading it back.

use super::computing::Computing;
use super::transitive::Edges;
use super::{lists, routing};
use crate::engine::Relation;
use crate::graph::vocab::owl;
use crate::graph::{TermId, TermKind};
use crate::listing::Clash;
use crate::partitioned::Failure;
use crate::partitioned::blocks::{Channel, DRIVER, link};
use crate::partitioned::orders::Figure;
use crate::partitioned::plan::{Plan, compares_names, is_of_cells};
use crate::partitioned::task::Task;
use crate::partitioned::terms::hash_of;
use crate::rules::{Fact, Layer, TermClass};

/// All partitions together report at most so many clashes, unless that leaves each with too few.
const MOST_CLASHES: usize = 1_000_000;
const FEWEST_CLASHES: usize = 10;

/// What a partition was given, in representatives and sorted, and what it has made of its edges.
pub(super) struct Held {
    pub plan: Plan,
    pub stated: Vec<Fact>,
    pub mail: Vec<Fact>,
    pub fetched: Vec<Fact>,
    edges: Edges,
    computing: Computing,
}

/// Leaves the closure in the task's terms.
pub(super) fn close(task: &mut Task<'_>, stated: Vec<Fact>) -> Result<Held, Failure> {
    let rows = task.inbox.take(Channel::Plan).into_iter();
    let rows: Vec<Fact> = rows.map(|row| task.terms.canonical(row)).collect();
    let mut held = Held {
        plan: Plan::of_rows(&rows)?,
        stated: task.terms.all_canonical(stated),
        mail: task.take_canonical(Channel::Mail),
        fetched: task.take_canonical(Channel::Fetched),
        edges: Edges::of(task),
        computing: Computing::default(),
    };
    let transitive = held.plan.transitive.iter();
    let relations = transitive.map(|route| Relation::Pairs(route.0.layer, route.0.triple[1]));
    task.terms.closure.leave_unclosed(relations.collect());

    let mut facts = [&held.stated[..], &held.mail, &held.fetched].concat();
    loop {
        task.terms.closure.add(facts, &task.terms.dictionary)?;
        held.computing.run(task)?;
        facts = held.edges.missing_facts(&held.plan, task);
        if facts.is_empty() {
            return Ok(held);
        }
    }
}

pub(super) fn round(task: &mut Task<'_>) -> Result<(), Failure> {
    let stated = task.inbox.take(Channel::Stated);
    let cells = stated.iter().filter(|&&fact| is_of_cells(fact));
    let cells: Vec<_> = cells.map(|fact| fact.triple).collect();
    let held = close(task, stated)?;
    send_global_facts(task, &held.plan)?;
    lists::send_reached(task, &cells);
    routing::send_mail(task, &held);
    routing::fetch(task, &held.plan);
    held.edges.send_new(task);
    report_findings(task);
    held.computing.send(task);
    Ok(())
}

fn send_global_facts(task: &mut Task<'_>, plan: &Plan) -> Result<(), Failure> {
    let mut facts = send_links(task);
    for &pattern in &plan.global {
        task.terms.each_local(pattern, |fact| facts.push(fact));
    }
    // A class that has come to name a global term is global, with all the names it ever had.
    let global = task.terms.global;
    for row in task.inbox.take(Channel::Names) {
        let [name, _, representative] = row.triple;
        if (global.has_term(name) || global.has_term(representative))
            && global.find(name) != global.find(representative)
        {
            facts.push(Fact::graph([name, owl::SAME_AS, representative]));
        }
    }
    task.job.check_global(facts.len())?;
    for fact in facts {
        task.outbox.send(Channel::Global, DRIVER, fact);
    }
    Ok(())
}

/// Sends the links of the terms that only this partition has merged, but returns those that must
/// be global: a rule or the listing could tell their names from the representative.
fn send_links(task: &mut Task<'_>) -> Vec<Fact> {
    let (terms, global) = (&task.terms, task.terms.global);
    let (equality, named) = (
        terms.closure.equality(),
        terms.closure.terms_of(TermClass::Named),
    );
    let are_all_global = compares_names(global);
    let is_ordinary = |name: TermId| {
        let is_anonymous = terms.dictionary.kind(name) == TermKind::Blank;
        !global.has_term(name) && (is_anonymous || named.contains(name.0))
    };
    let (mut links, mut global_links) = (Vec::new(), Vec::new());
    for class in equality.merged() {
        let new = equality.names(class);
        let new = new.filter(|&name| global.find(name) != global.find(class));
        if !are_all_global && equality.names(class).all(is_ordinary) {
            links.extend(new.map(|name| link(name, class)));
        } else {
            global_links.extend(new.map(|name| Fact::graph([name, owl::SAME_AS, class])));
        }
    }
    task.outbox.report[Figure::Links] = links.len() as u64;
    let are_few = links.len() as u64 * u64::from(task.partitions()) <= task.job.thresholds.links;
    for link in links {
        task.outbox.send(Channel::Links, task.partition, link);
        if are_few {
            task.outbox.send(Channel::FewLinks, DRIVER, link);
        }
    }
    global_links
}

/// One clash may be found in several partitions, so each is reported by what tells it from others.
fn report_findings(task: &mut Task<'_>) {
    let (terms, report) = (&task.terms, &mut task.outbox.report);
    let (closure, dictionary) = (&terms.closure, &terms.dictionary);
    let mut words = Clash::first_of(closure, dictionary).into_iter();
    let identities = closure.clash_identities(dictionary);
    let most = FEWEST_CLASHES.max(MOST_CLASHES / task.job.partitions.get() as usize);
    let has_more = identities.len() > most || closure.clashes(0, dictionary).more;
    for (rule, bound) in identities.into_iter().take(most) {
        let mut hashes: Vec<u64> = bound.into_iter().map(|term| terms.hash(term)).collect();
        hashes.sort_unstable();
        let text = words.next().map(|clash| clash.to_string());
        report.clashes.push((hash_of((rule, hashes)), text));
    }
    report[Figure::MoreClashes] = has_more.into();
    report[Figure::Unmerged] = closure.unmerged_literals(dictionary).len() as u64;
    report.warnings = closure.unread_literals(dictionary);

    let classes = terms.facts().terms(Relation::Classes(Layer::GRAPH));
    let mut classes = classes.map(|class| closure.equality().literal_or_self(class));
    report[Figure::LiteralClasses] = classes.any(|class| terms.is_literal(class)).into();
}
