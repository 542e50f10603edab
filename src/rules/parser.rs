//! Tokens to rules, by recursive descent. The grammar is in `docs/rules.md`.

use std::ops::Range;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};

use super::builtin::{PREDICATES, Predicate, TermClass};
use super::error::{Mistake, RuleError};
use super::lexer::{self, Kind, Token};
use super::model::{
    All, Arg, Atom, Case, Condition, Count, Helper, Layer, Program, Rule, Test, Thread, Var,
};
use super::safety;
use super::sets::File;
use crate::graph::Dictionary;
use crate::graph::vocab::{self, rdf};

/// Joins recurse once for each condition, so their number is bounded.
const MOST_CONDITIONS: usize = 64;

/// Whose file it is, which decides the heads it may have and the helpers it sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    BuiltIn,
    User,
    /// Built in, and with `not`, and with alternatives, witnesses and counts in heads.
    Prover,
}

impl Program {
    /// Adds the rules of a file, and puts their constants in the dictionary.
    pub fn read(
        &mut self,
        file: File<'_>,
        dialect: Dialect,
        dictionary: &mut Dictionary,
    ) -> Result<(), RuleError> {
        let mut read = || {
            let prefixes = vocab::NAMESPACES
                .iter()
                .map(|&(name, iri)| (name, iri.to_owned()))
                .collect();
            let tokens = lexer::tokens(file.text)?;
            let (text, variables) = (file.text, Vec::new());
            Parser {
                text,
                tokens,
                at: 0,
                dialect,
                prefixes,
                variables,
                program: self,
                dictionary,
            }
            .file()
        };
        read().map_err(|mistake| mistake.locate(file.name, file.text))
    }
}

type Parsed<T> = Result<T, Mistake>;

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    at: usize,
    dialect: Dialect,
    prefixes: Vec<(&'a str, String)>,
    /// The first use of each variable of the rule being read.
    variables: Vec<Token<'a>>,
    program: &'a mut Program,
    dictionary: &'a mut Dictionary,
}

impl<'a> Parser<'a> {
    fn file(mut self) -> Parsed<()> {
        while self.peek(0).kind != Kind::End {
            match self.peek(0).text {
                "@prefix" | "PREFIX" | "prefix" => self.prefix()?,
                "@helper" => self.helper()?,
                "rule" | "facts" => self.rule()?,
                _ => {
                    let hint = "every rule has a name: `rule name { ?x a ex:A } => { ?x a ex:B }`";
                    return Err(self.unexpected("`rule`, `facts`, `@prefix` or `@helper`", hint));
                }
            }
            self.eat(".");
        }
        Ok(())
    }

    fn prefix(&mut self) -> Parsed<()> {
        const HINT: &str = "write `@prefix ex: <http://example.org/> .`";
        self.advance();
        let name = self
            .peek(0)
            .text
            .strip_suffix(':')
            .ok_or_else(|| self.unexpected("a prefix", HINT))?;
        self.advance();
        let token = self.take(Kind::Iri, "an IRI in angle brackets", HINT)?;
        let iri = self.iri(token)?;
        self.prefixes.push((name, iri.into_string()));
        Ok(())
    }

    fn helper(&mut self) -> Parsed<()> {
        const HINT: &str =
            "write `@helper ancestor(?older, ?younger) .`, with one to three arguments";
        self.advance();
        let name = self.take(Kind::Word, "the helper's name", HINT)?;
        self.variables.clear();
        let arity = self.arguments()?.len();
        if !(1..=3).contains(&arity) {
            return Err(Mistake::new(
                name.span(),
                format!("a helper cannot have {arity} arguments"),
                HINT,
            ));
        }
        match self.declared(name.text) {
            Some((_, known)) if known == arity => Ok(()),
            Some((_, known)) => {
                let message = format!(
                    "`{}` is already declared with {known} argument(s)",
                    name.text
                );
                Err(Mistake::new(
                    name.span(),
                    message,
                    "give this helper another name",
                ))
            }
            None if self.program.layers() >= usize::from(u16::MAX / 2) => Err(Mistake::new(
                name.span(),
                "there are too many helpers",
                "at most 32,000 or so are allowed",
            )),
            None => {
                let users = self.dialect == Dialect::User;
                self.program.helpers.push(Helper {
                    name: name.text.to_owned(),
                    arity,
                    users,
                });
                Ok(())
            }
        }
    }

