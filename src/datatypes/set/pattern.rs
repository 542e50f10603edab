//! XML Schema regular expressions (XSD 1.1 part 2, appendix G), compiled to automata.
//!
//! The pattern's character classes cut Unicode into a few letters, and `regex-automata`
//! determinises over those, so `\w{200}` has 200 states and not 200 copies of a UTF-8 decoder.

use std::cell::RefCell;

use hashbrown::HashMap;
use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition,
};

use super::SetError;
use super::automaton::{Alphabet, Automaton, MAX_TRANSITIONS};
use super::intervals::Intervals;
use super::strings::Strings;
use crate::datatypes::Value;
use crate::datatypes::text::{NAME_REST, NAME_START};

/// Bounds the recursion of the parser, and of the compiler behind it.
const MAX_NESTING: usize = 50;
/// The stack for a pattern that deep. `regex-automata` recurses without making room, and so all of
/// it is set aside beforehand: 20 KiB for each level.
const COMPILER_STACK: usize = MAX_NESTING * (20 << 10);
const MAX_CLASSES: usize = 1000;
/// A letter is given to `regex-automata` as a byte.
const MAX_LETTERS: usize = 256;
const CACHED_PATTERNS: usize = 64;

/// The general categories that XML Schema names.
const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No \
    P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// `regex-syntax` has no table of Unicode blocks; these are the ones that schemas use.
const BLOCKS: &[(&str, char, char)] = &[
    ("IsBasicLatin", '\0', '\u{7F}'),
    ("IsLatin-1Supplement", '\u{80}', '\u{FF}'),
    ("IsLatinExtended-A", '\u{100}', '\u{17F}'),
    ("IsLatinExtended-B", '\u{180}', '\u{24F}'),
    ("IsCombiningDiacriticalMarks", '\u{300}', '\u{36F}'),
    ("IsGreek", '\u{370}', '\u{3FF}'),
    ("IsGreekandCoptic", '\u{370}', '\u{3FF}'),
    ("IsCyrillic", '\u{400}', '\u{4FF}'),
    ("IsHebrew", '\u{590}', '\u{5FF}'),
    ("IsArabic", '\u{600}', '\u{6FF}'),
    ("IsDevanagari", '\u{900}', '\u{97F}'),
    ("IsThai", '\u{E00}', '\u{E7F}'),
    ("IsLatinExtendedAdditional", '\u{1E00}', '\u{1EFF}'),
    ("IsGeneralPunctuation", '\u{2000}', '\u{206F}'),
    ("IsHiragana", '\u{3040}', '\u{309F}'),
    ("IsKatakana", '\u{30A0}', '\u{30FF}'),
    ("IsCJKUnifiedIdeographs", '\u{4E00}', '\u{9FFF}'),
];

/// The strings that the value of an `xsd:pattern` facet matches. Recent patterns are remembered.
pub(super) fn of_value(pattern: &Value) -> Result<Strings, SetError> {
    thread_local! {
        static RECENT: RefCell<HashMap<String, Result<Strings, SetError>>> = RefCell::default();
    }
    let Some((source, None)) = pattern.as_string() else {
        return Err(SetError::Facet);
    };
    RECENT.with_borrow_mut(|recent| {
        if recent.len() >= CACHED_PATTERNS && !recent.contains_key(source) {
            recent.clear();
        }
        recent
            .entry_ref(source)
            .or_insert_with(|| compile(source))
            .clone()
    })
}

pub(super) fn compile(source: &str) -> Result<Strings, SetError> {
    stacker::maybe_grow(COMPILER_STACK, 2 * COMPILER_STACK, || {
        let (expression, classes) = parse(source)?;
        let (alphabet, memberships) = Alphabet::separating(&classes);
        if alphabet.letters > MAX_LETTERS {
            return Err(SetError::TooLarge);
        }
        Ok(determinise(&expression.over_letters(&memberships), alphabet)?.into())
    })
}

