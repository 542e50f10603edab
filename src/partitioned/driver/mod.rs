//! Decides from the reports of each step which comes next.
//!
//! It holds the global facts and the plan, and knows which earlier steps have the blocks of each
//! channel. `planning` keeps the plan current, and `telling` puts the reports into words.

mod planning;
mod telling;

use std::collections::{BTreeMap, BTreeSet};

pub use self::telling::Outcome;

use self::planning::Planning;
use super::blocks::{Block, Channel, bundle};
use super::orders::{Figure, Flags, Orders, Reports, Work};
use super::{Failure, Job};
use crate::{Limit, SameAs};

/// More than the reports of a step take, and several times what a fact usually does in a block.
const BYTES_OF_REPORTS: u64 = 64 << 20;
const BYTES_OF_A_GLOBAL_FACT: u64 = 64;

/// One task for each partition, or in the first step for each stretch of the input.
pub struct Step {
    /// Counted from 0.
    pub number: u32,
    /// What it is for, in a word.
    pub name: &'static str,
    /// Whether its tasks are to [list](super::Worker::list) the output.
    pub is_last: bool,
    /// The blocks for its tasks: the number of a step, and the channels wanted of that.
    pub reads: BTreeMap<u32, Vec<u8>>,
    /// The steps whose blocks it or a later one may read.
    pub kept: BTreeSet<u32>,
    /// For every task.
    pub orders: Vec<u8>,
}

/// What a step has done.
pub struct Event {
    /// How many rows all its tasks were given, and the one that was given most.
    pub rows: [u64; 2],
    /// How many rows they gave, and in how many bytes.
    pub written: [u64; 2],
    /// How many global facts there are now.
    pub global: u64,
    /// Those that no earlier step gave.
    pub warnings: Vec<String>,
}

/// The state of a job between its steps.
pub struct Driver {
    job: Job,
    number: u32,
    work: Work,
    flags: Flags,
    /// The steps that have the blocks of each channel.
    writers: BTreeMap<Channel, Vec<u32>>,
    planning: Planning,
    rounds: u32,
    /// How many rounds have computed more terms than the one before, and how many the last has.
    computing_rounds: u64,
    computed: u64,
    /// That of the last round.
    digest: u64,
    /// How many links have been made global only because they were few.
    few_links: u64,
    /// How many edges all partitions had when they last asked for more.
    edges: Option<u64>,
    /// How many triples of lists the load has not made global.
    cells: u64,
    has_typed_literals: bool,
    outcome: Option<Outcome>,
    warned: BTreeSet<String>,
}

impl Driver {
    /// Fails for a job that cannot be done in partitions.
    pub fn new(job: Job) -> Result<Self, Failure> {
        Ok(Self {
            planning: Planning::new(&job)?,
            job,
            number: 0,
            work: Work::Load,
            flags: Flags::default(),
            writers: BTreeMap::new(),
            rounds: 0,
            computing_rounds: 0,
            computed: 0,
            digest: 0,
            few_links: 0,
            edges: None,
            cells: 0,
            has_typed_literals: false,
            outcome: None,
            warned: BTreeSet::new(),
        })
    }

    /// The step that is due.
    pub fn step(&self) -> Step {
        let mut reads: BTreeMap<u32, Vec<u8>> = BTreeMap::new();
        for channel in self.work.reads() {
            for &step in self.writers.get(channel).into_iter().flatten() {
                reads.entry(step).or_default().push(*channel as u8);
            }
        }
        let (work, flags) = (self.work, self.flags);
        let orders = [Orders { work, flags }.write()];
        Step {
            number: self.number,
            name: work.name(),
            is_last: work == Work::List,
            reads,
            kept: self.writers.values().flatten().copied().collect(),
            orders: bundle(orders.iter().chain(self.planning.blocks_for(work))),
        }
    }