    fn declared(&self, name: &str) -> Option<(Layer, usize)> {
        let users = self.dialect == Dialect::User;
        let helpers = &self.program.helpers;
        let index = helpers
            .iter()
            .position(|helper| helper.name == name && helper.users == users)?;
        Some((
            Layer((Layer::FIRST_HELPER + index) as u16),
            helpers[index].arity,
        ))
    }

    fn rule(&mut self) -> Parsed<()> {
        let keyword = self.advance();
        let name = self.take(
            Kind::Word,
            "the rule's name",
            "a name is letters, digits, `-` and `_`, as in `cax-sco`",
        )?;
        self.variables.clear();
        let (body, head) = if keyword.text == "facts" {
            (
                Vec::new(),
                vec![Case {
                    atoms: self.head_atoms()?,
                    ..Case::default()
                }],
            )
        } else {
            let body = self.block(true)?;
            self.expect("=>", "a rule reads `rule name { body } => { head }`")?;
            (body, self.head()?)
        };
        if body.len() > MOST_CONDITIONS {
            let message = format!("this rule has more than {MOST_CONDITIONS} conditions");
            return Err(Mistake::new(
                name.span(),
                message,
                "split it with a `@helper`",
            ));
        }
        let variables = self
            .variables
            .iter()
            .map(|token| token.text[1..].to_owned())
            .collect();
        let span = self.comment_start(keyword.start)..self.tokens[self.at - 1].span().end;
        let mut rule = Rule {
            name: name.text.to_owned(),
            variables,
            body,
            head,
            span,
        };
        let uses: Vec<Range<usize>> = self.variables.iter().map(Token::span).collect();
        safety::check(&mut rule, &uses)?;
        self.program.rules.push(rule);
        Ok(())
    }

    /// Where the comment lines directly above `start` begin.
    fn comment_start(&self, start: usize) -> usize {
        let above = self.text[..start]
            .split_inclusive('\n')
            .rev()
            .take_while(|line| line.starts_with('#'));
        start - above.map(str::len).sum::<usize>()
    }

    fn head(&mut self) -> Parsed<Vec<Case>> {
        if self.eat("false") {
            return Ok(Vec::new());
        }
        let mut cases = vec![self.case()?];
        while self.prover_word("or")? {
            cases.push(self.case()?);
        }
        Ok(cases)
    }

    fn case(&mut self) -> Parsed<Case> {
        const COUNTS: [(&str, bool, bool); 4] = [
            ("atLeast", false, true),
            ("moreThan", true, true),
            ("fewerThan", false, false),
            ("atMost", true, false),
        ];
        let mut case = Case::default();
        let first = self.peek(0);
        if let Some(&(word, beyond, reached)) = COUNTS.iter().find(|count| count.0 == first.text)
            && self.prover_word(word)?
        {
            let hint = "its arguments are the subject, the property, the class and the number";
            let args = self.arguments()?.try_into();
            let args =
                args.map_err(|_| Mistake::new(first.span(), "a count takes four arguments", hint))?;
            return Ok(Case {
                count: Some(Count {
                    args,
                    beyond,
                    reached,
                }),
                ..case
            });
        }
        if self.prover_word("some")? {
            let item = self.variable()?;
            if self.eat(",") {
                case.later = Some(self.variable()?);
            }
            self.expect("in", "write `some ?item in ?list { ... }`")?;
            case.over = Some((item, self.term()?));
        }
        if self.prover_word("exists")? {
            while self.peek(0).kind == Kind::Variable {
                case.fresh.push(self.variable()?);
            }
        }
        if self.dialect != Dialect::Prover {
            return Ok(Case {
                atoms: self.head_atoms()?,
                ..case
            });
        }
        for condition in self.block(true)? {
            match condition {
                Condition::Atom(atom) => case.atoms.push(atom),
                Condition::All(block) => case.blocks.push(block),
                _ => {
                    return Err(Mistake::new(
                        first.span(),
                        "this head has a test",
                        "tests belong in the body",
                    ));
                }
            }
        }
        Ok(case)
    }

