//! What follows the `=>` of a rule.

use super::{Dialect, Parsed, Parser, refuse};
use crate::rules::lexer::Kind;
use crate::rules::{Atom, Case, Condition, Count};

impl Parser<'_> {
    pub(super) fn head(&mut self) -> Parsed<Vec<Case>> {
        if self.eat("false") {
            return Ok(Vec::new());
        }
        let mut cases = vec![self.case()?];
        while self.prover_word("or")? {
            cases.push(self.case()?);
        }
        Ok(cases)
    }

    /// One alternative. Only the prover's may be more than atoms.
    fn case(&mut self) -> Parsed<Case> {
        let first = self.peek(0);
        let mut case = Case {
            count: self.count()?,
            ..Case::default()
        };
        if case.count.is_some() {
            return Ok(case);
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
            case.atoms = self.head_atoms()?;
            return Ok(case);
        }
        for condition in self.block()? {
            match condition {
                Condition::Atom(atom) => case.atoms.push(atom),
                Condition::All(block) => case.blocks.push(block),
                _ => return refuse(first, "this head has a test", "tests belong in the body"),
            }
        }
        Ok(case)
    }

    /// A call such as `atLeast(...)`, if one comes next.
    fn count(&mut self) -> Parsed<Option<Count>> {
        let name = self.peek(0);
        let (beyond, reached) = match name.text {
            "atLeast" => (false, true),
            "moreThan" => (true, true),
            "fewerThan" => (false, false),
            "atMost" => (true, false),
            _ => return Ok(None),
        };
        self.prover_word(name.text)?;
        let Ok(args) = self.arguments()?.try_into() else {
            let hint = "its arguments are the subject, the property, the class and the number";
            return refuse(name, "a count takes four arguments", hint);
        };
        Ok(Some(Count {
            args,
            beyond,
            reached,
        }))
    }

    /// As [`Self::eat`], for a word that is a mistake in any file but the prover's.
    fn prover_word(&mut self, word: &str) -> Parsed<bool> {
        let next = self.peek(0);
        if next.text == word && self.dialect != Dialect::Prover {
            let hint = "a closure holds only what is certain, about terms that exist; \
                        a head is `{ ... }` or `false`";
            return refuse(next, format!("`{word}` cannot stand in this head"), hint);
        }
        Ok(self.eat(word))
    }

    pub(super) fn head_atoms(&mut self) -> Parsed<Vec<Atom>> {
        let open = self.peek(0);
        let derivable = |condition| match condition {
            Condition::Atom(atom) if !atom.layer.is_term_class() => Some(atom),
            _ => None,
        };
        let atoms: Option<Vec<Atom>> = self.flat_block()?.into_iter().map(derivable).collect();
        match atoms {
            Some(atoms) if !atoms.is_empty() => Ok(atoms),
            _ => {
                let message = "a head is one or more triples or helpers, and nothing else";
                let hint = "tests belong in the body; for a contradiction write `=> false`";
                refuse(open, message, hint)
            }
        }
    }
}