    /// What was found, once the rounds have ended.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.as_ref()
    }

    /// Fails if the step's blocks for the driver are too large to be fetched.
    pub fn admit(&self, bytes: u64) -> Result<(), Failure> {
        let of_facts = self
            .job
            .thresholds
            .global
            .saturating_mul(BYTES_OF_A_GLOBAL_FACT);
        if bytes <= of_facts.saturating_add(BYTES_OF_REPORTS) {
            return Ok(());
        }
        Err(Limit::Size(format!(
            "the partitions have {} MB of global facts for the driver, repeats included; the \
             threshold `global` allows more",
            bytes >> 20
        ))
        .into())
    }

    /// Ends the step that was due, given its blocks for the driver in any order.
    pub fn advance(&mut self, mut blocks: Vec<Block>) -> Result<Event, Failure> {
        blocks.sort_unstable();
        let reports = Reports::read(&blocks)?;
        if self.work != Work::Load && reports.0.len() != self.job.partitions.get() as usize {
            return Err(Failure::Damaged);
        }
        let (dropped, written) = self.work.changes(self.flags);
        self.writers.retain(|it, _| !dropped.contains(it));
        for &channel in written {
            self.writers.entry(channel).or_default().push(self.number);
        }
        self.number += 1;

        let mut warnings = match self.work {
            Work::Load => telling::of_loading(&reports)?,
            _ => telling::of_reasoning(&reports),
        };
        self.work = self.next(&reports, &blocks)?;
        if reports.any(Figure::ReachedCells) && self.has_many_cells() {
            warnings.push(telling::SCATTERED_LIST.into());
        }
        warnings.extend(self.planning.warnings.iter().cloned());
        warnings.retain(|warning| self.warned.insert(warning.clone()));
        Ok(Event {
            rows: [reports.sum(Figure::Rows), reports.greatest(Figure::Rows)],
            written: [Figure::Written, Figure::Bytes].map(|figure| reports.sum(figure)),
            global: self.planning.register.len() as u64,
            warnings,
        })
    }

    fn next(&mut self, reports: &Reports, blocks: &[Block]) -> Result<Work, Failure> {
        let has_news = reports.any(Figure::News);
        Ok(match self.work {
            Work::Load => {
                self.planning.register.add(blocks)?;
                self.planning.update(&self.job, blocks)?;
                self.has_typed_literals = reports.any(Figure::TypedLiterals);
                self.flags.respells_strings = reports.any(Figure::TypedStrings);
                self.flags.is_fresh = true;
                self.cells = reports.sum(Figure::SpreadCells);
                match self.planning.computes() && self.has_typed_literals {
                    true => Work::AskNames,
                    false => Work::Round,
                }
            }
            Work::Round => self.after_round(reports, blocks)?,
            Work::Propose => Work::Elect,
            Work::Elect if has_news => Work::Propose,
            Work::Elect => Work::AskAliases,
            Work::AskAliases => Work::TellAliases,
            Work::TellAliases => Work::Round,
            Work::AskEdges => {
                let edges = Some(reports.sum(Figure::Edges));
                match std::mem::replace(&mut self.edges, edges) == edges {
                    true => Work::Round,
                    false => Work::TellEdges,
                }
            }
            Work::TellEdges => Work::AskEdges,
            Work::AskNames => Work::TellNames,
            Work::TellNames if self.outcome.is_none() => Work::Round,
            Work::TellNames => Work::Expand,
            Work::Expand if has_news => Work::ExpandWide,
            Work::Expand | Work::ExpandWide if self.flags.counts_members => Work::Count,
            Work::Count => {
                self.planning.find_universal_classes(reports)?;
                Work::List
            }
            Work::Expand | Work::ExpandWide | Work::List => Work::List,
        })
    }

    /// The rounds end with one that was given just what the next would be.
    fn after_round(&mut self, reports: &Reports, blocks: &[Block]) -> Result<Work, Failure> {
        self.count_round(reports)?;
        let global_before = self.planning.register.len();
        self.planning.register.add(blocks)?;
        let needs_aliases = reports.any(Figure::Links) && !self.take_few_links(reports, blocks)?;
        let has_new_routes = self.planning.update(&self.job, blocks)?;

        let was_fresh = self.flags.is_fresh;
        let digest = reports.sum(Figure::Digest);
        let is_fetching = std::mem::replace(&mut self.digest, digest) != digest;
        self.flags.is_fresh = has_new_routes || needs_aliases;
        self.flags.has_aliases |= needs_aliases;
        self.flags.gathers_edges |= reports.any(Figure::UnsharedEdges);
        self.flags.shares_lists |= reports.any(Figure::ReachedCells) && !self.has_many_cells();
        let has_new_edges = reports.any(Figure::Edges);
        Ok(if needs_aliases {
            Work::Propose
        } else if self.flags.is_fresh {
            Work::Round
        } else if self.flags.gathers_edges && (has_new_edges || was_fresh) {
            self.edges = None;
            Work::AskEdges
        } else if reports.any(Figure::News)
            || has_new_edges
            || is_fetching
            || self.planning.register.len() > global_before
            // It had mail that has now been dropped.
            || (was_fresh && self.rounds > 1)
        {
            Work::Round
        } else if self.planning.computes() && !self.flags.computes {
            self.flags.computes = true;
            Work::Round
        } else {
            self.begin_finish(reports)?
        })
    }

    fn has_many_cells(&self) -> bool {
        self.cells > self.job.thresholds.lists
    }

    /// A rule may compute without end, a little in each round.
    fn count_round(&mut self, reports: &Reports) -> Result<(), Limit> {
        self.rounds += 1;
        let computed = reports.sum(Figure::Computed);
        self.computing_rounds += u64::from(computed > self.computed);
        self.computed = computed;
        let most = self.job.thresholds.rounds;
        if self.computing_rounds <= most {
            return Ok(());
        }
        Err(Limit::Size(format!(
            "the rules with expressions have computed new values in over {most} rounds: {}; the \
             threshold `rounds` allows more",
            self.planning.computing_rules()
        )))
    }

    /// Makes the reported links global if they are few, and says whether it has. A class that has
    /// aliases would bring all of them along.
    fn take_few_links(&mut self, reports: &Reports, blocks: &[Block]) -> Result<bool, Failure> {
        let most = self.job.thresholds.links;
        let partitions = u64::from(self.job.partitions.get());
        self.few_links += reports.sum(Figure::Links);
        let are_few = !self.flags.has_aliases
            && self.few_links <= most
            && reports.greatest(Figure::Links) * partitions <= most;
        if are_few {
            self.planning.register.add_links(blocks)?;
        }
        Ok(are_few)
    }

    fn begin_finish(&mut self, reports: &Reports) -> Result<Work, Failure> {
        self.outcome = Some(Outcome::of(reports, self.rounds));
        self.flags.has_literal_classes = reports.any(Figure::LiteralClasses);
        self.flags.respells_strings |=
            self.planning.has_typed_string() || reports.any(Figure::TypedStrings);
        self.flags.counts_members = self.planning.may_have_universal_classes()?;
        let expands_aliases = self.flags.has_aliases && self.job.same_as == SameAs::Expand;
        let may_respell =
            self.has_typed_literals || self.flags.respells_strings || self.planning.computes();
        Ok(match expands_aliases || may_respell {
            true => Work::AskNames,
            false => Work::Expand,
        })
    }
}