    fn prover_word(&mut self, word: &str) -> Parsed<bool> {
        if self.peek(0).text == word && self.dialect != Dialect::Prover {
            let hint = "a closure holds only what is certain, about terms that exist; a head is `{ ... }` or `false`";
            return Err(Mistake::new(
                self.peek(0).span(),
                format!("`{word}` cannot stand in this head"),
                hint,
            ));
        }
        Ok(self.eat(word))
    }

    fn head_atoms(&mut self) -> Parsed<Vec<Atom>> {
        let open = self.peek(0).span();
        let atoms = self
            .block(false)?
            .into_iter()
            .map(|condition| match condition {
                Condition::Atom(atom)
                    if !TermClass::ALL
                        .iter()
                        .any(|class| class.layer() == atom.layer) =>
                {
                    Some(atom)
                }
                _ => None,
            });
        atoms
            .collect::<Option<Vec<Atom>>>()
            .filter(|atoms| !atoms.is_empty())
            .ok_or_else(|| {
                let hint = "tests belong in the body; for a contradiction write `=> false`";
                Mistake::new(
                    open,
                    "a head is one or more triples or helpers, and nothing else",
                    hint,
                )
            })
    }

    fn block(&mut self, lists: bool) -> Parsed<Vec<Condition>> {
        self.expect("{", "put the triples between `{` and `}`")?;
        let mut conditions = Vec::new();
        while !self.eat("}") {
            let first = self.peek(0);
            let over_list = first.text == "all" && self.peek(1).text != "("
                || matches!(self.peek(1).text, "in" | ",");
            if first.text == "not" && self.dialect == Dialect::Prover {
                self.advance();
                let start = conditions.len();
                self.statement(&mut conditions)?;
                for condition in &mut conditions[start..] {
                    if let Condition::Atom(atom) = condition {
                        atom.layer = atom.layer.negated();
                    }
                }
            } else if over_list && !lists {
                let hint = "lists are read only at the top of a body; use a `@helper` to nest them";
                return Err(Mistake::new(
                    first.span(),
                    "a list cannot be read here",
                    hint,
                ));
            } else if over_list {
                conditions.push(if self.eat("all") {
                    self.all()?
                } else {
                    self.members()?
                });
            } else if first.kind == Kind::Word && self.peek(1).text == "(" {
                conditions.push(self.call()?);
            } else {
                self.statement(&mut conditions)?;
            }
            let closed = matches!(conditions.last(), Some(Condition::All(_)));
            if !self.eat(".") && !closed && self.peek(0).text != "}" {
                return Err(
                    self.unexpected("`.` or `}`", "end each triple with a dot, as in Turtle")
                );
            }
        }
        Ok(conditions)
    }

    fn members(&mut self) -> Parsed<Condition> {
        let mut items = vec![self.term()?];
        if self.eat(",") {
            items.push(self.term()?);
        }
        self.expect(
            "in",
            "write `?item in ?list`, or `?earlier, ?later in ?list`",
        )?;
        Ok(Condition::Members {
            items,
            list: self.term()?,
        })
    }

    fn all(&mut self) -> Parsed<Condition> {
        const HINT: &str =
            "write `all ?c in ?list { ... }` or `all ?p in ?list from ?x to ?y as ?a ?b { ... }`";
        let item = self.variable()?;
        self.expect("in", HINT)?;
        let list = self.term()?;
        let mut thread = None;
        if self.eat("from") {
            let from = self.term()?;
            self.expect("to", HINT)?;
            let to = self.term()?;
            self.expect("as", HINT)?;
            thread = Some(Thread {
                from,
                to,
                here: self.variable()?,
                next: self.variable()?,
            });
        }
        let open = self.peek(0).span();
        let body = self.block(false)?;
        if body.len() > MOST_CONDITIONS / 4 {
            let message = format!(
                "this block has more than {} conditions",
                MOST_CONDITIONS / 4
            );
            return Err(Mistake::new(open, message, "split it with a `@helper`"));
        }
        Ok(Condition::All(All {
            item,
            list,
            thread,
            body,
            locals: Vec::new(),
        }))
    }