/// The automaton of an expression whose bytes are the letters of `alphabet`.
fn determinise(expression: &Hir, alphabet: Alphabet) -> Result<Automaton, SetError> {
    let max_bytes = Some(size_of::<u32>() * MAX_TRANSITIONS);
    let nfa_config = thompson::Config::new()
        .utf8(false)
        .which_captures(WhichCaptures::None)
        .nfa_size_limit(max_bytes);
    let nfa = thompson::Compiler::new()
        .configure(nfa_config)
        .build_from_hir(expression)
        .map_err(|_| SetError::TooLarge)?;
    let dfa_config = dense::Config::new()
        .match_kind(MatchKind::All)
        .start_kind(StartKind::Anchored)
        .accelerate(false)
        .dfa_size_limit(max_bytes)
        .determinize_size_limit(max_bytes);
    let dfa = dense::Builder::new()
        .configure(dfa_config)
        .build_from_nfa(&nfa)
        .map_err(|_| SetError::TooLarge)?;
    let start = dfa
        .start_state(&start::Config::new().anchored(Anchored::Yes))
        .map_err(|_| SetError::TooLarge)?;
    let step = |&state: &_, letter| dfa.next_state(state, letter as u8);
    let accepted = |&state: &_| Intervals::uniform(dfa.is_match_state(dfa.next_eoi_state(state)));
    Automaton::explore(alphabet, start, step, accepted)
}

/// The expression, and the character classes that it refers to by position.
fn parse(source: &str) -> Result<(Expression, Vec<ClassUnicode>), SetError> {
    let mut parser = Parser {
        rest: source,
        classes: Vec::new(),
        depth: 0,
    };
    let expression = parser.choice()?;
    if !parser.rest.is_empty() {
        return Err(SetError::Pattern);
    }
    Ok((expression, parser.classes))
}

enum Expression {
    /// An index into [`Parser::classes`].
    Class(usize),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Repeat(Box<Self>, u32, Option<u32>),
}

impl Expression {
    fn over_letters(&self, memberships: &[Vec<bool>]) -> Hir {
        let each = |parts: &[Self]| {
            parts
                .iter()
                .map(|part| part.over_letters(memberships))
                .collect()
        };
        match self {
            Self::Class(class) => {
                let letters = (0..=u8::MAX)
                    .zip(memberships)
                    .filter(|(_, classes)| classes[*class]);
                Hir::class(Class::Bytes(ClassBytes::new(
                    letters.map(|(letter, _)| ClassBytesRange::new(letter, letter)),
                )))
            }
            Self::Sequence(parts) => Hir::concat(each(parts)),
            Self::Choice(parts) => Hir::alternation(each(parts)),
            &Self::Repeat(ref part, min, max) => Hir::repetition(Repetition {
                min,
                max,
                greedy: true,
                sub: Box::new(part.over_letters(memberships)),
            }),
        }
    }
}

enum Item {
    Character(char),
    Class(ClassUnicode),
}

impl Item {
    fn into_class(self) -> ClassUnicode {
        match self {
            Self::Character(c) => class_of(&[(c, c)]),
            Self::Class(class) => class,
        }
    }
}

fn class_of(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(
        ranges
            .iter()
            .map(|&(first, last)| ClassUnicodeRange::new(first, last)),
    )
}

/// A class in the syntax of `regex-syntax`, for the sake of its Unicode tables.
fn unicode_class(source: &str) -> Result<ClassUnicode, SetError> {
    match regex_syntax::parse(source).map(Hir::into_kind) {
        Ok(HirKind::Class(Class::Unicode(class))) => Ok(class),
        Ok(HirKind::Literal(single)) => {
            let character = str::from_utf8(&single.0)
                .ok()
                .and_then(|text| text.chars().next());
            Ok(Item::Character(character.ok_or(SetError::Pattern)?).into_class())
        }
        _ => Err(SetError::Pattern),
    }
}

