//! Deals out the triples of each partition's last closure, under the names that are shown, so that
//! all copies of one meet, and with them all that says whether it is listed.

use foldhash::{HashMap, HashSet};

use super::equality::rank;
use super::names::by_object;
use super::round::close;
use crate::SameAs;
use crate::engine::Relation;
use crate::graph::vocab::{owl, rdf};
use crate::graph::{TermId, TermKind, Triple};
use crate::listing::{Share, Sieve};
use crate::partitioned::Failure;
use crate::partitioned::blocks::{Channel, link};
use crate::partitioned::orders::Figure;
use crate::partitioned::task::{Outbox, Task};
use crate::partitioned::terms::{Terms, each, hash_of};
use crate::rules::{Fact, Layer};

const ANY: TermId = TermId::NONE;

/// The names under which a representative is shown, where those are not just itself.
struct Shown(HashMap<TermId, Vec<TermId>>);

impl Shown {
    fn of(task: &mut Task<'_>) -> Self {
        let synonyms = task.inbox.take(Channel::Synonyms);
        let mut shown = HashMap::default();
        for (class, rows) in by_object(synonyms, task) {
            let others = rows.iter().map(|row| row.triple[0]);
            shown.insert(class, others.chain([class]).collect());
        }
        let (global, dictionary) = (task.terms.global, &task.terms.dictionary);
        for &class in global.class_hashes.keys() {
            let names = global.closure.equality().names(class);
            let names = match task.job.same_as {
                SameAs::Compact => Vec::from_iter(names.min_by_key(|&it| rank(it, dictionary))),
                _ => names.collect(),
            };
            shown.insert(class, names);
        }
        Self(shown)
    }

    fn names<'a>(&'a self, term: &'a TermId) -> &'a [TermId] {
        self.0.get(term).map_or(std::slice::from_ref(term), |it| it)
    }
}

struct Dealer<'a> {
    terms: &'a Terms<'a>,
    outbox: &'a mut Outbox,
    shown: &'a Shown,
    has_literal_classes: bool,
    most_copies: u64,
    /// The triples that this partition was given as stated, sorted.
    stated: &'a [Fact],
    /// How the input spells each value that it spells in several ways.
    uses: HashMap<TermId, Vec<Fact>>,
    /// The partitions that have been sent what is known of a term.
    told: HashSet<(u32, TermId)>,
}

impl<'a> Dealer<'a> {
    fn new(task: &'a mut Task<'_>, shown: &'a Shown, stated: &'a [Fact]) -> Self {
        let uses = task.inbox.take(Channel::Uses);
        Self {
            uses: by_object(uses, task),
            terms: &task.terms,
            outbox: &mut task.outbox,
            shown,
            has_literal_classes: task.flags.has_literal_classes,
            most_copies: task.job.thresholds.copies,
            stated,
            told: HashSet::default(),
        }
    }

    /// Whether a membership or a loop is noise depends on the other memberships of its subject.
    /// How any triple is spelled depends on those with its subject and its value, which spreads a
    /// hub.
    fn address(&self, [s, p, o]: Triple) -> u32 {
        let terms = self.terms;
        if p == rdf::TYPE || s == o || (self.has_literal_classes && terms.is_literal(o)) {
            terms.name_owner(s)
        } else {
            terms.partition(hash_of((terms.name_hash(s), terms.name_hash(o))))
        }
    }

    fn send(&mut self, channel: Channel, triple: Triple) {
        let to = self.address(triple);
        self.outbox.send(channel, to, Fact::graph(triple));
    }

    fn candidate(&mut self, triple @ [_, _, object]: Triple) {
        if !Sieve::may_show(triple, &self.terms.dictionary)
            || self.stated.binary_search(&Fact::graph(triple)).is_ok()
        {
            return;
        }
        let to = self.address(triple);
        self.outbox
            .send(Channel::Candidates, to, Fact::graph(triple));
        if let Some(uses) = self.uses.get(&object)
            && self.told.insert((to, object))
        {
            for &row in uses {
                self.outbox.send(Channel::Uses, to, row);
            }
        }
    }

    /// Those of a fact that have this name for its subject.
    fn copies(&mut self, subject: TermId, [_, predicate, object]: Triple) {
        for &p in self.shown.names(&predicate) {
            for &o in self.shown.names(&object) {
                self.candidate([subject, p, o]);
            }
        }
    }

