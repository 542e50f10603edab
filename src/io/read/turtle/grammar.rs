//! One face for the Turtle and TriG parsers of `oxttl`, which have the same methods and no trait in
//! common.

use oxrdf::{GraphName, Quad};
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};

use crate::io::read::documents::Declared;
use crate::io::read::settings::Settings;
use crate::io::{InputError, OnError, Syntax};

/// Iterating gives what the text fed so far yields, and may be resumed after more is fed.
pub(super) enum Grammar {
    Turtle(LowLevelTurtleParser),
    TriG(LowLevelTriGParser),
}

macro_rules! either {
    ($grammar:expr, $parser:ident => $body:expr) => {
        match $grammar {
            Grammar::Turtle($parser) => $body,
            Grammar::TriG($parser) => $body,
        }
    };
}

macro_rules! configured {
    ($parser:expr, $settings:expr) => {{
        let invalid = |error: oxiri::IriParseError| InputError::new(error.to_string());
        // Only a lenient parser passes on a bad IRI to be repaired.
        let mut parser = if $settings.policy == OnError::Keep {
            $parser.lenient()
        } else {
            $parser
        };
        if let Some(base) = &$settings.base {
            parser = parser.with_base_iri(base.as_str()).map_err(invalid)?;
        }
        for (name, iri) in &$settings.prefixes {
            parser = parser.with_prefix(name, iri).map_err(invalid)?;
        }
        parser.low_level()
    }};
}

impl Grammar {
    pub fn new(settings: &Settings) -> Result<Self, InputError> {
        Ok(match settings.syntax {
            Syntax::Turtle => Self::Turtle(configured!(TurtleParser::new(), settings)),
            _ => Self::TriG(configured!(TriGParser::new(), settings)),
        })
    }

    pub fn feed(&mut self, text: &[u8]) {
        either!(self, parser => parser.extend_from_slice(text));
    }

    pub fn end(&mut self) {
        // Some tokens are known to be over only when another character follows.
        self.feed(b"\n");
        either!(self, parser => parser.end());
    }

    pub fn declared(&self) -> Declared {
        let base = either!(self, parser => parser.base_iri().map(str::to_owned));
        Declared {
            base,
            ..either!(self, parser => Declared::prefixes(parser.prefixes()))
        }
    }
}

impl Iterator for Grammar {
    type Item = Result<Quad, TurtleSyntaxError>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Turtle(parser) => {
                let parsed = parser.parse_next()?;
                Some(parsed.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
            }
            Self::TriG(parser) => parser.parse_next(),
        }
    }
}
