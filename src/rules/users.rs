//! The rules that a user brings, in any of the languages.

use std::sync::Arc;

use super::{Asserted, Dialect, File, Program, RuleError, construct, shacl, swrl};
use crate::graph::{Dictionary, Triple};
use crate::{Dataset, Error};

/// Rules of your own, to [add to a reasoner](crate::Reasoner::rules). `docs/rules.md` describes
/// each language.
///
/// ```
/// use owlfull::Rules;
///
/// let text = "@prefix : <http://example.org/> .
///             rule adult { ?x :age ?years . ?years >= 18 } => { ?x a :Adult }";
/// assert!(Rules::parse("ages.rules", text).is_ok());
///
/// let mistake = Rules::parse("bad.rules", "rule open { ?x a ?c } => { ?y a ?c }").unwrap_err();
/// assert_eq!((mistake.line(), mistake.column()), (1, 28));
/// ```
#[derive(Clone, Debug)]
pub struct Rules(Language);

#[derive(Clone, Debug)]
enum Language {
    Own { name: Arc<str>, text: Arc<str> },
    Construct { name: Arc<str>, text: Arc<str> },
    Swrl,
    Shacl,
}

impl Rules {
    /// Checks `text`, which is in owlfull's language and which messages will call `name`.
    pub fn parse(name: impl Into<String>, text: impl Into<String>) -> Result<Self, RuleError> {
        let (name, text) = (name.into().into(), text.into().into());
        Self(Language::Own { name, text }).checked()
    }

    /// The same for one or several SPARQL `CONSTRUCT` queries.
    pub fn construct(name: impl Into<String>, text: impl Into<String>) -> Result<Self, RuleError> {
        let (name, text) = (name.into().into(), text.into().into());
        Self(Language::Construct { name, text }).checked()
    }

    /// The SWRL rules that the reasoner's dataset has. They are checked when it reasons.
    pub fn swrl() -> Self {
        Self(Language::Swrl)
    }

    /// The same for its SHACL rules.
    pub fn shacl() -> Self {
        Self(Language::Shacl)
    }

    fn checked(self) -> Result<Self, RuleError> {
        self.read_text(&mut Program::default(), &mut Dictionary::default())?;
        Ok(self)
    }

    fn read_text(
        &self,
        program: &mut Program,
        dictionary: &mut Dictionary,
    ) -> Result<(), RuleError> {
        match &self.0 {
            Language::Own { name, text } => {
                program.read(File { name, text }, Dialect::User, dictionary)
            }
            Language::Construct { name, text } => construct::read(name, text, program, dictionary),
            Language::Swrl | Language::Shacl => Ok(()),
        }
    }

    /// Whether asserting or removing the triple may change these rules.
    pub(crate) fn may_rest_on(&self, triple: Triple, dictionary: &Dictionary) -> bool {
        match self.0 {
            Language::Own { .. } | Language::Construct { .. } => false,
            Language::Swrl => swrl::may_rest_on(triple, dictionary),
            Language::Shacl => shacl::may_rest_on(triple, dictionary),
        }
    }
}

impl Program {
    /// Adds those of the users' rules that are not read from the input.
    pub fn add_texts(
        &mut self,
        all: &[Rules],
        dictionary: &mut Dictionary,
    ) -> Result<(), RuleError> {
        all.iter().try_for_each(|it| it.read_text(self, dictionary))
    }

    /// Adds the users' rules. `dictionary` is the dataset's or an extension of it, and gains their
    /// constants. `has_owl` tells whether the program has OWL's rules.
    pub fn add_all(
        &mut self,
        all: &[Rules],
        has_owl: bool,
        asserted: Asserted<'_>,
        dictionary: &mut Dictionary,
    ) -> Result<(), Error> {
        self.add_texts(all, dictionary)?;
        if all.iter().any(|rules| matches!(rules.0, Language::Swrl)) {
            swrl::read(asserted, self, has_owl)?;
        }
        if all.iter().any(|rules| matches!(rules.0, Language::Shacl)) {
            shacl::read(asserted, self, dictionary)?;
        }
        Ok(())
    }
}

impl Dataset {
    /// How many SWRL rules it has, which only [`Rules::swrl`] applies.
    pub fn swrl_rule_count(&self) -> usize {
        swrl::count(self)
    }

    /// How many SHACL rules it has, which only [`Rules::shacl`] applies.
    pub fn shacl_rule_count(&self) -> usize {
        shacl::count(self)
    }
}