    fn call(&mut self) -> Parsed<Condition> {
        let name = self.advance();
        let args = self.arguments()?;
        let class = TermClass::ALL
            .iter()
            .find(|class| class.name() == name.text);
        let (condition, arity) = if let Some((layer, arity)) =
            self.declared(name.text).or(class.map(|c| (c.layer(), 1)))
        {
            (Atom::helper(layer, &args).map(Condition::Atom), arity)
        } else if let Some((predicate, arity)) = Predicate::named(name.text) {
            (
                Some(Condition::Test(Test {
                    predicate,
                    args: args.clone(),
                })),
                arity,
            )
        } else {
            let tests = PREDICATES
                .iter()
                .map(|entry| entry.1)
                .filter(|name| name.starts_with(char::is_alphabetic));
            let known: Vec<&str> = TermClass::ALL
                .iter()
                .map(|class| class.name())
                .chain(tests)
                .collect();
            let hint = format!(
                "declare it first with `@helper {}(...) .`; built in: {}",
                name.text,
                known.join(", ")
            );
            return Err(Mistake::new(
                name.span(),
                format!("`{}` is not a helper or a test", name.text),
                hint,
            ));
        };
        condition.filter(|_| args.len() == arity).ok_or_else(|| {
            let message = format!("`{}` is given {} argument(s)", name.text, args.len());
            Mistake::new(name.span(), message, format!("it takes {arity}"))
        })
    }

    fn arguments(&mut self) -> Parsed<Vec<Arg>> {
        const HINT: &str = "arguments stand in brackets, with commas between them";
        self.expect("(", HINT)?;
        let mut args = vec![self.term()?];
        while self.eat(",") {
            args.push(self.term()?);
        }
        self.expect(")", HINT)?;
        Ok(args)
    }

    /// A comparison, or a subject with its predicates and objects.
    fn statement(&mut self, conditions: &mut Vec<Condition>) -> Parsed<()> {
        let subject = self.term()?;
        if let Some((predicate, _)) =
            Predicate::named(self.peek(0).text).filter(|_| self.peek(0).kind == Kind::Sign)
        {
            self.advance();
            conditions.push(Condition::Test(Test {
                predicate,
                args: vec![subject, self.term()?],
            }));
            return Ok(());
        }
        loop {
            let predicate = if self.eat("a") {
                Arg::Term(rdf::TYPE)
            } else {
                self.term()?
            };
            loop {
                let args = [subject, predicate, self.term()?];
                conditions.push(Condition::Atom(Atom {
                    layer: Layer::GRAPH,
                    args,
                }));
                if !self.eat(",") {
                    break;
                }
            }
            if !self.eat(";") || matches!(self.peek(0).text, "." | "}") {
                return Ok(());
            }
        }
    }

    fn variable(&mut self) -> Parsed<Var> {
        let token = self.take(Kind::Variable, "a variable", "a variable starts with `?`")?;
        let index = self
            .variables
            .iter()
            .position(|known| known.text == token.text)
            .unwrap_or_else(|| {
                self.variables.push(token);
                self.variables.len() - 1
            });
        if index >= 2 * MOST_CONDITIONS {
            return Err(Mistake::new(
                token.span(),
                "this rule has too many variables",
                "split it with a `@helper`",
            ));
        }
        Ok(Var(index as u16))
    }