struct Parser<'a> {
    rest: &'a str,
    classes: Vec<ClassUnicode>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, prefix: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(prefix) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn character(&mut self) -> Result<char, SetError> {
        let character = self.rest.chars().next().ok_or(SetError::Pattern)?;
        self.rest = &self.rest[character.len_utf8()..];
        Ok(character)
    }

    /// The text up to the next `}`, which is passed.
    fn braced(&mut self) -> Result<&'a str, SetError> {
        let (inside, rest) = self.rest.split_once('}').ok_or(SetError::Pattern)?;
        self.rest = rest;
        Ok(inside)
    }

    /// Parses something that stands inside brackets, and the closing bracket.
    fn nested<T>(
        &mut self,
        inner: fn(&mut Self) -> Result<T, SetError>,
        closing: &str,
    ) -> Result<T, SetError> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(SetError::TooLarge);
        }
        let parsed = inner(self)?;
        self.depth -= 1;
        if self.eat(closing) {
            Ok(parsed)
        } else {
            Err(SetError::Pattern)
        }
    }

    fn choice(&mut self) -> Result<Expression, SetError> {
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                pieces.push(self.piece()?);
            }
            branches.push(Expression::Sequence(pieces));
            if !self.eat("|") {
                return Ok(Expression::Choice(branches));
            }
        }
    }

    fn piece(&mut self) -> Result<Expression, SetError> {
        let atom = self.atom()?;
        if !self.rest.starts_with(['?', '*', '+', '{']) {
            return Ok(atom);
        }
        let number = |digits: &str| match digits.parse() {
            _ if digits.is_empty() || !crate::datatypes::number::all_digits(digits) => {
                Err(SetError::Pattern)
            }
            parsed => parsed.map_err(|_| SetError::TooLarge),
        };
        let (min, max) = match self.character()? {
            '?' => (0, Some(1)),
            '*' => (0, None),
            '+' => (1, None),
            _ => {
                let quantity = self.braced()?;
                let (min, max) = quantity.split_once(',').unwrap_or((quantity, quantity));
                match max {
                    "" => (number(min)?, None),
                    _ => (number(min)?, Some(number(max)?)),
                }
            }
        };
        if max.is_some_and(|max| max < min) {
            Err(SetError::Pattern)
        } else {
            Ok(Expression::Repeat(atom.into(), min, max))
        }
    }

    fn atom(&mut self) -> Result<Expression, SetError> {
        let class = match self.character()? {
            '(' => return self.nested(Self::choice, ")"),
            '[' => self.nested(Self::group, "]")?,
            '.' => class_of(&[('\0', '\t'), ('\u{B}', '\u{C}'), ('\u{E}', char::MAX)]),
            '\\' => self.escape()?.into_class(),
            '?' | '*' | '+' | '{' | '}' | ']' => return Err(SetError::Pattern),
            character => Item::Character(character).into_class(),
        };
        let index = self
            .classes
            .iter()
            .position(|known| *known == class)
            .unwrap_or_else(|| {
                self.classes.push(class);
                self.classes.len() - 1
            });
        if index < MAX_CLASSES {
            Ok(Expression::Class(index))
        } else {
            Err(SetError::TooLarge)
        }
    }

    /// The inside of `[...]`.
    fn group(&mut self) -> Result<ClassUnicode, SetError> {
        let is_negated = self.eat("^");
        let mut class = ClassUnicode::empty();
        loop {
            let item = self.group_item()?;
            let is_range = !["-]", "-[", "--["]
                .iter()
                .any(|end| self.rest.starts_with(end));
            class.union(&match item {
                Item::Character(first) if is_range && self.eat("-") => match self.group_item()? {
                    Item::Character(last) if first <= last => class_of(&[(first, last)]),
                    _ => return Err(SetError::Pattern),
                },
                item => item.into_class(),
            });
            if self.rest.starts_with(']') || self.rest.starts_with("-[") {
                break;
            }
        }
        if is_negated {
            class.negate();
        }
        if self.eat("-[") {
            class.difference(&self.nested(Self::group, "]")?);
        }
        Ok(class)
    }

    fn group_item(&mut self) -> Result<Item, SetError> {
        match self.character()? {
            '\\' => self.escape(),
            '[' | ']' => Err(SetError::Pattern),
            character => Ok(Item::Character(character)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Item, SetError> {
        let letter = self.character()?;
        let mut class = match letter {
            'n' => return Ok(Item::Character('\n')),
            'r' => return Ok(Item::Character('\r')),
            't' => return Ok(Item::Character('\t')),
            _ if r"\|.?*+(){}-[]^".contains(letter) => return Ok(Item::Character(letter)),
            's' | 'S' => class_of(&[('\t', '\n'), ('\r', '\r'), (' ', ' ')]),
            'i' | 'I' => class_of(NAME_START),
            'c' | 'C' => class_of(&[NAME_START, NAME_REST].concat()),
            'd' | 'D' => unicode_class(r"\p{Nd}")?,
            'w' | 'W' => unicode_class(r"[^\p{P}\p{Z}\p{C}]")?,
            'p' | 'P' if self.eat("{") => match self.braced()? {
                name if CATEGORIES.split_whitespace().any(|known| known == name) => {
                    unicode_class(&format!(r"\p{{gc={name}}}"))?
                }
                name => {
                    let &(_, first, last) = BLOCKS
                        .iter()
                        .find(|&&(block, _, _)| block == name)
                        .ok_or(SetError::Pattern)?;
                    class_of(&[(first, last)])
                }
            },
            _ => return Err(SetError::Pattern),
        };
        if letter.is_ascii_uppercase() {
            class.negate();
        }
        Ok(Item::Class(class))
    }
}
