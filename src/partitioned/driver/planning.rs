//! The global facts and the plan, as the driver keeps them.

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::vocab::{owl, rdf};
use crate::graph::{Dictionary, TermId};
use crate::listing::Sieve;
use crate::partitioned::blocks::{Block, Channel, Envelope, read_all, single};
use crate::partitioned::global::{Global, Register};
use crate::partitioned::orders::{Reports, Work};
use crate::partitioned::plan::{Exception, Implied, Planner, Route};
use crate::partitioned::steps::is_typed_string;
use crate::partitioned::terms::each;
use crate::partitioned::{Failure, Job};
use crate::rules::Fact;
use crate::{Limit, printable};

/// Each with the position of its keys.
const HEAVY: [(Channel, usize); 2] = [(Channel::HeavySubjects, 0), (Channel::HeavyObjects, 2)];

pub(super) struct Planning {
    pub register: Register,
    /// How many facts it had when the next three were made of them.
    planned: usize,
    global_blocks: Vec<Block>,
    global: Global,
    planner: Planner,
    /// All the heavy keys that were ever reported.
    heavy: Vec<Block>,
    plan: Vec<Block>,
    universal: Vec<Block>,
    /// About the plan.
    pub warnings: Vec<String>,
}

impl Planning {
    pub fn new(job: &Job) -> Result<Self, Failure> {
        let global = Global::new(job, &[])?;
        let mut planning = Self {
            register: Register::default(),
            planned: 0,
            global_blocks: Vec::new(),
            planner: Planner::new(&global)?,
            global,
            heavy: Vec::new(),
            plan: Vec::new(),
            universal: Vec::new(),
            warnings: Vec::new(),
        };
        planning.update(job, &[])?;
        Ok(planning)
    }

    pub fn blocks_for(&self, work: Work) -> impl Iterator<Item = &Block> {
        let own = match work {
            Work::Load | Work::Round | Work::Expand => &self.plan[..],
            Work::List => &self.universal,
            _ => &[],
        };
        self.global_blocks.iter().chain(own)
    }

    /// Plans for the facts that the register has now, and the heavy keys of some reports. Returns
    /// whether any fact may have to go elsewhere than before.
    pub fn update(&mut self, job: &Job, reported: &[Block]) -> Result<bool, Failure> {
        let merges = self.global.merges();
        if self.register.len() > self.planned {
            job.check_global(self.register.len())?;
            self.planned = self.register.len();
            self.global_blocks = self.register.blocks();
            self.global = Global::new(job, &self.global_blocks)?;
            self.planner = Planner::new(&self.global)?;
        }
        let is_heavy = |block: &&Block| HEAVY.iter().any(|&(channel, _)| block.is(channel));
        self.heavy.extend(reported.iter().filter(is_heavy).cloned());

        let mut dictionary = self.global.dictionary.clone();
        let plan = self.planner.plan(&self.heavy_keys(&mut dictionary)?);
        let broadcasting = self.planner.broadcasting.iter().map(|rule| {
            format!(
                "rule `{rule}` has a join with no route, so every partition gets one side of it"
            )
        });
        let unavoidable = plan.exceptions.iter();
        let unavoidable = unavoidable.filter(|&(_, &it)| it == Exception::Unavoidable);
        let hubs = unavoidable.map(|(&(_, key), _)| {
            let hub = printable(dictionary.spelling(key));
            format!("{hub} has many facts that must all meet, so one partition gets them")
        });
        self.warnings = broadcasting.chain(hubs).collect();

        let blocks = Envelope::of_driver(Channel::Plan).write(&plan.rows(), &dictionary);
        let is_same = blocks == self.plan && merges == self.global.merges();
        self.plan = blocks;
        Ok(!is_same)
    }

    fn heavy_keys(
        &self,
        dictionary: &mut Dictionary,
    ) -> Result<BTreeSet<(Route, TermId)>, Failure> {
        let (mut closure, mut keys) = (self.global.closure.clone(), BTreeSet::new());
        for (channel, position) in HEAVY {
            let patterns = read_all(&self.heavy, channel, dictionary)?;
            closure.catch_up(dictionary);
            let patterns = patterns
                .into_iter()
                .map(|it| closure.equality().canonical_fact(it));
            keys.extend(patterns.map(|pattern| Route::of_pattern(pattern, position)));
        }
        Ok(keys)
    }

    pub fn computes(&self) -> bool {
        self.global.computes()
    }

    /// The rules that have expressions, for a message.
    pub fn computing_rules(&self) -> String {
        let rules = self.global.closure.program().extended.iter();
        let names: BTreeSet<String> = rules.map(|rule| format!("`{}`", rule.name)).collect();
        Vec::from_iter(names).join(", ")
    }

    pub fn has_typed_string(&self) -> bool {
        let dictionary = &self.global.dictionary;
        (0..dictionary.len() as u32).any(|id| is_typed_string(TermId(id), dictionary))
    }

    /// Whether the listing needs the classes that have as many members as `owl:Thing`, and there
    /// may be one. Where every term is a thing, such a class has `rdf:type` too.
    pub fn may_have_universal_classes(&self) -> Result<bool, Limit> {
        let (thing, mut classes) = (self.global.find(owl::THING), Vec::new());
        let of_type = Fact::graph([rdf::TYPE, rdf::TYPE, TermId::NONE]);
        each(self.global.closure.facts(), of_type, |fact| {
            classes.push(fact.triple[2])
        });
        Ok(classes.contains(&thing)
            && (classes.into_iter().any(Sieve::may_be_universal)
                || !Implied::of(&self.global)?.classes.contains(&thing)))
    }

    pub fn find_universal_classes(&mut self, reports: &Reports) -> Result<(), Limit> {
        let (mut dictionary, mut counted) = (self.global.dictionary.clone(), Vec::new());
        for (class, count) in reports.0.iter().flat_map(|report| &report.members) {
            counted.push((dictionary.intern_spelling(class)?, count));
        }
        let mut closure = self.global.closure.clone();
        closure.catch_up(&dictionary);
        let mut counts: BTreeMap<TermId, u64> = BTreeMap::new();
        for (class, count) in counted {
            *counts.entry(closure.equality().find(class)).or_default() += count;
        }
        let things = counts.get(&self.global.find(owl::THING)).copied();
        counts.retain(|&class, count| Some(*count) == things && Sieve::may_be_universal(class));
        let rows: Vec<Fact> = counts.into_keys().map(single).collect();
        self.universal = Envelope::of_driver(Channel::Universal).write(&rows, &dictionary);
        Ok(())
    }
}