    fn term(&mut self) -> Parsed<Arg> {
        let token = self.peek(0);
        let term: Term = match token.kind {
            Kind::Variable => return self.variable().map(Arg::Var),
            Kind::String => self.literal()?.into(),
            Kind::Iri | Kind::PrefixedName => {
                self.advance();
                self.iri(token)?.into()
            }
            Kind::Number => {
                let exact = if token.text.contains('.') {
                    xsd::DECIMAL
                } else {
                    xsd::INTEGER
                };
                let datatype = if token.text.contains(['e', 'E']) {
                    xsd::DOUBLE
                } else {
                    exact
                };
                Literal::new_typed_literal(self.advance().text, datatype).into()
            }
            Kind::Word if matches!(token.text, "true" | "false") => {
                Literal::new_typed_literal(self.advance().text, xsd::BOOLEAN).into()
            }
            _ => {
                return Err(self.unexpected(
                    "a term",
                    "a term is `?variable`, `prefix:name`, `<iri>` or a literal",
                ));
            }
        };
        let id = self.dictionary.intern(term.as_ref());
        id.map(Arg::Term).map_err(|limit| {
            let mistake = Mistake::new(token.span(), limit.to_string(), "split the input");
            Mistake {
                limit: Some(limit),
                ..mistake
            }
        })
    }

    fn literal(&mut self) -> Parsed<Literal> {
        let token = self.advance();
        let text = lexer::unquote(token.text).ok_or_else(|| {
            Mistake::new(
                token.span(),
                "this string has an unknown escape",
                "write a backslash as `\\\\`",
            )
        })?;
        if self.peek(0).kind == Kind::At {
            let tag = self.advance();
            Literal::new_language_tagged_literal(text, &tag.text[1..]).map_err(|cause| {
                Mistake::new(
                    tag.span(),
                    cause.to_string(),
                    "a language tag reads `@en` or `@pt-BR`",
                )
            })
        } else if self.eat("^^") {
            if !matches!(self.peek(0).kind, Kind::Iri | Kind::PrefixedName) {
                return Err(self.unexpected("a datatype", "write `\"5\"^^xsd:integer`"));
            }
            let datatype = self.advance();
            Ok(Literal::new_typed_literal(text, self.iri(datatype)?))
        } else {
            Ok(Literal::new_simple_literal(text))
        }
    }

    fn iri(&self, token: Token<'_>) -> Parsed<NamedNode> {
        let iri = match token
            .text
            .split_once(':')
            .filter(|_| token.kind == Kind::PrefixedName)
        {
            Some((prefix, local)) => {
                let (_, namespace) = self
                    .prefixes
                    .iter()
                    .rfind(|entry| entry.0 == prefix)
                    .ok_or_else(|| {
                        let hint = format!(
                            "declare it above: `@prefix {prefix}: <http://example.org/> .`"
                        );
                        Mistake::new(
                            token.span(),
                            format!("the prefix `{prefix}:` is not declared"),
                            hint,
                        )
                    })?;
                format!("{namespace}{local}")
            }
            None => token.text[1..token.text.len() - 1].to_owned(),
        };
        if self.dialect != Dialect::User {
            return Ok(NamedNode::new_unchecked(iri));
        }
        NamedNode::new(iri).map_err(|cause| {
            Mistake::new(
                token.span(),
                format!("this is not an IRI: {cause}"),
                "IRIs in rules must be absolute",
            )
        })
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token<'a> {
        self.at += 1;
        self.tokens[(self.at - 1).min(self.tokens.len() - 1)]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str, hint: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`"), hint))
        }
    }

    fn take(&mut self, kind: Kind, wanted: &str, hint: &str) -> Parsed<Token<'a>> {
        if self.peek(0).kind == kind {
            Ok(self.advance())
        } else {
            Err(self.unexpected(wanted, hint))
        }
    }

    fn unexpected(&self, wanted: &str, hint: &str) -> Mistake {
        let token = self.peek(0);
        let found = if token.kind == Kind::End {
            "the end of the file".to_owned()
        } else {
            format!("`{}`", token.text)
        };
        Mistake::new(
            token.span(),
            format!("expected {wanted}, found {found}"),
            hint,
        )
    }
}
