//! The part of a value set that datatypes and facets can describe, value space by value space.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::intervals::Intervals;
use super::lines::Line;
use super::strings::Strings;
use super::timelines::Timeline;
use super::{Count, Operation, SetError, pattern};
use crate::datatypes::datatype::INTEGER_RANGES;
use crate::datatypes::facet::language_range;
use crate::datatypes::number::Number;
use crate::datatypes::{Datatype, Facet, Value};

const REAL_LINES: [Line; 4] = [
    Line::Integer,
    Line::Decimal,
    Line::Rational,
    Line::Irrational,
];

fn built_in(source: &str) -> Strings {
    pattern::compile(source).expect("the built-in patterns are valid and small")
}

#[derive(Clone, Debug, Default)]
pub(super) struct Regions {
    lines: [Intervals; Line::ALL.len()],
    /// A timeline that is not listed is wholly in or out, as the rest of [`Line::Outside`] is.
    timelines: BTreeMap<Timeline, Intervals>,
    /// The strings without a language tag.
    plain: Strings,
    /// The texts under the language tags that no key of `by_range` matches.
    tagged: Strings,
    /// A tag takes the texts of the longest range that matches it. Each range is the longest for
    /// infinitely many tags.
    by_range: BTreeMap<String, Strings>,
    /// The texts of the values of `xsd:anyURI`.
    iris: Strings,
}

impl Regions {
    pub fn of(datatype: Datatype) -> Self {
        static ALL: [std::sync::OnceLock<Regions>; Datatype::ALL.len()] =
            [const { std::sync::OnceLock::new() }; _];
        ALL[datatype.index()]
            .get_or_init(|| Self::build(datatype))
            .clone()
    }