    /// A fact in representatives. One with very many copies goes to the owners of its subject's
    /// names, and another step expands it there.
    fn fact(&mut self, fact @ [_, predicate, object]: Triple) {
        let [subjects, predicates, objects] = fact.each_ref().map(|it| self.shown.names(it));
        let copies = [subjects, predicates, objects].map(|names| names.len() as u64);
        let is_wide = copies.into_iter().fold(1, u64::saturating_mul) > self.most_copies
            && !objects.iter().any(|name| self.uses.contains_key(name));
        for &subject in subjects {
            if !is_wide {
                self.copies(subject, fact);
                continue;
            }
            let to = self.terms.name_owner(subject);
            let row = Fact::graph([subject, predicate, object]);
            self.outbox.send(Channel::Wide, to, row);
            self.outbox.report[Figure::News] += 1;
            for (class, names) in [(predicate, predicates), (object, objects)] {
                if !self.terms.global.has_term(class) && self.told.insert((to, class)) {
                    for &name in names.iter().filter(|&&name| name != class) {
                        self.outbox.send(Channel::Synonyms, to, link(name, class));
                    }
                }
            }
        }
    }

    fn stated_triples(&mut self, sieve: &Sieve) {
        let mut typed = HashSet::default();
        for &Fact { triple, .. } in self.stated {
            self.send(Channel::Asserted, triple);
            for membership in sieve.typed_by(triple) {
                if !self.terms.is_literal(membership[0]) && typed.insert(membership) {
                    let to = self.address(membership);
                    self.outbox
                        .send(Channel::Witnesses, to, Fact::graph(triple));
                }
            }
            // A subject's spelling of a value is that of all its names.
            let [subject, _, spelling] = triple;
            if self.uses.contains_key(&self.terms.name(spelling)) {
                for &name in self.shown.names(&self.terms.find(subject)) {
                    self.send(Channel::Uses, [name, ANY, spelling]);
                }
            }
        }
    }

    /// For [`SameAs::Compact`], from a name to the one that is shown.
    fn link(&mut self, name: TermId, shown: TermId) {
        match self.terms.dictionary.kind(name) {
            TermKind::Iri | TermKind::Blank => self.candidate([name, owl::SAME_AS, shown]),
            _ => self.candidate([shown, owl::SAME_AS, name]),
        }
    }
}

pub(super) fn expand(task: &mut Task<'_>) -> Result<(), Failure> {
    let mut stated = task.inbox.take(Channel::Stated);
    stated.sort_unstable();
    stated.dedup();
    let global = task.terms.global;
    let share = Share {
        declarations: global.declarations.clone(),
        ..Share::default()
    };
    let (closure, options) = (task.terms.closure.clone(), task.job.options());
    let sieve = Sieve::new(share, closure, &options, &mut task.terms.dictionary)?;
    close(task, stated.clone())?;

    let (own, flags, same_as) = (task.partition, task.flags, task.job.same_as);
    let (names, shown) = (task.inbox.take(Channel::Names), Shown::of(task));
    let mut dealer = Dealer::new(task, &shown, &stated);
    let terms = dealer.terms;
    dealer.stated_triples(&sieve);
    let mut deal = |fact: Fact| {
        dealer.fact(fact.triple);
        if flags.counts_members && fact.triple[1] == rdf::TYPE {
            let owner = terms.owner(fact.triple[0]);
            dealer.outbox.send(Channel::Members, owner, fact);
        }
    };
    for predicate in terms.facts().terms(Relation::Predicates(Layer::GRAPH)) {
        terms.each_local(Fact::graph([ANY, predicate, ANY]), &mut deal);
    }
    each(global.closure.facts(), Fact::graph([ANY; 3]), |fact| {
        if terms.owner(fact.triple[0]) == own {
            deal(fact);
        }
    });

    if same_as == SameAs::Compact {
        for [name, _, class] in names.into_iter().map(|row| row.triple) {
            if !global.has_term(class) {
                dealer.link(name, class);
            }
        }
        for class in global.class_hashes.keys() {
            for name in global.closure.equality().names(*class) {
                if terms.name_owner(name) == own {
                    dealer.link(name, shown.names(class)[0]);
                }
            }
        }
    }
    Ok(())
}

pub(super) fn expand_wide(task: &mut Task<'_>) {
    let (mut facts, shown) = (task.inbox.take(Channel::Wide), Shown::of(task));
    facts.sort_unstable();
    facts.dedup();
    let mut dealer = Dealer::new(task, &shown, &[]);
    for [subject, predicate, object] in facts.into_iter().map(|fact| fact.triple) {
        let [predicate, object] = [predicate, object].map(|term| dealer.terms.find(term));
        dealer.copies(subject, [subject, predicate, object]);
    }
}
