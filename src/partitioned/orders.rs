//! What the driver tells the tasks of a step, and what each reports, besides facts.

use std::ops::{Index, IndexMut};

use super::Failure;
use super::blocks::{Block, Channel, DRIVER};

/// What the tasks of a step do. Each is a function in `steps`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Work {
    Load,
    Round,
    Propose,
    Elect,
    AskAliases,
    TellAliases,
    AskEdges,
    TellEdges,
    AskNames,
    TellNames,
    Expand,
    ExpandWide,
    Count,
    List,
}

impl Work {
    const ALL: [Self; 14] = [
        Self::Load,
        Self::Round,
        Self::Propose,
        Self::Elect,
        Self::AskAliases,
        Self::TellAliases,
        Self::AskEdges,
        Self::TellEdges,
        Self::AskNames,
        Self::TellNames,
        Self::Expand,
        Self::ExpandWide,
        Self::Count,
        Self::List,
    ];

    /// The channels that its tasks are given.
    pub fn reads(self) -> &'static [Channel] {
        use Channel::*;
        match self {
            Self::Load => &[],
            Self::Round => &[Stated, Mail, Fetched, Edges, Aliases, Names, Requests, Uses],
            Self::Propose => &[Links, Names],
            Self::Elect => &[Proposals],
            Self::AskAliases => &[Stated, Mail, Fetched, Edges, Requests],
            Self::TellAliases => &[Questions, Names],
            Self::AskEdges => &[Edges, Aliases],
            Self::TellEdges => &[Edges, Aliases, Questions],
            Self::AskNames => &[Stated, Mail, Fetched, Edges, Aliases, Names, Computed],
            Self::TellNames => &[Questions, Synonyms, Uses],
            Self::Expand => &[Stated, Mail, Fetched, Edges, Aliases, Names, Synonyms, Uses],
            Self::ExpandWide => &[Wide, Synonyms],
            Self::Count => &[Members],
            Self::List => &[Candidates, Asserted, Witnesses, Uses],
        }
    }

    /// The channels whose earlier blocks are of no more use after it, and those that it adds to.
    pub fn changes(self, flags: Flags) -> (&'static [Channel], &'static [Channel]) {
        use Channel::*;
        const OF_ROUND: &[Channel] = &[Mail, Requests, Fetched, Links, Computed, Edges];
        match self {
            Self::Load => (&[], &[Stated]),
            Self::Round if flags.is_fresh => {
                (&[Mail, Requests, Fetched, Links, Computed], OF_ROUND)
            }
            Self::Round => (&[Requests, Fetched, Links, Computed], OF_ROUND),
            Self::Propose => (&[Links, Names], &[Links, Proposals]),
            Self::Elect => (&[Proposals], &[Links, Names]),
            Self::AskAliases | Self::AskEdges => (&[Questions, Links], &[Questions]),
            Self::TellAliases => (&[Questions, Aliases], &[Aliases]),
            Self::TellEdges => (&[Questions, Edges], &[Edges]),
            Self::AskNames => (
                &[Questions, Synonyms, Uses, Computed],
                &[Questions, Synonyms, Uses],
            ),
            Self::TellNames => (self.reads(), &[Synonyms, Uses]),
            Self::Expand => (
                self.reads(),
                &[
                    Candidates, Asserted, Witnesses, Uses, Wide, Synonyms, Members,
                ],
            ),
            Self::ExpandWide => (self.reads(), &[Candidates]),
            Self::Count | Self::List => (self.reads(), &[]),
        }
    }

    /// What a user is told.
    pub fn name(self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::Round => "round",
            Self::Propose | Self::Elect | Self::AskAliases | Self::TellAliases => "equality",
            Self::AskEdges | Self::TellEdges => "transitivity",
            Self::AskNames | Self::TellNames => "names",
            Self::Expand | Self::ExpandWide | Self::Count => "finish",
            Self::List => "write",
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    /// The routes or the owners have changed, so what was sent before must be sent again.
    pub is_fresh: bool,
    /// Some partition has edges that it has not given to all the others.
    pub gathers_edges: bool,
    /// The rules with expressions have their turn.
    pub computes: bool,
    /// All lists are to be global, and not only those that global terms lead to.
    pub shares_lists: bool,
    /// Names have been replaced by their representatives in all partitions.
    pub has_aliases: bool,
    /// Some string is spelled with a datatype, so a plain literal may have other spellings.
    pub respells_strings: bool,
    /// A literal is a class.
    pub has_literal_classes: bool,
    /// The members of classes must be counted to tell which hold everything.
    pub counts_members: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Orders {
    pub work: Work,
    pub flags: Flags,
}

impl Orders {
    pub fn write(self) -> Block {
        let flags = [
            self.flags.is_fresh,
            self.flags.gathers_edges,
            self.flags.respells_strings,
            self.flags.has_literal_classes,
            self.flags.counts_members,
            self.flags.has_aliases,
            self.flags.shares_lists,
            self.flags.computes,
        ];
        let json = serde_json::json!([self.work as usize, flags]);
        Block::of_text(DRIVER, json.to_string())
    }

    pub fn read(blocks: &[Block]) -> Result<Self, Failure> {
        let text = blocks.iter().find(|block| block.is(Channel::Text));
        let read = text.and_then(|block| serde_json::from_slice(&block.bytes).ok());
        let (work, flags): (usize, [bool; 8]) = read.ok_or(Failure::Damaged)?;
        Ok(Self {
            work: *Work::ALL.get(work).ok_or(Failure::Damaged)?,
            flags: Flags {
                is_fresh: flags[0],
                gathers_edges: flags[1],
                respells_strings: flags[2],
                has_literal_classes: flags[3],
                counts_members: flags[4],
                has_aliases: flags[5],
                shares_lists: flags[6],
                computes: flags[7],
            },
        })
    }
}

/// A number that a task reports.
#[derive(Clone, Copy)]
pub(super) enum Figure {
    /// The rows that it was given, or the statements that it read.
    Rows,
    /// The rows that it gave, and their bytes.
    Written,
    Bytes,
    /// What calls for another step of the same kind.
    News,
    /// A sum of hashes of what a round requests and fetches.
    Digest,
    Links,
    /// The edges that a round has added, and those of them that it has kept to itself.
    Edges,
    UnsharedEdges,
    /// The triples of lists that the load has not made global, and those of them that a round has.
    SpreadCells,
    ReachedCells,
    /// The terms that the rules of a round have computed.
    Computed,
    TypedLiterals,
    TypedStrings,
    LiteralClasses,
    Imports,
    Skipped,
    Repaired,
    /// The pairs of literals that were found to be equal, and were not merged.
    Unmerged,
    /// Whether there were too many clashes to count.
    MoreClashes,
}

const FIGURES: usize = Figure::MoreClashes as usize + 1;

/// Lines of an input that one task has read: the file, the offset of the first, and their number.
pub(super) type Stretch = (String, u64, u64);
/// A malformed statement: the file, the offset of its stretch, its line in that and its column
/// where they are known, and the cause.
pub(super) type Problem = (String, u64, Option<u64>, Option<u64>, String);

#[derive(Default)]
pub(super) struct Report {
    figures: [u64; FIGURES],
    pub stretches: Vec<Stretch>,
    /// Those that end the job, and those that do not.
    pub errors: Vec<Problem>,
    pub problems: Vec<Problem>,
    pub warnings: Vec<String>,
    /// A hash of each clash. The first few have their words too.
    pub clashes: Vec<(u64, Option<String>)>,
    /// The spellings of classes, and how many members they have.
    pub members: Vec<(String, u64)>,
}

impl Index<Figure> for Report {
    type Output = u64;

    fn index(&self, figure: Figure) -> &u64 {
        &self.figures[figure as usize]
    }
}

impl IndexMut<Figure> for Report {
    fn index_mut(&mut self, figure: Figure) -> &mut u64 {
        &mut self.figures[figure as usize]
    }
}

impl Report {
    pub fn write(&self) -> Block {
        let json = serde_json::json!([
            self.figures,
            self.stretches,
            self.errors,
            self.problems,
            self.warnings,
            self.clashes,
            self.members
        ]);
        Block::of_text(DRIVER, json.to_string())
    }

    fn read(block: &Block) -> Result<Self, Failure> {
        let (figures, stretches, errors, problems, warnings, clashes, members) =
            serde_json::from_slice(&block.bytes).map_err(|_| Failure::Damaged)?;
        Ok(Self {
            figures,
            stretches,
            errors,
            problems,
            warnings,
            clashes,
            members,
        })
    }
}

/// Those of all the tasks of a step.
pub(super) struct Reports(pub Vec<Report>);

impl Reports {
    pub fn read(blocks: &[Block]) -> Result<Self, Failure> {
        let texts = blocks.iter().filter(|block| block.is(Channel::Text));
        texts.map(Report::read).collect::<Result<_, _>>().map(Self)
    }

    pub fn sum(&self, figure: Figure) -> u64 {
        let figures = self.0.iter().map(|report| report[figure]);
        figures.fold(0, u64::wrapping_add)
    }

    pub fn any(&self, figure: Figure) -> bool {
        self.greatest(figure) > 0
    }

    pub fn greatest(&self, figure: Figure) -> u64 {
        let figures = self.0.iter().map(|report| report[figure]);
        figures.max().unwrap_or(0)
    }
}