    fn build(datatype: Datatype) -> Self {
        let whole = |lines: &[Line]| Self::on(lines, &Intervals::uniform(true));
        let plain = |source| Self {
            plain: built_in(source),
            ..Self::default()
        };
        let every = || Strings::Uniform(true);
        match datatype {
            Datatype::Real => whole(&REAL_LINES),
            Datatype::Rational => whole(&REAL_LINES[..3]),
            Datatype::Decimal => whole(&REAL_LINES[..2]),
            Datatype::Double => whole(&[Line::Double]),
            Datatype::Float => whole(&[Line::Float]),
            Datatype::Boolean => whole(&[Line::Boolean]),
            Datatype::HexBinary => whole(&[Line::HexBinary]),
            Datatype::Base64Binary => whole(&[Line::Base64Binary]),
            Datatype::DateTime => whole(&[Line::ZonedInstant, Line::LocalInstant]),
            Datatype::DateTimeStamp => whole(&[Line::ZonedInstant]),
            Datatype::XmlLiteral => whole(&[Line::Xml]),
            Datatype::AnyUri => Self {
                iris: every(),
                ..Self::default()
            },
            Datatype::PlainLiteral => Self {
                plain: every(),
                tagged: every(),
                ..Self::default()
            },
            Datatype::LangString => Self {
                tagged: every(),
                ..Self::default()
            },
            Datatype::String => Self {
                plain: every(),
                ..Self::default()
            },
            Datatype::NormalizedString => plain(r"[^\t\n\r]*"),
            Datatype::Token => plain(r"(\S+( \S+)*)?"),
            Datatype::Language => plain("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
            Datatype::Name => plain(r"\i\c*"),
            Datatype::NcName => plain(r"[\i-[:]][\c-[:]]*"),
            Datatype::NmToken => plain(r"\c+"),
            _ => {
                let range = INTEGER_RANGES
                    .iter()
                    .find(|&&(listed, _, _)| listed == datatype);
                let &(_, least, greatest) =
                    range.expect("the other datatypes are the integer ones");
                Self::on(&[Line::Integer], &Intervals::between(least, greatest))
            }
        }
    }

    fn on(lines: &[Line], intervals: &Intervals) -> Self {
        let mut regions = Self::default();
        for &line in lines {
            regions.lines[line as usize] = intervals.clone();
        }
        regions
    }

    pub fn on_timelines(timelines: Vec<(Timeline, Intervals)>) -> Self {
        Self {
            timelines: timelines.into_iter().collect(),
            ..Self::default()
        }
    }

    fn timeline(&self, line: Timeline) -> &Intervals {
        let outside = &self.lines[Line::Outside as usize];
        self.timelines.get(&line).unwrap_or(outside)
    }

    /// The same, with all strings wherever an automaton picks some.
    pub fn without_automata(&self) -> Self {
        let widen = |texts: &Strings| Strings::Uniform(texts.as_uniform().unwrap_or(true));
        let mut regions = self.clone();
        let fixed = [&mut regions.plain, &mut regions.tagged, &mut regions.iris];
        for texts in regions.by_range.values_mut().chain(fixed) {
            *texts = widen(texts);
        }
        regions
    }

    /// False only if no value is in both. It is quick if `self` is small, however large `other` is.
    pub fn may_meet(&self, other: &Self) -> bool {
        let has = |texts: &Strings| texts.as_uniform() != Some(false);
        let has_tagged = |it: &Self| it.by_range.values().chain([&it.tagged]).any(has);
        let mut timelines = self.timelines.keys().chain(other.timelines.keys());
        self.lines
            .iter()
            .zip(&other.lines)
            .any(|(own, others)| own.meets(others))
            || timelines.any(|&line| self.timeline(line).meets(other.timeline(line)))
            || has(&self.plain) && has(&other.plain)
            || has(&self.iris) && has(&other.iris)
            || has_tagged(self) && has_tagged(other)
    }

    fn with_texts(self, texts: Strings) -> Self {
        Self {
            plain: texts.clone(),
            tagged: texts.clone(),
            iris: texts,
            ..self
        }
    }

    /// Every value, of whatever datatype, that meets the facet.
    pub fn admitted(facet: Facet, bound: &Value) -> Result<Self, SetError> {
        match (facet, bound) {
            (Facet::Pattern, _) => Ok(Self::default().with_texts(pattern::of_value(bound)?)),
            (Facet::LangRange, Value::String(range, None))
                if range.contains("*-") || range.contains("-*") =>
            {
                Err(SetError::ExtendedRange)
            }
            (Facet::LangRange, _) => Ok(match language_range(bound).ok_or(SetError::Facet)? {
                range if range.is_empty() => Self::of(Datatype::LangString),
                range => Self {
                    by_range: [(range, Strings::Uniform(true))].into(),
                    ..Self::default()
                },
            }),
            (Facet::Length | Facet::MinLength | Facet::MaxLength, Value::Number(length))
                if bound.as_count().is_some() =>
            {
                let lengths = Intervals::admitted(facet, length.clone(), length.clone());
                Ok(Self::on(&[Line::HexBinary, Line::Base64Binary], &lengths)
                    .with_texts(Strings::of_lengths(lengths)))
            }
            (Facet::Length | Facet::MinLength | Facet::MaxLength, _) => Err(SetError::Facet),
            _ => Self::bounded(facet, bound).ok_or(SetError::Facet),
        }
    }

    fn bounded(facet: Facet, bound: &Value) -> Option<Self> {
        let (line, at) = Line::locate(bound)?;
        let admitted = Intervals::admitted(facet, at.clone(), at.clone());
        Some(match bound {
            Value::Number(_) => Self::on(&REAL_LINES, &admitted),
            Value::Float(_) | Value::Double(_) if !line.ordered_part().contains(&at) => {
                Self::default()
            }
            Value::Float(_) | Value::Double(_) => {
                // The two zeros are equal.
                let zeros = Intervals::admitted(facet, Number::integer(-1), Number::integer(0));
                let admitted = if matches!(at.as_integer(), Some(-1 | 0)) {
                    zeros
                } else {
                    admitted
                };
                Self::on(&[line], &admitted.intersection(&line.ordered_part()))
            }
            Value::Instant(instant) => {
                let (earliest, latest) = instant.window();
                let sides = [
                    facet.admits(Ordering::Less),
                    false,
                    facet.admits(Ordering::Greater),
                ];
                let mut regions = Self::on(
                    &[Line::ZonedInstant, Line::LocalInstant],
                    &Intervals::around(earliest, latest, sides),
                );
                regions.lines[line as usize] = admitted;
                regions
            }
            _ => return None,
        })
    }

    /// Whether the facet with this bound speaks of the values of the datatype that these regions
    /// make up.
    pub fn shares_space_with(&self, facet: Facet, bound: &Value) -> bool {
        let has = |line: Line| self.lines[line as usize].as_uniform() != Some(false);
        let has_text = [&self.plain, &self.tagged, &self.iris]
            .iter()
            .any(|texts| texts.as_uniform() != Some(false));
        match (facet, bound) {
            (Facet::Pattern, _) => has_text,
            (Facet::LangRange, _) => self.tagged.as_uniform() != Some(false),
            (Facet::Length | Facet::MinLength | Facet::MaxLength, _) => {
                has_text || has(Line::HexBinary) || has(Line::Base64Binary)
            }
            (_, Value::Number(_)) => has(Line::Integer),
            (_, Value::Instant(_)) => has(Line::ZonedInstant),
            _ => Line::locate(bound).is_some_and(|(line, _)| has(line)),
        }
    }

    /// The longest range that matches a tag, if any, with its texts.
    fn range_of(&self, mut tag: &str) -> (Option<&String>, &Strings) {
        loop {
            if let Some((range, texts)) = self.by_range.get_key_value(tag) {
                return (Some(range), texts);
            }
            let Some((shorter, _)) = tag.rsplit_once('-') else {
                return (None, &self.tagged);
            };
            tag = shorter;
        }
    }

    fn texts_under(&self, tag: &str) -> &Strings {
        let (_, texts) = self.range_of(tag);
        texts
    }

    pub fn contains(&self, value: &Value) -> bool {
        match value {
            Value::String(text, None) => self.plain.contains(text),
            Value::String(text, Some(tag)) => self.texts_under(tag).contains(text),
            Value::Iri(text) => self.iris.contains(text),
            Value::Calendar(..) | Value::Duration(_) => {
                Timeline::locate(value).is_some_and(|(line, at)| self.timeline(line).contains(&at))
            }
            _ => Line::locate(value)
                .is_some_and(|(line, at)| self.lines[line as usize].contains(&at)),
        }
    }

    pub fn complement(&self) -> Self {
        Self {
            lines: self.lines.each_ref().map(Intervals::complement),
            timelines: self
                .timelines
                .iter()
                .map(|(&line, intervals)| (line, intervals.complement()))
                .collect(),
            plain: self.plain.complement(),
            tagged: self.tagged.complement(),
            by_range: self
                .by_range
                .iter()
                .map(|(range, texts)| (range.clone(), texts.complement()))
                .collect(),
            iris: self.iris.complement(),
        }
    }

    pub fn combine(&self, other: &Self, operation: Operation) -> Result<Self, SetError> {
        let ranges: BTreeSet<&String> = self.by_range.keys().chain(other.by_range.keys()).collect();
        let under = |range: &String| {
            let (own, others) = (self.texts_under(range), other.texts_under(range));
            Ok((range.clone(), own.combine(others, operation)?))
        };
        let timelines = self.timelines.keys().chain(other.timelines.keys());
        let along = |&line| {
            (
                line,
                self.timeline(line).combine(other.timeline(line), operation),
            )
        };
        Ok(Self {
            timelines: timelines.map(along).collect(),
            lines: std::array::from_fn(|line| {
                self.lines[line].combine(&other.lines[line], operation)
            }),
            plain: self.plain.combine(&other.plain, operation)?,
            tagged: self.tagged.combine(&other.tagged, operation)?,
            by_range: ranges.into_iter().map(under).collect::<Result<_, _>>()?,
            iris: self.iris.combine(&other.iris, operation)?,
        })
    }

    fn count_on_lines(&self) -> Count {
        let timelines = self.timelines.iter();
        Line::ALL
            .iter()
            .zip(&self.lines)
            .map(|(line, intervals)| line.count(intervals))
            .chain(timelines.map(|(line, intervals)| line.count(intervals)))
            .sum()
    }

    fn has_tagged(&self) -> Result<bool, SetError> {
        for texts in self.by_range.values().chain([&self.tagged]) {
            if !texts.is_empty()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn is_empty(&self) -> Result<bool, SetError> {
        Ok(self.count_on_lines() == Count::Finite(0)
            && self.plain.is_empty()?
            && !self.has_tagged()?
            && self.iris.is_empty()?)
    }

    pub fn count(&self) -> Result<Count, SetError> {
        let on_lines = self.count_on_lines();
        if on_lines == Count::Infinite || self.has_tagged()? {
            return Ok(Count::Infinite);
        }
        Ok([on_lines, self.plain.count()?, self.iris.count()?]
            .into_iter()
            .sum())
    }

    pub fn members(&self, limit: usize) -> Result<Vec<Value>, SetError> {
        let mut members = Vec::new();
        for (line, intervals) in Line::ALL.iter().zip(&self.lines) {
            members.extend(
                line.members(intervals, limit - members.len())
                    .ok_or(SetError::TooLarge)?,
            );
        }
        for (line, intervals) in &self.timelines {
            members.extend(line.members(intervals, limit - members.len()));
        }
        for text in self.plain.members(limit - members.len())? {
            members.push(Value::String(text, None));
        }
        for text in self.iris.members(limit - members.len())? {
            members.push(Value::Iri(text));
        }
        // One text is enough for a range, as that has infinitely many tags.
        let ranges = self
            .by_range
            .iter()
            .map(|(range, texts)| (Some(range), texts));
        for (range, texts) in ranges.chain([(None, &self.tagged)]) {
            let Some(text) = texts.members(1)?.pop() else {
                continue;
            };
            let tags = (0u64..).map(|n| match range {
                Some(range) => format!("{range}-x-{n}"),
                None => format!("{}-x-{n}", letters(n)),
            });
            let tags = tags
                .filter(|tag| self.range_of(tag).0 == range)
                .take(limit - members.len());
            members.extend(tags.map(|tag| Value::String(text.clone(), Some(tag.into()))));
        }
        Ok(members)
    }
}

/// One of 26^8 primary language subtags.
fn letters(n: u64) -> String {
    (0..8)
        .map(|place| char::from(b'a' + (n / 26u64.pow(place) % 26) as u8))
        .collect()
}
